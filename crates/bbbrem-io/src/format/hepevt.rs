//! The two HEPEvt layouts: a count line, then a line for each particle. Neither holds weights.

use std::io;

use bbbrem::Events;

use super::record::Particle;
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
        text.words("5\n");
        for Particle { pdg, momentum, mass, is_beam } in &records.particles {
            let (status, relatives) = if *is_beam { (4, "0 0 3 5") } else { (1, "1 2 0 0") };
            text.words(format!("{status} {pdg} {relatives}")).reals(momentum);
            text.words(format!(" {mass}")).reals(&vertex).words("\n");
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
        let (records, mut text) = (self.0.of(events), Template::new(self.0.digits));
        text.words("3\n");
        for Particle { pdg, momentum, mass, .. } in records.particles.iter().filter(|particle| !particle.is_beam) {
            text.words(format!("1 {pdg} 0 0")).reals(&momentum[..3]).words(format!(" {mass}\n"));
        }
        text.fill(events.len(), &mut piece.bytes);
        Ok(())
    }
}
