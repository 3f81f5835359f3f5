//! What a solve tells its watcher.

use std::sync::Arc;

use super::Solution;

/// The state of a solve that is under way.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Progress {
    /// Time since the solve started.
    pub seconds: f64,
    /// That of the best audited plan so far.
    pub objective: Option<f64>,
    /// No plan has a lower objective.
    pub lower_bound: f64,
    /// `1 - lower_bound / objective`.
    pub gap: Option<f64>,
    /// What has just improved the plan or the bound, such as `search` or `root`; `None` if only
    /// time has passed. It is `correction` when a plan refutes a bound.
    pub source: Option<&'static str>,
    pub(super) best: Option<Arc<super::solution::AuditedPlan>>,
    /// Whether a plan has refuted a bound, so that the earlier ones must not be kept.
    pub(crate) has_withdrawn: bool,
    pub(super) least_hulls: Option<usize>,
}

impl Progress {
    pub(super) fn at_start() -> Self {
        Self {
            seconds: 0.0,
            objective: None,
            lower_bound: 0.0,
            gap: None,
            source: None,
            best: None,
            has_withdrawn: false,
            least_hulls: None,
        }
    }

    /// What the solve would return if it were stopped now.
    pub fn solution(&self) -> Solution {
        let reason = Some(super::Failure::Stopped.before(self.best.is_some()));
        Solution {
            seconds: self.seconds,
            least_hulls: self.least_hulls,
            ..Solution::of(self.best.as_deref(), self.lower_bound, reason)
        }
    }
}
