"""Xcoll's collimators, which stop particles only while their scattering is on, and spoil the optics then."""

import contextlib
import sys
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from . import private

# Held while a user's elements are unlinked from their line.
_UNLINKED = threading.RLock()
# In m. Xcoll's open jaws stand at 3 m.
WIDEST_JAW = 1.0


def _is_a(element: Any, *kinds: str) -> bool:
    """A line can have such an element only if Xcoll has been imported."""
    module = sys.modules.get("xcoll.beam_elements")
    return module is not None and isinstance(element, tuple(getattr(module, kind) for kind in kinds))


def is_block(element: Any) -> bool:
    """Whether it is a collimator, a crystal or a block of material."""
    return _is_a(element, "BaseBlock")


def stops_particles(element: Any) -> bool:
    if not is_block(element) or not element.active or _is_a(element, "TransparentCollimator", "TransparentCrystal"):
        return False
    jaws = [getattr(element, name) for name in ("jaw_LU", "jaw_RU", "jaw_U") if hasattr(element, name)]
    return not jaws or any(jaw is not None and abs(jaw) < WIDEST_JAW for jaw in jaws)


def scatters_as_protons(element: Any) -> bool:
    return stops_particles(element) and _is_a(element, "EverestBlock", "EverestCollimator", "EverestCrystal")


@contextlib.contextmanager
def unlinked(line: Any) -> Iterator[None]:
    """An installed collimator refers to its line, so a copy of that line would copy itself without end."""
    with _UNLINKED:
        elements = private.all_elements(line).values()
        linked = [(element, private.line_of(element)) for element in elements if private.line_of(element) is not None]
        try:
            for element, _ in linked:
                private.set_line_of(element, None)
            yield
        finally:
            for element, own_line in linked:
                private.set_line_of(element, own_line)


def switch_off(elements: Mapping[str, Any]) -> None:
    for element in filter(is_block, elements.values()):
        element.disable_scattering()


def switch_on(elements: Mapping[str, Any]) -> None:
    for name, element in elements.items():
        if not is_block(element) or not element.active:
            continue
        if getattr(element, "iscollective", False):
            raise ValueError(
                f"`line`: the collimator {name!r} is a {type(element).__name__}, whose showers a study cannot follow. "
                "Make it an xcoll.BlackAbsorber, or track the particles of Events.to_xtrack yourself"
            )
        try:
            element.enable_scattering()
        except ValueError as error:
            raise ValueError(
                f"`line`: the collimator {name!r} has no place for its jaws ({error}) Give it a jaw in m, or call "
                "line.xcoll.collimators.assign_optics first"
            ) from error
