//! One module for each command: its arguments, its help, and what it does.

pub(crate) mod classic;
pub(crate) mod generate;
pub(crate) mod lifetime;
pub(crate) mod machines;
pub(crate) mod merge;
pub(crate) mod observables;
pub(crate) mod plot;
pub(crate) mod xsec;
