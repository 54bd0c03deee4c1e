"""Every `sh` and `python` block of the docs runs, page by page. Other blocks are only shown."""

import os
import re
import subprocess
import sys

import pytest
from conftest import RELEASE, ROOT

NOTES = {
    "gas.md": {"elastic_scattering"},
    "notes.md": {"below_kappa"},
    "cuts.md": {"higher_orders", "annihilation", "interference"},
}
PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_commands_run(page):
    for folder in ("crates", "examples", "target"):
        os.symlink(ROOT / folder, folder)
    environment = os.environ | {"PATH": f"{RELEASE}{os.pathsep}{os.environ['PATH']}"}
    notes = set()
    for language, code in blocks(page):
        # The build has been done.
        code = code.replace("cargo run --release --", "bbbrem").replace("cargo build", "true")
        program = ["bash", "-euo", "pipefail", "-c"] if language == "sh" else [sys.executable, "-c"]
        result = subprocess.run([*program, code], env=environment, capture_output=True, text=True)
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
