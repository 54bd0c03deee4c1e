"""Studies of the small ring: scripts/environment python -m scripts.benchmark_study"""

import math
import time
from typing import Any

import xtrack

import bbbrem
from examples.small_ring import MACHINE, ring

PARTICLES, TURNS, POINTS = 20_000, 500, ["ip.1", "ip.2"]


def timed_study(**settings: Any) -> bbbrem.xsuite.StudyResult:
    line, track, tracking = ring(), xtrack.Line.track, [0.0]

    def timed(*arguments: Any, **keywords: Any) -> None:
        start = time.perf_counter()
        track(*arguments, **keywords)
        tracking[0] += time.perf_counter() - start

    start = time.perf_counter()
    study = bbbrem.xsuite.Study(line, machine=MACHINE, kappa=0.005, seed=1, **settings)
    xtrack.Line.track = timed
    result = study.run(PARTICLES, TURNS)
    whole, xtrack.Line.track = time.perf_counter() - start, track
    print(f"{result}\n{whole:.1f} s, of which {100 * (1 - tracking[0] / whole):.2f} % are outside xtrack's tracking\n")
    return result


def main() -> None:
    timed_study(target="gas", overrides={"gas.composition": "H2:0.8, CO:0.2", "gas.pressure": "2e-9 mbar"})
    result = timed_study(at=POINTS)

    # Without strata, the lost particles are a binomial count.
    generator = bbbrem.Generator(machine=MACHINE, radiator="positron", kappa=0.005)
    lost = result.cross_section.value_mb / generator.cross_section().value_mb
    plain = math.sqrt((1 - lost) / (lost * PARTICLES * len(POINTS)))
    own = result.cross_section.error_mb / result.cross_section.value_mb
    print(f"relative error {own:.1e}, against {plain:.1e} without strata: {plain / own:.1f} times smaller")


if __name__ == "__main__":
    main()
