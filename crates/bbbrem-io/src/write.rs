//! Writing the same events to several files at once.

use std::io;

use bbbrem::{Amount, ColumnChoice, Generator, Summary};

use crate::destination::Draft;
use crate::format::{Contents, Encoding, bytes_of_a_group};
use crate::sink::{Compression, Packer, Sink};
use crate::{Destination, Error, Format, Output, Result};

/// The half of a file's writer that all threads share, and the half that takes one piece after another.
fn begin(output: &Output, destination: Destination, threads: usize, contents: Contents) -> io::Result<(Shared, Sink)> {
    let encoding = output.format.encoding(contents);
    let mut sink = Sink::new(destination, output.compression, threads)?;
    sink.write(encoding.head())?;
    Ok((Shared { encoding, packer: sink.packer() }, sink))
}

struct Shared {
    encoding: Box<dyn Encoding>,
    packer: Packer,
}

/// Writes the generator's next `count` events to every output, and returns their summary.
///
/// All that can be checked is checked first. Files get their names only when all of them are whole.
pub fn write_events(generator: &mut Generator, count: u64, outputs: &[Output]) -> Result<Summary> {
    write_amount(generator, Amount::Events(count), outputs, |_| Ok(()))
}

/// As [`write_events`], for the events of the next `count` bunch crossings. CSV, Parquet, ROOT and HepMC3 can hold those.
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
    let (summary, drafts) = write_drafts(generator, amount, outputs)?;
    last_step(&summary)?;
    drafts.into_iter().try_for_each(|(output, draft)| draft.publish().map_err(Error::writing(&output.path)))?;
    Ok(summary)
}

/// Refuses files whose buffers would not fit under a cap on memory, as batch systems set. Gives the number of threads
/// that each zstd compressor has room for besides.
fn check_memory(generator: &Generator, amount: Amount, outputs: &[Output], choices: &[ColumnChoice]) -> Result<usize> {
    /// The most rows of a batch, and the most bytes of a number as text.
    const BATCH: usize = 2560;
    const DIGITS: usize = 25;
    /// The C library reserves this much for each further thread.
    const HEAP: usize = 64 << 20;
    let threads = generator.threads();
    let rows = if let Amount::Events(count) = amount { count as usize } else { usize::MAX };
    let of_output = |(output, choice): (&Output, &ColumnChoice)| {
        let columns = choice.heads().len();
        let batches = 2 * threads * rows.min(BATCH);
        let (number, groups) = match output.format {
            // One is written while the next fills.
            Format::Parquet => (10, bytes_of_a_group(rows, columns) + bytes_of_a_group(rows / 4, columns)),
            Format::Root => (10, bytes_of_a_group(rows, columns)),
            // The text and its compressed form are held together.
            _ if output.compression == Compression::Gzip => (3 * DIGITS, 0),
            _ => (DIGITS, 0),
        };
        batches * columns * number + groups + groups / 4
    };
    let buffers: usize = outputs.iter().zip(choices).map(of_output).sum();
    // The thread that waits for signals may yet take a heap too, but only if that leaves as much again.
    let bytes = buffers + (threads - 1 + usize::from(buffers > HEAP)) * HEAP;
    bbbrem::check_room(bytes, "write fewer `columns` or fewer files, or use fewer `threads`")
        .map_err(|problem| Error::Input(format!("`output`: writing {problem}")))?;
    let compressors = outputs.iter().filter(|output| output.compression == Compression::Zstd).count();
    let fits = |&own: &usize| bbbrem::check_room(2 * bytes + compressors * own * HEAP, "").is_ok();
    Ok([threads, 1].into_iter().find(fits).unwrap_or(0))
}

fn write_drafts<'a>(
    generator: &mut Generator,
    amount: Amount,
    outputs: &'a [Output],
) -> Result<(Summary, Vec<(&'a Output, Draft)>)> {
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
    let outgoing = outputs.iter().map(|output| output.outgoing(generator)).collect::<Result<Vec<_>>>()?;
    let zstd_threads = check_memory(generator, amount, outputs, &choices)?;
    let destinations =
        outputs.iter().map(|output| Destination::open(&output.path, "output")).collect::<Result<Vec<_>>>()?;
    let preview = generator.preview_of(amount)?;
    outputs.iter().try_for_each(|output| output.check_pile_up(&preview))?;
    let begin = |(place, destination): (usize, _)| {
        let output = &outputs[place];
        let columns = &choices[place];
        let outgoing = &outgoing[place];
        let contents = Contents { summary: &preview, columns, digits: output.digits, outgoing };
        begin(output, destination, zstd_threads, contents).map_err(Error::writing(&output.path))
    };
    let (shared, mut sinks): (Vec<_>, Vec<_>) =
        destinations.into_iter().enumerate().map(begin).collect::<Result<_>>()?;

    // A record's choice is every column, and so is that of a run with no file, which times the generator.
    let choices: Vec<_> = choices.iter().collect();
    let summary = generator.stream_of(
        amount,
        outputs.iter().any(|output| output.columns.is_some()).then_some(&choices),
        |events, events_before| {
            let encode = |(output, Shared { encoding, packer }): (&Output, &Shared)| {
                packer
                    .pack(events.len(), |piece| encoding.encode(events, events_before, piece))
                    .map_err(Error::writing(&output.path))
            };
            outputs.iter().zip(&shared).map(encode).collect::<Result<Vec<_>>>()
        },
        |batches| {
            let mut each = outputs.iter().zip(&shared).zip(sinks.iter_mut().zip(batches));
            each.try_for_each(|((output, shared), (sink, piece))| {
                shared.encoding.append(piece, sink).map_err(Error::writing(&output.path))
            })
        },
    )?;

    let mut drafts = Vec::new();
    for ((output, mut sink), shared) in outputs.iter().zip(sinks).zip(&shared) {
        let destination = shared.encoding.finish(&mut sink).and_then(|()| sink.finish());
        let draft = destination.and_then(Destination::close).map_err(Error::writing(&output.path))?;
        drafts.extend(draft.map(|draft| (output, draft)));
    }
    Ok((summary, drafts))
}
