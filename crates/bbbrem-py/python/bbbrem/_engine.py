"""What the generator and the scatterer share: a random stream, and its copies."""

import hashlib
import json
import operator
import os
from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from . import _core
from ._notes import ResultWarning, warn_caller
from ._settings import Path, Request

Native = TypeVar("Native", _core.Generator, _core.Scatterer)
Same = TypeVar("Same", bound="Engine[Any]")


def derived_seed(*parts: object) -> int:
    """Unlike seed + n, this gives neighbouring seeds no offspring in common. It is below 2^53."""
    return int.from_bytes(hashlib.sha256(" ".join(map(str, parts)).encode()).digest()[:8], "big") >> 11


class Engine(Generic[Native]):
    """An engine with a random stream. A pickled copy goes on from the same place in it."""

    _native_type: type[Native]

    def _start(self, request: Request, inputs: Iterable[Path] = ()) -> None:
        self._request = request
        self._native: Native = self._native_type(request)
        self._is_seeded = any(name == "seed" for name, _ in request[0])
        # None in a copy.
        self._process: int | None = os.getpid()
        self._spawned = 0
        self._inputs = list(inputs)

    def _at(self, seed: int, firsts: Iterable[tuple[str, object]]) -> Request:
        pairs, machine = self._request
        place = {"seed": str(seed)} | {name: str(first) for name, first in firsts}
        return [pair for pair in pairs if pair[0] not in place] + list(place.items()), machine

    def __getstate__(self) -> tuple[Any, ...]:
        kept = {name: getattr(self, name) for name in ("_is_seeded", "_spawned", "_inputs")}
        return *self._at(self.seed, self._native.place()), kept

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._start((state[0], state[1]))
        vars(self).update(*state[2:], _process=None)

    def _drawing(self) -> Native:
        """The native engine, for a call that uses the random stream."""
        if not self._is_seeded and self._process != os.getpid():
            message = (
                "this is a copy of a generator with no seed, so it gives the same events as every other copy. "
                "Give each process its own from spawn(n), or set seed= if that is meant"
            )
            warn_caller(ResultWarning("same_events", message))
        return self._native

    def _with_seed(self: Same, seed: int, **changes: str) -> Same:
        """One with the same settings but for the `changes`, at the start of another stream."""
        other = type(self).__new__(type(self))
        other._start(self._at(seed, [*((name, 0) for name, _ in self._native.place()), *changes.items()]), self._inputs)
        return other

    def spawn(self: Same, count: int) -> list[Same]:
        """Makes `count` independent copies with the same settings, for a pool of processes. Each call gives new ones.

        Their seeds follow from this one's, whose own stream is left alone.
        """
        if not hasattr(count, "__index__") or not 0 <= operator.index(count) <= 1_000_000:
            raise ValueError(f"`count` must be a whole number from 0 to 1000000, not {count!r}")
        self._drawing()
        seed = self.seed
        numbers = range(self._spawned, self._spawned + count)
        children = [self._with_seed(derived_seed(seed, "spawn", number)) for number in numbers]
        self._spawned += count
        return children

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
