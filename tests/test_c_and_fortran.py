"""The example programs, compiled against both libraries and compared with the other interfaces."""

import os
import pathlib
import re
import shutil
import signal
import subprocess
import warnings

import numpy as np
import pytest
from conftest import RELEASE, ROOT, TEST_RUN, close_to, require, run

import bbbrem

STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
HEADER = f"-I{ROOT}/crates/bbbrem-capi/include"


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installation, by the command of the docs."""
    require(shutil.which("cargo-cinstall") and shutil.which("pkg-config"), "cargo-c or pkg-config")
    folder = tmp_path_factory.mktemp("prefix")
    install = re.search(r"^cargo cinstall .*", (ROOT / "docs/guides/c-and-fortran.md").read_text(), re.MULTILINE)[0]
    # In the usual folder, its own copy of cargo would make the next release build start afresh.
    environment = os.environ | {"CARGO_TARGET_DIR": str(ROOT / "target/cinstall")}
    subprocess.run(install.replace("$HOME/.local", str(folder)), shell=True, cwd=ROOT, env=environment, check=True)
    return folder


def pkg_config(prefix, *flags):
    environment = os.environ | {"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig"}
    return subprocess.check_output(["pkg-config", "--cflags", *flags, "bbbrem"], env=environment, text=True).split()


@pytest.fixture(params=["static", "shared", "installed static", "installed shared"])
def linking(request):
    if request.param == "static":
        return [HEADER, RELEASE / "libbbbrem_capi.a", "-lm", "-lpthread", "-ldl"]
    if request.param == "shared":
        return [HEADER, f"-L{RELEASE}", "-lbbbrem_capi", f"-Wl,-rpath,{RELEASE}"]
    prefix = request.getfixturevalue("prefix")
    if request.param == "installed static":
        return [f"{prefix}/lib/libbbbrem.a", "-Wl,--as-needed", *pkg_config(prefix, "--static", "--libs")]
    return [*pkg_config(prefix, "--libs"), f"-Wl,-rpath,{prefix}/lib"]


@pytest.fixture
def build(linking):
    def build(compiler, source, *flags, last=()):
        require(shutil.which(compiler), compiler)
        line = [compiler, "-O2", *flags, ROOT / source, "-x", "none", *linking, *last, "-o", "program"]
        result = subprocess.run(line, capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, "")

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


def test_programs_linked_to_the_first_release_find_the_library(prefix):
    assert (prefix / "lib/libbbbrem.so.0.1").exists()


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


def test_a_fortran_program_that_is_wholly_static_exits():
    require(shutil.which("gfortran"), "gfortran")
    sources = [ROOT / "examples/classic.f", RELEASE / "libbbbrem_capi.a"]
    subprocess.run(["gfortran", "-static", *sources, "-o", "program"], check=True, capture_output=True)
    assert output(deck="91.2d0 0.01d0 10000 1") == TEST_RUN
    assert "computed  cross section      0.31879" in output(deck="91.2 0.01 100000 3")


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
    assert modern[:4] == close_to(classic[:4]) and modern[2] < 0
    event = bbbrem.Generator(sqrt_s=91.2, seed=5).events(1)
    assert modern[16:19] == [-event["photon_px"][0], event["photon_py"][0], -event["photon_pz"][0]]
    assert pytest.approx(0, abs=1e-13) == np.reshape(modern[:20], (5, 4)).T @ [1, -1, 1, -1, -1]


@pytest.mark.parametrize("nran", [1, 3])
def test_a_program_for_the_1994_routine_runs_unchanged(build, nran):
    build("gfortran", "tests/own_everything.f", "-ffpe-trap=invalid,zero,overflow")
    text = output(deck=str(nran))
    [[draws, mean]] = numbers(text, "result")
    if nran == 1:
        # Its RANDOM is the paper's second source, which NRAN = 1 would not choose.
        assert mean == close_to(bbbrem.classic(10.58, 0.02, 20_000, nran=2).cross_section.value_mb, rel=1e-12)
        assert draws > 100_000
    else:
        assert (draws, mean) == (
            0,
            close_to(bbbrem.Generator(sqrt_s=10.58, kappa=0.02).cross_section().value_mb, 1e-3),
        )
    trapped = subprocess.run(["./program"], input=str(-nran), capture_output=True, text=True)
    assert "result" in trapped.stdout and trapped.returncode == -signal.SIGFPE


def test_a_c_host_keeps_its_own_functions_and_its_floating_point_state(build):
    pathlib.Path("other.c").write_text(
        "double random_(void) { return 42; }\ndouble other(void) { return random_(); }\n"
    )
    subprocess.run(["cc", "-shared", "-fPIC", "other.c", "-o", "libother.so"], check=True)
    last = ["-L.", "-lother", f"-Wl,-rpath,{os.getcwd()}", "-lm", "-ldl"]
    build("cc", "tests/host.c", "-Wall", "-Werror", "-fno-builtin", last=last)
    events = bbbrem.Generator(machine="dafne", cuts=["photon_angle>5mrad"], seed=1).events(1)
    assert numbers(output(), "photon") == [[events["photon_energy"][0]]]


def test_the_installation_has_a_soname_and_serves_cmake(prefix):
    require(shutil.which("cmake"), "cmake")
    assert "libbbbrem.so.0" in subprocess.check_output(["readelf", "-d", prefix / "lib/libbbbrem.so"], text=True)
    lists = re.search(
        r"^```cmake\n(.*?)^```", (ROOT / "docs/guides/c-and-fortran.md").read_text(), re.MULTILINE | re.DOTALL
    )
    pathlib.Path("CMakeLists.txt").write_text(lists[1])
    shutil.copy(ROOT / "examples/events.c", ".")
    for line in (f"cmake -B build -DCMAKE_PREFIX_PATH={prefix}", "cmake --build build", "build/events"):
        result = subprocess.run(line.split(), capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, "")
    assert numbers(result.stdout, "cross_section")[0][0] == pytest.approx(171.77, abs=0.05)


@pytest.mark.parametrize("linking", ["static"], indirect=True)
def test_c_gives_the_crossings_and_impact_parameters_of_python(build):
    build("cc", "tests/crossings.c", "-std=c99", *STRICT)
    settings = {"machine": "eic-5x41", "overrides": {"ion.energy": 50}, "impact_parameter": True, "seed": 1}
    events = bbbrem.Generator(**settings).crossings(300)
    expected = np.transpose([events[name] for name in ("crossing", "photon_energy", "impact_y")])
    assert np.array_equal(numbers(output(), "event"), expected) and len(expected) > 200


@pytest.mark.parametrize("linking", ["static"], indirect=True)
@pytest.mark.parametrize("process", ["radiative", "elastic"])
def test_c_gives_the_events_on_gas_of_python(build, process):
    pathlib.Path("profile.csv").write_text("s [m], H2O [Pa]\n-3, 1e-7\n4, 2e-7\n")
    build("cc", "tests/gas.c", "-std=c99", *STRICT)
    settings = {"machine": "superkekb", "overrides": {"gas.profile": "profile.csv"}, "target": "gas", "seed": 1}
    with warnings.catch_warnings(action="ignore", category=bbbrem.ResultWarning):
        events = bbbrem.Generator(process=process, **settings).events(100)
    of_photon = events["photon_energy"] + events["delta1"] if process == "radiative" else np.zeros(100)
    expected = np.transpose([*(events[name] for name in ("target_pdg", "target_energy", "vertex_z")), of_photon])
    assert np.array_equal(numbers(output(process), "event"), expected)


def test_the_header_declares_only_our_own_names():
    text = re.sub(
        r"/\*.*?\*/|//[^\n]*", "", (ROOT / "crates/bbbrem-capi/include/bbbrem.h").read_text(), flags=re.DOTALL
    )
    names = re.findall(r"(?:#define|struct|enum|union|\}) +(\w+)", text) + re.findall(r"(\w+)\)?\([^*]", text)
    assert len(names) > 20 and [name for name in names if not name.lower().startswith("bbbrem")] == []
