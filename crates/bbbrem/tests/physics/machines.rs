use bbbrem::closed_form::Spectrum;
use bbbrem::{Cutoff, Machine, Radiator, Settings, lifetime};

use crate::support::*;

#[test]
fn events_of_every_preset_are_sound() {
    for name in Machine::preset_names().filter(|name| !name.starts_with("eic")) {
        let events = events(&preset(name).radiator(Radiator::Both), 50_000);
        events.iter().for_each(|event| assert_sound(&event, 0.01));
        assert!(events.summary().unwrap().sample.candidates < 50_000 * 10 / 4, "{name}: below 40 %");
    }
}

#[test]
fn extreme_machines_are_sound_at_wide_angles() {
    let text = "crossing_angle = 1\n[beams]\nenergy_spread = '5%'\nsigma_x = 1e-3\nsigma_y = 1e-3\nbeta_x = 0.05\nbeta_y = 0.05\n\
                bunch_length = 1\n[electron]\nenergy = 0.003\n[positron]\nenergy = 0.1";
    let settings = Settings::new().machine(Machine::from_toml(text).unwrap()).radiator(Radiator::Both).seed(1);
    events(&settings.cut("photon_angle>0.5").weighted(true), 100_000)
        .iter()
        .for_each(|event| assert_sound(&event, 0.01));
}

#[test]
fn at_superkekb_the_photon_follows_the_beam_that_loses_its_energy() {
    let text: String = Machine::preset_toml("superkekb")
        .unwrap()
        .lines()
        .filter(|line| !line.starts_with("energy_spread"))
        .collect::<Vec<_>>()
        .join("\n");
    let settings = Settings::new().machine(Machine::from_toml(&text).unwrap()).seed(1);
    for (radiator, spectator, sign) in
        [(Radiator::Electron, Radiator::Positron, 1.0), (Radiator::Positron, Radiator::Electron, -1.0)]
    {
        let events = events(&settings.clone().radiator(radiator), 100_000);
        let [lost, kept, fraction] =
            [format!("{radiator}_delta"), format!("{spectator}_delta"), "photon_fraction".into()]
                .map(|name| events.observable(&name).unwrap());
        for (row, event) in events.iter().enumerate().filter(|(_, event)| -event.t < 1e-8 && event.photon[3] < 3.0) {
            assert_sound(&event, 0.01);
            assert!((lost[row] + fraction[row]).abs() < 1e-4 && kept[row].abs() < 1e-4, "{event:?}");
        }
        let direction =
            |i: usize| mean(&events.iter().map(|event| event.photon[i] / event.photon[3]).collect::<Vec<_>>());
        assert!(
            (direction(0) - 0.0415_f64.sin()).abs() < 1e-5 && (direction(2) - sign * 0.0415_f64.cos()).abs() < 1e-5
        );
    }
}

#[test]
fn incoming_beams_have_their_spread_and_divergence() {
    let events = events(&preset("superkekb"), 200_000);
    let of = |value: &dyn Fn(bbbrem::Event) -> f64| events.iter().map(value).collect::<Vec<_>>();
    assert_close(spread(&of(&|event| event.electron_in[3])), 7.0 * 0.064e-2, 0.01);
    assert_close(spread(&of(&|event| event.positron_in[3])), 4.0 * 0.081e-2, 0.01);
    assert_close(spread(&of(&|event| event.electron_in[1] / 7.0)), (12.9e-12_f64 / 0.3e-3).sqrt(), 0.01);
    let positron_angle = of(&|event| event.positron_in[0].atan2(-event.positron_in[2]));
    assert_close(spread(&positron_angle), (3.2e-9_f64 / 32e-3).sqrt(), 0.01);
    assert_close(mean(&positron_angle), 0.0415, 1e-4);
}

#[test]
fn flat_beams_screen_vertical_transfers_more() {
    let events = events(&ideal(91.2).sigma_x(100e-6).sigma_y(10e-9), 200_000);
    let slight: Vec<_> = events.iter().filter(|event| -event.t < 1e-18).collect();
    let horizontal = slight.iter().filter(|event| event.positron[0].abs() > event.positron[1].abs()).count();
    assert!(slight.len() > 1000 && horizontal as f64 > 0.9 * slight.len() as f64);
}

#[test]
fn vertices_fill_the_luminous_region() {
    let events = events(&preset("fcc-ee-z"), 400_000);
    let [x, y, z, ct] = ["x", "y", "z", "ct"].map(|axis| events.column(&format!("vertex_{axis}")).unwrap());
    // Equal beams: the product of the two Gaussians separates in z and in (x, ct − x sin).
    let (sigma_x, sigma_y, length) = ((0.71e-9_f64 * 0.11).sqrt(), (2.1e-12_f64 * 0.7e-3).sqrt(), 15.2e-3);
    let (sin, cos) = 0.015_f64.sin_cos();
    let expected_z = 1.0 / (2.0 * ((cos / length).powi(2) + (sin / sigma_x).powi(2))).sqrt();
    assert!(expected_z < length / 30.0);
    for (values, expected) in
        [(x, sigma_x / cos / 2f64.sqrt()), (y, sigma_y / 2f64.sqrt()), (z, expected_z), (ct, length / 2f64.sqrt())]
    {
        assert_close(spread(values), expected, 0.005);
        assert!(mean(values).abs() < 0.007 * expected);
    }
}

#[test]
fn vertices_of_unequal_beams_follow_the_product_of_the_bunches() {
    let text = "crossing_angle = 0.2\n[beams]\nenergy = 5\nsigma_y = 1e-6\n[electron]\nsigma_x = 1e-4\nbunch_length = 1e-3\n\
                [positron]\nsigma_x = 3e-4\nbunch_length = 4e-3";
    let events = events(&Settings::new().machine(Machine::from_toml(text).unwrap()).seed(1), 200_000);
    // For a density exp(−U), the mean of v_i ∂U/∂v_j is the unit matrix.
    let (sin, cos) = 0.1_f64.sin_cos();
    let energy = |[x, z, ct]: [f64; 3]| {
        let distances = [
            (x * cos - z * sin) / 1e-4,
            (x * sin + z * cos - ct) / 1e-3,
            (x * cos + z * sin) / 3e-4,
            (x * sin - z * cos - ct) / 4e-3,
        ];
        0.5 * distances.iter().map(|distance| distance * distance).sum::<f64>()
    };
    for (i, j) in (0..9).map(|n| (n / 3, n % 3)) {
        let term = |event: bbbrem::Event| {
            let [x, _, z, ct] = event.vertex.unwrap();
            let moved = |step: f64| energy(std::array::from_fn(|k| [x, z, ct][k] + if k == j { step } else { 0.0 }));
            [x, z, ct][i] * (moved(1e-6) - moved(-1e-6)) / 2e-6
        };
        let terms: Vec<_> = events.iter().map(term).collect();
        assert!((mean(&terms) - f64::from(i == j)).abs() < 4.0 * spread(&terms) / 2e5_f64.sqrt(), "{i} {j}");
    }
}

#[test]
fn lifetimes_of_the_design_report() {
    for (name, none, hard, gaussian, minutes) in
        [("fcc-ee-z-cdr", 296.23, 141.55, 152.86, 67.05), ("fcc-ee-tt-cdr", 267.77, 125.56, 134.92, 43.99)]
    {
        let result = lifetime(&preset(name), 2e-5).unwrap();
        for beam in [result.electron, result.positron] {
            assert_close(beam.no_cutoff.cross_section.value_mb, none, 1e-4);
            assert_close(beam.hard_at_sigma_y.unwrap().cross_section.value_mb, hard, 1e-4);
            assert_close(beam.cross_section.value_mb, gaussian, 1e-4);
            assert_close(beam.lifetime_s / 60.0, minutes, 2e-4);
        }
    }
}

#[test]
fn rates_and_power_follow_from_the_spectrum() {
    let result = lifetime(&preset("superkekb").cutoff(Cutoff::None).acceptance(0.02), 2e-5).unwrap();
    let spectrum = Spectrum::new(2.0 * 28_f64.sqrt() * 0.0415_f64.cos()).unwrap();
    let steps = (0..200_000).map(|step| (f64::from(step) + 0.5) / 2e5);
    let mean_fraction_mb = steps.map(|x| x * spectrum.density_mb(x).unwrap() / 2e5).sum::<f64>();
    for (beam, energy, population) in [(result.electron, 7.0, 6.53e10), (result.positron, 4.0, 9.04e10)] {
        assert_close(beam.loss_rate_per_s, 8e8 * spectrum.cross_section_mb(0.02, 1.0).unwrap(), 1e-4);
        assert_close(beam.lifetime_s, 2500.0 * population / beam.loss_rate_per_s, 1e-14);
        assert_close(beam.photon_power_w, 8e8 * mean_fraction_mb * energy * 1.602_176_634e-10, 1e-4);
    }
    let summary = events(&preset("superkekb"), 1000).summary().unwrap().clone();
    assert_close(summary.event_rate_per_s.unwrap(), 8e8 * summary.cross_section.value_mb, 1e-14);
    assert_close(summary.running_time_s.unwrap() * summary.event_rate_per_s.unwrap(), 1000.0, 1e-14);
}
