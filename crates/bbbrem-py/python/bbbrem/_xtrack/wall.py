"""The wall of a line: its apertures, and between each two a taper from the one shape to the other.

A *place* is the index of an element, and stands for its entrance. In a ring it counts on from turn to turn, and so
does s.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import line as lines
from . import xcoll
from .shapes import Places, Shape, is_aperture, shape_of

# With more magnets between two apertures, those say little of the pipe there.
FEW_MAGNETS = 4
# A loss is found to 2 to the minus this of a step.
HALVINGS = 24

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Taper:
    """The wall up to the aperture at the place `last`, from the one before it."""

    first: int
    last: int
    s: tuple[float, float]
    shapes: tuple[Shape, Shape]

    def holds(self, s: Numbers | float, across: Places) -> NDArray[np.bool_]:
        """Whether these places in the pipe's frame are within it. One that is no number is not."""
        before, after = self.shapes
        if before == after or self.s[0] == self.s[1]:
            return after.room(across - after.centre) >= 1
        share = np.clip((s - self.s[0]) / (self.s[1] - self.s[0]), 0, 1)
        offsets = across - (before.centre + share * (after.centre - before.centre))
        return np.asarray((1 - share) * before.room(offsets) + share * after.room(offsets) >= 1)


@dataclass
class Crossing:
    """Some particles in one plane across the line."""

    s: Numbers
    across: Places
    # Over the reference momentum: px + i py, and the whole momentum.
    momentum: Places
    size: Numbers

    def __getitem__(self, rows: Any) -> "Crossing":
        return Crossing(self.s[rows], self.across[rows], self.momentum[rows], self.size[rows])

    def __setitem__(self, rows: Any, other: "Crossing") -> None:
        for name, own in vars(self).items():
            own[rows] = getattr(other, name)

    @staticmethod
    def zeros(count: int) -> "Crossing":
        return Crossing(np.zeros(count), np.zeros(count, complex), np.zeros(count, complex), np.zeros(count))

    @property
    def slopes(self) -> Places:
        return np.asarray(self.momentum / np.sqrt(self.size**2 - abs(self.momentum) ** 2))

    @property
    def is_finite(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self.across) & (abs(self.momentum) < self.size))


def _frame_change(element: Any) -> tuple[complex, complex]:
    """The turn and the shift that lead from the frame after an element to that before it."""
    kind = type(element).__name__
    if kind in ("Translation", "XYShift"):
        return 1, complex(element.dx, element.dy) if kind == "XYShift" else complex(element.shift_x, element.shift_y)
    if kind in ("Rotation", "SRotation"):
        return cmath.exp(1j * (math.radians(element.angle) if kind == "SRotation" else element.rot_s_rad)), 0
    return 1, 0


class Wall:
    """Of a line that has a tracker."""

    def __init__(self, line: Any, is_ring: bool) -> None:
        self.line = line
        self.is_ring = is_ring
        self.elements = list(lines.elements_of(line).values())
        self.count = len(self.elements)
        table = line.get_table(attr=True)
        self._s = np.array(table["s"])
        self.length = float(self._s[-1])
        self.angles = np.array(table["angle"][:-1])
        self.tilts = np.array(table["rot_s_rad"][:-1])
        fields = ("k0l", "k0sl", "k1l", "k1sl", "k2l", "k2sl", "k3l", "k3sl", "ks", "voltage", "angle")
        self.is_map = np.array([lines.is_map(element) for element in self.elements])
        self.has_field = np.any([table[name][:-1] != 0 for name in fields], 0) | self.is_map
        self._is_opaque = self.is_map | [xcoll.is_block(element) for element in self.elements]
        self.is_magnet = self.has_field & (np.diff(self._s) > 0) | (table["k1l"][:-1] != 0)
        heeds_limits = not line.tracker.track_flags.XS_FLAG_IGNORE_LOCAL_APERTURE
        self.apertures = np.flatnonzero([heeds_limits and is_aperture(element) for element in self.elements])
        # Shifts and turns of the line's frame move its coordinates, and not the pipe.
        turns, shifts = np.array([(1, 0), *map(_frame_change, self.elements)], complex).T
        self._turns = np.cumprod(turns)
        self._shifts = np.cumsum(np.r_[1, self._turns[:-1]] * shifts)

    def s_at(self, places: Any) -> Any:
        return self._s[places % self.count] + self.length * (places // self.count)

    def element_at(self, s: Numbers) -> NDArray[np.intp]:
        """The place of the element that holds each s."""
        turns = np.floor(s / self.length).astype(np.intp)
        return np.searchsorted(self._s[:-1], s - turns * self.length, "right") - 1 + turns * self.count

    def in_pipe(self, place: int, across: Places, is_direction: bool = False) -> Places:
        """From the line's frame at a place."""
        own = place % self.count
        return np.asarray(self._turns[own] * across + (0 if is_direction else self._shifts[own]))

    def from_pipe(self, place: int, across: Places, is_direction: bool = False) -> Places:
        own = place % self.count
        return np.asarray((across - (0 if is_direction else self._shifts[own])) / self._turns[own])

    def shape(self, place: int) -> Shape:
        own = place % self.count
        return shape_of(self.elements[own], self._turns[own], self._shifts[own])

    def next_aperture(self, places: Any, step: int = 0) -> Any:
        """The first at or after each place, or so many further on. Where there is none, it is that of the next turn."""
        turns, own = np.divmod(places, self.count)
        more, rank = np.divmod(np.searchsorted(self.apertures, own) + step, len(self.apertures))
        return self.apertures[rank] + (turns + more) * self.count

    def taper_to(self, place: int) -> Taper | None:
        """That which ends at or after a place. An open line has none before its first aperture and after its last."""
        if not len(self.apertures):
            return None
        first, last = (int(self.next_aperture(place, step)) for step in (-1, 0))
        if not self.is_ring and (first < 0 or last >= self.count):
            return None
        return Taper(first, last, (self.s_at(first), self.s_at(last)), (self.shape(first), self.shape(last)))

    def among(self, marks: NDArray[Any], first: int, last: int) -> NDArray[Any]:
        """Those of the elements from one place up to another."""
        return np.take(marks, range(first, last), mode="wrap")

    def is_sparse(self, taper: Taper) -> bool:
        return bool(self.among(self.is_magnet, taper.first, taper.last).sum() > FEW_MAGNETS)

    def can_locate_in(self, taper: Taper) -> bool:
        """Whether a lepton's path is known there, and the apertures are those of a pipe and not lone collimators."""
        is_pipe = taper.shapes[0] == taper.shapes[1] and taper.last - taper.first < self.count
        return not self.among(self._is_opaque, taper.first, taper.last).any() and (is_pipe or not self.is_sparse(taper))

    def meeting(
        self, taper: Taper | None, place: int, before: Crossing, after: Crossing, earliest: Numbers
    ) -> Crossing:
        """Where particles meet the wall within one step through an element, from the s `earliest` on.

        The step is so short that the path is a parabola. One that has no end goes straight on, or stays at the start.
        """
        length = after.s - before.s
        has_end = after.is_finite
        chord = np.where(has_end, after.across - before.across, length * before.slopes)
        bow = np.where(has_end, 0.5 * length * (after.slopes - before.slopes), 0)

        def path(share: Numbers) -> Places:
            return np.asarray(before.across + share * (chord + (share - 1) * bow))

        share = np.clip(np.divide(earliest - before.s, length, out=np.zeros(len(length)), where=length > 0), 0, 1)
        if taper:
            step = (1 - share) * (has_end | ~taper.holds(after.s, self.in_pipe(place, path(np.ones(len(length))))))
            for _ in range(HALVINGS):
                step = step / 2
                share = share + step * taper.holds(
                    before.s + (share + step) * length, self.in_pipe(place, path(share + step))
                )
        momentum = before.momentum + share * np.where(has_end, after.momentum - before.momentum, 0)
        return Crossing(before.s + share * length, path(share), momentum, before.size)
