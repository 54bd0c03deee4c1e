"""Scattering particles in a ring, and tracking them to where they are lost."""

import functools
import itertools
import json
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._engine import derived_seed
from .._generator import Generator
from .._notes import Note, warn_of
from .._settings import Machine, Overrides, Quantity, one_or_more, request
from .._xtrack import line as lines
from .._xtrack import private, xcoll
from .._xtrack.optics import CHECK_THE_RING, optics_of
from .._xtrack.particles import (
    CM2_PER_MB,
    EV_PER_GEV,
    JOULES_PER_GEV,
    beams_of,
    check_reference,
    checked_luminosity,
    coordinates_of,
    on_line,
)
from .._xtrack.ring import lock_of, ring_of
from .._xtrack.wall import Wall
from . import _checks, _strata, _tracking
from ._findings import lost_near_kappa, notes_of, on_gas
from ._gas import RingGas
from ._landing import landings
from ._leptons import Maker
from ._nearness import FLOORS, Nearness, find_edges
from ._result import DELTA_BINS, Record, StudyResult, joined

# In m.
SAME_PLACE = 0.1
FEWEST_PARTICLES = 10
MOST_PARTICLES = 10_000_000
PROCESSES = {"both": ("radiative", "elastic"), "radiative": ("radiative",), "elastic": ("elastic",)}


def _count(name: str, given: float, least: int, most: int) -> int:
    if isinstance(given, bool) or not isinstance(given, numbers.Real) or not least <= given <= most or given % 1:
        raise ValueError(f"`{name}` must be a whole number from {least} to {most}, not {given!r}")
    return int(given)


def _pick(values: Any, rows: NDArray[np.intp]) -> Any:
    """One number stands for all rows."""
    return values[rows] if np.ndim(values) else values


def _process(given: str | None, is_on_gas: bool) -> str:
    process = ("both" if is_on_gas else "radiative") if given is None else str(given).strip().lower()
    if process not in PROCESSES:
        raise ValueError(f"`process` must be 'both', 'radiative' or 'elastic', not {given!r}")
    if process != "radiative" and not is_on_gas:
        raise ValueError("`process`: elastic scattering is there only on the gas; pass target='gas', or leave this out")
    return process


def _stored_particles(settings: dict[str, Any]) -> float:
    """In the radiating beam, from the library's own lifetime, which knows every way to state them."""
    is_on_gas = settings.get("target") == "gas"
    changes = {"interaction_points": 1} | ({} if is_on_gas else {"gas": None})
    asked = request(settings["machine"], changes, target=settings.get("target"), acceptance=0.1, cutoff="none", seed=0)
    result = json.loads(_core.lifetime(asked, "0.1"))
    beam = result[settings["radiator"]]
    if "lifetime_s" not in beam or "loss_rate_per_s" not in beam:
        lacking = ", ".join(result.get("missing", [])) or "a ring's circumference in place of repetition_rate"
        raise ValueError(f"a lifetime needs more of `machine`: give it {lacking}, as with `overrides`")
    return float(beam["lifetime_s"] * beam["loss_rate_per_s"])


def _refuse_twins(line: Any, points: dict[str, int]) -> None:
    """Lattices often mark one interaction point twice: where an arc ends, and where the next begins."""
    s = line.get_table()["s"]
    # A map may stand for a whole arc, and yet have no length.
    way = s + np.cumsum([0, *(lines.is_map(line.get(name)) for name in line.element_names)])
    twins = [
        f"{first} and {second} at s = {s[points[first]]:.7g} m"
        for first, second in itertools.combinations(points, 2)
        if abs(math.remainder(way[points[first]] - way[points[second]], way[-1] or math.inf)) < SAME_PLACE
    ]
    if twins:
        named = "; ".join(twins[:8])
        raise ValueError(f"`at` has points that are at one place, and would count twice: {named}. Keep one of each")


def _points(line: Any, at: Any) -> tuple[list[int], list[str]]:
    """The index of each interaction point, and its name as a source."""
    points = [point for point in one_or_more(at) if point is not None]
    places = [lines.place_of(line, point) for point in points]
    if not places or len(set(places)) < len(places):
        raise ValueError(f"`at` must name each interaction point once, as in ['ip.1', 'ip.4'], unlike {at!r}")
    names = [str(own) if isinstance(own, str) else line.element_names[own] for own in points]
    sources = [
        name if names.count(name) == 1 else f"{name}[{place}]" for name, place in zip(names, places, strict=True)
    ]
    _refuse_twins(line, dict(zip(sources, places, strict=True)))
    return places, sources


class Study:
    """The losses of one beam in an Xsuite line, by radiation in collisions, or by scattering on the gas.

    It works on a copy of the line as it is now, with that line's apertures, radiation and context. Xcoll's
    collimators stop particles whether or not their scattering is on in that line. Further studies of the same line
    share that copy and its optics, unless the line has changed.

    Args:
        line: An `xtrack.Line` of a ring, with a reference particle of the beam.
        at: Its interaction points, by index or by their names in `line.get_table()`. A note says if
            the machine's `interaction_points` is another number. A study on gas has none.
        machine: As for `Generator`. It gives the luminosity, the stored particles, and the beams at each point.
        target: The other "beam", or the machine's "gas" all round the ring. The s of a profile is then the line's,
            and gas.start and gas.end do not count.
        process: On gas, "both" by default, or "radiative" or "elastic" for one part. An elastic event has no photon
            above `kappa`, so the parts depend on that, and their sum does not.
        beam: "electron" or "positron"; by default that of the line's reference particle.
        kappa: The least photon energy. It must lie well below the ring's acceptance; a note says if it does not.
        seed: By default one is drawn. Studies with different seeds can be merged.
        overrides: This and the rest are as for `Generator`.
    """

    # Older pickles lack these.
    _gas: RingGas | None = None
    _machine_notes: Sequence[Note] = ()
    _synchrotron_period = 0.0

    def __init__(
        self,
        line: Any,
        at: str | int | Iterable[str | int] | None = None,
        *,
        machine: Machine | None = None,
        overrides: Overrides | None = None,
        target: str = "beam",
        process: str | None = None,
        beam: str | None = None,
        kappa: Quantity = 0.002,
        cutoff: str | None = None,
        cutoff_distance: Quantity | None = None,
        cutoff_t: Quantity | None = None,
        seed: int | None = None,
        threads: int | None = None,
    ) -> None:
        if beam not in (None, "electron", "positron"):
            raise ValueError(f"`beam` must be 'electron' or 'positron', not {beam!r}")
        if machine is None and overrides is None:
            raise ValueError("a study needs `machine`, for the luminosity and the beams; bbbrem.presets() names some")
        radiator = beam or ("positron" if lines.reference_of(line).q0 > 0 else "electron")
        generator = functools.partial(Generator, target=target, kappa=kappa, radiator=radiator, threads=threads)
        scale: dict[str, Any] = {"cutoff": cutoff, "cutoff_distance": cutoff_distance, "cutoff_t": cutoff_t}
        # On gas this one only checks the settings. The optics are the line's, so its emittances need no beta.
        is_on_gas = str(target).strip().lower() == "gas"
        self._generator = generator(machine=machine, overrides=overrides, ideal_beams=is_on_gas, seed=seed, **scale)
        given = self._generator.settings
        self.seed = self._generator.seed
        self._runs = 0
        kept = ("machine", "target", "kappa", "cutoff", "cutoff_distance", "cutoff_t")
        self._settings: dict[str, Any] = {key: given[key] for key in kept if key in given}
        process = _process(process, is_on_gas)
        if is_on_gas:
            self._settings["process"] = process
            if at is not None:
                raise ValueError("a study on gas scatters all round the ring, so it takes no `at`; leave that out")
            self._gas = RingGas(given["machine"], radiator, float(line.get_length()))
            self._generator = generator(machine=self._gas.machine, seed=self.seed)

        settings = self._generator.settings
        beams, luminosity = beams_of(settings)
        self._beam = beams[radiator]
        self._stored = _stored_particles(settings)
        self._luminosity = checked_luminosity(settings, luminosity)
        check_reference(line, self._beam, has_energy=True)
        self._places, self._sources = ([0], ["gas"]) if self._gas else _points(line, at)
        ring = ring_of(line)
        self._ring, optics = ring.line, ring.optics
        self._orbits = [optics.orbit_at(place) for place in self._places]
        self._synchrotron_period = optics.synchrotron_period()
        if self._gas:
            self._gas.take_optics(self._ring, optics)
        points = {} if self._gas else dict(zip(self._sources, self._places, strict=True))
        betas = _core.emittances_and_betas(request(given["machine"]))[radiator == "positron"][1]
        self._machine_notes = _checks.on_the_machine(self._ring, optics, given["machine"], betas, points)
        self._names = np.array(lines.unique_names(self._ring))
        self._settings |= {"beam": self._beam.name, "at": self._sources}
        self._settings["line"] = {"length": float(line.get_length()), "fingerprint": ring.fingerprint}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # Version 0.2 kept the generator's keywords, and left the collimators as it found them.
        if arguments := vars(self).pop("_arguments", None):
            self._generator = Generator(seed=self.seed, **arguments)
            self._names = np.array(lines.unique_names(self._ring))
            xcoll.switch_on(lines.elements_of(self._ring))
        # Version 0.3 had only radiation on the gas, and needed less of the optics for that.
        if self._gas and "process" not in self._settings:
            self._settings["process"] = "radiative"
            self._gas.take_optics(self._ring, optics_of(lines.trackable_copy(self._ring), CHECK_THE_RING))

    def run(self, particles: float = 20_000, turns: float = 500, *, progress: bool = True) -> StudyResult:
        """Tracks that many particles from each interaction point, or from all the gas. A further call has new ones.

        A run of over two seconds shows its `progress` on standard error. Ctrl-C stops it.
        """
        from tqdm import tqdm

        count = _count("particles", particles, FEWEST_PARTICLES, MOST_PARTICLES)
        turns = _count("turns", turns, 1, 10**9)
        total = count * turns * len(self._places)
        style = "tracking {percentage:3.0f} % |{bar}| {elapsed} < {remaining}"
        with tqdm(total=total, bar_format=style, delay=2, mininterval=1, leave=False, disable=not progress) as bar:

            def advance(done: int) -> None:
                # Probes and further pilot runs are not in the total.
                bar.update(min(done, total - bar.n))

            with lock_of(self._ring):
                points = [self._run_at(point, count, turns, advance) for point in range(len(self._places))]
        # Cross sections are means over the points, and rates are sums.
        record = joined(points, [1 / len(points)] * len(points), [1.0] * len(points))
        record["runs"] = [{"seed": self.seed, "run": self._runs, "particles": count}]
        self._runs += 1
        result = StudyResult(record)
        warn_of(result.notes)
        return result

    def _run_at(self, point: int, count: int, turns: int, advance: Callable[[int], object]) -> Record:
        seed = derived_seed(self.seed, "study", self._runs, self._places[point])
        generator = self._generator._with_seed(seed)
        dice = np.random.default_rng(seed)

        def are_lost(events: _strata.Columns) -> NDArray[np.bool_]:
            return self._track(*self._departure(events, point, dice), turns, advance)["is_lost"]

        def try_out(pool: _strata.Pool) -> tuple[NDArray[np.float64], _strata.Columns | None]:
            """How much tracking each stratum needs, and the events of the pilot run that were lost."""
            sizes = pool.pilot_sizes(count)
            if not sizes.any():
                return np.zeros(len(sizes)), None
            pilot = _strata.draw(pool, sizes, _strata.POOL_PER_PARTICLE * int(sizes.sum()), dice)
            is_lost = are_lost(pilot.columns)
            return pilot.doubts(is_lost), {name: column[is_lost] for name, column in pilot.columns.items()}

        nearness = None
        if self._gas:
            beam = self._beam.name, self._beam.momentum
            edges = find_edges(self._gas, *beam, dice, are_lost)
            for floor in FLOORS:
                nearness = Nearness(self._gas, *beam, edges, floor, PROCESSES[self._settings["process"]])
                pool = nearness.pool(generator, dice)
                doubts, lost = try_out(pool)
                if lost is None or not nearness.is_at_the_floor(lost, 1 / 4).any():
                    break
        else:
            kappa = self._settings["kappa"]
            pool = _strata.Pool([generator], lambda events: _strata.log_bin(events["x"], kappa, _strata.MOST_STRATA))
            doubts, _ = try_out(pool)
        wanted = _strata.allocate(count - int(pool.pilot_sizes(count).sum()), doubts)
        sample = _strata.draw(pool, wanted, _strata.POOL_PER_PARTICLE * count, dice)
        places, make = self._departure(sample.columns, point, dice)
        ends = self._track(places, make, turns, advance)
        gone = np.flatnonzero(ends["is_lost"])
        of_lost = {name: column[gone] for name, column in ends.items()}
        landed = landings(Wall(self._ring, is_ring=True), of_lost, places[gone], lambda rows: make(gone[rows]))
        record = self._record(sample, ends, landed, point, turns)
        return record if nearness is None else on_gas(record, nearness, sample, ends["is_lost"])

    def _departure(
        self, events: _strata.Columns, point: int, dice: np.random.Generator
    ) -> tuple[NDArray[np.intp], Maker]:
        """The element at which each starts, and what makes them. On gas each particle has its own orbit too."""
        import xtrack

        if self._gas:
            starts, places, orbit = self._gas.starts(events, self._beam.name, dice)
        else:
            starts = coordinates_of(events, self._beam, has_reach=False)
            places, orbit = np.full(len(starts["delta"]), self._places[point]), self._orbits[point]
        seeds = dice.integers(1, 2**32, len(places), np.uint32)

        def make(rows: NDArray[np.intp]) -> Any:
            own, own_orbit = ({name: _pick(x, rows) for name, x in table.items()} for table in (starts, orbit))
            particles = xtrack.Particles(**on_line(own, self._beam, self._ring, 0, own_orbit))
            private.seed_if_random(self._ring, particles, seeds[rows])
            return particles

        return places, make

    def _track(
        self, places: NDArray[np.intp], make: Maker, turns: int, advance: Callable[[int], object]
    ) -> _strata.Columns:
        size = _tracking.block_size(self._ring)
        # Particles that start near each other share a block.
        order = np.argsort(places, kind="stable")
        blocks = []
        for rows in np.split(order, range(size, len(order), size)):

            def advance_block(passed: int, count: int = len(rows)) -> None:
                advance(passed * count)

            own = places[rows] if self._gas else int(places[0])
            blocks.append(_tracking.track(self._ring, make(rows), own, turns, advance_block))
        return {name: np.concatenate([block[name] for block in blocks])[np.argsort(order)] for name in blocks[0]}

    def _record(
        self, sample: _strata.Sample, ends: _strata.Columns, landed: _strata.Columns, point: int, turns: int
    ) -> Record:
        is_lost = ends["is_lost"]
        kappa = self._settings["kappa"]
        shares = sample.columns["share_mb"]
        sigmas = [summary["cross_section"] for summary in sample.summaries]
        rates = shares[is_lost] * CM2_PER_MB * self._luminosity
        energy = ends["energy_ev"][is_lost] / EV_PER_GEV
        losses = {
            "s": landed["s"],
            "element": self._names[landed["index"]],
            "turn": ends["turn"][is_lost],
            "source": np.full(len(rates), self._sources[point]),
            "rate_per_s": rates,
            "power_w": rates * energy * JOULES_PER_GEV,
            **{name: landed[name] for name in ("x", "y", "px", "py")},
            "energy": energy,
        }
        notes = [*notes_of(sample, is_lost), *self._machine_notes]
        notes += _checks.on_apertures(self._ring) + _checks.on_turns(turns, self._synchrotron_period)
        # An elastic event has a place in these bins only if an atom's electron has taken that much.
        in_bins = shares * ((sample.columns["x"] > 0) | (-ends["delta"] > kappa))
        bins = _strata.log_bin(-ends["delta"], kappa, DELTA_BINS)
        return {
            "settings": self._settings | {"turns": turns},
            "runs": [],
            "luminosity": self._luminosity,
            "stored_particles": self._stored,
            "normalisation_error": max(sigma["error_mb"] / sigma["value_mb"] for sigma in sigmas),
            "variance_mb2": sample.variance(is_lost),
            "heaviest_mb": float(shares.max()),
            "lost_near_kappa": lost_near_kappa(sample, is_lost, sample.columns["x"] > 0, kappa),
            "recoil_mb": 0.0,
            "spectrum_mb": sample.spectrum_mb,
            "tracked_mb": np.bincount(bins, in_bins, DELTA_BINS),
            "lost_mb": np.bincount(bins, in_bins * is_lost, DELTA_BINS),
            "losses": losses,
            "set_up_notes": notes,
        }
