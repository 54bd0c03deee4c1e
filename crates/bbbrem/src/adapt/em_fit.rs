//! The update of a mixture from weighted points, by expectation and maximisation (EM), as in O. Cappé, R. Douc,
//! A. Guillin, J.-M. Marin and C. P. Robert, Stat. Comput. 18 (2008) 447.
//!
//! Each peak takes its share of each point, and becomes the best one for those: in its a-priori weight, place and shape.
//! Ours differs in four ways. A peak is a product of Student's distributions, and is made wider than the likeliest one.
//! It may change its mapping, and the Gaussian numbers that it shapes. Peaks that earn little are dropped, and new ones
//! are put where the weights are large. And where a few points carry the weights, those are tempered first.

use super::pilot::Pilot;
use super::tuning::Fitting;
use super::tuning::em_fit::*;
use crate::basics::Result;
use crate::basics::sums::dot;
use crate::kernel::Kernel;
use crate::sampling::multichannel::{
    AXES, COORDINATES, Channel, Located, Mapping, Matrix, Peak, Vector, axes_with, cholesky, scaled_to,
};
use crate::simd::{BLOCK, Column, Simd, scalar};

/// A point that a peak has a share of.
struct Claim<'a> {
    located: &'a Located,
    row: usize,
    weight: f64,
}

/// The mean of some points, and their covariance below the diagonal.
struct Moments {
    mean: Vector,
    covariance: Matrix,
}

impl Moments {
    /// The weights add up to 1.
    fn of(claims: &[Claim], mapping: Mapping, axes: &[usize]) -> Self {
        let mut mean = [0.0; AXES];
        let mut covariance = [[0.0; AXES]; AXES];
        let weights: Vec<f64> = claims.iter().map(|claim| claim.weight).collect();
        let mut offsets: Vec<Vec<f64>> = Vec::new();
        for &i in axes {
            let mut column: Vec<f64> = claims.iter().map(|claim| claim.located.axis(mapping, i)[claim.row]).collect();
            mean[i] = dot(&weights, &column);
            column.iter_mut().for_each(|value| *value -= mean[i]);
            let weighted: Vec<f64> = weights.iter().zip(&column).map(|(weight, value)| weight * value).collect();
            offsets.push(column);
            axes.iter().zip(&offsets).for_each(|(&j, other)| covariance[i][j] = dot(&weighted, other));
        }
        Self { mean, covariance }
    }

    /// Of `pairs`, those whose numbers are far enough from unit Gaussians that shaping them pays.
    fn pairs_to_shape(&self, axes: &[usize], pairs: &[usize], points: f64) -> Vec<usize> {
        let Some(root) = cholesky(&self.covariance, axes) else { return Vec::new() };
        // The divergence of Kullback and Leibler, against the cost of t's tails and of the fit's noise.
        let gain =
            |i: usize| 0.5 * (self.covariance[i][i] + self.mean[i] * self.mean[i] - 1.0) - scalar::ln(root[i][i]);
        let cost = TAIL_COST + NOISE_COST * axes.len() as f64 / points;
        let pays = |pair: &usize| gain(COORDINATES + 2 * pair) + gain(COORDINATES + 2 * pair + 1) > cost;
        pairs.iter().copied().filter(pays).collect()
    }
}

/// (Σw)²/Σw².
pub(super) fn effective_count(weights: impl Iterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.fold((0.0, 0.0), |(sum, squares), weight| (sum + weight, squares + weight * weight));
    if squares > 0.0 { sum * sum / squares } else { 0.0 }
}

/// Weights that add up to 1, and that at least `least_count` points carry. The few largest are clipped, and then
/// all are levelled by roots; that keeps minor regions alive until they are known. Says whether roots were needed.
pub(super) fn tempered(weights: &[f64], least_count: f64) -> (Vec<f64>, bool) {
    let mut sorted = weights.to_vec();
    let cap = *sorted.select_nth_unstable_by(weights.len() / ONE_CLIPPED_IN, |a, b| b.total_cmp(a)).1;
    let mut weights: Vec<f64> = weights.iter().map(|weight| (weight / cap.max(f64::MIN_POSITIVE)).min(1.0)).collect();
    let mut roots = 0;
    while effective_count(weights.iter().copied()) < least_count && roots < MOST_ROOTS {
        weights.iter_mut().for_each(|weight| *weight = weight.sqrt());
        roots += 1;
    }
    let sum = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    (weights.iter().map(|weight| weight / sum).collect(), roots > 0)
}

/// Weighted points of one radiator.
pub(super) struct EmFit<'a> {
    pub kernel: &'a Kernel,
    pub pilot: &'a Pilot<'a>,
    /// The pairs of Gaussian numbers that peaks may shape.
    pub pairs: &'a [usize],
    pub points: &'a [Box<Located>],
    /// They add up to 1.
    pub weights: &'a [f64],
    pub fitting: Fitting,
}

/// A peak after one step.
struct Fitted {
    channel: Channel,
    /// How much the weights' variance would grow without it, as a share.
    worth: f64,
}

impl EmFit<'_> {
    /// Those of the process, and the Gaussian numbers of these pairs.
    fn axes_with(&self, pairs: &[usize]) -> Vec<usize> {
        axes_with(self.kernel.scattering().coordinates(), pairs)
    }

    fn peak(&self, mapping: Mapping, pairs: Vec<usize>, centre: Vector, square: &Matrix) -> Option<Peak> {
        Peak::new(mapping, self.kernel.scattering().coordinates(), pairs, centre, square)
    }

    fn mappings(&self) -> impl Iterator<Item = Mapping> {
        self.kernel.scattering().mappings().iter().copied()
    }

    /// One peak in each mapping, each across all the points.
    pub fn first_peaks(&self) -> Vec<Channel> {
        let claim =
            |(point, &weight): (usize, _)| Claim { located: &self.points[point / BLOCK], row: point % BLOCK, weight };
        let claims: Vec<Claim> = self.weights.iter().enumerate().map(claim).collect();
        let radiator = self.points[0].sites.radiator[0];
        let count = effective_count(self.weights.iter().copied());
        let axes = self.axes_with(self.pairs);
        let peak = |mapping| {
            let moments = Moments::of(&claims, mapping, &axes);
            let mut square = moments.covariance.map(|row| row.map(|entry| FIRST_WIDTH * entry));
            if count < POINTS_TO_CHOOSE {
                (0..AXES).for_each(|i| square[i][i] = 2.0 * square[i][i] + 1.0 / (count * count));
            }
            self.peak(mapping, moments.pairs_to_shape(&axes, self.pairs, count), moments.mean, &square)
        };
        self.mappings()
            .filter_map(peak)
            .map(|peak| Channel { a_priori_weight: 1.0, radiator, peak: Some(peak) })
            .collect()
    }

    /// The channels after some steps, without those that are not worth their time.
    pub fn improve(&self, channels: &[Channel]) -> Result<Vec<Channel>> {
        let Fitting { steps, most_peaks, .. } = self.fitting;
        let mut channels = scaled_to(1.0, channels);
        for step in 0..steps {
            if channels.is_empty() {
                break;
            }
            let densities = self.pilot.densities(self.kernel, &channels, self.points)?;
            let fitted = self.pilot.map(channels.len(), |place| self.step(&channels[place], &densities, step == 0))?;
            let mut fitted: Vec<Fitted> = fitted.into_iter().flatten().collect();
            if step + 2 == steps {
                fitted.sort_by(|a, b| b.worth.total_cmp(&a.worth));
                let worthy = fitted.partition_point(|fitted| fitted.worth > LEAST_WORTH);
                fitted.truncate(worthy.max(fitted.len().saturating_sub(MOST_DROPPED)).clamp(1, most_peaks));
            }
            channels = scaled_to(1.0, &fitted.into_iter().map(|fitted| fitted.channel).collect::<Vec<_>>());
        }
        Ok(channels)
    }

    fn step(&self, channel: &Channel, densities: &[f64], may_choose: bool) -> Option<Fitted> {
        let old = channel.peak.as_ref()?;
        let mut claims = Vec::new();
        let mut share = 0.0;
        let mut worth = 0.0;
        let near = self.fitting.near;
        let mut own = Column::default();
        let mut distance2 = Column::default();
        for (located, (weights, densities)) in
            self.points.iter().zip(self.weights.chunks(BLOCK).zip(densities.chunks(BLOCK)))
        {
            old.densities(self.kernel.layout().simd, located, &mut own, &mut distance2);
            own.iter_mut().for_each(|density| *density *= channel.a_priori_weight);
            for row in (0..weights.len()).filter(|&row| own[row] > LEAST_CLAIM * densities[row]) {
                let part = own[row] / densities[row];
                share += weights[row] * part;
                worth += weights[row] * part * part / (ALMOST_ALL - part);
                claims.push(Claim { located, row, weight: weights[row] * part / (near + distance2[row]) });
            }
        }
        let sum: f64 = claims.iter().map(|claim| claim.weight).sum();
        if !(sum > 0.0 && sum.is_finite()) {
            return None;
        }
        claims.iter_mut().for_each(|claim| claim.weight /= sum);
        let peak = self.peak_for(&claims, old, may_choose)?;
        Some(Fitted {
            channel: Channel { a_priori_weight: share, radiator: channel.radiator, peak: Some(peak) },
            worth,
        })
    }

    fn peak_for(&self, claims: &[Claim], old: &Peak, may_choose: bool) -> Option<Peak> {
        let count = effective_count(claims.iter().map(|claim| claim.weight));
        let may_choose = may_choose && count >= POINTS_TO_CHOOSE;
        let mapping = if may_choose { self.best_mapping(claims, old) } else { old.mapping };
        let axes = self.axes_with(if may_choose { self.pairs } else { &old.pairs });
        let moments = Moments::of(claims, mapping, &axes);
        let pairs = if may_choose { moments.pairs_to_shape(&axes, self.pairs, count) } else { old.pairs.clone() };
        let kept = if mapping == old.mapping { INERTIA / (INERTIA + count) } else { 0.0 };
        let old_square = old.square(2.0);
        let entry = |i: usize, j: usize| kept * old_square[i][j] + (1.0 - kept) * WIDTH * moments.covariance[i][j];
        self.peak(mapping, pairs, moments.mean, &std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))))
    }

    /// The mapping in which a lump about these points takes the least phase space.
    fn best_mapping(&self, claims: &[Claim], old: &Peak) -> Mapping {
        let some = claims.iter().step_by(claims.len().div_ceil(MOST_TO_CHOOSE));
        let sum: f64 = some.clone().map(|claim| claim.weight).sum();
        let claims: Vec<Claim> = some.map(|claim| Claim { weight: claim.weight / sum, ..*claim }).collect();
        let axes = self.axes_with(self.pairs);
        let log_volume = |mapping: Mapping| {
            let root = cholesky(&Moments::of(&claims, mapping, &axes).covariance, &axes)?;
            // The bits of a double are its logarithm, to within 0.03.
            let log = |value: f64| value.to_bits() as f64 * (std::f64::consts::LN_2 / (1u64 << 52) as f64);
            let stretch =
                claims.iter().map(|claim| claim.weight * log(claim.located.stretch[mapping as usize][claim.row]));
            let loyalty = match Some(mapping) == self.kernel.steered_mapping() {
                true => APERTURE_LOYALTY,
                false => LOYALTY * f64::from(mapping == old.mapping),
            };
            Some((mapping, axes.iter().map(|&i| scalar::ln(root[i][i])).sum::<f64>() - stretch.sum::<f64>() - loyalty))
        };
        self.mappings().filter_map(log_volume).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(old.mapping, |best| best.0)
    }

    /// New peaks at `count` points, which are drawn by their `needs`. Each takes its shape from the nearest of
    /// the channels.
    pub fn new_peaks(&self, channels: &[Channel], needs: &[f64], count: usize) -> Vec<Channel> {
        let stride = needs.iter().sum::<f64>() / count as f64;
        let mut new_peaks = Vec::new();
        let mut ahead = 0.5 * stride;
        for (point, need) in needs.iter().enumerate() {
            ahead -= need;
            let mut factor = NEW_WIDTH;
            while ahead < 0.0 && new_peaks.len() < count {
                new_peaks.extend(new_peak(
                    self.kernel.layout().simd,
                    channels,
                    &self.points[point / BLOCK],
                    point % BLOCK,
                    factor,
                ));
                ahead += stride;
                factor *= REPEAT_WIDENING;
            }
        }
        new_peaks
    }
}

fn new_peak(simd: Simd, channels: &[Channel], located: &Located, row: usize, factor: f64) -> Option<Channel> {
    let mut densities = Column::default();
    let mut distances2 = Column::default();
    let mut density = |channel: &Channel| {
        let Some(peak) = &channel.peak else { return 0.0 };
        peak.densities(simd, located, &mut densities, &mut distances2);
        channel.a_priori_weight * densities[row]
    };
    let (_, parent) = channels.iter().map(|channel| (density(channel), channel)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let peak = parent.peak.as_ref()?;
    let centre = std::array::from_fn(|axis| located.axis(peak.mapping, axis)[row]);
    Some(Channel { a_priori_weight: 1.0, radiator: parent.radiator, peak: Some(peak.moved(centre, factor)) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::Effort;
    use crate::adapt::initial_channels::plain;
    use crate::adapt::toy::{self, *};

    #[test]
    fn two_peaks_find_two_lumps_and_their_shares() {
        let (kernel, mut pilot) = (&toy::kernel(""), Pilot::new(&EXECUTOR));
        let effort = Effort { events: 40_000, candidates: 1 << 16 };
        let sample = pilot.weighted_sample(kernel, &[plain(RADIATOR)], &[], effort).unwrap();
        // A quarter about X = −1 and the rest about X = 1, each 0.1 wide, over the unit Gaussian that drew the points.
        let lump = |x: f64, centre: f64| (0.5 * x * x - 50.0 * (x - centre).powi(2)).exp();
        let xs = sample.points.iter().flat_map(|located| &located.axis(Mapping::Cube, X)[..located.sites.len]);
        let weights: Vec<f64> = xs.map(|&x| lump(x, -1.0) + 3.0 * lump(x, 1.0)).collect();
        let (weights, _) = tempered(&weights, 1.0);
        let fit = EmFit {
            kernel,
            pilot: &pilot,
            pairs: PAIRS,
            points: &sample.points,
            weights: &weights,
            fitting: Fitting { near: 1.0, steps: 12, most_peaks: 2 },
        };

        let first = fit.first_peaks().remove(0).peak.unwrap();
        let start = [-1.0, 1.0].map(|side| {
            let centre = std::array::from_fn(|axis| if axis == X { 2.0 * side } else { first.centre[axis] });
            let peak = fit.peak(first.mapping, PAIRS.to_vec(), centre, &first.square(2.0));
            Channel { peak, ..plain(RADIATOR) }
        });
        let mut fitted = fit.improve(&start).unwrap();
        fitted.sort_by(|a, b| a.a_priori_weight.total_cmp(&b.a_priori_weight));
        assert_eq!(fitted.len(), 2);
        for (channel, (share, centre)) in fitted.iter().zip([(0.25, -1.0), (0.75, 1.0)]) {
            let peak = channel.peak.as_ref().unwrap();
            assert_near(channel.a_priori_weight, share, 0.1);
            assert_near(peak.centre[X], centre, 0.02);
            assert_near(peak.square(0.0)[X][X].sqrt(), 0.1 * WIDTH.sqrt(), 0.25);
        }
    }

    #[test]
    fn tempering_spreads_the_weight_and_keeps_its_order() {
        let steep: Vec<f64> = (0..1000).map(|place| (-0.1 * f64::from(place)).exp()).collect();
        let (weights, has_roots) = tempered(&steep, 300.0);
        assert!(has_roots && effective_count(weights.iter().copied()) >= 300.0 && weights.is_sorted_by(|a, b| a >= b));
        assert_near(weights.iter().sum(), 1.0, 1e-12);
        assert_eq!(tempered(&[2.0; 4], 3.0), (vec![0.25; 4], false));
    }
}
