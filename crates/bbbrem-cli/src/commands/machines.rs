use bbbrem::Machine;

use crate::failure::Outcome;
use crate::report;

const EXAMPLES: &str = "\
Examples:
  bbbrem machines
  bbbrem machines fcc-ee-z > my-ring.toml";

/// List the presets, or print one as a file to edit
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The preset to print
    name: Option<String>,
}

fn entry(preset: &str) -> Outcome<String> {
    let machine = Machine::preset(preset)?;
    let [electron, positron] = machine.beam_energies();
    let (name, source) = (machine.name().unwrap_or(preset), machine.source().unwrap_or_default());
    Ok(report::line(preset, format!("{name}: {electron} GeV e⁻ on {positron} GeV e⁺"))
        + &report::line("", format!("source: {source}")))
}

impl Arguments {
    pub fn run(self) -> Outcome {
        report::print(&match self.name {
            Some(name) => Machine::preset_toml(&name)?,
            None => Machine::preset_names().map(entry).collect::<Outcome<_>>()?,
        })
    }
}
