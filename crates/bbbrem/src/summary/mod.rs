//! The record of a run. Serialised, it is the JSON of `docs/reference/summaries.md`.

mod bins;
mod collision;
mod merge;
mod notes;
mod sparse_bins;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

pub use collision::CollisionSummary;
pub use merge::{merge, merge_in};
pub(crate) use notes::Code;
pub use notes::Note;
pub(crate) use sparse_bins::{LEAST_ENTRIES, name_cells, name_doubtful_bins};

use crate::basics::constants::CM2_PER_MB;
use crate::events::{Histogram, Map};
use crate::settings::RunSettings;

/// A cross section with one standard deviation. It displays with the digits that its error justifies.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CrossSection {
    /// In mb.
    pub value_mb: f64,
    /// In mb.
    pub error_mb: f64,
}

impl CrossSection {
    pub(crate) fn relative_error(&self) -> f64 {
        self.error_mb / self.value_mb
    }

    /// The events a second at a luminosity in cm⁻² s⁻¹.
    pub(crate) fn rate_per_s(&self, luminosity: f64) -> f64 {
        self.value_mb * CM2_PER_MB * luminosity
    }
}

impl fmt::Display for CrossSection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&with_error(self.value_mb, self.error_mb, "mb"))
    }
}

/// The error has one digit: it is itself an estimate, good to about 13 %.
pub fn with_error(value: f64, error: f64, unit: &str) -> String {
    let size = value.abs().max(error);
    let power = if size == 0.0 || (1e-3..1e6).contains(&size) { 0 } else { size.log10().floor() as i32 };
    let (value, error) = (value / 10f64.powi(power), error / 10f64.powi(power));
    let decimals = if error > 0.0 { (-(error / 0.95).log10().floor()).clamp(0.0, 15.0) as usize } else { 6 };
    match power {
        0 => format!("{value:.decimals$} ± {error:.decimals$} {unit}"),
        _ => format!("({value:.decimals$} ± {error:.decimals$})e{power} {unit}"),
    }
}

/// Sums over the events that were delivered. Weights are in mb.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// The events that were delivered; none for an integration.
    pub events: u64,
    /// The candidates that were tried for them, or the points of an integration.
    pub candidates: u64,
    /// Σw.
    pub sum_weights: f64,
    /// Σw².
    pub sum_weights_squared: f64,
    /// The largest weight.
    pub max_weight: f64,
    /// Events of negative weight. Only the classic engine has any.
    pub negative_weights: u64,
    /// Unweighted events that lie above the bound, and so weigh more than the rest.
    pub overweight_events: u64,
    /// Their excess weight, as a share of Σw.
    pub overweight_share: f64,
}

impl Sample {
    pub(crate) fn add(&mut self, other: &Self) {
        let excess = self.overweight_share * self.sum_weights + other.overweight_share * other.sum_weights;
        self.events = self.events.saturating_add(other.events);
        self.candidates = self.candidates.saturating_add(other.candidates);
        self.sum_weights += other.sum_weights;
        self.sum_weights_squared += other.sum_weights_squared;
        self.max_weight = self.max_weight.max(other.max_weight);
        self.negative_weights = self.negative_weights.saturating_add(other.negative_weights);
        self.overweight_events = self.overweight_events.saturating_add(other.overweight_events);
        self.overweight_share = if excess > 0.0 { excess / self.sum_weights } else { 0.0 };
    }
}

/// Where a summary's cross section comes from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Integration {
    /// Its number of points.
    pub points: u64,
    /// True for the integration that precedes events: it is the same for every seed.
    pub shared: bool,
}

/// How the run went. No result depends on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// Wall-clock time, set-up included.
    pub seconds: f64,
    /// The number of threads.
    pub threads: usize,
    /// The instruction set.
    pub simd: String,
}

/// The candidates of one seed, or its crossings, from the first up to before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Stretch {
    pub seed: u64,
    pub first_candidate: u64,
    pub end: u64,
}

/// What a run was asked, and what it found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// [`Self::FORMAT`].
    pub format: String,
    /// At most [`Self::FORMAT_VERSION`].
    pub format_version: u32,
    /// The version of bbbrem that wrote it.
    pub version: String,
    /// All that is needed to repeat the run.
    pub settings: RunSettings,
    /// The seeds of the jobs in a merged summary.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub seeds: Vec<u64>,
    /// Of a merged summary that holds batches of one seed, so that it can be merged with further ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    stretches: Vec<Stretch>,
    /// From the integration, which does not depend on the number of events.
    pub cross_section: CrossSection,
    /// That integration.
    pub integration: Integration,
    /// At one interaction point, if the luminosity is stated or follows from the bunches. On gas, in its stretch of pipe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event_rate_per_s: Option<f64>,
    /// If its [`Measure`](crate::Measure) is a power: the total under the cuts, in W. Like the cross section, it is from
    /// an integration.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power_w: Option<f64>,
    /// One standard deviation of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power_error_w: Option<f64>,
    /// The time in which that point makes as many events, or crossings, as were delivered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub running_time_s: Option<f64>,
    /// What follows from the machine's bunches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub collision: Option<CollisionSummary>,
    /// Sums over the events.
    pub sample: Sample,
    /// By the name of the observable, or by the expression without spaces.
    pub histograms: BTreeMap<String, Histogram>,
    /// By their two expressions, joined with a comma.
    #[serde(default)]
    pub maps: BTreeMap<String, Map>,
    /// Why the result is not what it seems. An ordinary run has none.
    #[serde(default)]
    pub notes: Vec<Note>,
    /// How the run went.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Run>,
}

impl Summary {
    /// The mark by which a summary is known.
    pub const FORMAT: &str = "bbbrem-summary";
    /// The version of the format that this release writes.
    pub const FORMAT_VERSION: u32 = 1;

    /// A summary with no sample or histograms yet.
    pub(crate) fn new(
        settings: RunSettings,
        cross_section: CrossSection,
        integration: Integration,
        notes: Vec<Note>,
    ) -> Self {
        let event_rate_per_s = settings.luminosity().map(|luminosity| cross_section.rate_per_s(luminosity));
        let (count, rate) = match settings.crossings {
            Some(_) => (settings.crossings, settings.crossings_per_s()),
            None => (settings.events, event_rate_per_s),
        };
        Self {
            format: Self::FORMAT.into(),
            format_version: Self::FORMAT_VERSION,
            version: crate::basics::VERSION.into(),
            running_time_s: count.zip(rate).map(|(count, rate)| count as f64 / rate),
            collision: CollisionSummary::of(
                settings.collider(),
                settings.events_per_crossing(|luminosity| cross_section.rate_per_s(luminosity)),
            ),
            settings,
            seeds: Vec::new(),
            stretches: Vec::new(),
            cross_section,
            integration,
            event_rate_per_s,
            power_w: None,
            power_error_w: None,
            sample: Sample::default(),
            histograms: BTreeMap::new(),
            maps: BTreeMap::new(),
            notes,
            run: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_are_rounded_for_people() {
        for (value_mb, error_mb, text) in [
            (318.795_31, 0.000_34, "318.7953 ± 0.0003 mb"),
            (318.795_31, 0.001_24, "318.795 ± 0.001 mb"),
            (318.795_31, 0.000_97, "318.795 ± 0.001 mb"),
            (323.102, 5.344, "323 ± 5 mb"),
            (2.669_93e-5, 3e-9, "(2.6699 ± 0.0003)e-5 mb"),
        ] {
            assert_eq!(CrossSection { value_mb, error_mb }.to_string(), text);
        }
    }
}
