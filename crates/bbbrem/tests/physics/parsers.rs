//! No text makes a parser panic, and what is accepted is usable. `scripts/fuzz` goes much further.

use bbbrem::{Generator, Machine, Settings, classic};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::ideal;

/// Pieces of the right syntax in any order.
fn soup() -> impl Strategy<Value = String> {
    let pieces = [
        "photon_energy",
        "t",
        "photon_x(",
        "min(",
        "(",
        ")",
        "*",
        "/",
        " or ",
        "not ",
        "<",
        ">",
        "=",
        ":",
        "log",
        "1",
        "0",
        "-",
        ".",
        "e",
        "d",
        "999",
        ",",
        " ",
        "\n",
        "\r",
        "GeV",
        "µ",
        "rad",
        "%",
        "²",
        "≤",
        "−",
        "nan",
        "[beams]",
        "energy",
        "'",
        "\u{feff}",
    ];
    prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..14).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_a_result_or_a_message(text in soup()) {
        for name in ["sqrt_s", "kappa", "cut", "hist", "seed"] {
            let mut settings = ideal(91.2).threads(1);
            match settings.set(name, &text).and_then(|()| Generator::new(&settings)) {
                Ok(generator) => prop_assert!(generator.settings().sqrt_s.is_some_and(f64::is_finite)),
                Err(error) => prop_assert!(error.to_string().starts_with('`')),
            }
        }
        prop_assert!(text.parse::<classic::Input>().map_or(true, |input| classic::Generator::new(input.sqrt_s, input.kappa).is_ok()));
        prop_assert!(Machine::from_toml(&text).map_or(true, |machine| machine.beam_energies()[0] > 0.0));
    }

    #[test]
    fn a_number_reads_back_in_any_unit(value in 0.01..1e5_f64) {
        let digits = format!("{value:e}");
        let (mantissa, power) = digits.split_once('e').unwrap();
        for (unit, shift) in [("", 0), (" MeV", 3), ("TeV", -3)] {
            let mut settings = Settings::new().threads(1);
            settings.set("sqrt_s", &format!("{mantissa}d{}{unit}", power.parse::<i32>().unwrap() + shift)).unwrap();
            prop_assert_eq!(Generator::new(&settings).unwrap().settings().sqrt_s, Some(value));
        }
    }
}
