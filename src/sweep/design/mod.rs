//! The points of an experiment: every combination of one level from each axis.

pub(crate) mod builder;
mod correlation;
mod distribution;
mod range;
pub(super) mod sampling;
mod scan;

pub(crate) use range::rounded;
pub(crate) use scan::Scan;

use std::sync::Arc;

use rayon::prelude::*;

use crate::case::Draft;
use crate::input::{Key, Node, Override, Problem};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum AxisKind {
    Scenarios,
    /// One key of a grid, the zip, or a plain sample.
    Values,
    /// The base first, then each key's values.
    OneAtATime,
    /// Rows as `sampling::unit_rows` lays them out.
    Saltelli,
}

pub(crate) struct Level {
    pub label: Option<Arc<str>>,
    /// One for each key of the axis; `None` leaves it as the case has it.
    pub values: Vec<Option<Node>>,
    /// The level moves its one key by this much from each point's own base, whatever its value says.
    pub(super) percent: Option<f64>,
}

impl Level {
    pub(super) fn new(label: Option<Arc<str>>, values: Vec<Option<Node>>) -> Self {
        Self { label, values, percent: None }
    }
}

pub(crate) struct Axis {
    pub kind: AxisKind,
    pub keys: Vec<Key>,
    pub levels: Vec<Level>,
}

impl Axis {
    /// The column that names its levels, if they have names.
    pub fn label_column(&self) -> Option<&'static str> {
        match self.kind {
            AxisKind::Scenarios => Some("scenario"),
            AxisKind::OneAtATime => Some("varied"),
            AxisKind::Values | AxisKind::Saltelli => None,
        }
    }

    pub fn columns(&self) -> Vec<String> {
        self.label_column()
            .map(String::from)
            .into_iter()
            .chain(self.keys.iter().map(Key::to_string))
            .collect()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub axis: usize,
    pub seed: u32,
    pub is_correlated: bool,
}

/// The first axis varies slowest.
pub(crate) struct Design {
    fixed: Vec<Override>,
    pub axes: Vec<Axis>,
    pub seed: Option<u32>,
    pub sample: Option<Sample>,
    /// By point: the value that a percentage comes to.
    relative: Vec<Option<Node>>,
    /// By axis, point and key.
    own: Vec<Vec<Vec<Option<Node>>>>,
}

impl Design {
    /// Takes percentages of, and fills unset keys from, each point's own case.
    pub(super) fn new(
        fixed: Vec<Override>,
        axes: Vec<Axis>,
        sample: Option<Sample>,
        draft: &Draft,
        problems: &mut Vec<Problem>,
    ) -> Self {
        let seed = sample.map(|sample| sample.seed);
        let mut design = Self { fixed, axes, seed, sample, relative: Vec::new(), own: Vec::new() };
        design.take_percentages(draft, problems);
        design.own = (0..design.axes.len()).map(|axis| design.own_values(axis, draft)).collect();
        design
    }

    fn take_percentages(&mut self, draft: &Draft, problems: &mut Vec<Problem>) {
        let is_relative = |axis: &Axis| axis.levels.iter().any(|level| level.percent.is_some());
        let Some(index) = self.axes.iter().position(is_relative) else { return };
        let axis = &self.axes[index];
        let value = |point: usize| {
            let level = &axis.levels[self.level(point, index)];
            let (key, written) = axis
                .keys
                .iter()
                .zip(&level.values)
                .find_map(|(key, value)| Some((key, value.as_ref()?)))?;
            let percent = level.percent?;
            let base = draft.with(self.overrides(self.moved(point, index, 0))).value(key);
            Some(range::around(key, &written.origin, base, percent))
        };
        let values: Vec<_> = (0..self.len()).into_par_iter().map(value).collect();
        for fault in values.iter().flatten().filter_map(|value| value.as_ref().err()) {
            if !problems.contains(fault) {
                problems.push(fault.clone());
            }
        }
        self.relative = values.into_iter().map(|value| value?.ok()).collect();
    }

    /// Empty where the levels say it all.
    fn own_values(&self, index: usize, draft: &Draft) -> Vec<Vec<Option<Node>>> {
        let axis = &self.axes[index];
        let is_plain = |value: &Option<Node>| value.as_ref().is_some_and(|own| !own.is_quantity());
        if axis.levels.iter().flat_map(|level| &level.values).all(is_plain) {
            return Vec::new();
        }
        let values = |point: usize| draft.with(self.overrides(point)).values(&axis.keys);
        (0..self.len()).into_par_iter().map(values).collect()
    }

    /// What a key of an axis is in a point's own case, in base units, whether its level sets it or not.
    pub fn value(&self, point: usize, axis: usize, key: usize) -> Option<&Node> {
        let setting = self.setting(point, axis, key);
        let Some(own) = self.own[axis].get(point) else { return setting };
        setting.filter(|value| !value.is_quantity()).or(own[key].as_ref()).or(setting)
    }

    fn setting(&self, point: usize, axis: usize, key: usize) -> Option<&Node> {
        let level = &self.axes[axis].levels[self.level(point, axis)];
        let written = level.values[key].as_ref()?;
        if level.percent.is_some() { self.relative[point].as_ref() } else { Some(written) }
    }

    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.levels.len()).product()
    }

    /// How many points apart two neighbouring levels of an axis are.
    pub fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..].iter().map(|axis| axis.levels.len()).product()
    }

    pub fn level(&self, point: usize, axis: usize) -> usize {
        point / self.stride(axis) % self.axes[axis].levels.len()
    }

    /// The point that differs from `point` only in having this level of an axis.
    pub fn moved(&self, point: usize, axis: usize, level: usize) -> usize {
        point - self.level(point, axis) * self.stride(axis) + level * self.stride(axis)
    }

    fn varied(&self, point: usize) -> impl Iterator<Item = Override> {
        self.axes.iter().enumerate().flat_map(move |(index, axis)| {
            axis.keys.iter().enumerate().filter_map(move |(place, key)| {
                let value = self.setting(point, index, place)?.clone();
                Some(Override { key: key.clone(), value })
            })
        })
    }

    pub fn overrides(&self, point: usize) -> impl Iterator<Item = Override> {
        let varied: Vec<Override> = self.varied(point).collect();
        let stands = |fixed: &&Override| varied.iter().all(|own| own.key != fixed.key);
        let fixed: Vec<Override> = self.fixed.iter().filter(stands).cloned().collect();
        fixed.into_iter().chain(varied)
    }

    /// The point's number, from 1, and what sets it apart.
    pub fn describe(&self, point: usize) -> String {
        match self.traits(point, |_| true) {
            traits if traits.is_empty() => format!("point {}", point + 1),
            traits => format!("point {} ({traits})", point + 1),
        }
    }

    /// What a point has on the axes that `counts` picks.
    pub fn traits(&self, point: usize, counts: impl Fn(usize) -> bool) -> String {
        let mut parts = Vec::new();
        for (index, axis) in self.axes.iter().enumerate().filter(|(index, _)| counts(*index)) {
            let label = axis.levels[self.level(point, index)].label.iter();
            parts.extend(
                label
                    .filter(|_| axis.kind == AxisKind::Scenarios)
                    .map(|name| format!("scenario {name}")),
            );
            for (place, key) in axis.keys.iter().enumerate() {
                parts.extend(
                    self.setting(point, index, place).map(|value| format!("{key}={value}")),
                );
            }
        }
        parts.join(", ")
    }
}
