//! A run on the other beam: what it refuses, and its kernel.

use super::cutoff::{self, Resolved};
use super::{Choices, Narrowing};
use crate::basics::{Error, Result};
use crate::beams::{Encounter, LEPTONS, LuminousRegion, NominalBeams};
use crate::events::Layout;
use crate::kernel::{BeamOverlap, BeamTarget, Incoming, Kernel};
use crate::machine::Machine;
use crate::process::RestFrame;
use crate::sampling::Region;
use crate::settings::{Cutoff, RunSettings, Settings};

/// The cut-off, if the machine has two beams.
pub(super) fn resolve(settings: &Settings) -> Result<Resolved> {
    if let Some(side) = settings.machine.as_ref().and_then(Machine::only_beam) {
        let name = LEPTONS[1 - side].prefix;
        let problem = format!(
            "the {name} beam has no energy; add energy under [beams] or [{name}]. One beam alone can radiate only with `target` gas"
        );
        return Err(Error::setting("machine", problem));
    }
    cutoff::resolve(settings)
}

/// Without cuts.
pub(super) fn kernel(choices: &Choices, nominal: NominalBeams, narrowing: Narrowing) -> Result<Kernel> {
    let bunches = choices.record.machine.as_ref().map(Machine::bunches);
    let ideal = RestFrame { mu: nominal.spectator().mass, energy: nominal.energy[0] };
    let usual = if bunches.is_some() { nominal.rest_frame() } else { ideal };
    let doppler = bunches.as_ref().map_or(1.0, |bunches| bunches.largest_doppler_factor());
    let (top, incoming) = match bunches {
        Some(_) if choices.record.ideal_beams => (usual, Incoming::Fixed(nominal.four_momenta())),
        Some(bunches) => (bunches.top(), Incoming::Bunches(bunches.into())),
        None => (usual, Incoming::Ideal(usual.energy)),
    };
    let region = narrowing.apply(choices.region(usual, top)?, Some(doppler));
    Ok(kernel_on_beam(choices, region, incoming, nominal, !choices.record.ideal_beams))
}

/// The same for given pairs. Its events have a vertex if it `wants_vertex`, and the sizes of the beams are known.
pub(crate) fn kernel_on_beam(
    choices: &Choices,
    region: Region,
    incoming: Incoming,
    nominal: NominalBeams,
    wants_vertex: bool,
) -> Kernel {
    let RunSettings { cutoff, impact_parameter: impact, radiator, .. } = choices.record;
    let is_real = impact || choices.crossing.is_some_and(|crossing| !crossing.is_rigid_and_centred());
    let encounter =
        is_real.then(|| Encounter::new(choices.crossing.as_ref(), &nominal, cutoff == Cutoff::BeamSize, impact));
    let cutoff_model = encounter.as_ref().and_then(Encounter::envelope).unwrap_or(choices.cutoff_model);
    let with_vertex = choices.crossing.filter(|_| wants_vertex);
    let overlap = match (encounter, with_vertex) {
        (Some(encounter), _) => BeamOverlap::Real(encounter.into()),
        (None, Some(crossing)) => BeamOverlap::Rigid(LuminousRegion::new(&crossing, &nominal)),
        (None, None) => BeamOverlap::Unknown,
    };
    let has_incoming = !matches!(incoming, Incoming::Ideal(_));
    let layout = Layout { incoming: has_incoming, vertex: with_vertex.is_some(), impact, ..choices.layout(nominal) };
    let target = BeamTarget::new(choices.simd, nominal.spectator(), incoming, overlap);
    Kernel::new(layout, choices.scattering(region, cutoff_model), target, radiator)
}
