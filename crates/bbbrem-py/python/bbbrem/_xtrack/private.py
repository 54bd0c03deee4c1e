"""All that we use of xtrack and Xcoll without their promise to keep it. A new release of either can break only this."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The extra `xtrack` in pyproject.toml asks for the same.
LEAST_XSUITE = "0.52"


def check_version(line: Any) -> None:
    """By what an older one lacks, since xtrack may have been installed without the package xsuite."""
    if not all(hasattr(line, name) for name in ("mode", "get_R_matrix", "_element_dict")):
        import xtrack

        raise ImportError(
            f"xtrack {xtrack.__version__} is too old for bbbrem, which needs that of xsuite {LEAST_XSUITE} or later; "
            "pip install --upgrade xsuite"
        )


def context_of(line: Any) -> Any:
    """None if it has no tracker yet."""
    return None if line.tracker is None else line._context


def all_elements(line: Any) -> dict[str, Any]:
    """Also those that only its slices stand for."""
    return dict(line._element_dict)


def elements_by_name(line: Any) -> Any:
    """The same, without a copy."""
    return line._element_dict


def options_of(line: Any) -> dict[str, Any]:
    """Such as its models of radiation, and the defaults of its twiss."""
    return dict(line._extra_config)


def memory_of(element: Any) -> bytes | None:
    """All that xtrack's kernel reads of it, but for the element that it stands for. None if it is tracked with more."""
    parent = getattr(element, "parent_name", None)
    own = getattr(element, "_xobject", None)
    if own is None:
        return str(parent).encode() if type(element).__name__ == "Replica" else None
    if getattr(element, "iscollective", False) or own._has_refs and parent is None:
        return None
    return bytes(own._buffer.to_bytearray(own._offset, own._size)) + str(parent).encode()


def has_thick_slices(element: Any) -> bool:
    return getattr(parent_of(element), "_thick_slice_class", None) is not None


def parent_of(element: Any) -> Any:
    """What a slice is cut from, or else the element itself."""
    return element if getattr(element, "_parent", None) is None else element._parent


def frames_of(survey: Any) -> Any:
    """The directions of x, y and s at each element, as columns. Their name has changed."""
    return survey["E_matrix" if "E_matrix" in survey._col_names else "W"]


def share_kernel(source: Any, copy: Any) -> None:
    copy.tracker._track_kernel = source.tracker.track_kernel


def set_twiss_default(line: Any, defaults: dict[str, Any]) -> None:
    """A line shares that dictionary with its copies, so it is replaced and not changed."""
    line._extra_config["twiss_default"] = defaults


def radiation_models(line: Any) -> tuple[str | None, str | None, str | None]:
    """For synchrotron radiation, for beamstrahlung and for Bhabha scattering."""
    return line._radiation_model, line._beamstrahlung_model, line._bhabha_model


def seed_if_random(line: Any, particles: Any, seeds: NDArray[np.uint32]) -> None:
    if line._needs_rng:
        particles._init_random_number_generator(seeds)


def read(particles: Any, name: str) -> NDArray[Any]:
    """A copy of a coordinate, from whichever device it is on."""
    values = getattr(particles, name)
    return np.array(values if isinstance(values, np.ndarray) else particles._context.nparray_from_context_array(values))


def write(particles: Any, name: str, values: NDArray[Any]) -> None:
    getattr(particles, name)[:] = particles._context.nparray_to_context_array(values)


def line_of(collimator: Any) -> Any:
    """That in which Xcoll has installed it, if any."""
    return getattr(collimator, "__dict__", {}).get("_line")


def set_line_of(collimator: Any, line: Any) -> None:
    vars(collimator)["_line"] = line
