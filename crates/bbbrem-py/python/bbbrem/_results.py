"""Cross sections and summaries."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from . import _core
from ._binned import Histogram, Map, histograms, maps
from ._display import table, with_error
from ._notes import Note, warn_of
from ._settings import Path, Summary, one_or_more, path


def read_summary(text: str) -> Summary:
    """A result from the library's JSON, with its notes raised as warnings."""
    summary: Summary = json.loads(text)
    warn_of(summary["notes"])
    return summary


def rows_of(summary: Summary) -> list[tuple[str, str]]:
    """What a table says of a run, beside its cross section."""
    settings = summary.get("settings", {})
    rate = summary.get("event_rate_per_s")
    gas = settings["machine"]["gas"] if settings.get("target") == "gas" else None
    rows = {
        "event rate": rate and f"{rate:.4g} /s {'in its stretch of pipe' if gas else 'at each interaction point'}",
        settings.get("measure", "").replace("-", " "): "power_w" in summary
        and with_error(summary["power_w"], summary["power_error_w"], "W"),
        "gas": gas and ", ".join(gas.get("composition", ["as in its profile"])),
        "beams": settings.get("machine", {}).get("name") or "sqrt_s" in settings and f"√s = {settings['sqrt_s']} GeV",
        "process": settings.get("process"),
        "kappa": settings.get("kappa"),
        "cut-off": not gas and settings.get("cutoff"),
        "cuts": "; ".join(settings.get("cuts", [])),
        "histograms": "; ".join(summary.get("histograms", [])),
        "maps": "; ".join(summary.get("maps", [])),
    }
    return [(label, str(text)) for label, text in rows.items() if text]


@dataclass(frozen=True)
class CrossSection:
    """A cross section with one standard deviation, in mb.

    From `Generator.cross_section`, it has the summary that `bbbrem xsec --json` prints.
    """

    value_mb: float
    error_mb: float
    summary: Summary = field(default_factory=dict, repr=False, compare=False)

    @property
    def rate_per_s(self) -> float | None:
        """The events a second, if the machine has a luminosity."""
        return self.summary.get("event_rate_per_s")

    @property
    def rate_error_per_s(self) -> float | None:
        """One standard deviation of that."""
        return self.rate_per_s and self.rate_per_s * self.error_mb / self.value_mb

    @property
    def power_w(self) -> float | None:
        """The total under the cuts, if the generator measures a power."""
        return self.summary.get("power_w")

    @property
    def power_error_w(self) -> float | None:
        """One standard deviation of that."""
        return self.summary.get("power_error_w")

    @property
    def histograms(self) -> dict[str, Histogram]:
        """The histograms that the generator was asked for, by the name of their observable."""
        return histograms(self.summary)

    @property
    def maps(self) -> dict[str, Map]:
        """The maps that the generator was asked for, by their two expressions with a comma between."""
        return maps(self.summary)

    @property
    def notes(self) -> list[Note]:
        """Warnings that the result may mislead, each with its "code" and "message". As a rule there are none."""
        return list(self.summary.get("notes", []))

    def __repr__(self) -> str:
        names = ["value_mb", "error_mb"]
        if "measure" in self.summary.get("settings", {}):
            names += ["rate_per_s", "rate_error_per_s"] if self.power_w is None else ["power_w", "power_error_w"]
        return f"CrossSection({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def _repr_html_(self) -> str:
        rows = [("σ", with_error(self.value_mb, self.error_mb, "mb")), *rows_of(self.summary)]
        return table("Cross section", rows, self.notes)


def merge(summaries: Iterable[Summary | Path] | Summary | Path, *, measure: str | None = None) -> Summary:
    """Joins the summaries of jobs with different seeds, or of one generator's batches: dictionaries, or JSON files.

    The result is in the jobs' own `measure` by default. Any jobs that have a luminosity can be joined as a "rate".
    """
    jobs = one_or_more(summaries)
    if any(hasattr(job, "summary") for job in jobs):
        raise TypeError("merge takes summaries; pass each result's .summary")
    if any(isinstance(job, dict) and "whole_size" in job and "sample" not in job for job in jobs):
        raise ValueError("a selection has no sums of its own to merge; add up each one's cross_section_mb")
    named: list[tuple[Path, str | None]] = [
        (f"summary {place}", json.dumps(summary)) if isinstance(summary, dict) else (path("summaries", summary), None)
        for place, summary in enumerate(jobs)
    ]
    return read_summary(_core.merge(named, measure))
