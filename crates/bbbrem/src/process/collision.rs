//! The incoming pair in its own rest frame: a lepton of the mass m, and a spectator of the mass μ.

use crate::basics::constants::{M, M2};
use crate::basics::limits;
use crate::simd::{Isa, Real, Scalar};

/// What a lepton radiates on. In a gas, each lane has its own.
#[derive(Clone, Copy)]
pub(crate) struct Spectator<I: Isa> {
    /// Whether every lane has μ = m, which saves a root and a division.
    pub is_lepton: bool,
    /// μ, in GeV.
    pub mass: Real<I>,
    /// In an atom: the scale t_c of the screening in GeV², and R²/3 of the charge in 1/GeV².
    pub screening: Real<I>,
    pub size2: Real<I>,
}

impl<I: Isa> Spectator<I> {
    /// A particle of a beam.
    #[inline(always)]
    pub fn free(isa: I, mass: f64) -> Self {
        let zero = Real::splat(isa, 0.0);
        Self { is_lepton: mass == M, mass: Real::splat(isa, mass), screening: zero, size2: zero }
    }
}

/// A prime marks the spectator.
#[derive(Clone, Copy)]
pub(crate) struct Collision<I: Isa> {
    pub spectator: Spectator<I>,
    /// The lepton's E.
    pub energy: Real<I>,
    /// Λ = E + p.
    pub lambda: Real<I>,
    pub inverse_lambda: Real<I>,
    /// Λ′ = E′ + p.
    pub spectator_lambda: Real<I>,
    pub inverse_spectator_lambda: Real<I>,
    /// 1/D.
    pub inverse_d: Real<I>,
}

impl<I: Isa> Collision<I> {
    #[inline(always)]
    pub fn new(spectator: Spectator<I>, energy: Real<I>) -> Self {
        let momentum = (energy.squared() - M2).sqrt();
        let lambda = energy + momentum;
        let inverse_lambda = 1.0 / lambda;
        let (spectator_energy, spectator_lambda, inverse_spectator_lambda) = if spectator.is_lepton {
            (energy, lambda, inverse_lambda)
        } else {
            let energy = momentum.mul_add(momentum, spectator.mass.squared()).sqrt();
            (energy, energy + momentum, 1.0 / (energy + momentum))
        };
        let inverse_d = 0.5 / ((energy + spectator_energy) * momentum);
        Self { spectator, energy, lambda, inverse_lambda, spectator_lambda, inverse_spectator_lambda, inverse_d }
    }

    /// The lepton's E, from p1·q1 + m².
    #[inline(always)]
    pub fn energy_from(spectator: &Spectator<I>, product: Real<I>) -> Real<I> {
        match spectator.is_lepton {
            true => (0.5 * product).sqrt(),
            false => product / product.mul_add(2.0, spectator.mass.squared() - M2).sqrt(),
        }
    }

    #[inline(always)]
    pub fn mu2(&self) -> Real<I> {
        self.spectator.mass.squared()
    }

    /// S = ΛΛ′.
    #[inline(always)]
    pub fn s(&self) -> Real<I> {
        self.lambda * self.spectator_lambda
    }

    #[inline(always)]
    pub fn inverse_s(&self) -> Real<I> {
        self.inverse_lambda * self.inverse_spectator_lambda
    }

    /// D = S − m²μ²/S = 2p√s.
    #[inline(always)]
    pub fn d(&self) -> Real<I> {
        self.s() - M2 * self.mu2() * self.inverse_s()
    }
}

/// The same for one pair, in plain numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RestFrame {
    pub mu: f64,
    /// The lepton's E, in GeV.
    pub energy: f64,
}

impl RestFrame {
    /// From p1·q1 + m².
    pub fn from_product(mu: f64, product: f64) -> Self {
        Self { mu, energy: Collision::energy_from(&Spectator::free(Scalar, mu), Real::splat(Scalar, product)).value() }
    }

    pub fn momentum2(self) -> f64 {
        self.energy * self.energy - M2
    }

    pub fn sqrt_s(self) -> f64 {
        self.energy + if self.mu == M { self.energy } else { (self.momentum2() + self.mu * self.mu).sqrt() }
    }

    /// Holds √s against its limits, and a lepton on a heavier spectator against the lower one too.
    pub fn check(self) -> Result<(), String> {
        // Rounding must not push beams of exactly 5 MeV or 50 TeV over a limit.
        let admit = |value: f64| {
            limits::SQRT_S
                .admit(value * (1.0 + 1e-9))
                .or(limits::SQRT_S.admit(value * (1.0 - 1e-9)))
                .or(limits::SQRT_S.admit(value))
        };
        admit(self.sqrt_s())?;
        admit(2.0 * self.energy)
            .map(drop)
            .map_err(|problem| format!("twice the lepton's energy in their rest frame: {problem}"))
    }

    pub fn d(self) -> f64 {
        2.0 * self.sqrt_s() * self.momentum2().sqrt()
    }

    /// The largest photon energy, over E.
    pub fn end_point(self) -> f64 {
        1.0 - M * (M + self.mu) / (self.energy * self.sqrt_s())
    }
}
