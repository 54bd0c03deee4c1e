//! Living within the calling program: its choice of NRAN, its output, and its way to stop.

use std::ffi::CStr;
use std::io::Write;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::blocks::ranchn;
use crate::status::{BadInput, BbbremStatus, bbbrem_last_error, guarded};

pub(super) const MODERN_NRAN: i32 = 3;

pub(super) static IS_IN_BCUBE: AtomicBool = AtomicBool::new(false);

pub(super) fn locked<T>(mutex: &'static Mutex<T>) -> MutexGuard<'static, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn nran() -> i32 {
    // SAFETY: the Fortran program writes the block only between its calls.
    unsafe { (&raw const ranchn::BLOCK).read() }
}

/// Prints after whatever the calling program has printed, which its run-time library may still hold.
pub(super) fn print(text: &str) {
    // SAFETY: both functions take NULL to mean all streams. gfortran's is there only in its programs.
    #[cfg(unix)]
    unsafe {
        libc::fflush(std::ptr::null_mut());
        let flush = libc::dlsym(libc::RTLD_DEFAULT, c"_gfortran_flush_i4".as_ptr());
        // Flushing would deadlock if RANDOM is called within a WRITE statement, so only BCUBE does it.
        if !flush.is_null() && IS_IN_BCUBE.load(std::sync::atomic::Ordering::Relaxed) {
            std::mem::transmute::<*mut std::ffi::c_void, extern "C" fn(*const i32)>(flush)(std::ptr::null());
        }
    }
    let mut out = std::io::stdout();
    let _ = out.write_all(text.as_bytes()).and_then(|()| out.flush());
}

/// These routines cannot return a status, so like a Fortran STOP they end the program.
pub(super) fn or_stop(routine: &str, call: impl FnOnce() -> Result<(), BadInput>) {
    let status = guarded(call);
    if status != BbbremStatus::BbbremOk {
        // SAFETY: the last error is always a valid text.
        let message = unsafe { CStr::from_ptr(bbbrem_last_error()) }.to_string_lossy();
        let message = message.replace("`sqrt_s`", "ROOTS in /EXPERC/").replace("`kappa`", "RK0 in /EXPERC/");
        let _ = writeln!(std::io::stderr(), "{routine}: {message}");
        std::process::exit(status as i32);
    }
}
