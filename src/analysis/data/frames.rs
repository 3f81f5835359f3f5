//! The frames of an experiment.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::solved::{Results, Solved, weight_in_legs};
use super::{choices, columns, outline, plans, reference};
use crate::analysis::frame::{Currencies, Frame, Selection};
use crate::analysis::{AnalysisFile, Conditions, FrameName, Problems, SectionProblems, fault};
use crate::sweep::Sweep;

/// Plans are opened up in batches of about this many legs.
const BATCH_LEGS: usize = 60_000;

/// What the points' cases say of themselves, each thing once.
#[derive(Default)]
pub(crate) struct Facts {
    pub notes: BTreeSet<String>,
    pub distance_sources: BTreeSet<String>,
    pub solver_seeds: BTreeSet<u32>,
    /// Says that some plans cannot be sailed.
    pub unsailable: Option<String>,
    /// Says that some timetables' stock ends far from where it starts.
    pub drifting: Option<String>,
    pub has_plans_by_period: bool,
}

pub(crate) struct Frames<'a> {
    pub sweep: &'a Sweep,
    pub results: Results<'a>,
    pub currencies: Currencies,
    pub facts: Facts,
    pub points: Frame,
    spec: &'a AnalysisFile,
    /// Those of `plans::NAMES` are here without their rows, which are made a batch at a time.
    others: Vec<(FrameName, Frame)>,
    remarks: Vec<(FrameName, String)>,
    warnings: Mutex<Vec<String>>,
}

impl<'a> Frames<'a> {
    pub(crate) fn new(
        results: Results<'a>,
        spec: &'a AnalysisFile,
        points: Frame,
        currencies: Currencies,
        facts: Facts,
    ) -> Self {
        let (others, remarks, warnings) = Default::default();
        let sweep = results.sweep;
        Self { sweep, results, currencies, facts, points, spec, others, remarks, warnings }
    }

    /// False while the frames serve only to check the declarations.
    pub fn has_results(&self) -> bool {
        !self.results.solutions.is_empty()
    }

    pub fn solved(&self, point: usize) -> Option<Arc<Solved>> {
        self.results.solved(point)
    }

    /// Takes a frame in, with the references and columns that are declared for it.
    pub(crate) fn add(&mut self, name: FrameName, mut frame: Frame, faults: &mut SectionProblems) {
        self.extend(name, &mut frame, faults).into_iter().for_each(|warning| self.warn(warning));
        self.others.push((name, frame));
    }

    fn extend(
        &self,
        name: FrameName,
        frame: &mut Frame,
        faults: &mut SectionProblems,
    ) -> Vec<String> {
        join_references(self.spec, name, frame, faults);
        let own = columns::declared_in(name, self.sweep, self.spec);
        columns::add(frame, Some(&self.points), (self.sweep, &self.currencies), &own, faults)
    }

    /// Those of `plans::NAMES` come without their rows.
    pub fn all(&self) -> impl Iterator<Item = (FrameName, &Frame)> {
        let others = self.others.iter().map(|(name, frame)| (*name, frame));
        [(FrameName::Points, &self.points)].into_iter().chain(others)
    }

    /// For its columns; `batches` has its rows.
    pub fn get(&self, name: FrameName) -> Result<&Frame, Problems> {
        self.all().find(|(own, _)| *own == name).map(|(_, frame)| frame).ok_or_else(|| absent(name))
    }

    /// The rows of a frame, with those of `points` among them. There is always a first batch.
    pub fn batches(&self, name: FrameName, points: &[usize]) -> impl Iterator<Item = Frame> {
        let is_whole = !plans::NAMES.contains(&name);
        let points = if is_whole { &[] } else { points };
        let outlined =
            (!self.has_results() && !is_whole).then(|| outline::points(self.sweep, points));
        let opened = self.opened(points).chain(outlined);
        let first = self.get(name).ok().cloned();
        first.into_iter().chain(opened.map(move |batch| self.of_plans(name, &batch)))
    }

    /// Those of `points` that have plans, a batch at a time.
    pub fn opened(&self, points: &[usize]) -> impl Iterator<Item = Vec<(usize, Arc<Solved>)>> {
        let (mut batches, mut legs) = (Vec::<Vec<usize>>::new(), BATCH_LEGS);
        for &point in points {
            let solution = self.results.solutions.get(point);
            let Some(solution) = solution.filter(|solution| solution.cost.is_some()) else {
                continue;
            };
            if legs >= BATCH_LEGS {
                batches.push(Vec::new());
                legs = 0;
            }
            legs += weight_in_legs(solution);
            batches.last_mut().into_iter().for_each(|batch| batch.push(point));
        }
        batches.into_iter().map(|batch| {
            batch.into_par_iter().filter_map(|point| Some((point, self.solved(point)?))).collect()
        })
    }

    /// A batch of one of `plans::NAMES`.
    pub fn of_plans(&self, name: FrameName, batch: &[(usize, Arc<Solved>)]) -> Frame {
        let mut frame = plans::frame(name, &self.points, batch);
        if !self.has_results() {
            frame = frame.without_results();
        }
        // Any fault was found when the frame was added.
        self.extend(name, &mut frame, &mut Vec::new());
        frame
    }

    /// The conditions of a `where`, checked against a frame.
    pub fn selection(
        &self,
        name: FrameName,
        conditions: Option<&Conditions>,
    ) -> Result<Selection, Problems> {
        let (frame, mut selection) = (self.get(name)?, Selection::new(conditions, self.sweep));
        selection.validate(frame, |column, wanted| {
            choices::of(self.sweep, &self.points, (name, frame), column, wanted)
        })?;
        Ok(selection)
    }

    /// Warns of this, and repeats it under every table and figure of the frame.
    pub(crate) fn remark_on(&mut self, name: FrameName, remark: String) {
        if !self.remarks.contains(&(name, remark.clone())) {
            self.warn(remark.clone());
            self.remarks.push((name, remark));
        }
    }

    /// What a reader of this frame must be told.
    pub fn remarks(&self, name: FrameName) -> impl Iterator<Item = String> {
        self.remarks.iter().filter(move |(own, _)| *own == name).map(|(_, remark)| remark.clone())
    }

    pub fn warn(&self, warning: String) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    /// Those since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub(crate) fn join_references(
    spec: &AnalysisFile,
    name: FrameName,
    frame: &mut Frame,
    faults: &mut SectionProblems,
) {
    for (index, reference) in spec.reference.iter().flatten().enumerate() {
        if reference.from.unwrap_or_default() == name {
            let found = reference::join(frame, reference).err();
            faults.extend(found.map(|found| ("reference", Some(index), found)));
        }
    }
}

fn absent(name: FrameName) -> Problems {
    let remedy = match name {
        FrameName::Effects => "add a [one_at_a_time] design",
        FrameName::Indices | FrameName::Convergence | FrameName::IndexConvergence => {
            "add a [sample]"
        }
        FrameName::BreakEven => "add a [break_even] table",
        FrameName::Discovery => "add a [discovery] table",
        _ => "add a [simulate] table",
    };
    fault("from", format!("the experiment has no {}", name.stem()), remedy)
}
