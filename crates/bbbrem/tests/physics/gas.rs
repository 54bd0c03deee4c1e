//! Radiation on the gas in the pipe. `tests/test_gas.py` has the comparisons with other people's formulas.

use bbbrem::{Cutoff, ELECTRON_MASS, Generator, Machine, Radiator, Scatterer, Settings, Target, losses, merge};

use crate::support::*;

fn on_gas(name: &str, keys: &str) -> Settings {
    changed(name, keys).target(Target::Gas)
}

/// SuperKEKB's 4 GeV beam, with this table as its profile.
fn along(profile: &str, keys: &str) -> Settings {
    let machine = machine("superkekb", "").with(&[format!("gas.profile={profile}")]).unwrap();
    let machine = machine.with(&keys.split_whitespace().collect::<Vec<_>>()).unwrap();
    Settings::new().machine(machine).target(Target::Gas).radiator(Radiator::Positron).seed(1)
}

const STRETCH: &str = "gas.composition=H2:0.9,CO:0.1 gas.pressure=1nTorr gas.start=-20 gas.end=20";

#[test]
fn molecules_have_the_cross_sections_of_the_reference() {
    for energy in ["0.1", "0.51", "4", "18", "45.6", "1000"] {
        for formula in ["H2", "N2", "CO", "CO2", "H2O", "Ar", "He", "Xe"] {
            let own = sigma(&on_gas("", &format!("electron.energy={energy} gas.composition={formula}")), 2e-5);
            assert_close(own.value_mb, reference("gases", &format!("{formula}, {energy}")).0, 2e-4);
        }
    }
}

#[test]
fn a_mixture_is_the_mean_of_its_molecules_for_either_beam() {
    let expected = 0.9 * reference("gases", "H2, 4").0 + 0.1 * reference("gases", "CO, 4").0;
    let settings = on_gas("superkekb", "gas.composition=CO:3,H2:27").radiator(Radiator::Positron);
    assert_close(sigma(&settings, 2e-5).value_mb, expected, 2e-4);
    let made = events(&settings, 100_000);
    let sample = made.summary().unwrap().sample;
    assert_close(mean(made.column("weight").unwrap()), expected, 1e-3);
    assert!(sample.events * 10 > sample.candidates * 6 && sample.overweight_share < 1e-4, "{sample:?}");
}

#[test]
fn every_event_is_on_shell_and_conserves_four_momentum() {
    for (formula, nucleus, mass) in [("H2", 2212, 0.938_272_089_43), ("Xe", 1_000_541_310, 131.293 * 0.931_494_103_72)]
    {
        for (energy, cut) in
            [0.1, 3.0, 1e3, 1e5].into_iter().flat_map(|energy| [(energy, "t<0"), (energy, "photon_angle>0.5")])
        {
            let beam = format!("positron.energy={energy} energy_spread=1% sigma_x=1mm beta_x=1 sigma_y=1um beta_y=1");
            let settings = on_gas("", &format!("{beam} gas.composition={formula} gas.start=-9 gas.end=5"));
            if cut != "t<0" && energy > 3.0 {
                continue;
            }
            let (settings, count) =
                if cut == "t<0" { (settings, 200_000) } else { (settings.cut(cut).weighted(true), 5000) };
            for event in events(&settings, count).iter() {
                let own = if event.target_pdg == Some(nucleus) { mass } else { ELECTRON_MASS };
                assert!(
                    [Some(nucleus), Some(11)].contains(&event.target_pdg) && event.electron_in == [0.0, 0.0, 0.0, own]
                );
                assert_sound_with(&event, 0.0, [own, ELECTRON_MASS]);
                assert!(event.photon[3] >= 0.01 * event.positron_in[3] * (1.0 - 1e-12), "{event:?}");
                assert!(event.vertex.unwrap().iter().all(|part| part.is_finite()) && event.ion().is_none());
                // The recoil is tiny beside the mass, and still has its digits: τ = p² − (τ/2μ)².
                let [x, y, z, _] = event.target().unwrap();
                assert_close(x * x + y * y + z * z, -event.t + (0.5 * event.t / own).powi(2), 1e-9);
            }
        }
    }
}

#[test]
fn each_molecule_follows_its_own_profile() {
    // Helium rises from nothing over 30 m. Argon is a step of 2 m, of which the stretch holds half.
    let profile = "s [m], He [mbar], Ar [mbar]\n-10, 0, 0\n10, 2e-7, 0\n10, 2e-7, 4e-8\n12, 2.2e-7, 4e-8\n12, 2.2e-7, 0\n20, 3e-7, 0";
    let made = events(&along(profile, "gas.end=11 crossing_angle=0"), 400_000);
    let places = |pdg| {
        Vec::from_iter(made.iter().filter(|event| event.target_pdg == Some(pdg)).map(|event| -event.vertex.unwrap()[2]))
    };
    let (helium, argon) = (places(1_000_020_040), places(1_000_180_400));
    assert_close(mean(&helium) + 10.0, 21.0 * 2.0 / 3.0, 3e-3);
    assert_close(spread(&helium), 21.0 / 18f64.sqrt(), 6e-3);
    assert!(argon.iter().all(|place| (10.0..=11.0).contains(place)));
    assert_close(spread(&argon), 12f64.sqrt().recip(), 6e-3);

    // (I/e) ∫ n σ ds, with 1 mbar = 100 Pa.
    let integrals = [("He, 4", 0.5 * 21.0 * 2.1e-5), ("Ar, 4", 4e-6)];
    let sum: f64 =
        integrals.iter().map(|(name, pa_m)| 1e-31 * reference("gases", name).0 * pa_m / (1.380_649e-23 * 293.15)).sum();
    let summary = made.summary().unwrap();
    assert_close(summary.event_rate_per_s.unwrap(), 2500.0 * 9.04e10 * 299_792_458.0 / 3016.3 * sum, 1e-3);
    assert_close(summary.collision.unwrap().events_per_crossing.unwrap(), 9.04e10 * sum, 1e-3);
}

#[test]
fn the_beam_grows_away_from_its_waist_and_keeps_the_time_of_its_bunch() {
    // The positrons run along −z, tilted by 41.5 mrad.
    let (sin, cos) = 0.0415f64.sin_cos();
    for s in [-5.0, 0.0, 0.03] {
        let keys = format!("gas.composition=CO gas.start={s} gas.end={}", s + 1e-6);
        let made = events(&on_gas("superkekb", &keys).radiator(Radiator::Positron), 100_000);
        let values =
            |part: &dyn Fn([f64; 4]) -> f64| Vec::from_iter(made.iter().map(|event| part(event.vertex.unwrap())));
        let size = |emittance: f64, beta: f64| (emittance * (beta + s * s / beta)).sqrt();
        assert!((mean(&values(&|[x, _, z, _]| sin * x - cos * z)) - s).abs() < 1e-6);
        assert_close(spread(&values(&|[x, _, z, _]| cos * x + sin * z)), size(3.2e-9, 0.032), 0.01);
        assert_close(spread(&values(&|vertex| vertex[1])), size(8.64e-12, 0.27e-3), 0.01);
        assert_close(spread(&values(&|vertex| vertex[3])), 6e-3, 0.01);
        assert!((mean(&values(&|vertex| vertex[3])) - s).abs() < 1e-4);
        // Carried back along its own slope, each particle is in the waist again.
        let waist = Vec::from_iter(
            made.iter().map(|event| event.vertex.unwrap()[1] - s * event.positron_in[1] / event.positron_in[3]),
        );
        assert_close(spread(&waist), (8.64e-12f64 * 0.27e-3).sqrt(), 0.01);
    }
}

#[test]
fn adapting_to_cuts_agrees_with_counting() {
    let settings = on_gas("superkekb", STRETCH);
    let plain = events(&settings.clone().weighted(true), 2_000_000);
    for (cut, low, high) in [
        ("photon_angle", 5e-3, 4.0),
        ("vertex_z", 19.5, 19.6),
        ("photon_x(40m)", 5e-2, 6e-2),
        ("target_pt", 0.01, 1.0),
        ("electron_energy", 3.0, 3.02),
        ("mass(target, photon)", 1.0, 1.1),
    ] {
        let values = plain.observable(cut).unwrap();
        let passing = values
            .iter()
            .zip(plain.column("weight").unwrap())
            .map(|(value, weight)| weight * f64::from((low..high).contains(value)));
        let passing: Vec<f64> = passing.collect();
        let (expected, error) = (mean(&passing), spread(&passing) / (passing.len() as f64).sqrt());
        let own = sigma(&settings.clone().cut(&format!("{low}<{cut}<{high}")), 3e-3);
        assert!(
            (own.value_mb - expected).abs() < 4.0 * error.hypot(own.error_mb) && error < 0.1 * expected,
            "{cut}: {own}, not {expected} ± {error}"
        );
    }
}

#[test]
fn a_cut_finds_the_nuclei_of_a_trace_gas() {
    let xenon = |keys: &str| sigma(&on_gas("superkekb", keys).cut("target_pdg>1e9"), 3e-3).value_mb;
    assert_close(xenon("gas.composition=H2:1,Xe:1e-10"), 1e-10 * xenon("gas.composition=Xe"), 0.015);
}

#[test]
fn the_lifetime_is_one_over_c_n_sigma_and_adds_to_that_of_the_collisions() {
    let keys = "gas.composition=CO gas.pressure=1e-9mbar";
    let alone = losses(&on_gas("superkekb", keys), 1e-4).unwrap();
    let beam = alone.positron.unwrap();
    assert_close(beam.lifetime_s.unwrap() / 3600.0, 55.94, 1e-3);
    assert_close(beam.loss_rate_per_s.unwrap() * beam.lifetime_s.unwrap(), 2500.0 * 9.04e10, 1e-12);
    assert_eq!((alone.missing, &*alone.notes[0].code), (vec!["gas.start", "gas.end"], "elastic_scattering"));

    let both =
        bbbrem::lifetime(&changed("superkekb", &format!("{keys} beam_beam=true")).cutoff(Cutoff::Hard), 1e-4).unwrap();
    let bbbrem::BeamLifetime { lifetime_s, gas_lifetime_s, combined_lifetime_s, .. } = both.positron;
    assert_eq!(gas_lifetime_s, beam.lifetime_s);
    assert_close(1.0 / combined_lifetime_s.unwrap(), 1.0 / lifetime_s + 1.0 / gas_lifetime_s.unwrap(), 1e-12);
    assert_eq!(both.notes, alone.notes);

    // The whole profile counts, whatever stretch the events come from.
    let ramp = along("s [m], CO [mbar]\n0, 0\n100, 2e-9", "gas.end=1");
    let ramp =
        Settings::new().machine(Generator::new(&ramp).unwrap().settings().machine.clone().unwrap()).target(Target::Gas);
    assert_close(losses(&ramp, 1e-4).unwrap().positron.unwrap().lifetime_s.unwrap(), beam.lifetime_s.unwrap(), 5e-4);
}

#[test]
fn a_passage_of_a_bunch_has_a_poisson_number_of_events() {
    let mut generator = Generator::new(&on_gas("superkekb", &STRETCH.replace("1nTorr", "1e-6Pa"))).unwrap();
    let made = generator.crossings(300_000).unwrap();
    let expected = 3e5 * made.summary().unwrap().collision.unwrap().events_per_crossing.unwrap();
    assert!((made.len() as f64 - expected).abs() < 4.0 * expected.sqrt() && expected > 1e4);
    assert_close(made.summary().unwrap().running_time_s.unwrap(), 3e5 / 2500.0 * 3016.3 / 299_792_458.0, 1e-12);
}

#[test]
fn a_gas_changes_no_collision_and_a_machine_reads_back() {
    let with_gas = machine("superkekb", STRETCH);
    assert!(events(&preset("superkekb"), 1000).iter().eq(events(&changed("superkekb", STRETCH), 1000).iter()));
    let light_source = machine("", "electron.energy=3 current=0.5 gas.composition=CO gas.temperature=4.5K");
    let profiled = light_source.with(&["gas.profile=s [cm]; pressure [Torr]\n0; 1,5e-9\n1e3; 0"]).unwrap();
    for machine in [with_gas, light_source, profiled.clone(), profiled.with(&["energy=4", "gas=none"]).unwrap()] {
        assert_eq!(Machine::from_toml(&machine.to_toml()).unwrap(), machine);
        let json = serde_json::to_string(&machine).unwrap();
        assert_eq!(serde_json::to_string(&serde_json::from_str::<Machine>(&json).unwrap()).unwrap(), json);
    }
    assert_eq!(profiled.with(&["energy=4"]).unwrap().beam_energies(), [4.0, 0.0]);
}

#[test]
fn only_jobs_on_the_same_gas_merge() {
    let job = |keys: &str, seed| (format!("job {seed}"), summary(&on_gas("dafne", keys).seed(seed), 1e-3));
    let first = job("gas.composition=H2:0.9,CO:0.1", 1);
    assert!(merge(&[first.clone(), job("gas.composition=CO:10%,H2:90%", 2)]).is_ok());
    let refusal = |other| merge(&[first.clone(), other]).unwrap_err().to_string();
    assert!(refusal(job("gas.composition=H2:0.8,CO:0.2", 2)).contains("gas.composition"));
    let collisions = summary(&changed("dafne", "gas.composition=H2:0.9,CO:0.1").seed(2), 1e-3);
    assert!(refusal(("collisions".into(), collisions)).contains("target"));
}

#[test]
fn bad_keys_get_their_place_and_the_remedy() {
    let table = |text: &str| format!("profile = '''\n{text}'''");
    for (line, expected) in [
        ("composition = 'co'".into(), "line 4: gas.composition: 'co' could be CO (carbon, oxygen) or Co (cobalt)"),
        ("composition = { co2 = 1 }".into(), "CO2 (carbon, 2 oxygen) or Co2 (2 cobalt)"),
        ("composition = 'H2:1, CO:-0.1'".into(), "the share of CO, -0.1, is negative"),
        ("composition = 'H2:90%, CO:10'".into(), "write % after each"),
        ("composition = 'H2:0,9, CO:0,1'".into(), "decimal points"),
        ("composition = 'H2, CO'".into(), "'H2' is not one formula with its share"),
        ("composition = 'Xx2'".into(), "unknown element"),
        ("composition = 'C02'".into(), "the letter O"),
        (
            "pressure = 1e-9".into(),
            "line 4: gas.pressure: '1e-9' has no unit; give a pressure in Pa, hPa, mbar, Torr, nTorr",
        ),
        ("presure = '1 Pa'".into(), "did you mean 'pressure'"),
        ("luminosity = 1e30".into(), "move it out of [gas]"),
        ("start = 1".into(), "add the other"),
        ("start = 1\nend = -1".into(), "must come before"),
        (table("s, H2\n0, 1\n1, 1"), "line 1: the header 's' has no unit"),
        (table("s [m], H2 [Pa]\n0, 1\n2, 1\n1, 1"), "line 4: the place falls from 2 m to 1 m; sort"),
        (table("s [m], H2 [Pa]\n0, 1\n\n2, -1"), "line 4: H2 [Pa]: -1 Pa is not allowed"),
        (table("s [m], H2 [Pa]\n0, 1\n2, nan"), "line 3: 'nan' under H2 [Pa] is no number"),
        (table("s [m], P [Pa]\n0, 1\n2, 1"), "the pressure or phosphorus"),
        (table("s [m], H2 [Pa], pressure [Pa]\n0, 1, 1\n2, 1, 1"), "could be the sum"),
        (table("s [m]; H2 [Pa]\n0,5; 1\n1.250; 1"), "decimals or thousands"),
        (table("s [m], H2 [Pa]\n0, 1\n#REF!, 1\n2, 1"), "line 3: '#REF!' under s [m] is no number"),
        (table("s [m]; H2 [Pa]\n0; 1\n1,250; 1"), "decimals or thousands"),
        (table("s [m], H2 [Pa]\n0, 1\n2, 1") + "\nend = 3", "within the profile"),
        (table("s [m], H2 [Pa]\n0, 1\n2, 1") + "\npressure = '1 Pa'", "both give the pressure"),
        ("profile = { 's [m]' = [0, 1], 'H2 [Pa]' = [1] }".into(), "give each as many"),
    ] {
        let message = Machine::from_toml(&format!("[electron]\nenergy = 3\n[gas]\n{line}")).unwrap_err().to_string();
        assert!(message.contains(expected), "{line}: {message}");
    }
}

#[test]
fn what_means_nothing_on_gas_is_refused() {
    let good = on_gas("superkekb", STRETCH);
    for (settings, expected) in [
        (good.clone().cutoff(Cutoff::BeamSize), "`cutoff`: this means nothing on gas"),
        (good.clone().cutoff_t(1e-20), "`cutoff_t`"),
        (good.clone().interference(true).radiator(Radiator::Both), "`interference`"),
        (good.clone().impact_parameter(true), "`impact_parameter`"),
        (good.clone().radiator(Radiator::Both), "one at a time"),
        (good.clone().cut("positron_energy>1"), "this run lacks"),
        (on_gas("superkekb", &format!("{STRETCH} beam_beam=true")), "beam_beam=false"),
        (on_gas("superkekb", ""), "needs gas.composition"),
        (on_gas("", "electron.energy=90MeV gas.composition=CO"), "at least 100 MeV"),
        (on_gas("", "electron.energy=3 emittance_x=1nm gas.composition=CO"), "needs beta_x"),
        (on_gas("", "electron.energy=3 gas.composition=CO").radiator(Radiator::Positron), "has no positron beam"),
        (changed("", "electron.energy=3 gas.composition=CO"), "the positron beam has no energy"),
        (ideal(91.2).target(Target::Gas), "gas needs a `machine`"),
        (preset("dafne").cut("target_pdg>0"), "only with `target` gas"),
    ] {
        let message = Generator::new(&settings).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert!(Scatterer::new(&good).is_err());
}

#[test]
fn likely_slips_and_missing_physics_have_their_notes() {
    let beam = "electron.energy=3";
    for (settings, expected) in [
        (
            on_gas("", &format!("{beam} gas.composition=Co")),
            "suspect_machine: the gas Co (cobalt) is taken as it is written; if CO",
        ),
        (on_gas("", &format!("{beam} gas.composition=H20")), "if H2O"),
        (on_gas("", &format!("{beam} gas.composition=CO")).cut("photon_x(10m)>0"), "no_vertex"),
        (
            on_gas("", &format!("{beam} gas.composition=H2")).cut("target_energy<0.9 and target_energy>0.1"),
            "atomic_electrons",
        ),
        (on_gas("", &format!("{beam} gas.composition=CO")).cut("photon_energy>1MeV"), "below_kappa"),
        (along("s [m], CO [Pa]\n0, 1\n1, 1", "gas.composition=H2"), "gas.composition is not used"),
    ] {
        let notes = Vec::from_iter(summary(&settings, 1e-2).notes.iter().map(ToString::to_string));
        assert!(notes.len() == 1 && notes[0].contains(expected), "{expected}: {notes:?}");
    }
    assert_eq!(summary(&on_gas("fcc-ee-z", STRETCH).cut("photon_angle<1mrad"), 1e-2).notes, []);
}
