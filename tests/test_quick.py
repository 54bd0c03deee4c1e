"""`scripts/test --quick` has a test of each module, and the lists of `scripts/test` name no test that is gone."""

from conftest import ROOT


def lines_of(name):
    return [line for line in (ROOT / "tests" / name).read_text().splitlines() if not line.startswith("#")]


def test_each_module_has_a_line_and_each_line_a_test():
    rust = {path.stem: path for path in ROOT.glob("crates/bbbrem/tests/physics/*.rs")}
    modules = rust | {f"tests/{path.name}": path for path in ROOT.glob("tests/test_*.py")}
    chosen = [line.partition("[")[0].partition("::")[::2] for line in lines_of("quick.txt")]
    assert {module for module, _ in chosen} == set(modules) - {"dice", "main", "support"}
    for module, test in chosen:
        assert f"{'fn' if module in rust else 'def'} {test}" in modules[module].read_text(), f"{module}::{test}"


def test_each_long_test_has_its_whole_name():
    """With only a part of it, the debug build would skip the test, and the release build would not run it."""
    for module, test in (line.split("::") for line in lines_of("long.txt")):
        assert f"fn {test}()" in (ROOT / f"crates/bbbrem/tests/physics/{module}.rs").read_text(), f"{module}::{test}"
