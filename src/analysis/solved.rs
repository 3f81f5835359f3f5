//! A point as the frames see it.

use std::sync::Arc;

use super::frame::{Frame, Info};
use crate::case::Case;
use crate::model::{Audit, audit};
use crate::solve::{Solution, Status};

/// A point with its case, and the audit of its plan.
pub(crate) struct Solved {
    pub case: Case,
    pub solution: Arc<Solution>,
    pub audit: Option<Audit>,
}

impl Solved {
    /// Stored plans are audited again, so that nothing unchecked is ever reported.
    pub fn new(case: Case, solution: Arc<Solution>) -> Self {
        match solution.plan().map(|plan| audit(&case, &plan)) {
            None => Self { case, solution, audit: None },
            Some(Ok(audit)) if audit.violations.is_empty() => {
                Self { case, solution, audit: Some(audit) }
            }
            Some(_) => Self {
                case,
                solution: Solution::without_plan(Status::Error, "the stored plan fails the audit")
                    .into(),
                audit: None,
            },
        }
    }
}

/// The start of a frame with several rows to a point: the varied values, status and number of each.
pub(crate) fn of_points(points: &Frame, rows: impl Iterator<Item = usize>) -> Frame {
    points.take(&rows.collect::<Vec<_>>(), |info: &Info| info.is_key || info.name == "status")
}
