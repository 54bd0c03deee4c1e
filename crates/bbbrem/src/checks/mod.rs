//! Tests that need the inside of one layer and the results of a later one.

mod spinors;
mod traces;
