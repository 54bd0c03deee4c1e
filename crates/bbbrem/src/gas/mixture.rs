//! Drawing the spectator of a candidate, and its place in the pipe.

use std::collections::BTreeMap;

use super::atom::Constituent;
use super::{Gas, Profile};

/// The nuclei or the electrons of one element, in the molecules of one column of the profile.
pub(crate) struct Component {
    pub constituent: Constituent,
    /// Its strength in the mean molecule, over the probability of drawing it.
    pub weight: f64,
    column: usize,
}

pub(crate) struct Mixture {
    /// The rarest come first, where doubles resolve their probabilities best.
    components: Vec<Component>,
    /// The sum of the probabilities up to each but the last.
    thresholds: Vec<f64>,
    /// With the integrals of each column.
    profile: Option<(Profile, Vec<Vec<f64>>)>,
}

/// Of ln τ that the sampler covers above the screening. Drawing in proportion to it levels the weights.
fn e_folds(constituent: &Constituent) -> f64 {
    2.0 * constituent.logarithm + 1.0
}

impl Mixture {
    pub fn new(gas: Gas) -> Self {
        let mut atoms = BTreeMap::<_, f64>::new();
        for part in &gas.parts {
            for (&element, &count) in &part.molecule.atoms {
                *atoms.entry((part.column, element)).or_default() += part.share * f64::from(count);
            }
        }
        let mut likely = Vec::new();
        for ((column, element), count) in atoms {
            likely.extend(element.constituents().map(|own| (count * own.strength * e_folds(&own), own, column)));
        }
        likely.sort_by(|a, b| a.0.total_cmp(&b.0));
        let all: f64 = likely.iter().map(|own| own.0).sum();
        let sums = likely.iter().scan(0.0, |sum, own| {
            *sum += own.0 / all;
            Some(*sum)
        });
        let component = |&(_, constituent, column): &(f64, Constituent, usize)| Component {
            constituent,
            weight: all / e_folds(&constituent),
            column,
        };
        let with_integrals = |profile: Profile| {
            let integrals = (0..profile.columns.len()).map(|column| profile.integrals(column).collect()).collect();
            (profile, integrals)
        };
        Self {
            thresholds: sums.take(likely.len() - 1).collect(),
            components: likely.iter().map(component).collect(),
            profile: gas.profile.map(with_integrals),
        }
    }

    /// From a uniform number.
    #[inline]
    pub fn component(&self, u: f64) -> &Component {
        &self.components[self.thresholds.partition_point(|&threshold| threshold <= u)]
    }

    /// In m along the beam, from a uniform number. It is zero if the gas has no stretch.
    #[inline]
    pub fn place(&self, Component { column, .. }: &Component, u: f64) -> f64 {
        self.profile.as_ref().map_or(0.0, |(profile, integrals)| profile.quantile(*column, &integrals[*column], u))
    }
}
