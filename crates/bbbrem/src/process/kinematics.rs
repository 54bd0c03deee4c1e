//! Light-cone kinematics: no boost, and no difference of large numbers.

use std::ops::{Add, Mul, Sub};

use super::Collision;
use crate::basics::constants::M2;
use crate::simd::{Isa, Mask, Real};

/// A vector across the beam axis.
#[derive(Clone, Copy)]
pub(crate) struct Transverse<I: Isa> {
    pub x: Real<I>,
    pub y: Real<I>,
}

impl<I: Isa> Transverse<I> {
    /// The unit vector at the azimuth 2π `turns`.
    #[inline(always)]
    pub fn unit(turns: Real<I>) -> Self {
        let (y, x) = turns.sin_cos_turns();
        Self { x, y }
    }

    #[inline(always)]
    pub fn norm2(self) -> Real<I> {
        self.x.mul_add(self.x, self.y.squared())
    }

    /// The azimuth in turns, from 0 to 1.
    #[inline(always)]
    pub fn turns(self) -> Real<I> {
        let turns = self.y.atan2(self.x) * (1.0 / std::f64::consts::TAU);
        turns.lt(0.0).select(turns + 1.0, turns)
    }

    /// The complex product: turned by the azimuth of `by`, and stretched by its length.
    #[inline(always)]
    pub fn turned(self, by: Self) -> Self {
        Self { x: self.x * by.x - self.y * by.y, y: self.x * by.y + self.y * by.x }
    }
}

impl<I: Isa> Mul<Real<I>> for Transverse<I> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Real<I>) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

/// Adds a vector along x.
impl<I: Isa> Add<Real<I>> for Transverse<I> {
    type Output = Self;
    #[inline(always)]
    fn add(self, along_x: Real<I>) -> Self {
        Self { x: self.x + along_x, y: self.y }
    }
}

/// Subtracts from a vector along x.
impl<I: Isa> Sub<Transverse<I>> for Real<I> {
    type Output = Transverse<I>;
    #[inline(always)]
    fn sub(self, other: Transverse<I>) -> Transverse<I> {
        Transverse { x: self - other.x, y: -other.y }
    }
}

/// A four-momentum as E + p_z, E − p_z and p_T.
#[derive(Clone, Copy)]
pub(crate) struct LightCone<I: Isa> {
    pub plus: Real<I>,
    pub minus: Real<I>,
    pub transverse: Transverse<I>,
}

impl<I: Isa> LightCone<I> {
    #[inline(always)]
    pub fn energy(&self) -> Real<I> {
        0.5 * (self.plus + self.minus)
    }
}

/// A point of phase space, but for its azimuth. The x axis lies along q_T.
///
/// A process without a photon leaves all but τ at zero.
#[derive(Clone, Copy)]
pub(crate) struct Point<I: Isa> {
    pub tau: Real<I>,
    /// The photon's share of the plus momentum of p2 + k.
    pub x: Real<I>,
    /// κ̃ = k_T/x − q_T.
    pub relative: Transverse<I>,
}

impl<I: Isa> Point<I> {
    /// In each lane, this one where `mask` holds, and else the `other`.
    #[inline(always)]
    pub fn or(self, mask: Mask<I>, other: Self) -> Self {
        let relative = Transverse {
            x: mask.select(self.relative.x, other.relative.x),
            y: mask.select(self.relative.y, other.relative.y),
        };
        Self { tau: mask.select(self.tau, other.tau), x: mask.select(self.x, other.x), relative }
    }
}

/// All that follows from a [`Point`].
pub(crate) struct Kinematics<I: Isa> {
    pub delta1: Real<I>,
    pub delta2: Real<I>,
    /// The share of its minus momentum that the spectator gives up.
    pub beta: Real<I>,
    /// The share of the lepton's plus momentum that the spectator takes.
    pub eta: Real<I>,
    /// |q_T|.
    pub q: Real<I>,
    pub photon: LightCone<I>,
    pub lepton: LightCone<I>,
    pub spectator: LightCone<I>,
    /// x/(1 − x).
    pub odds: Real<I>,
    /// 1/(1 − η).
    pub stretch: Real<I>,
    /// Where false, the point is outside phase space and the rest is meaningless.
    pub physical: Mask<I>,
}

impl<I: Isa> Kinematics<I> {
    #[inline(always)]
    pub fn new(collision: &Collision<I>, point: &Point<I>) -> Self {
        let Point { tau, x, relative } = *point;
        let Collision { lambda, inverse_lambda, spectator_lambda, inverse_spectator_lambda, inverse_d, .. } =
            *collision;
        let inverse_s = collision.inverse_s();
        let mu2 = collision.mu2();

        let inverse_rest = 1.0 / (1.0 - x);
        let odds = x * inverse_rest;
        let delta2 = 0.5 * odds * (M2 + relative.norm2());
        let beta = (2.0 * delta2 + tau * (1.0 + M2 * inverse_s)) * inverse_d;
        let eta = (tau + beta * mu2) * inverse_s;
        let q2 = tau * (1.0 - beta) - beta.squared() * mu2;
        // Beyond the edge of phase space the momenta go on smoothly, so that a window can be followed up to it.
        let q = q2.max(0.0).sqrt();

        // 1 − η from the mass shell of p2 + k: subtracting loses it when that system goes backwards.
        let mass_t2 = M2 + 2.0 * delta2 + q2;
        let minus = M2 + beta * collision.s();
        let inverse_product = 1.0 / (mass_t2 * minus);
        let kept = mass_t2.squared() * inverse_product;
        let stretch = minus.squared() * inverse_product;
        let plus = lambda * kept;
        let inverse_plus = inverse_lambda * stretch;

        let photon_slope = relative + q;
        let slope2 = photon_slope.norm2();
        let lepton_t = (1.0 - x) * q - relative * x;
        Self {
            delta1: 0.5 * x * (slope2 * stretch + M2 * kept),
            delta2,
            beta,
            eta,
            q,
            photon: LightCone { plus: x * plus, minus: x * slope2 * inverse_plus, transverse: photon_slope * x },
            lepton: LightCone {
                plus: (1.0 - x) * plus,
                minus: (M2 + lepton_t.norm2()) * inverse_rest * inverse_plus,
                transverse: lepton_t,
            },
            spectator: LightCone {
                plus: (mu2 * (1.0 + beta) + tau) * inverse_spectator_lambda,
                minus: (1.0 - beta) * spectator_lambda,
                transverse: Transverse { x: -q, y: Real::splat(q.isa(), 0.0) },
            },
            odds,
            stretch,
            physical: q2.gt(0.0) & odds.gt(0.0),
        }
    }
}
