//! Drawing the points that adaptation learns from. They have a random stream of their own, so all seeds
//! share one sampler, and no result rests on a point that has shaped it.

use crate::basics::{Result, Stage};
use crate::engine::{Adapted, Batch, Block, Crew, Kernel};
use crate::events::Probe;
use crate::sampling::mixture::{Channel, Chart, Located, Mixture, Sites};
use crate::simd::{BLOCK, Column, Philox, Purpose};

/// Candidates that a thread takes at a time.
const TASK: u64 = 1 << 10;

/// The events among some candidates.
#[derive(Default)]
pub(super) struct Catch {
    /// All but the last are full.
    pub sites: Vec<Box<Sites>>,
    /// dσ at each.
    cross_sections: Vec<f64>,
    /// By probe, and then by event.
    pub values: Vec<Vec<f64>>,
    pub candidates: u64,
}

impl Catch {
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
    }

    /// Only these events, which are in order.
    pub fn only(&self, events: &[usize]) -> Self {
        let mut chosen = Self::new(self.values.len());
        chosen.add(self, events);
        chosen
    }
}

/// A catch with its weights, and its coordinates in every chart.
pub(super) struct Harvest {
    pub points: Vec<Box<Located>>,
    pub cross_sections: Vec<f64>,
    /// In mb. Their sum estimates σ.
    pub weights: Vec<f64>,
    pub values: Vec<Vec<f64>>,
}

/// How many points to draw.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Enough events.
    pub events: usize,
    /// The most candidates.
    pub candidates: u64,
}

pub(super) struct Scout<'a> {
    pub crew: &'a Crew,
    philox: Philox,
    drawn: u64,
}

impl<'a> Scout<'a> {
    pub fn new(crew: &'a Crew) -> Self {
        Self { crew, philox: Philox::new(0, Purpose::Training), drawn: 0 }
    }

    /// Computes numbered tasks on all threads, and gives their results in order.
    pub fn map<T: Send>(&self, tasks: usize, compute: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        let mut results = Vec::with_capacity(tasks);
        let compute = |(): &mut (), task| compute(task as usize);
        self.crew.map_in_order(tasks as u64, || (), compute, |_, result| results.push(result), |_| self.report())?;
        Ok(results)
    }

    /// There is no telling how long adaptation takes.
    fn report(&self) -> Result<()> {
        self.crew.report(Stage::SetUp, self.drawn, 2 * self.drawn + TASK)
    }

    fn task(
        &self,
        kernel: &Kernel,
        probes: &[&dyn Probe],
        (block, batch): &mut (Box<Block>, Batch),
        first: u64,
    ) -> Catch {
        let mut catch = Catch { candidates: TASK, ..Catch::new(probes.len()) };
        let mut column = Column::default();
        for first in (first..first + TASK).step_by(BLOCK) {
            batch.events.len = 0;
            kernel.sample_from(first, block, &self.philox);
            let mut mixing = block.mixing.take().unwrap_or_default();
            kernel.sift(block, &mut mixing, batch);
            catch.add_sites(&mixing.sites, &mixing.passed);
            block.mixing = Some(mixing);
            catch.cross_sections.extend_from_slice(batch.events.weights());
            for (probe, values) in probes.iter().zip(&mut catch.values) {
                probe.evaluate(kernel.layout.simd, &batch.events, 0..batch.events.len, &mut column);
                values.extend_from_slice(&column[..batch.events.len]);
            }
        }
        catch
    }

    /// The events of `kernel` among points from these channels, with their values of the probes.
    pub fn catch(
        &mut self,
        kernel: &Kernel,
        channels: &[Channel],
        probes: &[&dyn Probe],
        effort: Effort,
    ) -> Result<Catch> {
        let kernel = Kernel { adapted: Adapted::Mixture(Mixture::new(channels)), ..kernel.clone() };
        let mut catch = Catch::new(probes.len());
        while catch.len() < effort.events && catch.candidates < effort.candidates {
            let missing = (effort.events - catch.len()) as u64;
            let needed = missing.saturating_mul(catch.candidates + 1) / (catch.len() as u64 + 1);
            let more = needed.min(8 * catch.candidates).max(missing).min(effort.candidates - catch.candidates);
            self.crew.map_in_order(
                more.div_ceil(TASK),
                || (kernel.block(), Batch::new(kernel.layout)),
                |state, task| self.task(&kernel, probes, state, self.drawn + task * TASK),
                |_, part| catch.add(&part, &Vec::from_iter(0..part.len())),
                |_| self.report(),
            )?;
            self.drawn += more.next_multiple_of(TASK);
        }
        Ok(catch)
    }

    /// Weighs a catch that came from these channels.
    pub fn weigh(&self, kernel: &Kernel, channels: &[Channel], catch: Catch) -> Result<Harvest> {
        let points = self.locate(kernel, &catch.sites)?;
        let densities = self.densities(kernel, channels, &points)?;
        let weight = |(cross_section, density): (&f64, f64)| cross_section / (density * catch.candidates as f64);
        let weights = catch.cross_sections.iter().zip(densities).map(weight);
        Ok(Harvest {
            weights: weights.map(|weight| if weight.is_finite() { weight } else { 0.0 }).collect(),
            points,
            cross_sections: catch.cross_sections,
            values: catch.values,
        })
    }

    fn locate(&self, kernel: &Kernel, sites: &[Box<Sites>]) -> Result<Vec<Box<Located>>> {
        let pairs = Vec::from_iter(kernel.pairs());
        self.map(sites.len(), |chunk| {
            let mut located = Box::<Located>::default();
            located.sites.clone_from(&sites[chunk]);
            located.locate(kernel.layout.simd, &kernel.sampler, &Chart::ALL, &pairs);
            located
        })
    }

    /// These points of a harvest.
    pub fn pick(&self, kernel: &Kernel, harvest: &Harvest, points: &[usize]) -> Result<Vec<Box<Located>>> {
        let mut picked = Catch::default();
        points.iter().for_each(|point| picked.add_sites(&harvest.points[point / BLOCK].sites, &[point % BLOCK]));
        self.locate(kernel, &picked.sites)
    }

    /// Catches and weighs.
    pub fn harvest(
        &mut self,
        kernel: &Kernel,
        channels: &[Channel],
        probes: &[&dyn Probe],
        effort: Effort,
    ) -> Result<Harvest> {
        let catch = self.catch(kernel, channels, probes, effort)?;
        self.weigh(kernel, channels, catch)
    }

    /// The density of the mixture of these channels at each point.
    pub fn densities(&self, kernel: &Kernel, channels: &[Channel], points: &[Box<Located>]) -> Result<Vec<f64>> {
        let mixture = Mixture::new(channels);
        let densities = self.map(points.len(), |chunk| {
            let mut density = Column::default();
            mixture.density(kernel.layout.simd, &points[chunk], &mut density);
            density[..points[chunk].sites.len].to_vec()
        })?;
        Ok(densities.concat())
    }
}
