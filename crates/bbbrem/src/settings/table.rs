//! The one table of settings. The builder, text settings and so C, the command's flags, the summary and `merge`
//! all follow from it; `define` explains a row. Python's keywords are held against it by a test.

use serde::{Deserialize, Serialize};

use super::agreement::*;
use super::define::{setter, settings, with_kind};
use super::kinds::*;
use super::{Cutoff, Flag, Measure, Process, Radiator, Target};
use crate::basics::{Result, Watcher, limits};
use crate::events::Filter;
use crate::machine::Machine;

// Those that take a flag.
const RUNS: &[&str] = &["generate", "xsec"];
const RUNS_AND_PAIRS: &[&str] = &["generate", "xsec", "scatter"];
const MODERN: &[&str] = &["generate", "xsec", "scatter", "lifetime"];
const WITH_A_MACHINE: &[&str] = &["generate", "xsec", "scatter", "lifetime", "machines"];
const ALL: &[&str] = &["generate", "xsec", "scatter", "lifetime", "classic"];

settings! {
    /// Ideal equal beams, head on, with this centre-of-mass energy: 0.01 to 1e5 GeV.
    sqrt_s(f64): Option<f64> {
        text: limits::SQRT_S, flag(RUNS, "", "E", "Ideal, equal beams that meet head-on with this total energy, from 0.01 to 1e5 GeV");
        recorded #[serde(skip_serializing_if = "Option::is_none")] sqrt_s: Option<f64>, must be_equal;
    }
    /// Real beams, with events in the lab frame.
    machine(Machine): Option<Machine> {
        text: Preset, flag(MODERN, "", "NAME|FILE", "The collider: a preset (see bbbrem machines) or a TOML file");
        recorded #[serde(skip_serializing_if = "Option::is_none")] machine: Option<Machine>, must have_the_same_numbers;
    }
    // Summaries have the machine that results.
    set: Vec<String> {
        text: Repeated, flag(WITH_A_MACHINE, "", "KEY=VALUE",
            "Change a key of the machine, as in sigma_y=50nm or positron.sigma_y=50nm; repeatable. With no machine, the keys describe one");
    }
    /// What the lepton radiates on. The default is the other beam.
    target(Target): Option<Target> {
        text: Choice, flag(&["generate", "xsec", "lifetime"], "The process", "TARGET",
            "What the lepton radiates on: the other beam, or the machine's gas [default: beam]");
        recorded #[serde(default, skip_serializing_if = "is_default")] target: Target, must be_equal;
    }
    /// Which events the run has. The default is those with a photon above κ.
    process(Process): Option<Process> {
        text: Choice, flag(RUNS, "The process", "KIND",
            "radiative, or on the gas elastic: the events with no photon above κ [default: radiative]");
        refused_by: ["lifetime", "scatter"];
        recorded #[serde(default, skip_serializing_if = "is_default")] process: Process, must be_equal;
    }
    /// Keeps the machine's energies and cut-off, but collides head on along z, with no spread, divergence or vertex.
    ideal_beams(bool): Option<bool> {
        text: Switch, flag(RUNS, "The beams", "",
            "The machine's energies and cut-off, but head on, with no spread, divergence or vertex");
        recorded #[serde(default, skip_serializing_if = "is_default")] ideal_beams: bool, must be_equal;
    }
    /// The least photon energy, as a share of the beam energy: 1e-12 ≤ κ < 1. The default is 0.01, and 1e-5 for
    /// [`Measure::PhotonPower`]. [`Self::set`] also takes it as an energy.
    kappa(f64): Option<Kappa> {
        text: ShareOrEnergy, flag(RUNS_AND_PAIRS, "", "K",
            "The least photon energy: a share of the beam energy, or an energy such as 100MeV [default: 0.01, or for photon-power 1e-5]");
        refused_by: ["lifetime"];
        recorded
            /// A lifetime has none: each beam's acceptance takes its place.
            #[serde(skip_serializing_if = "Option::is_none")] kappa: Option<f64>, must be_equal;
    }
    /// The beam that radiates. The default is the electron's, or on an ion the lepton's.
    radiator(Radiator): Option<Radiator> {
        text: Choice,
            flag(RUNS_AND_PAIRS, "The process", "BEAM", "The beam that radiates: electron, positron or both [default: electron]");
        refused_by: ["lifetime"];
        recorded radiator: Radiator, must be_equal;
    }
    /// Adds the interference between the radiation of the two beams. It needs [`Radiator::Both`].
    interference(bool): Option<bool> {
        text: Switch, flag(RUNS_AND_PAIRS, "The process", "",
            "Add the interference of the two beams, which matters for wide photons; needs --radiator both");
        refused_by: ["lifetime"];
        recorded #[serde(default, skip_serializing_if = "is_default")] interference: bool, must be_equal;
    }
    /// The default is [`Cutoff::BeamSize`] if beam sizes are known, else [`Cutoff::None`].
    cutoff(Cutoff): Option<Cutoff> {
        text: Choice,
            flag(ALL, "The cut-off", "KIND", "How to leave out photons that are exchanged over large distances: none, hard, soft or beam-size [default: beam-size if beam sizes are known, else none]");
        recorded cutoff: Cutoff, must be_equal;
    }
    /// The scale of a hard or soft cut-off, as a distance. The default is the smaller beam's σ_y.
    cutoff_distance(f64): Option<f64> {
        text: limits::CUTOFF_DISTANCE,
            flag(ALL, "The cut-off", "D", "The scale of hard and soft, such as 3.3um [default: the smaller beam's σ_y]");
        recorded #[serde(skip_serializing_if = "Option::is_none")] cutoff_distance: Option<f64>, must be_equal;
    }
    /// The scale of a hard or soft cut-off, as t_c in GeV².
    cutoff_t(f64): Option<f64> {
        text: limits::CUTOFF_T, flag(ALL, "The cut-off", "T", "The same scale as t_c, in GeV²");
        recorded #[serde(skip_serializing_if = "Option::is_none")] cutoff_t: Option<f64>, must be_equal;
    }
    /// The rms width of each beam, to go with [`Self::sqrt_s`].
    sigma_x(f64): Option<f64> {
        text: limits::BEAM_SIZE, flag(RUNS_AND_PAIRS, "The beams", "S", "The rms width of each beam, to go with --sqrt-s");
        recorded #[serde(skip_serializing_if = "Option::is_none")] sigma_x: Option<f64>, must be_equal;
    }
    /// The rms height of each beam, to go with [`Self::sqrt_s`].
    sigma_y(f64): Option<f64> {
        text: limits::BEAM_SIZE, flag(RUNS_AND_PAIRS, "The beams", "S", "The rms height of each beam, to go with --sqrt-s");
        recorded #[serde(skip_serializing_if = "Option::is_none")] sigma_y: Option<f64>, must be_equal;
    }
    /// Gives the events the columns `impact_x` and `impact_y`.
    impact_parameter(bool): Option<bool> {
        text: Switch, flag(RUNS, "Events and files", "", "Add impact_x and impact_y: from the radiating particle to the spectator, in m");
        refused_by: ["scatter"];
        recorded #[serde(default, skip_serializing_if = "is_default")] impact_parameter: bool;
    }
    /// For [`lifetime`](crate::lifetime()): the momentum acceptance, in place of the machine's.
    acceptance(f64): Option<f64> {
        text: limits::ACCEPTANCE,
            flag(&["lifetime"], "", "A", "The momentum acceptance, such as 1.3% [default: the machine's]");
        recorded #[serde(skip_serializing_if = "Option::is_none")] acceptance: Option<f64>;
    }
    /// Adds a cut, such as `photon_angle<1mrad` or `abs(photon_x(100m))<2cm or photon_energy>1`. All cuts must hold.
    cut(&str): Vec<String> {
        text: Repeated, flag(RUNS, "", "EXPR",
            "Keep only the events that pass, as in 'photon_angle<1mrad'; repeatable. bbbrem observables lists the names");
        refused_by: ["lifetime", "scatter"];
        recorded cuts: Vec<String>, must cut_alike;
    }
    filter: Vec<Filter> {
        refused_by: ["lifetime", "scatter"];
        recorded
            /// The number of closures that cut too, which no record can repeat.
            #[serde(default, skip_serializing_if = "is_default")] filters: u64, must be_equal;
    }
    /// Adds a histogram, as `NAME:BINS:LO:HI` or `NAME:BINS:LO:HI:log`. The name may be an expression, and two axes
    /// with a comma between them make a [`Map`](crate::Map). `LABEL=` before a name labels its axis.
    hist(&str): Vec<String> {
        text: Repeated,
            flag(RUNS, "", "NAME:BINS:LO:HI", "Fill a histogram of an observable; add :log for logarithmic bins, or start with LABEL=; two with a comma make a map; repeatable");
        refused_by: ["lifetime", "scatter"];
        recorded histograms: Vec<String>, must bin_alike;
    }
    /// What the total, the histograms and the maps are in, and what a precision applies to. The default is the cross section.
    measure(Measure): Option<Measure> {
        text: Choice, flag(RUNS, "", "WHAT",
            "What the total, the histograms and the plots are in: cross-section, rate, photon-power or radiator-power [default: cross-section]");
        refused_by: ["lifetime", "scatter"];
        recorded #[serde(default, skip_serializing_if = "is_default")] measure: Measure, must have_the_same_power;
    }
    /// Whether the sampler adapts to the cuts. It does by default; turn it off as a cross-check.
    adapt(bool): Option<bool> {
        recorded
            /// Present only if it was turned off.
            #[serde(skip_serializing_if = "Option::is_none")] adapt: Option<bool>, must be_equal;
    }
    /// Whether events are weighted. By default they are not.
    weighted(bool): Option<bool> {
        text: Switch,
            flag(&["generate"], "Events and files", "", "Make weighted events. Either way, the mean weight is the cross section in mb");
        refused_by: ["scatter"];
        recorded
            /// Present for a run of events.
            #[serde(skip_serializing_if = "Option::is_none")] weighted: Option<bool>, must be_equal;
    }
    events: () {
        recorded
            /// Present for a run of events.
            #[serde(skip_serializing_if = "Option::is_none")] events: Option<u64>;
    }
    crossings: () {
        recorded
            /// Present for a run of bunch crossings.
            #[serde(skip_serializing_if = "Option::is_none")] crossings: Option<u64>;
    }
    precision: () {
        recorded
            /// Present for one integration.
            #[serde(skip_serializing_if = "Option::is_none")] precision: Option<f64>;
    }
    /// By default a seed is drawn, and reported in the summary.
    seed(u64): Option<u64> {
        text: 0..=u64::MAX, flag(MODERN, "", "N", "The seed of the random numbers [default: drawn, and reported]");
        recorded
            /// A merged summary has [`Summary::seeds`](crate::Summary::seeds) instead.
            #[serde(skip_serializing_if = "Option::is_none")] seed: Option<u64>;
    }
    /// Resumes a seed's events at a place that [`Generator::next_candidate`](crate::Generator::next_candidate) gave.
    first_candidate(u64): Option<u64> {
        text: 0..=limits::MAX_EVENTS;
        recorded #[serde(default, skip_serializing_if = "is_default")] first_candidate: u64;
    }
    /// The same for a seed's crossings, from [`Generator::next_crossing`](crate::Generator::next_crossing).
    first_crossing(u64): Option<u64> {
        text: 0..=limits::MAX_EVENTS;
        recorded #[serde(default, skip_serializing_if = "is_default")] first_crossing: u64;
    }
    /// The default is all cores. No result depends on it.
    threads(usize): Option<usize> {
        text: 1..=limits::MAX_THREADS, flag(MODERN, "The run", "N", "The number of threads; no result depends on it [default: all cores]");
    }
    /// Forces `portable`, `avx2`, `avx512` or `neon`, as `BBBREM_SIMD` does. No result depends on it.
    simd(&str): Option<String> {}
    watcher: Option<Watcher> {}
}
