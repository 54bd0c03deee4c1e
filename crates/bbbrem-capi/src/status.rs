//! Status codes and the last error. No panic gets past [`guarded`].

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::float_state::DefaultState;

/// How a call ended. The values are the command's exit statuses.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "C has no namespaces")]
pub enum BbbremStatus {
    /// It did what was asked.
    BbbremOk = 0,
    /// A fault in bbbrem itself.
    BbbremFailure = 1,
    /// An argument or a setting is unusable.
    BbbremBadInput = 2,
}

/// What the caller got wrong.
pub(crate) struct BadInput(pub String);

impl<E: std::error::Error> From<E> for BadInput {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Every call from the host comes through here.
pub(crate) fn guarded(call: impl FnOnce() -> Result<(), BadInput>) -> BbbremStatus {
    #[cfg(target_os = "linux")]
    crate::host_threads::keep_linked();
    let _default = DefaultState::enter();
    status_of(call)
}

/// Not inlined, so that no arithmetic moves to before the change of state.
#[inline(never)]
fn status_of(call: impl FnOnce() -> Result<(), BadInput>) -> BbbremStatus {
    let (status, message) = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => return BbbremStatus::BbbremOk,
        Ok(Err(BadInput(message))) => (BbbremStatus::BbbremBadInput, message),
        Err(_) => {
            (BbbremStatus::BbbremFailure, "internal error; please report it, with the message on standard error".into())
        }
    };
    // While a thread ends, its storage may be gone; the status still tells.
    let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(message.replace('\0', " ")).unwrap_or_default()));
    status
}

/// Why this thread's last failed call failed, in UTF-8. Never NULL, and valid until its next failure.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
