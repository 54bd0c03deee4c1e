"""Radiation on gas: against other people's formulas, from profiles as people save them, and in every format."""

import json
import pathlib
import pickle

import numpy as np
import pandas
import pyhepmc
import pylhe
import pytest
from conftest import capped, close_to, files, run, summary
from scipy.integrate import quad
from test_reference import complete_screening, thomas_fermi

import bbbrem
from reference import gas
from reference.closed_forms import UNIT
from reference.integration import integrate
from reference.sampler import MASS

# The charges in a molecule, its weight in u, and the Particle Data Group's radiation length in g/cm².
MOLECULES = {
    "H2": ([1, 1], 2.016, 63.04),
    "He": ([2], 4.002602, 94.32),
    "N2": ([7, 7], 28.014, 37.99),
    "CO2": ([6, 8, 8], 44.009, 36.20),
    "H2O": ([1, 1, 8], 18.015, 36.08),
    "Ar": ([18], 39.948, 19.55),
    "Xe": ([54], 131.293, 8.48),
    "U": ([92], 238.029, 6.00),
}
PROFILE = "s [m], H2 [mbar], CO [mbar]\n-20, 1.5e-9, 2e-10\n0.25, 8e-9, 0\n20, 1e-9, 5.5e-10\n"
RING = "[electron]\nenergy = 3\ncurrent = 0.5\nacceptance = 0.03\n[gas]\nprofile = 'profile.csv'\n"


def on_gas(formula, energy, **settings):
    return bbbrem.Generator(target="gas", overrides={"electron.energy": energy, "gas.composition": formula}, **settings)


@pytest.mark.parametrize("formula", ["H2", "He", "N2", "CO2", "H2O", "Ar"])
def test_at_1_tev_the_spectrum_is_that_of_complete_screening(formula):
    expected = sum(quad(complete_screening, 0.01, 0.9, args=(z,))[0] for z in MOLECULES[formula][0])
    sigma = on_gas(formula, 1000, cuts="photon_energy<900", seed=1).cross_section(3e-5)
    assert sigma.value_mb == close_to(expected, 6e-4)


@pytest.mark.parametrize("formula", MOLECULES)
def test_the_radiated_power_is_that_of_the_radiation_length(formula):
    charges, weight, length = MOLECULES[formula]
    stretch = {"composition": formula, "pressure": "1 Pa", "start": 0, "end": 1}
    result = bbbrem.lifetime({"electron": {"energy": 1000, "current": 1}, "gas": stretch}, target="gas", seed=1)
    radiated_mb = result.electron.photon_power_w / 1e12 * 1.380649e-23 * 293.15 / 1e-31
    # The table leaves out the term in (Z² + Z)/9, and has three digits for the heavy ones.
    radiated_mb -= sum(4 * UNIT * (z * z + z) / 18 for z in charges)
    assert weight / 6.02214076e23 / (radiated_mb * 1e-27) == close_to(length, 6e-4 if length > 10 else 4e-3)


@pytest.mark.parametrize("energy", [0.51, 4, 18, 45.6])
@pytest.mark.parametrize("formula", ["N2", "CO2", "Ar"])
def test_at_the_energies_of_rings_it_has_tsais_screening_functions(formula, energy):
    expected = sum(quad(thomas_fermi, 0.01, 1 - MASS / energy, args=(z, energy))[0] for z in MOLECULES[formula][0])
    assert on_gas(formula, energy, seed=1).cross_section(3e-5).value_mb == close_to(expected, 1.5e-3)


@pytest.mark.parametrize(("symbol", "energy"), [("H", 0.51), ("Ar", 4)])
def test_the_photons_angle_is_that_of_the_reference(symbol, energy):
    edges = np.geomspace(0.03, 30, 7) * MASS / energy

    def binned(u):
        parts = [gas.generate(energy, 0.01, u, other) for other in gas.spectators(symbol)]
        angles = [(weight, np.arctan2(np.hypot(*photon[:2]), photon[2])) for weight, photon in parts]
        return sum(weight * ((edges[:-1, None] < angle) & (angle < edges[1:, None])) for weight, angle in angles)

    sigma = on_gas(symbol, energy, histograms=f"photon_angle:6:{edges[0]}:{edges[-1]}:log", seed=1).cross_section()
    ours, (values, errors) = sigma.histograms["photon_angle"], integrate(binned, 5, 17).T
    assert np.all(abs(ours.values_mb - values) < 5 * np.hypot(ours.errors_mb, errors)) and np.all(
        errors < 0.01 * values
    )


def ring(profile=PROFILE, encoding="utf-8"):
    """A machine file in a folder of its own, with its profile beside it."""
    pathlib.Path("ring").mkdir(exist_ok=True)
    pathlib.Path("ring/profile.csv").write_bytes(profile.encode(encoding))
    pathlib.Path("ring/ring.toml").write_text(RING)
    return "ring/ring.toml"


def vertices(**settings):
    return bbbrem.Generator(target="gas", seed=1, **settings).events(500)["vertex_z"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PROFILE.replace("\n", "\r\n"), "utf-8-sig"),
        (PROFILE.replace("\n", "\r"), "utf-8"),
        (PROFILE.replace(", ", "\t"), "utf-16"),
        (PROFILE.replace(", ", ";").replace(".", ",").replace("\n", ";;\n"), "cp1252"),
        ("# " + PROFILE.replace(", ", "   "), "ascii"),
        ("Pressure in the ring [run 3]\n\n" + PROFILE.upper().replace("[", "(").replace("]", ")") + ",,\n", "ascii"),
        ('"s [m]","H2 [mbar]","CO [mbar]"\n"-20","1,5D-9",2e-10\n"0,25",8e-9,0\n#1,2,3\n20,1e-9,"5.5e-10"', "ascii"),
    ],
)
def test_a_profile_is_read_however_it_was_saved(text, encoding):
    expected = vertices(machine=ring())
    assert np.array_equal(vertices(machine=ring(text, encoding)), expected)
    run("xsec --target gas --machine dafne --set gas.profile=ring/profile.csv")


def test_files_arrays_and_summaries_give_the_same_events():
    expected, beam = vertices(machine=ring()), {"energy": 3}
    frame = pandas.read_csv("ring/profile.csv", float_precision="round_trip")
    stored = summary("xsec --target gas --machine ring/ring.toml")["settings"]["machine"]
    assert stored["gas"]["profile"]["s [m]"] == [-20, 0.25, 20]
    generator = bbbrem.Generator(target="gas", seed=1, overrides={"electron": beam, "gas.profile": "ring/profile.csv"})
    pathlib.Path("printed.toml").write_text(run("machines ring/ring.toml").stdout)
    pathlib.Path("ring/profile.csv").unlink()
    for machine in (
        stored,
        "printed.toml",
        bbbrem.machine("printed.toml"),
        {"electron": beam, "gas": {"profile": frame}},
        {"electron": beam, "gas": {"profile": {name: frame[name].to_numpy() for name in reversed(list(frame))}}},
    ):
        assert np.array_equal(vertices(machine=machine), expected)
    assert np.array_equal(pickle.loads(pickle.dumps(generator)).events(500)["vertex_z"], expected)


def test_headers_are_given_beside_a_profile_or_for_that_of_a_machine():
    expected, header = vertices(machine=ring()), "-, s [m], H2 [mbar], CO [mbar]"
    rate = summary("xsec --target gas --seed 1 --machine ring/ring.toml")["event_rate_per_s"]
    bare = "".join(f"pump, {row}\n" for row in PROFILE.splitlines()[1:])
    assert "gas.profile_header" in run("xsec --target gas --machine", ring(bare), status=2).stderr
    pathlib.Path("ring/whole.toml").write_text(f"{RING}profile_header = '{header}'\n")
    frame = pandas.read_csv("ring/profile.csv", header=None, float_precision="round_trip")
    for settings in (
        {"machine": "ring/whole.toml"},
        {"machine": "ring/ring.toml", "overrides": {"gas.profile_header": header}},
        {"overrides": {"electron.energy": 3, "gas": {"profile_header": header, "profile": "ring/profile.csv"}}},
        {"machine": {"electron": {"energy": 3}, "gas": {"profile": frame, "profile_header": header}}},
    ):
        assert np.array_equal(vertices(**settings), expected)
    for flags in "", "--set gas.profile=ring/profile.csv":
        machine = "ring/whole.toml" if flags else "ring/ring.toml"
        found = summary(f"xsec --target gas --seed 1 --machine {machine} {flags} --set", f"gas.profile_header={header}")
        assert found["event_rate_per_s"] == rate


def test_a_profile_too_large_for_a_cap_on_memory_is_read_or_refused():
    rows = "".join(f"{row},{1 + row % 7}.2345e-7,2.345e-8,3.456e-9,4.567e-9\n" for row in range(2 * 10**6))
    machine = ring("s [mm], H2 [Pa], CO [Pa], CO2 [Pa], CH4 [Pa]\n" + rows)
    for megabytes in 250, 400, 550, 800:
        result = capped(megabytes, f"generate --target gas -n 10 -o a.hepmc3 --machine {machine}")
        assert result.returncode == 0 or megabytes < 800 and "more memory than" in result.stderr, result.stderr
        assert set(files()) <= {"ring", "a.hepmc3"}


def test_a_bad_profile_is_named_with_its_line_and_a_good_one_is_never_overwritten():
    said = run("xsec --target gas --machine", ring(PROFILE.replace("0.25", "25")), status=2).stderr
    assert "ring/profile.csv: line 4: the place falls" in said
    for text in "", "s [m], CO [Pa]\n":
        pathlib.Path("short.csv").write_text(text)
        assert (
            "short.csv has fewer than two lines"
            in run("xsec --machine dafne --set gas.profile=short.csv", status=2).stderr
        )
    for flags in (f"--machine {ring()}", "--machine dafne --set gas.profile=ring/profile.csv"):
        assert "would overwrite" in run(f"generate --target gas {flags} -o ring/profile.csv", status=2).stderr
    with pytest.raises(ValueError, match="would overwrite"):
        bbbrem.Generator(machine="dafne", overrides={"gas.profile": "ring/profile.csv"}).write("ring/profile.csv")
    with pytest.raises(ValueError, match=r"gas.profile: row 2: H2 \[Pa\]"):
        bbbrem.machine("dafne", {"gas.profile": {"s [m]": [0, 1], "H2 [Pa]": [1, np.nan]}})


def test_a_million_rows_work_and_more_than_the_limit_are_refused_in_little_memory():
    def rows(count):
        return "s [mm], CO [Pa]\n" + "".join(f"{row},{1 + row % 2}e-7\n" for row in range(count))

    found = summary("generate --target gas -n 1000 -o events.hepmc3 --machine", ring(rows(10**6)))
    assert len(found["settings"]["machine"]["gas"]["profile"]["s [m]"]) == 10**6
    column_density = 1.5e-7 * 999.999 / (1.380649e-23 * 293.15)
    rate = 0.5 / 1.602176634e-19 * column_density * 1e-31 * found["cross_section"]["value_mb"]
    assert found["event_rate_per_s"] == close_to(rate, 1e-9)
    with pyhepmc.open("events.hepmc3") as file:
        assert len(list(file)) == 1000

    said = capped(200, "xsec --target gas --machine", ring(rows(2 * 10**6 + 1))).stderr
    assert "2000000 rows" in said


def test_every_format_has_each_events_own_target():
    names = ["e.csv", "e.parquet", "e.hepmc3", "e.lhe", "e.hepevt", "e.HEPEvt"]
    said = run("generate --target gas --seed 1 -n 300 --machine", ring(), *(f"-o{name}" for name in names))
    assert "% CO (carbon, oxygen)" in said.stdout and "Pythia cannot" in said.stderr
    events = bbbrem.Generator(machine=ring(), target="gas", seed=1).events(300)
    assert set(events["target_pdg"]) == {11, 2212, 1000060120, 1000080160} and events["target_pdg"].dtype == np.int32
    for frame in pandas.read_parquet("e.parquet"), pandas.read_csv("e.csv", engine="pyarrow"):
        assert all(np.array_equal(frame[name], column) for name, column in events.items())
    expected = np.transpose([events[name] for name in ("target_pdg", "target_pz", "target_in_energy")])
    with pyhepmc.open("e.hepmc3") as file:
        records = [(own.pid, own.momentum.z, own.generated_mass) for event in file for own in event.particles[3:4]]
    lhe = [(own.id, own.pz, own.m) for event in pylhe.LHEFile.fromfile("e.lhe").events for own in event.particles[3:4]]
    hepevt = np.loadtxt(pathlib.Path("e.hepevt").read_text().splitlines()[4::6])[:, [1, 8, 10]]
    geant4 = np.loadtxt(pathlib.Path("e.HEPEvt").read_text().splitlines()[2::4])[:, [1, 6, 7]]
    assert all(np.array_equal(own, expected) for own in (records, lhe, hepevt, geant4))
    chosen = bbbrem.Generator(machine=ring(), target="gas", seed=1).events(300, columns="mass(target,photon)")
    assert np.all(chosen["mass(target,photon)"] > events["target_in_energy"])


def test_the_command_and_python_show_the_gas_beside_the_collisions():
    keys = {"gas.composition": {"H2": 9, "CO": 1}, "gas.pressure": "1 nTorr"}
    with pytest.warns(bbbrem.ResultWarning, match="elastic_scattering"):
        beam = bbbrem.lifetime("dafne", overrides=keys, seed=1).electron
    line = "lifetime --machine dafne --set gas.composition=H2:9,CO:1 --set gas.pressure=1nTorr --seed 1"
    assert summary(line)["electron"]["combined_lifetime_s"] == beam.combined_lifetime_s < beam.lifetime_s
    said = run(line, "--plot", "lifetime.svg")
    assert "lifetime on the gas" in said.stdout and "Elastic scattering" in said.stderr
    assert "with the gas" in pathlib.Path("lifetime.svg").read_text()
    assert json.loads(run(line, "--target=gas", "--json").stdout)["electron"]["lifetime_s"] == beam.gas_lifetime_s


def test_leptons_go_to_xtrack_from_the_waist_with_their_rates():
    keys = {"gas": {"composition": "CO", "pressure": "1e-7 Pa", "start": -5, "end": -4}}
    events = bbbrem.Generator(machine="superkekb", overrides=keys, target="gas", radiator="positron", seed=1).events(
        9000
    )
    particles = events.to_xtrack("positron")
    assert particles.weight.sum() == close_to(events.summary["event_rate_per_s"], 1e-3)
    # Those that have lost little have hardly turned.
    assert np.median(abs(particles.y[particles.delta > -0.03])) < 0.2 * np.median(abs(events["vertex_y"]))
    assert np.std(particles.zeta[particles.delta > -0.5]) == close_to(6e-3, 0.03)


@pytest.mark.filterwarnings("ignore:elastic_scattering")
@pytest.mark.parametrize("target", ["beam", "gas"])
def test_a_lifetime_prints_as_the_commands_table(target):
    keys = {"gas.composition": "CO", "gas.pressure": "1e-10mbar"}
    flags = " ".join(f"--set {key}={value}" for key, value in keys.items())
    table = run(f"lifetime --machine fcc-ee-z --target {target} --seed 1 {flags}").stdout.split("\n\n")[1]
    printed = str(bbbrem.lifetime("fcc-ee-z", overrides=keys, target=target, seed=1))
    assert " days" in table and table.split() == printed.split()[: len(table.split())]
