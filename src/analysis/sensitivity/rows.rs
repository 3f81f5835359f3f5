//! The rows of a frame of sensitivities: one for each measure and key, at each combination of the
//! other axes.

use crate::analysis::data::Frames;
use crate::analysis::frame::{Frame, Info};
use crate::analysis::query::{Statuses, View};

/// Values that differ by less than this share of their size differ by rounding alone.
const ROUNDING: f64 = 1e-9;

/// A row: the first point of a run along the axis, a measure, and a key of the axis.
#[derive(Clone, Copy)]
pub(super) struct KeyRow {
    pub first: usize,
    pub measure: usize,
    pub key: usize,
}

/// `view` has a column for each measure, and a row for each point.
pub(crate) fn along(frames: &Frames, axis: usize, view: &View) -> Vec<KeyRow> {
    let design = &frames.sweep.design;
    let firsts = (0..design.len()).filter(|&point| design.level(point, axis) == 0);
    let keys = design.axes[axis].keys.len();
    let of_run = |first| {
        let key_row = move |index| KeyRow { first, measure: index / keys, key: index % keys };
        (0..view.columns.len() * keys).map(key_row)
    };
    firsts.flat_map(of_run).collect()
}

pub(crate) fn varies(values: &[f64]) -> bool {
    values.iter().any(|value| (value - values[0]).abs() > ROUNDING * values[0].abs())
}

/// The columns that such a frame starts with. `points` gives the points that a row rests on.
pub(crate) fn start(
    frames: &Frames,
    axis: usize,
    view: &View,
    key_rows: &[KeyRow],
    points: impl Fn(&KeyRow) -> Vec<usize>,
) -> Frame {
    let axis = &frames.sweep.design.axes[axis];
    let (own, keys) = (axis.columns(), axis.keys.iter().map(ToString::to_string));
    let keys: Vec<String> = keys.collect();
    let firsts: Vec<usize> = key_rows.iter().map(|key_row| key_row.first).collect();
    let mut frame = frames.points.take(&firsts, |info: &Info| {
        info.is_key && info.name != "point" && !own.contains(&info.name)
    });
    let measures = || key_rows.iter().map(|key_row| &view.columns[key_row.measure]);
    frame.texts(("measure", "Measure", ""), measures().map(|info| info.name.as_str())).key();
    frame.texts(("label", "Measure", ""), measures().map(|info| info.label.as_str())).key();
    frame.texts(("unit", "Unit", ""), measures().map(|info| info.unit.as_str())).key();
    frame.texts(("key", "Key", ""), key_rows.iter().map(|it| keys[it.key].as_str())).key();
    let status = |key_row| {
        let mut statuses = points(key_row).into_iter().map(|point| &view.rows[point].statuses);
        statuses.find(|statuses| !statuses.is_proven()).map_or("optimal".into(), Statuses::describe)
    };
    let statuses: Vec<String> = key_rows.iter().map(status).collect();
    frame.texts(("status", "Status", ""), statuses.iter().map(String::as_str));
    frame
}
