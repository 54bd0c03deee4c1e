//! Observables from columns, in the lanes.

use std::ops::Range;

use super::{EventColumns, Formula, column};
use crate::simd::{Isa, Real, Simd, for_lanes};

/// Writes the observable of the events in `rows` to the start of `values`, which must be padded.
pub(super) fn evaluate(simd: Simd, formula: Formula, events: &EventColumns, rows: Range<usize>, values: &mut [f64]) {
    let rest_axes =
        &if matches!(formula, Formula::ThetaCm(_)) { events.layout.nominal.rest_axes() } else { [[0.0; 4]; 2] };
    for_lanes!(simd, rows.len(), |isa, at| Lanes { isa, events, row: rows.start + at, rest_axes }
        .value(formula)
        .store(values, at));
}

type Vector<I> = [Real<I>; 3];

/// The events from one row on.
#[derive(Clone, Copy)]
struct Lanes<'a, I> {
    isa: I,
    events: &'a EventColumns,
    row: usize,
    rest_axes: &'a [[f64; 4]; 2],
}

impl<I: Isa> Lanes<'_, I> {
    #[inline(always)]
    fn column(self, place: usize) -> Real<I> {
        Real::load(self.isa, &self.events.columns[place], self.row)
    }

    #[inline(always)]
    fn vector(self, first: usize) -> Vector<I> {
        [self.column(first), self.column(first + 1), self.column(first + 2)]
    }

    /// The component of a particle's momentum along one of the [`rest_axes`](crate::beams::NominalBeams::rest_axes).
    #[inline(always)]
    fn along(self, &[x, _, z, time]: &[f64; 4], particle: usize) -> Real<I> {
        let [px, _, pz] = self.vector(particle);
        x * px + z * pz - time * self.column(particle + column::ENERGY)
    }

    /// (x, y, s) in the right-handed frame of the beam that the particle came from.
    #[inline(always)]
    fn in_beam_frame(self, particle: usize, [x, y, z]: Vector<I>) -> Vector<I> {
        let beams = &self.events.layout.nominal;
        let is_first = match particle {
            column::PHOTON => self.column(column::RADIATOR).gt(0.0),
            _ => Real::splat(self.isa, f64::from(particle == column::OUTGOING[0])).gt(0.0),
        };
        let (sin, cos) = (is_first.select(beams.sin[0], beams.sin[1]), is_first.select(beams.cos[0], beams.cos[1]));
        let direction = is_first.select(beams.direction(0), beams.direction(1));
        let forward = z * direction;
        [direction * (cos * x - sin * forward), y, sin * x + cos * forward]
    }

    /// NaN for a particle that runs away from the plane, or along it.
    #[inline(always)]
    fn at_plane(self, particle: usize, axis: usize, distance: f64) -> Real<I> {
        let momentum = self.in_beam_frame(particle, self.vector(particle));
        let start = match self.events.layout.vertex {
            true => self.in_beam_frame(particle, self.vector(column::VERTEX)),
            false => [Real::splat(self.isa, 0.0); 3],
        };
        let way = (distance - start[2]) / momentum[2];
        (way.ge(0.0) & way.lt(f64::INFINITY)).select(way.mul_add(momentum[axis], start[axis]), f64::NAN)
    }

    #[inline(always)]
    fn mass2(self, particle: usize) -> Real<I> {
        let beams = &self.events.layout.nominal;
        match column::OUTGOING.iter().position(|&own| own == particle) {
            Some(side) if self.events.layout.at_rest == Some(side) => {
                self.column(column::INCOMING[side] + column::ENERGY).squared()
            }
            side => Real::splat(self.isa, side.map_or(0.0, |side| beams.masses2()[side])),
        }
    }

    /// m² = m₁² + m₂² + 2 (E₁E₂ − |p₁||p₂|) + 2 |p₁||p₂| (1 − cos θ), with no difference of large numbers in any term.
    #[inline(always)]
    fn pair_mass(self, [first, second]: [usize; 2]) -> Real<I> {
        let masses2 = [self.mass2(first), self.mass2(second)];
        let a = self.vector(first);
        let b = self.vector(second);
        let energy = self.column(second + column::ENERGY);
        let lengths = (dot(a, a) * dot(b, b)).sqrt();
        let from_masses = (masses2[0] * energy.squared() + masses2[1] * dot(a, a))
            / (self.column(first + column::ENERGY) * energy + lengths);
        let across = cross(a, b);
        let along = dot(a, b);
        let from_angle = along.gt(0.0).select(dot(across, across) / (lengths + along), lengths - along);
        (masses2[0] + masses2[1] + 2.0 * (from_masses + from_angle)).sqrt()
    }

    #[inline(always)]
    fn value(self, formula: Formula) -> Real<I> {
        let beams = &self.events.layout.nominal;
        // Every angle is an atan2, which stays accurate both at 0 and at π.
        let (across, along) = match formula {
            Formula::Column(place) => return self.column(place),
            Formula::MomentumTransfer => return (-self.column(column::T)).sqrt(),
            Formula::Q2 if self.events.columns[column::DELTA1].is_empty() => return -self.column(column::T),
            Formula::Q2 => {
                return 2.0 * (self.column(column::DELTA2) - self.column(column::DELTA1)) - self.column(column::T);
            }
            Formula::Pt(first) => return hypot(self.column(first), self.column(first + 1)),
            Formula::Eta(first) => return pseudorapidity(self.vector(first)),
            Formula::PhotonFraction => {
                let beam_energy = self.column(column::RADIATOR).gt(0.0).select(beams.energy[0], beams.energy[1]);
                return self.column(column::PHOTON_ENERGY) / beam_energy;
            }
            Formula::Delta(first) => {
                let momentum = dot(self.vector(first), self.vector(first)).sqrt();
                return momentum / beams.momentum()[usize::from(first == column::OUTGOING[1])] - 1.0;
            }
            Formula::Slope { particle, axis } => {
                let momentum = self.in_beam_frame(particle, self.vector(particle));
                return momentum[axis] / momentum[2];
            }
            Formula::AtPlane { particle, axis, distance } => return self.at_plane(particle, axis, distance),
            Formula::PairMass(pair) => return self.pair_mass(pair),
            Formula::Phi(first) => (self.column(first + 1), self.column(first)),
            Formula::Theta(first) => {
                (hypot(self.column(first), self.column(first + 1)), self.column(first + column::PZ))
            }
            Formula::ThetaCm(first) => {
                let [across, along] = self.rest_axes;
                (hypot(self.along(across, first), self.column(first + 1)), self.along(along, first))
            }
            Formula::BeamAngle(first) => {
                let [x, y, s] = self.in_beam_frame(first, self.vector(first));
                (hypot(x, y), s)
            }
            Formula::PairAngle([first, second]) => {
                let (a, b) = (self.vector(first), self.vector(second));
                (dot(cross(a, b), cross(a, b)).sqrt(), dot(a, b))
            }
        };
        across.atan2(along)
    }
}

#[inline(always)]
fn hypot<I: Isa>(x: Real<I>, y: Real<I>) -> Real<I> {
    (x.squared() + y.squared()).sqrt()
}

#[inline(always)]
fn dot<I: Isa>(a: Vector<I>, b: Vector<I>) -> Real<I> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross<I: Isa>(a: Vector<I>, b: Vector<I>) -> Vector<I> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// |η| = ln((|p| + |p_z|)/p_t), with the 1 taken out.
#[inline(always)]
fn pseudorapidity<I: Isa>([x, y, z]: Vector<I>) -> Real<I> {
    let across = hypot(x, y);
    let excess = z.abs() + z.squared() / (hypot(across, z) + across);
    across.gt(0.0).select(excess.ln_1p_over(across), f64::INFINITY).flip_sign(z.bits())
}
