"""The program of 1994."""

import json
from dataclasses import dataclass, field

from . import _core
from ._events import Events
from ._notes import Note, warn_of
from ._results import CrossSection
from ._settings import Quantity, event_count, request

_MOMENTA = [f"{name}_{part}" for name in ("photon", "electron", "positron") for part in ("px", "py", "pz", "energy")]
_COLUMNS = ["weight", *_MOMENTA, "t", "delta1", "delta2"]


@dataclass(frozen=True)
class ClassicRun:
    """What `bbbrem classic --json` gives, and in `report` what `bbbrem classic` prints."""

    cross_section: CrossSection
    sample: dict[str, float]
    ranchk: float
    report: str = field(repr=False)
    events: Events | None = field(repr=False, compare=False)
    notes: list[Note] = field(default_factory=list, repr=False)


def classic(
    sqrt_s: float,
    kappa: float = 0.01,
    events: float = 10_000,
    nran: int = 1,
    *,
    cutoff: str | None = None,
    cutoff_distance: Quantity | None = None,
    cutoff_t: Quantity | None = None,
    keep_events: bool = False,
) -> ClassicRun:
    """Runs BBBREM as published, with ROOTS in GeV, RK0, NEVENT and NRAN.

    With `keep_events` the result has every event, those of weight zero too, in the paper's frame: the
    electron runs along -z.
    """
    deck = f"{float(sqrt_s)}\n{float(kappa)}\n{event_count(events)}\n{float(nran)}\n"
    scale = request(cutoff=cutoff, cutoff_distance=cutoff_distance, cutoff_t=cutoff_t)
    result, report, rows = _core.classic(deck, scale, keep_events)
    cross_section, sample, ranchk, notes = json.loads(result)
    warn_of(notes)
    kept = Events(zip(_COLUMNS, rows.reshape(-1, len(_COLUMNS)).T, strict=True)) if keep_events else None
    return ClassicRun(CrossSection(**cross_section), sample, ranchk, report, kept, notes)
