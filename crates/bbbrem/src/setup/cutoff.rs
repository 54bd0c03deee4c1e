//! Which cut-off the settings mean, and at what scale.

use crate::basics::{Error, Result};
use crate::beams::{Bunch, Crossing};
use crate::machine::Machine;
use crate::process::CutoffModel;
use crate::settings::{Cutoff, Settings};

pub(super) struct Resolved {
    pub cutoff: Cutoff,
    pub cutoff_model: CutoffModel,
    /// The scale of a hard or soft cut-off, unless it was given as t_c.
    pub distance: Option<f64>,
    pub crossing: Option<Crossing>,
}

/// `None` if no size is given, and an error if some are missing.
fn sizes(settings: &Settings) -> Option<Result<Crossing>> {
    match (&settings.machine, settings.sigma_x, settings.sigma_y) {
        (Some(machine), ..) => machine.mentions_sizes().then(|| machine.crossing()),
        (None, Some(x), Some(y)) => {
            Some(Ok(Crossing { bunches: [Bunch { sigma: [x, y], ..Bunch::default() }; 2], ..Crossing::default() }))
        }
        (None, None, None) => None,
        (None, ..) => Some(Err(Error::Input("the beam-size effect needs both `sigma_x` and `sigma_y`".into()))),
    }
}

/// t_c, and the distance that it comes from.
fn scale(settings: &Settings, cutoff: Cutoff) -> Result<(f64, Option<f64>)> {
    let height = settings.sigma_y.or_else(|| settings.machine.as_ref().and_then(Machine::least_sigma_y));
    match (settings.cutoff_t, settings.cutoff_distance) {
        (Some(_), Some(_)) => {
            Err(Error::Input("`cutoff_t` and `cutoff_distance` both give the scale; keep one".into()))
        }
        (Some(t_c), None) => Ok((t_c, None)),
        (None, distance) => {
            let problem =
                format!("{cutoff} needs a scale; give `cutoff_distance` (such as 3.3um) or `cutoff_t`, above zero");
            let distance = distance.or(height).ok_or_else(|| Error::setting("cutoff", problem))?;
            Ok((CutoffModel::scale_of(distance), Some(distance)))
        }
    }
}

pub(super) fn resolve(settings: &Settings) -> Result<Resolved> {
    for (name, size) in [("sigma_x", settings.sigma_x), ("sigma_y", settings.sigma_y)] {
        if size.is_some() && settings.machine.is_some() {
            return Err(Error::setting(
                name,
                "this goes with `sqrt_s`; a `machine` takes its sizes from its file, or from `set`",
            ));
        }
    }
    if let Some(machine) = settings.machine.as_ref().filter(|machine| machine.has_beam_beam()) {
        machine.beam_beam()?;
    }
    if let Some(machine) = settings.machine.as_ref().filter(|machine| machine.shaping_key().is_some()) {
        machine.crossing()?;
    }
    let sizes = sizes(settings);
    let cutoff = settings.cutoff.unwrap_or(if sizes.is_some() { Cutoff::BeamSize } else { Cutoff::None });
    for (name, scale) in [("cutoff_t", settings.cutoff_t), ("cutoff_distance", settings.cutoff_distance)] {
        if scale.is_some() && !matches!(cutoff, Cutoff::Hard | Cutoff::Soft) {
            return Err(Error::setting(name, format!("a scale needs `cutoff` hard or soft, but that is {cutoff}")));
        }
    }
    let (cutoff_model, distance) = match cutoff {
        Cutoff::None => (CutoffModel::None, None),
        Cutoff::Hard => scale(settings, cutoff).map(|(t_c, distance)| (CutoffModel::Hard { t_c }, distance))?,
        Cutoff::Soft => scale(settings, cutoff).map(|(t_c, distance)| (CutoffModel::Soft { t_c }, distance))?,
        Cutoff::BeamSize => {
            let needed = sizes.clone().or_else(|| settings.machine.as_ref().map(Machine::crossing));
            let problem = "beam-size needs beam sizes; give `sigma_x` and `sigma_y`, or a `machine`";
            (needed.ok_or_else(|| Error::setting("cutoff", problem))??.cutoff_model(), None)
        }
    };
    Ok(Resolved { cutoff, cutoff_model, distance, crossing: sizes.and_then(Result::ok) })
}
