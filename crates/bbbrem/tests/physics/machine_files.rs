use bbbrem::{Generator, Machine, Settings, lifetime};

#[test]
fn faults_are_named_with_their_line() {
    for (text, expected) in [
        ("[beams]\nenergy = 45.6\nsigma_yy = 1e-6", "line 3: unknown key 'sigma_yy'; did you mean 'sigma_y'"),
        ("[beam]\nenergy = 45.6", "line 1: unknown key 'beam'; did you mean 'beams'"),
        ("energy = 45.6", "line 1: energy belongs under"),
        ("[beams]\nenergy = 45.6\nluminosity = 1e34", "line 3: luminosity belongs at the top"),
        ("[beams]\nenergy = 45.6 GeV", "line 2: 'energy = 45.6 GeV' is not valid TOML"),
        ("[beams]\nenergy = '45,6 GeV'", "line 2: energy: '45,6 GeV' has a comma"),
        ("[beams]\nenergy = '45.6 mm'", "line 2: energy: '45.6 mm' is a length"),
        ("[beams]\nenergy\u{a0}= 1", "no-break space"),
        ("[beams]\nenergy = nan", "line 2: energy"),
        ("[beams]\nenergy = 1\nEnergy = 2", "also on line"),
        ("[beams]\nenergy = 1\nsigma_y = 28", "line 3: sigma_y: 28 m is not allowed"),
        ("[beams]\nenergy = 1\nsigma_y = '-1 um'", "line 3: sigma_y"),
        ("[beams]\nenergy = 1\nenergy_spread = 1.3", "write \"1.3 %\""),
        ("crossing_angle = 30\n[beams]\nenergy = 1", "Is a unit missing?"),
        ("[beams]\nenergy = 1\nbunches = 2.5", "line 3: bunches must be a whole number"),
        ("[beams]\nenergy = 1\nemittance_x = 1e-9\nsigma_x = 1e-6", "line 4: sigma_x and emittance_x (line 3)"),
        ("[beams]\nenergy = 1\ncurrent = 1\nbunch_population = 1e9", "bunch_population and current (line 3)"),
        ("circumference = 1e3\nrepetition_rate = 5\n[beams]\nenergy = 1", "repetition_rate and circumference"),
        ("crossing_angle = 0.03\n[beams]\nenergy = 1\ntilt = 0.01", "tilt add up to 20 mrad, but crossing_angle is 30"),
        ("[beams]\nenergy = 1\n[electron]\ntilt = 0.01", "line 4: one tilt leaves"),
        ("[beams]\nenergy = 1\nnormalised_emittance_x = 1e-6\nnormalized_emittance_x = 1e-6", "also on line 3"),
        ("forward_beam = 'up'\n[beams]\nenergy = 1", "line 1: forward_beam must be one of"),
        ("[beams]\nenergy = 1\nsigma_z = 0.01", "here that is bunch_length"),
        ("[beams]\nenergy = 1\nnemitt_y = 1e-6", "here that is normalised_emittance_y"),
        ("[beams]\nenergy = 1\nparticles = 0.4", "bunch_population, which is 1e10 times"),
        ("half_crossing_angle = 0.015", "crossing_angle, which is the full angle: twice"),
        ("[electron]\nenergy = 1\n[positron]", "the positron beam has no energy"),
        ("[beams]\nenergy = 1e5", "√s"),
        ("format_version = 2\nnew_key = 1", "line 1: format_version 2 is newer"),
    ] {
        let message = Machine::from_toml(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
    assert!(Machine::preset("superkeb").unwrap_err().to_string().contains("did you mean 'superkekb'"));
}

#[test]
fn spelling_does_not_matter() {
    let plain = Machine::from_toml("[beams]\nenergy = 0.51\nbunches = 1000").unwrap();
    assert_eq!(Machine::from_toml("\u{feff}[ Beams ]\r\n  ENERGY='510 mev'  \r\nbunches = 1_000").unwrap(), plain);
}

#[test]
fn a_run_that_needs_more_names_the_key() {
    let settings = |text: &str| Settings::new().machine(Machine::from_toml(text).unwrap());
    assert!(Generator::new(&settings("[beams]\nenergy = 1")).is_ok());
    for (text, key) in [
        ("[beams]\nenergy = 1\nsigma_y = 1e-6", "sigma_x"),
        ("[beams]\nenergy = 1\nsigma_x = 1e-6\nemittance_y = 1e-12", "beta_y"),
        ("crossing_angle = 0.03\n[beams]\nenergy = 1\nsigma_x = 1e-6\nsigma_y = 1e-6", "bunch_length"),
    ] {
        assert!(Generator::new(&settings(text)).unwrap_err().to_string().contains(key), "{text}");
    }
    for key in ["luminosity", "interaction_points", "bunches", "bunch_population", "acceptance"] {
        let text = Machine::preset_toml("lep1")
            .unwrap()
            .replace("\ncircumference", "\n#")
            .replace(&format!("\n{key} ="), "\n#");
        assert!(lifetime(&settings(&text), 1e-3).unwrap_err().to_string().contains(&format!("needs {key};")), "{key}");
    }
}
