//! The `bbbrem` command as a function, so that the Python wheel can carry it too.

mod commands;
mod failure;
mod options;
mod plot_file;
mod progress;
mod report;
mod signals;

use std::ffi::OsString;

use clap::Parser;

use commands::{classic, generate, lifetime, machines, merge, observables, plot, xsec};

/// Radiative Bhabha scattering, e⁺e⁻ → e⁺e⁻γ, down to zero angle, also on protons, nuclei and gas: events, cross sections and beam lifetimes.
#[derive(Parser)]
#[command(name = "bbbrem", bin_name = "bbbrem", version, max_term_width = 100, after_help = EXAMPLES)]
enum Command {
    Generate(generate::Arguments),
    Xsec(xsec::Arguments),
    Lifetime(lifetime::Arguments),
    Machines(machines::Arguments),
    Observables(observables::Arguments),
    Merge(merge::Arguments),
    Plot(plot::Arguments),
    Classic(classic::Arguments),
}

const EXAMPLES: &str = "\
Examples:
  bbbrem generate --sqrt-s 91.2 --kappa 0.01 -n 1e6 -o events.hepmc3
  bbbrem xsec --sqrt-s 1.02 --cut 'photon_angle<2mrad' --precision 1e-5
  bbbrem lifetime --machine fcc-ee-z --plot lifetime.svg

--kappa is the least photon energy, as a share of the beam energy. docs/tutorial.md is a first tour.
A quantity may have a unit: 510MeV, 3.3um, 30mrad, 1%. A bare number is in GeV, m or rad.
Exit status: 0 success, 2 bad input, 1 any other failure.";

/// Runs the command with these arguments, the program's name first, and returns its exit status.
///
/// It takes over the process's handling of Ctrl-C, so call it only as the whole of a program.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(message) => {
            let _ = message.print();
            return message.exit_code() as u8;
        }
    };
    signals::clean_up_when_stopped();
    let outcome = match command {
        Command::Generate(arguments) => arguments.run(),
        Command::Xsec(arguments) => arguments.run(),
        Command::Lifetime(arguments) => arguments.run(),
        Command::Machines(arguments) => arguments.run(),
        Command::Observables(arguments) => arguments.run(),
        Command::Merge(arguments) => arguments.run(),
        Command::Plot(arguments) => arguments.run(),
        Command::Classic(arguments) => arguments.run(),
    };
    outcome.map_or_else(failure::Failure::announce, |()| 0)
}
