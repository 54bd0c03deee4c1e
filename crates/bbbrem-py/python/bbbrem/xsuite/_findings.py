"""What follows from the fates of the tracked particles, beside their losses."""

import numpy as np
from numpy.typing import NDArray

from .._notes import Note
from ._nearness import Nearness
from ._result import Record
from ._strata import Sample

# A band of elastic events speaks for the result if it has this share of the losses.
LEAST_SHARE = 0.1
# Below this nearness by the atom's recoil, a lepton is not lost for that.
SMALL_RECOIL = 0.3


def notes_of(sample: Sample, is_lost: NDArray[np.bool_]) -> list[Note]:
    """Those of its generators, with each code once."""
    lost = np.bincount(sample.columns["generator"], sample.columns["share_mb"] * is_lost, len(sample.summaries))
    notes: dict[str, Note] = {}
    for summary, own in zip(sample.summaries, lost, strict=True):
        if "process" not in summary["settings"] or own > LEAST_SHARE * lost.sum():
            notes = {note["code"]: note for note in summary["notes"]} | notes
    return list(notes.values())


def lost_near_kappa(sample: Sample, is_lost: NDArray[np.bool_], counts: NDArray[np.bool_], kappa: float) -> float:
    """The lost share of the softest among the events that count."""
    fractions = sample.columns["x"][counts]
    softest = np.flatnonzero(counts)[np.argsort(fractions)[: max(5, int(np.sum(fractions < 1.1 * kappa)))]]
    return float(np.average(is_lost[softest], weights=sample.columns["share_mb"][softest])) if len(softest) else 0.0


def on_gas(record: Record, nearness: Nearness, sample: Sample, is_lost: NDArray[np.bool_]) -> Record:
    """The record with what only a study on gas has."""
    events = sample.columns
    by_angle, by_loss = nearness.parts(events)
    is_radiative = events["x"] > 0
    by_photon = events["x"] / nearness.edges[2]
    # An atom's electron takes energy too.
    by_recoil = np.hypot(by_angle, by_loss - by_photon)
    rests_on_recoil = is_lost & is_radiative & (by_photon < np.minimum(by_recoil, 1))
    counts = is_radiative & (by_recoil < SMALL_RECOIL * np.maximum(by_photon, 1))
    notes = nearness.gas.notes(events)
    if (is_lost & nearness.is_at_the_floor(events, 1 / 8)).any():
        message = (
            f"particles are lost even by the least angles that are tracked, which are {nearness.floor:g} of the usual "
            "limit, and smaller ones are far more frequent. So the lifetime is only an upper limit. Track more "
            "particles; if that does not help, the ring loses the machine's beam with no scattering at all"
        )
        notes.append({"code": "small_angles", "message": message})
    more = {
        "source_s": nearness.gas.source_s(events)[is_lost],
        "process": np.where(is_radiative, "radiative", "elastic")[is_lost],
    }
    return record | {
        "lost_near_kappa": lost_near_kappa(sample, is_lost, counts, record["settings"]["kappa"]),
        "recoil_mb": float(events["share_mb"][rests_on_recoil].sum()),
        "losses": record["losses"] | more,
        "set_up_notes": record["set_up_notes"] + notes,
    }
