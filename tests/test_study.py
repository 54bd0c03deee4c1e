"""Lifetimes and loss maps from tracking."""

import json
import pathlib
import pickle
import signal
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
import xtrack
from conftest import ROOT, close_to

import bbbrem
from bbbrem.xsuite import Study, load, merge
from examples import small_ring

matplotlib.use("agg")

# Beams with so little spread and divergence that only the photon decides.
QUIET = {"machine": "fcc-ee-z", "overrides": {"energy_spread": 0, "interaction_points": 1}}


def linear_ring(acceptance=0.013, orbit=0.0, aperture=True, dispersion=0.5):
    """The dispersion is 0 at the interaction point, but not at the collimator."""

    def arc(first, second, share):
        ends = {
            "dx": [first[0], second[0]],
            "x_ref": [first[1], second[1]],
            "px_ref": [first[1] / 100, second[1] / 100],
        }
        optics = {"betx": 0.11, "bety": 7e-4, "qx": share * 0.31, "qy": share * 0.27, "longitudinal_mode": "frozen"}
        return xtrack.LineSegmentMap(length=300 * share, **ends, **optics)

    start, point, collimator = (0, 0), (0, orbit), (dispersion, 0)
    jaws = xtrack.LimitRect(min_x=-acceptance / 2, max_x=acceptance / 2) if aperture else xtrack.Marker()
    elements = {"a": arc(start, collimator, 0.2), "jaws": jaws, "b": arc(collimator, point, 0.3)}
    elements |= {"ip.1": xtrack.Marker(), "c": arc(point, start, 0.5)}
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles("positron", energy0=45.6e9)
    return line


def quiet(line=None, particles=2000, turns=20, **settings):
    return Study(line or linear_ring(), "ip.1", **QUIET | {"kappa": 0.005, "seed": 1} | settings).run(particles, turns)


@pytest.fixture(scope="module")
def expected():
    return bbbrem.lifetime(**QUIET, acceptance=0.013, precision=1e-5).positron


@pytest.mark.parametrize("orbit", [0, 0.02])
def test_a_known_acceptance_gives_its_lifetime(expected, orbit):
    line = linear_ring(orbit=orbit)
    before = json.dumps(line.to_dict(), default=str)
    result = quiet(line, 20_000)
    assert result.lifetime_s == close_to(expected.lifetime_s, rel=2e-3)
    assert result.lifetime_error_s < 1e-3 * result.lifetime_s and result.notes == []
    assert result.cross_section.value_mb == close_to(expected.cross_section.value_mb, rel=2e-3)
    assert result.acceptance == close_to(0.013, rel=3e-3)
    assert set(result.losses["element"]) == {"jaws"} and result.losses["s"] == close_to(60)
    # The collimator comes before the source in the line, but within a turn of it.
    assert np.median(result.losses["turn"]) == 0
    assert line.tracker is None and json.dumps(line.to_dict(), default=str) == before


@pytest.mark.parametrize("particles", [100, 1500])
def test_errors_are_honest_and_merge(expected, particles):
    study = Study(linear_ring(), ["ip.1"], **QUIET, kappa=0.005, seed=particles)
    results = [study.run(particles, 20) for _ in range(40)]
    pulls = [(result.lifetime_s - expected.lifetime_s) / result.lifetime_error_s for result in results]
    assert abs(np.mean(pulls)) < 0.6 and 0.6 < np.std(pulls) < 1.4
    whole = merge(results)
    assert whole.lifetime_error_s == close_to(np.mean([r.lifetime_error_s for r in results]) / 40**0.5, rel=0.2)
    assert abs(whole.lifetime_s - expected.lifetime_s) < 3.5 * whole.lifetime_error_s


@pytest.mark.filterwarnings("ignore:losses_not_ended")
def test_a_real_ring_with_both_beams():
    results = []
    for beam in ("electron", "positron"):
        study = Study(
            small_ring.ring(beam), ["ip.1", "ip.2"], machine=small_ring.MACHINE, kappa=0.004, seed=len(results)
        )
        results.append(result := study.run(1000, 20))
        frame = result.to_pandas()
        assert list(frame) == [
            "s",
            "element",
            "turn",
            "source",
            "rate_per_s",
            "power_w",
            "x",
            "y",
            "px",
            "py",
            "energy",
        ]
        assert frame.groupby("element")["rate_per_s"].sum().sum() == close_to(result.loss_rate_per_s)
        assert result.loss_rate_per_s == close_to(2 * 5e31 * 1e-27 * result.cross_section.value_mb)
        assert result.lifetime_s == close_to(120 * 1e11 / result.loss_rate_per_s)
        assert set(frame["source"]) == {"ip.1", "ip.2"} and frame["turn"].between(0, 19).all()
        assert "collimator" in set(frame["element"]) and frame["s"].between(0, 72.7).all()
        # Most are lost before the cavity, with the energy that their photon has left them.
        settings = {"machine": small_ring.MACHINE, "radiator": beam, "kappa": result.acceptance, "seed": 1}
        energy_gev = bbbrem.Generator(**settings).events(200_000)[f"{beam}_energy"].mean()
        assert frame["power_w"].sum() == close_to(result.loss_rate_per_s * energy_gev * 1.602e-10, rel=0.01)
    first, second = results
    assert abs(first.lifetime_s - second.lifetime_s) < 4 * np.hypot(first.lifetime_error_s, second.lifetime_error_s)
    top, bottom = first.plot()
    assert sum(line.get_ydata().sum() for line in top.lines) == close_to(first.loss_rate_per_s)
    assert bottom.patches[0].get_data().values[[0, 40]] == close_to([0, 1])


@pytest.mark.filterwarnings("ignore:losses_not_ended")
def test_it_agrees_with_plain_tracking_and_keeps_the_lines_radiation():
    line, settings = small_ring.ring(), {"machine": small_ring.MACHINE, "kappa": 0.004, "seed": 1}
    line.build_tracker()
    line.configure_radiation("quantum")
    first, again = (Study(line, "ip.2", **settings).run(600, 12) for _ in range(2))
    assert first.lifetime_s == again.lifetime_s and line._radiation_model == "quantum"
    particles = (
        bbbrem.Generator(**settings, radiator="positron").events(4000).to_xtrack("positron", line=line, at="ip.2")
    )
    line.track(particles, num_turns=13)
    assert first.loss_rate_per_s == close_to(particles.weight[particles.state <= 0].sum(), rel=0.04)


def test_each_doubt_has_its_note():
    with pytest.warns(bbbrem.ResultWarning, match="below_kappa: 100 %.*upper limit"):
        assert quiet(kappa=0.02).acceptance == close_to(0.02)
    with pytest.warns(bbbrem.ResultWarning, match="losses_not_ended"):
        quiet(turns=1)
    with pytest.warns(bbbrem.ResultWarning) as notes:
        quiet(linear_ring(aperture=False, dispersion=10))
    assert notes[0].message.code == "no_apertures" and "over 1 m off the axis" in notes[0].message.message
    with pytest.warns(bbbrem.ResultWarning, match="nothing_lost.*lower limit"):
        result = quiet(linear_ring(dispersion=0, acceptance=1), 100)
    assert result.loss_rate_per_s == 0 and 1e4 < result.lifetime_s < 1e6 and result.lifetime_error_s is None
    assert "over" in repr(result) and "nothing_lost" in result._repr_html_() and len(result.plot()) == 2


def test_a_scan_finds_the_optics_once_until_the_line_changes(monkeypatch):
    line, twiss, calls = linear_ring(), xtrack.Line.twiss, []
    monkeypatch.setattr(xtrack.Line, "twiss", lambda *given, **more: calls.append(1) or twiss(*given, **more))
    first, count = quiet(line), len(calls)
    brighter = quiet(line, overrides=QUIET["overrides"] | {"luminosity": 2.88e36})
    assert len(calls) == count > 0 and brighter.lifetime_s == close_to(first.lifetime_s / 2, 1e-9)
    line["jaws"].min_x = -0.01
    assert quiet(line).acceptance == close_to(0.02, 0.03) and len(calls) == 2 * count
    line.twiss_default["nemitt_x"] = 1e-6
    quiet(line)
    assert len(calls) == 3 * count


def test_results_are_saved_and_merged():
    first, second = quiet(), pickle.loads(pickle.dumps(quiet(particles=6000, seed=2)))
    first.save("a.json")
    loaded = load("a.json")
    assert repr(loaded) == repr(first) and loaded.to_pandas().equals(first.to_pandas())
    text = pathlib.Path("a.json").read_text()
    pathlib.Path("a.json").write_text(text, encoding="utf-16")
    whole = merge(["a.json", second])
    assert whole.loss_rate_per_s == close_to(0.25 * first.loss_rate_per_s + 0.75 * second.loss_rate_per_s)
    for others, problem in [
        ([first], "its own seed"),
        ([quiet(linear_ring(0.02), seed=3)], "differ in line"),
        ([quiet(turns=21, seed=3)], "differ in turns"),
    ]:
        with pytest.raises(ValueError, match=problem):
            merge([whole, *others])
    for broken in [text[:-9], "{}", "[]", text.replace('"format_version": 1', '"format_version": 2')]:
        pathlib.Path("b.json").write_text(broken)
        with pytest.raises(ValueError, match="b.json is no study"):
            load("b.json")
    with pytest.raises(OSError, match="folder that exists"):
        first.save("nowhere/a.json")


def single_kick(*strengths):
    elements = {"ip.1": xtrack.Marker(), "kick": xtrack.Multipole(knl=strengths), "drift": xtrack.Drift(length=1)}
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles("positron", energy0=45.6e9)
    return line


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"at": "IP1"}, "did you mean 'ip.1'"),
        ({"at": ["ip.1", 3]}, "each interaction point once"),
        ({"at": []}, "each interaction point once"),
        ({"line": xtrack.Line(elements=[xtrack.Marker()])}, "set its particle_ref"),
        ({"line": single_kick(1e-3)}, "no closed orbit"),
        ({"line": single_kick(0, 0.3)}, "stable ring"),
        ({"machine": "superkekb"}, "another energy"),
        ({"beam": "electron"}, "another species"),
        ({"beam": "both"}, "'electron' or 'positron'"),
        ({"machine": None}, "needs `machine`"),
        ({"overrides": {"bunches": None}}, "give it bunches"),
        ({"kappa": 2}, "kappa"),
    ],
)
def test_bad_input_is_refused(change, problem):
    with pytest.raises(ValueError, match=problem):
        Study(**{"line": linear_ring(), "at": "ip.1", "machine": "fcc-ee-z"} | change)


@pytest.mark.parametrize("size", [{"particles": 3}, {"particles": 1e12}, {"turns": 0}, {"turns": 2.5}, {"turns": "9"}])
def test_bad_sizes_are_refused(size):
    with pytest.raises(ValueError, match="must be a whole number"):
        quiet(**size)


def test_long_tracking_shows_its_progress_and_stops():
    code = (
        "import sys, bbbrem; assert 'xtrack' not in sys.modules; from examples.small_ring import *;"
        "bbbrem.xsuite.Study(ring(), 'ip.1', machine=MACHINE).run(5000, 1e6)"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stderr=subprocess.PIPE, text=True) as child:
        assert any("tracking" in line for line in child.stderr)
        child.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in child.communicate(timeout=30)[1]
