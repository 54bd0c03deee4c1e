//! Threads that take numbered tasks, and hand over their results in the order of the numbers.
//!
//! A thread holds one task at a time, so memory does not grow with the length of a run, and no
//! result depends on how many threads there are. They live for one call, which is safe across `fork`.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::progress::{Progress, Stage, Watcher};
use crate::{Error, Result};

/// How often to give way before going to sleep. Waking up takes as long as a whole task.
const SPINS: u32 = 200;
/// How long a sleeping thread may take to see that the run has failed.
const NAP: Duration = Duration::from_millis(5);

/// The threads of a run, and whoever watches it.
#[derive(Clone)]
pub(crate) struct Crew {
    pub threads: usize,
    pub watcher: Option<Watcher>,
}

/// A task's place in the order.
pub(super) struct Ticket<'a> {
    pub number: u64,
    failed: &'a AtomicBool,
}

/// Lets one ticket after another at its contents.
pub(super) struct Turnstile<T> {
    serving: AtomicU64,
    contents: Mutex<T>,
    turned: Condvar,
}

impl<T> Turnstile<T> {
    pub fn new(contents: T) -> Self {
        Self { serving: AtomicU64::new(0), contents: Mutex::new(contents), turned: Condvar::new() }
    }

    /// Waits for the ticket's turn. Gives `None` if another thread fails first.
    pub fn pass<R, E>(&self, ticket: &Ticket, visit: impl FnOnce(&mut T) -> Result<R, E>) -> Option<Result<R, E>> {
        let is_turn = || self.serving.load(Ordering::Acquire) == ticket.number;
        (0..SPINS).take_while(|_| !is_turn()).for_each(|_| std::thread::yield_now());
        let mut contents = self.contents.lock().ok()?;
        while !is_turn() {
            if ticket.failed.load(Ordering::Acquire) {
                return None;
            }
            contents = self.turned.wait_timeout(contents, NAP).ok()?.0;
        }
        let result = visit(&mut contents);
        // After an error the turnstile stays shut, so that nothing is delivered past a gap.
        self.serving.fetch_add(u64::from(result.is_ok()), Ordering::Release);
        drop(contents);
        self.turned.notify_all();
        Some(result)
    }

    pub fn into_contents(self) -> T {
        self.contents.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Tells the other threads when this one leaves by an error or a panic.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

impl Crew {
    pub fn report(&self, stage: Stage, done: u64, total: u64) -> Result<()> {
        match self.watcher.as_ref().map(|watcher| watcher(&Progress { stage, done, total })) {
            Some(ControlFlow::Break(())) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }

    /// Runs `work` on tickets 0, 1, … until it breaks on every thread. `tasks` is about how many there
    /// will be. `watch` runs on the calling thread, after each of its tasks.
    pub(super) fn run<S, E: Send>(
        &self,
        tasks: u64,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &Ticket) -> Result<ControlFlow<()>, E> + Sync,
        watch: impl Fn(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let (next, failed) = (AtomicU64::new(0), AtomicBool::new(false));
        let worker = |watch: &dyn Fn(u64) -> Result<(), E>| {
            let alarm = Alarm(&failed);
            let mut state = new_state();
            while !failed.load(Ordering::Acquire) {
                let ticket = Ticket { number: next.fetch_add(1, Ordering::Relaxed), failed: &failed };
                if work(&mut state, &ticket)?.is_break() {
                    break;
                }
                watch(ticket.number)?;
            }
            std::mem::forget(alarm);
            Ok(())
        };
        std::thread::scope(|scope| {
            // A thread that the system refuses only makes the run slower.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || worker(&|_| Ok(()))).ok();
            let helpers: Vec<_> = (1..tasks.min(self.threads as u64)).map_while(spawn).collect();
            let own = worker(&watch);
            let joined = helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            joined.fold(own, Result::and)
        })
    }

    /// Computes tasks `0..tasks` on all threads, and gathers their results in order.
    pub fn map_in_order<S, T>(
        &self,
        tasks: u64,
        new_state: impl Fn() -> S + Sync,
        compute: impl Fn(&mut S, u64) -> T + Sync,
        gather: impl FnMut(u64, T) + Send,
        watch: impl Fn(u64) -> Result<()>,
    ) -> Result<()> {
        let turnstile = Turnstile::new(gather);
        let work = |state: &mut S, ticket: &Ticket| {
            if ticket.number >= tasks {
                return Ok(ControlFlow::Break(()));
            }
            let result = compute(state, ticket.number);
            let passed = turnstile.pass(ticket, |gather| {
                gather(ticket.number, result);
                Ok(ControlFlow::Continue(()))
            });
            passed.unwrap_or(Ok(ControlFlow::Break(())))
        };
        self.run(tasks, new_state, work, watch)
    }
}
