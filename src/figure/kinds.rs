//! The one description of each kind of figure: the keys that it takes, and what draws it.

use super::charts::{bars, break_even, distribution, heatmap, sensitivity, xy};
use super::layout::{Painted, Sheet, Style};
use super::plan::{map, secants, speeds, stock, timeline};
use super::schema::{FigureKind, FigureSpec, Voyages};
use crate::analysis::{Frames, Problems, fault};
use crate::case::Case;
use crate::model::Audit;

pub(super) struct Description {
    /// Those that it takes, of the keys that only some kinds do.
    keys: Vec<&'static str>,
    pub subject: Subject,
}

/// What a figure is drawn from.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Frames(fn(&Frames, &FigureSpec, &Style) -> Painted),
    Case(fn(&mut Sheet, &Case)),
    Plan(fn(&mut Sheet, &Case, &Audit)),
    /// Some voyages of a plan; and a check that the case can show them.
    Voyage(
        fn(&mut Sheet, &Case, &Audit, Option<Voyages>),
        fn(&Case, Option<Voyages>) -> Result<(), Problems>,
    ),
}

pub(super) fn describe(kind: FigureKind) -> Description {
    use Subject::{Frames, Plan};
    let other =
        |keys: &'static str, subject| Description { keys: keys.split(' ').collect(), subject };
    let chart = |own, painter| {
        let mut description = other(own, Frames(painter));
        description.keys.extend(["from", "baseline", "x", "facet", "x_label", "y_label"]);
        description
    };
    match kind {
        FigureKind::Line => {
            chart("y series log_x log_y x_range y_range route_changes", xy::painter)
        }
        FigureKind::Scatter => chart("y series log_x log_y x_range y_range", xy::painter),
        FigureKind::Bar | FigureKind::StackedBar => chart("y series log_y y_range", bars::painter),
        FigureKind::Heatmap => chart("y value", heatmap::painter),
        FigureKind::Histogram => chart("series bins x_range y_range", distribution::histogram),
        FigureKind::Cumulative => chart("series log_x x_range y_range", distribution::cumulative),
        FigureKind::Box => chart("y series log_y y_range", distribution::boxes),
        FigureKind::Tornado => other("x_range", Frames(sensitivity::tornado)),
        FigureKind::Indices => other("x_range", Frames(sensitivity::indices)),
        FigureKind::BreakEven => other("x x_label y_label", Frames(break_even::painter)),
        FigureKind::Map => other("voyage", Subject::Voyage(map::draw, map::check)),
        FigureKind::Timeline => other("x_range", Plan(timeline::draw)),
        FigureKind::Speeds => other("x_range y_range", Plan(speeds::draw)),
        FigureKind::Stock => other("x_range y_range", Plan(stock::by_voyage)),
        FigureKind::DailyStock => other("x_range y_range", Plan(stock::by_day)),
        FigureKind::Secants => other("", Subject::Case(secants::draw)),
    }
}

impl Description {
    /// A key of [style] is passed over where it has no meaning, but a figure's own is refused.
    pub fn refuse_unused_keys(&self, spec: &FigureSpec) -> Result<(), Problems> {
        let given = [
            ("from", spec.rows.from.is_some()),
            ("baseline", spec.rows.baseline.is_some()),
            ("x", spec.x.is_some()),
            ("y", spec.y.is_some()),
            ("facet", spec.facet.is_some()),
            ("x_label", spec.x_label.is_some()),
            ("y_label", spec.y_label.is_some()),
            ("series", spec.series.is_some()),
            ("value", spec.value.is_some()),
            ("log_x", spec.log_x.is_some()),
            ("log_y", spec.style.log_y == Some(true)),
            ("x_range", spec.style.x_range.is_some()),
            ("y_range", spec.style.y_range.is_some()),
            ("route_changes", spec.route_changes.is_some()),
            ("bins", spec.bins.is_some()),
            ("voyage", spec.voyage.is_some()),
        ];
        let unused =
            given.into_iter().filter(|(key, is_given)| *is_given && !self.keys.contains(key));
        let refusal = |(key, _)| {
            fault(key, "has no meaning for this kind of figure", "remove it, or change `kind`")
        };
        let faults: Problems = unused.flat_map(refusal).collect();
        if faults.is_empty() { Ok(()) } else { Err(faults) }
    }
}

impl Subject {
    pub fn check(self, case: &Case, voyage: Option<Voyages>) -> Result<(), Problems> {
        if let Self::Voyage(_, check) = self { check(case, voyage) } else { Ok(()) }
    }

    /// Draws a figure of one point. One that needs a plan is blank if there is none.
    pub fn draw(
        self,
        sheet: &mut Sheet,
        case: &Case,
        audit: Option<&Audit>,
        voyage: Option<Voyages>,
    ) {
        match (self, audit) {
            (Self::Case(draw), _) => draw(sheet, case),
            (Self::Plan(draw), Some(audit)) => draw(sheet, case, audit),
            (Self::Voyage(draw, _), Some(audit)) => draw(sheet, case, audit, voyage),
            (Self::Plan(_) | Self::Voyage(..), None) | (Self::Frames(_), _) => {}
        }
    }
}
