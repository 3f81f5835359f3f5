//! From a case to a plan and a bound. `docs/method.md` explains the method and why the bound holds.

mod best_known;
mod clock;
mod highs;
mod kept;
mod linear_program;
mod lp;
pub(crate) mod outlook;
mod paths;
mod periods;
mod port_set;
mod progress;
mod shared_bound;
mod solution;
mod solver;
mod timetable;
mod trip;

pub(crate) use best_known::{REFUTATION, SMALLEST_GAP};
pub(crate) use clock::WORK_PER_SECOND;
pub(crate) use highs::version as highs_version;
pub(crate) use kept::Kept;
pub(crate) use periods::arcs::export;
pub use progress::Progress;
pub(crate) use shared_bound::best_weights;
pub(crate) use solution::relative_gap;
pub use solution::{Solution, Status};
pub use solver::Solver;
pub(crate) use solver::{Attempt, Ending, adopt, cost_of_routes, start_fault};

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::case::Case;
use best_known::BestKnown;
use clock::Clock;
use port_set::{PortSet, WordMap};

/// Raised whenever a change could give another plan or bound, so that stored points that are not
/// proven get their effort anew.
pub(crate) const SOLVER_VERSION: u32 = 4;

/// Why a formulation stopped before its proof was complete.
#[derive(Debug)]
pub(crate) enum Failure {
    OutOfTime,
    OutOfWork,
    /// The work is spent that a solve gets where it has no time limit, and would otherwise never end.
    OutOfDefaultWork,
    Stopped,
    Solver(String),
}

impl Failure {
    /// As the `reason` of a solution.
    pub(crate) fn before(&self, has_plan: bool) -> String {
        let what = if has_plan { "the proof was complete" } else { "any plan was found" };
        match self {
            Self::OutOfTime => format!("solver.time_limit was reached before {what}"),
            Self::OutOfWork => format!("the effort allowed so far ended before {what}"),
            Self::OutOfDefaultWork => format!(
                "a timetable's default effort, about a minute's, ended before {what}; to go on for longer, set solver.time_limit or give `run` a --budget"
            ),
            Self::Stopped => format!("the solve was stopped before {what}"),
            Self::Solver(cause) => cause.clone(),
        }
    }
}

/// Turns a panic into a failure. `BestKnown` outlives it, so a bug never loses an audited plan.
fn guarded(task: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure::Solver(format!("the solver failed: {cause}")))
    })
}

/// For a part that the solve can do without: the cause of its failure, if it fails. Only a limit is an error.
fn failure_of(task: impl FnOnce() -> Result<(), Failure>) -> Result<Option<String>, Failure> {
    match guarded(task) {
        Err(Failure::Solver(cause)) => Ok(Some(cause)),
        ending => ending.map(|()| None),
    }
}

/// Solves a case on one thread. Unless `solver.time_limit` ends it, the same case gives the same plan.
///
/// ```
/// use boiloff::{Draft, Status};
///
/// let solution = boiloff::solve(&Draft::load("yamal")?.resolve()?);
/// assert_eq!(solution.status, Status::Optimal);
/// assert!(solution.lower_bound <= solution.objective);
/// # Ok::<(), boiloff::InputError>(())
/// ```
pub fn solve(case: &Case) -> Solution {
    Solver::new(case).solve()
}
