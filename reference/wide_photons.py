"""A wide photon between two leptons in the beam pipe, which the sampler of sampler.py would hardly ever make.

Here the variables are the photon's momentum and the spectator's transverse momentum. With R the momentum that the
photon leaves, and m_p and m_q the leptons' transverse masses, phase space is

    d^3k/(2k) d^2q / (2 sqrt(lambda(R+ R-, m_p^2, m_q^2))) / (2 pi)^5.
"""

import numpy as np

from .dirac import beams, dot
from .sampler import ALPHA, ELECTRON, MASS, MB_GEV2, Array, four_vector, t2_matrix_element


def interference_factor(lepton: Array, spectator: Array, photon: Array) -> Array:
    """Four diagrams over the sum of the two pairs, in the pair's rest frame with the lepton's beam along +z."""
    z_lepton, z_photon = ((p[0] + 1j * p[1]) / (p[3] + p[2]) for p in (lepton, photon))
    w = (spectator[0] - 1j * spectator[1]) / (spectator[3] - spectator[2])
    own, other = z_lepton * (1 - w * z_photon), w * z_photon * (z_photon - z_lepton)
    return abs(own + other) ** 2 / (abs(own) ** 2 + abs(other) ** 2)


def _log_uniform(lo: float, hi: float, u: Array) -> tuple[Array, Array]:
    """The number, and the derivative of its logarithm."""
    return lo * (hi / lo) ** u, np.full_like(u, np.log(hi / lo))


@np.errstate(invalid="ignore", divide="ignore")
def weights(sqrt_s: float, theta: float, least_energy: float, lepton_angle: float, u: Array) -> Array:
    """In mb for one radiating beam, without and with interference, for each column of u, shape (4, n).

    The photon is more than theta from both beams, and both leptons are within lepton_angle of their own.
    """
    most_pt, least_pt = sqrt_s / 2 * np.sin(lepton_angle), least_energy * np.sin(theta)
    reach = -np.log(np.tan(theta / 2))
    k_t, k_span = _log_uniform(least_pt, 2 * most_pt, u[0])
    growth = np.exp(reach * (2 * u[1] - 1))
    # If the lepton can balance the photon alone, the spectator's momentum goes down to far below its mass.
    q_size, q_span = _log_uniform(max(least_pt - most_pt, 1e-6 * MASS), most_pt, u[2])
    q_t = q_size * np.exp(1j * np.pi * u[3])
    p_t = -k_t - q_t

    plus, minus = sqrt_s - k_t * growth, sqrt_s - k_t / growth
    p2, q2, pair2 = MASS**2 + abs(p_t) ** 2, MASS**2 + q_size**2, plus * minus
    root = np.sqrt((pair2 - p2 - q2) ** 2 - 4 * p2 * q2)
    p_plus, q_minus = (pair2 + p2 - q2 + root) / (2 * minus), (pair2 + q2 - p2 + root) / (2 * plus)
    photon = four_vector(k_t * growth, k_t / growth, k_t + 0j, 1.0)
    lepton, spectator = four_vector(p_plus, p2 / p_plus, p_t, 1.0), four_vector(q2 / q_minus, q_minus, q_t, 1.0)

    first, second = beams(sqrt_s, MASS, 1)
    kept = q_minus / (second[3] - second[2])
    tau = (q_size**2 + (1 - kept) ** 2 * MASS**2) / kept
    d1, d2 = dot(first, photon), dot(lepton, photon)
    a, b = (dot((second + spectator) / 2, p) for p in (first, lepton))
    squared = t2_matrix_element(ELECTRON, tau, d1, d2, a, b, a * d1 - b * d2) / tau**2
    volume = np.pi * k_t**2 * k_span * 2 * reach * 2 * np.pi * q_size**2 * q_span / (2 * root) / (2 * np.pi) ** 5
    weight = MB_GEV2 * (4 * np.pi * ALPHA) ** 3 * squared * volume / (4 * first[2] * sqrt_s)

    in_pipe = (abs(p_t) < np.tan(lepton_angle) * lepton[2]) & (q_size < np.tan(lepton_angle) * -spectator[2])
    passes = in_pipe & (photon[3] > least_energy) & (plus > 0) & (minus > 0) & (pair2 > p2 + q2)
    return np.where(passes, [weight, weight * interference_factor(lepton, spectator, photon)], 0)
