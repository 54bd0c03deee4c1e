//! Where and when collisions happen: the product of two rigid, centred bunches.

use super::NominalBeams;
use super::crossing::{Crossing, Orientation, sum_of_squares};
use crate::process::Transverse;
use crate::simd::{Isa, Real, scalar};

/// A Gaussian in y, and a correlated one in (x, z, ct).
#[derive(Clone, Debug)]
pub(crate) struct LuminousRegion {
    orientation: Orientation,
    sigma_y: f64,
    /// (x, z, ct) is this upper triangular matrix times three unit Gaussian numbers.
    shape: [[f64; 3]; 3],
}

impl LuminousRegion {
    /// Bunches of unknown length meet at z = ct = 0.
    pub fn new(crossing: &Crossing, beams: &NominalBeams) -> Self {
        let widths = crossing.sizes(0);
        let heights = crossing.sizes(1);
        let orientation = Orientation::of(beams);
        let overlap = |sigma: [f64; 2]| sigma[0] * sigma[1] / sum_of_squares(sigma).sqrt();
        let Some(lengths) = crossing.lengths else {
            return Self {
                orientation,
                sigma_y: overlap(heights),
                shape: [[overlap(widths), 0.0, 0.0], [0.0; 3], [0.0; 3]],
            };
        };
        // The density is exp(−|Av|²/2) for v = (x, z, ct): each row of A is a distance from the centre
        // of one bunch, across or along it, in units of its size. With A = QR, v = R⁻¹ (Gaussians).
        let (sin, cos) = scalar::sin_cos(0.5 * crossing.angle);
        let rows = [
            ([cos, -sin, 0.0], widths[0]),
            ([cos, sin, 0.0], widths[1]),
            ([sin, cos, -1.0], lengths[0]),
            ([sin, -cos, -1.0], lengths[1]),
        ];
        let mut columns = [0, 1, 2].map(|i| rows.map(|(row, size)| row[i] / size));
        let mut inverse = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let dot = |a: [f64; 4], b: [f64; 4]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        // Gram and Schmidt: what makes the columns of A orthonormal turns the unit matrix into R⁻¹.
        for i in 0..3 {
            for earlier in 0..i {
                let along = dot(columns[i], columns[earlier]);
                columns[i] = std::array::from_fn(|row| columns[i][row] - along * columns[earlier][row]);
                inverse.iter_mut().for_each(|row| row[i] -= along * row[earlier]);
            }
            let length = dot(columns[i], columns[i]).sqrt();
            columns[i] = columns[i].map(|entry| entry / length);
            inverse.iter_mut().for_each(|row| row[i] /= length);
        }
        Self { orientation, sigma_y: overlap(heights), shape: inverse }
    }

    /// (x, y, z, ct) in m from four unit Gaussian numbers.
    #[inline(always)]
    pub fn vertex<I: Isa>(&self, [first, second]: [Transverse<I>; 2]) -> [Real<I>; 4] {
        let [x, z, ct] = self.shape;
        // Adding zero turns −0 into 0.
        self.orientation.to_lab([
            x[0] * first.x + x[1] * second.x + x[2] * second.y,
            self.sigma_y * first.y,
            z[1] * second.x + z[2] * second.y + 0.0,
            ct[2] * second.y + 0.0,
        ])
    }
}
