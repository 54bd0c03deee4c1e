"""From the lab frame to the coordinates of Xsuite."""

import json
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._display import wording_of
from .._notes import warn_caller
from . import private
from .line import place_of, reference_of, trackable_copy
from .optics import Orbit, optics_of

EV_PER_GEV = 1e9
CM2_PER_MB = 1e-27
JOULES_PER_GEV = 1.602176634e-10
LIGHT_M_PER_S = 299_792_458.0
# A line's energy and mass may differ from the beam's by this share, which is far below any acceptance.
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Beam:
    """A nominal beam, in GeV and rad."""

    name: str
    pdg: int
    charge: int
    mass: float
    energy: float
    is_forward: bool
    tilt: float
    has_hourglass: bool
    centre: list[float]

    @property
    def momentum(self) -> float:
        return math.sqrt(self.energy**2 - self.mass**2)


def beams_of(settings: Mapping[str, Any]) -> tuple[dict[str, Beam], float | None]:
    """By name, and the luminosity. Where the settings have no energy, the beams have 1 GeV."""
    known = {
        name: settings[name] for name in ("sqrt_s", "machine", "ideal_beams", "target", "radiator") if name in settings
    }
    others = {"sqrt_s": 2, "radiator": "both", "cutoff": "none", "cuts": [], "histograms": []}
    beams, luminosity = json.loads(_core.beams(json.dumps(others | known)))
    beams = [beam for beam in beams if beam["name"] != "target"]
    return {beam["name"]: Beam(**{key: beam[key] for key in Beam.__dataclass_fields__}) for beam in beams}, luminosity


def check_reference(line: Any, beam: Beam, has_energy: bool) -> None:
    """The line's reference particle must be one of the beam's."""
    reference = reference_of(line)
    mass = reference.mass0 / EV_PER_GEV
    own_energy = float(reference.energy0[0]) / EV_PER_GEV
    if abs(mass / beam.mass - 1) > TOLERANCE or beam.charge != reference.q0:
        raise ValueError(
            f"`line` is for another species than the {beam.name}: its particle_ref has the charge {reference.q0:+g} "
            f"and the mass {1e3 * mass:.6g} MeV. Hand over the other beam, or change particle_ref"
        )
    if has_energy and abs(own_energy / beam.energy - 1) > TOLERANCE:
        raise ValueError(
            f"`line` is for another energy: {own_energy:.7g} GeV, while the {beam.name} beam has "
            f"{beam.energy:.7g} GeV. Give the machine or the events the line's energy"
        )


def on_orbit(coordinates: dict[str, Any], orbit: Orbit) -> dict[str, Any]:
    """The orbit's angle turns each particle, whatever momentum it has left."""
    momentum = 1 + coordinates["delta"]
    shifted = {name: coordinates[name] + orbit[name] for name in ("x", "y", "zeta")}
    turned = {name: coordinates[name] * (1 + orbit["delta"]) + momentum * orbit[name] for name in ("px", "py")}
    return shifted | turned | {"delta": coordinates["delta"] + momentum * orbit["delta"], "s": orbit["s"]}


def across_and_along(beam: Beam, x: NDArray[Any], z: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """From the lab's x and z."""
    direction = 1 if beam.is_forward else -1
    sin, cos = math.sin(beam.tilt), math.cos(beam.tilt)
    return direction * cos * x - sin * z, sin * x + direction * cos * z


def coordinates_of(
    columns: Mapping[str, NDArray[Any]], beam: Beam, has_reach: bool, tracks_all: bool = True
) -> dict[str, Any]:
    """The beam's frame is right-handed, with s along the beam and y up. Its origin is on the beam's centre."""
    particle = beam.name
    energy = beam.energy
    p0 = beam.momentum
    px, py, pz = (columns[f"{particle}_p{axis}"] for axis in "xyz")
    x, y, z, ct = (columns.get(f"vertex_{axis}", np.zeros_like(px)) for axis in ("x", "y", "z", "ct"))
    x, y = x - beam.centre[0], y - beam.centre[1]
    is_spectator = columns["radiator"] != beam.pdg if "radiator" in columns else np.zeros(len(px), bool)
    if "impact_x" in columns and has_reach:
        x, y = x + is_spectator * columns["impact_x"], y + is_spectator * columns["impact_y"]
    elif any(beam.centre) and has_reach and is_spectator.any():
        problem = f"the {particle}s that are spectators start in the other beam; pass impact_parameter=True"
        warn_caller(UserWarning(problem))
    p_across, p_along = across_and_along(beam, px, pz)
    across, along = across_and_along(beam, x, z)
    if beam.has_hourglass:
        # Back to s = 0, where the beam has its nominal sizes.
        way = np.divide(along, p_along, out=np.zeros_like(along), where=p_along > 0)
        across = across - way * p_across
        y = y - way * py
    delta = np.sqrt(px**2 + py**2 + pz**2) / p0 - 1
    # One that has all but stopped is lost at the first magnet, whichever way it goes.
    if tracks_all and (backwards := np.count_nonzero((p_along <= 0) & (delta > -0.99))):
        warn_caller(UserWarning(f"{backwards} {particle}s go backwards, but Xsuite will track them forwards"))
    return {"x": across, "y": y, "zeta": along - p0 / energy * ct, "px": p_across / p0, "py": py / p0, "delta": delta}


def on_line(coordinates: dict[str, Any], beam: Beam, line: Any, place: int, orbit: Orbit) -> dict[str, Any]:
    """The keywords of `xtrack.Particles` that start at an element, about the closed orbit there."""
    reference = line.particle_ref
    return on_orbit(coordinates, orbit) | {
        "mass0": reference.mass0,
        "q0": beam.charge,
        "pdg_id": beam.pdg,
        "p0c": float(reference.p0c[0]),
        "at_element": place,
        "start_tracking_at_element": place or -1,
        "_context": private.context_of(line),
        # The time of a turn, in which particles must agree to be merged.
        "t_sim": reference.t_sim or line.get_length() / (float(reference.beta0[0]) * LIGHT_M_PER_S),
    }


def checked_luminosity(settings: Mapping[str, Any], luminosity: float | None) -> float:
    if luminosity is None:
        raise ValueError(f"loss rates {wording_of(settings)['rates_need']}")
    if not isinstance(luminosity, numbers.Real) or not 0 < luminosity < math.inf:
        raise ValueError(f"`luminosity` must be above zero, in cm^-2 s^-1, not {luminosity!r}")
    return luminosity


def to_particles(
    columns: Mapping[str, NDArray[Any]],
    settings: Mapping[str, Any],
    shares_mb: NDArray[Any],
    particle: str,
    luminosity: float | None,
    line: Any,
    at: str | int | None,
) -> Any:
    """`shares_mb` is the cross section that each event stands for."""
    beams, own_luminosity = beams_of(settings)
    if particle not in beams:
        raise ValueError(f"particle must be {' or '.join(map(repr, beams))}, not {particle!r}")
    if line is None and at is not None:
        raise ValueError("`at` names a place in a line; pass line= too")
    nominal = beams[particle]
    has_energy = "machine" in settings or "sqrt_s" in settings
    if not has_energy and (line is None or not settings):
        raise ValueError("these events have no nominal beams; make them with `machine`, or pass line= here")
    luminosity = checked_luminosity(settings, own_luminosity if luminosity is None else luminosity)
    import xtrack

    if line is not None:
        check_reference(line, nominal, has_energy)
        nominal = nominal if has_energy else replace(nominal, energy=float(line.particle_ref.energy0[0]) / EV_PER_GEV)
    # Only under the beam-size effect does the spectator's bunch lie about the vertex plus the impact parameter.
    has_reach = settings.get("cutoff") == "beam-size" and "vertex_x" in columns
    coordinates = coordinates_of(columns, nominal, has_reach)
    if line is None:
        mass = xtrack.ELECTRON_MASS_EV if nominal.mass == _core.ELECTRON_MASS else nominal.mass * EV_PER_GEV
        keywords = coordinates | {"mass0": mass, "q0": nominal.charge, "pdg_id": nominal.pdg}
        keywords["p0c"] = nominal.momentum * EV_PER_GEV
    else:
        place = place_of(line, at)
        remedy = "For a single pass, leave out `line` and `at`, and track with ele_start"
        optics = optics_of(trackable_copy(line), remedy)
        if optics.instability:
            warn_caller(UserWarning(f"`line` is unstable: {optics.instability}"))
        keywords = on_line(coordinates, nominal, line, place, optics.orbit_at(place))
    if settings.get("radiator", "both") not in (particle, "both") and particle != "ion":
        spectators = f"these {particle}s are spectators, as the {settings['radiator']}s radiate"
        warn_caller(UserWarning(f"{spectators}; for the {particle} beam's losses, pass radiator={particle!r}"))
    return xtrack.Particles(**keywords, weight=shares_mb * CM2_PER_MB * luminosity)
