"""Prints the polynomial coefficients of simd/math.rs and process/beam_size.rs. Needs mpmath."""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 40


def fit(name: str, function: Callable[[mp.mpf], mp.mpf], lo: float, hi: float, terms: int) -> None:
    """Chebyshev interpolation on [lo, hi], as coefficients from the highest power down."""
    nodes = [(lo + hi) / 2 + (hi - lo) / 2 * mp.cospi((k + 0.5) / terms) for k in range(terms)]
    powers = mp.matrix([[x**n for n in reversed(range(terms))] for x in nodes])
    coefficients = mp.lu_solve(powers, mp.matrix([function(x) for x in nodes]))
    print(f"const {name}: [f64; {terms}] = {[float(c) for c in coefficients]};")


def beam_size(v: mp.mpf) -> mp.mpf:
    """f(c)/w^2 for w = (1 + v)/2 = 1/(1 + sqrt(2c)), by the trapezoid rule in ln z."""
    w = (1 + v) / 2
    c = (1 / w - 1) ** 2 / 2
    return mp.fsum(density * mp.exp(-c * z * z) for z, density in PHOTONS) / w**2


def reach(v: mp.mpf) -> mp.mpf:
    """z^2 (K0^2 + K1^2) exp(2z)/(1 + pi z) for (1 + v)/2 = 1/(1 + 2 sqrt(z))."""
    z = ((1 - v) / (1 + v) / 2) ** 2
    return z**2 * (mp.besselk(0, z) ** 2 + mp.besselk(1, z) ** 2) * mp.exp(2 * z) / (1 + mp.pi * z)


STEP = mp.mpf(1) / 8
PHOTONS = [
    (z, STEP * z**4 * (mp.besselk(0, z) ** 2 + mp.besselk(1, z) ** 2))
    for z in (mp.exp(STEP * k) for k in range(-200, 32))
]

if __name__ == "__main__":
    fit("EXP", lambda r: (mp.expm1(r) - r) / r**2, -0.3466, 0.3467, 11)
    fit("ATANH", lambda z: (mp.atanh(mp.sqrt(z)) / mp.sqrt(z) - 1) / z, 0, 0.0404, 8)
    fit("SIN", lambda z: mp.sinpi(mp.sqrt(z) / 2) / mp.sqrt(z), 0, 0.25, 7)
    fit("COS", lambda z: (mp.cospi(mp.sqrt(z) / 2) - 1) / z, 0, 0.25, 7)
    fit("ATAN", lambda z: (mp.atan(mp.sqrt(z)) / mp.sqrt(z) - 1) / z, 0, 0.1716, 11)
    fit("SURVIVAL", beam_size, -1, 1, 22)
    fit("REACH", reach, -1, 1, 16)
