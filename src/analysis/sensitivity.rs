//! Which key matters: effects from a one-at-a-time design, and Sobol indices from a Saltelli design.
//! Each is worked out for every combination of the other axes.

use super::fault::{Faults, fault};
use super::frame::{Cell, Frame, Info};
use super::frames::Frames;
use super::query::{self, View};
use super::schema::{ColumnSpec, FrameName, RowsSpec, SensitivitySpec};
use super::{simulated, sobol};
use crate::model::simulation::Estimate;
use crate::sweep::AxisKind;

pub(super) fn add(frames: &mut Frames, spec: Option<&SensitivitySpec>) -> Result<(), Faults> {
    let axis_of = |kind| frames.sweep.design.axes.iter().position(|axis| axis.kind == kind);
    let (one_at_a_time, saltelli) = (axis_of(AxisKind::OneAtATime), axis_of(AxisKind::Saltelli));
    if one_at_a_time.or(saltelli).is_none() {
        let remedy = "add [one_at_a_time], or a [sample] with method = \"saltelli\"";
        return spec
            .map_or(Ok(()), |_| Err(fault("", "the design has nothing to measure", remedy)));
    }
    let measures = spec
        .and_then(|spec| spec.measures.clone())
        .unwrap_or_else(|| vec![ColumnSpec::Plain("total".into())]);
    let measures: Vec<_> = measures.iter().map(ColumnSpec::styled).collect();
    let rows =
        RowsSpec { baseline: spec.and_then(|spec| spec.baseline.clone()), ..RowsSpec::default() };
    let mut view = query::run(
        frames,
        &rows,
        &measures.iter().map(|measure| ("measures", measure.column.as_str())).collect::<Vec<_>>(),
    )?;
    if view.is_aggregated.contains(&true) || view.columns.iter().any(|info| !info.is_numeric) {
        return Err(fault(
            "measures",
            "a measure must be a number for each point",
            "use a column such as total, or change() or percent() of one",
        ));
    }
    for (info, measure) in view.columns.iter_mut().zip(measures) {
        info.label = measure.label.unwrap_or(info.label.clone());
    }
    if let Some(axis) = one_at_a_time {
        let effects = effects(frames, axis, &view);
        frames.others.push((FrameName::Effects, effects));
    }
    if let Some(axis) = saltelli {
        let (indices, remark) = indices(frames, axis, &view);
        frames.others.push((FrameName::Indices, indices));
        frames.remarks.extend(remark.map(|remark| (FrameName::Indices, remark)));
    }
    Ok(())
}

/// A row: the first point of a run along the axis, a measure, and a key of the axis.
#[derive(Clone, Copy)]
struct Subject {
    first: usize,
    measure: usize,
    key: usize,
}

fn subjects(frames: &Frames, axis: usize, view: &View) -> Vec<Subject> {
    let design = &frames.sweep.design;
    let firsts = (0..design.len()).filter(|&point| design.level(point, axis) == 0);
    let keys = design.axes[axis].keys.len();
    firsts
        .flat_map(|first| {
            (0..view.columns.len() * keys).map(move |index| Subject {
                first,
                measure: index / keys,
                key: index % keys,
            })
        })
        .collect()
}

/// The columns that both frames start with. `points` gives the points that a row rests on.
fn start(
    frames: &Frames,
    axis: usize,
    view: &View,
    subjects: &[Subject],
    points: impl Fn(&Subject) -> Vec<usize>,
) -> Frame {
    let own = frames.sweep.design.axes[axis].columns();
    let firsts: Vec<usize> = subjects.iter().map(|subject| subject.first).collect();
    let mut frame = frames.points.take(&firsts, |info: &Info| {
        info.is_key && info.name != "point" && !own.contains(&info.name)
    });
    let measure = |subject: &Subject| &view.columns[subject.measure];
    let keys: Vec<String> =
        frames.sweep.design.axes[axis].keys.iter().map(ToString::to_string).collect();
    frame
        .texts(
            ("measure", "Measure", ""),
            subjects.iter().map(|subject| measure(subject).name.as_str()),
        )
        .key();
    frame
        .texts(
            ("label", "Measure", ""),
            subjects.iter().map(|subject| measure(subject).label.as_str()),
        )
        .key();
    frame
        .texts(("unit", "Unit", ""), subjects.iter().map(|subject| measure(subject).unit.as_str()))
        .key();
    frame
        .texts(("key", "Key", ""), subjects.iter().map(|subject| keys[subject.key].as_str()))
        .key();
    let status = |subject| {
        let standings = points(subject).into_iter().map(|point| &view.rows[point].standing);
        standings
            .into_iter()
            .find(|standing| !standing.is_proven())
            .map_or("optimal".into(), query::Standing::describe)
    };
    let statuses: Vec<String> = subjects.iter().map(status).collect();
    frame.texts(("status", "Status", ""), statuses.iter().map(String::as_str));
    frame
}

fn effects(frames: &Frames, index: usize, view: &View) -> Frame {
    let (design, axis) = (&frames.sweep.design, &frames.sweep.design.axes[index]);
    let subjects = subjects(frames, index, view);
    let setting = |level: usize, key: usize| Cell::of(axis.value(level, key));
    // The levels with a key's least and greatest value; the base counts if the key has only one other.
    let ends = |key: usize| {
        let mut levels: Vec<usize> = (0..axis.levels.len())
            .filter(|&level| axis.levels[level].values[key].is_some())
            .collect();
        if levels.len() < 2 {
            levels.insert(0, 0);
        }
        levels.sort_by(|&a, &b| {
            setting(a, key)
                .number()
                .unwrap_or(f64::INFINITY)
                .total_cmp(&setting(b, key).number().unwrap_or(f64::INFINITY))
        });
        [levels[0], levels[levels.len() - 1]]
    };
    let at = |subject: &Subject, level: usize| {
        view.rows[design.moved(subject.first, index, level)].number(subject.measure)
    };
    let mut frame = start(frames, index, view, &subjects, |subject| {
        ends(subject.key)
            .into_iter()
            .chain([0])
            .map(|level| design.moved(subject.first, index, level))
            .collect()
    });
    let shared_unit = view
        .columns
        .iter()
        .map(|info| info.unit.as_str())
        .reduce(|a, b| if a == b { a } else { "" })
        .unwrap_or_default();
    for (end, name, label) in [(0, "low", "Low value"), (1, "high", "High value")] {
        frame
            .nodes(
                (name, label, ""),
                &subjects
                    .iter()
                    .map(|subject| axis.value(ends(subject.key)[end], subject.key))
                    .collect::<Vec<_>>(),
            )
            .key();
    }
    frame.numbers(
        ("at_base", "At the base", shared_unit),
        subjects.iter().map(|subject| at(subject, 0)),
    );
    frame.numbers(
        ("at_low", "At the low value", shared_unit),
        subjects.iter().map(|subject| at(subject, ends(subject.key)[0])),
    );
    frame.numbers(
        ("at_high", "At the high value", shared_unit),
        subjects.iter().map(|subject| at(subject, ends(subject.key)[1])),
    );
    let rise = |subject: &Subject| {
        Some(at(subject, ends(subject.key)[1])? - at(subject, ends(subject.key)[0])?)
    };
    frame.numbers(
        ("swing", "Swing", shared_unit),
        subjects.iter().map(|subject| rise(subject).map(f64::abs)),
    );
    let elasticity = |subject: &Subject| {
        let [low, high] = ends(subject.key).map(|level| setting(level, subject.key).number());
        let base = setting(0, subject.key).number().filter(|&base| base != 0.0)?;
        Some(rise(subject)? / at(subject, 0)? / ((high? - low?) / base))
    };
    frame.numbers(("elasticity", "Elasticity", ""), subjects.iter().map(elasticity));
    let is_within_gap = |subject: &Subject| {
        let [low, high] = ends(subject.key).map(|level| {
            view.rows[design.moved(subject.first, index, level)].data[subject.measure].interval
        });
        low.zip(high).map(|(low, high)| low.0 <= high.1 && high.0 <= low.1)
    };
    frame.flags(("within_gap", "Within the solver's gap", ""), subjects.iter().map(is_within_gap));
    frame
}

fn indices(frames: &Frames, index: usize, view: &View) -> (Frame, Option<String>) {
    let design = &frames.sweep.design;
    let (subjects, keys) = (subjects(frames, index, view), design.axes[index].keys.len());
    let points = |subject: &Subject| {
        (0..design.axes[index].levels.len())
            .map(|level| design.moved(subject.first, index, level))
            .collect::<Vec<_>>()
    };
    let (mut estimates, mut remark) = (Vec::<Option<[Estimate; 2]>>::new(), None);
    for subject in subjects.iter().step_by(keys) {
        let values: Vec<f64> = points(subject)
            .into_iter()
            .filter_map(|point| view.rows[point].number(subject.measure))
            .collect();
        let (missing, name) =
            (points(subject).len() - values.len(), &view.columns[subject.measure].name);
        if missing > 0 && !frames.solved.is_empty() {
            remark = Some(format!(
                "The Sobol indices of {name} cannot be computed: {missing} of their {} points have no value, and leaving those out would bias them. Narrow the ranges until every point has a plan.",
                missing + values.len()
            ));
        }
        let found = (missing == 0)
            .then(|| sobol::indices(&values, keys, design.seed.unwrap_or_default()))
            .flatten();
        estimates.extend((0..keys).map(|key| found.as_ref().map(|found| found[key])));
    }
    let mut frame = start(frames, index, view, &subjects, points);
    for (order, heading) in
        [("first_order", "First-order index", ""), ("total_order", "Total index", "")]
            .into_iter()
            .enumerate()
    {
        simulated::add(
            &mut frame,
            heading,
            estimates.iter().map(|pair| pair.map(|pair| pair[order])).collect(),
        );
    }
    (frame, remark)
}
