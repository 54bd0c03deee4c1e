"""One event for each pair of particles from a tracking code."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._engine import Engine
from ._events import Events
from ._notes import warn_caller
from ._settings import Machine, Overrides, Quantity, machine_files, request


def _momenta(name: str, given: ArrayLike) -> NDArray[np.float64]:
    momenta = np.ascontiguousarray(given, dtype=np.float64)
    if momenta.ndim != 2 or momenta.shape[1] != 4:
        raise ValueError(f"{name} must have the shape (n, 4), with rows of (px, py, pz, E), not {momenta.shape}")
    return momenta


class Scatterer(Engine[_core.Scatterer]):
    """`scatter` for use turn after turn: it sets up once, and each call gets fresh random numbers.

    The keywords are those of `Generator`. A machine gives only the beam sizes for the cut-off, and the
    nominal beams for `Events.to_xtrack`. If it has an ion, give those in the place of the lepton that it lacks.
    The pairs are taken as they are, and the events end at the vertex, whatever the machine's `beam_beam`.
    """

    _native_type = _core.Scatterer

    def __init__(
        self,
        *,
        machine: Machine | None = None,
        overrides: Overrides | None = None,
        kappa: Quantity = 0.01,
        radiator: str | None = None,
        interference: bool = False,
        cutoff: str | None = None,
        cutoff_distance: Quantity | None = None,
        cutoff_t: Quantity | None = None,
        sigma_x: Quantity | None = None,
        sigma_y: Quantity | None = None,
        seed: int | None = None,
        threads: int | None = None,
    ) -> None:
        scale = {"cutoff_distance": cutoff_distance, "cutoff_t": cutoff_t, "sigma_x": sigma_x, "sigma_y": sigma_y}
        process = {"kappa": kappa, "radiator": radiator, "interference": interference, "cutoff": cutoff}
        self._start(request(machine, overrides, **process, **scale, seed=seed, threads=threads), machine_files(machine))
        if self.settings.get("machine", {}).get("beam_beam"):
            problem = "scatter takes its pairs as they are and ends at the vertex, so beam_beam bends nothing"
            warn_caller(UserWarning(f"{problem}; leave the opposing bunch to your tracking code"))

    def scatter(self, electrons: ArrayLike, positrons: ArrayLike) -> Events:
        """One event for each pair of rows of (px, py, pz, E) in GeV, with that pair's cross section as its weight."""
        columns = self._drawing().scatter(_momenta("electrons", electrons), _momenta("positrons", positrons))
        return Events(columns, {"settings": self.settings})


def scatter(electrons: ArrayLike, positrons: ArrayLike, **settings: Any) -> Events:
    """One event for each pair of rows of (px, py, pz, E) in GeV, with that pair's cross section as its weight.

    The keywords are those of `Scatterer`, which is the faster way to do this many times.
    """
    return Scatterer(**settings).scatter(electrons, positrons)
