//! Shares out work that goes function by function among the processor's cores.
//!
//! The results come in order, so the output never depends on the threads. Those last only as long as one call: the rest
//! of the compiler, and the program that it runs, have the process to themselves.

use std::sync::{LazyLock, Mutex};
use std::{panic, thread};

use crate::pool::with_inherited_lists;
use crate::runtime::os::limits::address_space_limit;

/// It takes this much work, in instructions, to pay for starting a thread.
const LEAST_SHARE: usize = 10_000;
const MOST_THREADS: usize = 8;
/// A thread takes about this fraction of its share at a time, so that all of them end together.
const BATCHES: usize = 16;
const STACK_BYTES: usize = 4 << 20;

/// `work` applied to each item. `size` is about how many instructions they have in all.
pub fn map<Items, R>(items: Items, size: usize, work: impl Fn(Items::Item) -> R + Sync) -> Vec<R>
where
    Items: ExactSizeIterator + Send,
    R: Send,
{
    static CORES: LazyLock<usize> = LazyLock::new(usable_cores);
    match (size / LEAST_SHARE).min(items.len()) {
        wanted @ 2.. if *CORES > 1 => map_on(wanted.min(*CORES), items, work),
        _ => items.map(work).collect(),
    }
}

fn map_on<Items, R>(threads: usize, items: Items, work: impl Fn(Items::Item) -> R + Sync) -> Vec<R>
where
    Items: ExactSizeIterator + Send,
    R: Send,
{
    let batch_size = items.len().div_ceil(threads * BATCHES);
    let (queue, done) = (Mutex::new(items), Mutex::new(Vec::new()));
    on_threads(threads, &|| {
        loop {
            let mut rest = queue.lock().expect("taking items does not panic");
            let (left, batch) = (rest.len(), Vec::from_iter(rest.by_ref().take(batch_size)));
            drop(rest);
            if batch.is_empty() {
                break;
            }
            let results: Vec<R> = batch.into_iter().map(&work).collect();
            done.lock().expect("a push does not panic").push((left, results));
        }
    });
    let mut done = done.into_inner().expect("a push does not panic");
    done.sort_unstable_by_key(|&(left, _)| left);
    done.into_iter().rev().flat_map(|(_, results)| results).collect()
}

/// Runs `work` on this thread, and on as many of the others as the system grants.
fn on_threads(count: usize, work: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        let start =
            |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || with_inherited_lists(work));
        let others: Vec<_> = (1..count).map(start).map_while(Result::ok).collect();
        work();
        others.into_iter().for_each(|other| other.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
    });
}

/// Under `ulimit -v` or `-d` it is one, since `malloc` reserves many megabytes for each thread.
fn usable_cores() -> usize {
    let is_limited = address_space_limit() < usize::MAX;
    if is_limited { 1 } else { thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_THREADS)) }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn the_results_are_in_order() {
        for (threads, count) in [(2, 2), (2, 33), (3, 1000), (8, 9)] {
            assert_eq!(map_on(threads, 0..count, |n| n * n), Vec::from_iter((0..count).map(|n| n * n)));
        }
    }

    #[test]
    #[should_panic = "on the other thread"]
    fn a_panic_reaches_the_caller() {
        let (both, caller) = (Barrier::new(2), thread::current().id());
        map_on(2, 0..2, |_| {
            both.wait();
            assert!(thread::current().id() == caller, "on the other thread");
        });
    }
}
