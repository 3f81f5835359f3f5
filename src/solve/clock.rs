//! What ends a solve early. Every other decision counts work and not time, so plans repeat exactly.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::Failure;

/// A unit of work takes about a microsecond on one core.
pub(crate) const WORK_PER_SECOND: u64 = 1_000_000;

/// A solve that has had this much work is no longer quick.
const DELAY: f64 = 30_000.0;

/// How a solve and its watcher reach each other.
#[derive(Default)]
pub(crate) struct Signals<'a> {
    pub stop: Option<&'a AtomicBool>,
    /// Called at every check, once the solve is no longer quick.
    pub on_delay: Option<&'a dyn Fn()>,
}

pub(crate) struct Clock<'a> {
    start: Instant,
    seconds: Cell<Option<f64>>,
    work: Cell<f64>,
    most_work: Cell<f64>,
    signals: Signals<'a>,
}

impl<'a> Clock<'a> {
    pub fn new(seconds: Option<f64>, work: Option<u64>, signals: Signals<'a>) -> Self {
        let most_work = work.map_or(f64::INFINITY, |work| work as f64).into();
        Self {
            start: Instant::now(),
            seconds: seconds.into(),
            work: 0.0.into(),
            most_work,
            signals,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None, Default::default())
    }

    /// Runs `task` with `seconds` more on the time limit, or fewer if negative.
    pub fn extended<T>(&self, seconds: f64, task: impl FnOnce() -> T) -> T {
        let limit = self.seconds.replace(self.seconds.get().map(|limit| limit + seconds));
        let result = task();
        self.seconds.set(limit);
        result
    }

    /// Runs `task` with a `share` of the time and work that are left, and at most `work`.
    pub fn limited<T>(&self, share: f64, work: f64, task: impl FnOnce() -> T) -> T {
        let allowed = work.min(share * self.work_left());
        let most_work = self.most_work.replace(self.work() + allowed);
        let result = self.extended((share - 1.0) * self.remaining().unwrap_or(0.0), task);
        self.most_work.set(most_work);
        result
    }

    pub fn elapsed(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn limit(&self) -> Option<f64> {
        self.seconds.get()
    }

    pub fn remaining(&self) -> Option<f64> {
        self.limit().map(|limit| (limit - self.elapsed()).max(0.0))
    }

    pub fn spend(&self, work: f64) {
        self.work.set(self.work.get() + work);
    }

    pub fn work(&self) -> f64 {
        self.work.get()
    }

    pub fn work_left(&self) -> f64 {
        self.most_work.get() - self.work()
    }

    pub fn check(&self) -> Result<(), Failure> {
        self.signals.on_delay.filter(|_| self.work() >= DELAY).into_iter().for_each(|call| call());
        if self.signals.stop.is_some_and(|stop| stop.load(Ordering::Relaxed)) {
            Err(Failure::Stopped)
        } else if self.work() >= self.most_work.get() {
            Err(Failure::OutOfWork)
        } else if self.remaining() == Some(0.0) {
            Err(Failure::OutOfTime)
        } else {
            Ok(())
        }
    }
}
