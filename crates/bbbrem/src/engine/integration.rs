//! Cross sections from scrambled Sobol points, with errors from independent replicas.

use super::sums::sum_of;
use super::{BLOCK, Batch, Block, Crew, Kernel, Selection};
use crate::analysis::{Binning, Entries, Histogram, column};
use crate::progress::Stage;
use crate::quantity::show;
use crate::sampling::sobol::SobolAxis;
use crate::sampling::unweighting::WeightSpectrum;
use crate::simd::{Philox, Purpose, vectorized};
use crate::{CrossSection, Error, Result};

const REPLICAS: usize = 32;
/// Points of one replica that a thread takes at a time.
const TASK: u64 = 1 << 13;
/// Replicas start this far apart in the random stream that gives the vertices.
const REPLICA_STRIDE: u64 = 1 << 44;
/// A run of more points would take days, and is refused.
const MOST_POINTS: f64 = 2e13;
/// With this many points the error is known well enough to refuse a run.
const POINTS_TO_JUDGE: u64 = 1 << 26;

/// What is integrated over the cross section.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Integrand {
    One,
    /// In the lab, in GeV.
    PhotonEnergy,
}

pub(crate) struct Integral {
    pub cross_section: CrossSection,
    pub histograms: Vec<Histogram>,
    pub points: u64,
}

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
}

/// The sums of one task.
#[derive(Default)]
struct Tally {
    sum: f64,
    entries: Vec<Entries>,
    weights: Vec<f64>,
}

struct Integrator<'a> {
    kernel: &'a Kernel,
    crew: &'a Crew,
    integrand: Integrand,
    binnings: &'a [Binning],
    philox: Philox,
    replicas: Vec<Vec<SobolAxis>>,
    /// In each replica.
    points: u64,
    sums: [f64; REPLICAS],
    /// By histogram and cell.
    cells: Vec<Vec<[f64; REPLICAS]>>,
    spectrum: Option<WeightSpectrum>,
}

fn mean_and_error(sums: &[f64; REPLICAS], points: u64) -> (f64, f64) {
    let count = REPLICAS as f64;
    let mean = sums.iter().sum::<f64>() / count;
    let variance = sums.iter().map(|sum| (sum - mean) * (sum - mean)).sum::<f64>() / (count - 1.0);
    (mean / points as f64, (variance / count).sqrt() / points as f64)
}

impl<'a> Integrator<'a> {
    fn new(kernel: &'a Kernel, crew: &'a Crew, philox: Philox, integrand: Integrand, binnings: &'a [Binning]) -> Self {
        let replica = |replica| (0..kernel.axes()).map(|axis| SobolAxis::new(axis, replica, &philox)).collect();
        Self {
            kernel,
            crew,
            integrand,
            binnings,
            philox,
            replicas: (0..REPLICAS as u64).map(replica).collect(),
            points: 0,
            sums: [0.0; REPLICAS],
            cells: binnings.iter().map(|binning| vec![[0.0; REPLICAS]; binning.cell_count()]).collect(),
            spectrum: None,
        }
    }

    fn total_points(&self) -> u64 {
        self.points * REPLICAS as u64
    }

    fn cross_section(&self) -> CrossSection {
        let (value_mb, error_mb) = mean_and_error(&self.sums, self.points);
        CrossSection { value_mb, error_mb }
    }

    fn tally(&self, (block, batch): &mut (Box<Block>, Batch), replica: usize, first: u64, keep_weights: bool) -> Tally {
        let kernel = self.kernel;
        let needs_events = kernel.has_cuts() || !self.binnings.is_empty() || self.integrand != Integrand::One;
        let mut tally = Tally { entries: vec![Vec::new(); self.binnings.len()], ..Tally::default() };
        for first in (first..first + TASK).step_by(BLOCK) {
            block.start_at(replica as u64 * REPLICA_STRIDE + first);
            for (axis, column) in self.replicas[replica].iter().zip(&mut block.cube) {
                vectorized!(kernel.layout.simd, isa => axis.fill(isa, first, column));
            }
            kernel.sample(block);
            let weights = if needs_events {
                batch.events.len = 0;
                kernel.deliver(block, &self.philox, Selection::weighted(1.0), batch);
                batch.events.weights()
            } else {
                kernel.weigh(block);
                &block.weight[..BLOCK]
            };
            tally.sum += match self.integrand {
                Integrand::One => sum_of(weights, |weight| weight),
                Integrand::PhotonEnergy => {
                    weights.iter().zip(&batch.events.columns[column::PHOTON + 3]).map(|(w, k)| w * k).sum()
                }
            };
            for (binning, entries) in self.binnings.iter().zip(&mut tally.entries) {
                entries.append(&mut binning.entries(kernel.layout.simd, &batch.events));
            }
            if keep_weights {
                tally.weights.extend_from_slice(weights);
            }
        }
        tally
    }

    /// Brings each replica up to `points`, a power of two: only those sets of Sobol points are balanced.
    fn extend_to(&mut self, points: u64, stage: Stage, expected_total: u64) -> Result<()> {
        let (mut sums, mut cells, mut spectrum) = (self.sums, std::mem::take(&mut self.cells), self.spectrum.take());
        let keep_weights = spectrum.is_some();
        self.crew.map_in_order(
            (points - self.points) / TASK * REPLICAS as u64,
            || (self.kernel.block(), Batch::new(self.kernel.layout)),
            |state, task| {
                self.tally(state, task as usize % REPLICAS, self.points + task / REPLICAS as u64 * TASK, keep_weights)
            },
            |task, tally| {
                let replica = task as usize % REPLICAS;
                sums[replica] += tally.sum;
                for (cells, entries) in cells.iter_mut().zip(tally.entries) {
                    entries.into_iter().for_each(|(cell, weight)| cells[cell as usize][replica] += weight);
                }
                spectrum.iter_mut().for_each(|spectrum| spectrum.fill(&tally.weights));
            },
            |task| {
                self.crew.report(stage, self.total_points() + task * TASK, expected_total.max(points * REPLICAS as u64))
            },
        )?;
        (self.points, self.sums, self.cells, self.spectrum) = (points, sums, cells, spectrum);
        Ok(())
    }

    /// The error for an integration that has found no event at all.
    fn nothing_found(&self) -> Error {
        let points = self.total_points();
        Error::Input(format!("none of {points} points gives an event; loosen `kappa`, the `cutoff` or the cuts"))
    }
}

/// Doubles the number of points until the relative error is at most `precision`.
pub(crate) fn integrate(
    kernel: &Kernel,
    crew: &Crew,
    seed: u64,
    integrand: Integrand,
    binnings: &[Binning],
    precision: f64,
) -> Result<Integral> {
    let mut integrator = Integrator::new(kernel, crew, Philox::new(seed, Purpose::Integration), integrand, binnings);
    // Small bins, and the rare large weights under cuts, need more points before their errors are honest.
    let mut points = if binnings.is_empty() && !kernel.has_cuts() { TASK } else { 1 << 17 };
    let mut expected_total = 0;
    loop {
        integrator.extend_to(points, Stage::Integration, expected_total)?;
        let (total, CrossSection { value_mb, error_mb }) = (integrator.total_points(), integrator.cross_section());
        if value_mb > 0.0 && error_mb <= precision * value_mb {
            break;
        }
        // The error falls at least as fast as 1/√points.
        let shortfall = error_mb / (precision * value_mb);
        let needed = total as f64 * shortfall * shortfall;
        if total >= POINTS_TO_JUDGE && value_mb == 0.0 {
            return Err(integrator.nothing_found());
        }
        if total >= POINTS_TO_JUDGE && needed > MOST_POINTS {
            let (reached, feasible) = (error_mb / value_mb, precision * (needed / MOST_POINTS).sqrt() * 10.0);
            let problem = format!(
                "{} would take days (about {needed:.0e} points); {total:.1e} points gave {reached:.1e}. Ask for {feasible:.0e} or more",
                show(precision)
            );
            return Err(Error::setting("precision", problem));
        }
        expected_total = (needed.min(MOST_POINTS) as u64).next_power_of_two();
        points *= 2;
    }
    let histogram = |(binning, cells): (&Binning, &Vec<_>)| {
        binning.histogram(cells.iter().map(|sums| mean_and_error(sums, points)))
    };
    Ok(Integral {
        cross_section: integrator.cross_section(),
        histograms: binnings.iter().zip(&integrator.cells).map(histogram).collect(),
        points: integrator.total_points(),
    })
}

/// The integration that comes before events. `overweight_share` of σ will lie above the bound.
pub(crate) fn normalise(kernel: &Kernel, crew: &Crew, overweight_share: f64) -> Result<Normalisation> {
    const PRECISION: f64 = 5e-4;
    /// With this many unweighted events' worth of points, the tail above the bound has been seen.
    const EVENTS: f64 = 3e4;
    const MOST: u64 = 1 << 25;

    let mut integrator = Integrator::new(kernel, crew, Philox::new(0, Purpose::SetUp), Integrand::One, &[]);
    integrator.spectrum = Some(WeightSpectrum::new());
    let mut points = if kernel.has_cuts() { 1 << 17 } else { 1 << 16 };
    loop {
        integrator.extend_to(points, Stage::SetUp, 0)?;
        let (total, cross_section) = (integrator.total_points(), integrator.cross_section());
        let found = integrator.spectrum.as_ref().filter(|_| cross_section.value_mb > 0.0);
        if let Some(spectrum) = found {
            let bound = spectrum.bound(overweight_share);
            let is_settled = cross_section.error_mb <= PRECISION * cross_section.value_mb
                && bound.clipped_sum >= EVENTS * bound.weight;
            if is_settled || total >= MOST {
                return Ok(Normalisation {
                    cross_section,
                    points: total,
                    physical_share: spectrum.count() / total as f64,
                    bound: bound.weight,
                    unit: bound.clipped_sum / total as f64,
                });
            }
        } else if total >= MOST {
            return Err(integrator.nothing_found());
        }
        points *= 2;
    }
}
