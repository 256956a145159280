//! Runs numbered jobs on threads that end with the call, and decides how many threads that takes.

use super::panics::{catch, lock};
use super::{Collect, Context, Error, Progress, Result, alloc};
use std::collections::HashSet;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, PoisonError};

/// Reusable things, such as each worker's buffers.
#[derive(Default)]
pub(crate) struct Pool<T>(Mutex<Vec<T>>);

impl<T: Default> Pool<T> {
    pub(crate) fn take(&self) -> T {
        lock(&self.0).pop().unwrap_or_default()
    }

    pub(crate) fn give(&self, item: T) {
        lock(&self.0).push(item);
    }

    pub(crate) fn clear(&self) {
        *lock(&self.0) = Vec::new();
    }
}

/// A number of jobs, and the threads that will run them. The caller's thread is one of those.
pub(crate) struct Jobs<'a> {
    count: usize,
    threads: usize,
    progress: &'a Progress,
}

/// What the threads of one run share.
#[derive(Default)]
struct Queue {
    started: usize,
    consumed: usize,
    /// The jobs whose results wait for their turn.
    ready: HashSet<usize>,
    /// The failure of the lowest job, so that the message does not depend on timing.
    failure: Option<(usize, Error)>,
}

impl Queue {
    fn fail(&mut self, job: usize, error: Error) {
        if self.failure.as_ref().is_none_or(|(earlier, _)| job < *earlier) {
            self.failure = Some((job, error));
        }
    }
}

impl<'a> Jobs<'a> {
    /// More threads than this only cost memory.
    const MAX_THREADS: usize = 1024;
    /// Starting a thread takes as long as working through this many bytes of samples.
    const BYTES_WORTH_A_THREAD: u64 = 64 << 10;
    /// How many copies of a job's samples a thread may hold: its buffers, its codec's, and results that wait.
    const COPIES: u64 = 12;
    /// A thread's stack, and the address space that glibc reserves when the thread first allocates.
    const THREAD_BYTES: u64 =
        (2 << 20) + if cfg!(all(target_os = "linux", target_env = "gnu")) { 128 << 20 } else { 0 };

    /// The most threads that `context` allows.
    pub(crate) fn max_threads(context: &Context) -> usize {
        match context.threads {
            0 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads.min(Self::MAX_THREADS),
        }
    }

    /// `count` jobs, each of which works on up to `job_bytes` of samples.
    ///
    /// They get the threads that are worth starting and that there is memory for. The memory is checked here and
    /// for all of them together, because one thread could take what another has just found to be free.
    pub(crate) fn new(context: &'a Context, count: usize, job_bytes: u64) -> Self {
        let worthwhile = (job_bytes.saturating_mul(count as u64) / Self::BYTES_WORTH_A_THREAD).min(count as u64);
        let wanted = if worthwhile > 1 { Self::max_threads(context).min(worthwhile as usize) } else { 1 };
        let thread_bytes = job_bytes.saturating_mul(Self::COPIES).saturating_add(Self::THREAD_BYTES);
        let threads = match wanted {
            1 => 1,
            _ => alloc::room_for(usize::try_from(thread_bytes).unwrap_or(usize::MAX), wanted).max(1),
        };
        Self { count, threads, progress: &context.progress }
    }

    /// Runs `work` on each item and its index, as one job of up to `job_bytes`.
    pub(crate) fn for_each<T: Send>(
        context: &Context,
        items: impl Iterator<Item = T>,
        job_bytes: usize,
        work: &(dyn Fn(usize, &mut T) -> Result<()> + Sync),
    ) -> Result<()> {
        let items = items.map(Mutex::new).collect_vec();
        let run = |(): &mut (), job| work(job, &mut lock(&items[job]));
        Jobs::new(context, items.len(), job_bytes as u64).run(&Pool::default(), run)
    }

    /// Runs `work` for every job, in any order. Each thread has one `S` from `states`.
    pub(crate) fn run<S: Default + Send>(
        &self,
        states: &Pool<S>,
        work: impl Fn(&mut S, usize) -> Result<()> + Sync,
    ) -> Result<()> {
        self.with_states(usize::MAX, states, &work, &|_| Ok(()))
    }

    /// Runs `produce` for every job, and `consume` on each result, one at a time and in order.
    ///
    /// Only a few results wait at once, and the other threads go on producing while one consumes.
    pub(crate) fn run_ordered<S: Default + Send, T: Send>(
        &self,
        states: &Pool<S>,
        produce: impl Fn(&mut S, usize) -> Result<T> + Sync,
        consume: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        let results = (0..2 * self.threads).map(|_| Mutex::new(None)).collect_vec();
        let result = |job: usize| lock(&results[job % results.len()]);
        let produce = |state: &mut S, job| produce(state, job).map(|product| *result(job) = Some(product));
        let consume = |job| {
            let product = result(job).take();
            product.map_or(Ok(()), &consume)
        };
        self.with_states(results.len(), states, &produce, &consume)
    }

    fn with_states<S: Default + Send>(
        &self,
        window: usize,
        pool: &Pool<S>,
        produce: &(dyn Fn(&mut S, usize) -> Result<()> + Sync),
        consume: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        let states = (0..self.threads).map(|_| Mutex::new(pool.take())).collect_vec();
        let outcome = self.schedule(window, &|thread, job| produce(&mut lock(&states[thread]), job), consume);
        for state in states.into_iter().rev() {
            pool.give(state.into_inner().unwrap_or_else(PoisonError::into_inner));
        }
        outcome
    }

    /// Calls `produce` with a thread's number and a job, and `consume` with each job in order. At most `window` jobs
    /// are started and not yet consumed. This is not generic, so that it is compiled once.
    fn schedule(
        &self,
        window: usize,
        produce: &(dyn Fn(usize, usize) -> Result<()> + Sync),
        consume: &(dyn Fn(usize) -> Result<()> + Sync),
    ) -> Result<()> {
        let (queue, moved) = (Mutex::new(Queue::default()), Condvar::new());
        let worker = |thread: usize, progress: &Progress| loop {
            let is_full = |queue: &mut Queue| queue.failure.is_none() && queue.started - queue.consumed >= window;
            let mut held = moved.wait_while(lock(&queue), is_full).unwrap_or_else(PoisonError::into_inner);
            if held.failure.is_some() || held.started == self.count {
                break;
            }
            let (job, done) = (held.started, held.consumed);
            held.started += 1;
            drop(held);
            let outcome = catch(|| progress.tell(done as f64 / self.count as f64).and_then(|()| produce(thread, job)));
            let mut held = lock(&queue);
            match outcome {
                Ok(()) => drop(held.ready.insert(job)),
                Err(error) => held.fail(job, error),
            }
            // Taking the next result out keeps every other thread from consuming until it is done.
            while let (next, None) = (held.consumed, &held.failure)
                && held.ready.remove(&next)
            {
                drop(held);
                let outcome = catch(|| consume(next));
                held = lock(&queue);
                held.consumed += 1;
                outcome.unwrap_or_else(|error| held.fail(next, error));
                moved.notify_all();
            }
            if held.failure.is_some() {
                moved.notify_all();
            }
        };
        match self.threads {
            1 => worker(0, self.progress),
            threads => std::thread::scope(|scope| {
                let worker = &worker;
                // A thread that cannot be started leaves its share to the others.
                let start = |thread| {
                    std::thread::Builder::new().spawn_scoped(scope, move || worker(thread, &Progress::default())).ok()
                };
                let others = (1..threads).map_while(start).collect_vec();
                worker(0, self.progress);
                // The scope alone would not wait for a thread to leave this library's code.
                others.into_iter().for_each(|other| drop(other.join()));
            }),
        }
        match queue.into_inner().unwrap_or_else(PoisonError::into_inner).failure {
            Some((_, error)) => Err(error),
            None => self.progress.tell(1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{ErrorKind, bail};

    fn jobs(threads: usize, progress: &Progress) -> Jobs<'_> {
        Jobs { count: 500, threads, progress }
    }

    #[test]
    fn results_are_consumed_in_order_at_any_thread_count() {
        for threads in [1, 2, 7] {
            let seen = Mutex::new(Vec::new());
            let consume = |job| {
                lock(&seen).push(job);
                Ok(())
            };
            jobs(threads, &Progress::default())
                .run_ordered(&Pool::<()>::default(), |(), job| Ok(job), consume)
                .unwrap();
            assert!(seen.into_inner().unwrap().into_iter().eq(0..500));
        }
    }

    #[test]
    fn threads_are_bounded_by_the_request_the_work_and_the_memory() {
        let threads =
            |count, job_bytes| Jobs::new(&Context { threads: 8, ..Context::default() }, count, job_bytes).threads;
        assert_eq!([threads(100, 1 << 20), threads(3, 1 << 20), threads(100, 2 << 10)], [8, 3, 3]);
        assert_eq!([threads(0, 1 << 20), threads(100, 100), threads(100, 1 << 55)], [1, 1, 1]);
    }

    #[test]
    fn one_thread_is_the_callers() {
        let caller = std::thread::current().id();
        let work = |(): &mut (), _| {
            assert_eq!(std::thread::current().id(), caller);
            Ok(())
        };
        jobs(1, &Progress::default()).run(&Pool::default(), work).unwrap();
    }

    #[test]
    fn the_lowest_failure_wins_and_a_panic_is_one() {
        let work = |(): &mut (), job| match job {
            100 => panic!("job 100"),
            101.. => bail!(Io, "later"),
            _ => Ok(()),
        };
        let error = jobs(4, &Progress::default()).run_ordered(&Pool::default(), work, |()| Ok(())).unwrap_err();
        assert_eq!(error.to_string(), "internal error: job 100");
    }

    #[test]
    fn progress_can_cancel() {
        let error =
            jobs(3, &Progress::new(|done| done < 0.5)).run(&Pool::default(), |(): &mut (), _| Ok(())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }
}
