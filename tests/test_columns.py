"""Chosen columns, and text with fewer digits."""

import os
import pathlib
import re

import numpy as np
import pandas
import pytest
from conftest import files, run

import bbbrem

CHOSEN = ["angle(electron, photon)", "radiator", "photon_y(10m)/1mm", "positron_in_px", "-t", "vertex_z", "weight"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"cuts": ["positron_pt<1MeV and vertex_x>0"], "histograms": ["delta2:5:0:1e-6"]},
        {"cuts": ["2<electron_energy<2.0001"], "overrides": {"hourglass": True}, "weighted": True},
    ],
    ids=["plain", "loose", "thin"],
)
def test_any_choice_has_the_values_of_the_whole(settings):
    def generator():
        return bbbrem.Generator(machine="superkekb", radiator="both", seed=1, **settings)

    for chosen in [CHOSEN, ["photon_fraction"], ["positron_delta", "t"]] if not settings else [["photon_px", "weight"]]:
        whole = generator().events(3000, observables=chosen)
        written = generator().write(["a.csv", "a.parquet"], 3000, columns=chosen)
        in_memory = generator().events(3000, columns=chosen)
        assert written["histograms"] == in_memory.summary["histograms"] == whole.summary["histograms"]
        for table in [in_memory, pandas.read_csv("a.csv", engine="pyarrow"), pandas.read_parquet("a.parquet")]:
            assert list(table) == chosen
            for name in chosen:
                assert np.array_equal(table[name], whole[name]) and table[name].dtype.kind == whole[name].dtype.kind


def test_records_beside_a_table_stay_whole():
    line = "generate --machine eic-18x275 --crossings 50 --seed 1 -o"
    run(line, "whole.hepmc3")
    run(line, "a.hepmc3", "-o", "a.csv", "--columns", " Crossing, mass(ion,photon)", "--columns", "-t")
    assert pathlib.Path("a.hepmc3").read_bytes() == pathlib.Path("whole.hepmc3").read_bytes()
    table = pandas.read_csv("a.csv")
    assert list(table) == ["crossing", "mass(ion,photon)", "-t"] and table["crossing"].max() == 49


def test_batches_of_chosen_columns_merge():
    generator = bbbrem.Generator(machine="dafne", seed=1)
    batches = list(generator.batches(100, 60, columns=iter(["weight", "t"]), observables=["photon_pt"]))
    assert [list(batch) for batch in batches] == [["weight", "t", "photon_pt"]] * 2
    assert bbbrem.merge(batch.summary for batch in batches)["sample"]["events"] == 100
    with pytest.raises(ValueError, match="without `columns`"):
        batches[0].to_xtrack("electron")


@pytest.mark.parametrize("digits", [6, 9, 12, 17])
def test_every_number_of_every_text_is_rounded(digits):
    names = ["a.csv", "a.hepmc3", "a.lhe", "a.hepevt", "b.HEPEvt"]
    line = "generate --machine eic-au-18x110 -n 300 --seed 1 --impact-parameter"
    run(line, *(part for name in names for part in ("-o", f"full-{name}")))
    run(line, "--digits", digits, *(part for name in names for part in ("-o", name)), "-o", "a.parquet")
    assert pandas.read_parquet("a.parquet").equals(
        pandas.read_csv("full-a.csv", engine="pyarrow").astype({"radiator": "int32"})
    )
    for name in names:
        texts = (
            re.sub(r".*(bbbrem|Version|version).*", "", pathlib.Path(own).read_text()) for own in (f"full-{name}", name)
        )
        full, short = (re.split(r"[\s,]+", text) for text in texts)
        for exact, rounded in zip(full, short, strict=True):
            if re.fullmatch(r"-?\d+(\.\d+|(\.\d+)?e[-+]?\d+)", exact):
                assert float(rounded) == float(f"{float(exact):.{digits - 1}e}"), name
            else:
                assert rounded == exact


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("-o a.csv --columns photon_enrgy", "did you mean 'photon_energy'"),
        ("-o a.csv --columns t,weight,T", "t is given twice"),
        ("-o a.csv --columns t,,weight", "a name is empty"),
        ("-o a.csv --columns vertex_x", "only when beam sizes are known"),
        ("-o a.csv --columns " + ",".join(f"t*{n}" for n in range(300)), "more than 256"),
        ("-o a.lhe --columns t", "write CSV, Parquet or ROOT"),
        ("--columns t", "give an --output"),
        ("-o a.csv --digits 5", "from 6 to 17"),
        ("-o a.csv --digits 18", "from 6 to 17"),
        ("-o a.csv --digits -9", "from 6 to 17"),
        ("-o a.parquet --digits 9", "write a text format"),
        ("--digits 9", "give an --output"),
    ],
    ids=lambda value: value[:32],
)
def test_bad_choices_are_refused(line, problem):
    assert problem in run(f"generate --sqrt-s 91.2 {line}", status=2).stderr and files() == []


def test_parquet_shrinks_what_repeats():
    run("generate --machine fcc-ee-z --ideal-beams -n 1e4 -o a.parquet --columns weight,radiator,positron_in_pz")
    assert os.path.getsize("a.parquet") < 2 * 1e4


def test_weighted_events_without_their_weights_have_a_note():
    line = "generate --sqrt-s 91.2 -n 10 -o a.csv --columns"
    assert "note: no_weights" in run(line, "t", "--weighted").stderr
    assert run(line, "t,weight/1pb", "--weighted").stderr == run(line, "t").stderr == ""
    with pytest.warns(bbbrem.ResultWarning, match="^no_weights"):
        bbbrem.Generator(sqrt_s=91.2, weighted=True).events(10, columns=["t"])


@pytest.mark.parametrize("digits", ["", "--digits 7", "--digits 16"])
def test_a_number_has_one_text_in_a_batch_of_any_length(digits):
    line = f"generate --machine lep1 --weighted --seed 1 -o - {digits} -n"
    texts = [run(line, count).stdout for count in (1, 33, 5000)]
    assert texts[2].startswith(texts[1]) and texts[1].startswith(texts[0])
