//! Why a valid machine may not be the one that its owner meant.

use super::beam::Plane;
use super::{Key, Machine};
use crate::basics::quantity::Dimension::{Angle, Energy, Length, Luminosity, Ratio};
use crate::basics::quantity::show_roughly;

/// In rad.
const WIDEST_DIVERGENCE: f64 = 3e-3;
/// In m. Damping rings and light sources reach a few times this.
const LEAST_NORMALISED_EMITTANCE: f64 = 1e-9;
const LONGEST_BETA: f64 = 30.0;
const BETA_UNIT: &str = "check the units. A bare beta_x or beta_y is in m, and GUINEA-PIG's are in mm";
/// In cm⁻² s⁻¹.
const MOST_LUMINOSITY: f64 = 1e38;
/// Between the stated luminosity and the geometric one.
const MOST_RATIO: f64 = 3.0;
/// A smaller change of the geometric luminosity is no news.
const LEAST_CHANGE: f64 = 1e-3;
/// No ring gives a proton more energy than the LHC's, in GeV, unless it is planned for a lepton of a thousandth of that.
const MOST_PROTON_ENERGY: f64 = 7.7e3;
const MOST_ENERGY_RATIO: f64 = 1e3;
const UNITS: &str = "A bare luminosity is in cm⁻² s⁻¹; for one in m⁻² s⁻¹, as Xsuite has it, add the unit m-2s-1";

fn shown(luminosity: f64) -> String {
    show_roughly(luminosity, 3, Luminosity)
}

impl Machine {
    /// For collisions. Each is a sentence with its remedy.
    pub(crate) fn suspicions(&self) -> Vec<String> {
        let luminosity = self.odd_luminosity().or_else(|| self.outdated_luminosity());
        let optics = self.tiny_emittance().or_else(|| self.long_beta());
        [self.energy_of_a_nucleon(), self.wide_divergence(), optics, luminosity].into_iter().flatten().collect()
    }

    /// The same for radiation on the gas.
    pub(crate) fn suspicions_on_gas(&self) -> Vec<String> {
        let is_unused =
            self.top.composition().and(self.top.profile()).is_some_and(|profile| profile.molecules().is_some());
        let unused = "gas.profile names its own molecules, so gas.composition is not used; leave that out";
        let formulas = self.molecules().into_iter().filter_map(|molecule| molecule.suspicion());
        let gauges = self.unusual_columns().into_iter().filter(|column| column.suspicion().is_none()).map(|column| {
            format!(
                "the column {} of gas.profile is taken as the gas {}, which is no usual one; if it is a gauge, call it \
                 pressure, in the file or in gas.profile_header, and give gas.composition",
                column.formula,
                column.explained()
            )
        });
        let of_beams =
            [self.wide_divergence(), self.tiny_emittance(), self.acceptance_within_the_beam()].into_iter().flatten();
        of_beams.chain(formulas).chain(gauges).chain(is_unused.then(|| unused.into())).collect()
    }

    /// For the vertices of this beam, if its profile may have been meant the other way round.
    pub(crate) fn profile_in_z(&self, side: usize) -> Option<String> {
        let in_z = self.top.profile().filter(|profile| profile.is_named_z).and(self.stretch_in_z(side))?;
        Some(format!(
            "the column z of gas.profile is taken as the place along the {} beam, which runs along −z, so the gas lies \
             {in_z}. If it is the lab's z, change its signs; and in either case call it s",
            self.beams[side].species.prefix
        ))
    }

    /// Of the planes of the lepton beams, each with its beam's γ and its name.
    fn lepton_planes(&self) -> impl Iterator<Item = (Plane, f64, &'static str)> {
        self.beams.iter().filter(|beam| beam.species.is_lepton()).flat_map(|beam| {
            let [horizontal, vertical] = beam.planes();
            let gamma = beam.energy / beam.species.mass;
            [(vertical, gamma, "vertical"), (horizontal, gamma, "horizontal")]
        })
    }

    fn tiny_emittance(&self) -> Option<String> {
        self.lepton_planes().find_map(|(plane, gamma, name)| {
            let emittance = plane.emittance.or(plane.size().map(|size| size * plane.divergence()))?;
            (emittance > 0.0 && gamma * emittance < LEAST_NORMALISED_EMITTANCE).then(|| {
                let emittance = show_roughly(emittance, 1, Ratio);
                format!(
                    "a beam's {name} emittance σ²/β* is {emittance} m, which is less than any ring has; {BETA_UNIT}"
                )
            })
        })
    }

    fn acceptance_within_the_beam(&self) -> Option<String> {
        let keys = [Key::TransverseAcceptanceX, Key::TransverseAcceptanceY];
        (0..2).flat_map(|side| keys.into_iter().zip(self.emittances(side)).map(move |own| (side, own))).find_map(
            |(side, (key, emittance))| {
                let acceptance = self.beams[side].stated.number(key).filter(|&acceptance| acceptance < emittance)?;
                let [acceptance, emittance] = [acceptance, emittance].map(|length| show_roughly(length, 3, Length));
                Some(format!(
                    "a beam's {} is {acceptance}, which is less than its emittance of {emittance}, so the ring would \
                     not hold it; check the units. It is a²/β, and a bare number is in m",
                    key.name()
                ))
            },
        )
    }

    fn long_beta(&self) -> Option<String> {
        self.lepton_planes().find_map(|(plane, _, name)| {
            let beta = show_roughly(plane.beta().filter(|&beta| beta > LONGEST_BETA)?, 3, Length);
            Some(format!("a beam's {name} β* is {beta}, which is more than colliders have; {BETA_UNIT}"))
        })
    }

    /// Ion colliders quote the energy of a nucleon, and call it the energy.
    fn energy_of_a_nucleon(&self) -> Option<String> {
        let lepton = self.lepton()?;
        let ion = &self.beams[1 - lepton];
        let energy = ion.stated.number(Key::Energy)?;
        let nucleons = f64::from(ion.species.nucleons);
        let most_for_a_proton = MOST_PROTON_ENERGY.max(MOST_ENERGY_RATIO * self.beams[lepton].energy);
        (nucleons > 1.0 && energy <= most_for_a_proton * f64::from(ion.species.charge) / nucleons).then(|| {
            let [whole, each] = [energy, energy / nucleons].map(|energy| show_roughly(energy, 7, Energy));
            format!(
                "the ion's energy, {whole}, is taken as that of the whole {}-{nucleons} nucleus, which leaves {each} \
                 for each nucleon. If it is meant for each nucleon, write energy_per_nucleon = \"{whole}\" under [ion], \
                 or `set` ion.energy_per_nucleon. If it is meant for the whole, say so with energy_per_nucleon = \"{each}\"",
                ion.species.symbol
            )
        })
    }

    fn wide_divergence(&self) -> Option<String> {
        let widest = self.planes().max_by(|a, b| a.divergence().total_cmp(&b.divergence()))?;
        (widest.divergence() > WIDEST_DIVERGENCE).then(|| {
            format!(
                "a beam's divergence σ/β* is {}, which is more than colliders have; check the units{}",
                show_roughly(widest.divergence(), 2, Angle),
                widest.if_normalised()
            )
        })
    }

    fn odd_luminosity(&self) -> Option<String> {
        match (self.luminosity(), self.geometric_luminosity()) {
            (Some(stated), Some(geometric)) if !(1.0 / MOST_RATIO..=MOST_RATIO).contains(&(stated / geometric)) => {
                Some(format!(
                    "rates and lifetimes rest on the stated luminosity, {}, which is {} times the geometric one, {}; \
                     check the sizes and the populations, or `set` luminosity=none to use the geometric one. {UNITS}",
                    shown(stated),
                    show_roughly(stated / geometric, 2, Ratio),
                    shown(geometric),
                ))
            }
            _ => self.effective_luminosity().filter(|&luminosity| luminosity > MOST_LUMINOSITY).map(|luminosity| {
                let luminosity = shown(luminosity);
                format!("rates and lifetimes rest on a luminosity of {luminosity}, which no collider reaches. {UNITS}")
            }),
        }
    }

    /// The hourglass effect and the crab waist do not count as changes: they model what the real machine always had.
    fn outdated_luminosity(&self) -> Option<String> {
        use Key::*;
        let stated = self.luminosity()?;
        let origin = self.origin.0.as_ref()?;
        let has_angle = self.crossing_angle != 0.0;
        let has_hourglass = self.has_hourglass();
        let matters = |key: &Key| match key {
            SigmaX | SigmaY | EmittanceX | EmittanceY | CrossingAngle => true,
            Bunches | BunchPopulation | Current | Circumference | RepetitionRate => true,
            BunchLength => has_angle || has_hourglass,
            BetaX | BetaY => has_hourglass,
            CrabCavity => has_angle,
            _ => false,
        };
        let changed = Key::ALL.iter().copied().filter(|key| matters(key) && self.has_changed(*key, origin));
        let changed: Vec<_> = changed.map(Key::name).collect();
        let factor = self.geometric_luminosity().zip(origin.geometric_luminosity()).map(|(new, old)| new / old);
        if changed.is_empty() || factor.is_some_and(|factor| (factor - 1.0).abs() < LEAST_CHANGE) {
            return None;
        }
        let effect = factor.map_or(String::new(), |factor| {
            let times = show_roughly(factor, 4, Ratio);
            let scaled = shown(factor * stated);
            format!(" The geometric one has changed by the factor {times}, which would make it {scaled}.")
        });
        Some(format!(
            "rates and lifetimes rest on the stated luminosity, {}, which has not followed the change of {}.{effect} \
             `set` the luminosity too, or luminosity=none to use the geometric one",
            shown(stated),
            changed.join(" and "),
        ))
    }
}
