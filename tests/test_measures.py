"""Rates and powers: their totals, their bins and their notes."""

import json
import math
import pathlib

import numpy as np
import pytest
from conftest import ROOT, close_to, run, summary

import bbbrem

pytestmark = pytest.mark.filterwarnings("ignore::bbbrem.ResultWarning")

JOULE_PER_GEV = 1.602176634e-10
GAS = {"gas.composition": "H2:0.8, CO:0.2", "gas.pressure": "1 nTorr", "gas.start": -5, "gas.end": 3}
ON_GAS = {"machine": "superkekb", "overrides": GAS, "target": "gas"}
FIELD = {"machine": "fcc-ee-z", "overrides": {"beam_beam": True}}
APART = {"machine": "superkekb", "overrides": {"separation_y": "100 nm", "hourglass": True}}
HIST = "photon_energy:5:0.1:4:log"


def codes(result):
    return [note["code"] for note in result.notes]


@pytest.mark.parametrize("settings", [FIELD, ON_GAS, APART, {"machine": "eic-10x275"}])
def test_the_photons_power_is_that_of_the_lifetime_and_of_the_spectrum(settings):
    result = bbbrem.Generator(measure="photon-power", seed=1, **settings).cross_section(2e-4)
    assert result.summary["settings"]["kappa"] == 1e-5 and result.power_error_w <= 2e-4 * result.power_w
    assert result.power_w == close_to(bbbrem.lifetime(seed=2, precision=2e-4, **settings).electron.photon_power_w, 1e-3)
    assert "below_kappa" not in codes(result)
    events = bbbrem.Generator(kappa=1e-3, seed=3, **settings).events(2_000_000, columns=["photon_energy"])
    counted = events.summary["event_rate_per_s"] * events["photon_energy"].mean() * JOULE_PER_GEV
    assert result.power_w == close_to(counted, 7e-3)


@pytest.mark.parametrize(
    ("measure", "settings"),
    [
        ("photon-power", FIELD | {"radiator": "both"}),
        ("photon-power", ON_GAS | {"weighted": True, "cuts": "photon_angle>0.3mrad"}),
        ("radiator-power", {"machine": "superkekb", "radiator": "both", "weighted": True}),
        ("radiator-power", FIELD | {"cuts": "radiator_energy<1GeV"}),
        ("radiator-power", ON_GAS | {"process": "elastic", "cuts": "electron_delta<-5%"}),
        ("rate", APART),
    ],
)
def test_bins_are_sums_over_events_and_agree_with_an_integration(measure, settings):
    axes = "radiator_energy:4:0.5:4.5", "radiator_phi:2:-3.2:3.2"
    generator = bbbrem.Generator(measure=measure, histograms=[axes[0], ",".join(axes)], seed=1, **settings)
    events = generator.events(100_000, observables=["radiator_energy", "radiator_phi"])
    end, each = "per_s", events["weight"] * events.summary["event_rate_per_s"] / events.size
    each /= events.summary["cross_section"]["value_mb"]
    if measure != "rate":
        end, each = "w", each * events[measure.replace("-power", "_energy")] * JOULE_PER_GEV
    [histogram], [own_map] = events.summary["histograms"].values(), events.summary["maps"].values()
    sums = np.histogram(events["radiator_energy"], [0, *histogram["edges"], 99], weights=each)[0]

    def cells(histogram, error=""):
        bins = histogram[f"{'errors' if error else 'values'}_{end}"]
        return np.r_[histogram[f"underflow{error}_{end}"], bins, histogram[f"overflow{error}_{end}"]]

    assert cells(histogram) == pytest.approx(sums, rel=1e-9, abs=1e-12 * sums.sum())
    assert np.sum(own_map[f"values_{end}"], 1) == pytest.approx(sums[1:-1], rel=1e-9, abs=1e-12 * sums.sum())
    assert own_map[f"outside_{end}"] == close_to(sums[0] + sums[-1], 1e-9)

    result = generator.cross_section(2e-3)
    [integrated] = result.summary["histograms"].values()
    errors = np.hypot(cells(histogram, "_error"), cells(integrated, "_error"))
    is_filled = sums > 1e-4 * sums.sum()
    assert np.all((abs(cells(integrated) - sums) <= 4 * errors)[is_filled]) and np.all(errors < 0.02 * sums.sum())
    assert cells(integrated).sum() == close_to(result.power_w or result.rate_per_s, 1e-9)
    assert events.summary.get("power_w", 0) == close_to(result.power_w or 0, 6e-3)
    shared = events.summary["cross_section"]
    assert abs(result.value_mb - shared["value_mb"]) < 4 * math.hypot(result.error_mb, shared["error_mb"])


def test_a_measure_changes_no_event_and_without_one_a_summary_has_no_more():
    plain, power = (
        bbbrem.Generator(machine="dafne", kappa=0.01, histograms=HIST, measure=measure, seed=1).events(1000)
        for measure in ("cross-section", "photon-power")
    )
    assert all(np.array_equal(plain[name], power[name]) for name in plain)
    text = json.dumps(plain.summary)
    assert not any(word in text for word in ("measure", "power", '_w"', "values_per_s", "label"))


def test_the_sampler_favours_what_is_measured():
    """Under a cut that the soft photons dominate, and without one."""
    for cuts in [], ["photon_angle>1mrad"]:
        errors = {}
        for measure in "rate", "photon-power":
            result = bbbrem.Generator(machine="fcc-ee-z", kappa=1e-7, measure=measure, cuts=cuts, seed=1).cross_section(
                0.5
            )
            errors[measure] = (result.power_error_w or result.rate_error_per_s) / (result.power_w or result.rate_per_s)
        assert errors["photon-power"] < (1.6 if cuts else 4) * errors["rate"], errors


def test_the_errors_of_a_power_are_honest():
    settings = {"machine": "superkekb", "measure": "photon-power", "histograms": HIST}
    results = [bbbrem.Generator(seed=seed, **settings).events(5000).histograms["photon_energy"] for seed in range(4)]
    whole = bbbrem.Generator(seed=9, **settings).cross_section(1e-3).histograms["photon_energy"]
    assert 0.6 < np.std([(own.values_w - whole.values_w) / own.errors_w for own in results]) < 1.4
    results = [
        bbbrem.Generator(machine="superkekb", measure="photon-power", seed=seed).cross_section(0.1)
        for seed in range(40)
    ]
    mean = np.mean([own.power_w for own in results])
    assert 0.7 < np.std([(own.power_w - mean) / own.power_error_w for own in results]) < 1.35


def test_the_peak_of_the_photons_spot_at_fcc():
    centre = "abs(photon_x(500m)-3.5cm)<5mm and abs(photon_y(500m))<5mm"
    result = summary(
        "xsec --machine fcc-ee-z --set beam_beam=true --measure photon-power --precision 1e-2 --cut", centre
    )
    assert result["power_w"] == close_to(3.6, 0.04) and result["notes"] == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kappa": 0.01}, "the photon power reaches below kappa.* add about 1 % to the photon power"),
        ({"cuts": "photon_energy<1MeV"}, r"with them the photon power is about 0.0096\d W"),
        ({"histograms": "photon_energy:2:0:1MeV"}, "the histogram of photon_energy from 0 GeV to 500 keV"),
        ({"cuts": "abs(photon_x(100m))<1mm"}, "would lower the photon power by about"),
    ],
)
def test_notes_are_on_the_power(settings, message):
    with pytest.warns(bbbrem.ResultWarning, match=message):
        bbbrem.Generator(machine="fcc-ee-z", measure="photon-power", seed=1, **settings).cross_section(1e-2)


def test_a_note_on_the_count_of_photons_is_not_on_their_power():
    settings = {"machine": "fcc-ee-z", "kappa": 1e-5, "cuts": "photon_energy>1keV", "seed": 1}
    assert codes(bbbrem.Generator(measure="photon-power", **settings).cross_section(1e-2)) == []
    [note] = bbbrem.Generator(measure="rate", **settings).cross_section(1e-2).notes
    assert "the rate is about" in note["message"] and " Hz" in note["message"]


@pytest.mark.parametrize("command", ["xsec --precision 1e-2", "generate -n 20000"])
def test_jobs_merge_in_their_measure_or_as_rates(command):
    line = f"{command} --machine superkekb --kappa 1e-4 --hist E={HIST} --json"
    for seed, measure in enumerate(["photon-power", "photon-power", "cross-section"]):
        pathlib.Path(f"{seed}.json").write_text(run(f"{line} --seed {seed} --measure {measure}").stdout)
    jobs = [json.loads(pathlib.Path(f"{seed}.json").read_text()) for seed in (0, 1)]
    merged = summary("merge 0.json 1.json")
    own, theirs = merged["histograms"]["photon_energy"], [job["histograms"]["photon_energy"] for job in jobs]
    assert own["values_w"] == close_to(np.mean([job["values_w"] for job in theirs], 0), 1e-12) and own["label"] == "E"
    assert np.all(own["errors_w"] < np.max([job["errors_w"] for job in theirs], 0))
    assert merged["power_w"] == close_to((jobs[0]["power_w"] + jobs[1]["power_w"]) / 2, 1e-12)
    assert "differ in measure" in run("merge 0.json 2.json", status=2).stderr
    assert (
        "2.json: --measure: this run has not summed"
        in run("merge 0.json 2.json --measure photon-power", status=2).stderr
    )
    rates = bbbrem.merge(["0.json", "2.json"], measure="rate")
    own = bbbrem.histograms(rates)["photon_energy"]
    assert own.values_w is None and "power_w" not in rates
    assert own.values_per_s == close_to(own.values_mb * rates["event_rate_per_s"] / rates["cross_section"]["value_mb"])
    assert own.to_hist().values() == close_to(own.values_per_s)


def test_a_stored_summary_gives_rates():
    stored = json.loads((ROOT / "tests/stored/summary-v1-maps.json").read_text())
    [own] = summary("merge --measure rate", ROOT / "tests/stored/summary-v1-maps.json")["maps"].values()
    factor = stored["event_rate_per_s"] / stored["cross_section"]["value_mb"]
    assert np.array(own["values_per_s"]) == close_to(factor * np.array(own["values_mb"]))


def test_the_report_is_in_the_measure():
    text = run(f"xsec --machine fcc-ee-z --measure photon-power --precision 1e-2 --hist {HIST}").stdout
    assert "W at each interaction point" in text and "dP/d(photon_energy) [W/GeV]" in text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("xsec --sqrt-s 91.2 --measure rate", "a rate needs a luminosity"),
        ("generate --set energy=3 --measure photon-power", "a photon power needs the machine's luminosity, or else"),
        (
            "xsec --set energy=3 --set gas.composition=CO --target gas --measure rate",
            "current, gas.pressure, gas.start",
        ),
        (
            "xsec --machine dafne --set gas.composition=CO --set gas.pressure=1nTorr --target gas --measure rate",
            "of the machine: gas.start, gas.end; add",
        ),
        (
            "xsec --machine dafne --set gas.composition=CO --target gas --process elastic --measure photon-power",
            "no photon",
        ),
        ("xsec --machine dafne --measure power", "not one of cross-section, rate, photon-power, radiator-power"),
    ],
)
def test_bad_input_gets_the_missing_keys(line, message):
    assert message in run(line, status=2).stderr
