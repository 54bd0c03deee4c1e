"""The first beam's electrons in xfields' own beam-beam element. Lengths in m, momenta in GeV."""

from typing import Any

import numpy as np

from .beam_field import place_in
from .bunches import Crossing
from .sampler import MASS, Array


def element(crossing: Crossing, population: float, slices: int) -> Any:
    """The second bunch, of positrons, with its hourglass effect."""
    import xfields

    strong = crossing.second
    slicer = xfields.TempSlicer(n_slices=slices, sigma_z=strong.length, mode="unibin")
    sizes = {"11": strong.sigma_x, "22": strong.sigma_x / strong.beta_x, "12": 0}
    sizes |= {"33": strong.sigma_y, "44": strong.sigma_y / strong.beta_y, "34": 0}
    return xfields.BeamBeamBiGaussian3D(
        other_beam_q0=1,
        phi=crossing.angle / 2,
        alpha=0,
        slices_other_beam_zeta_center=slicer.bin_centers,
        slices_other_beam_num_particles=slicer.bin_weights * population,
        **{f"slices_other_beam_Sigma_{name}": slices * [size**2] for name, size in sizes.items()},
    )


def slopes(crossing: Crossing, momentum: Array) -> Array:
    """x' and y' in the first beam's frame."""
    (px, py, pz), sin, cos = momentum, np.sin(crossing.angle / 2), np.cos(crossing.angle / 2)
    return np.array([px * cos - pz * sin, py]) / (px * sin + pz * cos)


def particles(crossing: Crossing, vertex: Array, momentum: Array) -> Any:
    """At s = 0 of their own beam. xfields' map holds for a small delta only, so each has its own momentum as p0c."""
    import xtrack

    s = vertex[0] * np.sin(crossing.angle / 2) + vertex[2] * np.cos(crossing.angle / 2)
    (across, lead), (x_slope, y_slope) = place_in(crossing, 0, vertex, vertex[3]), slopes(crossing, momentum)
    start = {"x": across - s * x_slope, "px": x_slope, "y": vertex[1] - s * y_slope, "py": y_slope, "zeta": lead}
    return xtrack.Particles(mass0=MASS * 1e9, q0=-1, p0c=1e9 * np.linalg.norm(momentum, axis=0), **start)
