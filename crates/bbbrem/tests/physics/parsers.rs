//! No text makes a parser panic, and what is accepted is usable. `scripts/fuzz` goes much further.

use bbbrem::{Generator, Machine, Settings, classic};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::support::ideal;

/// Texts that each reader takes.
const SOUND: [(&str, &str); 9] = [
    ("sqrt_s", "1020 MeV"),
    ("kappa", "1.5 %"),
    ("seed", "1e6"),
    ("cut", "not (min(photon_energy, 2GeV)>1 or -1<photon_x(10m)/2<1mm)"),
    ("cut", "photon_angle≤1.5 µrad"),
    ("hist", "photon_energy:10:1MeV:9:log"),
    ("hist", "t:2:-1:0,abs(photon_px):3:0:1"),
    ("classic", "91.2d0 0.01, 100 1"),
    ("machine", "crossing_angle = '1 mrad'\n[beams]\nenergy = 1.5\nbunch_length = '30 ps'\n"),
];
const PIECES: &str = "|||1|1|0|0|9|999|.|e|d|-|−| | |\n|\r|photon_energy|t|min(|(|)|*|/| or |not |<|>|=|:|,|log|GeV|µ|rad|%|²|≤|nan|\
                      [beams]|energy|'|\u{feff}";

/// One of those, in which a few characters are replaced. That leaves a good share of them sound.
fn damaged(sound: &str, damage: &[(Index, usize, Index)]) -> String {
    let (mut text, pieces): (Vec<char>, Vec<&str>) = (sound.chars().collect(), PIECES.split('|').collect());
    for (place, length, piece) in damage {
        let start = place.index(text.len() + 1);
        text.splice(start..text.len().min(start + length), piece.get(&pieces).chars());
    }
    text.into_iter().collect()
}

/// Reads the text. What is accepted must be sound, and must come back unchanged from what a run records of it.
fn read(name: &str, text: &str) -> bbbrem::Result<()> {
    match name {
        "classic" => {
            let input: classic::Input = text.parse()?;
            assert!(classic::Generator::new(input.sqrt_s, input.kappa).is_ok(), "{text:?}");
        }
        "machine" => {
            let machine = Machine::from_toml(text)?;
            assert!(machine.beam_energies().iter().all(|energy| (2e-3..=1e5).contains(energy)), "{text:?}");
            assert_eq!(Machine::from_toml(&machine.to_toml()).unwrap(), machine, "{text:?}");
        }
        _ => {
            let run = |text: &str| {
                let mut settings = ideal(91.2).threads(1);
                settings.set(name, text)?;
                Generator::new(&settings).map(|generator| generator.settings().clone())
            };
            let first = run(text).inspect_err(|error| assert!(error.to_string().starts_with('`'), "{error}"))?;
            assert!(
                (0.01..=1e5).contains(&first.sqrt_s.unwrap()) && (1e-12..1.0).contains(&first.kappa.unwrap()),
                "{text:?}"
            );
            let recorded = match name {
                "sqrt_s" => first.sqrt_s.unwrap().to_string(),
                "kappa" => first.kappa.unwrap().to_string(),
                "seed" => first.seed.unwrap().to_string(),
                _ => [&first.cuts[..], &first.histograms].concat().concat(),
            };
            assert_eq!(run(&recorded).unwrap(), first, "{text:?}");
        }
    }
    Ok(())
}

#[test]
fn damaged_text_gives_a_sound_result_or_a_message() {
    const CASES: usize = 10_000;
    let damage = prop::collection::vec((any::<Index>(), 0..3_usize, any::<Index>()), 1..4);
    let mut runner = TestRunner::deterministic();
    for (name, sound) in SOUND {
        read(name, sound).unwrap();
        let texts = (0..CASES).map(|_| damaged(sound, &damage.new_tree(&mut runner).unwrap().current()));
        let accepted = texts.filter(|text| text != sound && read(name, text).is_ok()).count();
        assert!((CASES / 100..CASES / 2).contains(&accepted), "{accepted} variants of {sound:?} were accepted");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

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
