//! The azimuth of the momentum transfer: uniform, except between flat beams.
//!
//! Those cut off horizontal transfers least, so near the horizontal step 1 has more e-folds to cover,
//! and the weight rises. More points there level it again.

use crate::basics::constants::M2;
use crate::process::CutoffModel;
use crate::simd::{Isa, Real, scalar};

/// The width of the denser region, in quarter turns.
const WIDTH: f64 = 0.05;
/// The e-folds that only the angles below 1e-4 gain hold too little of σ to matter.
const MOST_EXTRA_E_FOLDS: f64 = 9.0;

/// With a in quarter turns from the horizontal, the angle is a (|a| + slope·WIDTH)/(|a| + WIDTH),
/// scaled to keep the vertical in place.
#[derive(Clone, Copy, Debug)]
pub(super) struct AzimuthMap {
    slope: Option<f64>,
}

impl AzimuthMap {
    pub fn new(cutoff_model: CutoffModel) -> Self {
        let (CutoffModel::BeamSize { t_x, t_y } | CutoffModel::Envelope { t_x, t_y, .. }) = cutoff_model else {
            return Self { slope: None };
        };
        let [horizontal, vertical] = [t_x, t_y].map(|knee| 0.5 * scalar::ln(1.0 + 16.0 * M2 / knee));
        Self { slope: Some(vertical / horizontal.clamp(vertical, vertical + MOST_EXTRA_E_FOLDS)) }
    }

    /// The azimuth in turns, and its derivative unless that is 1.
    #[inline(always)]
    pub fn sample<I: Isa>(self, u: Real<I>) -> (Real<I>, Option<Real<I>>) {
        let Some(slope) = self.slope else { return (u, None) };
        let horizontal = u.lt(0.25).select(0.0, u.lt(0.75).select(0.5, 1.0));
        let offset = u - horizontal;
        let nearness = WIDTH / offset.abs().mul_add(4.0, WIDTH);
        let scale = (1.0 + WIDTH) / (1.0 + slope * WIDTH);
        let squeeze = scale * (slope - 1.0);
        (offset.mul_add(nearness.mul_add(squeeze, scale), horizontal), Some(nearness.squared().mul_add(squeeze, scale)))
    }

    /// The uniform number that gives this azimuth.
    #[inline(always)]
    pub fn locate<I: Isa>(self, azimuth: Real<I>) -> Real<I> {
        let Some(slope) = self.slope else { return azimuth };
        let horizontal = azimuth.lt(0.25).select(0.0, azimuth.lt(0.75).select(0.5, 1.0));
        let offset = azimuth - horizontal;
        let angle = offset.abs() * (4.0 * (1.0 + slope * WIDTH) / (1.0 + WIDTH));
        let half = 0.5 * (angle - slope * WIDTH);
        let a = half + angle.mul_add(WIDTH, half.squared()).sqrt();
        (0.25 * a).flip_sign(offset.bits()) + horizontal
    }
}
