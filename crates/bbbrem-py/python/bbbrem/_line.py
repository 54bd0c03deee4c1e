"""What is asked of a user's xtrack.Line, which is never changed."""

import copy
import difflib
import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

Orbit = dict[str, float]


def reference_of(line: Any) -> Any:
    if not hasattr(line, "element_names"):
        raise ValueError(f"`line` must be an xtrack.Line, not {type(line).__name__}; xtrack.load reads one from a file")
    if line.particle_ref is None:
        raise ValueError(
            "`line` has no reference particle; set its particle_ref, as to xtrack.Particles('positron', energy0=45.6e9)"
        )
    return line.particle_ref


def place_of(line: Any, at: str | int | None) -> int:
    """The index of an element; by default that of the first."""
    names = list(line.element_names)
    if at is None or isinstance(at, int | np.integer) and 0 <= at < len(names):
        return int(at or 0)
    if names.count(at) > 1:
        places = [place for place, name in enumerate(names) if name == at]
        raise ValueError(f"`at`: the line has more than one element {at!r}; give an index, such as {places[:8]}")
    if at not in names:
        by_lower_case = {name.lower(): name for name in names}
        nearest = difflib.get_close_matches(str(at).lower(), by_lower_case, 1, 0.3) if isinstance(at, str) else []
        remedy = f"did you mean {by_lower_case[nearest[0]]!r}?" if nearest else "give an element's name or index"
        raise ValueError(f"`at`: the line has no element {at!r}; {remedy}")
    return names.index(at)


def trackable_copy(line: Any) -> Any:
    """On the line's own context, with its settings."""
    context = None if line.tracker is None else line._context
    try:
        ring = line.copy(_context=context)
    except (AttributeError, TypeError) as error:
        raise ValueError(f"`line` cannot be copied ({error}); give each of its elements a copy method") from error
    ring.build_tracker(_context=context)
    if line.tracker is not None:
        ring.tracker.track_flags = copy.deepcopy(line.tracker.track_flags)
    return ring


def _kinds(ring: Any) -> list[Any]:
    """Its elements, with what a slice or a replica stands for in its place."""
    elements = (
        element.resolve(ring) if hasattr(element, "resolve") else element
        for element in map(ring.get, ring.element_names)
    )
    return [element if getattr(element, "_parent", None) is None else element._parent for element in elements]


def closed_orbits(ring: Any, places: Iterable[int], remedy: str, stable: bool = False) -> list[Orbit]:
    """At the start of those elements of a `trackable_copy`. If it must be `stable`, that is checked too."""
    import xtrack

    if "quantum" in f"{ring._radiation_model} {ring._beamstrahlung_model} {ring._bhabha_model}":
        mean = ring._radiation_model and "mean", ring._beamstrahlung_model and "mean"
        ring = trackable_copy(ring)
        ring.configure_radiation(*mean)
    has_rf = any(isinstance(element, xtrack.Cavity) and element.voltage != 0 for element in _kinds(ring))
    try:
        twiss = ring.twiss(method="6d" if has_rf else "4d", only_orbit=True, reverse=False)
    except Exception as error:
        raise ValueError(f"`line` has no closed orbit that Xsuite can find ({error}). {remedy}") from error
    growth = (
        np.abs(np.linalg.eigvals(ring.get_R_matrix(twiss.particle_on_co)["R_matrix"][:4, :4])).max() if stable else 1
    )
    if not growth < 1.01:
        raise ValueError(f"`line` is unstable: an offset from its orbit grows {growth:.3g}-fold in a turn. {remedy}")
    return [{name: float(twiss[name][at]) for name in ("s", "x", "px", "y", "py", "zeta", "delta")} for at in places]


def has_apertures(ring: Any) -> bool:
    """Xcoll's collimators count too."""
    kinds = {type(element) for element in _kinds(ring)}
    return any("Limit" in kind.__name__ or kind.__module__.startswith("xcoll") for kind in kinds)


def _rounded(value: Any) -> Any:
    if isinstance(value, Mapping):
        return sorted((str(key), _rounded(item)) for key, item in value.items())
    if isinstance(value, list | tuple | np.ndarray) and np.ndim(value):
        return [_rounded(item) for item in value]
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def fingerprint(ring: Any) -> str:
    """Tells the lines of two studies apart, by their elements' names and settings to seven digits."""
    digest, known = hashlib.sha256(str(ring.config.get("XTRACK_GLOBAL_XY_LIMIT")).encode()), set()
    for name, element in zip(ring.element_names, _kinds(ring), strict=True):
        is_new = id(element) not in known and hasattr(element, "to_dict")
        known.add(id(element))
        digest.update(repr([name, type(element).__name__, is_new and _rounded(element.to_dict())]).encode())
    return digest.hexdigest()[:16]
