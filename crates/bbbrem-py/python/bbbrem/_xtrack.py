"""From the lab frame to the coordinates of Xsuite."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import ELECTRON_MASS

EV_PER_GEV = 1e9
CM2_PER_MB = 1e-27


def to_particles(
    columns: Mapping[str, NDArray[Any]], settings: Mapping[str, Any], particle: str, luminosity: float | None
) -> Any:
    """The beam's frame is right-handed, with s along the beam and y up. The vertex gives x, y and zeta."""
    if particle not in ("electron", "positron"):
        raise ValueError(f"particle must be 'electron' or 'positron', not {particle!r}")
    machine = settings.get("machine", {})
    if not machine and "sqrt_s" not in settings:
        raise ValueError("these events have no nominal beams; make them with `machine` or `sqrt_s`")
    luminosity = machine.get("luminosity") if luminosity is None else luminosity
    if luminosity is None or not 0 < luminosity < math.inf:
        raise ValueError("loss rates need a luminosity above zero; pass luminosity=, in cm^-2 s^-1")
    import xtrack

    energy = machine[particle]["energy"] if machine else settings["sqrt_s"] / 2
    p0 = math.sqrt(energy**2 - ELECTRON_MASS**2)
    direction = 1 if particle == "electron" else -1
    half_angle = machine.get("crossing_angle", 0) / 2
    sin, cos = math.sin(half_angle), math.cos(half_angle)

    def across_and_along(x: NDArray[Any], z: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        return direction * cos * x - sin * z, sin * x + direction * cos * z

    px, py, pz = (columns[f"{particle}_p{axis}"] for axis in "xyz")
    x, y, z, ct = (columns.get(f"vertex_{axis}", np.zeros_like(px)) for axis in ("x", "y", "z", "ct"))
    p_across, p_along = across_and_along(px, pz)
    across, along = across_and_along(x, z)
    delta = np.sqrt(px**2 + py**2 + pz**2) / p0 - 1
    # One that has all but stopped is lost at the first magnet, whichever way it goes.
    if backwards := np.count_nonzero((p_along <= 0) & (delta > -0.99)):
        warnings.warn(f"{backwards} {particle}s go backwards, but Xsuite will track them forwards", stacklevel=3)
    return xtrack.Particles(
        mass0=ELECTRON_MASS * EV_PER_GEV,
        q0=-direction,
        p0c=p0 * EV_PER_GEV,
        x=across,
        y=y,
        zeta=along - p0 / energy * ct,
        px=p_across / p0,
        py=py / p0,
        delta=delta,
        weight=columns["weight"] * CM2_PER_MB * luminosity / len(px),
    )
