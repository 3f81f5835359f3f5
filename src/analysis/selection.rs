//! Picking rows by their values, and points by their place in the design.

use serde_json::Value as Json;

use super::fault::{Faults, fault, no_column};
use super::frame::{Cell, Frame};
use super::schema::Conditions;
use crate::input::{Key, suggest};
use crate::sweep::{Axis, Design};

/// Columns, each with the values that it may have. Values are compared as they print.
pub(crate) struct Selection(Vec<(String, Vec<String>)>);

pub(crate) fn printed(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Number(number) => Cell::Number(number.as_f64().unwrap_or_default()).to_string(),
        other => other.to_string(),
    }
}

impl Selection {
    pub fn new(conditions: Option<&Conditions>) -> Self {
        fn add(name: String, value: &Json, into: &mut Vec<(String, Vec<String>)>) {
            match value {
                Json::Object(inner) => inner.iter().for_each(|(part, value)| {
                    add(format!("{name}.{}", Key::parse(part)), value, into)
                }),
                Json::Array(values) => into.push((name, values.iter().map(printed).collect())),
                value => into.push((name, vec![printed(value)])),
            }
        }
        let mut flat = Vec::new();
        conditions
            .into_iter()
            .flatten()
            .for_each(|(name, value)| add(Key::parse(name).to_string(), value, &mut flat));
        Self(flat)
    }

    pub fn names(&self, column: &str) -> bool {
        self.0.iter().any(|(name, _)| name == column)
    }

    /// Refuses unknown columns, and values that a column of `points` never has.
    pub fn validate(&self, frame: &Frame, points: &Frame) -> Result<(), Faults> {
        for (name, wanted) in &self.0 {
            frame.info(name).ok_or_else(|| {
                no_column("where", name, frame.infos.iter().map(|info| &info.name))
            })?;
            if points.info(name).is_some_and(|info| info.is_key) {
                let values: std::collections::BTreeSet<String> =
                    points.cells(name).iter().map(Cell::to_string).collect();
                if let Some(absent) = wanted.iter().find(|value| !values.contains(*value)) {
                    return Err(fault(
                        "where",
                        format!("{name} is never {absent}"),
                        suggest(absent, values),
                    ));
                }
            }
        }
        Ok(())
    }

    /// The rows that meet the conditions on the columns that pass `applies`.
    pub fn rows(&self, frame: &Frame, applies: impl Fn(&str) -> bool) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..frame.height()).collect();
        for (name, wanted) in self.0.iter().filter(|(name, _)| applies(name)) {
            let cells = frame.cells(name);
            rows.retain(|&row| wanted.contains(&cells[row].to_string()));
        }
        rows
    }

    fn admits(&self, axis: &Axis, level: usize) -> bool {
        let label = axis
            .label_column()
            .map(|_| axis.levels[level].label.as_deref().unwrap_or_default().to_owned());
        let values = label
            .into_iter()
            .chain((0..axis.keys.len()).map(|key| Cell::of(axis.value(level, key)).to_string()));
        axis.columns().iter().zip(values).all(|(column, value)| {
            self.0.iter().all(|(name, wanted)| name != column || wanted.contains(&value))
        })
    }
}

/// Takes each point to the one with certain varied values, and all else the same.
pub(crate) struct Counterpart<'a> {
    design: &'a Design,
    /// Axes, and the level taken on each.
    levels: Vec<(usize, usize)>,
}

impl<'a> Counterpart<'a> {
    pub fn new(
        design: &'a Design,
        conditions: &Conditions,
        key: &'static str,
    ) -> Result<Self, Faults> {
        let selection = Selection::new(Some(conditions));
        let columns: Vec<String> = design.axes.iter().flat_map(Axis::columns).collect();
        if let Some((name, _)) = selection.0.iter().find(|(name, _)| !columns.contains(name)) {
            return Err(fault(
                key,
                format!("the experiment does not vary `{name}`"),
                suggest(name, &columns),
            ));
        }
        let mut levels = Vec::new();
        for (index, axis) in design
            .axes
            .iter()
            .enumerate()
            .filter(|(_, axis)| axis.columns().iter().any(|column| selection.names(column)))
        {
            let admitted: Vec<usize> =
                (0..axis.levels.len()).filter(|&level| selection.admits(axis, level)).collect();
            let [level] = admitted[..] else {
                let cause = format!(
                    "matches {} of the values of {}",
                    admitted.len(),
                    axis.columns().join(", ")
                );
                return Err(fault(
                    key,
                    cause,
                    "give values that pick just one; `--dry-run` lists the points",
                ));
            };
            levels.push((index, level));
        }
        if levels.is_empty() {
            Err(fault(key, "is empty", "name a varied key and one of its values"))
        } else {
            Ok(Self { design, levels })
        }
    }

    pub fn of(&self, point: usize) -> usize {
        self.levels
            .iter()
            .fold(point, |point, &(axis, level)| self.design.moved(point, axis, level))
    }
}
