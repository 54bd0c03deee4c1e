"""What results share to show themselves: a table for Jupyter, and matplotlib's axes."""

import html
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from . import _core
from ._notes import Note


def wording_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    """How the command speaks of a run on this target."""
    wording: dict[str, Any] = json.loads(_core.wording(settings.get("target", "beam")))
    return wording


def with_error(value: float, error: float, unit: str) -> str:
    """With the digits that the error justifies."""
    if error <= 0 or value == 0:
        return f"{value:g} ± {error:.1g} {unit}"
    power = 0 if 1e-3 <= abs(value) < 1e6 else math.floor(math.log10(abs(value)))
    places = max(power - math.floor(math.log10(error)), 0)
    both = f"{value / 10**power:.{places}f} ± {error / 10**power:.{places}f}"
    return f"({both})e{power} {unit}" if power else f"{both} {unit}"


def number(value: float, digits: int = 4) -> str:
    """As the command prints it."""
    if 1e-2 <= abs(value) < 1e4:
        return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(power)}" if value else "0"


def time_of(seconds: float, digits: int = 4) -> str:
    """In the unit that suits it."""
    size, unit = _core.unit_of_time(seconds)
    return f"{number(seconds / size, digits)} {unit}"


def time_with_error(seconds: float, error: float) -> str:
    size, unit = _core.unit_of_time(seconds)
    return with_error(seconds / size, error / size, unit)


def table(title: str, rows: Iterable[Iterable[object]], notes: Iterable[Note] = ()) -> str:
    """Each row starts with its label. All text is escaped, from formulas too."""

    def row(label: object, *cells: object) -> str:
        span = ' colspan="2"' if len(cells) == 1 else ""
        shown = "".join(f'<td{span} style="text-align:left">{html.escape(str(cell))}</td>' for cell in cells)
        return f'<tr><th style="text-align:left">{html.escape(str(label))}</th>{shown}</tr>'

    lines = [row(*cells) for cells in rows] + [row(f"note: {note['code']}", note["message"]) for note in notes]
    caption = f"<caption>{html.escape(title)}</caption>"
    return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{"".join(lines)}</table>'


def pyplot() -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install 'bbbrem[matplotlib]'") from error
    return plt


def axes(given: Any) -> Any:
    """The given ones, or those of a new figure."""
    return pyplot().subplots(layout="constrained", gid="bbbrem")[1] if given is None else given


def titled(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name
