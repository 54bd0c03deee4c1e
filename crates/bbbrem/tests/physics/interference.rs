//! The interference of the two beams, and the notes on what is left out.

use bbbrem::{Generator, Radiator, Scatterer, Settings, Summary};

use crate::support::*;

fn single_photon(settings: Settings, theta_deg: f64, least_energy: f64, lepton_angle: &str) -> Settings {
    let photon = format!("{theta_deg}deg<photon_theta<{}deg and photon_energy>{least_energy}", 180.0 - theta_deg);
    settings.radiator(Radiator::Both).cut(&photon).cut(&format!("max(electron_angle,positron_angle)<{lepton_angle}"))
}

fn codes(summary: &Summary) -> Vec<&str> {
    summary.notes.iter().map(|note| note.code.as_str()).collect()
}

#[test]
fn single_photons_have_their_cross_sections() {
    for (settings, name) in [
        (single_photon(ideal(94.0), 30.0, 1.5, "15mrad"), "94, 30 deg, 1.5 GeV"),
        (single_photon(ideal(10.58), 12.5, 0.5, "5deg"), "10.58, 12.5 deg, 0.5 GeV"),
    ] {
        let (plain, whole) = (summary(&settings, 2e-4), summary(&settings.interference(true), 2e-4));
        let expected = [name.into(), format!("{name}, interference")].map(|name| reference("single_photons", &name));
        let [without, with] = expected.map(|expected| expected.0);
        for (found, (expected, error)) in [plain.cross_section, whole.cross_section].into_iter().zip(expected) {
            // The reference is for one radiating beam.
            let tolerance = 3.5 * error.hypot(0.5 * found.error_mb);
            assert!(tolerance < 0.25 * (with - without), "{name}: this could not see the interference");
            assert!((0.5 * found.value_mb - expected).abs() < tolerance, "{name}: {found}, not 2 × {expected:e}");
        }
        assert_eq!((codes(&plain), codes(&whole)), (vec!["higher_orders", "interference"], vec!["higher_orders"]));
        let mut words = plain.notes[1].message.split(' ');
        let quoted: f64 = words.find_map(|word| word.parse().ok()).unwrap();
        assert_close(quoted, 100.0 * (with / without - 1.0), 0.25);
    }
}

#[test]
fn unweighted_events_of_a_machine_follow_the_factor() {
    // Interference favours leptons that recoil to the same side.
    let wide = single_photon(preset("dafne"), 50.0, 0.1, "0.5").cut("min(electron_angle,positron_angle)>0.1");
    let alignment = "electron_px*positron_px+electron_py*positron_py";
    let share = |settings: &Settings| {
        events(settings, 40_000).observable(alignment).unwrap().iter().filter(|&&value| value > 0.0).count() as f64
            / 4e4
    };
    let interfering = wide.clone().interference(true);
    let expected =
        sigma(&interfering.clone().cut(&format!("{alignment}>0")), 3e-3).value_mb / sigma(&interfering, 3e-3).value_mb;
    let error = (expected * (1.0 - expected) / 4e4).sqrt().hypot(4e-3 * expected);
    let (with, without) = (share(&interfering), share(&wide));
    assert!(
        (with - expected).abs() < 4.0 * error && (without - expected).abs() > 6.0 * error,
        "{with} {without} {expected}"
    );
}

#[test]
fn the_inclusive_cross_section_stays() {
    let both = ideal(91.2).radiator(Radiator::Both);
    let (plain, whole) = (summary(&both, 1e-6), summary(&both.interference(true), 1e-6));
    assert_close(whole.cross_section.value_mb, plain.cross_section.value_mb, 2e-6);
    assert!(whole.cross_section != plain.cross_section && whole.notes.is_empty() && whole.settings.interference);
    let refusal = bbbrem::merge(&[("a".into(), plain), ("b".into(), whole)]).unwrap_err();
    assert!(refusal.to_string().contains("interference"), "{refusal}");
}

#[test]
fn each_note_appears_where_it_should() {
    for (settings, expected) in [
        (preset("fcc-ee-z").cut("photon_angle<1mrad"), &[][..]),
        (preset("superkekb").cut("abs(photon_x(30m))<2cm and photon_energy>1"), &["beam_beam"]),
        (ideal(91.2).cut("momentum_transfer>10MeV"), &["higher_orders"]),
        (ideal(91.2).cut("momentum_transfer>3MeV"), &[]),
        (ideal(10.58).cut("positron_angle>0.3"), &["higher_orders", "annihilation", "interference"]),
        (ideal(91.2).cutoff(bbbrem::Cutoff::Hard).cutoff_t(0.01), &["higher_orders"]),
        (preset("eic-5x41").cut("momentum_transfer>1GeV"), &["higher_orders"]),
    ] {
        let mut generator = Generator::new(&settings).unwrap();
        assert_eq!(codes(&generator.integrate(1e-2).unwrap()), expected, "{settings:?}");
        assert_eq!(codes(&generator.preview(1).unwrap()), expected, "{settings:?}");
    }
}

#[test]
fn one_radiator_or_an_ion_is_refused() {
    for (settings, remedy) in [(ideal(91.2), "`radiator` to both"), (preset("eic-5x41"), "by the ion")] {
        let settings = settings.interference(true);
        for error in [Generator::new(&settings).unwrap_err(), Scatterer::new(&settings).unwrap_err()] {
            assert!(error.to_string().starts_with("`interference`") && error.to_string().contains(remedy), "{error}");
        }
    }
}
