"""Events as numpy columns."""

from typing import Any

from numpy.typing import NDArray

from ._notes import Note
from ._results import Histogram, histograms
from ._settings import Summary
from ._xtrack import to_particles


class Events(dict[str, NDArray[Any]]):
    """A dictionary of columns, which pandas and uproot take as it is.

    `summary` is what `bbbrem generate --json` prints for these events. For the events of `scatter` it
    holds the settings alone.
    """

    summary: Summary

    def __init__(self, columns: Any = (), summary: Summary | None = None) -> None:
        super().__init__(columns)
        self.summary = summary or {}

    @property
    def size(self) -> int:
        """The number of events. `len` counts the columns, as for any dictionary."""
        return len(next(iter(self.values()), ()))

    @property
    def histograms(self) -> dict[str, Histogram]:
        """Those that the generator was asked for, filled with these events."""
        return histograms(self.summary)

    @property
    def notes(self) -> list[Note]:
        """Why they are not what they seem, each with its "code" and "message". As a rule there are none."""
        return list(self.summary.get("notes", []))

    def to_xtrack(self, particle: str, luminosity: float | None = None) -> Any:
        """The outgoing "electron" or "positron" of each event as `xtrack.Particles`, in its beam's frame.

        Each weight is a rate: the particles a second, from one interaction point, that this one stands
        for. `luminosity` is in cm^-2 s^-1, and by default the machine's.
        """
        return to_particles(self, self.summary.get("settings", {}), particle, luminosity)

    def __repr__(self) -> str:
        return f"<Events: {self.size} rows of {', '.join(self)}>"
