"""Records with only some of the outgoing particles."""

import pathlib

import numpy as np
import pyhepmc
import pytest
from conftest import files, run

import bbbrem

GAS = "--machine fcc-ee-z --target gas --set gas.composition=CO --set gas.pressure=1e-9mbar"


def vertices(name):
    """Each as its place, its incoming particles, its outgoing ones, and the code of its radiator."""
    as_tuples = lambda particles: [(p.pid, p.status, p.generated_mass, *p.momentum) for p in particles]  # noqa: E731
    with pyhepmc.open(name) as file:
        return [
            (tuple(v.position), as_tuples(v.particles_in), as_tuples(v.particles_out), radiator(event, v))
            for event in file
            for v in event.vertices
        ]


def radiator(event, vertex):
    return (vertex if "radiator" in vertex.attributes else event).attributes["radiator"].astype(int)


@pytest.mark.parametrize(
    ("flags", "names", "is_kept"),
    [
        ("--sqrt-s 91.2 -n 50", "photon", lambda code, _: code == 22),
        ("--sqrt-s 91.2 --radiator positron -n 50", "Spectator", lambda code, _: code == 11),
        ("--machine superkekb --radiator both -n 50", "photon, radiator", lambda code, own: code in (22, own)),
        ("--machine superkekb --radiator both -n 50", "spectator", lambda code, own: code == -own),
        ("--machine superkekb --radiator both -n 50", "positron,positron", lambda code, _: code == -11),
        ("--machine superkekb --radiator both -n 50", "spectator,photon,radiator", lambda *_: True),
        ("--machine eic-au-18x110 --crossings 2", "photon,electron", lambda code, _: code in (22, 11)),
        ("--machine eic-au-18x110 --crossings 2", "ion", lambda code, _: code == 1000791970),
        ("--machine fcc-ee-z --set beam_beam=true -n 50", "radiator", lambda code, _: code == 11),
        (f"{GAS} -n 50", "photon", lambda code, _: code == 22),
    ],
)
def test_hepmc3_keeps_the_chosen_particles_as_they_were(flags, names, is_kept):
    run(f"generate --seed 1 {flags} -o all.hepmc3")
    run(f"generate --seed 1 {flags} -o some.hepmc3 --particles", names)
    expected = [
        (place, beams, [particle for particle in outgoing if is_kept(particle[0], own)], own)
        for place, beams, outgoing, own in vertices("all.hepmc3")
    ]
    assert len(expected) >= 50
    assert vertices("some.hepmc3") == expected


def test_both_layouts_of_hepevt_count_what_is_left_and_tables_stay_whole():
    generator = bbbrem.Generator(machine="eic-au-18x110", seed=1)
    generator.write(["a.hepevt", "b.HEPEvt", "a.csv"], 1, particles=["photon"])
    event = np.genfromtxt("a.csv", delimiter=",", names=True)
    long, short = (
        [line.split() for line in pathlib.Path(name).read_text().splitlines()] for name in ("a.hepevt", "b.HEPEvt")
    )
    assert [" ".join(line[:6]) for line in long] == ["3", "4 1000791970 0 0 3 3", "4 11 0 0 3 3", "1 22 1 2 0 0"]
    assert [line[:2] for line in short] == [["1"], ["1", "22"]]
    assert float(long[3][8]) == float(short[1][6]) == event["photon_pz"]
    assert event["ion_pz"] > 2e4


@pytest.mark.parametrize(
    ("flags", "choices"),
    [
        ("-o a.hepmc3 --particles gamma", "photon, radiator, spectator"),
        ("-o a.hepmc3 --particles ,", "leaves none; choose among photon"),
        ("-o a.hepmc3 --particles ion", "electron, positron"),
        ("-o a.hepmc3 --particles electron,radiator --radiator both", "by role or by name"),
        ("-o a.hepmc3 -o a.lhe --particles photon", "hepmc3, hepevt, geant4"),
        ("-o a.root -o a.csv --particles photon", "hepmc3, hepevt, geant4"),
        ("--particles photon", "give an --output"),
    ],
)
def test_bad_choices_are_refused_with_the_good_ones(flags, choices):
    assert choices in run(f"generate --sqrt-s 91.2 {flags}", status=2).stderr
    assert files() == []


@pytest.mark.parametrize(
    ("flags", "is_needed"),
    [("--sqrt-s 91.2", False), ("--machine fcc-ee-z --ideal-beams", False), ("--machine fcc-ee-z", True), (GAS, True)],
)
def test_the_command_says_when_rivet_must_ignore_the_beams(flags, is_needed):
    assert ("--ignore-beams" in run(f"generate {flags} -n 2 -o a.hepmc3").stderr) == is_needed
