//! What a solve returns.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::{Cost, FullTrip, Plan, Trip};

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The plan is proven to be within `solver.gap` of the optimum.
    Optimal,
    /// There is an audited plan, but a limit came before the proof.
    Feasible,
    /// It is proven that no plan exists.
    Infeasible,
    /// A limit came before any plan.
    NoPlan,
    /// The solver failed.
    Error,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::NoPlan => "no_plan",
            Self::Error => "error",
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let all = [Self::Optimal, Self::Feasible, Self::Infeasible, Self::NoPlan, Self::Error];
        all.into_iter().find(|status| status.name() == name)
    }

    /// Whether the solve ended with neither a plan nor a proof that there is none.
    pub(crate) fn is_failure(self) -> bool {
        matches!(self, Self::NoPlan | Self::Error)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The best audited plan of a solve and its proven bound. As JSON, it is what `solve --json` prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "WrittenSolution", into = "WrittenSolution")]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// The plan's cost in the model that was solved, with fuel on its secants if it has any.
    pub objective: Option<f64>,
    /// No plan of that model costs less.
    pub lower_bound: Option<f64>,
    /// `1 - lower_bound / objective`.
    pub gap: Option<f64>,
    /// Wall-clock time of the solve.
    pub seconds: f64,
    /// The plan's cost with no approximation; `None` if there is no plan.
    pub cost: Option<Cost>,
    /// The plan's trips, without their ways and starts. [`full_trips`](Self::full_trips) has those too.
    pub trips: Vec<Trip>,
    /// Why the status is not `optimal`.
    pub reason: Option<String>,
    /// For a timetable: it is proven that none has fewer hulls than this, of all classes together.
    pub least_hulls: Option<usize>,
    /// Each trip's way and start; empty if none has either.
    pub(crate) extras: Vec<(Option<String>, Option<f64>)>,
}

#[derive(Serialize, Deserialize)]
struct WrittenSolution {
    status: Status,
    objective: Option<f64>,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    seconds: f64,
    cost: Option<Cost>,
    trips: Vec<FullTrip>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    least_hulls: Option<usize>,
}

impl From<WrittenSolution> for Solution {
    fn from(written: WrittenSolution) -> Self {
        let WrittenSolution {
            status,
            objective,
            lower_bound,
            gap,
            seconds,
            cost,
            trips,
            reason,
            least_hulls,
        } = written;
        let bare = Self::without_plan(status, "");
        Self { objective, lower_bound, gap, seconds, cost, reason, least_hulls, ..bare }
            .with_trips(trips)
    }
}

impl From<Solution> for WrittenSolution {
    fn from(solution: Solution) -> Self {
        let Solution {
            status,
            objective,
            lower_bound,
            gap,
            seconds,
            cost,
            trips,
            reason,
            least_hulls,
            extras,
        } = solution;
        let trips = joined(trips, &extras);
        Self { status, objective, lower_bound, gap, seconds, cost, trips, reason, least_hulls }
    }
}

fn joined(trips: Vec<Trip>, extras: &[(Option<String>, Option<f64>)]) -> Vec<FullTrip> {
    let full = |(index, trip)| {
        let (via, start) = extras.get(index).cloned().unwrap_or_default();
        FullTrip { trip, via, start }
    };
    trips.into_iter().enumerate().map(full).collect()
}

/// A plan that has passed the audit.
#[derive(Debug)]
pub(super) struct AuditedPlan {
    pub plan: Vec<FullTrip>,
    pub cost: Cost,
    pub objective: f64,
}

pub(crate) fn relative_gap(objective: f64, bound: f64) -> f64 {
    if objective > 0.0 { (1.0 - bound / objective).max(0.0) } else { 0.0 }
}

impl Solution {
    /// The plan, if the solve found one that a [`Plan`] can hold. It cannot hold a canal or a timetable, so
    /// [`full_trips`](Self::full_trips) is the one that serves for every case.
    pub fn plan(&self) -> Option<Plan> {
        self.cost.filter(|_| self.extras.is_empty()).map(|_| Plan { trips: self.trips.clone() })
    }

    /// The plan with every decision of its trips, if the solve found one.
    pub fn full_trips(&self) -> Option<Vec<FullTrip>> {
        self.cost.map(|_| joined(self.trips.clone(), &self.extras))
    }

    pub(crate) fn with_trips(self, full: Vec<FullTrip>) -> Self {
        let (mut trips, mut extras): (Vec<_>, Vec<_>) =
            full.into_iter().map(|it| (it.trip, (it.via, it.start))).unzip();
        // Plans are most of a large sweep's memory.
        trips.iter_mut().for_each(|trip| trip.calls.shrink_to_fit());
        if extras.iter().all(|extra| *extra == (None, None)) {
            extras = Vec::new();
        }
        Self { trips, extras, ..self }
    }

    /// With no `reason`, the plan is optimal.
    pub(super) fn of(best: Option<&AuditedPlan>, bound: f64, reason: Option<String>) -> Self {
        let Some(best) = best else {
            let lower_bound = Some(bound).filter(|bound| bound.is_finite());
            return Self {
                lower_bound,
                ..Self::without_plan(Status::NoPlan, reason.unwrap_or_default())
            };
        };
        let status = if reason.is_none() { Status::Optimal } else { Status::Feasible };
        Self {
            objective: Some(best.objective),
            lower_bound: Some(bound.min(best.objective)),
            gap: Some(relative_gap(best.objective, bound)),
            cost: Some(best.cost),
            reason,
            ..Self::without_plan(status, "")
        }
        .with_trips(best.plan.clone())
    }

    pub(crate) fn without_plan(status: Status, reason: impl Into<String>) -> Self {
        Self {
            status,
            objective: None,
            lower_bound: None,
            gap: None,
            seconds: 0.0,
            cost: None,
            trips: Vec::new(),
            reason: Some(reason.into()),
            least_hulls: None,
            extras: Vec::new(),
        }
    }
}
