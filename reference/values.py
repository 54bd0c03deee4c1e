"""Computes the numbers that the tests hold: scripts/environment python -m reference.values

Given the names of some tables, such as `cuts`, it computes only those. Each number is stored with its error.
Cross sections are in mb, for one radiating beam, and luminosities in 1/(cm^2 s).
"""

import json
import pathlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from . import beam_field, bunches, closed_forms, gas, ions, sampler, wide_photons
from .bunches import Bunch, Crossing, bunch
from .integration import integrate, towards_wide_angles
from .sampler import ELECTRON, MASS, Array, Events, Numbers, Spectator

FILE = pathlib.Path(__file__).parent.parent / "crates/bbbrem/tests/physics/reference.json"
LIGHT_SPEED = 299_792_458.0
KAPPA = 0.01
GOLD = ions.nucleus(79, 197, ions.GOLD_MASS)

# Each name with its value and error. `thrift` halves the points so many times.
Table = Iterator[tuple[str, Array]]


@dataclass(frozen=True)
class Collider:
    """The first beam radiates. `pairs_per_s` is the rate of crossings times both populations."""

    energies: tuple[float, float]
    crossing: Crossing
    pairs_per_s: float = 1.0
    spectator: Spectator = ELECTRON

    @property
    def sqrt_s(self) -> float:
        masses = np.array([MASS, self.spectator.mass])
        momenta = np.sqrt(np.square(self.energies) - masses**2)
        return np.sqrt(masses @ masses + 2 * (np.prod(self.energies) + np.prod(momenta) * np.cos(self.crossing.angle)))

    def with_crab_waist(self) -> "Collider":
        first, second = (replace(own, crab_waist=1.0) for own, _ in self.crossing.sides())
        return replace(self, crossing=Crossing(first, second, self.crossing.angle))


def _eic(energies: tuple[float, float], lepton: Bunch, hadron: Bunch, pairs: float, spectator: Spectator) -> Collider:
    crossing = Crossing(replace(lepton, crab_cavity=1.0), replace(hadron, crab_cavity=1.0), 0.025)
    return Collider(energies, crossing, pairs * LIGHT_SPEED / 3834, spectator)


def _fcc(energy: float, each: Bunch, count: int, population: float) -> Collider:
    return Collider((energy, energy), Crossing(each, each, 0.03), count * population**2 * LIGHT_SPEED / 90658.8)


FCC_EE_Z = _fcc(45.6, bunch(0.71e-9, 2.1e-12, 0.11, 0.7e-3, 15.2e-3), 11200, 2.18e11)
SUPERKEKB = Collider(
    (7, 4),
    Crossing(bunch(4.6e-9, 12.9e-12, 0.025, 0.3e-3, 5e-3), bunch(3.2e-9, 8.64e-12, 0.032, 0.27e-3, 6e-3), 0.083),
    2500 * 6.53e10 * 9.04e10 * LIGHT_SPEED / 3016.3,
)
LONG = Bunch(100e-6, 1e-6, 0.01, beta_y=0.008)
# All have the hourglass effect.
COLLIDERS = {
    "fcc-ee-z": FCC_EE_Z,
    "fcc-ee-z, crab waist": FCC_EE_Z.with_crab_waist(),
    "superkekb": SUPERKEKB,
    "superkekb, crab waist": SUPERKEKB.with_crab_waist(),
    "fcc-ee-tt": _fcc(182.5, bunch(1.65e-9, 1.32e-12, 0.9, 1.4e-3, 2.34e-3), 60, 1.58e11),
    "long and flat": Collider((5.29, 5.29), Crossing(LONG, LONG), 1e20 * LIGHT_SPEED / 1000),
    "eic-18x275": _eic(
        (18, 275),
        bunch(24e-9, 2e-9, 0.59, 0.057, 0.009),
        bunch(18e-9, 1.6e-9, 0.8, 0.071, 0.06),
        290 * 6.2e10 * 19.1e10,
        ions.proton(),
    ),
    "eic-10x100": _eic(
        (10, 100),
        bunch(20e-9, 1.3e-9, 0.96, 0.12, 0.007),
        bunch(30e-9, 2.7e-9, 0.63, 0.057, 0.07),
        1160 * 17.2e10 * 6.9e10,
        ions.proton(),
    ),
    "eic-5x41": _eic(
        (5, 41),
        bunch(20e-9, 3.5e-9, 1.96, 0.21, 0.007),
        bunch(44e-9, 10e-9, 0.9, 0.071, 0.075),
        1160 * 13.3e10 * 2.6e10,
        ions.proton(),
    ),
    "eic-au-18x110": _eic(
        (18, 110 * 197),
        bunch(20e-9, 0.6e-9, 1.96, 0.41, 0.009),
        bunch(43.2e-9, 5.8e-9, 0.91, 0.04, 0.07),
        290 * 7.29e10 * 0.08e10,
        GOLD,
    ),
}


def _exact(value: float) -> Array:
    return np.array([value, 0.0])


def _total(sqrt_s: float, kappa: float, other: Spectator, u: Array) -> Array:
    return sampler.generate(sqrt_s, kappa, u, other).weight


def spectra(thrift: int) -> Table:
    """From the closed forms."""
    losses = {"none": None, "hard": closed_forms.hard(3.56e-21), "soft": closed_forms.soft(3.56e-21)}
    for sqrt_s in (1.02, 60, 91.2, 190):
        for name, loss in losses.items():
            yield f"{sqrt_s}, {name}", _exact(closed_forms.cross_section(sqrt_s, KAPPA, loss=loss))
    for sqrt_s, kappa in [(3000, 1e-6), (100_000, 1e-12)]:
        yield f"{sqrt_s}, none", _exact(closed_forms.cross_section(sqrt_s, kappa))
    for sqrt_s, x, y in [(10.58, 77, 1.9), (91.2, 200, 4), (91.2, 6.364, 0.02828), (91.2, 1, 1)]:
        gaussian = closed_forms.gaussian(2**0.5 * 1e-6 * x, 2**0.5 * 1e-6 * y)
        for name, loss in [("beam-size", gaussian), ("hard", closed_forms.hard((sampler.HBAR_C / (1e-6 * y)) ** 2))]:
            yield f"{sqrt_s}, {name}, {x} by {y} um", _exact(closed_forms.cross_section(sqrt_s, KAPPA, loss=loss))
    for hi in (10.0001, 10.1):
        yield f"91.2, 10<electron_energy<{hi}", _exact(closed_forms.cross_section(91.2, 1 - hi / 45.6, 1 - 10 / 45.6))


def _angle(momentum: Array, direction: int = 1) -> Array:
    return np.arctan2(np.hypot(momentum[0], momentum[1]), direction * momentum[2])


def _within(values: Array, lo: float, hi: float) -> Array:
    return (lo < values) & (values < hi)


def cuts(thrift: int) -> Table:
    cases: dict[float, dict[str, Callable[[Events], Array]]] = {
        91.2: {
            "photon_angle<10urad and photon_energy>10GeV": lambda e: (_angle(e.photon) < 1e-5) & (e.photon[3] > 10),
            "photon_angle>1mrad": lambda e: _angle(e.photon) > 1e-3,
            "0.01<photon_angle<0.1": lambda e: _within(_angle(e.photon), 0.01, 0.1),
            "0.1<photon_angle<1": lambda e: _within(_angle(e.photon), 0.1, 1),
            "momentum_transfer>1GeV": lambda e: e.tau > 1,
        },
        1.02: {
            "electron_angle<5mrad and 0.25GeV<electron_energy<0.45GeV": lambda e: (
                (_angle(e.lepton) < 5e-3) & _within(e.lepton[3], 0.25, 0.45)
            )
        },
        10.58: {"positron_angle>0.3rad": lambda e: _angle(e.spectator, -1) > 0.3},
    }

    def passing(sqrt_s: float, u: Array) -> Array:
        v, weight = towards_wide_angles(u)
        events = sampler.generate(sqrt_s, KAPPA, v)
        return np.array([weight * events.weight * passes(events) for passes in cases[sqrt_s].values()])

    for sqrt_s, own in cases.items():
        results = integrate(partial(passing, sqrt_s), 6, (23 if sqrt_s == 91.2 else 21) - thrift)
        yield from zip((f"{sqrt_s}, {cut}" for cut in own), results, strict=True)


def energy_tail(thrift: int) -> Table:
    """FCC-ee's rigid bunches, where the positron does not radiate, and is over 0.58 % below its energy.

    It has started there, in the tail of the energy spread, or it has recoiled. The cross section is taken at the
    nominal s, which costs under 3e-4.
    """
    own, limit, spread = FCC_EE_Z.crossing.first, -0.0058, 0.00115
    sizes = 2**0.5 * np.hypot(own.sigma_x, own.length * np.tan(0.015)), 2**0.5 * own.sigma_y
    in_tail = closed_forms.cross_section(FCC_EE_Z.sqrt_s, KAPPA, loss=closed_forms.gaussian(*sizes)) * ndtr(
        limit / spread
    )

    def by_recoil(u: Array) -> Array:
        v, weight = towards_wide_angles(u)
        # Many of these recoils leave the radiating lepton next to no energy.
        v[3], weight = 1 - u[3] ** 6, 6 * u[3] ** 5 * weight
        events = sampler.generate(FCC_EE_Z.sqrt_s, KAPPA, v)
        # The lab moves along x. A recoil that counts is far too hard to feel the size of the beams.
        sideways = np.sin(0.015) * np.outer([1, -1], events.spectator[0])
        kept = (events.spectator[3] + sideways) / (FCC_EE_Z.sqrt_s / 2)
        gain = np.mean(ndtr(((1 + limit) / kept - 1) / spread), axis=0) - ndtr(limit / spread)
        return np.where(events.weight > 0, weight * events.weight * gain, 0)

    recoil, error = integrate(by_recoil, 6, 21 - thrift)
    yield "started there", _exact(in_tail)
    yield "all", np.array([in_tail + recoil, np.hypot(error, 3e-4 * (in_tail + recoil))])


def below_kappa(thrift: int) -> Table:
    """Of rigid bunches, from the closed form: with the usual kappa, and under a cut that reaches below it."""
    for name, own in (("fcc-ee-z", FCC_EE_Z), ("superkekb", SUPERKEKB)):
        first, second = own.crossing.first, own.crossing.second
        swept = np.hypot(first.length, second.length) * np.tan(own.crossing.angle / 2)
        sizes = np.hypot(np.hypot(first.sigma_x, second.sigma_x), swept), np.hypot(first.sigma_y, second.sigma_y)
        above = partial(closed_forms.cross_section, own.sqrt_s, loss=closed_forms.gaussian(*sizes))
        yield f"{name}, above kappa", _exact(above(KAPPA))
        if name == "fcc-ee-z":
            yield f"{name}, photon_energy>10MeV", _exact(above(0.01 / 45.6))
        else:
            # An electron that starts with the offset d must radiate this much. Its energy spread is 6.4e-4.
            offsets, weights = np.polynomial.hermite_e.hermegauss(5)
            each = [above(1 - 0.994 / (1 + 6.4e-4 * offset)) for offset in offsets]
            yield f"{name}, electron_delta<-0.6%", _exact(np.average(each, weights=weights))


def single_photons(thrift: int) -> Table:
    """By sqrt(s), the photon's least angle in degrees and least energy, and the leptons' widest angle."""
    for sqrt_s, theta, energy, angle in [
        (94, 30, 1.5, 0.015),
        (94, 30, 7, 0.05),
        (10.58, 30, 0.24, 0.015),
        (10.58, 12.5, 0.5, np.radians(5)),
    ]:
        weights = partial(wide_photons.weights, sqrt_s, np.radians(theta), energy, angle)
        without, whole = integrate(weights, 4, 22 - thrift)
        yield f"{sqrt_s}, {theta} deg, {energy} GeV", without
        yield f"{sqrt_s}, {theta} deg, {energy} GeV, interference", whole


def head_on_ions(thrift: int) -> Table:
    """By the lepton's energy, the ion's, and the photon's least one."""
    for lepton, ion, least, other in [
        (18, 275, 0.1, ions.proton()),
        (18, 275, 0.5, ions.proton()),
        (10, 100, 0.1, ions.proton()),
        (5, 41, 0.1, ions.proton()),
        (27.5, 920, 1, ions.proton()),
        (50, 7000, 0.5, ions.proton()),
        (18, 110 * 197, 0.1, GOLD),
    ]:
        sqrt_s = Collider((lepton, ion), Crossing(LONG, LONG), spectator=other).sqrt_s
        yield f"{lepton}, {ion}, {least}", integrate(partial(_total, sqrt_s, least / lepton, other), 5, 19 - thrift)


def gases(thrift: int) -> Table:
    """Of one molecule, by the beam's energy."""
    molecules = {
        "H2": {"H": 2},
        "N2": {"N": 2},
        "CO": {"C": 1, "O": 1},
        "CO2": {"C": 1, "O": 2},
        "H2O": {"H": 2, "O": 1},
    }
    molecules |= {symbol: {symbol: 1} for symbol in ("Ar", "He", "Xe")}

    def of_atom(symbol: str, energy: float, u: Array) -> Array:
        return np.sum([gas.generate(energy, KAPPA, u, other)[0] for other in gas.spectators(symbol)], axis=0)

    symbols = sorted(set().union(*molecules.values()))
    for energy in (0.1, 0.51, 4, 18, 45.6, 1000):
        atoms = {symbol: integrate(partial(of_atom, symbol, energy), 5, 18 - thrift) for symbol in symbols}
        for name, counts in molecules.items():
            yield f"{name}, {energy}", np.sum([count * atoms[symbol] for symbol, count in counts.items()], axis=0)


def _luminosities(crossing: Crossing, u: Array) -> Array:
    return crossing.encounter(0.0, 0.0, u)[1]


def real_bunches(thrift: int) -> Table:
    for name, own in COLLIDERS.items():
        pair = integrate(partial(_luminosities, own.crossing), 4, 17 - thrift)
        yield f"{name}, luminosity", 1e-4 * own.pairs_per_s * pair
        rates = partial(bunches.rates, own.sqrt_s, KAPPA, own.crossing, other=own.spectator)
        yield name, integrate(rates, 10, 19 - thrift) / pair[0]
        if own.spectator is not ELECTRON:
            yield f"{name}, no cut-off", integrate(partial(_total, own.sqrt_s, KAPPA, own.spectator), 5, 19 - thrift)


def separated_beams(thrift: int) -> Table:
    """At 91.2 GeV, head on, with beams of 6 um by 30 nm, from the integral over impact parameters."""

    def overlap(apart_x: float, apart_y: float, x: Numbers, y: Numbers) -> Array:
        return np.asarray(np.exp(-(((x + apart_x) / 6e-6) ** 2 + ((y + apart_y) / 30e-9) ** 2) / 4))

    for name, apart in {
        "y=60nm": (0, 60e-9),
        "y=170nm": (0, 170e-9),
        "y=-300nm": (0, -300e-9),
        "x=8um": (8e-6, 0),
    }.items():
        yield f"separation_{name}", _exact(closed_forms.over_impact_parameters(91.2, KAPPA, partial(overlap, *apart)))


TABLES = [spectra, cuts, energy_tail, below_kappa, single_photons, head_on_ions, gases, real_bunches, separated_beams]


def write_fields() -> None:
    """Rows of a bunch's two sizes, a place, and the field there, from the centre to a million sizes."""
    rows = []
    for width, height in [(1, 1e-3), (1, 0.2), (1, 0.99), (1, 0.999999), (1, 1), (0.3, 1), (1e-3, 1)]:
        for distance in (1e-4, 0.049, 0.051, 0.3, 1, 3, 6.3, 6.4, 30, 1e3, 1e6):
            for x, y in [(1, 0), (0.8, 0.6), (0, 1), (-0.6, -0.8)]:
                x, y = (float(f"{place:.6g}") for place in (distance * x * width, distance * y * height))
                field = beam_field.gaussian_field(x, y, width, height)
                rows.append([width, height, x, y, *(float(f"{part:.9g}") for part in (field.real, field.imag))])
    FILE.with_name("fields.json").write_text("[\n" + ",\n".join(f"  {row}" for row in rows) + "\n]\n")


def stored() -> dict[str, dict[str, list[float]]]:
    """By table and name: the value and its error."""
    return json.loads(FILE.read_text())


def main(names: list[str]) -> None:
    tables = {table.__name__: table for table in TABLES}
    if unknown := set(names) - set(tables):
        sys.exit(f"there is no table {', '.join(sorted(unknown))}; the tables are {', '.join(tables)}")
    write_fields()
    values = stored() if names else {}
    for name in names or tables:
        print(name, flush=True)
        values[name] = {row: [float(f"{value:.9g}"), float(f"{error:.2g}")] for row, (value, error) in tables[name](0)}
    # One line for each number.
    texts = (",\n".join(f"    {json.dumps(row)}: {pair}" for row, pair in values[name].items()) for name in values)
    FILE.write_text(
        "{\n" + ",\n".join(f'  "{name}": {{\n{text}\n  }}' for name, text in zip(values, texts, strict=True)) + "\n}\n"
    )


if __name__ == "__main__":
    main(sys.argv[1:])
