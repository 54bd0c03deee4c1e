"""Studies with Xsuite on the gas all round a ring."""

import pickle

import matplotlib
import numpy as np
import pytest
import xtrack
from conftest import close_to

import bbbrem
from bbbrem._xtrack.particles import on_line
from bbbrem.xsuite import Study, load, merge
from examples import small_ring

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore:elastic_scattering")

BEAM = {"energy": 45.6, "current": 1.0}
EVEN = {"composition": "CO", "pressure": "1e-9 mbar"}


def line_of(elements, energy=45.6):
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles("electron", energy0=1e9 * energy)
    return line


def arc(length, dispersion, tune):
    optics = {"betx": 1.0, "bety": 1.0, "qx": tune, "qy": 0.9 * tune, "longitudinal_mode": "frozen"}
    return xtrack.LineSegmentMap(length=length, dx=dispersion, **optics)


def linear_ring(second_dispersion=0.0):
    """The jaws stand at 1.3 % of a dispersion of 0.5 m. The first 100 m have none, and the rest the given one."""
    elements = {"first": arc(100, [0, 0], 0.11), "in": arc(0, [0, 0.5], 0.05)}
    elements |= {"jaws": xtrack.LimitRect(min_x=-0.0065, max_x=0.0065), "out": arc(0, [0.5, second_dispersion], 0.05)}
    return line_of(
        elements | {"second": arc(200, [second_dispersion] * 2, 0.1), "back": arc(0, [second_dispersion, 0], 0)}
    )


def study(line, gas=EVEN, beam=BEAM, **settings):
    usual = {"kappa": 0.004, "seed": 1, "process": "radiative"}
    return Study(line, machine={"electron": beam, "gas": gas}, target="gas", **usual | settings)


def loss_rate(gas, acceptance):
    """Of one particle."""
    machine = {"electron": BEAM, "gas": gas}
    return 1 / bbbrem.lifetime(machine, target="gas", acceptance=acceptance, seed=1).electron.lifetime_s


def test_a_known_acceptance_gives_the_lifetime_of_the_formula():
    result = study(linear_ring(), EVEN | {"start": -1, "end": 1}).run(20_000, 20)
    assert result.lifetime_s * loss_rate(EVEN, 0.013) == close_to(1, 3e-3)
    assert result.loss_rate_per_s * result.lifetime_s == close_to(300 / 299792458 / 1.602176634e-19, 1e-9)
    assert [note["code"] for note in result.notes] == ["elastic_scattering"]
    losses = result.to_pandas()
    assert losses.rate_per_s[losses.element == "jaws"].sum() > 0.99 * result.loss_rate_per_s
    assert np.average(losses.source_s < 100, weights=losses.rate_per_s) == pytest.approx(1 / 3, abs=0.02)


def test_each_place_has_its_own_optics_and_density():
    # Where the dispersion is that of the jaws, a loss also starts a betatron oscillation as large as its offset.
    profile = {"s [m]": [0, 100, 100, 300], "pressure [mbar]": [3e-9, 3e-9, 1e-9, 1e-9]}
    result = study(linear_ring(0.5), {"composition": "CO", "profile": profile}).run(20_000, 300)
    rates = [loss_rate(EVEN, 0.013), 2 / 3 * loss_rate(EVEN, 0.0065)]
    assert 1 / result.lifetime_s == close_to(sum(rates), 0.01)
    early = np.average(result.losses["source_s"] < 100, weights=result.losses["rate_per_s"])
    assert early == pytest.approx(rates[0] / sum(rates), abs=0.02)


def test_the_inside_of_a_thick_magnet_agrees_with_a_ring_that_is_cut_there():
    whole, sliced = small_ring.ring("electron"), small_ring.ring("electron")
    table = whole.get_table()
    start = table["s", "qf.3.bend"]
    sliced.cut_at_s([start + 0.4])
    profile = {"s [m]": start + np.array([0.4, 0.4001]), "Ar [Pa]": [1, 1]}
    starts = []
    for line in whole, sliced:
        own = study(line, {"profile": profile}, {"energy": 2, "current": 1})
        events = own._generator.events(2000)
        events = events[events["photon_energy"] < 0.1]
        coordinates, places, _ = own._gas.starts(events, "electron", np.random.default_rng(1))
        particles = line.build_particles(**coordinates)
        line.track(particles, ele_start=int(places[0]), ele_stop="qf.3.bend.pipe")
        starts.append(np.array([particles.x, particles.px, particles.y, particles.py]))
    # Starting at the magnet's entrance with no correction would be off by more than the values themselves.
    assert np.all(abs(starts[0] - starts[1]).max(1) < 0.01 * abs(starts[1]).max(1))


def test_the_particles_have_the_beams_size_and_the_orbit_of_their_place():
    line = small_ring.ring("electron")
    line["qf.1.sextupole"].knl[0] = 2e-4
    twiss, beam = (
        line.twiss().rows["qd.4.drift"],
        {"energy": 2, "current": 1, "emittance_x": 1e-7, "energy_spread": 1e-3},
    )
    own = study(line, {"profile": {"s [m]": twiss.s[0] + np.array([0, 1e-6]), "Ar [Pa]": [1, 1]}}, beam)
    coordinates, _, orbit = own._gas.starts(own._generator.events(20_000), "electron", np.random.default_rng(1))
    assert np.std(coordinates["x"]) == close_to(np.hypot(np.sqrt(1e-7 * twiss.betx[0]), 1e-3 * twiss.dx[0]), 0.02)
    assert orbit["x"] == close_to(twiss.x[0], 1e-3) and abs(twiss.x[0]) > 1e-5


def test_a_real_lattice_is_saved_merged_pickled_and_drawn():
    own = Study(
        small_ring.ring(), machine=small_ring.MACHINE, overrides={"gas": EVEN}, target="gas", kappa=0.005, seed=1
    )
    first = own.run(600, 100)
    second = pickle.loads(pickle.dumps(own)).run(600, 100)
    first.save("first.json")
    assert np.array_equal(load("first.json").losses["source_s"], first.losses["source_s"])
    both = merge(["first.json", second])
    assert abs(first.lifetime_s - second.lifetime_s) < 4 * np.hypot(first.lifetime_error_s, second.lifetime_error_s)
    assert len(both.losses["source_s"]) == len(both.losses["s"]) and "gas all round" in repr(both)
    # The hardest are lost within a few metres of where they radiate.
    way = (both.losses["s"] - both.losses["source_s"])[both.losses["turn"] == 0] % own._settings["line"]["length"]
    assert 0.5 < np.median(way) < 8 and np.all(both.losses["turn"] >= 0)
    assert "where they scattered" in both.plot()[0].get_legend().get_texts()[-1].get_text()


def test_a_profile_may_start_before_the_line_and_says_what_it_leaves_out():
    profile = {"s [m]": [-30, 30], "CO [mbar]": [1e-9, 1e-9]}
    with pytest.warns(bbbrem.ResultWarning, match="partial_profile"):
        result = study(linear_ring(), {"profile": profile}).run(4000, 20)
    assert result.lifetime_s * loss_rate(EVEN, 0.013) == close_to(5, 0.01)
    assert np.all(abs(result.losses["source_s"] - 150) >= 120)
    coarse = line_of(
        {"a": arc(100, [0, 0.5], 0.1), "jaws": xtrack.LimitRect(min_x=-0.01), "b": arc(200, [0.5, 0], 0.2)}
    )
    with pytest.warns(bbbrem.ResultWarning, match="gas_in_maps"):
        study(coarse).run(100, 50)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"at": "jaws"}, "takes no `at`"),
        ({"gas": {"composition": "CO"}}, "needs gas.pressure"),
        ({"beam": {"energy": 45.6}}, "bunch_population"),
        ({"gas": {"profile": {"s [km]": [0, 300], "CO [Pa]": [1, 1]}}}, "check its unit"),
        ({"cutoff": "beam-size"}, "means nothing on gas"),
        ({"process": "coulomb"}, "'both', 'radiative' or 'elastic'"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        study(linear_ring(), **settings)


def test_a_cell_that_repeats_fills_the_ring():
    cell = {"profile": {"s [m]": [0, 15, 30], "CO [mbar]": [0.5e-9, 1.5e-9, 0.5e-9]}}
    with pytest.warns(bbbrem.ResultWarning, match="partial_profile.*gas.periodic"):
        study(linear_ring(), cell).run(100, 20)
    result = study(linear_ring(), cell | {"periodic": True}).run(10_000, 20)
    assert result.lifetime_s * loss_rate(EVEN, 0.013) == close_to(1, 0.01)
    shares = np.histogram(result.losses["source_s"], 10, (0, 300), weights=result.losses["rate_per_s"])[0]
    assert shares == close_to(result.loss_rate_per_s / 10, 0.2)


@pytest.mark.parametrize(
    "magnet",
    [
        lambda: xtrack.Bend(length=1, k0=0.02, angle=0),
        lambda: xtrack.RBend(length_straight=1, angle=0.02, rbend_model="straight-body"),
        lambda: xtrack.Bend(length=1, k0=0.02, angle=0, rot_s_rad=1),
    ],
)
def test_the_field_of_a_magnet_with_a_straight_frame_acts_from_the_gas_on(magnet):
    leaving = []
    for is_cut in False, True:
        line = line_of({"magnet": magnet(), "end": xtrack.Marker(), "arc": arc(100, [0, 0], 0.31)})
        line.cut_at_s([0.2, 0.3, 0.6] if is_cut else [0.2, 0.6])
        own = study(line, {"profile": {"s [m]": [0.3, 0.3001], "Ar [Pa]": [1, 1]}})
        events, dice = own._generator.events(500), np.random.default_rng(1)
        coordinates, places, orbit = own._gas.starts(events[events["photon_energy"] < 2], "electron", dice)
        particles = xtrack.Particles(**on_line(coordinates, own._beam, line, 0, orbit))
        line.track(particles, ele_start=int(places[0]), ele_stop="end")
        leaving.append(particles.px + 1j * particles.py)
    # Without the field in the 0.1 m before the gas, they would differ by 0.002 times the share that is radiated.
    assert abs(leaving[0] - leaving[1]).max() < 0.03 * 0.002 * 2 / 45.6


def test_a_long_lifetime_is_in_the_units_of_the_command():
    result = study(linear_ring(), EVEN | {"pressure": "1e-10 mbar"}).run(200, 20)
    assert f"{result.lifetime_s / 86400:.3g}"[:3] in repr(result) and " days" in repr(result)
