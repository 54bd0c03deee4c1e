"""The recipes of docs/guides/detectors.md in the real programs, which scripts/check-consumers installs."""

import json
import os
import pathlib
import re
import subprocess

import numpy as np
import pyarrow.parquet
import pyhepmc
import pytest
import uproot
from conftest import ROOT, close_to, run, summary

HERE = pathlib.Path(__file__).parent
GAS = "--target gas --set gas.composition=CO --set gas.pressure=1e-9mbar --set gas.start=-10m --set gas.end=10m"
# The flags, and the outgoing particles in the order of a record.
CASES = {
    "plain": ("--sqrt-s 91.2 -n 100", ["electron", "positron", "photon"]),
    "machine": ("--machine superkekb --radiator both -n 100", ["electron", "positron", "photon"]),
    "ions": ("--machine eic-au-18x110 -n 100", ["ion", "electron", "photon"]),
    "pile-up": ("--machine eic-au-18x110 --crossings 3 --particles photon,electron", ["electron", "photon"]),
    "field": ("--machine fcc-ee-z --set beam_beam=true -n 100", ["electron", "positron", "photon"]),
    "gas": (f"--machine fcc-ee-z {GAS} -n 100", ["electron", "target", "photon"]),
}
CODES = {"electron": 11, "positron": -11, "ion": 1000791970, "photon": 22}


def recipe(heading):
    page = (ROOT / "docs/guides/detectors.md").read_text()
    return re.search(rf"^## {heading}\n.*?^```bash\n(.*?)\n```", page, re.MULTILINE | re.DOTALL)[1]


def within(program, code):
    line = ["micromamba", "run", "--prefix", f"{os.environ['CONSUMERS']}/{program}"] if program else []
    # Our own virtual environment must not hide the program's Python.
    code = f"PATH=$CONDA_PREFIX/bin:$PATH\n{code}" if program else code
    result = subprocess.run([*line, "bash", "-euc", code], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result


def table(name):
    events = pyarrow.parquet.read_table(name)
    return {name: events[name].to_numpy() for name in events.column_names}


class Case:
    def __init__(self, flags, outgoing):
        os.symlink(ROOT / "examples", "examples")
        self.flags, self.has_crossings = flags, "--crossings" in flags
        files = ["events.parquet", "events.root", "events.hepmc3"] + ["events.hepevt"] * (not self.has_crossings)
        self.summary = summary(f"generate --seed 1 {flags}", *(part for name in files for part in ("-o", name)))
        self.sigma_pb = 1e9 * self.summary["cross_section"]["value_mb"]
        self.columns = events = table("events.parquet")
        ones = np.ones(len(events["weight"]))
        vertex = [1e3 * events.get(f"vertex_{axis}", 0 * ones) for axis in ("x", "y", "z", "ct")]
        rows = [
            [
                events.get(f"{name}_pdg", CODES.get(name, 0) * ones),
                ones,
                *(events[f"{name}_p{x}"] for x in "xyz"),
                *vertex,
            ]
            for name in outgoing
        ]
        # Code, status, momentum in GeV, and vertex in mm.
        self.outgoing = np.array(rows).transpose(2, 0, 1).reshape(-1, 9)

    def check(self, seen, rounding=0):
        assert seen[seen[:, 1] == 1, :9] == pytest.approx(self.outgoing, rel=1e-14, abs=rounding)


@pytest.fixture(params=CASES)
def case(request, in_empty_folder):
    return Case(*CASES[request.param])


def read_with_root():
    result = within("root", f"python {HERE}/echo.py root")
    assert "Error" not in result.stderr and "Warning in <" not in result.stderr
    return dict(np.load("seen.npz"))


def same_bits(seen, expected):
    return {name: (values.dtype, values.tobytes()) for name, values in seen.items()} == {
        name: (values.dtype, values.tobytes()) for name, values in expected.items()
    }


def test_root(case):
    said = within("root", recipe("ROOT")).stdout.split()
    assert (int(said[0]), float(said[3])) == (
        len(case.columns["weight"]),
        close_to(case.columns["photon_energy"].mean()),
    )
    seen = read_with_root()
    assert str(seen.pop("settings")).encode() == pyarrow.parquet.read_metadata("events.parquet").metadata[b"bbbrem"]
    assert same_bits(seen, case.columns)


@pytest.mark.parametrize("events", [0, 70_000_000])
def test_root_with_no_events_and_past_4_gb(events):
    columns = "weight,t,photon_px,photon_py,photon_pz,photon_energy,delta1,delta2"
    made = summary(f"generate --sqrt-s 91.2 --seed 1 -n {events} --columns {columns} -o events.root -o events.parquet")
    assert events == 0 or os.path.getsize("events.root") > 2**32
    seen, expected = read_with_root(), table("events.parquet")
    assert json.loads(str(seen.pop("settings")))["settings"] == made["settings"]
    assert list(seen) == list(expected)
    with uproot.open("events.root") as file:
        assert json.loads(str(file["bbbrem"]))["settings"] == made["settings"]
        for name, values in expected.items():
            assert len(values) == events
            assert seen[name].tobytes() == file["events"][name].array(library="np").tobytes() == values.tobytes()
    for name in ("events.root", "events.parquet", "seen.npz"):
        os.remove(name)


def test_ddsim(case):
    line = recipe("ddsim")
    if case.has_crossings:
        within(None, recipe("Crossings for ddsim"))
        line = line.replace("Events 100", "Events 3")
    within("dd4hep", f"{line}\npython {HERE}/echo.py ddsim")
    seen = np.loadtxt("seen.txt")
    # Geant4 keeps a kinetic energy, which rounds the momentum of a slow nucleus.
    case.check(seen, 1e-8 if "gas" in case.flags else 0)
    assert np.count_nonzero(seen[:, 1] == 4) == (0 if case.has_crossings else 2 * len(case.columns["weight"]))
    code, status, mass, end = seen[:, [0, 1, 9, 10]].T
    assert mass[abs(code) == 11] == close_to(0.51099895069e-3, 1e-12)
    assert np.all(abs(end[code == 22]) > 1e3) and not np.any(end[status == 4])


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rivet")
    within("rivet", f"rivet-build {folder}/RivetEcho.so {HERE}/ECHO.cc")
    return folder


def test_rivet(case, analysis):
    within("rivet", f"RIVET_ANALYSIS_PATH={analysis} {recipe('Rivet')} --analysis ECHO")
    case.check(np.loadtxt("seen.txt"))
    sigma = re.search(r"Path: /_XSEC\n.*?\n# value.*?\n(\S+)", pathlib.Path("events.yoda").read_text(), re.DOTALL)[1]
    assert float(sigma) == close_to(case.sigma_pb)


def test_the_command_points_to_the_flag_wherever_rivet_needs_it(case):

    said = run(f"generate --seed 1 {case.flags} -o events.hepmc3").stderr
    went_on = within("rivet", recipe("Rivet").replace("--ignore-beams", "") + " && echo WENT_ON || true").stdout
    assert "WENT_ON" in went_on or "--ignore-beams" in said


def test_hepmc2_keeps_the_particles(case):
    within(None, recipe("HepMC2"))
    assert "IO_GenEvent" in pathlib.Path("events.hepmc").read_text()[:200]
    with pyhepmc.open("events.hepmc") as file:
        events = list(file)
        outgoing = [p for event in events for p in event.particles if p.status == 1]
        case.check(np.array([[p.pid, 1, *list(p.momentum)[:3], *p.production_vertex.position] for p in outgoing]))


def test_the_tree_of_epic(case):
    within("root", f"{recipe('ePIC')}\npython {HERE}/echo.py tree")
    seen = np.loadtxt("seen.txt")
    case.check(seen)
    assert np.count_nonzero(seen[:, 1] == 4) == 2 * len(case.columns["weight"])
    assert seen[:, 9] == close_to(case.sigma_pb, 1e-8)
