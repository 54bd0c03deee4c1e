"""What one pass along a line has found."""

from collections.abc import Mapping
from typing import Any

from .._display import axes, table
from .._figure import write_notes
from .._notes import Note
from ._loss_map import draw_power
from ._strata import Columns

END = "_end_point"


class Passage:
    """The particles that `follow` has taken along a line.

    x and y are in m, px and py are over the reference momentum, and `energy` is the whole energy in GeV. `event` is the
    row in the events. Each particle stands for `rate_per_s` and for `power_w`.

    Attributes:
        losses: The columns event, x, y, px, py, energy, rate_per_s and power_w of those that are lost, where they meet
            the wall. s (m) is that place in the line, and element is the aperture that ends that stretch of wall.
        particle: "electron", "positron" or "photon".
        notes: Warnings that the result may mislead, each with its "code" and "message".
    """

    def __init__(self, particle: str, arrivals: Mapping[Any, Columns], losses: Columns, notes: list[Note]) -> None:
        self.particle = particle
        self._arrivals = dict(arrivals)
        self.losses = losses
        self.notes = notes

    def at(self, element: str | int = END) -> Columns:
        """The same columns, but for s and element, of those that reach a recorded element, or by default the end.

        They are at its entrance. Of an aperture, they are those that pass it.
        """
        if not isinstance(element, str | int) or element not in self._arrivals:
            known = ", ".join(repr(name) for name in self._arrivals if name != END) or "only the end"
            raise ValueError(f"{element!r} was not recorded; name it in `record` of follow. This passage has {known}")
        return {name: column.copy() for name, column in self._arrivals[element].items()}

    def to_pandas(self) -> Any:
        """The losses as a `pandas.DataFrame`."""
        import pandas

        return pandas.DataFrame(self.losses)

    def plot(self, ax: Any = None, bins: Any = 100) -> Any:
        """Draws the lost power in W/m along the line onto matplotlib's axes, by default new ones, and returns them.

        `bins` is their number, or their edges in m.
        """
        ax = axes(ax)
        draw_power(self.losses, bins, f"{self.particle}s", ax)
        write_notes(ax, self.notes)
        return ax

    def _rows(self) -> list[tuple[str, str]]:
        named = {f"at {'the end' if name == END else name}": own for name, own in self._arrivals.items()}
        return [
            (label, f"{own['rate_per_s'].sum():.4g} /s, {own['power_w'].sum():.4g} W, from {len(own['event'])} events")
            for label, own in (named | {"lost": self.losses}).items()
        ]

    def __repr__(self) -> str:
        rows = self._rows() + [(f"note: {note['code']}", note["message"]) for note in self.notes]
        return "\n".join(f"{label:<18}  {text}" for label, text in [("particle", self.particle), *rows])

    def _repr_html_(self) -> str:
        return table(f"Passage of {self.particle}s", self._rows(), self.notes)
