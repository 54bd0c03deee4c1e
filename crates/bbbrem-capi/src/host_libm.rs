//! Leaving the host its own libm.
//!
//! Every Rust static library ends with copies of some of libm's functions, which a linker that meets it before
//! `-lm` gives to the host as well. Their last digit, or their errno, can differ. These definitions come earlier in
//! the library, so the linker takes them instead, and each jumps to glibc's function under its other name (C23).

#[cfg(target_arch = "x86_64")]
macro_rules! jump {
    ($target:expr) => {
        concat!("jmp ", $target, "@PLT")
    };
}
#[cfg(target_arch = "aarch64")]
macro_rules! jump {
    ($target:expr) => {
        concat!("b ", $target)
    };
}

macro_rules! forward {
    ($name:expr => $target:expr) => {
        std::arch::global_asm!(
            concat!(".pushsection .text.bbbrem_", $name, ",\"ax\",%progbits"),
            ".balign 4",
            concat!(".weak ", $name, "\n.hidden ", $name, "\n.type ", $name, ",%function"),
            concat!($name, ": ", jump!($target)),
            ".popsection",
        );
    };
    ($($name:literal),*) => {$(
        forward!($name => concat!($name, "f64"));
        forward!(concat!($name, "f") => concat!($name, "f32"));
    )*};
}

forward!("cbrt", "ceil", "fdim", "floor", "fma", "fmax", "fmin", "fmod", "rint", "round", "roundeven", "sqrt", "trunc");
