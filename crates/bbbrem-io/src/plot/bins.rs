//! A histogram as dσ/d(observable), in no more bins than a picture can show.

use bbbrem::Histogram;

pub(super) struct Bin {
    pub lo: f64,
    pub hi: f64,
    /// In mb for each unit of the observable.
    pub density: f64,
    pub error: f64,
}

/// Joins neighbours until there are at most `most` bins.
pub(super) fn densities(histogram: &Histogram, most: usize) -> Vec<Bin> {
    let joined = histogram.values_mb.len().div_ceil(most).max(1);
    let groups = histogram.values_mb.chunks(joined).zip(histogram.errors_mb.chunks(joined)).enumerate();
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

/// Such as `dσ/d(photon_energy) [mb/GeV]`.
pub(super) fn density_label(name: &str, unit: &str) -> String {
    let per = if unit.is_empty() { String::new() } else { format!("/{unit}") };
    crate::printable(&format!("dσ/d({name}) [mb{per}]"))
}
