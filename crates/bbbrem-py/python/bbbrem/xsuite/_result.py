"""What a study has found: its figures and notes, and how it is saved and merged."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._display import table, time_of, time_with_error, with_error
from .._figure import write_notes
from .._notes import Note, as_notes, warn_of
from .._results import CrossSection
from .._settings import Path, one_or_more, path
from .._xtrack.particles import CM2_PER_MB
from . import _loss_map
from ._strata import SPECTRUM_BINS, Columns

# All that a result follows from. Cross sections are those of one interaction point, on average.
Record: TypeAlias = dict[str, Any]

FORMAT = {"format": "bbbrem-study", "format_version": 1}
DELTA_BINS = 64
LOSS_COLUMNS = {"s": float, "element": str, "turn": int, "source": str, "rate_per_s": float, "power_w": float}
# Each is there if the settings have that key.
MORE_COLUMNS = (("target", "source_s", float), ("process", "process", str))
# Version 0.3 did not store these.
COORDINATES = ("x", "y", "px", "py", "energy")
NUMBERS = ("luminosity", "stored_particles", "normalisation_error", "variance_mb2", "heaviest_mb", "lost_near_kappa")
MEANS = ("lost_near_kappa", "recoil_mb")
ARRAYS = {"spectrum_mb": SPECTRUM_BINS, "tracked_mb": DELTA_BINS, "lost_mb": DELTA_BINS}


def _upgraded(record: Record) -> Record:
    """Version 0.3 had only radiation on the gas, and did not tell which of its losses rest on the recoil."""
    record = {"recoil_mb": 0.0} | record
    if "source_s" not in record["losses"] or "process" in record["settings"]:
        return record
    losses = record["losses"] | {"process": np.full(len(record["losses"]["s"]), "radiative")}
    return record | {"settings": record["settings"] | {"process": "radiative"}, "losses": losses}


def joined(records: Sequence[Record], shares: Sequence[float], rate_factors: Sequence[float]) -> Record:
    """The mean of independent records, each with its share."""
    pairs = list(zip(shares, records, strict=True))
    whole = records[0] | {key: sum(share * own[key] for share, own in pairs) for key in (*ARRAYS, *MEANS)}
    whole["variance_mb2"] = sum(share**2 * own["variance_mb2"] for share, own in pairs)
    whole["heaviest_mb"] = max(share * own["heaviest_mb"] for share, own in pairs)
    whole["runs"] = [run for own in records for run in own["runs"]]
    names = [name for name in records[0]["losses"] if all(name in own["losses"] for own in records)]
    losses = {name: np.concatenate([own["losses"][name] for own in records]) for name in names}
    factors = np.repeat(rate_factors, [len(own["losses"]["s"]) for own in records])
    return whole | {"losses": losses | {name: factors * losses[name] for name in ("rate_per_s", "power_w")}}


class StudyResult:
    """The losses of one beam, from all the interaction points of a study, or from its gas.

    Attributes:
        lifetime_s: The stored particles over the loss rate. If nothing was lost, its lower limit at 95 %.
        lifetime_error_s: One standard deviation, or None for that limit.
        loss_rate_per_s: From all points together.
        cross_section: That of a loss, as a mean over the points.
        acceptance: The kappa with the cross section of the losses by radiation, or None if there are none.
        losses: The columns s (m), element, turn, source, rate_per_s and power_w, with a row for each lost particle.
            s is where it meets the wall, and x, y, px, py and energy are its coordinates there, as for `Passage`.
            `turn` counts the whole turns since the source. On gas the source is "gas", the column source_s (m)
            has the place at which the particle scattered, and the column process is "radiative" or "elastic".
        settings: What was studied.
        notes: Warnings that the result may mislead, each with its "code" and "message".
    """

    def __init__(self, record: Record) -> None:
        self._record = record = _upgraded(record)
        self.settings: dict[str, Any] = record["settings"]
        self.losses: Columns = {name: column.copy() for name, column in record["losses"].items()}
        self.loss_rate_per_s = float(self.losses["rate_per_s"].sum())
        rate_per_mb = CM2_PER_MB * record["luminosity"] * len(self.settings["at"])
        value = self.loss_rate_per_s / rate_per_mb
        # The integration behind the weights is the same for every seed, so merging leaves its error as it is.
        error = math.hypot(math.sqrt(record["variance_mb2"]), record["normalisation_error"] * value)
        self.cross_section = CrossSection(value, error or record["heaviest_mb"])
        self.lifetime_s: float = record["stored_particles"] / (rate_per_mb * (value or 3 * record["heaviest_mb"]))
        self.lifetime_error_s = self.lifetime_s * error / value if value else None
        softer = np.cumsum(np.r_[0, record["spectrum_mb"]])
        by_photons = self._rate_by("radiative") / rate_per_mb - record["recoil_mb"]
        exponent = np.interp(softer[-1] - by_photons, softer, np.linspace(1, 0, len(softer)))
        self.acceptance = float(self.settings["kappa"] ** exponent) if by_photons > 1e-9 * value else None
        self.notes: list[Note] = record["set_up_notes"] + self._notes()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _record=_upgraded(state["_record"]))

    def _rate_by(self, process: str) -> float:
        """From the record, which a user cannot have changed."""
        losses = self._record["losses"]
        return float(np.sum(losses["rate_per_s"] * (losses.get("process", "radiative") == process)))

    def _notes(self) -> list[Note]:
        kappa = self.settings["kappa"]
        turns = self.settings["turns"]
        near_kappa = self._record["lost_near_kappa"]
        found = {}
        if not self.loss_rate_per_s:
            found["nothing_lost"] = (
                f"no particle was lost in {turns} turns, so the lifetime of {time_of(self.lifetime_s, 3)} is only a "
                "lower limit, at 95 %. Check the line's apertures and bends, or track more particles and turns"
            )
            return as_notes(found)
        if near_kappa > 0.01:
            found["below_kappa"] = (
                f"{100 * near_kappa:.3g} % of the particles near kappa = {kappa:g} are lost, and softer photons are "
                "not generated, so the lifetime is only an upper limit. Lower kappa; if that does not help, the ring "
                "loses the machine's beam with no photon at all"
            )
        is_stored = any(note["code"] == "elastic_scattering" for note in self._record["set_up_notes"])
        if self.settings.get("process") == "radiative" and not is_stored:
            found["elastic_scattering"] = (
                "this is the radiative part of the losses on the gas, and the elastic part is usually the larger. "
                f"{100 * self._record['recoil_mb'] / self.cross_section.value_mb:.2g} % of these losses rest on the "
                "recoil of the atom, and not on the photon's energy. Those are elastic losses that happen to have a "
                "photon above kappa, so they grow without end as that falls. For a lifetime, use process='both'"
            )
        last = max(turns // 4, 1)
        late = self.losses["rate_per_s"][self.losses["turn"] >= turns - last].sum() / self.loss_rate_per_s
        is_noted = any(note["code"] == "losses_not_ended" for note in self._record["set_up_notes"])
        if late > max(1e-3, 0.5 * self.cross_section.error_mb / self.cross_section.value_mb) and not is_noted:
            found["losses_not_ended"] = (
                f"{100 * late:.2g} % of the losses come in the last {last} of {turns} turns, so more would follow, "
                "and the lifetime is too long. Track more turns"
            )
        own = len(self.settings["at"])
        whole = self.settings["machine"].get("interaction_points")
        if whole and whole != own and "source_s" not in self.losses:
            found["interaction_points"] = (
                f"this is the lifetime from the {own} in `at`, and the machine has {whole:g} interaction points. If "
                f"they are alike, that from all {whole:g} is {time_of(self.lifetime_s * own / whole, 3)}. Name each in "
                "`at`, or change the machine's interaction_points"
            )
        return as_notes(found)

    def to_pandas(self) -> Any:
        """The losses as a `pandas.DataFrame`, to group by element, turn or source."""
        import pandas

        return pandas.DataFrame(self.losses)

    def plot(self, axes: Any = None, *, power: bool = False, bins: Any = 200) -> Any:
        """Draws the loss map and the lost share against δ onto two of matplotlib's axes, by default new ones.

        It returns them. With `power` the map is in W/m, and `bins` is their number, or their edges in m.
        """
        axes = _loss_map.plot(self._record, self.acceptance, axes, bins if power else None)
        write_notes(axes[1], self.notes)
        return axes

    def save(self, file: Path) -> None:
        """As JSON, for `load` and `merge`. The file appears only when it is whole."""
        target = path("file", file)
        figures = {name: getattr(self, name) for name in ("lifetime_s", "lifetime_error_s", "loss_rate_per_s", "notes")}
        stored = FORMAT | {"version": _core.VERSION} | figures | self._record
        _core.write_whole(target, json.dumps(stored, default=np.ndarray.tolist, allow_nan=False))

    def _parts(self) -> dict[str, str]:
        if self.settings.get("process") != "both" or not self.loss_rate_per_s:
            return {}
        shares = {process: self._rate_by(process) / self.loss_rate_per_s for process in ("radiative", "elastic")}
        return {process: f"{100 * share:.3g} % of the losses" for process, share in shares.items()}

    def _rows(self) -> list[tuple[str, str]]:
        seconds = self.lifetime_s
        error = self.lifetime_error_s
        particles = sum(run["particles"] for run in self._record["runs"])
        sources = "the gas all round" if "source_s" in self.losses else f"each of {', '.join(self.settings['at'])}"
        return [
            ("lifetime", time_with_error(seconds, error) if error else f"over {time_of(seconds, 3)}"),
            *((f"  {process}", part) for process, part in self._parts().items()),
            ("loss rate", f"{self.loss_rate_per_s:.4g} /s"),
            ("lost power", f"{self.losses['power_w'].sum():.4g} W"),
            ("loss cross section", with_error(self.cross_section.value_mb, self.cross_section.error_mb, "mb")),
            ("acceptance", f"{100 * self.acceptance:.4g} %" if self.acceptance else "unknown"),
            ("tracked", f"{particles} from {sources}, {self.settings['turns']} turns"),
        ]

    def __repr__(self) -> str:
        rows = self._rows() + [(f"note: {note['code']}", note["message"]) for note in self.notes]
        return "\n".join(f"{label:<18}  {text}" for label, text in [("beam", self.settings["beam"]), *rows])

    def _repr_html_(self) -> str:
        return table(f"Losses of the {self.settings['beam']} beam", self._rows(), self.notes)


def _checked(stored: dict[str, Any]) -> Record:
    record = {key: stored[key] for key in ("settings", "runs", "set_up_notes")}
    record |= {key: float(stored[key]) for key in NUMBERS}
    record |= {key: np.array(stored[key], float).reshape(size) for key, size in ARRAYS.items()}
    rows = len(stored["losses"]["s"])
    record["recoil_mb"] = float(stored.get("recoil_mb", 0))
    kinds = LOSS_COLUMNS | {name: kind for key, name, kind in MORE_COLUMNS if key in record["settings"]}
    kinds |= {name: float for name in COORDINATES if name in stored["losses"]}
    losses: Columns = {name: np.array(stored["losses"][name], kind).reshape(rows) for name, kind in kinds.items()}
    amounts = [*(record[key] for key in (*NUMBERS, *MEANS, *ARRAYS)), losses["rate_per_s"], losses["power_w"]]
    if not all(np.all(np.isfinite(amount) & (amount >= 0)) for amount in amounts):
        raise ValueError("a number is negative or not finite")
    if not record["runs"] or min(run["particles"] for run in record["runs"]) < 1:
        raise ValueError("it has no run")
    return record | {"losses": losses}


def _read(file: Path) -> StudyResult:
    name = path("file", file)
    with open(name, "rb") as opened:
        text = opened.read()
    try:
        stored = json.loads(text)
        if {key: stored[key] for key in FORMAT} != FORMAT:
            raise ValueError(f"it has the format {stored['format']} {stored['format_version']}")
        result = StudyResult(_checked(stored))
        repr(result)
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        problem = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{name} is no study that this version reads: {problem}. Give a file from save()") from error
    return result


def load(file: Path) -> StudyResult:
    """A result that `save` has written."""
    result = _read(file)
    warn_of(result.notes)
    return result


def merge(results: Iterable[StudyResult | Path]) -> StudyResult:
    """Joins results, or their files, of one study with different seeds. Each counts by its particles."""
    records = [(given if isinstance(given, StudyResult) else _read(given))._record for given in one_or_more(results)]
    if not records:
        raise ValueError("`results` is empty; give at least one result or file")
    first = records[0]["settings"]
    for place, own in enumerate(record["settings"] for record in records):
        if others := [key for key in first | own if own.get(key) != first.get(key)]:
            raise ValueError(f"results 0 and {place} differ in {', '.join(others)}; merge only those of one study")
    runs = [(run["seed"], run["run"]) for record in records for run in record["runs"]]
    if len(set(runs)) < len(runs):
        raise ValueError("two of these results have the same particles; give each job's Study its own seed")
    sizes = [sum(run["particles"] for run in record["runs"]) for record in records]
    shares = [size / sum(sizes) for size in sizes]
    result = StudyResult(joined(records, shares, shares))
    warn_of(result.notes)
    return result
