//! Work on several threads whose results come back in order, in bounded memory.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

/// How far each thread may run ahead of one slow item.
const ITEMS_AHEAD: usize = 128;

/// The number of jobs asked for, or else the number of cores.
pub fn jobs(asked: Option<u16>) -> usize {
    asked.map_or_else(
        || std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
        usize::from,
    )
}

/// Calls `work` on each item, and `take` on the results in the items' order until it breaks.
/// With one job, all of it happens on the calling thread.
pub fn in_order<Item: Send, Done: Send>(
    jobs: usize,
    mut items: impl Iterator<Item = Item>,
    work: impl Fn(Item) -> Done + Sync,
    mut take: impl FnMut(Done) -> anyhow::Result<ControlFlow<()>>,
) -> anyhow::Result<()> {
    if jobs == 1 {
        while let Some(item) = items.next()
            && take(work(item))?.is_continue()
        {}
        return Ok(());
    }
    let cancelled = AtomicBool::new(false);
    rayon::ThreadPoolBuilder::new().num_threads(jobs).build()?.in_place_scope_fifo(|scope| {
        let (work, cancelled) = (&work, &cancelled);
        let mut waiting = VecDeque::new();
        loop {
            for item in items.by_ref().take(jobs * ITEMS_AHEAD - waiting.len()) {
                let (sender, receiver) = mpsc::sync_channel(1);
                waiting.push_back(receiver);
                scope.spawn_fifo(move |_| {
                    if !cancelled.load(Ordering::Relaxed) {
                        let _ = sender.send(work(item));
                    }
                });
            }
            let Some(receiver) = waiting.pop_front() else { return Ok(()) };
            let flow = receiver.recv().map_err(anyhow::Error::from).and_then(&mut take);
            if !matches!(flow, Ok(ControlFlow::Continue(()))) {
                cancelled.store(true, Ordering::Relaxed);
                return flow.map(drop);
            }
        }
    })
}
