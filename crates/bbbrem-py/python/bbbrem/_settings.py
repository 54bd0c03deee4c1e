"""Keyword arguments as the text that the library reads and checks."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias, cast

import numpy as np

from . import _core

Quantity: TypeAlias = float | str
Path: TypeAlias = str | os.PathLike[str]
Machine: TypeAlias = Path | Mapping[str, Any]
Overrides: TypeAlias = Mapping[str, Any]
Summary: TypeAlias = dict[str, Any]
Request: TypeAlias = tuple[list[tuple[str, str]], str | None]

HEADER = "gas.profile_header"


def several(name: str, texts: str | Iterable[str] | None) -> list[str]:
    """A lone string counts as one, not as its letters."""
    if texts is None or isinstance(texts, str):
        return [] if texts is None else [texts]
    if not isinstance(texts, Iterable) or isinstance(texts, bytes):
        raise TypeError(f"`{name}` must be a text or a list of texts, not {texts!r}")
    return [str(text) for text in texts]


def choice(name: str, given: str | Iterable[str] | None) -> list[str] | None:
    """None stands for the usual ones, unlike an empty list."""
    return None if given is None else several(name, given)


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


def _is_file(profile: Any) -> bool:
    return isinstance(profile, str | bytes | os.PathLike) and "\n" not in os.fsdecode(profile)


def _profile_text(profile: Any, has_header: bool) -> str:
    """From a file, or from columns, as a dictionary or a DataFrame has them. A header is for those in their order."""
    if not hasattr(profile, "items"):
        return _core.profile_text(path("gas.profile", profile)) if _is_file(profile) else str(profile)
    if has_header:
        rows = zip(*(np.asarray(values).tolist() for _, values in profile.items()), strict=True)
        return "".join(";".join(str(cell).replace(";", " ") for cell in row) + "\n" for row in rows)
    columns = []
    for header, values in profile.items():
        try:
            columns.append((str(header), np.asarray(values, np.float64).reshape(len(values))))
        except (TypeError, ValueError) as error:
            raise ValueError(f"gas.profile: {header} must be one row of bare numbers ({error})") from error
    return _core.profile_text_of(columns)


def _keys(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each with its section before it, as --set names it."""
    for name, given in table.items():
        is_section = isinstance(given, Mapping) and "." not in str(name)
        yield from ((f"{name}.{key}", value) for key, value in given.items()) if is_section else [(str(name), given)]


def _is_given(value: Any) -> bool:
    return not (value is None or isinstance(value, str) and value.lower() == "none")


def _stated(table: Mapping[str, Any], wanted: str) -> Any:
    """The value of a key, or None."""
    return next((value for key, value in _keys(table) if key.strip().lower() == wanted and _is_given(value)), None)


def _text(key: str, value: Any, has_header: bool) -> str:
    """As the library reads it, which takes numpy's numbers too."""
    if key.strip().lower() == "gas.profile" and _is_given(value):
        return _profile_text(value, has_header)
    if key.strip().lower() == "gas.composition" and isinstance(value, Mapping):
        return ", ".join(f"{formula}:{share}" for formula, share in value.items())
    return str(value)


def _as_text(table: Mapping[str, Any], has_header: bool, section: str = "") -> dict[str, Any]:
    return {
        str(key): _as_text(value, has_header, f"{key}.")
        if isinstance(value, Mapping) and "." not in f"{section}{key}"
        else _text(f"{section}{key}", value, has_header)
        for key, value in table.items()
        if value is not None
    }


def _machine_text(machine: Machine, header: str | None) -> str:
    """A `header` is for its profile."""
    if not isinstance(machine, Mapping):
        return _core.machine_text(path("machine", machine), header)
    keys = _as_text(machine, bool(header or _stated(machine, HEADER)))
    if header:
        keys["gas"] = keys.get("gas", {}) | {"profile_header": header}
    return _core.machine_text_of(json.dumps(keys))


def machine_files(machine: Machine | None, overrides: Overrides | None = None) -> list[Path]:
    """The files that it is read from."""
    is_named = machine is not None and not isinstance(machine, Mapping)
    files = _core.files_of("machine", path("machine", cast(Path, machine))) if is_named else []
    keys = (key for table in (machine, overrides) if isinstance(table, Mapping) for key in _keys(table))
    files += [path(key, value) for key, value in keys if key.strip().lower() == "gas.profile" and _is_file(value)]
    return [os.path.abspath(file) for file in files]


def _changes(overrides: Overrides, has_machine: bool) -> tuple[list[str], str | None]:
    """As --set takes them, and apart from them any header for the machine's own profile.

    The keys of a beam or of the gas may also be in a dictionary of their own.
    """
    if not isinstance(overrides, Mapping):
        raise TypeError(f"`overrides` must be a dictionary, such as {{'sigma_y': '50 nm'}}, not {overrides!r}")
    header = _stated(overrides, HEADER)
    keys = list(_keys(overrides))
    if header is not None and has_machine and _stated(overrides, "gas.profile") is None:
        return [f"{key}={_text(key, value, False)}" for key, value in keys if key.strip().lower() != HEADER], str(
            header
        )
    return [f"{key}={_text(key, value, header is not None)}" for key, value in keys], None


def request(machine: Machine | None = None, overrides: Overrides | None = None, **settings: object) -> Request:
    """None leaves the default. `cut` and `hist` are lists, which repeat their setting."""
    changes, header = _changes({} if overrides is None else overrides, machine is not None)
    pairs = [("set", change) for change in changes]
    for name, value in settings.items():
        repeats = value if isinstance(value, list) and name in ("cut", "hist") else [value]
        pairs += [(name, str(repeat)) for repeat in repeats if repeat is not None]
    return pairs, None if machine is None else _machine_text(machine, header)
