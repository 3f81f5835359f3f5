//! Reads the tables of a design into axes.

use std::sync::Arc;

use super::correlation::Correlations;
use super::range::MAX_POINTS;
use super::scan::Scan;
use super::{Axis, AxisKind, Design, Level, Sample, distribution, range, sampling};
use crate::case::{Draft, keys};
use crate::input::{InputError, Key, Node, Override, Problem};
use crate::sweep::layers::entries;
use crate::sweep::schema::{DesignFile, Method, PercentFile, SampleFile};

/// Faulty axes are noted in `problems` and stood in for, so that the rest can still be checked.
pub(crate) fn design(
    document: &Node,
    file: &DesignFile,
    draft: &Draft,
    problems: &mut Vec<Problem>,
) -> Result<Design, InputError> {
    let fixed = entries(document.get("set"));
    let mut builder = DesignBuilder {
        axes: Vec::new(),
        fixed: &fixed,
        claimed: Vec::new(),
        problems,
        points: 1.0,
        sample: None,
    };
    builder.scenarios(document.get("scenarios"));
    for entry in entries(document.get("grid")) {
        builder.together(vec![entry]);
    }
    builder.together(entries(document.get("zip")));
    builder.one_at_a_time(entries(document.get("one_at_a_time")));
    if let Some(sample) = &file.sample {
        builder.sample(sample, document);
    }
    // A faulty range is reported when `[break_even]` is read.
    if let Some(Ok(scan)) = file.break_even.as_ref().map(|asked| Scan::read(asked, document)) {
        builder.scan(&scan);
    }
    let DesignBuilder { axes, points, sample, .. } = builder;
    if points >= MAX_POINTS as f64 {
        let cause = format!("the design has {points} points; it must have fewer than {MAX_POINTS}");
        let remedy = "use fewer values, or a [sample] in place of a [grid]";
        problems.push(document.origin.problem("", cause, remedy));
        return Err(InputError { problems: std::mem::take(problems) });
    }
    Ok(Design::new(fixed, axes, sample, draft, problems))
}

struct DesignBuilder<'a> {
    axes: Vec<Axis>,
    fixed: &'a [Override],
    /// The keys that earlier sections vary.
    claimed: Vec<Override>,
    problems: &'a mut Vec<Problem>,
    points: f64,
    sample: Option<Sample>,
}

impl DesignBuilder<'_> {
    fn note<T>(&mut self, result: Result<T, InputError>) -> Option<T> {
        result.map_err(|error| self.problems.extend(error.problems)).ok()
    }

    fn push(&mut self, kind: AxisKind, entries: Vec<Override>, mut levels: Vec<Level>) {
        let mut keys: Vec<Key> = Vec::new();
        let mut is_sound = !levels.is_empty();
        // These leave a key alone at some levels, where a value from [set] is its base.
        let has_base = matches!(kind, AxisKind::Scenarios | AxisKind::OneAtATime);
        for entry in &entries {
            let fixed = self.fixed.iter().filter(|other| !has_base || other.key != entry.key);
            if let Some(other) =
                fixed.chain(&self.claimed).find(|other| other.key.overlaps(&entry.key))
            {
                self.problems.push(entry.clash(other));
                is_sound = false;
            }
            if !keys.contains(&entry.key) {
                keys.push(entry.key.clone());
            }
        }
        if !is_sound {
            levels = vec![Level::new(None, vec![None; keys.len()])];
        }
        self.claimed.extend(entries);
        self.points *= levels.len() as f64;
        self.axes.push(Axis { kind, keys, levels });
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
        let level = |(name, overrides): &(&str, Vec<Override>)| {
            Level::new(
                Some((*name).into()),
                keys.iter()
                    .map(|&key| {
                        overrides
                            .iter()
                            .find(|entry| entry.key == *key)
                            .map(|entry| entry.value.clone())
                    })
                    .collect(),
            )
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
            let remedy = "give every key of [zip] as many values, or move one to [grid]";
            self.problems.push(entry.value.origin.problem(&entry.key, cause, remedy));
            length = length.min(list.len());
        }
        let level = |index: usize| {
            Level::new(None, lists.iter().map(|list| Some(list[index].clone())).collect())
        };
        if !entries.is_empty() {
            self.push(AxisKind::Values, entries, (0..length).map(level).collect());
        }
    }

    /// A grid that has the key already gives the points to report; the search makes its own scan.
    fn scan(&mut self, scan: &Scan) {
        let entry = scan.entry.clone();
        let is_its =
            |axis: &Axis| axis.kind == AxisKind::Values && axis.keys == [entry.key.clone()];
        let own = self.axes.iter().position(is_its);
        if own.is_none() || own == self.sample.map(|sample| sample.axis) {
            let level = |&value: &f64| Level::new(None, vec![Some(scan.node(value))]);
            let levels = scan.values.iter().map(level).collect();
            self.push(AxisKind::Values, vec![entry], levels);
        }
    }

    fn one_at_a_time(&mut self, entries: Vec<Override>) {
        let mut levels = vec![Level::new(Some("base".into()), vec![None; entries.len()])];
        for (index, entry) in entries.iter().enumerate() {
            let moves: Result<Vec<_>, _> = match entry.value.get("percent") {
                Some(_) => range::specification(entry).map(|PercentFile { percent }| {
                    [-percent, percent].map(|by| (entry.value.clone(), Some(by))).into()
                }),
                None => range::values(entry)
                    .map(|values| values.into_iter().map(|value| (value, None)).collect()),
            };
            let label: Arc<str> = entry.key.to_string().into();
            for (value, percent) in self.note(moves).unwrap_or_default() {
                let values = (0..entries.len())
                    .map(|other| (other == index).then(|| value.clone()))
                    .collect();
                levels.push(Level { label: Some(label.clone()), values, percent });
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
            .map(|entry| self.note(distribution::quantile(entry, keys::is_whole(&entry.key))))
            .collect();
        let mut quantiles: Option<Vec<_>> = quantiles.into_iter().collect();
        let rows = sample.count as f64
            * if sample.method == Method::Saltelli { entries.len() as f64 + 2.0 } else { 1.0 };
        if self.points * rows >= MAX_POINTS as f64 {
            return self.points *= rows;
        }
        if !(1..=sampling::MAX_KEYS).contains(&entries.len()) {
            let remedy = format!("give a distribution for 1 to {} keys", sampling::MAX_KEYS);
            let cause = format!("has {} keys", entries.len());
            return self.problems.push(document.problem(&["sample", "keys"], cause, remedy));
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
        let keys: Vec<Key> = entries.iter().map(|entry| entry.key.clone()).collect();
        let correlations = document.at(&["sample", "correlations"]).and_then(|list| {
            self.note(Correlations::read(list, &keys, sample.method).map_err(Into::into))
        });
        let levels = quantiles.map(|quantiles| {
            let mut rows = sampling::unit_rows(sample.method, sample.count, sample.seed, &streams);
            correlations.iter().for_each(|wanted| wanted.impose(&mut rows, sample.method));
            let level = |row: Vec<f64>| {
                let values = row.into_iter().zip(&quantiles);
                Level::new(None, values.map(|(share, quantile)| Some(quantile(share))).collect())
            };
            rows.into_iter().map(level).collect()
        });
        let is_correlated = correlations.is_some_and(|wanted| !wanted.is_empty());
        self.sample = Some(Sample { axis: self.axes.len(), seed: sample.seed, is_correlated });
        let kind =
            if sample.method == Method::Saltelli { AxisKind::Saltelli } else { AxisKind::Values };
        self.push(kind, entries, levels.unwrap_or_default());
    }
}
