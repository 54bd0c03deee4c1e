use std::io::{self, BufRead, IsTerminal};

use bbbrem::classic::{Generator, Input, Totals};
use bbbrem::{CrossSection, Cutoff, Note};

use crate::failure::{Outcome, tell};
use crate::options::SettingFlags;
use crate::report;

const EXAMPLES: &str = "\
Examples:
  echo 91.2 0.01 10000 1 | bbbrem classic
  echo 91.2 0.01 1e6 2 | bbbrem classic --cutoff hard --cutoff-t 3.56e-21 --json";

const MOST_INPUT_BYTES: u64 = 1 << 20;

/// Run the program of 1994, which reads ROOTS, RK0, NEVENT and NRAN from standard input
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    cutoff: SettingFlags,
}

#[derive(serde::Serialize)]
struct JsonSettings {
    sqrt_s: f64,
    kappa: f64,
    events: u64,
    nran: u8,
    cutoff: Cutoff,
    #[serde(skip_serializing_if = "Option::is_none")]
    cutoff_t: Option<f64>,
}

#[derive(serde::Serialize)]
struct Json {
    format: &'static str,
    format_version: u32,
    version: &'static str,
    settings: JsonSettings,
    cross_section: CrossSection,
    sample: Totals,
    ranchk: f64,
    notes: Vec<Note>,
}

/// At a keyboard, the run starts with the line that completes the input, as it does in Fortran.
fn read_input() -> Outcome<Input> {
    if !io::stdin().is_terminal() {
        return Ok(bbbrem_io::read_text(io::stdin(), "standard input", MOST_INPUT_BYTES)?.parse()?);
    }
    tell("Type ROOTS, RK0, NEVENT and NRAN, such as: 91.2 0.01 10000 1");
    let mut text = String::new();
    for line in io::stdin().lock().lines().map_while(Result::ok) {
        text += &(line + "\n");
        if !text.parse::<Input>().is_err_and(|error| error.to_string().contains("is missing")) {
            break;
        }
    }
    Ok(text.parse()?)
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let settings = self.cutoff.settings()?;
        let input = read_input()?;
        let generator = Generator::new(input.sqrt_s, input.kappa)?.with_cutoff(&settings)?;
        let mut random = input.random();
        if !self.json {
            report::print(&(generator.banner() + random.announcement()))?;
        }
        let mut totals = Totals::default();
        (0..input.events).for_each(|_| totals.add(generator.event(|| random.draw()).weight));
        let notes = random.notes();
        let ranchk = random.draw();
        if !self.json {
            return report::with_notes(report::print(&totals.report(ranchk)), &notes);
        }
        let Input { sqrt_s, kappa, events, nran, .. } = input;
        let (cutoff, cutoff_t) = generator.cutoff();
        let json = Json {
            format: "bbbrem-classic",
            format_version: 1,
            version: bbbrem::VERSION,
            settings: JsonSettings { sqrt_s, kappa, events, nran, cutoff, cutoff_t },
            cross_section: totals.cross_section(),
            sample: totals,
            ranchk,
            notes,
        };
        report::with_notes(report::print_json(&json, io::stdout()), &json.notes)
    }
}
