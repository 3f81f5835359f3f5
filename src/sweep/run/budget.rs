//! Shares out a run's time, and keeps enough of it back to write the results.

use std::time::{Duration, Instant};

/// Writing is guessed to take this long, and this much more for each plan, until it has been timed.
const GUESS: (f64, f64) = (0.3, 0.0015);
/// Time is kept for this many times the expected writing.
const MARGIN: f64 = 1.25;
/// The margin is taken to cover this many plans beyond those timed. Without it, a write that is slow
/// for its figures would keep a handful of points from being solved at all.
const FREE_PLANS: f64 = 8.0;
/// A shorter solve is hardly worth starting, in the first pass and in a later one.
const LEAST_SLICES: [f64; 2] = [0.25, 1.0];
/// The share of the time that passes leave for warm starts from neighbours.
const FOR_BORROWING: f64 = 0.04;

/// How long one experiment's results take to write.
#[derive(Default, Clone)]
pub(crate) struct WritingTime {
    /// The number of plans and the seconds, of the first write and of the latest.
    first: Option<(f64, f64)>,
    latest: Option<(f64, f64)>,
}

impl WritingTime {
    pub fn record(&mut self, plans: usize, taken: Duration) {
        self.latest = Some((plans.max(1) as f64, taken.as_secs_f64()));
        self.first = self.first.or(self.latest);
    }

    /// Seconds to keep back. One measurement cannot tell the fixed part from the rest, so all of it
    /// is taken to grow with the plans.
    pub fn reserve(&self, plans: usize) -> f64 {
        let plans = plans as f64;
        let Some((first, (known, seconds))) = self.first.zip(self.latest) else {
            return MARGIN * (GUESS.0 + GUESS.1 * plans);
        };
        let mut slope = seconds / known;
        if known > 1.5 * first.0 {
            slope = ((seconds - first.1) / (known - first.0)).clamp(slope / 2.0, slope);
        }
        MARGIN * (seconds + slope * (plans - known - FREE_PLANS).max(0.0))
    }
}

/// What one solve may take.
#[derive(Clone, Copy)]
pub(super) enum Slice {
    Unlimited,
    Seconds(f64),
}

impl Slice {
    pub fn seconds(self) -> Option<f64> {
        if let Self::Seconds(seconds) = self { Some(seconds) } else { None }
    }
}

/// The time that one pass of one experiment has. The default has no end.
#[derive(Default)]
pub(crate) struct Pace {
    /// When its results must have been written.
    pub(super) deadline: Option<Instant>,
    /// `None` if it writes none.
    pub(crate) writing: Option<WritingTime>,
    /// Solves end about here, for a trial write.
    pub(super) pause: Option<Instant>,
    /// The rounds of solves, one on each thread, that searches and other experiments are waiting to make.
    pub(super) rounds_elsewhere: usize,
    pub(crate) budget: f64,
}

pub(super) fn rounds(points: usize) -> usize {
    points.div_ceil(rayon::current_num_threads())
}

impl Pace {
    /// Seconds until the writing must begin.
    pub(crate) fn left(&self, plans: usize) -> Option<f64> {
        let left = self.deadline?.saturating_duration_since(Instant::now()).as_secs_f64();
        Some(left - self.writing.as_ref().map_or(0.0, |writing| writing.reserve(plans)))
    }

    /// An equal share for each of the `waiting` points, or `None` if no more are to start.
    /// The pass began with `plans`, and has `started` solves since.
    pub(super) fn slice(
        &self,
        is_first: bool,
        waiting: usize,
        plans: usize,
        started: usize,
    ) -> Option<Slice> {
        let plans = if is_first { plans + started + 1 } else { plans };
        let Some(left) = self.left(plans) else { return Some(Slice::Unlimited) };
        let left = if is_first { left } else { left - FOR_BORROWING * self.budget };
        if left <= 0.0 || self.pause.is_some_and(|pause| Instant::now() >= pause) {
            return None;
        }
        let share = left / (rounds(waiting) + self.rounds_elsewhere) as f64;
        let until_pause = self.pause.map(|pause| pause.saturating_duration_since(Instant::now()));
        // Until writing has been timed, the share may be far too large.
        let share =
            until_pause.map_or(share, |wait| share.min(wait.as_secs_f64().max(LEAST_SLICES[1])));
        Some(Slice::Seconds(match is_first {
            true => share.max(LEAST_SLICES[0]),
            false => share.max(LEAST_SLICES[1]).min(left),
        }))
    }

    /// Whether another pass would be worth writing the results again.
    pub(super) fn has_room(&self, plans: usize) -> bool {
        self.left(plans)
            .is_none_or(|left| left > 1.5 * FOR_BORROWING * self.budget + LEAST_SLICES[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reserve_covers_a_write_with_a_fixed_part_and_comes_near_it() {
        let truth = |plans: usize| 1.0 + 0.002 * plans as f64;
        let mut writing = WritingTime::default();
        for (plans, slack) in [(100, 8.0), (1000, 1.4)] {
            writing.record(plans, Duration::from_secs_f64(truth(plans)));
            assert!((1.0..slack).contains(&(writing.reserve(5000) / truth(5000))));
        }
    }
}
