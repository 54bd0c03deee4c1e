//! The field of a Gaussian line charge (M. Bassetti and G. A. Erskine, CERN-ISR-TH/80-06, 1980).
//!
//! For σx > σy, with S² = 2(σx² − σy²) and W(ζ) = √π w(ζ/S)/S of the Faddeeva function w, it is
//!
//! ```text
//! Fy + i Fx = W(x + iy) − exp(−x²/2σx² − y²/2σy²) W(x σy/σx + iy σx/σy)
//! ```

use super::faddeeva::{LONG_SERIES, SHORT_SERIES, polynomial};
use crate::process::Transverse;
use crate::simd::{Isa, Real};

/// In squared sizes from the axis. Within the first the two terms cancel, and beyond the other the second is nothing.
const CENTRE: f64 = 0.05 * 0.05;
const OUTSIDE: f64 = 40.0;

/// (2k − 1)!! from k = 8 down. Outside the bunch, the next term is below 2e-7.
const MULTIPOLES: [f64; 9] = [2_027_025.0, 135_135.0, 10_395.0, 945.0, 105.0, 15.0, 3.0, 1.0, 1.0];

/// exp(−x²/2σ²) to 1e-6 of its peak, at half the cost of the exponential.
#[inline(always)]
pub(super) fn bell<I: Isa>(x2: Real<I>, sigma2: f64) -> Real<I> {
    // This is exp(−x²/64σ²), to the 32nd power.
    let root = (x2 * (-1.0 / 64.0 / sigma2)).max(-1.0).polynomial(&[1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]);
    root.squared().squared().squared().squared().squared()
}

/// A line charge, with all that follows from its sizes alone.
#[derive(Clone, Copy)]
pub(super) struct LineCharge<I: Isa> {
    /// The squares of its rms sizes.
    pub sizes2: Transverse<I>,
    wide: Real<I>,
    thin: Real<I>,
    /// S.
    scale: Real<I>,
    inverse_area: Real<I>,
}

impl<I: Isa> LineCharge<I> {
    #[inline(always)]
    pub fn new(sizes2: Transverse<I>) -> Self {
        let wide2 = sizes2.x.max(sizes2.y);
        let thin2 = sizes2.x.min(sizes2.y);
        let wide = wide2.sqrt();
        let thin = thin2.sqrt();
        Self { sizes2, wide, thin, scale: (2.0 * (wide2 - thin2)).sqrt(), inverse_area: 1.0 / (wide * thin) }
    }

    /// F at `place`. Far away it tends to 1/r.
    #[inline(always)]
    pub fn field(&self, place: Transverse<I>) -> Transverse<I> {
        let sizes2 = self.sizes2;
        let radius2 = place.norm2();
        let limit = OUTSIDE * sizes2.x.max(sizes2.y);
        let is_near = radius2.lt(limit);
        let mut field = place;
        if radius2.ge(limit).any() {
            // Fx + i Fy = v Σ (2k − 1)!! ((σx² − σy²) v²)ᵏ, with v = (x + iy)/r².
            let inverse = place * (1.0 / radius2);
            field = inverse.turned(polynomial(inverse.turned(inverse) * (sizes2.x - sizes2.y), &MULTIPOLES));
        }
        if is_near.any() {
            let near = self.near_field(place);
            field = Transverse { x: is_near.select(near.x, field.x), y: is_near.select(near.y, field.y) };
        }
        field
    }

    /// The same to 3e-5 of 1/r, or of 1/σx within the bunch. It has no branches, which suits lanes that are all over the bunch.
    #[inline(always)]
    pub fn quick_field(&self, place: Transverse<I>) -> Transverse<I> {
        let Self { wide, thin, scale, inverse_area, .. } = *self;
        let Transverse { x, y } = self.swapped(place);
        // On the very axis of a round bunch both terms would be infinite.
        let (x, y) = (x.abs(), thin.mul_add(1e-8, y.abs()));
        let u = x * (thin * inverse_area);
        let v = y * (wide * inverse_area);
        let first = SHORT_SERIES.faddeeva(x, y, scale);
        let second = SHORT_SERIES.faddeeva(u * thin, v * wide, scale) * bell(u.mul_add(u, v.squared()), 1.0);
        self.unfolded(first.y - second.y, first.x - second.x, place)
    }

    /// With x across the wide side, or back again.
    #[inline(always)]
    fn swapped(&self, Transverse { x, y }: Transverse<I>) -> Transverse<I> {
        let is_tall = self.sizes2.y.gt(self.sizes2.x);
        Transverse { x: is_tall.select(y, x), y: is_tall.select(x, y) }
    }

    /// F at `place`, from its parts in the first quadrant.
    #[inline(always)]
    fn unfolded(&self, across_wide: Real<I>, across_thin: Real<I>, place: Transverse<I>) -> Transverse<I> {
        let Transverse { x, y } = self.swapped(Transverse { x: across_wide, y: across_thin });
        Transverse { x: x.flip_sign(place.x.bits()), y: y.flip_sign(place.y.bits()) }
    }

    #[inline(always)]
    fn near_field(&self, place: Transverse<I>) -> Transverse<I> {
        let Self { wide, thin, scale, inverse_area, .. } = *self;
        let Transverse { x, y } = self.swapped(place);
        let (x, y) = (x.abs(), y.abs());
        let u = x * thin * inverse_area;
        let v = y * wide * inverse_area;
        let distance2 = u.mul_add(u, v.squared());

        let Transverse { x: mut across_thin, y: mut across_wide } = LONG_SERIES.faddeeva(x, y, scale);
        let is_inside = distance2.lt(OUTSIDE);
        if is_inside.any() {
            let second = LONG_SERIES.faddeeva(u * thin, v * wide, scale) * (-0.5 * distance2.min(OUTSIDE)).exp();
            across_thin = across_thin - is_inside.select(second.x, 0.0);
            across_wide = across_wide - is_inside.select(second.y, 0.0);
        }
        let is_central = distance2.lt(CENTRE);
        if is_central.any() {
            let inverse = 1.0 / (wide + thin);
            let u2 = u.squared() * inverse * (1.0 / 6.0);
            let v2 = v.squared() * inverse * (1.0 / 6.0);
            across_wide =
                is_central.select(u * inverse * (1.0 - u2 * (2.0 * wide + thin) - 3.0 * v2 * thin), across_wide);
            across_thin =
                is_central.select(v * inverse * (1.0 - v2 * (2.0 * thin + wide) - 3.0 * u2 * wide), across_thin);
        }
        self.unfolded(across_wide, across_thin, place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    /// `python -m reference.values` has these from scipy's Faddeeva function.
    #[test]
    fn it_is_the_field_of_bassetti_and_erskine() {
        let rows: Vec<[f64; 6]> = serde_json::from_str(include_str!("../../tests/physics/fields.json")).unwrap();
        assert!(rows.len() > 300);
        let vector = |x, y| Transverse { x: Real::splat(Scalar, x), y: Real::splat(Scalar, y) };
        for row @ [wide, high, x, y, along_x, along_y] in rows {
            let charge = LineCharge::new(vector(wide * wide, high * high));
            let misses = [charge.field(vector(x, y)), charge.quick_field(vector(x, y))]
                .map(|found| (found.x.value() - along_x).hypot(found.y.value() - along_y));
            assert!(misses[0] <= 1e-6 * along_x.hypot(along_y), "{row:?}: {misses:?}");
            assert!(misses[1] <= 3e-5 / wide.max(high).max(x.hypot(y)), "{row:?}: {misses:?}");
        }
        let on_the_axis = LineCharge::new(vector(1.0, 1.0)).quick_field(vector(0.0, 0.0));
        assert!(on_the_axis.norm2().value() < 1e-12);
    }
}
