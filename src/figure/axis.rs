//! An axis: its range, and the ticks that suit a length.

use crate::analysis::fault::{Faults, fault};
use crate::analysis::number::{decimals_for, fixed};
use crate::input::shortest;
use crate::sweep::rounded;

#[derive(Clone, PartialEq)]
pub(super) enum Ticks {
    Numbers,
    /// For counts, which have no ticks between them.
    Whole,
    Logarithmic,
    /// Category `i` lies at `i`.
    Categories(Vec<String>),
    Given(Vec<(f64, String)>),
}

#[derive(Clone, PartialEq)]
pub(super) struct Axis {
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

/// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|it| it * power)
        .into_iter()
        .find(|&it| it >= 0.999_999 * least)
        .unwrap_or(10.0 * power)
}

/// With a true minus sign.
pub(super) fn signed(number: String) -> String {
    number.replace('-', "−")
}

impl Axis {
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
    ) -> Result<Self, Faults> {
        if let Some(low) = values.clone().reduce(f64::min).filter(|&low| low <= 0.0) {
            return Err(fault(
                key,
                format!("the axis reaches {low}, which has no logarithm"),
                "make it false, or keep to positive values with `where` or a range",
            ));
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
        let is_log = self.ticks == Ticks::Logarithmic;
        let place = |value: f64| if is_log { value.max(f64::MIN_POSITIVE).ln() } else { value };
        (place(value) - place(self.range.0)) / (place(self.range.1) - place(self.range.0))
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

fn even_ticks(low: f64, high: f64, count: f64, least_step: f64) -> Vec<(f64, String)> {
    let multiples =
        |step: f64| (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    let step_for = |count: f64| round_step((high - low) / count).max(least_step);
    if !(high - low).is_normal() {
        return Vec::new();
    }
    // One tick alone gives no scale.
    let steps = [count.clamp(2.0, 9.0), 3.0, 5.0].map(step_for);
    let step = steps.into_iter().find(|&step| multiples(step).nth(1).is_some()).unwrap_or(steps[2]);
    let text = |place: f64| match low.abs().max(high.abs()) {
        size if (1e-3..1e9).contains(&size) => fixed(place, decimals_for(step * 1.001, 1)),
        _ => shortest(rounded(place, 10)),
    };
    multiples(step)
        .take(50)
        .map(|it| it as f64 * step)
        .map(|place| (place, signed(text(place))))
        .collect()
}
