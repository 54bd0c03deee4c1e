"""Files and Python against their rivals, on one core: scripts/environment python scripts/benchmark.py"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable

import pyarrow
import pyarrow.parquet
import pyhepmc
import uproot

import bbbrem

ROUNDS = 5


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(name: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    times = [(seconds(ours), seconds(theirs)) for _ in range(ROUNDS)]
    own, other = (statistics.median(column) for column in zip(*times, strict=True))
    print(f"| {name} | {other / own:.1f} |")


def write_with_pyhepmc(events: list[object]) -> None:
    with pyhepmc.open("theirs.hepmc3", "w") as file:
        for event in events:
            file.write(event)


def main() -> None:
    """Our times include making the events; the rivals have them in memory already."""
    pyarrow.set_cpu_count(1)
    generator = bbbrem.Generator(sqrt_s=91.2, seed=1, threads=1)
    print("| Writing | the rival's time over ours |\n|---|---|")

    generator.write("ours.hepmc3", 50_000)
    with pyhepmc.open("ours.hepmc3") as file:
        records = list(file)
    race(
        "HepMC3, against pyhepmc",
        lambda: generator.write("ours.hepmc3", 50_000),
        lambda: write_with_pyhepmc(records),
    )

    table = pyarrow.table(generator.events(2_000_000))
    for name, dictionary in [("pyarrow", True), ("pyarrow without dictionaries", False)]:

        def write_with_pyarrow(dictionary: bool = dictionary) -> None:
            pyarrow.parquet.write_table(table, "theirs.parquet", compression="snappy", use_dictionary=dictionary)

        race(
            f"Parquet, against {name}",
            lambda: generator.write("ours.parquet", 2_000_000),
            write_with_pyarrow,
        )

    arrays = dict(generator.events(2_000_000))

    def write_with_uproot() -> None:
        with uproot.recreate("theirs.root", compression=None) as file:
            file.mktree("events", {name: values.dtype for name, values in arrays.items()}).extend(arrays)

    for rival, write in [("uproot", write_with_uproot), ("our Parquet", lambda: generator.write("ours.parquet", 2e6))]:
        race(f"ROOT, against {rival}", lambda: generator.write("ours.root", 2_000_000), write)

    def over_rust() -> float:
        """The summary has the time that the Rust call took."""
        start = time.perf_counter()
        events = generator.events(10**7)
        return float((time.perf_counter() - start) / events.summary["run"]["seconds"])

    ratio = statistics.median(over_rust() for _ in range(ROUNDS))
    print(f"\nevents(10**7) costs {ratio:.2f} times the Rust call within it.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
