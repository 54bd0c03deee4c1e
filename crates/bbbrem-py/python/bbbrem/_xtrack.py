"""From the lab frame to the coordinates of Xsuite."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._notes import warn_caller

EV_PER_GEV = 1e9
CM2_PER_MB = 1e-27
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


def _beams(settings: Mapping[str, Any]) -> tuple[dict[str, Beam], float | None]:
    """By name, and the luminosity. Where the settings have no energy, the beams have 1 GeV."""
    known = {name: settings[name] for name in ("sqrt_s", "machine", "ideal_beams") if name in settings}
    others = {"sqrt_s": 2, "radiator": "both", "cutoff": "none", "cuts": [], "histograms": []}
    beams, luminosity = json.loads(_core.beams(json.dumps(others | known)))
    return {beam["name"]: Beam(**{key: beam[key] for key in Beam.__dataclass_fields__}) for beam in beams}, luminosity


def _reference(line: Any, beam: Beam, has_energy: bool) -> Any:
    """The line's reference particle, which must be one of the beam's."""
    reference = getattr(line, "particle_ref", None)
    if reference is None:
        raise ValueError("`line` must be an xtrack.Line with its particle_ref set")
    mass, own_energy = reference.mass0 / EV_PER_GEV, float(reference.energy0[0]) / EV_PER_GEV
    if abs(mass / beam.mass - 1) > TOLERANCE or beam.charge != reference.q0:
        raise ValueError(
            f"`line` is for another species than the {beam.name}: its particle_ref has the charge {reference.q0:+g} "
            f"and the mass {1e3 * mass:.6g} MeV. Hand over the other beam, or change particle_ref"
        )
    if has_energy and abs(own_energy / beam.energy - 1) > TOLERANCE:
        raise ValueError(
            f"`line` is for another energy: {own_energy:.7g} GeV, while the {beam.name} beam has "
            f"{beam.energy:.7g} GeV. Make the events with the line's energy"
        )
    return reference


def _place(line: Any, at: str | int | None) -> int:
    names = list(line.element_names)
    if at is None or isinstance(at, int | np.integer) and 0 <= at < len(names):
        return int(at or 0)
    if names.count(at) != 1:
        problem = "has no element" if at not in names else "has more than one element"
        raise ValueError(f"`at`: the line {problem} {at!r}; give the name or the index of its interaction point")
    return names.index(at)


def _closed_orbit(line: Any, place: int) -> dict[str, float]:
    """At the start of that element."""
    import xtrack

    # On a copy, as finding it builds a tracker, and needs radiation without its quanta.
    ring = line.copy()
    if line.tracker is not None and line._radiation_model is not None:
        ring.configure_radiation(model="mean")
    has_rf = any(isinstance(element, xtrack.Cavity) and element.voltage != 0 for element in ring.elements)
    try:
        twiss = ring.twiss(method="6d" if has_rf else "4d", only_orbit=True, reverse=False)
    except Exception as error:
        raise ValueError(
            f"`line` has no closed orbit that Xsuite can find ({error}). "
            "For a single pass, leave out `line` and `at`, and track with ele_start"
        ) from error
    return {name: float(twiss[name][place]) for name in ("s", "x", "px", "y", "py", "zeta", "delta")}


def _on_orbit(coordinates: dict[str, Any], orbit: Mapping[str, float]) -> dict[str, Any]:
    """The orbit's angle turns each particle, whatever momentum it has left."""
    momentum = 1 + coordinates["delta"]
    shifted = {name: coordinates[name] + orbit[name] for name in ("x", "y", "zeta")}
    turned = {name: coordinates[name] * (1 + orbit["delta"]) + momentum * orbit[name] for name in ("px", "py")}
    return shifted | turned | {"delta": coordinates["delta"] + momentum * orbit["delta"], "s": orbit["s"]}


def _coordinates(columns: Mapping[str, NDArray[Any]], beam: Beam, has_reach: bool) -> dict[str, Any]:
    """The beam's frame is right-handed, with s along the beam and y up. Its origin is on the beam's centre."""
    particle, energy, p0 = beam.name, beam.energy, beam.momentum
    direction = 1 if beam.is_forward else -1
    sin, cos = math.sin(beam.tilt), math.cos(beam.tilt)

    def across_and_along(x: NDArray[Any], z: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        return direction * cos * x - sin * z, sin * x + direction * cos * z

    px, py, pz = (columns[f"{particle}_p{axis}"] for axis in "xyz")
    x, y, z, ct = (columns.get(f"vertex_{axis}", np.zeros_like(px)) for axis in ("x", "y", "z", "ct"))
    x, y = x - beam.centre[0], y - beam.centre[1]
    is_spectator = columns["radiator"] != beam.pdg if "radiator" in columns else np.zeros(len(px), bool)
    if "impact_x" in columns and has_reach:
        x, y = x + is_spectator * columns["impact_x"], y + is_spectator * columns["impact_y"]
    elif any(beam.centre) and has_reach and is_spectator.any():
        problem = f"the {particle}s that are spectators start in the other beam; pass impact_parameter=True"
        warn_caller(UserWarning(problem))
    p_across, p_along = across_and_along(px, pz)
    across, along = across_and_along(x, z)
    if beam.has_hourglass:
        # Back to s = 0, where the beam has its nominal sizes.
        way = np.divide(along, p_along, out=np.zeros_like(along), where=p_along > 0)
        across, y = across - way * p_across, y - way * py
    delta = np.sqrt(px**2 + py**2 + pz**2) / p0 - 1
    # One that has all but stopped is lost at the first magnet, whichever way it goes.
    if backwards := np.count_nonzero((p_along <= 0) & (delta > -0.99)):
        warn_caller(UserWarning(f"{backwards} {particle}s go backwards, but Xsuite will track them forwards"))
    return {"x": across, "y": y, "zeta": along - p0 / energy * ct, "px": p_across / p0, "py": py / p0, "delta": delta}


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
    beams, own_luminosity = _beams(settings)
    if particle not in beams:
        raise ValueError(f"particle must be {' or '.join(map(repr, beams))}, not {particle!r}")
    if line is None and at is not None:
        raise ValueError("`at` names a place in a line; pass line= too")
    nominal, has_energy = beams[particle], "machine" in settings or "sqrt_s" in settings
    if not has_energy and (line is None or not settings):
        raise ValueError("these events have no nominal beams; make them with `machine`, or pass line= here")
    luminosity = own_luminosity if luminosity is None else luminosity
    if luminosity is None or not 0 < luminosity < math.inf:
        raise ValueError("loss rates need a luminosity above zero; pass luminosity=, in cm^-2 s^-1")
    import xtrack

    mass = xtrack.ELECTRON_MASS_EV if nominal.mass == _core.ELECTRON_MASS else nominal.mass * EV_PER_GEV
    beam: dict[str, Any] = {"mass0": mass, "q0": nominal.charge, "pdg_id": nominal.pdg}
    if line is not None:
        reference, place = _reference(line, nominal, has_energy), _place(line, at)
        nominal = nominal if has_energy else replace(nominal, energy=float(reference.energy0[0]) / EV_PER_GEV)
    # Only under the beam-size effect does the spectator's bunch lie about the vertex plus the impact parameter.
    has_reach = settings.get("cutoff") == "beam-size" and "vertex_x" in columns
    coordinates = _coordinates(columns, nominal, has_reach)
    beam["p0c"] = nominal.momentum * EV_PER_GEV
    if line is not None:
        coordinates = _on_orbit(coordinates, _closed_orbit(line, place))
        beam |= {"mass0": reference.mass0, "p0c": float(reference.p0c[0]), "at_element": place}
        beam["_context"] = None if line.tracker is None else line._context
        beam["start_tracking_at_element"] = place or -1
        # The time of a turn, in which particles must agree to be merged.
        beam["t_sim"] = reference.t_sim or line.get_length() / (float(reference.beta0[0]) * LIGHT_M_PER_S)
    if settings.get("radiator", "both") not in (particle, "both") and particle != "ion":
        spectators = f"these {particle}s are spectators, as the {settings['radiator']}s radiate"
        warn_caller(UserWarning(f"{spectators}; for the {particle} beam's losses, pass radiator={particle!r}"))
    return xtrack.Particles(**beam, **coordinates, weight=shares_mb * CM2_PER_MB * luminosity)
