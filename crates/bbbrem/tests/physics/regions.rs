//! Cuts that pass several separate regions, or a very thin one.

use bbbrem::{CrossSection, Event, Generator, Radiator, Settings};

use crate::support::*;

/// A photon in the barrel, with both leptons in the beam pipe.
fn single_photon(lepton_angle: &str, photon_energy: &str) -> [String; 4] {
    [
        "30deg<photon_theta<150deg".into(),
        format!("electron_angle<{lepton_angle}"),
        format!("positron_angle<{lepton_angle}"),
        format!("photon_energy>{photon_energy}"),
    ]
}

fn cut(settings: Settings, cuts: &[String]) -> Settings {
    cuts.iter().fold(settings, |settings, cut| settings.cut(cut))
}

#[track_caller]
fn assert_agrees(found: CrossSection, expected: f64, error: f64) {
    assert!((found.value_mb - expected).abs() < 3.5 * found.error_mb.hypot(error), "{found}, not {expected:e}");
}

/// Checks σ, and gives 20,000 events of even weights that have no note.
#[track_caller]
fn checked_events(settings: &Settings, expected: f64, error: f64) -> Vec<Event> {
    let mut generator = Generator::new(settings).unwrap();
    assert_agrees(generator.cross_section(1e-3).unwrap(), expected, error);
    assert_eq!(doubts(generator.notes()), []);
    let events = generator.events(20_000).unwrap();
    let summary = events.summary().unwrap();
    assert_agrees(summary.cross_section, expected, error);
    assert!(doubts(&summary.notes).is_empty() && summary.sample.overweight_share < 1e-3, "{summary:?}");
    assert!(summary.sample.candidates < 300 * summary.sample.events, "{summary:?}");
    events.iter().inspect(|event| assert_sound(event, 0.01)).collect()
}

#[track_caller]
fn assert_share(events: &[Event], is_counted: impl Fn(&Event) -> bool, expected: f64) {
    let count = events.len() as f64;
    let share = events.iter().filter(|event| is_counted(event)).count() as f64 / count;
    assert!((share - expected).abs() < 4.0 * (expected * (1.0 - expected) / count).sqrt(), "{share}, not {expected}");
}

#[test]
fn the_tail_of_the_energy_spread_is_found_beside_the_hard_recoils() {
    let (all, error) = reference("energy_tail", "all");
    let events = checked_events(&preset("fcc-ee-z").cut("positron_delta<-0.58%"), all, error);
    let started_there = reference("energy_tail", "started there").0;
    assert_share(&events, |event| event.positron_in[3] < 45.6 * (1.0 - 0.0058), started_there / all);
}

/// With a crossing angle, a hard recoil to one side gives the spectator energy. That is a tenth of what passes, and far from
/// the rest, which comes from the tail of the energy spread.
#[test]
fn hard_recoils_are_found_beside_the_tail_of_the_energy_spread() {
    for (lo, hi) in [(3.58e-3, 4.77e-3), (3.5e-3, 5.2e-3), (3.6e-3, 6e-3), (3.7e-3, 4.5e-3)] {
        let all = preset("superkekb").radiator(Radiator::Positron).cut(&format!("{lo}<electron_delta<{hi}"));
        let [soft, hard] = ["<", ">"].map(|sign| sigma(&all.clone().cut(&format!("momentum_transfer{sign}0.1")), 3e-3));
        assert!(hard.value_mb > 0.03 * soft.value_mb);
        assert_agrees(sigma(&all, 3e-3), soft.value_mb + hard.value_mb, soft.error_mb.hypot(hard.error_mb));
    }
}

#[test]
fn both_beams_give_half_of_the_single_photons() {
    let settings = cut(ideal(94.0).radiator(Radiator::Both), &single_photon("50mrad", "7"));
    let (one_beam, error) = reference("single_photons", "94, 30 deg, 7 GeV");
    let events = checked_events(&settings, 2.0 * one_beam, 2.0 * error);
    assert_share(&events, |event| event.radiator == 11, 0.5);
    assert_share(&events, |event| event.photon[2] > 0.0, 0.5);
}

#[test]
fn single_photons_at_the_edge_of_phase_space_are_found() {
    let (expected, error) = reference("single_photons", "10.58, 30 deg, 0.24 GeV");
    checked_events(&cut(ideal(10.58), &single_photon("15mrad", "0.24")), expected, error);
}

/// Photons near 150° are an island with 1 % of σ, which is all that a search for the bulk would miss.
#[test]
fn a_minor_island_is_found_in_any_order_of_the_cuts() {
    let mut cuts = single_photon("15mrad", "1.5");
    let [forward, backward] =
        ["photon_pz>0", "photon_pz<0"].map(|half| sigma(&cut(ideal(94.0), &cuts).cut(half), 5e-4));
    let sum = forward.value_mb + backward.value_mb;
    assert_close(sum, reference("single_photons", "94, 30 deg, 1.5 GeV").0, 4e-3);
    assert!(backward.value_mb > 5e-3 * sum);
    for _ in 0..cuts.len() {
        let events = checked_events(&cut(ideal(94.0), &cuts), sum, forward.error_mb);
        assert_share(&events, |event| event.photon[2] < 0.0, backward.value_mb / sum);
        cuts.rotate_left(1);
    }
}

#[test]
fn thin_windows_in_a_leptons_energy_give_their_known_values() {
    for window in ["10<electron_energy<10.0001", "10<electron_energy<10.1"] {
        let (expected, _) = reference("spectra", &format!("91.2, {window}"));
        checked_events(&ideal(91.2).cut(window), expected, 1e-5 * expected);
    }
}

/// The wide window is so wide that it is not followed, and still narrow enough for a straight spectrum.
#[test]
fn a_thin_window_holds_its_part_of_a_wide_one() {
    for (settings, name, middle) in [
        (preset("superkekb").radiator(Radiator::Both), "electron_energy", 2.0),
        (preset("fcc-ee-z"), "photon_energy", 10.0),
        (preset("dafne"), "electron_angle", 1e-3),
        (preset("superkekb"), "photon_angle", 2e-4),
        (ideal(91.2), "photon_pt", 1e-3),
        // So slow an electron's energy has its least value, along x, where it goes sideways.
        (ideal(1.02), "electron_energy", 3e-3),
        // The window mapping takes these from beyond the plain sampler's bounds on x and on τ.
        (ideal(91.2).cut("24.7<photon_energy<26.5"), "electron_energy", 20.0),
        (ideal(91.2).kappa(0.3), "photon_pz", 14.3),
        (ideal(10.58).cut("1.09e-7<momentum_transfer<1.11e-7"), "photon_pt", 5e-4),
        (preset("dafne").cut("1.09e-7<momentum_transfer<1.11e-7"), "photon_angle", 1e-3),
        (ideal(10.58).cut("1e-7<momentum_transfer<2e-7"), "photon_pt", 5e-4),
    ] {
        let density = |half: f64| {
            let window = settings.clone().cut(&format!("{}<{name}<{}", middle * (1.0 - half), middle * (1.0 + half)));
            let mut generator = Generator::new(&window).unwrap();
            let summary = generator.integrate(2e-3).unwrap();
            let is_sound = summary.notes.iter().all(|note| note.code == "beam_beam");
            assert!(is_sound && summary.integration.points <= 1 << 23, "{name}: {summary:?}");
            (summary.cross_section.value_mb / half, summary.cross_section.error_mb / half)
        };
        let (thin, wide) = (density(1e-7), density(0.04));
        assert!((thin.0 - wide.0).abs() < 3.5 * thin.1.hypot(wide.1) + 2e-3 * wide.0, "{name}: {thin:?}, {wide:?}");
    }
}

/// The vertex is Gaussian, and independent of all else.
#[test]
fn the_sampler_adapts_to_the_vertex() {
    let settings = ideal(91.2).sigma_x(1e-5).sigma_y(1e-7);
    let limit = 5.0 * 1e-7 / 2f64.sqrt();
    let expected = 2.866_516e-7 * sigma(&settings, 1e-5).value_mb;
    checked_events(&settings.cut(&format!("vertex_y>{limit}")), expected, 0.0);
}

/// Of 8 bins of the photon's polar angle, this one has under 1e-10 of σ, and must equal a run with its edges as a cut.
#[track_caller]
fn assert_reaches(settings: Settings, cuts: [&str; 4], range: &str, bin: usize) {
    let settings = cut(settings.radiator(Radiator::Positron), &cuts.map(String::from));
    let summary = summary(&settings.clone().hist(&format!("photon_theta:8:{range}:log")), 1e-2);
    let found = &summary.histograms["photon_theta"];
    let alone = sigma(&settings.cut(&format!("{}<photon_theta<{}", found.edges[bin], found.edges[bin + 1])), 1e-2);
    assert!(alone.value_mb < 1e-10 * summary.cross_section.value_mb);
    assert_agrees(alone, found.values_mb[bin], found.errors_mb[bin]);
}

/// Between the two islands of a single photon, events need beams that are far off their axes.
#[test]
fn a_bin_between_two_islands_is_reached() {
    let cuts = ["positron_angle<0.0279", "photon_energy>0.374", "0.349<photon_theta<2.793", "electron_angle<0.0279"];
    assert_reaches(preset("superkekb"), cuts, "0.6557:6.557", 3);
}

/// Only the far tails of the beams reach it, and with just these digits the search for it takes over 40 levels.
#[test]
fn a_bin_with_1e_minus_35_of_the_total_is_reached() {
    let cuts = [
        "photon_energy>0.1530073451166929",
        "0.323236196377561<photon_theta<2.818356457212232",
        "electron_angle<0.12811538920227095",
        "positron_angle<0.12811538920227095",
    ];
    assert_reaches(
        changed("dafne", "beam_beam=true hourglass=true crab_waist=1"),
        cuts,
        "2.916631572159585e-1:2.9166315721595844e0",
        4,
    );
}

#[test]
fn a_filter_finds_its_remote_regions() {
    let parts = ["photon_angle>0.5", "positron_angle>0.5"];
    let both = sigma(&ideal(10.58).cut(parts[0]).cut(parts[1]), 1e-3);
    let sum: f64 = parts.iter().map(|part| sigma(&ideal(10.58).cut(part), 3e-4).value_mb).sum();
    let either = |event: &Event| {
        let angle = |p: [f64; 4], sign: f64| p[0].hypot(p[1]).atan2(sign * p[2]);
        angle(event.photon, 1.0) > 0.5 || angle(event.positron, -1.0) > 0.5
    };
    checked_events(&ideal(10.58).filter(either), sum - both.value_mb, 3e-4 * sum);
}

#[test]
fn a_small_aperture_is_steered_into_and_filled_evenly() {
    let square = preset("fcc-ee-z").cut("abs(photon_x(100m))<0.5mm and abs(photon_y(100m))<0.5mm");
    let steered = events(&square, 20_000);
    let (summary, heights) =
        (steered.summary().unwrap(), steered.iter().map(|event| event.photon[1] / event.photon[3]));
    // One plain candidate in 300 would hit it.
    assert!(summary.sample.candidates < 2 * summary.sample.events, "{summary:?}");
    assert_close(spread(&heights.collect::<Vec<_>>()), 1e-5 / 12f64.sqrt(), 0.02);
    let counted = sigma(&square.adapt(false), 5e-3);
    assert_agrees(summary.cross_section, counted.value_mb, counted.error_mb);
}

#[test]
fn apertures_that_overlap_count_once() {
    let strip = |lo: i32, hi: i32| format!("{lo}mm<photon_x(100m)<{hi}mm and 1mm<photon_y(100m)<2mm");
    let [both, whole] = [format!("{} or {}", strip(-2, 1), strip(0, 3)), strip(-2, 3)];
    let whole = sigma(&preset("fcc-ee-z").cut(&whole), 1e-3);
    assert_agrees(sigma(&preset("fcc-ee-z").cut(&both), 1e-3), whole.value_mb, whole.error_mb);
}

#[test]
fn a_loose_cut_keeps_the_plain_sampler() {
    let [trained, plain] =
        [true, false].map(|adapt| events(&ideal(91.2).cut("photon_angle<10urad").adapt(adapt), 1000));
    assert!(trained.iter().eq(plain.iter()));
}

#[test]
fn an_or_of_remote_regions_gives_their_sum() {
    // Each of a pair has a like share, so that a region that is missed shows.
    for (settings, regions) in [
        (ideal(91.2), ["photon_angle>0.1", "10<electron_energy<10.000004"]),
        (preset("fcc-ee-z"), ["hypot(photon_x(100m)-1m,photon_y(100m))<3cm", "vertex_y>140nm and photon_energy>40"]),
    ] {
        let [first, second] = regions.map(|cut| sigma(&settings.clone().cut(cut), 4e-3));
        let both = sigma(&settings.cut(&regions.join(" or ")), 4e-3);
        assert!(first.value_mb.min(second.value_mb) > 0.1 * both.value_mb, "{first}, {second}");
        let error = both.error_mb.hypot(first.error_mb).hypot(second.error_mb);
        assert!((first.value_mb + second.value_mb - both.value_mb).abs() < 4.0 * error, "{first}, {second}, {both}");
    }
}

/// Only the thin windows of one observable are followed, so those of a second one may be out of reach.
#[test]
fn a_part_that_is_out_of_reach_is_found_or_noted() {
    let (settings, parts) = (ideal(91.2), ["1e-3<photon_pt<1.0000001e-3", "10<electron_energy<10.000004"]);
    let [first, second] = parts.map(|cut| sigma(&settings.clone().cut(cut), 3e-3).value_mb);
    assert!(first.min(second) > 0.05 * (first + second), "{first}, {second}");
    let both = settings.cut(&parts.join(" or "));
    for found in [summary(&both, 3e-3), Generator::new(&both).unwrap().preview(1).unwrap()] {
        let missing = (first + second) / found.cross_section.value_mb - 1.0;
        let Some(note) = found.notes.iter().find(|note| note.code == "unreliable_error") else {
            assert!(missing.abs() < 0.015, "{found:?}");
            continue;
        };
        // Then one part is whole, and the note sizes the other. A search that is stuck may see only a tenth of it.
        assert!(
            [first, second].iter().any(|part| (found.cross_section.value_mb / part - 1.0).abs() < 0.015),
            "{found:?}"
        );
        let stated: f64 = note.message.split("may add ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        assert!((0.1..1.5).contains(&(0.01 * stated / missing)), "{missing}: {note}");
    }
}

#[test]
fn a_thin_bin_that_is_out_of_reach_does_not_pass_for_empty() {
    let bins = [("photon_pt", 1e-3, 1.000_000_1e-3), ("electron_energy", 10.0, 10.000_004)];
    let settings =
        bins.iter().fold(ideal(91.2), |settings, (name, lo, hi)| settings.hist(&format!("{name}:1:{lo}:{hi}")));
    let found = summary(&settings, 1e-2);
    let are_right = bins.map(|(name, lo, hi)| {
        let alone = sigma(&ideal(91.2).cut(&format!("{lo}<{name}<{hi}")), 3e-3);
        let is_right = (found.histograms[name].values_mb[0] / alone.value_mb - 1.0).abs() < 0.015;
        let is_noted = found.notes.iter().any(|note| note.code == "unreliable_error" && note.message.contains(name));
        assert_ne!(is_right, is_noted, "{name}: {found:?}");
        is_right
    });
    assert!(are_right.contains(&true), "{found:?}");
}
