//! The best plan and bound so far. A plan gets in only by passing the audit.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::clock::Clock;
use super::solution::{AuditedPlan, relative_gap};
use super::trip::{Service, Trip};
use super::{Failure, Progress, Solution, Status};
use crate::case::Case;
use crate::model::{FullTrip, Tolerance, audit_within};

/// Below this, a relative gap is rounding error.
pub(crate) const SMALLEST_GAP: f64 = 1e-9;
/// A plan refutes a bound only if it is cheaper by more than this share, which the audit's tolerance could explain.
pub(crate) const REFUTATION: f64 = 1e-5;
/// Stricter than for a user's plan, as one that leans on the tolerance can undercut the optimum.
pub(super) const OWN_TOLERANCE: Tolerance = Tolerance(1e-8);
/// A watcher hears of a bound once it has closed this share of the gap.
const NOTABLE_RISE: f64 = 0.02;

/// A bound that an audited plan has refuted.
#[derive(Clone, Copy)]
struct Withdrawal {
    bound: f64,
    /// If this solve proved it, none of its other proofs counts either.
    is_own: bool,
}

pub(crate) struct BestKnown<'a> {
    /// As the user gave it.
    pub case: &'a Case,
    clock: &'a Clock<'a>,
    watcher: Option<Sender<Progress>>,
    best: Option<Arc<AuditedPlan>>,
    /// Proven. Infinite once it is proven that no plan exists.
    bound: f64,
    reported_bound: f64,
    /// The bound that earlier solves left.
    stored_bound: f64,
    withdrawal: Option<Withdrawal>,
    /// What rounding may add to a bound, however small the costs that remain.
    pub rounding: f64,
    /// Why there is no plan, should that be proven.
    pub why_infeasible: Option<String>,
    /// What the nearest attempt lacks, should none be found.
    pub nearest_attempt: Option<String>,
    /// Proven, for a timetable.
    pub least_hulls: Option<usize>,
}

impl<'a> BestKnown<'a> {
    /// No cost is negative, so zero is the first bound.
    pub fn new(case: &'a Case, clock: &'a Clock<'a>, watcher: Option<Sender<Progress>>) -> Self {
        Self {
            case,
            clock,
            watcher,
            best: None,
            bound: 0.0,
            reported_bound: 0.0,
            stored_bound: 0.0,
            withdrawal: None,
            rounding: 0.0,
            why_infeasible: None,
            nearest_attempt: None,
            least_hulls: None,
        }
    }

    /// Starts from the bound and the plans of earlier solves.
    pub fn resume(&mut self, bound: f64, plans: &[Vec<FullTrip>]) {
        self.stored_bound = bound;
        self.raise_bound(bound, "stored");
        for plan in plans {
            self.offer_plan(plan, "start");
        }
    }

    pub fn gap(&self) -> f64 {
        self.case.solver.gap.max(SMALLEST_GAP)
    }

    pub fn objective(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.objective)
    }

    pub fn plan(&self) -> Option<&[FullTrip]> {
        self.best.as_ref().map(|best| &best.plan[..])
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// A part of the tree whose bound reaches this has nothing to add.
    pub fn cutoff(&self) -> f64 {
        // A hair inside the gap, so that rounding cannot leave the reported gap just above it.
        self.objective().map_or(f64::INFINITY, |objective| objective * (1.0 - 0.9999 * self.gap()))
    }

    pub fn is_settled(&self) -> bool {
        self.bound >= self.cutoff()
    }

    /// `bound` must be proven for the whole case.
    pub fn raise_bound(&mut self, bound: f64, source: &'static str) {
        if self.withdrawal.is_some_and(|withdrawal| withdrawal.is_own) {
            return;
        }
        self.bound = self.bound.max(bound);
        if self.withdraw_refuted_bound() {
            return self.report("correction");
        }
        let room = self.objective().map_or(self.reported_bound, |best| best - self.reported_bound);
        if self.bound.is_finite() && self.bound - self.reported_bound > NOTABLE_RISE * room.max(0.0)
        {
            self.report(source);
        }
    }

    /// Whether the best plan costs less than `bound`, by more than the audit's tolerance explains.
    pub fn refutes(&self, bound: f64) -> bool {
        self.objective()
            .is_some_and(|objective| bound > objective * (1.0 + REFUTATION) + self.rounding)
    }

    /// Runs at every change, so that no watcher hears of a bound that is known to be false.
    fn withdraw_refuted_bound(&mut self) -> bool {
        let is_refuted = self.refutes(self.bound);
        if is_refuted {
            let is_own = self.bound > self.stored_bound;
            self.withdrawal = Some(Withdrawal { bound: self.bound, is_own });
            (self.bound, self.stored_bound) = (0.0, 0.0);
        }
        is_refuted
    }

    pub fn has_withdrawn(&self) -> bool {
        self.withdrawal.is_some()
    }

    /// Keeps the plan if it is feasible and the cheapest yet. Returns its objective if it is feasible.
    pub fn offer(&mut self, trips: &[Trip], source: &'static str) -> Option<f64> {
        let mut trips: Vec<&Trip> = trips.iter().collect();
        trips.sort_by_key(|trip| (trip.voyage, trip.service, &trip.ports));
        let services: Vec<Service> = Service::all(self.case).collect();
        let trips = trips.into_iter().map(|trip| trip.to_plan(self.case, &services)).collect();
        self.consider(trips, 1.0 - 1e-12, source)
    }

    pub fn offer_plan(&mut self, plan: &[FullTrip], source: &'static str) -> Option<f64> {
        self.consider(plan.into(), 1.0, source)
    }

    /// The plan must cost less than this `share` of the best, so that rounding is not taken for a gain.
    fn consider(
        &mut self,
        mut plan: Vec<FullTrip>,
        share: f64,
        source: &'static str,
    ) -> Option<f64> {
        plan.sort_by_key(|full| full.trip.voyage);
        let audit = audit_within(self.case, &plan, OWN_TOLERANCE)
            .ok()
            .filter(|audit| audit.violations.is_empty())?;
        if self.objective().is_none_or(|best| audit.objective < share * best) {
            self.best =
                Some(Arc::new(AuditedPlan { plan, cost: audit.cost, objective: audit.objective }));
            self.withdraw_refuted_bound();
            self.report(source);
        }
        Some(audit.objective)
    }

    pub fn report(&mut self, source: &'static str) {
        self.reported_bound = self.bound;
        let Some(watcher) = &self.watcher else { return };
        let objective = self.objective();
        let lower_bound = objective.map_or(self.bound, |objective| self.bound.min(objective));
        // The watcher listens until the solve ends.
        let _ = watcher.send(Progress {
            seconds: self.clock.elapsed(),
            objective,
            lower_bound,
            gap: objective.map(|objective| relative_gap(objective, lower_bound)),
            source: Some(source),
            best: self.best.clone(),
            has_withdrawn: self.has_withdrawn(),
            least_hulls: self.least_hulls.filter(|_| !self.has_withdrawn()),
        });
    }

    /// `ending` is how the formulation stopped.
    pub fn into_solution(self, ending: &Result<(), Failure>) -> Solution {
        let least_hulls =
            self.least_hulls.filter(|_| !self.has_withdrawn() && self.bound.is_finite());
        Solution { least_hulls, ..self.conclusion(ending) }
    }

    fn conclusion(self, ending: &Result<(), Failure>) -> Solution {
        let Some(best) = self.best.as_deref() else {
            return match ending {
                Ok(()) if self.bound == f64::INFINITY => Solution::without_plan(
                    Status::Infeasible,
                    self.why_infeasible.unwrap_or_else(|| "no plan keeps every rule".into()),
                ),
                Ok(()) => Solution::without_plan(
                    Status::NoPlan,
                    "the relaxation has solutions, but none led to a plan that passes the audit",
                ),
                Err(Failure::Solver(cause)) => Solution::without_plan(Status::Error, cause),
                Err(limit) => {
                    let nearest =
                        self.nearest_attempt.map(|lack| format!(". {lack}")).unwrap_or_default();
                    Solution::of(None, self.bound, Some(limit.before(false) + &nearest))
                }
            };
        };
        let is_open = relative_gap(best.objective, self.bound) > self.gap();
        let reason = is_open.then(|| match (self.withdrawal, ending) {
            (Some(Withdrawal { bound, is_own: true }), _) => format!(
                "the solver failed: its bound of {bound} is above this audited plan's cost, and is withdrawn"
            ),
            (_, Ok(())) => "the formulation's relaxation cannot prove a smaller gap".into(),
            (_, Err(failure)) => failure.before(true),
        });
        Solution::of(Some(best), self.bound, reason)
    }
}
