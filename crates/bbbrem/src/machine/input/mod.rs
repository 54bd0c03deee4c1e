//! Machines as users give them: files, `--set`, presets, and the record in a summary.

mod changes;
mod file;
mod isotopes;
mod presets;
mod record;
mod statement;
mod vocabulary;
