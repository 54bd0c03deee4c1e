//! The interface of the 1994 paper: BCUBE, RANDOM and three COMMON blocks, under gfortran's names.
//!
//! Like the original it has one global state, and is for one thread.

mod blocks;
mod random;
mod sources;

use std::ffi::{CStr, c_void};
use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bbbrem::{FourMomentum, Generator, Settings, classic};

use crate::buffer::Buffered;
use crate::status::{BadInput, BbbremStatus, bbbrem_last_error, guarded};
use blocks::{experc, labmom, ranchn};

/// The content of /LABMOM/.
type LabMomenta = [[f64; 4]; 6];

const MODERN_NRAN: i32 = 3;

/// The engines for one content of /EXPERC/.
struct Engines {
    experc: [f64; 2],
    classic: classic::Generator,
    /// With its seed.
    modern: Option<(u64, Buffered)>,
}

/// Of the modern engine.
static SEED: Mutex<u64> = Mutex::new(1);
static ENGINES: Mutex<Option<Engines>> = Mutex::new(None);

fn locked<T>(mutex: &'static Mutex<T>) -> MutexGuard<'static, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn nran() -> i32 {
    // SAFETY: the Fortran program writes the block only between its calls.
    unsafe { (&raw const ranchn::BLOCK).read() }
}

/// Prints after whatever the calling program has printed, which its run-time library may still hold.
fn print(text: &str) {
    // SAFETY: both functions take NULL to mean all streams. gfortran's is there only in its programs.
    #[cfg(unix)]
    unsafe {
        libc::fflush(std::ptr::null_mut());
        let flush = libc::dlsym(libc::RTLD_DEFAULT, c"_gfortran_flush_i4".as_ptr());
        // Flushing would deadlock if RANDOM is called within a WRITE statement, so only BCUBE does it.
        if !flush.is_null() && ENGINES.try_lock().is_err() {
            std::mem::transmute::<*mut c_void, extern "C" fn(*const i32)>(flush)(std::ptr::null());
        }
    }
    let mut out = std::io::stdout();
    let _ = out.write_all(text.as_bytes()).and_then(|()| out.flush());
}

/// These routines cannot return a status, so like a Fortran STOP they end the program.
fn or_stop(routine: &str, call: impl FnOnce() -> Result<(), BadInput>) {
    let status = guarded(call);
    if status != BbbremStatus::BbbremOk {
        // SAFETY: the last error is always a valid text.
        let message = unsafe { CStr::from_ptr(bbbrem_last_error()) }.to_string_lossy();
        let message = message.replace("`sqrt_s`", "ROOTS in /EXPERC/").replace("`kappa`", "RK0 in /EXPERC/");
        let _ = writeln!(std::io::stderr(), "{routine}: {message}");
        std::process::exit(status as i32);
    }
}

impl Engines {
    fn classic_event(&self) -> Result<LabMomenta, BadInput> {
        let event = sources::classic_event(&self.classic)?;
        let invariants = [event.delta1, event.delta2, event.t, event.weight];
        Ok([event.electron_in, event.electron, event.positron_in, event.positron, event.photon, invariants])
    }

    fn modern_event(&mut self) -> Result<LabMomenta, BadInput> {
        let seed = *locked(&SEED);
        let stream = match self.modern.take() {
            Some((used, stream)) if used == seed => stream,
            _ => {
                print(&format!(" random: modern engine chosen, seed {seed}\n"));
                let [sqrt_s, kappa] = self.experc;
                Buffered::new(Generator::new(&Settings::new().sqrt_s(sqrt_s).kappa(kappa).seed(seed).threads(1))?)
            }
        };
        let event = self.modern.insert((seed, stream)).1.next()?;
        // Half a turn about y brings the electron along −z, as in 1994.
        let turned = |[x, y, z, energy]: FourMomentum| [0.0 - x, y, -z, energy];
        let [p1, p2, q1, q2, k] =
            [event.electron_in, event.electron, event.positron_in, event.positron, event.photon].map(turned);
        Ok([p1, p2, q1, q2, k, [event.delta1, event.delta2, event.t, event.weight]])
    }
}

/// SUBROUTINE BCUBE: fills /LABMOM/ with one event. It starts afresh whenever /EXPERC/ has changed.
#[unsafe(no_mangle)]
pub extern "C" fn bcube_() {
    or_stop("BCUBE", || {
        // SAFETY: the Fortran program writes the block only between its calls.
        let experc = unsafe { (&raw const experc::BLOCK).read() };
        let mut slot = locked(&ENGINES);
        let engines = match &mut *slot {
            Some(engines) if engines.experc == experc => engines,
            outdated => {
                let classic = classic::Generator::new(experc[0], experc[1])?;
                print(&classic.banner());
                outdated.insert(Engines { experc, classic, modern: None })
            }
        };
        let event = if nran() == MODERN_NRAN { engines.modern_event()? } else { engines.classic_event()? };
        // SAFETY: the Fortran program reads the block only between its calls.
        unsafe { (&raw mut labmom::BLOCK).write(event) };
        Ok(())
    });
}

/// CALL BBBREM_SET_SEED(ISEED): the seed for NRAN = 3, which is 1 by default.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_set_seed_(seed: &i32) {
    or_stop("BBBREM_SET_SEED", || {
        *locked(&SEED) =
            u64::try_from(*seed).map_err(|_| BadInput(format!("the seed is {seed}; it must not be negative")))?;
        Ok(())
    });
}
