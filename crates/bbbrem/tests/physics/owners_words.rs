//! Machines in the words of their owners: each gives the result that was meant, or says what it has taken.

use bbbrem::{Machine, Settings, lifetime, losses, merge};

use crate::support::*;

/// The message of its one note.
#[track_caller]
fn suspicion(machine: Machine) -> Option<String> {
    let notes = summary(&Settings::new().machine(machine).seed(1), 1e-2).notes;
    assert!(notes.len() <= 1 && notes.iter().all(|note| note.code == "suspect_machine"), "{notes:?}");
    notes.first().map(|note| note.message.clone())
}

#[track_caller]
fn refusal(keys: &str) -> String {
    machine("fcc-ee-z", "").with(&keys.split(", ").collect::<Vec<_>>()).unwrap_err().to_string()
}

/// Only the same machine merges.
#[track_caller]
fn assert_same(first: Machine, second: Machine) {
    let job = |machine, seed| (String::new(), summary(&Settings::new().machine(machine).seed(seed), 1e-2));
    merge(&[job(first, 1), job(second, 2)]).unwrap();
}

#[test]
fn a_nucleus_whose_energy_may_be_a_nucleons_has_both_readings() {
    for (preset, keys, readings) in [
        ("", "electron.energy=10 species=Ru-96 ion.energy=115GeV", ["\"115 GeV\"", "\"1.197917 GeV\""]),
        ("", "electron.energy=10 species=He-3 ion.energy=166", ["\"166 GeV\"", "\"55.33333 GeV\""]),
        ("", "positron.energy=60 species=Pb-208 ion.energy=2.76TeV", ["\"2.76 TeV\"", "\"13.26923 GeV\""]),
        ("", "electron.energy=60 species=Pb-208 ion.energy=19.7TeV", ["\"19.7 TeV\"", "\"94.71154 GeV\""]),
        ("eic-10x100", "ion.species=Ru-96", ["\"100 GeV\"", "\"1.041667 GeV\""]),
    ] {
        let message = suspicion(machine(preset, keys)).unwrap();
        assert!(readings.iter().all(|each| message.contains(&format!("energy_per_nucleon = {each}"))), "{message}");
    }
    for keys in ["species=p ion.energy=115", "species=Ru-96 energy_per_nucleon=1.2", "species=Au-197 ion.energy=21670"]
    {
        assert_eq!(suspicion(machine("", &format!("electron.energy=10 {keys}"))), None, "{keys}");
    }
}

#[test]
fn a_unit_may_say_that_an_energy_is_a_nucleons() {
    let expected = machine("eic-au-18x110", "");
    for unit in ["GeV/u", " GeV/n", " gev / nucleon", "AGeV", " A GeV", " A·GeV", "e3 MeV/amu", " GeV per nucleon"] {
        for key in ["ion.energy", "energy_per_nucleon"] {
            let found = machine("eic-au-18x110", "ion.energy=9TeV").with(&[format!("{key}=110{unit}")]).unwrap();
            assert_eq!((&found, &Machine::from_toml(&found.to_toml()).unwrap()), (&expected, &expected), "{unit}");
        }
    }
    assert!(refusal("energy=45 GeV/u").contains("only an ion"));
    assert!(refusal("energy=45 GeV/c").contains("total energy"));
}

#[test]
fn a_charge_is_a_population_and_a_duration_a_length() {
    let charge = 2.18e11 * 1.602_176_634e-10;
    assert_same(machine("fcc-ee-z", &format!("bunch_charge={charge}nC")), machine("fcc-ee-z", ""));
    let gold = format!("ion.bunch_charge={}pC", 79.0 * 0.08e10 * 1.602_176_634e-7);
    assert_same(machine("eic-au-18x110", &gold), machine("eic-au-18x110", ""));
    assert_same(machine("fcc-ee-z", "bunch_length=30ps"), machine("fcc-ee-z", "bunch_length=8.99377374mm"));
    let life = |keys: &str| lifetime(&changed("fcc-ee-z", keys), 1e-3).unwrap().electron.lifetime_s;
    assert_close(life(&format!("bunch_charge={}nC", 0.5 * charge)), 0.5 * life(""), 1e-12);
    assert!(refusal("bunch_charge=12.8").contains("Is a unit missing?"));
    assert!(refusal("bunch_charge=1nC, current=1A").contains("both give"));
}

#[test]
fn a_divergence_goes_with_a_size_an_emittance_or_beta() {
    let rest = "energy=10 sigma_y=1um beta_y=1cm bunch_length=5mm hourglass=true";
    let expected = machine("", &format!("{rest} sigma_x=20um beta_x=0.1"));
    for other in ["sigma_x=20um", "beta_x=10cm", "emittance_x=4nm"] {
        assert_same(machine("", &format!("{rest} divergence_x=200urad {other}")), expected.clone());
    }
    // β* stays, and the newer of a size and a divergence holds.
    let doubled = expected.with(&["divergence_x=400urad"]).unwrap();
    assert_same(doubled.clone(), expected.with(&["sigma_x=40um"]).unwrap());
    assert_same(doubled.with(&["emittance_x=4nm"]).unwrap(), expected);
    assert!(refusal("divergence_x=1mrad, sigma_x=1um").contains("any two of sigma_x, beta_x and divergence_x"));

    let slopes = events(&changed("", "energy=10 divergence_y=1mrad"), 20_000).observable("positron_in_py/10").unwrap();
    assert_close(spread(&slopes), 1e-3, 0.02);
}

#[test]
fn no_key_of_another_quantity_is_suggested() {
    for key in ["dispersion_x", "crossing_angle_y", "eta_x", "alpha_y", "emittance_z", "separation_z", "tilt_y"] {
        assert!(refusal(&format!("{key}=1")).contains(&format!("{key} is not modelled")), "{key}");
    }
    for key in ["energy_loss", "bunch_count_x", "gamma_x", "sigma_q", "rf_voltage", "beam_power"] {
        let message = refusal(&format!("{key}=1"));
        assert!(message.contains("the keys are") && !message.contains("did you mean"), "{message}");
    }
    assert!(refusal("sigma_xp=1mrad").contains("here that is divergence_x"));
    assert!(refusal("emittance=1nm").contains("emittance_x and emittance_y"));
}

#[test]
fn another_collider_gets_the_presets_and_the_way_to_a_file() {
    for name in ["cepc", "kekb", "lep2", "ilc", "pep2"] {
        let message = Machine::preset(name).unwrap_err().to_string();
        assert!(!message.contains("did you mean") && message.contains("superkekb, eic"), "{message}");
        assert!(message.contains("write a machine file"), "{message}");
    }
}

#[test]
fn a_lifetime_names_the_first_cause() {
    for (keys, cause) in [
        ("crab_waist=1 hourglass=false", "crab_waist needs hourglass = true"),
        ("bunch_length=none", "needs bunch_length"),
        ("beta_y=none", "needs beta_y"),
    ] {
        let settings = changed("fcc-ee-z", &format!("{keys} luminosity=none acceptance=none"));
        for error in [losses(&settings, 1e-2).unwrap_err(), lifetime(&settings, 1e-2).unwrap_err()] {
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn a_stated_luminosity_that_has_not_followed_a_change_is_noted() {
    let message = suspicion(machine("fcc-ee-z", "emittance_y=4.2pm")).unwrap();
    assert!(message.contains("change of sigma_y") && message.contains("factor 0.7071"), "{message}");
    for keys in ["current=1A", "bunches=9000", "crossing_angle=25mrad", "positron.bunch_length=12mm", "beta_y=1mm"] {
        assert!(suspicion(machine("fcc-ee-z", keys).with(&["name=later"]).unwrap()).is_some(), "{keys}");
    }
    let sparse = machine("", "energy=10 sigma_x=10um sigma_y=1um luminosity=1e33");
    assert!(suspicion(sparse.with(&["sigma_y=2um"]).unwrap()).is_some());
    assert_eq!(suspicion(sparse.with(&["bunch_population=1e10"]).unwrap()), None);
    for keys in [
        "emittance_y=4.2pm luminosity=1e36",
        "emittance_y=4.2pm luminosity=none",
        "acceptance=2% energy_spread=0.1% interaction_points=2 emittance_y=2.1pm",
        "hourglass=true crab_waist=1",
    ] {
        assert_eq!(suspicion(machine("fcc-ee-z", keys)), None, "{keys}");
    }
    assert_eq!(losses(&changed("fcc-ee-z", "current=1A"), 1e-2).unwrap().notes[0].code, "suspect_machine");
}
