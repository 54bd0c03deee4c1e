//! What is in the bins of a histogram or a map, in one measure.

use bbbrem::{Histogram, Map, Measure};

pub(crate) struct Contents<'a, Bin> {
    pub values: &'a [Bin],
    pub errors: &'a [Bin],
    /// Below and above the bins of a histogram. A map has all in the second.
    pub outside: [f64; 2],
}

impl<'a, Bin> Contents<'a, Bin> {
    /// What a result lacks is empty.
    fn new([values, errors]: [Option<&'a Vec<Bin>>; 2], outside: [Option<f64>; 2]) -> Self {
        let [values, errors] = [values, errors].map(|bins| bins.map_or(&[][..], Vec::as_slice));
        Self { values, errors, outside: outside.map(Option::unwrap_or_default) }
    }
}

pub(crate) fn of_histogram(own: &Histogram, measure: Measure) -> Contents<'_, f64> {
    match measure {
        Measure::CrossSection => {
            Contents::new([&own.values_mb, &own.errors_mb].map(Some), [own.underflow_mb, own.overflow_mb].map(Some))
        }
        Measure::Rate => Contents::new(
            [&own.values_per_s, &own.errors_per_s].map(Option::as_ref),
            [own.underflow_per_s, own.overflow_per_s],
        ),
        _ => Contents::new([&own.values_w, &own.errors_w].map(Option::as_ref), [own.underflow_w, own.overflow_w]),
    }
}

pub(crate) fn of_map(own: &Map, measure: Measure) -> Contents<'_, Vec<f64>> {
    match measure {
        Measure::CrossSection => {
            Contents::new([&own.values_mb, &own.errors_mb].map(Some), [None, Some(own.outside_mb)])
        }
        Measure::Rate => {
            Contents::new([&own.values_per_s, &own.errors_per_s].map(Option::as_ref), [None, own.outside_per_s])
        }
        _ => Contents::new([&own.values_w, &own.errors_w].map(Option::as_ref), [None, own.outside_w]),
    }
}
