"""Regenerates the tables and figures of docs/physics/validation.md: scripts/environment python -m scripts.validate

Given the names of some sections, such as `pulls`, it regenerates only those.
"""

import functools
import math
import pathlib
import re
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import bbbrem
from reference import closed_forms, values
from scripts import budget

ROOT = pathlib.Path(__file__).parent.parent
PAGE = ROOT / "docs/physics/validation.md"
T_C = 3.56e-21
CUTOFFS: dict[str, dict[str, Any]] = {
    "none": {},
    **{kind: {"cutoff": kind, "cutoff_t": T_C} for kind in ("hard", "soft")},
}
LOSSES = {"none": None, "hard": closed_forms.hard(T_C), "soft": closed_forms.soft(T_C)}

plt.switch_backend("svg")
plt.rcParams |= {"svg.hashsalt": "bbbrem", "svg.fonttype": "none", "figure.constrained_layout.use": True}


def table(head: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [head, " | ".join("---" for _ in head.split("|")), *(" | ".join(map(str, row)) for row in rows)]
    return "".join(f"| {line} |\n" for line in lines)


def figure(name: str, description: str) -> str:
    plt.savefig(ROOT / f"docs/figures/{name}.svg", metadata={"Date": None, "Creator": None})
    return f"![{description}](../figures/{name}.svg)\n"


def sigma(precision: float, seed: int = 1, **settings: Any) -> bbbrem.CrossSection:
    return bbbrem.Generator(seed=seed, **settings).cross_section(precision)


def beam_settings(beams: str | float) -> dict[str, Any]:
    return {"machine" if isinstance(beams, str) else "sqrt_s": beams}


def compared(ours: bbbrem.CrossSection, expected: float) -> list[str]:
    return [f"{ours.value_mb:.5f} ± {ours.error_mb:.5f}", f"{expected:.5f}", f"{ours.value_mb / expected - 1:+.1e}"]


def test_run() -> str:
    return f"```text\n{bbbrem.classic(91.2, 0.01, 10_000, 1).report}```\n"


def papers_table() -> str:
    printed = {
        1.02: (208.1, 198.7, 194.6),
        60: (308.6, 210.2, 204.0),
        91.2: (318.9, 210.1, 203.9),
        190: (336.8, 209.8, 203.7),
    }

    def cells(sqrt_s: float) -> list[str]:
        ours = (bbbrem.classic(sqrt_s, 0.01, 1e6, 2, **cutoff).cross_section.value_mb for cutoff in CUTOFFS.values())
        return [f"{value:.4f} ({theirs})" for value, theirs in zip(ours, printed[sqrt_s], strict=True)]

    return table("√s, GeV | none | hard | soft", ([sqrt_s, *cells(sqrt_s)] for sqrt_s in printed))


def closed_form_table() -> str:
    cases = [(sqrt_s, 0.01, kind) for sqrt_s in (1.02, 60, 91.2, 190) for kind in CUTOFFS]
    rows: list[list[object]] = []
    for sqrt_s, kappa, kind in [*cases, (3000, 1e-6, "none"), (1e5, 1e-12, "none")]:
        ours = sigma(3e-7, len(rows), sqrt_s=sqrt_s, kappa=kappa, **CUTOFFS[kind])
        rows.append(
            [f"{sqrt_s:g}", kappa, kind, *compared(ours, closed_forms.cross_section(sqrt_s, kappa, loss=LOSSES[kind]))]
        )
    return table("√s, GeV | κ | cut-off | bbbrem, mb | closed form, mb | ratio − 1", rows)


def pull_row(name: str, results: list[tuple[float, float]], known: float | None) -> list[object]:
    """About the runs' own mean, pulls can show only that the errors are right."""
    found, errors = np.transpose(results)
    pull = (found - (known or found.mean())) / errors
    shows = ["closed form", "value and error", f"{pull.mean():+.2f}"] if known else ["own mean", "**error only**", ""]
    return [name, len(results), f"{np.mean(errors / found):.0e}", *shows, f"{pull.std():.2f}"]


def pulls() -> str:
    single_photon = [
        "30deg<photon_theta<150deg",
        "electron_angle<15mrad",
        "positron_angle<15mrad",
        "photon_energy>0.24",
    ]
    spectrum = functools.partial(closed_forms.cross_section, 91.2)
    cases: list[tuple[str | float, list[str], int, float, float | None]] = [
        (91.2, [], 1000, 1e-4, spectrum(0.01)),
        (91.2, ["photon_energy>10GeV"], 200, 1e-4, spectrum(10 / 45.6)),
        (91.2, ["10<electron_energy<10.1"], 200, 1e-3, spectrum(35.5 / 45.6, 35.6 / 45.6)),
        (91.2, ["photon_angle>1mrad"], 200, 1e-3, None),
        ("fcc-ee-z", ["positron_delta<-0.58%"], 200, 1e-3, None),
        (10.58, single_photon, 100, 3e-3, None),
    ]
    rows = []
    for beams, cuts, seeds, precision, known in cases:
        results = [sigma(precision, seed, cuts=cuts, **beam_settings(beams)) for seed in range(seeds)]
        name = ", ".join([str(beams), *(f"`{cut}`" for cut in cuts)])
        rows.append(pull_row(name, [(result.value_mb, result.error_mb) for result in results], known))
    return table("√s or machine, and cuts | seeds | relative error | against | this shows | mean pull | width", rows)


def tail_pulls() -> str:
    # Head on, a recoil only lowers the energy, so its upper tail is Gaussian. The last bin is from 7 to 8 widths.
    spread = sigma(1e-2, machine="lep1").summary["settings"]["machine"]["positron"]["energy_spread"]
    gaussian_tail = 0.5 * (math.erfc(7 / 2**0.5) - math.erfc(8 / 2**0.5)) * sigma(1e-6, machine="lep1").value_mb
    cases: list[tuple[str | float, list[str], str, float | None]] = [
        (91.2, [], "photon_angle:2:0.01:1:log", None),
        (91.2, [], "momentum_transfer:20:1e-3:80:log", None),
        ("lep1", [], f"positron_delta:4:{4 * spread:g}:{8 * spread:g}", gaussian_tail),
        (10.58, ["photon_angle>10mrad"], "positron_angle:10:1e-3:3:log", None),
    ]
    rows = []
    for beams, cuts, bins, known in cases:
        runs = (sigma(1e-2, seed, cuts=cuts, histograms=bins, **beam_settings(beams)) for seed in range(100))
        histograms = [run.histograms[bins.split(":")[0]] for run in runs]
        name = ", ".join([str(beams), *(f"`{text}`" for text in [*cuts, bins])])
        rows.append(pull_row(name, [(found.values_mb[-1], found.errors_mb[-1]) for found in histograms], known))
    return table("Last bin of | seeds | relative error | against | this shows | mean pull | width", rows)


def spectrum() -> str:
    _, (top, bottom) = plt.subplots(2, sharex=True, height_ratios=[2, 1], figsize=(7, 5.5))
    for seed, kind, colour in [(1, "none", "#0072b2"), (2, "hard", "#d55e00")]:
        generator = bbbrem.Generator(
            sqrt_s=91.2, histograms="photon_fraction:30:0.01:1:log", seed=seed, **CUTOFFS[kind]
        )
        histogram = bbbrem.histograms(generator.write([], 1e8))["photon_fraction"]
        lo, hi = histogram.edges[:-1], histogram.edges[1:]
        expected = np.array([closed_forms.cross_section(91.2, a, b, LOSSES[kind]) for a, b in zip(lo, hi, strict=True)])
        top.stairs(
            expected / (hi - lo), histogram.edges, baseline=None, color=colour, label=f"closed form, cut-off {kind}"
        )
        top.plot(np.sqrt(lo * hi), histogram.values_mb / (hi - lo), ".", color=colour, label="10⁸ unweighted events")
        bottom.errorbar(
            np.sqrt(lo * hi), histogram.values_mb / expected, histogram.errors_mb / expected, fmt=".", color=colour
        )
    top.set(xscale="log", yscale="log", ylabel="dσ/dx [mb]", xlim=(0.01, 1), title="√s = 91.2 GeV")
    top.legend()
    bottom.axhline(1, color="grey", linewidth=0.8)
    bottom.set(xlabel="x = photon energy / beam energy", ylabel="events / closed form")
    return figure("validation-spectrum", "The photon spectrum against the closed form, with their ratio")


def weights() -> str:
    classic = bbbrem.classic(91.2, 0.01, 2e6, 2, keep_events=True).events
    assert classic is not None
    modern = bbbrem.Generator(sqrt_s=91.2, weighted=True, seed=1).events(2e6)
    _, axes = plt.subplots(figsize=(7, 4))
    rows = []
    for name, events in [("classic", classic), ("modern", modern)]:
        ratio = events["weight"] / events["weight"].mean()
        axes.hist(ratio, np.geomspace(1e-2, 1e3, 101).tolist(), histtype="step", label=name)
        rows.append([name, f"{ratio.std():.2f}", f"{ratio.max():.1f}"])
    axes.set(
        xscale="log", yscale="log", xlabel="weight / σ", ylabel="events", title="√s = 91.2 GeV, 2 × 10⁶ events each"
    )
    axes.legend()
    return (
        table("Engine | standard deviation / σ | largest weight / σ", rows)
        + "\n"
        + figure("validation-weights", "The weights of both engines")
    )


def wide_angles() -> str:
    test = "cargo test --quiet -p bbbrem --lib wide_angles -- --nocapture"
    printed = subprocess.run(test.split(), cwd=ROOT, check=True, capture_output=True, text=True).stdout
    return table(
        "√s, GeV | bbbrem | traces on flat phase space",
        re.findall(r"√s = (\S+) GeV: (.*), flat phase space (.*)", printed),
    )


def beam_size() -> str:
    rows: list[list[object]] = []
    for sqrt_s, x, y in [(10.58, 77e-6, 1.9e-6), (91.2, 200e-6, 4e-6), (91.2, 6.364e-6, 28.28e-9), (91.2, 1e-6, 1e-6)]:
        ours, hard = (
            sigma(1e-6, len(rows), sqrt_s=sqrt_s, sigma_x=x, sigma_y=y, cutoff=kind) for kind in ("beam-size", "hard")
        )
        expected = closed_forms.cross_section(sqrt_s, 0.01, loss=closed_forms.gaussian(2**0.5 * x, 2**0.5 * y))
        rows.append([sqrt_s, f"{1e6 * x:g}, {1e6 * y:g}", *compared(ours, expected), f"{hard.value_mb:.3f}"])
    return table("√s, GeV | σx, σy, µm | bbbrem, mb | impact parameters, mb | ratio − 1 | hard at σy, mb", rows)


def on_ions(species: str, energy_per_nucleon: float) -> dict[str, Any]:
    keys = {"electron.energy": 10, "species": species, "energy_per_nucleon": energy_per_nucleon}
    return {"overrides": keys, "kappa": "100 MeV"}


def other_results() -> str:
    cases: list[tuple[str, float, dict[str, Any]]] = [
        (
            "FCC-ee CDR tt, κ = 0.025, no cut-off",
            267.870,
            {"machine": "fcc-ee-tt-cdr", "kappa": 0.025, "cutoff": "none"},
        ),
        ("the same, hard at σy", 125.690, {"machine": "fcc-ee-tt-cdr", "kappa": 0.025, "cutoff": "hard"}),
        (
            "Belle II, 10.58 GeV, κ = 1e-6, hard at 1.68e-17 GeV²",
            524,
            {"sqrt_s": 10.58, "kappa": 1e-6, "cutoff": "hard", "cutoff_t": 1.68e-17},
        ),
        ("LEP, measured, against `--machine lep1` as it comes", 210, {"machine": "lep1"}),
        (
            "the same, against a hard cut-off at 3.3 µm",
            210,
            {"sqrt_s": 91.2, "cutoff": "hard", "cutoff_distance": 3.3e-6},
        ),
        ("GETaLM, 10 GeV on protons of 250 GeV, above 100 MeV", 226, on_ions("proton", 250)),
        ("GETaLM, 10 GeV on Ru-96 of 115 GeV a nucleon, above 100 MeV", 419_000, on_ions("Ru-96", 115)),
    ]
    results = ((case, theirs, sigma(1e-5, **settings).value_mb) for case, theirs, settings in cases)
    return table(
        "Case | theirs, mb | bbbrem, mb | difference",
        ([case, theirs, f"{ours:.2f}", f"{100 * (ours / theirs - 1):+.2f} %"] for case, theirs, ours in results),
    )


def single_photons() -> str:
    rows = []
    for sqrt_s, theta, energy, angle, theirs in [
        (94, 30, 0.5, "15mrad", ["33.40 ± 0.09", "34.24 ± 0.09"]),
        (94, 30, 1, "15mrad", ["4.89 ± 0.03", "5.06 ± 0.02"]),
        (94, 30, 1.5, "15mrad", ["0.120 ± 0.003", "0.145 ± 0.003"]),
        (10.58, 12.5, 0.5, "5deg", ["14080", "14150"]),
    ]:
        cuts = [f"{theta}deg<photon_theta<{180 - theta}deg", f"photon_energy>{energy}"]
        cuts += [f"{lepton}_angle<{angle}" for lepton in ("electron", "positron")]
        runs = (sigma(3e-4, sqrt_s=sqrt_s, radiator="both", cuts=cuts, interference=on) for on in (False, True))
        ours = [f"{1e9 * run.value_mb:.5g} ± {float(f'{1e9 * run.error_mb:.1g}'):g}" for run in runs]
        rows.append([sqrt_s, f"{theta}°", energy, angle, theirs[0], ours[0], theirs[1], ours[1]])
    head = "√s, GeV | photon's angle above | its energy above, GeV | leptons within"
    return table(f"{head} | theirs, two diagrams | bbbrem | theirs, all | with `--interference`", rows)


def error_budget() -> str:
    return table("Effect | FCC-ee Z | SuperKEKB | Known from | In bbbrem", budget.rows())


def real_bunches_and_ions() -> str:
    rows = []
    for name in (name for name in values.COLLIDERS if name.split(",")[0] in bbbrem.presets()):
        keys = {"hourglass": True} | ({"crab_waist": 1} if "crab waist" in name else {})
        ours, (theirs, error) = (
            sigma(3e-5, machine=name.split(",")[0], overrides=keys),
            values.stored()["real_bunches"][name],
        )
        both = f"{ours.value_mb:.7g} ± {ours.error_mb:.1g}", f"{theirs:.7g} ± {error:.1g}"
        rows.append([name, *both, f"{ours.value_mb / theirs - 1:+.0e}"])
    return table("Machine | bbbrem, mb | numpy, mb | ratio − 1", rows)


def long_runs() -> str:
    subprocess.run(["cargo", "build", "--quiet", "--release", "--example", "soak"], cwd=ROOT, check=True)

    def soak(sqrt_s: float) -> list[object]:
        memory = []
        with subprocess.Popen(
            [ROOT / "target/release/examples/soak", str(sqrt_s), "1e9"], stdout=subprocess.PIPE, text=True
        ) as run:
            while run.poll() is None:
                time.sleep(1)
                memory += re.findall(r"VmRSS:\s*(\d+)", pathlib.Path(f"/proc/{run.pid}/status").read_text())
            found = {name: float(value) for name, value in map(str.split, run.communicate()[0].splitlines())}
        shares = [
            f"{100 * found['efficiency']:.1f} %",
            f"{found['overweight_share']:.1e}",
            f"{found['largest_weight']:.1f}",
        ]
        return [
            f"{sqrt_s:g}",
            int(found["unsound"]),
            *shares,
            f"{int(memory[0]) / 1e3:.1f}, {int(memory[-1]) / 1e3:.1f}",
        ]

    head = "√s, GeV | unsound | efficiency | overweight share | largest weight / σ | memory early and late, MB"
    return table(head, map(soak, (1.02, 91.2, 1e5)))


SECTIONS: list[Callable[[], str]] = [
    test_run,
    papers_table,
    closed_form_table,
    pulls,
    tail_pulls,
    spectrum,
    weights,
    wide_angles,
    beam_size,
    real_bunches_and_ions,
    single_photons,
    error_budget,
    other_results,
    long_runs,
]

if __name__ == "__main__":
    warnings.simplefilter("error", bbbrem.ResultWarning)
    warnings.filterwarnings("ignore", "higher_orders|annihilation|interference", bbbrem.ResultWarning)
    for section in (section for section in SECTIONS if section.__name__ in sys.argv[1:] or len(sys.argv) == 1):
        print(section.__name__, flush=True)
        start, end = f"<!-- {section.__name__} -->\n", "<!-- end -->\n"
        before, rest = PAGE.read_text().split(start)
        PAGE.write_text(f"{before}{start}\n{section()}\n{end}{rest.split(end, 1)[1]}")
