"""What users have stored still opens. The files in tests/stored are never edited."""

import json
import pathlib

import pandas
import pytest
from conftest import ROOT, run, summary

import bbbrem

STORED = ROOT / "tests/stored"


def holds(whole, part):
    """Later releases may add keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    return whole == (pytest.approx(part, rel=1e-12) if isinstance(part, float) else part)


def test_the_first_summaries_merge():
    merged = summary("merge", STORED / "summary-v1.json", STORED / "merged-v1.json")
    assert merged["seeds"] == [1, 2, 3] and len(merged["histograms"]["photon_energy"]["values_mb"]) == 2
    assert merged["notes"] == []


@pytest.mark.parametrize(("machine", "job"), [("", ""), ("-bunches", "-maps"), ("-ion", "-crossings")])
def test_machines_and_summaries_keep_every_key(machine, job):
    stored = json.loads((STORED / f"summary-v1{job}.json").read_text())
    today = summary("xsec --precision 1e-2 --machine", STORED / f"machine-v1{machine}.toml")
    assert today["settings"]["machine"] == stored["settings"]["machine"]
    stored["seeds"] = [stored["settings"].pop("seed")]
    del stored["run"], stored["version"]
    assert holds(summary("merge", STORED / f"summary-v1{job}.json"), stored)


def test_a_map_can_be_drawn():
    run("plot -o map.svg", STORED / "summary-v1-maps.json")
    assert "photon_yp" in pathlib.Path("map.svg").read_text()


def test_crossings_keep_their_layouts():
    names = [f"events-v1-crossings.{kind}" for kind in ("csv", "parquet", "hepmc3")]
    line = "generate --crossings 10 --seed 1 --kappa 0.98 --impact-parameter -o " + " -o ".join(names)
    run(line, "--machine", STORED / "machine-v1-ion.toml")
    table = pandas.read_parquet(STORED / names[1])
    assert len(table) > 2 and pandas.read_parquet(names[1]).equals(table)
    for name in names[::2]:
        stored, today = (
            [line for line in (folder / name).read_text().splitlines() if "bbbrem" not in line]
            for folder in (STORED, pathlib.Path())
        )
        assert today == stored


def test_a_study_opens():
    stored = json.loads((STORED / "study-v1.json").read_text())
    result = bbbrem.xsuite.load(STORED / "study-v1.json")
    assert result.lifetime_s == pytest.approx(stored["lifetime_s"], rel=1e-12)
    assert result.to_pandas()["rate_per_s"].sum() == pytest.approx(stored["loss_rate_per_s"])
