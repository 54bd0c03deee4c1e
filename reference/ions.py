"""Protons and nuclei as spectators."""

import numpy as np

from .sampler import ALPHA, HBAR_C, MASS, Array, Numbers, Spectator

PROTON_MASS = 0.93827208943
PROTON_MOMENT = 2.79284734463
ATOMIC_MASS_UNIT = 0.93149410372


def sachs(tau: Array) -> tuple[Array, Array]:
    """G_E and G_M of the proton, as dipoles."""
    dipole = 1 / (1 + tau / 0.71) ** 2
    return dipole, PROTON_MOMENT * dipole


def coulomb_f(charge: float) -> float:
    """The Coulomb correction of Davies, Bethe and Maximon."""
    nu2, n = (charge * ALPHA) ** 2, np.arange(1.0, 1e5)
    return float(nu2 * np.sum(1 / (n * (n * n + nu2))))


def coulomb_dip(charge: float, tau: Array) -> Array:
    """Takes 2 f e-folds out of the plateau in ln(tau), far from both of its ends."""
    w = tau / (1e-5 * MASS**2)
    return 1 - 2 * coulomb_f(charge) * w / (1 + w) ** 2


def proton() -> Spectator:
    def form_factors(tau: Array) -> tuple[Numbers, Numbers]:
        electric, magnetic = sachs(tau)
        four_mu2 = 4 * PROTON_MASS**2
        return (four_mu2 * electric**2 + tau * magnetic**2) / (four_mu2 + tau), magnetic**2

    return Spectator(PROTON_MASS, form_factors)


def nucleus(charge: int, nucleons: int, mass: float, coulomb: bool = True) -> Spectator:
    """Without spin, and with a Gaussian charge distribution."""
    radius = (0.82 * nucleons ** (1 / 3) + 0.58) * 1e-15 / HBAR_C

    def form_factors(tau: Array) -> tuple[Numbers, Numbers]:
        return charge**2 * np.exp(-tau * radius**2 / 3) * (coulomb_dip(charge, tau) if coulomb else 1), 0.0

    return Spectator(mass, form_factors)


GOLD_MASS = 196.966570 * ATOMIC_MASS_UNIT - 79 * MASS
