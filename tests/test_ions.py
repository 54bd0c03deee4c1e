"""Protons, nuclei and pile-up, in the files and in Python."""

import pathlib
import pickle
import resource

import numpy as np
import pandas
import pyhepmc
import pylhe
import pytest
import xtrack
from conftest import close_to, files, run, summary

import bbbrem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GOLD = 1000791970, 196.966570 * 0.93149410372 - 79 * 0.51099895069e-3
LEPTON = 11, 0.51099895069e-3


def test_every_format_has_the_ions_code_and_mass():
    run("generate --machine eic-au-18x110 -n 3 --seed 1 -o a.hepmc3 -o a.lhe -o a.hepevt -o a.HEPEvt -o a.csv")
    expected = np.array([GOLD, LEPTON, GOLD, LEPTON, (22, 0)])
    with pyhepmc.open("a.hepmc3") as file:
        particles = file.read().particles
    assert np.array([(p.pid, p.generated_mass) for p in particles]) == close_to(expected, rel=1e-15)
    assert particles[2].momentum.pz == pandas.read_csv("a.csv", engine="pyarrow")["ion_pz"][0] > 2e4
    event = next(iter(pylhe.LHEFile.fromfile("a.lhe").events))
    assert np.array([(p.id, p.m) for p in event.particles]) == close_to(expected, rel=1e-15)
    for name, rows, mass in (("a.hepevt", 5, 10), ("a.HEPEvt", 3, 7)):
        found = np.loadtxt(name, skiprows=1, max_rows=rows)[:, [1, mass]]
        assert found == close_to(expected[-rows:], rel=1e-15)


def test_a_record_is_a_crossing_with_a_vertex_for_each_event():
    run("generate --machine eic-5x41 --crossings 5000 --seed 1 -o a.hepmc3.gz -o a.csv -o a.parquet")
    frame = pandas.read_parquet("a.parquet")
    assert frame.equals(pandas.read_csv("a.csv", engine="pyarrow").astype(frame.dtypes))
    assert frame.equals(pandas.DataFrame(bbbrem.Generator(machine="eic-5x41", seed=1).crossings(5000)))
    assert frame["crossing"].dtype == np.int64
    with pyhepmc.open("a.hepmc3.gz") as file:
        for record, (number, events) in zip(file, frame.groupby("crossing"), strict=True):
            assert record.event_number == number and len(record.particles) == 5 * len(events)
            assert [vertex.position.z for vertex in record.vertices] == list(events["vertex_z"] * 1e3)
            assert [vertex.particles_out[2].momentum.e for vertex in record.vertices] == list(events["photon_energy"])
            assert [vertex.attributes["t"].astype(float) for vertex in record.vertices] == list(events["t"])


def test_a_copy_goes_on_with_the_next_crossing():
    generator = bbbrem.Generator(machine="eic-10x100", seed=1)
    whole, first = pickle.loads(pickle.dumps(generator)).crossings(20), generator.crossings(8)
    rest = pickle.loads(pickle.dumps(generator)).crossings(12, observables=["ion_angle"])
    assert np.array_equal(whole["t"], np.r_[first["t"], rest["t"]]) and rest["crossing"][0] == 8
    assert generator.spawn(1)[0].crossings(5)["crossing"][0] == 0
    assert generator.write("a.csv", crossings=12)["sample"]["events"] == rest.size


def test_thousands_of_events_a_crossing_fit_in_little_memory():
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (250 << 20, 250 << 20))

    run("generate --machine fcc-ee-z --crossings 300 --threads 2 --format hepmc3 -o /dev/null", preexec_fn=cap)


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ("--crossings 5 -o a.lhe", "cannot mark a crossing"),
        ("--crossings 5 -o a.hepevt", "cannot mark a crossing"),
        ("--crossings 5 --weighted -o a.csv", "cannot be --weighted"),
        ("--crossings 5 -n 5", "cannot be used with"),
        ("--crossings 3e9 -o a.hepmc3", "can hold 2147483647 crossings"),
        ("--crossings -1", "--crossings: '-1' is not allowed"),
        ("--radiator ion", "only a lepton radiates"),
        ("--set ion.species=Pb-208 --set ion.energy=110", "write energy_per_nucleon"),
    ],
)
def test_bad_input_is_refused(flags, problem):
    assert problem in run(f"generate --machine eic-18x275 {flags}", status=2).stderr and files() == []


def test_either_beam_goes_to_xtrack_and_the_lepton_has_a_lifetime():
    events = bbbrem.Generator(machine="eic-18x275", seed=1).events(20_000)
    protons, electrons = events.to_xtrack("ion"), events.to_xtrack("electron")
    assert protons.mass0 == close_to(xtrack.PROTON_MASS_EV) and set(protons.pdg_id) == {2212}
    assert np.std(protons.px) == close_to((18e-9 / 0.8) ** 0.5, rel=0.03) and abs(np.mean(protons.px)) < 1e-5
    assert electrons.weight.sum() == close_to(events.summary["event_rate_per_s"], rel=1e-3)
    result = bbbrem.lifetime("eic-18x275")
    assert result.positron is None and result.electron.lifetime_s > 0
    run("lifetime --machine eic-18x275 --plot a.svg")
    assert "positron" not in pathlib.Path("a.svg").read_text()


@pytest.mark.parametrize("lepton", ["electron", "positron"])
def test_the_report_says_which_beam_goes_forwards(lepton):
    line = f"xsec --precision 1e-2 --set {lepton}.energy=18 --set species=proton --set ion.energy=275"
    assert f"with the {lepton} along +z" in run(line).stdout
    assert "with the ion along +z" in run(line, "--set", "forward_beam=ion").stdout


def test_an_energy_for_each_nucleon_gives_its_cross_section():
    line = "xsec --set electron.energy=10GeV --set ion.species=Ru-96 --kappa 100MeV --set"
    whole, each = (summary(line, f"ion.energy=115{unit}") for unit in ("GeV", "GeV/u"))
    assert [note["code"] for note in whole["notes"]] == ["suspect_machine"] and each["notes"] == []
    assert whole["cross_section"]["value_mb"] == close_to(307e3, rel=2e-3)
    assert each["cross_section"]["value_mb"] == close_to(421.05e3, rel=2e-4)
