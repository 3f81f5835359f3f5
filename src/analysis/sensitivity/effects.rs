//! The swing and elasticity of each key of a one-at-a-time design.

use super::rows::{self, KeyRow};
use crate::analysis::data::Frames;
use crate::analysis::frame::Frame;
use crate::analysis::query::View;
use crate::input::Node;

/// One key's values, at one combination of the other axes.
struct Trial<'a> {
    base: Effect<'a>,
    /// From the low value to the high one. Words have no order, so theirs is that of the results.
    readings: Vec<Effect<'a>>,
}

#[derive(Clone, Copy)]
struct Effect<'a> {
    point: usize,
    setting: Option<&'a Node>,
    result: Option<f64>,
    interval: Option<(f64, f64)>,
}

impl Effect<'_> {
    fn number(&self) -> Option<f64> {
        self.setting?.number()
    }
}

impl<'a> Trial<'a> {
    fn of(frames: &Frames<'a>, index: usize, view: &View, key_row: &KeyRow) -> Self {
        let (design, axis) = (&frames.sweep.design, &frames.sweep.design.axes[index]);
        let read = |level: usize| {
            let point = design.moved(key_row.first, index, level);
            let datum = &view.rows[point].data[key_row.measure];
            let setting = design.value(point, index, key_row.key);
            Effect { point, setting, result: datum.cell.number(), interval: datum.interval }
        };
        let levels =
            (0..axis.levels.len()).filter(|&it| axis.levels[it].values[key_row.key].is_some());
        let (base, mut readings) = (read(0), levels.map(read).collect::<Vec<_>>());
        let has_order = readings.iter().any(|reading| reading.number().is_some());
        // A word among numbers, as "exact" among counts of segments, is taken to be beyond them.
        let place = |reading: &Effect| {
            if has_order { reading.number() } else { reading.result }.unwrap_or(f64::INFINITY)
        };
        let has = |side: fn(&f64, &f64) -> bool| {
            readings.iter().any(|it| side(&place(it), &place(&base)))
        };
        // The base is one of the key's values, unless it lies outside the range that was asked for.
        if readings.len() < 2 || !has_order || (has(f64::lt) && has(f64::gt)) {
            readings.push(base);
        }
        readings.sort_by(|a, b| place(a).total_cmp(&place(b)));
        Self { base, readings }
    }

    fn low(&self) -> Effect<'a> {
        self.readings[0]
    }

    fn high(&self) -> Effect<'a> {
        self.readings[self.readings.len() - 1]
    }

    /// The readings with the least and the greatest result.
    fn extremes(&self) -> Option<[Effect<'a>; 2]> {
        let mut known: Vec<_> =
            self.readings.iter().filter_map(|it| Some((it.result?, *it))).collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some([known.first()?.1, known.last()?.1])
    }

    /// Unknown if any value has no result.
    fn swing(&self) -> Option<f64> {
        let [least, greatest] = self.extremes()?;
        let is_whole = self.readings.iter().all(|reading| reading.result.is_some());
        Some(greatest.result? - least.result?).filter(|_| is_whole)
    }

    fn elasticity(&self) -> Option<f64> {
        let (low, high) = (self.low(), self.high());
        let rise = (high.result? - low.result?) / self.base.result?;
        Some(
            rise / ((high.number()? - low.number()?)
                / self.base.number().filter(|&it| it != 0.0)?),
        )
    }

    /// Whether one result could serve for all the values, for all that the solver has proven.
    fn is_within_gap(&self) -> Option<bool> {
        let mut common = (f64::NEG_INFINITY, f64::INFINITY);
        for reading in &self.readings {
            let (low, high) = reading.interval?;
            common = (common.0.max(low), common.1.min(high));
        }
        Some(common.0 <= common.1)
    }
}

pub(crate) fn frame(frames: &Frames, axis: usize, view: &View) -> Frame {
    let key_rows = rows::along(frames, axis, view);
    let trial = |key_row: &KeyRow| Trial::of(frames, axis, view, key_row);
    let mut frame = rows::start(frames, axis, view, &key_rows, |key_row| {
        let Trial { base, readings } = trial(key_row);
        readings.iter().chain([&base]).map(|reading| reading.point).collect()
    });
    let trials: Vec<Trial> = key_rows.iter().map(trial).collect();
    let units = view.columns.iter().map(|info| info.unit.as_str());
    let unit = units.reduce(|a, b| if a == b { a } else { "" }).unwrap_or_default();
    let is_money = view.columns.iter().any(|info| info.is_money);
    let add_result = |frame: &mut Frame, name, label, value: fn(&Trial) -> Option<f64>| {
        frame.numbers((name, label, unit), trials.iter().map(value)).last_info().is_money =
            is_money;
    };

    let lows: Vec<_> = trials.iter().map(|trial| trial.low().setting).collect();
    let highs: Vec<_> = trials.iter().map(|trial| trial.high().setting).collect();
    frame.nodes(("low", "Low value", ""), &lows, false).key();
    frame.nodes(("high", "High value", ""), &highs, false).key();
    add_result(&mut frame, "at_base", "At the base", |trial| trial.base.result);
    add_result(&mut frame, "at_low", "At the low value", |trial| trial.low().result);
    add_result(&mut frame, "at_high", "At the high value", |trial| trial.high().result);
    add_result(&mut frame, "swing", "Swing", |trial| trial.swing());
    frame.last_info().is_difference = true;
    frame.numbers(("elasticity", "Elasticity", ""), trials.iter().map(Trial::elasticity));
    frame.flags(
        ("within_gap", "Within the solver's gap", ""),
        trials.iter().map(Trial::is_within_gap),
    );
    add_result(&mut frame, "least", "Least", |trial| trial.extremes()?[0].result);
    add_result(&mut frame, "greatest", "Greatest", |trial| trial.extremes()?[1].result);
    frame
}
