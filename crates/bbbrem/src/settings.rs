//! What a user asks for. The command, Python and C all fill in this one type.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::Filter;
use crate::error::did_you_mean;
use crate::limits::{self, Limits};
use crate::progress::Watcher;
use crate::{Error, Event, Machine, Progress, Result, parse};

/// The beam that radiates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Radiator {
    /// The electron beam, which runs along +z.
    #[default]
    Electron,
    /// The positron beam, which runs along −z.
    Positron,
    /// The sum of the two.
    Both,
}

/// How photons that are exchanged over large distances are left out. See `docs/physics.md`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cutoff {
    /// They are not.
    None,
    /// Only |t| > t_c.
    Hard,
    /// The weight times t²/(|t| + t_c)².
    Soft,
    /// The exact weight for Gaussian beams.
    BeamSize,
}

/// Each choice with its one spelling.
macro_rules! spellings {
    ($type:ident, $setting:literal: $($name:literal = $choice:ident),*) => {
        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self { $(Self::$choice => $name),* })
            }
        }

        impl std::str::FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.trim().to_lowercase().replace('_', "-").as_str() {
                    $($name => Ok(Self::$choice),)*
                    _ => Err(Error::setting($setting, format!("'{text}' is not one of {}", [$($name),*].join(", ")))),
                }
            }
        }
    };
}

spellings!(Radiator, "radiator": "electron" = Electron, "positron" = Positron, "both" = Both);
spellings!(Cutoff, "cutoff": "none" = None, "hard" = Hard, "soft" = Soft, "beam-size" = BeamSize);

/// The settings of a run, in GeV and m. They are checked together when the run is set up.
#[derive(Clone, Default)]
#[must_use]
pub struct Settings {
    pub(crate) sqrt_s: Option<f64>,
    pub(crate) machine: Option<Machine>,
    pub(crate) kappa: Option<f64>,
    pub(crate) radiator: Option<Radiator>,
    pub(crate) cutoff: Option<Cutoff>,
    pub(crate) cutoff_distance: Option<f64>,
    pub(crate) cutoff_t: Option<f64>,
    pub(crate) sigma_x: Option<f64>,
    pub(crate) sigma_y: Option<f64>,
    pub(crate) acceptance: Option<f64>,
    pub(crate) cuts: Vec<String>,
    pub(crate) filters: Vec<Filter>,
    pub(crate) histograms: Vec<String>,
    pub(crate) weighted: Option<bool>,
    pub(crate) adapt: Option<bool>,
    pub(crate) seed: Option<u64>,
    pub(crate) first_candidate: Option<u64>,
    pub(crate) threads: Option<usize>,
    pub(crate) simd: Option<String>,
    pub(crate) watcher: Option<Watcher>,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, $name: $type) -> Self {
            self.$name = Some($name.into());
            self
        }
    )*};
}

impl Settings {
    /// The names that [`Self::set`] takes.
    pub const NAMES: &[&str] = &[
        "sqrt_s",
        "machine",
        "kappa",
        "radiator",
        "cutoff",
        "cutoff_distance",
        "cutoff_t",
        "sigma_x",
        "sigma_y",
        "acceptance",
        "cut",
        "hist",
        "weighted",
        "seed",
        "first_candidate",
        "threads",
    ];

    /// All the defaults. [`Self::sqrt_s`] or [`Self::machine`] must follow.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Ideal equal beams, head on, with this centre-of-mass energy: 0.01 to 1e5 GeV.
        sqrt_s: f64;
        /// Real beams, with events in the lab frame.
        machine: Machine;
        /// The least photon energy, as a share of the beam energy: 1e-12 ≤ κ < 1. The default is 0.01.
        kappa: f64;
        /// The beam that radiates. The default is the electron's.
        radiator: Radiator;
        /// The default is [`Cutoff::BeamSize`] if beam sizes are known, else [`Cutoff::None`].
        cutoff: Cutoff;
        /// The scale of a hard or soft cut-off, as a distance. The default is the smaller beam's σ_y.
        cutoff_distance: f64;
        /// The scale of a hard or soft cut-off, as t_c in GeV².
        cutoff_t: f64;
        /// The rms width of each beam, to go with [`Self::sqrt_s`].
        sigma_x: f64;
        /// The rms height of each beam, to go with [`Self::sqrt_s`].
        sigma_y: f64;
        /// For [`lifetime`](crate::lifetime()): the momentum acceptance, in place of the machine's.
        acceptance: f64;
        /// Whether events are weighted. By default they are not.
        weighted: bool;
        /// Whether the sampler adapts to the cuts. It does by default; turn it off as a cross-check.
        adapt: bool;
        /// By default a seed is drawn, and reported in the summary.
        seed: u64;
        /// Resumes a seed's events at a place that [`Generator::next_candidate`](crate::Generator::next_candidate) gave.
        first_candidate: u64;
        /// The default is all cores. No result depends on it.
        threads: usize;
        /// Forces `portable`, `avx2`, `avx512` or `neon`, as `BBBREM_SIMD` does. No result depends on it.
        simd: &str;
    }

    /// Adds a cut, such as `photon_angle<1mrad` or `0.25<electron_energy<0.45`. All cuts must hold.
    pub fn cut(mut self, cut: &str) -> Self {
        self.cuts.push(cut.into());
        self
    }

    /// Adds any cut at all. The sampler adapts to it as to the others. Its answer must depend on the
    /// event alone, and not on the event's weight.
    pub fn filter(mut self, passes: impl Fn(&Event) -> bool + Send + Sync + 'static) -> Self {
        self.filters.push(Arc::new(passes));
        self
    }

    /// Adds a histogram, as `NAME:BINS:LO:HI` or `NAME:BINS:LO:HI:log`.
    pub fn hist(mut self, hist: &str) -> Self {
        self.histograms.push(hist.into());
        self
    }

    /// Has `watcher` called often, on the thread that started the run. If it breaks, the run ends with
    /// [`Error::Interrupted`].
    pub fn on_progress(mut self, watcher: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        self.watcher = Some(Arc::new(watcher));
        self
    }

    /// Sets one of [`Self::NAMES`] from text as a user types it, with units. `machine` takes a preset.
    ///
    /// ```
    /// let mut settings = bbbrem::Settings::new();
    /// settings.set("sqrt_s", "1020 MeV")?;
    /// assert!(settings.set("kappa", "3 mm").is_err());
    /// # Ok::<(), bbbrem::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let spelt = name.trim().to_lowercase().replace('-', "_");
        let Some(&name) = Self::NAMES.iter().find(|known| **known == spelt) else {
            return Err(Error::Input(format!(
                "unknown setting '{name}'; {}",
                did_you_mean(name, Self::NAMES.iter().copied())
            )));
        };
        let quantity = |limits: Limits| limits.read(text).map(Some).map_err(|problem| Error::setting(name, problem));
        match name {
            "sqrt_s" => self.sqrt_s = quantity(limits::SQRT_S)?,
            "machine" => self.machine = Some(Machine::preset(text)?),
            "kappa" => self.kappa = quantity(limits::KAPPA)?,
            "radiator" => self.radiator = Some(text.parse()?),
            "cutoff" => self.cutoff = Some(text.parse()?),
            "cutoff_distance" => self.cutoff_distance = quantity(limits::CUTOFF_DISTANCE)?,
            "cutoff_t" => self.cutoff_t = quantity(limits::CUTOFF_T)?,
            "sigma_x" => self.sigma_x = quantity(limits::BEAM_SIZE)?,
            "sigma_y" => self.sigma_y = quantity(limits::BEAM_SIZE)?,
            "acceptance" => self.acceptance = quantity(limits::ACCEPTANCE)?,
            "cut" => self.cuts.push(text.into()),
            "hist" => self.histograms.push(text.into()),
            "weighted" => self.weighted = Some(parse::flag(name, text)?),
            "seed" => self.seed = Some(parse::count(name, text, 0..=u64::MAX)?),
            "first_candidate" => self.first_candidate = Some(parse::count(name, text, 0..=limits::MAX_EVENTS)?),
            _ => self.threads = Some(parse::count(name, text, 1..=limits::MAX_THREADS)? as usize),
        }
        Ok(())
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Settings");
        fields.field("sqrt_s", &self.sqrt_s).field("machine", &self.machine).field("kappa", &self.kappa);
        fields.field("radiator", &self.radiator).field("cutoff", &self.cutoff).field("cuts", &self.cuts);
        fields.field("seed", &self.seed).finish_non_exhaustive()
    }
}
