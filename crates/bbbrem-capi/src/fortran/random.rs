//! RANDOM, alone in its object, so that a linker leaves it out where the program has its own.

use std::ffi::c_void;

/// REAL*8 FUNCTION RANDOM(DUMMY): the next number of the source that the classic engine uses.
#[unsafe(no_mangle)]
pub extern "C" fn random_(dummy: *mut c_void) -> f64 {
    // A library of the host's may have one too, which ours has come before.
    match super::sources::next_random() {
        Some(theirs) => theirs(dummy),
        None => super::sources::draw(dummy),
    }
}
