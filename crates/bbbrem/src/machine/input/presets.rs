//! The machine files that are built in.

use crate::basics::{Error, Result, did_you_mean};
use crate::machine::Machine;

macro_rules! presets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../machines/", $name, ".toml")))),*] };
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
    "eic-10x275",
    "eic-10x100",
    "eic-5x41",
    "eic-au-18x110"
];

/// The presets of the collider that `name` starts with, as fcc-ee-h does.
fn relatives(name: &str) -> Option<String> {
    let name = format!("{}-", name.to_lowercase().replace(['_', ' '], "-"));
    let is_relative = |preset: &&str| preset.rfind('-').is_some_and(|last| name.starts_with(&preset[..=last]));
    let relatives: Vec<_> = Machine::preset_names().filter(is_relative).collect();
    (!relatives.is_empty()).then(|| format!("did you mean '{}'?", relatives.join("' or '")))
}

fn no_preset(name: &str) -> Error {
    let hint = did_you_mean(name, Machine::preset_names()).or_else(|| relatives(name));
    let problem = format!(
        "there is no preset '{name}'{} The presets are {}. For another collider write a machine file: \
         'bbbrem machines fcc-ee-z > my-ring.toml' makes one to edit",
        hint.map_or(".".into(), |hint| format!("; {hint}")),
        Machine::preset_names().collect::<Vec<_>>().join(", ")
    );
    Error::setting("machine", problem)
}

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
        let preset =
            PRESETS.iter().find(|preset| preset.0.eq_ignore_ascii_case(name)).ok_or_else(|| no_preset(name))?;
        Self::from_toml(preset.1)
    }
}
