//! Vector lanes: the physics is written once over [`Real`], and [`vectorized!`] runs it with the
//! instruction set that was chosen at run time.
//!
//! Every function that takes lanes is `#[inline(always)]`: only code that is inlined into
//! [`vectorized!`] is compiled for that instruction set. So avoid `map` and closures on lanes.

mod column;
mod isa;
mod lanes;
mod math;
mod philox;

use fearless_simd::Level;

pub(crate) use column::{BLOCK, Column, gather, load, spill, store};
pub(crate) use isa::{Isa, Register, Scalar, Twice};
pub(crate) use lanes::{Bits, Mask, Real};
pub(crate) use math::scalar;
pub(crate) use philox::{Philox, Purpose};

use crate::basics::{Error, Result};

/// No instruction set works on more events at once. Columns are padded by this much.
pub(crate) const MAX_LANES: usize = 16;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Simd {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Simd {
    /// Slowest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let mut sets = vec![Self::Portable];
        #[cfg(target_arch = "x86_64")]
        sets.extend([level.as_avx2().map(Self::Avx2), level.as_avx512().map(Self::Avx512)].into_iter().flatten());
        #[cfg(target_arch = "aarch64")]
        sets.extend(level.as_neon().map(Self::Neon));
        sets
    }

    pub fn fastest() -> Self {
        Self::available().pop().unwrap_or(Self::Portable)
    }

    /// The one asked for, else the one in `BBBREM_SIMD`, else the fastest.
    pub fn choose(asked: Option<&str>) -> Result<Self> {
        let sets = Self::available();
        let forced = std::env::var_os("BBBREM_SIMD").map(|name| name.to_string_lossy().into_owned());
        let Some(name) = asked.or(forced.as_deref()).map(str::trim).filter(|name| !name.is_empty()) else {
            return Ok(Self::fastest());
        };
        sets.iter().copied().find(|set| set.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = sets.iter().map(|set| set.name()).collect();
            let origin = if asked.is_some() { "simd" } else { "BBBREM_SIMD" };
            Error::Input(format!("{origin}: this processor has no '{name}'; choose from {}", names.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }
}

#[inline(always)]
pub(crate) fn lanes<I: Isa>(_: I) -> usize {
    I::LANES
}

/// The offsets at which lanes cover the first `count` entries of a column.
#[inline(always)]
pub(crate) fn steps<I: Isa>(_: I, count: usize) -> impl Iterator<Item = usize> {
    const { assert!(I::LANES <= MAX_LANES) };
    (0..count.div_ceil(I::LANES)).map(|step| step * I::LANES)
}

/// LLVM aligns a function's stack only for a variable that asks for it, and not for the registers that it spills there.
/// Those would then straddle cache lines.
#[inline(always)]
pub(crate) fn align_the_stack() {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code)] u8);
    std::hint::black_box(&CacheLine(std::hint::black_box(0)));
}

/// Compiles `$body` once for each instruction set, bound to `$isa`, and runs the one of `$simd`.
///
/// It takes the form of a closure, so that rustfmt formats it. A body of more than a line or two is a function.
macro_rules! vectorized {
    ($simd:expr, |$isa:ident| $body:expr) => {
        $crate::simd::vectorized!(@each $simd, |token| Twice(Register(token)), $isa => $body)
    };
    (@each $simd:expr, $half_on_avx2:expr, $isa:ident => $body:expr) => {
        match $simd {
            $crate::simd::Simd::Portable => {
                let $isa = $crate::simd::Scalar;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Simd::Avx2(token) => {
                $crate::simd::vectorized!(@with token, Twice(($half_on_avx2)(token)), $isa => $body)
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Simd::Avx512(token) => {
                $crate::simd::vectorized!(@with token, Twice(Register(token)), $isa => $body)
            }
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Simd::Neon(token) => {
                $crate::simd::vectorized!(@with token, Twice(Twice(Register(token))), $isa => $body)
            }
        }
    };
    (@with $token:ident, $lanes:expr, $isa:ident => $body:expr) => {
        fearless_simd::Simd::vectorize(
            $token,
            #[inline(always)]
            || {
                use $crate::simd::{Register, Twice};
                $crate::simd::align_the_stack();
                let $isa = $lanes;
                $body
            },
        )
    };
}

/// The same with half the lanes on AVX2, for a body whose values then fit in its 16 registers.
macro_rules! vectorized_narrow {
    ($simd:expr, |$isa:ident| $body:expr) => {
        $crate::simd::vectorized!(@each $simd, Register, $isa => $body)
    };
}

/// Runs `$body` at each offset `$at` at which lanes cover the first `$count` entries of a column.
macro_rules! for_lanes {
    ($simd:expr, $count:expr, |$isa:ident, $at:ident| $body:expr) => {
        $crate::simd::vectorized!($simd, |$isa| {
            for $at in $crate::simd::steps($isa, $count) {
                $body;
            }
        })
    };
}

pub(crate) use {for_lanes, vectorized, vectorized_narrow};
