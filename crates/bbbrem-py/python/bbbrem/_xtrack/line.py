"""What is asked of a user's xtrack.Line, which is never changed."""

import copy
import difflib
import hashlib
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from . import xcoll

# Each is one number, or one for each particle.
Orbit = dict[str, Any]
ORBIT = ("s", "x", "px", "y", "py", "zeta", "delta")

# From these factors a turn on, an offset grows by more than the error of the one-turn matrix.
TRANSVERSE_GROWTH, LONGITUDINAL_GROWTH = 1.01, 1.0001
CHECK_THE_RING = "Check that it is a stable ring, with `line.twiss()`, and that its cavities have the right phase"


def reference_of(line: Any) -> Any:
    if not hasattr(line, "build_tracker"):
        raise ValueError(f"`line` must be an xtrack.Line, not {type(line).__name__}; xtrack.load reads one from a file")
    if line.mode == "compose":
        raise ValueError("`line` is still in compose mode, so its elements have no places yet; call line.end_compose()")
    if line.particle_ref is None:
        raise ValueError(
            "`line` has no reference particle; set its particle_ref, as to xtrack.Particles('positron', energy0=45.6e9)"
        )
    return line.particle_ref


def unique_names(line: Any) -> list[str]:
    """As `line.get_table()` has them: an element that stands in several places is pipe::0, pipe::1 and so on."""
    counts, seen = Counter(line.element_names), defaultdict[str, Iterator[int]](itertools.count)
    return [f"{name}::{next(seen[name])}" if counts[name] > 1 else name for name in line.element_names]


def place_of(line: Any, at: str | int | None) -> int:
    """The index of an element; by default that of the first."""
    names = unique_names(line)
    if at is None or isinstance(at, int | np.integer) and 0 <= at < len(names):
        return int(at or 0)
    if not isinstance(at, str):
        raise ValueError(f"`at`: the line has no element {at!r}; give an element's name or index")
    if at in names:
        return names.index(at)
    if repeats := [name for name, own in zip(names, line.element_names, strict=True) if own == at]:
        raise ValueError(f"`at`: the line has more than one element {at!r}; give an index, or one of {repeats[:8]}")
    by_lower_case = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(at.lower(), by_lower_case, 1, 0.6)
    remedy = f"did you mean {by_lower_case[nearest[0]]!r}?" if nearest else "line.get_table() lists the names"
    raise ValueError(f"`at`: the line has no element {at!r}; {remedy}")


def trackable_copy(line: Any) -> Any:
    """On the line's own context, with its settings and its compiled kernels. Any collimators are switched off."""
    context = None if line.tracker is None else line._context
    try:
        with xcoll.unlinked(line):
            ring = line.copy(_context=context)
    except (AttributeError, NotImplementedError, RecursionError, TypeError) as error:
        raise ValueError(f"`line` cannot be copied ({error}); give each of its elements a copy method") from error
    xcoll.switch_off(ring._element_dict)
    ring.build_tracker(_context=context, compile=False)
    if line.tracker is not None:
        ring.tracker.track_flags = copy.deepcopy(line.tracker.track_flags)
        ring.tracker._track_kernel = line.tracker.track_kernel
    return ring


def _kinds(ring: Any) -> list[Any]:
    """Its elements, with what a slice or a replica stands for in its place."""
    elements = (
        element.resolve(ring) if hasattr(element, "resolve") else element
        for element in map(ring.get, ring.element_names)
    )
    return [element if getattr(element, "_parent", None) is None else element._parent for element in elements]


def elements_of(ring: Any) -> dict[str, Any]:
    """By their unique names."""
    return dict(zip(unique_names(ring), _kinds(ring), strict=True))


def _cavities(ring: Any) -> dict[str, Any]:
    import xtrack

    return {name: own for name, own in elements_of(ring).items() if isinstance(own, xtrack.Cavity) and own.voltage}


def _instability(ring: Any, particle_on_orbit: Any) -> str | None:
    """Why particles do not stay near the closed orbit, if they do not."""
    one_turn = ring.get_R_matrix(particle_on_orbit)["R_matrix"]
    growth = np.abs(np.linalg.eigvals(one_turn[:4, :4])).max() if np.isfinite(one_turn).all() else np.inf
    if growth > TRANSVERSE_GROWTH:
        return f"an offset from its orbit grows {growth:.3g}-fold in a turn. {CHECK_THE_RING}"
    # Without RF the energy does not depend on the time of arrival.
    if one_turn[5, 4] == 0 or (growth := np.linalg.eigvals(one_turn).real.max()) < LONGITUDINAL_GROWTH:
        return None
    phases = [f"{name!r} has phase={own.phase:.4g} and lag={own.lag:.4g}" for name, own in _cavities(ring).items()]
    return (
        f"its cavity's phase is the unstable one, so an offset in energy grows {growth:.4g}-fold in a turn"
        f"{''.join(f'; {phase}' for phase in phases[:3])}. Above transition the stable phase is near math.pi, or a lag "
        "of 180, while xtrack's default is 0"
    )


def twiss_of(ring: Any, remedy: str, **options: Any) -> tuple[Any, str | None]:
    """Of a `trackable_copy`; and if the ring is unstable, the reason."""
    if "quantum" in f"{ring._radiation_model} {ring._beamstrahlung_model} {ring._bhabha_model}":
        mean = ring._radiation_model and "mean", ring._beamstrahlung_model and "mean"
        ring = trackable_copy(ring)
        ring.configure_radiation(*mean)
    try:
        twiss = ring.twiss(method="6d" if _cavities(ring) else "4d", reverse=False, **options)
    except Exception as error:
        raise ValueError(f"`line` has no closed orbit that Xsuite can find ({error}). {remedy}") from error
    return twiss, _instability(ring, twiss.particle_on_co)


def closed_orbits(ring: Any, places: Iterable[int], remedy: str) -> tuple[list[Orbit], str | None]:
    """At the start of those elements of a `trackable_copy`; and if the ring is unstable, the reason."""
    twiss, instability = twiss_of(ring, remedy, only_orbit=True)
    return [{name: float(twiss[name][at]) for name in ORBIT} for at in places], instability


def has_apertures(ring: Any) -> bool:
    """Whether anything stops a particle for its place across the beam: an aperture, or one of Xcoll's collimators."""
    import xtrack

    limits = xtrack.LimitEllipse, xtrack.LimitPolygon, xtrack.LimitRacetrack, xtrack.LimitRect, xtrack.LimitRectEllipse
    heeds_limits = not ring.tracker.track_flags.XS_FLAG_IGNORE_LOCAL_APERTURE
    return any(heeds_limits and isinstance(own, limits) or xcoll.stops_particles(own) for own in _kinds(ring))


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
