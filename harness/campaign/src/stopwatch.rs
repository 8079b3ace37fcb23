//! The time that a run's own tests take, without what is spent on explaining their failures.

use std::sync::{Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

#[derive(Default)]
pub struct Stopwatch {
    /// Each test that is running holds this for reading.
    running: RwLock<()>,
    excluded: Mutex<Duration>,
}

impl Stopwatch {
    pub fn counted<T>(&self, work: impl FnOnce() -> T) -> T {
        let _running = self.running.read().unwrap_or_else(PoisonError::into_inner);
        work()
    }

    /// Holds back the tests while `work` runs. Otherwise they would run in time that is not counted.
    pub fn paused<T>(&self, work: impl FnOnce() -> T) -> T {
        let _alone = self.running.write().unwrap_or_else(PoisonError::into_inner);
        self.excluded(1, work)
    }

    /// Leaves out work that takes one of `jobs` threads while the others go on.
    pub fn excluded<T>(&self, jobs: usize, work: impl FnOnce() -> T) -> T {
        let (started, done) = (Instant::now(), work());
        let share = started.elapsed().div_f64(jobs as f64);
        *self.excluded.lock().unwrap_or_else(PoisonError::into_inner) += share;
        done
    }

    pub fn seconds_since(&self, start: Instant) -> f64 {
        let excluded =
            std::mem::take(&mut *self.excluded.lock().unwrap_or_else(PoisonError::into_inner));
        start.elapsed().saturating_sub(excluded).as_secs_f64()
    }
}

#[test]
fn a_pause_is_not_counted() {
    let (stopwatch, start) = (Stopwatch::default(), Instant::now());
    stopwatch.paused(|| std::thread::sleep(Duration::from_millis(20)));
    assert!(stopwatch.seconds_since(start) + 0.02 <= start.elapsed().as_secs_f64());
}
