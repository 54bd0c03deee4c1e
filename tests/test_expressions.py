"""Expressions against numpy, which starts from the events' columns."""

import decimal
import json
import operator
import pathlib
import random
import warnings

import numpy as np
import pytest
from conftest import close_to, run

import bbbrem
from bbbrem._xtrack.particles import beams_of

PARTICLES = ["photon", "electron", "positron"]
MASS = 0.51099895069e-3
SUPERKEKB = {"machine": "superkekb", "radiator": "both"}


def momentum(events, particle):
    return np.array([events[f"{particle}_p{axis}"] for axis in "xyz"])


def in_beam_frame(events, particle, vector):
    """Each beam of SuperKEKB leans 41.5 mrad towards +x."""
    sign = np.sign(events["radiator"]) if particle == "photon" else {"electron": 1, "positron": -1}[particle]
    along = np.array([np.sin(0.0415) + 0 * vector[0], 0 * vector[0], sign * np.cos(0.0415) + 0 * vector[0]])
    across = np.cross([0, 1, 0], along, axisb=0, axisc=0)
    return (across * vector).sum(0), vector[1], (along * vector).sum(0)


def observables(events):
    """By their unit, as pairs of a text and its values."""
    vertex = np.array([events[f"vertex_{axis}"] for axis in "xyz"])
    found = {"GeV": [("momentum_transfer", np.sqrt(-events["t"]))], "m": [("vertex_z", vertex[2])], "": []}
    for name, other in zip(PARTICLES, PARTICLES[1:] + PARTICLES[:1], strict=True):
        p, q = momentum(events, name), momentum(events, other)
        (px, py, ps), (x, y, s) = in_beam_frame(events, name, p), in_beam_frame(events, name, vertex)
        way = np.where((20 - s) / ps >= 0, (20 - s) / ps, np.nan)
        angle = np.arctan2(np.linalg.norm(np.cross(p, q, axis=0), axis=0), (p * q).sum(0))
        found["GeV"] += [(f"{name}_energy", events[f"{name}_energy"]), (f"{name}_py", p[1])]
        found["m"] += [(f"{name}_x(20m)", x + way * px), (f"{name}_y( 2000 cm )", y + way * py)]
        found[""] += [(f"{name}_xp", px / ps), (f"{name}_yp", py / ps), (f"angle({name}, {other})", angle)]
        found[""] += [(f"{name}_eta*1rad", np.arcsinh(p[2] / np.hypot(p[0], p[1])))]
    return found


class Author:
    """Writes random texts, and computes their values beside them."""

    def __init__(self, events, seed):
        self.observables, self.dice = observables(events), random.Random(seed)

    def number(self, unit):
        name, size = self.dice.choice({"GeV": [("MeV", 1e-3), (" GeV", 1)], "m": [("mm", 1e-3)], "": [("", 1)]}[unit])
        digits = self.dice.randint(1, 99) / 10
        return f"{digits}{name}", digits * size

    def expression(self, unit, depth):
        if depth == 0:
            return self.dice.choice(self.observables[unit])
        (a, x), (b, y) = self.expression(unit, depth - 1), self.expression(unit, self.dice.randrange(depth))
        (n, number), (f, factor), other = self.number(unit), self.number(""), self.dice.choice(["GeV", "m"])
        (c, u), (d, v) = (self.expression(other, 0) for _ in "cd")
        return self.dice.choice(
            [
                (f"({a} + {b})", x + y),
                (f"({a} - {b} * {f} - {n})", x - y * factor - number),
                (f"({a} * {c} / {d})", x * u / v),
                (f"-{a}", -x),
                (f"abs({a})", abs(x)),
                (f"sqrt({a} * {b})", np.sqrt(x * y)),
                (f"hypot({a}, {b}, {n})", np.sqrt(x**2 + y**2 + number**2)),
                (f"min({a}, {b})", np.minimum(x, y)),
                (f"MAX({n},{a})", np.maximum(number, x)),
                (f"(log10({c}) * {a})", np.log10(u) * x),
            ]
        )

    def condition(self, depth):
        """With the events for which it holds, and those for which it fails. One with a NaN may be in neither."""
        if depth == 0:
            text, values = self.expression(self.dice.choice(["GeV", "m", ""]), self.dice.randrange(3))
            finite = values[np.isfinite(values)]
            if len(set(finite[:100])) < 80:
                return self.condition(0)
            limit, sign = float(np.quantile(finite, self.dice.uniform(0.02, 0.98))), self.dice.choice("<>")
            compare = operator.lt if sign == "<" else operator.gt
            return f"{text} {sign} {limit!r}", compare(values, limit), compare(limit, values)
        (a, holds_a, fails_a), (b, holds_b, fails_b) = self.condition(depth - 1), self.condition(0)
        return self.dice.choice(
            [
                (f"({a}) and {b}", holds_a & holds_b, fails_a | fails_b),
                (f"{a} or {b}", holds_a | holds_b, fails_a & fails_b),
                (f"not ({a}) and not {b}", fails_a & fails_b, holds_a | holds_b),
                (f"not ({a} or {b})", fails_a & fails_b, holds_a | holds_b),
            ]
        )


@pytest.fixture(autouse=True)
def allow_nan():
    with np.errstate(all="ignore"):
        yield


def test_random_expressions_agree_with_numpy():
    author = Author(bbbrem.Generator(**SUPERKEKB, seed=1).events(1000), seed=1)
    expected = dict(author.expression(unit, depth) for unit in ("GeV", "m", "") for depth in [0, 1, 2, 3] * 25)
    events = bbbrem.Generator(**SUPERKEKB, seed=1).events(1000, observables=expected)
    assert len(expected) > 200 and any(np.isnan(values).any() for values in expected.values())
    for text, values in expected.items():
        # A few events lose digits in a difference, in numpy as well.
        assert np.isclose(events[text], values, rtol=1e-6, atol=0, equal_nan=True).mean() > 0.995, text
        assert (np.isnan(events[text]) == np.isnan(values)).all(), text


def test_random_cuts_agree_with_counting():
    plain = bbbrem.Generator(**SUPERKEKB, seed=2).events(200_000)
    author, pulls = Author(plain, seed=2), []
    while len(pulls) < 16:
        text, holds, _ = author.condition(len(pulls) % 3)
        if not 1000 < holds.sum() < 0.99 * plain.size:
            continue
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "below_kappa")
            sigma = bbbrem.Generator(**SUPERKEKB, cuts=[text], seed=3).cross_section(3e-3)
        counted = plain[holds].cross_section_mb
        error = np.hypot(sigma.error_mb, counted * np.sqrt((1 - holds.mean()) / holds.sum()))
        pulls.append((sigma.value_mb - counted) / error)
        assert abs(pulls[-1]) < 4.5, text
    assert np.std(pulls) < 1.6


def test_small_angles_and_masses_keep_their_precision():
    names = ["angle(electron, photon)", "mass(photon, electron)", "mass(electron, positron)", "photon_eta"]
    events = bbbrem.Generator(sqrt_s="10 TeV", kappa=1e-6, seed=1).events(300, observables=names)
    assert np.median(events[names[0]]) < 1e-6 and np.median(events[names[1]]) < 1.01 * MASS
    with decimal.localcontext(prec=80):
        mass2 = decimal.Decimal(MASS) ** 2
        for row in range(events.size):
            k, p, q = ([decimal.Decimal(x) for x in momentum(events, name)[:, row]] for name in PARTICLES)
            kk, pp, qq, kp, pq = (np.dot(a, b) for a, b in [(k, k), (p, p), (q, q), (k, p), (p, q)])
            expected = [
                2 * np.arcsin(float(((1 - kp / (kk * pp).sqrt()) / 2).sqrt())),
                (mass2 + 2 * ((kk * (pp + mass2)).sqrt() - kp)).sqrt(),
                (2 * mass2 + 2 * (((qq + mass2) * (pp + mass2)).sqrt() - pq)).sqrt(),
                ((kk.sqrt() + k[2]) / (kk.sqrt() - k[2])).ln() / 2,
            ]
            assert [events[name][row] for name in names] == pytest.approx([*map(float, expected)], rel=1e-12, abs=0)


def test_what_is_no_number_fails_a_cut_and_falls_outside():
    whole = bbbrem.Generator(sqrt_s=91.2, seed=1).cross_section().value_mb
    for cut in ["sqrt(photon_px)>=0", "not sqrt(photon_px)<0", "photon_x(-1m)<1m or photon_px>0"]:
        sigma = bbbrem.Generator(sqrt_s=91.2, cuts=[cut], seed=1).cross_section(1e-3)
        assert sigma.value_mb == close_to(whole / 2, rel=5e-3), cut
    bins = ["sqrt(photon_px):1:0:10", "sqrt(photon_px):1:0:10,photon_fraction:1:0:1"]
    events = bbbrem.Generator(sqrt_s=91.2, histograms=bins, seed=1).events(10_000)
    lost = close_to(events[events["photon_px"] < 0].cross_section_mb)
    assert events.histograms["sqrt(photon_px)"].overflow_mb == lost
    assert events.maps["sqrt(photon_px),photon_fraction"].outside_mb == lost


def test_an_expression_stays_text():
    text = "min(photon_energy, 2 GeV) / 1%:4:0:300,angle(electron, photon):3:0:1mrad"
    job = run("xsec --sqrt-s 91.2 --plot a.svg --json --hist", text, "--cut", "0<photon_px or t>-1").stdout
    assert json.loads(job)["settings"]["histograms"] == [text]
    assert list(json.loads(job)["maps"]) == ["min(photon_energy,2GeV)/1%,angle(electron,photon)"]
    assert "angle(electron, photon) [mrad]" in pathlib.Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("flag", "text", "message"),
    [
        ("--cut", "photon_energy+vertex_x<1", "is a length, but 'photon_energy' is an energy"),
        ("--cut", "photon_enrgy>1", "photon_energy"),
        ("--cut", "photon_pt>1 && t<0", "and"),
        ("--cut", "photon_pt=1", "<"),
        ("--cut", "photon_x<1cm", "as in photon_x(100m)"),
        ("--cut", "(" * 40 + "t" + ")" * 40 + "<0", "at most 32 deep"),
        ("--cut", "t+" * 50_000 + "t<0", "2000"),
        ("--cut", " and ".join(f"(photon_px>{n} or photon_py>{n})" for n in range(40)), "256"),
        ("--hist", "photon_px:2000:0:1,photon_py:2000:0:1", "bins"),
        ("--hist", "photon_px:2:0:1,photon_py:2:0:1,photon_pz:2:0:1", "two"),
        ("--hist", "photon_px>0:2:0:1", "only a cut compares"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named(flag, text, message):
    error = run("xsec --machine dafne", flag, text, status=2).stderr
    assert message in error and len(error) < 1500


@pytest.mark.parametrize("radiator", ["electron", "positron", "both"])
def test_the_radiator_and_the_spectator_have_every_observable(radiator):
    forms = ["{}_energy", "{}_in_px", "{}_x(20m)", "{}_delta", "{}_theta_cm", "angle({}, photon)", "{}_yp^2"]
    names = [form.format(own) for form in forms for own in ("radiator", "spectator", "electron", "positron")]
    events = bbbrem.Generator(machine="superkekb", radiator=radiator, seed=1).events(500, columns=["radiator", *names])
    for form in forms:
        both = [events[form.format(beam)] for beam in ("electron", "positron")]
        assert np.array_equal(events[form.format("radiator")], np.where(events["radiator"] > 0, *both))
        assert np.array_equal(events[form.format("spectator")], np.where(events["radiator"] < 0, *both))


@pytest.mark.filterwarnings("ignore::bbbrem.ResultWarning")
@pytest.mark.parametrize("machine", ["superkekb", "eic-10x275"])
def test_q2_and_the_angles_in_the_rest_frame_follow_from_the_momenta(machine):
    generator = bbbrem.Generator(machine=machine, cuts="q2>1e-2", seed=1)
    events = generator.events(500, observables=["q2", "photon_theta_cm", "electron_theta_cm"])
    p = {
        name: np.array([events[f"{name}_{part}"] for part in ("px", "py", "pz", "energy")])
        for name in ("photon", "electron", "electron_in")
    }
    change = p["electron_in"] - p["electron"]
    assert events["q2"] == close_to((change[:3] ** 2).sum(0) - change[3] ** 2, 1e-8) and events["q2"].min() > 1e-2

    beams = sorted(beams_of(generator.settings)[0].values(), key=lambda beam: not beam.is_forward)
    forward, backward = (
        np.array([[beam.momentum * np.sin(beam.tilt)], [0], [sign * beam.momentum * np.cos(beam.tilt)], [beam.energy]])
        for beam, sign in zip(beams, (1, -1), strict=True)
    )
    velocity = (forward + backward)[:3] / (forward + backward)[3]
    gamma = 1 / np.sqrt(1 - (velocity**2).sum())

    def direction_at_rest(own):
        moved = own[:3] + velocity * (gamma**2 / (gamma + 1) * (velocity * own[:3]).sum(0) - gamma * own[3])
        return moved / np.linalg.norm(moved, axis=0)

    for name in "photon", "electron":
        chord = np.linalg.norm(direction_at_rest(p[name]) - direction_at_rest(forward), axis=0)
        assert 2 * np.sin(events[f"{name}_theta_cm"] / 2) == close_to(chord, 1e-8)


def test_powers_have_their_units_and_cuts_on_them_find_both_sides():
    names = ["photon_x(30m)", "photon_energy", "photon_x(30m)^3", "photon_energy**-1.5", "-photon_x(30m)²/4mm^2"]
    x, energy, cube, root, square = bbbrem.Generator(machine="superkekb", seed=1).events(100, columns=names).values()
    assert (
        cube == close_to(x**3, 1e-14)
        and root == close_to(energy**-1.5, 1e-14)
        and square == close_to(-(x**2) / 4e-6, 1e-14)
    )
    for pair in [
        ("photon_yp^2>(20mrad)^2", "abs(photon_yp)>20mrad"),
        ("photon_x(30m)^2+photon_y(30m)^2<1e-4mm^2", "hypot(photon_x(30m), photon_y(30m))<10um"),
    ]:
        with warnings.catch_warnings(action="ignore"):
            first, second = (
                bbbrem.Generator(machine="superkekb", cuts=cut, seed=1).cross_section(2e-3) for cut in pair
            )
        assert first.value_mb == close_to(second.value_mb, 0.01)
