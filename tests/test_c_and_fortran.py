"""The example programs, compiled against both libraries and compared with the other interfaces."""

import os
import pathlib
import shutil
import subprocess

import numpy as np
import pytest
from conftest import RELEASE, ROOT, TEST_RUN, run

import bbbrem

LINKING = {
    "static": [RELEASE / "libbbbrem_capi.a", "-lm", "-lpthread", "-ldl"],
    "shared": [f"-L{RELEASE}", "-lbbbrem_capi", f"-Wl,-rpath,{RELEASE}"],
}
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", f"-I{ROOT}/crates/bbbrem-capi/include"]


@pytest.fixture(params=LINKING)
def build(request):
    def build(compiler, source, *flags):
        if not shutil.which(compiler):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{compiler} is not installed")
        subprocess.run(
            [compiler, "-O2", *flags, ROOT / source, "-x", "none", *LINKING[request.param], "-o", "program"], check=True
        )

    return build


def output(*arguments, deck="", status=0):
    """Through a file, where gfortran holds its output back the longest."""
    with open("output.txt", "w") as file:
        result = subprocess.run(
            ["./program", *arguments], input=deck, stdout=file, stderr=subprocess.PIPE, text=True, timeout=60
        )
    assert result.returncode == status, result.stderr
    return result.stderr if status else pathlib.Path("output.txt").read_text()


def numbers(text, label):
    return [[float(word) for word in line.split()[1:]] for line in text.splitlines() if line.startswith(label)]


@pytest.mark.parametrize("language", [("cc", "-std=c99"), ("c++", "-std=c++11", "-xc++")], ids=["c", "c++"])
def test_the_c_example(build, language):
    build(language[0], "examples/events.c", *STRICT, *language[1:])
    text = output()
    generator = bbbrem.Generator(machine="superkekb", seed=1)
    sigma, events = generator.cross_section(1e-4), generator.events(100)
    assert numbers(text, "cross_section") == [[sigma.value_mb, sigma.error_mb]]
    assert np.array_equal(
        np.transpose(numbers(text, "event")), [events[name] for name in ("weight", "photon_energy", "t", "vertex_z")]
    )
    pair = bbbrem.scatter([[0, 0, 7, 7]], [[0, 0, -4, 4]], machine="superkekb", seed=1)
    assert numbers(text, "scatter") == [[pair["weight"][0], pair["photon_energy"][0]]]
    assert "did you mean 'lep1'" in output("lep", status=2)


def test_misuse_from_c(build):
    build("cc", "tests/misuse.c", *STRICT)
    assert output() == ""


def test_the_fortran_example(build):
    build("gfortran", "examples/classic.f")
    assert output(deck="91.2d0 0.01d0 10000 1") == TEST_RUN
    assert output(deck="1.02 0.1 5000 2") == run("classic", input="1.02 0.1 5000 2").stdout
    assert "computed  cross section      0.31879" in output(deck="91.2 0.01 100000 3")
    repeating = subprocess.run(["./program"], input="91.2 0.01 200000 1", capture_output=True, text=True, check=True)
    assert repeating.stderr.count("short_period") == 1 and "short_period" not in repeating.stdout
    assert "NRAN" in output(deck="91.2 0.01 1 7", status=2) and "RK0" in output(deck="91.2 1 1 1", status=2)


def test_a_fortran_source_of_random_numbers_and_the_modern_frame(build):
    build("gfortran", "tests/own_random.f")
    text = output()
    assert text.startswith(" first\n ****")
    classic, modern = numbers(text, "event")
    expected = bbbrem.classic(91.2, events=1, keep_events=True)
    assert classic[16:] == [
        expected.events[name][0]
        for name in ("photon_px", "photon_py", "photon_pz", "photon_energy", "delta1", "delta2", "t", "weight")
    ] + [expected.ranchk]
    assert modern[:4] == pytest.approx(classic[:4]) and modern[2] < 0
    event = bbbrem.Generator(sqrt_s=91.2, seed=5).events(1)
    assert modern[16:19] == [-event["photon_px"][0], event["photon_py"][0], -event["photon_pz"][0]]
    assert pytest.approx(0, abs=1e-13) == np.reshape(modern[:20], (5, 4)).T @ [1, -1, 1, -1, -1]
