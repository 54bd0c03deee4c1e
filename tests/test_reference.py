"""The numpy reference: against things that share no formula with it, against its stored numbers, and against bbbrem."""

from functools import partial

import numpy as np
import pytest
from conftest import close_to
from scipy.integrate import quad
from scipy.special import erfcx, k0e, ndtri

import bbbrem
from reference import beam_field, bunches, closed_forms, dirac, gas, ions, sampler, values, wide_photons
from reference.bunches import Bunch, Crossing
from reference.integration import integrate, points
from reference.sampler import MASS, Spectator


def assert_agree(first, second):
    """Each is a value and its error, from eight replicas."""
    assert abs(first[0] - second[0]) <= 5 * np.hypot(first[1], second[1]) < 0.2 * second[0]


def test_the_reference_and_the_product_have_the_same_spectrum_in_angle():
    edges = np.geomspace(1e-6, 1e-4, 5)

    def binned(u):
        events = sampler.generate(91.2, 0.01, u)
        angle = np.arctan2(np.hypot(*events.photon[:2]), events.photon[2])
        return events.weight * ((edges[:-1, None] < angle) & (angle < edges[1:, None]))

    run = bbbrem.Generator(sqrt_s=91.2, histograms="photon_angle:4:1e-6:1e-4:log", seed=1).cross_section()
    ours = run.histograms["photon_angle"]
    for theirs, value, error in zip(integrate(binned, 5, 15), ours.values_mb, ours.errors_mb, strict=True):
        assert_agree(theirs, (value, error))


@pytest.mark.parametrize(
    "table",
    [values.cuts, values.energy_tail, values.single_photons, values.head_on_ions, values.gases, values.real_bunches],
)
def test_the_stored_numbers_are_the_references(table):
    stored, again = values.stored()[table.__name__], dict(table(5))
    assert list(again) == list(stored)
    for name, (value, error) in again.items():
        # Few points miss a corner of phase space that has 1e-4 of a total.
        assert_agree((value, max(error, 4e-5 * value)), stored[name])


@pytest.mark.parametrize("table", [values.spectra, values.below_kappa, values.separated_beams])
def test_the_stored_closed_forms_are_the_references(table):
    stored = {name: value for name, (value, _) in values.stored()[table.__name__].items()}
    assert {name: value for name, (value, _) in table(0)} == close_to(stored, 1e-8)


def point_like(tau):
    return 1.0, 1.0


@pytest.mark.parametrize(
    ("sqrt_s", "other", "sachs"),
    [
        (0.01, sampler.ELECTRON, point_like),
        (1.5, ions.proton(), ions.sachs),
        (1.5, Spectator(ions.PROTON_MASS, lambda tau: (1.0, 0.0)), None),
    ],
)
def test_the_matrix_element_is_that_of_dirac_traces(sqrt_s, other, sachs):
    u = points(5, 11)
    u[0] = 1 - (0.2 if other is sampler.ELECTRON else 3e-4) * u[0] ** 2
    events = sampler.generate(sqrt_s, 0.05, u, other)
    # Elsewhere the traces cancel too far for doubles.
    keep = (
        (events.weight > 0)
        & (np.minimum(events.delta1, events.delta2) > 4e-6 * sqrt_s**2)
        & (events.tau > 1e-3 * MASS**2)
    )
    final = (momentum[:, keep] for momentum in (events.lepton, events.spectator, events.photon))
    traces = dirac.matrix_element(*dirac.beams(sqrt_s, other.mass, keep.sum()), *final, other.mass, sachs)
    assert keep.sum() > 100 and events.t2m[keep] / events.tau[keep] ** 2 == close_to(traces, 1e-5)


@pytest.mark.parametrize(
    ("sqrt_s", "other", "sachs"),
    [(0.005, sampler.ELECTRON, point_like), (0.012, Spectator(0.003, lambda tau: (1.0, 0.0)), None)],
)
def test_wide_angles_are_those_of_flat_phase_space(sqrt_s, other, sachs):
    least = 0.2 * dirac.beams(sqrt_s, other.mass, 1)[0][3, 0]

    def passes(*particles):
        are_wide = [abs(p[2]) < np.cos(0.5) * np.linalg.norm(p[:3], axis=0) for p in particles]
        return (particles[2][3] > least) & np.all(are_wide, axis=0)

    def sampled(u):
        events = sampler.generate(sqrt_s, 0.2, u, other)
        return events.weight * passes(events.lepton, events.spectator, events.photon)

    flat = integrate(lambda u: [dirac.flat_cross_section(sqrt_s, other.mass, sachs, passes, u)], 5, 12)
    assert_agree(integrate(sampled, 5, 16), flat)


def test_totals_are_those_of_the_closed_forms():
    u = points(10, 19)
    for sqrt_s, kappa in [(1.02, 0.01), (10.58, 0.9), (3000, 1e-6)]:
        assert sampler.generate(sqrt_s, kappa, u[:5]).weight.mean() == close_to(
            closed_forms.cross_section(sqrt_s, kappa), 1e-4
        )
    events, sizes = sampler.generate(91.2, 0.01, u[:5]), (9e-6, 40e-9)
    screened = closed_forms.cross_section(91.2, 0.01, loss=closed_forms.gaussian(*sizes))
    assert np.mean(events.weight * sampler.beam_size_weight(events, *sizes, u[5:])) == close_to(screened, 3e-4)
    rigid = Crossing(*[Bunch(sizes[0] / 2**0.5, sizes[1] / 2**0.5, 0.01)] * 2)
    assert bunches.rates(91.2, 0.01, rigid, u).mean() / luminosity(rigid) == close_to(screened, 3e-4)

    # Bethe and Heitler's spectrum is that of e+ e-, with s/m^2 replaced by 4 E E' exp(-f)/(m mu).
    s = 4 * 18 * 21_670 * MASS / ions.GOLD_MASS * np.exp(-ions.coulomb_f(79))
    assert values.stored()["head_on_ions"]["18, 21670, 0.1"][0] == close_to(
        79**2 * closed_forms.cross_section(s**0.5, 0.1 / 18), 3e-4
    )


def test_the_interference_factor_is_that_of_massive_spinors():
    u = points(5, 16)
    u[0] = 1 - 0.1 * u[0] ** 4
    events = sampler.generate(1.02, 0.01, u)
    keep = np.flatnonzero((events.weight > 0) & (abs(events.photon[2]) < np.cos(0.3) * events.photon[3]))[:2000]
    final = [momentum[:, keep] for momentum in (events.lepton, events.spectator, events.photon)]
    exact = dirac.interference_factor(*dirac.beams(1.02, MASS, keep.size), *final)
    miss = abs(wide_photons.interference_factor(*final) - exact)
    assert np.average(miss, weights=events.weight[keep]) < 30 * MASS / 1.02 and np.ptp(exact) > 1


def luminosity(crossing):
    return crossing.encounter(0.0, 0.0, points(4, 18))[1].mean()


def followed(bunch, angle, log2_n=15):
    """Particles of one bunch, made with a crab sextupole's kick, fly straight through an equal bunch."""
    x, slope_x, y, slope_y, lag = ndtri(points(5, log2_n))[:, :, None]
    x, slope_x = x * bunch.sigma_x, slope_x * bunch.sigma_x / bunch.beta_x
    slope_y, lag = slope_y * bunch.sigma_y / bunch.beta_y, lag * bunch.length
    y = y * bunch.sigma_y + bunch.crab_waist * x * slope_y / np.tan(angle)
    tilt = bunch.crab_cavity * np.tan(angle / 2)
    span = 8 * min(bunch.length, np.inf if tilt else 1.5 * bunch.sigma_x / np.tan(angle))
    s, step = np.linspace(-span, span, 401, retstep=True)
    x, y = x - tilt * lag + slope_x * s, y + slope_y * s
    their_x, their_s = x * np.cos(angle) + s * np.sin(angle), x * np.sin(angle) - s * np.cos(angle)
    their_lag = their_s - (s - lag)
    width = bunch.sigma_x * np.hypot(1, their_s / bunch.beta_x)
    height = bunch.sigma_y * np.hypot(1, (their_s + bunch.crab_waist * their_x / np.tan(angle)) / bunch.beta_y)
    exponent = ((their_x + tilt * their_lag) / width) ** 2 + (y / height) ** 2 + (their_lag / bunch.length) ** 2
    density = np.exp(-exponent / 2) / ((2 * np.pi) ** 1.5 * width * height * bunch.length)
    return (1 + np.cos(angle)) * step * density.sum(axis=1).mean()


def test_luminosities_are_the_textbooks_and_those_of_followed_particles():
    flat, round_ = Bunch(1e-4, 1e-6, 0.01, beta_y=0.008), Bunch(1e-5, 1e-5, 0.01, 0.008, 0.008)
    factors = [luminosity(Crossing(own, own)) * 4 * np.pi * own.sigma_x * own.sigma_y for own in (flat, round_)]
    assert factors == close_to([0.8 / np.sqrt(np.pi) * k0e(0.32), 0.8 * np.sqrt(np.pi) * erfcx(0.8)], 1e-5)
    for own, angle in [
        (Bunch(6.364e-6, 28.28e-9, 12.1e-3, 0.15, 0.8e-3, crab_waist=1.0), 0.03),
        (Bunch(6.364e-6, 28.28e-9, 12.1e-3, 0.15, 0.3e-3), 0.03),
        (Bunch(1e-4, 1e-5, 0.03, 0.3, 0.04, crab_cavity=1.0), 0.025),
    ]:
        assert luminosity(Crossing(own, own, angle)) == close_to(followed(own, angle), 3e-3)


def complete_screening(y, z):
    elastic, inelastic = gas.radiation_logarithms(z)
    return (
        4
        * closed_forms.UNIT
        / y
        * (
            (4 / 3 * (1 - y) + y * y) * (z * z * (elastic - ions.coulomb_f(z)) + z * inelastic)
            + (1 - y) * (z * z + z) / 9
        )
    )


def thomas_fermi(y, z, energy):
    gamma, epsilon = (100 * MASS * y / (energy * (1 - y)) / z**power for power in (1 / 3, 2 / 3))
    phi = (
        20.863
        - 2 * np.log(1 + (0.55846 * gamma) ** 2)
        - 4 * (1 - 0.6 * np.exp(-0.9 * gamma) - 0.4 * np.exp(-1.5 * gamma))
    )
    psi = (
        28.340
        - 2 * np.log(1 + (3.621 * epsilon) ** 2)
        - 4 * (1 - 0.7 * np.exp(-8 * epsilon) - 0.3 * np.exp(-29.2 * epsilon))
    )
    main = z * z * (phi - 4 / 3 * np.log(z) - 4 * ions.coulomb_f(z)) + z * (psi - 8 / 3 * np.log(z))
    rest = z * z / (1 + 6.5 * gamma + 6 * gamma**2) + z / (1 + 40 * epsilon + 400 * epsilon**2)
    return closed_forms.UNIT / y * ((4 / 3 * (1 - y) + y * y) * main + 4 / 9 * (1 - y) * rest)


@pytest.mark.parametrize(
    ("atoms", "radiation_length"), [({"H": 2}, 63.04), ({"C": 1, "O": 2}, 36.20), ({"Ar": 1}, 19.55)]
)
def test_gas_has_the_tabulated_spectrum_and_radiation_length(atoms, radiation_length):
    sigma = partial(gas.cross_section, atoms, u=points(5, 18))

    def summed(of_charge):
        return sum(count * of_charge(gas.ELEMENTS[symbol][0]) for symbol, count in atoms.items())

    screened = summed(lambda z: quad(complete_screening, 0.01, 0.9, args=(z,))[0])
    assert sigma(1000, 0.01, cut=lambda photon: photon[3] < 900) == close_to(screened, 1e-3)
    # The table, in g/cm^2, leaves out the term in (Z^2 + Z)/9.
    radiated = sigma(1000, 1e-5, cut=lambda photon: photon[3] / 1000) - summed(
        lambda z: 4 * closed_forms.UNIT * (z * z + z) / 18
    )
    weight = sum(count * gas.ELEMENTS[symbol][1] for symbol, count in atoms.items())
    assert weight / 6.02214076e23 / (radiated * 1e-27) == close_to(radiation_length, 2e-3)
    if "H" not in atoms:
        # Tsai, Rev. Mod. Phys. 46 (1974) 815, equations 3.38 to 3.41.
        assert sigma(4, 0.01) == close_to(
            summed(lambda z: quad(thomas_fermi, 0.01, 1 - MASS / 4, args=(z, 4))[0]), 5e-3
        )


def test_a_bunchs_field_is_that_of_its_line_charges():
    for sizes in ((5.0, 0.2), (0.3, 0.3), (0.1, 0.4)):
        source = ndtri(points(2, 20)) * np.array(sizes)[:, None]
        for x, y in ((3.0, 1.5), (-20.0, 0.1), (0.5, -2.0)):
            summed = np.mean(1 / (x - source[0] - 1j * (y - source[1])))
            assert abs(beam_field.gaussian_field(x, y, *sizes) / summed - 1) < 5e-3
