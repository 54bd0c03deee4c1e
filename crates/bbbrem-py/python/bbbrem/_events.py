"""Events as numpy columns."""

from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._binned import Histogram, Map, histograms, maps
from ._display import table
from ._notes import Note
from ._results import rows_of
from ._settings import Summary
from ._xtrack.particles import to_particles

# Rows of a table that a selection does not have.
OF_THE_WHOLE = ("event rate", "photon power", "radiator power")


class Events(dict[str, NDArray[Any]]):
    """A dictionary of columns, which pandas and uproot take as it is.

    A mask, a slice or a list of rows in the place of a name selects events: `events[events["photon_energy"] > 1]`.
    A selection or a batch keeps its weights, and knows the size of the whole that it is a part of.

    `summary` is what `bbbrem generate --json` prints for these events. For the events of `scatter` it
    holds the settings alone, and for a selection it lacks the sample, the histograms and the maps.
    """

    summary: Summary

    def __init__(self, columns: Any = (), summary: Summary | None = None) -> None:
        super().__init__(columns)
        self.summary = summary or {}

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: slice | NDArray[Any] | list[int] | list[bool]) -> "Events": ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        rows = key if isinstance(key, slice) else self._rows(key)
        summary = {name: value for name, value in self.summary.items() if name not in ("sample", "histograms", "maps")}
        return Events({name: column[rows] for name, column in self.items()}, summary | {"whole_size": self.whole_size})

    def _rows(self, key: Any) -> NDArray[Any]:
        rows = np.asarray(key)
        if rows.ndim != 1 or rows.size and rows.dtype.kind not in "biu":
            raise KeyError(f"{key!r}: give a column's name, or select events with a mask, a slice or a list of rows")
        if rows.dtype.kind == "b" and len(rows) != self.size:
            raise ValueError(f"the mask has {len(rows)} entries, but there are {self.size} events")
        return rows if rows.size else rows.astype(int)

    @property
    def size(self) -> int:
        """The number of events. `len` counts the columns, as for any dictionary."""
        return len(next(iter(self.values()), ()))

    @property
    def whole_size(self) -> int:
        """The number of events in the run that these are a selection or a batch of, or else their own."""
        return max(self.size, int(self.summary.get("whole_size", self.summary.get("sample", {}).get("events", 0))))

    @property
    def cross_section_mb(self) -> float:
        """The cross section that these events stand for: the sum of their weights, divided by `whole_size`."""
        return float(self["weight"].sum()) / max(self.whole_size, 1)

    @property
    def histograms(self) -> dict[str, Histogram]:
        """The histograms that the generator was asked for, filled with these events. Each estimates the whole run's."""
        return histograms(self.summary)

    @property
    def maps(self) -> dict[str, Map]:
        """The maps that the generator was asked for, filled with these events."""
        return maps(self.summary)

    @property
    def notes(self) -> list[Note]:
        """Warnings that these events may mislead, each with its "code" and "message". As a rule there are none."""
        return list(self.summary.get("notes", []))

    def to_xtrack(
        self, particle: str, luminosity: float | None = None, *, line: Any = None, at: str | int | None = None
    ) -> Any:
        """The outgoing "electron", "positron" or "ion" of each event as `xtrack.Particles`, in its beam's frame.

        Each weight is a rate: the particles a second, from one interaction point, that this one stands
        for. The rates of selections and of batches add up to that of the whole run.

        Args:
            particle: One of the two beams.
            luminosity: In cm^-2 s^-1; by default the machine's.
            line: A ring for that beam. The particles start on its closed orbit, and it is left as it was.
            at: The name or the index of its interaction point; by default its first element.
        """
        if "columns" in self.summary:
            raise ValueError("these events have only chosen columns; for Xsuite, make them without `columns`")
        shares_mb = self["weight"] / max(self.whole_size, 1)
        return to_particles(self, self.summary.get("settings", {}), shares_mb, particle, luminosity, line, at)

    def __repr__(self) -> str:
        return f"<Events: {self.size} rows of {', '.join(self)}>"

    def _repr_html_(self) -> str:
        rows = [("events", f"{self.size} of {self.whole_size}" if self.size < self.whole_size else str(self.size))]
        rows += [("they stand for", f"{self.cross_section_mb:.5g} mb")] if "weight" in self else []
        rows += [row for row in rows_of(self.summary) if self.size == self.whole_size or row[0] not in OF_THE_WHOLE]
        return table("Events", [*rows, ("columns", ", ".join(self))], self.notes)
