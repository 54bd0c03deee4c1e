"""xtrack's exact models, for leptons that have lost most of their energy."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import private
from .shapes import shape_of
from .wall import Wall

# The kicks in a magnet suffice for a lepton that keeps this share of its momentum.
SOFTEST = 0.01
# For each radian of its betatron phase: with the exact matrix between them, and with drifts.
KICKS_WITH_MATRIX, KICKS_WITH_DRIFTS = 2, 16
LEAST_KICKS, MOST_KICKS = 4, 400


def _give_kicks(magnet: Any, model: str, for_each_radian: float) -> None:
    gradient = math.hypot(getattr(magnet, "k1", 0), getattr(magnet, "k1s", 0)) * magnet.length
    gradient += sum(abs(strengths[1]) for strengths in (magnet.knl, magnet.ksl) if len(strengths) > 1)
    phase = math.sqrt(abs(gradient * magnet.length) / SOFTEST)
    is_linear = not (getattr(magnet, "k2", 0) or getattr(magnet, "k3", 0) or np.any(magnet.knl) or np.any(magnet.ksl))
    kicks = max(math.ceil(for_each_radian * phase), 1 if is_linear else LEAST_KICKS)
    magnet.model = model
    magnet.integrator = "uniform"
    magnet.num_multipole_kicks = max(min(kicks, MOST_KICKS), magnet.num_multipole_kicks)


def make_exact(line: Any) -> None:
    """Of a `trackable_copy`: no angle is taken to be small, and no change of momentum."""
    import xtrack

    has_matrix = "mat-kick-mat-exact" in xtrack.Quadrupole.get_available_models()
    for element in private.all_elements(line).values():
        if isinstance(element, xtrack.Drift):
            element.model = "exact"
        elif isinstance(element, xtrack.Bend | xtrack.RBend | xtrack.Magnet):
            _give_kicks(element, "bend-kick-bend", KICKS_WITH_DRIFTS)
            for edge in "edge_entry_model", "edge_exit_model":
                setattr(element, edge, "full" if getattr(element, edge) == "linear" else getattr(element, edge))
        elif isinstance(element, xtrack.Quadrupole) and has_matrix:
            _give_kicks(element, "mat-kick-mat-exact", KICKS_WITH_MATRIX)
        elif isinstance(element, xtrack.Quadrupole | xtrack.Sextupole | xtrack.Octupole):
            _give_kicks(element, "drift-kick-drift-exact", KICKS_WITH_DRIFTS)
        elif isinstance(element, xtrack.Multipole) and element.isthick:
            _give_kicks(element, "rot-kick-rot", KICKS_WITH_DRIFTS)
        elif isinstance(element, xtrack.Cavity):
            element.model = "drift-kick-drift-exact"
        elif isinstance(element, xtrack.DipoleEdge) and element.model == "linear":
            element.model = "full"


def centre_polygons(line: Any) -> None:
    """xtrack lets particles near the origin through a polygon that does not hold it. So that is shifted instead."""
    for element in private.all_elements(line).values():
        if type(element).__name__ == "LimitPolygon" and (shape := shape_of(element, 1, 0)).middle:
            element.x_vertices[:] -= shape.middle.real
            element.y_vertices[:] -= shape.middle.imag
            element.shift_x, element.shift_y = shape.centre.real, shape.centre.imag


def stays_expanded(wall: Wall) -> NDArray[np.bool_]:
    """By element: whether it is a map, a thin bend, or a thin slice of a magnet, which have no exact model."""
    kinds = np.array(wall.line.get_table()["element_type"][:-1], str)
    is_thin = np.diff(wall.s_at(np.arange(wall.count + 1))) == 0
    is_slice = np.char.startswith(kinds, "ThinSlice") & wall.has_field
    return np.asarray(wall.is_map | is_thin & (wall.angles != 0) | is_slice)
