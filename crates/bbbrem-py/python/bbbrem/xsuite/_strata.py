"""Stratified sampling: which events to track, their weights, and the error.

A pilot run tracks a few particles in each stratum. They only decide how the others are spread, and do not enter the
result, so that stays unbiased. A far larger pool of untracked events gives each stratum's cross section.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._generator import Generator

Columns = dict[str, NDArray[Any]]

# Even in the logarithm, from kappa to 1.
SPECTRUM_BINS = 256
POOL_PER_PARTICLE = 50
BATCH = 100_000
PILOT_SHARE = 0.1
LEAST_IN_THE_PILOT = 4
MOST_STRATA = 64
# This share is spread evenly, for the loss map and for what the pilot run has missed.
EVEN_SHARE = 0.3


def log_bin(shares: NDArray[np.float64], kappa: float, bins: int) -> NDArray[np.intp]:
    """Of bins from kappa to 1. The outer ones take what lies beyond."""
    return np.asarray(np.clip(bins * (1 - np.log(np.maximum(shares, kappa)) / np.log(kappa)), 0, bins - 1), np.intp)


@dataclass(frozen=True)
class Pool:
    """Events from generators that share none, in `MOST_STRATA` bins. A stratum joins some neighbours among those.

    Beside their own columns, events have "x", the photon's share of the energy, which is zero in elastic ones.
    """

    generators: Sequence[Generator]
    # The bin −1 is for events that cannot be lost.
    bin_of: Callable[[Columns], NDArray[np.intp]]
    # The bins are so many equal runs, one for each process. Along each, ever more particles are lost.
    runs: int = 1
    fewest_strata: int = 1

    def pilot_sizes(self, particles: int) -> NDArray[np.intp]:
        """The pilot run's particles in each stratum. There are none if they would be too few."""
        total = int(PILOT_SHARE * particles)
        strata = self.fewest_strata
        while strata < MOST_STRATA and 2 * strata * LEAST_IN_THE_PILOT <= total:
            strata *= 2
        return np.full(strata, total // strata if strata > self.fewest_strata else 0, np.intp)


def _with_neighbours(values: NDArray[Any], runs: int) -> NDArray[np.float64]:
    padded = np.pad(np.reshape(values, (runs, -1)), ((0, 0), (1, 1)), mode="edge")
    return np.ravel(0.25 * padded[:, :-2] + 0.5 * padded[:, 1:-1] + 0.25 * padded[:, 2:])


def allocate(particles: int, doubts: NDArray[np.float64]) -> NDArray[np.intp]:
    """Neyman's rule: in proportion to the `doubts`, but for an even share, and at least two for each stratum."""
    even = np.full(len(doubts), 1 / len(doubts))
    wanted = EVEN_SHARE * even + (1 - EVEN_SHARE) * (doubts / doubts.sum() if doubts.any() else even)
    return 2 + np.asarray(np.diff(np.round((particles - 2 * len(doubts)) * np.cumsum(wanted)), prepend=0), np.intp)


@dataclass(frozen=True)
class Sample:
    """The chosen events, with the columns "bin", "stratum", "generator" and "share_mb", which each stands for."""

    columns: Columns
    runs: int
    # By generator: the cross section of each stratum, and the summary of its events.
    sizes_mb: NDArray[np.float64]
    summaries: list[dict[str, Any]]
    spectrum_mb: NDArray[np.float64]
    # The events of each generator in the pool.
    pool: int

    def _by_stratum(self, values: NDArray[Any] | None = None) -> NDArray[Any]:
        return np.bincount(self.columns["stratum"], values, self.sizes_mb.shape[1])

    def _lost_shares(self, is_lost: NDArray[np.bool_]) -> NDArray[np.float64]:
        whole = self._by_stratum(self.columns["share_mb"])
        shares = self._by_stratum(self.columns["share_mb"] * is_lost) / np.where(whole > 0, whole, 1)
        # An empty stratum fares as the one before it, and so makes no edge.
        own_or_earlier = np.maximum.accumulate(np.where(whole > 0, np.arange(len(whole)), 0).reshape(self.runs, -1), 1)
        return np.asarray(np.where(own_or_earlier.ravel() > 0, shares[own_or_earlier.ravel()], shares))

    def doubts(self, is_lost: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Each stratum's size times √(p(1 − p)). An edge between two strata counts for both."""
        shares = _with_neighbours(self._lost_shares(is_lost), self.runs)
        return np.asarray(self.sizes_mb.sum(0) * np.sqrt(shares * (1 - shares)))

    def variance(self, is_lost: NDArray[np.bool_]) -> float:
        """Of the cross section of the lost ones, in mb²: within the strata, and from the pool between them."""
        counts = self._by_stratum()
        shares = self._lost_shares(is_lost)
        # Beside an edge, a stratum whose particles all fare alike may still hold a few others.
        is_open = _with_neighbours(shares, self.runs) % 1 > 0
        doubtful = np.where(is_open & (shares % 1 == 0), 0.5 / (counts + 1), shares)
        within = self.sizes_mb.sum(0) ** 2 * doubtful * (1 - doubtful) / np.maximum(counts - 1, 1)
        totals = np.array([summary["cross_section"]["value_mb"] for summary in self.summaries])
        between = np.maximum(totals * (self.sizes_mb @ shares**2) - (self.sizes_mb @ shares) ** 2, 0) / self.pool
        return float(within.sum() + between.sum())


def _rows(columns: Columns, rows: NDArray[Any]) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def _joined(parts: Sequence[Columns]) -> Columns:
    """The columns that all of them have."""
    names = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def _first_rows(strata: NDArray[np.intp], wanted: NDArray[np.intp]) -> NDArray[np.intp]:
    """Those of the first `wanted` in each stratum, or of as many as it has."""
    rows = [np.flatnonzero(strata == own)[:count] for own, count in enumerate(wanted) if count or not own]
    return np.concatenate(rows)


def _sift(
    generator: Generator, pool: Pool, wanted: NDArray[np.intp], size: int, spectrum: NDArray[np.float64]
) -> tuple[Columns, NDArray[np.float64], dict[str, Any]]:
    """Of so many events, in bounded memory: the first of each stratum, the strata's sizes, and the summary.

    Their photons are added to the `spectrum`.
    """
    settings = generator.settings
    missing = wanted.copy()
    sizes = np.zeros(len(wanted))
    parts = []
    for done in range(0, size, BATCH):
        columns, summary = generator._drawing().events(("events", str(min(BATCH, size - done))), [])
        columns["x"] = columns.get("photon_energy", 0) / columns[f"{settings['radiator']}_in_energy"]
        if "photon_energy" in columns:
            bins = log_bin(columns["x"], settings["kappa"], SPECTRUM_BINS)
            spectrum += np.bincount(bins, columns["weight"], SPECTRUM_BINS) / size
        columns["bin"] = pool.bin_of(columns)
        columns["stratum"] = columns["bin"] // (MOST_STRATA // len(wanted))
        sizes += np.bincount(columns["stratum"] + 1, columns["weight"], len(wanted) + 1)[1:] / size
        parts.append(_rows(columns, _first_rows(columns["stratum"], missing)))
        missing -= np.bincount(parts[-1]["stratum"], minlength=len(wanted))
    return _joined(parts), sizes, json.loads(summary)


def draw(pool: Pool, wanted: NDArray[np.intp], size: int, dice: np.random.Generator) -> Sample:
    """The `wanted` events of each stratum, or as many as there are among `size` events of each generator."""
    spectrum = np.zeros(SPECTRUM_BINS)
    sifted = [_sift(generator, pool, wanted, size, spectrum) for generator in pool.generators]
    sizes = np.array([own[1] for own in sifted])
    whole = sizes.sum(0)
    # Systematic sampling: a stratum's events come from each generator as often, on average, as its part deserves.
    reached = wanted * np.cumsum(sizes, 0) / np.where(whole > 0, whole, 1)
    counts = np.diff(np.floor(reached + dice.random(len(wanted))), axis=0, prepend=0).astype(np.intp)
    parts = []
    for place, ((candidates, _, _), count) in enumerate(zip(sifted, counts, strict=True)):
        chosen = _rows(candidates, _first_rows(candidates["stratum"], count))
        strata = chosen["stratum"]
        stands_for = (whole * count / wanted)[strata]
        chosen["share_mb"] = stands_for * chosen["weight"] / np.bincount(strata, chosen["weight"])[strata]
        parts.append(chosen | {"generator": np.full(len(strata), place)})
    return Sample(_joined(parts), pool.runs, sizes, [own[2] for own in sifted], spectrum, size)
