//! The statuses of the points behind a result.

use std::fmt;

use polars::prelude::{Column, DataType};

use crate::analysis::data::Frames;
use crate::analysis::frame::sound;
use crate::model::number::short;
use crate::solve::Status;

/// What one row rests on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum RowStatus {
    Unsolved,
    Own(Status),
    /// The point is optimal, but the one that it is compared with is not.
    Baseline(Status),
}

impl RowStatus {
    /// As the `status` column of any frame has it.
    fn from_name(name: &str) -> Self {
        let of_baseline = name.strip_prefix("baseline ").and_then(Status::from_name);
        let own = Status::from_name(name).map(Self::Own);
        own.or(of_baseline.map(Self::Baseline)).unwrap_or(Self::Unsolved)
    }

    /// From a `status` column, and that of each row's baseline if it has one.
    pub fn read(own: &Column, baselines: Option<&Column>) -> Vec<Self> {
        let read = |column: &Column| -> Vec<Self> {
            let names = sound(column.cast(&DataType::String));
            sound(names.str())
                .iter()
                .map(|name| Self::from_name(name.unwrap_or_default()))
                .collect()
        };
        let status = |pair| match pair {
            (Self::Own(Status::Optimal), Self::Own(other)) if other != Status::Optimal => {
                Self::Baseline(other)
            }
            (own, _) => own,
        };
        let Some(baselines) = baselines else { return read(own) };
        read(own).into_iter().zip(read(baselines)).map(status).collect()
    }
}

impl fmt::Display for RowStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsolved => Ok(()),
            Self::Own(status) => write!(f, "{status}"),
            Self::Baseline(status) => write!(f, "baseline {status}"),
        }
    }
}

/// How many of the points behind a result have each status, in the order met.
#[derive(Debug, Clone, Default)]
pub(crate) struct Statuses(Vec<(RowStatus, usize)>);

impl Statuses {
    pub(super) fn of(statuses: impl IntoIterator<Item = RowStatus>) -> Self {
        let mut counts = Self::default();
        statuses.into_iter().for_each(|status| counts.count(status, 1));
        counts
    }

    fn count(&mut self, status: RowStatus, count: usize) {
        match self.0.iter_mut().find(|(known, _)| *known == status) {
            Some((_, sum)) => *sum += count,
            None => self.0.push((status, count)),
        }
    }

    pub fn add(&mut self, other: &Statuses) {
        other.0.iter().for_each(|&(status, count)| self.count(status, count));
    }

    pub fn is_proven(&self) -> bool {
        self.0.iter().all(|(status, _)| *status == RowStatus::Own(Status::Optimal))
    }

    /// Whether any point, or its baseline, has this status.
    pub fn has(&self, wanted: Status) -> bool {
        self.0
            .iter()
            .any(|it| [RowStatus::Own(wanted), RowStatus::Baseline(wanted)].contains(&it.0))
    }

    /// Whether any solve ended with neither a plan nor a proof that there is none.
    pub fn has_failure(&self) -> bool {
        self.has(Status::NoPlan) || self.has(Status::Error)
    }

    pub fn describe(&self) -> String {
        let counted = self.0.iter().map(|(status, count)| format!("{count} {status}"));
        match self.0[..] {
            [(status, _)] => status.to_string(),
            _ => counted.collect::<Vec<_>>().join(", "),
        }
    }
}

/// Says how many of these points are not proven optimal, if any, and their worst gap.
pub(crate) fn caveat(frames: &Frames, mut points: Vec<usize>) -> Option<String> {
    points.sort_unstable();
    points.dedup();
    let statuses = RowStatus::read(&frames.points.column("status"), None);
    let counts = Statuses::of(points.iter().map(|&point| statuses[point]));
    let gaps = frames.points.numbers_of("gap");
    let unproven =
        points.iter().filter(|&&point| statuses[point] == RowStatus::Own(Status::Feasible));
    let worst = unproven.filter_map(|&point| gaps[point]).reduce(f64::max);
    let which = if points.len() == 1 { "its" } else { "the worst" };
    let worst = worst.map(|gap| format!("; {which} proven gap is {}%", short(100.0 * gap)));
    let summary = match counts.0[..] {
        [(RowStatus::Own(Status::Feasible), 1)] => "The plan is not proven optimal".into(),
        [(RowStatus::Own(Status::Feasible), count)] => {
            format!("None of the {count} plans is proven optimal")
        }
        [(status, count)] => format!("Not every point is proven optimal ({count} {status})"),
        _ => format!("Not every point is proven optimal ({})", counts.describe()),
    };
    let with_plans = [Status::Optimal, Status::Feasible].map(RowStatus::Own);
    let lacks_plan = counts.0.iter().any(|(status, _)| !with_plans.contains(status));
    let means = if lacks_plan { " Points without a plan count in no mean." } else { "" };
    (!counts.is_proven()).then(|| format!("{summary}{}.{means}", worst.unwrap_or_default()))
}
