"""What the plots of histograms and maps share: their measure, their labels, and the text below them."""

import json
import textwrap
import weakref
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from . import _core
from ._notes import Note, warn_caller

# For each: what it is called, its unit, and the end of the names that hold it.
MEASURES = {
    "cross-section": ("cross section", "mb", "mb"),
    "rate": ("rate", "Hz", "per_s"),
    "photon-power": ("photon power", "W", "w"),
    "radiator-power": ("radiator power", "W", "w"),
}
# The width of a character over its size.
NARROW_CHARACTER = 0.45
TEXT_SIZE = 8


@dataclass
class Drawn:
    """What a pair of axes has of ours so far."""

    # The measure of the first plot, and for a cross section also its target and its machine.
    basis: str | None = None
    paragraphs: list[str] = field(default_factory=list)


_DRAWN = weakref.WeakKeyDictionary[Any, Drawn]()


def chosen(measure: str | None, settings: dict[str, Any]) -> str:
    """By default that of the run."""
    own: str = settings.get("measure", "cross-section")
    name = own if measure is None else str(measure).strip().lower().replace("_", "-")
    if name not in MEASURES:
        raise ValueError(f"`measure`: {measure!r} is not one of {', '.join(MEASURES)}")
    if name.endswith("power") and name != own:
        raise ValueError(f"`measure`: this run has not summed the {MEASURES[name][0]}; repeat it with measure={name!r}")
    return name


def per(unit: str, *axes: str) -> str:
    """Such as mb/GeV or W/m²."""
    named = [own for own in axes if own]
    if len(named) == 2 and named[0] == named[1] and named[0].isalpha():
        return f"{unit}/{named[0]}²"
    joined = " ".join(named)
    return f"{unit}/({joined})" if " " in joined else f"{unit}/{joined}".rstrip("/")


def words_of(name: str, settings: dict[str, Any], axes: Iterable[str]) -> tuple[list[dict[str, Any]], list[str]]:
    """The "title" and the range "below_kappa" of each axis of a histogram or a map, and the paragraphs of a caption."""
    labels, caption = json.loads(_core.figure_words(json.dumps(settings))) if settings else ([], [])
    return dict(labels).get(name, [{"title": own, "below_kappa": None} for own in axes]), caption


def _wrapped(text: str, ax: Any, axis: int, size: float) -> list[str]:
    """As lines that fit along one side of the axes."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    room = 72 * ax.get_position(original=True).size[axis] * ax.figure.get_size_inches()[axis]
    font = FontProperties(size=size)
    characters = int(room / (NARROW_CHARACTER * size))
    while True:
        lines = textwrap.wrap(text, max(characters, 1))
        widest = max(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] for line in lines)
        if widest <= room or characters <= 1:
            return lines
        characters = int(0.93 * characters)


def write_below(ax: Any, paragraphs: Iterable[str], colour: str = "0.3") -> None:
    """Each is written once, below whatever is there. A figure that we have made grows by their height."""
    drawn = _DRAWN.setdefault(ax, Drawn())
    for paragraph in (own for own in paragraphs if own not in drawn.paragraphs):
        drawn.paragraphs.append(paragraph)
        lines = _wrapped(paragraph, ax, 0, TEXT_SIZE)
        above = next((text for text in reversed(ax.texts) if text.get_gid() == "below"), ax.xaxis.label)
        style = {"va": "top", "size": TEXT_SIZE, "color": colour, "parse_math": False, "gid": "below"}
        ax.annotate(
            "\n".join(lines), (0, 0), (0, -5), xycoords=(ax.transAxes, above), textcoords="offset points", **style
        )
        if ax.figure.get_gid() == "bbbrem":
            ax.figure.set_figheight(ax.figure.get_figheight() + (5 + 1.2 * TEXT_SIZE * len(lines)) / 72)


def write_notes(ax: Any, notes: Iterable[Note]) -> None:
    write_below(ax, (f"Note ({note['code']}): {note['message'].replace('`', '')}" for note in notes), "#a33000")


def label_axis(ax: Any, axis: int, label: dict[str, Any], unit: str) -> None:
    """With its title, and with a shade on the bins that κ has emptied. A title of over two lines goes below."""
    own = (ax.xaxis, ax.yaxis)[axis]
    in_unit = f" [{unit}]" if unit else ""
    whole = label["title"] if label["title"].endswith("]") else label["title"] + in_unit
    lines = _wrapped(whole, ax, axis, own.label.get_size())
    own.set_label_text("\n".join(lines) if len(lines) <= 2 else "xy"[axis] + in_unit, parse_math=False)
    write_below(ax, [f"{'xy'[axis]}: {label['title']}"] if len(lines) > 2 else [])
    if label["below_kappa"]:
        (ax.axvspan, ax.axhspan)[axis](*label["below_kappa"], color="0.5", alpha=0.35, linewidth=0)
        write_below(ax, ["The grey bins lack the photons below κ."])


def check_overlay(ax: Any, measure: str, settings: dict[str, Any]) -> None:
    """Warns of curves on one pair of axes that cannot be compared."""
    beams = [settings.get("target"), settings.get("machine")] if measure == "cross-section" else []
    basis = json.dumps([measure, *beams], sort_keys=True)
    drawn = _DRAWN.setdefault(ax, Drawn())
    drawn.basis = drawn.basis or basis
    if basis != drawn.basis:
        problem = "these axes have a curve of another measure, or a cross section of another target or machine"
        warn_caller(UserWarning(f"{problem}; to compare the two, plot both with measure='rate'"))
