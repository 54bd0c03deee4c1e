"""Elastic scattering on the gas: its cross sections, its events, and the lifetime that follows."""

import json
import math

import numpy as np
import pyarrow.parquet
import pyhepmc
import pylhe
import pytest
import uproot
from conftest import close_to, run, summary

import bbbrem

pytestmark = pytest.mark.filterwarnings("ignore:screening", "ignore:higher_orders", "ignore:atomic_electrons")

ALPHA, MASS, MB_GEV2 = 1 / 137.035999177, 0.51099895069e-3, 0.3893793721719
GASES = "H2", "CO", "Ar"
RING = {"transverse_acceptance_x": "20 um", "transverse_acceptance_y": "2 um", "mean_beta_x": 10, "mean_beta_y": 12}
ON_CO = "--target gas --process elastic --set electron.energy=3 --set gas.composition=CO --seed 1"


def generator(gas, energy, cut=None, beam="electron", process="elastic", **settings):
    machine = {beam: {"energy": energy}, "gas": {"composition": gas}}
    return bbbrem.Generator(machine=machine, target="gas", process=process, cuts=cut, **{"seed": 1} | settings)


def sigma(*arguments, precision=2e-4, **settings):
    return generator(*arguments, **settings).cross_section(precision).value_mb


def light_source(gas, keys=RING, **gas_keys):
    beam = {"energy": 3, "acceptance": "3.5 %"} | keys
    return {"electron": beam, "gas": {"composition": gas, "pressure": "1e-9 mbar"} | gas_keys}


def codes(result):
    return [note["code"] for note in result.notes]


# These values are from a quadrature in numpy, which shares no code with the engine.
@pytest.mark.parametrize(
    ("energy", "cut", "settings", "expected"),
    [
        (3, None, {}, (1.8943e8, 8.8233e8, 7.6340e8)),
        (3, "electron_angle>0.5mrad", {}, (443.99, 12639, 37888)),
        (3, "electron_angle>0.5mrad", {"kappa": 1e-6}, (398.98, 11359, 34053)),
        (45.6, "electron_angle>1urad", {}, (4.9859e5, 1.3816e7, 4.0088e7)),
        (0.51, "electron_delta<-1%", {}, (94.037, 658.01, 846.00)),
        (0.51, "positron_delta<-1%", {"beam": "positron"}, (87.172, 609.95, 784.22)),
    ],
)
def test_cross_sections_have_their_known_values(energy, cut, settings, expected):
    for gas, value in zip(GASES, expected, strict=True):
        result = generator(gas, energy, cut, **settings).cross_section(2e-4)
        assert result.value_mb == close_to(value, 1e-3)
        assert codes(result) == ([] if cut else ["screening"])


def test_what_radiation_takes_away_is_schwingers_correction():
    """At a large transfer, and without his vacuum polarisation. With κ near 1, nothing is taken away."""
    window, log = "99.99MeV<momentum_transfer<100.01MeV", math.log(0.1**2 / MASS**2)
    schwinger = 2 * ALPHA / math.pi * ((math.log(1e6) - 13 / 12) * (log - 1) + 17 / 36 + (log - 5 / 3) / 3)
    left, whole = (sigma("Ar", 3, window, kappa=kappa, precision=1e-5) for kappa in (1e-6, 0.99999 - 1e-3))
    assert 1 - left / whole == close_to(schwinger, 2e-4)


@pytest.mark.parametrize("beam", ["electron", "positron"])
def test_an_atoms_electrons_scatter_as_in_the_textbooks(beam):
    """Møller's and Bhabha's cross sections, in the share e of the kinetic energy that the atom's electron takes."""
    gamma, e, width = 200.0, 0.3, 1e-3
    beta2, y = 1 - gamma**-2, 1 / (gamma + 1)
    mixed, b4 = (2 * gamma - 1) / gamma**2, (1 - 2 * y) ** 3
    moller = ((1 - 1 / gamma) ** 2 + (1 / e - mixed) / e + (1 / (1 - e) - mixed) / (1 - e)) / beta2
    bhabha = 1 / (beta2 * e * e) - (2 - y * y) / e + (1 - 2 * y) * (3 + y * y) - (b4 + (1 - 2 * y) ** 2) * e + b4 * e**2
    expected = MB_GEV2 * 2 * math.pi * ALPHA**2 / MASS**2 / (gamma - 1) * (moller if beam == "electron" else bhabha)
    lo, hi = (MASS * (1 + (gamma - 1) * (e + sign * width / 2)) for sign in (-1, 1))
    found = generator("He", gamma * MASS, f"target_pdg<12 and {lo}<target_energy<{hi}", beam, kappa=0.99)
    result = found.cross_section(1e-4)
    assert result.value_mb / (2 * width) == close_to(expected, 5e-4)


@pytest.mark.parametrize(
    ("gas", "energy", "least", "xcoll"), [("N", 3, 5e-4, 5671.94), ("H", 6, 2e-4, 180.941), ("Ar", 45.6, 1e-5, 405704)]
)
def test_a_nucleus_scatters_as_in_xcoll(gas, energy, least, xcoll):
    """Its values are from version 0.13.1, in mb."""
    cut = f"target_pdg>12 and {least}<electron_angle<0.05"
    assert sigma(gas, energy, cut, kappa=0.999) == close_to(xcoll, 2e-3)


def test_the_lifetime_follows_the_rule_of_thumb():
    """For nuclei alone, 1 nTorr of N2 at 273 K gives 10.25 h at 1 GeV and 1 mrad. The electrons add a seventh."""
    keys = dict(zip(RING, [1e-5, 1e-5, 10, 10], strict=True)) | {"acceptance": 0.5}
    machine = light_source("N2", keys, pressure="1 nTorr", temperature=273)
    beam = bbbrem.lifetime(machine, target="gas", seed=1, precision=1e-3).electron
    on_nuclei, borns = (sigma("N2", 3, "target_pdg>12 and electron_angle>1mrad", kappa=k) for k in (0.5, 0.999))
    elastic = beam.gas_elastic
    assert on_nuclei / elastic.cross_section.value_mb == close_to(7 / 8, 5e-3)
    assert elastic.lifetime_s * elastic.cross_section.value_mb / borns / 3600 == close_to(9 * 10.25, 0.01)


@pytest.mark.parametrize(("gas", "energy"), [("CO", 3), ("H2", 0.51), ("Kr", 45.6)])
def test_the_sum_of_both_processes_does_not_depend_on_kappa(gas, energy):
    cut = f"electron_angle>{1.5e-3 / energy} or electron_delta<-3.5%"
    kappas = 1e-2, 1e-4, 1e-6, 1e-9
    parts = [
        [sigma(gas, energy, cut, process=own, kappa=k, precision=3e-4) for own in ("radiative", "elastic")]
        for k in kappas
    ]
    sums = np.sum(parts, 1)
    assert sums.max() / sums.min() < 1.004 and parts[-1][1] < 0.9 * parts[0][1]


@pytest.mark.parametrize("beam", ["electron", "positron"])
@pytest.mark.parametrize("energy", [0.1, 3, 1000])
@pytest.mark.parametrize("cut", [None, "momentum_transfer>5MeV", "BEAM_delta<-30%", "momentum_transfer>150MeV"])
def test_events_are_on_shell_and_conserve_momentum(beam, energy, cut):
    events = generator("H2:0.9, CO:0.09, Xe:0.01", energy, cut and cut.replace("BEAM", beam), beam).events(20_000)
    assert not [name for name in events if name.startswith(("photon", "delta"))]
    assert all(np.isfinite(column).all() for column in events.values())
    assert np.all(events["radiator"] == (11 if beam == "electron" else -11))
    p = {
        name: np.array([events[f"{name}_{part}"] for part in ("px", "py", "pz", "energy")], np.longdouble)
        for name in (beam, "target", f"{beam}_in", "target_in")
    }
    whole = p[f"{beam}_in"] + p["target_in"]
    assert np.all(abs(p[beam] + p["target"] - whole) <= 4e-15 * whole[3])
    for name, mass in (beam, MASS), ("target", p["target_in"][3]):
        assert np.all(abs(p[name][3] ** 2 - (p[name][:3] ** 2).sum(0) - mass**2) <= 1e-14 * p[name][3] ** 2), name
    kinetic = -events["t"] / (2 * p["target_in"][3])
    assert (p["target"][:3] ** 2).sum(0) == close_to(kinetic**2 - events["t"], 1e-9)


def test_the_sampler_adapts_to_thin_cuts_on_a_real_beam():
    """Each cut is held against the plain sampler, and then made so thin that only the adapted one can follow it."""
    machine = {"gas.composition": "H2:0.8, CO:0.2", "gas.start": -20, "gas.end": 5}
    settings = {"machine": "superkekb", "overrides": machine, "target": "gas", "process": "elastic", "seed": 1}
    names = ["electron_x(30m)", "electron_y(30m)", "electron_angle", "vertex_z"]
    events = bbbrem.Generator(**settings).events(2_000_000, observables=names)
    for name in names:
        lo, hi = np.quantile(events[name], [0.69, 0.71])
        counted = events[(lo < events[name]) & (events[name] < hi) & (events["target_pdg"] > 11)].cross_section_mb
        middle, half = (lo + hi) / 2, 1e-4 * (hi - lo) / 2
        thin = bbbrem.Generator(cuts=[f"{middle - half:.17g}<{name}<{middle + half:.17g}", "target_pdg>11"], **settings)
        result = thin.cross_section(5e-3)
        assert 1e4 * result.value_mb == close_to(counted, 0.04) and "unreliable_error" not in codes(result), name


def test_bins_far_in_the_tail_follow_rutherford_and_merge():
    hist = "momentum_transfer:6:1MeV:4MeV:log"
    results = [generator("Ar", 3, histograms=[hist], kappa=0.99, seed=seed).cross_section(1e-3) for seed in (1, 2)]
    merged = bbbrem.merge([result.summary for result in results])["histograms"]["momentum_transfer"]
    edges = np.geomspace(1e-3, 4e-3, 7)
    assert merged["values_mb"] == close_to(-MB_GEV2 * 4 * math.pi * ALPHA**2 * 18 * 19 * np.diff(edges**-2), 0.015)
    radiative = generator("Ar", 3, histograms=[hist], kappa=0.99, process="radiative", seed=3).cross_section(0.1)
    with pytest.raises(ValueError, match="differ in process"):
        bbbrem.merge([results[0].summary, radiative.summary])


def test_every_format_has_two_outgoing_particles():
    files = "-o a.hepmc3 -o a.lhe -o a.hepevt -o a.csv -o a.parquet -o a.root"
    result = summary(f"generate {ON_CO} -n 50 --cut electron_angle>1mrad {files}")
    table = pyarrow.parquet.read_table("a.parquet").to_pydict()
    assert result["settings"]["process"] == "elastic" and list(table) == uproot.open("a.root")["events"].keys()
    with pyhepmc.open("a.hepmc3") as records:
        for record, px, pdg in zip(records, table["electron_px"], table["target_pdg"], strict=True):
            assert [(own.pid, own.status) for own in record.particles] == [(11, 4), (pdg, 4), (11, 1), (pdg, 1)]
            assert record.particles[2].momentum.px == px and "delta1" not in record.attributes
    assert [len(event.particles) for event in pylhe.LHEFile.fromfile("a.lhe").events] == [4] * 50
    with open("a.hepevt") as text:
        assert text.readline() == "4\n"


def test_passages_of_a_bunch_have_their_events():
    keys = "--set electron.bunch_population=1e9 --set gas.pressure=1e-9mbar --set gas.start=0 --set gas.end=10"
    result = summary(f"generate {ON_CO} {keys} --crossings 2000 -o a.hepmc3")
    expected = 1e9 * 10 * 1e-7 / (1.380649e-23 * 293.15) * 8.8233e8 * 1e-31
    assert result["collision"]["events_per_crossing"] == close_to(expected, 1e-3)
    assert result["sample"]["events"] == close_to(2000 * expected, 0.02)


@pytest.mark.parametrize(
    ("cut", "kappa", "gas", "energy", "cause"),
    [
        ("momentum_transfer>25MeV", 1e-12, "CO", 3, "passes 1"),
        ("5MeV<momentum_transfer<6MeV", 1e-10, "CO", 3, "further photons"),
        ("momentum_transfer>50MeV", 1e-2, "CO", 3, "vacuum polarisation"),
        ("electron_angle>0.1", 1e-2, "Xe", 0.1, "second Born"),
    ],
)
def test_each_corner_that_the_model_leaves_out_has_its_note(cut, kappa, gas, energy, cause):
    [note] = generator(gas, energy, cut, kappa=kappa).cross_section(1e-2).notes
    assert note["code"] == "higher_orders" and cause in note["message"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"xsec {ON_CO} --cut photon_energy>1", "no photon_energy, since they have no photon; use the lepton's"),
        (f"xsec {ON_CO} --hist photon_x(1m):5:0:1", "--process to radiative"),
        (f"xsec {ON_CO} --cut mass(photon,electron)>0", "no photon"),
        (f"generate {ON_CO} --columns delta1 -o a.csv", "no delta1"),
        (f"generate {ON_CO} --particles photon -o a.hepmc3", "no photon; choose among radiator"),
        (f"xsec {ON_CO} --kappa 1e-12 --cut momentum_transfer>200MeV", "no event is elastic; raise it"),
        ("xsec --machine dafne --process elastic", "only on the gas.*--target to gas"),
        ("xsec --machine dafne --process both", "a run of each"),
        (
            "lifetime --machine dafne --set gas.composition=CO --set gas.pressure=1nTorr --set mean_beta_x=5",
            "has mean_beta_x, but .* needs transverse_acceptance_x, transverse_acceptance_y, mean_beta_y; add",
        ),
    ],
)
def test_bad_input_gets_the_cause_and_the_remedy(line, message):
    with pytest.raises(ValueError, match=message):
        raise ValueError(run(line, status=2).stderr)


@pytest.mark.parametrize(
    ("gas", "radiative", "elastic"), [("H2", 196.44, 365.55), ("CO", 4629.0, 10404), ("Ar", 12667, 31183)]
)
def test_a_light_source_has_both_parts_of_its_lifetime(gas, radiative, elastic):
    result = bbbrem.lifetime(light_source(gas), target="gas", seed=1)
    beam = result.electron
    assert beam.gas_radiative.cross_section.value_mb == close_to(radiative, 1e-3)
    assert beam.gas_elastic.cross_section.value_mb == close_to(elastic, 1e-4)
    assert beam.cross_section.value_mb == close_to(radiative + elastic, 1e-3) and result.notes == []
    assert 1 / beam.lifetime_s == close_to(1 / beam.gas_radiative.lifetime_s + 1 / beam.gas_elastic.lifetime_s)
    assert gas != "CO" or (beam.lifetime_s / 3600 == close_to(24.95, 1e-3) and "by elastic" in repr(result))


def test_the_elastic_loss_is_that_of_events_under_its_cut():
    keys = dict(zip(RING, [3e-4, 1e-4, 4, 9], strict=True))
    machine = {
        "positron": {"energy": 0.51, "acceptance": 0.02} | keys,
        "gas": {"composition": "CH4", "acceptance": 0.004},
    }
    beam = bbbrem.lifetime(machine, target="gas", seed=1).positron
    cut = f"hypot(positron_xp/{math.sqrt(3e-4 / 4)}, positron_yp/{math.sqrt(1e-4 / 9)})>1 or positron_delta<-0.004"
    assert beam.acceptance == 0.004
    assert beam.gas_elastic.cross_section.value_mb == close_to(sigma("CH4", 0.51, cut, "positron", kappa=0.004), 1e-3)


def test_a_collider_counts_both_parts_beside_its_collisions():
    keys = " ".join(f"--set electron.{key}={value}".replace(" um", "um") for key, value in RING.items())
    line = f"lifetime --machine superkekb --set gas.composition=CO --set gas.pressure=1nTorr {keys} --precision 1e-3"
    result = json.loads(run(f"{line} --json").stdout)
    electron, positron = result["electron"], result["positron"]
    parts = [1 / electron[name]["lifetime_s"] for name in ("gas_radiative", "gas_elastic")]
    assert 1 / electron["combined_lifetime_s"] == close_to(1 / electron["lifetime_s"] + sum(parts))
    [note] = result["notes"]
    assert (
        "gas_elastic" not in positron and "usually the larger" in note["message"] and "mean_beta_y" in note["message"]
    )
    assert "by elastic scattering" in run(line).stdout


def test_an_acceptance_within_the_beam_is_suspect():
    machine = light_source("CO", RING | {"transverse_acceptance_x": "2 nm", "emittance_x": "4 nm"})
    with pytest.warns(bbbrem.ResultWarning, match="suspect_machine.*transverse_acceptance_x is 2 nm"):
        bbbrem.lifetime(machine, target="gas", precision=1e-2)
