"""Scattering on the gas all round a ring, with the line's optics and orbit at each place."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._notes import Note, as_notes
from .._settings import request
from .._xtrack import line as lines
from .._xtrack.optics import CHECK_THE_RING, ORBIT, Optics, Orbit
from ._strata import Columns

# A profile may be longer or shorter than the line by this share, as lengths are rounded.
LENGTH_TOLERANCE = 1e-3
# In m. A smaller change of the dispersion within a map does not matter.
DISPERSION_TOLERANCE = 1e-3
PARTICLE_KEYS = ("energy", "bunches", "bunch_population", "bunch_charge", "current")


def _stretch(gas: dict[str, Any], length: float) -> tuple[float, float]:
    """One turn, or as much of one as a profile has. It may start before s = 0."""
    if "profile" not in gas:
        return 0.0, length
    first, *_, last = gas["profile"]["s [m]"]
    if last - first > (1 + LENGTH_TOLERANCE) * length:
        raise ValueError(
            f"gas.profile is {last - first:.7g} m long, but `line` only {length:.7g} m; check its unit, or cut it to "
            "one turn"
        )
    return first, first + length if gas.get("periodic") else min(last, first + length)


def _curvatures(ring: Any, orbit: Orbit) -> NDArray[np.complex128]:
    """By element: how its dipole and quadrupole fields bend the orbit, in 1/m, as −(x″ + i y″).

    That is not the curvature of the element's frame, which may be straight in a magnet that bends.
    """
    table = ring.get_table(attr=True)
    lengths = np.diff(orbit["s"])
    place = orbit["x"] + 1j * orbit["y"]
    own = {name: table[name][:-1] for name in ("k0l", "k0sl", "k1l", "k1sl", "shift_x", "shift_y", "rot_s_rad")}
    tilt = np.exp(1j * own["rot_s_rad"])
    offset = ((place[:-1] + place[1:]) / 2 - own["shift_x"] - 1j * own["shift_y"]) / tilt
    kick = np.conj(own["k0l"] + 1j * own["k0sl"] + (own["k1l"] + 1j * own["k1sl"]) * offset) * tilt
    return np.asarray(np.divide(kick, lengths, out=np.zeros_like(kick), where=lengths > 0))


class RingGas:
    """Where in a ring the leptons scatter, and with what coordinates they go on."""

    def __init__(self, machine: dict[str, Any], beam: str, length: float) -> None:
        """`machine` is as a summary has it."""
        if not {"pressure", "density", "profile"} & set(machine["gas"]):
            raise ValueError(
                "a study on gas needs gas.pressure, gas.density or gas.profile; add one to `machine` or `overrides`"
            )
        own = machine[beam]
        self._length = length
        self._stretch = _stretch(machine["gas"], length)
        # A pencil beam along z. The line gives it its spreads afterwards.
        self.machine = {
            "circumference": length,
            beam: {key: own[key] for key in PARTICLE_KEYS if key in own},
            "gas": machine["gas"] | dict(zip(("start", "end"), self._stretch, strict=True)),
        }
        self._emittances = _core.emittances_and_betas(request(machine))[beam == "positron"][0]
        self._spreads = own.get("bunch_length", 0.0), own.get("energy_spread", 0.0)

    def take_optics(self, ring: Any, optics: Optics) -> None:
        """Of a `trackable_copy`."""
        if optics.failure:
            raise ValueError(f"`line` has no optics that Xsuite can find ({optics.failure}). {CHECK_THE_RING}")
        twiss = optics.twiss
        self._orbit = {name: np.array(twiss[name]) for name in ORBIT}
        self._betatron = np.array(twiss["W_matrix"])[:, :4, :4] * np.sqrt(np.repeat(self._emittances, 2))
        self._dispersion = np.transpose([twiss[name] for name in ("dx", "dpx", "dy", "dpy")])
        self._beta = np.array([twiss["betx"], twiss["bety"]])
        self._alpha = np.array([twiss["alfx"], twiss["alfy"]])
        self.largest_betas = self._beta.max(1)
        self.usual_betas = np.median(self._beta, 1)
        self._is_map = np.array([lines.is_map(element) for element in lines.elements_of(ring).values()])
        self._curvature = _curvatures(ring, self._orbit)

    def _elements(self, s: NDArray[np.float64]) -> NDArray[np.intp]:
        return np.clip(np.searchsorted(self._orbit["s"], s, "right") - 1, 0, len(self._is_map) - 1)

    def source_s(self, events: Columns) -> NDArray[np.float64]:
        return np.asarray(events["vertex_z"] % self._length)

    def random_places(self, count: int, dice: np.random.Generator) -> NDArray[np.float64]:
        return dice.uniform(*self._stretch, count)

    def _nearer_ends(self, events: Columns) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
        """The element in which each has scattered, the one before which it starts, and its way from there in m."""
        s = self.source_s(events)
        ends = self._orbit["s"]
        element = self._elements(s)
        place = element + (s - ends[element] > ends[element + 1] - s)
        # The end of the line is its start.
        return element, place % len(self._is_map), np.where(self._is_map[element], 0.0, s - ends[place])

    def betas(self, events: Columns) -> NDArray[np.float64]:
        """By plane, where each has scattered."""
        _, place, way = self._nearer_ends(events)
        beta = self._beta[:, place]
        return np.asarray(((beta - self._alpha[:, place] * way) ** 2 + way**2) / beta)

    def starts(
        self, events: Columns, beam: str, dice: np.random.Generator
    ) -> tuple[dict[str, Any], NDArray[np.intp], Orbit]:
        """Each lepton's coordinates about the orbit, the element before which it starts, and the orbit there.

        Tracking can start only between elements. So a lepton starts at the nearer end of its element, on the
        trajectory that passes through its true state at the vertex.
        """
        element, place, way = self._nearer_ends(events)
        normal = dice.standard_normal((6, len(way)))
        zeta = self._spreads[0] * normal[4]
        before = self._spreads[1] * normal[5]
        beam_particle = np.einsum("nij,jn->in", self._betatron[place], normal[:4]) + self._dispersion[place].T * before
        x, px, y, py = beam_particle

        # Complex numbers hold both planes.
        across = events[f"{beam}_px"] + 1j * events[f"{beam}_py"]
        along = events[f"{beam}_pz"]
        momentum = np.hypot(abs(across), along)
        kept = momentum / events[f"{beam}_in_pz"]
        kick = across / momentum
        bend = self._curvature[element] * (kept - 1) / kept
        # A lepton that has lost most of its energy would curl up on the way, where it is lost in any case.
        way = np.where(abs(bend * way) < 0.3, way, 0.0)
        position = x + 1j * y - kick * way + bend * way**2 / 2
        transverse = kept * (px + 1j * py + (1 + before) * (kick - bend * way))
        coordinates = {"x": position.real, "y": position.imag, "px": transverse.real, "py": transverse.imag}
        coordinates |= {"zeta": zeta, "delta": (1 + before) * kept - 1}
        return coordinates, place, {name: values[place] for name, values in self._orbit.items()}

    def notes(self, events: Columns) -> list[Note]:
        found = {}
        first, last = self._stretch
        if last - first < (1 - LENGTH_TOLERANCE) * self._length:
            found["partial_profile"] = (
                f"gas.profile covers only {first:.7g} to {last:.7g} m of the line's {self._length:.7g} m, so the rest "
                "has no gas, and this is the lifetime on that stretch alone. If that is meant, add rows of zeros; if "
                "the profile is that of a cell which repeats, add gas.periodic=true"
            )
        is_coarse = self._is_map & (abs(np.diff(self._dispersion, axis=0)).max(1) > DISPERSION_TOLERANCE)
        if (share := is_coarse[self._elements(self.source_s(events))].mean()) > 0.01:
            found["gas_in_maps"] = (
                f"{100 * share:.2g} % of the events lie within maps along which the dispersion changes, and take the "
                "optics of the nearer end. Divide those maps, or use the lattice that they stand for"
            )
        return as_notes(found)
