"""Tracking in short calls, between which Ctrl-C is heard and progress is shown."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

CALL_SECONDS = 0.5
# Particles times elements, which one thread tracks in about that time if they are thick magnets.
PASSES_IN_A_CALL = 1_000_000
# With these states xtrack and Xcoll report a fault in their set-up, not a loss.
FAULTY_STATES = (*range(-50, -19), *range(-399, -389))
# A state that neither of them uses.
WAITING = -9999
RECORDED = ("state", "s", "at_element", "at_turn", "energy", "x", "y")


def block_size(ring: Any) -> int:
    """The particles to track at once. A GPU wants them all, and so does a collective element."""
    threads = getattr(ring._context, "omp_num_threads", None)
    if threads is None or ring.iscollective:
        return 2**31
    return max(PASSES_IN_A_CALL // len(ring.element_names), 100) * (8 if threads == "auto" else max(threads, 1))


def _read(particles: Any, name: str) -> NDArray[Any]:
    values = getattr(particles, name)
    return np.array(values if isinstance(values, np.ndarray) else particles._context.nparray_from_context_array(values))


def _launch(ring: Any, particles: Any, places: NDArray[np.intp]) -> None:
    """Tracks to the end of the line. Each particle joins the others at its own element."""
    starts, to_context = np.unique(places).tolist(), particles._context.nparray_to_context_array
    particles.at_element[:], particles.state[:] = to_context(places.astype(np.int64)), WAITING
    for start, stop in zip(starts, [*starts[1:], None], strict=True):
        state = _read(particles, "state")
        state[(state == WAITING) & (_read(particles, "at_element") == start)] = 1
        particles.state[:] = to_context(state)
        particles.reorganize()
        ring.track(particles, ele_start=start, ele_stop=stop)


def track(ring: Any, particles: Any, place: Any, turns: int, advance: Callable[[int], object]) -> dict[str, Any]:
    """For whole turns, from an element or from one for each particle. Gives each particle's end, in their first order.

    `advance` hears of the turns as they pass.
    """
    first_energy, done, step = _read(particles, "energy"), 0, 1
    if np.ndim(place):
        _launch(ring, particles, place)
    while done < turns and (_read(particles, "state") > 0).any():
        start, step = time.perf_counter(), min(step, turns - done)
        ring.track(particles, num_turns=step)
        done += step
        advance(step)
        step = int(np.clip(step * CALL_SECONDS / max(time.perf_counter() - start, 1e-6), 1, 8 * step))
    if not np.ndim(place) and place and done == turns:
        # The first turn was short of these elements.
        ring.track(particles, num_elements=place)
    advance(turns - done)

    order = np.argsort(_read(particles, "particle_id"))
    ends = {name: _read(particles, name)[order] for name in RECORDED}
    if faults := sorted(set(ends["state"].tolist()).intersection(FAULTY_STATES)):
        raise RuntimeError(f"xtrack gave up on particles with the state {faults[0]}; track the line alone to see why")
    return {
        "is_lost": (ends["state"] <= 0) | ~np.isfinite(ends["x"] + ends["y"]),
        "s": ends["s"],
        "index": ends["at_element"] % len(ring.element_names),
        "turn": np.minimum(ends["at_turn"] - (ends["at_element"] < place), turns - 1),
        "energy_ev": np.where(np.isfinite(ends["energy"]), ends["energy"], first_energy),
    }
