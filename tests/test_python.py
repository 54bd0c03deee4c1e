"""The Python package, and the packages that it feeds."""

import _thread
import doctest
import inspect
import pathlib
import pickle
import threading

import numpy as np
import pandas
import pytest
import uproot
import xtrack
from conftest import TEST_RUN, close_to, files, run, summary

import bbbrem

pytestmark = pytest.mark.filterwarnings("error::bbbrem.ResultWarning")


def test_the_docstring():
    assert doctest.testmod(bbbrem) == (0, 4)


def test_it_gives_what_the_command_gives():
    flags = "--machine fcc-ee-z --cut photon_angle<1mrad --hist photon_fraction:5:1%:1 --seed 1"
    generator = bbbrem.Generator(
        machine="fcc-ee-z", cuts=["photon_angle<1mrad"], histograms="photon_fraction:5:1%:1", seed=1
    )
    assert generator.cross_section(1e-3).summary | {"run": 0} == summary(f"xsec {flags} --precision 1e-3") | {"run": 0}
    assert generator.write(pathlib.Path("a.lhe"), 1e3) | {"run": 0} == summary(f"generate {flags} -n 1e3 -o b.lhe") | {
        "run": 0
    }
    assert pathlib.Path("a.lhe").read_bytes() == pathlib.Path("b.lhe").read_bytes()
    assert "machine='FCC-ee Z'" in repr(generator) and "seed=1" in repr(generator)

    lifetime = bbbrem.lifetime("superkekb", acceptance="0.6%", seed=1).positron
    expected = summary("lifetime --machine superkekb --acceptance 0.6% --seed 1")["positron"]
    assert (lifetime.lifetime_s, lifetime.no_cutoff.lifetime_s) == (
        expected["lifetime_s"],
        expected["no_cutoff"]["lifetime_s"],
    )


def test_calls_batches_and_pickles_continue_the_stream():
    pathlib.Path("ring.toml").write_text(run("machines lep1").stdout)
    generator = bbbrem.Generator(machine="ring.toml", kappa=np.float64(0.02), seed=5)
    whole = bbbrem.Generator(machine="lep1", kappa="2%", seed=generator.seed).events(1000)
    pathlib.Path("ring.toml").unlink()
    parts = [generator.events(np.int64(100)), *generator.batches(500, 200)]
    parts.append(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(generator)).events(400))))
    assert [part.size for part in parts] == [100, 200, 200, 100, 400] and parts[-1].summary["sample"]["events"] == 400
    assert all(np.array_equal(np.concatenate([part[name] for part in parts]), whole[name]) for name in whole)


def test_columns_are_not_copied():
    events = bbbrem.Generator(sqrt_s=91.2).events(10, observables=["photon_angle"])
    assert not any(column.flags.owndata for column in events.values())
    angle = np.arctan2(np.hypot(events["photon_px"], events["photon_py"]), events["photon_pz"])
    assert events["photon_angle"] == close_to(angle, 1e-14)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bbbrem.Generator(), "sqrt_s"),
        (lambda: bbbrem.Generator(sqrt_s=float("nan")), "sqrt_s"),
        (lambda: bbbrem.Generator(sqrt_s=[1, 2]), "sqrt_s"),
        (lambda: bbbrem.Generator(sqrt_s=91.2, seed=-1), "seed"),
        (lambda: bbbrem.Generator(sqrt_s=91.2, cuts=["photon_angel<1"]), "photon_angle"),
        (lambda: bbbrem.Generator(machine="missing.toml"), "missing.toml"),
        (lambda: bbbrem.Generator(sqrt_s=91.2).events(-1), "events"),
        (lambda: bbbrem.Generator(sqrt_s=91.2).events(1e14), "batches"),
        (lambda: bbbrem.Generator(sqrt_s=91.2).events(1, observables=["vertex_z"]), "beam sizes"),
        (lambda: bbbrem.Generator(sqrt_s=91.2).cross_section(0), "precision"),
        (lambda: bbbrem.Generator(sqrt_s=91.2).write("a.txt"), "hepmc3"),
        (lambda: bbbrem.Generator(sqrt_s=91.2).events(1).to_xtrack("electron"), "luminosity"),
        (lambda: bbbrem.scatter(np.zeros((4, 3)), np.zeros((4, 3))), "shape"),
        (lambda: bbbrem.scatter([[0, 0, 5, 6]], [[0, 0, -5, 5]]), "mass shell"),
        (lambda: bbbrem.classic(91.2, kappa=1), "RK0"),
    ],
)
def test_bad_input_is_a_value_error(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_an_unwritable_file_is_an_os_error():
    with pytest.raises(FileNotFoundError, match="nowhere"):
        bbbrem.Generator(sqrt_s=91.2).write("nowhere/a.csv")


@pytest.mark.parametrize(
    "call",
    [
        lambda: bbbrem.Generator(sqrt_s=91.2).write("a.csv.gz", 1e12),
        lambda: bbbrem.Generator(sqrt_s=91.2).cross_section(5e-9),
        lambda: bbbrem.classic(91.2, events=1e12),
    ],
)
def test_ctrl_c_gets_through_from_another_thread(call):
    """The timer runs only if the call has released the GIL."""
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    assert files() == []


def test_scatter():
    electrons = np.asfortranarray(np.tile([0, 0, 45.6, 45.6], (100, 1)))
    positrons = electrons * [1, 1, -1, 1]
    events = bbbrem.scatter(electrons, positrons, kappa=0.01, seed=1)
    assert events["weight"] == close_to(318.7953, rel=2e-5)
    assert events["photon_energy"] + events["electron_energy"] + events["positron_energy"] == close_to(91.2)

    scatterer = bbbrem.Scatterer(seed=1)
    scatterer.scatter(electrons[:60], positrons[:60])
    rest = pickle.loads(pickle.dumps(scatterer)).scatter(electrons[60:], positrons[60:])
    assert np.array_equal(rest["t"], events["t"][60:])


def test_classic():
    result = bbbrem.classic(91.2, 0.01, 10_000, 1, keep_events=True)
    assert result.report == TEST_RUN and result.sample["zero_weights"] == (result.events["weight"] == 0).sum() == 1805
    assert [result.events[name][0] for name in ("photon_pz", "t")] == close_to([-2.364811904, -3.228364016e-10], 1e-9)


def test_pandas_and_uproot():
    events = bbbrem.Generator(machine="dafne", seed=1).events(1000)
    frame = pandas.DataFrame(events)
    assert frame.shape == (1000, 29) and np.array_equal(frame["vertex_z"], events["vertex_z"])
    with uproot.recreate("a.root") as file:
        file["events"] = events
        file.mktree("tree", events)
    for name in ("events", "tree"):
        stored = uproot.open("a.root")[name].arrays()
        assert all(np.array_equal(stored[column], values) for column, values in events.items())


def test_hist():
    sigma = bbbrem.Generator(sqrt_s=91.2, histograms=["photon_energy:10:1:40:log"], seed=1).cross_section()
    ours = sigma.histograms["photon_energy"]
    theirs = ours.to_hist()
    assert theirs.sum(flow=True).value == close_to(sigma.value_mb) and theirs[-1].value == ours.values_mb[-1]
    assert np.array_equal(theirs.axes[0].edges, ours.edges) and np.allclose(
        theirs.variances(), ours.errors_mb**2, atol=0
    )


@pytest.mark.parametrize(("particle", "charge", "energy"), [("electron", -1, 7e9), ("positron", 1, 4e9)])
def test_xtrack_loses_the_particles_beyond_the_acceptance(particle, charge, energy):
    events = bbbrem.Generator(machine="superkekb", radiator=particle, seed=1).events(
        20_000, observables=[f"{particle}_delta"]
    )
    particles = events.to_xtrack(particle)
    assert (particles.q0, particles.mass0, particles.energy0[0]) == close_to((charge, 510998.95, energy))
    assert particles.weight.sum() == close_to(events.summary["event_rate_per_s"], rel=1e-4)
    assert particles.delta == pytest.approx(events[f"{particle}_delta"], abs=1e-12)
    assert abs(np.median(particles.px)) < 1e-5 and particles.py * particles.p0c == close_to(
        1e9 * events[f"{particle}_py"]
    )
    # In its own frame, no beam reaches out further than its bunch does.
    assert 5e-6 < particles.x.std() < 11e-6 and 3e-3 < particles.zeta.std() < 6e-3

    # The bend gives the dispersion 0.5 m × 0.1, so 12.5 mm stops those that have lost a fifth.
    bend = xtrack.Bend(length=1, angle=0.1)
    line = xtrack.Line(elements=[bend, xtrack.LimitRect(min_x=-0.0125, max_x=0.0125, min_y=-1, max_y=1)])
    line.track(particles)
    hard = bbbrem.Generator(machine="superkekb", radiator=particle, kappa=0.2, seed=1).cross_section()
    assert particles.weight[particles.state <= 0].sum() == close_to(hard.summary["event_rate_per_s"], rel=0.05)


@pytest.mark.parametrize(
    "function, commands, arguments",
    [
        (bbbrem.Generator, ["generate", "xsec"], set()),
        (bbbrem.Scatterer, ["scatter"], set()),
        (bbbrem.lifetime, ["lifetime"], {"precision"}),
        (bbbrem.classic, ["classic"], {"sqrt_s", "kappa", "events", "nran", "keep_events"}),
    ],
)
def test_keywords_are_those_of_the_table_of_settings(function, commands, arguments):
    plural = {"cut": "cuts", "hist": "histograms", "set": "overrides"}
    table = {plural.get(name, name) for command in commands for name in bbbrem._core.setting_names(command)}
    assert set(inspect.signature(function).parameters) == table | arguments
