"""Our files in the programs that physicists give them to. Each runs in a process of its own, as it would."""

import importlib.util
import json
import os
import pathlib
import subprocess
import sys

import numpy as np
import pytest
from conftest import close_to, require, run

import bbbrem

EVENTS = 400
PARTS = ("px", "py", "pz", "energy")
DIVERGENT = (
    '[beams]\nenergy = 45.6\nenergy_spread = 1e-3\nsigma_x = "9um"\nsigma_y = "40nm"\nbeta_x = 0.1\nbeta_y = 1e-3'
)

PYTHIA = """
import pythia8mc
pythia = pythia8mc.Pythia("", False)
for setting in ["Beams:frameType = 4", "Beams:LHEF = events.lhe", "Print:quiet = on", *sys.argv[1:]]:
    assert pythia.readString(setting)
assert pythia.init()
photons = []
while pythia.next() or not pythia.infoPython().atEndOfFile():
    if not pythia.infoPython().atEndOfFile():
        photon = pythia.process[pythia.process.size() - 1]
        photons.append([photon.id(), photon.px(), photon.py(), photon.pz(), photon.e()])
result = {"photons": photons, "accepted": pythia.infoPython().nAccepted(), "sigma_mb": pythia.infoPython().sigmaGen()}
"""

HEPMC3 = """
from pyHepMC3 import HepMC3
reader, event, rows = HepMC3.ReaderAscii("events.hepmc3"), HepMC3.GenEvent(), []
if int(sys.argv[1]):
    reader.skip(int(sys.argv[1]))
while reader.read_event(event) and not reader.failed():
    momentum = event.particles()[4].momentum()
    rows.append([event.event_number(), momentum.px(), momentum.py(), momentum.pz(), momentum.e()])
    sigma_pb = event.cross_section().xsec(0)
run = reader.run_info()
result = {"rows": rows, "sigma_pb": sigma_pb, "names": list(run.attribute_names())}
result["json"] = run.attribute_as_string("bbbrem")
"""

GEANT4 = """
import geant4_pybind as g4
for particle in (g4.G4Electron, g4.G4Positron, g4.G4Gamma):
    particle.Definition()
g4.G4ParticleTable.GetParticleTable().SetReadiness(True)
reader, result = g4.G4HEPEvtInterface("events.HEPEvt"), []
for number in range(int(sys.argv[1])):
    event = g4.G4Event(number)
    reader.GeneratePrimaryVertex(event)
    vertex = event.GetPrimaryVertex(0)
    primaries = [vertex.GetPrimary(place) for place in range(vertex.GetNumberOfParticle())]
    result.append([[p.GetPDGcode(), p.GetPx() / g4.GeV, p.GetPy() / g4.GeV, p.GetPz() / g4.GeV] for p in primaries])
"""


def read_with(module, code, *arguments, **environment):
    require(importlib.util.find_spec(module), f"{module}, which has no wheel for some platforms,")
    code = f"import json, os, sys\n{code}\nwith open('result.json', 'w') as file: json.dump(result, file)\nos._exit(0)"
    # Where CI is set, Geant4's package downloads its data sets.
    environment = {name: value for name, value in os.environ.items() if name != "CI"} | environment
    # HepMC3's wheel does not find its own library.
    environment["LD_LIBRARY_PATH"] = os.pathsep.join(f"{sys.prefix}/{folder}" for folder in ("lib64", "lib"))
    line = [sys.executable, "-c", code, *map(str, arguments)]
    result = subprocess.run(
        line, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(pathlib.Path("result.json").read_text())


def pythia_settings(said):
    return [setting for setting in ("PartonLevel:all = off", "LesHouches:matchInOut = off") if setting in said]


def written(name, machine):
    """The events, and what the command has said."""
    pathlib.Path("divergent.toml").write_text(DIVERGENT)
    said = run(f"generate --machine {machine} --radiator both --seed 3 -n {EVENTS} -o {name}").stderr
    return bbbrem.Generator(machine=machine, radiator="both", seed=3).events(EVENTS), said


def momenta(events, particle, parts=PARTS):
    return np.transpose([events[f"{particle}_{part}"] for part in parts])


@pytest.mark.parametrize("machine", ["lep1", "fcc-ee-z", "superkekb", "divergent.toml"])
def test_pythia_takes_every_event_with_the_settings_that_the_command_names(machine):
    events, said = written("events.lhe", machine)
    settings = pythia_settings(said)
    assert len(settings) == (0 if machine == "lep1" else 2)
    found = read_with("pythia8mc", PYTHIA, *settings)
    assert found["accepted"] == len(found["photons"]) == EVENTS
    assert found["sigma_mb"] == close_to(events["weight"].mean(), rel=1e-9)
    assert np.array(found["photons"]) == pytest.approx(np.c_[[22] * EVENTS, momenta(events, "photon")], abs=1e-7)


@pytest.mark.parametrize(
    "beams",
    [
        "--machine eic-18x275",
        "--machine eic-18x275 --ideal-beams",
        "--set positron.energy=27.5 --set species=proton --set ion.energy=920",
        "--machine superkekb --ideal-beams",
    ],
)
def test_pythia_takes_protons_and_ideal_beams_as_the_command_says(beams):
    said = run(f"generate {beams} --seed 3 -n {EVENTS} -o events.lhe").stderr
    assert read_with("pythia8mc", PYTHIA, *pythia_settings(said))["accepted"] == EVENTS


@pytest.mark.parametrize("ion", ["", "--ideal-beams", "--set species=H-2"])
def test_pythia_cannot_start_on_a_nucleus_and_the_command_says_so(ion):
    said = run(f"generate --machine eic-au-18x110 {ion} -n 10 -o events.lhe").stderr
    assert "Pythia cannot" in said and "HepMC3" in said and pythia_settings(said) == []
    start = PYTHIA.split("assert pythia.init()")[0] + "result = pythia.init()"
    assert read_with("pythia8mc", start, "PartonLevel:all = off", "LesHouches:matchInOut = off") is False


@pytest.mark.parametrize("skipped", [0, 1, 7])
def test_hepmc3_reads_and_skips(skipped):
    events, _ = written("events.hepmc3", "superkekb")
    found = read_with("pyHepMC3", HEPMC3, skipped)
    assert np.array_equal(found["rows"], np.c_[1 : EVENTS + 1, momenta(events, "photon")][skipped:])
    assert found["sigma_pb"] == close_to(1e9 * events.summary["cross_section"]["value_mb"], rel=1e-12)
    assert found["names"] == ["bbbrem"] and json.loads(found["json"])["settings"] == events.summary["settings"]


def test_geant4_makes_its_primaries():
    events, _ = written("events.HEPEvt", "fcc-ee-z")
    pathlib.Path("ENSDFSTATE.dat").touch()
    found = np.array(
        read_with("geant4_pybind", GEANT4, EVENTS, GEANT4_DATA_DIR=os.getcwd(), G4ENSDFSTATEDATA=os.getcwd())
    )
    assert found.shape == (EVENTS, 3, 4)
    for place, (particle, pdg) in enumerate([("electron", 11), ("positron", -11), ("photon", 22)]):
        assert found[:, place] == close_to(np.c_[[pdg] * EVENTS, momenta(events, particle, PARTS[:3])], rel=1e-9)


def test_hepmc3_reads_a_vertex_for_each_event_of_a_crossing():
    code = """
from pyHepMC3 import HepMC3
reader, record, result = HepMC3.ReaderAscii("events.hepmc3"), HepMC3.GenEvent(), []
while reader.read_event(record) and not reader.failed():
    for vertex in record.vertices():
        codes = [particle.pid() for particle in (*vertex.particles_in(), *vertex.particles_out())]
        result.append([record.event_number(), vertex.particles_out()[2].momentum().e(), *codes])
"""
    run("generate --machine eic-18x275 --crossings 40 --seed 1 -o events.hepmc3")
    events = bbbrem.Generator(machine="eic-18x275", seed=1).crossings(40)
    rows = zip(events["crossing"], events["photon_energy"], strict=True)
    assert read_with("pyHepMC3", code) == [[*row, 2212, 11, 2212, 11, 22] for row in rows]
