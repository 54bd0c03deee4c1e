"""What results share to show themselves: a table for Jupyter, and matplotlib's axes."""

import html
import math
from collections.abc import Iterable
from typing import Any

from ._notes import Note


def with_error(value: float, error: float, unit: str) -> str:
    """With the digits that the error justifies."""
    digits = 6 if error <= 0 or value == 0 else math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 1
    return f"{value:#.{min(max(digits, 2), 15)}g} ± {error:.1g} {unit}"


def table(title: str, rows: Iterable[Iterable[object]], notes: Iterable[Note] = ()) -> str:
    """Each row starts with its label. All text is escaped, from formulas too."""

    def row(label: object, *cells: object) -> str:
        span = ' colspan="2"' if len(cells) == 1 else ""
        shown = "".join(f'<td{span} style="text-align:left">{html.escape(str(cell))}</td>' for cell in cells)
        return f'<tr><th style="text-align:left">{html.escape(str(label))}</th>{shown}</tr>'

    lines = [row(*cells) for cells in rows] + [row(f"note: {note['code']}", note["message"]) for note in notes]
    caption = f"<caption>{html.escape(title)}</caption>"
    return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{"".join(lines)}</table>'


def axes(given: Any) -> Any:
    """The given ones, or those of a new figure."""
    if given is not None:
        return given
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install 'bbbrem[matplotlib]'") from error
    return plt.subplots(layout="constrained")[1]


def titled(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name
