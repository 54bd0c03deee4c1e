"""Stratified sampling in the photon's energy: which events to track, their weights, and the error.

A pilot run tracks a few particles in each stratum. They only decide how the others are spread, and do not enter the
result, so that stays unbiased. A far larger pool of untracked events gives each stratum's cross section.
"""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._generator import Generator

Columns = dict[str, NDArray[Any]]

# Even in the logarithm, from kappa to 1. Each stratum joins some of these.
SPECTRUM_BINS = 256
POOL_PER_PARTICLE = 50
BATCH = 100_000
PILOT_SHARE = 0.1
# This share is spread evenly, for the loss map and for what the pilot run has missed.
EVEN_SHARE = 0.3


def log_bin(shares: NDArray[np.float64], kappa: float, bins: int) -> NDArray[np.intp]:
    """Of bins from kappa to 1. The outer ones take what lies beyond."""
    return np.asarray(np.clip(bins * (1 - np.log(np.maximum(shares, kappa)) / np.log(kappa)), 0, bins - 1), np.intp)


def pilot_sizes(particles: int) -> NDArray[np.intp]:
    """The pilot run's particles in each stratum: at least four, in up to 64 strata."""
    total = int(PILOT_SHARE * particles)
    strata = max(count for count in (1, 2, 4, 8, 16, 32, 64) if count == 1 or 4 * count <= total)
    return np.full(strata, total // strata if strata > 1 else 0, np.intp)


def _with_neighbours(values: NDArray[Any]) -> NDArray[np.float64]:
    padded = np.pad(np.asarray(values, float), 1, mode="edge")
    return np.convolve(padded, [0.25, 0.5, 0.25], "valid")


def allocate(particles: int, lost_shares: NDArray[np.float64]) -> NDArray[np.intp]:
    """Neyman's rule, in proportion to √(p(1 − p)). An edge between two strata counts for both."""
    shares = _with_neighbours(lost_shares)
    doubts = np.sqrt(shares * (1 - shares))
    even = np.full(len(shares), 1 / len(shares))
    wanted = EVEN_SHARE * even + (1 - EVEN_SHARE) * (doubts / doubts.sum() if doubts.any() else even)
    return np.asarray(np.diff(np.round(particles * np.cumsum(wanted)), prepend=0), np.intp)


@dataclass(frozen=True)
class Sample:
    """The chosen events. Each stands for `shares_mb`, and together they stand for the pool."""

    columns: Columns
    fractions: NDArray[np.float64]
    strata: NDArray[np.intp]
    strata_count: int
    shares_mb: NDArray[np.float64]
    spectrum_mb: NDArray[np.float64]
    pool: int
    summary: dict[str, Any]

    def _by_stratum(self, values: NDArray[Any] | None = None) -> NDArray[Any]:
        return np.bincount(self.strata, values, self.strata_count)

    def lost_shares(self, is_lost: NDArray[np.bool_]) -> NDArray[np.float64]:
        return np.asarray(self._by_stratum(is_lost) / np.maximum(self._by_stratum(), 1))

    def variance(self, is_lost: NDArray[np.bool_]) -> float:
        """Of the cross section of the lost ones, in mb²: within the strata, and from the pool between them."""
        counts = self._by_stratum()
        sizes = self._by_stratum(self.shares_mb)
        shares = self.lost_shares(is_lost)
        # Beside an edge, a stratum whose particles all fare alike may still hold a few others.
        is_open = _with_neighbours(shares) % 1 > 0
        doubtful = np.where(is_open & (shares % 1 == 0), 0.5 / (counts + 1), shares)
        within = sizes**2 * doubtful * (1 - doubtful) / np.maximum(counts - 1, 1)
        between = sizes.sum() * sizes * (shares - np.average(shares, weights=sizes)) ** 2 / self.pool
        return float(within.sum() + between.sum())


def draw(generator: Generator, wanted: NDArray[np.intp], pool: int) -> Sample:
    """The first `wanted` events of each stratum, or as many as the pool has, in bounded memory."""
    beam = generator.settings["radiator"]
    kappa = generator.settings["kappa"]
    count = len(wanted)
    missing = wanted.copy()
    spectrum = np.zeros(SPECTRUM_BINS)
    parts = []
    for done in range(0, pool, BATCH):
        columns, summary = generator._drawing().events(("events", str(min(BATCH, pool - done))), [])
        fractions = columns["photon_energy"] / columns[f"{beam}_in_energy"]
        bins = log_bin(fractions, kappa, SPECTRUM_BINS)
        spectrum += np.bincount(bins, columns["weight"], SPECTRUM_BINS) / pool
        strata = bins // (SPECTRUM_BINS // count)
        rows = np.concatenate(
            [np.flatnonzero(strata == own)[:left] for own, left in enumerate(missing) if left or not own]
        )
        missing -= np.bincount(strata[rows], minlength=count)
        parts.append({name: column[rows] for name, column in (columns | {"x": fractions, "stratum": strata}).items()})
    chosen = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    fractions = chosen.pop("x")
    strata = chosen.pop("stratum")
    weights = chosen["weight"]
    shares_mb = weights * spectrum.reshape(count, -1).sum(1)[strata] / np.bincount(strata, weights)[strata]
    return Sample(chosen, fractions, strata, count, shares_mb, spectrum, pool, json.loads(summary))
