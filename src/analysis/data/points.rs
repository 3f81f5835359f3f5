//! The frame with a row for each point.

use std::collections::HashMap;
use std::sync::Arc;

use super::columns::Declared;
use super::measures::{self, Measure, hulls_column};
use super::solved::{Results, Solved};
use crate::analysis::frame::{Frame, MONEY};
use crate::case::keys;
use crate::model::FullTrip;
use crate::solve::Solution;
use crate::sweep::{AxisKind, Design};

/// All that the frame keeps of a solved point.
pub(crate) struct Summary {
    solution: Arc<Solution>,
    /// One for each of `measures::all`; NaN where there is none.
    values: Vec<f64>,
    /// By class of the sweep; empty if there is no plan.
    hulls: Box<[usize]>,
    /// Whether it is a timetable, and if so whether some stock ends far from where it starts.
    drifts: Option<bool>,
}

impl Summary {
    pub fn of(solved: &Solved, classes: &[String]) -> Self {
        let value = |measure: &Measure| (measure.value)(solved).unwrap_or(f64::NAN);
        let calendar = measures::calendar(solved);
        let hulls = calendar.iter().flat_map(|calendar| {
            let place =
                |name: &String| solved.case.ships.iter().position(|ship| ship.name == *name);
            classes.iter().map(move |name| place(name).map_or(0, |class| calendar.hulls[class]))
        });
        Self {
            solution: solved.solution.clone(),
            values: measures::all().map(value).collect(),
            hulls: hulls.collect(),
            drifts: solved
                .case
                .model
                .timetable
                .then(|| calendar.is_some_and(|it| it.drift().is_some())),
        }
    }

    fn value(&self, name: &str) -> Option<f64> {
        let index = measures::all().position(|measure| measure.heading.0 == name)?;
        Some(self.values[index]).filter(|value| !value.is_nan())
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

/// Adds those that are wanted, in their order.
pub(super) fn add_measures(
    frame: &mut Frame,
    summaries: &[Option<Summary>],
    classes: &[String],
    is_wanted: impl Fn(&str) -> bool,
) {
    for (index, measure) in measures::all().enumerate().filter(|it| is_wanted(it.1.heading.0)) {
        let values = summaries
            .iter()
            .map(|summary| Some(summary.as_ref()?.values[index]).filter(|value| !value.is_nan()));
        match measure.is_count {
            true => frame.counts(measure.heading, values.map(|count| Some(count? as usize))),
            false => frame.numbers(measure.heading, values),
        };
    }
    for (index, class) in classes.iter().enumerate().filter(|it| is_wanted(&hulls_column(it.1))) {
        let hulls = summaries.iter().map(|summary| summary.as_ref()?.hulls.get(index).copied());
        frame.counts((&hulls_column(class), &format!("Hulls, {class}"), ""), hulls);
    }
}

/// The columns that go behind the user's own.
fn last_names(classes: &[String]) -> impl Iterator<Item = String> {
    names(&measures::LAST).map(String::from).chain(classes.iter().map(|class| hulls_column(class)))
}

fn names(list: &[Measure]) -> impl Iterator<Item = &'static str> {
    list.iter().map(|measure| measure.heading.0)
}

pub(crate) fn add_results(frame: &mut Frame, design: &Design, summaries: &[Option<Summary>]) {
    let statuses = solutions(summaries).map(|solution| Some(solution?.status.name()));
    frame.texts(("status", "Status", ""), statuses);
    add_measures(frame, summaries, &[], |name| names(&measures::FIRST).any(|own| own == name));
    add_routes(frame, design, summaries);
}

/// Returns the names that a user's column has taken, and so keeps: a reference column that is there
/// already, or one of `declared`.
pub(crate) fn add_later_results(
    frame: &mut Frame,
    summaries: &[Option<Summary>],
    classes: &[String],
    declared: &[Declared],
) -> Vec<String> {
    let is_declared = |name: &String| declared.iter().any(|own| own.name == *name);
    let is_taken = |name: &String| {
        frame.info(name).is_some()
            || is_declared(name) && last_names(classes).any(|own| own == *name)
    };
    let (taken, free): (Vec<_>, Vec<_>) =
        names(&measures::LATER).map(String::from).chain(last_names(classes)).partition(is_taken);
    add_measures(frame, summaries, classes, |name| free.iter().any(|own| own == name));
    taken
}

/// Once the user's own columns are in, which may use ours.
pub(crate) fn put_newest_last(frame: &mut Frame, classes: &[String], taken: &[String]) {
    last_names(classes)
        .filter(|name| !taken.contains(name))
        .for_each(|name| frame.move_to_end(&name));
}

/// Says how many timetables have stock that ends far from where it starts, if any has.
pub(crate) fn drifting(summaries: &[Option<Summary>]) -> Option<String> {
    let drifts = || summaries.iter().flatten().filter_map(|summary| summary.drifts);
    let which = match (drifts().filter(|&drifts| drifts).count(), drifts().count()) {
        (0, _) => return None,
        (_, 1) => "the timetable".into(),
        (some, all) => format!("{some} of the {all} timetables"),
    };
    Some(format!("Some stock ends far from its initial_stock, so {which} cannot repeat unchanged."))
}

/// Whether any plan is one by period, whose `hulls` is no fleet size.
pub(crate) fn has_plans_by_period(summaries: &[Option<Summary>]) -> bool {
    summaries.iter().flatten().any(|summary| summary.drifts.is_none() && !summary.hulls.is_empty())
}

/// Says how many plans let a tank run dry or overflow, if any does.
pub(crate) fn unsailable(summaries: &[Option<Summary>]) -> Option<String> {
    let days = |it: &Summary| Some([it.value("dry_days")?, it.value("overflow_days")?]);
    let plans: Vec<[f64; 2]> = summaries.iter().flatten().filter_map(days).collect();
    let fault = |(kind, what): (usize, &str)| {
        let most = plans.iter().map(|days| days[kind]).fold(0.0, f64::max);
        let lead = if plans.len() > 1 { "up to " } else { "" };
        (most > 0.0).then(|| {
            format!("{what} on {lead}{most} port-day{}", if most > 1.0 { "s" } else { "" })
        })
    };
    let faults: Vec<String> =
        ["stand empty", "overflow"].into_iter().enumerate().filter_map(fault).collect();
    let which = match (plans.iter().filter(|days| **days != [0.0; 2]).count(), plans.len()) {
        (0, _) => return None,
        (_, 1) => "The plan".into(),
        (some, all) => format!("{some} of the {all} plans"),
    };
    Some(format!(
        "{which} cannot be sailed: tanks {} (dry_days, overflow_days).",
        faults.join(" and ")
    ))
}

/// Numbers the distinct sets of routes, and marks where they change along a numeric axis.
fn add_routes(frame: &mut Frame, design: &Design, summaries: &[Option<Summary>]) {
    let mut numbers = HashMap::new();
    let number = |solution: Option<&Solution>| {
        let mut signature = String::new();
        for FullTrip { trip, via, .. } in solution?.full_trips()? {
            signature.extend(["\n", &trip.voyage.to_string(), "\0", &trip.ship]);
            signature.extend(["\0", via.as_deref().unwrap_or_default()]);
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
