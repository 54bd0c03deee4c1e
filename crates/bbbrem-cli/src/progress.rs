//! A progress bar on terminals, and one word about a run that goes on, anywhere.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bbbrem::{Estimate, Progress, Settings, Stage, with_error};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::tell;
use crate::report::duration;

/// A shorter run shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);
/// A longer run shows its result so far.
const LONG_WAIT: Duration = Duration::from_secs(2);
/// After this long in a stage, its rate is known well enough to speak of the time left.
const TIME_TO_JUDGE: Duration = Duration::from_millis(200);
const LONG_RUN_SECONDS: f64 = 600.0;

struct State {
    start: Instant,
    next_update: Instant,
    stage: Option<(Stage, Instant)>,
    bar: Option<ProgressBar>,
    has_spoken: bool,
}

/// Clears the bar when it is dropped.
pub(crate) struct Display(Arc<Mutex<State>>);

/// indicatif draws nothing where standard error is no terminal.
fn new_bar(stage: Stage) -> ProgressBar {
    let template = match stage {
        Stage::Events => "events {wide_bar} {percent:>3}%  {msg}",
        Stage::Integration => "integrating {wide_bar} {percent:>3}%  {msg}",
        _ => "{spinner} setting up",
    };
    ProgressBar::no_length()
        .with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn shown(Estimate { value, error, unit }: Estimate) -> String {
    with_error(value, error, unit)
}

/// The finest `--precision` of one digit that this has reached.
fn reached(Estimate { value, error, .. }: Estimate) -> String {
    let decade = 10_f64.powf((error / value).log10().floor());
    format!("{:.0e}", (error / value / decade).ceil() * decade)
}

impl State {
    fn clear(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }

    fn update(&mut self, &Progress { stage, done, total, so_far, .. }: &Progress) {
        let now = Instant::now();
        let since = match self.stage {
            Some((earlier, since)) if earlier == stage => since,
            _ => {
                self.clear();
                self.stage = Some((stage, now));
                now
            }
        };
        if now < self.next_update {
            return;
        }
        self.next_update = now + INTERVAL;
        let spent = now - since;
        let rate = done.max(1) as f64 / spent.as_secs_f64().max(1e-3);
        let left = total.saturating_sub(done) as f64 / rate;

        let bar = self.bar.get_or_insert_with(|| new_bar(stage));
        let (unit, bound) = if stage == Stage::Events { ("events", "") } else { ("points", "at most ") };
        bar.set_length(total);
        let is_long = now - self.start > LONG_WAIT;
        let so_far = so_far.filter(|so_far| is_long && so_far.error > 0.0);
        let to_go = format!("{bound}{} left", duration(left.ceil()));
        let state = match (stage, so_far) {
            (Stage::Integration, Some(so_far)) => shown(so_far),
            _ => format!("{rate:.1e} {unit}/s"),
        };
        bar.set_message(format!("{state}  {to_go}"));
        bar.set_position(done);

        // A terminal has the bar, and hears more only of a very long run.
        let is_worth_a_word = is_long && (bar.is_hidden() || left > LONG_RUN_SECONDS);
        if self.has_spoken || !is_worth_a_word || spent < TIME_TO_JUDGE {
            return;
        }
        let mut word = match (stage, so_far) {
            (Stage::Events, Some(whole)) if done < total => {
                format!("{done} of {total} events for {}, and {to_go}", shown(whole))
            }
            (Stage::Integration, Some(so_far)) => {
                format!("{} so far, and {to_go}; --precision {} would have ended it", shown(so_far), reached(so_far))
            }
            _ => return,
        };
        if left > LONG_RUN_SECONDS {
            word += ". Jobs with different seeds can share such a run";
        }
        self.has_spoken = true;
        bar.suspend(|| tell(&format!("still running: {word}")));
    }
}

impl Display {
    /// The display, and settings whose runs report to it.
    pub fn watching(settings: Settings) -> (Self, Settings) {
        let state = Arc::new(Mutex::new(State {
            start: Instant::now(),
            next_update: Instant::now() + PATIENCE,
            stage: None,
            bar: None,
            has_spoken: false,
        }));
        let display = Self(Arc::clone(&state));
        let watcher = move |progress: &Progress| {
            state.lock().unwrap_or_else(PoisonError::into_inner).update(progress);
            ControlFlow::Continue(())
        };
        (display, settings.on_progress(watcher))
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}
