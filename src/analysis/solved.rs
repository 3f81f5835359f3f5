//! A point as the frames see it.

use std::sync::Arc;

use crate::case::Case;
use crate::model::{Audit, audit};
use crate::solve::{Solution, Status};
use crate::sweep::Sweep;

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

/// A sweep with its solutions. Cases and audits are large, so each is made when wanted and not kept.
#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub sweep: &'a Sweep,
    /// Empty before the sweep is run, when the frames serve only to check the declarations.
    pub solutions: &'a [Arc<Solution>],
}

impl Results<'_> {
    pub fn solved(&self, point: usize) -> Option<Solved> {
        let solution = self.solutions.get(point)?;
        Some(Solved::new(self.sweep.case(point).ok()?, solution.clone()))
    }
}
