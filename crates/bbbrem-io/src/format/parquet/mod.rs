//! Parquet.

mod groups;
mod headers;
mod pages;
mod thrift;

pub(super) use groups::Parquet;
