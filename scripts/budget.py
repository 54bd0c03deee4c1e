"""The sizes of the effects on a loss rate, for the validation page."""

import math
from typing import Any

import numpy as np

import bbbrem

ALPHA = 1 / 137.035999177
MASS = 0.51099895069e-3


def sigma(machine: str, precision: float = 1e-5, **settings: Any) -> float:
    return bbbrem.Generator(machine=machine, seed=1, **settings).cross_section(precision).value_mb


def running_of_alpha(tau: float) -> float:
    """Δα(−τ) from the electron's loop: (2α/π) ∫ z (1 − z) ln(1 + z (1 − z) τ/m²) dz."""
    z = (np.arange(2000) + 0.5) / 2000
    return float(2 * ALPHA / math.pi * np.mean(z * (1 - z) * np.log1p(z * (1 - z) * tau / MASS**2)))


def effects(machine: str) -> dict[str, str]:
    """Each as a share of the cross section of the electron beam, for an acceptance of 1 %."""
    usual, beams = sigma(machine), bbbrem.machine(machine)
    s = 4 * math.prod((beams["beams"] | beams[beam])["energy"] for beam in ("electron", "positron"))
    bins = f"momentum_transfer:100:1e-6:{math.sqrt(s)}:log"
    run = bbbrem.Generator(machine=machine, histograms=bins, seed=1).cross_section()
    transfers = run.histograms["momentum_transfer"]
    tau, shares = transfers.edges[:-1] * transfers.edges[1:], transfers.values_mb / run.value_mb
    # The same points serve with and without interference, so their errors cancel.
    plain, interfering = (sigma(machine, 1e-6, radiator="both", interference=on) for on in (False, True))
    ratios = {
        "beam size": usual / sigma(machine, cutoff="none"),
        "hard": sigma(machine, cutoff="hard") / usual,
        "hourglass": sigma(machine, 1e-4, overrides={"hourglass": True}) / usual,
        "crab waist": sigma(machine, 1e-4, overrides={"hourglass": True, "crab_waist": 1}) / usual,
    }
    small = {
        "interference": interfering / plain - 1,
        "annihilation": -float(shares @ tau) / s,
        "vacuum polarisation": 2 * float(shares @ [running_of_alpha(value) for value in tau]),
    }
    shown = {name: f"{100 * (ratio - 1):+.1f} %" for name, ratio in ratios.items()}
    return shown | {name: f"{share:+.0e}" for name, share in small.items()}


def rows() -> list[list[str]]:
    fcc, kek = effects("fcc-ee-z"), effects("superkekb")
    measured = [
        ("beam size", "beam size, against no cut-off", "runs", "yes"),
        ("hard", "a hard cut-off at σ_y in its place", "runs", "on request"),
        ("hourglass", "hourglass effect", "runs", "on request"),
        ("crab waist", "the same with a full crab waist", "runs", "on request"),
        ("interference", "interference", "runs on the same points", "on request"),
        ("annihilation", "annihilation, without the Z", "the mean of t/s", "no"),
        ("vacuum polarisation", "vacuum polarisation", "the mean of 2Δα(t), with the electron's loop", "no"),
    ]
    tracking = "a study of a public lattice, which this script does not repeat", "[by tracking](../guides/loss-maps.md)"
    higher = "nothing of our own. The write-up of the generator BREMGE, at second hand, says well below 1 %.", "no"
    return [[label, fcc[name], kek[name], *rest] for name, label, *rest in measured] + [
        ["a sharp acceptance in place of tracking", "2 %", "not known", *tracking],
        ["higher orders", "**not sized**", "**not sized**", *higher],
    ]
