//! The one loop by which channels learn. Each round draws points from the channels so far, decides which of them matter,
//! and fits peaks to those. The cross-entropy method, population Monte Carlo and the defensive components are each a
//! [`Learner`].

use std::sync::{Mutex, PoisonError};

use super::em_fit::{EmFit, tempered};
use super::pilot::{Pilot, WeightedSample};
use super::tuning::Fitting;
use crate::basics::Result;
use crate::kernel::Kernel;
use crate::sampling::multichannel::Channel;

/// What one round fits its peaks to.
pub(super) struct Lesson {
    /// The channels that the points came from.
    pub source: Vec<Channel>,
    pub sample: WeightedSample,
    /// How much each point matters.
    pub wanted: Vec<f64>,
    /// Those are tempered until this part of the points carries them.
    pub least_carrying: f64,
}

/// The result of a round's fit.
pub(super) struct Learnt {
    pub peaks: Vec<Channel>,
    /// Whether the weights had to be levelled first.
    pub is_tempered: bool,
}

pub(super) trait Learner: Send {
    const FITTING: Fitting;
    const MOST_ROUNDS: usize;
    /// If several learn side by side: the most candidates that one round of one may take.
    const SIDE_BY_SIDE: Option<u64> = None;

    fn is_done(&self) -> bool;

    /// None if it has come to its end instead.
    fn draw(&mut self, round: usize, pilot: &mut Pilot) -> Result<Option<Lesson>>;

    /// The peaks from which the fit starts.
    fn start(&self, round: usize, lesson: &Lesson, fit: &EmFit) -> Vec<Channel>;

    fn take(&mut self, round: usize, lesson: &Lesson, fit: &EmFit, learnt: Learnt) -> Result<()>;
}

fn one_round<L: Learner>(
    learner: &mut L,
    round: usize,
    kernel: &Kernel,
    pairs: &[usize],
    pilot: &mut Pilot,
) -> Result<()> {
    let Some(lesson) = learner.draw(round, pilot)? else { return Ok(()) };
    let (weights, is_tempered) = tempered(&lesson.wanted, lesson.least_carrying * lesson.wanted.len() as f64);
    let fit = EmFit { kernel, pilot, pairs, points: &lesson.sample.points, weights: &weights, fitting: L::FITTING };
    let peaks = fit.improve(&learner.start(round, &lesson, &fit))?;
    learner.take(round, &lesson, &fit, Learnt { peaks, is_tempered })
}

/// Until all are done, or have had their rounds. Their peaks may shape these `pairs` of Gaussian numbers.
pub(super) fn learn<L: Learner>(learners: &mut [L], kernel: &Kernel, pairs: &[usize], pilot: &mut Pilot) -> Result<()> {
    for round in 0..L::MOST_ROUNDS {
        let going: Vec<_> = learners.iter_mut().filter(|learner| !learner.is_done()).map(Mutex::new).collect();
        let run = |pilot: &mut Pilot, place: usize| {
            one_round(*going[place].lock().unwrap_or_else(PoisonError::into_inner), round, kernel, pairs, pilot)
        };
        match L::SIDE_BY_SIDE {
            Some(candidates) => drop(pilot.side_by_side(going.len(), candidates, run)?),
            None => (0..going.len()).try_for_each(|place| run(pilot, place))?,
        }
    }
    Ok(())
}
