use bbbrem::classic::Random;
use bbbrem::{Error, Generator, Machine, Note, Radiator, Settings, Summary, merge};

use crate::support::*;

fn integrated(settings: &Settings) -> Summary {
    Generator::new(settings).unwrap().integrate(1e-3).unwrap()
}

/// Its one doubt, which has this code.
#[track_caller]
fn message(notes: &[Note], code: &str) -> String {
    let [note] = &doubts(notes)[..] else { panic!("{notes:?}") };
    assert_eq!(note.code, code);
    note.message.clone()
}

fn advised_kappa(message: &str) -> f64 {
    message.rsplit(' ').nth(2).unwrap().parse().unwrap()
}

#[test]
fn a_cut_below_kappa_has_its_note_and_the_remedy_works() {
    for (name, cut, limit) in
        [("fcc-ee-z", "photon_energy>10MeV", "456 MeV"), ("superkekb", "electron_delta<-0.6%", "70 MeV")]
    {
        let settings = preset(name).cut(cut);
        let [cut_short, whole] =
            ["above kappa", cut].map(|part| reference("below_kappa", &format!("{name}, {part}")).0);
        let summary = integrated(&settings);
        assert_close(summary.cross_section.value_mb, cut_short, 3e-4);
        let message = message(&summary.notes, "below_kappa");
        assert!(message.starts_with(&summary.settings.cuts[0]) && message.contains(limit), "{message}");
        assert!(message.contains(&format!("about {whole:.0} mb")), "{message}");
        assert_eq!(events(&settings, 10).summary().unwrap().notes, summary.notes);

        let mended = Generator::new(&settings.kappa(advised_kappa(&message))).unwrap().integrate(1e-4).unwrap();
        assert_close(mended.cross_section.value_mb, whole, 4e-4);
        assert_eq!(mended.notes, []);
    }
}

#[test]
fn every_way_to_reach_below_kappa_has_the_note() {
    for settings in [
        ideal(91.2).cut("photon_fraction>0.5%"),
        ideal(91.2).cut("0.3<photon_energy<0.5"),
        ideal(91.2).cut("electron_energy<45.5"),
        ideal(91.2).cut("photon_pz>0.1"),
        ideal(91.2).cut("photon_pt>1keV"),
        ideal(91.2).cut("photon_energy>0.1").cut("photon_angle>10mrad"),
        ideal(91.2).filter(|event| event.photon[3] > 0.1),
        ideal(91.2).hist("photon_energy:20:0.1:45:log"),
        ideal(91.2).hist("electron_delta:50:-5%:0"),
        // The energy spread carries softer photons' electrons across.
        preset("fcc-ee-z").cut("electron_delta<-1%"),
        // κ is 70 MeV for one beam and 40 MeV for the other.
        preset("superkekb").radiator(Radiator::Both).cut("photon_energy>50MeV"),
    ] {
        let message = message(&integrated(&settings).notes, "below_kappa");
        assert_eq!(doubts(&integrated(&settings.kappa(advised_kappa(&message))).notes), [], "{message}");
    }
}

#[test]
fn a_cut_wholly_below_kappa_is_refused_with_that_reason() {
    let error = Generator::new(&ideal(91.2).cut("10MeV<photon_energy<100MeV")).unwrap().events(1).unwrap_err();
    assert!(matches!(error, Error::NothingPasses { needs_softer_photons: true, .. }), "{error}");
    assert!(error.to_string().contains("Lower `kappa`"));
}

#[test]
fn ordinary_runs_have_no_note() {
    let presets = ["dafne", "superkekb", "fcc-ee-z", "fcc-ee-tt-cdr"].map(preset);
    let others = [
        ideal(91.2).kappa(0.999),
        ideal(91.2).cut("photon_energy<1"),
        ideal(91.2).cut("photon_energy>0"),
        ideal(91.2).cut("photon_energy>456MeV"),
        ideal(91.2).cut("electron_angle>1mrad").cut("electron_energy>1"),
        ideal(91.2).filter(|event| event.photon[0] > 0.0),
        ideal(91.2).hist("photon_energy:40:0.456:45.6:log").hist("electron_energy:50:0:50"),
        ideal(91.2).hist("photon_fraction:10:0:1").hist("electron_angle:60:1e-8:3:log"),
        ideal(91.2).hist("photon_angle:1000:0:3.2"),
        ideal(1.02).cut("photon_angle>5mrad").hist("photon_theta:30:0:180deg"),
        preset("fcc-ee-z").cut("photon_fraction>1%").hist("photon_energy:100:0.456:45.6:log"),
        preset("fcc-ee-z").cut("electron_delta<-1.5%"),
        preset("fcc-ee-z").hist("positron_delta:50:-2%:2%").hist("vertex_y:40:-200nm:200nm"),
        preset("superkekb").radiator(Radiator::Positron).cut("photon_energy>50MeV"),
    ];
    for settings in presets.into_iter().chain(others) {
        for summary in [integrated(&settings), Generator::new(&settings).unwrap().preview(100).unwrap()] {
            let is_wide = summary.settings.cuts.iter().any(|cut| cut.contains("angle>"));
            assert_eq!(if is_wide { doubts(&summary.notes) } else { summary.notes.clone() }, [], "{settings:?}");
        }
    }
    assert_eq!(
        bbbrem::lifetime(&Settings::new().machine(Machine::preset("fcc-ee-z").unwrap()), 1e-3).unwrap().notes,
        []
    );
}

#[test]
fn errors_on_too_few_points_are_named() {
    let starved = ideal(91.2).hist("photon_angle:2:0.01:1:log").hist("photon_phi:2e5:0:0.1");
    let message_on_bins = message(&integrated(&starved).notes, "unreliable_error");
    assert!(
        message_on_bins.contains("photon_phi rest on too few points in the bins from")
            && !message_on_bins.contains("angle"),
        "{message_on_bins}"
    );

    let mut generator = Generator::new(&ideal(91.2).cut("photon_angle>30mrad").adapt(false)).unwrap();
    generator.cross_section(0.9).unwrap();
    assert!(message(generator.notes(), "unreliable_error").contains("the cross section"));
    generator.events(0).unwrap();
    assert!(message(generator.notes(), "unreliable_error").contains("The events"));
}

#[test]
fn bins_that_few_events_reach_are_named() {
    let notes = |settings: &Settings, count| events(settings, count).summary().unwrap().notes.clone();
    for (bins, place) in [
        ("photon_angle:2:0.01:1:log", "the bins from 10 mrad to 1 rad"),
        ("photon_angle:4:1e-6:1e-2:log", "to 10 mrad"),
        ("photon_energy:1:10:10.000001", "the bins from 10 GeV"),
        ("photon_fraction:2:0:1,photon_angle:2:1e-6:1:log", "2 of the bins"),
    ] {
        for weighted in [false, true] {
            let message = message(&notes(&ideal(91.2).hist(bins).weighted(weighted), 10_000), "unreliable_error");
            assert!(message.contains(place) && message.contains("too few events"), "{message}");
        }
    }
    // Bins that no event can reach are rightly empty.
    let vetoed = ideal(91.2).cut("not 10<photon_energy<20").hist("photon_energy:10:0:50");
    for settings in [vetoed, ideal(91.2).hist("photon_fraction:4:0:2")] {
        assert_eq!(notes(&settings, 100_000), []);
    }
}

#[test]
fn jobs_with_too_few_events_in_a_bin_have_enough_together() {
    let settings = ideal(91.2).hist("photon_fraction:4:0:1");
    let job = |seed: u64| (seed.to_string(), events(&settings.clone().seed(seed), 100).summary().unwrap().clone());
    let jobs: Vec<_> = (0..20).map(job).collect();
    assert!(message(&merge(&jobs[..2]).unwrap().notes, "unreliable_error").contains("photon_fraction"));
    assert_eq!(merge(&jobs).unwrap().notes, []);
}

#[test]
fn merging_keeps_each_note_once() {
    let job = |seed: u64| (seed.to_string(), integrated(&ideal(91.2).cut("photon_energy>0.1").seed(seed)));
    let mut jobs = [job(1), job(2), job(3)];
    let later: Note = serde_json::from_str(r#"{"code": "from_a_later_release", "message": "…"}"#).unwrap();
    jobs[1].1.notes.push(later.clone());
    let merged = merge(&jobs).unwrap();
    assert_eq!(merged.notes, [jobs[0].1.notes[0].clone(), later]);
    assert_eq!(merge(&[("merged".into(), merged.clone()), job(4)]).unwrap().notes, merged.notes);
}

#[test]
fn the_crude_source_says_when_it_repeats() {
    let (mut crude, mut quasi) = (Random::crude(), Random::quasi());
    let first = crude.draw();
    while crude.notes().is_empty() {
        assert_ne!(crude.draw(), first);
        quasi.draw();
    }
    assert_eq!(crude.draw(), first);
    assert!(message(&crude.notes(), "short_period").contains("NRAN = 2"));
    assert_eq!(quasi.notes(), []);
}

#[test]
fn higher_orders_grow_with_the_logarithm_of_kappa() {
    // Schwinger's correction at Q = 80 MeV, which is the geometric mean under these cuts.
    let (log, alpha) = (2.0 * (80.0_f64 / 0.511).ln(), 1.0 / 137.036);
    for (kappa, counts_photons) in [(1e-6_f64, true), (0.1, false)] {
        let wide = ideal(10.58)
            .kappa(kappa)
            .radiator(Radiator::Both)
            .cut("electron_angle>0.5deg")
            .cut("positron_angle>0.5deg");
        let notes = summary(&wide, 1e-2).notes;
        let message = &notes.iter().find(|note| note.code == "higher_orders").unwrap().message;
        let stated: f64 = message.split("photon, about ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        let expected = 2.0 * alpha / std::f64::consts::PI * (log - 1.0) * (-kappa.ln() - 0.75 + kappa);
        assert_close(0.01 * stated, expected, 0.06);
        assert_eq!(message.contains("counts photons and not events"), counts_photons, "{message}");
    }
}

#[test]
fn a_beta_in_the_wrong_unit_is_suspected() {
    for (keys, expected) in [
        ("energy=45.6 beta_x=110 beta_y=0.7 sigma_x=8775nm sigma_y=36.5nm", "vertical emittance σ²/β* is 2e-15 m"),
        ("energy=0.51 beta_x=260 beta_y=9 sigma_x=260um sigma_y=4.8um", "horizontal β* is 260 m"),
    ] {
        let message = message(&integrated(&changed("", keys)).notes, "suspect_machine");
        assert!(message.contains(expected) && message.contains("GUINEA-PIG's are in mm"), "{message}");
    }
    let ilc = "energy=125 sigma_x=516nm sigma_y=7.7nm beta_x=13mm beta_y=0.41mm";
    assert_eq!(integrated(&changed("", ilc)).notes, []);
}
