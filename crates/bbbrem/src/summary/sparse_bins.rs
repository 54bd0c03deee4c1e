//! Bins whose errors cannot be trusted, because too little has fallen into them.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Code, Note, Summary};
use crate::basics::quantity::digits_to_resolve;
use crate::events::{Axis, Binning};

/// The error of a bin needs this many effective entries, (Σw)²/Σw².
pub(crate) const LEAST_ENTRIES: f64 = 25.0;
/// A message lists this many runs of bins.
const MOST_NAMED: usize = 5;
/// Ends the note on a run of events. `merge` knows that note by it, in stored summaries too, so its words must stay.
const REMEDY: &str = "Such an error may be too small, and an empty bin reads 0 ± 0. Make more events or use wider \
                      bins, or integrate with xsec, which steers its points to rare bins";

/// Some neighbouring cells, by their edges.
pub(crate) fn name_cells(axis: &Axis, cells: Range<usize>) -> String {
    let (lo, hi) = axis.range(cells);
    let edge = |edge: f64| axis.observable.show(edge, 1 + digits_to_resolve(lo, hi));
    match (lo.is_finite(), hi.is_finite()) {
        (true, true) => format!("from {} to {}", edge(lo), edge(hi)),
        (true, false) => format!("above {}", edge(lo)),
        (false, true) => format!("below {}", edge(hi)),
        (false, false) => "everywhere".into(),
    }
}

/// Some cells of a histogram, in order.
fn name_bins(axis: &Axis, cells: &[usize]) -> Option<String> {
    let runs: Vec<_> = cells.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect();
    let named: Vec<_> = runs.iter().take(MOST_NAMED).map(|run| name_cells(axis, run.clone())).collect();
    let last = runs.last()?.end;
    let rest = runs.get(MOST_NAMED).map(|next| format!(", and others {}", name_cells(axis, next.start..last)));
    Some(format!("the bins {}{}", named.join(", "), rest.unwrap_or_default()))
}

/// Some cells of a map, by the rectangle about them.
fn name_area([x, y]: [&Axis; 2], cells: &[usize]) -> Option<String> {
    let bins: Vec<usize> =
        cells.iter().filter(|cell| (1..=x.bins() * y.bins()).contains(cell)).map(|cell| cell - 1).collect();
    let span = |axis: &Axis, place: &dyn Fn(&usize) -> usize| {
        let (first, last) = bins.iter().map(place).min().zip(bins.iter().map(place).max())?;
        Some(format!("{} {}", axis.label.name, name_cells(axis, first + 1..last + 2)))
    };
    let area = span(x, &|bin| bin / y.bins()).zip(span(y, &|bin| bin % y.bins()));
    let area = area.map(|(across, up)| format!("{} of the bins with {across} and {up}", bins.len()));
    let parts: Vec<String> =
        area.into_iter().chain((bins.len() < cells.len()).then(|| "the part outside".into())).collect();
    (!parts.is_empty()).then(|| parts.join(", and in "))
}

/// A clause for each binning that has any `cells` in doubt. `entries` are what fills them.
pub(crate) fn name_doubtful_bins(binnings: &[Binning], cells: &[BTreeSet<usize>], entries: &str) -> Vec<String> {
    let clause = |(binning, cells): (&Binning, &BTreeSet<usize>)| {
        let cells = &Vec::from_iter(cells.iter().copied());
        let place = match &binning.axes[..] {
            [x, y] => name_area([x, y], cells),
            axes => name_bins(&axes[0], cells),
        };
        Some(format!("the errors of {} rest on too few {entries} in {}", binning.name(), place?))
    };
    binnings.iter().zip(cells).filter_map(clause).collect()
}

impl Note {
    pub(super) fn is_on_sparse_bins(&self) -> bool {
        self.message.ends_with(REMEDY)
    }
}

impl Summary {
    /// Whether any bin of these binnings is empty.
    pub(crate) fn has_empty_bins(&self, binnings: &[Binning]) -> bool {
        let mut all = binnings.iter().filter_map(|binning| self.measured_cells(&binning.name()));
        all.any(|cells| cells[1..cells.len() - 1].iter().any(|cell| cell.0 == 0.0))
    }

    /// Adds the note on bins that few of its events are in. An empty one counts if it `may_be_filled`, which gets the
    /// place of the binning and the cell.
    pub(crate) fn note_sparse_bins(&mut self, binnings: &[Binning], may_be_filled: impl Fn(usize, usize) -> bool) {
        let sparse = |(place, binning): (usize, &Binning)| {
            let cells = self.measured_cells(&binning.name()).unwrap_or_default();
            let slivers = binning.empty_slivers(|cell| cells[cell].0 == 0.0);
            let is_sparse = |&cell: &usize| match cells[cell] {
                (0.0, _) => may_be_filled(place, cell) || slivers.binary_search(&cell).is_ok(),
                (value, error) => value * value < LEAST_ENTRIES * error * error,
            };
            (1..binning.cell_count() - 1).filter(is_sparse).collect()
        };
        let cells: Vec<BTreeSet<usize>> = binnings.iter().enumerate().map(sparse).collect();
        let causes = name_doubtful_bins(binnings, &cells, "events");
        if self.sample.events > 0 && !causes.is_empty() {
            self.notes.push(Note::new(Code::UnreliableError, format!("{}. {REMEDY}", causes.join("; "))));
        }
    }
}
