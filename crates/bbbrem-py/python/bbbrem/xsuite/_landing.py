"""Where the lost particles of a study have met the wall."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._xtrack.impacts import Impacts, first_places
from .._xtrack.stretches import track_stretches, without_global_limit
from .._xtrack.wall import Crossing, Wall
from ._leptons import AT_AN_APERTURE, Maker, retracked
from ._strata import Columns

BEYOND_THE_GLOBAL_LIMIT = -1


def _backtracked(wall: Wall, ends: Columns, ended: Crossing, lasts: NDArray[np.intp]) -> Impacts:
    across = {"x": ended.across.real, "y": ended.across.imag, "px": ended.momentum.real, "py": ended.momentum.imag}
    particles = wall.line.build_particles(**across, zeta=ends["zeta"], delta=ends["last_delta"], mode="set")
    # In the second turn, a wall that reaches over the start of the line has no negative places.
    lasts = lasts % wall.count + wall.count
    firsts = first_places(wall, np.zeros_like(lasts), lasts)
    track_stretches(wall.line, particles, lasts, firsts)
    return Impacts(wall, particles, firsts, lasts, np.zeros(len(lasts)))


def landings(wall: Wall, ends: Columns, starts: NDArray[np.intp], make: Maker) -> Columns:
    """For lost particles alone: s, x, y, px and py at the wall, and the index of the aperture that ends it there.

    Those that are lost within a turn are tracked again from their starts, since the softest end with no coordinates.
    The others are tracked backwards. Where neither finds the wall, a particle stays where xtrack has stopped it.
    """
    across, momentum = ends["x"] + 1j * ends["y"], ends["px"] + 1j * ends["py"]
    with np.errstate(invalid="ignore"):
        crossing = Crossing(ends["s"] % wall.length, across, momentum, 1 + ends["last_delta"])
    index = ends["index"].copy()
    is_beyond = ends["state"] == BEYOND_THE_GLOBAL_LIMIT
    lasts = ends["place"] + is_beyond
    tapers = {place: wall.taper_to(place) for place in np.unique(lasts % wall.count).tolist()}
    known = [place for place, taper in tapers.items() if taper and wall.can_locate_in(taper)]
    has_wall = np.isin(lasts % wall.count, known) & (is_beyond | (ends["state"] == AT_AN_APERTURE))
    is_early = (lasts <= starts + wall.count) & (has_wall | ~crossing.is_finite)
    is_late = has_wall & ~is_early & crossing.is_finite

    def take(rows: NDArray[np.intp], impacts: Impacts) -> None:
        is_sound = impacts.crossing.is_finite
        crossing[rows[is_sound]] = impacts.crossing[is_sound]

    with without_global_limit(wall.line), np.errstate(all="ignore"):
        if len(rows := np.flatnonzero(is_early)):
            take(rows, retracked(wall, make(rows), starts[rows], lasts[rows], wall.s_at(starts[rows])))
        if len(rows := np.flatnonzero(is_late)):
            take(rows, _backtracked(wall, {name: own[rows] for name, own in ends.items()}, crossing[rows], lasts[rows]))
    if has_wall.any():
        index[has_wall] = wall.next_aperture(lasts[has_wall]) % wall.count
    found: dict[str, Any] = {"x": crossing.across.real, "y": crossing.across.imag}
    found |= {"px": crossing.momentum.real, "py": crossing.momentum.imag}
    s = np.where(
        is_early | is_late, crossing.s % wall.length, ends["s"] if wall.line.reset_s_at_end_turn else crossing.s
    )
    return {"s": s, "index": index} | {name: np.where(np.isfinite(own), own, 0) for name, own in found.items()}
