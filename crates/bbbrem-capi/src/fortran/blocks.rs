//! The COMMON blocks. Each is a module, and so an object of its own in the static library: a linker leaves it
//! out where a BLOCK DATA defines that block.

/// A block has just the size that gfortran gives it, and is aligned for vector instructions as gfortran expects.
macro_rules! common_block {
    ($(#[$doc:meta])* $module:ident, $symbol:literal: $type:ty = $zero:expr) => {
        $(#[$doc])*
        pub(super) mod $module {
            #[unsafe(export_name = $symbol)]
            #[cfg_attr(target_os = "linux", unsafe(link_section = concat!(".bss.", $symbol)))]
            pub static mut BLOCK: $type = $zero;

            // A type cannot be more aligned than it is large, but a section can.
            #[cfg(target_os = "linux")]
            std::arch::global_asm!(concat!(".pushsection .bss.", $symbol, ",\"aw\",%nobits\n.balign 64\n.popsection"));
        }
    };
}

common_block! {
    /// COMMON/EXPERC/ ROOTS, RK0
    experc, "experc_": [f64; 2] = [0.0; 2]
}
common_block! {
    /// COMMON/RANCHN/ NRAN
    ranchn, "ranchn_": i32 = 0
}
common_block! {
    /// COMMON/LABMOM/ P1(4), P2(4), Q1(4), Q2(4), QK(4), and then D1, D2, T, WEIGHT
    labmom, "labmom_": [[f64; 4]; 6] = [[0.0; 4]; 6]
}
