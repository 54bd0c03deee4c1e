"""A small e+e- ring of 2 GeV for `bbbrem.xsuite`: two arcs, two interaction points, a cavity and a collimator."""

import math
from typing import Any

import xtrack

CELLS_IN_AN_ARC = 8
# In 1/m² and 1/m³. A cell has 90° in x, so an arc leaves no dispersion. The sextupoles cancel the chromaticity.
FOCUS, DEFOCUS, OUTER, INNER = 2.329, -2.275, 2.6, -2.0
SEXTUPOLES = 8.7, -15.4
# A pure bend has an exact map, which is 15 times as fast as the default.
EXACT_BEND = {"model": "bend-kick-bend", "integrator": "uniform", "num_multipole_kicks": 1}

MACHINE: dict[str, Any] = {
    "name": "small ring",
    "luminosity": 5e31,
    "beams": {
        "energy": "2 GeV",
        "energy_spread": "0.07 %",
        "emittance_x": "100 nm",
        "emittance_y": "1 nm",
        "beta_x": "2.24 m",
        "beta_y": "0.91 m",
        "bunch_length": "1.2 cm",
        "bunches": 120,
        "bunch_population": 1e11,
    },
}


def half_cell(name: str, strength: float, sextupole: float) -> dict[str, Any]:
    """From the middle of one quadrupole to the start of the next."""
    return {
        f"{name}.out": xtrack.Quadrupole(length=0.15, k1=strength),
        f"{name}.pipe": xtrack.LimitEllipse(a=0.035, b=0.02),
        f"{name}.sextupole": xtrack.Sextupole(length=0.1, k2=sextupole),
        f"{name}.gap": xtrack.Drift(length=0.2),
        f"{name}.bend": xtrack.Bend(length=1.1, angle=math.pi / (2 * CELLS_IN_AN_ARC), **EXACT_BEND),
        f"{name}.bend.pipe": xtrack.LimitEllipse(a=0.035, b=0.02),
        f"{name}.drift": xtrack.Drift(length=0.3),
    }


def straight(point: str) -> dict[str, Any]:
    return {
        f"{point}.first": xtrack.Quadrupole(length=0.15, k1=OUTER),
        f"{point}.before": xtrack.Drift(length=1.2),
        f"{point}.left": xtrack.Quadrupole(length=0.3, k1=INNER),
        f"{point}.in": xtrack.Drift(length=0.5),
        point: xtrack.Marker(),
        f"{point}.out": xtrack.Drift(length=0.5),
        f"{point}.right": xtrack.Quadrupole(length=0.3, k1=INNER),
        f"{point}.after": xtrack.Drift(length=1.2),
        f"{point}.last": xtrack.Quadrupole(length=0.15, k1=OUTER),
    }


def ring(beam: str = "positron") -> xtrack.Line:
    elements: dict[str, Any] = {}
    for half in (1, 2):
        elements |= straight(f"ip.{half}")
        for cell in range((half - 1) * CELLS_IN_AN_ARC + 1, half * CELLS_IN_AN_ARC + 1):
            elements |= half_cell(f"qf.{cell}", FOCUS, SEXTUPOLES[0])
            elements[f"qd.{cell}.in"] = xtrack.Quadrupole(length=0.15, k1=DEFOCUS)
            elements |= half_cell(f"qd.{cell}", DEFOCUS, SEXTUPOLES[1])
            elements[f"qf.{cell + 1}.in"] = xtrack.Quadrupole(length=0.15, k1=FOCUS)
            if cell == 10:
                elements["collimator"] = xtrack.LimitRect(min_x=-0.03, max_x=0.03, min_y=-0.02, max_y=0.02)
    elements["cavity"] = xtrack.Cavity(voltage=3e6, harmonic=120, phase=math.pi)
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles(beam, energy0=2e9)
    return line
