//! Drawing the spectator of a candidate, and its place in the pipe.

use std::collections::BTreeMap;

use super::atom::{Constituent, CoulombCorrection};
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

/// So many of one kind of spectator in the mean molecule, by one column of the profile.
pub(crate) struct Ingredient {
    pub count: f64,
    pub constituent: Constituent,
    column: usize,
}

impl Gas {
    pub fn ingredients(&self, coulomb: CoulombCorrection) -> Vec<Ingredient> {
        let mut atoms = BTreeMap::<_, f64>::new();
        for part in &self.parts {
            for (&element, &count) in &part.molecule.atoms {
                *atoms.entry((part.column, element)).or_default() += part.share * f64::from(count);
            }
        }
        let mut ingredients = Vec::new();
        for ((column, element), count) in atoms {
            ingredients.extend(element.constituents(coulomb).map(|constituent| Ingredient {
                count,
                constituent,
                column,
            }));
        }
        ingredients
    }
}

impl Mixture {
    /// `size` is about the cross section of a spectator of unit strength. Drawing in proportion to it levels the weights.
    pub fn new(gas: Gas, coulomb: CoulombCorrection, size: impl Fn(&Constituent) -> f64) -> Self {
        let likelihood = |own: &Ingredient| own.count * own.constituent.strength * size(&own.constituent);
        let mut likely: Vec<_> = gas.ingredients(coulomb).into_iter().map(|own| (likelihood(&own), own)).collect();
        likely.sort_by(|a, b| a.0.total_cmp(&b.0));
        let all: f64 = likely.iter().map(|own| own.0).sum();
        let sums = likely.iter().scan(0.0, |sum, own| {
            *sum += own.0 / all;
            Some(*sum)
        });
        let component = |&(_, Ingredient { constituent, column, .. }): &(f64, Ingredient)| Component {
            constituent,
            weight: all / size(&constituent),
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
