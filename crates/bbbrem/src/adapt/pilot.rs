//! Pilot runs: the points that adaptation learns from. They have a random stream of their own, so all seeds share one
//! sampler, and no result rests on a point that has shaped it.

use std::sync::{Arc, Mutex};

use super::effort::Effort;
use crate::basics::{Executor, Result, Stage};
use crate::beams::Accuracy;
use crate::events::Probe;
use crate::kernel::{Kernel, Proposal, Workspace};
use crate::sampling::multichannel::{Channel, Located, Multichannel, Sites};
use crate::simd::{BLOCK, Column, Philox, Purpose};

/// Candidates that a thread takes at a time.
const TASK: u64 = 1 << 10;

/// The events among some candidates.
#[derive(Default)]
pub(crate) struct PassingPoints {
    /// All but the last are full.
    pub sites: Vec<Box<Sites>>,
    /// dσ at each.
    cross_sections: Vec<f64>,
    /// By probe, and then by event.
    pub values: Vec<Vec<f64>>,
    pub candidates: u64,
    /// The work of their tracks.
    pub tracking: u64,
}

impl PassingPoints {
    fn new(probes: usize) -> Self {
        Self { values: vec![Vec::new(); probes], ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.cross_sections.len()
    }

    fn add_sites(&mut self, sites: &Sites, mut rows: &[usize]) {
        while !rows.is_empty() {
            match self.sites.last_mut().filter(|last| last.len < BLOCK) {
                Some(last) => {
                    let (fitting, rest) = rows.split_at(rows.len().min(BLOCK - last.len));
                    last.extend(sites, fitting);
                    rows = rest;
                }
                None => self.sites.push(Box::default()),
            }
        }
    }

    /// Adds these events of `other`, which are in order.
    fn add(&mut self, other: &Self, events: &[usize]) {
        for events in events.chunk_by(|a, b| a / BLOCK == b / BLOCK) {
            let rows: Vec<usize> = events.iter().map(|event| event % BLOCK).collect();
            self.add_sites(&other.sites[events[0] / BLOCK], &rows);
        }
        let own = self.values.iter_mut().chain([&mut self.cross_sections]);
        for (own, theirs) in own.zip(other.values.iter().chain([&other.cross_sections])) {
            own.extend(events.iter().map(|&event| theirs[event]));
        }
        self.candidates += other.candidates;
        self.tracking += other.tracking;
    }

    /// Only these events, which are in order.
    pub fn only(&self, events: &[usize]) -> Self {
        let mut chosen = Self::new(self.values.len());
        chosen.add(self, events);
        chosen
    }
}

/// Passing points with their importance weights, and their coordinates in every mapping.
pub(crate) struct WeightedSample {
    pub points: Vec<Box<Located>>,
    pub cross_sections: Vec<f64>,
    /// In mb. Their sum estimates σ.
    pub weights: Vec<f64>,
    pub values: Vec<Vec<f64>>,
}

/// Workspaces that wait for their next use. Making one takes as long as a task does.
type Spares = Mutex<Vec<Workspace>>;

/// It goes back to the spares when it is dropped.
struct Borrowed<'a>(Option<Workspace>, &'a Spares);

impl Drop for Borrowed<'_> {
    fn drop(&mut self) {
        if let Ok(mut spares) = self.1.lock() {
            spares.extend(self.0.take());
        }
    }
}

/// All the kernels that it is given must have the same target and layout.
pub(crate) struct Pilot<'a> {
    pub executor: &'a Executor,
    philox: Philox,
    drawn: u64,
    spares: Arc<Spares>,
}

impl<'a> Pilot<'a> {
    pub fn new(executor: &'a Executor) -> Self {
        Self { executor, philox: Philox::new(0, Purpose::Pilot), drawn: 0, spares: Arc::default() }
    }

    /// Runs short, numbered jobs side by side, each with a pilot of its own for up to `most` candidates. That keeps the
    /// threads busier than it does to share out each small step.
    pub fn side_by_side<T: Send>(
        &mut self,
        jobs: usize,
        most: u64,
        run: impl Fn(&mut Pilot, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let first = self.drawn;
        let alone = Executor { threads: 1, watcher: None, ..self.executor.clone() };
        let results = self.map(jobs, |job| {
            let executor = if jobs == 1 { self.executor } else { &alone };
            let drawn = first + job as u64 * most;
            run(
                &mut Pilot { executor, philox: Philox::new(0, Purpose::Pilot), drawn, spares: self.spares.clone() },
                job,
            )
        })?;
        self.drawn += jobs as u64 * most;
        results.into_iter().collect()
    }

    /// Computes numbered tasks on all threads, and gives their results in order.
    pub fn map<T: Send>(&self, tasks: usize, compute: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        let mut results = Vec::with_capacity(tasks);
        let compute = |(): &mut (), task| compute(task as usize);
        self.executor.map_in_order(
            tasks as u64,
            || (),
            compute,
            |_, result| results.push(result),
            |_| self.report(),
        )?;
        Ok(results)
    }

    /// There is no telling how long adaptation takes.
    fn report(&self) -> Result<()> {
        self.executor.report(Stage::SetUp, self.drawn, 2 * self.drawn + TASK)
    }

    fn task(&self, kernel: &Kernel, probes: &[&dyn Probe], work: &mut Workspace, first: u64) -> PassingPoints {
        let mut passing = PassingPoints { candidates: TASK, ..PassingPoints::new(probes.len()) };
        let mut column = Column::default();
        for first in (first..first + TASK).step_by(BLOCK) {
            let sifted = kernel.sift_from(first, &self.philox, work);
            let batch = sifted.batch;
            passing.add_sites(sifted.drawn, sifted.passed);
            passing.cross_sections.extend_from_slice(batch.events.weights());
            for (probe, values) in probes.iter().zip(&mut passing.values) {
                probe.evaluate(kernel.layout().simd, &batch.events, 0..batch.events.len, &mut column);
                values.extend_from_slice(&column[..batch.events.len]);
            }
        }
        PassingPoints { tracking: work.take_tracking(), ..passing }
    }

    /// The events of `kernel` among points from these channels, with their values of the probes.
    pub fn passing_points(
        &mut self,
        kernel: &Kernel,
        channels: &[Channel],
        probes: &[&dyn Probe],
        effort: Effort,
    ) -> Result<PassingPoints> {
        self.add_points(PassingPoints::new(probes.len()), kernel, channels, probes, effort)
    }

    /// The same, going on from some that it has given before.
    pub fn add_points(
        &mut self,
        mut passing: PassingPoints,
        kernel: &Kernel,
        channels: &[Channel],
        probes: &[&dyn Probe],
        effort: Effort,
    ) -> Result<PassingPoints> {
        let kernel =
            kernel.with_proposal(Proposal::Multichannel(Multichannel::new(channels))).with_accuracy(Accuracy::Rough);
        let may_be_dear = kernel.has_cuts() && kernel.tracks();
        loop {
            let Effort { events, candidates } = match passing.candidates {
                0 if may_be_dear => Effort { candidates: effort.candidates.min(2 * TASK), ..effort },
                tried if may_be_dear => effort.for_tracks_of(passing.tracking / tried),
                _ => effort,
            };
            if passing.len() >= events || passing.candidates >= candidates {
                break;
            }
            let missing = (events - passing.len()) as u64;
            let needed = missing.saturating_mul(passing.candidates + 1) / (passing.len() as u64 + 1);
            let more = needed.min(8 * passing.candidates).max(missing).min(candidates - passing.candidates);
            let tracked = passing.tracking;
            self.executor.map_in_order(
                more.div_ceil(TASK),
                || Borrowed(self.spares.lock().ok().and_then(|mut spares| spares.pop()), &self.spares),
                |Borrowed(work, _), task| {
                    self.task(&kernel, probes, work.get_or_insert_with(|| kernel.workspace()), self.drawn + task * TASK)
                },
                |_, part| passing.add(&part, &Vec::from_iter(0..part.len())),
                |_| self.report(),
            )?;
            self.drawn += more.next_multiple_of(TASK);
            self.executor.spend(kernel.work_of(more) + passing.tracking - tracked)?;
        }
        Ok(passing)
    }

    /// Weighs points that came from these channels.
    pub fn weigh(&self, kernel: &Kernel, channels: &[Channel], passing: PassingPoints) -> Result<WeightedSample> {
        let points = self.locate(kernel, &passing.sites)?;
        let densities = self.densities(kernel, channels, &points)?;
        let weight = |(cross_section, density): (&f64, f64)| cross_section / (density * passing.candidates as f64);
        let weights = passing.cross_sections.iter().zip(densities).map(weight);
        Ok(WeightedSample {
            weights: weights.map(|weight| if weight.is_finite() { weight } else { 0.0 }).collect(),
            points,
            cross_sections: passing.cross_sections,
            values: passing.values,
        })
    }

    fn locate(&self, kernel: &Kernel, sites: &[Box<Sites>]) -> Result<Vec<Box<Located>>> {
        let pairs = Vec::from_iter(kernel.target().gaussian_pairs());
        self.map(sites.len(), |chunk| {
            let mut located = Box::<Located>::default();
            located.sites.clone_from(&sites[chunk]);
            kernel.scattering().locate(kernel.layout().simd, kernel.scattering().mappings(), &pairs, &mut located);
            located
        })
    }

    /// These points of a sample.
    pub fn pick(&self, kernel: &Kernel, sample: &WeightedSample, points: &[usize]) -> Result<WeightedSample> {
        let mut picked = PassingPoints::default();
        points.iter().for_each(|point| picked.add_sites(&sample.points[point / BLOCK].sites, &[point % BLOCK]));
        let among = |values: &Vec<f64>| points.iter().map(|&point| values[point]).collect();
        Ok(WeightedSample {
            points: self.locate(kernel, &picked.sites)?,
            cross_sections: among(&sample.cross_sections),
            weights: among(&sample.weights),
            values: sample.values.iter().map(among).collect(),
        })
    }

    /// Draws points from these channels, and weighs those that pass.
    pub fn weighted_sample(
        &mut self,
        kernel: &Kernel,
        channels: &[Channel],
        probes: &[&dyn Probe],
        effort: Effort,
    ) -> Result<WeightedSample> {
        let passing = self.passing_points(kernel, channels, probes, effort)?;
        self.weigh(kernel, channels, passing)
    }

    /// The density of these channels together at each point.
    pub fn densities(&self, kernel: &Kernel, channels: &[Channel], points: &[Box<Located>]) -> Result<Vec<f64>> {
        let multichannel = Multichannel::new(channels);
        let densities = self.map(points.len(), |chunk| {
            let mut density = Column::default();
            multichannel.density(kernel.layout().simd, &points[chunk], &mut density);
            density[..points[chunk].sites.len].to_vec()
        })?;
        Ok(densities.concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::initial_channels::{initial_channels, plain};
    use crate::adapt::toy::{self, *};
    use crate::sampling::multichannel::scaled_to;

    #[test]
    fn the_weights_add_up_to_the_integral_whichever_channels_draw() {
        let kernel = toy::kernel("X>1");
        let wide = initial_channels(&kernel, RADIATOR, PAIRS);
        for channels in [vec![plain(RADIATOR)], [scaled_to(0.5, &wide), scaled_to(0.5, &[plain(RADIATOR)])].concat()] {
            let effort = Effort { events: 30_000, candidates: 1 << 20 };
            let sample = Pilot::new(&EXECUTOR).weighted_sample(&kernel, &channels, &[], effort).unwrap();
            assert_near(sample.weights.iter().sum(), TAIL[1] * total(), 0.03);
        }
    }
}
