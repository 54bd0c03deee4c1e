//! Events, held as columns.

use crate::analysis::{Formula, Observable, column, evaluate};
use crate::machine::NominalBeams;
use crate::simd::{MAX_LANES, Simd};
use crate::{Error, Result, Summary};

/// A four-momentum in the lab frame: (px, py, pz, E) in GeV.
pub type FourMomentum = [f64; 4];

/// One event.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// In mb. The mean over the events estimates the cross section.
    pub weight: f64,
    /// The PDG code of the beam that radiates: 11 or −11.
    pub radiator: i32,
    /// The photon.
    pub photon: FourMomentum,
    /// The outgoing electron.
    pub electron: FourMomentum,
    /// The outgoing positron.
    pub positron: FourMomentum,
    /// The incoming electron.
    pub electron_in: FourMomentum,
    /// The incoming positron.
    pub positron_in: FourMomentum,
    /// The square of the spectator's momentum transfer, in GeV². Too small to recompute from the momenta.
    pub t: f64,
    /// The product of the photon's momentum with the incoming radiator's, in GeV².
    pub delta1: f64,
    /// The product of the photon's momentum with the outgoing radiator's, in GeV².
    pub delta2: f64,
    /// (x, y, z, ct) in m, when beam sizes are known.
    pub vertex: Option<[f64; 4]>,
}

/// Which columns a run has, and the beams that observables refer to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub simd: Simd,
    pub nominal: NominalBeams,
    pub incoming: bool,
    pub vertex: bool,
}

impl Layout {
    pub fn has(&self, place: usize) -> bool {
        place < column::ELECTRON_IN || if place < column::VERTEX { self.incoming } else { self.vertex }
    }

    pub fn places(self) -> impl Iterator<Item = usize> {
        (0..column::COUNT).filter(move |&place| self.has(place))
    }

    /// Refuses an observable that needs a column which this run lacks.
    pub fn offers(&self, observable: &Observable) -> Result<(), String> {
        let name = observable.name();
        match observable.formula {
            Formula::Column(place) if !self.has(place) => Err(match place < column::VERTEX {
                true => format!("{name} exists only with a `machine`"),
                false => format!(
                    "{name} exists only when beam sizes are known; give `sigma_x` and `sigma_y`, or a `machine` with sizes, and with a bunch_length if it has a crossing angle"
                ),
            }),
            _ => Ok(()),
        }
    }
}

/// Events as columns, named as in `docs/events.md`.
#[derive(Clone)]
pub struct Events {
    /// Those of the layout are longer than `len` by at least [`MAX_LANES`]; the others are empty.
    pub(crate) columns: [Vec<f64>; column::COUNT],
    pub(crate) len: usize,
    pub(crate) layout: Layout,
    pub(crate) summary: Option<Box<Summary>>,
}

impl Events {
    pub(crate) fn new(layout: Layout) -> Self {
        let columns = std::array::from_fn(|place| vec![0.0; if layout.has(place) { MAX_LANES } else { 0 }]);
        Self { columns, len: 0, layout, summary: None }
    }

    /// `len` events of zeros, or an error if they cannot fit in memory.
    pub(crate) fn zeroed(layout: Layout, len: u64) -> Result<Self> {
        let bytes = (len + MAX_LANES as u64) * 8 * layout.places().count() as u64;
        // `vec!` aborts where this only fails, but it gets its zeros from the system untouched.
        if !usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok()) {
            let problem = format!("{len} events need {:.1e} bytes of memory; take them in batches", bytes as f64);
            return Err(Error::setting("events", problem));
        }
        let len = len as usize;
        let columns = std::array::from_fn(|place| vec![0.0; if layout.has(place) { len + MAX_LANES } else { 0 }]);
        Ok(Self { columns, len, layout, summary: None })
    }

    /// Makes room to write `more` events after the last.
    pub(crate) fn reserve(&mut self, more: usize) {
        let needed = self.len + more + MAX_LANES;
        if self.columns[column::WEIGHT].len() < needed {
            self.layout.places().for_each(|place| self.columns[place].resize(needed, 0.0));
        }
    }

    pub(crate) fn weights(&self) -> &[f64] {
        &self.columns[column::WEIGHT][..self.len]
    }

    /// The number of events.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The summary of these events, with their histograms, if they are from [`Generator::events`](crate::Generator::events).
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_deref()
    }

    /// Each column with its name, in the order of the files.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, &[f64])> {
        self.layout.places().map(|place| (Observable::all()[place].name(), &self.columns[place][..self.len]))
    }

    /// The same as [`Self::columns`], without a copy.
    pub fn into_columns(self) -> impl Iterator<Item = (&'static str, Vec<f64>)> {
        let stored = Observable::all().iter().zip(self.columns).filter(|(_, column)| !column.is_empty());
        stored.map(move |(observable, mut column)| {
            column.truncate(self.len);
            (observable.name(), column)
        })
    }

    /// The column of that name, if these events have it.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns().find_map(|(own, values)| (own == name).then_some(values))
    }

    /// Computes any [`Observable`] for each event.
    pub fn observable(&self, name: &str) -> Result<Vec<f64>> {
        let observable = Observable::named(name).map_err(Error::Input)?;
        self.layout.offers(observable).map_err(Error::Input)?;
        let mut values = vec![0.0; self.len + MAX_LANES];
        evaluate(self.layout.simd, observable.formula, self, 0..self.len, &mut values);
        values.truncate(self.len);
        Ok(values)
    }

    /// The events one by one.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Event> {
        (0..self.len).map(|row| self.row(row))
    }

    /// One event, if there are that many.
    pub fn get(&self, index: usize) -> Option<Event> {
        (index < self.len).then(|| self.row(index))
    }

    pub(crate) fn row(&self, row: usize) -> Event {
        let four = |first: usize| std::array::from_fn(|i| self.columns[first + i][row]);
        let [electron_in, positron_in] = match self.layout.incoming {
            true => [four(column::ELECTRON_IN), four(column::POSITRON_IN)],
            false => self.layout.nominal.four_momenta(),
        };
        Event {
            weight: self.columns[column::WEIGHT][row],
            radiator: self.columns[column::RADIATOR][row] as i32,
            photon: four(column::PHOTON),
            electron: four(column::ELECTRON),
            positron: four(column::POSITRON),
            electron_in,
            positron_in,
            t: self.columns[column::T][row],
            delta1: self.columns[column::DELTA1][row],
            delta2: self.columns[column::DELTA2][row],
            vertex: self.layout.vertex.then(|| four(column::VERTEX)),
        }
    }
}

impl std::fmt::Debug for Events {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names: Vec<_> = self.columns().map(|column| column.0).collect();
        formatter.debug_struct("Events").field("len", &self.len).field("columns", &names).finish()
    }
}
