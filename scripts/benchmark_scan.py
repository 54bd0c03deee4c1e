"""A scan of 50 machines in one process: scripts/environment python scripts/benchmark_scan.py"""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import bbbrem

HEIGHTS = [{"sigma_y": f"{height} nm"} for height in np.linspace(30, 80, 50)]
SEPARATIONS = [{"separation_y": f"{separation} nm"} for separation in np.linspace(10, 500, 50)]
BEAMS = {"energy": 45.6, "sigma_x": "9 um", "sigma_y": "38 nm"}


def seconds(work: Callable[[dict[str, Any]], object], scan: list[dict[str, str]]) -> float:
    start = time.perf_counter()
    for keys in scan:
        work(BEAMS | keys)
    return time.perf_counter() - start


def main() -> None:
    def generator(keys: dict[str, Any]) -> bbbrem.Generator:
        return bbbrem.Generator(overrides=keys, seed=1, threads=2)

    print("| For each of 50 machines, two threads | heights, s | separations, s |\n|---|---|---|")
    for name, work in [
        ("reading and checking it", generator),
        ("σ to 1e-4", lambda keys: generator(keys).cross_section(1e-4)),
        ("1e4 events", lambda keys: generator(keys).events(10_000)),
    ]:
        print(f"| {name} | {seconds(work, HEIGHTS):.2f} | {seconds(work, SEPARATIONS):.2f} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", bbbrem.ResultWarning)
    main()
