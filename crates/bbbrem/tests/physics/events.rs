use bbbrem::{Cutoff, Generator, Radiator, Settings};

use crate::support::*;

#[test]
fn every_event_is_sound_at_every_corner() {
    for (sqrt_s, most_kappa) in [(0.01, 0.98), (1.02, 0.9999), (91.2, 0.999_999), (1e5, 1.0 - 1e-9)] {
        for kappa in [1e-12, 0.01, most_kappa] {
            for (weighted, radiator) in [(true, Radiator::Both), (false, Radiator::Electron)] {
                let events = events(&ideal(sqrt_s).kappa(kappa).weighted(weighted).radiator(radiator), 200_000);
                assert_eq!(events.len(), 200_000);
                events.iter().for_each(|event| assert_sound(&event, kappa));
                assert!(events.column("photon_energy").unwrap().iter().all(|&energy| energy >= kappa * (0.5 * sqrt_s)));
            }
        }
    }
}

/// Plain runs hardly ever get to these places.
#[test]
fn events_are_sound_at_wide_and_backward_angles() {
    for (sqrt_s, cut) in [
        (91.2, "photon_angle>2"),
        (1e5, "momentum_transfer>9e4"),
        (1.02, "positron_angle>3"),
        (1e5, "electron_angle>1"),
    ] {
        for event in events(&ideal(sqrt_s).cut(cut).weighted(true), 50_000).iter() {
            assert_sound(&event, 0.01);
            let q = std::array::from_fn(|i| event.positron_in[i] - event.positron[i]);
            let invariants = [
                (event.t, dot(q, q)),
                (event.delta1, dot(event.electron_in, event.photon)),
                (event.delta2, dot(event.electron, event.photon)),
            ];
            assert!(
                invariants.iter().all(|(carried, recomputed)| (carried - recomputed).abs() < 1e-14 * sqrt_s * sqrt_s),
                "{event:?}"
            );
        }
    }
}

#[test]
fn unweighting_is_efficient_and_never_clips() {
    for sqrt_s in [1.02, 91.2] {
        let events = events(&ideal(sqrt_s), 2_000_000);
        let (summary, weights) = (events.summary().unwrap(), events.column("weight").unwrap());
        let sample = summary.sample;
        assert!(sample.events as f64 > 0.7 * sample.candidates as f64);
        assert!(sample.overweight_share < 1e-4);
        assert_close(mean(weights), summary.cross_section.value_mb, 3e-5);
    }
    let events = events(&ideal(0.01), 2_000_000);
    let (sample, weights) = (events.summary().unwrap().sample, events.column("weight").unwrap());
    let unit = weights.iter().copied().fold(f64::INFINITY, f64::min);
    assert!(sample.overweight_events > 0);
    assert_eq!(sample.overweight_events, weights.iter().filter(|&&weight| weight > unit).count() as u64);
    assert_close(
        sample.overweight_share,
        weights.iter().map(|weight| weight - unit).sum::<f64>() / sample.sum_weights,
        1e-9,
    );
}

#[test]
fn the_mean_weight_is_the_cross_section() {
    for settings in [ideal(1.02), preset("dafne"), ideal(91.2).cut("photon_angle>100urad")] {
        let events = events(&settings.clone().weighted(true), 1_000_000);
        let (weights, expected) = (events.column("weight").unwrap(), sigma(&settings, 1e-4).value_mb);
        assert!((mean(weights) - expected).abs() < 4.0 * spread(weights) / 1e3, "{settings:?}");
    }
}

#[test]
fn a_cut_off_wastes_few_candidates() {
    for cutoff in [Cutoff::Hard, Cutoff::Soft] {
        let events = events(&ideal(91.2).cutoff(cutoff).cutoff_t(1e-16), 100_000);
        assert!(events.summary().unwrap().sample.candidates < 135_000);
        assert_eq!(events.iter().all(|event| -event.t > 1e-16), cutoff == Cutoff::Hard);
    }
}

#[test]
fn the_radiator_is_the_beam_that_loses_energy() {
    let events = events(&ideal(91.2).radiator(Radiator::Both), 100_000);
    for event in events.iter() {
        let (radiator, direction) = if event.radiator == 11 { (event.electron, 1.0) } else { (event.positron, -1.0) };
        assert!(direction * event.photon[2] > 0.0 && (radiator[3] + event.photon[3] - 45.6).abs() < 0.01, "{event:?}");
    }
    assert!(mean(events.column("radiator").unwrap()).abs() < 4.0 * 11.0 / 1e5_f64.sqrt());
}

#[test]
fn a_watcher_can_stop_a_run() {
    let settings = ideal(91.2).on_progress(|progress| match progress.stage {
        bbbrem::Stage::Events => std::ops::ControlFlow::Break(()),
        _ => std::ops::ControlFlow::Continue(()),
    });
    let stopped = Generator::new(&settings).unwrap().stream(1_000_000_000_000, |_, _| Ok(()), Ok);
    assert!(matches!(stopped, Err(bbbrem::Error::Interrupted)));
}

/// The command shows what it hears of an integration as the result so far.
#[test]
fn a_watcher_hears_of_no_integration_but_that_of_the_answer() {
    let integrations = |settings: Settings, run: fn(&mut Generator)| {
        let (sender, stages) = std::sync::mpsc::channel();
        let watched = settings.on_progress(move |progress| {
            sender.send(progress.stage).unwrap();
            std::ops::ControlFlow::Continue(())
        });
        run(&mut Generator::new(&watched).unwrap());
        let mut stages = Vec::from_iter(stages.try_iter());
        stages.dedup();
        stages.iter().filter(|&&stage| stage == bbbrem::Stage::Integration).count()
    };
    let with_a_sized_note = |generator: &mut Generator| {
        assert!(generator.integrate(1e-3).unwrap().notes[0].message.contains("with them the cross section is about"));
    };
    assert_eq!(integrations(ideal(91.2).cut("photon_energy>10MeV"), with_a_sized_note), 1);
    let with_a_power =
        |generator: &mut Generator| assert!(generator.events(10).unwrap().summary().unwrap().power_w.is_some());
    assert_eq!(integrations(preset("dafne").measure(bbbrem::Measure::PhotonPower), with_a_power), 0);
}

#[test]
#[should_panic(expected = "from the caller")]
fn a_panic_in_one_thread_ends_them_all() {
    let prepare = |_: &_, before| {
        if before > 20_000 && before < 26_000 { panic!("from the caller") } else { Ok::<_, bbbrem::Error>(()) }
    };
    let _ = Generator::new(&ideal(91.2).threads(4)).unwrap().stream(1_000_000_000_000, prepare, Ok);
}
