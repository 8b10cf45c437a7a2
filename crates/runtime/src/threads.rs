//! Sharing work out among threads.
//!
//! The caller is always worker 0, and the others come from a pool that starts on first use. So small work
//! wakes nobody, and a program that has only small work never starts a thread.
//!
//! Waking a thread takes tens of microseconds, which is as long as a middling kernel. So neither side goes to
//! sleep at once: the caller watches for its helpers to finish, and they watch for its next job.

use std::cell::{Cell, RefCell};
use std::iter;
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use crate::error::Result;
use crate::settings::Settings;

/// The entries that one thread can visit in the time that it takes to wake another.
const WORK_PER_WORKER: usize = 1 << 14;

/// How long a thread watches for something to happen before it sleeps.
const PATIENCE: Duration = Duration::from_micros(500);

/// Enough tasks that a slow one does not keep the other workers waiting for long.
const TASKS_PER_WORKER: usize = 8;

/// How many workers it pays to use for visiting this many entries.
#[inline]
pub(crate) fn workers_for(work: usize) -> usize {
    let settings = Settings::current();
    if settings.force.threads {
        settings.threads
    } else {
        (work / WORK_PER_WORKER).clamp(1, settings.threads)
    }
}

/// How tasks are handed out.
#[derive(Clone, Copy)]
pub(crate) enum Deal {
    /// Each thread starts on a run of its own, and then helps with the ends of the others. So from one job to the next
    /// the same part of an array falls to the same core, in whose cache it still is.
    InRuns,
    /// From first to last, for results that must wait until the earlier ones are done.
    InOrder,
}

/// Calls `body(worker, task)` once for each task.
///
/// Each `worker` is below `workers`, and does one task at a time. The error is that of the first task that fails, and
/// no later one starts after it.
pub(crate) fn parallel(
    workers: usize,
    tasks: usize,
    deal: Deal,
    body: impl Fn(usize, usize) -> Result<()> + Sync,
) -> Result<()> {
    match workers.min(tasks) {
        0 | 1 => (0..tasks).try_for_each(|task| body(0, task)),
        workers => {
            share(workers, &Runs::new(tasks, if let Deal::InRuns = deal { workers } else { 1 }), &body)
        }
    }
}

/// Calls `body` on each item, which may hold its own part of an output.
pub(crate) fn parallel_each<T: Send>(
    workers: usize,
    items: impl IntoIterator<Item = T>,
    body: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    if workers <= 1 {
        return items.into_iter().try_for_each(body);
    }
    let items: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    parallel(workers, items.len(), Deal::InRuns, |_, task| {
        let item = lock(&items[task]).take();
        item.map_or(Ok(()), &body)
    })
}

/// The length of the pieces in which to share out `len` like items.
pub(crate) fn piece_len(workers: usize, len: usize) -> usize {
    if workers <= 1 { len } else { len.div_ceil(workers * TASKS_PER_WORKER) }.max(1)
}

/// `0..len` in pieces of [`piece_len`].
pub(crate) fn pieces(workers: usize, len: usize) -> impl Iterator<Item = Range<usize>> {
    let step = piece_len(workers, len);
    (0..len).step_by(step).map(move |start| start..len.min(start + step))
}

/// Locks a mutex, even if a thread panicked while it held that.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The tasks that have not yet started.
struct Runs(Vec<Mutex<Range<usize>>>);

impl Runs {
    fn new(tasks: usize, count: usize) -> Self {
        Self((0..count).map(|run| Mutex::new(tasks * run / count..tasks * (run + 1) / count)).collect())
    }

    /// Takes tasks for a thread until none is left.
    fn take(&self, thread: usize) -> impl Iterator<Item = usize> {
        let (before, from_own) = self.0.split_at(thread % self.0.len());
        let others = from_own[1..].iter().chain(before);
        iter::from_fn(|| lock(&from_own[0]).next())
            .chain(others.flat_map(|run| iter::from_fn(|| lock(run).next_back())))
    }

    fn cancel_from(&self, task: usize) {
        self.0.iter().map(lock).for_each(|mut run| run.end = run.end.min(task));
    }
}

fn share(workers: usize, runs: &Runs, body: &(dyn Fn(usize, usize) -> Result<()> + Sync)) -> Result<()> {
    let (settings, failures) = (Settings::current(), Mutex::new(Vec::new()));
    let work = &|worker| {
        for task in runs.take(rayon::current_thread_index().map_or(0, |helper| helper + 1)) {
            if let Err(error) = body(worker, task) {
                runs.cancel_from(task);
                lock(&failures).push((task, error));
            }
        }
    };
    let finished = &AtomicUsize::new(1);
    match helpers(settings.threads - 1) {
        Some(pool) => pool.in_place_scope(|scope| {
            for worker in 1..workers {
                scope.spawn(move |_| {
                    Settings { threads: 1, ..settings }.apply(|| work(worker));
                    linger();
                    finished.fetch_add(1, Ordering::Relaxed);
                });
            }
            work(0);
            watch(|| finished.load(Ordering::Relaxed) == workers);
        }),
        None => work(0),
    }
    let first = lock(&failures).drain(..).min_by_key(|&(task, _)| task);
    first.map_or(Ok(()), |(_, error)| Err(error))
}

/// Repeats a test until it holds, or [`PATIENCE`] is at an end. Says whether it held.
fn watch(test: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while !test() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        std::thread::yield_now();
    }
    true
}

/// Has this helper, once it is free, take jobs for as long as they follow each other closely.
fn linger() {
    thread_local! {
        static LINGERS: Cell<bool> = const { Cell::new(false) };
    }
    if !LINGERS.get() {
        rayon::spawn(|| {
            if !LINGERS.replace(true) {
                while watch(|| rayon::yield_now() == Some(Yield::Executed)) {}
                LINGERS.set(false);
            }
        });
    }
}

/// The threads that help one caller.
struct Helpers {
    process: u32,
    pool: Option<Rc<ThreadPool>>,
}

impl Drop for Helpers {
    fn drop(&mut self) {
        // A forked child has the pool's memory but not its threads, and must not wait for their locks.
        if self.process != std::process::id() {
            std::mem::forget(self.pool.take());
        }
    }
}

/// A pool of at least `count` threads, or nothing if the system will not start them.
fn helpers(count: usize) -> Option<Rc<ThreadPool>> {
    thread_local! {
        static HELPERS: RefCell<Helpers> = const { RefCell::new(Helpers { process: 0, pool: None }) };
    }
    HELPERS.with_borrow_mut(|helpers| {
        let process = std::process::id();
        let size = helpers.pool.as_ref().map_or(0, |pool| pool.current_num_threads());
        if count > 0 && (helpers.process != process || size < count) {
            let builder =
                ThreadPoolBuilder::new().num_threads(count).thread_name(|n| format!("blastoff-{n}"));
            *helpers = Helpers { process, pool: builder.build().ok().map(Rc::new) };
        }
        helpers.pool.clone().filter(|_| count > 0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    fn with_threads<R>(threads: usize, body: impl FnOnce() -> R) -> R {
        Settings { threads, ..Settings::current() }.apply(body)
    }

    #[test]
    fn each_task_runs_once() {
        let runs: Vec<_> = (0..1000).map(|_| AtomicUsize::new(0)).collect();
        let count = |worker, task: usize| {
            assert!(worker < 3);
            runs[task].fetch_add(1, Ordering::Relaxed);
            Ok(())
        };
        for (times, deal) in [(1, Deal::InRuns), (2, Deal::InOrder)] {
            with_threads(4, || parallel(3, runs.len(), deal, count)).unwrap();
            assert!(runs.iter().all(|count| count.load(Ordering::Relaxed) == times));
        }
    }

    #[test]
    fn a_thread_takes_its_own_run_and_then_the_others_from_their_ends() {
        assert_eq!(Vec::from_iter(Runs::new(7, 3).take(1)), [2, 3, 6, 5, 4, 1, 0]);
    }

    #[test]
    fn the_first_error_reaches_the_caller() {
        let fail = |_, task: usize| if task >= 47 { Err(Error::new(task.to_string())) } else { Ok(()) };
        assert_eq!(with_threads(2, || parallel(2, 100, Deal::InRuns, fail)).unwrap_err().message(), "47");
    }

    #[test]
    fn small_work_stays_on_one_thread() {
        assert_eq!(with_threads(8, || [workers_for(1000), workers_for(1 << 30)]), [1, 8]);
    }
}
