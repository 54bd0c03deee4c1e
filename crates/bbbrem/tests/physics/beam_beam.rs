//! The field of the opposing bunch. `tests/test_beam_beam.py` holds single particles against other programs.

use bbbrem::{Event, FourMomentum, Generator, Radiator, Settings, Summary};

use crate::support::*;

fn with_field(name: &str, keys: &str) -> Settings {
    changed(name, &format!("beam_beam=true {keys}"))
}

fn note<'a>(summary: &'a Summary, code: &str) -> Option<&'a str> {
    summary.notes.iter().find(|note| note.code == code).map(|note| note.message.as_str())
}

fn momenta(event: &Event) -> [FourMomentum; 5] {
    [event.photon, event.electron, event.positron, event.electron_in, event.positron_in]
}

/// From the numpy reference, in µrad: the mean x′ towards the lab's +x, and the rms of x′ and of y′.
#[test]
fn the_slopes_of_the_radiating_lepton() {
    let fcc = with_field("fcc-ee-z", "hourglass=true").cutoff(bbbrem::Cutoff::None);
    let crab_waist = with_field("fcc-ee-z", "hourglass=true crab_waist=1").cutoff(bbbrem::Cutoff::None);
    let kek = with_field("superkekb", "hourglass=true").cutoff(bbbrem::Cutoff::None).radiator(Radiator::Positron);
    for (settings, side, kept, expected) in [
        (&fcc, 0, None, [74.7, 82.9, 58.9]),
        (&fcc, 0, Some(0.5), [-75.3, 93.2, 56.0]),
        (&fcc, 0, Some(0.1), [-681.0, 230.0, 65.8]),
        (&crab_waist, 0, None, [74.6, 82.9, 59.9]),
        (&crab_waist, 0, Some(0.1), [-680.0, 230.0, 61.8]),
        (&kek, 1, None, [253.0, 326.0, 193.0]),
        (&kek, 1, Some(0.5), [-256.0, 365.0, 183.0]),
    ] {
        let window = kept.map_or("photon_fraction>0".into(), |kept| {
            format!("{}<photon_fraction<{}", 1.0 - 1.005 * kept, 1.0 - 0.995 * kept)
        });
        // The table leaves out the angle of the emission itself, and these leave little of it.
        let mut generator =
            Generator::new(&settings.clone().cut(&window).cut("t>-1e-12").cut("delta1/photon_fraction<1.32e-7"))
                .unwrap();
        let beam = generator.settings().beams().unwrap()[side];
        let (sin, cos) = beam.tilt.sin_cos();
        let slopes =
            |[x, y, z, _]: FourMomentum| [x * cos - z.abs() * sin, y].map(|p| 1e6 * p / (x * sin + z.abs() * cos));
        let (mut x, mut y) = (Vec::new(), Vec::new());
        for event in generator.events(100_000).unwrap().iter() {
            let [along_x, along_y] = slopes(momenta(&event)[if kept.is_some() { 1 } else { 3 } + side]);
            x.push(along_x);
            y.push(along_y);
        }
        let found = [mean(&x), spread(&x), spread(&y)];
        let is_right = (0..3).all(|place| (found[place] - expected[place]).abs() < 0.01 * expected[place.max(1)]);
        assert!(is_right, "{kept:?}: {found:?}, not {expected:?}");
    }
}

#[test]
fn empty_bunches_bend_nothing_and_full_ones_change_no_weight() {
    for (name, keys) in [("fcc-ee-z", ""), ("superkekb", "hourglass=true separation_y=100nm"), ("eic-5x41", "")] {
        let plain = events(&changed(name, keys), 2000);
        let [empty, full] =
            ["bunch_population=1e3", ""].map(|more| events(&with_field(name, &format!("{keys} {more}")), 2000));
        for ((plain, empty), full) in plain.iter().zip(empty.iter()).zip(full.iter()) {
            for (a, b) in momenta(&plain).into_iter().zip(momenta(&empty)) {
                assert!((0..4).all(|part| (a[part] - b[part]).abs() < 1e-9), "{plain:?}, {empty:?}");
            }
            let kept = |event: &Event| (event.weight, event.vertex, event.t, event.delta1, event.photon[3]);
            assert!(kept(&plain) == kept(&full) && plain.photon != full.photon, "{plain:?}, {full:?}");
        }
        assert_eq!(sigma(&changed(name, keys), 1e-3), sigma(&with_field(name, keys), 1e-3));
    }
}

#[test]
fn every_event_is_finite_and_on_shell_down_to_leptons_at_rest() {
    let round = "energy=1 sigma_x=30um sigma_y=30um bunch_length=3cm bunch_population=3e10";
    for settings in [
        with_field("fcc-ee-z", "hourglass=true crab_waist=1").kappa(0.9999),
        with_field("", round).kappa(0.9995),
        // These leptons are turned round, and run with the opposing bunch.
        with_field("", round).cut("t<-3.9"),
        with_field("superkekb", "").cut("delta1>1"),
        with_field("eic-au-18x110", "").kappa(0.999),
    ] {
        let mut generator = Generator::new(&settings.weighted(true)).unwrap();
        let [first, second] = generator.settings().beams().unwrap().map(|beam| beam.mass);
        for event in generator.events(3000).unwrap().iter() {
            for (p, mass) in momenta(&event).into_iter().zip([0.0, first, second, first, second]) {
                assert!((dot(p, p) - mass * mass).abs() <= 1e-13 * p[3] * p[3] && p[3] > 0.0, "{event:?}");
            }
            // The bunches' potentials are below an MeV.
            let [photon, a, b, a_in, b_in] = momenta(&event).map(|p| p[3]);
            assert!((photon + a + b - a_in - b_in).abs() < 1e-3, "{event:?}");
        }
    }
}

#[test]
fn cuts_act_on_the_particles_as_they_leave() {
    for (name, keys, column, [lo, hi]) in [
        ("fcc-ee-z", "", "photon_angle", [-1.0, 15e-6]),
        ("fcc-ee-z", "hourglass=true", "electron_xp", [-1.0, -2e-3]),
        ("superkekb", "separation_y=100nm", "positron_yp", [5e-4, 1.0]),
        ("fcc-ee-z", "", "photon_xp", [100e-6, 100.5e-6]),
    ] {
        let (settings, cut) = (with_field(name, keys).radiator(Radiator::Both), &format!("{lo}<{column}<{hi}"));
        let all = events(&settings, 500_000);
        let passing = all.observable(column).unwrap().iter().filter(|value| (lo..hi).contains(*value)).count() as f64;
        let (counted, found) = (passing / 5e5 * mean(all.column("weight").unwrap()), summary(&settings.cut(cut), 1e-2));
        assert!(passing > 200.0 && doubts(&found.notes).is_empty(), "{cut}: {passing}, {found:?}");
        assert_close(found.cross_section.value_mb, counted, 3.5 * (1.0 / passing + 1e-4).sqrt());
    }
}

#[test]
fn a_run_that_leaves_the_field_out_is_told_its_size() {
    for (cut, words) in [("photon_angle<30urad", "lower"), ("electron_xp<-500urad", "raise")] {
        let without = summary(&preset("fcc-ee-z").cut(cut), 1e-2);
        let with = summary(&with_field("fcc-ee-z", "").cut(cut), 1e-2);
        let (message, ratio) =
            (note(&without, "beam_beam").unwrap(), with.cross_section.value_mb / without.cross_section.value_mb);
        let size: f64 = message.split(['.', ' ']).skip_while(|&word| word != "about").nth(1).unwrap().parse().unwrap();
        assert!(message.contains(&format!("{words} the cross section")) && with.notes.is_empty(), "{message}");
        assert_close(size, if ratio < 1.0 { 100.0 * (1.0 - ratio) } else { ratio }, 0.2);
    }
    let spot = preset("fcc-ee-z").hist("photon_x(100m):30:-6cm:6cm");
    for found in [summary(&spot, 1e-2), events(&spot, 10).summary().unwrap().clone()] {
        assert!(note(&found, "beam_beam").unwrap().contains("a bin of photon_x(100m)"));
    }
    for settings in [
        preset("fcc-ee-z").cut("photon_angle<1mrad"),
        preset("fcc-ee-z").cut("electron_delta<-2%").hist("photon_energy:10:0:46"),
        changed("fcc-ee-z", "bunch_population=1e8 luminosity=none").hist("photon_xp:30:-3e-4:3e-4"),
    ] {
        assert_eq!(note(&summary(&settings, 1e-2), "beam_beam"), None);
    }
}

#[test]
fn a_note_that_has_no_time_to_size_the_field_says_so() {
    let found = summary(&preset("fcc-ee-z").cut("62mrad<electron_angle<88mrad"), 2e-2);
    assert!(note(&found, "beam_beam").unwrap().contains("to size that would take longer"));
}

/// Unweighted events are cut after the tracks of several blocks, and weighted ones block by block.
#[test]
fn unweighted_events_under_a_cut_on_tracks_agree_with_weighted_ones() {
    let settings = with_field("fcc-ee-z", "").cut("electron_angle>700urad and electron_energy>5GeV");
    let mean_energy = |settings: &Settings| {
        let found = events(settings, 30_000);
        assert!(found.iter().all(|event| event.electron[3] > 5.0));
        found.iter().map(|event| event.weight * event.electron[3]).sum::<f64>()
            / found.iter().map(|event| event.weight).sum::<f64>()
    };
    assert_close(mean_energy(&settings), mean_energy(&settings.clone().weighted(true)), 0.02);
}

#[test]
fn a_field_that_pinches_has_its_note() {
    let ilc = "energy=125 sigma_x=516nm sigma_y=7.7nm bunch_length=0.3mm beta_x=13mm beta_y=0.41mm bunch_population=2e10 \
               hourglass=true";
    for (settings, expected) in [(with_field("", ilc), 0.96), (with_field("fcc-ee-z", "hourglass=true"), 0.18)] {
        let found = summary(&settings, 1e-2);
        assert_close(found.collision.unwrap().beam_beam_displacement.unwrap(), expected, 0.05);
        assert_eq!(note(&found, "pinch").is_some(), expected > 0.5);
    }
    assert_eq!(summary(&preset("fcc-ee-z"), 1e-2).collision.unwrap().beam_beam_displacement, None);
}

#[test]
fn all_that_a_machine_lacks_is_named() {
    for (settings, expected) in [
        (
            with_field("", "energy=5 sigma_x=1um"),
            "sigma_y (or emittance_y and beta_y), bunch_length, bunch_population of both",
        ),
        (with_field("fcc-ee-z", "positron.bunch_length=none"), "beam_beam needs bunch_length of the positron beam"),
        (with_field("fcc-ee-z", "").ideal_beams(true), "ideal beams have no bunches"),
    ] {
        let problem = Generator::new(&settings).unwrap_err().to_string();
        assert!(problem.contains(expected), "{problem}");
    }
}

/// The angles are from the reference in numpy with 16,000 steps. `tests/test_beam_beam.py` holds single leptons against it.
#[test]
fn soft_leptons_are_not_heated() {
    let soft = events(&with_field("fcc-ee-z", "").kappa(0.996), 20_000);
    let quantile = |name: &str, share: f64| {
        let mut sizes = Vec::from_iter(soft.observable(name).unwrap().into_iter().map(f64::abs));
        sizes.sort_by(f64::total_cmp);
        sizes[(share * sizes.len() as f64) as usize]
    };
    assert_close(quantile("electron_angle", 0.5), 30.1e-3, 0.02);
    assert_close(quantile("electron_angle", 0.9), 42.5e-3, 0.02);
    assert_close(quantile("electron_yp", 0.68), 1.22e-3, 0.1);
    // FCC-ee's luminosity calorimeter. The reference has 24 of 4,006 leptons there.
    let in_calorimeter =
        soft.observable("electron_angle").unwrap().into_iter().filter(|angle| (0.062..0.088).contains(angle));
    assert_close(in_calorimeter.count() as f64 / 20_000.0, 0.006, 0.4);
}
