//! ROOT files: a TTree `events` with a branch for each column, and the settings as a TObjString.
//!
//! The baskets are not compressed, since random doubles do not shrink. The writer is our own, as the one crate for this
//! cannot go past 2 GB. `scripts/check-consumers` holds it against ROOT itself.

mod buffer;
mod file;
mod names;
mod streamers;
mod tree;

pub(super) use file::Root;
