"""What users have stored still opens. The files in tests/stored are never edited."""

import gzip
import json
import pathlib
import pickle

import numpy as np
import pandas
import pytest
import uproot
from conftest import ROOT, close_to, run, summary

import bbbrem

STORED = ROOT / "tests/stored"


def holds(whole, part):
    """Later releases may add keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    return whole == (close_to(part, 1e-12) if isinstance(part, float) else part)


def test_the_first_summaries_merge():
    merged = summary("merge", STORED / "summary-v1.json", STORED / "merged-v1.json")
    assert merged["seeds"] == [1, 2, 3] and len(merged["histograms"]["photon_energy"]["values_mb"]) == 2
    assert merged["notes"] == []


@pytest.mark.parametrize(
    ("machine", "job"),
    [("", ""), ("-bunches", "-maps"), ("-ion", "-crossings"), ("-gas", "-gas"), ("-field", "-field")],
)
def test_machines_and_summaries_keep_every_key(machine, job):
    stored = json.loads((STORED / f"summary-v1{job}.json").read_text())
    today = summary("xsec --precision 1e-2 --machine", STORED / f"machine-v1{machine}.toml")
    assert today["settings"]["machine"] == stored["settings"]["machine"]
    stored["seeds"] = [stored["settings"].pop("seed")]
    del stored["run"], stored["version"]
    assert holds(summary("merge", STORED / f"summary-v1{job}.json"), stored)


@pytest.mark.parametrize(("job", "measure"), [("elastic", "rate"), ("power", "photon-power")])
def test_measures_and_processes_keep_every_key(job, measure):
    stored = json.loads((STORED / f"summary-v1-{job}.json").read_text())
    assert stored["settings"]["measure"] == measure
    stored["seeds"] = [stored["settings"].pop("seed")]
    del stored["run"], stored["version"], stored["settings"]["precision"]
    assert holds(summary("merge", STORED / f"summary-v1-{job}.json"), stored)


def test_a_power_is_drawn_with_its_label():
    run("plot -o power.svg", STORED / "summary-v1-power.json")
    drawn = pathlib.Path("power.svg").read_text()
    assert "in the monitor" in drawn and "W/GeV" in drawn


def test_a_map_can_be_drawn():
    run("plot -o map.svg", STORED / "summary-v1-maps.json")
    assert "photon y′" in pathlib.Path("map.svg").read_text()


@pytest.mark.parametrize(
    ("job", "machine", "flags"),
    [
        ("crossings", "ion", "--crossings 10 --kappa 0.98 --impact-parameter"),
        ("elastic", "vacuum", "-n 5 --target gas --process elastic"),
    ],
)
def test_events_keep_their_layouts(job, machine, flags):
    names = [f"events-v1-{job}.{kind}" for kind in ("csv", "parquet", "hepmc3")]
    run(f"generate {flags} --seed 1 -o {' -o '.join(names)} --machine", STORED / f"machine-v1-{machine}.toml")
    table = pandas.read_parquet(STORED / names[1])
    assert len(table) > 2 and pandas.read_parquet(names[1]).equals(table)
    for name in names[::2]:
        stored, today = (
            [line for line in (folder / name).read_text().splitlines() if "bbbrem" not in line]
            for folder in (STORED, pathlib.Path())
        )
        assert today == stored


def test_with_the_field_only_the_softest_leptons_have_changed():
    stored = pandas.read_parquet(STORED / "events-v1-field.parquet")
    line = "generate --machine fcc-ee-z --set beam_beam=true --kappa 0.8 -n 300 --seed 1 -o today.parquet --columns"
    run(line, ",".join(stored))
    has_changed = pandas.read_parquet("today.parquet") != stored
    assert set(stored.columns[has_changed.any()]) == {"electron_px", "electron_py"}
    assert stored["photon_fraction"][has_changed.any(axis=1)].min() > 0.98


def test_a_root_file_keeps_its_layout():
    run(
        "generate --crossings 10 --seed 1 --kappa 0.98 --impact-parameter -o a.root --machine",
        STORED / "machine-v1-ion.toml",
    )
    with uproot.open(STORED / "events-v1-crossings.root") as stored, uproot.open("a.root") as today:
        assert stored.classnames() == today.classnames()
        tables = [pandas.DataFrame(file["events"].arrays(library="np")) for file in (stored, today)]
        assert tables[0].equals(tables[1]) and tables[0].equals(
            pandas.read_parquet(STORED / "events-v1-crossings.parquet")
        )
        assert holds(json.loads(str(today["bbbrem"]))["settings"], json.loads(str(stored["bbbrem"]))["settings"])


@pytest.mark.parametrize("name", ["study-v1.json", "study-v1-gas.json", "study-v1-elastic.json"])
def test_a_study_opens(name):
    stored = json.loads((STORED / name).read_text())
    result = bbbrem.xsuite.load(STORED / name)
    assert result.lifetime_s == close_to(stored["lifetime_s"], rel=1e-12)
    assert result.to_pandas()["rate_per_s"].sum() == close_to(stored["loss_rate_per_s"])


def test_a_study_on_gas_from_before_elastic_scattering_stays_radiative():
    old, new = (bbbrem.xsuite.load(STORED / f"study-v1-{job}.json") for job in ("gas", "elastic"))
    assert "x" in new.losses and "x" not in old.losses
    with pytest.raises(ValueError, match="process"):
        bbbrem.xsuite.merge([old, new])
    # It had made that run. The release that wrote it found 3585 ± 7 min in the next.
    study = pickle.loads(gzip.decompress((STORED / "study-gas-0.3.pickle.gz").read_bytes()))
    with pytest.warns(bbbrem.ResultWarning, match="elastic_scattering"):
        assert bbbrem.xsuite.merge([old, study.run(2000, 5)]).lifetime_s == close_to(3585 * 60, 0.02)


def unpickled(name):
    return pickle.loads((STORED / name).read_bytes())


def test_a_generator_of_the_first_release_goes_on():
    """It had made 100 events."""
    expected = bbbrem.Generator(machine="superkekb", radiator="positron", seed=1).events(150)
    assert np.array_equal(unpickled("generator-0.1.pickle").events(50)["t"], expected["t"][100:])


def test_pickled_engines_and_results_open_whole():
    stored, pair = unpickled("objects-0.2.pickle"), ([[0, 0, 7, 7]] * 3, [[0, 0, -4, 4]] * 3)
    generator, scatterer = bbbrem.Generator(machine="dafne", histograms="t:2:-1:0", seed=1), bbbrem.Scatterer(seed=1)
    first = generator.events(10)
    assert all(np.array_equal(stored["events"][name], first[name]) for name in first)
    assert stored["events"].histograms["t"].values_mb == close_to(first.histograms["t"].values_mb, 1e-12)
    assert np.array_equal(stored["generator"].events(5)["t"], generator.events(5)["t"])
    scatterer.scatter(*pair)
    assert np.array_equal(stored["scatterer"].scatter(*pair)["t"], scatterer.scatter(*pair)["t"])
    # The histogram has a rare bin, so the last digits of a new integration follow the adaptation.
    sigma = stored["cross_section"]
    again = generator.cross_section(1e-2)
    assert abs(again.value_mb - sigma.value_mb) < sigma.error_mb < 2 * again.error_mb < 4 * sigma.error_mb
    assert sigma.histograms["t"].values_mb[1] == close_to(again.histograms["t"].values_mb[1], 1e-4)
    assert stored["lifetime"].electron.lifetime_s == bbbrem.lifetime("lep1", precision=1e-2, seed=1).electron.lifetime_s
    assert repr(stored["study_result"]) == repr(bbbrem.xsuite.load(STORED / "study-v1.json"))


def test_a_pickled_power_and_a_passage_open_whole():
    stored = unpickled("objects-0.4.pickle")
    assert stored["generator"].cross_section(1e-2).power_w == close_to(stored["power"].power_w, 1e-3)
    assert stored["power"].histograms["photon_energy"].values_w.sum() == close_to(stored["power"].power_w, 1e-3)
    assert len(stored["passage"].at("b")["x"]) + len(stored["passage"].losses["x"]) == 20


def test_a_pickled_study_goes_on():
    """It had made one run, on a linear ring with an acceptance of 1.3 %."""
    study = pickle.loads(gzip.decompress((STORED / "study-0.2.pickle.gz").read_bytes()))
    copy, result = pickle.loads(pickle.dumps(study)), study.run(2000, 20)
    assert result.acceptance == close_to(0.013, 0.02) and result._record["runs"][0]["run"] == 1
    assert copy.run(2000, 20).lifetime_s == result.lifetime_s
