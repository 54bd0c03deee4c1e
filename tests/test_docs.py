"""The manual: its `sh` and `python` blocks run, its links lead somewhere, and its reference lacks nothing."""

import os
import re
import subprocess
import sys

import pytest
from conftest import RELEASE, ROOT, run

import bbbrem

NOTES = {
    "gas.md": {"elastic_scattering"},
    "notes.md": {"below_kappa"},
    "cuts.md": {"higher_orders", "annihilation", "interference"},
}
TUTORIAL = ROOT / "docs/tutorial.md"
ENVIRONMENT = os.environ | {"PATH": f"{RELEASE}{os.pathsep}{os.environ['PATH']}"}
PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page) and page != TUTORIAL], ids=lambda page: page.name
)
def test_the_commands_run(page):
    for folder in ("crates", "examples", "target"):
        os.symlink(ROOT / folder, folder)
    notes = set()
    for language, code in blocks(page):
        # The build has been done.
        code = code.replace("cargo run --release --", "bbbrem").replace("cargo build", "true")
        program = ["bash", "-euo", "pipefail", "-c"] if language == "sh" else [sys.executable, "-c"]
        result = subprocess.run([*program, code], env=ENVIRONMENT, capture_output=True, text=True)
        if "gfortran: command not found" in result.stderr and not os.environ.get("CI"):
            pytest.skip("gfortran is not installed")
        assert result.returncode == 0, f"{code}\n{result.stderr}"
        assert "Warning" not in result.stderr.replace("ResultWarning", ""), f"{code}\n{result.stderr}"
        notes |= set(re.findall(r"(?:note|ResultWarning): (\w+):", result.stderr))
    assert notes == NOTES.get(page.name, set())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_tutorial_shows_what_its_commands_print():
    steps = re.findall(r"^```sh\n(.*?)^```\n\n```text\n(.*?)^```", TUTORIAL.read_text(), re.MULTILINE | re.DOTALL)
    assert [code for code, _ in steps] == [code for _, code in blocks(TUTORIAL)] and len(steps) > 8

    def pattern(line):
        return r"(.*\n)+" if line == "…" else r"time .*\n" if line.startswith("time ") else re.escape(line) + r"\n"

    for code, shown in steps:
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "check": True}
        printed = subprocess.run(["bash", "-ec", code], env=ENVIRONMENT, **options).stdout
        # That depends on the computer.
        printed = re.sub(r"still running: .*\n", "", printed)
        assert re.fullmatch("".join(map(pattern, shown.splitlines())), printed), f"{code}\n{printed}"


def test_the_pages_that_messages_and_comments_name_exist():
    sources = [path for folder in ("crates", "scripts") for path in (ROOT / folder).rglob("*.[rph]*") if path.is_file()]
    text = "\n".join(path.read_text() for path in sources if path.suffix in (".rs", ".py", ".h"))
    named = set(re.findall(r'(?:\\"(\w+)\\" in\s+\\?\s*)?(docs/[\w/-]+\.md)', text))
    assert {("ePIC", "docs/guides/detectors.md"), ("", "docs/reference/event-files.md")} <= named
    for heading, page in named:
        assert f"# {heading}" in (ROOT / page).read_text()


def names_in(pattern, *sources):
    text = "\n".join(path.read_text() for source in sources for path in ROOT.glob(f"crates/{source}"))
    return set(re.findall(pattern, text, re.MULTILINE))


def listed_in(*pages):
    """The names that stand in the first column of a table."""
    text = "\n".join((ROOT / "docs/reference" / page).read_text() for page in pages)
    cells = re.findall(r"^\| (`.*?) \|", text, re.MULTILINE)
    return {name.replace("-", "_") for cell in cells for name in re.findall(r"(?:`|, )-*([a-z][\w-]*)", cell)}


def test_the_reference_has_every_note():
    codes = names_in(r'^    \w+ = "(\w+)",', "bbbrem/src/summary/notes.rs")
    codes |= names_in(r'(?:found\[|ResultWarning\(|"code": )"(\w+)"', "bbbrem-py/python/**/*.py")
    assert codes == listed_in("notes.md")


def test_the_reference_has_every_machine_key():
    keys = names_in(r'= (?:top|beam|ion)\("(?:gas\.)?(\w+)"', "bbbrem/src/machine/keys/table.rs")
    assert keys == listed_in("machine-keys.md")


def test_the_reference_has_every_setting_flag_and_command():
    settings = names_in(r"^    (\w+)[(:].*\{}?$", "bbbrem/src/settings/table.rs") - {"watcher"}
    commands = re.findall(r"^  (?!help)([a-z]+)  ", run("--help").stdout, re.MULTILINE)
    helps = "".join(run(f"{command} --help").stdout for command in commands)
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +(?:-\w, )?--([\w-]+)", helps, re.MULTILINE)} - {"help"}
    assert len(settings) > 25 and {"kappa", "digits"} <= flags
    assert (settings | flags) - listed_in("command.md") == set()
    assert all(f"| `bbbrem {command}" in (ROOT / "docs/reference/command.md").read_text() for command in commands)


def test_the_reference_has_every_column_and_observable():
    gas = {"gas.composition": "CO"}
    columns = set(bbbrem.Generator(machine="dafne", impact_parameter=True, seed=1).crossings(1))
    on_gas = set(bbbrem.Generator(machine="dafne", overrides=gas, target="gas", seed=1).events(1))
    assert columns | {name.replace("target_", "positron_") for name in on_gas - {"target_pdg"}} | {
        "target_pdg"
    } == listed_in("event-columns.md")

    observables = set(re.findall(r"\w+", run("observables").stdout.split(":\n")[-1])) - columns
    listed = listed_in("observables.md")
    listed |= {re.sub("^(photon|electron)", lepton, name) for name in listed for lepton in ("electron", "positron")}
    assert len(observables) > 20 and observables - listed == set()


def test_the_reference_has_all_of_python():
    shown = set(re.findall(r"^::: bbbrem\.(\S+)", (ROOT / "docs/reference/python-api.md").read_text(), re.MULTILINE))
    inner = {f"{name}.{own}" for name in ("dask", "xsuite") for own in getattr(bbbrem, name).__all__}
    assert shown == set(bbbrem.__all__) - {"dask", "xsuite"} | inner


def test_every_work_in_the_bibliography_is_cited():
    others = "".join(page.read_text() for page in PAGES if page.name != "bibliography.md")
    works = re.findall(r"^## (.*)", (ROOT / "docs/physics/bibliography.md").read_text(), re.MULTILINE)
    assert (
        works and [work for work in works if not re.search(rf"\[{re.escape(work)}]\(\S*bibliography.md#", others)] == []
    )


def test_the_version_is_the_same_everywhere():
    assert f"\nversion: {bbbrem.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert re.search(r"^## (\d.*)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1] == bbbrem.__version__
