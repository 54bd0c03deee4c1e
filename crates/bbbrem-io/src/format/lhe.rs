//! Les Houches events, version 3.0, in GeV and pb. With IDWTUP = 4 the mean weight is σ.

use std::io;

use bbbrem::Events;

use super::template::Template;
use super::{Contents, Encoding, PB_PER_MB, Record, metadata};
use crate::sink::{Piece, Sink};

/// AQEDUP.
const ALPHA: f64 = 0.0072973525643;

pub(super) struct Lhe {
    head: String,
    record: Record,
    couplings: String,
}

impl Lhe {
    pub fn new(contents: Contents) -> Self {
        let summary = contents.summary;
        let record = Record::new(contents);
        let [first_code, second_code] = [0, 1].map(|place| record.beams[place].1.pdg);
        // Pythia drops an event whose incoming particle has more energy than its beam has here.
        let [first, second] = [0, 1].map(|place| record.rounded(record.beams[place].1.highest_energy));
        let [sigma, error] =
            [summary.cross_section.value_mb, summary.cross_section.error_mb].map(|mb| record.rounded(mb * PB_PER_MB));
        let metadata = metadata(summary);
        let version = &summary.version;
        let title = summary.settings.process.title();
        Self {
            couplings: format!(" {} 0\n", record.rounded(ALPHA)),
            record,
            head: format!(
                "<LesHouchesEvents version=\"3.0\">\n<header>\n<bbbrem>{metadata}</bbbrem>\n</header>\n<init>\n\
                 {first_code} {second_code} {first} {second} 0 0 0 0 4 1\n{sigma:e} {error:e} {sigma:e} 1\n\
                 <generator name=\"bbbrem\" version=\"{version}\">{title}</generator>\n</init>\n"
            ),
        }
    }
}

impl Encoding for Lhe {
    fn head(&self) -> &[u8] {
        self.head.as_bytes()
    }

    fn encode(&self, events: &Events, _: u64, piece: &mut Piece) -> io::Result<()> {
        let records = self.record.of(events);
        let mut text = Template::new(self.record.digits);
        let scale: Vec<_> = records.t.iter().map(|t| (-t).sqrt()).collect();
        text.words(format!("<event>\n{} 1 ", records.particles.len()));
        text.real(&records.weight_pb).words(" ").real(&scale).words(&self.couplings);
        for particle in &records.particles {
            let status_mothers_colours = if particle.is_beam { " -1 0 0 0 0" } else { " 1 1 2 0 0" };
            text.whole(&particle.pdg).words(status_mothers_colours).reals(&particle.momentum);
            particle.write_mass(&mut text).words(" 0 9\n");
        }
        let invariants: Vec<_> = [records.t].into_iter().chain(records.deltas.iter().map(|delta| delta.1)).collect();
        text.words("#invariants ").whole(records.radiator).reals(&invariants).words("\n");
        if let Some(vertex) = &records.vertex_mm {
            text.words("#vertex").reals(vertex).words("\n");
        }
        if let Some(impact) = &records.impact {
            text.words("#impact").reals(impact).words("\n");
        }
        text.words("</event>\n").fill(events.len(), &mut piece.bytes);
        Ok(())
    }

    fn finish(&self, sink: &mut Sink) -> io::Result<()> {
        sink.write(b"</LesHouchesEvents>\n")
    }
}
