//! The machine files that are built in.

use super::Machine;
use crate::error::did_you_mean;
use crate::{Error, Result};

macro_rules! presets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../machines/", $name, ".toml")))),*] };
}

const PRESETS: &[(&str, &str)] = &presets![
    "dafne",
    "fcc-ee-z",
    "fcc-ee-w",
    "fcc-ee-zh",
    "fcc-ee-tt",
    "fcc-ee-z-cdr",
    "fcc-ee-tt-cdr",
    "lep1",
    "superkekb"
];

const EXPLANATION: &str = "\
# A machine file for bbbrem. Save it, edit it, and run it with --machine FILE.
# Only the energies are required. A bare number is in GeV, m, rad or cm^-2 s^-1.
# Sizes and spreads are the rms values at the interaction point. Give each size as sigma_x
# or as emittance_x with beta_x, and likewise in y. The divergence is sigma/beta.
# acceptance is the relative loss of momentum beyond which a particle leaves the beam.
format_version = 1

";

impl Machine {
    /// The names of the presets.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|preset| preset.0)
    }

    /// A preset as a commented machine file.
    pub fn preset_toml(name: &str) -> Result<String> {
        let name = name.trim();
        let preset = PRESETS.iter().find(|preset| preset.0.eq_ignore_ascii_case(name));
        preset.map(|preset| format!("{EXPLANATION}{}", preset.1)).ok_or_else(|| {
            let all = Self::preset_names().collect::<Vec<_>>().join(", ");
            let hint = did_you_mean(name, Self::preset_names());
            Error::setting("machine", format!("there is no preset '{name}'; {hint} The presets are {all}"))
        })
    }

    /// A preset, such as `fcc-ee-z`.
    pub fn preset(name: &str) -> Result<Self> {
        Self::from_toml(&Self::preset_toml(name)?)
    }
}
