"""What is asked of a user's xtrack.Line, which is never changed."""

import contextlib
import copy
import difflib
import hashlib
import io
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from . import private, xcoll
from .shapes import is_aperture

# Of a line's `twiss_default`, those that only help to find the optics. The others ask for something else than a ring's.
KEPT_DEFAULTS = ("co_", "continue_on_", "matrix_", "nemitt_", "radiation_method", "search_for_t_rev", "steps_")


def reference_of(line: Any) -> Any:
    if not hasattr(line, "build_tracker"):
        raise ValueError(f"`line` must be an xtrack.Line, not {type(line).__name__}; xtrack.load reads one from a file")
    private.check_version(line)
    if line.mode == "compose":
        raise ValueError("`line` is still in compose mode, so its elements have no places yet; call line.end_compose()")
    if line.particle_ref is None:
        raise ValueError(
            "`line` has no reference particle; set its particle_ref, as to xtrack.Particles('positron', energy0=45.6e9)"
        )
    return line.particle_ref


def unique_names(line: Any) -> list[str]:
    """As `line.get_table()` has them: an element that stands in several places is pipe::0, pipe::1 and so on."""
    counts = Counter(line.element_names)
    seen = defaultdict[str, Iterator[int]](itertools.count)
    return [f"{name}::{next(seen[name])}" if counts[name] > 1 else name for name in line.element_names]


def place_of(line: Any, at: str | int | None, keyword: str = "at") -> int:
    """The index of an element; by default that of the first. Errors name the `keyword`."""
    names = unique_names(line)
    if at is None or isinstance(at, int | np.integer) and 0 <= at < len(names):
        return int(at or 0)
    if not isinstance(at, str):
        raise ValueError(f"`{keyword}`: the line has no element {at!r}; give an element's name or index")
    if at in names:
        return names.index(at)
    if repeats := [name for name, own in zip(names, line.element_names, strict=True) if own == at]:
        raise ValueError(
            f"`{keyword}`: the line has more than one element {at!r}; give an index, or one of {repeats[:8]}"
        )
    by_lower_case = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(at.lower(), by_lower_case, 1, 0.6)
    remedy = f"did you mean {by_lower_case[nearest[0]]!r}?" if nearest else "line.get_table() lists the names"
    raise ValueError(f"`{keyword}`: the line has no element {at!r}; {remedy}")


def trackable_copy(line: Any) -> Any:
    """On the line's own context, with its settings and its compiled kernels. Any collimators are switched off."""
    context = private.context_of(line)
    try:
        with xcoll.unlinked(line):
            ring = line.copy(_context=context)
    except (AttributeError, NotImplementedError, RecursionError, TypeError) as error:
        raise ValueError(f"`line` cannot be copied ({error}); give each of its elements a copy method") from error
    xcoll.switch_off(private.all_elements(ring))
    kept = {name: value for name, value in line.twiss_default.items() if name.startswith(KEPT_DEFAULTS)}
    private.set_twiss_default(ring, kept)
    ring.build_tracker(_context=context, compile=False)
    if line.tracker is not None:
        ring.tracker.track_flags = copy.deepcopy(line.tracker.track_flags)
        private.share_kernel(line, ring)
    return ring


def separator(number: int) -> str:
    return f"bbbrem separator {number}"


def excerpt(line: Any, places: Sequence[int], is_separated: bool = True) -> Any:
    """A line of copies of the elements at these places, by default each between two markers."""
    import xtrack

    known = private.elements_by_name(line)
    names = [line.element_names[place] for place in places]
    elements = {}
    for name in names:
        # A slice or a replica needs what it stands for.
        while name is not None and name not in elements:
            elements[name] = known[name].copy()
            name = getattr(known[name], "parent_name", None)
    if is_separated:
        markers = [separator(number) for number in range(len(names) + 1)]
        elements |= {name: xtrack.Marker() for name in markers}
        names = [markers[0], *itertools.chain.from_iterable(zip(names, markers[1:], strict=True))]
    part = xtrack.Line(elements=elements, element_names=names, particle_ref=line.particle_ref.copy())
    part.config.update(line.config)
    return part


def can_be_cut(line: Any, place: int) -> bool:
    element = line.get(line.element_names[place])
    element = element.resolve(line) if hasattr(element, "resolve") else element
    return private.has_thick_slices(element)


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """xtrack shows its progress in slicing."""
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        yield


def _kinds(ring: Any) -> list[Any]:
    """Its elements, with what a slice or a replica stands for in its place."""
    elements = (
        element.resolve(ring) if hasattr(element, "resolve") else element
        for element in map(ring.get, ring.element_names)
    )
    return [private.parent_of(element) for element in elements]


def elements_of(ring: Any) -> dict[str, Any]:
    """By their unique names."""
    return dict(zip(unique_names(ring), _kinds(ring), strict=True))


def cavities_of(ring: Any) -> dict[str, Any]:
    import xtrack

    return {name: own for name, own in elements_of(ring).items() if isinstance(own, xtrack.Cavity) and own.voltage}


def is_map(element: Any) -> bool:
    """Whether it stands for a stretch of lattice whose inside is not known."""
    return type(element).__name__.endswith("Map")


def has_apertures(ring: Any) -> bool:
    """Whether anything stops a particle for its place across the beam: an aperture, or one of Xcoll's collimators."""
    heeds_limits = not ring.tracker.track_flags.XS_FLAG_IGNORE_LOCAL_APERTURE
    return any(heeds_limits and is_aperture(own) or xcoll.stops_particles(own) for own in _kinds(ring))


def _rounded(value: Any) -> Any:
    if isinstance(value, Mapping):
        return sorted((str(key), _rounded(item)) for key, item in value.items())
    if isinstance(value, list | tuple | np.ndarray) and np.ndim(value):
        return [_rounded(item) for item in value]
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def fingerprint(ring: Any) -> str:
    """Tells the lines of two studies apart, by their elements' names and settings to seven digits."""
    digest = hashlib.sha256(str(ring.config.get("XTRACK_GLOBAL_XY_LIMIT")).encode())
    known = set()
    for name, element in zip(ring.element_names, _kinds(ring), strict=True):
        is_new = id(element) not in known and hasattr(element, "to_dict")
        known.add(id(element))
        digest.update(repr([name, type(element).__name__, is_new and _rounded(element.to_dict())]).encode())
    return digest.hexdigest()[:16]
