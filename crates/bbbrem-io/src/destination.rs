//! Files that appear under their name only when they are whole.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// The files that are still being written, under their temporary names.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every file that this process is still writing, and then calls `exit`. No file can be begun or
/// finished in between. For a program that has caught a signal.
pub fn discard_unfinished_files(exit: impl FnOnce()) {
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    exit();
}

/// A draft's name is this prefix, so many random letters, and the suffix.
fn draft_prefix(target: &Path) -> Option<String> {
    let name = target.file_name()?.to_string_lossy();
    // A name may have 255 bytes, and the draft's is longer than the target's.
    let short: String = name.char_indices().take_while(|&(at, _)| at < 230).map(|(_, letter)| letter).collect();
    Some(format!(".{short}."))
}
const DRAFT_LETTERS: usize = 6;
const DRAFT_SUFFIX: &str = ".partial";

/// Removes the drafts of these files that killed processes have left. No live one may be writing them.
pub fn remove_leftovers(targets: &[PathBuf]) {
    let mut prefixes = BTreeMap::<PathBuf, BTreeSet<String>>::new();
    for target in targets.iter().map(|target| resolved(target)) {
        prefixes.entry(folder_of(&target).into()).or_default().extend(draft_prefix(&target));
    }
    for (folder, prefixes) in prefixes {
        let is_draft = |name: &str| {
            let end = name.strip_suffix(DRAFT_SUFFIX).and_then(|stem| stem.len().checked_sub(DRAFT_LETTERS));
            end.and_then(|end| name.get(..end)).is_some_and(|prefix| prefixes.contains(prefix))
        };
        let files = fs::read_dir(folder).into_iter().flatten().flatten();
        files
            .filter(|file| is_draft(&file.file_name().to_string_lossy()))
            .for_each(|file| drop(fs::remove_file(file.path())));
    }
}

/// A temporary file beside its target. It is removed unless it is moved there.
#[derive(Debug)]
pub(crate) struct Draft {
    temporary: PathBuf,
    target: PathBuf,
}

impl Draft {
    fn create(target: PathBuf) -> io::Result<(File, Self)> {
        let earlier = fs::metadata(&target).ok();
        if earlier.is_some() {
            // Renaming would replace a file that is protected against writing.
            File::options().write(true).open(&target)?;
        }
        let prefix = draft_prefix(&target).ok_or(io::ErrorKind::IsADirectory)?;
        let mut paths = unfinished();
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if let Some(earlier) = &earlier {
            use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
            options.mode(earlier.permissions().mode() & 0o777);
        }
        let create = |path: &Path| options.open(path);
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .rand_bytes(DRAFT_LETTERS)
            .suffix(DRAFT_SUFFIX)
            .make_in(folder_of(&target), create)?;
        if let Some(earlier) = earlier {
            // Some mounts refuse this. The file is then no more open to others than the one that it replaces.
            drop(file.as_file().set_permissions(earlier.permissions()));
        }
        let (file, temporary) = file.keep()?;
        paths.push(temporary.clone());
        Ok((file, Self { temporary, target }))
    }

    pub fn publish(self) -> io::Result<()> {
        let _no_discarding_meanwhile = unfinished();
        fs::rename(&self.temporary, &self.target)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut paths = unfinished();
        drop(fs::remove_file(&self.temporary));
        paths.retain(|path| *path != self.temporary);
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

/// The path, and then each one that its links lead to, with its folder spelt out.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    let spelt_out = |path: PathBuf| {
        folder_of(&path)
            .canonicalize()
            .ok()
            .zip(path.file_name())
            .map_or(path.clone(), |(folder, name)| folder.join(name))
    };
    let follow = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(41).map(spelt_out)
}

/// Whether it names a file that the caller has opened for us, as `/dev/fd/3` and `/dev/stderr` do.
fn is_descriptor(path: &Path) -> bool {
    let descriptors = Path::new("/dev/fd").canonicalize();
    descriptors.is_ok_and(|descriptors| links_from(path).any(|link| link.parent() == Some(&descriptors)))
}

/// Whether it is a pipe, a device or a file that is open already, which can only be written in place.
pub(crate) fn is_stream(path: &Path) -> bool {
    is_standard_output(path)
        || is_descriptor(path)
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// One spelling for each file, whether or not it exists. Links are followed, so that they survive.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    if is_standard_output(path) { "-".into() } else { links_from(path).last().unwrap_or_default() }
}

/// Refuses an `output` that is one of the `inputs`, however either is spelt. `setting` is named in the error.
pub fn refuse_to_overwrite(inputs: &[impl AsRef<Path>], output: &Path, setting: &str) -> Result<()> {
    let target = output.canonicalize().ok().filter(|target| target.is_file());
    match inputs.iter().map(AsRef::as_ref).find(|input| target.is_some() && input.canonicalize().ok() == target) {
        Some(input) => Err(Error::Input(format!(
            "`{setting}`: {} would overwrite the input {}; choose another file",
            output.display(),
            input.display()
        ))),
        None => Ok(()),
    }
}

/// A place to write to. A regular file is written under a temporary name until [`Self::finish`];
/// pipes, devices, `/dev/fd/N` and `-` (standard output) are written as they are.
#[derive(Debug)]
pub struct Destination {
    path: PathBuf,
    /// `None` is standard output.
    file: Option<File>,
    draft: Option<Draft>,
}

impl Destination {
    /// Opens it, so that a bad path is known before the work. `setting` is named in the error.
    pub fn open(path: &Path, setting: &str) -> Result<Self> {
        let open = || match fs::metadata(path) {
            _ if is_standard_output(path) => Ok((None, None)),
            // The shell has emptied a descriptor's file already, unless it was opened with >>.
            _ if is_stream(path) => Ok((Some(File::options().append(true).open(path)?), None)),
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) => {
                Err(io::ErrorKind::IsADirectory.into())
            }
            _ => Draft::create(resolved(path)).map(|(file, draft)| (Some(file), Some(draft))),
        };
        let (file, draft) = open().map_err(|error| Error::Open {
            problem: format!(
                "`{setting}`: cannot write {}: {error}. Name a file in a folder that exists and is writable",
                path.display()
            ),
            kind: error.kind(),
        })?;
        Ok(Self { path: path.into(), file, draft })
    }

    /// Writes all of `bytes`, and gives the file its name.
    pub fn finish(mut self, bytes: &[u8]) -> Result<()> {
        let path = self.path.clone();
        let written = self.write_all(bytes).and_then(|()| self.close());
        written.and_then(|draft| draft.map_or(Ok(()), Draft::publish)).map_err(Error::writing(path))
    }

    /// Writes them all, many in each system call.
    pub(crate) fn write_slices(&mut self, mut slices: &mut [io::IoSlice]) -> io::Result<()> {
        while !slices.is_empty() {
            match self
                .file
                .as_mut()
                .map_or_else(|| io::stdout().write_vectored(slices), |file| file.write_vectored(slices))
            {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(written) => io::IoSlice::advance_slices(&mut slices, written),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub(crate) fn rewind(&mut self) -> io::Result<()> {
        self.file.as_mut().ok_or(io::ErrorKind::NotSeekable)?.rewind()
    }

    /// Ends the writing, but leaves the file under its temporary name.
    pub(crate) fn close(mut self) -> io::Result<Option<Draft>> {
        self.flush()?;
        // A network file system may report a full disk only now, and dropping a file ignores that.
        #[cfg(unix)]
        self.file.map(nix::unistd::close).transpose()?;
        #[cfg(not(unix))]
        self.file.filter(|_| self.draft.is_some()).map(|file| file.sync_all()).transpose()?;
        Ok(self.draft)
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_mut().map_or_else(|| io::stdout().write(bytes), |file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or_else(|| io::stdout().flush(), Write::flush)
    }
}
