//! What a user asks for. The command, Python and C all fill in this one type, which `table` defines.

mod agreement;
mod choices;
mod define;
mod diagnostic;
mod flag;
mod kinds;
mod labels;
mod measure;
mod process;
mod table;
mod target;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

pub use choices::{Cutoff, Measure, Process, Radiator, Target};
pub(crate) use diagnostic::Diagnostic;
pub use flag::{Flag, Shape};
pub(crate) use kinds::Kappa;
pub use table::{RunSettings, Settings};
pub use target::Wording;

use crate::basics::{Error, Progress, Result, meant_or_listed};
use crate::beams::LEPTONS;
use crate::events::{Event, Table};
use crate::machine::Machine;

impl Settings {
    /// All the defaults. [`Self::sqrt_s`] or [`Self::machine`] must follow.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds any cut at all. The sampler adapts to it as to the others. Its answer must depend on the
    /// event alone, and not on the event's weight.
    pub fn filter(mut self, passes: impl Fn(&Event) -> bool + Send + Sync + 'static) -> Self {
        self.filter.push(Arc::new(passes));
        self
    }

    /// Has `watcher` called often, on the thread that started the run. If it breaks, the run ends with
    /// [`Error::Interrupted`].
    pub fn on_progress(mut self, watcher: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        self.watcher = Some(Arc::new(watcher));
        self
    }

    /// Sets one of [`Self::NAMES`] from text as a user types it, with units. `machine` takes a preset,
    /// and `set` a `KEY=VALUE` as [`Machine::with`] does.
    ///
    /// ```
    /// let mut settings = bbbrem::Settings::new();
    /// settings.set("sqrt_s", "1020 MeV")?;
    /// assert!(settings.set("kappa", "3 mm").is_err());
    /// # Ok::<(), bbbrem::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let spelt = name.trim().to_lowercase().replace('-', "_");
        let hint = || meant_or_listed(name, "settings", Self::NAMES.iter().copied());
        let unknown = || Error::Input(format!("unknown setting '{name}'; {}", hint()));
        self.read(&spelt, text).ok_or_else(unknown)?
    }

    /// The machine with the keys of `set`, or the one that those describe.
    #[doc(hidden)]
    pub fn machine_as_used(&self) -> Result<Option<Machine>> {
        match (&self.machine, self.sqrt_s, &self.set[..]) {
            (Some(_), Some(_), _) => Err(Error::Input("`sqrt_s` and `machine` both give the energy; keep one".into())),
            (machine, _, []) => Ok(machine.clone()),
            (Some(machine), _, changes) => machine.with(changes).map(Some),
            (None, None, keys) => Machine::from_keys(keys).map(Some),
            (None, Some(_), _) => Err(Error::setting(
                "set",
                "this gives the keys of a machine, and `sqrt_s` has none; in its place, set each beam's energy",
            )),
        }
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Settings");
        fields.field("sqrt_s", &self.sqrt_s).field("machine", &self.machine).field("kappa", &self.kappa);
        fields.field("radiator", &self.radiator).field("cutoff", &self.cutoff).field("cuts", &self.cut);
        fields.field("seed", &self.seed).finish_non_exhaustive()
    }
}

impl RunSettings {
    /// Those of its process, and then those of its target.
    pub(crate) fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        self.process.diagnostics().iter().chain(self.target.diagnostics()).copied()
    }

    /// What its cuts and histograms may name.
    pub(crate) fn observables(&self) -> &'static Table {
        Table::of(&self.nominal().map_or(LEPTONS, |nominal| nominal.species), self.radiator.side())
    }
}
