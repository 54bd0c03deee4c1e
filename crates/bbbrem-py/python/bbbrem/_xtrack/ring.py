"""A line made ready for a study. A scan over machines does that once, for as long as the line stays as it is."""

import hashlib
import threading
import weakref
from dataclasses import dataclass
from typing import Any

from . import line as lines
from . import private, xcoll
from .optics import CHECK_THE_RING, Optics, optics_of


@dataclass(frozen=True)
class Ring:
    # Our copy, with any collimators on. Studies may share it, so they track in it only with its `lock_of`.
    line: Any
    optics: Optics
    fingerprint: str


class _Rings(threading.local):
    """Each thread has its own, so that studies which threads have made for themselves never wait for each other."""

    def __init__(self) -> None:
        self.by_line = weakref.WeakKeyDictionary[Any, tuple[bytes, Ring]]()


_RINGS = _Rings()
_LOCKS = weakref.WeakKeyDictionary[Any, threading.Lock]()


def lock_of(line: Any) -> threading.Lock:
    return _LOCKS.setdefault(line, threading.Lock())


def _state(line: Any) -> bytes | None:
    """A digest of all that its tracking depends on. None if some of that is out of our sight."""
    if line.enable_time_dependent_vars or line.energy_program is not None:
        return None
    flags = line.tracker and vars(line.tracker.track_flags)
    settings = line.element_names, dict(line.config), private.options_of(line), flags, id(private.context_of(line))
    digest = hashlib.sha256(repr(settings).encode())
    for name, element in [*private.elements_by_name(line).items(), ("", line.particle_ref.copy())]:
        memory = private.memory_of(element)
        if memory is None:
            return None
        digest.update(f"{name} {type(element).__name__}".encode() + memory)
    return digest.digest()


def _prepared(line: Any) -> Ring:
    copy = lines.trackable_copy(line)
    optics = optics_of(copy, CHECK_THE_RING)
    if optics.instability:
        raise ValueError(f"`line` is unstable: {optics.instability}")
    xcoll.switch_on(lines.elements_of(copy))
    return Ring(copy, optics, lines.fingerprint(copy))


def ring_of(line: Any) -> Ring:
    state = _state(line)
    if state is None:
        return _prepared(line)
    if _RINGS.by_line.get(line, (None,))[0] != state:
        _RINGS.by_line[line] = state, _prepared(line)
    return _RINGS.by_line[line][1]
