//! An ordered executor: threads that take numbered tasks, and hand over their results in the order of the numbers.
//!
//! Only a few tasks are under way at a time, so memory does not grow with the length of a run, and no
//! result depends on how many threads there are. They live for one call, which is safe across `fork`.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::{Error, Progress, Result, Stage, Watcher};

/// A thread keeps the workspace of each task that it has ever held at once.
const MOST_HELD: usize = 3;

/// The threads of a run, and whoever watches it.
#[derive(Clone)]
pub(crate) struct Executor {
    pub threads: usize,
    /// Tasks that may be under way beyond one for each thread, so that a fast core need not wait for a slow one.
    pub slack: u64,
    pub watcher: Option<Watcher>,
    /// The work that is left, if there is a limit.
    pub budget: Option<Arc<AtomicI64>>,
}

/// What happens to each task. An event's number depends on all earlier tasks, and its text on that
/// number, so there are two parallel steps, each followed by one in order.
pub(crate) struct Steps<Produce, Place, Prepare, Deliver> {
    /// On any thread: fills a workspace for the task of that number, and gives its size.
    pub produce: Produce,
    /// In order, and briefly: gives a task of that size its place, and says whether it is the last.
    pub place: Place,
    /// On the thread that produced it: the result, from the workspace and the place.
    pub prepare: Prepare,
    /// In order: takes the result.
    pub deliver: Deliver,
}

/// How far the tasks have come. Those that wait for their next step are held by their numbers.
struct Board<Place, P, T, Deliver> {
    issued: u64,
    sizes: BTreeMap<u64, usize>,
    place: Place,
    placed: u64,
    places: BTreeMap<u64, P>,
    is_last_placed: bool,
    results: BTreeMap<u64, T>,
    /// Away while a thread is delivering.
    deliver: Option<Deliver>,
    delivered: u64,
    has_failed: bool,
}

struct Shared<B> {
    board: Mutex<B>,
    changed: Condvar,
}

impl<B> Shared<B> {
    fn lock(&self) -> MutexGuard<'_, B> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs its function if it is dropped: when a thread leaves by an error or a panic.
struct Alarm<F: Fn()>(F);

impl<F: Fn()> Drop for Alarm<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl Executor {
    pub fn new(threads: usize, watcher: Option<Watcher>) -> Self {
        Self { threads, slack: 8, watcher, budget: None }
    }

    /// For a side computation that is given up after so much work.
    pub fn with_budget(&self, work: u64) -> Self {
        Self { budget: Some(Arc::new(AtomicI64::new(work as i64))), ..self.clone() }
    }

    /// With a watcher that hears of all progress as it is `retold`.
    pub fn retelling(&self, retold: impl Fn(&Progress) -> Progress + Send + Sync + 'static) -> Self {
        let watcher = self.watcher.clone();
        let watcher = watcher.map(|watcher| -> Watcher { Arc::new(move |progress| watcher(&retold(progress))) });
        Self { watcher, ..self.clone() }
    }

    /// For an integral that is not the answer, which a watcher must not take for it.
    pub fn for_set_up(&self) -> Self {
        self.retelling(|progress| Progress { stage: Stage::SetUp, so_far: None, ..*progress })
    }

    /// Whether the budget runs out depends only on the sum of all the work, and so not on the threads.
    pub fn spend(&self, work: u64) -> Result<()> {
        match self.budget.as_ref().map(|left| left.fetch_sub(work as i64, Ordering::Relaxed) - work as i64) {
            Some(..0) => Err(Error::Input("this would take too long".into())),
            _ => Ok(()),
        }
    }

    pub fn report(&self, stage: Stage, done: u64, total: u64) -> Result<()> {
        self.tell(&Progress { stage, done, total, so_far: None })
    }

    pub fn tell(&self, progress: &Progress) -> Result<()> {
        match self.watcher.as_ref().map(|watcher| watcher(progress)) {
            Some(ControlFlow::Break(())) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }

    /// Takes tasks 0, 1, … through the steps, up to the one that `place` calls the last. `tasks` is about
    /// how many that will be. `watch` runs often on the calling thread, with the number delivered.
    pub(crate) fn run<W, P: Send, T: Send, E: Send>(
        &self,
        tasks: u64,
        new_workspace: impl Fn() -> W + Sync,
        steps: Steps<
            impl Fn(&mut W, u64) -> usize + Sync,
            impl FnMut(u64, usize) -> (P, bool) + Send,
            impl Fn(&mut W, P) -> Result<T, E> + Sync,
            impl FnMut(T) -> Result<(), E> + Send,
        >,
        watch: impl Fn(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let Steps { produce, place, prepare, deliver } = steps;
        let threads = tasks.clamp(1, self.threads as u64);
        let board = Board {
            issued: 0,
            sizes: BTreeMap::new(),
            place,
            placed: 0,
            places: BTreeMap::new(),
            is_last_placed: false,
            results: BTreeMap::new(),
            deliver: Some(deliver),
            delivered: 0,
            has_failed: false,
        };
        let shared = Shared { board: Mutex::new(board), changed: Condvar::new() };

        let worker = |watch: &dyn Fn(u64) -> Result<(), E>| {
            let alarm = Alarm(|| {
                shared.lock().has_failed = true;
                shared.changed.notify_all();
            });
            let mut held = VecDeque::<(u64, W)>::new();
            let mut spare = Vec::new();
            let mut board = shared.lock();
            while !board.has_failed {
                let oldest = held.front().map(|task| task.0);
                if let Some((result, mut deliver)) = board.next_delivery() {
                    let delivered = board.delivered + 1;
                    drop(board);
                    deliver(result)?;
                    board = shared.lock();
                    board.deliver = Some(deliver);
                    board.delivered = delivered;
                } else if let Some(place) = oldest.and_then(|number| board.places.remove(&number))
                    && let Some((number, mut workspace)) = held.pop_front()
                {
                    drop(board);
                    let result = prepare(&mut workspace, place)?;
                    spare.push(workspace);
                    board = shared.lock();
                    board.results.insert(number, result);
                } else if board.is_last_placed {
                    break;
                } else if board.issued - board.delivered < threads + self.slack && held.len() < MOST_HELD {
                    let number = board.issued;
                    board.issued += 1;
                    drop(board);
                    let mut workspace = spare.pop().unwrap_or_else(&new_workspace);
                    let size = produce(&mut workspace, number);
                    held.push_back((number, workspace));
                    board = shared.lock();
                    board.sizes.insert(number, size);
                    board.place_all_that_are_next();
                } else {
                    board = shared.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
                    continue;
                }
                let delivered = board.delivered;
                drop(board);
                shared.changed.notify_all();
                watch(delivered)?;
                board = shared.lock();
            }
            std::mem::forget(alarm);
            Ok(())
        };
        let first_error = Mutex::new(None);
        let work = |watch: &dyn Fn(u64) -> Result<(), E>| {
            if let Err(error) = worker(watch) {
                first_error.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
            }
        };
        std::thread::scope(|scope| {
            // A thread that the system refuses only makes the run slower.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || work(&|_| Ok(()))).ok();
            let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
            work(&watch);
            for helper in helpers {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
        first_error.into_inner().unwrap_or_else(PoisonError::into_inner).map_or(Ok(()), Err)
    }

    /// Computes tasks `0..tasks` on all threads, and gathers their results in order.
    pub fn map_in_order<W, T: Send>(
        &self,
        tasks: u64,
        new_workspace: impl Fn() -> W + Sync,
        compute: impl Fn(&mut W, u64) -> T + Sync,
        mut gather: impl FnMut(u64, T) + Send,
        watch: impl Fn(u64) -> Result<()>,
    ) -> Result<()> {
        if tasks == 0 {
            return Ok(());
        }
        let steps = Steps {
            produce: |_: &mut W, _| 0,
            place: |task, _| (task, task + 1 == tasks),
            prepare: |workspace: &mut W, task| Ok((task, compute(workspace, task))),
            deliver: |(task, result)| {
                gather(task, result);
                Ok(())
            },
        };
        self.run(tasks, new_workspace, steps, watch)
    }
}

impl<Place: FnMut(u64, usize) -> (P, bool), P, T, Deliver> Board<Place, P, T, Deliver> {
    fn place_all_that_are_next(&mut self) {
        while let Some(size) = self.sizes.remove(&self.placed).filter(|_| !self.is_last_placed) {
            let (place, is_last) = (self.place)(self.placed, size);
            self.places.insert(self.placed, place);
            self.placed += 1;
            self.is_last_placed = is_last;
        }
    }

    /// After an error `deliver` never comes back, so nothing is delivered past a gap.
    fn next_delivery(&mut self) -> Option<(T, Deliver)> {
        self.deliver.as_ref()?;
        Some((self.results.remove(&self.delivered)?, self.deliver.take()?))
    }
}
