//! A point as the frames see it.

use std::sync::{Arc, OnceLock};

use crate::case::Case;
use crate::model::{Audit, audit_full};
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
        match solution.full_trips().map(|plan| audit_full(&case, &plan)) {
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

/// Cases and audits take some 300 bytes for each leg of their plans.
const MOST_LEGS_KEPT: usize = 1_200_000;

/// A sweep with its solutions.
pub(crate) struct Results<'a> {
    pub sweep: &'a Sweep,
    /// Empty before the sweep is run, when the frames serve only to check the declarations.
    pub solutions: &'a [Arc<Solution>],
    /// Empty for a large sweep, whose cases and audits are made again whenever they are wanted.
    kept: Vec<OnceLock<Option<Arc<Solved>>>>,
}

/// A point weighs something even with few legs, as its case is held too.
pub(super) fn weight_in_legs(solution: &Solution) -> usize {
    20 + solution.trips.iter().map(|trip| trip.calls.len() + 1).sum::<usize>()
}

impl<'a> Results<'a> {
    pub fn new(sweep: &'a Sweep, solutions: &'a [Arc<Solution>]) -> Self {
        let fits = solutions.iter().map(|it| weight_in_legs(it)).sum::<usize>() <= MOST_LEGS_KEPT;
        let kept = vec![OnceLock::new(); if fits { solutions.len() } else { 0 }];
        Self { sweep, solutions, kept }
    }

    pub fn solved(&self, point: usize) -> Option<Arc<Solved>> {
        let solution = self.solutions.get(point)?;
        let make = || Some(Solved::new(self.sweep.case(point).ok()?, solution.clone()).into());
        self.kept.get(point).map_or_else(make, |kept| kept.get_or_init(make).clone())
    }
}
