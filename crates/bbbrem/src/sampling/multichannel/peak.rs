//! A peak: a lump of probability in one mapping, which may lie askew and include the beams' Gaussian numbers.
//!
//! Its points are centre + shape · t. The numbers t are independent, each with the density ¾ (1 + t²)^(−5/2):
//! Student's, with four degrees of freedom. Cross sections fall faster than that in these coordinates, so
//! weights stay bounded, and the density needs no exponential.

use std::f64::consts::TAU;

use super::mapping::{COORDINATES, Located, Mapping};
use super::sites::pair;
use crate::simd::{Column, Isa, Real, Simd, steps, vectorized};

/// A mapping's coordinates, and then the Gaussian numbers.
pub(crate) const AXES: usize = COORDINATES + 2 * pair::COUNT;

pub(crate) type Vector = [f64; AXES];
pub(crate) type Matrix = [Vector; AXES];

/// t, from a uniform number. With s = t/√(1 + t²), the distribution function is (2 + 3s − s³)/4.
#[inline(always)]
pub(super) fn student<I: Isa>(u: Real<I>) -> Real<I> {
    let angle = u.mul_add(2.0, -1.0).atan2(2.0 * (u * (1.0 - u)).sqrt());
    let s = 2.0 * (angle * (1.0 / (3.0 * TAU))).sin_cos_turns().0;
    s / ((1.0 - s) * (1.0 + s)).sqrt()
}

/// These coordinates of a mapping, and the Gaussian numbers of these pairs.
pub(crate) fn axes_with(coordinates: &[usize], pairs: &[usize]) -> Vec<usize> {
    let gaussians = pairs.iter().flat_map(|pair| [0, 1].map(|i| COORDINATES + 2 * pair + i));
    coordinates.iter().copied().chain(gaussians).collect()
}

/// The lower triangular L with LLᵀ = `square` on these axes, if that is positive.
pub(crate) fn cholesky(square: &Matrix, axes: &[usize]) -> Option<Matrix> {
    let mut root = [[0.0; AXES]; AXES];
    for (place, &i) in axes.iter().enumerate() {
        for &j in &axes[..=place] {
            let rest = square[i][j] - (0..j).map(|k| root[i][k] * root[j][k]).sum::<f64>();
            // Below this share of its square, a ridge's width is lost in rounding.
            root[i][j] = if i == j { rest.max(1e-14 * square[i][i]).sqrt() } else { rest / root[j][j] };
        }
        if !(root[i][i] > 0.0 && root[i][i].is_finite()) {
            return None;
        }
    }
    Some(root)
}

#[derive(Clone, Debug)]
pub(crate) struct Peak {
    pub mapping: Mapping,
    /// The pairs of Gaussian numbers that it shapes. The others keep their own density.
    pub pairs: Vec<usize>,
    /// All that it shapes, and the Gaussian numbers among them.
    pub(super) axes: Vec<usize>,
    beam_axes: Vec<usize>,
    pub centre: Vector,
    /// Lower triangular.
    shape: Matrix,
    /// Row after row, up to the diagonal, without the Gaussian numbers that it does not shape.
    inverse_shape: Vec<f64>,
    /// The density at the centre.
    height: f64,
}

impl Peak {
    /// `square` is shape · shapeᵀ, which is twice the covariance. The process's `coordinates` and the `pairs` are in order.
    pub fn new(
        mapping: Mapping,
        coordinates: &[usize],
        pairs: Vec<usize>,
        centre: Vector,
        square: &Matrix,
    ) -> Option<Self> {
        let axes = axes_with(coordinates, &pairs);
        let shape = cholesky(square, &axes)?;
        let mut inverse_shape = [[0.0; AXES]; AXES];
        for &i in &axes {
            let known = |j: usize| (j..i).map(|k| shape[i][k] * inverse_shape[k][j]).sum::<f64>();
            inverse_shape[i] = std::array::from_fn(|j| (f64::from(i == j) - known(j)) / shape[i][i]);
        }
        let height = axes.iter().map(|&i| 0.75 / shape[i][i]).product();
        let mut packed = Vec::new();
        // A coordinate that the process lacks has a row of zeros, and so leaves the density as it is.
        let beam_axes = axes_with(&[], &pairs);
        let rows: Vec<usize> = (0..COORDINATES).chain(beam_axes.iter().copied()).collect();
        for (place, &i) in rows.iter().enumerate() {
            packed.extend(rows[..=place].iter().map(|&j| inverse_shape[i][j]));
        }
        Some(Self { mapping, pairs, axes, beam_axes, centre, shape, inverse_shape: packed, height })
    }

    /// shape · shapeᵀ, and `otherwise` on the diagonal for the axes that it does not shape.
    pub fn square(&self, otherwise: f64) -> Matrix {
        let product = |i: usize, j: usize| (0..AXES).map(|k| self.shape[i][k] * self.shape[j][k]).sum();
        let entry = |i, j| if i == j && !self.axes.contains(&i) { otherwise } else { product(i, j) };
        std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
    }

    /// The same peak about another centre, and wider by `factor`.
    pub fn moved(&self, centre: Vector, factor: f64) -> Self {
        Self {
            centre,
            shape: self.shape.map(|row| row.map(|entry| entry * factor)),
            inverse_shape: self.inverse_shape.iter().map(|entry| entry / factor).collect(),
            height: self.axes.iter().fold(self.height, |height, _| height / factor),
            ..self.clone()
        }
    }

    /// Turns one row of numbers t into coordinates, in the columns of the axes that it shapes.
    #[inline(always)]
    pub(super) fn shape_row(
        &self,
        row: usize,
        t: &[Column; AXES],
        coordinates: &mut [Column],
        gaussians: &mut [Column],
    ) {
        let first: [f64; COORDINATES] = std::array::from_fn(|j| t[j][row]);
        let from_first =
            |i: usize, count: usize| (0..count).fold(self.centre[i], |sum, j| sum + self.shape[i][j] * first[j]);
        for (i, column) in coordinates[..COORDINATES].iter_mut().enumerate() {
            column[row] = from_first(i, i + 1);
        }
        for (place, &i) in self.beam_axes.iter().enumerate() {
            let terms = self.beam_axes[..=place].iter().map(|&j| self.shape[i][j] * t[j][row]);
            gaussians[i - COORDINATES][row] = terms.fold(from_first(i, COORDINATES), |sum, term| sum + term);
        }
    }

    /// Gives each site's density, and its Σt².
    pub fn densities(&self, simd: Simd, located: &Located, densities: &mut Column, distances2: &mut Column) {
        vectorized!(simd, |isa| self.densities_in_lanes(isa, located, densities, distances2));
    }

    #[inline(always)]
    fn densities_in_lanes<I: Isa>(&self, isa: I, located: &Located, densities: &mut Column, distances2: &mut Column) {
        let (first_rows, other_rows) = self.inverse_shape.split_at(COORDINATES * (COORDINATES + 1) / 2);
        let coordinates = &located.coordinates[self.mapping as usize];
        let zero = Real::splat(isa, 0.0);
        let mut offsets = [zero; AXES];
        for at in steps(isa, located.sites.count()) {
            // Π(1 + t²) and Σt².
            let mut product = zero + 1.0;
            let mut distance2 = zero;
            for i in 0..COORDINATES {
                offsets[i] = Real::load(isa, &coordinates[i], at) - self.centre[i];
                let t = dot(&offsets[..=i], &first_rows[i * (i + 1) / 2..]);
                product = product * t.mul_add(t, 1.0);
                distance2 = t.mul_add(t, distance2);
            }
            let mut rows = other_rows;
            for (place, &i) in (COORDINATES..AXES).zip(&self.beam_axes) {
                offsets[place] = Real::load(isa, &located.sites.gaussians[i - COORDINATES], at) - self.centre[i];
                let t = dot(&offsets[..=place], rows);
                product = product * t.mul_add(t, 1.0);
                distance2 = t.mul_add(t, distance2);
                rows = &rows[place + 1..];
            }
            let mut height = self.height * Real::load(isa, &located.stretch[self.mapping as usize], at);
            for &pair in &self.pairs {
                height = height * Real::load(isa, &located.rarity[pair], at);
            }
            // Far out, the product overflows; `max` turns any NaN from that into zero.
            (height / (product.squared() * product.sqrt())).max(0.0).store(densities, at);
            distance2.store(distances2, at);
        }
    }
}

#[inline(always)]
fn dot<I: Isa>(offsets: &[Real<I>], row: &[f64]) -> Real<I> {
    let mut sum = offsets[0] * row[0];
    for (offset, &entry) in offsets[1..].iter().zip(&row[1..]) {
        sum = offset.mul_add(entry, sum);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    #[test]
    fn t_has_the_quantiles_of_students_distribution() {
        // scipy.stats.t(4).ppf, which is 2t.
        for (u, expected) in [(0.5, 0.0), (0.975, 2.776_445_105_2), (0.1, -1.533_206_274_1), (1e-6, -41.577_854_150)] {
            assert!((2.0 * student(Real::splat(Scalar, u)).value() - expected).abs() < 1e-8, "{u}");
        }
    }
}
