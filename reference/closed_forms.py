"""The photon spectrum in closed form, with cut-offs. It shares only constants with the sampler.

Good to O(m^2/s) away from the end point. Units are GeV, m and mb.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import quad
from scipy.special import i0e, k1

from .sampler import ALPHA, HBAR_C, MASS, MB_GEV2, Array

# The logarithm that a cut-off removes, for each least momentum transfer tau_min.
Loss = Callable[[Array], Array]

UNIT = MB_GEV2 * ALPHA**3 / MASS**2
NODES, WEIGHTS = np.polynomial.legendre.leggauss(400)


def spectrum(x: float, s: float) -> float:
    """d sigma/dx of one radiating beam, with no cut-off."""
    return float(4 * UNIT * (4 / 3 * (1 - x) + x * x) / x * (np.log(s * (1 - x) / (MASS**2 * x)) - 0.5))


def removed(x: float, s: float, loss: Loss) -> float:
    """The part of d sigma/dx that a cut-off removes: Compton scattering of the photons that are missing."""
    u, du = ((NODES + 1) / 2) ** 3, 1.5 * WEIGHTS * ((NODES + 1) / 2) ** 2
    tau_min = MASS**6 * (x / ((1 - x) * u * s)) ** 2
    compton = 1 + (1 - x) ** 2 - 4 * (1 - x) * u * (1 - u)
    return 2 * UNIT / x * float(np.sum(du * compton * loss(tau_min)))


def hard(t_c: float) -> Loss:
    def loss(tau_min: Array) -> Array:
        ratio = np.maximum(t_c / tau_min, 1)
        return np.asarray(np.log(ratio) - 1 + 1 / ratio)

    return loss


def soft(t_c: float) -> Loss:
    return lambda tau_min: np.log1p(t_c / tau_min)


def gaussian(sigma_x: float, sigma_y: float) -> Loss:
    """The beam-size effect as an integral over impact parameters, for the convolved sizes, x the wider."""
    step = 0.1
    z = np.exp(np.arange(-36, 4, step))
    photons = 2 * step * (z * k1(z)) ** 2

    def loss(tau_min: Array) -> Array:
        distance2 = (HBAR_C * z) ** 2 / tau_min[:, None]
        wide, narrow = distance2 / (2 * sigma_x**2), distance2 / (2 * sigma_y**2)
        return np.asarray((1 - np.exp(-wide) * i0e((narrow - wide) / 2)) @ photons)

    return loss


def over_x(density: Callable[[float], float], lo: float, hi: float = 1.0) -> float:
    """The integral of density(x) dx, in the variable v = ln(x/(1 - x))."""

    def integrand(v: float) -> float:
        x = 1 / (1 + np.exp(-v))
        return float(density(x) * x * (1 - x))

    top = np.log(hi / (1 - hi)) if hi < 1 else 30.0
    return float(quad(integrand, np.log(lo / (1 - lo)), top, epsrel=1e-8, limit=400)[0])


def cross_section(sqrt_s: float, lo: float, hi: float = 1.0, loss: Loss | None = None) -> float:
    """For photon energy fractions between lo and hi."""
    return over_x(lambda x: spectrum(x, sqrt_s**2) - (removed(x, sqrt_s**2, loss) if loss else 0), lo, hi)


def over_impact_parameters(sqrt_s: float, kappa: float, overlap: Callable[[Array, Array], Array]) -> float:
    """For any bunches. overlap(x, y) is the luminosity with the beams further apart by that, over the centred one."""
    step, turn = 0.05, np.linspace(-12, 12, 481)
    radius = np.exp(np.arange(-30, 5, step))
    azimuth, share = np.arctan(np.exp(turn)), 0.05 / (2 * np.cosh(turn)) / (2 * np.pi)
    x, y = np.outer(radius, np.cos(azimuth)), np.outer(radius, np.sin(azimuth))
    ring = sum(overlap(a * x, b * y) @ share for a in (1, -1) for b in (1, -1))
    inner = overlap(np.zeros(1), np.zeros(1))[0]

    def loss(tau_min: Array) -> Array:
        z = np.minimum(np.sqrt(tau_min)[:, None] * radius / HBAR_C, 600)
        return 2 * step * (z * k1(z)) ** 2 @ (inner - ring)

    return over_x(lambda x: inner * spectrum(x, sqrt_s**2) - removed(x, sqrt_s**2, loss), kappa, 1 - 1e-6)
