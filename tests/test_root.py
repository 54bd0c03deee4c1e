"""ROOT files, read by uproot. tests/detectors has ROOT itself."""

import json
import pathlib

import pyarrow.parquet
import pytest
import uproot
from conftest import files, run, summary

import bbbrem


@pytest.mark.parametrize(
    "flags",
    [
        "--sqrt-s 91.2 -n 0",
        "--sqrt-s 91.2 -n 1",
        "--machine superkekb --radiator both --weighted -n 3e5",
        "--machine eic-au-18x110 --crossings 20",
        "--machine fcc-ee-z --target gas --set gas.composition=CO --set gas.pressure=1e-9mbar -n 100",
    ],
)
def test_uproot_reads_every_bit_and_the_settings(flags):
    made = summary(f"generate --seed 1 {flags} -o a.root -o a.parquet")
    expected = pyarrow.parquet.read_table("a.parquet")
    with uproot.open("a.root") as file:
        assert file.classnames() == {"events;1": "TTree", "bbbrem;1": "TObjString"}
        assert file["events"].keys() == expected.column_names
        assert file["events"].num_entries == made["sample"]["events"]
        for name, values in file["events"].arrays(library="np").items():
            assert (values.dtype, values.tobytes()) == (
                expected[name].to_numpy().dtype,
                expected[name].to_numpy().tobytes(),
            )
        stored = json.loads(str(file["bbbrem"]))
    assert stored == json.loads(pyarrow.parquet.read_metadata("a.parquet").metadata[b"bbbrem"])
    assert stored["cross_section"] == made["cross_section"]


def test_an_expression_is_the_title_of_a_branch_with_a_safe_name():
    long = "+".join(["photon_energy"] * 25)
    columns = ["t", "-t", "photon_x(100m)/1µm", long]
    bbbrem.Generator(machine="fcc-ee-z", seed=1).write("a.root", 100, columns=columns)
    expected = bbbrem.Generator(machine="fcc-ee-z", seed=1).events(100, columns=columns)
    branches = uproot.open("a.root")["events"].branches
    assert [branch.name for branch in branches[:3]] == ["t", "minus_t", "photon_x_100m_over_1um"]
    assert [branch.title for branch in branches[1:]] == columns[1:]
    assert [list(branch.array(library="np")) for branch in branches] == [list(expected[name]) for name in columns]


def test_the_bytes_depend_on_neither_the_threads_nor_the_name():
    for name, threads in (("a.root", 1), ("b.ROOT", 3)):
        run(f"generate --sqrt-s 91.2 --seed 1 -n 3e5 --threads {threads} -o {name}")
    assert pathlib.Path("a.root").read_bytes() == pathlib.Path("b.ROOT").read_bytes()


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("-o - --format root", "name a file"),
        ("-o a.root.gz", "leave out .gz"),
        ("-o a.root --digits 9", "write a text format"),
        ("-o a.hepmc3.tree.root", '"ePIC" in docs/guides/detectors.md'),
        ("-o a.edm4hep.root", "docs/guides/detectors.md"),
        ("-o a.pairs", ".hepevt"),
        ("-o a.hepmc2.gz", '"HepMC2" in docs/guides/detectors.md'),
    ],
)
def test_what_cannot_be_written_is_refused_with_the_way_there(flags, remedy):
    assert remedy in run(f"generate --sqrt-s 91.2 {flags}", status=2).stderr
    assert files() == []


@pytest.mark.parametrize("events", [10, 300_000])
def test_old_versions_of_hadd_find_live_objects_and_an_open_last_cluster(events):
    run(f"generate --sqrt-s 91.2 -n {events} -o a.root")
    with uproot.open("a.root") as file:
        tree = file["events"]
        for own in tree, tree.branches[0], tree.branches[0].member("fLeaves")[0], file["bbbrem"]:
            assert own.member("@fBits") == 0x03000000
        starts = tree.common_entry_offsets()
        assert list(tree.member("fClusterRangeEnd")) == [start - 1 for start in starts[1:-1]]
        assert tree.member("fAutoFlush") == events - starts[-2]
