"""The field of the opposing bunch beside xfields, on one core: scripts/environment python -m scripts.benchmark_field"""

import time
from collections.abc import Callable

import numpy as np

import bbbrem
from reference import values, xfields_kicks
from reference.sampler import Array

COUNT, POPULATION, CROSSING = 2000, 2.18e11, values.FCC_EE_Z.crossing


def generator(is_on: bool) -> bbbrem.Generator:
    """Its electrons are spectators that hardly recoil, so xfields can follow them too."""
    keys = {"hourglass": True, "beam_beam": is_on}
    return bbbrem.Generator(machine="fcc-ee-z", overrides=keys, radiator="positron", seed=1, threads=1)


def least_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(5))


def main() -> None:
    straight, bent = (generator(is_on).events(COUNT) for is_on in (False, True))
    vertex = np.array([straight[f"vertex_{part}"] for part in ("x", "y", "z", "ct")])
    before, recoiled, after = (
        np.array([events[f"{name}_p{axis}"] for axis in "xyz"])
        for events, name in [(straight, "electron_in"), (straight, "electron"), (bent, "electron")]
    )
    start, is_quiet = xfields_kicks.slopes(CROSSING, before), straight["t"] > -1e-16

    def tracked(slices: int) -> tuple[Array, float]:
        element = xfields_kicks.element(CROSSING, POPULATION, slices)
        particles = xfields_kicks.particles(CROSSING, vertex, before)
        element.track(particles)
        kicks = np.array([particles.px, particles.py]) / (1 + particles.delta) - start
        return kicks, least_seconds(lambda: element.track(particles)) / COUNT

    truth = tracked(2000)[0][:, is_quiet]

    def miss(kicks: Array) -> float:
        return float(np.max(np.sqrt(np.mean((kicks[:, is_quiet] - truth) ** 2, axis=1)) / np.std(truth, axis=1)))

    ours = miss(xfields_kicks.slopes(CROSSING, after) - xfields_kicks.slopes(CROSSING, recoiled))
    field = generator(True)
    seconds = least_seconds(lambda: field.events(100_000)) / 100_000
    print("| fcc-ee-z with the hourglass effect | rms error of the kicks, % of their rms | µs |\n|---|---|---|")
    print(f"| bbbrem: a whole event, with both beams tracked | {100 * ours:.2f} | {1e6 * seconds:.1f} |")
    for slices in (50, 100, 200, 400):
        kicks, seconds = tracked(slices)
        print(f"| xfields: one particle through {slices} slices | {100 * miss(kicks):.2f} | {1e6 * seconds:.1f} |")


if __name__ == "__main__":
    main()
