use bbbrem::closed_form::Spectrum;
use bbbrem::{Cutoff, Error, Generator, Radiator, Settings};

use crate::support::*;

const T_C: f64 = 3.56e-21;

fn closed_form(name: &str) -> f64 {
    reference("spectra", name).0
}

#[test]
fn the_closed_form_table() {
    for sqrt_s in [1.02, 60.0, 91.2, 190.0] {
        let cut = |cutoff| ideal(sqrt_s).cutoff(cutoff).cutoff_t(T_C);
        let expected = ["none", "hard", "soft"].map(|cutoff| closed_form(&format!("{sqrt_s}, {cutoff}")));
        // The closed forms leave out terms in m²/s.
        let neglected = if sqrt_s < 10.0 { 1e-5 } else { 1e-6 };
        for (settings, expected) in [ideal(sqrt_s), cut(Cutoff::Hard), cut(Cutoff::Soft)].iter().zip(expected) {
            assert_close(sigma(settings, 1e-6).value_mb, expected, 3e-6 + neglected);
        }
        assert_close(Spectrum::new(sqrt_s).unwrap().cross_section_mb(0.01, 1.0).unwrap(), expected[0], 3e-7);
    }
    assert_close(sigma(&ideal(3000.0).kappa(1e-6), 1e-6).value_mb, closed_form("3000, none"), 4e-6);
    assert_close(sigma(&ideal(1e5).kappa(1e-12), 1e-6).value_mb, closed_form("100000, none"), 4e-6);
}

#[test]
fn pulls_over_seeds_are_normal() {
    let soft = ideal(190.0).cutoff(Cutoff::Soft).cutoff_t(T_C);
    for (settings, expected) in [(ideal(91.2), closed_form("91.2, none")), (soft, closed_form("190, soft"))] {
        let results = (0..200).map(|seed| sigma(&settings.clone().seed(seed), 1e-4));
        assert_normal(&results.map(|result| (result.value_mb - expected) / result.error_mb).collect::<Vec<_>>());
    }
}

#[test]
fn both_radiators_give_twice_as_much() {
    assert_close(sigma(&ideal(91.2).radiator(Radiator::Both), 1e-5).value_mb, 2.0 * closed_form("91.2, none"), 4e-5);
    assert_close(sigma(&ideal(91.2).radiator(Radiator::Positron), 1e-5).value_mb, closed_form("91.2, none"), 4e-5);
}

#[test]
fn the_beam_size_effect_matches_the_integral_over_impact_parameters() {
    for (sqrt_s, x_um, y_um) in [(10.58, 77.0, 1.9), (91.2, 200.0, 4.0), (91.2, 6.364, 0.02828), (91.2, 1.0, 1.0)] {
        let [gaussian, hard] =
            ["beam-size", "hard"].map(|kind| closed_form(&format!("{sqrt_s}, {kind}, {x_um} by {y_um} um")));
        let settings = ideal(sqrt_s).sigma_x(1e-6 * x_um).sigma_y(1e-6 * y_um);
        assert_close(sigma(&settings, 5e-6).value_mb, gaussian, 3e-5);
        assert_close(sigma(&settings.cutoff(Cutoff::Hard), 5e-6).value_mb, hard, 3e-5);
    }
}

#[test]
fn other_peoples_results() {
    // FCC-ee's beam-beam study (P. Kicsiny), and Belle II's background production.
    for (machine, kappa, none, hard) in
        [("fcc-ee-z-cdr", 0.013, 296.196, 141.507), ("fcc-ee-tt-cdr", 0.025, 267.870, 125.690)]
    {
        assert_close(sigma(&preset(machine).kappa(kappa).cutoff(Cutoff::None), 1e-4).value_mb, none, 5e-3);
        assert_close(sigma(&preset(machine).kappa(kappa).cutoff(Cutoff::Hard), 1e-4).value_mb, hard, 5e-3);
    }
    assert_close(sigma(&ideal(10.58).kappa(1e-6).cutoff(Cutoff::Hard).cutoff_t(1.68e-17), 1e-4).value_mb, 524.0, 5e-3);
}

#[test]
fn bad_settings_name_the_setting() {
    let machine = bbbrem::Machine::preset("lep1").unwrap();
    for (settings, expected) in [
        (ideal(f64::NAN), "sqrt_s"),
        (ideal(0.001), "sqrt_s"),
        (ideal(91.2).kappa(0.0), "kappa"),
        (ideal(91.2).kappa(1.0), "kappa"),
        (ideal(0.01).kappa(0.995), "kappa"),
        (ideal(91.2).cutoff(Cutoff::Soft), "cutoff"),
        (ideal(91.2).cutoff(Cutoff::BeamSize), "cutoff"),
        (ideal(91.2).cutoff_t(T_C), "cutoff_t"),
        (ideal(1.0).cutoff(Cutoff::Hard).cutoff_t(2.0), "cutoff_t"),
        (ideal(91.2).sigma_x(-1e-6).sigma_y(1e-6), "sigma_x"),
        (Settings::new().machine(machine).sigma_y(1e-6), "sigma_y"),
        (ideal(91.2).threads(0), "threads"),
        (ideal(91.2).cut("vertex_z>0"), "cut"),
        (ideal(91.2).hist("t:10:-1:0:log"), "hist"),
        (ideal(91.2).hist("t:10:-1:0").hist("t:5:-1:0"), "hist"),
    ] {
        assert!(
            matches!(Generator::new(&settings), Err(Error::Setting { name, .. }) if name == expected),
            "{settings:?}"
        );
    }
}

#[test]
fn a_hopeless_precision_is_refused_early() {
    let error = Generator::new(&ideal(91.2)).unwrap().cross_section(1e-11).unwrap_err();
    assert!(error.to_string().contains("would take days"), "{error}");
}
