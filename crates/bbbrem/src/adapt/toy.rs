//! A toy integrand for the tests of each method: two unit Gaussian numbers, under cuts whose probability is known.
//!
//! They are `vertex_x` and `vertex_y` of round bunches with no cut-off. Nothing else depends on them, so the rest of
//! phase space only multiplies every answer by the total, which has a closed form.

use std::sync::LazyLock;

use crate::basics::Executor;
use crate::beams::{Bunch, Crossing, LEPTONS, LuminousRegion, NominalBeams};
use crate::events::{Binning, Cut, Interval, Layout, Particle, Table};
use crate::integrate::{Stratum, integrate};
use crate::kernel::{BeamOverlap, BeamTarget, Cuts, Incoming, Kernel};
use crate::process::CutoffModel;
use crate::process::closed_form::Spectrum;
use crate::sampling::multichannel::{COORDINATES, pair};
use crate::sampling::{Region, Sampler};
use crate::scattering::{AnyScattering, Radiative};
use crate::settings::Radiator;
use crate::simd::Simd;

pub(super) static EXECUTOR: LazyLock<Executor> = LazyLock::new(|| Executor::new(1, None));
pub(super) const RADIATOR: f64 = 11.0;
/// The pair of Gaussian numbers, and the axis of a peak that is the first of them.
pub(super) const PAIRS: &[usize] = &[pair::VERTEX];
pub(super) const X: usize = COORDINATES + 2 * pair::VERTEX;
/// The probability above 0, 1, … 6: ½ erfc(n/√2).
pub(super) const TAIL: [f64; 7] =
    [0.5, 0.158_655_25, 2.275_013e-2, 1.349_898e-3, 3.167_124e-5, 2.866_516e-7, 9.865_876e-10];

/// In mb, for photons with these shares of the beam energy.
pub(super) fn spectrum(lo: f64, hi: f64) -> f64 {
    Spectrum::new(91.2).unwrap().cross_section_mb(lo, hi).unwrap()
}

pub(super) fn total() -> f64 {
    spectrum(0.01, 1.0)
}

fn spelt_out(text: &str) -> String {
    text.replace('X', "vertex_x/1m").replace('Y', "vertex_y/1m")
}

/// X and Y in the cut are the two numbers.
pub(super) fn kernel(cut: &str) -> Kernel {
    let simd = Simd::choose(None).unwrap();
    let beams = NominalBeams::head_on([45.6; 2]);
    let bunch = Bunch { sigma: [2f64.sqrt(); 2], ..Bunch::default() };
    let region = LuminousRegion::new(&Crossing { bunches: [bunch; 2], ..Crossing::default() }, &beams);
    let target = BeamTarget::new(simd, beams.spectator(), Incoming::Ideal(45.6), BeamOverlap::Rigid(region));
    let sampler = Sampler::new(Region::new(0.01, beams.rest_frame(), CutoffModel::None), CutoffModel::None);
    let typed =
        Vec::from_iter((!cut.is_empty()).then(|| Cut::parse(&spelt_out(cut), Table::of(&LEPTONS, None)).unwrap()));
    let layout = Layout { vertex: true, ..Layout::new(simd, beams, Particle::ALL) };
    let scattering = AnyScattering::Radiative(Radiative { sampler, interference: false });
    Kernel::new(layout, scattering, target, Radiator::Electron).with_cuts(Cuts { typed, ..Cuts::default() })
}

/// Those of a cut with one branch.
pub(super) fn ranges(cut: &str) -> Vec<Interval> {
    Cut::branches(&kernel(cut).cuts().typed).remove(0).into_iter().map(|part| part.1).collect()
}

pub(super) fn binning(text: &str) -> Binning {
    Binning::parse(&spelt_out(text), Table::of(&LEPTONS, None)).unwrap()
}

#[track_caller]
pub(super) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() < tolerance, "{value:e} is not within {tolerance} of {expected:e}");
}

/// A short run gives the `expected` cross section within its error, and 2¹⁸ points would reach the `precision`.
#[track_caller]
pub(super) fn assert_integrates_to(stratum: &Stratum, expected: f64, precision: f64) {
    let integral = integrate(std::slice::from_ref(stratum), &EXECUTOR, 1, &[], 0.5).unwrap();
    let found = integral.cross_section;
    let scale = (integral.points as f64 / f64::from(1 << 18)).sqrt();
    assert!((found.value_mb - expected).abs() < 4.0 * found.error_mb, "{found}, not {expected:e}");
    assert!(found.relative_error() * scale < precision, "{found}");
}
