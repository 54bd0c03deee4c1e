"""A ring's closed orbit and optics, and whether it is stable."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import private
from .line import cavities_of, trackable_copy

# Each is one number, or one for each particle.
Orbit = dict[str, Any]
ORBIT = ("s", "x", "px", "y", "py", "zeta", "delta")

# From these factors a turn on, an offset grows by more than the error of the one-turn matrix.
TRANSVERSE_GROWTH = 1.01
LONGITUDINAL_GROWTH = 1.0001
# For a ring with no optics to fit them to. xtrack's own are many times the height of a collider's beam.
SMALL_STEPS = {"dx": 1e-8, "dpx": 1e-8, "dy": 1e-9, "dpy": 1e-9, "dzeta": 1e-5, "ddelta": 1e-6}
CHECK_THE_RING = "Check that it is a stable ring, with `line.twiss()`, and that its cavities have the right phase"


@dataclass(frozen=True)
class Optics:
    twiss: Any
    # Why the twiss has only the orbit, if so.
    failure: Exception | None
    one_turn: NDArray[np.float64]
    # Why particles do not stay near the closed orbit, if they do not.
    instability: str | None

    def orbit_at(self, place: int) -> Orbit:
        return {name: float(self.twiss[name][place]) for name in ORBIT}

    def synchrotron_period(self) -> float:
        """In turns, and 0 without RF."""
        values, vectors = np.linalg.eig(self.one_turn)
        # The longitudinal mode has the largest area in the plane of ζ and δ, for its area in all planes.
        areas = np.abs((vectors[0::2].conj() * vectors[1::2]).imag)
        phase = abs(np.angle(values[np.argmax(areas[2] / (areas.sum(0) + 1e-300))]))
        return 2 * math.pi / float(phase) if self.one_turn[5, 4] and phase and areas[2].any() else 0.0


def _instability(ring: Any, one_turn: NDArray[np.float64]) -> str | None:
    growth = np.abs(np.linalg.eigvals(one_turn[:4, :4])).max() if np.isfinite(one_turn).all() else np.inf
    if growth > TRANSVERSE_GROWTH:
        return f"an offset from its orbit grows {growth:.3g}-fold in a turn. {CHECK_THE_RING}"
    # Without RF the energy does not depend on the time of arrival.
    if one_turn[5, 4] == 0 or (growth := np.linalg.eigvals(one_turn).real.max()) < LONGITUDINAL_GROWTH:
        return None
    phases = [f"{name!r} has phase={own.phase:.4g} and lag={own.lag:.4g}" for name, own in cavities_of(ring).items()]
    return (
        f"its cavity's phase is the unstable one, so an offset in energy grows {growth:.4g}-fold in a turn"
        f"{''.join(f'; {phase}' for phase in phases[:3])}. Above transition the stable phase is near math.pi, or a lag "
        "of 180, while xtrack's default is 0"
    )


def _for_twiss(ring: Any) -> tuple[Any, str]:
    """With no random radiation, and the method that suits it."""
    radiation, beamstrahlung, _ = models = private.radiation_models(ring)
    if "quantum" in models:
        ring = trackable_copy(ring)
        ring.configure_radiation(radiation and "mean", beamstrahlung and "mean")
    return ring, "6d" if cavities_of(ring) else "4d"


def closed_orbit(ring: Any, remedy: str = CHECK_THE_RING) -> Any:
    """Of a `trackable_copy`, as a twiss that has nothing else."""
    ring, method = _for_twiss(ring)
    try:
        return ring.twiss(method=method, only_orbit=True)
    except Exception as error:
        raise ValueError(f"`line` has no closed orbit that Xsuite can find ({error}). {remedy}") from error


def optics_of(ring: Any, remedy: str) -> Optics:
    """Of a `trackable_copy`. The `remedy` is for a line with no closed orbit."""
    ring, method = _for_twiss(ring)
    failure = None
    steps = SMALL_STEPS
    for first_steps in {}, {"steps_R_matrix": dict(SMALL_STEPS)}:
        try:
            twiss = ring.twiss(method=method, chrom=False, **first_steps)
            failure = None
            steps = {name: twiss.steps_R_matrix[name] for name in SMALL_STEPS}
            break
        except Exception as error:
            failure = error
    if failure:
        twiss = closed_orbit(ring, remedy)
    one_turn = ring.get_R_matrix(twiss.particle_on_co, dict(steps))["R_matrix"]
    return Optics(twiss, failure, one_turn, _instability(ring, one_turn))
