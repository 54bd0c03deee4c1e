"""The way of some particles along a line, and what becomes of them. Places are as in `Wall`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._xtrack.wall import Crossing, Numbers

# Of s, in m.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Way:
    first: int
    last: int
    # With the last among them.
    recorded: set[int]
    # By particle: the place at which it starts, the s before which it does not exist, and whether it goes forwards.
    starts: NDArray[np.intp]
    earliest: Numbers
    goes_forwards: NDArray[np.bool_]


@dataclass
class Fates:
    """By particle. For a lost one: its state there, the element that it is in, and the one that has stopped it."""

    is_lost: NDArray[np.bool_]
    crossing: Crossing
    places: NDArray[np.intp]
    stoppers: NDArray[np.intp]
    # By place: the rows of those that xtrack, or a straight path, has brought there, and their state.
    recorded: dict[int, tuple[NDArray[np.intp], Crossing]] = field(default_factory=dict)

    @staticmethod
    def at_the_start(way: Way, start: Crossing) -> "Fates":
        """Those that go backwards are lost at once."""
        return Fates(~way.goes_forwards, start[np.arange(len(start.s))], way.starts.copy(), way.starts.copy())

    def lose(self, rows: NDArray[np.intp], crossing: Crossing, places: Any, stoppers: Any) -> None:
        self.is_lost[rows] = True
        self.crossing[rows] = crossing
        self.places[rows] = places
        self.stoppers[rows] = stoppers

    def reaching(self, way: Way, place: int) -> tuple[NDArray[np.intp], Crossing]:
        """Without those that prove to have met the wall before, or that do not exist yet."""
        rows, crossing = self.recorded.get(place, (np.zeros(0, np.intp), Crossing.zeros(0)))
        gets_there = ~self.is_lost[rows] | (self.places[rows] >= place)
        kept = np.flatnonzero(gets_there & (way.earliest[rows] <= crossing.s + ROUNDING))
        kept = kept[np.argsort(rows[kept], kind="stable")]
        return rows[kept], crossing[kept]
