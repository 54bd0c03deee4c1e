"""Radiative Bhabha scattering, e+ e- -> e+ e- gamma, down to zero angle.

>>> import bbbrem
>>> generator = bbbrem.Generator(sqrt_s=91.2, kappa=0.01, seed=1)
>>> round(generator.cross_section(precision=1e-5).value_mb, 1)
318.8
>>> generator.events(1000)["photon_energy"].shape
(1000,)

A quantity is a number in GeV, m or rad, or text with a unit, such as "510 MeV" or "1%".
Bad input raises ValueError, and a result that is not what it seems comes with a ResultWarning.
"""

from . import _core, dask, xsuite
from ._binned import Histogram, Map, histograms, maps
from ._classic import ClassicRun, classic
from ._events import Events
from ._generator import Generator
from ._lifetime import BeamLifetime, Lifetime, Loss, lifetime
from ._machine import machine, presets
from ._notes import ResultWarning
from ._results import CrossSection, merge
from ._scatter import Scatterer, scatter

__version__: str = _core.VERSION

__all__ = [
    "BeamLifetime",
    "ClassicRun",
    "CrossSection",
    "Events",
    "Generator",
    "Histogram",
    "Lifetime",
    "Loss",
    "Map",
    "ResultWarning",
    "Scatterer",
    "classic",
    "dask",
    "histograms",
    "lifetime",
    "machine",
    "maps",
    "merge",
    "presets",
    "scatter",
    "xsuite",
]
