"""Histograms and maps."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._display import axes, table, titled
from ._notes import Note
from ._settings import Summary

# A logarithmic colour scale with more would leave no colours for the peak.
MOST_DECADES = 12


def _wants_log(densities: NDArray[np.float64]) -> bool:
    """Whether a linear scale would hide the smaller bins."""
    filled = densities[densities > 0]
    return bool(filled.size and filled.max() > 30 * filled.min())


def _per(*units: str) -> str:
    """Such as mb/GeV or mb/m²."""
    named = [unit for unit in units if unit]
    if len(named) == 2 and named[0] == named[1] and named[0].isalpha():
        return f"mb/{named[0]}²"
    joined = " ".join(named)
    return f"mb/({joined})" if " " in joined else f"mb/{joined}".rstrip("/")


def _bins(edges: NDArray[np.float64], unit: str, log: bool) -> str:
    return f"{len(edges) - 1} {'logarithmic ' if log else ''}bins from {edges[0]:.7g} to {edges[-1]:.7g} {unit}"


@dataclass(frozen=True, eq=False)
class Histogram:
    """The cross section in each bin, in mb. A bin holds its lower edge. `notes` are those of its run."""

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

    def to_hist(self) -> Any:
        """The same as a `hist.Hist`, with variances, underflow and overflow."""
        import hist

        axis = hist.axis.Variable(self.edges, name=self.name, label=titled(self.name, self.unit))
        result = hist.Hist(axis, storage=hist.storage.Weight(), label="cross section [mb]")
        values = np.r_[self.underflow_mb, self.values_mb, self.overflow_mb]
        errors = np.r_[self.underflow_error_mb, self.errors_mb, self.overflow_error_mb]
        result[...] = np.stack([values, errors**2], axis=-1)
        return result

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws dσ/d(name) onto matplotlib's axes, by default new ones, and returns them. `style` goes to `stairs`."""
        is_first = ax is None or not ax.has_data()
        ax = axes(ax)
        widths = np.diff(self.edges)
        densities = self.values_mb / widths
        lower = self.edges[:-1]
        upper = self.edges[1:]
        steps = ax.stairs(densities, self.edges, **{"baseline": None, "linewidth": 1.5} | style)
        middles = np.sqrt(lower * upper) if self.log else 0.5 * (lower + upper)
        ax.errorbar(middles, densities, self.errors_mb / widths, fmt="none", ecolor=steps.get_edgecolor())
        ax.set(xlabel=titled(self.name, self.unit), ylabel=f"dσ/d({self.name}) [{_per(self.unit)}]")
        if is_first:
            ax.set(xscale="log" if self.log else "linear", yscale="log" if _wants_log(densities) else "linear")
        return ax

    def _repr_html_(self) -> str:
        sums = {"in the bins": self.values_mb.sum(), "underflow": self.underflow_mb, "overflow": self.overflow_mb}
        rows = [(label, f"{value:.4g} mb") for label, value in sums.items()]
        return table("Histogram", [(self.name, _bins(self.edges, self.unit, self.log)), *rows], self.notes)


@dataclass(frozen=True, eq=False)
class Map:
    """The cross section in each bin of two observables, in mb, as `values_mb[x][y]`. `notes` are those of its run."""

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

    def to_hist(self) -> Any:
        """The same as a `hist.Hist`, with variances. What is outside goes to the overflow of both axes."""
        import hist

        # Its axes must differ in their names.
        y_name = self.y_name if self.y_name != self.x_name else "y"
        x = hist.axis.Variable(self.x_edges, name=self.x_name, label=titled(self.x_name, self.x_unit))
        y = hist.axis.Variable(self.y_edges, name=y_name, label=titled(self.y_name, self.y_unit))
        result = hist.Hist(x, y, storage=hist.storage.Weight(), label="cross section [mb]")
        cells = np.pad(np.stack([self.values_mb, self.errors_mb**2], axis=-1), [(1, 1), (1, 1), (0, 0)])
        cells[-1, -1] = self.outside_mb, self.outside_error_mb**2
        result[...] = cells
        return result

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws d²σ/dx dy with a colour bar onto matplotlib's axes, by default new ones, and returns them.

        `style` goes to `pcolormesh`. Bins with no cross section stay blank.
        """
        ax = axes(ax)
        densities = self.values_mb / np.outer(np.diff(self.x_edges), np.diff(self.y_edges))
        scale: dict[str, Any] = {}
        if "norm" not in style and _wants_log(densities):
            scale = {"norm": "log", "vmin": max(densities[densities > 0].min(), densities.max() / 10**MOST_DECADES)}
        filled = np.where(densities > 0, densities, np.nan)
        mesh = ax.pcolormesh(self.x_edges, self.y_edges, filled.T, **{"rasterized": True} | scale | style)
        ax.figure.colorbar(mesh, ax=ax, label=f"d²σ/dx dy [{_per(self.x_unit, self.y_unit)}]")
        ax.set(xlabel=titled(self.x_name, self.x_unit), xscale="log" if self.x_log else "linear")
        ax.set(ylabel=titled(self.y_name, self.y_unit), yscale="log" if self.y_log else "linear")
        return ax

    def _repr_html_(self) -> str:
        rows = [
            (self.x_name, _bins(self.x_edges, self.x_unit, self.x_log)),
            (self.y_name, _bins(self.y_edges, self.y_unit, self.y_log)),
            ("in the bins", f"{self.values_mb.sum():.4g} mb"),
            ("outside", f"{self.outside_mb:.4g} mb"),
        ]
        return table("Map", rows, self.notes)


Binned = TypeVar("Binned", Histogram, Map)


def _taken_from(summary: Summary, key: str, kind: type[Binned]) -> dict[str, Binned]:
    def build(name: str, stored: dict[str, Any]) -> Binned:
        fields = {part: np.array(value) if isinstance(value, list) else value for part, value in stored.items()}
        fields |= {"name": name, "notes": list(summary.get("notes", []))}
        arguments: dict[str, Any] = {part: fields[part] for part in kind.__dataclass_fields__}
        return kind(**arguments)

    return {name: build(name, stored) for name, stored in summary.get(key, {}).items()}


def histograms(summary: Summary) -> dict[str, Histogram]:
    """The histograms of a summary, by the name of their observable, or their expression without spaces."""
    return _taken_from(summary, "histograms", Histogram)


def maps(summary: Summary) -> dict[str, Map]:
    """The maps of a summary, by their two expressions, joined with a comma and without spaces."""
    return _taken_from(summary, "maps", Map)
