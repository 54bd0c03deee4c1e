//! Which outgoing particles a record holds.

use bbbrem::{NominalBeam, RunSettings};

const NAMES: [&str; 7] = ["photon", "radiator", "spectator", "electron", "positron", "ion", "target"];

/// The forward one first, as readers expect, each with 0 for the electron's place in an event or 1.
pub(super) fn ordered_beams(settings: &RunSettings) -> Vec<(usize, NominalBeam)> {
    let mut beams: Vec<_> = settings.beams().into_iter().flatten().enumerate().collect();
    beams.sort_by_key(|(_, beam)| !beam.is_forward);
    beams
}

/// An outgoing particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outgoing {
    /// By its place among the beams of the record.
    Beam(usize),
    /// Where both beams radiate: whichever does in an event, or the other.
    Radiator,
    Spectator,
    Photon,
}

impl Outgoing {
    /// Those of a run's process, in the order of a record.
    pub fn all(settings: &RunSettings) -> Vec<Self> {
        let photon = settings.outgoing_particles().contains(&"photon").then_some(Self::Photon);
        [Self::Beam(0), Self::Beam(1)].into_iter().chain(photon).collect()
    }

    /// The names in these lists, as far as they can be checked without a run.
    pub fn names(lists: &[impl AsRef<str>]) -> Result<Vec<&'static str>, String> {
        let typed =
            lists.iter().flat_map(|list| list.as_ref().split(',')).map(str::trim).filter(|name| !name.is_empty());
        let choices = format!("choose among {}", NAMES.join(", "));
        let known = |name: &str| {
            let found = NAMES.into_iter().find(|known| known.eq_ignore_ascii_case(name));
            found.ok_or_else(|| {
                format!("'{}' is no outgoing particle; {choices}", name.chars().take(40).collect::<String>())
            })
        };
        let names = typed.map(known).collect::<Result<Vec<_>, _>>()?;
        if names.is_empty() { Err(format!("that leaves none; {choices}")) } else { Ok(names) }
    }

    /// Those that the names mean in a run, in the order of a record.
    pub fn chosen(names: &[&str], settings: &RunSettings) -> Result<Vec<Self>, String> {
        let beams: Vec<&str> = ordered_beams(settings).iter().map(|beam| beam.1.name).collect();
        // None where both radiate.
        let radiating = beams.iter().position(|name| *name == settings.radiator.to_string());
        let has_photon = Self::all(settings).contains(&Self::Photon);
        let one = |&name: &&str| match (name, radiating) {
            ("photon", _) if has_photon => Ok(Self::Photon),
            ("radiator", place) => Ok(place.map_or(Self::Radiator, Self::Beam)),
            ("spectator", place) => Ok(place.map_or(Self::Spectator, |place| Self::Beam(1 - place))),
            _ => beams.iter().position(|beam| *beam == name).map(Self::Beam).ok_or_else(|| {
                let photon = if has_photon { "photon, " } else { "" };
                format!("this run has no {name}; choose among {photon}radiator, spectator, {}", beams.join(", "))
            }),
        };
        let named = names.iter().map(one).collect::<Result<Vec<_>, _>>()?;
        let has_both = |pair: &[Self]| pair.iter().all(|one| named.contains(one));
        let beams = [Self::Beam(0), Self::Beam(1)];
        let roles = [Self::Radiator, Self::Spectator];
        let mut chosen: Vec<_> = beams.into_iter().chain(roles).filter(|one| named.contains(one)).collect();
        if has_both(&beams) || has_both(&roles) {
            chosen = beams.into();
        } else if chosen.len() > 1 {
            let problem = "where both beams radiate, a lepton is the radiator in some events only";
            return Err(format!("{problem}; choose by role or by name"));
        }
        chosen.extend(named.contains(&Self::Photon).then_some(Self::Photon));
        Ok(chosen)
    }
}
