//! bbbrem for C, C++ and Fortran. The header is `include/bbbrem.h`.

#![expect(unsafe_code, reason = "foreign callers pass raw pointers and share COMMON blocks")]

mod api;
mod buffer;
mod fortran;
mod status;
