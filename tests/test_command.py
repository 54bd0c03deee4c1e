"""The command's results, messages and exit statuses."""

import json
import os
import pathlib
import pty
import re
import subprocess
import sys
import xml.etree.ElementTree as xml

import pytest
from conftest import ROOT, TEST_RUN, close_to, command, files, run, summary

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


def test_the_main_job():
    result = run("generate --sqrt-s 91.2 --kappa 0.01 -n 1e6 -o events.csv")
    assert "cross section   318.795" in result.stdout and result.stderr == ""
    assert pathlib.Path("events.csv").read_bytes().count(b"\n") == 1_000_001


def test_the_wheel_carries_the_command():
    program = pathlib.Path(sys.executable).with_name("bbbrem")
    line = "generate --sqrt-s 1.02 -n 5 --seed 1 -o -"
    assert subprocess.run([program, *line.split()], capture_output=True, text=True).stdout == run(line).stdout


def test_a_summary_holds_all_that_repeats_its_run():
    first = summary(
        "generate --sqrt-s 1020MeV --sigma-x 1mm --sigma-y 3um --cutoff soft -n 100 --cut t<-1e-20 -o a.csv"
    )
    settings = first["settings"]
    assert settings["seed"] < 2**53 and settings["cutoff_distance"] == 3e-6
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items() if isinstance(value, str | float)]
    again = summary(
        "generate -o b.csv", *flags, "--seed", settings["seed"], "-n", settings["events"], "--cut", *settings["cuts"]
    )
    assert first | {"run": 0} == again | {"run": 0}
    assert pathlib.Path("a.csv").read_bytes() == pathlib.Path("b.csv").read_bytes()


def test_the_summary_makes_way_for_events_on_standard_output():
    result = run("generate --sqrt-s 91.2 -n 3 -o - --json")
    assert result.stdout.startswith("weight,radiator,") and result.stdout.count("\n") == 4
    assert json.loads(result.stderr)["sample"]["events"] == 3


def test_the_environment_forces_the_instruction_set():
    assert summary("xsec --sqrt-s 1", env={"BBBREM_SIMD": "portable"})["run"]["simd"] == "portable"
    assert "BBBREM_SIMD" in run("xsec --sqrt-s 1", env={"BBBREM_SIMD": "mmx"}, status=2).stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("generate", ["--sqrt-s", "--machine"]),
        ("generate --sqrt-s 91.2 --kappa 0", ["--kappa", "1e-12 to below 1"]),
        ("generate --sqrt-s 91.2 --kappa 1", ["--kappa", "1e-12 to below 1"]),
        ("generate --sqrt-s 1MeV", ["--sqrt-s", "0.01 GeV to 1e5 GeV"]),
        ("generate --sqrt-s NaN", ["--sqrt-s", "0.01 GeV to 1e5 GeV"]),
        ("generate --sqrt-s 3mm", ["--sqrt-s", "is a length"]),
        ("generate --sqrt-s 91.2 -n -5", ["--events", "from 0 to"]),
        ("generate --sqrt-s 91.2 --threads 0", ["--threads", "from 1 to"]),
        ("generate --sqrt-s 91.2 --cutoff hard", ["--cutoff-distance", "--cutoff-t"]),
        ("generate --sqrt-s 91.2 --machine lep1", ["--sqrt-s", "--machine"]),
        ("generate --machine fcc-ee-x1", ["--machine", "did you mean 'fcc-ee-"]),
        ("generate --machine ring.toml", ["--machine", "ring.toml"]),
        ("generate --machine /dev/zero", ["1 MB"]),
        ("generate --sqrt-s 91.2 -n 1e12 -o nowhere/a.csv", ["--output", "nowhere/a.csv"]),
        ("generate --sqrt-s 91.2 -o a.txt", [".csv, .parquet, .hepmc3, .hepmc, .lhe, .hepevt, .HEPEvt, .root"]),
        ("generate --sqrt-s 91.2 -o a.HEPEVT", ["ambiguous"]),
        ("generate --sqrt-s 91.2 -o a.parquet.gz", ["parquet is binary", "leave out .gz"]),
        ("generate --sqrt-s 91.2 -o a.csv -o ./a.csv", ["same file"]),
        ("generate --sqrt-s 91.2 -n 3e9 -o a.csv -o a.hepmc3", ["2147483647"]),
        ("generate --sqrt-s 91.2 --weighted -o a.hepevt", ["--weighted"]),
        ("xsec --sqrt-s 91.2 --cut photon_angel<1", ["did you mean 'photon_angle'"]),
        ("xsec --sqrt-s 91.2 --cut photon_angle<1GeV", ["    photon_angle<1GeV\n                 ^"]),
        ("xsec --sqrt-s 91.2 --hist photon_energy:10:0:1:log", ["--hist", "zero"]),
        ("xsec --sqrt-s 91.2 --hist photon_energy:10:2:1", ["--hist", "empty"]),
        ("xsec --sqrt-s 91.2 --plot a.svg", ["--hist"]),
        ("xsec --sqrt-s 91.2 --hist t:2:-1:0 --plot a.svg --cut photon_energy>50", ["photon_energy>50", "below"]),
        ("xsec --sqrt-s 91.2 --precision 1e-11", ["--precision", "days"]),
        ("lifetime --machine lep1 --acceptance 1.3", ["--acceptance"]),
        ("machines lep", ["did you mean 'lep1'"]),
    ],
)
def test_bad_input_is_named_and_leaves_nothing(line, words):
    result = run(line, status=2)
    assert all(word in result.stderr for word in words), result.stderr
    assert result.stdout == "" and files() == []


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_classic_prints_the_test_run(encoding):
    deck = "91.2d0 énergie\r\n0.01\r\n\r\n10000\r\n1\r\n".encode(encoding)
    assert run("classic", input=deck, text=False).stdout.decode() == TEST_RUN


def test_classic_json_with_a_cut_off():
    result = summary("classic --cutoff soft --cutoff-t 3.56e-21", input="91.2 0.01 1e6 2")
    assert result["cross_section"]["value_mb"] == pytest.approx(203.8668, abs=0.002)
    assert (f"{result['ranchk']:.13f}", result["sample"]["zero_weights"]) == ("0.0283811150950", 177793)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_printed_preset_runs_like_the_preset(encoding):
    text = run("machines lep1").stdout.replace(" um", " µm").replace("\n", "\r\n")
    pathlib.Path("ring.toml").write_bytes(text.encode(encoding))
    preset, printed = (summary("lifetime --seed 1 --machine", name) | {"run": 0} for name in ("lep1", "ring.toml"))
    assert preset == printed


def test_a_name_in_an_unknown_encoding_is_not_guessed():
    pathlib.Path("ring.toml").write_bytes('name = "ВЭПП"\n[beams]\nenergy = 1'.encode("cp1251"))
    assert "save it as UTF-8" in run("xsec --machine ring.toml", status=2).stderr


def test_a_presets_source_is_shown_with_its_results():
    source = "All other numbers are indicative, and have not been checked against a source"
    for line in (
        "machines",
        "xsec --machine dafne",
        "generate --machine dafne",
        "lifetime --machine dafne --plot a.svg",
    ):
        assert source in run(line).stdout
    assert source in " ".join(" ".join(xml.parse("a.svg").getroot().itertext()).split())


def test_histograms_are_charted_and_plotted():
    text = run(
        "generate --sqrt-s 91.2 --hist photon_energy:9:1:45:log --hist photon_angle:1e6:0:1e-4 --plot a.svg"
    ).stdout
    labels = ["dσ/d(photon_energy) [mb/GeV]", "dσ/d(photon_angle) [mb/rad]"]
    assert all(label in text for label in labels) and "█" in text and text.count("\n") < 50
    in_words = {label.replace("_", " ") for label in labels}
    assert {*in_words, "photon angle [rad]"} <= set(xml.parse("a.svg").getroot().itertext())


@pytest.mark.parametrize("spec", ["photon_energy:5:100:200", "t:1:-1e-30:0", "photon_energy:3:1e-100:1e100:log"])
def test_odd_histograms_give_a_finite_plot(spec):
    run("generate --sqrt-s 91.2 -n 1000 --seed 1 --plot a.svg --hist", spec)
    drawn = " ".join(value for element in xml.parse("a.svg").iter() for value in element.attrib.values())
    assert "NaN" not in drawn and "inf" not in drawn


def test_a_terminal_gets_a_progress_bar():
    reader, terminal = pty.openpty()
    with subprocess.Popen(command("generate --sqrt-s 91.2 -n 1e12"), stderr=terminal, env={"TERM": "xterm"}) as process:
        seen = b""
        while b" left" not in seen:
            seen += os.read(reader, 1000)
        process.kill()
    assert b"events/s" in seen


def test_a_long_run_off_a_terminal_says_once_what_would_have_ended_it():
    line = "xsec --sqrt-s 91.2 --seed 1 --cut photon_energy>10 --precision"
    with subprocess.Popen(command(line, "3e-9"), stderr=subprocess.PIPE, text=True) as process:
        word = process.stderr.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.kill()
        assert process.stderr.read() == ""
    pattern = r"still running: (\S+) ± (\S+) mb so far, and at most .* left; --precision (\S+) would have ended it"
    value, error, precision = map(float, re.match(pattern, word).groups())
    assert 0.5 * precision < 1.5 * error / value < 3 * precision
    assert summary(line, "1e-5")["cross_section"]["value_mb"] == close_to(value, 1e-4)


def test_a_long_run_of_events_says_what_they_stand_for():
    line = "generate --machine dafne --measure rate --seed 1 -n"
    with subprocess.Popen(command(line, "1e11"), stderr=subprocess.PIPE, text=True) as process:
        word = process.stderr.readline()
        process.kill()
    [shown] = re.match(r"still running: \d+ of 100000000000 events for (.* Hz), and .* left", word).groups()
    assert shown in run(line, "1").stdout


def test_the_job_array_example_merges():
    for task in (1, 2, 3):
        environment = os.environ | {"SLURM_ARRAY_TASK_ID": str(task), "EVENTS": "1000"}
        subprocess.run([ROOT / "examples/slurm-array.sh"], env=environment, check=True)
    pathlib.Path("early.json").write_text(run("merge job-1.json job-2.json --json").stdout, encoding="utf-16")
    merged = summary("merge early.json job-3.json --plot all.svg")
    assert merged["seeds"] == [1, 2, 3] and merged["sample"]["events"] == 3000
    assert merged["cross_section"] == json.loads(pathlib.Path("job-1.json").read_text())["cross_section"]
    assert "early.json and job-2.json" in run("merge early.json job-2.json", status=2).stderr

    pathlib.Path("newer.json").write_text(json.dumps(merged | {"format_version": 2}))
    pathlib.Path("short.json").write_text(json.dumps(merged)[:500])
    assert "newer.json: format_version 2 is newer" in run("merge job-1.json newer.json", status=2).stderr
    assert "short.json" in run("merge job-1.json short.json", status=2).stderr


def test_a_machine_file_with_too_many_keys_is_refused():
    pathlib.Path("keys.toml").write_text("".join(f"k{number}=1\n" for number in range(100_000)))
    assert "100000 keys, and the limit is 100" in run("xsec --machine keys.toml", status=2).stderr
