"""Where lost leptons have met the wall. xtrack takes them through each element again, and then through slices of one.

Its own `LossLocationRefinement` cannot start from a lepton that has turned round in a bend, and builds a line for each
aperture.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import line as lines
from . import private
from .stretches import by_id, wake
from .wall import Crossing, Numbers, Taper, Wall

# In m. A magnet is cut into slices of this length, but into no fewer and no more than so many.
SLICE, FEWEST_SLICES, MOST_SLICES = 0.05, 4, 24

Places = NDArray[np.intp]


def crossing_of(particles: Any, s: Numbers | float) -> Crossing:
    x, y, px, py, delta = by_id(particles, "x", "y", "px", "py", "delta")
    return Crossing(s + np.zeros(len(x)), x + 1j * y, px + 1j * py, 1 + delta)


def _groups(*keys: Places) -> Iterator[NDArray[np.intp]]:
    """The rows that agree in all of these."""
    order = np.lexsort(keys[::-1])
    yield from np.split(order, np.flatnonzero(np.diff(np.array(keys)[:, order]).any(0)) + 1) if len(order) else []


def _chosen(particles: Any, rows: NDArray[np.intp]) -> Any:
    """A copy of those that have these ids, ready to be tracked."""
    chosen = particles.filter(np.isin(private.read(particles, "particle_id"), rows, kind="table"))
    wake(chosen)
    return chosen


def _track(line: Any, particles: Any, first: int, last: int) -> None:
    if last > first:
        line.track(particles, ele_start=first % len(line.element_names), num_elements=last - first)


def _is_outside(
    wall: Wall, taper: Taper | None, place: int, crossing: Crossing, earliest: Numbers
) -> NDArray[np.bool_]:
    is_inside = taper.holds(crossing.s, wall.in_pipe(place, crossing.across)) if taper else True
    return np.asarray(~crossing.is_finite | ~np.asarray(is_inside) & (crossing.s > earliest))


def _sliced(wall: Wall, places: list[int]) -> tuple[Any, Places]:
    """A line of these elements in slices, and the place in it at which each starts."""
    line = lines.excerpt(wall.line, places)
    ends = line.get_table()["s"]
    counts = (min(max(math.ceil(length / SLICE), FEWEST_SLICES), MOST_SLICES) for length in np.diff(ends)[1::2])
    cuts = [np.linspace(ends[2 * own + 1], ends[2 * own + 2], count + 1)[1:-1] for own, count in enumerate(counts)]
    with lines.quiet():
        line.cut_at_s(np.concatenate(cuts))
    line.build_tracker(_context=private.context_of(wall.line), compile=False)
    line.tracker.track_flags.XS_FLAG_IGNORE_GLOBAL_APERTURE = True
    return line, np.flatnonzero(
        np.isin(lines.unique_names(line), [lines.separator(own) for own in range(len(places) + 1)])
    )


class Impacts:
    """Of some lost `particles`, which stand at their `firsts` and are lost by their `lasts`. Their ids are the rows.

    None is lost before its `earliest` s. One that stays within the wall, or has none, is put at its last place.
    """

    def __init__(self, wall: Wall, particles: Any, firsts: Places, lasts: Places, earliest: Numbers) -> None:
        self._wall = wall
        self._earliest = earliest
        self.crossing = Crossing.zeros(len(firsts))
        # The elements in which the losses lie.
        self.places = lasts.copy()
        # For each magnet with a loss: the particles at its entrance, their rows, and the wall.
        self._in_magnets: list[tuple[int, Any, NDArray[np.intp], Taper | None]] = []
        with np.errstate(all="ignore"):
            for rows in _groups(firsts, lasts):
                self._walk(_chosen(particles, rows), np.sort(rows), int(firsts[rows[0]]), int(lasts[rows[0]]))
            self._walk_through_slices()

    def _walk(self, particles: Any, rows: NDArray[np.intp], first: int, last: int) -> None:
        wall = self._wall
        taper = wall.taper_to(last)
        taper = taper if taper and wall.can_locate_in(taper) else None
        is_open = np.ones(len(rows), bool)
        here = first
        for place in (first + np.flatnonzero(np.diff(wall.s_at(np.arange(first, last + 1))))).tolist():
            _track(wall.line, particles, here, place)
            before = crossing_of(particles, wall.s_at(place))
            is_magnet = wall.has_field[place % wall.count] and lines.can_be_cut(wall.line, place % wall.count)
            at_entrance = particles.copy() if is_magnet else None
            here = place + 1
            _track(wall.line, particles, place, here)
            after = crossing_of(particles, wall.s_at(here))
            ends = is_open & _is_outside(wall, taper, here, after, self._earliest[rows])
            if ends.any():
                self.places[rows[ends]] = place
                self.crossing[rows[ends]] = wall.meeting(
                    taper, place, before[ends], after[ends], self._earliest[rows[ends]]
                )
                self._in_magnets += [(place, _chosen(at_entrance, rows[ends]), rows[ends], taper)] if is_magnet else []
            is_open &= ~ends
            if not is_open.any():
                return
        _track(wall.line, particles, here, last)
        self.crossing[rows[is_open]] = crossing_of(particles, wall.s_at(last))[is_open]

    def _walk_through_slices(self) -> None:
        wall = self._wall
        magnets = sorted({int(own[0] % wall.count) for own in self._in_magnets})
        if not magnets:
            return
        line, starts = _sliced(wall, magnets)
        s = line.get_table()["s"]
        for place, particles, rows, taper in self._in_magnets:
            here, end = starts[magnets.index(place % wall.count) :][:2]
            offset = wall.s_at(place) - s[here]
            is_open = np.ones(len(rows), bool)
            before, after = Crossing.zeros(len(rows)), Crossing.zeros(len(rows))
            earlier = None
            for piece in here + np.flatnonzero(np.diff(s[here : end + 1])):
                # An edge comes before the first slice.
                _track(line, particles, here, piece)
                earlier = earlier or crossing_of(particles, offset + s[piece])
                here = piece + 1
                _track(line, particles, piece, here)
                later = crossing_of(particles, offset + s[here])
                ends = is_open & _is_outside(wall, taper, place, later, self._earliest[rows])
                before[ends], after[ends] = earlier[ends], later[ends]
                is_open &= ~ends
                earlier = later
                if not is_open.any():
                    break
            found = ~is_open & before.is_finite
            self.crossing[rows[found]] = wall.meeting(
                taper, place, before[found], after[found], self._earliest[rows[found]]
            )


def first_places(wall: Wall, starts: Places, lasts: Places) -> Places:
    """From where to look for each loss: after the aperture before it, unless the particle starts later."""
    if not len(wall.apertures):
        return starts
    return np.asarray(np.minimum(np.maximum(starts, wall.next_aperture(lasts, -1) + 1), lasts))
