"""Photons, which fly straight through a line's survey until they leave its apertures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._xtrack import line as lines
from .._xtrack import private
from .._xtrack.wall import Crossing, Numbers, Taper, Wall
from ._way import Fates, Way

# The survey is made for so many elements at a time, and only as far as photons get.
SURVEYED = 400
# In rad. Within a bend, photons are looked at this often.
STEP = 0.01


@dataclass(frozen=True)
class Plane:
    """Across the line, at the entrance of the element at `place`, or within the one before it."""

    place: int
    s: float
    origin: Numbers
    # Its columns are the directions of x, y and s.
    axes: Numbers
    is_entrance: bool = True


def _within_bend(entrance: Plane, length: float, angle: float, tilt: float) -> Iterator[Plane]:
    steps = math.ceil(abs(angle) / STEP) if length else 0
    inwards = -entrance.axes @ [math.cos(tilt), math.sin(tilt), 0]
    forwards = entrance.axes[:, 2]
    for share in np.arange(1, steps) / steps:
        sin, versine = math.sin(share * angle), 1 - math.cos(share * angle)
        origin = entrance.origin + length / angle * (sin * forwards + versine * inwards)
        turn = np.outer(sin * inwards - versine * forwards, forwards) - np.outer(
            sin * forwards + versine * inwards, inwards
        )
        yield Plane(
            entrance.place + 1, entrance.s + share * length, origin, entrance.axes + turn @ entrance.axes, False
        )


def _planes(wall: Wall, first: int, last: int) -> Iterator[Plane]:
    latest = Plane(first, wall.s_at(first), np.zeros(3), np.eye(3))
    yield latest
    for start in range(first, last, SURVEYED):
        places = np.arange(start, min(start + SURVEYED, last))
        survey = lines.excerpt(wall.line, (places % wall.count).tolist(), is_separated=False).survey()
        origins = latest.origin + np.transpose([survey[axis] for axis in "XYZ"]) @ latest.axes.T
        frames = latest.axes @ private.frames_of(survey)
        for place, origin, axes in zip(places.tolist(), origins[1:], frames[1:], strict=True):
            s = wall.s_at(place + 1)
            if angle := wall.angles[place % wall.count]:
                yield from _within_bend(latest, s - latest.s, angle, wall.tilts[place % wall.count])
            latest = Plane(place + 1, s, origin, axes)
            yield latest


@dataclass
class Flight:
    """The photons that are under way: their rows, a point on each one's path, and their momenta, as 3 by n."""

    rows: NDArray[np.intp]
    points: Numbers
    momenta: Numbers

    def only(self, chosen: NDArray[np.bool_]) -> "Flight":
        return Flight(self.rows[chosen], self.points[:, chosen], self.momenta[:, chosen])

    def joined_by(self, rows: NDArray[np.intp], own: Crossing, plane: Plane) -> "Flight":
        points = plane.origin[:, None] + plane.axes[:, :2] @ [own.across.real, own.across.imag]
        momenta = plane.axes @ [own.momentum.real, own.momentum.imag, np.sqrt(own.size**2 - abs(own.momentum) ** 2)]
        return Flight(np.r_[self.rows, rows], np.c_[self.points, points], np.c_[self.momenta, momenta])

    def crossing(self, plane: Plane, sizes: Numbers) -> Crossing:
        """With no place for those that fly away from the plane."""
        x, y, s = plane.axes.T @ self.points - (plane.axes.T @ plane.origin)[:, None]
        px, py, ps = plane.axes.T @ self.momenta
        way = np.where(ps > 0, -s / ps, np.nan)
        return Crossing(np.full(len(x), plane.s), x + way * px + 1j * (y + way * py), px + 1j * py, sizes[self.rows])


def _is_curved(wall: Wall, taper: Taper | None) -> bool:
    """Where the wall is straight, a photon that is within it at both ends is so in between."""
    return taper is not None and bool(wall.among(wall.angles, taper.first, taper.last).any())


def fly(wall: Wall, way: Way, start: Crossing) -> Fates:
    fates = Fates.at_the_start(way, start)
    flight = Flight(np.zeros(0, np.intp), np.zeros((3, 0)), np.zeros((3, 0)))
    starts = set(way.starts.tolist())
    last_start = max(starts, default=way.first)
    apertures = set(wall.apertures.tolist())
    taper = wall.taper_to(way.first)
    is_curved = _is_curved(wall, taper)
    earlier = None
    for plane in _planes(wall, way.first, way.last):
        place = plane.place
        is_aperture = plane.is_entrance and place % wall.count in apertures and place < way.last
        is_recorded = plane.is_entrance and place in way.recorded
        starts_here = plane.is_entrance and place in starts
        if starts_here:
            rows = np.flatnonzero((way.starts == place) & ~fates.is_lost)
            flight = flight.joined_by(rows, start[rows], plane)
        is_judged = is_aperture or is_curved or plane.is_entrance and place == way.last
        if is_judged or is_recorded:
            here = flight.crossing(plane, start.size)
            in_pipe = wall.in_pipe(place, here.across)
            stays = here.is_finite
            if is_aperture:
                stays &= wall.shape(place).room(in_pipe - wall.shape(place).centre) >= 1
            elif is_judged and taper:
                stays &= taper.holds(plane.s, in_pipe) | (plane.s <= way.earliest[flight.rows])
            if is_recorded:
                fates.recorded[place] = flight.rows[stays], here[stays]
            if not stays.all():
                _book(wall, way, fates, flight.only(~stays), (earlier or plane, plane), taper)
                flight = flight.only(stays)
        if is_judged or earlier is None:
            earlier = plane
        if is_aperture:
            taper = wall.taper_to(place + 1)
            is_curved = _is_curved(wall, taper)
        if not len(flight.rows) and place > last_start:
            break
    return fates


def _book(wall: Wall, way: Way, fates: Fates, lost: Flight, planes: tuple[Plane, Plane], taper: Taper | None) -> None:
    """For photons that have left the wall between two planes."""
    before, after = (lost.crossing(plane, fates.crossing.size) for plane in planes)
    place = planes[1].place
    if taper is None and after.is_finite.all():
        crossing = after
    else:
        # Any shift or turn of the frame between the two is undone.
        after.across = wall.from_pipe(planes[0].place, wall.in_pipe(place, after.across))
        after.momentum = wall.from_pipe(planes[0].place, wall.in_pipe(place, after.momentum, True), True)
        crossing = wall.meeting(taper, planes[0].place, before, after, way.earliest[lost.rows])
    is_inside = crossing.s < wall.s_at(place)
    fates.lose(
        lost.rows, crossing, np.where(is_inside, wall.element_at(crossing.s), place), taper.last if taper else place
    )
