"""Studies with Xsuite that have both processes on the gas."""

import math

import numpy as np
import pytest
import xtrack
from conftest import close_to

import bbbrem
from bbbrem.xsuite import Study, load, merge
from examples import small_ring

# In m. The jaws lose momenta from 3.5 % down, and let every angle pass that the ellipse does.
BETAS, ACCEPTANCES, DISPERSION = (10.0, 12.0), (2e-5, 2e-6), 25.0
GAS = {"composition": "H2:0.8, CO:0.2", "pressure": "1e-9 mbar"}
BEAM = {"energy": 3, "current": 0.3}


def arc(length, dispersions=(0, 0), tunes=(0, 0)):
    optics = {"betx": BETAS[0], "bety": BETAS[1], "qx": tunes[0], "qy": tunes[1], "longitudinal_mode": "frozen"}
    return xtrack.LineSegmentMap(length=length, dx=list(dispersions), **optics)


def linear_ring(aperture=None):
    a, b = np.sqrt(np.multiply(BETAS, ACCEPTANCES))
    elements = {"arc": arc(300, tunes=(0.382, 0.2929)), "pipe": aperture or xtrack.LimitEllipse(a=a, b=b)}
    jaws = xtrack.LimitRect(min_x=-0.035 * DISPERSION)
    elements |= {"in": arc(0, (0, DISPERSION)), "jaws": jaws, "out": arc(0, (DISPERSION, 0))}
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles("electron", energy0=3e9)
    return line


def study(line=None, beam=BEAM, **settings):
    return Study(line or linear_ring(), machine={"electron": beam, "gas": GAS}, target="gas", **{"seed": 1} | settings)


@pytest.fixture(scope="module")
def formula():
    keys = {f"mean_beta_{plane}": beta for plane, beta in zip("xy", BETAS, strict=True)}
    keys |= {f"transverse_acceptance_{plane}": own for plane, own in zip("xy", ACCEPTANCES, strict=True)}
    machine = {"electron": BEAM | keys | {"acceptance": 0.035}, "gas": GAS}
    return bbbrem.lifetime(machine, target="gas", seed=1).electron


@pytest.mark.parametrize("kappa", [0.02, 1e-4, 1e-9])
def test_an_elliptical_aperture_gives_the_lifetime_of_the_formula_at_any_kappa(formula, kappa):
    result = study(kappa=kappa).run(20_000, 1000)
    assert result.lifetime_s == close_to(formula.lifetime_s, 0.01) and result.notes == []
    assert result.lifetime_error_s < 3e-3 * result.lifetime_s
    assert result.acceptance == close_to(0.035, 0.04)


def test_the_parts_add_up_and_the_radiative_one_says_what_rests_on_the_recoil(formula):
    elastic = study(kappa=1e-6, process="elastic").run(10_000, 1000)
    with pytest.warns(bbbrem.ResultWarning, match=r"elastic_scattering.* \d\d % of these losses rest on the recoil"):
        radiative = study(kappa=1e-6, process="radiative").run(10_000, 1000)
    assert 1 / elastic.lifetime_s + 1 / radiative.lifetime_s == close_to(1 / formula.lifetime_s, 0.01)
    assert radiative.lifetime_s < 0.85 * formula.gas_radiative.lifetime_s and len(radiative.notes) == 1
    assert set(elastic.losses["process"]) == {"elastic"} and elastic.acceptance is None
    with pytest.raises(ValueError, match="differ in process"):
        merge([elastic, radiative])


def test_errors_are_honest_and_saved_results_keep_their_processes(formula):
    own = study()
    results = [own.run(500, 500) for _ in range(24)]
    results[0].save("first.json")
    whole = merge(["first.json", *results[1:]])
    pulls = [
        (result.cross_section.value_mb - whole.cross_section.value_mb) / result.cross_section.error_mb
        for result in results
    ]
    assert 0.65 < np.std(pulls) < 1.35
    assert abs(whole.lifetime_s - formula.lifetime_s) < 3 * whole.lifetime_error_s + 3e-3 * formula.lifetime_s
    assert list(load("first.json").losses["process"]) == list(results[0].losses["process"])
    assert set(whole.losses["process"]) == {"radiative", "elastic"} and "% of the losses" in repr(whole)


@pytest.mark.filterwarnings("ignore:higher_orders")
@pytest.mark.parametrize("half_height", [1e-4, 0.1])
def test_a_study_finds_its_own_range_of_angles(half_height):
    """Between two plates, the loss is that above one vertical angle."""
    plates = xtrack.LimitRect(min_y=-half_height, max_y=half_height)
    result = study(linear_ring(plates), process="elastic").run(8000, 1000)
    at_the_jaws = f"electron_delta-{BETAS[0] / DISPERSION}*abs(electron_px)/3GeV<-3.5%"
    cut = f"abs(electron_py)/3GeV>{half_height / BETAS[1]} or {at_the_jaws}"
    machine = {"electron": BEAM, "gas": GAS}
    expected = bbbrem.Generator(machine=machine, target="gas", process="elastic", kappa=0.002, cuts=[cut], seed=1)
    assert result.cross_section.value_mb == close_to(expected.cross_section(1e-3).value_mb, 0.015)


def test_a_beam_that_is_lost_with_no_scattering_has_a_note():
    with pytest.warns(bbbrem.ResultWarning, match="small_angles"):
        study(beam=BEAM | {"emittance_y": ACCEPTANCES[1] / 4}, process="elastic").run(2000, 100)


def test_a_real_lattice_has_one_lifetime_at_any_kappa():
    settings = {"machine": small_ring.MACHINE, "overrides": {"gas": GAS}, "target": "gas"}
    high, low = (Study(small_ring.ring(), kappa=k, seed=1, **settings).run(2500, 100) for k in (4e-3, 1e-8))
    assert abs(high.lifetime_s - low.lifetime_s) < 3 * math.hypot(high.lifetime_error_s, low.lifetime_error_s)
    assert low.lifetime_error_s < 0.012 * low.lifetime_s and low.notes == []


def test_collisions_have_no_elastic_part():
    with pytest.raises(ValueError, match="only on the gas"):
        Study(small_ring.ring(), "ip.1", machine=small_ring.MACHINE, process="both")
