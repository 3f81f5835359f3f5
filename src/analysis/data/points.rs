//! The frame with a row for each point.

use std::collections::HashMap;
use std::sync::Arc;

use super::measures::{self, Measure};
use super::solved::{Results, Solved};
use crate::analysis::frame::{Frame, MONEY};
use crate::case::keys;
use crate::solve::Solution;
use crate::sweep::{AxisKind, Design};

/// All that the frame keeps of a solved point.
pub(crate) struct Summary {
    solution: Arc<Solution>,
    /// One for each of `measures::all`; NaN where there is none.
    values: Vec<f64>,
}

impl Summary {
    pub fn of(solved: &Solved) -> Self {
        let value = |measure: &Measure| (measure.value)(solved).unwrap_or(f64::NAN);
        Self { solution: solved.solution.clone(), values: measures::all().map(value).collect() }
    }
}

/// The columns that say which point each row is.
pub(crate) fn varied(design: &Design) -> Frame {
    let mut frame = Frame::new(design.len());
    for (index, axis) in design.axes.iter().enumerate() {
        let levels = || (0..design.len()).map(|point| design.level(point, index));
        if let Some(name) = axis.label_column() {
            let label = if axis.kind == AxisKind::Scenarios { "Scenario" } else { "Varied" };
            frame
                .texts((name, label, ""), levels().map(|level| axis.levels[level].label.as_deref()))
                .key();
        }
        for (place, key) in axis.keys.iter().enumerate() {
            let values: Vec<_> =
                (0..design.len()).map(|point| design.value(point, index, place)).collect();
            let (name, label, unit) = (key.to_string(), keys::label(key), keys::unit(key, MONEY));
            // A design that has been refused can vary one key twice.
            if frame.info(&name).is_none() {
                frame.nodes((&name, &label, &unit), &values, keys::is_whole(key)).key();
            }
        }
    }
    frame
}

fn solutions(summaries: &[Option<Summary>]) -> impl Iterator<Item = Option<&Solution>> {
    summaries.iter().map(|summary| Some(&*summary.as_ref()?.solution))
}

fn add_measure(frame: &mut Frame, summaries: &[Option<Summary>], index: usize, measure: &Measure) {
    let values = summaries
        .iter()
        .map(|summary| Some(summary.as_ref()?.values[index]).filter(|value| !value.is_nan()));
    match measure.is_count {
        true => frame.counts(measure.heading, values.map(|count| Some(count? as usize))),
        false => frame.numbers(measure.heading, values),
    };
}

pub(crate) fn add_results(frame: &mut Frame, design: &Design, summaries: &[Option<Summary>]) {
    let statuses = solutions(summaries).map(|solution| Some(solution?.status.name()));
    frame.texts(("status", "Status", ""), statuses);
    for (index, measure) in measures::FIRST.iter().enumerate() {
        add_measure(frame, summaries, index, measure);
    }
    add_routes(frame, design, summaries);
}

/// Returns the names that a user's column has taken already, and so keeps.
pub(crate) fn add_later_results(
    frame: &mut Frame,
    summaries: &[Option<Summary>],
) -> Vec<&'static str> {
    let mut taken = Vec::new();
    for (index, measure) in (measures::FIRST.len()..).zip(measures::LATER.iter()) {
        match frame.info(measure.heading.0) {
            Some(_) => taken.push(measure.heading.0),
            None => add_measure(frame, summaries, index, measure),
        }
    }
    taken
}

/// Numbers the distinct sets of routes, and marks where they change along a numeric axis.
fn add_routes(frame: &mut Frame, design: &Design, summaries: &[Option<Summary>]) {
    let mut numbers = HashMap::new();
    let number = |solution: Option<&Solution>| {
        let mut signature = String::new();
        for trip in &solution.filter(|solution| solution.cost.is_some())?.trips {
            signature.extend(["\n", &trip.voyage.to_string(), "\0", &trip.ship]);
            signature.extend(trip.calls.iter().flat_map(|call| ["\0", &call.port]));
        }
        let next = numbers.len() + 1;
        Some(*numbers.entry(signature).or_insert(next))
    };
    let routes: Vec<Option<usize>> = solutions(summaries).map(number).collect();
    let is_ordered = |axis: &usize| {
        let axis = &design.axes[*axis];
        let first = axis.levels[0].values.first().and_then(Option::as_ref);
        axis.kind == AxisKind::Values && first.is_some_and(|value| value.number().is_some())
    };
    let ordered: Vec<usize> = (0..design.axes.len()).filter(is_ordered).collect();
    let changed = |point: usize| {
        let own = routes[point]?;
        let before = ordered
            .iter()
            .filter(|&&axis| design.level(point, axis) > 0)
            .filter_map(|&axis| routes[point - design.stride(axis)]);
        Some(before.into_iter().any(|earlier| earlier != own))
    };
    frame.counts(("routes", "Set of routes", ""), routes.iter().copied());
    frame.flags(("routes_changed", "Routes changed", ""), (0..routes.len()).map(changed));
}

pub(crate) fn add_provenance(frame: &mut Frame, results: &Results, summaries: &[Option<Summary>]) {
    frame.counts(("point", "Point", ""), 1..=frame.height()).key();
    let hash = |(point, summary): (usize, &Option<Summary>)| {
        summary.as_ref().map(|_| results.sweep.digests[point].to_string())
    };
    let hashes: Vec<Option<String>> = summaries.iter().enumerate().map(hash).collect();
    frame.texts(("hash", "Hash", ""), hashes.iter().map(Option::as_deref));
    let reasons = solutions(summaries).map(|solution| solution?.reason.as_deref());
    frame.texts(("reason", "Reason", ""), reasons);
}

/// The start of a frame with several rows to a point: the varied values, status and number of each.
pub(super) fn repeated(points: &Frame, rows: impl Iterator<Item = usize>) -> Frame {
    points.take(&rows.collect::<Vec<_>>(), |info| info.is_key || info.name == "status")
}
