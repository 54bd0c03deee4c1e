//! The proton and the nuclei, by their names.

use crate::basics::Result;
use crate::basics::constants::{ATOMIC_MASS_UNIT, ELECTRON_MASS, PROTON_MASS};
use crate::beams::{ION, Species};
use crate::gas::Element;
use crate::machine::keys::{Key, Values, at_line};

/// Those after uranium, in the order of Z.
const HEAVIEST: [&str; 8] = ["Np", "Pu", "Am", "Cm", "Bk", "Cf", "Es", "Fm"];

/// The masses of the atoms, in u.
const ATOMS: [(&str, u32, f64); 12] = [
    ("H", 2, 2.014_102),
    ("He", 3, 3.016_029),
    ("He", 4, 4.002_603),
    ("C", 12, 12.0),
    ("O", 16, 15.994_915),
    ("Ca", 40, 39.962_591),
    ("Cu", 63, 62.929_597),
    ("Ru", 96, 95.907_589),
    ("Xe", 129, 128.904_781),
    ("Au", 197, 196.966_570),
    ("Pb", 208, 207.976_652),
    ("U", 238, 238.050_787),
];

/// No nucleus is further than 1 % from A u. One that is this far has its mass in the wrong unit.
const MASS_TOLERANCE: f64 = 0.03;

const PROTON: Species =
    Species { prefix: ION, symbol: "p", mass: PROTON_MASS, charge: 1, nucleons: 1, pdg: 2212, is_at_rest: false };

/// The element, Z and A of Au-197, Au197 or 197Au, in any letter case.
fn nuclide(name: &str) -> Option<(&'static str, i32, u32)> {
    let is_filler = |c: char| c.is_whitespace() || c == '-' || c == '_';
    let letters = name.trim_matches(|c: char| c.is_ascii_digit() || is_filler(c));
    let (element, charge) = Element::all()
        .map(Element::symbol)
        .chain(HEAVIEST)
        .zip(1..)
        .find(|(element, _)| element.eq_ignore_ascii_case(letters))?;
    let (before, after) = name.split_once(letters)?;
    let nucleons = if before.trim().is_empty() { after } else { Some(before).filter(|_| after.trim().is_empty())? };
    let nucleons: u32 = nucleons.trim_matches(is_filler).parse().ok()?;
    (charge as u32..=3 * charge as u32 + 4).contains(&nucleons).then_some((element, charge, nucleons))
}

fn read(name: Option<&str>, mass: Option<f64>) -> Result<Species, String> {
    let known = ATOMS.map(|(element, nucleons, _)| format!("{element}-{nucleons}")).join(", ");
    let known =
        format!("The known ones are proton, {known}. Any other isotope, written as Ne-20, needs its mass in GeV too");
    let name = name.map(str::trim).ok_or_else(|| format!("[{ION}] needs a species. {known}"))?;
    let unknown = || format!("unknown species '{}'. {known}", name.chars().take(40).collect::<String>());
    let nuclide = match name.to_lowercase().as_str() {
        "proton" | "p" => Some(("H", 1, 1)),
        "deuteron" => Some(("H", 1, 2)),
        _ => nuclide(name),
    };
    let (symbol, charge, nucleons) = nuclide.ok_or_else(unknown)?;
    let species = if nucleons == 1 {
        PROTON
    } else {
        let atom = ATOMS.iter().find(|atom| (atom.0, atom.1) == (symbol, nucleons));
        let tabulated = atom.map(|atom| atom.2 * ATOMIC_MASS_UNIT - f64::from(charge) * ELECTRON_MASS);
        let pdg = 1_000_000_000 + 10_000 * charge + 10 * nucleons as i32;
        Species { symbol, mass: mass.or(tabulated).ok_or_else(unknown)?, charge, nucleons, pdg, ..PROTON }
    };
    let mass = mass.unwrap_or(species.mass);
    let about = f64::from(nucleons) * ATOMIC_MASS_UNIT;
    if (mass / about - 1.0).abs() > MASS_TOLERANCE {
        return Err(format!(
            "the mass of {name} is about {about:.4} GeV, not {mass}; give the nucleus's in GeV, where 1 u is {ATOMIC_MASS_UNIT}"
        ));
    }
    Ok(Species { mass, ..species })
}

/// From the ion's section.
pub(super) fn species(stated: &Values) -> Result<Species> {
    read(stated.text(Key::Species), stated.number(Key::Mass))
        .map_err(|problem| at_line(stated.line(Key::Species), problem))
}
