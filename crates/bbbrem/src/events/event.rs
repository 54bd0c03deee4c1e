//! Events one by one, and held as columns.

use std::sync::Arc;

use super::{Layout, column};
use crate::basics::{Error, Result};
use crate::simd::MAX_LANES;

/// A four-momentum in the lab frame: (px, py, pz, E) in GeV.
pub type FourMomentum = [f64; 4];

/// One event. An ion is in the place of the lepton that its machine lacks; [`Self::ion`] finds it. So is the
/// nucleus or the electron of a gas, which [`Self::target`] finds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// In mb. The mean over the events estimates the cross section.
    pub weight: f64,
    /// The PDG code of the beam that radiates: 11 or −11.
    pub radiator: i32,
    /// The photon. An elastic event has zeros here, and in `delta1` and `delta2`.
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
    /// (x, y) in m from the radiating particle to the spectator, if it was asked for.
    pub impact: Option<[f64; 2]>,
    /// The number of its bunch crossing, if it is from [`Generator::crossings`](crate::Generator::crossings).
    pub crossing: Option<u64>,
    /// On gas, the PDG code of the nucleus or the electron that recoils.
    pub target_pdg: Option<i32>,
    has_ion: bool,
}

impl Event {
    /// The outgoing ion, if there is one.
    pub fn ion(&self) -> Option<FourMomentum> {
        self.has_ion.then_some(if self.radiator > 0 { self.positron } else { self.electron })
    }

    /// On gas, the nucleus or the electron that recoils.
    pub fn target(&self) -> Option<FourMomentum> {
        self.target_pdg.and(Some(if self.radiator > 0 { self.positron } else { self.electron }))
    }

    /// The incoming ion, if there is one.
    pub fn ion_in(&self) -> Option<FourMomentum> {
        self.has_ion.then_some(if self.radiator > 0 { self.positron_in } else { self.electron_in })
    }
}

/// A cut that a caller supplies.
pub(crate) type Filter = Arc<dyn Fn(&Event) -> bool + Send + Sync>;

/// Some events, with a column at each place of the layout.
#[derive(Clone)]
pub(crate) struct EventColumns {
    /// Those of the layout are longer than `len` by at least [`MAX_LANES`]; the others are empty.
    pub columns: [Vec<f64>; column::COUNT],
    pub len: usize,
    pub layout: Layout,
}

impl EventColumns {
    pub fn new(layout: Layout) -> Self {
        let columns = std::array::from_fn(|place| vec![0.0; if layout.has(place) { MAX_LANES } else { 0 }]);
        Self { columns, len: 0, layout }
    }

    /// Refuses `len` events of so many columns if they cannot fit in memory.
    pub fn check_room(layout: Layout, len: u64, columns: usize) -> Result<()> {
        let bytes = (len + MAX_LANES as u64).saturating_mul(8 * columns as u64);
        // `vec!` aborts where this only fails, but it gets its zeros from the system untouched.
        if !usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok()) {
            let problem = format!("{len} events need {:.1e} bytes of memory; take them in batches", bytes as f64);
            return Err(Error::setting(if layout.crossing { "crossings" } else { "events" }, problem));
        }
        Ok(())
    }

    /// `len` events of zeros, or an error if they cannot fit in memory.
    pub fn zeroed(layout: Layout, len: u64) -> Result<Self> {
        Self::check_room(layout, len, layout.places().count())?;
        let len = len as usize;
        let columns = std::array::from_fn(|place| vec![0.0; if layout.has(place) { len + MAX_LANES } else { 0 }]);
        Ok(Self { columns, len, layout })
    }

    /// Makes room to write `more` events after the last.
    pub fn reserve(&mut self, more: usize) {
        let needed = self.len + more + MAX_LANES;
        if self.columns[column::WEIGHT].len() < needed {
            self.layout.places().for_each(|place| self.columns[place].resize(needed, 0.0));
        }
    }

    /// Keeps these rows, which are in order, and may repeat.
    pub fn gather(&mut self, rows: &[usize]) {
        self.reserve(rows.len().saturating_sub(self.len));
        if rows.iter().enumerate().any(|(place, &row)| place != row) {
            for column in self.columns.iter_mut().filter(|column| !column.is_empty()) {
                let gathered: Vec<f64> = rows.iter().map(|&row| column[row]).collect();
                column[..rows.len()].copy_from_slice(&gathered);
            }
        }
        self.len = rows.len();
    }

    pub fn weights(&self) -> &[f64] {
        &self.columns[column::WEIGHT][..self.len]
    }

    pub fn row(&self, row: usize) -> Event {
        // A column that the run lacks is empty.
        let one = |place: usize| self.columns[place].get(row).copied().unwrap_or(0.0);
        let four = |first: usize| std::array::from_fn(|i| one(first + i));
        let [electron, positron] = column::OUTGOING.map(four);
        let [electron_in, positron_in] = match self.layout.incoming {
            true => column::INCOMING.map(four),
            false => self.layout.nominal.four_momenta(),
        };
        Event {
            weight: one(column::WEIGHT),
            radiator: one(column::RADIATOR) as i32,
            photon: four(column::PHOTON),
            electron,
            positron,
            electron_in,
            positron_in,
            t: one(column::T),
            delta1: one(column::DELTA1),
            delta2: one(column::DELTA2),
            vertex: self.layout.vertex.then(|| four(column::VERTEX)),
            impact: self.layout.impact.then(|| [0, 1].map(|i| one(column::IMPACT + i))),
            crossing: self.layout.crossing.then(|| one(column::CROSSING) as u64),
            target_pdg: self.layout.at_rest.map(|_| one(column::TARGET_PDG) as i32),
            has_ion: !self.layout.nominal.spectator().is_lepton() && self.layout.at_rest.is_none(),
        }
    }
}
