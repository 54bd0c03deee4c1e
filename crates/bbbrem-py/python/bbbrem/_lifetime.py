"""Beam lifetimes."""

from dataclasses import dataclass, field
from typing import Any

from . import _core
from ._notes import Note
from ._results import CrossSection, read_summary
from ._settings import Machine, Overrides, Quantity, request


@dataclass(frozen=True)
class Loss:
    """A loss cross section, and the lifetime if that follows from it."""

    cross_section: CrossSection
    lifetime_s: float | None = None


@dataclass(frozen=True)
class BeamLifetime:
    """The losses of one beam. The rate is for all interaction points, and the power for one.

    What does not follow from the machine is None.
    """

    cross_section: CrossSection | None = None
    acceptance: float | None = None
    loss_rate_per_s: float | None = None
    photon_power_w: float | None = None
    lifetime_s: float | None = None
    no_cutoff: Loss | None = None
    hard_at_sigma_y: Loss | None = None


@dataclass(frozen=True)
class Lifetime:
    """The lifetimes of the lepton beams; one that the machine lacks is None.

    `settings` is all that is needed to repeat the run.

    `missing` has the keys of the machine that the absent numbers need, and `collision` its geometric luminosity.
    """

    electron: BeamLifetime | None
    positron: BeamLifetime | None
    settings: dict[str, Any] = field(repr=False)
    notes: list[Note] = field(default_factory=list, repr=False)
    missing: list[str] = field(default_factory=list)
    collision: dict[str, float] = field(default_factory=dict, repr=False)


def _beam(stored: dict[str, Any]) -> BeamLifetime:
    def typed(fields: dict[str, Any]) -> dict[str, Any]:
        return {key: CrossSection(**value) if key == "cross_section" else value for key, value in fields.items()}

    comparisons = {key: Loss(**typed(stored[key])) for key in ("no_cutoff", "hard_at_sigma_y") if key in stored}
    return BeamLifetime(**typed(stored | comparisons))


def lifetime(
    machine: Machine | None = None,
    *,
    overrides: Overrides | None = None,
    acceptance: Quantity | None = None,
    cutoff: str | None = None,
    cutoff_distance: Quantity | None = None,
    cutoff_t: Quantity | None = None,
    precision: Quantity = 1e-4,
    seed: int | None = None,
    threads: int | None = None,
) -> Lifetime:
    """The lifetimes in a machine, or as much as follows from it. `acceptance` takes the place of the machine's."""
    scale = {"cutoff_distance": cutoff_distance, "cutoff_t": cutoff_t}
    asked = request(machine, overrides, acceptance=acceptance, cutoff=cutoff, seed=seed, threads=threads, **scale)
    result = read_summary(_core.lifetime(asked, str(precision)))
    electron, positron = (_beam(result[name]) if name in result else None for name in ("electron", "positron"))
    more = result.get("missing", []), result.get("collision", {})
    return Lifetime(electron, positron, result["settings"], result["notes"], *more)
