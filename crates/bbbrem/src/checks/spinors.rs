//! The interference factor against all four t-channel diagrams, from explicit spinors with the electron's mass.

use num_complex::Complex64 as Complex;

use super::traces::{METRIC, Matrix, beams, cartesian, dot, plus, product, slash, uniform};
use crate::basics::constants::M;
use crate::events::FourMomentum;
use crate::process::{Collision, Kinematics, Point, Transverse, interference_factor};
use crate::simd::{Real, Scalar};

fn gamma(index: usize) -> Matrix {
    slash(std::array::from_fn(|i| f64::from(i == index)), 0.0)
}

/// ū(after) `between` u(before), for the four pairs of spins. The first two columns of γ·p + m are the spinors u.
fn sandwich(after: FourMomentum, between: &Matrix, before: FourMomentum) -> [Complex; 4] {
    let (left, right) = (slash(after, M), product(&gamma(3), &product(between, &slash(before, M))));
    std::array::from_fn(|spins| (0..4).map(|i| left[i][spins / 2].conj() * right[i][spins % 2]).sum())
}

/// The two diagrams in which the first line radiates, by the spins of that line and of the other.
fn amplitudes(photon: usize, k: FourMomentum, [p1, p2]: [FourMomentum; 2], [q1, q2]: [FourMomentum; 2]) -> Matrix {
    let (q, mut sum) = (plus(q1, -1.0, q2), Matrix::default());
    for (exchanged, sign) in METRIC.into_iter().enumerate() {
        let late = product(&gamma(photon), &product(&slash(plus(p2, 1.0, k), M), &gamma(exchanged)));
        let early = product(&gamma(exchanged), &product(&slash(plus(p1, -1.0, k), M), &gamma(photon)));
        let (late, early, plain) =
            (sandwich(p2, &late, p1), sandwich(p2, &early, p1), sandwich(q2, &gamma(exchanged), q1));
        for (own, other) in (0..16).map(|n| (n / 4, n % 4)) {
            let radiating = late[own] / (2.0 * dot(p2, k)) - early[own] / (2.0 * dot(p1, k));
            sum[own][other] += sign * radiating * plain[other] / dot(q, q);
        }
    }
    sum
}

fn exact_factor([p1, q1]: [FourMomentum; 2], [p2, q2, k]: [FourMomentum; 3]) -> f64 {
    let (mut whole, mut parts) = (0.0, 0.0);
    for (photon, sign) in METRIC.into_iter().enumerate() {
        let (first, second) = (amplitudes(photon, k, [p1, p2], [q1, q2]), amplitudes(photon, k, [q1, q2], [p1, p2]));
        for (i, j) in (0..16).map(|n| (n / 4, n % 4)) {
            // The beams have opposite charges.
            whole += sign * (first[i][j] - second[j][i]).norm_sqr();
            parts += sign * (first[i][j].norm_sqr() + second[j][i].norm_sqr());
        }
    }
    whole / parts
}

/// The kinematics at a point, if it is physical.
fn at(energy: f64, [tau, x, along, across]: [f64; 4]) -> Option<Kinematics<Scalar>> {
    let lane = |value| Real::splat(Scalar, value);
    let point = Point { tau: lane(tau), x: lane(x), relative: Transverse { x: lane(along), y: lane(across) } };
    Some(Kinematics::new(
        &Collision::new(crate::process::Spectator::free(crate::simd::Scalar, M), lane(energy)),
        &point,
    ))
    .filter(|kinematics| kinematics.physical.any())
}

#[test]
fn the_factor_is_that_of_massive_spinors() {
    // The leptons' transverse momenta have the first scale, and the photon's share the second.
    for (energy, scale, share, tolerance) in [(0.51, 0.2, 0.9, 1e-5), (5.29, 0.3, 0.03, 1e-7), (47.0, 20.0, 0.9, 1e-9)]
    {
        let (mut differences, mut range) = (Vec::new(), (1.0_f64, 1.0_f64));
        for [tau, x, along, across] in (0..400).map(uniform) {
            let slope = scale / share;
            let point = [(scale * (0.1 + tau)).powi(2), share * (0.1 + x), slope * (2.0 * along - 1.0), slope * across];
            let Some(found) = at(energy, point) else { continue };
            let exact = exact_factor(beams(energy, M), [found.lepton, found.spectator, found.photon].map(cartesian));
            differences.push((interference_factor(&found).value() - exact).abs());
            range = (range.0.min(exact), range.1.max(exact));
        }
        let mean = differences.iter().sum::<f64>() / differences.len() as f64;
        println!(
            "{energy} GeV: {} points, R from {:.2} to {:.2}, off by {mean:.1e}",
            differences.len(),
            range.0,
            range.1
        );
        assert!(differences.len() > 150 && range.0 < 0.7 && range.1 > 1.3 && mean < tolerance);
    }
}

#[test]
fn the_factor_is_bounded_at_every_corner() {
    let decades = |u: f64, lo: f64, hi: f64| lo * (hi / lo).powf(u);
    for energy in [0.005, 45.6, 5e4] {
        let points = (0..100_000).map(uniform).filter_map(|[tau, x, side, along, across]| {
            let x = if side < 0.7 { decades(x, 1e-20, 1.0) } else { 1.0 - decades(x, 1e-16, 1.0) };
            let [along, across] =
                [along, across].map(|u| decades((2.0 * u - 1.0).abs(), 1e-12, 1e15).copysign(u - 0.5));
            at(energy, [decades(tau, 1e-70, 1e10), x, along, across])
        });
        let factors: Vec<f64> = points.map(|kinematics| interference_factor(&kinematics).value()).collect();
        assert!(factors.len() > 5000 && factors.iter().all(|factor| (0.0..=2.0).contains(factor)), "{energy}");
    }
}

/// At small angles R − 1 falls with their square, far below where 1 − cos θ would be lost in rounding.
#[test]
fn the_factor_keeps_its_precision_at_small_angles() {
    let excess = |energy: f64| {
        (interference_factor(&at(energy, [4e-4, 0.4, 0.03, 0.01]).unwrap()).value() - 1.0) * energy * energy
    };
    assert!(excess(50.0).abs() > 1e-4 && (excess(5e4) / excess(50.0) - 1.0).abs() < 2e-3);
}
