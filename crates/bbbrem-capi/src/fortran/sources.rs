//! Where the classic engine's random numbers come from: a registered source, the program's own RANDOM, or the
//! one that NRAN chooses, in that order.

use std::ffi::c_void;
use std::io::Write;
use std::sync::{Mutex, OnceLock};

use bbbrem::classic;

use super::host::{MODERN_NRAN, locked, nran, or_stop, print};
use crate::status::BadInput;

/// A caller's source of uniform numbers in (0, 1). As in Fortran, it gets a pointer to a dummy argument.
pub type BbbremRandom = Option<extern "C" fn(dummy: *mut c_void) -> f64>;

struct Sources {
    registered: BbbremRandom,
    /// With the NRAN that chose it.
    built_in: Option<(i32, classic::Random)>,
    /// Whether a call to RANDOM has arrived here, which shows that the program has none of its own.
    is_random_ours: bool,
    has_told_notes: bool,
}

static SOURCES: Mutex<Sources> =
    Mutex::new(Sources { registered: None, built_in: None, is_random_ours: false, has_told_notes: false });

// The address of RANDOM, which only the linker may fill in: the compiler would take it to be ours.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
std::arch::global_asm!(
    ".pushsection .data.rel.ro.bbbrem_linked_random,\"aw\"",
    ".balign 8",
    ".globl bbbrem_linked_random",
    ".hidden bbbrem_linked_random",
    "bbbrem_linked_random: .8byte random_",
    ".popsection",
);

/// The program's RANDOM if it has one, and else ours.
fn linked_random() -> BbbremRandom {
    #[cfg(all(target_os = "linux", target_pointer_width = "64"))]
    {
        unsafe extern "C" {
            safe static bbbrem_linked_random: BbbremRandom;
        }
        bbbrem_linked_random
    }
    #[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
    None
}

/// The RANDOM of a shared library that is linked after ours.
pub(super) fn next_random() -> BbbremRandom {
    static NEXT: OnceLock<BbbremRandom> = OnceLock::new();
    // SAFETY: the name ends in a zero byte, and what it finds is the function that the caller meant, or NULL.
    #[cfg(unix)]
    let find = || unsafe { std::mem::transmute::<*mut c_void, _>(libc::dlsym(libc::RTLD_NEXT, c"random_".as_ptr())) };
    #[cfg(not(unix))]
    let find = || None;
    *NEXT.get_or_init(find)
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

/// What our RANDOM gives.
pub(super) fn draw(dummy: *mut c_void) -> f64 {
    let registered = locked(&SOURCES).registered;
    if let Some(registered) = registered {
        return registered(dummy);
    }
    let mut number = 0.0;
    or_stop("RANDOM", || {
        let mut sources = locked(&SOURCES);
        sources.is_random_ours = true;
        number = sources.built_in()?.draw();
        Ok(())
    });
    number
}

/// One event from the source that holds.
pub(super) fn classic_event(generator: &classic::Generator) -> Result<classic::Event, BadInput> {
    let mut sources = locked(&SOURCES);
    let Some(source) = sources.registered.or(linked_random().filter(|_| !sources.is_random_ours)) else {
        let has_told_notes = sources.has_told_notes;
        let source = sources.built_in()?;
        let event = generator.event(|| source.draw());
        for note in if has_told_notes { Vec::new() } else { source.notes() } {
            let _ = writeln!(std::io::stderr(), "BCUBE: note: {note}");
            sources.has_told_notes = true;
        }
        return Ok(event);
    };
    drop(sources);
    let mut stray = None;
    let event = generator.event(|| {
        let mut dummy = 0.0_f64;
        let number = source((&raw mut dummy).cast());
        stray = stray.or((!(0.0..=1.0).contains(&number)).then_some(number));
        number
    });
    let refuse = |number: f64| {
        BadInput(format!("the program's own source gave {number:e}; it must return a REAL*8 between 0 and 1"))
    };
    stray.map(refuse).map_or(Ok(event), Err)
}

/// Makes BCUBE and RANDOM draw from `source`, whatever NRAN is but 3. NULL restores the built-in ones.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_set_random(source: BbbremRandom) {
    locked(&SOURCES).registered = source;
}

/// CALL BBBREM_SET_RANDOM(MYRAND), with MYRAND declared EXTERNAL.
#[unsafe(no_mangle)]
pub extern "C" fn bbbrem_set_random_(source: BbbremRandom) {
    bbbrem_set_random(source);
}
