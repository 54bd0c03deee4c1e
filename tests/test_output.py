"""No failure leaves a short file that looks whole, or harms an earlier one."""

import gzip
import os
import pathlib
import resource
import shutil
import signal
import stat
import subprocess
import sys
import time

import pytest
import zstandard
from conftest import capped, command, files, require, run, summary

ENDLESS = "generate --sqrt-s 91.2 -n 2e9"
NAMES = ["a.csv", "a.hepmc3.gz", "a.lhe.zst", "a.parquet"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.fixture
def earlier():
    for name in NAMES:
        pathlib.Path(name).write_text("earlier")
    yield
    assert files() == NAMES and all(pathlib.Path(name).read_text() == "earlier" for name in NAMES)


STOPS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU, signal.SIGUSR1, signal.SIGUSR2]


def no_core_file():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def wait_for_output(process):
    while process.poll() is None and sum(os.path.getsize(name) for name in files()) < 1e6:
        time.sleep(0.01)


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.parametrize("program", [command(""), [sys.executable, "-m", "bbbrem"]], ids=["native", "wheel"])
def test_a_signal(earlier, program, stop):
    line = [*program, *ENDLESS.split(), *(f"-o{name}" for name in NAMES)]
    with subprocess.Popen(line, preexec_fn=lambda: (no_core_file(), signal.signal(stop, signal.SIG_DFL))) as process:
        wait_for_output(process)
        process.send_signal(stop)
    assert process.returncode == -stop


@pytest.mark.parametrize("ignored", [signal.SIGHUP, signal.SIGINT])
@pytest.mark.parametrize("program", [command(""), [sys.executable, "-m", "bbbrem"]], ids=["native", "wheel"])
def test_an_ignored_signal_stays_ignored(program, ignored):
    line = [*program, "generate", "--sqrt-s=91.2", "-n3e5", "-oa.csv.gz"]
    with subprocess.Popen(line, preexec_fn=lambda: signal.signal(ignored, signal.SIG_IGN)) as process:
        wait_for_output(process)
        assert files() != ["a.csv.gz"]
        process.send_signal(ignored)
    assert process.returncode == 0 and files() == ["a.csv.gz"]


@pytest.mark.parametrize(
    "line",
    [
        "generate --machine input.svg -o input.svg --format csv",
        "generate --machine link.svg -o other.csv -o ./input.svg --format csv",
        "generate --machine input.svg --hist t:1:-1:0 --plot link.svg",
        "xsec --machine input.svg --hist t:1:-1:0 --plot input.svg",
        "lifetime --machine input.svg --plot input.svg",
        "merge input.svg --plot link.svg",
        "plot input.svg -o input.svg",
    ],
)
def test_no_input_is_overwritten(line):
    pathlib.Path("input.svg").write_text(text := run("machines lep1").stdout)
    os.symlink("input.svg", "link.svg")
    assert "would overwrite the input" in run(line, status=2).stderr
    assert files() == ["input.svg", "link.svg"] and pathlib.Path("input.svg").read_text() == text


@linux_only
@pytest.mark.parametrize("name", ["/dev/fd/3", "/proc/self/fd/3", "/dev/stderr", "link.csv"])
def test_a_descriptor_is_appended_to(name):
    pathlib.Path("all.csv").write_text("earlier\n")
    os.symlink("/dev/fd/3", "link.csv")
    line = " ".join(command(f"generate --sqrt-s 91.2 -n 5 -o {name}"))
    subprocess.run(f"{line} 3>> all.csv 2>&3", shell=True, check=True, stdout=subprocess.DEVNULL)
    assert [row[:6] for row in pathlib.Path("all.csv").read_text().splitlines()] == ["earlie", "weight"] + 5 * [
        "318.79"
    ]


@linux_only
def test_a_plot_that_cannot_be_written_costs_no_events(earlier):
    os.symlink("/dev/full", "full.svg")
    assert "No space" in run(f"{ENDLESS} -o a.csv --hist t:1:-1:0 --plot full.svg", status=1).stderr
    os.remove("full.svg")
    small = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))  # noqa: E731
    assert (
        "a.svg"
        in run("generate --sqrt-s 91.2 -n 1 -o a.csv --hist t:9:-1:0 --plot a.svg", status=1, preexec_fn=small).stderr
    )


@linux_only
@pytest.mark.parametrize("megabytes", [300, 1000])
def test_a_cap_on_memory_ends_in_a_result_or_a_refusal(megabytes):
    histograms = [
        f"--hist {particle}_p{axis}:1e6:-1:1" for particle in ("photon", "electron", "positron") for axis in "xyz"
    ]
    assert "may have 4000000 bins" in capped(megabytes, "xsec --sqrt-s 91.2", *" ".join(histograms[:8]).split()).stderr
    assert "more memory than" in capped(megabytes, "xsec --sqrt-s 91.2", *" ".join(histograms[:4]).split()).stderr
    assert (
        "318.79" in capped(megabytes, "generate --sqrt-s 91.2 -n 3e6 --threads 1024 -o a.parquet -o a.csv.zst").stdout
    )


WIDE = "--columns " + ",".join(f"t*{factor}" for factor in range(256))
MANY = " ".join(f"-o {number}.parquet" for number in range(10))


@linux_only
@pytest.mark.parametrize(
    "outputs", [f"{WIDE} -o a.parquet", f"{WIDE} -o a.root", f"{WIDE} -o a.csv.zst", f"{WIDE} -o a.csv.gz", MANY]
)
@pytest.mark.parametrize("megabytes", [100, 200, 400, 1200])
def test_wide_or_many_files_under_a_cap_are_written_or_refused(outputs, megabytes):
    events = 3e4 if "csv" in outputs else 2e5
    result = capped(megabytes, f"generate --machine dafne -n {events} --threads 2 {outputs}")
    if result.returncode:
        assert "more memory than" in result.stderr and files() == [] and megabytes < 1200
    assert not any("partial" in name for name in files())


def refusing(function, error):
    """An environment in which the C library's function fails."""
    require(shutil.which("cc"), "a C compiler")
    source = (
        f"#include <errno.h>\nint {function}() {{ errno = {error}; return {error if 'pthread' in function else -1}; }}"
    )
    subprocess.run("cc -shared -fPIC -xc - -o refusing.so", shell=True, input=source, text=True, check=True)
    return os.environ | {"LD_PRELOAD": os.path.abspath("refusing.so")}


@linux_only
def test_a_mount_that_refuses_chmod_is_written_to():
    pathlib.Path("a.csv").write_text("earlier")
    os.chmod("a.csv", 0o600)
    run("generate --sqrt-s 91.2 -n 5 -o a.csv", env=refusing("fchmod", "EPERM"))
    assert pathlib.Path("a.csv").read_text().startswith("weight") and stat.S_IMODE(os.stat("a.csv").st_mode) == 0o600


@linux_only
def test_files_are_written_where_no_thread_can_start():
    line = "generate --sqrt-s 91.2 -n 2e4 --seed 1 --threads 4 -o"
    run(line, "a.csv")
    run(line, "a.csv.zst", "-oa.csv.gz", "-oa.parquet", env=refusing("pthread_create", "EAGAIN"))
    with zstandard.open("a.csv.zst") as first, gzip.open("a.csv.gz") as second:
        assert first.read() == second.read() == pathlib.Path("a.csv").read_bytes()


@pytest.mark.parametrize(("stated", "flags", "threads"), [("1", "", 1), ("3,1", "", 3), ("1", "--threads 2", 2)])
def test_a_batch_system_says_how_many_threads_a_job_has(stated, flags, threads):
    found = summary(f"xsec --sqrt-s 91.2 {flags}", env=os.environ | {"OMP_NUM_THREADS": stated})
    assert found["run"]["threads"] == threads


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
