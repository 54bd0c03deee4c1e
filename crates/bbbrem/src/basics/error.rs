//! What can go wrong.

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a run cannot start or go on. Messages put the names of settings in backticks.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is missing, malformed, out of range, or at odds with another.
    #[error("`{name}`: {problem}")]
    #[non_exhaustive]
    Setting {
        /// The setting, spelt as [`Settings::set`](crate::Settings::set) takes it.
        name: &'static str,
        /// What is wrong, and what would be right.
        problem: String,
    },
    /// Other input is unusable: a machine file, a classic input deck, momenta, summaries.
    #[error("{0}")]
    Input(String),
    /// The search for events that pass the cuts found none.
    #[error("no event passes {cut}: {}", why_nothing_passes(*upper_limit_mb, *needs_softer_photons))]
    #[non_exhaustive]
    NothingPasses {
        /// The cut that removes the last events.
        cut: String,
        /// The upper limit on the cross section under all the cuts, in mb.
        upper_limit_mb: f64,
        /// Whether photons softer than κ would pass. The limit leaves them out.
        needs_softer_photons: bool,
    },
    /// The function given to [`Settings::on_progress`](crate::Settings::on_progress) asked to stop.
    #[error("interrupted")]
    Interrupted,
}

fn why_nothing_passes(upper_limit_mb: f64, needs_softer_photons: bool) -> String {
    match needs_softer_photons {
        true => "that takes only photons softer than κ, which are not generated. Lower `kappa`".into(),
        false => format!(
            "the cross section is below {upper_limit_mb:.1e} mb at 95 % confidence. \
             Check the units and the radiator, or loosen the cut"
        ),
    }
}

impl Error {
    pub(crate) fn setting(name: &'static str, problem: impl Into<String>) -> Self {
        Self::Setting { name, problem: problem.into() }
    }
}
