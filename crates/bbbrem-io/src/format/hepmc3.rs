//! HepMC3's Asciiv3, in GeV, mm and pb.

use bbbrem::{Events, Summary};

use super::text::Text;
use super::{PB_PER_MB, Record, TextFormat, metadata, vertex_mm};

pub(super) struct Hepmc3 {
    head: String,
    record: Record,
    cross_section: String,
}

impl Hepmc3 {
    pub fn new(summary: &Summary) -> Self {
        let (version, sigma) = (&summary.version, summary.cross_section);
        // Readers turn \\ into \, and \| into the line break that separates a tool's fields.
        let metadata = metadata(summary).replace('\\', "\\\\");
        Self {
            record: Record::new(summary),
            // Without the empty line, HepMC3's `skip` lands one event off.
            head: format!(
                "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW Default\n\
                 T bbbrem\\|{version}\\|radiative Bhabha scattering\nA bbbrem {metadata}\n\n"
            ),
            cross_section: format!(
                "\nA 0 GenCrossSection {:e} {:e} -1 -1",
                sigma.value_mb * PB_PER_MB,
                sigma.error_mb * PB_PER_MB
            ),
        }
    }
}

impl TextFormat for Hepmc3 {
    fn head(&self) -> &str {
        &self.head
    }

    fn events(&self, events: &Events, events_before: u64) -> Vec<u8> {
        let mut text = Text::with_capacity(960 * events.len());
        for (event, number) in events.iter().zip(events_before + 1..) {
            text.push("E ")
                .integer(number)
                .push(" 1 5\nU GEV MM\nW ")
                .double(event.weight * PB_PER_MB)
                .push(&self.cross_section);
            text.push("\nA 0 delta1 ").double(event.delta1).push("\nA 0 delta2 ").double(event.delta2);
            if let Some([x, y]) = event.impact {
                text.push("\nA 0 impact_x ").double(x).push("\nA 0 impact_y ").double(y);
            }
            text.push("\nA 0 radiator ").integer(event.radiator).push("\nA 0 t ").double(event.t).push("\n");
            for (particle, id) in self.record.particles(&event).iter().zip(1..) {
                if id == 3 {
                    text.push("V -1 0 [1,2]");
                    if let Some(vertex) = vertex_mm(&event) {
                        text.push(" @").doubles(&vertex);
                    }
                    text.push("\n");
                }
                let (origin, status) = if particle.is_beam { (" 0 ", " 4\n") } else { (" -1 ", " 1\n") };
                text.push("P ")
                    .integer(id)
                    .push(origin)
                    .integer(particle.pdg)
                    .doubles(&particle.momentum)
                    .push(particle.mass)
                    .push(status);
            }
        }
        text.into_bytes()
    }

    fn tail(&self) -> &str {
        "HepMC::Asciiv3-END_EVENT_LISTING\n"
    }
}
