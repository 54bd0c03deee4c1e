"""Histograms of two axes, and how results show themselves in Python."""

import json
import pathlib
import sys
import xml.etree.ElementTree as xml

import matplotlib
import nbclient
import nbformat
import numpy as np
import pytest
from conftest import ROOT, close_to, run, summary

import bbbrem

matplotlib.use("agg")

X, Y = "photon_x(100m):8:-2cm:2cm", "photon_energy:5:0.455:50:log"
KEY = "photon_x(100m),photon_energy"


def test_a_map_of_events_counts_them():
    generator = bbbrem.Generator(machine="fcc-ee-z", histograms=[f"{X},{Y}"], weighted=True, seed=1)
    events = generator.events(50_000, observables=["photon_x(100m)"])
    found = events.maps[KEY]
    bins = [found.x_edges, found.y_edges]
    counted, _, _ = np.histogram2d(events["photon_x(100m)"], events["photon_energy"], bins, weights=events["weight"])
    assert found.values_mb == close_to(counted / events.size)
    assert found.outside_mb > 0 and found.values_mb.sum() + found.outside_mb == close_to(events.cross_section_mb)
    converted = found.to_hist()
    assert converted.values() == close_to(found.values_mb)
    assert converted.variances() == close_to(found.errors_mb**2)
    assert converted.sum(flow=True).value == close_to(events.cross_section_mb)


def test_a_map_adds_up_to_sigma_and_projects_onto_the_histograms():
    settings = {"machine": "fcc-ee-z", "cuts": ["abs(photon_x(100m))<2cm"]}
    sigma = bbbrem.Generator(**settings, histograms=[f"{X},{Y}"], seed=1).cross_section(1e-3)
    found = sigma.maps[KEY]
    assert found.values_mb.sum() + found.outside_mb == close_to(sigma.value_mb, rel=1e-9)
    histograms = bbbrem.Generator(**settings, histograms=[X, Y], seed=2).cross_section(1e-3).histograms
    for axis, name in [(1, "photon_x(100m)"), (0, "photon_energy")]:
        errors = np.sqrt((found.errors_mb**2).sum(axis) + histograms[name].errors_mb ** 2)
        assert (abs(found.values_mb.sum(axis) - histograms[name].values_mb) < 5 * errors).all()
        assert (errors < 0.05 * histograms[name].values_mb).all()


def test_maps_merge_and_are_drawn():
    line = "generate --machine fcc-ee-z --set beam_beam=true"
    jobs = [summary(f"{line} -n {seed}e5 --seed {seed} --hist {X},{Y}") for seed in (1, 3)]
    for name, job in zip("ab", jobs, strict=True):
        pathlib.Path(f"{name}.json").write_text(json.dumps(job))
    merged = summary("merge a.json b.json")
    first, second, both = (bbbrem.maps(job)[KEY] for job in (*jobs, merged))
    assert both.values_mb == close_to(0.25 * first.values_mb + 0.75 * second.values_mb)
    assert both.errors_mb[3, 0] == close_to(first.errors_mb[3, 0] / 2, rel=0.1)
    assert run("plot a.json b.json -o a.svg").stderr == ""
    texts = {"".join(element.itertext()) for element in xml.parse("a.svg").iter("{http://www.w3.org/2000/svg}text")}
    assert {"photon x at 100 m [cm]", "photon energy [GeV]"} <= texts and any("[mb/(cm GeV)]" in text for text in texts)

    jobs[0]["maps"][KEY]["values_mb"][2].pop()
    pathlib.Path("a.json").write_text(json.dumps(jobs[0]))
    for line in ["merge a.json b.json", "plot a.json -o b.svg"]:
        assert "a.json" in run(line, status=2).stderr


def test_results_draw_themselves():
    import matplotlib.pyplot as plt

    sigma = bbbrem.Generator(machine="fcc-ee-z", histograms=[f"{X},{Y}", X], seed=1).cross_section(1e-3)
    histogram, found = sigma.histograms["photon_x(100m)"], sigma.maps[KEY]
    _, given = plt.subplots()
    assert histogram.plot(given, label="ours") is given and given.get_xlabel() == "photon x at 100 m [m]"
    assert given.patches[0].get_data().values == close_to(histogram.values_mb / 0.005)
    new = found.plot()
    [mesh] = new.collections
    assert new is not given and new.get_yscale() == "log" and isinstance(mesh.norm, matplotlib.colors.LogNorm)
    assert mesh.get_array()[1, 3] == close_to(found.values_mb[3, 1] / 0.005 / np.diff(found.y_edges)[1])
    assert mesh.colorbar.ax.get_ylabel() == "d²σ/dx dy [mb/(m GeV)]"

    lifetime = bbbrem.lifetime("superkekb", seed=1)
    curve, dot, *_ = lifetime.plot().lines
    assert dot.get_xydata()[0] == close_to([1, lifetime.electron.lifetime_s / 60])
    assert np.interp(1, *curve.get_data()) == close_to(lifetime.electron.lifetime_s / 60, rel=5e-3)
    with pytest.raises(ValueError, match="needs a ring with"):
        bbbrem.lifetime(overrides={"energy": 5, "acceptance": 0.01}).plot()
    plt.close("all")


def test_a_plot_without_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"bbbrem\[matplotlib\]"):
        bbbrem.lifetime("superkekb", precision=1e-2).plot()


def test_results_show_as_tables_with_their_notes():
    settings = {"machine": "dafne", "overrides": {"name": "<b>&"}, "cuts": ["photon_energy>1keV", "t<0"], "seed": 1}
    with pytest.warns(bbbrem.ResultWarning):
        generator = bbbrem.Generator(**settings, histograms=[X, f"{X},photon_angle:2:0:1"])
        sigma, events = generator.cross_section(1e-3), generator.events(10)
    for result in [sigma, events, *sigma.histograms.values(), *sigma.maps.values()]:
        assert "note: below_kappa" in list(xml.fromstring(result._repr_html_()).itertext())
    assert {"<b>&", "photon_energy>1keV; t<0"} <= set(xml.fromstring(sigma._repr_html_()).itertext())
    lifetime = bbbrem.lifetime("superkekb", seed=1)
    assert f"{lifetime.positron.lifetime_s / 60:.4g} min" in lifetime._repr_html_()


def test_the_notebook_runs():
    notebook = nbformat.read(ROOT / "examples/luminosity-monitor.ipynb", as_version=4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    nbclient.execute(notebook)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert [output.text for output in outputs if "Warning" in output.get("text", "")] == []
