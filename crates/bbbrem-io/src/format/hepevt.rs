//! The two HEPEvt layouts: a count line, then a line for each particle. Neither holds weights.

use bbbrem::Events;

use super::text::Text;
use super::{Record, TextFormat, vertex_mm};

/// `status pdg mother1 mother2 daughter1 daughter2 px py pz E m x y z t`, in GeV, mm and mm/c.
pub(super) struct Dd4hep(pub Record);

impl TextFormat for Dd4hep {
    fn events(&self, events: &Events, _: u64) -> Vec<u8> {
        let mut text = Text::with_capacity(1100 * events.len());
        for event in events.iter() {
            let vertex = vertex_mm(&event).unwrap_or_default();
            text.push("5\n");
            for particle in &self.0.particles(&event) {
                let (status, relatives) = if particle.is_beam { ("4 ", " 0 0 3 5") } else { ("1 ", " 1 2 0 0") };
                text.push(status)
                    .integer(particle.pdg)
                    .push(relatives)
                    .doubles(&particle.momentum)
                    .push(particle.mass)
                    .doubles(&vertex)
                    .push("\n");
            }
        }
        text.into_bytes()
    }
}

/// `status pdg daughter1 daughter2 px py pz m`, in GeV. No beams, or Geant4 would track them.
pub(super) struct Geant4(pub Record);

impl TextFormat for Geant4 {
    fn events(&self, events: &Events, _: u64) -> Vec<u8> {
        let mut text = Text::with_capacity(320 * events.len());
        for event in events.iter() {
            text.push("3\n");
            for particle in self.0.particles(&event).iter().filter(|particle| !particle.is_beam) {
                text.push("1 ")
                    .integer(particle.pdg)
                    .push(" 0 0")
                    .doubles(&particle.momentum[..3])
                    .push(particle.mass)
                    .push("\n");
            }
        }
        text.into_bytes()
    }
}
