//! The notes of a generator's results, from what the engine has found.

use std::f64::consts::PI;

use super::elastic_notes;
use super::wording::{in_its_unit, name_of_total, percent, percent_to};
use crate::basics::constants::{ALPHA, M2};
use crate::basics::quantity::Dimension::{Energy, Length, Ratio};
use crate::basics::quantity::{show_roughly, unit_of_time};
use crate::basics::{Result, limits};
use crate::beams::side_of;
use crate::diagnostics::{
    Change, Changes, HARD_SCALE2, MissingDiagrams, Softer, Taker, halved_steps, missing_diagrams, missing_field,
    rough_total, softer_photons,
};
use crate::events::{Binning, ColumnChoice, ColumnSet, Formula, column};
use crate::integrate::{Doubt, Doubts, Stratum};
use crate::kernel::Kernel;
use crate::machine::Machine;
use crate::process::Radiating;
use crate::settings::{Diagnostic, Radiator};
use crate::setup::Plan;
use crate::simd::{Real, Scalar, scalar};
use crate::summary::{Code, Note, name_cells, name_doubtful_bins};

/// Beyond this share of σ, the effect of κ is integrated, and not just estimated.
const WORTH_INTEGRATING: f64 = 0.05;
/// Beyond this many photons in an event, their cross section is no longer that of the events.
const NOT_SMALL: f64 = 0.2;
/// The work that a note may take beside any answer, however quick that was.
const LEAST_BUDGET: u64 = 24_000_000;
/// Beyond this displacement, a bunch does not keep its shape in the other's field.
const PINCH: f64 = 0.5;

/// The next lower of 1, 2 and 5 times a power of ten.
fn round_down(kappa: f64) -> f64 {
    let steps = (0..=12).flat_map(|power| [5, 2, 1].map(|digit| format!("{digit}e-{power}")));
    steps.filter_map(|step| step.parse().ok()).find(|&step| step <= kappa).unwrap_or(limits::KAPPA.least())
}

/// What the photons down to `kappa` would do to σ.
fn effect_on_total(plan: &Plan, kappa: f64, share: f64, budget: u64) -> Result<String> {
    let total = name_of_total(plan);
    let estimate = format!("they would add about {} to {total}", percent(share));
    if share < WORTH_INTEGRATING {
        return Ok(estimate);
    }
    let Some(whole) = rough_total(&plan.measuring.with_kappa(kappa), &plan.choices.executor.with_budget(budget))?
    else {
        return Ok(estimate);
    };
    let digits = if whole.relative_error() < 3e-3 { 3 } else { 2 };
    Ok(format!("with them {total} is about {}", in_its_unit(plan, whole.value_mb, digits)))
}

/// The notes that follow from the settings alone. The `strata` are the plan's, adapted, and the answer took this `work`.
pub(crate) fn of_settings(plan: &Plan, strata: &[Stratum], work: u64) -> Result<Vec<Note>> {
    // Four notes together take at most half of it. The steps are wide, so that the jobs of a run say the same, whatever their seeds.
    let budget = LEAST_BUDGET * 4_u64.pow((work / (8 * LEAST_BUDGET)).max(1).ilog(4));
    let mut notes = Vec::new();
    for diagnostic in plan.choices.record.diagnostics() {
        match diagnostic {
            Diagnostic::BelowKappa => notes.extend(below_kappa(plan, &strata[0].kernel, budget)?),
            Diagnostic::MissingDiagrams => notes.extend(on_missing_diagrams(plan, strata, budget)?),
            Diagnostic::BeyondBorn => notes.extend(elastic_notes::of_a_run(plan, &strata[0].kernel)?),
            Diagnostic::BeamBeam => notes.extend(on_beam_beam(plan, &strata[0].kernel, budget)?),
            Diagnostic::UnconvergedTracks => notes.extend(unconverged_tracks(plan, strata, budget)?),
            Diagnostic::NoStretch => notes.extend(no_stretch(plan)),
            // Only events have this one.
            Diagnostic::NoBunchLength => {}
        }
    }
    Ok(notes)
}

/// What a change does to `what`.
fn effect_on(plan: &Plan, what: &str, Change { without, with, .. }: Change) -> String {
    match with / without {
        f64::INFINITY => format!("take {what} from nothing to about {}", in_its_unit(plan, with, 2)),
        ratio @ 2.0.. => format!("raise {what} by a factor of about {}", show_roughly(ratio, 2, Ratio)),
        ratio @ 1.0.. => format!("raise {what} by about {}", percent_to(2, ratio - 1.0)),
        ratio @ 1e-100..0.1 => format!("lower {what} by a factor of about {}", show_roughly(1.0 / ratio, 2, Ratio)),
        ratio => format!("lower {what} by about {}", percent_to(2, 1.0 - ratio)),
    }
}

/// The same for all the changes that matter, if any does.
fn effects(plan: &Plan, Changes { total, bins, .. }: &Changes) -> Option<String> {
    let of_bin = |(change, binning): (Option<Change>, &Binning)| {
        Some(effect_on(plan, &format!("a bin of {}", binning.name()), change?))
    };
    let of_bins = bins.iter().copied().zip(&plan.binnings).filter_map(of_bin);
    let effects: Vec<String> =
        total.map(|change| effect_on(plan, &name_of_total(plan), change)).into_iter().chain(of_bins).collect();
    (!effects.is_empty()).then(|| effects.join(", and "))
}

/// For a field of the opposing bunch that is left out and matters, or that is too strong for our model of it.
fn on_beam_beam(plan: &Plan, adapted: &Kernel, budget: u64) -> Result<Option<Note>> {
    let Some(machine) = plan.choices.record.machine.as_ref() else {
        return Ok(None);
    };
    if let Some(displacement) = machine.beam_beam_displacement {
        let message = format!(
            "the field of the opposing bunch moves a particle by {} of that bunch's size before it collides, so the \
             bunches pinch each other. That is left out, and the deflections are only a rough guide; use a \
             strong-strong program such as GUINEA-PIG for them",
            show_roughly(displacement, 2, Ratio)
        );
        return Ok((displacement > PINCH).then(|| Note::new(Code::Pinch, message)));
    }
    let may_matter = plan.kernel.layout().vertex && plan.kernel.cuts().tell_direction(&plan.binnings);
    let Some(field) = may_matter.then(|| machine.beam_beam().ok()).flatten() else { return Ok(None) };
    let changes = missing_field([&plan.measuring, adapted], &field, &plan.binnings, budget, &plan.choices.executor)?;
    let effects = match effects(plan, &changes) {
        Some(effects) => format!("would {effects}"),
        None if changes.is_open => format!(
            "may change {} by more than a few per cent; to size that would take longer than this run",
            name_of_total(plan)
        ),
        None => return Ok(None),
    };
    let message = format!(
        "the field of the opposing bunch is left out, and {effects}. Give the machine beam_beam=true, as with `set`"
    );
    Ok(Some(Note::new(Code::BeamBeam, message)))
}

/// For cuts and bins that rest on tracks which finer steps would change, or which never leave the opposing bunch.
fn unconverged_tracks(plan: &Plan, strata: &[Stratum], budget: u64) -> Result<Option<Note>> {
    let changes = halved_steps(strata, &plan.binnings, budget, &plan.choices.executor)?;
    let message = match effects(plan, &changes) {
        Some(effects) => format!(
            "some tracks through the field of the opposing bunch have not converged. To halve their steps, and drop \
             those that do not end, would {effects}; count that as an error, or cut away the softest leptons and those \
             that are turned round"
        ),
        None if changes.is_open => format!(
            "{} rests on soft leptons, whose tracks through the field of the opposing bunch are slow to check. This run \
             is too short to rule out that finer steps would change it by a tenth; a cross section to a finer `precision` \
             checks them further",
            name_of_total(plan)
        ),
        None => return Ok(None),
    };
    Ok(Some(Note::new(Code::UnconvergedTracks, message)))
}

/// For a `share` of σ at a hard scale, whose photons have at least the share `softest` of the beam energy.
fn higher_orders(plan: &Plan, share: f64, log_scale2: f64, softest: f64) -> Note {
    let log = log_scale2 - scalar::ln(M2);
    // Where the cuts leave only the hardest photons, the correction without the soft logarithm remains.
    let radiating = Radiating::above(softest.max(plan.kernel.region().kappa));
    let size = radiating.probability(Real::splat(Scalar, scalar::exp(log_scale2))).value().max(2.0 * ALPHA / PI * log);
    let counts_photons = match size * plan.kernel.radiators().len() as f64 > NOT_SMALL {
        true => ". That is not small, so σ counts photons and not events, which may each have several",
        false => "",
    };
    let message = format!(
        "{} of {} has a hard scale Q above {}, about {} as a rule. Higher orders are left out. Their size \
         there is the probability of a further photon, about {} for each radiating beam; count that as an error, or use \
         a generator that has them{counts_photons}",
        percent_to(2, share),
        name_of_total(plan),
        show_roughly(HARD_SCALE2.sqrt(), 1, Energy),
        show_roughly(scalar::exp(0.5 * log_scale2), 1, Energy),
        percent_to(2, size),
    );
    Note::new(Code::HigherOrders, message)
}

/// Only a cut, or a cut-off far above the usual ones, can give wide angles a share of σ.
fn on_missing_diagrams(plan: &Plan, strata: &[Stratum], budget: u64) -> Result<Vec<Note>> {
    if !plan.kernel.has_cuts() && !plan.choices.cutoff_model.reaches_wide_angles() {
        return Ok(Vec::new());
    }
    let MissingDiagrams { hard, log_scale2, softest, annihilation, interference, atomic_electrons } =
        missing_diagrams(strata, plan.choices.record.interference, budget, &plan.choices.executor)?;
    let total = name_of_total(plan);
    let higher_orders = hard.matters().then(|| higher_orders(plan, hard.mean, log_scale2, softest));
    let annihilation = annihilation.matters().then(|| {
        let message = format!(
            "the s-channel and the Z are left out. They change {total} by the order of the mean of −t/s, \
             which is {} here, and by far more near a resonance; use a generator for wide-angle Bhabha scattering",
            percent(annihilation.mean)
        );
        Note::new(Code::Annihilation, message)
    });
    let interference = interference.matters().then(|| {
        let message = format!(
            "the interference of the two beams is left out, and would {} {total} by about {}{}. Set \
             `interference`{}",
            if interference.mean > 0.0 { "raise" } else { "lower" },
            percent_to(2, interference.mean.abs()),
            if interference.is_sized() { "" } else { ", though this run is too short to size that" },
            if plan.choices.record.radiator == Radiator::Both { "" } else { ", and `radiator` to both" },
        );
        Note::new(Code::Interference, message)
    });
    let atomic_electrons = atomic_electrons.matters().then(|| {
        let message = format!(
            "in {} of {total} an electron of the gas gets more energy than the photon has. Radiation by that \
             electron, and its exchange or annihilation with the beam's, are left out, and may add as much again; count \
             that as an error",
            percent_to(2, atomic_electrons.mean)
        );
        Note::new(Code::AtomicElectrons, message)
    });
    Ok([higher_orders, annihilation, interference, atomic_electrons].into_iter().flatten().collect())
}

/// One note for all the cuts and bins that reach below κ.
fn below_kappa(plan: &Plan, kernel: &Kernel, budget: u64) -> Result<Vec<Note>> {
    let projections: Vec<Binning> = plan.binnings.iter().flat_map(Binning::projections).collect();
    let found = softer_photons(kernel, &projections, &plan.choices.executor)?;
    let Some(enough) = found.iter().map(|softer| round_down(softer.kappa)).reduce(f64::min) else {
        return Ok(Vec::new());
    };
    let mut takers = Vec::new();
    let mut effect = String::new();
    for Softer { taker, share, .. } in &found {
        takers.push(match taker {
            Taker::Cut(cut) => kernel.cuts().typed[*cut].text.clone(),
            Taker::Filter => "the filter".into(),
            Taker::Power => name_of_total(plan),
            Taker::Bins { histogram, cells } => {
                let axis = &projections[*histogram].axes[0];
                format!("the histogram of {} {}", axis.label.name, name_cells(axis, cells.clone()))
            }
        });
        if effect.is_empty() {
            effect = match taker {
                Taker::Bins { .. } => "those bins are too low".into(),
                _ => effect_on_total(plan, enough, *share, budget)?,
            };
        }
    }
    let kappa = kernel.region().kappa;
    let energy = |radiator: f64| show_roughly(kappa * kernel.layout().nominal.energy[side_of(radiator)], 3, Energy);
    let mut energies: Vec<String> = kernel.radiators().into_iter().map(energy).collect();
    energies.dedup();
    let message = format!(
        "{} {} below kappa, which is {} here; softer photons are not generated, and {effect}. Set `kappa` to {} or less",
        takers.join(" and "),
        if takers.len() == 1 { "reaches" } else { "reach" },
        energies.join(" and "),
        show_roughly(enough, 1, Ratio),
    );
    Ok(vec![Note::new(Code::BelowKappa, message)])
}

/// The cause, and its remedy if it has one of its own.
fn doubt_on_total(plan: &Plan, doubt: Doubt) -> (String, Option<&'static str>) {
    let total = name_of_total(plan);
    match doubt {
        Doubt::FewPoints { missed } => {
            let size = (missed > 1e-6).then(|| format!(", and may miss about {} of it", percent(missed)));
            (format!("the error of {total} rests on too few points{}", size.unwrap_or_default()), None)
        }
        Doubt::Unreached { missed } => (
            format!(
                "a part of what passes the cuts is too thin for the sampler to find, and may add {} or more to {total}",
                percent(missed)
            ),
            Some("Widen its window and scale the result, or run each side of an 'or', and each radiator, alone"),
        ),
    }
}

/// For an integration.
pub(crate) fn unreliable_error(plan: &Plan, doubts: &Doubts) -> Option<Note> {
    let bins = name_doubtful_bins(&plan.binnings, &doubts.cells, "points");
    let (total, remedy) = doubts.total.map(|doubt| doubt_on_total(plan, doubt)).unzip();
    let remedy = remedy.flatten().unwrap_or(match bins.is_empty() {
        true => "Ask for a finer `precision`, or cut more widely",
        false => "Ask for a finer `precision`, or use wider bins, or cut on their range",
    });
    let causes: Vec<String> = total.into_iter().chain(bins).collect();
    (!causes.is_empty()).then(|| Note::new(Code::UnreliableError, format!("{}. {remedy}", causes.join("; "))))
}

/// For the integration that comes before events.
pub(crate) fn unreliable_set_up(plan: &Plan, doubt: Doubt) -> Note {
    let (cause, remedy) = doubt_on_total(plan, doubt);
    let remedy = remedy.unwrap_or("Cut more widely, and select among them");
    Note::new(Code::UnreliableError, format!("{cause}. The events have the same doubt. {remedy}"))
}

/// For a place on a plane that is reached from the gas, if it is not known where that is.
fn no_stretch(plan: &Plan) -> Option<Note> {
    let layout = plan.kernel.layout();
    let of_bins = plan.binnings.iter().flat_map(Binning::formulas);
    let message = "the gas has no stretch of pipe, so every particle starts at the interaction point. Give the machine \
                   gas.start and gas.end";
    let needs_vertex = plan.kernel.cuts().formulas().chain(of_bins).any(Formula::needs_vertex);
    (needs_vertex && !layout.vertex && !plan.choices.record.ideal_beams)
        .then(|| Note::new(Code::NoVertex, message.into()))
}

/// For events whose machine has all its sizes but the one that a crossing angle needs.
pub(crate) fn no_vertex(plan: &Plan) -> Option<Note> {
    plan.choices.record.diagnostics().find(|&own| own == Diagnostic::NoBunchLength)?;
    let machine = plan.choices.record.machine.as_ref()?;
    let message = "with a crossing angle the vertex depends on the length of the bunches, so these events have no \
                   vertex columns. Give the machine a bunch_length";
    (machine.has_transverse_sizes() && plan.choices.crossing.is_none() && !plan.choices.record.ideal_beams)
        .then(|| Note::new(Code::NoVertex, message.into()))
}

/// For weighted events of which only other columns are kept.
pub(crate) fn no_weights(choices: &[&ColumnChoice]) -> Option<Note> {
    let message = "these events are `weighted`, but their `columns` lack the weight, without which every distribution \
                   of them is wrong. Add the column weight";
    let lacks_weight = |choice: &&ColumnChoice| !ColumnSet::read_by(choice.formulas()).has::<{ column::WEIGHT }>();
    choices.iter().any(lacks_weight).then(|| Note::new(Code::NoWeights, message.into()))
}

/// For a machine that is valid, but likely not what was meant.
pub(crate) fn suspect_machine(plan: &Plan) -> Option<Note> {
    Note::on_suspicions(&plan.choices.record.suspicions(plan.kernel.layout().vertex))
}

/// For lifetimes on a profile that is shorter than the ring. They are by beam, in s.
pub(crate) fn partial_profile(machine: &Machine, lifetimes: [Option<f64>; 2]) -> Option<Note> {
    let [length, circumference] = machine.partial_profile()?;
    let alone = |seconds: f64| {
        let (size, unit) = unit_of_time(seconds * circumference / length);
        format!("{} {unit}", show_roughly(seconds * circumference / length / size, 3, Ratio))
    };
    let alone = match lifetimes.map(|seconds| seconds.map(alone)) {
        [Some(first), Some(second)] if first != second => {
            format!("{first} for the electrons and {second} for the positrons")
        }
        [first, second] => first.or(second)?,
    };
    let [length, circumference] = [length, circumference].map(|metres| show_roughly(metres, 6, Length));
    let message = format!(
        "gas.profile covers {length} of the ring's {circumference}, and the lifetime on the gas is as if its mean filled \
         the ring. That on those {length} alone is {alone}. If the profile is that of a cell which repeats, add \
         gas.periodic=true; if the rest has no gas, add rows of zeros"
    );
    Some(Note::new(Code::PartialProfile, message))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::beams::Accuracy;
    use crate::settings::Settings;

    #[test]
    fn bins_that_rest_on_tracks_which_run_out_of_steps_have_their_note() {
        let machine = Machine::preset("fcc-ee-z").unwrap().with(&["beam_beam=true"]).unwrap();
        let settings = Settings::new().machine(machine).kappa(0.999).hist("electron_yp:2:-1:1");
        let plan = Plan::new(&settings).unwrap();
        let note_for = |kernel: Kernel| unconverged_tracks(&plan, &[Stratum::new(kernel)], LEAST_BUDGET).unwrap();
        // Rough tracking allows too few steps for these leptons, as the usual one does in far stronger bunches.
        assert!(
            note_for(plan.kernel.with_accuracy(Accuracy::Rough))
                .unwrap()
                .message
                .contains("lower a bin of electron_yp")
        );
        assert_eq!(note_for(plan.kernel.clone()), None);
    }

    #[test]
    fn a_cut_on_soft_tracks_that_the_budget_cannot_check_says_so() {
        let machine = Machine::preset("fcc-ee-z").unwrap().with(&["beam_beam=true"]).unwrap();
        let note_for = |kappa: f64, cut: &str| {
            let plan = Plan::new(&Settings::new().machine(machine.clone()).kappa(kappa).cut(cut)).unwrap();
            unconverged_tracks(&plan, &[Stratum::new(plan.kernel.clone())], LEAST_BUDGET).unwrap()
        };
        assert!(note_for(0.999, "0<electron_yp<20urad").unwrap().message.contains("too short to rule out"));
        assert_eq!(note_for(0.999, "electron_angle>1mrad"), None);
        assert_eq!(note_for(0.01, "0<electron_yp<0.1urad"), None);
    }
}
