"""From a run's events to the particles that start along a line."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._events import Events
from .._xtrack import line as lines
from .._xtrack.particles import (
    CM2_PER_MB,
    EV_PER_GEV,
    Beam,
    across_and_along,
    beams_of,
    check_reference,
    checked_luminosity,
    coordinates_of,
)
from .._xtrack.wall import Numbers

LEPTONS = ("electron", "positron")


@dataclass(frozen=True)
class Departure:
    """The particles of one kind, about the orbit of their beam."""

    particle: str
    beam: Beam
    # In the events.
    rows: NDArray[np.intp]
    # At the interaction point, on the straight path through the vertex.
    coordinates: dict[str, Any]
    rates_per_s: Numbers
    goes_forwards: NDArray[np.bool_]
    # On gas: from the interaction point to the vertex, in m.
    distances: Numbers | None


def _beam_of(line: Any, particle: str, settings: dict[str, Any], beams: dict[str, Beam]) -> Beam:
    """For a photon, that which has radiated it."""
    reference = lines.reference_of(line)
    of_line = LEPTONS[bool(reference.q0 > 0)]
    name = particle if particle in LEPTONS else of_line if settings["radiator"] == "both" else settings["radiator"]
    if name not in beams:
        raise ValueError(f"`particle`: these events have no {name}; their beams are {' and '.join(beams)}")
    has_energy = "machine" in settings or "sqrt_s" in settings
    check_reference(line, beams[name], has_energy)
    return beams[name] if has_energy else replace(beams[name], energy=float(reference.energy0[0]) / EV_PER_GEV)


def _check_columns(events: Events, particle: str) -> None:
    settings = events.summary["settings"]
    if particle == "photon" and settings.get("process") == "elastic":
        raise ValueError("`particle`: elastic events have no photon; follow the lepton")
    needed = ["weight", *(f"{particle}_p{axis}" for axis in "xyz")]
    needed += ["radiator"] if settings["radiator"] == "both" else []
    # Only a run with chosen columns can lack a vertex that it has.
    if "columns" in events.summary and ("machine" in settings or "sigma_x" in settings):
        needed += [] if settings.get("ideal_beams") else [f"vertex_{axis}" for axis in ("x", "y", "z", "ct")]
    if lacking := [name for name in needed if name not in events]:
        raise ValueError(f"`events` lack the columns {', '.join(lacking)}; make them without `columns`")
    if faulty := [
        name for name in needed if np.shape(events[name]) != (events.size,) or not np.isfinite(events[name]).all()
    ]:
        raise ValueError(f"`events`: the column {faulty[0]} must have one finite number for each event")


def departure_of(events: Events, line: Any, particle: str | None, luminosity: float | None) -> Departure:
    if not isinstance(events, Events) or "settings" not in events.summary:
        raise ValueError(
            f"`events` must be the Events of a generator, which know their beams, not {type(events).__name__}; for "
            "columns from a file, pass bbbrem.Events(columns, summary) with the summary of their run"
        )
    settings = events.summary["settings"]
    name = settings["radiator"] if particle is None else str(particle).strip().lower()
    if name not in (*LEPTONS, "photon") and particle is not None:
        raise ValueError(f"`particle` must be 'electron', 'positron' or 'photon', not {particle!r}")
    beams, own_luminosity = beams_of(settings)
    beam = _beam_of(line, name, settings, beams)
    name = name if name == "photon" else beam.name
    _check_columns(events, name)
    luminosity = checked_luminosity(settings, own_luminosity if luminosity is None else luminosity)

    is_own = events["radiator"] == beam.pdg if name == "photon" and "radiator" in events else np.ones(events.size, bool)
    columns = {key: np.asarray(column)[is_own] for key, column in events.items() if np.ndim(column)}
    columns |= {f"{beam.name}_p{axis}": columns[f"{name}_p{axis}"] for axis in "xyz"}
    has_reach = settings.get("cutoff") == "beam-size" and "vertex_x" in columns
    # A photon's path goes through its vertex, whatever the model of the bunches.
    frame = replace(beam, has_hourglass=True) if name == "photon" else beam
    is_on_gas = settings.get("target") == "gas" and "vertex_z" in columns
    return Departure(
        particle=name,
        beam=beam,
        rows=np.flatnonzero(is_own),
        coordinates=coordinates_of(columns, frame, has_reach, tracks_all=False),
        rates_per_s=columns["weight"] / max(events.whole_size, 1) * CM2_PER_MB * luminosity,
        goes_forwards=across_and_along(beam, columns[f"{name}_px"], columns[f"{name}_pz"])[1] > 0,
        distances=across_and_along(beam, columns["vertex_x"], columns["vertex_z"])[1] if is_on_gas else None,
    )
