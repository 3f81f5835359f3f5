//! Scenario discovery: the ranges of the varied keys in which a condition holds.

mod prim;

use serde_json::Value as Json;

use super::data::Frames;
use super::frame::{Cell, Frame, SHARE};
use super::problems::{Problems, SectionProblems, fault};
use super::query;
use super::query::{Row, View};
use super::schema::{DiscoverySpec, FrameName, RowsSpec};
use crate::solve::Status;
use prim::{Feature, FoundBox, KeyRange};

/// A varied column, among the points that are looked at.
struct Varied {
    name: String,
    /// Each value once. Unless all are numbers, a point's feature is its value's place here.
    words: Vec<Cell>,
}

pub(super) fn add(
    frames: &mut Frames,
    spec: &DiscoverySpec,
    faults: &mut SectionProblems,
) -> Result<(), Problems> {
    let verdicts = verdicts(frames, spec);
    let judged = verdicts.iter().flatten().filter_map(|&(point, holds)| Some((point, holds?)));
    let (points, holds): (Vec<usize>, Vec<bool>) = judged.filter(|_| frames.has_results()).unzip();
    let (varied, features) = features(frames, &points);
    let found = prim::boxes(&features, &holds, spec.density);
    let wanted = holds.iter().filter(|&&holds| holds).count();
    // The frame is there even after a fault, so that its users are not blamed too.
    frames.add(
        FrameName::Discovery,
        frame(&varied, &features, &found, wanted, &status(frames, &points)),
        faults,
    );
    let left_out = verdicts?.len() - points.len();
    if frames.has_results() {
        let mut remark = |text: String| frames.remark_on(FrameName::Discovery, text);
        if left_out > 0 {
            remark(format!(
                "Scenario discovery leaves out {left_out} points that have no {}.",
                spec.column
            ));
        }
        if found.is_empty() {
            remark(format!(
                "The condition holds at {wanted} of {} points, and no range of the keys sets those apart.",
                points.len()
            ));
        }
    }
    Ok(())
}

/// Each point that is looked at, and whether the condition holds there; `None` if it has no value.
fn verdicts(frames: &Frames, spec: &DiscoverySpec) -> Result<Vec<(usize, Option<bool>)>, Problems> {
    let conditions = spec.conditions.clone();
    let rows = RowsSpec { from: None, conditions, baseline: spec.baseline.clone() };
    let view = query::run(frames, &rows, &[("column", &spec.column)])?;
    let is_ordered = spec.above.or(spec.below).is_some();
    if is_ordered == spec.is.is_some() {
        let remedy = r#"write above = 8e7, below = 0, both, or is = "infeasible""#;
        return Err(fault("", "needs a condition, of one kind", remedy));
    } else if view.is_aggregated[0] || is_ordered && !view.columns[0].is_numeric {
        let cause = format!("`{}` is not a number for each point", spec.column);
        return Err(fault("column", cause, "use a column such as total, or test it with `is`"));
    } else if frames.sweep.design.axes.is_empty() {
        return Err(fault("", "the design varies nothing", "add a [sample] or a [grid]"));
    }
    view.one_currency("column", "the condition", 0..1)?;
    let matching =
        spec.is.as_ref().map(|value| matching(frames, &spec.column, value)).transpose()?;
    Ok(judge(&view, spec, matching))
}

/// The points at which a column has the value, which is checked as that of a `where` is.
fn matching(frames: &Frames, column: &str, value: &Json) -> Result<Vec<usize>, Problems> {
    let conditions = [(column.to_owned(), value.clone())].into();
    let selection =
        frames.selection(FrameName::Points, Some(&conditions)).map_err(|mut found| {
            found.iter_mut().for_each(|fault| fault.key = "is".into());
            found
        })?;
    Ok(selection.rows(&frames.points, |_| true))
}

fn judge(
    view: &View,
    spec: &DiscoverySpec,
    matching: Option<Vec<usize>>,
) -> Vec<(usize, Option<bool>)> {
    let is_within = |value: f64| {
        spec.above.is_none_or(|low| value > low) && spec.below.is_none_or(|high| value < high)
    };
    let verdict = |row: &Row| {
        let point = row.point?;
        let holds = match &matching {
            Some(points) => {
                (row.data[0].cell != Cell::Null).then(|| points.binary_search(&point).is_ok())
            }
            None => row.number(0).map(is_within),
        };
        Some((point, holds))
    };
    view.rows.iter().filter_map(verdict).collect()
}

fn features(frames: &Frames, points: &[usize]) -> (Vec<Varied>, Vec<Feature>) {
    // A scenario's name says all that its keys do.
    let names = frames.sweep.design.axes.iter().flat_map(|axis| match axis.label_column() {
        Some("scenario") => vec!["scenario".to_owned()],
        _ => axis.keys.iter().map(ToString::to_string).collect(),
    });
    let read = |name: String| {
        let (all, mut words) = (frames.points.cells(&name), Vec::<Cell>::new());
        let numbers: Option<Vec<f64>> = points.iter().map(|&point| all[point].number()).collect();
        let mut place = |&point: &usize| {
            words.extend((!words.contains(&all[point])).then(|| all[point].clone()));
            words.iter().position(|word| *word == all[point]).unwrap_or_default() as f64
        };
        let is_ordered = numbers.is_some();
        let values = numbers.unwrap_or_else(|| points.iter().map(&mut place).collect());
        (Varied { name, words }, Feature { values, is_ordered })
    };
    names.map(read).unzip()
}

/// The first status that is no proof, as `optimal` and `infeasible` are.
fn status(frames: &Frames, points: &[usize]) -> String {
    let statuses = frames.points.cells("status");
    let mut statuses = points.iter().map(|&point| statuses[point].to_string());
    let proven = [Status::Optimal, Status::Infeasible].map(Status::name);
    statuses.find(|status| !proven.contains(&status.as_str())).unwrap_or_else(|| proven[0].into())
}

/// A row for each key that a box limits.
fn frame(
    varied: &[Varied],
    features: &[Feature],
    found: &[FoundBox],
    wanted: usize,
    status: &str,
) -> Frame {
    let limited = |(index, own): (usize, &FoundBox)| {
        let keys = (0..varied.len()).filter(|&key| own.limits[key] != KeyRange::NONE);
        keys.map(|key| (index, key)).collect::<Vec<_>>()
    };
    let rows: Vec<(usize, usize)> = found.iter().enumerate().flat_map(limited).collect();
    let end = |&(index, key): &(usize, usize), pick: fn(f64, f64) -> f64| {
        let inside =
            features[key].values.iter().filter(|&&value| found[index].limits[key].admits(value));
        inside.copied().reduce(pick).filter(|_| features[key].is_ordered)
    };
    let words = |&(index, key): &(usize, usize)| {
        let words = varied[key].words.iter().enumerate();
        let inside = words.filter(|(place, _)| found[index].limits[key].admits(*place as f64));
        inside.map(|(_, word)| word.to_string()).reduce(|a, b| format!("{a}, {b}"))
    };
    let words: Vec<Option<String>> = rows.iter().map(words).collect();
    let boxes = || rows.iter().map(|&(index, _)| &found[index]);
    let mut frame = Frame::new(rows.len());
    frame.counts(("box", "Box", ""), rows.iter().map(|(index, _)| index + 1)).key();
    frame.texts(("key", "Key", ""), rows.iter().map(|&(_, key)| varied[key].name.as_str())).key();
    frame.texts(("status", "Status", ""), rows.iter().map(|_| status));
    frame.numbers(("low", "From", ""), rows.iter().map(|row| end(row, f64::min)));
    frame.numbers(("high", "To", ""), rows.iter().map(|row| end(row, f64::max)));
    frame.texts(("values", "Values", ""), words.iter().map(Option::as_deref));
    frame.numbers(
        ("coverage", "Coverage", SHARE),
        boxes().map(|own| own.hits as f64 / wanted as f64),
    );
    frame.numbers(
        ("density", "Density", SHARE),
        boxes().map(|own| own.hits as f64 / own.points as f64),
    );
    frame.counts(("points", "Points", ""), boxes().map(|own| own.points));
    frame
}
