//! The observer of a sweep's progress, which may stop it.

/// A sweep's progress. Equal points count once.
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

    /// Something that the user should hear before the run ends.
    fn advise(&self, message: String) {
        self.warn(message);
    }

    fn progress(&self, _experiment: &str, _standing: PassProgress) {}

    /// Once this is true, solves end and store what they have.
    fn wants_stop(&self) -> bool {
        false
    }

    /// Whether a run that is stopped should still write its results.
    fn wants_results(&self) -> bool {
        false
    }
}
