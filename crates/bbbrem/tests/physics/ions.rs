//! Leptons on protons and nuclei.

use bbbrem::{Cutoff, ELECTRON_MASS, Event, Generator, Machine, Radiator, Scatterer, Settings, losses};

use crate::support::*;

fn head_on(lepton: f64, ion: &str, least_energy: f64) -> Settings {
    changed("", &format!("electron.energy={lepton} {ion}")).kappa(least_energy / lepton)
}

fn protons(energy: f64) -> String {
    format!("species=proton ion.energy={energy}")
}

const GOLD: &str = "species=Au-197 energy_per_nucleon=110";

#[test]
fn cross_sections_without_a_cutoff() {
    let on_protons = [
        (18.0, 275.0, 0.1),
        (18.0, 275.0, 0.5),
        (10.0, 100.0, 0.1),
        (5.0, 41.0, 0.1),
        (27.5, 920.0, 1.0),
        (50.0, 7000.0, 0.5),
    ];
    let on_protons = on_protons.map(|(lepton, ion, least)| (lepton, protons(ion), ion, least));
    for (lepton, keys, ion, least) in on_protons.into_iter().chain([(18.0, GOLD.into(), 21_670.0, 0.1)]) {
        let (settings, (expected, _)) =
            (head_on(lepton, &keys, least), reference("head_on_ions", &format!("{lepton}, {ion}, {least}")));
        assert_close(sigma(&settings, 1e-5).value_mb, expected, 1e-4);
    }
}

#[test]
fn the_presets_of_the_eic() {
    for (name, events) in [("eic-18x275", 15.2), ("eic-10x100", 10.8), ("eic-5x41", 0.956), ("eic-au-18x110", 181.0)] {
        let [expected, luminosity, uncut] =
            ["", ", luminosity", ", no cut-off"].map(|what| reference("real_bunches", &format!("{name}{what}")).0);
        let result = summary(&preset(name), 5e-5);
        assert_close(result.cross_section.value_mb, expected, 3e-4);
        assert_close(result.collision.unwrap().geometric_luminosity.unwrap(), luminosity, 1e-3);
        assert_close(result.collision.unwrap().events_per_crossing.unwrap(), events, 4e-3);
        assert_close(sigma(&preset(name).cutoff(Cutoff::None), 1e-5).value_mb, uncut, 1e-4);
    }
}

#[test]
fn the_spectrum_is_bethe_and_heitlers() {
    let unit = 4.0 * 0.389_379_372_171_9 / (137.035_999_177_f64.powi(3) * ELECTRON_MASS.powi(2));
    for (ion, charge, coulomb, radius_fm) in [(protons(275.0), 1.0, 0.0, 0.81), (GOLD.into(), 79.0, 0.312_80, 5.351)] {
        let settings = head_on(18.0, &ion, 0.18).hist("photon_fraction:10:0.02:0.92");
        let result = summary(&settings, 7e-7);
        let (hadron, histogram) = (result.settings.beams().unwrap()[1], &result.histograms["photon_fraction"]);
        // The form factor cuts off the tail 3 (m²/τ) ln(τ/m²) of the plateau in ln τ. This is its leading logarithm.
        let size = (ELECTRON_MASS * radius_fm / 0.197_327_f64).powi(2) / 3.0;
        let lost = coulomb + 0.75 * size * size.ln().powi(2);
        let logarithm = (4.0 * 18.0 * hadron.energy / (ELECTRON_MASS * hadron.mass)).ln() - lost - 0.5;
        let density =
            |x: f64| unit * charge * charge * (4.0 / 3.0 * (1.0 - x) + x * x) / x * (logarithm + ((1.0 - x) / x).ln());
        for (bin, edges) in histogram.edges.windows(2).enumerate() {
            let step = (edges[1] - edges[0]) / 1e4;
            let expected: f64 = (0..10_000).map(|i| step * density(edges[0] + (f64::from(i) + 0.5) * step)).sum();
            assert!(
                (histogram.values_mb[bin] - expected).abs() < 4.0 * histogram.errors_mb[bin] + 1e-4 * expected,
                "{ion} {bin}"
            );
            assert!(histogram.errors_mb[bin] < 5e-4 * expected);
        }
    }
}

#[test]
fn events_are_sound_and_t_keeps_its_precision() {
    let lead = "species=Pb-208 energy_per_nucleon=2760 energy_spread=0.1% crossing_angle=1mrad";
    for settings in [
        preset("eic-5x41"),
        preset("eic-au-18x110").cut("photon_angle>3mrad"),
        head_on(60.0, lead, 0.6),
        changed("", "positron.energy=27.5 species=p ion.energy=920 forward_beam=ion").cut("momentum_transfer>0.5"),
        changed("", "positron.energy=1 species=Ne-20 mass=18.618 energy_per_nucleon=1"),
    ] {
        let made = events(&settings, 30_000);
        let masses = made.summary().unwrap().settings.beams().unwrap().map(|beam| beam.mass);
        for event in made.iter() {
            assert_sound_with(&event, 0.01, masses);
            // The lepton's side has it too: q = p2 + k − p1, which rounds as the lepton does.
            let (before, after) = if event.radiator > 0 {
                (event.electron_in, event.electron)
            } else {
                (event.positron_in, event.positron)
            };
            let q = std::array::from_fn(|i| after[i] + event.photon[i] - before[i]);
            let rounding = 1e-14 * before[3] * q.iter().map(|part: &f64| part.abs()).sum::<f64>();
            assert!((dot(q, q) - event.t).abs() < rounding + 1e-9 * event.t.abs() + 1e-26, "{event:?}");
            assert!(event.ion().unwrap()[3] > masses[0].max(masses[1]) && event.ion_in().unwrap() != before);
        }
    }
}

#[test]
fn positrons_radiate_as_electrons_do() {
    let on_protons = |lepton: &str| {
        let keys = format!("{lepton}.energy=18 {} sigma_x=100um sigma_y=10um separation_y=50um", protons(275.0));
        let made = events(&changed("", &keys).cut("ion_pt>1keV"), 5000);
        let above = mean(made.column("vertex_y").unwrap());
        assert!(made.column(&format!("{lepton}_in_pz")).unwrap().iter().all(|&pz| pz > 17.9));
        (made.summary().unwrap().cross_section.value_mb, above, made.get(0).unwrap().radiator)
    };
    let (electron, positron) = (on_protons("electron"), on_protons("positron"));
    assert_close(electron.0, positron.0, 2e-3);
    assert!(electron.1.abs() < 1e-6 && positron.1.abs() < 1e-6 && (electron.2, positron.2) == (11, -11));
}

#[test]
fn the_hadron_of_the_eic_runs_forwards_and_tilted() {
    let made = events(&preset("eic-18x275"), 20_000);
    let slope = |momentum: fn(Event) -> [f64; 4]| {
        mean(&made.iter().map(momentum).map(|p| p[0].atan2(p[2].abs())).collect::<Vec<_>>())
    };
    assert!((slope(|event| event.ion().unwrap()) + 0.025).abs() < 1e-5 && slope(|event| event.photon).abs() < 1e-5);
    assert!(made.iter().all(|event| event.ion().unwrap()[2] > 270.0 && event.electron_in[2] < -17.0));
    assert!(
        mean(&made.observable("ion_angle").unwrap()) < 3e-4
            && mean(&made.observable("ion_delta").unwrap()).abs() < 2e-5
    );
}

#[test]
fn the_lepton_beam_has_a_lifetime_and_pairs_scatter() {
    let result = losses(&preset("eic-10x100"), 1e-4).unwrap();
    let beam = result.electron.unwrap();
    assert!(result.positron.is_none() && result.missing.is_empty() && beam.lifetime_s.is_some());
    assert_close(beam.cross_section.unwrap().value_mb, 213.591, 4e-4);

    let made = events(&preset("eic-18x275"), 2000);
    let (leptons, ions): (Vec<_>, Vec<_>) =
        made.iter().map(|event| (event.electron_in, event.ion_in().unwrap())).unzip();
    let mut scatterer = Scatterer::new(&preset("eic-18x275")).unwrap();
    let scattered = scatterer.scatter(&leptons, &ions).unwrap();
    scattered.iter().for_each(|event| assert_sound_with(&event, 0.01, [ELECTRON_MASS, 0.938_272_089_43]));
    assert_close(mean(scattered.column("weight").unwrap()), 224.767, 3e-4);
    assert!(scatterer.scatter(&ions, &leptons).unwrap_err().to_string().contains("the electron of pair 0"));
}

#[test]
fn bad_ions_are_refused_with_the_remedy() {
    for (text, expected) in [
        (
            "[electron]\nenergy = 18\n[ion]\nspecies = 'Au-198'\nenergy = 1e4",
            "Au-197, Pb-208, U-238. Any other isotope",
        ),
        ("[electron]\nenergy = 18\n[ion]\nenergy = 1e4", "needs a species"),
        ("[electron]\nenergy = 18\n[ion]\nspecies = 'Ne-20'\nmass = 19.992\nenergy = 1e4", "is about 18.6"),
        (
            "[electron]\nenergy = 18\n[ion]\nspecies = '197au'\nenergy = 110",
            "line 5: the ion's energy, 110 GeV, is not above",
        ),
        (
            "[electron]\nenergy = 18\n[ion]\nspecies = 'p'\nenergy = 99\nenergy_per_nucleon = 99",
            "energy_per_nucleon and energy",
        ),
        ("[beams]\nenergy = 100\n[ion]\nspecies = 'proton'", "Only one beam can be an ion"),
        ("[beams]\nenergy = 100\nspecies = 'proton'", "Only one beam can be an ion"),
        ("[beams]\nenergy = 100\n[electron]\n[positron]\n[ion]\nspecies = 'proton'", "three beams"),
        ("[beams]\nenergy = 1\nenergy_spread = '1%'\n[electron]\n[ion]\nspecies = 'proton'", "ions at rest"),
        ("forward_beam = 'ion'\n[beams]\nenergy = 1", "the beams are electron and positron"),
    ] {
        let message = Machine::from_toml(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
    for (settings, expected) in [
        (preset("eic-5x41").radiator(Radiator::Both), "Give electron, or leave this out"),
        (preset("eic-5x41").cut("positron_angle>0"), "its beams are electron and ion"),
        (preset("lep1").hist("ion_pt:2:0:1"), "its beams are electron and positron"),
    ] {
        assert!(Generator::new(&settings).unwrap_err().to_string().contains(expected), "{expected}");
    }
}
