"""What the pictures say, read from their text and their curves."""

import os
import pathlib
import re
import xml.etree.ElementTree as xml

import pytest
from conftest import run

SVG = "{http://www.w3.org/2000/svg}"


def texts(name):
    return ["".join(element.itertext()) for element in xml.parse(name).iter(f"{SVG}text")]


def staircases(name):
    return [path for path in xml.parse(name).iter(f"{SVG}path") if path.get("stroke-width") == "2"]


@pytest.mark.parametrize(
    ("bins", "labels"),
    [
        ("momentum_transfer:20:1e-16:1e-11:log", ["momentum_transfer [GeV]", "1e-15", "1e-12"]),
        ("vertex_y:20:-5nm:5nm", ["vertex_y [nm]", "dσ/d(vertex_y) [mb/nm]", "-4", "4"]),
        ("vertex_y:20:-5e-9:5e-9", ["vertex_y [m]", "-4e-9", "4e-9"]),
        ("photon_angle:20:1urad:90 urad:log", ["photon_angle [µrad]", "10"]),
        ("photon_energy:20:10:10.0001", ["10.00002", "10.00008"]),
    ],
)
def test_an_axis_of_any_size_is_drawn_in_the_unit_that_was_typed(bins, labels):
    run("xsec --machine fcc-ee-z --cutoff none --plot a.svg --hist", bins)
    assert set(labels) <= set(texts("a.svg"))
    [staircase] = staircases("a.svg")
    across = sorted({round(float(x)) for x in re.findall(r"[ML] ?([-\d.]+)", staircase.get("d"))})
    assert len(across) == 21 and across[0] > 0 and 400 < across[-1] - across[0] < 760


def test_narrow_bins_have_labels_of_their_own():
    chart = run("xsec --sqrt-s 91.2 --hist photon_energy:10:10:10.0001").stdout
    assert len(set(re.findall(r"^ +([\d.]+) to ", chart, re.MULTILINE))) == 10


def test_overlaid_curves_are_told_apart():
    job = run("generate --sqrt-s 91.2 --hist photon_fraction:5:0:1 --json").stdout
    names = [f"scan{number}/job.json" for number in range(14)]
    for name in names:
        os.mkdir(os.path.dirname(name))
        pathlib.Path(name).write_text(job)
    run("plot -o a.svg", *names, names[0])
    assert {*names, f"{names[0]} (2)"} <= set(texts("a.svg"))
    assert len({staircase.get("stroke") for staircase in staircases("a.svg")}) == 15
