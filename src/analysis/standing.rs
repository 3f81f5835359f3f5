//! How far the points behind a result are proven.

use super::frames::Frames;
use crate::solve::Status;

/// Points named in a caveat; the rest are counted.
const MOST_NAMED: usize = 4;

/// How many of the points behind a result have each status, in the order met.
#[derive(Debug, Clone, Default)]
pub(crate) struct Standing(Vec<(String, usize)>);

impl Standing {
    pub fn of<S: ToString>(statuses: impl IntoIterator<Item = S>) -> Self {
        let mut standing = Self::default();
        statuses.into_iter().for_each(|status| standing.count(status.to_string(), 1));
        standing
    }

    fn count(&mut self, status: String, count: usize) {
        match self.0.iter_mut().find(|(known, _)| *known == status) {
            Some((_, sum)) => *sum += count,
            None => self.0.push((status, count)),
        }
    }

    pub fn add(&mut self, other: &Standing) {
        other.0.iter().for_each(|(status, count)| self.count(status.clone(), *count));
    }

    pub fn is_proven(&self) -> bool {
        self.0.iter().all(|(status, _)| status == Status::Optimal.name())
    }

    /// Whether any point, or its baseline, is proven to have no plan.
    pub fn has_infeasible(&self) -> bool {
        self.has(Status::Infeasible)
    }

    /// Whether any solve ended with neither a plan nor a proof that there is none.
    pub fn has_failure(&self) -> bool {
        self.has(Status::NoPlan) || self.has(Status::Error)
    }

    fn has(&self, wanted: Status) -> bool {
        self.0.iter().any(|(status, _)| status.rsplit(' ').next() == Some(wanted.name()))
    }

    pub fn describe(&self) -> String {
        match &self.0[..] {
            [(status, _)] => status.clone(),
            several => several
                .iter()
                .map(|(status, count)| format!("{count} {status}"))
                .collect::<Vec<_>>()
                .join(", "),
        }
    }
}

/// Says which of these points are not proven optimal, if any.
pub(crate) fn caveat(frames: &Frames, mut points: Vec<usize>) -> Option<String> {
    points.sort_unstable();
    points.dedup();
    let statuses = frames.points.cells("status");
    let standing = Standing::of(points.iter().map(|&point| &statuses[point]));
    let is_in_doubt = |point: &&usize| statuses[**point].to_string() != Status::Optimal.name();
    let name = |(index, &point): (usize, &usize)| match index < MOST_NAMED {
        true => format!("{} is {}", frames.sweep.design.describe(point), statuses[point]),
        false => "and more".into(),
    };
    let named: Vec<String> =
        points.iter().filter(is_in_doubt).take(MOST_NAMED + 1).enumerate().map(name).collect();
    let counts = match standing.0.len() {
        1 => format!("{} {}", points.len(), standing.describe()),
        _ => standing.describe(),
    };
    let has_plan =
        |status: &str| [Status::Optimal, Status::Feasible].map(Status::name).contains(&status);
    let means = match standing.0.iter().all(|(status, _)| has_plan(status)) {
        true => "",
        false => " Points without a plan count in no mean.",
    };
    (!named.is_empty()).then(|| {
        format!("Not every point is proven optimal ({counts}): {}.{means}", named.join("; "))
    })
}
