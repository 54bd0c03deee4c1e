"""The sampler in numpy, for a spectator of any mass. It is slow and short.

Centre-of-mass frame, the radiating beam along +z. GeV and mb. Transverse
vectors are complex numbers whose real axis lies along the momentum transfer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# One number, or one for each point.
Numbers: TypeAlias = Array | float

ALPHA = 1 / 137.035999177
MASS = 0.51099895069e-3
MB_GEV2 = 0.3893793721719
HBAR_C = 1.973269804593e-16  # GeV m


@dataclass(frozen=True)
class Spectator:
    """form_factors(tau) gives the electric and the magnetic one, squared and with the charge in them."""

    mass: float
    form_factors: Callable[[Array], tuple[Numbers, Numbers]]


ELECTRON = Spectator(MASS, lambda tau: (1.0, 1.0))


@dataclass
class Events:
    """Momenta are (px, py, pz, E), shape (4, n). Rows of zero weight hold no event."""

    weight: Array
    lepton: Array
    spectator: Array
    photon: Array
    tau: Array
    delta1: Array
    delta2: Array
    t2m: Array


def t2_matrix_element(other: Spectator, tau: Array, d1: Array, d2: Array, a: Array, b: Array, z: Array) -> Array:
    """t^2 M of the two diagrams, exact. a = P.p1, b = P.p2, z = a d1 - b d2, P = q1 - q/2."""
    m2, dd, gap = MASS**2, d1 * d2, d1 - d2
    n = tau * tau + 2 * d1 * (d1 - tau) + 2 * d2 * (d2 + tau)
    p2 = 4 * other.mass**2 + tau
    electric = (8 * tau * (a * a + b * b) - p2 * n) / dd - m2 * (16 * z * z - p2 * tau * gap**2) / dd**2
    magnetic = tau * ((2 * n + 8 * m2 * gap) / dd + m2 * (4 * m2 * gap**2 - 2 * tau * (d1 * d1 + d2 * d2)) / dd**2)
    f_electric, f_magnetic = other.form_factors(tau)
    return f_electric * electric + f_magnetic * magnetic


def four_vector(plus: Array, minus: Array, transverse: Array, azimuth: Numbers) -> Array:
    turned = transverse * azimuth
    return np.array([turned.real, turned.imag, (plus - minus) / 2, (plus + minus) / 2])


@np.errstate(invalid="ignore", divide="ignore", over="ignore")
def generate(sqrt_s: float, kappa: float, u: Array, other: Spectator = ELECTRON) -> Events:
    """Map points u of the unit cube, shape (5, n), to weighted events."""
    m, m2, mu, mu2 = MASS, MASS**2, other.mass, other.mass**2
    energy = ((sqrt_s - mu) * (sqrt_s + mu) + m2) / (2 * sqrt_s)
    momentum = np.sqrt(energy**2 - m2)
    lam, other_lam = energy + momentum, np.hypot(momentum, mu) + momentum
    big_s = lam * other_lam
    d = big_s - m2 * mu2 / big_s

    # Momentum transfer: tau = 4 m^2 sinh^2(psi), with tanh(psi/2) log-uniform.
    def half_tanh(tau: float) -> float:
        sinh = np.sqrt(tau) / (2 * m)
        return sinh / (1 + np.sqrt(1 + sinh**2))

    y_lo = half_tanh(mu2 * (kappa / (1 - kappa) * m2 / d) ** 2)
    span = np.log(half_tanh(4 * momentum**2) / y_lo)
    psi = 2 * np.arctanh(y_lo * np.exp(span * u[0]))
    root_tau = 2 * m * np.sinh(psi)
    tau = root_tau**2
    jacobian = span * 2 * tau * np.cosh(psi)

    # Relative transverse momentum, exactly as 1 / dipole: one peak for each lepton leg.
    r = 2 * u[1] - 1
    omega = np.sqrt(np.sinh(psi * (1 + r)) / np.sinh(psi * (1 - r))) * np.exp(2j * np.pi * u[2])
    rel = m * (np.exp(-psi) * omega - np.exp(psi)) / (omega + 1)
    dipole = (m2 + abs(rel) ** 2) * (m2 + abs(rel + root_tau) ** 2)
    jacobian *= dipole * np.pi * psi / (m2 * np.sinh(psi) * np.cosh(psi))

    # Light-cone fraction, as 1 / (x (1 + x)) between bounds that no event lies outside.
    reach = (abs(rel) + root_tau) ** 2
    r_lo = lam * np.maximum(1 - (tau + mu * np.minimum(root_tau, mu)) / big_s, m2 / (big_s + m2))
    x_lo = 2 * kappa * energy / np.maximum(lam + reach / lam, r_lo + reach / r_lo)
    room = np.maximum(1 - tau / big_s, m2 / big_s)
    z_hi = d * root_tau / (mu * (m2 + abs(rel) ** 2 * room / (1 + root_tau**3 / (mu * m2))))
    x_hi = z_hi / (1 + z_hi)
    v_lo, v_hi = x_lo / (1 + x_lo), x_hi / (1 + x_hi)
    v_span = np.log(v_hi / v_lo)
    v = v_lo * np.exp(v_span * u[3])
    x = v / (1 - v)
    jacobian *= v_span * x * (1 + x)

    # At wide angles q_T falls below sqrt(tau): move the incoming leg's peak with it.
    shrink = room / (1 + tau * x / ((1 - x) * d))
    rel = rel * np.sqrt(shrink)
    jacobian *= shrink

    # Kinematics: no boost, and no difference of large numbers. kept = 1 - eta.
    d2 = x * (m2 + abs(rel) ** 2) / (2 * (1 - x))
    beta = (2 * d2 + tau * (1 + m2 / big_s)) / d
    eta = (tau + beta * mu2) / big_s
    q2 = tau * (1 - beta) - beta**2 * mu2
    q = np.sqrt(q2)
    kept = (m2 + 2 * d2 + q2) / (m2 + beta * big_s)
    k_t, p_t = x * (rel + q), (1 - x) * q - x * rel
    d1 = x / 2 * (abs(rel + q) ** 2 / kept + m2 * kept)
    k_plus, p_plus = x * lam * kept, (1 - x) * lam * kept

    minus = big_s * (1 - beta / 2)
    plus = (mu2 * (2 + beta) + tau) / (2 * big_s)
    rest = plus * (m2 + abs(p_t) ** 2) / ((1 - x) * kept) + q * p_t.real
    bracket = q * (2 * rel.real + q) + abs(rel) ** 2 * eta * (2 - eta)
    t2m = t2_matrix_element(
        other,
        tau,
        d1,
        d2,
        a=(minus + plus * m2) / 2,
        b=(minus * (1 - x) * kept + rest) / 2,
        z=(minus * x / (2 * kept) * bracket + plus * m2 * d1 - rest * d2) / 2,
    )

    azimuth = np.exp(2j * np.pi * u[4])
    photon = four_vector(k_plus, abs(k_t) ** 2 / k_plus, k_t, azimuth)
    lepton = four_vector(p_plus, (m2 + abs(p_t) ** 2) / p_plus, p_t, azimuth)
    spectator = four_vector((mu2 * (1 + beta) + tau) / other_lam, (1 - beta) * other_lam, -q + 0j, azimuth)

    physical = (v_hi > v_lo) & (q2 > 0) & (beta < 1) & (x < 1) & (photon[3] >= kappa * energy)
    weight = MB_GEV2 * ALPHA**3 / (4 * np.pi * d**2) * t2m / tau**2 * x / (1 - x) * jacobian
    return Events(np.where(physical, weight, 0), lepton, spectator, photon, tau, d1, d2, t2m)


def beam_size_weight(events: Events, sigma_x: float, sigma_y: float, u: Array) -> Array:
    """Survival factor for Gaussian beams of convolved sizes sigma (m); u has shape (5, n)."""
    z2 = np.log(u[0] * u[1]) * np.log(u[2] * u[3]) * (1 - u[4] ** 2)
    phi = np.arctan2(events.spectator[1], events.spectator[0])
    inverse_size2 = (np.cos(phi) / sigma_x) ** 2 + (np.sin(phi) / sigma_y) ** 2
    return np.nan_to_num(np.exp(-(HBAR_C**2) * z2 * inverse_size2 / (2 * events.tau)))
