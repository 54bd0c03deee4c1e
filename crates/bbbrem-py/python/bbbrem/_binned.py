"""Histograms and maps."""

import json
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._display import axes, table, titled
from ._figure import MEASURES, check_overlay, chosen, label_axis, per, words_of, write_below, write_notes
from ._notes import Note
from ._settings import Summary

# A logarithmic colour scale with more would leave no colours for the peak.
MOST_DECADES = 12
# A map of two lengths has equal scales, unless one side is this many times the other.
MOST_ASPECT = 10
# In characters. A longer title does not go into a derivative.
SHORT_TITLE = 20


def _wants_log(densities: NDArray[np.float64]) -> bool:
    """Whether a linear scale would hide the smaller bins."""
    filled = densities[densities > 0]
    return bool(filled.size and filled.max() > 30 * filled.min())


def _bins(edges: NDArray[np.float64], unit: str, log: bool) -> str:
    return f"{len(edges) - 1} {'logarithmic ' if log else ''}bins from {edges[0]:.7g} to {edges[-1]:.7g} {unit}"


def _contents(binned: "Histogram | Map", measure: str, *names: str) -> list[Any]:
    """Its fields of these names, in a measure that its run has or that follows from it."""
    end = MEASURES[measure][2]
    if getattr(binned, f"values_{end}") is not None:
        return [getattr(binned, f"{name}_{end}") for name in names]
    if not binned._settings:
        raise ValueError("`measure`: this result has no settings to take a luminosity from; read it from its summary")
    rate = _core.rate_of_a_millibarn(json.dumps(binned._settings))
    return [rate * getattr(binned, f"{name}_mb") for name in names]


def _optional() -> Any:
    return field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Histogram:
    """What is in each bin. A bin holds its lower edge. `notes` are those of its run.

    The cross sections are in mb. The rates, in the fields that end in `_per_s`, are None unless the run has measured a
    rate or a power. So are the powers, in those that end in `_w`, unless it has measured one. The methods take a
    `measure`, which is by default that of the run.
    """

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
    notes: list[Note] = field(default_factory=list, repr=False)
    values_per_s: NDArray[np.float64] | None = _optional()
    errors_per_s: NDArray[np.float64] | None = _optional()
    underflow_per_s: float | None = _optional()
    overflow_per_s: float | None = _optional()
    underflow_error_per_s: float | None = _optional()
    overflow_error_per_s: float | None = _optional()
    values_w: NDArray[np.float64] | None = _optional()
    errors_w: NDArray[np.float64] | None = _optional()
    underflow_w: float | None = _optional()
    overflow_w: float | None = _optional()
    underflow_error_w: float | None = _optional()
    overflow_error_w: float | None = _optional()
    label: str | None = _optional()
    _settings: dict[str, Any] | None = _optional()

    def to_hist(self, *, measure: str | None = None) -> Any:
        """The same as a `hist.Hist`, with variances, underflow and overflow."""
        import hist

        measure = chosen(measure, self._settings or {})
        axis = hist.axis.Variable(self.edges, name=self.name, label=self.label or titled(self.name, self.unit))
        result = hist.Hist(axis, storage=hist.storage.Weight(), label=titled(*MEASURES[measure][:2]))
        values = np.hstack(_contents(self, measure, "underflow", "values", "overflow"))
        errors = np.hstack(_contents(self, measure, "underflow_error", "errors", "overflow_error"))
        result[...] = np.stack([values, errors**2], axis=-1)
        return result

    def plot(self, ax: Any = None, *, measure: str | None = None, **style: Any) -> Any:
        """Draws the density onto matplotlib's axes, by default new ones with a caption, and returns them.

        `style` goes to `stairs`. Any notes stand below the axes.
        """
        settings = self._settings or {}
        measure = chosen(measure, settings)
        widths = np.diff(self.edges)
        densities, errors = (own / widths for own in _contents(self, measure, "values", "errors"))
        is_new = ax is None
        ax = axes(ax)
        is_first = not ax.has_data()
        check_overlay(ax, measure, settings)
        lower = self.edges[:-1]
        upper = self.edges[1:]
        steps = ax.stairs(densities, self.edges, **{"baseline": None, "linewidth": 1.5} | style)
        middles = np.sqrt(lower * upper) if self.log else 0.5 * (lower + upper)
        ax.errorbar(middles, densities, errors, fmt="none", ecolor=steps.get_edgecolor())
        if is_first:
            ax.set(xscale="log" if self.log else "linear", yscale="log" if _wants_log(densities) else "linear")

        [label], caption = words_of(self.name, settings, [self.name])
        quantity, unit, _ = MEASURES[measure]
        if unit == "mb" and len(label["title"]) <= SHORT_TITLE and "[" not in label["title"]:
            quantity = f"dσ/d({label['title']})"
        ax.set_ylabel(titled(quantity, per(unit, self.unit)), parse_math=False)
        label_axis(ax, 0, label, self.unit)
        write_below(ax, caption if is_new else [])
        write_notes(ax, self.notes)
        return ax

    def _repr_html_(self) -> str:
        measure = chosen(None, self._settings or {})
        sums = map(np.sum, _contents(self, measure, "values", "underflow", "overflow"))
        shown = (f"{value:.4g} {MEASURES[measure][1]}" for value in sums)
        rows = zip(("in the bins", "underflow", "overflow"), shown, strict=True)
        return table("Histogram", [(self.name, _bins(self.edges, self.unit, self.log)), *rows], self.notes)


@dataclass(frozen=True, eq=False)
class Map:
    """What is in each bin of two observables, as `values_mb[x][y]`. The rest is as for `Histogram`."""

    name: str
    x_name: str = field(repr=False)
    y_name: str = field(repr=False)
    x_unit: str
    y_unit: str
    x_log: bool = field(repr=False)
    y_log: bool = field(repr=False)
    x_edges: NDArray[np.float64] = field(repr=False)
    y_edges: NDArray[np.float64] = field(repr=False)
    values_mb: NDArray[np.float64] = field(repr=False)
    errors_mb: NDArray[np.float64] = field(repr=False)
    outside_mb: float
    outside_error_mb: float = field(repr=False)
    notes: list[Note] = field(default_factory=list, repr=False)
    values_per_s: NDArray[np.float64] | None = _optional()
    errors_per_s: NDArray[np.float64] | None = _optional()
    outside_per_s: float | None = _optional()
    outside_error_per_s: float | None = _optional()
    values_w: NDArray[np.float64] | None = _optional()
    errors_w: NDArray[np.float64] | None = _optional()
    outside_w: float | None = _optional()
    outside_error_w: float | None = _optional()
    x_label: str | None = _optional()
    y_label: str | None = _optional()
    _settings: dict[str, Any] | None = _optional()

    def to_hist(self, *, measure: str | None = None) -> Any:
        """The same as a `hist.Hist`, with variances. What is outside goes to the overflow of both axes."""
        import hist

        measure = chosen(measure, self._settings or {})
        values, errors, outside, outside_error = _contents(
            self, measure, "values", "errors", "outside", "outside_error"
        )
        # Its axes must differ in their names.
        y_name = self.y_name if self.y_name != self.x_name else "y"
        x = hist.axis.Variable(self.x_edges, name=self.x_name, label=self.x_label or titled(self.x_name, self.x_unit))
        y = hist.axis.Variable(self.y_edges, name=y_name, label=self.y_label or titled(self.y_name, self.y_unit))
        result = hist.Hist(x, y, storage=hist.storage.Weight(), label=titled(*MEASURES[measure][:2]))
        cells = np.pad(np.stack([values, errors**2], axis=-1), [(1, 1), (1, 1), (0, 0)])
        cells[-1, -1] = outside, outside_error**2
        result[...] = cells
        return result

    def plot(self, ax: Any = None, *, measure: str | None = None, **style: Any) -> Any:
        """Draws the density with a colour bar onto matplotlib's axes, by default new ones with a caption.

        It returns them. `style` goes to `pcolormesh`. Empty bins stay blank, and any notes stand below the axes.
        """
        measure = chosen(measure, self._settings or {})
        [values] = _contents(self, measure, "values")
        is_new = ax is None
        ax = axes(ax)
        densities = values / np.outer(np.diff(self.x_edges), np.diff(self.y_edges))
        scale: dict[str, Any] = {}
        if "norm" not in style and _wants_log(densities):
            scale = {"norm": "log", "vmin": max(densities[densities > 0].min(), densities.max() / 10**MOST_DECADES)}
        filled = np.where(densities > 0, densities, np.nan)
        mesh = ax.pcolormesh(self.x_edges, self.y_edges, filled.T, **{"rasterized": True} | scale | style)
        quantity, unit, _ = MEASURES[measure]
        quantity = "d²σ/dx dy" if unit == "mb" else quantity
        ax.figure.colorbar(mesh, ax=ax, label=titled(quantity, per(unit, self.x_unit, self.y_unit)))
        ax.set(xscale="log" if self.x_log else "linear", yscale="log" if self.y_log else "linear")

        labels, caption = words_of(self.name, self._settings or {}, [self.x_name, self.y_name])
        label_axis(ax, 0, labels[0], self.x_unit)
        label_axis(ax, 1, labels[1], self.y_unit)
        if self.x_unit == self.y_unit == "m" and not (self.x_log or self.y_log):
            aspect = np.ptp(self.y_edges) / np.ptp(self.x_edges)
            if 1 / MOST_ASPECT <= aspect <= MOST_ASPECT:
                ax.set_aspect("equal")
                ax.locator_params("x", nbins=max(round(6 / max(aspect, 1)), 1), min_n_ticks=1)
            else:
                write_below(ax, ["The two scales differ, as the map would otherwise be a line."])
        write_below(ax, caption if is_new else [])
        write_notes(ax, self.notes)
        return ax

    def _repr_html_(self) -> str:
        measure = chosen(None, self._settings or {})
        values, outside = _contents(self, measure, "values", "outside")
        rows = [
            (self.x_name, _bins(self.x_edges, self.x_unit, self.x_log)),
            (self.y_name, _bins(self.y_edges, self.y_unit, self.y_log)),
            ("in the bins", f"{values.sum():.4g} {MEASURES[measure][1]}"),
            ("outside", f"{outside:.4g} {MEASURES[measure][1]}"),
        ]
        return table("Map", rows, self.notes)


Binned = TypeVar("Binned", Histogram, Map)


def _taken_from(summary: Summary, key: str, kind: type[Binned]) -> dict[str, Binned]:
    def build(name: str, stored: dict[str, Any]) -> Binned:
        fields = {part: np.array(value) if isinstance(value, list) else value for part, value in stored.items()}
        fields |= {"name": name, "notes": list(summary.get("notes", [])), "_settings": summary.get("settings")}
        arguments: dict[str, Any] = {part: fields.get(part) for part in kind.__dataclass_fields__}
        return kind(**arguments)

    return {name: build(name, stored) for name, stored in summary.get(key, {}).items()}


def histograms(summary: Summary) -> dict[str, Histogram]:
    """The histograms of a summary, by the name of their observable, or their expression without spaces."""
    return _taken_from(summary, "histograms", Histogram)


def maps(summary: Summary) -> dict[str, Map]:
    """The maps of a summary, by their two expressions, joined with a comma and without spaces."""
    return _taken_from(summary, "maps", Map)
