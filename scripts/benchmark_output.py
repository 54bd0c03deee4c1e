"""Events made and written, against the released commit: scripts/environment python scripts/benchmark_output.py

It builds that commit from this clone's history. Arguments pick the rows whose names have one of them.
"""

import os
import pathlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

RELEASED = "64f860f"
ROOT = pathlib.Path(__file__).resolve().parent.parent
OURS = ROOT / "target/release/bbbrem"
CORES = sorted(os.sched_getaffinity(0))
ROUNDS = 15
# The file, our further flags, and the number of events.
CASES = [
    ("", "", 4 * 10**6),
    ("a.parquet", "", 2 * 10**6),
    ("a.csv", "", 10**6),
    ("a.csv", "--digits 9", 10**6),
    ("a.hepmc3", "", 5 * 10**5),
    ("a.csv.zst", "", 2 * 10**5),
    ("a.csv.gz", "", 10**5),
]


def build_released() -> pathlib.Path:
    folder = ROOT / "target/released"
    folder.mkdir(parents=True, exist_ok=True)
    sources = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=sources, check=True)
    build = "cargo build --quiet --locked --release -p bbbrem-cli --target-dir target"
    subprocess.run(build.split(), cwd=folder, check=True)
    return folder / "target/release/bbbrem"


def fresh(file: str, is_kept: bool) -> None:
    """A file that is not kept is a link to /dev/null."""
    if file:
        pathlib.Path(file).unlink(missing_ok=True)
        if not is_kept:
            os.symlink(os.devnull, file)


def generate(program: pathlib.Path, file: str, flags: str, events: int, is_kept: bool = True, cores: int = 1) -> float:
    """In seconds. It is held to its cores, or zstd's own thread would take another."""
    fresh(file, is_kept)
    line = f"generate --sqrt-s 91.2 --seed 1 --threads {cores} -n {events} {flags} {file and '-o'} {file}"
    os.sched_setaffinity(0, CORES[:cores])
    start = time.perf_counter()
    subprocess.run([program, *line.split()], check=True, stdout=subprocess.DEVNULL)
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


def row(released: pathlib.Path, file: str, flags: str, events: int) -> list[str]:
    theirs, ours = partial(generate, released, file, ""), partial(generate, OURS, file, flags)
    sizes = []
    for run in (theirs, ours):
        run(events)
        sizes.append(os.path.getsize(file) if file else 0)
    runs = [theirs, ours, partial(theirs, is_kept=False), partial(ours, is_kept=False), partial(ours, cores=2)]
    *times, limit = best_times([*(partial(run, n) for run in runs for n in (events, 1)), partial(copy, sizes[1])])
    fresh(file, is_kept=True)
    # In ns an event, without the set-up.
    before, now, before_unkept, unkept, both = (1e9 * (times[at] - times[at + 1]) / events for at in range(0, 10, 2))
    cells = [f"{now:.0f}", f"{before / now:.2f}", f"{now / both:.2f}"]
    if not file:
        return cells + [""] * 5
    cells += [f"{unkept:.0f}", f"{before_unkept / unkept:.2f}", f"{1e9 * limit / events:.0f}"]
    return [*cells, f"{sizes[1] / events:.0f}", f"{sizes[1] / sizes[0]:.2f}"]


def main() -> None:
    released = build_released()
    head = ["Output", "ns an event", "times as fast as released", "gain from two cores", "to /dev/null, ns"]
    head += ["times as fast", "copying its bytes, ns", "bytes an event", "size over released"]
    print(f"| {' | '.join(head)} |\n{'|---' * len(head)}|")
    for file, flags, events in CASES:
        name = f"`{file[1:]} {flags}".strip() + "`" if file else "no file"
        if len(sys.argv) == 1 or any(part in name for part in sys.argv[1:]):
            print(f"| {' | '.join([name, *row(released, file, flags, events)])} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
