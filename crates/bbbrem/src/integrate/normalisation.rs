//! The integration that comes before events.

use super::integrator::Integrator;
use super::{Doubt, Stratum};
use crate::basics::{Executor, Result, Stage};
use crate::sampling::unweighting::WeightSpectrum;
use crate::simd::{Philox, Purpose};
use crate::summary::CrossSection;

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
}

/// `overweight_share` of σ will lie above the bound.
pub(crate) fn normalise(stratum: &Stratum, executor: &Executor, overweight_share: f64) -> Result<Normalisation> {
    const PRECISION: f64 = 5e-4;
    /// With this many unweighted events' worth of points, the tail above the bound has been seen.
    const EVENTS: f64 = 3e4;

    // Multichannel points cost more, and tell more.
    let (mut points, most) =
        if stratum.kernel.multichannel().is_some() { (1 << 14, 1 << 24) } else { (1 << 16, 1 << 25) };
    let strata = std::slice::from_ref(stratum);
    let mut integrator = Integrator::new(strata, executor, Philox::new(0, Purpose::SetUp), &[]);
    integrator.spectrum = Some(WeightSpectrum::new());
    loop {
        integrator.extend_to(points, Stage::SetUp, 0)?;
        let total = integrator.total_points();
        let cross_section = integrator.estimate();
        let found = integrator.spectrum.as_ref().filter(|_| cross_section.value_mb > 0.0);
        if let Some(spectrum) = found {
            let bound = spectrum.bound(overweight_share);
            let doubts = integrator.doubts(PRECISION);
            let is_settled = cross_section.error_mb <= PRECISION * cross_section.value_mb
                && bound.clipped_sum >= EVENTS * bound.weight;
            if is_settled && !doubts.call_for_more_points() || total >= most {
                return Ok(Normalisation {
                    cross_section: integrator.whole_cross_section(),
                    points: total,
                    physical_share: spectrum.count() / total as f64,
                    bound: bound.weight,
                    unit: bound.clipped_sum / total as f64,
                    doubt: doubts.total,
                });
            }
        } else if total >= most {
            return Err(integrator.nothing_found());
        }
        points *= 2;
    }
}
