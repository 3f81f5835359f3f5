//! From a case to a plan and a bound.

mod solution;

pub use solution::{Solution, Status};

use crate::case::Case;

/// Raised whenever a change could give another plan or bound, so that stored points are solved again.
pub(crate) const SOLVER_VERSION: u32 = 1;

/// The version of HiGHS that is built in.
pub(crate) fn highs_version() -> String {
    "unknown".into()
}

/// Solves a case on one thread.
pub fn solve(_case: &Case) -> Solution {
    Solution::without_plan(Status::Error, "no formulation is built in")
}
