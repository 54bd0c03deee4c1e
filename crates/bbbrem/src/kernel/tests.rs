//! Each stage on one block, against what its columns must then hold. `adapt/` tests the openings.

use super::block::Block;
use super::random_numbers::{Choice, fill_cube};
use super::*;
use crate::basics::constants::M2;
use crate::events::{ColumnSet, Cut, EventColumns, column};
use crate::machine::Machine;
use crate::sampling::axis;
use crate::sampling::multichannel::{Channel, Multichannel};
use crate::settings::{Settings, Target};
use crate::setup::Plan;
use crate::simd::{BLOCK, Philox, Purpose, Simd};

fn philox() -> Philox {
    Philox::new(7, Purpose::Events)
}

fn settings(keys: &[&str]) -> Settings {
    Settings::new().machine(Machine::preset("fcc-ee-z").unwrap().with(keys).unwrap())
}

fn kernel(settings: Settings) -> Kernel {
    Plan::new(&settings).unwrap().kernel
}

fn on_gas() -> Kernel {
    kernel(settings(&["gas.composition=CO", "gas.start=-20m", "gas.end=5m"]).target(Target::Gas))
}

/// A block with its cube, before any other stage.
fn drawn(kernel: &Kernel) -> Box<Block> {
    let mut block = Box::<Block>::default();
    block.radiator.fill(11.0);
    kernel.target().prepare(&mut block);
    block.start_at(0);
    fill_cube(Simd::fastest(), axis::COUNT, Choice::Channel, &mut block, &philox());
    block
}

fn events(kernel: &Kernel, blocks: u64, selection: Selection) -> Batch {
    let mut work = kernel.workspace();
    kernel.add_events(0..blocks * BLOCK as u64, &philox(), selection, &mut work);
    work.batch
}

fn values(events: &EventColumns, place: usize) -> &[f64] {
    &events.columns[place][..events.len]
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

#[test]
fn draw_gives_every_axis_uniform_numbers_of_its_own() {
    let block = drawn(&kernel(settings(&[])));
    let columns: Vec<_> = block.cube.iter().chain([&block.verdict]).collect();
    for (place, first) in columns.iter().enumerate() {
        for (other, second) in columns.iter().enumerate() {
            let covariance = mean((0..BLOCK).map(|row| 12.0 * (first[row] - 0.5) * (second[row] - 0.5)));
            assert!((covariance - f64::from(place == other)).abs() < 0.25, "{place}, {other}: {covariance}");
        }
    }
}

#[test]
fn collide_gives_pairs_on_their_shells_with_the_spread_of_their_beams() {
    let kernel = kernel(settings(&["energy_spread=1%"]));
    let mut block = drawn(&kernel);
    kernel.target().collide(&mut block);
    for [x, y, z, energy] in &block.pairs.momenta {
        let mass2 = |row: usize| energy[row].powi(2) - x[row].powi(2) - y[row].powi(2) - z[row].powi(2);
        assert!((0..BLOCK).all(|row| (mass2(row) / M2 - 1.0).abs() < 1e-4));
        let spread = mean(energy[..BLOCK].iter().map(|own| (own / 45.6 - 1.0).powi(2))).sqrt();
        assert!((spread - 0.01).abs() < 0.002, "{spread}");
    }
}

#[test]
fn collide_on_gas_gives_spectators_at_rest_along_the_stretch() {
    let kernel = on_gas();
    let mut block = drawn(&kernel);
    kernel.target().collide(&mut block);
    let [x, y, z, energy] = &block.pairs.momenta[1];
    for row in 0..BLOCK {
        assert_eq!([x[row], y[row], z[row], energy[row]], [0.0, 0.0, 0.0, block.pairs.collision.spectators.mass[row]]);
        assert!([11.0, 1_000_060_120.0, 1_000_080_160.0].contains(&block.target_pdg[row]));
        assert!((block.vertex[2][row] - block.place_along_pipe[row]).abs() < 0.01);
    }
    assert!((mean(block.place_along_pipe[..BLOCK].iter().copied()) + 7.5).abs() < 1.5);
}

#[test]
fn meet_gives_impact_parameters_that_fall_with_the_transfer() {
    let kernel = kernel(Settings::new().sqrt_s(91.2).impact_parameter(true));
    let impacts = |tau: f64| {
        let mut block = drawn(&kernel);
        block.point.tau.fill(tau);
        kernel.target().meet(&mut block);
        assert!((mean(block.meeting_weight[..BLOCK].iter().copied()) - 1.0).abs() < 0.05);
        block.impact[0][..BLOCK].to_vec()
    };
    assert!(impacts(1e-12).iter().zip(impacts(4e-12)).all(|(wide, near)| (wide / near - 2.0).abs() < 1e-9));
}

#[test]
fn sample_and_build_give_the_cross_section_and_conserve_momentum() {
    let batch = events(&kernel(settings(&[]).cutoff(crate::Cutoff::None)), 64, Selection::weighted(1.0));
    let events = &batch.events;
    let sigma = events.weights().iter().sum::<f64>() / (64 * BLOCK) as f64;
    assert!((sigma / 318.8 - 1.0).abs() < 0.01, "{sigma}");
    for (row, part) in (0..events.len).flat_map(|row| (0..4).map(move |part| (row, part))) {
        let sum = |firsts: &[usize]| firsts.iter().map(|first| events.columns[first + part][row]).sum::<f64>();
        assert!((sum(&column::INCOMING) - sum(&column::OUTGOING) - sum(&[column::PHOTON])).abs() < 1e-12);
    }
}

#[test]
fn weigh_gives_the_weights_that_build_does() {
    let kernel = on_gas();
    let mut work = kernel.workspace();
    let cube = drawn(&kernel).cube;
    kernel.sample_at(0, |axis, column| column.clone_from(&cube[axis]), &philox(), &mut work);
    let positive: Vec<f64> = kernel.weights(&mut work).iter().copied().filter(|&weight| weight > 0.0).collect();
    assert_eq!(positive, events(&kernel, 1, Selection::weighted(1.0)).events.weights());
}

#[test]
fn build_unweights_and_leaves_an_event_above_the_bound_its_excess() {
    let kernel = kernel(settings(&[]));
    let all = events(&kernel, 32, Selection::weighted(1.0));
    let bound = mean(all.events.weights().iter().copied());
    let kept = events(&kernel, 32, Selection::unweighted(bound, bound));
    assert!(kept.events.weights().iter().all(|&weight| weight >= bound) && kept.events.len < all.events.len);
    let [kept, all] = [kept, all].map(|batch| batch.events.weights().iter().sum::<f64>());
    assert!((kept / all - 1.0).abs() < 0.02);
}

#[test]
fn the_plain_channel_has_the_cross_section_of_the_plain_sampler() {
    let plain = Multichannel::new(&[Channel { a_priori_weight: 1.0, radiator: 11.0, peak: None }]);
    for kernel in [kernel(settings(&[])), kernel(settings(&["hourglass=true"])), on_gas()] {
        let sum = |kernel: &Kernel| events(kernel, 128, Selection::weighted(1.0)).events.weights().iter().sum::<f64>();
        let ratio = sum(&kernel.with_proposal(Proposal::Multichannel(plain.clone()))) / sum(&kernel);
        assert!((ratio - 1.0).abs() < 0.02, "{ratio}");
    }
}

#[test]
fn cut_keeps_whole_rows_in_their_order() {
    let kernel = kernel(settings(&[]));
    let all = events(&kernel, 3, Selection::weighted(1.0));
    let typed = vec![Cut::parse("photon_energy>10GeV", kernel.layout().table()).unwrap()];
    let kept = events(&kernel.with_cuts(Cuts { typed, ..Cuts::default() }), 3, Selection::weighted(1.0));
    let rows: Vec<usize> = (0..all.events.len).filter(|&row| all.events.row(row).photon[3] > 10.0).collect();
    assert!(rows.len() > 50 && rows.len() == kept.events.len);
    for (place, row) in rows.into_iter().enumerate() {
        assert!(kept.events.row(place) == all.events.row(row) && kept.indices[place] == all.indices[row]);
    }
}

#[test]
fn bend_turns_what_is_wanted_and_changes_no_weight() {
    let straight = events(&kernel(settings(&[])), 1, Selection::weighted(1.0)).events;
    let with_field = kernel(settings(&["beam_beam=true"]));
    let bent = |wanted| events(&with_field.filling_only(wanted), 1, Selection::weighted(1.0)).events;
    let whole = bent(ColumnSet::ALL);
    assert_eq!(whole.weights(), straight.weights());
    assert_eq!(values(&whole, column::PHOTON_ENERGY), values(&straight, column::PHOTON_ENERGY));
    // With a crossing angle, the field gives the incoming beam a mean kick of some MeV.
    let kick = mean((0..whole.len).map(|row| whole.row(row).electron_in[0] - straight.row(row).electron_in[0]));
    assert!(kick.abs() > 1e-3, "{kick}");
    let photons = bent(ColumnSet::groups([column::PHOTON]));
    assert_eq!(values(&photons, column::PHOTON), values(&whole, column::PHOTON));
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "has_cube")]
fn a_stage_refuses_a_block_that_lacks_what_it_expects() {
    let kernel = on_gas();
    let mut block = drawn(&kernel);
    block.cube[axis::BEAMS][3] = f64::NAN;
    kernel.target().collide(&mut block);
}
