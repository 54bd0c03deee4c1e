//! Neighbouring bins, which are targeted together.

use std::ops::Range;

use super::tuning::objective::GROUPS;
use crate::events::{Axis, Binning, Expression, Interval};

/// One binning's cells in groups. Its first and its last cell are each a group of their own.
pub(super) struct Groups<'a> {
    pub binning: &'a Binning,
    /// By axis: the first bin of each stretch, counted from 1, and then the overflow.
    starts: Vec<Vec<usize>>,
    pub of_cell: Vec<usize>,
    pub is_targeted: Vec<bool>,
}

/// Beside a peak the bins fall steeply, so groups are smaller there: at both ends, at zero, and at the `fullest` cell.
fn beside_peaks(axis: &Axis, size: usize, fullest: usize) -> impl Iterator<Item = usize> {
    let offsets = move || (0..).map(|doublings| 1 << doublings).take_while(move |&offset| offset <= 2 * size);
    let beside =
        move |peak: usize| offsets().flat_map(move |offset| [peak + offset, (peak + 1).saturating_sub(offset)]);
    [1, axis.bins(), axis.cell(0.0), fullest].into_iter().flat_map(beside)
}

impl<'a> Groups<'a> {
    pub fn new(binning: &'a Binning, fullest: usize) -> Self {
        let along = |axis: &Axis| {
            let overflow = axis.bins() + 1;
            let size = axis.bins().div_ceil(GROUPS[binning.axes.len() - 1]);
            let finer = beside_peaks(axis, size, fullest).filter(|_| binning.axes.len() == 1);
            let mut starts: Vec<usize> = (1..overflow).step_by(size).chain(finer).chain([overflow]).collect();
            starts.retain(|start| (1..=overflow).contains(start));
            starts.sort_unstable();
            starts.dedup();
            starts
        };
        let starts: Vec<Vec<usize>> = binning.axes.iter().map(along).collect();
        let mut of_bin = vec![0];
        let mut count = 1;
        for starts in &starts {
            let stretches = starts.len() - 1;
            let own = || {
                (0..stretches).flat_map(|stretch| std::iter::repeat_n(stretch, starts[stretch + 1] - starts[stretch]))
            };
            of_bin = of_bin.iter().flat_map(|outer| own().map(move |stretch| outer * stretches + stretch)).collect();
            count *= stretches;
        }
        let of_cell = [0].into_iter().chain(of_bin.iter().map(|group| group + 1)).chain([count + 1]).collect();
        // Weights follow from the sampler, so it cannot follow them.
        let is_targeted = vec![!binning.observables().any(Expression::has_weight); count + 2];
        Self { binning, starts, of_cell, is_targeted }
    }

    /// The group of a value that its binning has given.
    pub fn of_value(&self, cell: f64) -> usize {
        self.of_cell[cell as usize]
    }

    /// The ranges that hold each run of chosen groups of bins. In a map, a run goes along y.
    ///
    /// A run between two groups that are not chosen comes in halves. Events may reach into it from either end, and a search
    /// of the whole would close in on only one.
    pub fn runs(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<Vec<Interval>> {
        let row = self.starts[self.starts.len() - 1].len() - 1;
        let chosen: Vec<usize> = (0..self.is_targeted.len() - 2).filter(|&group| is_chosen(group + 1)).collect();
        let bounds = |run: &[usize]| {
            let (outer, inner) = (run[0] / row, run[0] % row);
            let stretches = [outer..outer + 1, inner..inner + run.len()].into_iter().skip(2 - self.starts.len());
            let interval = |((axis, starts), stretches): ((&Axis, &Vec<usize>), Range<usize>)| {
                axis.interval(starts[stretches.start]..starts[stretches.end])
            };
            self.binning.axes.iter().zip(&self.starts).zip(stretches).map(interval).collect()
        };
        let is_enclosed = |run: &[usize]| {
            let (first, end) = (run[0], run[run.len() - 1] + 1);
            // A histogram has its underflow and overflow beyond its ends, and a map's row has nothing.
            let has_neighbours = self.starts.len() == 1 || first % row != 0 && end % row != 0;
            has_neighbours && !is_chosen(first) && !is_chosen(end + 1)
        };
        let runs = chosen.chunk_by(|a, b| a + 1 == *b && b % row != 0);
        runs.flat_map(|run| run.chunks(if is_enclosed(run) { run.len().div_ceil(2) } else { run.len() }))
            .map(bounds)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::toy::binning;

    #[test]
    fn a_run_of_groups_has_the_ranges_of_its_bins_and_an_enclosed_one_is_halved() {
        let binning = binning("X:24:0:24,Y:24:0:48");
        let groups = Groups::new(&binning, 0);
        // The bin from (5, 10) to (6, 12), whose group has two bins each way.
        let group = groups.of_value(f64::from(5 * 24 + 6));
        let edges = |chosen: Range<usize>| {
            let runs = groups.runs(|own| chosen.contains(&own));
            Vec::from_iter(runs.concat().iter().map(|range| (range.lo.next_up(), range.hi)))
        };
        assert_eq!(edges(group - 2..group + 2), [(4.0, 6.0), (0.0, 16.0)]);
        assert_eq!(edges(group..group + 2), [(4.0, 6.0), (8.0, 12.0), (4.0, 6.0), (12.0, 16.0)]);
    }
}
