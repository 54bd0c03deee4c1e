"""One pass along a line, against plane geometry."""

import math
import pickle
import re

import matplotlib
import numpy as np
import pytest
import xtrack
from conftest import ROOT, close_to

import bbbrem
from bbbrem._xtrack.shapes import shape_of
from bbbrem.xsuite import Study, follow, load, merge
from examples import small_ring

matplotlib.use("agg")

ENERGY, MASS = 10.0, 0.51099895069e-3
PENCIL = {"energy": ENERGY, "luminosity": 1e33}
# Of the bend, in m and rad.
RADIUS, ANGLE = 20.0, 0.15


def line_of(elements, beam="electron"):
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles(beam, energy0=1e9 * ENERGY)
    return line


def events_of(count=2000, cuts=(), overrides=PENCIL, **settings):
    return bbbrem.Generator(overrides=overrides, cuts=cuts, seed=1, **settings).events(count)


def on_the_axis(kept):
    """Events in which the electron keeps these shares of its momentum, and nothing has an angle."""
    events = events_of(len(kept))
    for name in "electron_px", "electron_py", "photon_px", "photon_py":
        events[name][:] = 0
    events["electron_pz"][:] = np.multiply(kept, math.sqrt(ENERGY**2 - MASS**2))
    return events


def bend_line(pipe, bend=None, **more):
    bend = bend or {"bend": xtrack.Bend(length=RADIUS * ANGLE, angle=ANGLE)}
    start = {"ip": xtrack.Marker(), "first": pipe(), "drift": xtrack.Drift(length=2), "entrance": pipe()}
    return line_of(start | bend | {"exit": pipe()} | more)


def adds_up(passage, events, *names):
    parts = [passage.losses, passage.at(*names)]
    whole = events.cross_section_mb * events.summary["event_rate_per_s"] / events.summary["cross_section"]["value_mb"]
    power = whole * np.average(events[f"{passage.particle}_energy"], weights=events["weight"]) * 1.602176634e-10
    assert np.array_equal(np.sort(np.concatenate([part["event"] for part in parts])), np.arange(events.size))
    assert sum(part["rate_per_s"].sum() for part in parts) == close_to(whole, 1e-9)
    assert sum(part["power_w"].sum() for part in parts) == close_to(power, 1e-4)
    assert all(np.isfinite(column).all() for name, column in passage.losses.items() if name != "element")


def x_behind_the_bend(kept, distance):
    sine = (1 - kept) / kept * np.sin(ANGLE)
    cosine = np.sqrt(1 - sine**2)
    return RADIUS * ((1 - kept) * np.cos(ANGLE) + kept * cosine - 1) - distance * sine / cosine


def test_the_energies_that_reach_a_tagger_behind_a_sector_bend():
    lo, hi = x_behind_the_bend(np.array([0.2, 0.5]), 3)
    window = xtrack.LimitRect(min_x=lo, max_x=hi)
    line = bend_line(lambda: xtrack.LimitEllipse(a=5, b=5), gap=xtrack.Drift(length=3), tagger=window)
    passage = follow(on_the_axis([0.1999, 0.2001, 0.4999, 0.5001]), line, "ip", record="tagger")
    assert list(passage.at("tagger")["event"]) == [1, 2]
    assert passage.at("tagger")["x"] == close_to(x_behind_the_bend(np.array([0.2001, 0.4999]), 3), 1e-9)

    polygon = xtrack.LimitPolygon([lo, hi, hi, lo], [-1, -1, 1, 1])
    twin = bend_line(lambda: xtrack.LimitEllipse(a=5, b=5), gap=xtrack.Drift(length=3), tagger=polygon)
    assert list(follow(on_the_axis([0.1999, 0.2001, 0.4999, 0.5001, 0.99]), twin).at()["event"]) == [1, 2]

    cuts = ["0.19<electron_delta+1<0.51"]
    events = events_of(100_000, cuts)
    passage = follow(events, line, "ip", record=["tagger"])
    counted = events[(events["electron_energy"] > 0.2 * ENERGY) & (events["electron_energy"] < 0.5 * ENERGY)]
    assert passage.at("tagger")["rate_per_s"].sum() == close_to(counted.cross_section_mb * 1e6, 1e-3)
    adds_up(passage, events, "tagger")


def rolled(tilt):
    bend = xtrack.Bend(length=RADIUS * ANGLE, angle=ANGLE)
    return {"in": xtrack.Rotation(rot_s_rad=tilt), "bend": bend, "out": xtrack.Rotation(rot_s_rad=-tilt)}


@pytest.mark.parametrize(
    ("pipe", "bend", "outwards", "inwards", "way"),
    [
        (lambda: xtrack.LimitEllipse(a=0.05, b=0.02), None, 0.05, 0.05, 1),
        (lambda: xtrack.LimitRect(min_x=-0.04, max_x=0.04, shift_x=0.01), None, 0.05, 0.03, 1),
        (lambda: xtrack.LimitEllipse(a=0.05, b=0.02, rot_s_rad=math.pi / 2), None, 0.02, 0.02, 1),
        (lambda: xtrack.LimitEllipse(a=0.05, b=0.02), {"rot_s_rad": math.pi / 2}, 0.02, 0.02, 1j),
        (lambda: xtrack.LimitRect(min_x=-0.03, max_x=0.06), {"angle": -ANGLE}, 0.03, 0.06, -1),
        (
            lambda: xtrack.LimitPolygon([0.04, 0, -0.04, 0], [0, 0.04, 0, -0.04]),
            {"rot_s_rad": math.pi / 4},
            *[0.04 / 2**0.5] * 2,
            1j**0.5,
        ),
        (lambda: xtrack.LimitEllipse(a=0.05, b=0.02), rolled(math.pi / 2), 0.02, 0.02, None),
    ],
)
def test_photons_and_leptons_meet_the_wall_of_a_bend_where_geometry_says(pipe, bend, outwards, inwards, way):
    if bend and "bend" not in bend:
        bend = {"bend": xtrack.Bend(**{"length": RADIUS * ANGLE, "angle": ANGLE} | bend)}
    kept = np.array([0.01, 0.03, 0.2, 0.7])
    line, events = bend_line(pipe, bend), on_the_axis(kept)
    photons = follow(events, line, particle="photon").losses
    assert photons["s"] == pytest.approx(2 + RADIUS * math.acos(RADIUS / (RADIUS + outwards)), abs=1e-4)
    assert way is None or photons["x"] + 1j * photons["y"] == pytest.approx(outwards * way, abs=1e-6)

    leptons = follow(events, line).losses
    # The triangle of the two circles' centres and the loss.
    apart, wall = RADIUS * (1 - kept), RADIUS - inwards
    angles = np.arccos((apart**2 + wall**2 - (kept * RADIUS) ** 2) / (2 * apart * wall))
    assert leptons["s"] == pytest.approx(2 + RADIUS * angles, abs=5e-3) and set(leptons["element"]) == {"exit"}
    assert way is None or leptons["x"] + 1j * leptons["y"] == pytest.approx(-inwards * way, abs=1e-5)


@pytest.mark.parametrize(
    "aperture",
    [
        xtrack.LimitRacetrack(min_x=-0.03, max_x=0.05, min_y=-0.02, max_y=0.01, a=0.025, b=0.008, rot_s_rad=0.3),
        xtrack.LimitRacetrack(min_x=0.01, max_x=0.05, min_y=-0.02, max_y=0.02, a=0.02, b=0.02),
        xtrack.LimitRectEllipse(max_x=0.04, max_y=0.015, a=0.045, b=0.03, shift_y=0.01, rot_s_rad=1),
        xtrack.LimitPolygon([0.05, 0.03, -0.01, 0.02], [0, 0.03, 0.01, -0.02], shift_x=-0.005),
        xtrack.LimitPolygon([0.05, 0.01, 0, -0.04, 0], [0, 0.01, 0.04, 0, -0.03]),
        xtrack.LimitRect(max_y=-0.01),
    ],
)
def test_each_shape_is_that_of_xtrack(aperture):
    x, y = np.random.default_rng(1).uniform(-0.06, 0.06, (2, 5000))
    line = line_of({"aperture": aperture})
    particles = line.build_particles(x=x, y=y)
    line.track(particles)
    shape = shape_of(aperture, 1, 0)
    with np.errstate(all="ignore"):
        assert set(np.flatnonzero(shape.room(x + 1j * y - shape.centre) >= 1)) == set(
            particles.particle_id[particles.state > 0]
        )


@pytest.mark.filterwarnings("ignore:beam_beam", "ignore:below_kappa")
@pytest.mark.parametrize("particle", ["electron", "photon"])
@pytest.mark.parametrize(
    "settings",
    [
        {"machine": "eic-10x275", "overrides": {"beam_beam": True}, "weighted": True},
        {
            "machine": "eic-10x100",
            "overrides": {"gas.composition": "H2", "gas.pressure": "1 nTorr", "gas.start": -3, "gas.end": 7},
            "target": "gas",
        },
    ],
)
def test_in_a_taper_particles_fly_straight_from_their_vertices(settings, particle):
    names = [f"{particle}_{plane}({s}m)" for s in (10, 30) for plane in "xy"]
    events = bbbrem.Generator(seed=1, **settings).events(4000, observables=names)[500:]
    wide, narrow = xtrack.LimitEllipse(a=1, b=1), xtrack.LimitEllipse(a=4e-3, b=4e-3)
    elements = {
        "ip": xtrack.Marker(),
        "a": xtrack.Drift(length=10),
        "wide": wide,
        "cone": xtrack.LimitEllipse(a=0.02, b=0.02),
    }
    elements |= {"b": xtrack.Drift(length=19), "middle": xtrack.Marker(), "c": xtrack.Drift(length=1), "narrow": narrow}
    passage = follow(events, line_of(elements), particle=particle, record=["wide", "middle"])
    adds_up(passage, events)
    near, far = (events[names[place]] + 1j * events[names[place + 1]] for place in (0, 2))
    assert passage.at("wide")["x"] == pytest.approx(near.real[passage.at("wide")["event"]], abs=1e-12)
    assert np.array_equal(passage.at()["event"], np.flatnonzero((abs(far) < 4e-3) & (abs(near) < 0.02)))

    losses = passage.to_pandas().query("element == 'narrow'")
    share = (losses.s.to_numpy() - 10) / 20
    on_path = (near + 0j)[losses.event] * (1 - share) + far[losses.event] * share
    assert len(losses) > 100 and on_path == pytest.approx(losses.x + 1j * losses.y, abs=1e-9)
    assert abs(on_path) == pytest.approx(0.02 - 0.016 * share, abs=1e-8)
    assert len(passage.at("middle")["x"]) == len(passage.at()["x"]) + np.sum(losses.s > 29)


def test_gas_behind_a_bend_is_not_bent_and_has_its_note():
    gas = {"current": 1, "gas.composition": "CO", "gas.pressure": "1 nTorr", "gas.start": 6, "gas.end": 7}
    line = bend_line(lambda: xtrack.LimitEllipse(a=0.05, b=0.02), gap=xtrack.Drift(length=3))
    events = events_of(500, ["electron_delta<-0.3", "electron_angle<1mrad"], PENCIL | gas, target="gas")
    with pytest.warns(bbbrem.ResultWarning, match="gas_in_magnets: 100 %"):
        passage = follow(events, line, record="exit")
    assert len(passage.at()["x"]) == 500 and not len(passage.at("exit")["x"])
    with pytest.raises(ValueError, match="lower gas.end"):
        follow(events, line, end="exit")


def test_elastic_events_and_batches_add_up():
    gas = {"current": 1, "gas.composition": "CO", "gas.pressure": "1 nTorr", "gas.start": -1, "gas.end": 1}
    generator = bbbrem.Generator(
        overrides=PENCIL | gas, target="gas", process="elastic", cuts="electron_delta<-5%", seed=1
    )
    line = bend_line(lambda: xtrack.LimitEllipse(a=0.05, b=0.02))
    rate = 0
    for batch in generator.batches(600, 300):
        passage = follow(batch, line)
        adds_up(passage, batch)
        rate += passage.losses["rate_per_s"].sum() + passage.at()["rate_per_s"].sum()
    assert rate == close_to(batch.summary["event_rate_per_s"], 1e-3)
    with pytest.raises(ValueError, match="elastic events have no photon"):
        follow(batch, line, particle="photon")


def test_a_quadrupole_is_exact_for_a_lepton_that_keeps_a_hundredth():
    from scipy.integrate import solve_ivp

    events = on_the_axis([0.01])
    events["electron_px"][:] = 0.3 * events["electron_pz"]
    size, px = np.array([math.hypot(1, 0.3), 0.3]) * 0.01
    line = line_of(
        {"magnet": xtrack.Quadrupole(length=0.5, k1=0.3), "gap": xtrack.Drift(length=1), "pipe": xtrack.LimitRect()}
    )
    x, px = solve_ivp(
        lambda _, own: [own[1] / math.sqrt(size**2 - own[1] ** 2), -0.3 * own[0]],
        (0, 0.5),
        [0, px],
        rtol=1e-10,
        atol=1e-13,
    ).y[:, -1]
    assert follow(events, line).at()["x"] == pytest.approx(x + px / math.sqrt(size**2 - px**2), abs=5e-4)
    assert line["magnet"].model == "adaptive"


@pytest.fixture(scope="module")
def ring_study():
    with pytest.warns(bbbrem.ResultWarning):
        return Study(small_ring.ring(), "ip.2", machine=small_ring.MACHINE, kappa=0.005, seed=1).run(8000, 12)


def test_a_turn_of_a_ring_gives_the_first_losses_of_a_study(ring_study):
    events = bbbrem.Generator(machine=small_ring.MACHINE, radiator="positron", kappa=0.005, seed=2).events(30_000)
    passage = follow(events, small_ring.ring(), "ip.2", record="ip.1")
    adds_up(passage, events)
    theirs = ring_study.to_pandas().query("turn == 0")
    edges = [0, 30, 39.5, 40, 40.5, 41, 42, 44, 50, 74]
    shares = [
        np.histogram(own["s"], edges, weights=own["rate_per_s"])[0] / theirs.rate_per_s.sum()
        for own in (passage.losses, theirs)
    ]
    assert shares[0] == pytest.approx(shares[1], abs=0.02) and shares[0].sum() == close_to(1, 0.02)
    assert passage.notes == [] and "at ip.1" in repr(pickle.loads(pickle.dumps(passage)))

    photons = follow(events, small_ring.ring(), "ip.2", particle="photon")
    adds_up(photons, events)
    watts = photons.plot().patches[0].get_data()
    assert watts.values @ np.diff(watts.edges) == close_to(photons.losses["power_w"].sum())


def test_a_studys_losses_lie_on_the_wall_in_every_turn_and_are_stored(ring_study):
    line = small_ring.ring()
    line["collimator"].min_x, line["collimator"].max_x = -0.035, 0.035
    for name in line.get_table().rows[".*pipe"].name:
        line[name].shift_x = 0.002
    with pytest.warns(bbbrem.ResultWarning):
        losses = Study(line, "ip.2", machine=small_ring.MACHINE, kappa=0.005, seed=1).run(2000, 30).to_pandas()
    table = line.get_table()
    losses = losses[abs(losses.s - table["s", "collimator"] + 0.15) > 0.31]
    assert np.hypot((losses.x - 0.002) / 0.035, losses.y / 0.02).to_numpy() == close_to(1, 1e-3)
    assert np.sum(losses.turn > 0) > 50 and np.mean(np.isin(losses.s, table.s)) < 0.01
    assert losses.power_w.to_numpy() == close_to(
        losses.rate_per_s.to_numpy() * losses.energy.to_numpy() * 1.602176634e-10
    )
    ring_study.save("new.json")
    with pytest.warns(bbbrem.ResultWarning):
        assert np.array_equal(merge("new.json").losses["px"], ring_study.losses["px"])
    for result in ring_study, load(ROOT / "tests/stored/study-v1.json"):
        watts = result.plot(power=True)[0].patches[0].get_data()
        assert watts.values @ np.diff(watts.edges) == close_to(result.losses["power_w"].sum())


def test_the_recipe_for_a_shower_code_puts_photons_on_their_straight_paths():
    guide = (ROOT / "docs/guides/through-magnets.md").read_text()
    [recipe] = re.findall(r"^(def shower_table.*?)^\S", guide, re.MULTILINE | re.DOTALL)
    names = {"np": np, "xtrack": xtrack}
    exec("import pandas\n" + recipe, names)
    line = bend_line(
        lambda: xtrack.LimitEllipse(a=0.05, b=0.02), {"bend": xtrack.Bend(length=3, angle=ANGLE, rot_s_rad=0.5)}
    )
    events = events_of(300, ["photon_angle<1mrad"])
    table = names["shower_table"](follow(events, line, particle="photon"), line)
    directions = np.transpose([events[f"photon_p{axis}"] / events["photon_energy"] for axis in "xyz"])
    places = table[["x_m", "y_m", "z_m"]].to_numpy()
    assert table[["ux", "uy", "uz"]].to_numpy() == pytest.approx(directions, abs=0.005 / RADIUS)
    assert places == pytest.approx(directions * np.linalg.norm(places, axis=1)[:, None], abs=2e-5)


def test_lines_and_events_that_may_mislead_have_their_notes():
    events = events_of(500, radiator="both")
    pipe = {"pipe": xtrack.LimitEllipse(a=0.05, b=0.02)}
    thin = line_of({"bend": xtrack.Multipole(knl=[0.01], hxl=0.01), "gap": xtrack.Drift(length=1)} | pipe)
    sparse = line_of({f"q{place}": xtrack.Quadrupole(length=1, k1=0.01) for place in range(5)} | pipe)
    tight = bend_line(lambda: xtrack.LimitEllipse(a=1e-3, b=0.02))
    for line, particle, code in [
        (thin, None, "expanded_models"),
        (sparse, None, "sparse_apertures"),
        (thin, "photon", "other_beam"),
    ]:
        with pytest.warns(bbbrem.ResultWarning, match=code):
            assert len(follow(events, line, particle=particle).notes) == 1
    focusing = {f"q{place}": xtrack.Quadrupole(length=math.pi / 5, k1=0.5) for place in range(5)}
    returning = line_of(
        {"first": xtrack.LimitRect(min_x=-1e-5, max_x=1e-5)}
        | focusing
        | {"last": xtrack.LimitRect(min_x=-1e-5, max_x=1e-5)}
    )
    with pytest.warns(bbbrem.ResultWarning, match=r"sparse_apertures.* [\d.]+ % leave the pipe"):
        follow(events_of(500, ["abs(electron_delta+0.5)<0.01"]), returning)
    with pytest.warns(bbbrem.ResultWarning, match="below_kappa"):
        follow(events, tight)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": "pi"}, "`at`: the line has no element 'pi'"),
        ({"record": ["exot"]}, "`record`: .* did you mean 'exit'"),
        ({"record": ["exit", "exit"]}, "names an element twice"),
        ({"record": "exit", "end": "drift"}, "beyond `end`"),
        ({"at": "bend", "record": "drift"}, "lies before `at`"),
        ({"end": 2.5}, "`end`: the line has no element"),
        ({"particle": "ion"}, "'electron', 'positron' or 'photon'"),
        ({"particle": "positron"}, "another species"),
        ({"line": "ring.json"}, "must be an xtrack.Line"),
        ({"line": line_of({"gap": xtrack.Drift(length=1)})}, "no apertures"),
        ({"line": small_ring.ring("electron")}, "another energy"),
        ({"events": {"weight": np.ones(3)}}, "must be the Events of a generator"),
        ({"events": bbbrem.Generator(sqrt_s=20).events(5)}, "pass luminosity="),
        (
            {"events": bbbrem.Generator(sqrt_s=20).events(5, columns=["electron_px"])},
            "lack the columns weight, electron_py",
        ),
    ],
)
def test_bad_input_gets_the_cause_and_the_remedy(arguments, message):
    usual = {"events": events_of(5), "line": bend_line(xtrack.LimitRect)}
    with pytest.raises(ValueError, match=message):
        follow(**usual | arguments)


def test_repeated_names_unrecorded_elements_and_no_events():
    line = xtrack.Line(
        elements={"gap": xtrack.Drift(length=1), "pipe": xtrack.LimitRect()}, element_names=["gap", "pipe"] * 2
    )
    line.particle_ref = xtrack.Particles("electron", energy0=1e9 * ENERGY)
    with pytest.raises(ValueError, match="more than one element 'pipe'.*pipe::1"):
        follow(events_of(5), line, record="pipe")
    for particle in "electron", "photon":
        passage = follow(events_of(5)[:0], line, record="pipe::1", particle=particle)
        assert not len(passage.at("pipe::1")["x"]) and passage.to_pandas().empty and passage.plot()
    with pytest.raises(ValueError, match="was not recorded"):
        passage.at("gap::0")
