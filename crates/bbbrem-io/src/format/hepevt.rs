//! The two HEPEvt layouts: a count line, then a line for each particle. Neither holds weights.

use std::io;

use bbbrem::Events;

use super::template::Template;
use super::{Contents, Encoding, Record};
use crate::sink::Piece;

pub(super) struct Dd4hep(Record);

impl Dd4hep {
    pub fn new(contents: Contents) -> Self {
        Self(Record::new(contents))
    }
}

impl Encoding for Dd4hep {
    fn encode(&self, events: &Events, _: u64, piece: &mut Piece) -> io::Result<()> {
        let records = self.0.of(events);
        let vertex = records.vertex_mm.unwrap_or_else(|| [0.0; 4].map(|zero| vec![zero]));
        let mut text = Template::new(self.0.digits);
        let count = records.particles.len();
        text.words(format!("{count}\n"));
        for particle in &records.particles {
            let (status, relatives) =
                if particle.is_beam { ("4 ", format!(" 0 0 3 {count}")) } else { ("1 ", " 1 2 0 0".into()) };
            text.words(status).whole(&particle.pdg).words(relatives).reals(&particle.momentum);
            particle.write_mass(&mut text).reals(&vertex).words("\n");
        }
        text.fill(events.len(), &mut piece.bytes);
        Ok(())
    }
}

pub(super) struct Geant4(Record);

impl Geant4 {
    pub fn new(contents: Contents) -> Self {
        Self(Record::new(contents))
    }
}

impl Encoding for Geant4 {
    fn encode(&self, events: &Events, _: u64, piece: &mut Piece) -> io::Result<()> {
        let records = self.0.of(events);
        let mut text = Template::new(self.0.digits);
        let outgoing = &records.particles[2..];
        text.words(format!("{}\n", outgoing.len()));
        for particle in outgoing {
            text.words("1 ").whole(&particle.pdg).words(" 0 0").reals(&particle.momentum[..3]);
            particle.write_mass(&mut text).words("\n");
        }
        text.fill(events.len(), &mut piece.bytes);
        Ok(())
    }
}
