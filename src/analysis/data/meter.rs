//! Works out a break-even's `measure` for a case that is no point of the design.

use std::sync::Arc;

use super::columns::{self, Declared};
use super::points::{self, Summary};
use super::solved::Solved;
use crate::analysis::formula::{self, Evaluated, Formula};
use crate::analysis::frame::{Cases, Currencies, Frame};
use crate::analysis::{AnalysisFile, FrameName, Problems, fault};
use crate::case::{Case, Draft};
use crate::input::Key;
use crate::solve::Solution;
use crate::sweep::Sweep;

pub(crate) struct Meter {
    formula: Formula,
    /// The user's columns that it rests on.
    columns: Vec<Declared>,
    classes: Vec<String>,
}

impl Cases for Draft {
    fn count(&self) -> usize {
        1
    }

    fn draft_of(&self, _: usize) -> Draft {
        self.clone()
    }

    fn varies(&self, _: &Key) -> bool {
        false
    }
}

impl Meter {
    pub fn new(measure: &str, sweep: &Sweep, spec: &AnalysisFile) -> Result<Self, Problems> {
        let formula = formula::parse(measure).map_err(|problem| vec![problem])?;
        let mut unused = columns::declared_in(FrameName::Points, sweep, spec);
        let mut columns = Vec::<Declared>::new();
        let uses = |columns: &[Declared], name: &str| {
            let mut own = columns.iter().filter_map(|it| formula::parse(&it.spec.formula).ok());
            formula.uses(name) || own.any(|it| it.uses(name))
        };
        while let Some(next) = unused.iter().position(|it| uses(&columns, &it.name)) {
            columns.push(unused.remove(next));
        }
        if uses(&columns, "seconds") {
            return Err(fault("", "times differ from run to run", "measure a result"));
        }
        Ok(Self { formula, columns, classes: sweep.classes.clone() })
    }

    /// `None` if the case has no plan, or the formula no value.
    pub fn read(&self, draft: &Draft, case: Case, solution: Arc<Solution>) -> Option<f64> {
        let summary = Summary::of(&Solved::new(case, solution), &self.classes);
        let Evaluated(values, _) = self.evaluate(draft, Some(summary)).ok()?;
        Some(values[0]).filter(|value| value.is_finite())
    }

    /// Tries the formula with no results, and says whether it is money.
    pub fn check(&self, draft: &Draft) -> Result<bool, Problems> {
        self.evaluate(draft, None).map(|Evaluated(_, unit)| unit.is_money())
    }

    fn evaluate(&self, draft: &Draft, summary: Option<Summary>) -> Result<Evaluated, Problems> {
        let (mut frame, mut faults) = (Frame::new(1), Vec::new());
        points::add_measures(&mut frame, &[summary], &self.classes, |name| {
            self.columns.iter().all(|it| it.name != name)
        });
        let currencies = Currencies::One("".into());
        columns::add(&mut frame, None, (draft, &currencies), &self.columns, &mut faults);
        match faults.into_iter().next() {
            Some((_, _, found)) => Err(found),
            None => columns::evaluate(&self.formula, &frame, None, draft),
        }
    }
}
