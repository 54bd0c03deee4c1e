//! What results say of elastic scattering on the gas.

use super::wording::{percent, percent_to};
use crate::basics::quantity::Dimension::Energy;
use crate::basics::quantity::show_roughly;
use crate::basics::{Error, Result};
use crate::diagnostics::{BeyondBorn, HARD_SCALE2, NO_RADIATION, beyond_born, rough_total};
use crate::kernel::Kernel;
use crate::settings::Process;
use crate::setup::Plan;
use crate::summary::{Code, Note};

/// For a result that changes by this share if t_c changes by an e-fold.
pub(super) fn on_screening(dependence: f64) -> Option<Note> {
    let message = format!(
        "the cross section rests on momentum transfers of a few keV/c, where the screening of the atoms is only a \
         model. A tenth more in its scale would take away {}, and it may be off by a factor; count that as an error",
        percent(0.2 * dependence)
    );
    (dependence > 0.2).then(|| Note::new(Code::Screening, message))
}

/// `kernel` is the plan's, adapted.
pub(super) fn of_a_run(plan: &Plan, kernel: &Kernel) -> Result<Vec<Note>> {
    let BeyondBorn { further_photons, without_weight, hard, second_born, screened } =
        beyond_born(kernel, &plan.choices.executor)?;
    let mut causes = Vec::new();
    if without_weight > 1e-3 {
        causes.push(format!(
            "at the widest angles the probability of a photon above kappa passes 1 in first order, so events that would \
             add {} to the cross section before radiation have no weight. Raise `kappa`",
            percent_to(2, without_weight)
        ));
    } else if further_photons > 0.1 {
        causes.push(format!(
            "the probability of a photon above kappa is large here, and with further photons the cross section would \
             be about {} higher. Its sum with the radiative one does not change; for this part alone, raise `kappa`",
            percent_to(2, further_photons)
        ));
    }
    if hard > 0.1 {
        causes.push(format!(
            "{} of the cross section has a momentum transfer above {}. The vacuum polarisation, which adds over 1 % \
             there, and the break-up of nuclei are left out; count them as an error",
            percent_to(2, hard),
            show_roughly(HARD_SCALE2.sqrt(), 1, Energy)
        ));
    }
    if second_born > 0.02 {
        causes.push(format!(
            "the second Born term on these nuclei is left out, and would add about {} for electrons and take as much \
             from positrons; count that as an error",
            percent(second_born)
        ));
    }
    let higher_orders = (!causes.is_empty()).then(|| Note::new(Code::HigherOrders, causes.join(". And ")));
    Ok(higher_orders.into_iter().chain(on_screening(screened)).collect())
}

/// If cuts pass no elastic event only because all of those radiate, the error says so.
pub(super) fn explained(plan: &Plan, error: Error) -> Error {
    let has_no_event = matches!(error, Error::NothingPasses { .. } | Error::Input(_));
    let is_in_question = has_no_event && plan.choices.record.process == Process::Elastic;
    match is_in_question.then(|| rough_total(&plan.kernel.with_kappa(NO_RADIATION), &plan.choices.executor)) {
        Some(Ok(Some(_))) => Error::setting(
            "kappa",
            "under these cuts every lepton radiates a photon above it, to first order, so no event is elastic; raise it",
        ),
        _ => error,
    }
}

/// For a lifetime on gas that has only the radiative part.
pub(super) fn left_out() -> Note {
    let message = "the lifetime on gas counts bremsstrahlung only. Elastic scattering on the gas is left out, and is usually \
                   the larger loss. For both, give the beam transverse_acceptance_x, transverse_acceptance_y, mean_beta_x \
                   and mean_beta_y";
    Note::new(Code::ElasticScattering, message.into())
}
