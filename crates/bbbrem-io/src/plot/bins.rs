//! A histogram as a density, in no more bins than a picture can show.

use bbbrem::{Histogram, Measure};

use super::contents::{self, Contents};

pub(super) struct Bin {
    pub lo: f64,
    pub hi: f64,
    /// For each unit of the observable.
    pub density: f64,
    pub error: f64,
}

/// Joins neighbours until there are at most `most` bins.
pub(super) fn densities(histogram: &Histogram, measure: Measure, most: usize) -> Vec<Bin> {
    let Contents { values, errors, .. } = contents::of_histogram(histogram, measure);
    let joined = values.len().div_ceil(most).max(1);
    let groups = values.chunks(joined).zip(errors.chunks(joined)).enumerate();
    let bin = |(group, (values, errors)): (usize, (&[f64], &[f64]))| {
        let (lo, hi) = (histogram.edges[group * joined], histogram.edges[group * joined + values.len()]);
        let error = errors.iter().map(|error| error * error).sum::<f64>().sqrt();
        Bin { lo, hi, density: values.iter().sum::<f64>() / (hi - lo), error: error / (hi - lo) }
    };
    groups.map(bin).collect()
}

/// The least density above zero and the greatest, if any is above zero.
pub(super) fn range<'a>(bins: impl IntoIterator<Item = &'a Bin>) -> Option<(f64, f64)> {
    let filled = bins.into_iter().map(|bin| bin.density).filter(|&density| density > 0.0);
    filled.map(|density| (density, density)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// Whether a linear scale would hide the smaller bins.
pub(super) fn wants_log((least, most): (f64, f64)) -> bool {
    most > 30.0 * least
}

/// Such as `mb/GeV` or `W/cm²`, from the units of the axes.
pub(super) fn density_unit(measure: Measure, axes: &[&str]) -> String {
    let per = match &Vec::from_iter(axes.iter().copied().filter(|unit| !unit.is_empty()))[..] {
        [] => String::new(),
        [x, y] if x == y && x.chars().all(char::is_alphabetic) => format!("/{x}²"),
        [unit] if !unit.contains(' ') => format!("/{unit}"),
        units => format!("/({})", units.join(" ")),
    };
    crate::printable(&format!("{}{per}", measure.words()[1]))
}

/// What stands for a measure in a derivative.
pub(super) fn symbol(measure: Measure) -> &'static str {
    match measure {
        Measure::CrossSection => "σ",
        Measure::Rate => "R",
        _ => "P",
    }
}
