//! Where and when collisions happen: the product of two Gaussian bunches.

use crate::process::{Screening, Transverse};
use crate::simd::{Isa, Real, scalar};

/// The rms sizes of the two bunches in m, each along its own axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BeamSizes {
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub z: Option<[f64; 2]>,
    pub crossing_angle: f64,
}

fn sum_of_squares([a, b]: [f64; 2]) -> f64 {
    a * a + b * b
}

impl BeamSizes {
    /// The beam-size effect, with Σ² = σ₁² + σ₂². A crossing angle θ adds Σz² tan²(θ/2) to Σx².
    pub fn screening(&self) -> Screening {
        let (sin, cos) = scalar::sin_cos(0.5 * self.crossing_angle);
        let swept = self.z.map_or(0.0, |z| sum_of_squares(z.map(|length| length * sin / cos)));
        Screening::BeamSize {
            t_x: Screening::scale_of((sum_of_squares(self.x) + swept).sqrt()),
            t_y: Screening::scale_of(sum_of_squares(self.y).sqrt()),
        }
    }
}

/// A Gaussian in y, and a correlated one in (x, z, ct).
#[derive(Clone, Debug)]
pub(crate) struct LuminousRegion {
    sigma_y: f64,
    /// (x, z, ct) is this upper triangular matrix times three unit Gaussian numbers.
    shape: [[f64; 3]; 3],
}

impl LuminousRegion {
    /// Bunches of unknown length meet at z = ct = 0.
    pub fn new(sizes: &BeamSizes) -> Self {
        let overlap = |sigma: [f64; 2]| sigma[0] * sigma[1] / sum_of_squares(sigma).sqrt();
        let Some(lengths) = sizes.z else {
            return Self { sigma_y: overlap(sizes.y), shape: [[overlap(sizes.x), 0.0, 0.0], [0.0; 3], [0.0; 3]] };
        };
        // The density is exp(−|Av|²/2) for v = (x, z, ct): each row of A is a distance from the centre
        // of one bunch, across or along it, in units of its size. With A = QR, v = R⁻¹ (Gaussians).
        let (sin, cos) = scalar::sin_cos(0.5 * sizes.crossing_angle);
        let rows = [
            ([cos, -sin, 0.0], sizes.x[0]),
            ([cos, sin, 0.0], sizes.x[1]),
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
        Self { sigma_y: overlap(sizes.y), shape: inverse }
    }

    /// (x, y, z, ct) in m from four unit Gaussian numbers.
    #[inline(always)]
    pub fn vertex<I: Isa>(&self, [first, second]: [Transverse<I>; 2]) -> [Real<I>; 4] {
        let [x, z, ct] = self.shape;
        // Adding zero turns −0 into 0.
        [
            x[0] * first.x + x[1] * second.x + x[2] * second.y,
            self.sigma_y * first.y,
            z[1] * second.x + z[2] * second.y + 0.0,
            ct[2] * second.y + 0.0,
        ]
    }
}
