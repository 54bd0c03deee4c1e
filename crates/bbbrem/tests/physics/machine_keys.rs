//! A machine as its designers publish it.

use std::f64::consts::PI;

use bbbrem::{ELECTRON_MASS, Generator, Machine, Radiator, Settings, Summary, lifetime, losses, merge};

use crate::support::*;

const RING: &str = "energy=10 beta_x=0.1 beta_y=1mm bunch_length=5mm bunches=100 circumference=3km acceptance=1% \
                    interaction_points=2";
const SIZES: &str = "sigma_x=10um sigma_y=100nm";
const TURNS_PER_S: f64 = 299_792_458.0 / 3000.0;

#[test]
fn one_machine_said_in_several_ways_is_the_same() {
    let beta_gamma = (100.0 / ELECTRON_MASS.powi(2) - 1.0).sqrt();
    let current = 1e11 * 100.0 * TURNS_PER_S * 1.602_176_634e-19;
    let ways = [
        format!("{SIZES} bunch_population=1e11"),
        format!("emittance_x=1nm emittance_y=10pm.rad current={current}"),
        format!(
            "normalised_emittance_x={}mm·mrad normalized_emittance_y={} current={}mA",
            1e-3 * beta_gamma,
            1e-11 * beta_gamma,
            1e3 * current
        ),
        "emittance_x=7nm electron.sigma_x=10um positron.emittance_x=1nm sigma_y=100nm current=1 \
         electron.bunch_population=1e11 positron.bunch_population=1e11"
            .into(),
    ];
    let textbook = TURNS_PER_S * 100.0 * 1e22 / (4.0 * PI * 1e-3 * 1e-5);
    let mut jobs = Vec::new();
    for (way, seed) in ways.iter().zip(0..) {
        let settings = changed("", &format!("{RING} {way}"));
        let beam = lifetime(&settings, 1e-3).unwrap().positron;
        let first = lifetime(&changed("", &format!("{RING} {}", ways[0])), 1e-3).unwrap().positron;
        assert_close(beam.lifetime_s, first.lifetime_s, 1e-12);
        assert_close(beam.loss_rate_per_s, 2.0 * textbook * 1e-27 * beam.cross_section.value_mb, 1e-12);
        assert_close(beam.lifetime_s * beam.loss_rate_per_s, 1e13, 1e-12);
        jobs.push((way.clone(), summary(&settings.seed(seed), 1e-3)));
    }
    let merged = merge(&jobs).unwrap();
    assert_close(
        merged.collision.unwrap().events_per_crossing.unwrap() * 100.0 * TURNS_PER_S,
        merged.event_rate_per_s.unwrap(),
        1e-12,
    );
}

#[test]
fn geometric_luminosities_of_rigid_bunches() {
    assert_close(machine("fcc-ee-z", "").geometric_luminosity().unwrap(), 1.601e36, 1e-3);
    assert_close(machine("superkekb", "").geometric_luminosity().unwrap(), 9.130e35, 1e-3);
    let collision = summary(&preset("fcc-ee-z"), 1e-4).collision.unwrap();
    assert_close(collision.events_per_crossing.unwrap(), 6503.0, 2e-4);
    assert_eq!(collision.overlap, Some(1.0));
}

#[test]
fn a_printed_machine_reads_back_as_itself() {
    let odd = machine(
        "superkekb",
        "electron.tilt=.01 current=1.e0 positron.sigma_y=5d1nm name=\"a\\\"b\" forward_beam=POSITRON",
    );
    for machine in Machine::preset_names().map(|name| machine(name, "")).chain([odd]) {
        assert_eq!(Machine::from_toml(&machine.to_toml()).unwrap(), machine);
        assert!(
            serde_json::from_value::<Machine>(serde_json::to_value(&machine).unwrap()).unwrap().beams()
                == machine.beams()
        );
    }
}

#[test]
fn the_later_of_the_angle_and_the_tilts_holds() {
    let tilts = |machine: &Machine| machine.beams().map(|beam| (1e3 * beam.tilt).round());
    let uneven = machine("fcc-ee-z", "electron.tilt=10mrad");
    assert_eq!(tilts(&uneven), [10.0, 20.0]);
    assert_eq!(tilts(&uneven.with(&["positron.tilt=-4mrad"]).unwrap()), [10.0, -4.0]);
    assert_eq!(tilts(&uneven.with(&["crossing_angle=4mrad"]).unwrap()), [2.0, 2.0]);
    assert_eq!(machine("fcc-ee-z", "tilt=1mrad").crossing_angle(), 2e-3);
}

#[test]
fn tilts_and_the_forward_beam_turn_the_events_and_change_nothing_else() {
    let plain = events(&preset("superkekb").radiator(Radiator::Both), 20_000);
    for (forward, sign) in [("electron", 1.0), ("positron", -1.0)] {
        let keys = format!("electron.tilt=0.2 positron.tilt=-0.117 forward_beam={forward}");
        let turned = events(&changed("superkekb", &keys).radiator(Radiator::Both), 20_000);
        assert_close(
            turned.summary().unwrap().cross_section.value_mb,
            plain.summary().unwrap().cross_section.value_mb,
            1e-10,
        );
        // The same events in a frame that is mirrored, and turned about y.
        let (sin, cos) = (0.2_f64 - 0.0415).sin_cos();
        let expected = |[x, y, z, t]: [f64; 4]| [cos * x + sin * z, y, sign * (cos * z - sin * x), t];
        for (plain, turned) in plain.iter().zip(turned.iter()) {
            assert_sound(&turned, 0.01);
            // The azimuth starts from the lab's x, which rolls by the tilt times the divergence.
            let roll = 1e-4 * (1e-6 + plain.delta1 + plain.delta2 - plain.t).sqrt();
            let vertices = (plain.vertex.unwrap(), turned.vertex.unwrap());
            for (a, b) in [
                (plain.photon, turned.photon),
                (plain.electron, turned.electron),
                (plain.positron_in, turned.positron_in),
                vertices,
            ] {
                assert!(expected(a).iter().zip(b).all(|(a, b)| (a - b).abs() < roll), "{plain:?}\n{turned:?}");
            }
        }
        for name in ["photon_angle", "electron_angle", "positron_angle", "positron_delta"] {
            let (a, b) = (plain.observable(name).unwrap(), turned.observable(name).unwrap());
            assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-6), "{name}");
        }
    }
}

#[test]
fn ideal_beams_keep_the_energies_and_the_cutoff() {
    let settings = changed("superkekb", "forward_beam=positron").ideal_beams(true);
    let made = events(&settings.clone().cut("photon_angle>2mrad"), 1000);
    for event in made.iter() {
        assert_sound(&event, 0.01);
        assert_eq!(
            [event.electron_in[0], event.electron_in[1], event.electron_in[3]].map(f64::to_bits),
            [0.0, 0.0, 7.0].map(f64::to_bits)
        );
        assert!(
            event.vertex.is_none()
                && event.positron_in[2] > 3.99
                && event.photon[0].hypot(event.photon[1]) > 1.9e-3 * event.photon[3]
        );
    }
    assert_close(sigma(&settings, 2e-5).value_mb, 171.766, 1e-4);
}

#[test]
fn kappa_may_be_an_energy() {
    let kappa = |mut settings: Settings, text| {
        settings
            .set("kappa", text)
            .and_then(|()| Generator::new(&settings))
            .map(|generator| generator.settings().kappa.unwrap())
    };
    assert_eq!(kappa(ideal(91.2).radiator(Radiator::Both), "456 MeV").unwrap(), 0.01);
    assert_eq!(kappa(preset("superkekb").radiator(Radiator::Positron), "100MeV").unwrap(), 0.025);
    assert!(
        kappa(preset("superkekb").radiator(Radiator::Both), "100MeV")
            .unwrap_err()
            .to_string()
            .contains("one `radiator`")
    );
    assert!(kappa(preset("superkekb"), "8GeV").unwrap_err().to_string().contains("of the beam's 7 GeV"));
}

#[test]
fn losses_give_what_follows() {
    let of = |keys: &str| losses(&changed("", keys), 1e-3).unwrap();
    let currents = of("energy=10 current=1A circumference=3km acceptance=1%");
    assert!(currents.electron.unwrap().cross_section.is_some() && currents.electron.unwrap().photon_power_w.is_none());
    assert_eq!(currents.missing, ["luminosity", "interaction_points"]);

    let beam = of("energy=10 current=1A circumference=3km acceptance=1% luminosity=1e34 interaction_points=1")
        .electron
        .unwrap();
    assert_close(
        beam.lifetime_s.unwrap() * beam.loss_rate_per_s.unwrap(),
        1.0 / (TURNS_PER_S * 1.602_176_634e-19),
        1e-12,
    );

    let linear =
        of(&format!("energy=125 {SIZES} bunches=1312 bunch_population=2e10 repetition_rate=5Hz acceptance=1%"));
    let (beam, luminosity) = (linear.positron.unwrap(), 5.0 * 1312.0 * 4e20 / (4.0 * PI * 1e-8));
    assert!(beam.lifetime_s.is_none() && beam.photon_power_w.is_some() && linear.missing.is_empty());
    assert_close(beam.loss_rate_per_s.unwrap(), luminosity * 1e-27 * beam.cross_section.unwrap().value_mb, 1e-12);
    assert!(losses(&changed("", "energy=10"), 1e-3).unwrap_err().to_string().contains("acceptance"));
}

#[test]
fn slips_of_units_are_noted_and_no_preset_is() {
    let notes = |settings: Settings| summary(&settings, 1e-2).notes;
    assert!(Machine::preset_names().all(|name| notes(preset(name)).is_empty()));
    for (settings, cause) in [
        (
            changed("", "energy=190 emittance_x=950nm emittance_y=30nm beta_x=8mm beta_y=0.1mm"),
            "normalised_emittance_y",
        ),
        (changed("lep1", "luminosity=1e35"), "times the geometric one"),
        (changed("lep1", "luminosity=3e30"), "times the geometric one"),
        (changed("", "energy=10 luminosity=1e39"), "m-2s-1"),
    ] {
        let notes = notes(settings);
        assert!(
            notes.len() == 1 && notes[0].code == "suspect_machine" && notes[0].message.contains(cause),
            "{notes:?}"
        );
    }
}

#[test]
fn merge_tells_the_points_of_a_scan_apart_but_takes_jobs_without_a_circumference() {
    let job =
        |keys: &str, seed| -> (String, Summary) { (keys.into(), summary(&changed("lep1", keys).seed(seed), 1e-2)) };
    let refusal = |jobs: &[(String, Summary)]| merge(jobs).unwrap_err().to_string();
    assert!(refusal(&[job("", 1), job("positron.sigma_y=6um", 2)]).contains("differ in machine (sigma_y)"));
    let (old, new) = (job("circumference=none", 1), job("", 2));
    assert!(merge(&[old.clone(), new.clone()]).unwrap().collision.unwrap().geometric_luminosity.is_some());
    assert!(refusal(&[old, new, job("circumference=20km", 3)]).contains("(circumference)"));
}

#[test]
fn bad_changes_are_named() {
    for (changes, expected) in [
        (&["sigma_y"][..], "write KEY=VALUE"),
        (&["sigma_y="], "lacks a key or a value"),
        (&["sigma_yy=1um"], "did you mean 'sigma_y'"),
        (&["positon.sigma_y=1um"], "did you mean 'positron'"),
        (&["positron.luminosity=1e30"], "a key of the whole machine"),
        (&["sigma_y=1um", "emittance_y=1pm"], "emittance_y and sigma_y both"),
        (&["sigma_y=1um", "sigma_y=2um"], "sigma_y is given twice"),
        (&["energy=none"], "has no energy"),
    ] {
        let message = machine("lep1", "").with(changes).unwrap_err().to_string();
        assert!(message.starts_with("`set`: ") && message.contains(expected), "{message}");
    }
}
