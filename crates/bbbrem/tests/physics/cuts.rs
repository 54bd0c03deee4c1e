use std::f64::consts::PI;

use bbbrem::{ELECTRON_MASS, Error, Generator, Observable, Radiator, Settings};

use crate::support::*;

fn with_cuts(sqrt_s: f64, cuts: &[&str]) -> Settings {
    cuts.iter().fold(ideal(sqrt_s), |settings, cut| settings.cut(cut))
}

/// The cross section in mb for √τ above `least`, at infinite energy and κ = 0.01: Rutherford's
/// 4πα²/τ² times the probability to radiate, with ξ = sinh ψ = √τ/2m.
fn large_transfer_closed_form(least: f64) -> f64 {
    let (alpha, kappa) = (1.0 / 137.035_999_177_f64, 0.01_f64);
    let flat = -kappa.ln() - (1.0 - kappa); // ∫ (1 − x)/x dx
    let full = 2.0 * flat + 0.5 * (1.0 - kappa * kappa); // ∫ (1 + (1 − x)²)/x dx
    let term = |step: i32| {
        let tau = least * least * (1e-3 * (f64::from(step) + 0.5)).exp();
        let xi = tau.sqrt() / (2.0 * ELECTRON_MASS);
        let probability = 2.0 * alpha / PI * ((flat + xi * xi * full) * xi.asinh() / (xi * xi.hypot(1.0)) - flat);
        1e-3 * 4.0 * PI * alpha * alpha / tau * probability
    };
    0.389_379_372_171_9 * (0..30_000).map(term).sum::<f64>()
}

#[test]
fn large_transfers_match_their_closed_form() {
    assert_close(
        sigma(&with_cuts(1e5, &["momentum_transfer>1GeV"]), 1e-5).value_mb,
        large_transfer_closed_form(1.0),
        4e-5,
    );
    assert_close(sigma(&with_cuts(1e5, &["t<-1e-6"]), 1e-5).value_mb, large_transfer_closed_form(1e-3), 4e-5);
    // At 91.2 GeV the closed form lacks terms in (τ/s) ln(s/τ), which is 1e-3.
    assert_close(
        sigma(&with_cuts(91.2, &["momentum_transfer>1GeV"]), 1e-4).value_mb,
        large_transfer_closed_form(1.0),
        4e-3,
    );
}

#[test]
fn tight_cuts_give_their_known_values_and_few_overweight_events() {
    for (sqrt_s, cuts) in [
        (91.2, &["photon_angle<10urad", "photon_energy>10GeV"][..]),
        (91.2, &["photon_angle>1mrad"]),
        (1.02, &["electron_angle<5mrad", "0.25GeV<electron_energy<0.45GeV"]),
        (10.58, &["positron_angle>0.3rad"]),
        (91.2, &["momentum_transfer>1GeV"]),
    ] {
        let (expected, error) = reference("cuts", &format!("{sqrt_s}, {}", cuts.join(" and ")));
        let mut generator = Generator::new(&with_cuts(sqrt_s, cuts)).unwrap();
        let result = generator.cross_section(3e-4).unwrap();
        assert!((result.value_mb - expected).abs() < 3.5 * result.error_mb.hypot(error), "{cuts:?}: {result}");
        let sample = generator.events(100_000).unwrap().summary().unwrap().sample;
        assert!(sample.overweight_share < 1e-3 && sample.candidates < 30_000_000, "{cuts:?}: {sample:?}");
    }
}

#[test]
fn a_cut_and_its_complement_add_up() {
    let both = preset("superkekb").radiator(Radiator::Both);
    for (settings, name, limit) in [
        (ideal(1.02), "photon_angle", "2mrad"),
        (ideal(91.2), "photon_energy", "10"),
        (ideal(91.2), "t", "-1e-20"),
        (both.clone(), "photon_fraction", "0.3"),
        (both.clone(), "photon_energy", "3.9"),
        (both, "positron_delta", "-2%"),
    ] {
        let [below, above] = ["<", ">"].map(|sign| sigma(&settings.clone().cut(&format!("{name}{sign}{limit}")), 1e-4));
        let total = sigma(&settings, 1e-5);
        let error = below.error_mb.hypot(above.error_mb).hypot(total.error_mb);
        assert!(
            (below.value_mb + above.value_mb - total.value_mb).abs() < 4.0 * error,
            "{name}: {below} + {above}, not {total}"
        );
    }
}

#[test]
fn adapting_changes_no_distribution() {
    let settings =
        with_cuts(1.02, &["photon_angle>2mrad", "photon_energy<0.3"]).hist("electron_angle:60:1e-5:0.01:log");
    let summary = |settings: &Settings| events(settings, 300_000).summary().unwrap().clone();
    let (adapted, plain) = (summary(&settings), summary(&settings.clone().adapt(false).seed(2)));
    let (a, b) = (&adapted.histograms["electron_angle"], &plain.histograms["electron_angle"]);
    assert_normal(
        &(0..60)
            .map(|bin| (a.values_mb[bin] - b.values_mb[bin]) / a.errors_mb[bin].hypot(b.errors_mb[bin]))
            .collect::<Vec<_>>(),
    );
}

#[test]
fn a_ridge_across_the_beams_divergence_is_followed() {
    let candidates = |adapt| {
        events(&preset("fcc-ee-z").cut("photon_angle<1urad").adapt(adapt), 300).summary().unwrap().sample.candidates
    };
    assert!(30 * candidates(true) < candidates(false));
}

#[test]
fn a_closure_cuts_like_its_text() {
    let text = events(&with_cuts(91.2, &["electron_px>1MeV"]), 1000);
    let closure = events(&ideal(91.2).filter(|event| event.electron[0] > 1e-3), 1000);
    assert!(text.iter().eq(closure.iter()));
}

#[test]
fn every_observable_can_be_cut_on() {
    let settings = preset("superkekb").radiator(Radiator::Both).weighted(true).adapt(false);
    let all = events(&settings, 1001);
    for name in Observable::all().iter().map(Observable::name).filter(|&name| name != "weight") {
        let mut values = all.observable(name).unwrap();
        values.sort_by(f64::total_cmp);
        let passed = events(&settings.clone().cut(&format!("{name}>={:e}", values[700])), 301);
        let mut passed = passed.observable(name).unwrap();
        passed.sort_by(f64::total_cmp);
        assert!(passed == values[700..] || name == "radiator" && passed[0] == 11.0, "{name}");
    }
}

#[test]
fn observables_mean_what_they_say() {
    let events = events(&preset("superkekb").radiator(Radiator::Both), 2000);
    let column = |name: String| events.observable(&name).unwrap();
    for (particle, beam_energy) in [("photon", f64::NAN), ("electron", 7.0), ("positron", 4.0)] {
        let [x, y, z, angle, theta, phi, pt] =
            ["px", "py", "pz", "angle", "theta", "phi", "pt"].map(|part| column(format!("{particle}_{part}")));
        for (row, event) in events.iter().enumerate() {
            let is_forward = particle == "electron" || particle == "photon" && event.radiator == 11;
            let size = pt[row].hypot(z[row]);
            let chord = [
                x[row] / size - 0.0415_f64.sin(),
                y[row] / size,
                z[row] / size - 0.0415_f64.cos() * if is_forward { 1.0 } else { -1.0 },
            ];
            assert!((angle[row] - 2.0 * (0.5 * chord[0].hypot(chord[1]).hypot(chord[2])).asin()).abs() < 1e-14);
            assert_close(pt[row], x[row].hypot(y[row]), 1e-15);
            assert_close(theta[row], pt[row].atan2(z[row]), 1e-15);
            assert_close(phi[row], y[row].atan2(x[row]), 1e-15);
        }
        if particle != "photon" {
            let nominal = (beam_energy * beam_energy - ELECTRON_MASS * ELECTRON_MASS).sqrt();
            assert_close(1.0 + column(format!("{particle}_delta"))[0], pt[0].hypot(z[0]) / nominal, 1e-14);
        }
    }
}

#[test]
fn angles_are_accurate_at_a_femtoradian_and_near_pi() {
    let events = events(&with_cuts(91.2, &["positron_angle<1e-15"]), 1000);
    let [angles, thetas] = ["positron_angle", "positron_theta"].map(|name| events.observable(name).unwrap());
    for ((event, angle), theta) in events.iter().zip(angles).zip(thetas) {
        assert_close(angle, event.positron[0].hypot(event.positron[1]) / -event.positron[2], 1e-15);
        assert!(angle < 1e-15 && (theta - (PI - angle)).abs() < 5e-16);
    }
}

#[test]
fn cuts_that_nothing_passes_are_named_with_a_limit() {
    for (cuts, culprit) in
        [(&["photon_energy>100GeV"][..], "photon_energy>100GeV"), (&["photon_angle<1", "photon_pz<0"], "photon_pz<0")]
    {
        let Err(Error::NothingPasses { cut, upper_limit_mb, .. }) =
            Generator::new(&with_cuts(91.2, cuts)).unwrap().events(1)
        else {
            panic!()
        };
        assert!(cut.contains(culprit) && upper_limit_mb > 0.0 && upper_limit_mb < 1e-3, "{cut}: {upper_limit_mb}");
    }
}

#[test]
fn a_coarse_cross_section_is_counted_and_a_fine_one_adapts() {
    let slit = preset("fcc-ee-z").cut("abs(photon_x(100m))<0.5mm");
    let (coarse, fine) = (sigma(&slit, 1e-2), sigma(&slit, 1e-3));
    assert_eq!(coarse, sigma(&slit.clone().adapt(false), 1e-2));
    assert!((coarse.value_mb - fine.value_mb).abs() < 3.5 * coarse.error_mb, "{coarse}, {fine}");
    let points = |settings: &Settings| summary(settings, 1e-3).integration.points;
    assert!(10 * points(&slit) < points(&slit.adapt(false)));
}
