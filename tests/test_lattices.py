"""Lattices as their owners build them, on the small ring."""

import re

import numpy as np
import pytest
import xcoll
import xobjects
import xtrack
from conftest import ROOT, close_to

import bbbrem
from examples import small_ring

pytestmark = pytest.mark.filterwarnings("ignore:losses_not_ended", "ignore:below_kappa")

JAW, LENGTH, PLACE = 0.008, 0.2, "qd.10.drift"


def study(line, at="ip.1", particles=1000, seed=1, turns=15, **settings):
    settings = {"machine": small_ring.MACHINE, "kappa": 0.003, "seed": seed} | settings
    return bbbrem.xsuite.Study(line, at, **settings).run(particles, turns, progress=False)


def changed(change):
    """The small ring, with a list of named elements in the place of each."""
    ring = small_ring.ring()
    named = [pair for name in ring.element_names for pair in change(name, ring.get(name))]
    line = xtrack.Line(elements=dict(named), element_names=[name for name, _ in named])
    line.particle_ref = ring.particle_ref.copy()
    return line


def ring_with(has_pipe=True, **inserted):
    """They take the first part of a drift."""

    def change(name, element):
        if name == PLACE:
            return [*inserted.items(), (name, xtrack.Drift(length=element.length - LENGTH))]
        return [(name, element)] if has_pipe or "Limit" not in type(element).__name__ else []

    return changed(change)


def absorber(**settings):
    return xcoll.BlackAbsorber(length=LENGTH, **settings)


def installed(collimator):
    line = small_ring.ring()
    line.xcoll.collimators.install(["tcp"], [collimator], at=[line.get_table()["s", PLACE]])
    return line


def rate_on(result, *names):
    return result.losses["rate_per_s"][np.isin(result.losses["element"], names)].sum()


def codes(result):
    return {note["code"] for note in result.notes}


@pytest.fixture(scope="module")
def with_plain_jaws():
    first, last = (xtrack.LimitRect(min_x=-JAW, max_x=JAW) for _ in range(2))
    return study(ring_with(first=first, gap=xtrack.Drift(length=LENGTH), last=last), seed=2)


@pytest.mark.parametrize("way", ["on", "off", "installed"])
def test_xcolls_collimators_stop_what_plain_apertures_stop(with_plain_jaws, way):
    line = installed(absorber(jaw=JAW)) if way == "installed" else ring_with(tcp=absorber(jaw=JAW))
    if way == "off":
        line.xcoll.scattering.disable()
    before = dict(vars(line.get("tcp"))), line.get("tcp")._tracking
    result, expected = study(line), with_plain_jaws
    error = np.hypot(result.lifetime_error_s, expected.lifetime_error_s)
    assert abs(result.lifetime_s - expected.lifetime_s) < 3.5 * error < 0.02 * expected.lifetime_s
    assert rate_on(result, "tcp") == close_to(rate_on(expected, "first", "last"), rel=0.1)
    assert rate_on(result, "tcp") > 0.2 * result.loss_rate_per_s and "collimator_model" not in codes(result)
    assert (vars(line.get("tcp")), line.get("tcp")._tracking) == before and line.tracker is None

    events = bbbrem.Generator(machine=small_ring.MACHINE, radiator="positron", seed=1).events(10)
    assert events.to_xtrack("positron", 1e30, line=line, at="ip.1").x.size == 10


def test_a_gap_needs_its_optics():
    line = installed(absorber(gap=10))
    with pytest.raises(ValueError, match="collimator 'tcp'.*assign_optics"):
        study(line)
    line.build_tracker()
    line.xcoll.collimators.assign_optics(nemitt_x=4e-4, nemitt_y=4e-6)
    assert study(line).lifetime_s == close_to(
        study(installed(absorber(jaw=line.get("tcp").jaw_L))).lifetime_s, rel=1e-3
    )


def test_a_collimator_for_protons_has_a_note():
    with pytest.warns(bbbrem.ResultWarning, match="collimator_model: tcp"):
        study(ring_with(tcp=xcoll.EverestCollimator(length=LENGTH, jaw=JAW, material=xcoll.materials.Tungsten)))


@pytest.mark.filterwarnings("ignore:no_apertures")
@pytest.mark.parametrize(
    ("element", "is_aperture"),
    [
        (lambda: xtrack.LongitudinalLimitRect(min_pzeta=-0.02, max_pzeta=0.02), False),
        (lambda: absorber(), False),
        (lambda: absorber(jaw=JAW, active=False), False),
        (lambda: xcoll.TransparentCollimator(length=LENGTH, jaw=JAW), False),
        (lambda: absorber(jaw=JAW, side="left"), True),
    ],
)
def test_only_what_stops_particles_across_the_beam_is_an_aperture(element, is_aperture):
    assert ("no_apertures" not in codes(study(ring_with(False, only=element()), particles=50))) == is_aperture


@pytest.mark.parametrize("voltage", [3e6, 1e3])
def test_a_cavity_at_the_unstable_phase_is_named(voltage):
    line = small_ring.ring()
    line["cavity"].phase, line["cavity"].voltage = 0, voltage
    with pytest.raises(ValueError, match="phase is the unstable one.*'cavity' has phase=0"):
        study(line)
    events = bbbrem.Generator(machine=small_ring.MACHINE, radiator="positron", seed=1).events(10)
    with pytest.warns(UserWarning, match="phase is the unstable one"):
        events.to_xtrack("positron", line=line)


def test_repeated_elements_have_the_names_of_the_table():
    line = changed(lambda name, own: [(re.sub(r".*\.pipe$", "pipe", re.sub(r"^ip\.\d$", "ip", name)), own)])
    result, expected, table = study(line, "ip::1"), study(small_ring.ring(), "ip.2"), line.get_table()
    assert result.lifetime_s == expected.lifetime_s and set(result.losses["source"]) == {"ip::1"}
    assert len(set(result.losses["element"])) == len(set(expected.losses["element"])) > 5
    on_pipes = np.char.startswith(result.losses["element"], "pipe")
    places = dict(zip(table.name, table.s, strict=True))
    way = [places[name] for name in result.losses["element"][on_pipes]] - result.losses["s"][on_pipes]
    assert np.all((way + 1e-9) % line.get_length() < 7) and 0.1 < np.median(way) < 1.5
    with pytest.raises(ValueError, match="'ip::0', 'ip::1'"):
        study(line, "ip")


def test_a_line_in_compose_mode_is_told_what_to_call():
    line = small_ring.ring()
    composed = line.env.new_line(components=list(line.element_names), compose=True)
    composed.particle_ref = line.particle_ref.copy()
    with pytest.raises(ValueError, match=r"call line.end_compose\(\)"):
        study(composed)
    composed.end_compose()
    assert study(composed, particles=100).lifetime_s == study(line, particles=100).lifetime_s


def test_a_lines_own_kernel_is_used(monkeypatch):
    optics = {"betx": 2.24, "bety": 0.91, "qx": 0.31, "qy": 0.27, "dx": 0.5, "longitudinal_mode": "frozen"}
    line = xtrack.Line(elements=[xtrack.LineSegmentMap(length=70, **optics), xtrack.LimitRect(min_x=-0.01, max_x=0.01)])
    line.particle_ref = xtrack.Particles("positron", energy0=2e9)
    expected = study(line, 0, 100)
    with xobjects.settings.override(allow_kernel_compilation=True):
        line.build_tracker(_context=xobjects.ContextCpu(omp_num_threads=2))
        monkeypatch.setattr(xtrack.Tracker, "_build_kernel", lambda *_, **__: pytest.fail("a kernel was built"))
        assert study(line, 0, 100).lifetime_s == close_to(expected.lifetime_s, rel=1e-9)


def test_the_recipe_for_merging_particles_keeps_their_place():
    page = (ROOT / "docs/guides/python.md").read_text()
    [recipe] = [code for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "Particles.merge" in code]
    names = {}
    exec(recipe, names)
    merged, alone = names["merged"], names["particles"]
    merged.sort(interleave_lost_particles=True)
    alone.sort(interleave_lost_particles=True)
    assert len(merged.x) > len(alone.x) and 0 < (alone.state > 0).sum() < len(alone.x)
    assert np.array_equal(merged.x[: len(alone.x)], alone.x)


def test_a_study_keeps_the_notes_on_its_machine():
    with pytest.warns(bbbrem.ResultWarning, match="suspect_machine.*has not followed"):
        study(small_ring.ring(), particles=50, overrides={"emittance_y": "2 nm"})


def message(result, code):
    return " ".join(note["message"] for note in result.notes if note["code"] == code)


def ring_of(**elements):
    line = xtrack.Line(elements=elements, element_names=list(elements))
    line.particle_ref = xtrack.Particles("positron", energy0=45.6e9)
    return line


def arc(bety=(7e-4, 7e-4), dx=(0, 0), qy=0.07, length=0):
    optics = {"betx": [0.11, 0.11], "bety": list(bety), "dx": list(dx), "qx": 0.11, "qy": qy}
    return xtrack.LineSegmentMap(length=length, longitudinal_mode="frozen", **optics)


def jaws():
    return {"there": arc(dx=(0, 0.5)), "jaws": xtrack.LimitRect(min_x=-0.0065, max_x=0.0065), "back": arc(dx=(0.5, 0))}


def on_fcc_ee(line, at, **settings):
    keys = {"interaction_points": len(at)}
    return study(line, at, **{"machine": "fcc-ee-z", "overrides": keys} | settings)


@pytest.mark.filterwarnings("ignore:suspect_machine", "ignore:elastic_scattering")
def test_a_tiny_beta_with_strong_multipoles_is_not_taken_for_unstable():
    # As at FCC-ee, xtrack's usual steps reach far into the nonlinear field where beta is large.
    large = {"up": arc((7e-4, 5e3), qy=0.5), "octupole": xtrack.Multipole(knl=[0, 0, 0, 3e3]), "down": arc((5e3, 7e-4))}
    line = ring_of(ip=xtrack.Marker(), **large, **jaws(), rest=arc(length=90_658.8))
    line.build_tracker()
    coarse = line.get_R_matrix(line.build_particles())["R_matrix"]
    assert abs(np.linalg.eigvals(coarse[:4, :4])).max() > 1.5
    assert on_fcc_ee(line, ["ip"], particles=100).loss_rate_per_s > 0
    gas = {"gas.composition": "CO", "gas.pressure": "1e-9 mbar"}
    assert study(line, None, 100, machine="fcc-ee-z", overrides=gas, target="gas").loss_rate_per_s > 0
    bbbrem.Generator(machine="fcc-ee-z", radiator="positron", seed=1).events(10).to_xtrack("positron", line=line)


@pytest.mark.filterwarnings("ignore:suspect_machine")
def test_a_point_that_is_marked_twice_is_refused_but_maps_part_their_ends():
    line = ring_of(first=xtrack.Marker(), **jaws(), middle=xtrack.Marker(), arc=arc(), last=xtrack.Marker())
    with pytest.raises(ValueError, match="would count twice: first and last at s = 0 m"):
        on_fcc_ee(line, ["first", "middle", "last"])
    assert set(on_fcc_ee(line, ["first", "middle"], particles=200).losses["source"]) == {"first", "middle"}
    with pytest.raises(ValueError, match="ip.2 and ip.2.out at s = 38.45 m"):
        study(small_ring.ring(), ["ip.1", "ip.2", "ip.2.out"])


def test_fewer_points_than_the_machine_has_give_the_lifetime_for_all():
    with pytest.warns(bbbrem.ResultWarning, match="interaction_points"):
        result = study(small_ring.ring(), particles=200, overrides={"interaction_points": 2})
    assert f"from all 2 is {result.lifetime_s / 2 / 86400:.3g} days" in message(result, "interaction_points")
    both = study(small_ring.ring(), ["ip.1", "ip.2"], particles=200, overrides={"interaction_points": 2})
    assert "interaction_points" not in codes(both)


def test_the_machine_of_another_ring_is_named_with_both_values():
    with pytest.warns(bbbrem.ResultWarning, match="suspect_machine"):
        result = study(small_ring.ring(), particles=50, overrides={"beta_y": "0.7 m", "circumference": "80 m"})
    assert "beta_y is 0.7 m, and the line's 0.91" in message(result, "suspect_machine")
    assert "circumference is 80 m, and the line's 72.6" in message(result, "suspect_machine")
    fitting = study(small_ring.ring(), particles=50, machine=small_ring.MACHINE | {"circumference": "72.6 m"})
    assert "may not be this ring" not in message(fitting, "suspect_machine")


def test_fewer_turns_than_two_synchrotron_periods_have_a_note():
    period = 1 / small_ring.ring().twiss().qs
    few, enough = (study(small_ring.ring(), particles=50, turns=int(times * period)) for times in (1.9, 3))
    assert f"the synchrotron period is {period:.3g} turns" in message(few, "losses_not_ended")
    assert "synchrotron" not in str(enough.notes)


def test_no_loss_has_more_energy_than_the_ring_can_give():
    # Far off its axis so thin a magnet radiates many times a particle's energy, and the square of that is booked.
    def change(name, element):
        is_sextupole = isinstance(element, xtrack.Sextupole)
        thin = [(name, xtrack.Multipole(knl=[0, 0, element.k2 * 0.1], length=1e-14))] if is_sextupole else []
        return [*thin, (f"{name}.drift", xtrack.Drift(length=0.1))] if is_sextupole else [(name, element)]

    line = changed(change)
    line.configure_radiation("mean")
    losses = study(line, particles=300).losses
    energies = losses["power_w"] / losses["rate_per_s"] / 1.602176634e-19
    assert energies.min() > 0 and 1.9e9 < energies.max() < 2.1e9


def test_the_defaults_of_a_lines_twiss_change_nothing():
    line = small_ring.ring()
    line.twiss_default.update(method="4d", delta0=0, reverse=True)
    assert study(line, particles=100).lifetime_s == study(small_ring.ring(), particles=100).lifetime_s
    assert line.twiss_default == {"method": "4d", "delta0": 0, "reverse": True}


def test_an_old_xtrack_is_named_with_the_version_of_the_extra(monkeypatch):
    line, [least] = small_ring.ring(), re.findall(r'"xsuite>=([\d.]+)"', (ROOT / "pyproject.toml").read_text())
    monkeypatch.delattr(xtrack.Line, "get_R_matrix")
    with pytest.raises(ImportError, match=f"too old.*xsuite {least} or later"):
        study(line)


def test_one_module_has_all_private_names_of_xtrack():
    folder = ROOT / "crates/bbbrem-py/python/bbbrem"
    sources = [*folder.glob("_xtrack/*.py"), *folder.glob("xsuite/*.py")]
    uses = re.compile(r"\b(line|ring|source|copy|tracker|particles|element|own|collimator)\._[a-z]")
    assert [source.name for source in sources if uses.search(source.read_text())] == ["private.py"]
