//! What a summary says of the bunches' collisions.

use serde::{Deserialize, Serialize};

use crate::machine::Machine;

/// Each number is there if the machine says enough for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CollisionSummary {
    /// Of centred beams, in cm⁻² s⁻¹. It stands in for a luminosity that the machine does not state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub geometric_luminosity: Option<f64>,
    /// The luminosity of the separated beams over that of the centred ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overlap: Option<f64>,
    /// The mean number of these events in one bunch crossing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub events_per_crossing: Option<f64>,
    /// With the machine's key `beam_beam`: the rms distance by which the field moves a particle before it collides, in
    /// units of the other bunch's size. It is the larger of the two beams'.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beam_beam_displacement: Option<f64>,
}

impl CollisionSummary {
    /// None if nothing follows.
    pub(crate) fn of(collider: Option<&Machine>, events_per_crossing: Option<f64>) -> Option<Self> {
        let summary = Self {
            geometric_luminosity: collider.and_then(Machine::geometric_luminosity),
            overlap: collider.and_then(|machine| machine.pair_luminosity).map(|pair| pair.overlap()),
            beam_beam_displacement: collider.and_then(|machine| machine.beam_beam_displacement),
            events_per_crossing,
        };
        (summary != Self::default()).then_some(summary)
    }
}
