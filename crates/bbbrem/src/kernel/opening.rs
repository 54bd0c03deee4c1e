//! Openings: changes of variables that open up a thin cut, after the channels have drawn their points.

use super::bench::Bench;
use super::{ApertureMapping, CAUTIONS, Displaced, Stretches, WindowMapping};
use crate::events::{Expression, Interval};

#[derive(Clone, Debug)]
pub(crate) enum OpeningKind {
    Window(WindowMapping),
    Aperture(ApertureMapping),
}

#[derive(Clone, Debug)]
pub(crate) struct Opening {
    kind: OpeningKind,
    /// One of [`CAUTIONS`].
    pub caution: f64,
}

impl Opening {
    pub fn new(kind: OpeningKind) -> Self {
        Self { kind, caution: CAUTIONS[1] }
    }

    /// One that takes more time to look for its regions, if there is one.
    pub fn more_thorough(&self) -> Option<Self> {
        Some(Self { kind: OpeningKind::Aperture(self.apertures()?.more_thorough()?), ..*self })
    }

    pub(super) fn apertures(&self) -> Option<&ApertureMapping> {
        if let OpeningKind::Aperture(apertures) = &self.kind { Some(apertures) } else { None }
    }

    /// What it aims at: windows, each with one range, or apertures, each with two.
    pub fn regions(&self) -> Vec<&[Interval]> {
        match &self.kind {
            OpeningKind::Window(mapping) => mapping.windows.chunks(1).collect(),
            OpeningKind::Aperture(mapping) => mapping.sides.chunks(2).collect(),
        }
    }

    pub fn opens(&self, observable: &Expression) -> bool {
        self.regions().into_iter().flatten().any(|range| range.observable == *observable)
    }

    /// Gives the bench the moved sites, and its block their incoming pairs, and their Jacobians.
    ///
    /// Expects the incoming pairs and any rigid vertices of the sites as they were drawn.
    pub(super) fn apply(&self, bench: &mut Bench) {
        debug_assert!(bench.block.len == bench.sites.len && bench.block.has_spectators());
        match &self.kind {
            OpeningKind::Window(mapping) => mapping.apply(bench, self.caution),
            OpeningKind::Aperture(mapping) => mapping.apply(bench, self.caution),
        }
    }

    /// The Jacobian with which it would arrive at each site, if it aimed at that site's displaced region.
    pub(super) fn stretches(&self, bench: &mut Bench, regions: &[Displaced]) -> Vec<Stretches> {
        match &self.kind {
            OpeningKind::Window(mapping) => mapping.stretches(bench, regions),
            OpeningKind::Aperture(mapping) => mapping.stretches(bench, regions),
        }
    }
}
