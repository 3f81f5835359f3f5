//! What a sample tells: first-order indices from the points at hand, and how its estimates settle.

use rayon::prelude::*;

use super::correlation_ratio::{LEAST_POINTS, Z, first_order};
use super::rows::{self, KeyRow};
use super::sobol;
use crate::analysis::data::Frames;
use crate::analysis::frame::{Cell, Frame};
use crate::analysis::query::View;
use crate::analysis::{FrameName, SectionProblems};
use crate::model::simulation::Estimate;
use crate::sweep::{AxisKind, Sample};

/// Convergence is shown from this count on, at each doubling.
const FIRST_COUNT: usize = 16;

/// A key's first-order and total index.
type Indices = [Option<Estimate>; 2];

struct Sampled<'a> {
    frames: &'a Frames<'a>,
    view: &'a View,
    sample: Sample,
    /// Each key's value at each point.
    keys: Vec<Vec<Cell>>,
    /// The points that one draw makes.
    per_draw: usize,
}

/// `view` has a column for each measure, and a row for each point. A Saltelli design has its own indices.
pub(crate) fn add(frames: &mut Frames, sample: Sample, view: &View, faults: &mut SectionProblems) {
    let axis = &frames.sweep.design.axes[sample.axis];
    let keys: Vec<_> = axis.keys.iter().map(|key| frames.points.cells(&key.to_string())).collect();
    let per_draw = if axis.kind == AxisKind::Saltelli { keys.len() + 2 } else { 1 };
    let count = axis.levels.len() / per_draw;
    let doublings = std::iter::successors(Some(FIRST_COUNT), |count| Some(2 * count));
    let counts: Vec<usize> = doublings.take_while(|&own| own < count).chain([count]).collect();

    let sampled = Sampled { frames, view, sample, keys, per_draw };
    let all = rows::along(frames, sample.axis, view);
    let runs = all.iter().filter(|key_row| key_row.key == 0);
    let stages: Vec<(KeyRow, usize)> =
        runs.flat_map(|&run| counts.iter().map(move |&count| (run, count))).collect();
    let found: Vec<Vec<Indices>> =
        stages.par_iter().map(|&(run, count)| sampled.indices(run, count)).collect();
    let of_keys = |(&(run, count), found): (&(KeyRow, usize), Vec<Indices>)| {
        found.into_iter().enumerate().map(move |(key, found)| (KeyRow { key, ..run }, count, found))
    };
    let rows: Vec<_> = stages.iter().zip(found).flat_map(of_keys).collect();
    let last: Vec<_> = rows.iter().filter(|row| row.1 == count).copied().collect();

    let indices =
        (per_draw == 1).then(|| (sampled.index_frame(&last, false), sampled.remarks(&all, count)));
    let convergence = [
        (FrameName::Convergence, sampled.mean_frame(&stages)),
        (FrameName::IndexConvergence, sampled.index_frame(&rows, true)),
    ];
    if let Some((frame, remarks)) = indices {
        frames.add(FrameName::Indices, frame, faults);
        remarks.into_iter().for_each(|remark| frames.remark_on(FrameName::Indices, remark));
    }
    // No experiment asks for these by a table of its own, so one that has taken the name keeps it.
    let tables =
        frames.sweep.document.get("table").and_then(|tables| tables.list()).unwrap_or_default();
    for (name, frame) in convergence {
        let mut taken = tables.iter().filter_map(|table| table.get("name")?.text());
        if taken.all(|taken| !taken.eq_ignore_ascii_case(&name.stem())) {
            frames.add(name, frame, faults);
        }
    }
}

impl Sampled<'_> {
    /// The points of the first `count` draws of a run.
    fn points(&self, run: KeyRow, count: usize) -> impl Iterator<Item = usize> {
        let design = &self.frames.sweep.design;
        (0..count.saturating_mul(self.per_draw).min(design.axes[self.sample.axis].levels.len()))
            .map(move |level| design.moved(run.first, self.sample.axis, level))
    }

    /// Those of the points that have a value, and their values.
    fn values(&self, run: KeyRow, points: impl Iterator<Item = usize>) -> (Vec<usize>, Vec<f64>) {
        points.filter_map(|point| Some((point, self.view.rows[point].number(run.measure)?))).unzip()
    }

    fn indices(&self, run: KeyRow, count: usize) -> Vec<Indices> {
        let (points, values) = self.values(run, self.points(run, count));
        let none = || vec![[None; 2]; self.keys.len()];
        if !rows::varies(&values) || self.per_draw > 1 && values.len() < count * self.per_draw {
            none()
        } else if self.per_draw > 1 {
            let found = sobol::indices(&values, self.keys.len(), self.sample.seed);
            found.map_or_else(none, |found| found.into_iter().map(|pair| pair.map(Some)).collect())
        } else {
            let keys =
                self.keys.iter().map(|cells| points.iter().map(|&point| &cells[point]).collect());
            // Leaving out the points with no value ties the keys of the others together.
            let are_independent = !self.sample.is_correlated && values.len() == count;
            let found = first_order(&keys.collect::<Vec<_>>(), &values, are_independent);
            found.into_iter().map(|first| [first, None]).collect()
        }
    }

    fn remarks(&self, all: &[KeyRow], count: usize) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.sample.is_correlated {
            remarks.push("The indices of correlated keys overlap: each includes what the key tells of the others, so they may sum to more than 1.".into());
        }
        for (measure, info) in self.view.columns.iter().enumerate() {
            let runs = all.iter().filter(|run| run.key == 0 && run.measure == measure);
            let fewest = runs.map(|&run| self.values(run, self.points(run, count)).0.len()).min();
            let name = &info.name;
            remarks.extend(match fewest.filter(|_| self.frames.has_results()) {
                Some(fewest) if fewest < LEAST_POINTS && count >= LEAST_POINTS => {
                    Some(format!("The indices of {name} need {LEAST_POINTS} points with a value, and have {fewest}."))
                }
                Some(fewest) if fewest < count => Some(format!(
                    "Some points have no {name}, so its indices and its mean describe only the others: {fewest} of {count}."
                )),
                _ => None,
            });
        }
        remarks
    }

    fn start(&self, key_rows: Vec<KeyRow>) -> Frame {
        let points = |run: &KeyRow| self.points(*run, usize::MAX).collect();
        rows::start(self.frames, self.sample.axis, self.view, &key_rows, points)
    }

    fn index_frame(&self, rows: &[(KeyRow, usize, Indices)], has_counts: bool) -> Frame {
        let mut frame = self.start(rows.iter().map(|row| row.0).collect());
        if has_counts {
            frame.counts(("count", "Draws", ""), rows.iter().map(|row| row.1)).key();
        }
        let headings =
            [("first_order", "First-order index", ""), ("total_order", "Total index", "")];
        for (order, heading) in headings.into_iter().enumerate() {
            frame.estimates(heading, rows.iter().map(|row| row.2[order]));
        }
        frame
    }

    fn mean_frame(&self, stages: &[(KeyRow, usize)]) -> Frame {
        let moments = |&(run, count): &(KeyRow, usize)| {
            // Only the rows A and B of a Saltelli draw are independent of the rest.
            let points =
                self.points(run, count).enumerate().filter(|(row, _)| row % self.per_draw < 2);
            let (_, values) = self.values(run, points.map(|(_, point)| point));
            let count = Some(values.len() as f64).filter(|&count| count > 1.0)?;
            let mean = values.iter().sum::<f64>() / count;
            let std =
                (values.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
            let margin = Z * std / count.sqrt();
            Some((Estimate { value: mean, low: mean - margin, high: mean + margin }, std))
        };
        let moments: Vec<_> = stages.iter().map(moments).collect();
        let started = self.start(stages.iter().map(|stage| stage.0).collect());
        let mut frame =
            started.take(&(0..stages.len()).collect::<Vec<_>>(), |info| info.name != "key");
        let units = self.view.columns.iter().map(|info| info.unit.as_str());
        let unit = units.reduce(|a, b| if a == b { a } else { "" }).unwrap_or_default();
        frame.counts(("count", "Draws", ""), stages.iter().map(|stage| stage.1)).key();
        frame.estimates(("mean", "Mean", unit), moments.iter().map(|own| own.map(|own| own.0)));
        frame.numbers(
            ("std", "Standard deviation", unit),
            moments.iter().map(|own| own.map(|own| own.1)),
        );
        frame
    }
}
