//! Slides: lines through phase space, along which a thin window can be looked for.

use super::{Sites, pair};
use crate::process::Point;
use crate::simd::{Isa, Real};

/// What changes along the line. Its logarithm is the height on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slide {
    /// x/(1 − x), for windows in an energy.
    Fraction,
    /// All the transverse momenta together, the beams' included, for windows in an angle.
    Spread,
    /// The same but for the momentum transfer.
    Emission,
    /// The momentum transfer and the beams' slopes, in a process that has nothing else.
    Transfer,
}

impl Slide {
    #[inline(always)]
    pub fn height<I: Isa>(self, point: &Point<I>) -> Real<I> {
        match self {
            Self::Fraction => point.x.ln_over(1.0 - point.x),
            Self::Spread | Self::Transfer => 0.5 * point.tau.ln_over(Real::splat(point.tau.isa(), 1.0)),
            Self::Emission => 0.5 * point.relative.norm2().ln_over(Real::splat(point.tau.isa(), 1.0)),
        }
    }

    /// Gives `raised` the points that are higher than those of `sites` by `rise`. Returns the phase space for
    /// each unit of height there, over that here.
    #[inline(always)]
    pub fn raise<I: Isa>(
        self,
        sites: &Sites,
        raised: &mut Sites,
        at: usize,
        rise: Real<I>,
        has_slopes: bool,
    ) -> Real<I> {
        let point = sites.load_point(rise.isa(), at);
        let growth = rise.exp_m1();
        let factor = growth + 1.0;
        if self == Self::Fraction {
            let scale = 1.0 / point.x.mul_add(growth, 1.0);
            (point.x * factor * scale).store(&mut raised.point.x, at);
            return factor * scale.squared();
        }
        let area = factor.squared();
        let relative = point.relative * factor;
        let (tau, room) = match self {
            Self::Spread => (point.tau * area, area.squared()),
            Self::Transfer => (point.tau * area, area),
            _ => (point.tau, area),
        };
        raised.point.store(&Point { tau, x: point.x, relative }, at);
        if !has_slopes {
            return room;
        }
        let slopes = [sites.load_pair(rise.isa(), pair::SLOPES, at), sites.load_pair(rise.isa(), pair::SLOPES + 1, at)];
        raised.store_pair(slopes[0] * factor, pair::SLOPES, at);
        raised.store_pair(slopes[1] * factor, pair::SLOPES + 1, at);
        let exponent = 0.5 * (1.0 - area) * (slopes[0].norm2() + slopes[1].norm2());
        room * area.squared() * exponent.max(-500.0).min(500.0).exp()
    }
}
