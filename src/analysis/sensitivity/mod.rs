//! Which key matters: effects from a one-at-a-time design, and Sobol indices from a sample.
//! Each is worked out for every combination of the other axes.

mod correlation_ratio;
mod effects;
mod rows;
mod sampled;
mod sobol;

use super::data::Frames;
use super::frame::Frame;
use super::problems::{Problems, SectionProblems, fault};
use super::query;
use super::query::View;
use super::schema::{ColumnSpec, FrameName, RowsSpec, SensitivitySpec};
use crate::model::simulation::Estimate;
use crate::sweep::AxisKind;
use rows::KeyRow;

pub(super) fn add(
    frames: &mut Frames,
    spec: Option<&SensitivitySpec>,
    faults: &mut SectionProblems,
) -> Result<(), Problems> {
    let axis_of = |kind| frames.sweep.design.axes.iter().position(|axis| axis.kind == kind);
    let (one_at_a_time, saltelli) = (axis_of(AxisKind::OneAtATime), axis_of(AxisKind::Saltelli));
    let sample = frames.sweep.design.sample;
    if one_at_a_time.is_none() && sample.is_none() {
        let remedy = "add [one_at_a_time], or a [sample]";
        return spec
            .map_or(Ok(()), |_| Err(fault("", "the design has nothing to measure", remedy)));
    }
    let view = measures(frames, spec)?;
    if let Some(axis) = one_at_a_time {
        check_runs(frames, axis, &view, FrameName::Effects)?;
        frames.add(FrameName::Effects, effects::frame(frames, axis, &view), faults);
    }
    if let Some(sample) = sample {
        check_runs(frames, sample.axis, &view, FrameName::Indices)?;
        if let Some(axis) = saltelli {
            let indices = indices(frames, axis, &view);
            frames.add(FrameName::Indices, indices, faults);
        }
        sampled::add(frames, sample, &view, faults);
    }
    Ok(())
}

/// A column for each measure, and a row for each point.
fn measures(frames: &Frames, spec: Option<&SensitivitySpec>) -> Result<View, Problems> {
    let measures = spec
        .and_then(|spec| spec.measures.clone())
        .unwrap_or_else(|| vec![ColumnSpec::Plain("total".into())]);
    let measures: Vec<_> = measures.iter().map(ColumnSpec::styled).collect();
    let rows =
        RowsSpec { baseline: spec.and_then(|spec| spec.baseline.clone()), ..RowsSpec::default() };
    let columns: Vec<_> = measures.iter().map(|measure| ("measures", measure.clone())).collect();
    let mut view = query::run_styled(frames, &rows, &columns)?;
    if view.is_aggregated.contains(&true) || view.columns.iter().any(|info| !info.is_numeric) {
        let remedy = "use a column such as total, or change() or percent() of one";
        return Err(fault("measures", "a measure must be a number for each point", remedy));
    }
    for (info, measure) in view.columns.iter_mut().zip(measures) {
        info.label = measure.label.unwrap_or(info.label.clone());
    }
    Ok(view)
}

/// The points of the run along an axis that starts at `first`.
fn run(frames: &Frames, axis: usize, first: usize) -> Vec<usize> {
    let design = &frames.sweep.design;
    (0..design.axes[axis].levels.len()).map(|level| design.moved(first, axis, level)).collect()
}

/// Refuses a run that changes currency, and remarks on a measure that stays the same along one.
fn check_runs(
    frames: &mut Frames,
    axis: usize,
    view: &View,
    name: FrameName,
) -> Result<(), Problems> {
    let key_rows = rows::along(frames, axis, view);
    for (measure, info) in view.columns.iter().enumerate() {
        let firsts = key_rows.iter().filter(|it| it.key == 0 && it.measure == measure);
        let runs: Vec<Vec<usize>> =
            firsts.map(|key_row| run(frames, axis, key_row.first)).collect();
        if info.is_money {
            let pairs = runs.iter().flat_map(|run| run.iter().map(|&point| (run[0], point)));
            frames.currencies.check_pairs("measures", &format!("`{}`", info.name), pairs)?;
        }
        let is_constant = |run: &&Vec<usize>| {
            let values: Option<Vec<f64>> =
                run.iter().map(|&it| view.rows[it].number(measure)).collect();
            values.is_some_and(|values| !rows::varies(&values))
        };
        // A comparison is zero all along its own baseline, which needs no saying.
        let is_baseline = |run: &&Vec<usize>| {
            view.is_comparison[measure] && view.rows[run[0]].number(measure) == Some(0.0)
        };
        let constant: Vec<_> = runs.iter().filter(is_constant).collect();
        let place = match constant.iter().find(|run| !is_baseline(run)) {
            _ if constant.len() == runs.len() && !runs.is_empty() => String::new(),
            Some(run) => format!(" from {}", frames.sweep.design.describe(run[0])),
            None => continue,
        };
        let outcome = if name == FrameName::Effects {
            "no key has an effect on it"
        } else {
            "it has no indices"
        };
        frames.remark_on(
            name,
            format!("The measure {} does not vary{place}, so {outcome}.", info.name),
        );
    }
    Ok(())
}

fn indices(frames: &mut Frames, axis: usize, view: &View) -> Frame {
    let design = &frames.sweep.design;
    let (key_rows, keys) = (rows::along(frames, axis, view), design.axes[axis].keys.len());
    let mut estimates = Vec::<Option<[Estimate; 2]>>::new();
    for KeyRow { first, measure, .. } in key_rows.iter().step_by(keys) {
        let points = run(frames, axis, *first);
        let values: Vec<f64> =
            points.iter().filter_map(|&it| view.rows[it].number(*measure)).collect();
        let (missing, name) = (points.len() - values.len(), &view.columns[*measure].name);
        if missing > 0 && frames.has_results() {
            frames.remark_on(FrameName::Indices, format!(
                "The Sobol indices of {name} cannot be computed: {missing} of their {} points have no value, and leaving those out would bias them. Narrow the ranges until every point has a plan.",
                points.len()
            ));
        }
        let found = (missing == 0 && rows::varies(&values))
            .then(|| sobol::indices(&values, keys, design.seed.unwrap_or_default()))
            .flatten();
        estimates.extend((0..keys).map(|key| found.as_ref().map(|found| found[key])));
    }
    let mut frame = rows::start(frames, axis, view, &key_rows, |it| run(frames, axis, it.first));
    let headings = [("first_order", "First-order index", ""), ("total_order", "Total index", "")];
    for (order, heading) in headings.into_iter().enumerate() {
        let estimates = estimates.iter().map(|pair| pair.map(|pair| pair[order]));
        frame.estimates(heading, estimates);
    }
    frame
}
