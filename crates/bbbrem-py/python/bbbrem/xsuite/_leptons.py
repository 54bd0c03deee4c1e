"""One pass of leptons along a line, by xtrack."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._xtrack.impacts import Impacts, crossing_of, first_places
from .._xtrack.stretches import WAITING, by_id, refuse_faults, track_stretches
from .._xtrack.wall import Crossing, Wall
from ._way import Fates, Way

# Makes the `xtrack.Particles` of some rows, each time with the same random numbers.
Maker = Callable[[NDArray[np.intp]], Any]
AT_AN_APERTURE = 0


def track(wall: Wall, way: Way, start: Crossing, make: Maker) -> Fates:
    """The line must have no global limit."""
    fates = Fates.at_the_start(way, start)
    rows = np.flatnonzero(way.goes_forwards)
    if not len(rows):
        return fates
    particles = make(rows)
    starts = reached = way.starts[rows]
    for place in sorted(way.recorded):
        track_stretches(wall.line, particles, reached, np.maximum(reached, place))
        reached = np.maximum(reached, place)
        here = crossing_of(particles, wall.s_at(place))
        [state] = by_id(particles, "state")
        is_here = ((state == WAITING) | (state > 0)) & (starts <= place) & here.is_finite
        fates.recorded[place] = rows[is_here], here[is_here]

    state, turn, element, s = by_id(particles, "state", "at_turn", "at_element", "s")
    refuse_faults(state)
    is_stopped = (state <= 0) & (state != WAITING)
    lasts = np.where(is_stopped, turn * wall.count + element, way.last)
    if (taper := wall.taper_to(way.last)) and wall.can_locate_in(taper):
        is_here &= taper.holds(wall.s_at(way.last), wall.in_pipe(way.last, here.across))

    # A collimator of Xcoll says itself where it has stopped a particle.
    is_absorbed = is_stopped & (state != AT_AN_APERTURE) & here.is_finite
    here.s = s % wall.length + wall.length * turn
    fates.lose(rows[is_absorbed], here[is_absorbed], lasts[is_absorbed], lasts[is_absorbed])
    at_wall = ~is_here & ~is_absorbed
    has_no_place = at_wall & ~here.is_finite
    if has_no_place.any() and any(type(own).__name__ == "LimitPolygon" for own in wall.elements):
        lasts[has_no_place] = _aperture_after_turning(
            wall, make, rows[has_no_place], starts[has_no_place], lasts[has_no_place]
        )
        is_stopped |= lasts < way.last
    if at_wall.any():
        impacts = retracked(wall, make(rows[at_wall]), starts[at_wall], lasts[at_wall], way.earliest[rows[at_wall]])
        stoppers = np.where(is_stopped[at_wall], lasts[at_wall], taper.last if taper else impacts.places)
        fates.lose(rows[at_wall], impacts.crossing, impacts.places, stoppers)
    return fates


def _aperture_after_turning(
    wall: Wall, make: Maker, rows: NDArray[np.intp], starts: NDArray[np.intp], lasts: NDArray[np.intp]
) -> NDArray[np.intp]:
    """A lepton that turns round in a magnet has no coordinates after that, and xtrack's polygons let it pass."""
    sound, unsound = starts, lasts
    while np.any(unsound - sound > 1):
        middle = (sound + unsound) // 2
        particles = make(rows)
        track_stretches(wall.line, particles, starts, middle)
        is_sound = crossing_of(particles, 0).is_finite
        sound, unsound = np.where(is_sound, middle, sound), np.where(is_sound, unsound, middle)
    return np.asarray(np.minimum(wall.next_aperture(unsound), lasts))


def retracked(wall: Wall, particles: Any, starts: NDArray[np.intp], lasts: NDArray[np.intp], earliest: Any) -> Impacts:
    """For particles as they were at their `starts`, which were lost by their `lasts`."""
    firsts = first_places(wall, starts, lasts)
    track_stretches(wall.line, particles, starts, firsts)
    return Impacts(wall, particles, firsts, lasts, earliest)
