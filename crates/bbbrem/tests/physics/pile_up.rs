//! The events of whole bunch crossings.

use bbbrem::{Error, Events, Generator, Settings, merge};

use crate::support::*;

fn crossings(settings: &Settings, count: u64) -> Events {
    Generator::new(settings).unwrap().crossings(count).unwrap()
}

fn counts(events: &Events, crossings: usize) -> Vec<f64> {
    let mut counts = vec![0.0; crossings];
    events.iter().for_each(|event| counts[event.crossing.unwrap() as usize] += 1.0);
    counts
}

#[test]
fn counts_are_poisson_and_independent() {
    for (name, number) in [("eic-5x41", 400_000), ("eic-18x275", 30_000), ("dafne", 2_000_000), ("fcc-ee-z", 200)] {
        let made = crossings(&preset(name), number as u64);
        let summary = made.summary().unwrap();
        let (expected, counts) = (summary.collision.unwrap().events_per_crossing.unwrap(), counts(&made, number));
        let root = (number as f64).sqrt();
        assert!((mean(&counts) - expected).abs() < 3.5 * expected.sqrt() / root, "{name}");
        assert_close(spread(&counts).powi(2), expected, 3.5 * (2.0 + 1.0 / expected).sqrt() / root);
        let neighbours: Vec<f64> =
            counts.windows(2).map(|pair| (pair[0] - expected) * (pair[1] - expected) / expected).collect();
        assert!(mean(&neighbours).abs() < 3.5 / root, "{name}");
        let mut chance = (-expected).exp();
        for count in (0..30).map(f64::from) {
            let (seen, due) = (counts.iter().filter(|&&own| own == count).count() as f64, chance * number as f64);
            assert!((seen - due).abs() < 4.0 * due.sqrt() + 2.0, "{name}: {seen} crossings of {count}, not {due}");
            chance *= expected / (count + 1.0);
        }
        assert!(made.column("weight").unwrap().iter().all(|&weight| weight == summary.cross_section.value_mb));
        assert_close(
            summary.running_time_s.unwrap() * summary.event_rate_per_s.unwrap(),
            expected * number as f64,
            1e-12,
        );
    }
}

#[test]
fn any_division_of_a_run_gives_the_same_crossings() {
    for (settings, number) in
        [(preset("eic-10x100"), 900), (preset("fcc-ee-z"), 9), (preset("dafne").cut("photon_angle>0.1"), 900_000_000)]
    {
        let long = crossings(&settings.clone().threads(1), number);
        let mut generator = Generator::new(&settings.clone().threads(3).simd("portable")).unwrap();
        let mut parts = Vec::from([1, 0, number / 3 - 1].map(|count| generator.crossings(count).unwrap()));
        generator.events(10).unwrap();
        parts.push(crossings(&settings.first_crossing(generator.next_crossing()), number - number / 3));
        assert!(long.len() > 1000 && long.iter().eq(parts.iter().flat_map(Events::iter)));

        let mut jobs: Vec<_> = parts.iter().map(|part| (String::new(), part.summary().unwrap().clone())).collect();
        let merged = merge(&jobs).unwrap();
        assert_eq!((merged.settings.crossings, merged.sample.events), (Some(number), long.len() as u64));
        jobs.push((String::new(), long.summary().unwrap().clone()));
        assert!(merge(&jobs).unwrap_err().to_string().contains("the same events"));
    }
}

#[test]
fn a_batch_has_whole_crossings() {
    let mut last = -1.0;
    let ends = |events: &Events, _| Ok(events.column("crossing").map(|all| (all[0], all[all.len() - 1])).unwrap());
    let mut generator = Generator::new(&preset("eic-au-18x110")).unwrap();
    let follow = |(first, end)| {
        assert!(first > std::mem::replace(&mut last, end));
        Ok::<_, Error>(())
    };
    generator.stream_crossings(500, ends, follow).unwrap();
    assert_eq!(last, 499.0);
}

#[test]
fn events_above_the_bound_come_as_often_as_they_weigh() {
    // Under a tight cut about 1e-4 of σ lies above the bound.
    let settings = preset("fcc-ee-z").cut("photon_angle>1mrad");
    let made = crossings(&settings, 1_000_000);
    let repeated = made.column("t").unwrap().windows(2).filter(|pair| pair[0] == pair[1]).count() as f64;
    let expected = made.len() as f64 * events(&settings, 2_000_000).summary().unwrap().sample.overweight_share;
    assert!(expected > 20.0 && (0.5..2.0).contains(&(repeated / expected)), "{repeated} for {expected}");
}

#[test]
fn what_has_no_crossings_is_refused() {
    for (settings, expected) in [
        (ideal(91.2), "needs a `machine` with bunches"),
        (changed("lep1", "circumference=none"), "a circumference or a repetition_rate"),
        (preset("lep1").weighted(true), "cannot be `weighted`"),
        (changed("fcc-ee-z", "bunches=10"), "the limit is 1e6"),
    ] {
        assert!(
            Generator::new(&settings).unwrap().crossings(1).unwrap_err().to_string().contains(expected),
            "{expected}"
        );
    }
    assert!(
        Generator::new(&preset("lep1").cut("crossing<5")).unwrap_err().to_string().contains("select on it afterwards")
    );
}
