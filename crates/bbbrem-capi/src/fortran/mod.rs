//! The interface of the 1994 paper: BCUBE, RANDOM and three COMMON blocks, under gfortran's names.
//!
//! Like the original it has one global state, and is for one thread.

mod blocks;
mod host;
mod random;
mod sources;

use std::sync::Mutex;
use std::sync::atomic::Ordering;

use bbbrem::{FourMomentum, Generator, Settings, classic};

use crate::buffer::Buffered;
use crate::status::BadInput;
use blocks::{experc, labmom};
use host::{IS_IN_BCUBE, MODERN_NRAN, locked, nran, or_stop, print};

/// The content of /LABMOM/.
type LabMomenta = [[f64; 4]; 6];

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
    IS_IN_BCUBE.store(true, Ordering::Relaxed);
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
    IS_IN_BCUBE.store(false, Ordering::Relaxed);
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
