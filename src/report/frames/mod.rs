//! The frames of an experiment.

mod plans;
mod points;
mod reference;
mod sensitivity;
mod simulated;
mod sobol;

use std::sync::Arc;

use rayon::prelude::*;

use super::frame::{Frame, Info};
use super::schema::{FrameName, ReportFile};
use super::selection::{Faults, fault};
use crate::case::Case;
use crate::model::{Audit, audit};
use crate::solve::{Solution, Status};
use crate::sweep::Sweep;

/// A point with its case, and the audit of its plan.
pub(super) struct Solved {
    pub case: Case,
    pub solution: Arc<Solution>,
    pub audit: Option<Audit>,
}

impl Solved {
    /// Stored plans are audited again, so that nothing unchecked is ever reported.
    pub fn new(case: Case, solution: Arc<Solution>) -> Self {
        match solution.plan().map(|plan| audit(&case, &plan)) {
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

pub(super) struct Frames<'a> {
    pub sweep: &'a Sweep,
    pub currency: String,
    /// Empty before the sweep is run, when the frames serve only to check the declarations.
    pub solved: Vec<Solved>,
    pub points: Frame,
    others: Vec<(FrameName, Frame)>,
    remarks: Vec<(FrameName, String)>,
}

/// Faults, by the section of the file and the place in it of the declaration at fault.
pub(super) type Located = Vec<(&'static str, Option<usize>, Faults)>;

impl<'a> Frames<'a> {
    pub fn new(
        sweep: &'a Sweep,
        spec: &ReportFile,
        solutions: &[Arc<Solution>],
        faults: &mut Located,
    ) -> Self {
        let solved = solutions.par_iter().enumerate().filter_map(|(point, solution)| {
            Some(Solved::new(sweep.case(point).ok()?, solution.clone()))
        });
        let solved: Vec<Solved> = solved.collect();
        let currency = sweep.case(0).map(|case| case.currency).unwrap_or_default();
        let mut points = points::frame(sweep, &solved);
        if let Some(reprice) = &spec.reprice {
            faults.extend(
                points::add_repricing(&mut points, sweep, &solved, reprice)
                    .err()
                    .map(|found| ("reprice", None, found)),
            );
        }
        points::add_provenance(&mut points, sweep, &solved);
        let (legs, stocks) =
            rayon::join(|| plans::legs(&points, &solved), || plans::stocks(&points, &solved));
        let mut others = vec![(FrameName::Legs, legs), (FrameName::Stocks, stocks)];
        others.extend(
            spec.simulate.iter().flat_map(|simulate| simulated::frames(&points, &solved, simulate)),
        );
        let mut frames = Self { sweep, currency, solved, points, others, remarks: Vec::new() };
        for (index, reference) in spec.reference.iter().flatten().enumerate() {
            let joined = frames
                .get_mut(reference.from.unwrap_or_default())
                .and_then(|frame| reference::join(frame, reference));
            faults.extend(joined.err().map(|found| ("reference", Some(index), found)));
        }
        faults.extend(
            sensitivity::add(&mut frames, spec.sensitivity.as_ref())
                .err()
                .map(|found| ("sensitivity", None, found)),
        );
        frames
    }

    pub fn all(&self) -> impl Iterator<Item = (FrameName, &Frame)> {
        [(FrameName::Points, &self.points)]
            .into_iter()
            .chain(self.others.iter().map(|(name, frame)| (*name, frame)))
    }

    pub fn get(&self, name: FrameName) -> Result<&Frame, Faults> {
        self.all().find(|(own, _)| *own == name).map(|(_, frame)| frame).ok_or_else(|| absent(name))
    }

    fn get_mut(&mut self, name: FrameName) -> Result<&mut Frame, Faults> {
        let other = self.others.iter_mut().find(|(own, _)| *own == name).map(|(_, frame)| frame);
        if name == FrameName::Points {
            Ok(&mut self.points)
        } else {
            other.ok_or_else(|| absent(name))
        }
    }

    /// What a reader of this frame must be told.
    pub fn remark(&self, name: FrameName) -> Option<String> {
        self.remarks.iter().find(|(own, _)| *own == name).map(|(_, remark)| remark.clone())
    }
}

impl FrameName {
    pub fn stem(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

fn absent(name: FrameName) -> Faults {
    let remedy = match name {
        FrameName::Effects => "add a [one_at_a_time] design",
        FrameName::Indices => "add a [sample] with method = \"saltelli\"",
        _ => "add a [simulate] table",
    };
    fault("from", format!("the experiment has no {}", name.stem()), remedy)
}

/// The start of a frame with several rows to a point: the varied values, status and number of each.
fn of_points(points: &Frame, rows: impl Iterator<Item = usize>) -> Frame {
    points.take(&rows.collect::<Vec<_>>(), |info: &Info| info.is_key || info.name == "status")
}
