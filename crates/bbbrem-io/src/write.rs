//! Writing the same events to several files at once.

use std::io;

use bbbrem::{Amount, ColumnChoice, Events, Generator, Summary};

use crate::buffers::Buffers;
use crate::compression::{Compression, Piece, TextSink};
use crate::format::{TextFormat, parquet};
use crate::{Destination, Error, Output, Result};

/// The half of a file's writer that all threads share.
enum Encoder {
    Text(Box<dyn TextFormat>, Compression, Buffers),
    Parquet(parquet::Encoder),
}

enum Encoded {
    Text(Piece),
    Parquet(parquet::Pages),
}

/// The half that takes one batch after another.
enum Sink {
    Text(TextSink, Buffers),
    Parquet(Box<parquet::Writer>),
}

impl Encoder {
    fn encode(&self, events: &Events, events_before: u64) -> io::Result<Encoded> {
        match self {
            Self::Text(format, compression, buffers) => {
                let mut text = buffers.take();
                format.events(events, events_before, &mut text);
                compression.prepare(text).map(Encoded::Text)
            }
            Self::Parquet(encoder) => encoder.encode(events).map(Encoded::Parquet),
        }
    }
}

impl Sink {
    fn begin(
        output: &Output,
        destination: Destination,
        (threads, columns): (usize, &ColumnChoice),
        summary: &Summary,
    ) -> io::Result<(Encoder, Self)> {
        let Some(format) = output.format.as_text(summary, columns, output.digits) else {
            let (encoder, writer) = parquet::Writer::new(destination, summary, columns)?;
            return Ok((Encoder::Parquet(encoder), Self::Parquet(Box::new(writer))));
        };
        let mut sink = TextSink::new(destination, output.compression, threads)?;
        sink.append(&output.compression.prepare(format.head().into())?)?;
        let buffers = Buffers::default();
        Ok((Encoder::Text(format, output.compression, buffers.clone()), Self::Text(sink, buffers)))
    }

    fn append(&mut self, encoded: Encoded) -> io::Result<()> {
        match (self, encoded) {
            (Self::Text(sink, buffers), Encoded::Text(piece)) => {
                sink.append(&piece).map(|()| buffers.give_back(piece.bytes))
            }
            (Self::Parquet(writer), Encoded::Parquet(pages)) => writer.append(pages),
            _ => unreachable!("a sink is made together with its encoder"),
        }
    }

    fn finish(mut self, encoder: &Encoder) -> io::Result<Destination> {
        if let Encoder::Text(format, compression, _) = encoder {
            self.append(Encoded::Text(compression.prepare(format.tail().into())?))?;
        }
        match self {
            Self::Text(sink, _) => sink.finish(),
            Self::Parquet(writer) => writer.finish(),
        }
    }
}

/// Writes the generator's next `count` events to every output, and returns their summary.
///
/// All that can be checked is checked first. Files get their names only when all of them are whole.
pub fn write_events(generator: &mut Generator, count: u64, outputs: &[Output]) -> Result<Summary> {
    write_amount(generator, Amount::Events(count), outputs, |_| Ok(()))
}

/// As [`write_events`], for the events of the next `count` bunch crossings. CSV, Parquet and HepMC3 can hold those.
pub fn write_crossings(generator: &mut Generator, count: u64, outputs: &[Output]) -> Result<Summary> {
    write_amount(generator, Amount::Crossings(count), outputs, |_| Ok(()))
}

/// Either kind of run, with a `last_step` such as a plot. If that fails, no file gets its name.
pub fn write_amount(
    generator: &mut Generator,
    amount: Amount,
    outputs: &[Output],
    last_step: impl FnOnce(&Summary) -> Result<()>,
) -> Result<Summary> {
    for (place, output) in outputs.iter().enumerate() {
        output.check(generator, amount)?;
        if let Some(twin) = outputs[..place].iter().find(|earlier| earlier.is_at(&output.path)) {
            let (first, second) = (twin.path.display(), output.path.display());
            return Err(Error::Input(format!(
                "`output`: {first} and {second} are the same file; name it only once, not twice"
            )));
        }
    }
    let choose = |output: &Output| generator.choose_columns(amount, output.columns.as_deref());
    let choices = outputs.iter().map(choose).collect::<Result<Vec<_>, _>>()?;
    let destinations =
        outputs.iter().map(|output| Destination::open(&output.path, "output")).collect::<Result<Vec<_>>>()?;
    let preview = generator.preview_of(amount)?;
    outputs.iter().try_for_each(|output| output.check_pile_up(&preview))?;
    let begin = |((output, destination), columns): ((&Output, _), _)| {
        Sink::begin(output, destination, (generator.threads(), columns), &preview).map_err(Error::writing(&output.path))
    };
    let (encoders, mut sinks): (Vec<_>, Vec<_>) =
        outputs.iter().zip(destinations).zip(&choices).map(begin).collect::<Result<_>>()?;

    // A record's choice is every column, and so is that of a run with no file, which times the generator.
    let choices: Vec<_> = choices.iter().collect();
    let summary = generator.stream_of(
        amount,
        outputs.iter().any(|output| output.columns.is_some()).then_some(&choices),
        |events, events_before| {
            let encode = |(output, encoder): (&Output, &Encoder)| {
                encoder.encode(events, events_before).map_err(Error::writing(&output.path))
            };
            outputs.iter().zip(&encoders).map(encode).collect::<Result<Vec<_>>>()
        },
        |batches| {
            let mut each = outputs.iter().zip(&mut sinks).zip(batches);
            each.try_for_each(|((output, sink), encoded)| sink.append(encoded).map_err(Error::writing(&output.path)))
        },
    )?;

    let mut drafts = Vec::new();
    for ((output, sink), encoder) in outputs.iter().zip(sinks).zip(&encoders) {
        let draft = sink.finish(encoder).and_then(Destination::close).map_err(Error::writing(&output.path))?;
        drafts.extend(draft.map(|draft| (output, draft)));
    }
    last_step(&summary)?;
    drafts.into_iter().try_for_each(|(output, draft)| draft.publish().map_err(Error::writing(&output.path)))?;
    Ok(summary)
}
