//! The integration that comes before events.

use super::integrator::Integrator;
use super::{Doubt, Stratum};
use crate::basics::{Executor, Result, Stage};
use crate::kernel::Kernel;
use crate::sampling::unweighting::WeightSpectrum;
use crate::simd::{Philox, Purpose};
use crate::summary::CrossSection;

const PRECISION: f64 = 5e-4;
/// With this many unweighted events' worth of points, the tail above the bound has been seen.
const EVENTS: f64 = 3e4;
/// Under cuts, each further such amount of work makes those, and the share above the bound, less demanding by as much again.
const USUAL_WORK: f64 = 1e7;
/// After so many of those, the bound is good enough. An event above it keeps its excess as a weight.
const MOST_FOR_THE_BOUND: f64 = 30.0;
/// Under tight cuts a thread takes no more candidates at a time, nor more work, so that all threads have some and the run
/// stays responsive.
const MOST_IN_A_TASK: f64 = (1 << 20) as f64;
const MOST_WORK_IN_A_TASK: f64 = 2e7;

/// What events need to know before the first is made. It does not depend on the seed.
#[derive(Clone, Copy)]
pub(crate) struct Normalisation {
    pub cross_section: CrossSection,
    pub points: u64,
    /// The share of candidates that have a weight above zero.
    pub physical_share: f64,
    /// The bound for unweighting, in mb.
    pub bound: f64,
    /// The cross section less the excess above the bound: the weight of an ordinary unweighted event.
    pub unit: f64,
    pub doubt: Option<Doubt>,
    pub work: u64,
}

impl Normalisation {
    /// The most candidates that a thread should take at a time. The events of crossings depend on it, and those of a run
    /// without cuts must not change.
    pub fn most_in_a_task(&self, kernel: &Kernel) -> f64 {
        let work_of_a_point = self.work as f64 / self.points as f64;
        if kernel.has_cuts() {
            (MOST_WORK_IN_A_TASK / work_of_a_point).clamp(1.0, MOST_IN_A_TASK)
        } else {
            MOST_IN_A_TASK
        }
    }
}

/// `overweight_share` of σ will lie above the bound, or more if points are dear.
pub(crate) fn normalise(stratum: &Stratum, executor: &Executor, overweight_share: f64) -> Result<Normalisation> {
    let kernel = &stratum.kernel;
    // Multichannel points cost more, and tell more.
    let (usual, most) = if kernel.multichannel().is_some() { (1 << 14, 1 << 24) } else { (1 << 16, 1 << 25) };
    let mut points = if kernel.has_cuts() { 1 << 9 } else { usual };
    let strata = std::slice::from_ref(stratum);
    let mut integrator = Integrator::new(strata, executor, Philox::new(0, Purpose::SetUp), &[]);
    integrator.spectrum = Some(WeightSpectrum::new());
    loop {
        integrator.extend_to(points, Stage::SetUp, 0)?;
        let total = integrator.total_points();
        let cross_section = integrator.estimate();
        let found = integrator.spectrum.as_ref().filter(|_| cross_section.value_mb > 0.0);
        if let Some(spectrum) = found {
            let spent = if kernel.has_cuts() { integrator.work as f64 / USUAL_WORK } else { 0.0 };
            let lenience = spent.max(1.0);
            let bound = spectrum.bound(lenience * overweight_share);
            let doubts = integrator.doubts(lenience * PRECISION);
            let is_settled = cross_section.error_mb <= lenience * PRECISION * cross_section.value_mb
                && (lenience * bound.clipped_sum >= EVENTS * bound.weight || lenience > MOST_FOR_THE_BOUND)
                && (points >= usual || spent > 1.0);
            if is_settled && !doubts.call_for_more_points() || total >= most {
                return Ok(Normalisation {
                    cross_section: integrator.whole_cross_section(),
                    points: total,
                    physical_share: spectrum.count() / total as f64,
                    bound: bound.weight,
                    unit: bound.clipped_sum / total as f64,
                    doubt: doubts.total,
                    work: integrator.work,
                });
            }
        } else if total >= most {
            return Err(integrator.nothing_found());
        }
        points *= 2;
    }
}
