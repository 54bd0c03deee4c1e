//! Random cuts, machines and radiators, against identities that need no reference, and against plain counting.
//!
//! `BBBREM_CASES=0..200 cargo test --release -p bbbrem identities -- --nocapture` runs more cases.

use std::ops::ControlFlow;

use bbbrem::{Error, Generator, Machine, Radiator, Settings, Stage, Summary, Target};

use crate::dice::{Dice, cases};
use crate::support::*;

const PRECISION: f64 = 5e-3;
/// With 31 degrees of freedom, one honest comparison in 45,000 differs by more errors.
const ERRORS: f64 = 5.0;
/// A run is given up after this many points.
const MOST_POINTS: u64 = 1 << 25;
/// Fewer pulls have no width worth testing.
const LEAST_PULLS: usize = 3;
/// Plain counting would take too long for less.
const LEAST_COUNTED_MB: f64 = 0.02;

impl Dice {
    /// An observable, and a value of it from the bulk to far down a tail.
    fn limit(&mut self, energy: f64, has_machine: bool) -> (String, f64) {
        let (lepton, particle) = (self.pick(&["electron", "positron"]), self.pick(&["photon", "electron", "positron"]));
        match (self.uniform() * if has_machine { 11.0 } else { 9.0 }) as u32 {
            0 | 1 => (format!("{particle}_angle"), self.between(2e-5 / energy, 1.0)),
            2 => ("photon_theta".into(), self.between(0.1, 3.0)),
            3 => (format!("{particle}_pt"), self.between(1e-5, 0.2 * energy)),
            4 => ("photon_energy".into(), energy * self.between(0.03, 0.95)),
            5 => (format!("{lepton}_energy"), energy * (1.0 - self.between(0.03, 0.98))),
            6 => ("momentum_transfer".into(), self.between(1e-9, 0.2 * energy)),
            7 => (format!("{particle}_phi"), 6.0 * self.uniform() - 3.0),
            8 => (format!("{particle}_py"), self.pick(&[-1.0, 1.0]) * self.between(1e-5, 0.05 * energy)),
            _ => (format!("{lepton}_delta"), self.pick(&[-1.0, -1.0, 0.5]) * self.between(5e-4, 8e-3)),
        }
    }

    /// A wide photon between two leptons in the beam pipe. Near the most that those can balance, it breaks into islands.
    fn single_photon(&mut self, energy: f64) -> Vec<String> {
        let (angle, theta) = (self.between(0.01, 0.2), self.between(0.2, 0.7));
        let least_energy = (self.between(0.3, 1.7) * angle * energy / theta.sin()).clamp(0.02 * energy, 0.6 * energy);
        let mut cuts = vec![
            format!("{theta}<photon_theta<{}", std::f64::consts::PI - theta),
            format!("electron_angle<{angle}"),
            format!("positron_angle<{angle}"),
            format!("photon_energy>{least_energy}"),
        ];
        cuts.rotate_left(self.pick(&[0, 1, 2, 3]));
        cuts
    }

    fn cut(&mut self, energy: f64, has_machine: bool) -> String {
        let (name, value) = self.limit(energy, has_machine);
        match self.pick(&["<", ">", ">", "window"]) {
            "window" => format!("{value:e}<{name}<{:e}", value + value.abs() * self.between(1e-4, 1.0)),
            sign => format!("{name}{sign}{value:e}"),
        }
    }

    /// A comparison, or an aperture on or off the axis.
    fn comparison(&mut self, energy: f64, has_machine: bool) -> String {
        let (lepton, particle) = (self.pick(&["electron", "positron"]), self.pick(&["photon", "electron", "positron"]));
        let (angle, sign) = (self.between(1e-4 / energy, 0.3), self.pick(&["<", ">", ">"]));
        let (centre, size) = (self.pick(&[0.0, 10.0, -10.0]) * angle, self.between(0.2, 10.0) * angle);
        match (self.uniform() * 9.0) as u32 {
            0 => format!("abs({particle}_x(10m)-{centre:e})<{size:e} and abs({particle}_y(10m))<{size:e}"),
            1 => format!("hypot({particle}_x(10m)-{centre:e},{particle}_y(10m)){sign}{size:e}"),
            2 => format!("angle({lepton},photon){sign}{angle:e}"),
            3 => format!("mass({lepton},photon){sign}{:e}", self.between(6e-4, energy)),
            4 => format!("abs({particle}_eta)<{}", self.between(0.5, 10.0)),
            5 => format!("max(photon_pt,{lepton}_pt)/photon_energy{sign}{angle:e}"),
            6 => format!("{particle}_xp-{particle}_yp>{angle:e}"),
            _ => self.cut(energy, has_machine),
        }
    }

    fn condition(&mut self, energy: f64, has_machine: bool) -> String {
        let [a, b, c] = [(); 3].map(|()| self.comparison(energy, has_machine));
        self.pick(&[a.clone(), format!("{a} or {b}"), format!("{a} and not ({b})"), format!("({a} or {b}) and {c}")])
    }

    /// The beams' name, their settings, and the lower energy.
    fn beams(&mut self) -> (&'static str, Settings, f64) {
        let (name, energy) = self.pick(&[
            ("1.02", 0.51),
            ("10.58", 5.29),
            ("91.2", 45.6),
            ("3000", 1500.0),
            ("dafne", 0.51),
            ("superkekb", 4.0),
            ("fcc-ee-z", 45.6),
        ]);
        // Its own dice leave the other choices as they are.
        let keys = Dice { case: self.case, rolls: 5000 }.pick(&[
            "",
            "beam_beam=true",
            "beam_beam=true hourglass=true crab_waist=1",
        ]);
        (name, name.parse().map_or_else(|_| changed(name, keys), ideal), energy)
    }
}

/// A value and its error, unless the run has the note `unreliable_error` or was given up.
type Estimate = Option<(f64, f64)>;

#[derive(Debug, Default)]
struct Tally {
    runs: u32,
    empty: u32,
    with_notes: u32,
    given_up: u32,
    identities: u32,
    broken: Vec<String>,
    against_counting: Pulls,
    of_identities: Pulls,
}

#[derive(Default)]
struct Pulls(Vec<f64>);

impl Pulls {
    fn rms(&self) -> f64 {
        (self.0.iter().map(|pull| pull * pull).sum::<f64>() / self.0.len().max(1) as f64).sqrt()
    }
}

impl std::fmt::Debug for Pulls {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} pulls, with the rms {:.2}", self.0.len(), self.rms())
    }
}

impl Tally {
    fn run(&mut self, settings: &Settings) -> Result<Summary, Estimate> {
        let watched = settings.clone().seed(self.runs.into()).on_progress(|progress| {
            let is_hopeless = progress.stage == Stage::Integration && progress.done > MOST_POINTS;
            if is_hopeless { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.runs += 1;
        let (count, estimate) = match Generator::new(&watched).unwrap().integrate(PRECISION) {
            Ok(summary) if summary.notes.iter().all(|note| note.code != "unreliable_error") => return Ok(summary),
            Ok(summary) => {
                println!("    {:?}: {}", summary.settings.cuts, summary.notes.last().unwrap());
                (&mut self.with_notes, None)
            }
            Err(Error::NothingPasses { .. }) => (&mut self.empty, Some((0.0, 0.0))),
            Err(Error::Interrupted) => {
                println!("    given up: {settings:?}");
                (&mut self.given_up, None)
            }
            Err(error) => panic!("{settings:?}: {error}"),
        };
        *count += 1;
        Err(estimate)
    }

    fn sigma(&mut self, settings: &Settings) -> Estimate {
        self.run(settings).map_or_else(
            |estimate| estimate,
            |summary| Some((summary.cross_section.value_mb, summary.cross_section.error_mb)),
        )
    }

    /// `holds` gets how many errors the parts' sum lies above the whole.
    fn check(&mut self, what: &str, whole: Estimate, parts: &[Estimate], holds: fn(f64) -> bool) {
        let (Some(whole), Some(parts)) = (whole, parts.iter().copied().collect::<Option<Vec<_>>>()) else { return };
        let error = parts.iter().fold(whole.1, |error, part| error.hypot(part.1));
        let pull = (parts.iter().map(|part| part.0).sum::<f64>() - whole.0) / error.max(f64::MIN_POSITIVE);
        self.identities += 1;
        if what.ends_with("counting") {
            self.against_counting.0.push(pull);
        } else if error > 0.0 && !holds(-f64::INFINITY) {
            self.of_identities.0.push(pull);
        }
        if !holds(pull) {
            self.broken.push(format!("{what}: {whole:?} against {parts:?}"));
            println!("    BROKEN {}", self.broken.last().unwrap());
        }
    }

    /// Holds a result against the plain sampler's, where enough of its points pass to be counted.
    fn count(&mut self, label: &str, settings: &Settings, adapted: Estimate) {
        let Some((value, _)) = adapted.filter(|adapted| adapted.0 > LEAST_COUNTED_MB) else { return };
        // About half a million points, for a total of 300 mb.
        let precision = (300.0 / (value * 5e5)).sqrt().min(0.05);
        let plain = sigma(&settings.clone().adapt(false).seed(u64::from(self.runs) << 8), precision);
        let counted = Some((plain.value_mb, plain.error_mb));
        self.check(&format!("{label}, counting"), counted, &[adapted], |pull| pull.abs() < ERRORS);
    }

    fn case(&mut self, case: u32) {
        let mut dice = Dice { case, rolls: 0 };
        let (beams, uncut, energy) = dice.beams();
        let has_machine = Machine::preset(beams).is_ok();
        let radiator = dice.pick(&[Radiator::Electron, Radiator::Positron, Radiator::Both]);
        let (cuts, (name, limit)) = match case % 5 {
            4 => (dice.single_photon(energy), ("photon_theta".into(), dice.between(0.8, 2.3))),
            _ => {
                let count = dice.pick(&[0, 1, 1, 2, 2, 3]);
                ((0..count).map(|_| dice.cut(energy, has_machine)).collect(), dice.limit(energy, has_machine))
            }
        };
        let label = format!("case {case}: {beams}, {radiator}, {cuts:?}, {name} at {limit:e}");
        println!("{label}");

        let settings = cuts.iter().fold(uncut.radiator(radiator), |settings, cut| settings.cut(cut));
        let whole = self.sigma(&settings);
        let equal = |pull: f64| pull.abs() < ERRORS;
        let parts = ["<", ">"].map(|sign| {
            let settings = settings.clone().cut(&format!("{name}{sign}{limit:e}"));
            let part = self.sigma(&settings);
            self.count(&format!("{label}, {sign}"), &settings, part);
            part
        });
        self.check(&format!("{label}, complement"), whole, &parts, equal);
        for part in parts {
            self.check(&format!("{label}, tighter"), whole, &[part], |pull| pull < ERRORS);
        }
        if whole.is_none_or(|whole| whole.0 == 0.0) {
            return;
        }
        if radiator == Radiator::Both {
            let beams =
                [Radiator::Electron, Radiator::Positron].map(|beam| self.sigma(&settings.clone().radiator(beam)));
            self.check(&format!("{label}, beams"), whole, &beams, equal);
        }

        let scale = if limit > 0.0 { ":log" } else { "" };
        let hist = format!("{name}:8:{:e}:{:e}{scale}", limit - 0.7 * limit.abs(), limit + 2.0 * limit.abs());
        if let Ok(summary) = self.run(&settings.clone().hist(&hist)) {
            let (found, bin) = (&summary.histograms[&name], (8.0 * dice.uniform()) as usize);
            let alone = self.sigma(&settings.clone().cut(&format!(
                "{:e}<={name}<{:e}",
                found.edges[bin],
                found.edges[bin + 1]
            )));
            self.check(
                &format!("{label}, bin {bin} of {hist}"),
                alone,
                &[Some((found.values_mb[bin], found.errors_mb[bin]))],
                equal,
            );
            let total = Some((summary.cross_section.value_mb, summary.cross_section.error_mb));
            self.check(&format!("{label}, total with {hist}"), whole, &[total], equal);
        }
    }

    /// σ(a or b) + σ(a and b) = σ(a) + σ(b), and σ(a) = σ(a and b) + σ(a and not b).
    fn logical_case(&mut self, case: u32) {
        let mut dice = Dice { case, rolls: 1000 };
        let (beams, uncut, energy) = dice.beams();
        let radiator = dice.pick(&[Radiator::Electron, Radiator::Positron, Radiator::Both]);
        let a = dice.condition(energy, Machine::preset(beams).is_ok());
        let b = dice.comparison(energy, Machine::preset(beams).is_ok());
        self.logical_identities(&format!("case {case}: {beams}, {radiator}"), &uncut.radiator(radiator), [a, b]);
    }

    fn logical_identities(&mut self, label: &str, uncut: &Settings, [a, b]: [String; 2]) {
        let label = format!("{label}, a = '{a}', b = '{b}'");
        println!("{label}");

        let cuts = [format!("{a} or {b}"), format!("({a}) and {b}"), format!("({a}) and not ({b})"), a, b];
        let [either, both, only_a, a, b] = cuts.map(|cut| self.sigma(&uncut.clone().cut(&cut)));
        let equal = |pull: f64| pull.abs() < ERRORS;
        self.check(&format!("{label}, or"), either, &[a, b, both.map(|(value, error)| (-value, error))], equal);
        self.check(&format!("{label}, not"), a, &[both, only_a], equal);
    }

    /// One or two apertures, which are steered into, against the same ones in a form that is not.
    fn aperture_case(&mut self, case: u32) {
        let mut dice = Dice { case, rolls: 3000 };
        let (name, keys, divergence) = dice.pick(&[
            ("fcc-ee-z", "", 7e-5),
            ("fcc-ee-z", "hourglass=true crab_waist=1", 7e-5),
            ("fcc-ee-z", "beam_beam=true", 7e-5),
            ("fcc-ee-z", "gas.composition=CO gas.start=-5 gas.end=5", 7e-5),
            ("superkekb", "", 3e-4),
            ("superkekb", "beam_beam=true hourglass=true", 3e-4),
            ("eic-18x275", "", 2e-4),
            ("dafne", "", 1e-3),
        ]);
        let uncut = match changed(name, keys) {
            uncut if keys.starts_with("gas") => uncut.target(Target::Gas),
            uncut if name.starts_with("eic") => uncut,
            uncut => uncut.radiator(dice.pick(&[Radiator::Electron, Radiator::Positron, Radiator::Both])),
        };
        let (particle, count) = (dice.pick(&["photon", "photon", "electron"]), dice.pick(&[1, 1, 2]));
        // Soft leptons in a strong field take minutes to track.
        let particle = if name == "fcc-ee-z" || keys.contains("beam_beam") { "photon" } else { particle };
        let mut aperture = |_| {
            let [x, y] = [(); 2].map(|()| dice.pick(&[0.0, 20.0, -20.0]) * divergence * dice.between(0.3, 20.0));
            let [a, b] = [(); 2].map(|()| 20.0 * divergence * dice.between(0.01, 3.0));
            dice.pick(&[format!("abs(X-{x:e})<{a:e} and abs(Y-{y:e})<{b:e}"), format!("hypot(X-{x:e},Y-{y:e})<{a:e}")])
        };
        let apertures = Vec::from_iter((0..count).map(&mut aperture)).join(" or ");
        let other = dice.pick(&["t<0", "t<0", "photon_fraction>0.5", "momentum_transfer>1MeV"]);
        let label = format!("case {case}: {name} {keys}, {particle}, '{apertures}', {other}");
        println!("{label}");

        let [steered, searched] = [["", ""], ["min(", ",1km)"]].map(|[before, after]| {
            let place = |axis| format!("{before}{particle}_{axis}(20m){after}");
            uncut.clone().cut(&apertures.replace('X', &place('x')).replace('Y', &place('y'))).cut(other)
        });
        let (found, expected) = (self.sigma(&steered), self.sigma(&searched));
        self.check(&label, expected, &[found], |pull| pull.abs() < ERRORS);
        if !keys.starts_with("gas") {
            self.count(&label, &steered, found);
        }
    }

    /// The same two identities on a mixture of gases along a profile, where the spectator is the `target`.
    fn gas_case(&mut self, case: u32) {
        let mut dice = Dice { case, rolls: 2000 };
        let (name, energy) = dice.pick(&[("dafne", 0.51), ("superkekb", 7.0), ("fcc-ee-z", 45.6)]);
        let heavy = dice.pick(&["CO", "Ar", "Xe"]);
        let profile = format!("gas.profile=s [m], H2 [Pa], {heavy} [Pa]\n-5, 1e-7, 0\n0, 3e-7, 1e-8\n4, 0, 2e-9");
        let uncut =
            Settings::new().machine(Machine::preset(name).unwrap().with(&[profile]).unwrap()).target(Target::Gas);
        let [a, b] = [dice.condition(energy, false), dice.comparison(energy, false)]
            .map(|cut| cut.replace("positron", "target"));
        self.logical_identities(&format!("case {case}: {name} on {heavy}"), &uncut, [a, b]);
    }
}

/// `counts` says whether the cases are also held against plain counting.
fn check_cases(default: &str, case: fn(&mut Tally, u32), counts: bool) {
    let mut tally = Tally::default();
    cases(default).for_each(|number| case(&mut tally, number));
    println!("{tally:#?}");
    assert!(tally.broken.is_empty(), "{:#?}", tally.broken);
    // Three and a half standard deviations above the width of honest pulls.
    for pulls in [&tally.of_identities].into_iter().chain(counts.then_some(&tally.against_counting)) {
        assert!(pulls.0.len() >= LEAST_PULLS, "{tally:?}");
        assert!(pulls.rms() < 1.03 + 2.5 / (pulls.0.len() as f64).sqrt(), "{tally:?}");
    }
    // Notes and refusals must not be what makes it pass.
    assert!(10 * (tally.with_notes + tally.given_up) < tally.runs && 2 * tally.empty < tally.runs, "{tally:?}");
}

#[test]
fn one_case_for_a_quick_look() {
    let mut tally = Tally::default();
    tally.case(3);
    assert!(tally.broken.is_empty() && tally.runs > tally.with_notes + tally.given_up + tally.empty, "{tally:#?}");
}

#[test]
fn identities_hold_under_random_cuts() {
    check_cases("2..8", Tally::case, true);
}

#[test]
fn identities_hold_under_random_expressions() {
    check_cases("0..4", Tally::logical_case, false);
}

#[test]
fn identities_hold_on_gas() {
    check_cases("0..4", Tally::gas_case, false);
}

#[test]
fn steering_into_apertures_changes_no_cross_section() {
    check_cases("9..16", Tally::aperture_case, true);
}
