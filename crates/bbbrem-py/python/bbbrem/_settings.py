"""Keyword arguments as the text that the library reads and checks."""

import json
import os
from collections.abc import Iterable
from typing import Any, Generic, TypeAlias, TypeVar

from . import _core

Quantity: TypeAlias = float | str
Path: TypeAlias = str | os.PathLike[str]
Summary: TypeAlias = dict[str, Any]
Request: TypeAlias = tuple[list[tuple[str, str]], str | None]


def several(texts: str | Iterable[str]) -> list[str]:
    """A lone string counts as one, not as its letters."""
    return [texts] if isinstance(texts, str) else [str(text) for text in texts]


def event_count(events: float) -> int:
    return _core.event_count(str(events))


def request(machine: Path | None = None, **settings: object) -> Request:
    """None leaves the default. `cut` and `hist` are lists, which repeat their setting."""
    pairs = []
    for name, value in settings.items():
        repeats = value if isinstance(value, list) and name in ("cut", "hist") else [value]
        pairs += [(name, str(repeat)) for repeat in repeats if repeat is not None]
    return pairs, None if machine is None else _core.machine_text(machine)


Native = TypeVar("Native", _core.Generator, _core.Scatterer)


class Engine(Generic[Native]):
    """An engine with a random stream. A pickled copy goes on from the same place in it."""

    _native_type: type[Native]

    def __setstate__(self, state: Request) -> None:
        self._request = state
        self._native: Native = self._native_type(state)

    def __getstate__(self) -> Request:
        pairs, machine = self._request
        place = {"seed": str(self.seed), "first_candidate": str(self._native.next_candidate())}
        return [pair for pair in pairs if pair[0] not in place] + list(place.items()), machine

    @property
    def settings(self) -> dict[str, Any]:
        """The settings as a summary has them, with the defaults filled in."""
        settings: dict[str, Any] = json.loads(self._native.settings())
        return settings

    @property
    def seed(self) -> int:
        """The seed, also if it was drawn."""
        return int(self.settings["seed"])

    def __repr__(self) -> str:
        shown = {name: value for name, value in self.settings.items() if value != []}
        if "machine" in shown:
            shown["machine"] = shown["machine"].get("name", "unnamed")
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in shown.items())})"
