//! How much what elastic scattering leaves out would matter under a run's cuts.

use std::f64::consts::PI;

use super::missing_diagrams::HARD_SCALE2;
use crate::adapt;
use crate::basics::constants::ALPHA;
use crate::basics::{Executor, Result};
use crate::events::column;
use crate::kernel::{Batch, Kernel, Selection, Workspace};
use crate::process::Radiating;
use crate::simd::{BLOCK, Philox, Purpose, Real, Scalar, scalar};

/// Blocks of candidates.
const BLOCKS: u64 = 128;
/// With this κ no photon is taken out of Born's cross section.
pub(crate) const NO_RADIATION: f64 = 1.0;

/// Each is a share of the run's cross section.
#[derive(Clone, Copy, Default)]
pub(crate) struct BeyondBorn {
    /// What further photons would add, if exp(−P) stood for 1 − P.
    pub further_photons: f64,
    /// Born's cross section where P is above 1, so that the run has no event.
    pub without_weight: f64,
    /// That with a hard scale.
    pub hard: f64,
    /// The second Born term on nuclei, πZα sin(θ/2) (1 − sin(θ/2)).
    pub second_born: f64,
    /// −d ln σ/d ln t_c.
    pub screened: f64,
}

/// The sums of one block in mb, and the whole with them.
fn measure(born: &Kernel, radiating: Radiating, work: &mut Workspace, block: u64) -> (BeyondBorn, f64) {
    let first = block * BLOCK as u64;
    work.batch.events.len = 0;
    born.add_events(first..first + BLOCK as u64, &Philox::new(0, Purpose::SetUp), Selection::weighted(1.0), work);
    let Batch { events, indices, .. } = &work.batch;
    let beam_energy = events.layout.nominal.energy[1 - events.layout.at_rest.unwrap_or(1)];
    let (mut sums, mut whole) = (BeyondBorn::default(), 0.0);
    for (row, &born) in events.weights().iter().enumerate() {
        let tau = -events.columns[column::T][row];
        let probability = radiating.probability(Real::splat(Scalar, tau)).value();
        let weight = born * (1.0 - probability).max(0.0);
        // Lighter spectators than nuclei have short codes, and no such term to speak of.
        let charge = (events.columns[column::TARGET_PDG][row] / 1e4).floor() % 1e3;
        let sine = (0.5 * tau.sqrt() / beam_energy).min(1.0);
        let screening = work.screening((indices[row] as u64 - first) as usize);
        whole += weight;
        sums.further_photons += born * scalar::exp(-probability) - weight;
        sums.without_weight += if probability > 1.0 { born } else { 0.0 };
        sums.hard += if tau > HARD_SCALE2 { weight } else { 0.0 };
        sums.second_born += weight * PI * charge * ALPHA * sine * (1.0 - sine);
        sums.screened += weight * 2.0 * screening / (tau + screening);
    }
    (sums, whole)
}

/// From a random stream that is the same for every seed. `kernel` may be adapted.
pub(crate) fn beyond_born(kernel: &Kernel, executor: &Executor) -> Result<BeyondBorn> {
    let radiating = Radiating::above(kernel.region().kappa);
    let born = &adapt::widened(&kernel.with_bins(None), &[]).with_kappa(NO_RADIATION).in_its_measure();
    let mut blocks = Vec::new();
    let compute = |work: &mut Workspace, block| measure(born, radiating, work, block);
    executor.map_in_order(BLOCKS, || born.workspace(), compute, |_, own| blocks.push(own), |_| Ok(()))?;
    let whole: f64 = blocks.iter().map(|own| own.1).sum();
    let share = |part: fn(&BeyondBorn) -> f64| blocks.iter().map(|own| part(&own.0)).sum::<f64>() / whole;
    Ok(BeyondBorn {
        further_photons: share(|own| own.further_photons),
        without_weight: share(|own| own.without_weight),
        hard: share(|own| own.hard),
        second_born: share(|own| own.second_born),
        screened: share(|own| own.screened),
    })
}
