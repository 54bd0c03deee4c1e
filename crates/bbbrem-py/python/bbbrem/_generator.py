"""The modern engine."""

from collections.abc import Iterable, Iterator

from . import _core
from ._engine import Engine
from ._events import Events
from ._results import CrossSection, read_summary
from ._settings import (
    Machine,
    Overrides,
    Path,
    Quantity,
    Summary,
    choice,
    event_count,
    machine_files,
    one_or_more,
    path,
    request,
    several,
)

Names = Iterable[str] | None


class Generator(Engine[_core.Generator]):
    """Cross sections and events. The keywords are the command's flags.

    A new generator gives the events that the command gives for the same seed, and later calls continue
    the stream. Calls release the GIL and stop on Ctrl-C.

    Args:
        sqrt_s: Ideal equal beams, head on. This or `machine` is required.
        machine: A preset such as "fcc-ee-z", a TOML file, or a dictionary in the form of one.
        overrides: Changes to the machine's keys, such as {"positron.sigma_y": "50 nm"}. The value None removes a key.
            With no `machine`, the keys describe a whole one.
        target: What the lepton radiates on: the other "beam", or the machine's "gas".
        process: "radiative", or on the gas "elastic", which gives the events with no photon above `kappa`.
        ideal_beams: Keeps the machine's energies and cut-off, but with no angle, spread, divergence or vertex.
        kappa: The least photon energy, as a share of the beam energy, or as an energy such as "100 MeV". By default
            it is 0.01, and 1e-5 for the photons' power.
        radiator: "electron", "positron" or "both"; by default the electron, or on an ion the lepton.
        interference: Adds the interference of the two beams, which matters for wide photons. It needs radiator="both".
        cutoff: "none", "hard", "soft" or "beam-size"; by default the last if beam sizes are known.
        cutoff_distance: The scale of "hard" and "soft"; by default the smaller beam's sigma_y.
        cutoff_t: The same scale as t_c in GeV^2.
        sigma_x: The rms width of each beam, to go with `sqrt_s`.
        sigma_y: The rms height of each beam, to go with `sqrt_s`.
        impact_parameter: Adds the columns impact_x and impact_y: from the radiating particle to the spectator, in m.
        cuts: Such as "photon_angle<1mrad" or "abs(photon_x(100m))<2cm or photon_energy>1GeV". All must hold.
        histograms: Such as "photon_energy:50:0.5:45.6:log". Two with a comma between them make a map, and "LABEL="
            before either labels its axis.
        measure: "cross-section", "rate", "photon-power" or "radiator-power": what the total, the histograms and their
            plots are in, and what a precision applies to. The cross section is there in any case.
        weighted: Whether events are weighted. Either way their mean weight is the cross section in mb.
        seed: The seed of the random numbers. By default one is drawn.
        threads: The number of threads, by default OMP_NUM_THREADS, or else one for each core. No result depends on it.
    """

    _native_type = _core.Generator

    def __init__(
        self,
        *,
        sqrt_s: Quantity | None = None,
        machine: Machine | None = None,
        overrides: Overrides | None = None,
        target: str = "beam",
        process: str = "radiative",
        ideal_beams: bool = False,
        kappa: Quantity | None = None,
        radiator: str | None = None,
        interference: bool = False,
        cutoff: str | None = None,
        cutoff_distance: Quantity | None = None,
        cutoff_t: Quantity | None = None,
        sigma_x: Quantity | None = None,
        sigma_y: Quantity | None = None,
        impact_parameter: bool = False,
        cuts: Iterable[str] | None = (),
        histograms: Iterable[str] | None = (),
        measure: str = "cross-section",
        weighted: bool = False,
        seed: int | None = None,
        threads: int | None = None,
    ) -> None:
        self._start(
            request(
                machine,
                overrides,
                target=target,
                process=process,
                ideal_beams=ideal_beams,
                sqrt_s=sqrt_s,
                kappa=kappa,
                radiator=radiator,
                interference=interference,
                cutoff=cutoff,
                cutoff_distance=cutoff_distance,
                cutoff_t=cutoff_t,
                sigma_x=sigma_x,
                sigma_y=sigma_y,
                impact_parameter=impact_parameter,
                cut=several("cuts", cuts),
                hist=several("histograms", histograms),
                measure=measure,
                weighted=weighted,
                seed=seed,
                threads=threads,
            ),
            machine_files(machine, overrides),
        )

    def cross_section(self, precision: Quantity = 1e-4) -> CrossSection:
        """Integrates, and fills the histograms, until the relative error is at most `precision`."""
        summary = read_summary(self._drawing().integrate(str(precision)))
        return CrossSection(**summary["cross_section"], summary=summary)

    def events(self, events: float = 10_000, *, observables: Names = (), columns: Names = None) -> Events:
        """The next events, with a further column for each of `observables`, such as "photon_x(100m)/1mm".

        `columns` takes the place of the usual ones: any columns, observables or expressions, in that order.
        """
        return self._make(("events", str(events)), observables, columns)

    def crossings(self, crossings: float, *, observables: Names = (), columns: Names = None) -> Events:
        """The events of the next bunch crossings, with the column "crossing". Each has a Poisson number of them."""
        return self._make(("crossings", str(crossings)), observables, columns)

    def _make(self, length: tuple[str, str], observables: Names, columns: Names) -> Events:
        more = several("observables", observables)
        if columns is None:
            arrays, summary = self._drawing().events(length, more)
            return Events(arrays, read_summary(summary))
        arrays, summary = self._drawing().chosen_events(length, several("columns", columns) + more)
        return Events(arrays, read_summary(summary) | {"columns": list(arrays)})

    def batches(
        self, events: float, batch_size: float = 1_000_000, *, observables: Names = (), columns: Names = None
    ) -> Iterator[Events]:
        """The same events as `events` gives, a batch at a time, for runs that are larger than memory.

        Each batch knows its share of the run, and their summaries can be merged.
        """
        total = event_count(events)
        size = event_count(batch_size)
        names = several("observables", observables)
        if size == 0:
            raise ValueError("`batch_size` must be at least 1")
        chosen = choice("columns", columns)
        sizes = (min(size, total - done) for done in range(0, total, size))
        batches = (self.events(count, observables=names, columns=chosen) for count in sizes)
        return (Events(batch, batch.summary | {"whole_size": total}) for batch in batches)

    def write(
        self,
        output: Path | Iterable[Path],
        events: float | None = None,
        *,
        crossings: float | None = None,
        format: str | None = None,
        columns: Names = None,
        digits: int | None = None,
        particles: Names = None,
    ) -> Summary:
        """Writes the next `events` (by default 10,000) or `crossings` to one file or several; returns their summary.

        The extension gives the format unless `format` does. A file appears only when it is whole.
        CSV, Parquet and ROOT hold only `columns`, if they are given, and text has `digits` significant digits.
        HepMC3 and HEPEvt hold only the outgoing `particles`: `photon`, `radiator`, `spectator`, or a beam's name.
        """
        if events is not None and crossings is not None:
            raise ValueError("`events` and `crossings` both give the length of the run; keep one")
        length = (
            ("events", str(10_000 if events is None else events))
            if crossings is None
            else ("crossings", str(crossings))
        )
        paths = [path("output", given) for given in one_or_more(output)]
        form = (
            format,
            choice("columns", columns),
            None if digits is None else str(digits),
            choice("particles", particles),
        )
        return read_summary(self._drawing().write(paths, length, form, self._inputs))
