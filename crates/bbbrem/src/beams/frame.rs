//! From the rest frame of a colliding pair to the lab.

use crate::basics::constants::M2;
use crate::process::{Collision, LightCone, Spectator};
use crate::simd::{Isa, Mask, Real};

/// (px, py, pz, E) in GeV.
#[derive(Clone, Copy)]
pub(crate) struct Momentum<I: Isa>(pub [Real<I>; 4]);

/// A [`Momentum`] from an expression for its component `$i`.
macro_rules! by_component {
    ($i:ident => $component:expr) => {
        Momentum([
            {
                let $i = 0;
                $component
            },
            {
                let $i = 1;
                $component
            },
            {
                let $i = 2;
                $component
            },
            {
                let $i = 3;
                $component
            },
        ])
    };
}

impl<I: Isa> Momentum<I> {
    /// For ideal beams, whose rest frame is the lab. `sign` is that of the radiating beam's p_z.
    #[inline(always)]
    pub fn head_on(p: &LightCone<I>, sign: Real<I>) -> Self {
        Self([p.transverse.x, p.transverse.y, 0.5 * sign * (p.plus - p.minus), p.energy()])
    }

    /// The two as they are where `keep` holds, and exchanged elsewhere.
    #[inline(always)]
    pub fn ordered(keep: Mask<I>, [a, b]: [Self; 2]) -> [Self; 2] {
        [by_component!(i => keep.select(a.0[i], b.0[i])), by_component!(i => keep.select(b.0[i], a.0[i]))]
    }

    /// The scalar product of the spatial parts.
    #[inline(always)]
    pub(super) fn dot3(&self, other: &Self) -> Real<I> {
        self.0[0].mul_add(other.0[0], self.0[1].mul_add(other.0[1], self.0[2] * other.0[2]))
    }

    /// The rest frame of two particles on their mass shell, of which one is the `spectator`.
    #[inline(always)]
    pub fn collision(spectator: Spectator<I>, [first, second]: &[Self; 2]) -> Collision<I> {
        Collision::new(
            spectator,
            Collision::energy_from(&spectator, M2 + first.0[3] * second.0[3] - first.dot3(second)),
        )
    }
}

/// The light-cone basis of a pair's rest frame, as lab vectors: p = p⁺n₊ + p⁻n₋ + p_x e_x + p_y e_y.
///
/// n₊ and n₋ are sums of the incoming momenta themselves, so four-momentum is conserved to rounding.
pub(crate) struct Frame<I: Isa> {
    n_plus: Momentum<I>,
    n_minus: Momentum<I>,
    e_x: Momentum<I>,
    e_y: Momentum<I>,
}

impl<I: Isa> Frame<I> {
    #[inline(always)]
    pub fn new(collision: &Collision<I>, [lepton, spectator]: &[Momentum<I>; 2]) -> Self {
        // p1 = Λn₊ + (m²/Λ)n₋ and q1 = (μ²/Λ′)n₊ + Λ′n₋, solved for n₊ and n₋.
        let inverse_d = collision.inverse_d;
        let (large, small) = (collision.spectator_lambda * inverse_d, M2 * collision.inverse_lambda * inverse_d);
        let n_plus = by_component!(i => large * lepton.0[i] - small * spectator.0[i]);
        let (large, small) =
            (collision.lambda * inverse_d, collision.mu2() * collision.inverse_spectator_lambda * inverse_d);
        let n_minus = by_component!(i => large * spectator.0[i] - small * lepton.0[i]);

        // Seen from the mean of their velocities, n₊ and n₋ run back to back along `axis`.
        // n₊·n₋ = 1/2 gives that boost's γ² = 4n₊⁰n₋⁰.
        let gamma = 2.0 * (n_plus.0[3] * n_minus.0[3]).sqrt();
        let inverse_gamma = 1.0 / gamma;
        let (plus, minus) = (2.0 * n_minus.0[3] * inverse_gamma, 2.0 * n_plus.0[3] * inverse_gamma);
        let gamma_beta = by_component!(i => plus * n_plus.0[i] + minus * n_minus.0[i]);
        let [x, y, z, _] = by_component!(i => plus * n_plus.0[i] - minus * n_minus.0[i]).0;

        // The lab's x and y, turned by the least rotation that makes them normal to that axis.
        let tilt_x = x.flip_sign(z.bits());
        let tilt_y = y.flip_sign(z.bits());
        let scale = 1.0 / (1.0 + z.abs());
        let skew = -x * y * scale;
        let zero = Real::splat(x.isa(), 0.0);
        let across_x = Momentum([1.0 - x.squared() * scale, skew, -tilt_x, zero]);
        let across_y = Momentum([skew, 1.0 - y.squared() * scale, -tilt_y, zero]);

        let drag = 1.0 / (1.0 + gamma);
        Self { n_plus, n_minus, e_x: boosted(across_x, &gamma_beta, drag), e_y: boosted(across_y, &gamma_beta, drag) }
    }

    #[inline(always)]
    pub fn to_lab(&self, p: &LightCone<I>) -> Momentum<I> {
        by_component!(i => {
            let across = p.transverse.x.mul_add(self.e_x.0[i], p.transverse.y * self.e_y.0[i]);
            p.plus.mul_add(self.n_plus.0[i], p.minus.mul_add(self.n_minus.0[i], across))
        })
    }
}

/// A purely spatial vector after a boost, with `drag` = 1/(1 + γ).
#[inline(always)]
fn boosted<I: Isa>(vector: Momentum<I>, gamma_beta: &Momentum<I>, drag: Real<I>) -> Momentum<I> {
    let time = vector.dot3(gamma_beta);
    by_component!(i => if i == 3 { time } else { (drag * time).mul_add(gamma_beta.0[i], vector.0[i]) })
}
