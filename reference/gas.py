"""Bremsstrahlung on atoms at rest. An atom is two spectators, its nucleus and its electrons."""

from collections.abc import Callable

import numpy as np

from . import ions, sampler
from .sampler import MASS, Array, Numbers, Spectator

# Charge, and standard atomic weight.
ELEMENTS = {
    "H": (1, 1.008),
    "He": (2, 4.002602),
    "C": (6, 12.0107),
    "N": (7, 14.007),
    "O": (8, 15.999),
    "Ne": (10, 20.1797),
    "Ar": (18, 39.948),
    "Kr": (36, 83.798),
    "Xe": (54, 131.293),
}
LIGHT_LOGARITHMS = {1: (5.31, 6.144), 2: (4.79, 5.621), 3: (4.74, 5.805), 4: (4.71, 5.924)}


def radiation_logarithms(charge: int) -> tuple[float, float]:
    """Tsai's L_rad and L'_rad."""
    return LIGHT_LOGARITHMS.get(charge, (np.log(184.15 * charge ** (-1 / 3)), np.log(1194 * charge ** (-2 / 3))))


def screening(logarithm: float, tau: Array) -> Array:
    """The simplest form factor that has this radiation logarithm."""
    w = tau * np.exp(2 * logarithm - 1) / MASS**2
    return (w / (1 + w)) ** 2


def spectators(symbol: str) -> tuple[Spectator, Spectator]:
    charge, weight = ELEMENTS[symbol]
    elastic, inelastic = radiation_logarithms(charge)
    bare = (
        ions.proton()
        if charge == 1
        else ions.nucleus(charge, round(weight), weight * ions.ATOMIC_MASS_UNIT, coulomb=False)
    )
    coulomb = 1 - ions.coulomb_f(charge) / elastic

    def nucleus(tau: Array) -> tuple[Numbers, Numbers]:
        electric, magnetic = bare.form_factors(tau)
        return coulomb * screening(elastic, tau) * electric, coulomb * screening(elastic, tau) * magnetic

    def electrons(tau: Array) -> tuple[Numbers, Numbers]:
        return charge * screening(inelastic, tau), charge * screening(inelastic, tau)

    return Spectator(bare.mass, nucleus), Spectator(MASS, electrons)


def generate(energy: float, kappa: float, u: Array, other: Spectator) -> tuple[Array, Array]:
    """Weights in mb and the photons' four-momenta in the lab, for photons above kappa times the beam's energy."""
    sqrt_s = np.sqrt(MASS**2 + other.mass**2 + 2 * energy * other.mass)
    boost = (energy + other.mass + np.sqrt(energy**2 - MASS**2)) / sqrt_s
    events = sampler.generate(sqrt_s, kappa / 2, u, other)
    px, py, pz, k = np.nan_to_num(events.photon)
    plus = (k + pz) * boost
    minus = np.divide(px**2 + py**2, plus, out=np.zeros_like(plus), where=plus > 0)
    photon = np.array([px, py, (plus - minus) / 2, (plus + minus) / 2])
    return np.where(photon[3] >= kappa * energy, events.weight, 0), photon


def cross_section(
    atoms: dict[str, int], energy: float, kappa: float, u: Array, cut: Callable[[Array], Numbers] = lambda photon: 1
) -> float:
    """Of one molecule, such as {"C": 1, "O": 2}, in mb."""
    runs = (
        (count, generate(energy, kappa, u, other)) for symbol, count in atoms.items() for other in spectators(symbol)
    )
    return sum(count * np.mean(weight * cut(photon)) for count, (weight, photon) in runs)
