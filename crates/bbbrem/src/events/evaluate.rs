//! Observables from columns, in the lanes.

use std::ops::Range;

use super::{EventColumns, Formula, column};
use crate::simd::{Isa, Real, Simd, steps, vectorized};

/// Writes the observable of the events in `rows` to the start of `values`, which must be padded.
pub(crate) fn evaluate(simd: Simd, formula: Formula, events: &EventColumns, rows: Range<usize>, values: &mut [f64]) {
    vectorized!(simd, isa => for at in steps(isa, rows.len()) {
        value(isa, formula, events, rows.start + at).store(values, at);
    });
}

#[inline(always)]
fn value<I: Isa>(isa: I, formula: Formula, events: &EventColumns, row: usize) -> Real<I> {
    macro_rules! load {
        ($place:expr) => {
            Real::load(isa, &events.columns[$place], row)
        };
    }
    let beams = &events.layout.nominal;
    // Every angle is an atan2, which stays accurate both at 0 and at π.
    let (across, along) = match formula {
        Formula::Column(place) => return load!(place),
        Formula::MomentumTransfer => return (-load!(column::T)).sqrt(),
        Formula::Pt(first) => return hypot(load!(first), load!(first + 1)),
        Formula::PhotonFraction => {
            let beam_energy = load!(column::RADIATOR).gt(0.0).select(beams.energy[0], beams.energy[1]);
            return load!(column::PHOTON_ENERGY) / beam_energy;
        }
        Formula::Delta(first) => {
            let momentum = (load!(first).squared() + load!(first + 1).squared() + load!(first + 2).squared()).sqrt();
            return momentum / beams.momentum()[usize::from(first == column::OUTGOING[1])] - 1.0;
        }
        Formula::Phi(first) => (load!(first + 1), load!(first)),
        Formula::Theta(first) => (hypot(load!(first), load!(first + 1)), load!(first + 2)),
        Formula::BeamAngle(first) => {
            let (x, y, z) = (load!(first), load!(first + 1), load!(first + 2));
            let is_first = match first {
                column::PHOTON => load!(column::RADIATOR).gt(0.0),
                _ => Real::splat(isa, f64::from(first == column::OUTGOING[0])).gt(0.0),
            };
            let (sin, cos) = (is_first.select(beams.sin[0], beams.sin[1]), is_first.select(beams.cos[0], beams.cos[1]));
            let forward = z * is_first.select(beams.direction(0), beams.direction(1));
            (hypot(cos * x - sin * forward, y), sin * x + cos * forward)
        }
    };
    across.atan2(along)
}

#[inline(always)]
fn hypot<I: Isa>(x: Real<I>, y: Real<I>) -> Real<I> {
    (x.squared() + y.squared()).sqrt()
}
