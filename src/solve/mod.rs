//! From a case to a plan and a bound. `docs/method.md` explains the method and why the bound holds.

mod arcs;
mod clock;
mod highs;
mod needs;
mod obstacles;
mod record;
mod routes;
mod scale;
mod solution;
mod start;
mod trip;

pub(crate) use arcs::export;
pub(crate) use highs::version as highs_version;
pub use solution::{Solution, Status};

use crate::case::{Case, Formulation};
use clock::Clock;
use needs::Needs;
use record::Record;

/// Raised whenever a change could give another plan or bound, so that stored points are solved again.
pub(crate) const SOLVER_VERSION: u32 = 1;

/// Why a formulation stopped before its proof was complete.
#[derive(Debug)]
pub(crate) enum Failure {
    OutOfTime,
    Solver(String),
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
    let clock = Clock::start(case.solver.time_limit);
    let solution = solve_canonical(&case.canonical(), clock);
    Solution { seconds: clock.elapsed(), ..solution }
}

fn solve_canonical(case: &Case, clock: Clock) -> Solution {
    let needs = Needs::of(case);
    if let Some(obstacle) = obstacles::find(case, &needs) {
        return Solution::without_plan(Status::Infeasible, obstacle);
    }
    let mut record = Record::new(case);
    let case = &scale::trim_capacities(case, &needs);
    let first_trips = start::first_plan(case, &needs, &mut record, clock);
    let ending = match case.solver.formulation {
        Formulation::Routes => routes::solve(case, &needs, first_trips, &mut record, clock),
        Formulation::Arcs => arcs::solve(case, &needs, first_trips, &mut record, clock),
    };
    record.into_solution(ending)
}
