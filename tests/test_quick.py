"""`scripts/test --quick` has a test of each module."""

from conftest import ROOT

LINES = [line for line in (ROOT / "tests/quick.txt").read_text().splitlines() if not line.startswith("#")]


def test_each_module_has_a_line_and_each_line_a_test():
    rust = {path.stem: path for path in ROOT.glob("crates/bbbrem/tests/physics/*.rs")}
    modules = rust | {f"tests/{path.name}": path for path in ROOT.glob("tests/test_*.py")}
    chosen = [line.partition("[")[0].partition("::")[::2] for line in LINES]
    assert {module for module, _ in chosen} == set(modules) - {"dice", "main", "support"}
    for module, test in chosen:
        assert f"{'fn' if module in rust else 'def'} {test}" in modules[module].read_text(), f"{module}::{test}"
