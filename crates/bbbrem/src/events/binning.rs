//! The cells of a histogram or a map, and which of them an event is in.

use std::ops::Range;
use std::sync::Arc;

use super::expression::{Fault, Source};
use super::{Axis, EventColumns, Expression, Formula, Probe, Table};
use crate::basics::limits::MAX_BINS;
use crate::basics::{Error, Result};
use crate::simd::{MAX_LANES, Simd};

/// One axis or two. The bins are the cells from 1 on, those of a map by x and then by y. A histogram has its
/// underflow in cell 0, and the last cell holds all else that is in no bin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binning {
    pub axes: Vec<Axis>,
}

/// The cell and the weight of each of some events.
pub(crate) type Entries = Vec<(u32, f64)>;

/// The length of any label at the start of an axis, with its equals sign. No label has the three colons of an axis.
fn label_length(text: &str) -> usize {
    let third_colon = text.match_indices(':').nth(2).map_or(text.len(), |colon| colon.0);
    let signs = text.match_indices('=').map(|sign| sign.0 + 1);
    let starts_an_axis =
        |&start: &usize| text[start..].split('=').next().is_some_and(|own| own.matches(':').count() >= 3);
    signs.take_while(|&start| start <= third_colon).find(starts_an_axis).unwrap_or(0)
}

/// The comma that ends the axis from `start` on: not one in its label or in brackets, nor one that is meant as a decimal
/// point.
fn separator(text: &str, start: usize) -> Option<usize> {
    let start = start + label_length(&text[start..]);
    let mut depth = 0;
    let mut colons = 0;
    for (at, character) in text[start..].char_indices() {
        match character {
            '(' => depth += 1,
            ')' => depth -= 1,
            ':' => colons += 1,
            ',' if depth == 0 && colons > 0 => {
                let rest = &text[start + at + 1..];
                if !rest.starts_with(|c: char| c.is_ascii_digit()) || colons >= 3 && rest.matches(':').count() >= 3 {
                    return Some(start + at);
                }
            }
            _ => {}
        }
    }
    None
}

fn read(source: &Source, table: &Table) -> Result<Binning, Fault> {
    let commas = std::iter::successors(separator(&source.plain, 0), |comma| separator(&source.plain, comma + 1));
    let axes = match Vec::from_iter(commas.take(2))[..] {
        [] => vec![Axis::read(source, source.whole(), table)?],
        [comma] => {
            let (x, y) =
                (Axis::read(source, 0..comma, table)?, Axis::read(source, comma + 1..source.plain.len(), table)?);
            if x.bins() as u64 * y.bins() as u64 > MAX_BINS {
                return Err((
                    comma,
                    format!("a map may have {MAX_BINS} bins, not {} × {}; use fewer", x.bins(), y.bins()),
                ));
            }
            vec![x, y]
        }
        [_, third, ..] => return Err((third, "a map has two axes; give each further histogram on its own".into())),
    };
    Ok(Binning { axes })
}

impl Binning {
    pub fn parse(text: &str, table: &Table) -> Result<Self> {
        let source = Source::new(text).map_err(|problem| Error::setting("hist", problem))?;
        read(&source, table).map_err(|fault| Error::setting("hist", source.point_at(fault)))
    }

    /// Its key in a summary.
    pub fn name(&self) -> String {
        self.axes.iter().map(|axis| axis.label.name.as_str()).collect::<Vec<_>>().join(",")
    }

    pub fn observables(&self) -> impl Iterator<Item = &Expression> {
        self.axes.iter().map(|axis| &axis.observable)
    }

    /// Whether a run that has the other has no need of this one.
    pub fn repeats(&self, other: &Self) -> bool {
        self.observables().eq(other.observables())
            && Table::names_a_part(&self.name()) == Table::names_a_part(&other.name())
    }

    /// The observables that it depends on.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.observables().flat_map(Expression::formulas)
    }

    pub fn cell_count(&self) -> usize {
        self.axes.iter().map(Axis::bins).product::<usize>() + 2
    }

    /// Whether a cell is one of its bins.
    pub fn is_bin(&self, cell: usize) -> bool {
        (1..self.cell_count() - 1).contains(&cell)
    }

    /// A histogram for each axis.
    pub fn projections(&self) -> impl Iterator<Item = Self> {
        self.axes.iter().map(|axis| Self { axes: vec![axis.clone()] })
    }

    /// The empty bins that together are a very thin window amid filled cells, in order. Nature leaves no such gap, so
    /// the sampler has missed them.
    pub fn empty_slivers(&self, is_empty: impl Fn(usize) -> bool) -> Vec<usize> {
        const THIN: f64 = 1e-3;
        let is_thin = |axis: &Axis, cells: Range<usize>| {
            let (lo, hi) = axis.range(cells);
            hi - lo < THIN * lo.abs().max(hi.abs())
        };
        let empty: Vec<usize> = (1..self.cell_count() - 1).filter(|&cell| is_empty(cell)).collect();
        let is_sliver = |run: &&[usize]| match &self.axes[..] {
            [axis] => {
                let end = run[0] + run.len();
                is_thin(axis, run[0]..end) && !is_empty(run[0] - 1) && !is_empty(end)
            }
            axes => run.len() == self.cell_count() - 2 && axes.iter().any(|axis| is_thin(axis, 1..axis.bins() + 1)),
        };
        empty.chunk_by(|a, b| a + 1 == *b).filter(is_sliver).flatten().copied().collect()
    }

    /// That of each event.
    pub fn cells(&self, simd: Simd, events: &EventColumns) -> Vec<u32> {
        let mut cells = vec![0.0; events.len + MAX_LANES];
        self.evaluate(simd, events, 0..events.len, &mut cells);
        cells[..events.len].iter().map(|&cell| cell as u32).collect()
    }

    /// The cell and the weight of each event.
    pub fn entries(&self, simd: Simd, events: &EventColumns) -> Entries {
        self.cells(simd, events).into_iter().zip(events.weights().iter().copied()).collect()
    }
}

/// Gives the number of each event's cell.
impl Probe for Binning {
    fn evaluate(&self, simd: Simd, events: &EventColumns, rows: Range<usize>, cells: &mut [f64]) {
        let x = &self.axes[0];
        x.observable.evaluate(simd, events, rows.clone(), cells);
        let cells = &mut cells[..rows.len()];
        let Some(y) = self.axes.get(1) else {
            return cells.iter_mut().for_each(|cell| *cell = f64::from(x.cell(*cell) as u32));
        };
        let mut heights = vec![0.0; rows.len() + MAX_LANES];
        let outside = self.cell_count() - 1;
        y.observable.evaluate(simd, events, rows, &mut heights);
        for (cell, height) in cells.iter_mut().zip(heights) {
            let across = x.cell(*cell);
            let up = y.cell(height);
            let is_inside = (1..=x.bins()).contains(&across) && (1..=y.bins()).contains(&up);
            *cell = f64::from(if is_inside { (across - 1) * y.bins() + up } else { outside } as u32);
        }
    }
}

/// The events in any of some cells, or else those in none of them.
#[derive(Clone, Debug)]
pub(crate) struct BinSelection {
    /// Each with a mark for each of its cells.
    pub marked: Arc<[(Binning, Vec<bool>)]>,
    pub inside: bool,
}

impl BinSelection {
    /// Sets `kept` to 1 for those of the `rows` that belong, and else to 0. `cells` is room to work in.
    pub fn judge(&self, simd: Simd, events: &EventColumns, rows: Range<usize>, cells: &mut [f64], kept: &mut [f64]) {
        kept.fill(f64::from(!self.inside));
        for (binning, marks) in self.marked.iter() {
            binning.evaluate(simd, events, rows.clone(), cells);
            for (kept, &cell) in kept.iter_mut().zip(cells.iter()) {
                *kept = if marks[cell as u32 as usize] { f64::from(self.inside) } else { *kept };
            }
        }
    }
}
