//! The interface of the 1994 paper: BCUBE, RANDOM and three COMMON blocks, under gfortran's names.
//!
//! Like the original it has one global state, and is for one thread.

use std::ffi::{CStr, c_void};
use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bbbrem::{FourMomentum, Generator, Settings, classic};

use crate::buffer::Buffered;
use crate::status::{BadInput, BbbremStatus, bbbrem_last_error, guarded};

/// gfortran takes COMMON blocks to be aligned for vector instructions.
#[repr(C, align(64))]
pub struct Common<T>(T);

/// P1(4), P2(4), Q1(4), Q2(4), QK(4), and then D1, D2, T, WEIGHT.
type LabMomenta = [[f64; 4]; 6];

/// COMMON/EXPERC/ ROOTS, RK0
#[unsafe(export_name = "experc_")]
static mut EXPERC: Common<[f64; 2]> = Common([0.0; 2]);
/// COMMON/RANCHN/ NRAN
#[unsafe(export_name = "ranchn_")]
static mut RANCHN: Common<i32> = Common(0);
/// COMMON/LABMOM/
#[unsafe(export_name = "labmom_")]
static mut LABMOM: Common<LabMomenta> = Common([[0.0; 4]; 6]);

/// A caller's source of uniform numbers in (0, 1). As in Fortran, it gets a pointer to a dummy argument.
pub type BbbremRandom = Option<extern "C" fn(dummy: *mut c_void) -> f64>;

const MODERN_NRAN: i32 = 3;

struct Sources {
    own: BbbremRandom,
    /// With the NRAN that chose it.
    built_in: Option<(i32, classic::Random)>,
    seed: u64,
    has_told_notes: bool,
}

/// The engines for one content of /EXPERC/.
struct Engines {
    experc: [f64; 2],
    classic: classic::Generator,
    /// With its seed.
    modern: Option<(u64, Buffered)>,
}

static SOURCES: Mutex<Sources> = Mutex::new(Sources { own: None, built_in: None, seed: 1, has_told_notes: false });
static ENGINES: Mutex<Option<Engines>> = Mutex::new(None);

fn locked<T>(mutex: &'static Mutex<T>) -> MutexGuard<'static, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn nran() -> i32 {
    // SAFETY: the Fortran program writes the block only between its calls.
    unsafe { (&raw const RANCHN.0).read() }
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

impl Sources {
    /// The source that NRAN chooses. Its first use prints the eighth line of the output.
    fn built_in(&mut self) -> Result<&mut classic::Random, BadInput> {
        let nran = nran();
        let source = match (self.built_in.take(), nran) {
            (Some((chosen, source)), _) if chosen == nran => source,
            (_, MODERN_NRAN) => classic::Random::quasi(),
            (_, 1 | 2) => {
                let source = if nran == 1 { classic::Random::crude() } else { classic::Random::quasi() };
                print(source.announcement());
                source
            }
            _ => {
                return Err(BadInput(format!(
                    "NRAN in /RANCHN/ is {nran}; set it to 1 or 2, or to 3 for the modern engine"
                )));
            }
        };
        Ok(&mut self.built_in.insert((nran, source)).1)
    }
}

impl Engines {
    fn classic_event(&self) -> Result<LabMomenta, BadInput> {
        let own = locked(&SOURCES).own;
        let mut stray = None;
        let event = match own {
            Some(own) => self.classic.event(|| {
                let mut dummy = 0.0_f64;
                let number = own((&raw mut dummy).cast());
                stray = stray.or((!(0.0..=1.0).contains(&number)).then_some(number));
                number
            }),
            None => {
                let mut sources = locked(&SOURCES);
                let has_told_notes = sources.has_told_notes;
                let source = sources.built_in()?;
                let event = self.classic.event(|| source.draw());
                for note in if has_told_notes { Vec::new() } else { source.notes() } {
                    let _ = writeln!(std::io::stderr(), "BCUBE: note: {note}");
                    sources.has_told_notes = true;
                }
                event
            }
        };
        if let Some(number) = stray {
            return Err(BadInput(format!(
                "the registered source gave {number:e}; it must return a REAL*8 between 0 and 1"
            )));
        }
        let invariants = [event.delta1, event.delta2, event.t, event.weight];
        Ok([event.electron_in, event.electron, event.positron_in, event.positron, event.photon, invariants])
    }

    fn modern_event(&mut self) -> Result<LabMomenta, BadInput> {
        let seed = locked(&SOURCES).seed;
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
        let experc = unsafe { (&raw const EXPERC.0).read() };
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
        unsafe { (&raw mut LABMOM.0).write(event) };
        Ok(())
    });
}

/// REAL*8 FUNCTION RANDOM(DUMMY): the next number of the source that the classic engine uses.
#[unsafe(no_mangle)]
pub extern "C" fn random_(dummy: *mut c_void) -> f64 {
    let own = locked(&SOURCES).own;
    let mut number = 0.0;
    or_stop("RANDOM", || {
        number = own.map_or_else(|| locked(&SOURCES).built_in().map(classic::Random::draw), |own| Ok(own(dummy)))?;
        Ok(())
    });
    number
}

/// Makes BCUBE and RANDOM draw from `source`, whatever NRAN is but 3. NULL restores the built-in ones.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_set_random(source: BbbremRandom) {
    locked(&SOURCES).own = source;
}

/// CALL BBBREM_SET_RANDOM(MYRAND), with MYRAND declared EXTERNAL.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_set_random_(source: BbbremRandom) {
    bbbrem_set_random(source);
}

/// CALL BBBREM_SET_SEED(ISEED): the seed for NRAN = 3, which is 1 by default.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_set_seed_(seed: &i32) {
    or_stop("BBBREM_SET_SEED", || {
        locked(&SOURCES).seed =
            u64::try_from(*seed).map_err(|_| BadInput(format!("the seed is {seed}; it must not be negative")))?;
        Ok(())
    });
}
