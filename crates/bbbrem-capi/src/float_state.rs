//! The host's floating-point state. Our lanes compute NaN and infinity on purpose, and events need rounding to
//! nearest, so each call runs in the default state. Threads that it starts inherit that.

/// Gives the host its state back, flags included, when it is dropped.
pub(crate) struct DefaultState(Registers);

impl DefaultState {
    pub fn enter() -> Self {
        Self(exchange(DEFAULT))
    }
}

impl Drop for DefaultState {
    fn drop(&mut self) {
        exchange(self.0);
    }
}

use registers::{DEFAULT, Registers, exchange};

#[cfg(target_arch = "x86_64")]
mod registers {
    /// MXCSR.
    pub type Registers = u32;
    pub const DEFAULT: Registers = 0x1f80;

    pub fn exchange(new: Registers) -> Registers {
        let mut old = 0;
        // SAFETY: both point to a u32, and `new` is the default state or one that was read here.
        unsafe { std::arch::asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut old, in(reg) &raw const new) };
        old
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    /// FPCR and FPSR.
    pub type Registers = [u64; 2];
    pub const DEFAULT: Registers = [0; 2];

    pub fn exchange(new: Registers) -> Registers {
        let (control, status);
        // SAFETY: `new` is the default state, or one that was read here.
        unsafe {
            std::arch::asm!(
                "mrs {}, fpcr", "mrs {}, fpsr", "msr fpcr, {}", "msr fpsr, {}",
                out(reg) control, out(reg) status, in(reg) new[0], in(reg) new[1],
            );
        }
        [control, status]
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod registers {
    pub type Registers = ();
    pub const DEFAULT: Registers = ();

    pub fn exchange((): Registers) {}
}
