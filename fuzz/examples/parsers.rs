//! Feeds the parser named in `BBBREM_FUZZ` with libFuzzer's input. Run it with `scripts/fuzz`.

#![no_main]

use std::sync::LazyLock;

use bbbrem::{Amount, Generator, Machine, Settings, Target, classic};

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("BBBREM_FUZZ").expect("scripts/fuzz names the parser"));

static PRESET: LazyLock<Machine> = LazyLock::new(|| Machine::preset("superkekb").unwrap());

static GENERATOR: LazyLock<Generator> =
    LazyLock::new(|| Generator::new(&Settings::new().machine(PRESET.clone())).unwrap());

/// What is refused must name a setting.
fn set(names: &[&str], text: &str) {
    for name in names {
        let mut settings = Settings::new().sqrt_s(91.2).threads(1).seed(1);
        if let Err(error) = settings.set(name, text).and_then(|()| Generator::new(&settings)) {
            assert!(error.to_string().contains('`'), "{error}");
        }
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| match PARSER.as_str() {
    "quantity" => set(&["sqrt_s", "kappa", "cutoff_t", "sigma_x", "seed", "threads"], text),
    "columns" => drop(GENERATOR.choose_columns(Amount::Events(1), Some(&[text.into()]))),
    "classic" => {
        if let Ok(input) = text.parse::<classic::Input>() {
            let mut random = input.random();
            assert!(
                classic::Generator::new(input.sqrt_s, input.kappa).unwrap().event(|| random.draw()).weight.is_finite()
            );
        }
    }
    "machine" =>
        drop(Machine::from_toml(text).and_then(|machine| Generator::new(&Settings::new().machine(machine).threads(1)))),
    "set" => {
        let changes: Vec<&str> = text.lines().collect();
        for changed in [Machine::from_keys(&changes), PRESET.with(&changes)].into_iter().flatten() {
            assert_eq!(Machine::from_toml(&changed.to_toml()).unwrap(), changed);
            assert!(changed.geometric_luminosity().is_none_or(|luminosity| luminosity.is_finite() && luminosity > 0.0));
            drop(Generator::new(&Settings::new().machine(changed).threads(1)));
        }
    }
    "composition" | "profile" | "profile_header" => {
        // The first line of the input is then the header, and the rest its profile.
        let keys = match text.split_once('\n').filter(|_| *PARSER == "profile_header") {
            Some((header, rows)) => vec![format!("gas.profile_header={header}"), format!("gas.profile={rows}")],
            None => vec![format!("gas.{}={text}", *PARSER)],
        };
        if let Ok(changed) = PRESET.with(&keys) {
            assert_eq!(Machine::from_toml(&changed.to_toml()).unwrap(), changed);
            assert!(changed.describe_gas().is_none_or(|text| !text.contains("NaN") && !text.contains("inf")));
            drop(Generator::new(&Settings::new().machine(changed).target(Target::Gas).threads(1)));
        }
    }
    name => set(&[name], text),
});
