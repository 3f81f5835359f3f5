//! The best plan and bound so far. A plan gets in only by passing the audit.

use super::trip::Trip;
use super::{Failure, Solution, Status};
use crate::case::Case;
use crate::model::{Cost, Plan, Tolerance, audit_within};

/// Below this, a relative gap is rounding error.
const SMALLEST_GAP: f64 = 1e-9;
/// Stricter than for a user's plan, as one that leans on the tolerance can undercut the optimum.
const OWN_TOLERANCE: Tolerance = Tolerance(1e-8);

struct Best {
    plan: Plan,
    cost: Cost,
    objective: f64,
}

pub(crate) struct Record<'a> {
    /// As the user gave it.
    pub case: &'a Case,
    best: Option<Best>,
    /// Proven. Infinite once it is proven that no plan exists.
    pub bound: f64,
    /// Why there is no plan, should that be proven.
    pub obstacle: Option<String>,
}

impl<'a> Record<'a> {
    /// No cost is negative, so zero is the first bound.
    pub fn new(case: &'a Case) -> Self {
        Self { case, best: None, bound: 0.0, obstacle: None }
    }

    pub fn gap(&self) -> f64 {
        self.case.solver.gap.max(SMALLEST_GAP)
    }

    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.objective)
    }

    /// A part of the search whose bound reaches this has nothing to add.
    pub fn cutoff(&self) -> f64 {
        // A hair inside the gap, so that rounding cannot leave the reported gap just above it.
        self.objective().map_or(f64::INFINITY, |objective| objective * (1.0 - 0.9999 * self.gap()))
    }

    /// Keeps the plan if it is feasible and the cheapest yet, and says whether it was.
    pub fn offer(&mut self, trips: &[Trip]) -> bool {
        let mut trips: Vec<&Trip> = trips.iter().collect();
        trips.sort_by_key(|trip| (trip.voyage, trip.ship, &trip.ports));
        let plan = Plan { trips: trips.into_iter().map(|trip| trip.to_plan(self.case)).collect() };
        let Ok(audit) = audit_within(self.case, &plan, OWN_TOLERANCE) else { return false };
        let improves = audit.violations.is_empty()
            && self.objective().is_none_or(|best| audit.objective < best);
        if improves {
            self.best = Some(Best { plan, cost: audit.cost, objective: audit.objective });
        }
        improves
    }

    /// `ending` is how the formulation stopped.
    pub fn into_solution(self, ending: Result<(), Failure>) -> Solution {
        let wanted = self.gap();
        let Some(Best { plan, cost, objective }) = self.best else {
            return match ending {
                Ok(()) if self.bound == f64::INFINITY => Solution::without_plan(
                    Status::Infeasible,
                    self.obstacle.unwrap_or_else(|| "no plan keeps every rule".into()),
                ),
                Ok(()) => Solution::without_plan(
                    Status::NoPlan,
                    "the relaxation has solutions, but none led to a plan that passes the audit",
                ),
                Err(Failure::OutOfTime) => Solution {
                    lower_bound: Some(self.bound).filter(|bound| bound.is_finite()),
                    ..Solution::without_plan(
                        Status::NoPlan,
                        "solver.time_limit came before any plan",
                    )
                },
                Err(Failure::Solver(cause)) => Solution::without_plan(Status::Error, cause),
            };
        };
        // The audit's tolerance lets a plan undercut the bound by a trace, but by no more.
        if self.bound > objective * (1.0 + 1e-5) + 1e-9 {
            let cause =
                format!("the bound {} is above an audited plan's cost {objective}", self.bound);
            return Solution::without_plan(Status::Error, cause);
        }
        let bound = self.bound.min(objective);
        let gap = if objective > 0.0 { 1.0 - bound / objective } else { 0.0 };
        let reason = (gap > wanted).then(|| match ending {
            Ok(()) => "the formulation's relaxation cannot prove a smaller gap".into(),
            Err(Failure::OutOfTime) => "solver.time_limit came before the proof".into(),
            Err(Failure::Solver(cause)) => cause,
        });
        Solution {
            status: if reason.is_none() { Status::Optimal } else { Status::Feasible },
            objective: Some(objective),
            lower_bound: Some(bound),
            gap: Some(gap),
            seconds: 0.0,
            cost: Some(cost),
            trips: plan.trips,
            reason,
        }
    }
}
