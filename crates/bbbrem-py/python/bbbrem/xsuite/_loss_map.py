"""The pictures of losses along a line."""

from typing import Any

import numpy as np

from .._display import pyplot

NAMED_ELEMENTS = 3
ORIGIN_BINS = 50


def _draw_map(record: dict[str, Any], ax: Any) -> None:
    """A line for each element's whole loss rate, with a dot for that of each source."""
    losses = record["losses"]
    settings = record["settings"]
    # One name may stand in several places, and a thick element loses particles along its length.
    metres = np.floor(losses["s"]).astype(int).astype(str)
    _, first, place = np.unique(np.char.add(metres, losses["element"]), return_index=True, return_inverse=True)
    s = losses["s"][first]
    rates = np.bincount(place, losses["rate_per_s"])
    ax.set(xlabel="s [m]", ylabel="loss rate in an element [1/s]", xlim=(0, settings["line"]["length"]))
    if not len(s):
        ax.text(0.5, 0.5, "nothing was lost", ha="center", transform=ax.transAxes)
        return
    floor = losses["rate_per_s"].min() / 2
    ax.vlines(s, floor, rates, color="0.6", label="all")
    for source in settings["at"]:
        own = np.bincount(place, losses["rate_per_s"] * (losses["source"] == source))
        ax.plot(s[own > 0], own[own > 0], "o", markersize=4, clip_on=False, label=f"from {source}")
    if "source_s" in losses:
        origins, edges = np.histogram(losses["source_s"], ORIGIN_BINS, ax.get_xlim(), weights=losses["rate_per_s"])
        ax.stairs(origins, edges, baseline=None, color="C1", label=f"where they scattered, in {edges[1]:.3g} m")
    named: list[int] = []
    for row in np.argsort(-rates):
        # Neighbours' names would cover each other.
        if len(named) < NAMED_ELEMENTS and np.all(abs(s[named] - s[row]) > 0.02 * settings["line"]["length"]):
            named.append(row)
    for row in named:
        style = {"rotation": 90, "va": "top", "ha": "right", "fontsize": "small", "parse_math": False}
        ax.annotate(losses["element"][first[row]], (s[row], rates[row]), (-1, -8), textcoords="offset points", **style)
    ax.set(yscale="log", ylim=(floor, 2 * rates.max()))
    legend = ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)


def draw_power(losses: dict[str, Any], bins: Any, label: str, ax: Any) -> None:
    ax.set(xlabel="s [m]", ylabel="lost power [W/m]")
    powers, edges = np.histogram(losses["s"], bins, weights=losses["power_w"])
    if not powers.any():
        ax.text(0.5, 0.5, "nothing was lost", ha="center", transform=ax.transAxes)
        return
    ax.stairs(powers / np.diff(edges), edges, linewidth=1.5, label=f"{label}, in bins of {np.diff(edges).mean():.3g} m")
    ax.set_yscale("log")
    ax.legend()


def _draw_shares(record: dict[str, Any], acceptance: float | None, ax: Any) -> None:
    tracked = record["tracked_mb"]
    shares = np.divide(record["lost_mb"], tracked, out=np.full(len(tracked), np.nan), where=tracked > 0)
    ax.stairs(shares, 100 * np.geomspace(record["settings"]["kappa"], 1, len(shares) + 1), baseline=None, linewidth=1.5)
    if acceptance:
        ax.axvline(
            100 * acceptance, color="0.4", linestyle=":", label=f"equivalent acceptance, {100 * acceptance:.3g} %"
        )
        ax.legend()
    ax.set(xscale="log", xlabel="−δ after the scattering [%]", ylabel="share that is lost", ylim=(-0.05, 1.05))


def plot(record: dict[str, Any], acceptance: float | None, axes: Any, bins: Any) -> Any:
    """With `bins`, the first picture is of the power."""
    if axes is None:
        axes = pyplot().subplots(2, figsize=(8, 6.5), height_ratios=[3, 2], layout="constrained", gid="bbbrem")[1]
    if np.shape(axes) != (2,):
        raise ValueError("`axes` must be two of matplotlib's axes, as from plt.subplots(2)")
    if bins is None:
        _draw_map(record, axes[0])
    else:
        edges = np.histogram_bin_edges([], bins, (0, record["settings"]["line"]["length"]))
        draw_power(record["losses"], edges, f"{record['settings']['beam']}s", axes[0])
    _draw_shares(record, acceptance, axes[1])
    return axes
