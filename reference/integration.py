"""Means over the unit cube, from scrambled Sobol points."""

from collections.abc import Callable

import numpy as np
from scipy.stats import qmc

from .sampler import Array

REPLICAS = 8
# Points at a time, which stay in the processor's cache.
CHUNK = 1 << 14


def points(axes: int, log2_count: int, seed: int = 0) -> Array:
    """Of shape (axes, count)."""
    return qmc.Sobol(axes, bits=52, seed=seed).random_base2(log2_count).T


def integrate(integrand: Callable[[Array], Array], axes: int, log2_count: int) -> Array:
    """The mean and its error, along the last axis. The integrand may give several rows, and each replica has that
    many points."""

    def replica(seed: int) -> Array:
        source, size = qmc.Sobol(axes, bits=52, seed=seed), min(CHUNK, 1 << log2_count)
        chunks = (np.ascontiguousarray(source.random(size).T) for _ in range((1 << log2_count) // size))
        return np.mean([np.mean(integrand(chunk), axis=-1) for chunk in chunks], axis=0)

    means = [replica(seed) for seed in range(REPLICAS)]
    return np.stack([np.mean(means, axis=0), np.std(means, axis=0, ddof=1) / np.sqrt(REPLICAS)], axis=-1)


def towards_wide_angles(u: Array) -> tuple[Array, Array]:
    """Points for `sampler.generate` from a cube of one more axis, and their weights.

    Half have their first number near 1, where the transfer is large. Half have the next two near (1/2, 1/2), where the
    photon is far from both legs. Both are even in the logarithm of the distance.
    """
    gap_span, radius_span = np.log(1e9), np.log(1e8)
    v = u[:5].copy()
    v[0] = np.where(u[5] < 0.5, 1 - np.exp(-gap_span * u[0]), u[0])
    offset = 0.5 * np.exp(-radius_span * u[1] + 2j * np.pi * u[2])
    v[1:3] = np.where(u[5] % 0.5 < 0.25, [0.5 + offset.real, 0.5 + offset.imag], u[1:3])
    gap, radius = 1 - v[0], np.hypot(v[1] - 0.5, v[2] - 0.5)
    near_one = (gap > np.exp(-gap_span)) / (gap_span * gap)
    near_middle = (radius < 0.5) * (radius > 0.5 * np.exp(-radius_span)) / (2 * np.pi * radius_span * radius**2)
    return v, 4 / ((1 + near_one) * (1 + near_middle))
