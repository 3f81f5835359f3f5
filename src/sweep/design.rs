//! The points of an experiment: every combination of one level from each axis.

use std::sync::Arc;

use super::layers::entries;
use super::schema::{Method, SampleFile};
use super::{range, sampling};
use crate::case::{Draft, keys};
use crate::input::{InputError, Key, Node, Override, Problem};

/// A design must have fewer points than this.
pub(super) const MAX_POINTS: usize = 1_000_000;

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
}

pub(crate) struct Axis {
    pub kind: AxisKind,
    pub keys: Vec<Key>,
    /// What the case gives each key.
    pub base: Vec<Option<Node>>,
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

    /// What a key is at a level, whether the level sets it or not.
    pub fn value(&self, level: usize, key: usize) -> Option<&Node> {
        self.levels[level].values[key].as_ref().or(self.base[key].as_ref())
    }
}

/// The first axis varies slowest.
pub(crate) struct Design {
    fixed: Vec<Override>,
    pub axes: Vec<Axis>,
    pub seed: Option<u32>,
}

impl Design {
    /// Faulty axes are noted in `problems` and stood in for, so that the rest can still be checked.
    pub(super) fn read(
        document: &Node,
        sample: Option<&SampleFile>,
        draft: &Draft,
        problems: &mut Vec<Problem>,
    ) -> Result<Self, InputError> {
        let mut builder = Builder {
            draft,
            axes: Vec::new(),
            claimed: entries(document.get("set")),
            problems,
            points: 1.0,
        };
        builder.scenarios(document.get("scenarios"));
        for entry in entries(document.get("grid")) {
            builder.together(vec![entry]);
        }
        builder.together(entries(document.get("zip")));
        builder.one_at_a_time(entries(document.get("one_at_a_time")));
        if let Some(sample) = sample {
            builder.sample(sample, document);
        }
        if builder.points >= MAX_POINTS as f64 {
            let cause = format!(
                "the design has {} points; it must have fewer than {MAX_POINTS}",
                builder.points
            );
            builder.problems.push(document.origin.problem(
                "",
                cause,
                "use fewer values, or a [sample] in place of a [grid]",
            ));
            return Err(InputError { problems: std::mem::take(builder.problems) });
        }
        Ok(Self {
            fixed: entries(document.get("set")),
            axes: builder.axes,
            seed: sample.map(|sample| sample.seed),
        })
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
            let values = axis.keys.iter().zip(&axis.levels[self.level(point, index)].values);
            values.filter_map(|(key, value)| {
                Some(Override { key: key.clone(), value: value.clone()? })
            })
        })
    }

    pub fn overrides(&self, point: usize) -> impl Iterator<Item = Override> {
        self.fixed.iter().cloned().chain(self.varied(point))
    }

    /// The point's number, from 1, and what sets it apart.
    pub fn describe(&self, point: usize) -> String {
        let scenario = self
            .axes
            .first()
            .filter(|axis| axis.kind == AxisKind::Scenarios)
            .and_then(|axis| axis.levels[self.level(point, 0)].label.as_ref());
        let values = self.varied(point).map(|each| format!("{}={}", each.key, each.value));
        let parts: Vec<String> =
            scenario.map(|name| format!("scenario {name}")).into_iter().chain(values).collect();
        if parts.is_empty() {
            format!("point {}", point + 1)
        } else {
            format!("point {} ({})", point + 1, parts.join(", "))
        }
    }
}

struct Builder<'a> {
    draft: &'a Draft,
    axes: Vec<Axis>,
    /// The keys that earlier sections set or vary.
    claimed: Vec<Override>,
    problems: &'a mut Vec<Problem>,
    points: f64,
}

impl Builder<'_> {
    fn note<T>(&mut self, result: Result<T, InputError>) -> Option<T> {
        result.map_err(|error| self.problems.extend(error.problems)).ok()
    }

    fn push(&mut self, kind: AxisKind, entries: Vec<Override>, mut levels: Vec<Level>) {
        let mut keys: Vec<Key> = Vec::new();
        let mut is_sound = !levels.is_empty();
        for entry in &entries {
            if let Some(other) = self.claimed.iter().find(|other| {
                other.key.overlaps(&entry.key) && (kind != AxisKind::Scenarios || *other != entry)
            }) {
                self.problems.push(entry.clash(other));
                is_sound = false;
            }
            if !keys.contains(&entry.key) {
                keys.push(entry.key.clone());
            }
        }
        if !is_sound {
            levels = vec![Level { label: None, values: vec![None; keys.len()] }];
        }
        self.claimed.extend(entries);
        self.points *= levels.len() as f64;
        self.axes.push(Axis {
            kind,
            base: keys.iter().map(|key| self.draft.value(key)).collect(),
            keys,
            levels,
        });
    }

    fn scenarios(&mut self, table: Option<&Node>) {
        let scenarios: Vec<(&str, Vec<Override>)> = table
            .into_iter()
            .flat_map(Node::entries)
            .map(|(name, table)| (name, entries(Some(table))))
            .collect();
        let all: Vec<Override> =
            scenarios.iter().flat_map(|(_, overrides)| overrides.clone()).collect();
        let firsts = all
            .iter()
            .enumerate()
            .filter(|(index, entry)| all[..*index].iter().all(|earlier| earlier.key != entry.key));
        let keys: Vec<&Key> = firsts.map(|(_, entry)| &entry.key).collect();
        let level = |(name, overrides): &(&str, Vec<Override>)| Level {
            label: Some((*name).into()),
            values: keys
                .iter()
                .map(|&key| {
                    overrides
                        .iter()
                        .find(|entry| entry.key == *key)
                        .map(|entry| entry.value.clone())
                })
                .collect(),
        };
        let levels: Vec<Level> = scenarios.iter().map(level).collect();
        if !levels.is_empty() {
            self.push(AxisKind::Scenarios, all, levels);
        }
    }

    fn together(&mut self, entries: Vec<Override>) {
        let lists: Vec<Option<Vec<Node>>> =
            entries.iter().map(|entry| self.note(range::values(entry))).collect();
        let lists: Vec<Vec<Node>> = lists.into_iter().collect::<Option<_>>().unwrap_or_default();
        let mut length = lists.first().map_or(0, Vec::len);
        for (entry, list) in
            entries.iter().zip(&lists).filter(|(_, list)| list.len() != lists[0].len())
        {
            let cause =
                format!("has {} values, but {} has {}", list.len(), entries[0].key, lists[0].len());
            self.problems.push(entry.value.origin.problem(
                &entry.key,
                cause,
                "give every key of [zip] as many values, or move one to [grid]",
            ));
            length = length.min(list.len());
        }
        let level = |index: usize| Level {
            label: None,
            values: lists.iter().map(|list| Some(list[index].clone())).collect(),
        };
        if !entries.is_empty() {
            self.push(AxisKind::Values, entries, (0..length).map(level).collect());
        }
    }

    fn one_at_a_time(&mut self, entries: Vec<Override>) {
        let mut levels =
            vec![Level { label: Some("base".into()), values: vec![None; entries.len()] }];
        for (index, entry) in entries.iter().enumerate() {
            let values = match entry.value.get("percent") {
                Some(_) => range::around(entry, self.draft.value(&entry.key)),
                None => range::values(entry),
            };
            let label: Arc<str> = entry.key.to_string().into();
            for value in self.note(values).unwrap_or_default() {
                let values = (0..entries.len())
                    .map(|other| (other == index).then(|| value.clone()))
                    .collect();
                levels.push(Level { label: Some(label.clone()), values });
            }
        }
        if !entries.is_empty() {
            self.push(AxisKind::OneAtATime, entries, levels);
        }
    }

    fn sample(&mut self, sample: &SampleFile, document: &Node) {
        let entries = entries(document.at(&["sample", "keys"]));
        let quantiles: Vec<_> = entries
            .iter()
            .map(|entry| self.note(sampling::quantile(entry, keys::is_whole(&entry.key))))
            .collect();
        let mut quantiles: Option<Vec<_>> = quantiles.into_iter().collect();
        let rows = sample.count as f64
            * if sample.method == Method::Saltelli { entries.len() as f64 + 2.0 } else { 1.0 };
        if self.points * rows >= MAX_POINTS as f64 {
            return self.points *= rows;
        }
        if !(1..=sampling::MAX_KEYS).contains(&entries.len()) {
            let remedy = format!("give a distribution for 1 to {} keys", sampling::MAX_KEYS);
            return self.problems.push(document.problem(
                &["sample", "keys"],
                format!("has {} keys", entries.len()),
                remedy,
            ));
        }
        if sample.method != Method::LatinHypercube && sample.count > sampling::MAX_SOBOL_COUNT {
            let cause = format!("the Sobol sequence has {} points", sampling::MAX_SOBOL_COUNT);
            self.problems.push(document.problem(
                &["sample", "count"],
                cause,
                "lower it, or use latin_hypercube",
            ));
            quantiles = None;
        }
        // Streams go by name, so that the order of keys in the file does not change the sample.
        let streams: Vec<usize> = entries
            .iter()
            .map(|entry| entries.iter().filter(|other| other.key.0 < entry.key.0).count())
            .collect();
        let levels = quantiles.map(|quantiles| {
            let level = |row: Vec<f64>| {
                let values = row.into_iter().zip(&quantiles).zip(&entries);
                Level {
                    label: None,
                    values: values
                        .map(|((probability, quantile), entry)| {
                            Some(Node::from_number(quantile(probability), &entry.value.origin))
                        })
                        .collect(),
                }
            };
            sampling::unit_rows(sample.method, sample.count, sample.seed, &streams)
                .into_iter()
                .map(level)
                .collect()
        });
        let kind =
            if sample.method == Method::Saltelli { AxisKind::Saltelli } else { AxisKind::Values };
        self.push(kind, entries, levels.unwrap_or_default());
    }
}
