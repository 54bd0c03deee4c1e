//! The objective of an adaptation: the total of what is measured, together with any bins that would otherwise get few
//! points.

use super::bin_groups::Groups;
use super::pilot::Pilot;
use super::tuning::objective::*;
use crate::basics::sums::dot;
use crate::basics::{Executor, Result};
use crate::events::{BinSelection, Binning, Expression, Interval, Probe};
use crate::kernel::{Kernel, Selection};
use crate::sampling::multichannel::Channel;
use crate::simd::{Philox, Purpose};

/// What an integration is after, beside the total. By default, nothing.
#[derive(Default)]
pub(super) struct Objective<'a> {
    histograms: Vec<Groups<'a>>,
    /// For a power: what each event counts with.
    energy: Option<Expression>,
    /// Whether another stratum has the bulk of the total.
    is_for_rare_bins: bool,
}

impl<'a> Objective<'a> {
    pub fn new(binnings: &'a [Binning]) -> Self {
        Self { histograms: binnings.iter().map(|binning| Groups::new(binning, 0)).collect(), ..Self::default() }
    }

    /// With what the kernel measures.
    pub fn of(kernel: &Kernel, binnings: &'a [Binning]) -> Self {
        Self { energy: kernel.energy().cloned(), ..Self::new(binnings) }
    }

    /// One for each histogram, and then any energy.
    pub fn probes(&self) -> Vec<&dyn Probe> {
        let cells = self.histograms.iter().map(|groups| groups.binning as &dyn Probe);
        cells.chain(self.energy.iter().map(|energy| energy as &dyn Probe)).collect()
    }

    /// The whole range of each axis.
    pub fn ranges(&self) -> Vec<Interval> {
        let axes = self.histograms.iter().flat_map(|groups| &groups.binning.axes);
        axes.map(|axis| axis.interval(1..axis.bins() + 1)).collect()
    }

    pub fn has_targeted_bins(&self) -> bool {
        self.histograms.iter().any(|groups| groups.is_targeted.contains(&true))
    }

    /// The events inside the targeted groups, or the others.
    pub fn bin_selection(&self, inside: bool) -> BinSelection {
        let marked = |groups: &Groups| {
            (groups.binning.clone(), groups.of_cell.iter().map(|&group| groups.is_targeted[group]).collect())
        };
        let targeted = self.histograms.iter().filter(|groups| groups.is_targeted.contains(&true));
        BinSelection { marked: targeted.map(marked).collect(), inside }
    }

    /// Targets only the groups in which the kernel's plain sampler leaves too few points.
    pub fn only_rare(mut self, kernel: &Kernel, executor: &Executor) -> Result<Self> {
        const TASK: u64 = 1 << 13;
        self.is_for_rare_bins = true;
        let philox = Philox::new(1, Purpose::Pilot);
        let mut sums: Vec<Vec<f64>> =
            self.histograms.iter().map(|groups| vec![0.0; groups.binning.cell_count()]).collect();
        let mut events = 0;
        executor.map_in_order(
            PILOT / TASK,
            || kernel.workspace(),
            |work, task| {
                work.batch.events.len = 0;
                kernel.add_events(task * TASK..(task + 1) * TASK, &philox, Selection::weighted(1.0), work);
                let batch = &work.batch;
                let entries = |groups: &Groups| groups.binning.entries(kernel.layout().simd, &batch.events);
                (batch.events.len, self.histograms.iter().map(entries).collect::<Vec<_>>())
            },
            |_, (count, entries)| {
                events += count;
                for (sums, entries) in sums.iter_mut().zip(entries) {
                    entries.into_iter().for_each(|(cell, weight)| sums[cell as usize] += weight);
                }
            },
            |_| Ok(()),
        )?;
        for (groups, sums) in self.histograms.iter_mut().zip(sums) {
            *groups =
                Groups::new(groups.binning, (0..sums.len()).max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(0));
            // Events count by their weight: a tail can have many of next to none, and hang on a few others.
            let mean_weight = sums.iter().sum::<f64>() / events as f64;
            let no_gain = (events / (DILUTION * groups.is_targeted.len())).max(ENOUGH);
            let mut by_group = vec![Vec::new(); groups.is_targeted.len()];
            groups.of_cell.iter().zip(sums).for_each(|(&group, sum)| by_group[group].push(sum / mean_weight));
            for (is_targeted, cells) in groups.is_targeted.iter_mut().zip(by_group) {
                // One empty cell would call for more points everywhere.
                let most = if cells.contains(&0.0) { UNEVEN * no_gain } else { no_gain };
                *is_targeted &= cells.iter().sum::<f64>() < (ENOUGH * cells.len()).min(most) as f64;
            }
        }
        Ok(self)
    }

    /// The ranges for the runs of targeted bins that these channels hardly reach.
    pub fn gaps(&self, kernel: &Kernel, channels: &[Channel], pilot: &mut Pilot) -> Result<Vec<Vec<Interval>>> {
        if self.histograms.is_empty() {
            return Ok(Vec::new());
        }
        let passing = pilot.passing_points(kernel, channels, &self.probes(), GAP_LOOK)?;
        let gaps = |(groups, values): (&Groups, &Vec<f64>)| {
            let mut counts = vec![0; groups.is_targeted.len()];
            values.iter().for_each(|&value| counts[groups.of_value(value)] += 1);
            groups
                .runs(|group| groups.is_targeted[group] && counts[group] < LEAST_IN_A_GROUP)
                .into_iter()
                .take(MOST_GAPS)
        };
        Ok(self.histograms.iter().zip(&passing.values).flat_map(gaps).collect())
    }

    /// How much each of these events matters for each mb, in 1/mb: half goes to the total, and half evenly to
    /// the targeted groups. Times the `masses`, it adds up to 1. `values` are those of the probes.
    pub fn importance(&self, masses: &[f64], values: &[Vec<f64>]) -> Vec<f64> {
        let Some(energies) = self.energy.as_ref().and(values.last()) else { return self.by_bins(masses, values) };
        let mean = dot(masses, energies) / masses.iter().sum::<f64>();
        let factors = Vec::from_iter(energies.iter().map(|energy| energy + BESIDE_A_POWER * mean));
        let times_factors = |own: &[f64]| Vec::from_iter(own.iter().zip(&factors).map(|(own, factor)| own * factor));
        times_factors(&self.by_bins(&times_factors(masses), values))
    }

    fn by_bins(&self, masses: &[f64], values: &[Vec<f64>]) -> Vec<f64> {
        let mut whole = if self.is_for_rare_bins { BESIDE_RARE_BINS } else { 1.0 };
        let mut importance = vec![whole / masses.iter().sum::<f64>(); masses.len()];
        for (groups, values) in self.histograms.iter().zip(values) {
            let places: Vec<usize> = values.iter().map(|&value| groups.of_value(value)).collect();
            let mut sums = vec![0.0; groups.is_targeted.len()];
            places
                .iter()
                .zip(masses)
                .filter(|(group, _)| groups.is_targeted[**group])
                .for_each(|(&group, mass)| sums[group] += mass);
            let filled = sums.iter().filter(|&&sum| sum > 0.0).count();
            for (importance, group) in importance.iter_mut().zip(places).filter(|(_, group)| sums[*group] > 0.0) {
                *importance += 1.0 / (sums[group] * (filled * self.histograms.len()) as f64);
            }
            whole += f64::from(filled > 0) / self.histograms.len() as f64;
        }
        importance.into_iter().map(|importance| importance / whole).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::toy::{self, *};

    #[test]
    fn half_goes_to_the_total_and_half_evenly_to_the_bins() {
        let (binnings, masses) = ([binning("X:2:0:2")], [0.9, 0.09, 0.01]);
        let importance = Objective::new(&binnings).importance(&masses, &[vec![1.0, 1.0, 2.0]]);
        assert_near(dot(&importance, &masses), 1.0, 1e-12);
        assert_near(importance[2] * masses[2], 0.5 * 0.01 + 0.25, 1e-12);
    }

    #[test]
    fn only_the_bins_that_plain_points_leave_empty_are_rare() {
        // Of 2¹⁷ points, 177 lie above 3, and 4 above 4.
        let binnings = [binning("X:6:0:6")];
        let rare = Objective::new(&binnings).only_rare(&toy::kernel(""), &EXECUTOR).unwrap().bin_selection(true);
        assert_eq!(rare.marked[0].1, [false, false, false, false, false, true, true, true]);
    }
}
