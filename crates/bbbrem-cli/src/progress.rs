//! A progress bar on terminals, and an early word about very long runs anywhere.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bbbrem::{Progress, Settings, Stage};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::tell;
use crate::report::duration;

/// A shorter run shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);
/// After this long the rate is known well enough to speak of the time left.
const TIME_TO_JUDGE: Duration = Duration::from_secs(3);
const LONG_RUN_SECONDS: f64 = 600.0;

struct State {
    next_update: Instant,
    stage: Option<(Stage, Instant)>,
    bar: Option<ProgressBar>,
    has_warned: bool,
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

impl State {
    fn clear(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }

    fn update(&mut self, &Progress { stage, done, total, .. }: &Progress) {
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
        bar.set_message(format!("{rate:.1e} {unit}/s  {bound}{} left", duration(left)));
        bar.set_position(done);

        if !self.has_warned && stage != Stage::SetUp && spent > TIME_TO_JUDGE && left > LONG_RUN_SECONDS {
            self.has_warned = true;
            let remedy = if stage == Stage::Events { "fewer `events`" } else { "a larger `precision`" };
            bar.suspend(|| {
                tell(&format!(
                    "note: at this rate the run may take {}; ask for {remedy}, or share it among jobs",
                    duration(left)
                ))
            });
        }
    }
}

impl Display {
    /// The display, and settings whose runs report to it.
    pub fn watching(settings: Settings) -> (Self, Settings) {
        let state = Arc::new(Mutex::new(State {
            next_update: Instant::now() + PATIENCE,
            stage: None,
            bar: None,
            has_warned: false,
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
