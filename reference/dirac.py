"""Amplitudes from explicit Dirac matrices, and flat phase space. Momenta are (px, py, pz, E), of shape (4, n)."""

from collections.abc import Callable

import numpy as np

from .sampler import ALPHA, MASS, MB_GEV2, Array, Numbers

Sachs = Callable[[Array], tuple[Numbers, Numbers]]

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
GAMMA = np.array([np.kron([[0, 1], [-1, 0]], p) for p in PAULI] + [np.kron(PAULI[2], np.eye(2))])
METRIC = np.array([-1.0, -1.0, -1.0, 1.0])


def dot(a: Array, b: Array) -> Array:
    return np.einsum("i,in,in->n", METRIC, a, b)


def slash(p: Array, mass: float = 0.0) -> Array:
    return np.einsum("i,in,iab->nab", METRIC, p, GAMMA) + mass * np.eye(4)


def compton_tensor(p1: Array, p2: Array, k: Array) -> Array:
    """The radiating line, squared and summed over its spins and the photon's."""
    after = slash(p2 + k, MASS) / (2 * dot(p2, k))[:, None, None]
    before = slash(p1 - k, MASS) / (-2 * dot(p1, k))[:, None, None]

    def sandwich(x: Array) -> Array:
        return GAMMA[None, :, None] @ x[:, None, None] @ GAMMA[None, None, :]

    swap = (0, 2, 1, 3, 4)
    line = sandwich(after) + sandwich(before).transpose(swap)
    conjugate = sandwich(after).transpose(swap) + sandwich(before)
    left = slash(p2, MASS)[:, None, None] @ line @ slash(p1, MASS)[:, None, None]
    return -np.einsum("e,nemab,nelba->nml", METRIC, left, conjugate, optimize=True)


def matrix_element(p1: Array, q1: Array, p2: Array, q2: Array, k: Array, mu: float, sachs: Sachs | None) -> Array:
    """The two diagrams squared, over e^6, for a spectator with the Sachs form factors sachs(tau), or without spin."""
    tau, total = -dot(q1 - q2, q1 - q2), q1 + q2
    if sachs is None:
        current = 2 * np.einsum("mn,ln->nml", total, total)
    else:
        electric, magnetic = (factor * np.ones_like(tau) for factor in sachs(tau))
        pauli = (magnetic - electric) / (1 + tau / (4 * mu * mu))
        vertex = np.einsum("n,mab->nmab", magnetic, GAMMA) - np.einsum(
            "n,mn,ab->nmab", pauli / (2 * mu), total, np.eye(4)
        )
        current = np.einsum("nab,nmbc,ncd,nlda->nml", slash(q2, mu), vertex, slash(q1, mu), vertex, optimize=True)
    return np.einsum("nml,nml,m,l->n", compton_tensor(p1, p2, k), current, METRIC, METRIC).real / (4 * tau * tau)


def beams(sqrt_s: float, mu: float, n: int) -> tuple[Array, Array]:
    energy = (sqrt_s**2 + MASS**2 - mu * mu) / (2 * sqrt_s)
    p = np.sqrt(energy**2 - MASS**2)
    return np.tile([[0], [0], [p], [energy]], n), np.tile([[0], [0], [-p], [sqrt_s - energy]], n)


def isotropic(momentum: Array, mass: float, u_cos: Array, u_phi: Array) -> Array:
    cos, phi = 2 * u_cos - 1, 2 * np.pi * u_phi
    sin = np.sqrt(1 - cos**2)
    space = momentum * np.array([sin * np.cos(phi), sin * np.sin(phi), cos])
    return np.vstack([space, np.hypot(momentum, mass)])


def boost(p: Array, frame: Array, mass: Array) -> Array:
    along = np.sum(p[:3] * frame[:3], axis=0)
    space = p[:3] + frame[:3] * (along / (frame[3] + mass) + p[3]) / mass
    return np.vstack([space, (p[3] * frame[3] + along) / mass])


def flat_cross_section(
    sqrt_s: float, mu: float, sachs: Sachs | None, cut: Callable[[Array, Array, Array], Array], u: Array
) -> float:
    """The photon first, then the other two in their own rest frame. `cut` gets the lepton, spectator and photon."""
    k_max = (sqrt_s**2 - (MASS + mu) ** 2) / (2 * sqrt_s)
    k = isotropic(k_max * u[0], 0, u[1], u[2])
    pair = np.vstack([-k[:3], sqrt_s - k[3]])
    mass = np.sqrt(dot(pair, pair))
    momentum = np.sqrt((mass**2 - (MASS + mu) ** 2) * (mass**2 - (MASS - mu) ** 2)) / (2 * mass)
    p2 = boost(isotropic(momentum, MASS, u[3], u[4]), pair, mass)
    volume = k_max * k[3] / (4 * np.pi**2) * momentum / (4 * np.pi * mass)
    keep = cut(p2, pair - p2, k)
    p1, q1 = beams(sqrt_s, mu, keep.sum())
    m = matrix_element(p1, q1, p2[:, keep], (pair - p2)[:, keep], k[:, keep], mu, sachs)
    return MB_GEV2 * (4 * np.pi * ALPHA) ** 3 * np.sum(m * volume[keep]) / (4 * p1[2, 0] * sqrt_s) / u.shape[1]


def currents(before: Array, after: Array, k: Array) -> tuple[Array, Array]:
    """A lepton's currents without and with a photon, as [point, (photon's index), index, spin after, spin before]."""
    u_in, u_out = (slash(p, MASS)[:, :, :2] / np.sqrt(p[3] + MASS)[:, None, None] for p in (before, after))
    bar = np.einsum("nas,ab->nsb", u_out.conj(), GAMMA[3])
    late = slash(after + k, MASS) / (2 * dot(after, k))[:, None, None]
    early = slash(before - k, MASS) / (-2 * dot(before, k))[:, None, None]
    chain = np.einsum("eab,nbc,mcd->nemad", GAMMA, late, GAMMA) + np.einsum("mab,nbc,ecd->nemad", GAMMA, early, GAMMA)
    return np.einsum("nsa,mab,nbt->nmst", bar, GAMMA, u_in), np.einsum("nsa,nemab,nbt->nemst", bar, chain, u_in)


def interference_factor(p1: Array, q1: Array, p2: Array, q2: Array, k: Array) -> Array:
    """The four diagrams squared, over the sum of the squares of each beam's two."""
    (plain_p, radiating_p), (plain_q, radiating_q) = currents(p1, p2, k), currents(q1, q2, k)
    own = np.einsum("nemst,nmuv,m,n->nestuv", radiating_p, plain_q, METRIC, 1 / dot(q1 - q2, q1 - q2))
    other = -np.einsum("nemuv,nmst,m,n->nestuv", radiating_q, plain_p, METRIC, 1 / dot(p1 - p2, p1 - p2))

    def square(amplitude: Array) -> Array:
        return -np.einsum("nestuv,e->n", abs(amplitude) ** 2, METRIC)

    return square(own + other) / (square(own) + square(other))
