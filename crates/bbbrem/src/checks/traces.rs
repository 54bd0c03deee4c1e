//! The matrix element against traces of explicit Dirac matrices, and wide-angle cross sections against
//! flat phase space. Neither shares a formula with the engine.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as Complex;

use crate::api::Generator;
use crate::basics::constants::{ALPHA, M, M2, MB_GEV2};
use crate::events::FourMomentum;
use crate::process::{Collision, Kinematics, LightCone, Point, Structure, Transverse, differential_cross_section};
use crate::settings::Settings;
use crate::simd::{Philox, Purpose, Real, Scalar};

pub(super) type Matrix = [[Complex; 4]; 4];

pub(super) const METRIC: [f64; 4] = [-1.0, -1.0, -1.0, 1.0];

pub(super) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    std::array::from_fn(|i| std::array::from_fn(|j| (0..4).map(|k| a[i][k] * b[k][j]).sum()))
}

fn trace_of_product(a: &Matrix, b: &Matrix) -> Complex {
    (0..16).map(|n| a[n / 4][n % 4] * b[n % 4][n / 4]).sum()
}

/// γ·p + mass, in Dirac's representation.
pub(super) fn slash([x, y, z, e]: FourMomentum, mass: f64) -> Matrix {
    let (real, plus, minus) = (Complex::from, Complex::new(x, y), Complex::new(x, -y));
    [
        [real(mass + e), real(0.0), real(-z), -minus],
        [real(0.0), real(mass + e), -plus, real(z)],
        [real(z), minus, real(mass - e), real(0.0)],
        [plus, real(-z), real(0.0), real(mass - e)],
    ]
}

pub(super) fn dot(a: FourMomentum, b: FourMomentum) -> f64 {
    (0..4).map(|i| METRIC[i] * a[i] * b[i]).sum()
}

pub(super) fn plus(a: FourMomentum, factor: f64, b: FourMomentum) -> FourMomentum {
    std::array::from_fn(|i| a[i] + factor * b[i])
}

/// A lepton of this energy, and a spectator of the mass `mu`.
pub(super) fn beams(energy: f64, mu: f64) -> [FourMomentum; 2] {
    let momentum = (energy * energy - M2).sqrt();
    [[0.0, 0.0, momentum, energy], [0.0, 0.0, -momentum, momentum.hypot(mu)]]
}

pub(super) fn cartesian(p: LightCone<Scalar>) -> FourMomentum {
    [p.transverse.x, p.transverse.y, 0.5 * (p.plus - p.minus), p.energy()].map(Real::value)
}

#[derive(Clone, Copy)]
enum Spectator {
    /// Of this mass.
    Dirac(f64),
    Proton,
    Helium,
}

impl Spectator {
    fn mass_and_structure(self) -> (f64, Structure) {
        match self {
            Self::Dirac(mass) => (mass, Structure::Point),
            Self::Proton => (0.938_272_089_43, Structure::Proton),
            Self::Helium => (3.727, Structure::new(2, 4)),
        }
    }

    /// The product of its currents, summed over final spins, and twice the mean over initial ones.
    fn tensor(self, [q1, q2]: [FourMomentum; 2], gamma: &[Matrix; 4], (mu, nu): (usize, usize)) -> Complex {
        let (mass, q) = (self.mass_and_structure().0, plus(q1, -1.0, q2));
        // `gamma` has its index down.
        let (tau, sum) = (-dot(q, q), |index: usize| METRIC[index] * (q1[index] + q2[index]));
        let (magnetic, pauli) = match self {
            Self::Dirac(_) => (1.0, 0.0),
            Self::Proton => {
                let electric = (1.0 + tau / 0.71).powi(-2);
                let magnetic = 2.792_847_344_63 * electric;
                (magnetic, (magnetic - electric) / (1.0 + tau / (4.0 * mass * mass)))
            }
            Self::Helium => {
                let radius = (0.82 * 4_f64.cbrt() + 0.58) / 0.197_326_980_459_3;
                return (8.0 * (-tau * radius * radius / 3.0).exp() * sum(mu) * sum(nu)).into();
            }
        };
        // By Gordon's identity, the vertex is G_M γ − F2 (q1 + q2)/2μ.
        let vertex = |index: usize| -> Matrix {
            let diagonal = |i, j| f64::from(i == j) * pauli * sum(index) / (2.0 * mass);
            std::array::from_fn(|i| std::array::from_fn(|j| magnetic * gamma[index][i][j] - diagonal(i, j)))
        };
        trace_of_product(&product(&slash(q2, mass), &product(&vertex(mu), &slash(q1, mass))), &vertex(nu))
    }
}

/// M: the two diagrams squared, summed over final and averaged over initial spins, over e⁶.
fn dirac_matrix_element(spectator: Spectator, [p1, q1]: [FourMomentum; 2], [p2, q2, k]: [FourMomentum; 3]) -> f64 {
    let gamma: [Matrix; 4] = std::array::from_fn(|mu| slash(std::array::from_fn(|i| f64::from(i == mu)), 0.0));
    let propagator = |p: FourMomentum, denominator: f64| slash(p, M).map(|row| row.map(|entry| entry / denominator));
    let (after, before) =
        (propagator(plus(p2, 1.0, k), 2.0 * dot(p2, k)), propagator(plus(p1, -1.0, k), -2.0 * dot(p1, k)));
    let chain = |a: usize, b: usize| -> Matrix {
        let first = product(&gamma[a], &product(&after, &gamma[b]));
        let second = product(&gamma[b], &product(&before, &gamma[a]));
        std::array::from_fn(|i| std::array::from_fn(|j| first[i][j] + second[i][j]))
    };
    let chains: [[Matrix; 4]; 4] = std::array::from_fn(|a| std::array::from_fn(|b| chain(a, b)));
    let mut sum = 0.0;
    for mu in 0..4 {
        let tensor: [Complex; 4] = std::array::from_fn(|nu| spectator.tensor([q1, q2], &gamma, (mu, nu)));
        for photon in 0..4 {
            let lepton = product(&slash(p2, M), &product(&chains[photon][mu], &slash(p1, M)));
            for nu in 0..4 {
                let both = trace_of_product(&lepton, &chains[nu][photon]) * tensor[nu];
                sum -= METRIC[photon] * METRIC[mu] * METRIC[nu] * both.re;
            }
        }
    }
    let q = plus(q1, -1.0, q2);
    sum / (4.0 * dot(q, q).powi(2))
}

pub(super) fn uniform<const N: usize>(index: u64) -> [f64; N] {
    let philox = Philox::new(1994, Purpose::Events);
    std::array::from_fn(|draw| ((philox.word(index, draw as u64) >> 11) as f64 + 0.5) / 2f64.powi(53))
}

#[test]
fn the_matrix_element_equals_the_traces() {
    let lane = |value| Real::splat(Scalar, value);
    // In double precision the traces cancel at small angles, so there the mass must be large instead.
    let electron = Spectator::Dirac(M);
    for (energy, spectator, scale) in [
        (0.0015, electron, M),
        (0.005, electron, 3.0 * M),
        (0.51, electron, 0.3),
        (45.6, electron, 30.0),
        (0.005, Spectator::Dirac(0.004), 2.0 * M),
        (1.5, Spectator::Proton, 0.6),
        (0.4, Spectator::Helium, 0.12),
    ] {
        let (mu, structure) = spectator.mass_and_structure();
        let (collision, incoming) =
            (Collision::new(crate::process::Spectator::free(crate::simd::Scalar, mu), lane(energy)), beams(energy, mu));
        let sqrt_s = incoming[0][3] + incoming[1][3];
        let mut compared = 0;
        for [tau, x, along, across] in (0..500).map(uniform) {
            let relative = Transverse { x: lane(scale * (4.0 * along - 2.0)), y: lane(scale * (2.0 * across - 1.0)) };
            let point = Point { tau: lane((2.0 * scale * (0.05 + tau)).powi(2)), x: lane(0.01 + 0.98 * x), relative };
            let kinematics = Kinematics::new(&collision, &point);
            if !kinematics.physical.any() {
                continue;
            }
            let traces = dirac_matrix_element(
                spectator,
                incoming,
                [kinematics.lepton, kinematics.spectator, kinematics.photon].map(cartesian),
            );
            let (d, x) = (2.0 * sqrt_s * incoming[0][2], point.x.value());
            let expected = MB_GEV2 * ALPHA.powi(3) / (4.0 * PI * d * d) * traces * x / (1.0 - x);
            let ours = differential_cross_section(&structure, &collision, &point, &kinematics).value();
            assert!((ours / expected - 1.0).abs() < 1e-9, "√s = {sqrt_s}: {ours:e}, but the traces give {expected:e}");
            compared += 1;
        }
        assert!(compared > 150, "√s = {sqrt_s}: only {compared} points");
    }
}

fn isotropic(momentum: f64, mass: f64, u_cos: f64, u_phi: f64) -> FourMomentum {
    let cos = 2.0 * u_cos - 1.0;
    let across = momentum * (1.0 - cos * cos).sqrt();
    [across * (TAU * u_phi).cos(), across * (TAU * u_phi).sin(), momentum * cos, momentum.hypot(mass)]
}

/// All three particles 0.5 rad from both beams, and the photon 0.5 rad from the radiating lepton.
fn is_wide([lepton, spectator, photon]: [FourMomentum; 3]) -> bool {
    let space = |a: FourMomentum, b: FourMomentum| a[3] * b[3] - dot(a, b);
    let cos = |a, b| space(a, b) / (space(a, a) * space(b, b)).sqrt();
    cos(lepton, photon) < 0.5_f64.cos()
        && [lepton, spectator, photon].iter().all(|&p| cos(p, [0.0, 0.0, 1.0, 1.0]).abs() < 0.5_f64.cos())
}

/// The weight in mb of a point of flat phase space: the photon, then the pair in its own rest frame.
fn flat_weight(sqrt_s: f64, kappa: f64, u: [f64; 5]) -> f64 {
    let k_max = (sqrt_s * sqrt_s - 4.0 * M2) / (2.0 * sqrt_s);
    let k = isotropic(k_max * u[0], 0.0, u[1], u[2]);
    let pair = plus([0.0, 0.0, 0.0, sqrt_s], -1.0, k);
    let mass = dot(pair, pair).sqrt();
    let momentum = (0.25 * mass * mass - M2).sqrt();
    let at_rest = isotropic(momentum, M, u[3], u[4]);
    let along = at_rest[3] * pair[3] - dot(at_rest, pair);
    let mut lepton = plus(at_rest, (along / (pair[3] + mass) + at_rest[3]) / mass, pair);
    lepton[3] = (at_rest[3] * pair[3] + along) / mass;
    let outgoing = [lepton, plus(pair, -1.0, lepton), k];
    if k[3] < 0.5 * kappa * sqrt_s || !is_wide(outgoing) {
        return 0.0;
    }
    let volume = k_max * k[3] / (4.0 * PI * PI) * momentum / (4.0 * PI * mass);
    let flux = 2.0 * sqrt_s * (sqrt_s * sqrt_s - 4.0 * M2).sqrt();
    MB_GEV2
        * (4.0 * PI * ALPHA).powi(3)
        * dirac_matrix_element(Spectator::Dirac(M), beams(0.5 * sqrt_s, M), outgoing)
        * volume
        / flux
}

#[test]
fn wide_angles_agree_with_flat_phase_space() {
    const POINTS: u64 = 400_000;
    for sqrt_s in [0.01, 10.58] {
        let weights: Vec<f64> = (0..POINTS).map(|index| flat_weight(sqrt_s, 0.2, uniform(index))).collect();
        let flat = weights.iter().sum::<f64>() / POINTS as f64;
        let flat_error = weights.iter().map(|weight| (weight - flat).powi(2)).sum::<f64>().sqrt() / POINTS as f64;
        let settings =
            Settings::new().sqrt_s(sqrt_s).kappa(0.2).seed(1).filter(|e| is_wide([e.electron, e.positron, e.photon]));
        let ours = Generator::new(&settings).unwrap().cross_section(2e-3).unwrap();
        println!("√s = {sqrt_s} GeV: {ours}, flat phase space {flat:.4e} ± {flat_error:.1e} mb");
        assert!(flat_error < 0.01 * flat);
        assert!((ours.value_mb - flat).abs() < 3.0 * ours.error_mb.hypot(flat_error));
    }
}
