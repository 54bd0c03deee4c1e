//! Les Houches events, version 3.0, in GeV and pb. With IDWTUP = 4 the mean weight is σ.

use bbbrem::{Events, Summary};

use super::text::Text;
use super::{PB_PER_MB, Record, TextFormat, metadata, vertex_mm};

/// AQEDUP, and no AQCDUP.
const COUPLINGS: &str = " 0.0072973525643 0\n";

pub(super) struct Lhe {
    head: String,
    record: Record,
}

impl Lhe {
    pub fn new(summary: &Summary) -> Self {
        let record = Record::new(summary);
        let [first_code, second_code] = [0, 1].map(|place| record.beams[place].nominal.pdg);
        // Pythia drops an event whose incoming particle has more energy than its beam has here.
        let [first, second] = [0, 1].map(|place| record.beams[place].nominal.highest_energy);
        let (sigma, error) = (summary.cross_section.value_mb * PB_PER_MB, summary.cross_section.error_mb * PB_PER_MB);
        let (metadata, version) = (metadata(summary), &summary.version);
        Self {
            record,
            head: format!(
                "<LesHouchesEvents version=\"3.0\">\n<header>\n<bbbrem>{metadata}</bbbrem>\n</header>\n<init>\n\
                 {first_code} {second_code} {first} {second} 0 0 0 0 4 1\n{sigma:e} {error:e} {sigma:e} 1\n\
                 <generator name=\"bbbrem\" version=\"{version}\">radiative Bhabha scattering</generator>\n</init>\n"
            ),
        }
    }
}

impl TextFormat for Lhe {
    fn head(&self) -> &str {
        &self.head
    }

    fn events(&self, events: &Events, _: u64) -> Vec<u8> {
        let mut text = Text::with_capacity(960 * events.len());
        for event in events.iter() {
            text.push("<event>\n5 1").doubles(&[event.weight * PB_PER_MB, (-event.t).sqrt()]).push(COUPLINGS);
            for particle in &self.record.particles(&event) {
                let status_mothers_colours = if particle.is_beam { " -1 0 0 0 0" } else { " 1 1 2 0 0" };
                text.integer(particle.pdg)
                    .push(status_mothers_colours)
                    .doubles(&particle.momentum)
                    .push(particle.mass)
                    .push(" 0 9\n");
            }
            // The format has no fields for these, but it allows comments.
            text.push("#invariants ")
                .integer(event.radiator)
                .doubles(&[event.t, event.delta1, event.delta2])
                .push("\n");
            if let Some(vertex) = vertex_mm(&event) {
                text.push("#vertex").doubles(&vertex).push("\n");
            }
            if let Some(impact) = event.impact {
                text.push("#impact").doubles(&impact).push("\n");
            }
            text.push("</event>\n");
        }
        text.into_bytes()
    }

    fn tail(&self) -> &str {
        "</LesHouchesEvents>\n"
    }
}
