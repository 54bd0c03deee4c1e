"""The notes of one pass along a line."""

import numpy as np
from numpy.typing import NDArray

from .._events import Events
from .._notes import Note, as_notes
from .._xtrack import line as lines
from .._xtrack import models, xcoll
from .._xtrack.wall import FEW_MAGNETS, Wall
from . import _checks
from ._departure import Departure
from ._leptons import Maker, retracked
from ._way import Fates, Way

# A smaller share of the rate is not worth a note.
LEAST_SHARE = 1e-3
# Within this δ, an expanded model is what the line's own optics rest on.
SMALL_LOSS = 0.05
# The rates at the wall lack the softer photons if more of the leptons within a tenth of κ are lost.
LOST_NEAR_KAPPA = 0.01
# So many leptons are watched between apertures that are far apart, in so many stretches. This share may stray.
SAMPLE, MOST_STRETCHES, MOST_STRAYS = 2000, 8, 0.01


def _first_from(wall: Wall, marks: NDArray[np.bool_], way: Way) -> int | None:
    found = np.flatnonzero(wall.among(marks, way.first, way.last))
    return way.first + int(found[0]) if len(found) else None


def _sparse_stretches(wall: Wall, way: Way, furthest: int) -> list[tuple[int, int]]:
    """The pairs of apertures on the way that have many magnets between them."""
    inner = way.first + np.flatnonzero(np.isin(np.arange(way.first, furthest) % wall.count, wall.apertures))
    last = min(wall.next_aperture(furthest), way.last) if len(wall.apertures) else way.last
    ends = np.unique(np.r_[way.first, inner, last])
    magnets = np.r_[0, np.cumsum(wall.among(wall.is_magnet, way.first, ends[-1]))][ends - way.first]
    return [(int(ends[own]), int(ends[own + 1])) for own in np.flatnonzero(np.diff(magnets) > FEW_MAGNETS)]


def _on_sparse_apertures(wall: Wall, way: Way, reached: NDArray[np.intp], make: Maker | None) -> str | None:
    """Only leptons have `make`."""
    names = lines.unique_names(wall.line)
    stretches = _sparse_stretches(wall, way, int(reached.max(initial=way.first)))
    for rank, (first, last) in enumerate(stretches):
        taper = wall.taper_to(last)
        problem = "The pipe there is not known, so too few particles may be lost, and the places of losses are rough"
        if taper and wall.can_locate_in(taper):
            rows = np.flatnonzero((reached > last - (last == way.last)) & (way.starts <= first))[:SAMPLE]
            if make is None or not len(rows) or rank >= MOST_STRETCHES:
                continue
            lasts = np.full(len(rows), last)
            share = np.mean(retracked(wall, make(rows), way.starts[rows], lasts, way.earliest[rows]).places < last)
            problem = f"Of the leptons that pass, {100 * share:.3g} % leave the pipe there and come back"
            if share < MOST_STRAYS:
                continue
        ends = [f"{names[place % wall.count]!r} at {wall.s_at(place % wall.count):.6g} m" for place in (first, last)]
        return (
            f"there are over {FEW_MAGNETS} magnets and no aperture between {' and '.join(ends)}. {problem}. Put an "
            "aperture beside each magnet"
        )
    return None


def _beyond_fields(wall: Wall, way: Way, departure: Departure) -> NDArray[np.bool_]:
    """Whether a magnet lies between each vertex on the gas and the interaction point, or about the vertex."""
    if departure.distances is None or not len(departure.distances):
        return np.zeros(len(departure.rows), bool)
    origin = way.earliest[0] - departure.distances[0]
    places = np.arange(way.first - 1 if wall.is_ring else max(way.first - 1, 0), way.last)
    places = places[wall.has_field[places % wall.count]]
    ahead, behind = wall.s_at(places), wall.s_at(places + 1)
    is_ahead = ahead + behind >= 2 * origin - 1e-9
    return np.asarray(
        (way.earliest > ahead[is_ahead].min(initial=np.inf)) | (way.earliest < behind[~is_ahead].max(initial=-np.inf))
    )


def notes_of(
    events: Events, departure: Departure, wall: Wall, way: Way, fates: Fates, make: Maker | None
) -> list[Note]:
    names = lines.unique_names(wall.line)
    settings = events.summary["settings"]
    is_photon = departure.particle == "photon"
    reached = np.where(fates.is_lost, fates.places, way.last)
    loss = -departure.coordinates["delta"]
    found = {}

    def share_of(chosen: NDArray[np.bool_]) -> float:
        return float(departure.rates_per_s @ chosen / max(departure.rates_per_s.sum(), 1e-300))

    expanded = None if is_photon else _first_from(wall, models.stays_expanded(wall), way)
    if expanded is not None and (share := share_of((reached >= expanded) & (loss > SMALL_LOSS))) > LEAST_SHARE:
        found["expanded_models"] = (
            f"{100 * share:.3g} % of the leptons have lost over {100 * SMALL_LOSS:g} % of their momentum and reach "
            f"{names[expanded % wall.count]!r}. That is a map, a thin bend or a thin slice, which holds only for small "
            "changes, so where they go is a rough guide. Use the lattice with thick magnets"
        )
    if message := _on_sparse_apertures(wall, way, reached, make):
        found["sparse_apertures"] = message
    if (share := share_of(_beyond_fields(wall, way, departure))) > LEAST_SHARE:
        found["gas_in_magnets"] = (
            f"{100 * share:.3g} % of these events lie within or beyond a magnet, but their run takes the gas to be in "
            "a straight pipe with no field. They start at their places, with the beam's size and direction as if it "
            "had drifted there. Keep gas.start and gas.end within the straight about `at`, or make a Study on the gas"
        )
    if len(departure.rows) < events.size:
        found["other_beam"] = (
            f"{events.size - len(departure.rows)} of these {events.size} photons are from the other beam, and leave in "
            "its direction. They are neither recorded nor lost here; to leave them out, pass "
            f"radiator={departure.beam.name!r}"
        )
    if not is_photon and "photon_energy" in events and f"{departure.particle}_in_energy" in events:
        fractions = events["photon_energy"] / events[f"{departure.particle}_in_energy"]
        is_soft = (fractions < 1.1 * settings["kappa"]) & (
            events.get("radiator", departure.beam.pdg) == departure.beam.pdg
        )
        is_for_its_energy = is_soft & (
            np.hypot(*(departure.coordinates[name] for name in ("px", "py"))) < settings["kappa"]
        )
        if (share := share_of(is_for_its_energy & fates.is_lost)) > LOST_NEAR_KAPPA * share_of(is_soft) and share:
            found["below_kappa"] = (
                f"{100 * share / share_of(is_soft):.3g} % of the leptons near kappa = {settings['kappa']:g} are lost, "
                "and softer photons are not generated, so the losses are too low. Lower kappa"
            )
    if is_photon and (
        blocks := [name for name, own in zip(names, wall.elements, strict=True) if xcoll.stops_particles(own)]
    ):
        found["collimator_model"] = (
            f"photons pass through {blocks[0]!r} and any other collimator of Xcoll; to stop them, put an "
            "xtrack.LimitRect at its jaws"
        )
    own = [] if is_photon else _checks.on_apertures(wall.line)
    return own + as_notes(found)
