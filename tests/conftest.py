import json
import os
import pathlib
import resource
import signal
import subprocess

import pytest

ROOT = pathlib.Path(__file__).parent.parent
RELEASE = ROOT / "target" / "release"
COMMAND = str(RELEASE / "bbbrem")
TEST_RUN = (ROOT / "crates/bbbrem/tests/physics/classic_test_run.txt").read_text()

# A shell's background jobs ignore Ctrl-C, and the runs that tests stop with it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def close_to(expected, rel=1e-6):
    """Without the absolute tolerance that pytest adds by default, which swamps this one for small numbers."""
    return pytest.approx(expected, rel=rel, abs=0)


def command(line, *more):
    return [COMMAND, *line.split(), *map(str, more)]


def run(line, *more, status=0, **options):
    options = {"capture_output": True, "text": True, "timeout": 120} | options
    result = subprocess.run(command(line, *more), **options)
    assert result.returncode == status, result.stderr
    return result


def summary(line, *more, **options):
    return json.loads(run(line, *more, "--json", **options).stdout)


def capped(megabytes, line, *more):
    """A run under a cap on memory, as batch systems set. It must end with a result or a refusal."""
    limit = (megabytes << 20,) * 2
    options = {"capture_output": True, "text": True, "timeout": 120}
    result = subprocess.run(
        command(line, *more), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit), **options
    )
    assert result.returncode in (0, 2), result.stderr
    return result


def files():
    return sorted(path.name for path in pathlib.Path().iterdir())


def require(is_there, what):
    """Skips a test that lacks a tool, but never in CI."""
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
