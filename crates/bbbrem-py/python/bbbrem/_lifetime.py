"""Beam lifetimes."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core
from ._display import axes, number, table, time_of, with_error, wording_of
from ._figure import write_notes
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

    On gas, the rate is for the whole ring, and the power for the stretch from gas.start to gas.end. For collisions in
    a machine with gas, `gas_lifetime_s` is the lifetime on that alone, and `combined_lifetime_s` that from both.
    `gas_radiative` and `gas_elastic` are the two parts of the losses on the gas, if the beam has the keys for both.

    What does not follow from the machine is None.
    """

    cross_section: CrossSection | None = None
    acceptance: float | None = None
    loss_rate_per_s: float | None = None
    photon_power_w: float | None = None
    lifetime_s: float | None = None
    no_cutoff: Loss | None = None
    hard_at_sigma_y: Loss | None = None
    gas_lifetime_s: float | None = None
    combined_lifetime_s: float | None = None
    gas_radiative: Loss | None = None
    gas_elastic: Loss | None = None


@dataclass(frozen=True)
class Lifetime:
    """The lifetimes of the lepton beams; one that the machine lacks is None.

    `settings` is all that is needed to repeat the run.

    `missing` has the keys of the machine that the absent numbers need, and `collision` its geometric luminosity.
    """

    electron: BeamLifetime | None
    positron: BeamLifetime | None
    settings: dict[str, Any]
    notes: list[Note] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    collision: dict[str, float] = field(default_factory=dict)

    def _beams(self) -> dict[str, BeamLifetime]:
        return {name: beam for name, beam in [("electron", self.electron), ("positron", self.positron)] if beam}

    def plot(self, ax: Any = None) -> Any:
        """Draws each beam's lifetime against the momentum acceptance, which it scans, with a dot for this result.

        It draws onto matplotlib's axes, by default new ones, and returns them.
        """
        own = {name: (beam.acceptance or 0.0, beam.lifetime_s or 0.0) for name, beam in self._beams().items()}
        if not all(all(point) for point in own.values()):
            needs = (
                f"which needs a ring with {', '.join(self.missing)}" if self.missing else "and this machine has none"
            )
            raise ValueError(f"this draws the lifetime, {needs}")
        ax = axes(ax)
        ends = [1e-3, 0.1, *(acceptance for acceptance, _ in own.values())]
        acceptances = np.geomspace(min(ends), max(ends), 9)
        kept = {key: self.settings.get(key) for key in ("target", "cutoff", "cutoff_distance", "cutoff_t", "seed")}
        asked = [request(self.settings["machine"], acceptance=acceptance, **kept) for acceptance in acceptances]
        scan = [json.loads(_core.lifetime(point, "1e-3")) for point in asked]
        for (name, (acceptance, lifetime_s)), style in zip(own.items(), ["-", "--"], strict=False):
            minutes = [point[name]["lifetime_s"] / 60 for point in scan]
            [line] = ax.plot(100 * acceptances, minutes, style, label=f"{name} beam")
            ax.plot(100 * acceptance, lifetime_s / 60, "o", color=line.get_color())
        ax.set(xscale="log", xlabel="momentum acceptance [%]", ylabel="lifetime [min]")
        ax.legend()
        write_notes(ax, self.notes)
        return ax

    def _rows(self) -> list[list[str]]:
        """Those of the command's table, each with its label and a cell for each beam."""
        wording = wording_of(self.settings)

        def comparison(loss: Loss | None) -> str | None:
            if loss is None:
                return None
            sigma = f"{number(loss.cross_section.value_mb)} mb"
            return f"{time_of(loss.lifetime_s)} ({sigma})" if loss.lifetime_s else sigma

        def column(beam: BeamLifetime) -> dict[str, object]:
            sigma = beam.cross_section
            rates = {
                f"loss rate, {wording['whole_ring']}": beam.loss_rate_per_s and f"{number(beam.loss_rate_per_s)} /s",
                f"photon power, {wording['one_source']}": beam.photon_power_w and f"{number(beam.photon_power_w)} W",
                "lifetime": beam.lifetime_s and time_of(beam.lifetime_s),
            }
            comparisons = {
                "  with no cut-off": not wording["without_cutoff"] and comparison(beam.no_cutoff),
                "  with a hard cut-off at σ_y": comparison(beam.hard_at_sigma_y),
            }
            return {
                "acceptance": beam.acceptance and f"{number(100 * beam.acceptance)} %",
                "loss cross section": sigma and with_error(sigma.value_mb, sigma.error_mb, "mb"),
                # The comparisons stand under what they compare.
                **(rates | comparisons if beam.lifetime_s else comparisons | rates),
                "lifetime on the gas": beam.gas_lifetime_s and time_of(beam.gas_lifetime_s),
                "  by radiation": comparison(beam.gas_radiative),
                "  by elastic scattering": comparison(beam.gas_elastic),
                "both together": beam.combined_lifetime_s and time_of(beam.combined_lifetime_s),
            }

        columns = [column(beam) for beam in self._beams().values()]
        known = [label for label in columns[0] if any(cells[label] for cells in columns)]
        rows = [["", *(f"{name} beam" for name in self._beams())]]
        rows += [[label, *(str(cells[label] or "unknown") for cells in columns)] for label in known]
        if any(beam.photon_power_w for beam in self._beams().values()):
            rows.append(["the photon power is", f"this process's alone, without {wording['other_radiation']}"])
        return rows + ([["the rest needs", ", ".join(self.missing)]] if self.missing else [])

    def __repr__(self) -> str:
        lines = [f"{label:<32}{' '.join(f'{cell:<25}' for cell in cells)}".rstrip() for label, *cells in self._rows()]
        return "\n".join(lines + [f"note: {note['code']}: {note['message']}" for note in self.notes])

    def _repr_html_(self) -> str:
        return table("Lifetime", self._rows(), self.notes)


def _beam(stored: dict[str, Any]) -> BeamLifetime:
    def typed(fields: dict[str, Any]) -> dict[str, Any]:
        return {key: CrossSection(**value) if key == "cross_section" else value for key, value in fields.items()}

    parts = "no_cutoff", "hard_at_sigma_y", "gas_radiative", "gas_elastic"
    comparisons = {key: Loss(**typed(stored[key])) for key in parts if key in stored}
    return BeamLifetime(**typed(stored | comparisons))


def lifetime(
    machine: Machine | None = None,
    *,
    overrides: Overrides | None = None,
    target: str = "beam",
    acceptance: Quantity | None = None,
    cutoff: str | None = None,
    cutoff_distance: Quantity | None = None,
    cutoff_t: Quantity | None = None,
    precision: Quantity = 1e-4,
    seed: int | None = None,
    threads: int | None = None,
) -> Lifetime:
    """The lifetimes in a machine, or as much as follows from it.

    `acceptance` takes the place of the machine's, and `precision` is the relative error to reach. The other keywords
    are those of `Generator`.
    """
    scale = {"cutoff": cutoff, "cutoff_distance": cutoff_distance, "cutoff_t": cutoff_t}
    asked = request(machine, overrides, target=target, acceptance=acceptance, seed=seed, threads=threads, **scale)
    result = read_summary(_core.lifetime(asked, str(precision)))
    electron, positron = (_beam(result[name]) if name in result else None for name in ("electron", "positron"))
    more = result.get("missing", []), result.get("collision", {})
    return Lifetime(electron, positron, result["settings"], result["notes"], *more)
