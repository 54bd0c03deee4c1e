"""Machines from files, --set and dictionaries, in the command and in Python."""

import json
import pathlib
import warnings

import numpy as np
import pyhepmc
import pytest
import tomllib
from conftest import ROOT, close_to, run, summary

import bbbrem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_file_set_and_a_dictionary_give_the_same_events():
    warnings.filterwarnings("ignore", "suspect_machine")
    changes = "--set positron.sigma_y=50nm --set current=1.2A"
    pathlib.Path("ring.toml").write_text(run(f"machines fcc-ee-z {changes}").stdout)
    ring = bbbrem.machine("fcc-ee-z")
    ring["positron"]["sigma_y"] = np.float64(5e-8)
    ring["beams"] |= {"current": "1200 mA", "bunch_population": None}
    keys = [f"--set={key}={value}" for key, value in ring.items() if not isinstance(value, dict)]
    keys += [f"--set={name}.{key}={value}" for name in ("beams", "positron") for key, value in ring[name].items()]

    expected = summary(f"generate -n 100 --seed 1 -o 0.csv --machine fcc-ee-z {changes}")
    run("generate -n 100 --seed 1 -o 1.csv --machine ring.toml")
    run("generate -n 100 --seed 1 -o 2.csv", *keys)
    for number, settings in enumerate(
        [
            {"machine": ring},
            {"machine": expected["settings"]["machine"]},
            {"machine": tomllib.loads(pathlib.Path("ring.toml").read_text())},
            {"machine": "fcc-ee-z", "overrides": {"positron.sigma_y": "50 nm", "current": 1.2}},
            {"overrides": ring},
        ],
        start=3,
    ):
        assert bbbrem.Generator(seed=1, **settings).write(f"{number}.csv", 100)["collision"] == expected["collision"]
    assert len({path.read_text() for path in pathlib.Path().glob("*.csv")}) == 1


def test_presets_are_listed_and_are_no_files():
    assert set(bbbrem.presets()) == {path.stem for path in (ROOT / "crates/bbbrem/machines").iterdir()}
    pathlib.Path("lep1").write_text("")
    bbbrem.Generator(machine="lep1").write("lep1", 1, format="csv")


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"machine": {"beams": {"energy": 1, "sigma_delta": 1e-3}}}, "`machine`: .* here that is energy_spread"),
        ({"machine": {"beams": {"energy": float("nan")}}}, "energy: 'nan' is not a number"),
        ({"machine": {"beams": {"energy": [1, 2]}}}, "energy"),
        ({"machine": {}}, "no energy"),
        ({"machine": "lep1", "overrides": {"sigma_q": 1}}, "`overrides`: unknown key"),
        ({"sqrt_s": 10, "overrides": {"sigma_y": "1um"}}, "`sqrt_s` has none"),
    ],
)
def test_bad_dictionaries_are_named(settings, problem):
    with pytest.raises(ValueError, match=problem):
        bbbrem.Generator(**settings)


def test_lifetime_gives_what_follows_and_names_the_rest():
    line = "lifetime --set energy=10GeV --set acceptance=1% --set current=1A --set circumference=3km"
    text = run(line).stdout
    assert "loss cross section" in text and "needs luminosity, interaction_points" in text
    assert "lifetime_s" not in json.dumps(summary(line))
    assert "needs a ring with luminosity" in run(line, "--plot", "a.svg", status=2).stderr
    result = bbbrem.lifetime("lep1", overrides={"interaction_points": None})
    assert result.missing == ["interaction_points"] and result.electron.lifetime_s is None
    assert result.electron.photon_power_w > 0


def test_the_geometric_luminosity_stands_in_and_the_report_says_so():
    line = "xsec --machine superkekb --set luminosity=none --seed 1"
    assert "the geometric one, as none is stated" in run(line).stdout
    result = summary(line)
    expected = result["collision"]["geometric_luminosity"] * 1e-27 * result["cross_section"]["value_mb"]
    assert result["event_rate_per_s"] == close_to(expected, rel=1e-12)
    events = bbbrem.Generator(machine="superkekb", overrides={"luminosity": None}).events(100)
    assert events.to_xtrack("electron").weight.sum() == close_to(expected, rel=1e-3)


@pytest.mark.parametrize("beam", ["electron", "positron"])
@pytest.mark.parametrize("forward", ["electron", "positron"])
def test_to_xtrack_follows_the_tilts(beam, forward):
    def particles(**overrides):
        generator = bbbrem.Generator(machine="superkekb", overrides=overrides, radiator=beam, seed=1)
        return generator.events(1000).to_xtrack(beam)

    plain, turned = particles(), particles(**{"electron.tilt": "70 mrad", "forward_beam": forward})
    # A mirror keeps the lab's x, and so reverses that of a right-handed frame.
    mirror = 1 if forward == "electron" else -1
    for name, sign in {"x": mirror, "px": mirror, "y": 1, "py": 1, "zeta": 1, "delta": 1}.items():
        # The zero of the azimuth turns by the slope times the tilt, some 1e-6, and kicks reach 2 mrad.
        margin = 2e-8 if name in ("px", "py") else 1e-9
        assert getattr(turned, name) == pytest.approx(sign * getattr(plain, name), abs=margin)


def test_ideal_beams_are_head_on_with_the_forward_one_first():
    result = run("generate --machine superkekb --set forward_beam=positron --ideal-beams -n 5 -o a.hepmc3 -o a.lhe")
    assert result.stderr == "" and "\n-11 11 4 7 0 0 0 0 4 1\n" in pathlib.Path("a.lhe").read_text()
    with pyhepmc.open("a.hepmc3") as file:
        for event in file:
            beams = [(p.pid, p.momentum.px, p.momentum.py, round(p.momentum.pz)) for p in event.particles[:2]]
            assert beams == [(-11, 0, 0, 4), (11, 0, 0, -7)]


def test_impact_parameters_reach_every_file_that_has_attributes():
    line = "generate --machine superkekb --set hourglass=true --impact-parameter -n 5 --seed 1"
    run(line, "-o", "a.hepmc3", "-o", "a.lhe", "-o", "a.csv")
    expected = np.genfromtxt("a.csv", delimiter=",", names=True)["impact_y"].tolist()
    with pyhepmc.open("a.hepmc3") as file:
        assert [event.attributes["impact_y"].astype(float) for event in file] == expected
    lines = pathlib.Path("a.lhe").read_text().splitlines()
    assert [float(line.split()[2]) for line in lines if line.startswith("#impact")] == expected
