"""Tracking in short calls, between which Ctrl-C is heard and progress is shown."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._xtrack import line as lines
from .._xtrack import private
from .._xtrack.stretches import PASSES_IN_A_CALL, by_id, refuse_faults, track_stretches, wake

CALL_SECONDS = 0.5
# Over the nominal one. No ring's RF holds a particle with more.
MOST_ENERGY = 1.1
RECORDED = ("state", "s", "at_element", "at_turn", "energy", "x", "y", "px", "py", "zeta", "delta")


def block_size(ring: Any) -> int:
    """The particles to track at once. A GPU wants them all, and so does a collective element."""
    threads = getattr(private.context_of(ring), "omp_num_threads", None)
    if threads is None or ring.iscollective:
        return 2**31
    return max(PASSES_IN_A_CALL // len(ring.element_names), 100) * (8 if threads == "auto" else max(threads, 1))


def _plausible(ring: Any, first: NDArray[Any], last: NDArray[Any], turns: NDArray[Any]) -> NDArray[np.float64]:
    """The `last` energies, or else the `first`. Far off the axis xtrack can radiate more than a particle has, and the
    energy that it books after that means nothing.
    """
    most = MOST_ENERGY * np.maximum(first, float(ring.particle_ref.energy0[0]))
    if voltage := sum(abs(cavity.voltage) for cavity in lines.cavities_of(ring).values()):
        most = np.minimum(most, (1 + 1e-9) * first + voltage * (turns + 1))
    return np.where((last > 0) & (last <= most), last, first)


def track(ring: Any, particles: Any, place: Any, turns: int, advance: Callable[[int], object]) -> dict[str, Any]:
    """For whole turns, from an element or from one for each particle. Gives each particle's end, in their first order.

    `advance` hears of the turns as they pass.
    """
    first_energy, first_delta = by_id(particles, "energy", "delta")
    done = 0
    step = 1
    if np.ndim(place):
        track_stretches(ring, particles, place, np.full(len(place), len(ring.element_names)))
        wake(particles)
    elif place:
        particles.at_element[:] = particles.start_tracking_at_element = place
    while done < turns and (private.read(particles, "state") > 0).any():
        start = time.perf_counter()
        step = min(step, turns - done)
        ring.track(particles, num_turns=step)
        done += step
        advance(step)
        step = int(np.clip(step * CALL_SECONDS / max(time.perf_counter() - start, 1e-6), 1, 8 * step))
    if not np.ndim(place) and place and done == turns:
        # The first turn was short of these elements.
        ring.track(particles, num_elements=place)
    advance(turns - done)

    ends = dict(zip(RECORDED, by_id(particles, *RECORDED), strict=True))
    refuse_faults(ends["state"])
    return {
        **{name: ends[name] for name in ("state", "x", "y", "px", "py", "zeta")},
        "delta": first_delta,
        "last_delta": ends["delta"],
        "place": ends["at_turn"] * len(ring.element_names) + ends["at_element"],
        "is_lost": (ends["state"] <= 0) | ~np.isfinite(ends["x"] + ends["y"]),
        "s": ends["s"],
        "index": ends["at_element"] % len(ring.element_names),
        "turn": np.minimum(ends["at_turn"] - (ends["at_element"] < place), turns - 1),
        "energy_ev": _plausible(ring, first_energy, ends["energy"], ends["at_turn"]),
    }
