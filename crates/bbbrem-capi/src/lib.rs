//! bbbrem for C, C++ and Fortran. The header is `include/bbbrem.h`.

#![expect(unsafe_code, reason = "foreign callers pass raw pointers, and share COMMON blocks and registers")]

mod api;
mod buffer;
mod float_state;
mod fortran;
#[cfg(all(target_os = "linux", target_env = "gnu", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod host_libm;
#[cfg(target_os = "linux")]
mod host_threads;
mod status;
