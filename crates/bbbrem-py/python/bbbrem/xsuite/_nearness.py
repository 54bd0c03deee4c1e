"""Strata for a study on gas: by how near a scattering takes a lepton to the edge of the ring's acceptance.

A few probes find that edge roughly: in the amplitude √β θ of each plane, and in the loss of momentum. The *nearness* of
an event is the hypotenuse of those three, each over its edge. It only decides which events are tracked how often, but
for the elastic ones below a floor, which are taken to stay. A study lowers that floor if it loses any just above it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._generator import Generator
from ._gas import RingGas
from ._strata import MOST_STRATA, Columns, Pool

# The probes in each round, for each of the three edges, and the ranges that they start from: in √m twice, and a share.
PROBES, ROUNDS = 12, 3
FIRST_RANGES = ((1e-8, 0.3), (1e-8, 0.3), (1e-5, 0.9))
FLOORS = (0.3, 0.1, 0.03)
# Each process has its bins from the floor up to 1, and as many from there over so many e-folds.
E_FOLDS_BEYOND = 5
# Elastic events come from bands of the momentum transfer that each span this factor, so that the rarer ones are many.
BAND = 3
# In GeV. The last band starts no higher, where every nucleus still has events.
HIGHEST_BAND = 0.03


def find_edges(
    gas: RingGas,
    beam: str,
    momentum: float,
    dice: np.random.Generator,
    are_lost: Callable[[Columns], NDArray[np.bool_]],
) -> NDArray[np.float64]:
    """The two amplitudes and the loss of momentum at which half of the probes are lost."""
    lo, hi = np.log(FIRST_RANGES).T
    steps = (np.arange(PROBES) + 0.5) / PROBES
    for _ in range(ROUNDS):
        sizes = np.zeros((3, 3, PROBES))
        sizes[range(3), range(3)] = np.exp(lo[:, None] + (hi - lo)[:, None] * steps)
        *amplitudes, loss = sizes.reshape(3, -1)
        places = gas.random_places(3 * PROBES, dice)
        angles = np.minimum(amplitudes / np.sqrt(gas.betas({"vertex_z": places})), 1) * dice.choice([-1, 1], 3 * PROBES)
        kept = momentum * np.maximum(1 - loss, 0.01)
        probes = {"px": kept * np.sin(angles[0]), "py": kept * np.sin(angles[1]), "pz": kept * np.cos(angles).prod(0)}
        probes["in_pz"] = np.full(3 * PROBES, momentum)
        is_lost = are_lost({f"{beam}_{name}": column for name, column in probes.items()} | {"vertex_z": places})
        edges = hi - (hi - lo) * is_lost.reshape(3, PROBES).mean(1)
        reach = 2 * (hi - lo) / PROBES
        lo = edges - reach
        hi = edges + reach
    return np.asarray(np.exp(edges))


@dataclass(frozen=True)
class Nearness:
    gas: RingGas
    beam: str
    # In GeV.
    momentum: float
    edges: NDArray[np.float64]
    floor: float
    processes: Sequence[str]

    @property
    def bins_of_a_process(self) -> int:
        return MOST_STRATA // len(self.processes)

    def parts(self, events: Columns) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The nearness by the angle, and that by the loss of momentum."""
        px, py, pz, before = (events[f"{self.beam}_{name}"] for name in ("px", "py", "pz", "in_pz"))
        after2 = px**2 + py**2 + pz**2
        beta_x, beta_y = self.gas.betas(events)
        by_angle2 = (beta_x * (px / self.edges[0]) ** 2 + beta_y * (py / self.edges[1]) ** 2) / after2
        return np.where(pz > 0, np.sqrt(by_angle2), np.inf), (1 - np.sqrt(after2) / before) / self.edges[2]

    def _bin_of(self, events: Columns) -> NDArray[np.intp]:
        by_angle, by_loss = self.parts(events)
        e_folds = 0.5 * np.log(np.clip(by_angle**2 + by_loss**2, 1e-30, 1e30))
        # From −1 at the floor to 1 far beyond the edge. The bins are narrowest just beyond it.
        place = np.where(e_folds < 0, e_folds / -math.log(self.floor), np.sqrt(abs(e_folds) / E_FOLDS_BEYOND))
        bins = np.clip((place + 1) * self.bins_of_a_process / 2, 0, self.bins_of_a_process - 1).astype(np.intp)
        if "photon_energy" in events:
            return np.asarray(bins)
        return np.asarray(np.where(place < -1, -1, bins + self.bins_of_a_process * self.processes.index("elastic")))

    def is_at_the_floor(self, events: Columns, share: float) -> NDArray[np.bool_]:
        """For tracked events: whether they are elastic, and within this share of the way from the floor to the edge."""
        return np.asarray(
            (events["x"] == 0) & (events["bin"] % self.bins_of_a_process < share * self.bins_of_a_process / 2)
        )

    def _bands(self) -> list[str]:
        """As cuts. No event below the first has its nearness above the floor."""
        # An electron at rest takes the energy q²/2m. The margin is for a β that peaks within a magnet.
        by_loss = math.sqrt(2 * _core.ELECTRON_MASS * self.momentum * self.edges[2] * self.floor / 2)
        by_angle = self.momentum * self.edges[:2] / np.sqrt(self.gas.largest_betas)
        highest = min(HIGHEST_BAND, self.momentum / 20)
        starts = [min(0.8 * self.floor * by_angle.min(), by_loss, highest)]
        while BAND * starts[-1] < min(highest, self.momentum * (self.edges[:2] / np.sqrt(self.gas.usual_betas)).max()):
            starts.append(BAND * starts[-1])
        cuts = [f"{lo:.17g}<momentum_transfer<={hi:.17g}" for lo, hi in zip(starts, starts[1:], strict=False)]
        return [*cuts, f"momentum_transfer>{starts[-1]:.17g}"]

    def pool(self, radiative: Generator, dice: np.random.Generator) -> Pool:
        generators = [radiative] if "radiative" in self.processes else []
        for cut in self._bands() if "elastic" in self.processes else []:
            generators.append(radiative._with_seed(int(dice.integers(2**53)), process="elastic", cut=cut))
        return Pool(generators, self._bin_of, len(self.processes), 2 * len(self.processes))
