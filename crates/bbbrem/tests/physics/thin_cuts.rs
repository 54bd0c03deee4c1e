//! Apertures and windows from wide to a ten-thousandth of the spot, against counts of uncut events.
//!
//! A cut may be far too thin to count in. But its cross section is its size times the density about it, and that can be
//! counted. `BBBREM_CASES=0..200 cargo test --release -p bbbrem thin_cuts_hold -- --nocapture` runs more cases.

use bbbrem::{Events, Generator, Radiator, Settings, Summary, Target};

use crate::dice::{Dice, cases};
use crate::support::*;

const GAS: &str = "gas.composition=H2:0.9,CO:0.1 gas.start=-3m gas.end=2m";
const REAL: &str = "hourglass=true crab_waist=1";

fn has_doubt(summary: &Summary) -> bool {
    summary.notes.iter().any(|note| ["unreliable_error", "unconverged_tracks"].contains(&&*note.code))
}

/// The name of a run with full bunches, its settings, and the observables of an aperture or of a window.
fn set_up(dice: &mut Dice) -> (String, Settings, Vec<String>) {
    let name = dice.pick(&["fcc-ee-z", "fcc-ee-tt", "superkekb", "dafne", "eic-18x275", "eic-au-18x110"]);
    let is_eic = name.starts_with("eic");
    let (kind, shape) =
        (dice.pick(&["beam_beam=true", "beam_beam=true", "", GAS]), dice.pick(&["", "hourglass=true", REAL]));
    let radiator = if is_eic { Radiator::Electron } else { dice.pick(&[Radiator::Electron, Radiator::Positron]) };
    let keys = format!("{kind} {}", if is_eic { "" } else { shape });
    let settings = changed(name, &keys).radiator(radiator).target(if kind == GAS { Target::Gas } else { Target::Beam });
    let (particle, distance) = (dice.pick(&["photon".into(), radiator.to_string()]), dice.between(1.0, 300.0));
    let observables = dice.pick(&[
        vec![format!("{particle}_x({distance:.1}m)"), format!("{particle}_y({distance:.1}m)")],
        vec![format!("{particle}_x({distance:.1}m)"), format!("{particle}_y({distance:.1}m)")],
        vec![format!("{particle}_xp"), format!("{particle}_yp")],
        vec![format!("{particle}_y({distance:.1}m)")],
        vec![format!("{particle}_angle")],
        vec![format!("{radiator}_energy")],
    ]);
    (format!("{name} {keys}, {radiator}"), settings, observables)
}

/// A random range of an observable. Each event's weight is multiplied by its part in the share that would pass it.
fn range(dice: &mut Dice, name: &str, uncut: &Events, thinness: Option<f64>, weights: &mut [f64]) -> String {
    let values = uncut.observable(name).unwrap();
    let mut sorted = Vec::from_iter(values.iter().copied().filter(|value| value.is_finite()));
    sorted.sort_by(f64::total_cmp);
    let (middle, reach) = match thinness {
        Some(_) => (0.2 + 0.5 * dice.uniform(), 0.06),
        None => (0.45 + 0.1 * dice.uniform(), 0.2 + 0.24 * dice.uniform()),
    };
    let [lo, hi] = [middle - reach, middle + reach].map(|share| sorted[(share * sorted.len() as f64) as usize]);
    let (centre, half) = (0.5 * (lo + hi), 0.5 * (hi - lo));
    for (weight, value) in weights.iter_mut().zip(values) {
        let t = (value - centre) / half;
        // This kernel gives the density at the centre, whatever its slope and its curvature.
        let part = thinness.map_or(1.0, |factor| factor * 0.75 * (3.0 - 5.0 * t * t));
        *weight *= if t.abs() < 1.0 { part } else { 0.0 };
    }
    let half = half * thinness.unwrap_or(1.0);
    format!("{:e}<{name}<{:e}", centre - half, centre + half)
}

#[test]
fn thin_cuts_hold_against_the_density_of_uncut_events() {
    let (mut pulls, mut wrong, mut doubted) = (Vec::new(), Vec::new(), 0);
    for case in cases("0..24") {
        let mut dice = Dice { case, rolls: 4000 };
        let (label, settings, observables) = set_up(&mut dice);
        let uncut = events(&settings.clone().seed(case.into()), 600_000);
        let mut weights = uncut.column("weight").unwrap().to_vec();
        let is_thin =
            if observables.len() == 1 { [true; 2] } else { dice.pick(&[[true, false], [false, true], [true; 2]]) };
        let thinnest = if observables.len() == 2 && is_thin == [true; 2] { 3e-3 } else { 3e-4 };
        let mut cuts = Vec::new();
        for (name, is_thin) in observables.iter().zip(is_thin) {
            let thinness = is_thin.then(|| dice.between(thinnest, 0.3));
            cuts.push(range(&mut dice, name, &uncut, thinness, &mut weights));
        }
        let (counted, spread) = (mean(&weights), spread(&weights) / (weights.len() as f64).sqrt());
        let found = summary(&settings.cut(&cuts.join(" and ")), 1e-2);
        let (miss, error) = (found.cross_section.value_mb - counted, found.cross_section.error_mb.hypot(spread));
        let line = format!("case {case}: {label}, {cuts:?}: {} for {counted:.4e} ± {spread:.0e}", found.cross_section);
        println!("{line}{}", if has_doubt(&found) { ", in doubt" } else { "" });
        if has_doubt(&found) {
            doubted += 1;
        } else if miss.abs() > 4.5 * error {
            wrong.push(line);
        } else {
            pulls.push(miss / error);
        }
    }
    println!(
        "{} right, with pulls of the width {:.2}; {} wrong; {doubted} in doubt",
        pulls.len(),
        spread(&pulls),
        wrong.len()
    );
    assert!(wrong.is_empty() && 10 * doubted < pulls.len(), "{wrong:#?}");
    assert_normal(&pulls);
}

/// In each of these, one place follows from both slopes. The values and their errors are from counts of uncut events.
#[test]
fn apertures_that_are_askew_or_bent_have_their_counted_values() {
    let (fcc, kek) = (changed("fcc-ee-z", "beam_beam=true"), changed("superkekb", "beam_beam=true"));
    let kek_on_gas =
        changed("superkekb", &format!("gas.composition=CO gas.start=-2m gas.end=2m {REAL}")).target(Target::Gas);
    let fcc_on_gas = changed("fcc-ee-z", &format!("{GAS} {REAL}")).target(Target::Gas).radiator(Radiator::Positron);
    // The channels of this one once drew slopes so far out that their density overflowed.
    let dafne =
        "-0.3578090603302<electron_x(261m)<0.2509825109056 and -0.08300058546111<electron_y(261m)<-0.08033768706891";
    for (settings, cut, precision, counted, error) in [
        (&fcc, "abs(photon_x(100m))<1um and abs(photon_y(100m))<5cm", 1e-3, 0.01055, 5e-5),
        (&fcc, "abs(photon_x(100m))<25um and abs(photon_y(100m))<5cm", 1e-2, 0.264, 1e-3),
        (&kek, "abs(electron_xp)<25urad and abs(electron_yp)<25urad", 3e-3, 0.684, 3e-3),
        (&kek_on_gas, "abs(photon_y(10m))<5um and abs(photon_x(10m))<5cm", 1e-2, 11.30, 0.07),
        (&fcc_on_gas, "-0.1447mm<photon_x(1.62m)<0.1481mm and 45.340um<photon_y(1.62m)<45.436um", 1e-2, 0.211, 1e-3),
        (&changed("dafne", &format!("beam_beam=true {REAL}")), dafne, 1e-2, 0.791, 3e-3),
    ] {
        let found = summary(&settings.clone().cut(cut), precision);
        let sigma = found.cross_section;
        assert!((sigma.value_mb - counted).abs() < 3.0 * sigma.error_mb.hypot(error), "{cut}: {sigma}");
        assert!(found.notes.is_empty() && found.integration.points <= 1 << 20, "{cut}: {found:?}");
    }
}

#[test]
fn events_fill_a_thin_slit_evenly() {
    let slit = changed("fcc-ee-z", "beam_beam=true").cut("abs(photon_x(100m))<0.1um and abs(photon_y(100m))<1mm");
    let found = Generator::new(&slit).unwrap().events(10_000).unwrap();
    assert_close(found.summary().unwrap().cross_section.value_mb, 1.26e-4, 0.01);
    // The spot is 6 mm high, which lowers the rms of an even distribution by 0.2 %.
    assert_close(spread(&found.observable("photon_y(100m)").unwrap()), 1e-3 / 3f64.sqrt(), 0.02);
}
