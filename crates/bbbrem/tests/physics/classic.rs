use bbbrem::classic::{Generator, Input, Random, Totals};
use bbbrem::{Cutoff, Settings};

use crate::support::{assert_close, dot};

fn run(generator: &Generator, mut random: Random, events: u64) -> (Totals, f64) {
    let mut totals = Totals::default();
    (0..events).for_each(|_| totals.add(generator.event(|| random.draw()).weight));
    (totals, random.draw())
}

#[test]
fn the_papers_test_run() {
    let generator = Generator::new(91.2, 0.01).unwrap();
    let (totals, ranchk) = run(&generator, Random::crude(), 10_000);
    assert_eq!(
        generator.banner() + Random::crude().announcement() + &totals.report(ranchk),
        include_str!("classic_test_run.txt")
    );
}

#[test]
fn the_first_events_match_sixty_digit_arithmetic() {
    let (generator, mut random) = (Generator::new(91.2, 0.01).unwrap(), Random::crude());
    for expected in [
        [
            472.0408676,
            -3.228364016e-10,
            7.780797106e-9,
            8.406558064e-9,
            1.424713837e-7,
            1.023392477e-5,
            -2.364811904,
            2.364811904,
        ],
        [
            276.000142,
            -7.95059768e-28,
            3.510721352e-8,
            4.538319033e-8,
            -3.583016819e-6,
            -4.998194774e-5,
            -10.32506836,
            10.32506836,
        ],
        [
            145.4207031,
            -2.048998316e-28,
            1.041291083e-8,
            1.06302012e-8,
            9.062013113e-6,
            1.531254652e-5,
            -0.932102854,
            0.9321028542,
        ],
        [
            447.9396539,
            -3.305085276e-21,
            4.409170961e-8,
            6.651476584e-8,
            -1.251507969e-6,
            -7.147979592e-6,
            -15.37239671,
            15.37239671,
        ],
    ] {
        let event = generator.event(|| random.draw());
        let values = [event.weight, event.t, event.delta1, event.delta2].into_iter().chain(event.photon);
        values.zip(expected).for_each(|(value, expected)| assert_close(value, expected, 1e-9));
    }
}

#[test]
fn the_papers_table() {
    for (sqrt_s, expected, error, expected_ranchk, zero_weights) in [
        (1.02, [208.0920, 198.7072, 194.6414], 0.4013, "0.5626411219598", 177_766),
        (60.0, [308.5887, 210.1878, 203.9661], 0.5118, "0.0283811150950", 177_779),
        (91.2, [318.8618, 210.0940, 203.8668], 0.5199, "0.0283811150950", 177_793),
        (190.0, [336.8352, 209.8344, 203.6698], 0.5338, "0.0283811150950", 177_844),
    ] {
        let cut = |cutoff| Settings::new().cutoff(cutoff).cutoff_t(3.56e-21);
        for (place, cutoff) in [Settings::new(), cut(Cutoff::Hard), cut(Cutoff::Soft)].iter().enumerate() {
            let (totals, ranchk) =
                run(&Generator::new(sqrt_s, 0.01).unwrap().with_cutoff(cutoff).unwrap(), Random::quasi(), 1_000_000);
            assert!((totals.cross_section().value_mb - expected[place]).abs() < 0.002, "{sqrt_s}: {totals:?}");
            assert_eq!(format!("{ranchk:.13}"), expected_ranchk);
            assert!(
                place > 0
                    || totals.zero_weights == zero_weights && (totals.cross_section().error_mb - error).abs() < 1e-4,
                "{totals:?}"
            );
        }
    }
}

/// Rounding spoils one event in twenty million, which shows in its negative weight. Those lie near the ends of the random
/// numbers, so a source that crowds there has far more of them.
#[test]
fn the_rare_events_that_rounding_spoils_stay_finite() {
    let (generator, mut random) = (Generator::new(1.02, 0.01).unwrap(), Random::quasi());
    let crowded = |u: f64| if u < 0.5 { 8.0 * u.powi(4) } else { 1.0 - 8.0 * (1.0 - u).powi(4) };
    let mut totals = Totals::default();
    for event in (0..2_000_000).map(|_| generator.event(|| crowded(random.draw()))) {
        let scale = event.electron[3] + event.positron[3];
        let miss = dot(event.electron, event.electron) - 0.510_999_06e-3_f64.powi(2);
        assert!(miss.abs() < 1e-9 * scale * scale && event.weight.is_finite(), "{event:?}");
        totals.add(event.weight);
    }
    assert!(totals.negative_weights > 20, "{totals:?}");
    let (totals, _) = run(&generator, Random::quasi(), 10_000_000);
    let sigma = totals.cross_section();
    assert!((sigma.value_mb - 207.98).abs() < 3.0 * sigma.error_mb && totals.negative_weights < 100, "{totals:?}");
}

#[test]
fn a_source_that_is_stuck_gives_no_nan_and_no_hang() {
    for value in [0.0, 1.0, 1e-300, f64::NAN] {
        assert!(Generator::new(91.2, 0.01).unwrap().event(|| value).weight.is_finite());
    }
}

#[test]
fn input_as_people_write_it() {
    let expected: Input = "91.2 0.01 10000 1".parse().unwrap();
    for text in [
        "91.2d0\n0.01D0\n10000\n1\n",
        "91.2,0.01,10000,1",
        "91.2d0, .01, 1e4, 1 /",
        "\u{feff}\r\n 91.2  ROOTS in GeV\r\n\r\n0.01 ! 1 percent\r\n10000\tevents\r\n1 = crude, 2 = quasi\r\n",
        "91.2 total energy\n0.01  1 percent of the beam\n10000  10k events\n1  1=crude 2=quasi",
        "# LEP\n91.2 0.01\n10000 1\n",
    ] {
        assert_eq!(text.parse::<Input>().unwrap(), expected, "{text}");
    }
}

#[test]
fn doubtful_input_is_refused() {
    for (text, expected) in [
        ("91,2\n0,01\n10000\n1", "line 1: '91,2' looks like a decimal comma"),
        ("91,2 energy\n0.01\n10000\n1", "decimal comma"),
        ("91,2 0.01 10000", "decimals with a point"),
        ("91.2\n0.01\n10,000\n1", "line 3"),
        ("91.2\n0.01\n10 000 events\n1", "5 values"),
        ("91.2 0.01 10000", "NRAN is missing"),
        ("91.2GeV 0.01 10000 1", "'91.2GeV' is not a number"),
        ("nan 0.01 10000 1", "does not start with a number"),
        ("91.2 1 10000 1", "RK0"),
        ("91.2 0.01 -5 1", "NEVENT"),
        ("91.2 0.01 10000 3", "NRAN"),
    ] {
        let message = text.parse::<Input>().unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}
