"""No failure leaves a short file that looks whole, or harms an earlier one."""

import os
import pathlib
import resource
import signal
import stat
import subprocess
import sys
import time

import pytest
from conftest import command, files, run

ENDLESS = "generate --sqrt-s 91.2 -n 2e9"
NAMES = ["a.csv", "a.hepmc3.gz", "a.lhe.zst", "a.parquet"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.fixture
def earlier():
    for name in NAMES:
        pathlib.Path(name).write_text("earlier")
    yield
    assert files() == NAMES and all(pathlib.Path(name).read_text() == "earlier" for name in NAMES)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("program", [command(""), [sys.executable, "-m", "bbbrem"]], ids=["native", "wheel"])
def test_a_signal(earlier, program, stop):
    with subprocess.Popen([*program, *ENDLESS.split(), *(f"-o{name}" for name in NAMES)]) as process:
        while process.poll() is None and sum(os.path.getsize(name) for name in files()) < 1e6:
            time.sleep(0.01)
        process.send_signal(stop)
    assert process.returncode == -stop


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("missing_bytes", [1, 100_000])
def test_a_full_disk_even_at_the_last_byte(earlier, name, missing_bytes):
    line = "generate --sqrt-s 91.2 -n 5000 --seed 1 -o"
    run(line, f"whole-{name}")
    limit = os.path.getsize(f"whole-{name}") - missing_bytes
    os.remove(f"whole-{name}")
    result = run(line, name, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert name in result.stderr


@linux_only
@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_full_device_fails_the_other_files_too(earlier, form):
    assert "No space" in run("generate --sqrt-s 91.2 -n 1 -o a.csv -o /dev/full --format", form, status=1).stderr


@linux_only
def test_a_summary_that_cannot_be_printed_is_an_error():
    with open("/dev/full", "w") as full:
        run("xsec --sqrt-s 91.2 --json", status=1, capture_output=False, stdout=full)


@pytest.mark.parametrize(("more", "status"), [("", 0), ("--format parquet", 0), ("-o a.csv", 1)])
def test_a_closed_pipe_is_quiet_unless_a_file_is_lost(earlier, more, status):
    with subprocess.Popen(command(f"{ENDLESS} -o - {more}"), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(100)
        process.stdout.close()
        assert bool(process.stderr.read()) == bool(status)
    assert process.returncode == status


def test_a_named_pipe_is_written_in_place():
    os.mkfifo("pipe.hepmc3")
    with subprocess.Popen(command("generate --sqrt-s 91.2 -n 9000 -o pipe.hepmc3 -o file.hepmc3")):
        piped = pathlib.Path("pipe.hepmc3").read_bytes()
    assert piped == pathlib.Path("file.hepmc3").read_bytes() and stat.S_ISFIFO(os.stat("pipe.hepmc3").st_mode)


def test_links_and_permissions_survive():
    pathlib.Path("real.csv").write_text("earlier")
    os.chmod("real.csv", 0o640)
    os.symlink("real.csv", "link.csv")
    assert "same file" in run("generate --sqrt-s 91.2 -o link.csv -o real.csv", status=2).stderr
    run("generate --sqrt-s 91.2 -o link.csv -o new.csv", umask=0o022)
    assert os.path.islink("link.csv") and pathlib.Path("real.csv").read_bytes() == pathlib.Path("new.csv").read_bytes()
    assert [stat.S_IMODE(os.stat(name).st_mode) for name in ("real.csv", "new.csv")] == [0o640, 0o644]


@linux_only
def test_memory_does_not_grow_with_the_events():
    def peak_kb(events):
        line = command(f"generate --machine superkekb --threads 2 -n {events} -o /dev/null --format parquet")
        with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
            status, peak = pathlib.Path(f"/proc/{process.pid}/status"), 0
            while process.poll() is None:
                peak = max([peak, *(int(row.split()[1]) for row in status.read_text().splitlines() if "VmHWM" in row)])
                time.sleep(0.005)
        return peak

    assert peak_kb(2e7) < min(1.5 * peak_kb(2e6), 100_000)
