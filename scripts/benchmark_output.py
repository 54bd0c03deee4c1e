"""Events made and written: scripts/environment python scripts/benchmark_output.py

Arguments pick the rows whose names have one of them.
"""

import os
import pathlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

OURS = pathlib.Path(__file__).resolve().parent.parent / "target/release/bbbrem"
CORES = sorted(os.sched_getaffinity(0))
ROUNDS = 15
# The file, our further flags, and the number of events.
CASES = [
    ("a.parquet", "", 2 * 10**6),
    ("a.csv", "", 10**6),
    ("a.csv", "--digits 9", 10**6),
    ("a.hepmc3", "", 5 * 10**5),
    ("a.csv.zst", "", 2 * 10**5),
    ("a.csv.gz", "", 10**5),
]


def fresh(file: str, is_kept: bool) -> None:
    """A file that is not kept is a link to /dev/null."""
    pathlib.Path(file).unlink(missing_ok=True)
    if not is_kept:
        os.symlink(os.devnull, file)


def generate(file: str, flags: str, events: int, is_kept: bool = True, cores: int = 1) -> float:
    """In seconds. It is held to its cores, or zstd's own thread would take another."""
    fresh(file, is_kept)
    line = f"generate --sqrt-s 91.2 --seed 1 --threads {cores} -n {events} {flags} -o {file}"
    os.sched_setaffinity(0, CORES[:cores])
    start = time.perf_counter()
    subprocess.run([OURS, *line.split()], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def copy(size: int) -> float:
    """The seconds for so many bytes from memory to a new file."""
    piece = os.urandom(1 << 19)
    fresh("copy", is_kept=True)
    start = time.perf_counter()
    with open("copy", "wb", buffering=0) as file:
        for done in range(0, size, len(piece)):
            file.write(piece[: size - done])
    elapsed = time.perf_counter() - start
    os.remove("copy")
    return elapsed


def best_times(contestants: list[Callable[[], float]]) -> list[float]:
    """They take turns, and each keeps its best, since a busy machine only ever adds time."""
    rounds = [[contestant() for contestant in contestants] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def row(file: str, flags: str, events: int) -> list[str]:
    run = partial(generate, file, flags)
    run(events)
    size = os.path.getsize(file)
    runs = [run, partial(run, is_kept=False), partial(run, cores=2)]
    *times, limit = best_times([*(partial(run, n) for run in runs for n in (events, 1)), partial(copy, size)])
    fresh(file, is_kept=True)
    # In ns an event, without the set-up.
    kept, unkept, both = (1e9 * (times[at] - times[at + 1]) / events for at in range(0, 6, 2))
    return [f"{kept:.0f}", f"{kept / both:.2f}", f"{unkept:.0f}", f"{1e9 * limit / events:.0f}", f"{size / events:.0f}"]


def main() -> None:
    head = [
        "Output",
        "ns an event",
        "gain from two cores",
        "to /dev/null, ns",
        "copying its bytes, ns",
        "bytes an event",
    ]
    print(f"| {' | '.join(head)} |\n{'|---' * len(head)}|")
    for file, flags, events in CASES:
        name = f"`{file[1:]} {flags}".strip() + "`"
        if len(sys.argv) == 1 or any(part in name for part in sys.argv[1:]):
            print(f"| {' | '.join([name, *row(file, flags, events)])} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
