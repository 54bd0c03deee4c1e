"""What the pictures say, read from their text and their curves."""

import json
import os
import pathlib
import re
import xml.etree.ElementTree as xml

import matplotlib
import pytest
from conftest import ROOT, close_to, run, summary

import bbbrem

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore::bbbrem.ResultWarning")
SVG = "{http://www.w3.org/2000/svg}"


def texts(name):
    return ["".join(element.itertext()) for element in xml.parse(name).iter(f"{SVG}text")]


def staircases(name):
    return [path for path in xml.parse(name).iter(f"{SVG}path") if path.get("stroke-width") == "2"]


@pytest.mark.parametrize(
    ("bins", "labels"),
    [
        ("momentum_transfer:20:1e-16:1e-11:log", ["momentum transfer [GeV]", "1e-15", "1e-12"]),
        ("vertex_y:20:-5nm:5nm", ["vertex y [nm]", "dσ/d(vertex y) [mb/nm]", "-4", "4"]),
        ("vertex_y:20:-5e-9:5e-9", ["vertex y [m]", "-4e-9", "4e-9"]),
        ("photon_angle:20:1urad:90 urad:log", ["photon angle [µrad]", "10"]),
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


GAS = "--target gas --set gas.composition=CO"
STRETCH = "--set gas.pressure=1nTorr --set gas.start=-2 --set gas.end=2"
SPOT = "photon_x(30m):8:-4cm:4cm,photon_y(30m):4:-10mm:10mm"


def save(name, line):
    pathlib.Path(name).write_text(run(f"xsec --precision 1e-2 --hist photon_energy:4:1:5 --json {line}").stdout)


def test_runs_on_different_targets_are_compared_as_rates():
    save("signal.json", "--machine superkekb")
    save("gas.json", f"--machine superkekb {GAS} {STRETCH}")
    run("plot signal.json gas.json -o a.svg")
    signal, gas = (float(re.search(r"M ?[\d.]+[ ,]([\d.]+)", path.get("d"))[1]) for path in staircases("a.svg"))
    assert "rate [Hz/GeV]" in texts("a.svg") and signal < gas - 100

    save("thin.json", f"--machine superkekb {GAS}")
    refusal = run("plot signal.json thin.json -o b.svg", status=2).stderr
    assert re.search("thin: .* gas.pressure, gas.start, gas.end.* --measure cross-section", refusal)
    run("plot signal.json thin.json --measure cross-section -o b.svg")
    assert "dσ/d(photon energy) [mb/GeV]" in texts("b.svg")
    run("plot signal.json -o c.svg", ROOT / "tests/stored/summary-v1-maps.json")
    assert "rate [Hz/GeV]" in texts("c.svg")

    first, second = (
        bbbrem.histograms(json.loads(pathlib.Path(name).read_text())) for name in ("signal.json", "gas.json")
    )
    with pytest.warns(UserWarning, match="measure='rate'"):
        second["photon_energy"].plot(first["photon_energy"].plot())
    ax = second["photon_energy"].plot(first["photon_energy"].plot(measure="rate"), measure="rate")
    assert ax.patches[0].get_data().values.min() > 1e3 * ax.patches[1].get_data().values.max()


def test_a_figure_has_its_notes_its_kappa_and_no_name_from_the_code():
    line = "xsec --machine superkekb --set beam_beam=true --kappa 100MeV --precision 1e-2 --plot a.svg"
    result = summary(f"{line} --cut abs(photon_xp)<1mrad --hist log10(photon_energy/1MeV):6:0:3")
    ax = bbbrem.histograms(result)["log10(photon_energy/1MeV)"].plot()
    for text in " ".join(texts("a.svg")), " ".join(own.get_text() for own in ax.texts).replace("\n", " "):
        caption, note = text.split("Note (below_kappa): ")
        assert "κ = 100 MeV" in caption and "|photon x′| < 1 mrad" in caption and "_" not in caption
        assert "grey bins" in caption and "Set kappa to" in note
    assert "log10(photon energy / 1 MeV)" in texts("a.svg") and ax.get_xlabel() == "log10(photon energy / 1 MeV)"
    assert (ax.patches[-1].get_x(), ax.patches[-1].get_width()) == (0, 2)


def test_a_map_of_two_lengths_has_equal_scales():
    result = summary(f"xsec --machine superkekb --measure photon-power --precision 1e-2 --hist {SPOT} --plot a.svg")
    first_bin = next(
        own for own in xml.parse("a.svg").iter(f"{SVG}rect") if own.get("x") and own.get("fill") != "white"
    )
    assert float(first_bin.get("width")) == close_to(2 * float(first_bin.get("height")), 2e-3)
    assert {"photon x at 30 m [cm]", "photon y at 30 m [mm]", "photon power [W/(cm mm)]"} <= set(texts("a.svg"))
    [own] = bbbrem.maps(result).values()
    ax = own.plot()
    assert ax.get_aspect() == 1 and ax.figure.axes[1].get_ylabel() == "photon power [W/m²]"


@pytest.mark.parametrize("label", ['<b>&"$x_1$", a=1: 2−1', "w" * 300, "a long label, " * 8 + "and more [GeV]"])
def test_a_label_stays_text_and_is_never_clipped(label):
    axes = [f"{label}=photon_energy:4:1:5", f"{label} = photon_pt:3:0:1MeV"]
    result = summary("generate --sqrt-s 10 --plot a.svg --hist", axes[0], "--hist", ",".join(axes))
    own_map = result["maps"]["photon_energy,photon_pt"]
    assert result["histograms"]["photon_energy"]["label"] == own_map["x_label"] == own_map["y_label"] == label
    assert label.replace(" ", "") in "".join(texts("a.svg")).replace(" ", "")
    assert max(map(len, texts("a.svg"))) < 175
    for binned in bbbrem.histograms(result)["photon_energy"], bbbrem.maps(result)["photon_energy,photon_pt"]:
        figure = binned.plot().figure
        figure.draw_without_rendering()
        drawn = figure.get_tightbbox()
        assert min(drawn.min) >= 0 and all(drawn.max <= figure.get_size_inches())
