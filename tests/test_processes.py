"""Generators in pools of processes, in signal handlers, and with arguments as people give them."""

import copy
import multiprocessing
import os
import pathlib
import pickle
import signal
import warnings

import pytest
from conftest import close_to, run

import bbbrem

pytestmark = pytest.mark.filterwarnings("error::bbbrem.ResultWarning")


def draw(generator):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return generator.events(3)["t"].tolist(), [str(warning.message) for warning in caught]


def test_a_pool_gets_other_events_from_spawn_and_a_warning_without():
    generator = bbbrem.Generator(sqrt_s=91.2)
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        copies, spawned = pool.map(draw, [generator] * 2, 1), pool.map(draw, generator.spawn(2) + generator.spawn(2))
    assert copies[0] == copies[1] and "spawn(n)" in copies[0][1][0]
    results = [draw(generator), *spawned]
    assert len({t for transfers, _ in results for t in transfers}) == 15 and not any(said for _, said in results)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_generator_warns_too():
    generator = bbbrem.Generator(sqrt_s=91.2)
    if (child := os.fork()) == 0:
        os._exit(len(draw(generator)[1]))
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 1


def test_a_seed_makes_copies_and_offspring_repeatable():
    generator = bbbrem.Generator(sqrt_s=91.2, seed=1)
    twin = copy.deepcopy(generator)
    assert draw(twin) == draw(generator) and draw(twin)[1] == []
    assert [child.seed for child in twin.spawn(3)] == [child.seed for child in generator.spawn(3)]
    assert len({child.seed for child in bbbrem.Scatterer(seed=1).spawn(3)}) == 3
    with pytest.warns(bbbrem.ResultWarning, match="same_events"):
        pickle.loads(pickle.dumps(bbbrem.Scatterer())).scatter([[0, 0, 1, 1]], [[0, 0, -1, 1]])
    with pytest.raises(ValueError, match="whole number"):
        generator.spawn(-1)


def test_a_signal_handler_that_uses_the_running_generator_raises():
    generator = bbbrem.Generator(sqrt_s=91.2)
    before = signal.signal(signal.SIGALRM, lambda *_: generator.events(1))
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(RuntimeError, match="signal handler"):
            generator.write([], 1e10)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert generator.events(5).size == 5


def test_the_batches_of_one_generator_merge_but_no_batch_twice():
    settings = {"sqrt_s": 91.2, "seed": 1, "weighted": True, "histograms": "photon_fraction:4:0:1"}
    parts = [batch.summary for batch in bbbrem.Generator(**settings).batches(4000, 1000)]
    whole = bbbrem.Generator(**settings).events(4000)
    merged = bbbrem.merge([bbbrem.merge(parts[::2]), parts[3], parts[1]])
    assert merged["seeds"] == [1] and merged["sample"] == close_to(whole.summary["sample"])
    assert bbbrem.histograms(merged)["photon_fraction"].values_mb == close_to(
        whole.histograms["photon_fraction"].values_mb
    )
    for overlapping in ([parts[1], parts[1]], [merged, parts[2]], [whole.summary, parts[3]]):
        with pytest.raises(ValueError, match="the same events"):
            bbbrem.merge(overlapping)
    with pytest.raises(ValueError, match="selection"):
        bbbrem.merge([whole[:10].summary])


def test_arguments_as_people_give_them(monkeypatch):
    monkeypatch.setenv("HOME", os.getcwd())
    pathlib.Path("ring.toml").write_text(text := run("machines lep1").stdout)
    generator = bbbrem.Generator(machine="~/ring.toml", cuts=None, histograms=None)
    summary = generator.write("~/events.csv", 5)
    assert generator.events(5, observables=None).size == 5 and pathlib.Path("events.csv").exists()
    pathlib.Path("job.json").write_text(run("xsec --sqrt-s 10 --json").stdout)
    assert bbbrem.merge(pathlib.Path("job.json")) == bbbrem.merge("~/job.json") != bbbrem.merge(summary)
    with pytest.raises(ValueError, match="would overwrite the input"):
        generator.write("ring.toml", 5, format="csv")
    assert pathlib.Path("ring.toml").read_text() == text
    for call, name in [(lambda: bbbrem.Generator(sqrt_s=1, cuts=5), "cuts"), (lambda: generator.write(None), "output")]:
        with pytest.raises(TypeError, match=f"`{name}` must be"):
            call()
