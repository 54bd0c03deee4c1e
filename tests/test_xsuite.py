"""Handing events to xtrack: parts add up to the whole, and particles start where the line's own do."""

import pickle

import numpy as np
import pytest
import xtrack
from conftest import close_to

import bbbrem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def generator(**settings):
    return bbbrem.Generator(machine="superkekb", radiator="positron", seed=1, **settings)


def rate(events):
    return events.to_xtrack("positron").weight.sum()


def ring(kick=0.0, energy=4e9, charge=1):
    """Eight cells, with the interaction point in the fourth, and an aperture just after it."""
    elements = {"kick": xtrack.Multipole(knl=[kick])}
    for cell in range(8):
        elements |= {f"focus{cell}": xtrack.Multipole(knl=[0, 0.31]), f"first{cell}": xtrack.Drift(length=2)}
        elements |= (
            {"ip": xtrack.Marker(), "hole": xtrack.LimitRect(min_x=-1, max_x=1, min_y=-1e-7)} if cell == 3 else {}
        )
        elements |= {f"defocus{cell}": xtrack.Multipole(knl=[0, -0.3]), f"second{cell}": xtrack.Drift(length=2)}
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles(mass0=xtrack.ELECTRON_MASS_EV, q0=charge, energy0=energy)
    return line


@pytest.mark.parametrize("weighted", [False, True])
def test_batches_and_selections_add_up_to_the_whole(weighted):
    events = generator(weighted=weighted).events(4000)
    whole, is_hard = rate(events), events["photon_energy"] > 1
    assert whole == close_to(events.summary["event_rate_per_s"], rel=0.02)
    batches = list(generator(weighted=weighted).batches(4000, 1500))
    by_hand = bbbrem.Events({name: column[is_hard] for name, column in events.items()}, events.summary)
    for parts in (
        batches,
        [events[is_hard], events[~is_hard]],
        [by_hand, events[np.flatnonzero(~is_hard)], events[[]]],
        [events[:100], pickle.loads(pickle.dumps(events[100:]))[::2], events[101::2]],
        [batch[sign * batch["photon_py"] > 0] for batch in batches for sign in (1, -1)],
    ):
        assert sum(rate(part) for part in parts if part.size) == close_to(whole, rel=1e-12)
        assert sum(part.cross_section_mb for part in parts) == close_to(events["weight"].mean(), rel=1e-12)
    assert np.array_equal(events[is_hard]["t"], events["t"][is_hard]) and events[is_hard].histograms == {}


def test_a_bad_selection_is_refused():
    events = generator().events(10)
    with pytest.raises(ValueError, match="mask has 9 entries"):
        events[np.ones(9, bool)]
    with pytest.raises(KeyError, match="with a mask"):
        events[3]


def test_particles_merge_with_the_lines_own():
    line, events = ring(), generator().events(10)
    pairs = [(events.to_xtrack("positron", line=line), line.build_particles(x=[0, 1e-6]))]
    pairs += [(events.to_xtrack("positron", line=line), line.build_particles(x=[0, 1e-6]))]
    pairs += [(events.to_xtrack("positron"), xtrack.Particles("positron", energy0=4e9, x=[0, 1e-6]))]
    for ours, theirs in pairs:
        assert len(xtrack.Particles.merge([theirs, ours]).x) == 12 and set(ours.pdg_id) == {-11}


def test_particles_start_at_the_interaction_point_on_the_closed_orbit():
    line, events = ring(kick=2e-4), generator().events(2000)
    plain, placed = events.to_xtrack("positron"), events.to_xtrack("positron", line=line, at="ip")
    assert line.tracker is None
    twiss = line.twiss(method="4d")
    assert abs(twiss["x", "ip"]) > 2e-4 and set(placed.s) == {14.0}
    assert placed.x - plain.x == pytest.approx(twiss["x", "ip"], abs=1e-9)
    assert (placed.px - plain.px) / (1 + plain.delta) == pytest.approx(twiss["px", "ip"], abs=1e-9)

    line.track(placed)
    at_hole = (placed.state <= 0) & (placed.at_element == line.element_names.index("hole"))
    assert at_hole.sum() == np.count_nonzero(plain.y < -1e-7) > 0 and set(placed.s[at_hole]) == {14.0}


@pytest.mark.parametrize(
    ("where", "problem"),
    [
        ({"line": ring(energy=7e9)}, "another energy: 7 GeV"),
        ({"line": ring(charge=-1)}, "another species"),
        ({"line": ring(), "at": "ip.1"}, "no element 'ip.1'"),
        ({"line": ring(), "at": 1000}, "no element 1000"),
        ({"at": "ip"}, "pass line="),
        ({"line": "ring.json"}, "must be an xtrack.Line"),
    ],
)
def test_the_wrong_line_is_refused(where, problem):
    with pytest.raises(ValueError, match=problem):
        generator().events(10).to_xtrack("positron", **where)


def test_spectators_come_with_a_warning():
    with pytest.warns(UserWarning, match="radiator='electron'"):
        generator().events(10).to_xtrack("electron")


def test_both_remedies_for_scattered_pairs_work():
    pairs = [[0, 0, 7, 7]] * 5, [[0, 0, -4, 4]] * 5
    events = bbbrem.scatter(*pairs, radiator="positron", seed=1)
    with pytest.raises(ValueError, match="make them with `machine`, or pass line="):
        events.to_xtrack("positron", 1e34)
    assert events.to_xtrack("positron", 1e34, line=ring()).delta == pytest.approx(
        events["positron_energy"] / 4 - 1, abs=1e-6
    )
    assert len(bbbrem.scatter(*pairs, radiator="positron", machine="superkekb").to_xtrack("positron").x) == 5


@pytest.mark.parametrize("forward", ["electron", "positron"])
def test_hourglass_particles_are_drifted_back_to_their_nominal_beam(forward):
    keys = {"energy": 5, "sigma_x": 1e-4, "sigma_y": 1e-5, "beta_y": 8e-3, "bunch_length": 0.01, "hourglass": True}
    keys |= {"forward_beam": forward, "separation_x": "50 um"}
    # The spectators keep their slopes. Only a beam that is far taller picks them without regard to their height.
    keys |= {"electron.sigma_y": 1e-2, "electron.beta_y": None, "electron.sigma_x": 1e-2}
    events = bbbrem.Generator(overrides=keys, impact_parameter=True, seed=1).events(40_000)
    with pytest.warns(UserWarning, match="are spectators"):
        particles = events[events["t"] > -1e-8].to_xtrack("positron", 1e34)
    assert np.std(particles.y) == close_to(1e-5, rel=0.02) and abs(np.mean(particles.x)) < 3e-6
    assert np.std(particles.py) == close_to(1e-5 / 8e-3, rel=0.02)
    assert abs(np.corrcoef(particles.y, particles.py)[0, 1]) < 0.02
