//! Unweighting, as the stages see it.

/// Which candidates become events, and with what weight.
#[derive(Clone, Copy)]
pub(crate) struct Selection {
    /// A candidate of weight w is kept with the probability w/`bound`. Zero keeps all.
    pub bound: f64,
    /// It then gets the weight max(`scale` · w, `floor`).
    pub scale: f64,
    pub floor: f64,
    /// Below zero, even a candidate that is no event is kept.
    pub(super) least: f64,
}

impl Selection {
    pub fn weighted(scale: f64) -> Self {
        Self { bound: 0.0, scale, floor: 0.0, least: 0.0 }
    }

    /// Every candidate, event or not.
    pub(super) fn everything() -> Self {
        Self { least: -1.0, ..Self::weighted(1.0) }
    }

    /// Events have the weight `unit`, and those above the bound keep their excess.
    pub fn unweighted(bound: f64, unit: f64) -> Self {
        Self { bound, scale: unit / bound, floor: unit, least: 0.0 }
    }
}
