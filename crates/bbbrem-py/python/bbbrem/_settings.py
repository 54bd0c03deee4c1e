"""Keyword arguments as the text that the library reads and checks."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from . import _core

Quantity: TypeAlias = float | str
Path: TypeAlias = str | os.PathLike[str]
Machine: TypeAlias = Path | Mapping[str, Any]
Overrides: TypeAlias = Mapping[str, Any]
Summary: TypeAlias = dict[str, Any]
Request: TypeAlias = tuple[list[tuple[str, str]], str | None]


def several(name: str, texts: str | Iterable[str] | None) -> list[str]:
    """A lone string counts as one, not as its letters."""
    if texts is None or isinstance(texts, str):
        return [] if texts is None else [texts]
    if not isinstance(texts, Iterable) or isinstance(texts, bytes):
        raise TypeError(f"`{name}` must be a text or a list of texts, not {texts!r}")
    return [str(text) for text in texts]


def chosen_columns(columns: str | Iterable[str] | None) -> list[str] | None:
    """None stands for the usual ones, unlike an empty list."""
    return None if columns is None else several("columns", columns)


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


def _as_text(table: Mapping[str, Any], depth: int = 1) -> dict[str, Any]:
    """Each value as the library reads it, which takes numpy's numbers too."""
    return {
        str(key): _as_text(value, depth - 1) if isinstance(value, Mapping) and depth else str(value)
        for key, value in table.items()
        if value is not None
    }


def _machine_text(machine: Machine) -> str:
    if isinstance(machine, Mapping):
        return _core.machine_text_of(json.dumps(_as_text(machine)))
    return _core.machine_text(path("machine", machine))


def machine_files(machine: Machine | None) -> list[Path]:
    """The file that it is read from, if any."""
    if machine is None or isinstance(machine, Mapping) or _core.is_preset(path("machine", machine)):
        return []
    return [os.path.abspath(path("machine", machine))]


def _changes(overrides: Overrides) -> list[str]:
    """As --set takes them. A beam's keys may also be in a dictionary of their own."""
    if not isinstance(overrides, Mapping):
        raise TypeError(f"`overrides` must be a dictionary, such as {{'sigma_y': '50 nm'}}, not {overrides!r}")
    changes = []
    for name, given in overrides.items():
        if isinstance(given, Mapping):
            changes += [f"{name}.{key}={value}" for key, value in given.items()]
        else:
            changes.append(f"{name}={given}")
    return changes


def request(machine: Machine | None = None, overrides: Overrides | None = None, **settings: object) -> Request:
    """None leaves the default. `cut` and `hist` are lists, which repeat their setting."""
    pairs = [] if overrides is None else [("set", change) for change in _changes(overrides)]
    for name, value in settings.items():
        repeats = value if isinstance(value, list) and name in ("cut", "hist") else [value]
        pairs += [(name, str(repeat)) for repeat in repeats if repeat is not None]
    return pairs, None if machine is None else _machine_text(machine)
