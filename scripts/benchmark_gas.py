"""The vacuum lifetime of a ring from a study and from Xcoll's beamgas, and the tracking that each needs for 1 %.

    scripts/environment bash -c 'pip install xsuite==0.69.2 && python -m scripts.benchmark_gas [LINE.json MACHINE.toml]'

By default the ring is the small one of the examples. The gas is 1e-9 mbar of H2:0.8, CO:0.2, whatever the machine says.
"""

import contextlib
import io
import math
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xcoll
import xtrack

import bbbrem
from examples import small_ring

GAS = {"composition": "H2:0.8, CO:0.2", "pressure": "1e-9 mbar"}
ATOMS_PER_M3 = {name: count * 1e-7 / (1.380649e-23 * 293.15) for name, count in {"H": 1.6, "C": 0.2, "O": 0.2}.items()}
KAPPA, TURNS, PARTICLES = 0.002, 400, 6000
# Xcoll scatters at so many places, and so many particles at each for each process.
PLACES, AT_A_PLACE = 37, 400
# In rad. Neither ring loses a particle to a smaller angle, and a lower limit would cost Xcoll more.
ANGLES = 1e-4, 0.05


@dataclass
class Work:
    """Tracking, in particles times turns."""

    turns: float = 0.0
    seconds: float = 0.0


@contextlib.contextmanager
def counted() -> Iterator[Work]:
    work = Work()
    track = xtrack.Line.track

    def counting(line: Any, particles: Any, *arguments: Any, **keywords: Any) -> None:
        before = particles.at_turn.sum()
        start = time.perf_counter()
        track(line, particles, *arguments, **keywords)
        work.seconds += time.perf_counter() - start
        work.turns += particles.at_turn.sum() - before

    xtrack.Line.track = counting
    yield work
    xtrack.Line.track = track


def by_xcoll(line: Any, beam: dict[str, Any], process: str) -> tuple[float, float, Work]:
    """The loss rate of one particle in 1/s, its error, and the work."""
    length = line.get_length()
    generator = xcoll.BeamGasGenerator(line)
    generator.install_markers(at=list(length * np.arange(1, PLACES) / PLACES))
    densities = {name: np.full(2, density) for name, density in ATOMS_PER_M3.items()}
    generator.configure(
        gas_density=xtrack.Table({"name": np.array(["start", "end"]), "s": np.array([0, length])} | densities),
        process=process,
        sigma_z=beam["bunch_length"],
        sigma_delta=beam["energy_spread"],
        gemitt_x=beam["emittance_x"],
        gemitt_y=beam["emittance_y"],
        n_scattering_events=AT_A_PLACE,
        bremsstrahlung_energy_cut=KAPPA * 1e9 * beam["energy"],
        coulomb_theta=ANGLES,
        seed=1,
        verbose=False,
    )
    with counted() as work:
        result = generator.run(TURNS)
    return 1 / result.lifetime_tracking, result.lifetime_tracking_error / result.lifetime_tracking**2, work


def hours(rate: float, error: float) -> str:
    return f"{1 / rate / 3600:.1f} ± {error / rate**2 / 3600:.1f}"


def main(ring: Callable[[], Any], machine: Any) -> None:
    study = bbbrem.xsuite.Study(ring(), machine=machine, overrides={"gas": GAS}, target="gas", kappa=KAPPA, seed=1)
    with counted() as ours:
        result = study.run(PARTICLES, TURNS, progress=False)
    assert result.lifetime_error_s
    rate = 1 / result.lifetime_s
    error = result.lifetime_error_s * rate**2
    beam = result.settings["machine"][result.settings["beam"]]
    with contextlib.redirect_stdout(io.StringIO()):
        parts = [by_xcoll(ring(), beam, process) for process in ("bremsstrahlung", "coulomb")]
    their_rate = sum(part[0] for part in parts)

    print("| Lifetime, h | bbbrem | Xcoll |\n|---|---|---|")
    for process, (own_rate, own_error, _) in zip(("radiative", "elastic"), parts, strict=True):
        share = result.losses["rate_per_s"][result.losses["process"] == process].sum() / result.loss_rate_per_s
        print(f"| {process} | {result.lifetime_s / share / 3600:.1f} | {hours(own_rate, own_error)} |")
    print(f"| both | {hours(rate, error)} | {hours(their_rate, math.hypot(*(part[1] for part in parts)))} |")
    for name, label in ("turns", "particles times turns"), ("seconds", "seconds of tracking"):
        own = getattr(ours, name) * (100 * error / rate) ** 2
        # With its particles divided between the two processes in the best way.
        theirs = (100 * sum(part[1] * math.sqrt(getattr(part[2], name)) for part in parts) / their_rate) ** 2
        print(f"| {label} for an error of 1 % | {own:.3g} | {theirs:.3g} |")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        main(lambda: xtrack.load(sys.argv[1]), sys.argv[2])
    else:
        main(small_ring.ring, small_ring.MACHINE)
