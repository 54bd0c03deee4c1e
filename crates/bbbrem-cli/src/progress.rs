//! A progress bar on terminals, and an early word about very long runs anywhere.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bbbrem::{Progress, Settings, Stage};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use crate::failure::tell;
use crate::report::duration;

/// A shorter run shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
/// After this long the rate is known well enough to speak of the time left.
const TIME_TO_JUDGE: Duration = Duration::from_secs(3);
const LONG_RUN_SECONDS: f64 = 600.0;

struct State {
    started: Instant,
    stage: Option<(Stage, Instant)>,
    bar: Option<ProgressBar>,
    has_warned: bool,
}

/// Clears the bar when it is dropped.
pub(crate) struct Display(Arc<Mutex<State>>);

/// indicatif draws nothing where standard error is no terminal.
fn new_bar(stage: Stage) -> ProgressBar {
    let template = match stage {
        Stage::Events => "events {wide_bar} {percent:>3}%  {rate} events/s  {left} left",
        Stage::Integration => "integrating {wide_bar} {percent:>3}%  {rate} points/s  at most {left} left",
        _ => "{spinner} setting up",
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let rate =
        |state: &ProgressState, text: &mut dyn std::fmt::Write| write!(text, "{:.1e}", state.per_sec()).unwrap_or(());
    let left = |state: &ProgressState, text: &mut dyn std::fmt::Write| {
        text.write_str(&duration(state.eta().as_secs_f64().ceil())).unwrap_or(())
    };
    ProgressBar::no_length().with_style(style.with_key("rate", rate).with_key("left", left))
}

impl State {
    fn clear(&mut self) {
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }

    fn update(&mut self, &Progress { stage, done, total, .. }: &Progress) {
        if self.stage.is_none_or(|(earlier, _)| earlier != stage) {
            self.clear();
            self.stage = Some((stage, Instant::now()));
        }
        if self.started.elapsed() < PATIENCE {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| new_bar(stage).with_position(done));
        bar.set_length(total);
        bar.set_position(done);

        let spent = self.stage.map_or(Duration::ZERO, |(_, since)| since.elapsed());
        let left = spent.as_secs_f64() * total.saturating_sub(done) as f64 / done.max(1) as f64;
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
        let state = Arc::new(Mutex::new(State { started: Instant::now(), stage: None, bar: None, has_warned: false }));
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
