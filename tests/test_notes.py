"""Notes reach the user through the command, the files and Python."""

import json
import pathlib
import pickle

import pyarrow.parquet
import pytest
from conftest import close_to, run, summary

import bbbrem

SOFT = "--machine fcc-ee-z --cut photon_energy>10MeV"


def codes(result):
    return [note["code"] for note in result["notes"]]


@pytest.mark.parametrize("line", [f"xsec {SOFT}", f"generate -n 10 {SOFT}", f"generate -n 10 -o - --format csv {SOFT}"])
def test_the_command_tells_a_note_once_on_standard_error(line):
    result = run(line)
    assert result.stderr.count("note: below_kappa: photon_energy>10MeV reaches below kappa") == 1
    assert "Set --kappa to" in result.stderr and "kappa, which" not in result.stdout


@pytest.mark.parametrize(
    "line", ["xsec --sqrt-s 91.2", "generate --machine dafne -n 10", "lifetime --machine superkekb"]
)
def test_an_ordinary_run_has_an_empty_list(line):
    result = run(line, "--json")
    assert json.loads(result.stdout)["notes"] == [] and result.stderr == ""


def test_notes_survive_merging_plotting_and_files():
    for seed in (1, 2):
        job = summary(f"generate -n 1000 {SOFT} --hist photon_energy:2:0:4 -o {seed}.parquet --seed {seed}")
        pathlib.Path(f"{seed}.json").write_text(json.dumps(job))
    assert json.loads(pyarrow.parquet.read_metadata("2.parquet").metadata[b"bbbrem"])["notes"] == job["notes"]
    merged = run("merge 1.json 2.json --json")
    assert codes(json.loads(merged.stdout)) == ["below_kappa"] and merged.stderr.count("below_kappa") == 1
    assert "below_kappa" in run("plot 1.json -o 1.svg").stderr
    with pytest.warns(bbbrem.ResultWarning, match="^below_kappa"):
        assert bbbrem.merge(["1.json", "2.json"])["notes"] == job["notes"]


def test_the_classic_source_keeps_its_digits_past_its_period():
    deck = "91.2 0.01 1e6 1"
    text, result = run("classic", input=deck), summary("classic", input=deck)
    assert text.stderr.startswith("note: short_period") and "note" not in text.stdout
    assert codes(result) == ["short_period"] and result["cross_section"]["value_mb"] == close_to(
        314.94141566550445, rel=1e-12
    )
    assert (
        summary("classic", input="91.2 0.01 1e5 1")["notes"]
        == summary("classic", input="91.2 0.01 1e6 2")["notes"]
        == []
    )
    with pytest.warns(bbbrem.ResultWarning, match="^short_period"):
        assert bbbrem.classic(91.2, events=1e6).notes == result["notes"]


def test_python_warns_at_the_callers_line():
    generator = bbbrem.Generator(machine="fcc-ee-z", cuts=["photon_energy>10MeV"], seed=1)
    with pytest.warns(bbbrem.ResultWarning) as caught:
        sigma, events, written = generator.cross_section(), generator.events(10), generator.write("events.csv", 10)
        batch = next(generator.batches(10))
    assert sigma.notes == events.notes == written["notes"] == batch.notes == summary(f"xsec {SOFT}")["notes"]
    assert [warning.filename for warning in caught] == 4 * [__file__]
    # A pool of processes that turns warnings into errors has to pickle them.
    warning = pickle.loads(pickle.dumps(caught[0].message))
    assert [{"code": warning.code, "message": warning.message}] == sigma.notes


def test_a_vertex_that_needs_a_bunch_length_is_missed_aloud():
    pathlib.Path("ring.toml").write_text(
        'crossing_angle = 0.03\n[beams]\nenergy = 5\nsigma_x = "9um"\nsigma_y = "40nm"'
    )
    assert codes(summary("generate --machine ring.toml --cutoff hard")) == ["no_vertex"]
    assert codes(summary("xsec --machine ring.toml --cutoff hard")) == []
