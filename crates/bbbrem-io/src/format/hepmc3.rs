//! HepMC3's Asciiv3, in GeV, mm and pb.

use bbbrem::{Event, Events, Summary};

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

    #[inline]
    fn head_of_record(&self, text: &mut Text, number: u64, vertices: usize, weight: f64) {
        text.push("E ").integer(number).push(" ").integer(vertices).push(" ").integer(5 * vertices);
        text.push("\nU GEV MM\nW ").double(weight * PB_PER_MB).push(&self.cross_section);
    }

    /// The record's vertex of this number, from 1, with its five particles.
    #[inline]
    fn vertex(&self, text: &mut Text, vertex: u64, event: &Event) {
        let first = 5 * vertex - 4;
        for (particle, id) in self.record.particles(event).iter().zip(first..) {
            if id == first + 2 {
                text.push("V -").integer(vertex).push(" 0 [").integer(first).push(",").integer(first + 1).push("]");
                if let Some(place) = vertex_mm(event) {
                    text.push(" @").doubles(&place);
                }
                text.push("\n");
            }
            text.push("P ").integer(id);
            match particle.is_beam {
                true => text.push(" 0 "),
                false => text.push(" -").integer(vertex).push(" "),
            };
            text.integer(particle.pdg).doubles(&particle.momentum).push(particle.mass);
            text.push(if particle.is_beam { " 4\n" } else { " 1\n" });
        }
    }
}

/// Each on a new line. `owner` is the number of the record or of a vertex, between spaces.
#[inline]
fn attributes(text: &mut Text, owner: &str, event: &Event) {
    text.push("\nA").push(owner).push("delta1 ").double(event.delta1);
    text.push("\nA").push(owner).push("delta2 ").double(event.delta2);
    if let Some([x, y]) = event.impact {
        text.push("\nA").push(owner).push("impact_x ").double(x);
        text.push("\nA").push(owner).push("impact_y ").double(y);
    }
    text.push("\nA").push(owner).push("radiator ").integer(event.radiator);
    text.push("\nA").push(owner).push("t ").double(event.t);
}

impl TextFormat for Hepmc3 {
    fn head(&self) -> &str {
        &self.head
    }

    fn events(&self, events: &Events, events_before: u64) -> Vec<u8> {
        let mut text = Text::with_capacity(960 * events.len());
        let Some(crossings) = events.column("crossing") else {
            for (event, number) in events.iter().zip(events_before + 1..) {
                self.head_of_record(&mut text, number, 1, event.weight);
                attributes(&mut text, " 0 ", &event);
                self.vertex(text.push("\n"), 1, &event);
            }
            return text.into_bytes();
        };
        // One record for each crossing, in which each event is a vertex with its own attributes.
        let mut first = 0;
        for crossing in crossings.chunk_by(|a, b| a == b) {
            let own = || (first..first + crossing.len()).filter_map(|row| events.get(row)).zip(1..);
            self.head_of_record(
                &mut text,
                crossing[0] as u64,
                crossing.len(),
                own().next().map_or(0.0, |(event, _)| event.weight),
            );
            own().for_each(|(event, vertex)| attributes(&mut text, &format!(" -{vertex} "), &event));
            text.push("\n");
            own().for_each(|(event, vertex)| self.vertex(&mut text, vertex, &event));
            first += crossing.len();
        }
        text.into_bytes()
    }

    fn tail(&self) -> &str {
        "HepMC::Asciiv3-END_EVENT_LISTING\n"
    }
}
