//! HepMC3's Asciiv3, in GeV, mm and pb.

use std::io;
use std::ops::Range;

use bbbrem::Events;

use super::record::Records;
use super::template::Template;
use super::{Contents, Encoding, PB_PER_MB, Record, metadata};
use crate::sink::{Piece, Sink};

pub(super) struct Hepmc3 {
    head: String,
    record: Record,
    cross_section: String,
}

impl Hepmc3 {
    pub fn new(contents: Contents) -> Self {
        let summary = contents.summary;
        let record = Record::new(contents);
        let version = &summary.version;
        let sigma = summary.cross_section;
        let title = summary.settings.process.title();
        // Readers turn \\ into \, and \| into the line break that separates a tool's fields.
        let metadata = metadata(summary).replace('\\', "\\\\");
        Self {
            // Without the empty line, HepMC3's `skip` lands one event off.
            head: format!(
                "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW Default\n\
                 T bbbrem\\|{version}\\|{title}\nA bbbrem {metadata}\n\n"
            ),
            cross_section: format!(
                "\nA 0 GenCrossSection {:e} {:e} -1 -1\n",
                record.rounded(sigma.value_mb * PB_PER_MB),
                record.rounded(sigma.error_mb * PB_PER_MB)
            ),
            record,
        }
    }

    fn head_of_record<'a>(&self, text: &mut Template<'a>, [number, vertices, particles, weight]: [&'a [f64]; 4]) {
        text.words("E ").whole(number).words(" ").whole(vertices).words(" ").whole(particles);
        text.words("\nU GEV MM\nW ").real(weight).words(&self.cross_section);
    }

    /// One record for each crossing, in which each event is a vertex with its own attributes.
    fn crossings(&self, records: &Records, crossings: &[f64], out: &mut Vec<u8>) {
        let each = records.particles.len();
        let mut groups = Vec::<Range<usize>>::new();
        for same in crossings.chunk_by(|a, b| a == b) {
            let first = groups.last().map_or(0, |last| last.end);
            groups.push(first..first + same.len());
        }
        let numbers = Numbers::new(groups.iter().flat_map(|rows| 1..=rows.len()), each);
        let head = |rows: &Range<usize>| {
            [crossings[rows.start], rows.len() as f64, (each * rows.len()) as f64, records.weight_pb[rows.start]]
        };
        let heads = [0, 1, 2, 3].map(|part| groups.iter().map(|rows| head(rows)[part]).collect::<Vec<_>>());

        let [mut first, mut second, mut third] = [(); 3].map(|()| Template::new(self.record.digits));
        self.head_of_record(&mut first, heads.each_ref().map(Vec::as_slice));
        attributes(&mut second, &numbers.vertex, records);
        vertex(&mut third, &numbers, records);
        let mut text = Vec::new();
        let starts = [(first, groups.len()), (second, crossings.len()), (third, crossings.len())]
            .map(|(mut template, rows)| template.fill(rows, &mut text));
        for (group, rows) in groups.into_iter().enumerate() {
            for (starts, rows) in starts.iter().zip([group..group + 1, rows.clone(), rows]) {
                out.extend_from_slice(&text[starts[rows.start]..starts[rows.end]]);
            }
        }
    }
}

/// What each event's vertex and particles are called within their record.
struct Numbers {
    vertex: Vec<f64>,
    particles: Vec<Vec<f64>>,
}

impl Numbers {
    /// From each event's place in its record, from 1.
    fn new(places: impl Iterator<Item = usize>, each: usize) -> Self {
        let vertex: Vec<_> = places.map(|place| -(place as f64)).collect();
        let number = |later: usize| vertex.iter().map(|id| -id * each as f64 - later as f64).collect();
        let particles = (0..each).rev().map(number).collect();
        Self { vertex, particles }
    }
}

/// `owner` is 0 for the record, or a vertex.
fn attributes<'a>(text: &mut Template<'a>, owner: &'a [f64], records: &'a Records) {
    let impact = records.impact.into_iter().flat_map(|[x, y]| [("impact_x", x), ("impact_y", y)]);
    for (name, values) in records.deltas.iter().copied().chain(impact) {
        text.words("A ").whole(owner).words(format!(" {name} ")).real(values).words("\n");
    }
    text.words("A ").whole(owner).words(" radiator ").whole(records.radiator);
    text.words("\nA ").whole(owner).words(" t ").real(records.t).words("\n");
}

/// A vertex with its particles.
fn vertex<'a>(text: &mut Template<'a>, Numbers { vertex, particles: ids }: &'a Numbers, records: &'a Records) {
    for (place, particle) in records.particles.iter().enumerate() {
        if place == 2 {
            text.words("V ").whole(vertex).words(" 0 [").whole(&ids[0]).words(",").whole(&ids[1]).words("]");
            if let Some(position) = &records.vertex_mm {
                text.words(" @").reals(position);
            }
            text.words("\n");
        }
        let (origin, status) = if particle.is_beam { (&[0.0][..], 4) } else { (&vertex[..], 1) };
        text.words("P ").whole(&ids[place]).words(" ").whole(origin).words(" ").whole(&particle.pdg);
        particle.write_mass(text.reals(&particle.momentum)).words(format!(" {status}\n"));
    }
}

impl Encoding for Hepmc3 {
    fn head(&self) -> &[u8] {
        self.head.as_bytes()
    }

    fn encode(&self, events: &Events, events_before: u64, piece: &mut Piece) -> io::Result<()> {
        let records = self.record.of(events);
        if let Some(crossings) = events.column("crossing") {
            self.crossings(&records, crossings, &mut piece.bytes);
            return Ok(());
        }
        let counts: Vec<_> = (events_before + 1..).take(events.len()).map(|count| count as f64).collect();
        let each = [records.particles.len() as f64];
        let numbers = Numbers::new(1..=1, records.particles.len());
        let mut text = Template::new(self.record.digits);
        self.head_of_record(&mut text, [&counts, &[1.0], &each, &records.weight_pb]);
        attributes(&mut text, &[0.0], &records);
        vertex(&mut text, &numbers, &records);
        text.fill(events.len(), &mut piece.bytes);
        Ok(())
    }

    fn finish(&self, sink: &mut Sink) -> io::Result<()> {
        sink.write(b"HepMC::Asciiv3-END_EVENT_LISTING\n")
    }
}
