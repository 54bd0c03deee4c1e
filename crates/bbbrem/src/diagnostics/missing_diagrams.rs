//! How much the diagrams that a run leaves out would matter under its cuts.

use crate::basics::constants::M;
use crate::basics::{Executor, Result, Stage};
use crate::beams::{LEPTONS, side_of};
use crate::events::column;
use crate::integrate::Stratum;
use crate::kernel::{Batch, Kernel, Selection, Workspace};
use crate::simd::{BLOCK, Column, Philox, Purpose, scalar};

/// An event is hard if max(τ, 2Δ1) is above this, in GeV².
pub(crate) const HARD_SCALE2: f64 = 0.03 * 0.03;
/// Candidates: those of a task, the fewest if the budget allows, and the most.
const TASK: u64 = 1 << 9;
const ENOUGH: u64 = 1 << 13;
const MOST: u64 = 1 << 22;

/// A mean over the cross section, and the size from which it is worth a note.
#[derive(Clone, Copy)]
pub(crate) struct Effect {
    pub mean: f64,
    error: f64,
    threshold: f64,
}

impl Effect {
    pub fn matters(self) -> bool {
        self.mean.abs() > self.threshold
    }

    /// Whether its size is known to better than a third.
    pub fn is_sized(self) -> bool {
        3.0 * self.error < self.mean.abs()
    }

    /// Clearly on one side of the threshold, and if above it, known well enough to be quoted.
    fn is_settled(self) -> bool {
        (self.mean.abs() - self.threshold).abs() > 4.0 * self.error
            && (!self.matters() || self.error < 0.05 * self.mean.abs())
    }
}

pub(crate) struct MissingDiagrams {
    /// The share of hard events.
    pub hard: Effect,
    /// The mean of ln max(τ, 2Δ1) over those.
    pub log_scale2: f64,
    /// The least share of the beam energy that their photons have. Without a cut on that, it is κ.
    pub softest: f64,
    /// τ/s, which is the relative size of the s-channel's interference.
    pub annihilation: Effect,
    /// R − 1, unless the run has it.
    pub interference: Effect,
    /// The share of events in which an atom's electron gets enough energy to have radiated the photon itself.
    pub atomic_electrons: Effect,
}

/// The sums for the mean of one quantity f over weighted events.
#[derive(Clone, Copy, Default)]
struct Mean {
    /// Σw, Σw², Σwf, Σw²f and Σw²f².
    weights: f64,
    squares: f64,
    values: f64,
    values_by_squares: f64,
    squared_values: f64,
}

impl Mean {
    fn of(weight: f64, value: f64) -> Self {
        let square = weight * weight;
        Self {
            weights: weight,
            squares: square,
            values: weight * value,
            values_by_squares: square * value,
            squared_values: square * value * value,
        }
    }

    fn add(&mut self, other: Self) {
        self.weights += other.weights;
        self.squares += other.squares;
        self.values += other.values;
        self.values_by_squares += other.values_by_squares;
        self.squared_values += other.squared_values;
    }

    fn effect(self, threshold: f64) -> Effect {
        let mean = self.values / self.weights;
        let spread = self.squared_values - 2.0 * mean * self.values_by_squares + mean * mean * self.squares;
        Effect { mean, error: spread.max(0.0).sqrt() / self.weights, threshold }
    }
}

/// What lies behind each field of [`MissingDiagrams`].
#[derive(Clone, Copy, Default)]
struct Moments {
    hard: Mean,
    log_scale2: Mean,
    annihilation: Mean,
    interference: Mean,
    atomic_electrons: Mean,
    softest: Option<f64>,
}

impl Moments {
    fn add(&mut self, other: &Self) {
        self.hard.add(other.hard);
        self.log_scale2.add(other.log_scale2);
        self.annihilation.add(other.annihilation);
        self.interference.add(other.interference);
        self.atomic_electrons.add(other.atomic_electrons);
        self.softest = self.softest.into_iter().chain(other.softest).reduce(f64::min);
    }

    fn missing_diagrams(&self) -> MissingDiagrams {
        let hard = self.hard.effect(0.1);
        MissingDiagrams {
            hard,
            log_scale2: self.log_scale2.effect(0.0).mean / hard.mean,
            softest: self.softest.map_or(1.0, |share| share.min(1.0)),
            annihilation: self.annihilation.effect(1e-3),
            interference: self.interference.effect(1e-3),
            atomic_electrons: self.atomic_electrons.effect(0.02),
        }
    }

    fn are_enough(&self) -> bool {
        let MissingDiagrams { hard, annihilation, interference, atomic_electrons, .. } = self.missing_diagrams();
        let Mean { weights, squares, .. } = self.hard;
        weights * weights > 500.0 * squares
            && [hard, annihilation, interference, atomic_electrons].into_iter().all(Effect::is_settled)
    }
}

fn measure(kernel: &Kernel, has_interference: bool, work: &mut Workspace, task: u64) -> Moments {
    let philox = Philox::new(0, Purpose::SetUp);
    let layout = kernel.layout();
    // An ion is not the lepton's antiparticle, and its radiation is left out altogether.
    let has_two_leptons = layout.nominal.spectator().is_lepton();
    let per_s = f64::from(has_two_leptons) / layout.nominal.rest_frame().sqrt_s().powi(2);
    let mut moments = Moments::default();
    let mut factors = Column::default();
    factors.fill(1.0);
    for first in (task * TASK..(task + 1) * TASK).step_by(BLOCK) {
        work.batch.events.len = 0;
        kernel.add_events(first..first + BLOCK as u64, &philox, Selection::weighted(1.0), work);
        if has_two_leptons && !has_interference {
            kernel.interference_factors(work, &mut factors);
        }
        let Batch { events, indices, .. } = &work.batch;
        for (row, &weight) in events.weights().iter().enumerate() {
            let value = |place: usize| events.columns[place][row];
            let tau = -value(column::T);
            let photon_energy = value(column::PHOTON_ENERGY);
            let scale2 = tau.max(2.0 * value(column::DELTA1));
            let is_hard = scale2 > HARD_SCALE2;
            // An electron at rest gains the energy τ/2m.
            let is_electron = layout.has(column::TARGET_PDG) && value(column::TARGET_PDG) == f64::from(LEPTONS[0].pdg);
            let could_radiate = is_electron && tau > 2.0 * M * photon_energy;
            moments.add(&Moments {
                hard: Mean::of(weight, is_hard.into()),
                log_scale2: Mean::of(weight, if is_hard { scalar::ln(scale2) } else { 0.0 }),
                annihilation: Mean::of(weight, tau * per_s),
                interference: Mean::of(weight, factors[(indices[row] as u64 - first) as usize] - 1.0),
                atomic_electrons: Mean::of(weight, could_radiate.into()),
                softest: is_hard.then(|| photon_energy / layout.nominal.energy[side_of(value(column::RADIATOR))]),
            });
        }
    }
    moments
}

/// From a random stream that is the same for every seed, so that all jobs of a run say the same.
pub(crate) fn missing_diagrams(
    strata: &[Stratum],
    has_interference: bool,
    budget: u64,
    executor: &Executor,
) -> Result<MissingDiagrams> {
    let mut moments = Moments::default();
    let mut done = 0;
    let mut spent = 0;
    // The next look takes as much work as all before it. The first has to find some events, whatever that takes.
    while done < MOST
        && (2 * spent <= budget || moments.hard.weights == 0.0)
        && !(done >= ENOUGH && moments.are_enough())
    {
        let more = done.max(TASK);
        for Stratum { kernel, .. } in strata {
            let kernel = &kernel.in_its_measure();
            executor.map_in_order(
                more / TASK,
                || kernel.workspace(),
                |state, task| (measure(kernel, has_interference, state, done / TASK + task), state.take_tracking()),
                |_, (part, tracking)| {
                    moments.add(&part);
                    spent += kernel.work_of(TASK) + tracking;
                },
                |task| executor.report(Stage::SetUp, done + task * TASK, 0),
            )?;
        }
        done += more;
    }
    Ok(moments.missing_diagrams())
}
