"""Our files, read by other people's readers."""

import gzip
import json
import os
import pathlib
import xml.etree.ElementTree as xml
import zlib

import numpy as np
import pandas
import polars
import pyarrow.csv
import pyarrow.parquet
import pyhepmc
import pylhe
import pytest
import zstandard
from conftest import close_to, run, summary

import bbbrem

EVENTS = 5000
MASS = 0.51099895069e-3
NAMES = ["electron_in", "positron_in", "electron", "positron", "photon"]
PDG = [11, -11, 11, -11, 22]
MASSES = [MASS] * 4 + [0]


class Expected:
    """The events in memory, which no writer has touched."""

    def __init__(self, beams, weighted):
        self.flags = (
            f"generate --{beams[0].replace('_', '-')} {beams[1]} --radiator both --seed 7 -n {EVENTS}"
            + " --weighted" * weighted
        )
        self.columns = bbbrem.Generator(**dict([beams]), radiator="both", seed=7, weighted=weighted).events(EVENTS)
        self.header = {key: self.columns.summary[key] for key in ("settings", "cross_section")}
        self.sigma_pb = [1e9 * value for value in self.header["cross_section"].values()]
        self.vertices_mm = np.stack(
            [1e3 * self.columns.get(f"vertex_{axis}", np.zeros(EVENTS)) for axis in ("x", "y", "z", "ct")], 1
        )
        p = np.sqrt(45.6**2 - MASS**2)
        ideal = {"electron_in": [0, 0, p, 45.6], "positron_in": [0, 0, -p, 45.6]}
        self.momenta = np.empty((EVENTS, 5, 4))
        for i, j in np.ndindex(5, 4):
            name = f"{NAMES[i]}_{['px', 'py', 'pz', 'energy'][j]}"
            self.momenta[:, i, j] = self.columns[name] if name in self.columns else ideal[NAMES[i]][j]

    def write(self, name):
        result = summary(self.flags, "-o", name)
        assert {key: result[key] for key in self.header} == self.header
        return name

    def check_header(self, text):
        assert {key: json.loads(text)[key] for key in self.header} == self.header


BEAMS = [("sqrt_s", 91.2), ("machine", "superkekb")]


@pytest.fixture(scope="module", params=[(beams, weighted) for beams in BEAMS for weighted in (False, True)], ids=str)
def expected(request):
    return Expected(*request.param)


@pytest.fixture(params=["", ".gz", ".zst"])
def packing(request):
    return request.param


def unpacked(name):
    """In one pass, as the simplest readers do: so it must be one stream."""
    data = pathlib.Path(name).read_bytes()
    if name.endswith(".gz"):
        data = zlib.decompress(data, wbits=31)
    if name.endswith(".zst"):
        data = zstandard.decompress(data, max_output_size=10**8)
    assert data.endswith(b"\n") and b"nan" not in data.lower()
    return data


def test_csv(expected, packing):
    name = expected.write("a.csv" + packing)
    table = pyarrow.csv.read_csv(name)
    assert table.column_names == list(expected.columns) and unpacked(name).count(b"\n") == EVENTS + 1
    assert all(np.array_equal(table[name], values) for name, values in expected.columns.items())


def test_parquet(expected):
    table = pyarrow.parquet.read_table(expected.write("a.parquet"))
    assert table.column_names == list(expected.columns) and table["radiator"].type == "int32"
    assert all(np.array_equal(table[name], values) for name, values in expected.columns.items())
    expected.check_header(table.schema.metadata[b"bbbrem"])


def test_parquet_with_several_row_groups():
    run("generate --sqrt-s 91.2 --seed 1 -n 4e5 -o a.parquet")
    file = pyarrow.parquet.ParquetFile("a.parquet")
    assert file.num_row_groups > 2
    assert np.array_equal(file.read()["delta2"], bbbrem.Generator(sqrt_s=91.2, seed=1).events(4e5)["delta2"])


def test_hepmc3(expected, packing):
    with pyhepmc.open(expected.write("a.hepmc3" + packing)) as file:
        events = list(file)
    assert [event.event_number for event in events] == list(range(1, EVENTS + 1))
    assert np.array_equal([[tuple(p.momentum) for p in event.particles] for event in events], expected.momenta)
    assert np.allclose(
        [tuple(event.vertices[0].position) for event in events], expected.vertices_mm, rtol=1e-15, atol=0
    )
    assert np.allclose([event.weight("Default") for event in events], 1e9 * expected.columns["weight"], rtol=1e-15)
    assert [event.attributes["t"].astype(float) for event in events] == list(expected.columns["t"])
    for event in events[::50]:
        assert (event.momentum_unit, event.length_unit) == (pyhepmc.Units.GEV, pyhepmc.Units.MM)
        assert [(p.pid, p.generated_mass, p.status) for p in event.particles] == list(
            zip(PDG, MASSES, [4, 4, 1, 1, 1], strict=True)
        )
        assert [len(p.children) for p in event.particles] == [3, 3, 0, 0, 0] and len(event.vertices) == 1
        assert len(event.weights) == len(event.weight_names) == 1
        assert [event.cross_section.xsec(), event.cross_section.xsec_err()] == close_to(expected.sigma_pb)
    expected.check_header(events[0].run_info.attributes["bbbrem"].astype(str))


def test_lhe(expected, packing):
    text = unpacked(expected.write("a.lhe" + packing))
    pathlib.Path("plain.lhe").write_bytes(text)
    file = pylhe.LHEFile.fromfile("a.lhe.gz" if packing == ".gz" else "plain.lhe")
    events, process = list(file.events), file.init.procInfo[0]
    assert file.init.initInfo.weightingStrategy == 4 and [process.xSection, process.error] == close_to(
        expected.sigma_pb
    )
    assert np.array_equal([[(p.px, p.py, p.pz, p.e) for p in event.particles] for event in events], expected.momenta)
    assert np.allclose([event.eventinfo.weight for event in events], 1e9 * expected.columns["weight"], rtol=1e-15)
    assert [(p.id, p.m, p.status) for p in events[-1].particles] == list(
        zip(PDG, MASSES, [-1, -1, 1, 1, 1], strict=True)
    )
    vertices = [line.split()[1:] for line in text.decode().splitlines() if line.startswith("#vertex")]
    assert np.array_equal(np.array(vertices or np.zeros((EVENTS, 4)), float), expected.vertices_mm)
    root = xml.fromstring(text)
    assert root.get("version") == "3.0"
    expected.check_header(root.find("header/bbbrem").text)


def read_hepevt(name, count, width):
    lines = unpacked(name).decode().splitlines()
    assert lines[:: count + 1] == [str(count)] * EVENTS
    del lines[:: count + 1]
    return np.array([line.split() for line in lines], float).reshape(EVENTS, count, width)


@pytest.mark.parametrize("beams", BEAMS, ids=str)
def test_both_hepevt_layouts(beams, packing):
    expected = Expected(beams, False)
    rows = read_hepevt(expected.write("a.hepevt" + packing), 5, 15)
    assert (
        (rows[:, :, 0] == [4, 4, 1, 1, 1]).all() and (rows[:, :, 1] == PDG).all() and (rows[:, :, 10] == MASSES).all()
    )
    assert (rows[:, :2, 2:6] == [0, 0, 3, 5]).all() and (rows[:, 2:, 2:6] == [1, 2, 0, 0]).all()
    assert (rows[:, :, 6:10] == expected.momenta).all() and (rows[:, :, 11:] == expected.vertices_mm[:, None]).all()

    rows = read_hepevt(expected.write("b.HEPEvt" + packing), 3, 8)
    assert (rows[:, :, :4] == [[1, pdg, 0, 0] for pdg in PDG[2:]]).all() and (rows[:, :, 7] == MASSES[2:]).all()
    assert (rows[:, :, 4:7] == expected.momenta[:, 2:, :3]).all()


def test_no_events_is_a_whole_file():
    run("generate --sqrt-s 91.2 -n 0 -o a.parquet -o a.csv.gz -o a.lhe")
    assert pyarrow.parquet.read_table("a.parquet").shape == (0, 17)
    assert gzip.decompress(pathlib.Path("a.csv.gz").read_bytes()).count(b"\n") == 1
    assert list(pylhe.LHEFile.fromfile("a.lhe").events) == []


def test_equal_bytes_for_any_threads_and_instruction_set():
    names = ["a.csv.gz", "a.hepmc3.zst", "a.lhe", "a.parquet"]
    written = []
    for threads, simd in [(1, ""), (5, ""), (2, "portable")]:
        line = f"generate --machine superkekb -n 30000 --seed 3 --threads {threads}"
        run(line, *(f"-o{name}" for name in names), env=os.environ | {"BBBREM_SIMD": simd})
        written.append([pathlib.Path(name).read_bytes() for name in names])
    assert written[0] == written[1] == written[2]


def test_jobs_without_a_seed_differ_and_their_files_say_so():
    run("generate --sqrt-s 91.2 -n 1 -o a.parquet")
    run("generate --sqrt-s 91.2 -n 1 -o b.parquet")
    a, b = (json.loads(pyarrow.parquet.read_metadata(f"{name}.parquet").metadata[b"bbbrem"]) for name in "ab")
    assert a["settings"]["seed"] != b["settings"]["seed"]


def test_users_text_stays_text():
    nasty = "\"a\" 'b' <event> & ]]> --> \\| \\n $x_1$ \x01 é 𝛾\nE 9 9 9\r</header>"
    quoted = json.dumps(nasty, ensure_ascii=False)
    machine = run("machines dafne").stdout.replace('"DAFNE"', quoted).replace('source = "', f"source = {quoted[:-1]}")
    pathlib.Path("ring.toml").write_text(machine)
    run("lifetime --machine ring.toml --plot b.svg")
    text = run(
        "generate --machine ring.toml -n 2 -o a.hepmc3 -o a.lhe -o a.parquet --hist t:2:-1:0 --plot a.svg"
    ).stdout
    assert "\x01" not in text and "\nE 9" not in text

    with pyhepmc.open("a.hepmc3") as file:
        first, _ = file
    headers = [
        first.run_info.attributes["bbbrem"].astype(str),
        xml.parse("a.lhe").find("header/bbbrem").text,
        pyarrow.parquet.read_metadata("a.parquet").metadata[b"bbbrem"],
    ]
    assert [json.loads(header)["settings"]["machine"]["name"] for header in headers] == [nasty] * 3
    assert len(list(pylhe.LHEFile.fromfile("a.lhe").events)) == 2
    for plot in ("a.svg", "b.svg"):
        assert "<event> & ]]> --> \\| \\n $x_1$" in " ".join(xml.parse(plot).getroot().itertext())


def test_the_pandas_recipe_reads_every_digit():
    run("generate --machine superkekb -o a.csv.zst -o a.parquet")
    assert np.array_equal(pandas.read_csv("a.csv.zst", engine="pyarrow"), pandas.read_parquet("a.parquet"))


def test_an_old_polars_reads_parquet():
    """Up to 1.42 it refuses the column order that newer writers give to doubles."""
    run("generate --machine dafne --crossings 2e5 -o a.parquet")
    assert (
        polars.__version__.startswith("1.42")
        and pandas.read_parquet("a.parquet").to_dict("list")
        == polars.read_parquet("a.parquet").to_dict(as_series=False)
        != {}
    )
