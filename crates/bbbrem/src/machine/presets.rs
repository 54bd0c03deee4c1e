//! The machine files that are built in.

use super::Machine;
use crate::basics::{Error, Result, did_you_mean};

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
    "superkekb",
    "eic-18x275",
    "eic-10x100",
    "eic-5x41",
    "eic-au-18x110"
];

impl Machine {
    /// The names of the presets.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|preset| preset.0)
    }

    /// A preset as a commented machine file.
    pub fn preset_toml(name: &str) -> Result<String> {
        Ok(Self::preset(name)?.to_toml())
    }

    /// A preset, such as `fcc-ee-z`.
    pub fn preset(name: &str) -> Result<Self> {
        let name = name.trim();
        let preset = PRESETS.iter().find(|preset| preset.0.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let all = Self::preset_names().collect::<Vec<_>>().join(", ");
            let hint = did_you_mean(name, Self::preset_names());
            Error::setting("machine", format!("there is no preset '{name}'; {hint} The presets are {all}"))
        })?;
        Self::from_toml(preset.1)
    }
}
