use std::collections::HashSet;

use bbbrem::{Cutoff, Events, Generator, Machine, Process, Radiator, Settings, Summary, Target};

use crate::support::*;

fn cases() -> [Settings; 9] {
    [
        ideal(91.2),
        ideal(0.01).weighted(true).cutoff(Cutoff::Soft).cutoff_t(1e-14).radiator(Radiator::Positron),
        preset("superkekb").radiator(Radiator::Both).hist("photon_angle:10:1urad:1mrad:log"),
        preset("dafne").radiator(Radiator::Both).kappa(0.99),
        ideal(10.58).cutoff(Cutoff::Hard).cutoff_t(1.0),
        ideal(1.02).cut("photon_angle>5mrad"),
        preset("dafne").cut("0.3<electron_energy<0.30001").cut("vertex_z>1cm"),
        preset("eic-au-18x110"),
        changed("superkekb", "hourglass=true crab_waist=1 separation_y=100nm")
            .radiator(Radiator::Both)
            .impact_parameter(true),
    ]
}

/// The first has the field, and the others gas.
fn field_and_gas() -> [Settings; 5] {
    let profile = "gas.profile=s [m], H2 [Pa], CO2 [Pa]\n-5, 1e-7, 0\n0, 3e-7, 1e-8\n9, 0, 2e-8";
    let gas = Settings::new()
        .machine(Machine::preset("superkekb").unwrap().with(&[profile]).unwrap())
        .target(Target::Gas)
        .seed(1);
    [
        changed("fcc-ee-z", "beam_beam=true hourglass=true").radiator(Radiator::Both).cut("photon_xp>0"),
        gas.clone(),
        gas.clone().radiator(Radiator::Positron).cut("photon_x(20m)>3cm"),
        gas.clone().process(Process::Elastic),
        gas.process(Process::Elastic).cut("electron_angle>1mrad"),
    ]
}

/// FNV-1a over the bits of every number.
fn fingerprint(events: &Events) -> u64 {
    let values = events.columns().flat_map(|(_, values)| values);
    values
        .flat_map(|value| value.to_le_bytes())
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

fn outcome(settings: &Settings) -> (u64, [Summary; 2]) {
    let mut generator = Generator::new(settings).unwrap();
    let events = generator.events(30_000).unwrap();
    let mut summaries = [events.summary().unwrap().clone(), generator.integrate(1e-2).unwrap()];
    summaries.iter_mut().for_each(|summary| summary.run = None);
    (fingerprint(&events), summaries)
}

#[test]
fn threads_and_instruction_sets_change_no_bit() {
    let available = |simd: &&str| Generator::new(&ideal(1.0).simd(simd)).is_ok();
    for settings in cases().into_iter().chain(field_and_gas()) {
        let expected = outcome(&settings.clone().threads(1));
        for (simd, threads) in ["portable", "avx2", "avx512", "neon"].into_iter().filter(available).zip([2, 3, 7]) {
            assert_eq!(outcome(&settings.clone().simd(simd).threads(threads)), expected, "{simd}: {settings:?}");
        }
    }
}

/// Users rerun old seeds. A change here changes their events, and needs a very good reason.
#[test]
fn the_events_of_a_seed_are_pinned() {
    let fingerprints = cases().map(|settings| format!("{:016x}", fingerprint(&events(&settings, 10_000))));
    let (without_cuts, with_cuts, real_bunches) = (&fingerprints[..5], &fingerprints[5..7], &fingerprints[7..]);
    assert_eq!(
        without_cuts,
        ["c8ca8cfbcd42b170", "aef110d2db7b783a", "e948460db3919938", "c56bd94bb9c91e21", "8f59bcd7c01f4133"]
    );
    // These follow the adaptation, and may change with it.
    assert_eq!(with_cuts, ["6fa95f24cef9f71c", "e4ce1c29a2f8b16e"]);
    assert_eq!(real_bunches, ["3d2f79309161b2bc", "eea14179f2a949e4"]);
    assert_eq!(
        field_and_gas().map(|settings| format!("{:016x}", fingerprint(&events(&settings, 10_000)))),
        ["586d9fa2ed3ac1a6", "94fb70057c1fa0a1", "1f637ab8ff92aaae", "0333b796cf9ddf02", "b7015b58d1393dfb"]
    );
}

#[test]
fn a_short_run_is_the_start_of_a_long_one_and_calls_continue() {
    for settings in cases() {
        let long = events(&settings, 10_000);
        let mut generator = Generator::new(&settings).unwrap();
        let mut parts = Vec::from([1, 0, 4999].map(|count| generator.events(count).unwrap()));
        generator.cross_section(1e-2).unwrap();
        parts.push(events(&settings.clone().first_candidate(generator.next_candidate()), 5000));
        assert!(long.iter().eq(parts.iter().flat_map(Events::iter)), "{settings:?}");
    }
}

#[test]
fn different_seeds_share_no_event() {
    let seeds = [0, 1, 2, 1 << 32, u64::MAX];
    let transfers = seeds.iter().flat_map(|&seed| {
        events(&ideal(91.2).seed(seed), 100_000).iter().map(|event| event.t.to_bits()).collect::<Vec<_>>()
    });
    assert_eq!(transfers.collect::<HashSet<_>>().len(), 500_000);
}

#[test]
fn drawn_seeds_differ_and_fit_a_double() {
    let [first, second] =
        [(); 2].map(|()| Generator::new(&Settings::new().sqrt_s(1.0)).unwrap().settings().seed.unwrap());
    assert!(first != second && first.max(second) < 1 << 53);
}
