"""Beam lifetimes."""

from dataclasses import dataclass, field
from typing import Any

from . import _core
from ._notes import Note
from ._results import CrossSection, read_summary
from ._settings import Path, Quantity, request


@dataclass(frozen=True)
class Loss:
    """A loss cross section, and the lifetime that follows from it."""

    cross_section: CrossSection
    lifetime_s: float


@dataclass(frozen=True)
class BeamLifetime:
    """The losses of one beam. The rate is for all interaction points, and the power for one."""

    cross_section: CrossSection
    acceptance: float
    loss_rate_per_s: float
    photon_power_w: float
    lifetime_s: float
    no_cutoff: Loss
    hard_at_sigma_y: Loss | None = None


@dataclass(frozen=True)
class Lifetime:
    """The lifetimes of both beams. `settings` is all that is needed to repeat the run."""

    electron: BeamLifetime
    positron: BeamLifetime
    settings: dict[str, Any] = field(repr=False)
    notes: list[Note] = field(default_factory=list, repr=False)


def _beam(stored: dict[str, Any]) -> BeamLifetime:
    def typed(fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"cross_section": CrossSection(**fields["cross_section"])}

    comparisons = {key: Loss(**typed(stored[key])) for key in ("no_cutoff", "hard_at_sigma_y") if key in stored}
    return BeamLifetime(**typed(stored | comparisons))


def lifetime(
    machine: Path,
    *,
    acceptance: Quantity | None = None,
    cutoff: str | None = None,
    cutoff_distance: Quantity | None = None,
    cutoff_t: Quantity | None = None,
    precision: Quantity = 1e-4,
    seed: int | None = None,
    threads: int | None = None,
) -> Lifetime:
    """The lifetimes in a preset or a machine file. `acceptance` takes the place of the machine's."""
    scale = {"cutoff_distance": cutoff_distance, "cutoff_t": cutoff_t}
    asked = request(machine, acceptance=acceptance, cutoff=cutoff, seed=seed, threads=threads, **scale)
    result = read_summary(_core.lifetime(asked, str(precision)))
    return Lifetime(_beam(result["electron"]), _beam(result["positron"]), result["settings"], result["notes"])
