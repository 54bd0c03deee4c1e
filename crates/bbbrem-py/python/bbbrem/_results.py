"""Cross sections, histograms and summaries."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._notes import Note, warn_of
from ._settings import Path, Summary, one_or_more, path


def read_summary(text: str) -> Summary:
    """A result from the library's JSON, with its notes raised as warnings."""
    summary: Summary = json.loads(text)
    warn_of(summary["notes"])
    return summary


@dataclass(frozen=True, eq=False)
class Histogram:
    """The cross section in each bin, in mb. A bin holds its lower edge."""

    name: str
    unit: str
    log: bool
    edges: NDArray[np.float64] = field(repr=False)
    values_mb: NDArray[np.float64] = field(repr=False)
    errors_mb: NDArray[np.float64] = field(repr=False)
    underflow_mb: float
    overflow_mb: float
    underflow_error_mb: float = field(repr=False)
    overflow_error_mb: float = field(repr=False)

    def to_hist(self) -> Any:
        """The same as a `hist.Hist`, with variances, underflow and overflow."""
        import hist

        label = f"{self.name} [{self.unit}]" if self.unit else self.name
        axis = hist.axis.Variable(self.edges, name=self.name, label=label)
        result = hist.Hist(axis, storage=hist.storage.Weight(), label="cross section [mb]")
        values = np.r_[self.underflow_mb, self.values_mb, self.overflow_mb]
        errors = np.r_[self.underflow_error_mb, self.errors_mb, self.overflow_error_mb]
        result[...] = np.stack([values, errors**2], axis=-1)
        return result


def histograms(summary: Summary) -> dict[str, Histogram]:
    """The histograms of a summary, by the name of their observable."""

    def build(name: str, stored: dict[str, Any]) -> Histogram:
        arrays = {key: np.array(stored[key]) for key in ("edges", "values_mb", "errors_mb")}
        fields: dict[str, Any] = stored | arrays | {"name": name}
        return Histogram(**{key: fields[key] for key in Histogram.__dataclass_fields__})

    return {name: build(name, stored) for name, stored in summary.get("histograms", {}).items()}


@dataclass(frozen=True)
class CrossSection:
    """A cross section with one standard deviation, in mb.

    From `Generator.cross_section`, it has the summary that `bbbrem xsec --json` prints.
    """

    value_mb: float
    error_mb: float
    summary: Summary = field(default_factory=dict, repr=False, compare=False)

    @property
    def histograms(self) -> dict[str, Histogram]:
        """Those that the generator was asked for, by the name of their observable."""
        return histograms(self.summary)

    @property
    def notes(self) -> list[Note]:
        """Why it is not what it seems, each with its "code" and "message". As a rule there are none."""
        return list(self.summary.get("notes", []))


def merge(summaries: Iterable[Summary | Path] | Summary | Path) -> Summary:
    """Joins the summaries of jobs with different seeds, or of one generator's batches: dictionaries, or JSON files."""
    jobs = one_or_more(summaries)
    if any(hasattr(job, "summary") for job in jobs):
        raise TypeError("merge takes summaries; pass each result's .summary")
    if any(isinstance(job, dict) and "whole_size" in job and "sample" not in job for job in jobs):
        raise ValueError("a selection has no sums of its own to merge; add up each one's cross_section_mb")
    named: list[tuple[Path, str | None]] = [
        (f"summary {place}", json.dumps(summary)) if isinstance(summary, dict) else (path("summaries", summary), None)
        for place, summary in enumerate(jobs)
    ]
    return read_summary(_core.merge(named))
