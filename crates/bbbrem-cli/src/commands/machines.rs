use std::path::PathBuf;

use bbbrem::{Machine, Note};

use crate::failure::Outcome;
use crate::options::SettingFlags;
use crate::report;

const EXAMPLES: &str = "\
Examples:
  bbbrem machines
  bbbrem machines fcc-ee-z > my-ring.toml
  bbbrem machines fcc-ee-z --set positron.sigma_y=50nm --set luminosity=none";

/// List the presets, or print one as a file to edit
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args = |argument| argument.help_heading(None))]
pub(crate) struct Arguments {
    /// The preset to print, or a machine file
    name: Option<PathBuf>,
    #[command(flatten)]
    flags: SettingFlags,
}

fn entry(preset: &str) -> Outcome<String> {
    let machine = Machine::preset(preset)?;
    let name = machine.name().unwrap_or(preset);
    let source = machine.source().unwrap_or_default();
    Ok(report::line(preset, format!("{name}: {}", bbbrem_io::name_beams(&machine)))
        + &report::line("", format!("source: {source}")))
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let named = self.name.map(bbbrem_io::load_machine).transpose()?;
        let settings = named.into_iter().fold(self.flags.settings()?, bbbrem::Settings::machine);
        match settings.machine_as_used()? {
            Some(machine) => {
                report::with_notes(report::print(&machine.to_toml()), Note::on_machine(&machine).as_slice())
            }
            None => report::print(&Machine::preset_names().map(entry).collect::<Outcome<String>>()?),
        }
    }
}
