//! Events, as users get them.

use std::borrow::Cow;

use crate::basics::{Error, Result};
use crate::events::{ColumnChoice, Event, EventColumns, Expression};
use crate::summary::Summary;

/// Events as columns, named as in `docs/reference/event-columns.md`.
#[derive(Clone)]
pub struct Events {
    stored: EventColumns,
    summary: Option<Box<Summary>>,
}

impl Events {
    pub(super) fn new(stored: EventColumns, summary: Option<Summary>) -> Self {
        Self { stored, summary: summary.map(Box::new) }
    }

    /// Shows the engine's columns to a caller, without a copy.
    pub(super) fn lend<T>(stored: &mut EventColumns, look: impl FnOnce(&Self) -> T) -> T {
        let columns = stored.columns.each_mut().map(std::mem::take);
        let events = Self::new(EventColumns { columns, ..*stored }, None);
        let seen = look(&events);
        *stored = events.stored;
        seen
    }

    /// The number of events.
    pub fn len(&self) -> usize {
        self.stored.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The summary of these events, with their histograms, if they are from [`Generator::events`](crate::Generator::events).
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.as_deref()
    }

    /// Each column with its name, in the order of the files.
    pub fn columns(&self) -> impl Iterator<Item = (&'static str, &[f64])> {
        let EventColumns { columns, len, layout } = &self.stored;
        layout.places().map(|place| (layout.name(place), &columns[place][..*len]))
    }

    /// The same as [`Self::columns`], without a copy.
    pub fn into_columns(self) -> impl Iterator<Item = (&'static str, Vec<f64>)> {
        let EventColumns { mut columns, len, layout } = self.stored;
        layout.places().map(move |place| {
            columns[place].truncate(len);
            (layout.name(place), std::mem::take(&mut columns[place]))
        })
    }

    /// The column of that name, if these events have it.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns().find_map(|(own, values)| (own == name).then_some(values))
    }

    /// Computes any [`Observable`](crate::Observable), or an expression such as `photon_x(100m)/1mm`, for each event.
    pub fn observable(&self, name: &str) -> Result<Vec<f64>> {
        let layout = &self.stored.layout;
        let observable = Expression::parse(name, layout.table()).map_err(Error::Input)?;
        layout.offers(observable.formulas()).map_err(Error::Input)?;
        Ok(observable.values(&self.stored))
    }

    /// The values of each chosen column.
    #[doc(hidden)]
    pub fn chosen(&self, choice: &ColumnChoice) -> Vec<Cow<'_, [f64]>> {
        choice.values(&self.stored)
    }

    /// The events one by one.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Event> {
        (0..self.len()).map(|row| self.stored.row(row))
    }

    /// One event, if there are that many.
    pub fn get(&self, index: usize) -> Option<Event> {
        (index < self.len()).then(|| self.stored.row(index))
    }
}

impl std::fmt::Debug for Events {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names: Vec<_> = self.columns().map(|column| column.0).collect();
        formatter.debug_struct("Events").field("len", &self.len()).field("columns", &names).finish()
    }
}
