//! The secant method, with which windows and apertures are found.

use crate::simd::{Column, Isa, Real};

/// The search for the place at which a function has a given value.
#[derive(Clone, Copy)]
pub(super) struct Secant<I: Isa> {
    /// The place that was last tried, and the function and its slope there.
    pub place: Real<I>,
    pub value: Real<I>,
    pub slope: Real<I>,
    /// Where the goal now seems to be.
    pub root: Real<I>,
}

impl<I: Isa> Secant<I> {
    #[inline(always)]
    pub fn new(place: Real<I>, value: Real<I>, slope: Real<I>, goal: Real<I>) -> Self {
        Self { place, value, slope, root: place + (goal - value) / slope }
    }

    /// After one more try. Across less than `least_way` a new slope would be noise, so the old one stays.
    #[inline(always)]
    pub fn after(self, place: Real<I>, value: Real<I>, goal: Real<I>, least_way: f64) -> Self {
        let way = place - self.place;
        let slope = way.abs().gt(least_way).select((value - self.value) / way, self.slope);
        Self::new(place, value, slope, goal)
    }
}

/// A [`Secant`] for each site of a block.
#[derive(Default)]
pub(super) struct SecantColumns {
    place: Column,
    value: Column,
    slope: Column,
    pub root: Column,
}

impl SecantColumns {
    #[inline(always)]
    pub fn load<I: Isa>(&self, isa: I, at: usize) -> Secant<I> {
        Secant {
            place: Real::load(isa, &self.place, at),
            value: Real::load(isa, &self.value, at),
            slope: Real::load(isa, &self.slope, at),
            root: Real::load(isa, &self.root, at),
        }
    }

    #[inline(always)]
    pub fn store<I: Isa>(&mut self, secant: Secant<I>, at: usize) {
        secant.place.store(&mut self.place, at);
        secant.value.store(&mut self.value, at);
        secant.slope.store(&mut self.slope, at);
        secant.root.store(&mut self.root, at);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    #[test]
    fn it_finds_a_cube_root_and_stays_there() {
        let lane = |value| Real::splat(Scalar, value);
        let mut secant = Secant::new(lane(1.0), lane(1.0), lane(3.0), lane(2.0));
        for _ in 0..20 {
            secant = secant.after(secant.root, secant.root * secant.root.squared(), lane(2.0), 1e-7);
        }
        assert!((secant.root.value() - 2f64.cbrt()).abs() < 1e-15);
    }
}
