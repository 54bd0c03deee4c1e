//! Parquet.

mod groups;
mod pages;

pub(super) use groups::{MOST_ROWS, Parquet};
