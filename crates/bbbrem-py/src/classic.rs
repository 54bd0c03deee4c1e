//! The classic engine.

use bbbrem::classic::{Generator, Input, Totals};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::convert::{Request, json};

/// The result as JSON, the program's output, and if asked for, 16 numbers for each event: the weight,
/// the photon, the electron, the positron, t, Δ1 and Δ2.
#[pyfunction]
pub(crate) fn classic<'py>(
    py: Python<'py>,
    input: &str,
    cutoff: Request,
    keep_events: bool,
) -> PyResult<(String, String, Bound<'py, PyArray1<f64>>)> {
    let (cutoff, signals) = cutoff.settings()?;
    let (result, report, rows) = signals.run(py, || {
        let input: Input = input.parse()?;
        let generator = Generator::new(input.sqrt_s, input.kappa)?.with_cutoff(&cutoff)?;
        let mut random = input.random();
        let mut totals = Totals::default();
        let mut rows = Vec::new();
        if keep_events && rows.try_reserve_exact((input.events as usize).saturating_mul(16)).is_err() {
            return Err(bbbrem::Error::Input(format!(
                "{} events do not fit in memory; leave out keep_events",
                input.events
            ))
            .into());
        }
        for count in 0..input.events {
            if count % 4096 == 0 && signals.check().is_break() {
                return Err(bbbrem::Error::Interrupted.into());
            }
            let event = generator.event(|| random.draw());
            totals.add(event.weight);
            if keep_events {
                rows.push(event.weight);
                rows.extend([event.photon, event.electron, event.positron].as_flattened());
                rows.extend([event.t, event.delta1, event.delta2]);
            }
        }
        let notes = random.notes();
        let ranchk = random.draw();
        let report = generator.banner() + random.announcement() + &totals.report(ranchk);
        Ok(((totals.cross_section(), totals, ranchk, notes), report, rows))
    })?;
    Ok((json(&result)?, report, rows.into_pyarray(py)))
}
