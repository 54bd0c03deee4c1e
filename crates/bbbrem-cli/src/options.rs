//! The flags that several commands share. Values stay text: the library reads and checks them.

use std::path::{Path, PathBuf};

use bbbrem::{Machine, Observable, Settings};
use clap::Args;

use crate::failure::{Failure, Outcome};

/// Hands each flag that was given to the setting of the same name.
macro_rules! set {
    ($settings:expr, $flags:expr, $($name:ident),*) => {$(
        for text in $flags.$name.iter() {
            $settings.set(stringify!($name), text)?;
        }
    )*};
}
pub(crate) use set;

#[derive(Args)]
#[command(next_help_heading = "Cut-off")]
pub(crate) struct CutoffFlags {
    /// none, hard, soft or beam-size [default: beam-size if beam sizes are known, else none]
    #[arg(long, value_name = "KIND")]
    cutoff: Option<String>,
    /// The scale of hard and soft, such as 3.3um [default: the smaller beam's σ_y]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    cutoff_distance: Option<String>,
    /// The same scale as t_c, in GeV²
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    cutoff_t: Option<String>,
}

impl CutoffFlags {
    pub fn apply(&self, settings: &mut Settings) -> Outcome {
        set!(settings, self, cutoff, cutoff_distance, cutoff_t);
        Ok(())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Run")]
pub(crate) struct RunFlags {
    /// Any 64-bit number [default: drawn, and reported]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    seed: Option<String>,
    /// No result depends on it [default: all cores]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    threads: Option<String>,
    /// Print the summary as JSON
    #[arg(long)]
    pub json: bool,
}

impl RunFlags {
    pub fn apply(&self, settings: &mut Settings) -> Outcome {
        set!(settings, self, seed, threads);
        Ok(())
    }
}

fn cut_help() -> String {
    let names: Vec<_> = Observable::all().iter().map(Observable::name).collect();
    format!(
        "'a<b', 'a>b' or 'lo<a<hi', in quotes; repeat it, and all must hold\n\nCuts and histograms take: {}",
        names.join(", ")
    )
}

/// What `generate` and `xsec` have in common.
#[derive(Args)]
#[command(next_help_heading = "Physics")]
pub(crate) struct PhysicsFlags {
    /// Ideal equal beams, head on: 0.01 GeV to 1e5 GeV
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    sqrt_s: Option<String>,
    /// Real beams: a preset (see bbbrem machines) or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<PathBuf>,
    /// The least photon energy, as a share of the beam energy [default: 0.01]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    kappa: Option<String>,
    /// The beam that radiates: electron, positron or both [default: electron]
    #[arg(long, value_name = "BEAM")]
    radiator: Option<String>,
    /// The rms width of each beam, to go with --sqrt-s
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    sigma_x: Option<String>,
    /// The rms height of each beam, to go with --sqrt-s
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    sigma_y: Option<String>,
    /// 'a<b', 'a>b' or 'lo<a<hi', in quotes; repeat it, and all must hold (--help lists the names)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, long_help = cut_help())]
    cut: Vec<String>,
    /// A histogram of dσ/d(NAME); add :log for logarithmic bins; repeatable
    #[arg(long, value_name = "NAME:BINS:LO:HI")]
    hist: Vec<String>,
    /// Draw the histograms
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    cutoff: CutoffFlags,
    #[command(flatten)]
    pub run: RunFlags,
}

impl PhysicsFlags {
    /// The files that the run reads.
    pub fn inputs(&self) -> Vec<&Path> {
        machine_file(self.machine.as_deref())
    }

    pub fn settings(&self) -> Outcome<Settings> {
        let mut settings = Settings::new();
        if let Some(machine) = &self.machine {
            settings = settings.machine(bbbrem_io::load_machine(machine)?);
        }
        set!(settings, self, sqrt_s, kappa, radiator, sigma_x, sigma_y, cut, hist);
        self.cutoff.apply(&mut settings)?;
        self.run.apply(&mut settings)?;
        if self.plot.is_some() && self.hist.is_empty() {
            return Err(Failure::BadInput(
                "`plot` draws histograms; add `hist`, as in `hist` photon_fraction:40:0.01:1:log".into(),
            ));
        }
        Ok(settings)
    }
}

/// The file that `--machine` names, unless that is a preset.
pub(crate) fn machine_file(machine: Option<&Path>) -> Vec<&Path> {
    machine.filter(|path| Machine::preset(&path.to_string_lossy()).is_err()).into_iter().collect()
}
