"""The field of the opposing bunch, particle by particle: against the reference, a closed form and xfields."""

import pathlib
from dataclasses import replace

import numpy as np
import pandas
import pyhepmc
import pytest
from conftest import close_to, run

import bbbrem
from reference import beam_field, values, xfields_kicks
from reference.bunches import Bunch, Crossing
from reference.sampler import ALPHA, HBAR_C, MASS

ON = {"beam_beam": True}


def machine_of(crossing, energies, population, ion=None, lepton="electron"):
    machine = {"crossing_angle": crossing.angle, "hourglass": True, "forward_beam": lepton}
    names = [lepton, "ion" if ion else "positron"]
    for name, (own, _), energy in zip(names, crossing.sides(), energies, strict=True):
        keys = {key: value for key, value in vars(own).items() if 0 < value < np.inf}
        machine[name] = {"bunch_length": keys.pop("length"), "energy": energy, "bunch_population": population, **keys}
    return machine | ({"ion": machine["ion"] | {"species": ion}} if ion else {})


def both_ways(count=400, overrides=None, **settings):
    keys = [(overrides or {}) | {"beam_beam": is_on} for is_on in (False, True)]
    return [bbbrem.Generator(overrides=own, seed=1, **settings).events(count) for own in keys]


def vector(events, name, parts=("px", "py", "pz")):
    return np.array([events[f"{name}_{part}"] for part in parts])


def vertex_of(events):
    return vector(events, "vertex", ("x", "y", "z", "ct"))


def assert_kicks_agree(ours, theirs, tolerance=0.01):
    assert (np.sqrt(np.mean((ours - theirs) ** 2, axis=1)) < tolerance * np.std(theirs, axis=1))[:2].all()


ROUND, TALL = Bunch(30e-6, 30e-6, 0.03, 0.05, 0.05), Bunch(10e-6, 40e-6, 0.01, 0.02, 0.3)
GOLD, PROTONS = values.COLLIDERS["eic-au-18x110"], values.COLLIDERS["eic-5x41"]
# Each with its population, its ion, and the product of both charges times -1.
MACHINES = {
    "crab waist": (values.FCC_EE_Z.with_crab_waist(), 2.18e11, None, 1),
    "unequal beams": (values.SUPERKEKB, 8e10, None, 1),
    "round": (values.Collider((1, 1), Crossing(ROUND, ROUND)), 3e10, None, 1),
    "tall on round": (values.Collider((2, 3), Crossing(TALL, replace(ROUND, crab_cavity=0.5), 0.01)), 3e10, None, 1),
    "protons": (PROTONS, 5e10, "proton", 1),
    "positrons on protons": (PROTONS, 5e10, "proton", -1),
    "gold": (GOLD, 1e9, "Au-197", 79),
}


@pytest.mark.parametrize("name", MACHINES)
def test_each_leg_is_that_of_the_reference(name):
    collider, population, ion, charge = MACHINES[name]
    crossing, charges = collider.crossing, -charge * population
    lepton, other = "positron" if charge < 0 else "electron", "ion" if ion else "positron"
    machine = machine_of(crossing, collider.energies, population, ion, lepton)
    straight, bent = both_ways(machine=machine, cutoff="none", radiator=lepton if ion else "both")
    vertex = vertex_of(straight)
    for side, (particle, mass) in enumerate([(lepton, MASS), (other, collider.spectator.mass)]):
        before, emitted = vector(straight, f"{particle}_in"), vector(straight, particle)
        position, arriving = beam_field.arrive(crossing, 1 - side, charges, vertex, before, mass)
        assert_kicks_agree(vector(bent, f"{particle}_in") - before, arriving - before)
        kept = straight[f"{particle}_energy"] / straight[f"{particle}_in_energy"]
        emitted = emitted + kept * (arriving - before)
        leaving = beam_field.leave(crossing, 1 - side, charges, position, vertex[3], emitted, mass, steps=600)
        assert_kicks_agree((vector(bent, particle) - emitted)[:, kept > 0.2], (leaving - emitted)[:, kept > 0.2])
        if (radiates := straight["radiator"] == {"electron": 11, "positron": -11, "ion": 0}[particle]).any():
            turn = (vector(bent, "photon") - vector(straight, "photon")) / straight["photon_energy"]
            assert_kicks_agree(turn[:, radiates], ((arriving - before) / collider.energies[side])[:, radiates])


@pytest.mark.parametrize(("lepton", "sign"), [("electron", -1), ("positron", 1)])
def test_the_kick_near_the_axis_is_the_beam_beam_parameters(lepton, sign):
    thin, wide, population, energy = Bunch(1e-6, 2e-8, 1e-3, 1, 1), Bunch(100e-6, 2e-6, 1e-3, 1, 1), 1e8, 10.0
    machine = machine_of(Crossing(thin, wide), (energy, 100), population, "proton", lepton)
    # A lepton that hardly notices its photon stays near the axis.
    straight, bent = both_ways(machine=machine, cutoff="none", kappa=1e-8, cuts=["photon_fraction<1e-6", "t>-1e-20"])
    sizes = np.array([[wide.sigma_x], [wide.sigma_y]])
    # This is p times 4 pi xi x / beta, with the beam-beam parameter xi.
    expected = sign * 2 * population * ALPHA * HBAR_C * vertex_of(straight)[:2] / (sizes * sizes.sum())
    assert_kicks_agree(vector(bent, lepton)[:2] - vector(straight, lepton)[:2], expected)


@pytest.mark.parametrize("energy", [45.6, 4.56])
def test_a_spectators_whole_kick_is_that_of_xfields(energy):
    crossing = values.FCC_EE_Z.crossing
    machine = machine_of(crossing, (energy, 45.6), 2.18e11)
    straight, bent = both_ways(256, machine=machine, cutoff="none", radiator="positron", cuts="t>-1e-16")
    element = xfields_kicks.element(crossing, 2.18e11, slices=2000)
    # Under a cut the two runs may differ in their events, unless the sampler stays plain.
    assert np.array_equal(vertex_of(straight), vertex_of(bent))
    before = vector(straight, "electron_in")
    particles = xfields_kicks.particles(crossing, vertex_of(straight), before)
    element.track(particles)
    start = xfields_kicks.slopes(crossing, before)
    ours = xfields_kicks.slopes(crossing, vector(bent, "electron"))
    assert_kicks_agree(ours - start, np.array([particles.px, particles.py]) / (1 + particles.delta) - start)


@pytest.mark.parametrize("apart", ["separation_x", "separation_y"])
def test_separated_beams_attract_each_other_as_two_lines(apart):
    keys = {"energy": 45.6, "sigma_x": "2um", "sigma_y": "1um", "bunch_length": "1mm", "bunch_population": 1e9}
    _, bent = both_ways(overrides=keys | {apart: "200um"}, radiator="both", impact_parameter=True)
    plane, pull = "xy".index(apart[-1]), 2 * 1e9 * ALPHA * HBAR_C / 200e-6
    # The field gives each its momentum whichever radiates, and the exchanged photon adds its own.
    for particle, code, sign in [("electron", 11, 1), ("positron", -11, -1)]:
        total = vector(bent, particle)[plane] + (bent["radiator"] == code) * vector(bent, "photon")[plane]
        assert np.median(total) == close_to(sign * pull, 5e-3)


def test_chosen_columns_are_those_of_whole_events():
    line = "generate --machine fcc-ee-z --set beam_beam=true --radiator both -n 3000 --seed 1"
    for cut in ("", "--cut photon_xp>0", "--cut positron_angle>300urad"):
        run(f"{line} {cut} -o all.parquet")
        whole = pandas.read_parquet("all.parquet")
        for columns in ("photon_energy", "photon_py", "electron_px", "positron_in_px,positron_energy"):
            run(f"{line} {cut} --columns {columns} -o some.parquet")
            assert pandas.read_parquet("some.parquet").equals(whole[columns.split(",")])


def test_hepmc3_has_the_events_and_lhe_is_refused():
    line = "generate --machine eic-18x275 --set beam_beam=true --seed 1"
    assert "beam-beam" in run(f"{line} --crossings 20 -o a.hepmc3 -o a.parquet").stdout
    with pyhepmc.open("a.hepmc3") as file:
        leaving = [p.momentum.px for record in file for p in record.particles if (p.pid, p.status) == (11, 1)]
    assert leaving == list(pandas.read_parquet("a.parquet")["electron_px"])
    assert "must balance" in run(f"{line} -n 10 -o a.lhe", status=2).stderr and not pathlib.Path("a.lhe").exists()
    with pytest.raises(ValueError, match="choose hepmc3"):
        bbbrem.Generator(machine="fcc-ee-z", overrides=ON).write("a.lhe", 10)


def test_xtrack_gets_the_particles_as_they_leave():
    events = bbbrem.Generator(machine="fcc-ee-z", overrides=ON, cuts="0.89<photon_fraction<0.91", seed=1).events(2000)
    particles = events.to_xtrack("electron")
    assert np.mean(particles.px / (1 + particles.delta)) == close_to(-681e-6, 0.05)


def test_scatter_takes_its_pairs_as_they_are():
    pairs = [[[0, 0, 45.6, 45.6]], [[0, 0, -45.6, 45.6]]]
    with pytest.warns(UserWarning, match="takes its pairs as they are"):
        bent = bbbrem.scatter(*pairs, machine="fcc-ee-z", overrides=ON, seed=1)
    assert bent["electron_px"] == bbbrem.scatter(*pairs, machine="fcc-ee-z", seed=1)["electron_px"]


def soft_leptons(name, kept, count):
    """Ours and the reference's, as they leave, and as they were at the vertex."""
    collider, population, _, _ = MACHINES[name]
    machine = machine_of(collider.crossing, collider.energies, population)
    straight, bent = both_ways(count, machine=machine, cutoff="none", kappa=1 - kept, radiator="electron")
    vertex, before = vertex_of(straight), vector(straight, "electron_in")
    position, arriving = beam_field.arrive(collider.crossing, 1, -population, vertex, before, MASS)
    emitted = vector(straight, "electron") + straight["electron_energy"] / straight["electron_in_energy"] * (
        arriving - before
    )
    leaving = beam_field.leave(collider.crossing, 1, -population, position, vertex[3], emitted, MASS, steps=8000)
    return vector(bent, "electron"), leaving, emitted


@pytest.mark.parametrize(("name", "kept"), [("crab waist", 0.004), ("unequal beams", 0.01), ("round", 0.01)])
def test_soft_leptons_leave_as_in_the_reference_with_many_steps(name, kept):
    ours, theirs, emitted = soft_leptons(name, kept, 300)
    # A swinging lepton's own phase is chaotic, but not the size of its swing.
    for own, other, start in zip(ours[:2], theirs, emitted, strict=False):
        sizes = [np.quantile(abs(kicked - start), [0.5, 0.9]) for kicked in (own, other)]
        assert sizes[0] == close_to(sizes[1], 0.1)
