//! An axis: its range, and the ticks that suit a length. plotters places values and picks ticks.

use std::ops::Range;

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::{RangedCoordf64, RangedCoordi64};

use crate::analysis::frame::{decimals_for, fixed};
use crate::analysis::{Problems, fault};
use crate::input::shortest;
use crate::sweep::rounded;

/// How many lengths of an axis beyond its ends a value may lie, before plotters' integers overflow.
const MOST_OVERSHOOT: f64 = 200.0;

#[derive(Clone, PartialEq)]
pub(crate) enum Ticks {
    Numbers,
    /// For counts, which have no ticks between them.
    Whole,
    Logarithmic,
    /// Category `i` lies at `i`.
    Categories(Vec<String>),
    Given(Vec<(f64, String)>),
}

#[derive(Clone, PartialEq)]
pub(crate) struct PlotAxis {
    /// At the left or bottom, and at the right or top.
    pub range: (f64, f64),
    pub ticks: Ticks,
    pub label: String,
    /// Whether the user chose its ends, so that data may lie beyond them.
    pub is_cut: bool,
    /// How many values do.
    pub outside: usize,
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    match high - low {
        span if span < 0.0 || (low, high) == (0.0, 0.0) => (0.0, 1.0),
        span if span <= 1e-10 * high.abs() => (low - 0.01 * low.abs(), high + 0.01 * high.abs()),
        _ => (low, high),
    }
}

/// With a true minus sign.
pub(crate) fn signed(number: String) -> String {
    number.replace('-', "−")
}

impl PlotAxis {
    pub fn between(low: f64, high: f64, label: impl Into<String>) -> Self {
        Self {
            range: (low, high),
            ticks: Ticks::Numbers,
            label: label.into(),
            is_cut: false,
            outside: 0,
        }
    }

    /// Holds the values with a margin, except beyond a zero.
    pub fn linear(values: impl Iterator<Item = f64>, label: impl Into<String>) -> Self {
        let (low, high) = extent(values);
        let margin = |end: f64| if end == 0.0 { 0.0 } else { 0.05 * (high - low) };
        Self::between(low - margin(low), high + margin(high), label)
    }

    /// `key` is what asked for it.
    pub fn logarithmic(
        key: &'static str,
        values: impl Iterator<Item = f64> + Clone,
        label: impl Into<String>,
    ) -> Result<Self, Problems> {
        if let Some(low) = values.clone().reduce(f64::min).filter(|&low| low <= 0.0) {
            let cause = format!("the axis reaches {low}, which has no logarithm");
            let remedy = "make it false, or keep to positive values with `where` or a range";
            return Err(fault(key, cause, remedy));
        }
        let (low, high) = extent(values.map(f64::log10));
        let [low, high] = [low - 0.05 * (high - low), high + 0.05 * (high - low)]
            .map(|it| 10_f64.powf(it.clamp(-307.0, 308.0)));
        Ok(Self { ticks: Ticks::Logarithmic, ..Self::between(low, high, label) })
    }

    pub fn categories(names: impl IntoIterator<Item = String>, label: impl Into<String>) -> Self {
        let names: Vec<String> = names.into_iter().collect();
        let last = names.len().max(1) as f64 - 0.5;
        Self { ticks: Ticks::Categories(names), ..Self::between(-0.5, last, label) }
    }

    pub fn whole(self) -> Self {
        Self { ticks: Ticks::Whole, ..self }
    }

    pub fn reversed(self) -> Self {
        Self { range: (self.range.1, self.range.0), ..self }
    }

    /// Takes the user's `range`, if there is one. `factor` has scaled the values for show.
    pub fn cut(
        self,
        range: Option<[f64; 2]>,
        factor: f64,
        values: impl Iterator<Item = f64>,
    ) -> Self {
        let Some([low, high]) = range.map(|ends| ends.map(|end| end * factor)) else { return self };
        let slack = 1e-9 * (high - low);
        let outside = values.filter(|value| !(low - slack..=high + slack).contains(value)).count();
        Self { range: (low, high), is_cut: true, outside, ..self }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        const STEPS: i32 = 1_000_000;
        f64::from(self.map(&value, (0, STEPS))) / f64::from(STEPS)
    }

    pub fn has_grid(&self) -> bool {
        !matches!(self.ticks, Ticks::Categories(_))
    }

    /// Whether its ticks are words, each of which must be shown.
    pub fn has_names(&self) -> bool {
        let is_number = |name: &String| name.replace('−', "-").parse::<f64>().is_ok();
        matches!(&self.ticks, Ticks::Categories(names) if !names.iter().all(is_number))
    }

    /// Places and their texts: about `count` of them, where the axis can choose.
    pub fn ticks(&self, count: f64) -> Vec<(f64, String)> {
        let (low, high) = (self.range.0.min(self.range.1), self.range.0.max(self.range.1));
        match &self.ticks {
            Ticks::Given(ticks) => ticks.clone(),
            Ticks::Categories(names) => (0..).map(f64::from).zip(names.iter().cloned()).collect(),
            Ticks::Numbers => even_ticks(low, high, count, 0.0),
            Ticks::Whole => even_ticks(low, high, count, 1.0),
            // plotters has no ticks at 2 and 5 times a power of ten.
            Ticks::Logarithmic => {
                let decades = (high / low).log10();
                let multiples: &[f64] =
                    if 3.0 * decades > count + 2.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
                let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
                let places = powers.flat_map(|power| {
                    multiples.iter().map(move |multiple| rounded(multiple * 10_f64.powi(power), 3))
                });
                let within =
                    places.filter(|place| (0.999_999 * low..=1.000_001 * high).contains(place));
                let ticks: Vec<_> = within.map(|place| (place, signed(shortest(place)))).collect();
                if ticks.len() > 1 { ticks } else { even_ticks(low, high, count, 0.0) }
            }
        }
    }
}

impl Ranged for PlotAxis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        let (low, high) = (self.range.0.min(self.range.1), self.range.0.max(self.range.1));
        if self.ticks == Ticks::Logarithmic {
            let reach = (high / low).powf(MOST_OVERSHOOT);
            let value = value.min(high * reach).max(low / reach).max(f64::MIN_POSITIVE);
            LogCoord::from(self.range().log_scale()).map(&value, pixels)
        } else {
            let reach = (high - low) * MOST_OVERSHOOT;
            RangedCoordf64::from(self.range())
                .map(&value.min(high + reach).max(low - reach), pixels)
        }
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks(hint.max_num_points() as f64).into_iter().map(|(place, _)| place).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.0..self.range.1
    }
}

fn even_ticks(low: f64, high: f64, count: f64, least_step: f64) -> Vec<(f64, String)> {
    if !(high - low).is_normal() {
        return Vec::new();
    }
    // Whole multiples of a small unit, as plotters' ticks for floats gather rounding errors.
    let unit = 10_f64.powf((high - low).log10().floor() - 2.0).max(least_step);
    let ends = (low / unit - 1e-6).ceil() as i64..=(high / unit + 1e-6).floor() as i64;
    let multiples = |most: usize| {
        let mut all = RangedCoordi64::from(*ends.start()..*ends.end()).key_points(most);
        all.retain(|multiple| ends.contains(multiple));
        all
    };
    // The finest that leave the room asked for; but one tick alone gives no scale.
    let choices: Vec<_> = (2..=11).map(multiples).filter(|all| all.len() > 1).collect();
    let step_of = |all: &Vec<i64>| unit * (all[1] - all[0]) as f64;
    let has_room = |all: &&Vec<i64>| step_of(all) * count.clamp(2.0, 9.0) >= 0.999 * (high - low);
    let chosen = choices.iter().rfind(has_room).or(choices.first());
    let (step, multiples) = chosen.map_or((unit, multiples(2)), |all| (step_of(all), all.clone()));
    let text = |place: f64| match low.abs().max(high.abs()) {
        size if (1e-3..1e9).contains(&size) => fixed(place, decimals_for(step * 1.001, 1)),
        _ => shortest(rounded(place, 10)),
    };
    let places = multiples.into_iter().map(|multiple| multiple as f64 * unit);
    places.map(|place| (place, signed(text(place)))).collect()
}
