//! An impact parameter for each event, and the luminosity of the bunches at it. See `docs/physics/beam-model.md`.
//!
//! The spectator is at ρ = ħc z/√τ from the radiating particle, along its recoil. The event is weighted with the
//! luminosity of the two bunches when the spectator's is moved by −ρ, over that of the centred bunches.

use std::f64::consts::TAU;

use super::crossing::{Orientation, sum_of_squares};
use super::overlap::{Overlap, OverlapPoint, Place};
use super::{Crossing, NominalBeams, PairLuminosity};
use crate::basics::constants::HBAR_C;
use crate::process::{CutoffModel, Transverse, reach_density};
use crate::sampling::reach::{Far, Near};
use crate::simd::{Isa, Real, Scalar};

/// The sampler makes room for bunches as tall as they are this many standard deviations from the crossing.
const TALLEST: f64 = 3.0;
/// Below e to the minus this, a weight is zero.
const LEAST_EXPONENT: f64 = -600.0;

/// The random numbers of one encounter.
pub(crate) struct Numbers<I: Isa> {
    /// Unit Gaussian ones.
    pub vertex: [Real<I>; 4],
    /// Those of a uniform number.
    pub odds: Real<I>,
    /// Either sign is as likely.
    pub choice: Real<I>,
}

pub(crate) struct Met<I: Isa> {
    pub weight: Real<I>,
    /// From the radiating particle to the spectator, in m.
    pub impact: Transverse<I>,
    /// The radiating particle's (x, y, z, ct) in the lab, in m.
    pub vertex: [Real<I>; 4],
    pub places: [Place<I>; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Encounter {
    /// If the sizes are known.
    bunches: Option<RealBunches>,
    /// Under the beam-size effect, a Gaussian in ρ that covers their overlap. Under another cut-off, ρ moves no bunch.
    envelope: Option<CutoffModel>,
    has_reach: bool,
}

#[derive(Clone, Debug)]
struct RealBunches {
    overlap: Overlap,
    orientation: Orientation,
    luminosity: PairLuminosity,
    /// The convolved sizes, a little way from the waists.
    sizes: [f64; 2],
    /// Beams far apart meet only far from their waists, so the Gaussian numbers are spread by this factor.
    widening: f64,
}

impl RealBunches {
    fn new(crossing: &Crossing, beams: &NominalBeams) -> Self {
        let overlap = Overlap::new(crossing);
        let luminosity = PairLuminosity::of(&overlap);
        // An overlap that is as good as none leaves only photons that reach across.
        let widening =
            if luminosity.overlap() > Encounter::LEAST_OVERLAP { (0.25 * luminosity.remoteness).max(1.0) } else { 1.0 };
        Self { sizes: sizes_at(&overlap, 0.0, 1.0), overlap, orientation: Orientation::of(beams), luminosity, widening }
    }

    fn envelope(&self) -> CutoffModel {
        let Crossing { separation: [x, y], .. } = self.overlap.crossing;
        let [width, height] = sizes_at(&self.overlap, x, TALLEST);
        // Bunches that are moved sideways cross further from their waists, and are taller there.
        let growth = sizes_at(&self.overlap, width, 0.0)[1] - sizes_at(&self.overlap, 0.0, 0.0)[1];
        CutoffModel::Envelope {
            t_x: CutoffModel::scale_of(sum_of_squares([width, x]).sqrt()),
            t_y: CutoffModel::scale_of(sum_of_squares([height, y]).sqrt()),
            cone: TALLEST * growth.max(0.0) / width,
        }
    }
}

/// The convolved width and height so many standard deviations from where bunches cross that are `shift` apart.
fn sizes_at(overlap: &Overlap, shift: f64, deviations: f64) -> [f64; 2] {
    let lane = |value| Real::splat(Scalar, value);
    let meet = |numbers: [f64; 4]| {
        overlap.meet(Transverse { x: lane(shift), y: lane(0.0) }, numbers.map(|g| lane(g * deviations)))
    };
    let points = [[1.0, 0.0, 0.0, 0.0], [-1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]].map(meet);
    let phase = points.iter().flat_map(|met| met.places).map(|place| place.phase[0].value().abs()).fold(0.0, f64::max);
    let height2 = points.iter().map(|met| met.height2.value()).fold(0.0, f64::max);
    [overlap.rigid_width() * (1.0 + phase * phase).sqrt(), height2.sqrt()]
}

impl Encounter {
    /// Less than this is taken for none: the squares of such weights would underflow.
    pub const LEAST_OVERLAP: f64 = 1e-100;

    /// `has_beam_size_effect` says whether the cut-off is the beam-size effect. Without it, ρ is drawn only `for_its_own_sake`.
    pub fn new(
        crossing: Option<&Crossing>,
        beams: &NominalBeams,
        has_beam_size_effect: bool,
        for_its_own_sake: bool,
    ) -> Self {
        let bunches = crossing.map(|crossing| RealBunches::new(crossing, beams));
        let envelope = bunches.as_ref().filter(|_| has_beam_size_effect).map(RealBunches::envelope);
        Self { bunches, envelope, has_reach: has_beam_size_effect || for_its_own_sake }
    }

    /// What the sampler must follow in the place of the beam-size effect.
    pub fn envelope(&self) -> Option<CutoffModel> {
        self.envelope
    }

    pub fn crossing(&self) -> Option<&Crossing> {
        self.bunches.as_ref().map(|bunches| &bunches.overlap.crossing)
    }

    pub fn is_separated(&self) -> bool {
        self.crossing().is_some_and(|crossing| crossing.separation != [0.0; 2])
    }

    /// Of the separated beams, over that of the centred ones.
    pub fn overlap(&self) -> f64 {
        self.bunches.as_ref().map_or(1.0, |bunches| bunches.luminosity.overlap())
    }

    /// Under the beam-size effect: how far a photon must reach, in m, to go from one beam's tails to the other's.
    pub fn gap(&self) -> Option<f64> {
        let bunches = self.bunches.as_ref().filter(|_| self.envelope.is_some())?;
        let gap =
            |plane: usize| (bunches.overlap.crossing.separation[plane].abs() - 22.0 * bunches.sizes[plane]).max(0.0);
        Some(sum_of_squares([gap(0), gap(1)]).sqrt())
    }

    /// For separated beams under the beam-size effect, the photons that reach from the radiating beam to the other:
    /// their ρ in m, their azimuth, and the rms of that, both in turns.
    pub fn way_across(&self, side: usize) -> Option<(f64, f64, f64)> {
        let bunches = self.bunches.as_ref().filter(|_| self.envelope.is_some() && self.is_separated())?;
        let [x, y] = bunches.overlap.crossing.separation;
        let [width, height] = bunches.sizes;
        let distance2 = sum_of_squares([x, y]);
        let towards = Real::splat(Scalar, if side == 0 { -1.0 } else { 1.0 });
        let azimuth = Transverse { x: towards * x, y: towards * y }.turns().value();
        Some((distance2.sqrt(), azimuth, sum_of_squares([width * y, height * x]).sqrt() / (TAU * distance2)))
    }

    /// z and the density that it was drawn with. `step` is the move of the second bunch for each unit of z, in m.
    #[inline(always)]
    fn draw_reach<I: Isa>(
        &self,
        tau: Real<I>,
        turn: Transverse<I>,
        step: Transverse<I>,
        numbers: &Numbers<I>,
    ) -> (Real<I>, Real<I>) {
        let near = Near::new(match self.envelope {
            Some(envelope) => envelope.knee_towards(turn) / tau,
            None => Real::splat(tau.isa(), 0.0),
        });
        match &self.bunches {
            Some(RealBunches { overlap, sizes: [width, height], .. })
                if self.envelope.is_some() && self.is_separated() =>
            {
                let [x, y] = overlap.crossing.separation;
                let along = Transverse { x: step.x / *width, y: step.y / *height };
                let variance = 1.0 / along.norm2();
                let far = Far::new(-variance * (along.x * (x / width) + along.y * (y / height)), variance);
                let z = numbers.choice.gt(0.0).select(far.sample(numbers.odds), near.sample(numbers.odds)).max(0.0);
                (z, 0.5 * (near.density(z) + far.density(z)))
            }
            _ => {
                let z = near.sample(numbers.odds);
                (z, near.density(z))
            }
        }
    }

    /// For a transfer τ at this azimuth, in turns. `radiator` is positive for the first beam.
    #[inline(always)]
    pub fn meet<I: Isa>(&self, tau: Real<I>, azimuth: Real<I>, radiator: Real<I>, numbers: &Numbers<I>) -> Met<I> {
        let zero = Real::splat(tau.isa(), 0.0);
        let mut factor = zero + 1.0;
        let mut exponent = zero;
        let mut impact = Transverse { x: zero, y: zero };
        let mut shift = Transverse { x: zero, y: zero };
        if self.has_reach {
            // The spectator recoils against the transfer.
            let turn = Transverse::unit(azimuth);
            let length = HBAR_C / tau.sqrt();
            let step = turn * length.flip_sign(radiator.bits());
            let (z, drawn) = self.draw_reach(tau, turn, step, numbers);
            factor = reach_density(z) / drawn;
            exponent = -2.0 * z;
            impact = turn * -(length * z);
            shift = if self.envelope.is_some() { step * z } else { shift };
        }
        let Some(RealBunches { overlap, orientation, luminosity, widening, .. }) = &self.bunches else {
            let places = [Place { across: [zero; 2], phase: [zero; 2] }; 2];
            return Met { weight: scaled(factor, exponent), impact, vertex: [zero; 4], places };
        };

        let mut gaussians = numbers.vertex;
        let [apart_x, apart_y] = overlap.crossing.separation;
        if *widening > 1.0 {
            for gaussian in &mut gaussians[..3] {
                factor = factor * *widening;
                exponent = exponent - 0.5 * (widening * widening - 1.0) * gaussian.squared();
                *gaussian = *gaussian * *widening;
            }
        }
        let shift = Transverse { x: shift.x + apart_x, y: shift.y + apart_y };
        let met: OverlapPoint<I> = overlap.meet(shift, gaussians);

        // Each beam has moved by half of the separation.
        let [x, y, z, ct] = met.point;
        let is_first = radiator.gt(0.0);
        let x = x + is_first.select(-0.5 * apart_x, 0.5 * apart_x - shift.x);
        let y = y + is_first.select(-0.5 * apart_y, 0.5 * apart_y - shift.y);
        let vertex = if overlap.crossing.lengths.is_some() { [x, y, z, ct] } else { [x, y, zero, zero] };
        let weight = scaled(factor * met.factor * (1.0 / luminosity.centred), exponent + met.exponent);
        Met { weight, impact, vertex: orientation.to_lab(vertex), places: met.places }
    }
}

/// `factor` · exp(`exponent`).
#[inline(always)]
fn scaled<I: Isa>(factor: Real<I>, exponent: Real<I>) -> Real<I> {
    exponent.gt(LEAST_EXPONENT).select(factor * exponent.max(LEAST_EXPONENT).exp(), 0.0)
}
