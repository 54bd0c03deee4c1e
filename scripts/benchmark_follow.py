"""One pass along the small ring: scripts/environment python -m scripts.benchmark_follow"""

import cProfile
import pstats
import time
import tracemalloc
import warnings
from typing import Any

import xtrack

import bbbrem
from examples.small_ring import MACHINE, ring

EVENTS = 200_000


def share_outside_xtrack(events: bbbrem.Events, line: Any) -> float:
    """Of the time in `follow`: all but that of its calls into Xsuite."""
    profile = cProfile.Profile()
    profile.runcall(bbbrem.xsuite.follow, events, line, "ip.1")
    stats: Any = pstats.Stats(profile)
    inside = sum(
        times[3]
        for (file, *_), (*_, callers) in stats.stats.items()
        for (caller, *_), times in callers.items()
        if any(f"/{package}/" in file for package in ("xtrack", "xobjects", "xdeps")) and "/bbbrem/" in caller
    )
    return float(1 - inside / stats.total_tt)


def main() -> None:
    events = bbbrem.Generator(machine=MACHINE, radiator="positron", kappa=0.005, seed=1).events(EVENTS)
    line = ring()
    bbbrem.xsuite.follow(events[:100], line, "ip.1")
    for particle in "positron", "photon":
        start = time.perf_counter()
        bbbrem.xsuite.follow(events, line, "ip.1", particle=particle)
        print(f"{EVENTS} {particle}s: {time.perf_counter() - start:.2f} s")
    print(f"{100 * share_outside_xtrack(events, line):.0f} % of the positrons' time is outside xtrack")

    warnings.simplefilter("ignore", bbbrem.ResultWarning)
    for turns in 1, 10:
        long = xtrack.Line(elements=line.element_dict, element_names=turns * list(line.element_names[:-1]))
        long.particle_ref = line.particle_ref
        tracemalloc.start()
        bbbrem.xsuite.follow(events[:50_000], long)
        print(f"{len(long)} elements: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most for 50,000 positrons")
        tracemalloc.stop()


if __name__ == "__main__":
    main()
