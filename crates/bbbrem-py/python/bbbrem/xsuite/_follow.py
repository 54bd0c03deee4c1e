"""One pass of a run's particles along a line, to the detector or the wall."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._engine import derived_seed
from .._events import Events
from .._notes import warn_of
from .._settings import one_or_more
from .._xtrack import line as lines
from .._xtrack import models, private, xcoll
from .._xtrack.optics import ORBIT, Orbit, closed_orbit
from .._xtrack.particles import JOULES_PER_GEV, on_line, on_orbit
from .._xtrack.shapes import is_aperture
from .._xtrack.wall import Crossing, Wall
from . import _leptons, _passage_notes, _photons
from ._departure import Departure, departure_of
from ._passage import END, Passage
from ._strata import Columns
from ._way import Way

# In rad. A line is a ring if it bends by a whole turn to within this.
ANGLE_TOLERANCE = 0.05

Element = str | int


def _wall_of(line: Any, is_for_photons: bool) -> Wall:
    """Of a copy that is ready for these particles."""
    copy = lines.trackable_copy(line)
    copy.tracker.track_flags.XS_FLAG_IGNORE_GLOBAL_APERTURE = True
    if not is_for_photons:
        models.make_exact(copy)
        models.centre_polygons(copy)
    wall = Wall(copy, is_ring=False)
    if not (len(wall.apertures) if is_for_photons else lines.has_apertures(copy)):
        raise ValueError(
            "`line` has no apertures, so nothing would be lost; give it a pipe of elements such as xtrack.LimitEllipse"
        )
    bends_round = abs(abs(wall.angles @ np.cos(wall.tilts)) - 2 * math.pi) < ANGLE_TOLERANCE
    wall.is_ring = bends_round or any(type(own).__name__ == "LineSegmentMap" for own in wall.elements)
    return wall


def _starts(wall: Wall, departure: Departure, at: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The place of each, and the s of its vertex. On gas, one within a magnet starts at the nearer end of that."""
    if departure.distances is None:
        return np.full(len(departure.rows), at), np.full(len(departure.rows), wall.s_at(at))
    s = wall.s_at(at) + departure.distances
    places = wall.element_at(s)
    places += wall.has_field[places % wall.count] & (2 * s > wall.s_at(places) + wall.s_at(places + 1))
    return places if wall.is_ring else np.where(s < 0, 0, places), s


def _place(wall: Wall, element: Element, keyword: str, first: int) -> int:
    """The next one from `first` on. That of an aperture is just behind it."""
    place = wall.count if element == END else lines.place_of(wall.line, element, keyword)
    if wall.is_ring:
        place = first + (place - first) % wall.count
    elif place < first:
        raise ValueError(f"`{keyword}`: {element!r} lies before `at`, and the line is no ring; name a later element")
    return place + (element != END and is_aperture(wall.elements[place % wall.count]))


def _way(
    wall: Wall, departure: Departure, at: int, end: Element | None, record: list[Element]
) -> tuple[Way, dict[Element, int]]:
    """And the place of each name."""
    starts, earliest = _starts(wall, departure, at)
    # xtrack's turns are not negative.
    turns = -(int(starts.min(initial=at)) // wall.count)
    at += turns * wall.count
    starts = starts + turns * wall.count
    earliest = earliest + turns * wall.length
    first = int(starts.min(initial=at))
    last = wall.count + at * wall.is_ring if end is None else _place(wall, end, "end", at + wall.is_ring)
    if np.any(earliest > wall.s_at(last)):
        raise ValueError(
            f"the gas reaches {earliest.max() - wall.s_at(at):.4g} m beyond `at`, and the pass only "
            f"{wall.s_at(last) - wall.s_at(at):.4g} m; lower gas.end, or select the events by their vertex"
        )
    places = {element: _place(wall, element, "record", first) for element in record}
    if len(set(map(repr, record))) < len(record):
        raise ValueError(f"`record` names an element twice, in {record!r}; keep one")
    if late := [element for element, place in places.items() if place > last]:
        raise ValueError(f"`record`: {late[0]!r} lies beyond `end`; give a later end, or leave it out")
    places |= {END: last} | ({} if end is None else {end: last})
    return Way(first, last, set(places.values()), np.minimum(starts, last), earliest, departure.goes_forwards), places


def _at_their_starts(wall: Wall, way: Way, departure: Departure) -> tuple[dict[str, Any], Orbit]:
    """The coordinates about the orbit, and that orbit."""
    own = dict(departure.coordinates)
    if departure.distances is not None:
        forwards = np.sqrt(np.maximum((1 + own["delta"]) ** 2 - own["px"] ** 2 - own["py"] ** 2, 1e-30))
        reach = (wall.s_at(way.starts) - way.earliest + departure.distances) / forwards * way.goes_forwards
        own |= {plane: own[plane] + reach * own[f"p{plane}"] for plane in "xy"}
    places = way.starts % wall.count
    closed = closed_orbit(wall.line) if wall.is_ring else dict.fromkeys(ORBIT, np.zeros(wall.count))
    return own, {name: np.asarray(closed[name])[places] for name in ORBIT} | {"s": wall.s_at(places)}


def _set_out(wall: Wall, way: Way, departure: Departure, seed: int) -> tuple[Crossing, _leptons.Maker | None]:
    """The particles at their starts, and for leptons what makes them for xtrack."""
    import xtrack

    own, orbit = _at_their_starts(wall, way, departure)
    placed = on_orbit(own, orbit)
    s = np.where(way.goes_forwards, wall.s_at(way.starts), way.earliest)
    start = Crossing(s, placed["x"] + 1j * placed["y"], placed["px"] + 1j * placed["py"], 1 + placed["delta"])
    if departure.particle == "photon":
        return start, None
    xcoll.switch_on(lines.elements_of(wall.line))
    seeds = np.random.default_rng(seed).integers(1, 2**32, len(departure.rows), np.uint32)

    def make(rows: NDArray[np.intp]) -> Any:
        coordinates, own_orbit = ({name: column[rows] for name, column in table.items()} for table in (own, orbit))
        particles = xtrack.Particles(**on_line(coordinates, departure.beam, wall.line, 0, own_orbit))
        private.seed_if_random(wall.line, particles, seeds[rows])
        return particles

    return start, make


def _columns(departure: Departure, rows: NDArray[np.intp], crossing: Crossing) -> Columns:
    energy = np.hypot(crossing.size * departure.beam.momentum, departure.beam.mass * (departure.particle != "photon"))
    rates = departure.rates_per_s[rows]
    across = {"x": crossing.across.real, "y": crossing.across.imag}
    across |= {"px": crossing.momentum.real, "py": crossing.momentum.imag}
    own = {"energy": energy, "rate_per_s": rates, "power_w": rates * energy * JOULES_PER_GEV}
    return {"event": departure.rows[rows]} | across | own


def follow(
    events: Events,
    line: Any,
    at: Element | None = None,
    *,
    particle: str | None = None,
    record: Element | Iterable[Element] = (),
    end: Element | None = None,
    luminosity: float | None = None,
) -> Passage:
    """Takes one particle of each event once along an Xsuite line, and says where it arrives or is lost.

    xtrack tracks the leptons, with its exact models, in a copy of the line. Photons fly straight through its survey.

    Args:
        events: Those of any run, or a selection or a batch of them.
        line: An `xtrack.Line` with apertures, and with a reference particle of the beam. It may be open. In a ring the
            particles start about the closed orbit, and otherwise about the axis.
        at: The interaction point, by its name in `line.get_table()` or its index; by default the first element.
            Events on gas start at their own distance from it.
        particle: "electron", "positron" or "photon"; by default the radiating lepton.
        record: The elements at which to keep the particles, for `Passage.at`.
        end: Where the pass ends; by default at the line's end, or in a ring after one turn.
        luminosity: In cm^-2 s^-1; by default the machine's.
    """
    departure = departure_of(events, line, particle, luminosity)
    names = [] if record is None else one_or_more(record)
    # A wrong name is refused before a large line is copied.
    for keyword, element in [("at", at), ("end", end), *(("record", name) for name in names)]:
        if element != END or keyword == "at":
            lines.place_of(line, element, keyword)
    wall = _wall_of(line, departure.particle == "photon")
    start = lines.place_of(line, at)
    way, places = _way(wall, departure, start, end, names)
    settings = events.summary["settings"]
    seed = derived_seed(settings.get("seed"), settings.get("first_candidate"), "follow")
    at_start, make = _set_out(wall, way, departure, seed)
    # A lepton that turns round has no coordinates, and a photon that flies away from a plane has no place on it.
    with np.errstate(all="ignore"):
        fates = _leptons.track(wall, way, at_start, make) if make else _photons.fly(wall, way, at_start)
        notes = _passage_notes.notes_of(events, departure, wall, way, fates, make)

    lost = np.flatnonzero(fates.is_lost)
    s = fates.crossing.s[lost]
    stoppers = np.array(lines.unique_names(wall.line))[fates.stoppers[lost] % wall.count]
    losses = _columns(departure, lost, fates.crossing[lost]) | {
        "s": s % wall.length if wall.is_ring else s,
        "element": stoppers,
    }
    arrivals = {name: _columns(departure, *fates.reaching(way, place)) for name, place in places.items()}
    warn_of(notes)
    return Passage(departure.particle, arrivals, losses, events.notes + notes)
