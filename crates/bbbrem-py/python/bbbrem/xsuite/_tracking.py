"""Tracking in short calls, between which Ctrl-C is heard and progress is shown."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._xtrack import line as lines
from .._xtrack import private

CALL_SECONDS = 0.5
# Particles times elements, which one thread tracks in about that time if they are thick magnets.
PASSES_IN_A_CALL = 1_000_000
# With these states xtrack and Xcoll report a fault in their set-up, not a loss.
FAULTY_STATES = (*range(-50, -19), *range(-399, -389))
# A state that neither of them uses.
WAITING = -9999
# Over the nominal one. No ring's RF holds a particle with more.
MOST_ENERGY = 1.1
RECORDED = ("state", "s", "at_element", "at_turn", "energy", "x", "y")


def block_size(ring: Any) -> int:
    """The particles to track at once. A GPU wants them all, and so does a collective element."""
    threads = getattr(private.context_of(ring), "omp_num_threads", None)
    if threads is None or ring.iscollective:
        return 2**31
    return max(PASSES_IN_A_CALL // len(ring.element_names), 100) * (8 if threads == "auto" else max(threads, 1))


def _launch(ring: Any, particles: Any, places: NDArray[np.intp]) -> None:
    """Tracks to the end of the line. Each particle joins the others at its own element."""
    starts = np.unique(places).tolist()
    private.write(particles, "at_element", places.astype(np.int64))
    particles.state[:] = WAITING
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        state = private.read(particles, "state")
        state[(state == WAITING) & (private.read(particles, "at_element") == start)] = 1
        private.write(particles, "state", state)
        particles.reorganize()
        ring.track(particles, ele_start=start, ele_stop=stop)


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
    first_energy = private.read(particles, "energy")
    done = 0
    step = 1
    if np.ndim(place):
        _launch(ring, particles, place)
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

    order = np.argsort(private.read(particles, "particle_id"))
    ends = {name: private.read(particles, name)[order] for name in RECORDED}
    if faults := sorted(set(ends["state"].tolist()).intersection(FAULTY_STATES)):
        raise RuntimeError(f"xtrack gave up on particles with the state {faults[0]}; track the line alone to see why")
    return {
        "is_lost": (ends["state"] <= 0) | ~np.isfinite(ends["x"] + ends["y"]),
        "s": ends["s"],
        "index": ends["at_element"] % len(ring.element_names),
        "turn": np.minimum(ends["at_turn"] - (ends["at_element"] < place), turns - 1),
        "energy_ev": _plausible(ring, first_energy, ends["energy"], ends["at_turn"]),
    }
