"""Keyword arguments as the text that the library reads and checks."""

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

from . import _core

Quantity: TypeAlias = float | str
Path: TypeAlias = str | os.PathLike[str]
Summary: TypeAlias = dict[str, Any]
Request: TypeAlias = tuple[list[tuple[str, str]], str | None]


def several(name: str, texts: str | Iterable[str] | None) -> list[str]:
    """A lone string counts as one, not as its letters."""
    if texts is None or isinstance(texts, str):
        return [] if texts is None else [texts]
    if not isinstance(texts, Iterable) or isinstance(texts, bytes):
        raise TypeError(f"`{name}` must be a text or a list of texts, not {texts!r}")
    return [str(text) for text in texts]


def path(name: str, given: Path) -> str:
    """With ~ as the home folder, as in a shell."""
    if not isinstance(given, str | bytes | os.PathLike):
        raise TypeError(f"`{name}` must be a text or a path, not {given!r}")
    return os.path.expanduser(os.fsdecode(given))


def one_or_more(given: Any) -> list[Any]:
    """A lone path or summary counts as one, not as its letters or keys."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes | dict) else [given]


def event_count(events: float) -> int:
    return _core.event_count(str(events))


def request(machine: Path | None = None, **settings: object) -> Request:
    """None leaves the default. `cut` and `hist` are lists, which repeat their setting."""
    pairs = []
    for name, value in settings.items():
        repeats = value if isinstance(value, list) and name in ("cut", "hist") else [value]
        pairs += [(name, str(repeat)) for repeat in repeats if repeat is not None]
    return pairs, None if machine is None else _core.machine_text(path("machine", machine))
