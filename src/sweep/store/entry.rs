//! All that is known of one case: its best plan and bound, and the effort that they took.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::case::{Formulation, SolverSettings};
use crate::solve::{
    Failure, REFUTATION, SMALLEST_GAP, SOLVER_VERSION, Solution, Status, relative_gap,
};

/// More than any point has neighbours.
const MOST_BORROWED: usize = 256;

/// Effort counts only for the method that spent it, as another may do better.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct SolveMethod {
    solver: u32,
    formulation: Formulation,
    seed: u32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Effort {
    pub method: SolveMethod,
    pub work: u64,
    pub seconds: f64,
    /// The method was asked for this gap, and can do no more, for this reason.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exhausted: Option<(f64, String)>,
    /// The case's very first solve was interrupted. Starting it afresh gives what it would have given.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_cut_short: bool,
}

/// A point whose bound is a part of a shared one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    /// Its hash.
    pub point: String,
    pub weight: f64,
    pub bound: f64,
}

impl Source {
    pub fn bound_of(sources: &[Self]) -> f64 {
        sources.iter().map(|source| source.weight * source.bound).sum()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Entry {
    pub solution: Arc<Solution>,
    pub(crate) efforts: Vec<Effort>,
    /// Hashes of the neighbours' plans that have been tried, the latest first.
    pub(crate) borrowed: Vec<u64>,
    /// How often a plan has refuted a bound. No bound from before the last time is kept.
    pub(crate) withdrawals: u32,
    /// Where its bound comes from; empty if its own solves have proven it.
    pub(crate) sources: Vec<Source>,
}

impl Entry {
    pub(crate) fn of(solution: Solution) -> Self {
        Self {
            solution: solution.into(),
            efforts: Vec::new(),
            borrowed: Vec::new(),
            withdrawals: 0,
            sources: Vec::new(),
        }
    }

    /// With the bound that these prove, unless that is no higher than its own, or its plan refutes it.
    pub(crate) fn with_shared_bound(self, sources: Vec<Source>) -> Self {
        let lower_bound = Some(Source::bound_of(&sources));
        let bound =
            Self::of(Solution { lower_bound, ..Solution::without_plan(Status::NoPlan, "") });
        let (is_higher, withdrawals) = (bound.bound() > self.bound(), self.withdrawals);
        if is_higher { self.merged(Self { sources, withdrawals, ..bound }) } else { self }
    }

    /// No bound from before is kept, in any file.
    pub(crate) fn withdrawn(mut self) -> Self {
        self.drop_bound();
        Self { withdrawals: self.withdrawals + 1, ..self }
    }

    /// Whether all of its time was spent by `routes`. Time that no effort accounts for is that of a
    /// point of format 1, whose formulation was not carried over.
    pub(super) fn is_by_routes_alone(&self) -> bool {
        let seconds: f64 = self.efforts.iter().map(|effort| effort.seconds).sum();
        self.efforts.iter().all(|effort| effort.method.formulation == Formulation::Routes)
            && !self.efforts.is_empty()
            && self.solution.seconds <= seconds * (1.0 + 1e-9)
    }

    /// Its plan, with no proof and no effort; `None` if it has no plan.
    pub(super) fn plan_alone(mut self) -> Option<Self> {
        self.drop_bound();
        self.has_plan().then_some(Self { efforts: Vec::new(), ..self })
    }

    fn drop_bound(&mut self) {
        self.sources.clear();
        let solution = Arc::make_mut(&mut self.solution);
        (solution.lower_bound, solution.least_hulls) = (Some(0.0), None);
        solution.gap = solution.objective.map(|objective| relative_gap(objective, 0.0));
        solution.status = match solution.status {
            Status::Optimal => Status::Feasible,
            Status::Infeasible => Status::NoPlan,
            unproven => unproven,
        };
    }

    pub fn has_plan(&self) -> bool {
        self.solution.objective.is_some()
    }

    pub fn is_proven(&self) -> bool {
        matches!(self.solution.status, Status::Optimal | Status::Infeasible)
    }

    pub(crate) fn bound(&self) -> f64 {
        self.solution.lower_bound.unwrap_or_default()
    }

    pub(crate) fn effort(&self, settings: &SolverSettings) -> Effort {
        let fresh = Effort::none(settings);
        self.efforts.iter().find(|own| own.method == fresh.method).cloned().unwrap_or(fresh)
    }

    /// Whether a run has nothing more to do. The entry must have been judged by these settings.
    pub(crate) fn is_settled(&self, settings: &SolverSettings) -> bool {
        self.is_proven() || self.has_plan() && self.effort(settings).end(settings).is_some()
    }

    /// With the status and reason that it has under these settings.
    pub(crate) fn judged(mut self, settings: &SolverSettings) -> Self {
        let Some(gap) = self.solution.gap else { return self };
        let reason = (gap > settings.gap.max(SMALLEST_GAP)).then(|| {
            let open = || "the run ended before the proof was complete; run again to go on".into();
            self.effort(settings).end(settings).unwrap_or_else(open)
        });
        let status = if reason.is_none() { Status::Optimal } else { Status::Feasible };
        if (status, &reason) != (self.solution.status, &self.solution.reason) {
            let solution = Arc::make_mut(&mut self.solution);
            (solution.status, solution.reason) = (status, reason);
        }
        self
    }

    /// The better plan, the better bound and the greater effort. In a tie, this one's stay.
    pub(crate) fn merged(mut self, mut other: Self) -> Self {
        let withdrawals = self.withdrawals.max(other.withdrawals);
        for entry in [&mut self, &mut other] {
            if std::mem::replace(&mut entry.withdrawals, withdrawals) < withdrawals {
                entry.drop_bound();
            }
        }
        let rank = |entry: &Self| match (entry.solution.objective, entry.solution.status) {
            (Some(objective), _) => (0, objective),
            (None, Status::Infeasible) => (1, 0.0),
            (None, _) => (2, 0.0),
        };
        if rank(&other) < rank(&self) {
            std::mem::swap(&mut self.solution, &mut other.solution);
            std::mem::swap(&mut self.sources, &mut other.sources);
        }
        let objective = self.solution.objective;
        // An audited plan outranks a bound that it contradicts.
        let is_sound =
            objective.is_none_or(|objective| other.bound() <= objective * (1.0 + REFUTATION));
        let bound = other.bound().min(objective.unwrap_or(f64::INFINITY));
        // A solve hands back the bound that it started from, which is still the shared one.
        if is_sound && (bound > self.bound() || bound == self.bound() && self.sources.is_empty()) {
            self.sources = std::mem::take(&mut other.sources);
        }
        if bound > self.bound() && is_sound && self.solution.status != Status::Infeasible {
            let solution = Arc::make_mut(&mut self.solution);
            solution.lower_bound = Some(bound);
            solution.gap = objective.map(|objective| relative_gap(objective, bound));
        }
        if other.solution.least_hulls > self.solution.least_hulls && is_sound {
            Arc::make_mut(&mut self.solution).least_hulls = other.solution.least_hulls;
        }
        if other.solution.seconds > self.solution.seconds {
            Arc::make_mut(&mut self.solution).seconds = other.solution.seconds;
        }
        for effort in other.efforts {
            match self.efforts.iter_mut().find(|own| own.method == effort.method) {
                Some(own) => own.merge(effort),
                None => self.efforts.push(effort),
            }
        }
        other.borrowed.retain(|plan| !self.borrowed.contains(plan));
        self.borrowed.extend(other.borrowed);
        self.borrowed.truncate(MOST_BORROWED);
        self
    }
}

impl Effort {
    pub fn none(settings: &SolverSettings) -> Self {
        let &SolverSettings { formulation, seed, .. } = settings;
        let method = SolveMethod { solver: SOLVER_VERSION, formulation, seed };
        Self { method, work: 0, seconds: 0.0, exhausted: None, is_cut_short: false }
    }

    /// Why no more is to be spent, if so.
    pub fn end(&self, settings: &SolverSettings) -> Option<String> {
        let exhausted = self.exhausted.as_ref().filter(|(gap, _)| *gap <= settings.gap);
        exhausted.map(|(_, reason)| reason.clone()).or_else(|| {
            let is_late = settings.time_limit.is_some_and(|limit| self.seconds >= limit);
            let is_spent = settings.most_work.is_some_and(|most| self.work >= most);
            let failure = if is_late { Failure::OutOfTime } else { Failure::OutOfDefaultWork };
            (is_late || is_spent).then(|| failure.before(true))
        })
    }

    /// Efforts are running totals, so the longer one includes the other, or ran beside it. Its work
    /// stands even if it is less, as a save in mid-solve only estimates work from the clock.
    fn merge(&mut self, other: Self) {
        if other.seconds > self.seconds {
            (self.seconds, self.work) = (other.seconds, other.work);
            self.is_cut_short = other.is_cut_short;
        }
        let both = self.exhausted.take().into_iter().chain(other.exhausted);
        self.exhausted = both.min_by(|a, b| a.0.total_cmp(&b.0));
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub fn entry(objective: f64, bound: f64) -> Entry {
        let solution = Solution {
            objective: Some(objective),
            lower_bound: Some(bound),
            gap: Some(relative_gap(objective, bound)),
            ..Solution::without_plan(Status::Feasible, "")
        };
        Entry::of(solution)
    }

    #[test]
    fn one_runs_plan_and_anothers_bound_make_a_proof() {
        let settings = SolverSettings { gap: 0.02, ..SolverSettings::default() };
        let (a, b) = (entry(100.0, 50.0), entry(120.0, 99.0));
        assert!(!a.clone().judged(&settings).is_settled(&settings));
        for merged in [a.clone().merged(b.clone()), b.merged(a)] {
            let Solution { status, objective, lower_bound, .. } =
                *merged.judged(&settings).solution;
            assert_eq!(
                (status, objective, lower_bound),
                (Status::Optimal, Some(100.0), Some(99.0))
            );
        }
    }

    /// The next pass is sized by the work, which must not depend on the machine's speed.
    #[test]
    fn a_finished_solves_work_replaces_the_estimate_saved_on_the_way() {
        let effort = |work, seconds| Effort { work, seconds, ..Effort::none(&Default::default()) };
        let mut saved = effort(3000, 3.0);
        saved.merge(effort(1000, 3.5));
        assert_eq!(saved, effort(1000, 3.5));
    }

    #[test]
    fn a_bound_that_a_plan_contradicts_is_dropped() {
        assert_eq!(entry(120.0, 110.0).merged(entry(100.0, 50.0)).bound(), 50.0);
    }

    #[test]
    fn a_withdrawal_takes_the_earlier_bounds_with_it() {
        let later = |bound| Entry { withdrawals: 1, ..entry(100.0, bound) };
        let kept = entry(120.0, 99.0).merged(later(0.0));
        assert_eq!(kept.bound(), 0.0);
        assert_eq!(kept.merged(later(80.0)).merged(entry(120.0, 99.0)).bound(), 80.0);
    }
}
