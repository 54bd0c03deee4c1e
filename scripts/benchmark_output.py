"""Events made and written, against the released commit: scripts/environment python scripts/benchmark_output.py

It builds that commit from this clone's history. Arguments pick the rows whose names have one of them.
"""

import os
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

RELEASED = "64f860f"
ROOT = pathlib.Path(__file__).resolve().parent.parent
OURS = ROOT / "target/release/bbbrem"
ROUNDS = 7
# The file, our further flags, and the number of events.
CASES = [
    ("", "", 10**7),
    ("a.parquet", "", 4 * 10**6),
    ("a.csv", "", 2 * 10**6),
    ("a.csv", "--digits 9", 2 * 10**6),
    ("a.hepmc3", "", 10**6),
    ("a.csv.zst", "", 4 * 10**5),
    ("a.csv.gz", "", 2 * 10**5),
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


def generate(program: pathlib.Path, file: str, flags: str, events: int, is_kept: bool, threads: int = 1) -> float:
    """In ns an event, without the set-up."""

    def seconds(count: int) -> float:
        fresh(file, is_kept)
        line = f"generate --sqrt-s 91.2 --seed 1 --threads {threads} -n {count} {flags} {file and '-o'} {file}"
        start = time.perf_counter()
        subprocess.run([program, *line.split()], check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    return 1e9 * (-seconds(1) + seconds(events)) / events


def copy(size: int, events: int) -> float:
    """So many bytes from memory to a new file, in ns an event."""
    piece = os.urandom(1 << 19)
    fresh("copy", is_kept=True)
    start = time.perf_counter()
    with open("copy", "wb", buffering=0) as file:
        for done in range(0, size, len(piece)):
            file.write(piece[: size - done])
    elapsed = time.perf_counter() - start
    os.remove("copy")
    return 1e9 * elapsed / events


def medians(contestants: list[Callable[[], float]]) -> list[float]:
    """They take turns, so that a busy machine slows all alike."""
    rounds = [[contestant() for contestant in contestants] for _ in range(ROUNDS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def row(released: pathlib.Path, file: str, flags: str, events: int) -> list[str]:
    theirs, ours = partial(generate, released, file, "", events), partial(generate, OURS, file, flags, events)
    sizes = []
    for run in (theirs, ours):
        run(True)
        sizes.append(os.path.getsize(file) if file else 0)
    runs: list[Callable[[], float]] = [partial(run, is_kept) for is_kept in (True, False) for run in (theirs, ours)]
    before, now, before_unkept, unkept, both, limit = medians(
        [*runs, partial(ours, True, 2), partial(copy, sizes[1], events)]
    )
    fresh(file, is_kept=True)
    times = [f"{now:.0f}", f"{before / now:.2f}", f"{unkept:.0f}", f"{before_unkept / unkept:.2f}", f"{now / both:.2f}"]
    return [*times, *([f"{limit:.0f}", f"{sizes[1] / events:.0f}", f"{sizes[1] / sizes[0]:.2f}"] if file else [""] * 3)]


def main() -> None:
    released = build_released()
    head = ["Output", "ns an event", "times as fast as released", "to /dev/null, ns", "times as fast"]
    head += ["gain from two threads", "copying its bytes, ns", "bytes an event", "size over released"]
    print(f"| {' | '.join(head)} |\n{'|---' * len(head)}|")
    for file, flags, events in CASES:
        name = f"`{file[1:]} {flags}".strip() + "`" if file else "no file"
        if len(sys.argv) == 1 or any(part in name for part in sys.argv[1:]):
            print(f"| {' | '.join([name, *row(released, file, flags, events)])} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
