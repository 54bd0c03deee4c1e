//! Parquet.

mod groups;
mod pages;

pub(super) use groups::Parquet;
