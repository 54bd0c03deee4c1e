//! κ as a share, however it was given.

use crate::basics::quantity::Dimension::Energy;
use crate::basics::quantity::show_roughly;
use crate::basics::{Error, Result, limits};
use crate::settings::{Kappa, RunSettings};

pub(super) fn share(given: Option<Kappa>, run: &RunSettings) -> Result<f64> {
    let energy = match given.unwrap_or(run.measure.default_kappa().into()) {
        Kappa::Share(share) => return Ok(share),
        Kappa::Energy(energy) => energy,
    };
    let shown = |energy| show_roughly(energy, 9, Energy);
    let refuse = |problem: String| Error::setting("kappa", format!("{} {problem}", shown(energy)));
    let beams =
        run.nominal().ok_or_else(|| refuse("needs a beam energy; give a share, or `sqrt_s` or `machine`".into()))?;
    let sides = run.radiator.sides();
    let beam = beams.energy[run.radiator.sides()[0]];
    if sides.iter().any(|&side| beams.energy[side] != beam) {
        return Err(refuse("is another share of each of these beams; give a share, or one `radiator`".into()));
    }
    // So that 456 MeV of 45.6 GeV is the same number as 0.01.
    let share = format!("{:.14e}", energy / beam).parse().unwrap_or(energy / beam);
    limits::KAPPA.admit(share).map_err(|problem| refuse(format!("as a share of the beam's {}: {problem}", shown(beam))))
}
