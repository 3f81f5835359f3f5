//! Whoever watches a sweep, and may stop it.

/// Where a sweep stands. Equal points count once.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PassProgress {
    /// Counted from 1.
    pub pass: usize,
    pub done_in_pass: usize,
    pub in_pass: usize,
    pub points: usize,
    /// Those that need no more work.
    pub closed: usize,
    pub proven: usize,
    /// Among the unproven points that have a plan.
    pub worst_gap: Option<f64>,
}

pub(crate) trait Observer: Sync {
    fn warn(&self, message: String);

    fn progress(&self, _experiment: &str, _standing: PassProgress) {}

    /// Once this is true, solves end and store what they have.
    fn wants_stop(&self) -> bool {
        false
    }
}
