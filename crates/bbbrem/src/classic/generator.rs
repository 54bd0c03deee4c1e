//! One event of the 1994 algorithm. Almost every formula of the paper cancels in double precision,
//! so each stands here in a form that does not.
//!
//! The electron p1 → p2 moves along −z and radiates; the positron q1 → q2 moves along +z.
//! q = q1 − q2, τ = −t, y = q⁰/E, W = sy = w² − m², and the R frame is the rest frame of p2 + k.

use std::f64::consts::TAU;

use crate::basics::{Error, Result, limits};
use crate::events::FourMomentum;
use crate::process::CutoffModel;
use crate::settings::{Cutoff, Settings};
use crate::setup::cutoff_model_of;

const ALPHA: f64 = 1.0 / 137.036;
const MASS: f64 = 0.510_999_06e-3;
const M2: f64 = MASS * MASS;
const MB_GEV2: f64 = 0.389_379_66;
/// Step 3 repeats while τ is too large. A source that is stuck must not hang the program.
const MOST_REPEATS: u32 = 1_000_000;

/// The contents of the paper's `/LABMOM/`. Momenta are (px, py, pz, E) in GeV.
///
/// Where nothing could be built, the weight is zero and the particles pass each other untouched.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// In mb. The mean over all events, those of weight zero too, estimates the cross section.
    pub weight: f64,
    /// P1, along −z.
    pub electron_in: FourMomentum,
    /// Q1, along +z.
    pub positron_in: FourMomentum,
    /// P2.
    pub electron: FourMomentum,
    /// Q2.
    pub positron: FourMomentum,
    /// QK.
    pub photon: FourMomentum,
    /// D1, in GeV².
    pub delta1: f64,
    /// D2, in GeV².
    pub delta2: f64,
    /// T, in GeV².
    pub t: f64,
}

/// The paper's BCUBE.
#[derive(Clone, Debug)]
pub struct Generator {
    energy: f64,
    momentum: f64,
    kappa: f64,
    z0: f64,
    /// The two terms of ∫ ln(1 + z)/z² dz.
    a1: f64,
    a2: f64,
    ln_s_over_m2: f64,
    cutoff_model: CutoffModel,
}

/// The virtual photon that the positron emits.
struct Emission {
    y: f64,
    /// W.
    excess: f64,
    /// |q2|.
    recoil: f64,
    /// The least τ for this y.
    tau_lo: f64,
    tau: f64,
    /// C2.
    c2: f64,
}

/// λ(τ), the paper's √((w² + m² − t)² − 4w²m²).
fn lambda(excess: f64, tau: f64) -> f64 {
    ((excess + tau) * (excess + tau) + 4.0 * M2 * tau).sqrt()
}

/// J(τ) = ln((λ + W + τ)/(λ − W + τ)).
fn j(excess: f64, tau: f64) -> f64 {
    let gap = tau * (1.0 + (2.0 * excess + tau + 4.0 * M2) / (lambda(excess, tau) + excess));
    (2.0 * excess / gap).ln_1p()
}

impl Generator {
    /// From ROOTS in GeV, and RK0.
    pub fn new(sqrt_s: f64, kappa: f64) -> Result<Self> {
        let energy = 0.5 * limits::SQRT_S.check("sqrt_s", sqrt_s)?;
        let z0 = limits::KAPPA.check("kappa", kappa)? / (1.0 - kappa);
        Ok(Self {
            energy,
            momentum: (energy * energy - M2).sqrt(),
            kappa,
            z0,
            a1: (1.0 / z0).ln_1p(),
            a2: z0.ln_1p() / z0,
            ln_s_over_m2: (sqrt_s * sqrt_s / M2).ln(),
            cutoff_model: CutoffModel::None,
        })
    }

    /// Applies the hard or soft cut-off of `settings` to the weights. Their other settings are not read.
    pub fn with_cutoff(self, settings: &Settings) -> Result<Self> {
        if settings.cutoff == Some(Cutoff::BeamSize)
            || settings.sigma_x.is_some()
            || settings.machine_as_used()?.is_some()
        {
            return Err(Error::setting("cutoff", "the classic engine has no beam sizes; choose none, hard or soft"));
        }
        Ok(Self { cutoff_model: cutoff_model_of(settings)?, ..self })
    }

    /// The cut-off, with its t_c in GeV².
    pub fn cutoff(&self) -> (Cutoff, Option<f64>) {
        match self.cutoff_model {
            CutoffModel::Hard { t_c } => (Cutoff::Hard, Some(t_c)),
            CutoffModel::Soft { t_c } => (Cutoff::Soft, Some(t_c)),
            _ => (Cutoff::None, None),
        }
    }

    pub(super) fn sqrt_s(&self) -> f64 {
        2.0 * self.energy
    }

    pub(super) fn kappa(&self) -> f64 {
        self.kappa
    }

    /// σ_app, the integral of the approximate matrix element. It is no estimate of the cross section.
    pub fn approximate_cross_section_mb(&self) -> f64 {
        8.0 * ALPHA * ALPHA * ALPHA / M2 * MB_GEV2 * self.ln_s_over_m2 * (self.a1 + self.a2)
    }

    /// One event, from a source of uniform numbers in (0, 1).
    pub fn event(&self, mut random: impl FnMut() -> f64) -> Event {
        let electron = [0.0, 0.0, -self.momentum, self.energy];
        let positron = [0.0, 0.0, self.momentum, self.energy];
        let untouched = Event {
            weight: 0.0,
            electron_in: electron,
            positron_in: positron,
            electron,
            positron,
            photon: [0.0; 4],
            delta1: 0.0,
            delta2: 0.0,
            t: 0.0,
        };
        let Some(emission) = self.emission(&mut random) else { return untouched };
        let event = self.scattering(&emission, [random(), random(), random()], untouched);
        if event.weight.is_finite() { event } else { untouched }
    }

    /// Steps 1 to 3: y and τ.
    fn emission(&self, random: &mut impl FnMut() -> f64) -> Option<Emission> {
        let Self { energy, momentum, .. } = *self;
        let s = 4.0 * energy * energy;
        let z = match random() < self.a1 / (self.a1 + self.a2) {
            true => 1.0 / (random() * (self.a1 * random()).exp_m1()),
            false => self.z0 / random(),
        };
        let excess = z * M2;
        let y = excess / s;
        if !(y > 0.0 && y < 1.0 - MASS / energy) {
            return None;
        }

        let left = energy * (1.0 - y);
        let recoil = (left * left - M2).sqrt();
        let tau_hi = 2.0 * (energy * left + momentum * recoil - M2);
        let tau_lo = M2 * s * y * y / tau_hi;
        let j_lo = j(excess, tau_lo);
        let tries = (0..MOST_REPEATS).map(|_| {
            let b_less_1 = (random() * j_lo).exp_m1();
            let b = 1.0 + b_less_1;
            b * z * z * M2 / (b_less_1 * (b * z + b_less_1))
        });
        let tau = tries.into_iter().find(|&tau| tau <= tau_hi)?;
        Some(Emission { y, excess, recoil, tau_lo, tau, c2: 2.0 * self.ln_s_over_m2 / (j_lo - j(excess, tau_hi)) })
    }

    /// Steps 4 to 7: Compton scattering in the R frame, the momenta, and the weight.
    fn scattering(&self, emission: &Emission, [r_polar, r_phi, r_azimuth]: [f64; 3], untouched: Event) -> Event {
        let Self { energy, momentum, .. } = *self;
        let Emission { y, excess, recoil, tau_lo, tau, c2 } = *emission;
        let w2 = excess + M2;
        let w = w2.sqrt();
        let lambda = lambda(excess, tau);
        let epsilon = 4.0 * w2 * M2 / (lambda * (lambda + excess + 2.0 * M2 + tau));
        let ln_range = (2.0 / epsilon).ln_1p();
        let v = epsilon * (r_polar * ln_range).exp_m1();
        let (sin_phi, cos_phi) = (TAU * r_phi).sin_cos();
        let (sin_azimuth, cos_azimuth) = (TAU * r_azimuth).sin_cos();

        // Vectors are (along q_T, along q_T × ẑ, z). The positron turns by θ, and R = −q2.
        let versine = ((tau - tau_lo) / (2.0 * momentum * recoil)).clamp(0.0, 2.0);
        let (sin, cos) = ((versine * (2.0 - versine)).sqrt(), 1.0 - versine);
        let q_t = recoil * sin;
        let r_energy = energy * (1.0 + y);
        let slowing = y * energy * energy * (2.0 - y) / (momentum + recoil);

        // The direction of p1 in the R frame, which the boost changes only along R.
        let p_along = (energy * (slowing + y * momentum) - r_energy * momentum * versine) / w;
        let p_size = lambda / (2.0 * w);
        let axis_t = sin * (p_along - momentum * cos) / p_size;
        let axis_z = -(p_along * cos + momentum * sin * sin) / p_size;
        let side = 1f64.copysign(axis_t);

        let k_rest = excess / (2.0 * w);
        let k_polar = k_rest * (1.0 - v);
        let k_across = k_rest * (v * (2.0 - v)).max(0.0).sqrt();
        let rest_t = k_polar * axis_t + k_across * cos_azimuth * side * axis_z;
        let rest_z = k_polar * axis_z - k_across * cos_azimuth * side * axis_t;
        let k_normal = k_across * sin_azimuth * side;

        // Back to the lab. R̂ = (sin θ, 0, −cos θ).
        let rest_along = rest_t * sin - rest_z * cos;
        let rest_beside = rest_t * cos + rest_z * sin;
        let k_energy = (r_energy * k_rest + recoil * rest_along) / w;
        let k_along = (r_energy * rest_along + recoil * k_rest) / w;
        let k_t = k_along * sin + rest_beside * cos;
        let k_z = rest_beside * sin - k_along * cos;
        let lab = |t: f64, normal: f64, z: f64, energy: f64| {
            [t * sin_phi + normal * cos_phi, t * cos_phi - normal * sin_phi, z, energy]
        };

        let delta2 = 0.5 * excess;
        let delta1 = excess * lambda * (epsilon + v) / (4.0 * w2);
        let mut event = Event {
            photon: lab(k_t, k_normal, k_z, k_energy),
            electron: lab(q_t - k_t, -k_normal, -recoil * cos - k_z, r_energy - k_energy),
            positron: lab(-q_t, 0.0, recoil * cos, energy * (1.0 - y)),
            delta1,
            delta2,
            t: -tau,
            ..untouched
        };
        if k_energy < self.kappa * energy {
            return event;
        }

        // Z = sΔ1 − s1Δ2 − 2Δ1Δ2 = s (r·k), with the small vector r = y q1 − q, which has no energy.
        let s = 4.0 * energy * energy;
        let s1 = 4.0 * energy * (energy - k_energy);
        let r_z = -y * (2.0 * M2 + 0.5 * tau_lo) / (momentum + recoil) - recoil * versine;
        let bracket = s * (q_t * k_t - r_z * k_z) - 2.0 * M2 * (delta1 - delta2);
        let squares = s * s + s1 * s1 + (s - tau - 2.0 * delta2).powi(2) + (s1 - tau + 2.0 * delta1).powi(2);
        // Both matrix elements times t²Δ1Δ2.
        let exact = tau * squares
            - 4.0 * M2 * (bracket * bracket / (delta1 * delta2) + 2.0 * (delta1 * delta1 + delta2 * delta2));
        let c1 = (excess / M2).ln_1p() / ln_range;
        let approximate = 4.0 * s * s * c1 * c2 * tau;
        event.weight = exact / approximate * self.approximate_cross_section_mb() * self.survival(tau);
        event
    }

    fn survival(&self, tau: f64) -> f64 {
        match self.cutoff_model {
            CutoffModel::Hard { t_c } if tau < t_c => 0.0,
            CutoffModel::Soft { t_c } => (tau / (tau + t_c)).powi(2),
            _ => 1.0,
        }
    }
}
