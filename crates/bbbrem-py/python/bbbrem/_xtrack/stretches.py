"""Tracking each particle over a stretch of its own. Places count on from turn to turn."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import private

# Particles times elements, which one thread tracks in half a second if they are thick magnets.
PASSES_IN_A_CALL = 1_000_000
# A state that neither xtrack nor Xcoll uses.
WAITING = -9999
# With these states they report a fault in their set-up, not a loss.
FAULTY_STATES = (*range(-50, -19), *range(-399, -389))


def by_id(particles: Any, *names: str) -> list[NDArray[Any]]:
    """These coordinates, in the order in which the particles were made."""
    order = np.argsort(private.read(particles, "particle_id"))
    return [private.read(particles, name)[order] for name in names]


def refuse_faults(states: NDArray[Any]) -> None:
    if faults := sorted(set(np.unique(states).tolist()).intersection(FAULTY_STATES)):
        raise RuntimeError(f"xtrack gave up on particles with the state {faults[0]}; track the line alone to see why")


def wake(particles: Any) -> None:
    state = private.read(particles, "state")
    private.write(particles, "state", np.where(state == WAITING, 1, state))
    particles.reorganize()


@contextlib.contextmanager
def without_global_limit(line: Any) -> Iterator[None]:
    flags = line.tracker.track_flags
    was_ignored = flags.XS_FLAG_IGNORE_GLOBAL_APERTURE
    flags.XS_FLAG_IGNORE_GLOBAL_APERTURE = True
    try:
        yield
    finally:
        flags.XS_FLAG_IGNORE_GLOBAL_APERTURE = was_ignored


def track_stretches(line: Any, particles: Any, starts: NDArray[np.intp], stops: NDArray[np.intp]) -> None:
    """Both are by the particles' ids. All go forwards, or all backwards. Those that are not lost are left `WAITING`."""
    count = len(line.element_names)
    moves = starts != stops
    if not moves.any():
        return
    is_backwards = bool((stops < starts).any())
    own = set(np.r_[starts[moves], stops[moves]].tolist())
    # Further marks are at the line's ends, and keep each call short enough to hear Ctrl-C.
    first, last = min(own), max(own)
    others = range(-(-first // count) * count, last, count), range(first, last, PASSES_IN_A_CALL // len(starts) + 50)
    marks = sorted(own.union(*others), reverse=is_backwards)
    for mark, following in itertools.zip_longest(marks, marks[1:]):
        if mark in own:
            ids, state = private.read(particles, "particle_id"), private.read(particles, "state")
            state[(state > 0) & ((stops[ids] == mark) | (mark == marks[0]))] = WAITING
            joins = (state == WAITING) & (starts[ids] == mark) & moves[ids]
            if joins.any():
                for name, value in zip(("at_turn", "at_element"), divmod(mark, count), strict=True):
                    private.write(particles, name, np.where(joins, value, private.read(particles, name)))
            private.write(particles, "state", np.where(joins, 1, state))
            particles.reorganize()
        if following is not None and (private.read(particles, "state") > 0).any():
            start, stop = sorted([mark, following])
            ends = {"ele_start": start % count, "ele_stop": stop % count or None}
            line.track(particles, **ends, **({"backtrack": "force"} if is_backwards else {}))
