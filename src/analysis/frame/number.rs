//! How a column's numbers are shown to a reader. CSV and Parquet keep them unrounded and unscaled.

use super::{Cell, Info, MONEY, SHARE};
use crate::case::keys::with_currency;

pub(crate) struct Format {
    pub factor: f64,
    pub unit: String,
    /// `None` shows a value as it was typed.
    decimals: Option<usize>,
}

impl Format {
    /// Suits the column's largest value. With no `currency`, each cell is to name its own.
    pub fn of(
        info: &Info,
        currency: Option<&str>,
        values: impl Iterator<Item = f64> + Clone,
        decimals: Option<usize>,
    ) -> Self {
        let largest = values.clone().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let (factor, unit) = match info.unit.as_str() {
            MONEY if largest >= 1e6 && !info.is_key => {
                (1e-6, format!("million {}", currency.unwrap_or_default()).trim_end().into())
            }
            MONEY => (1.0, currency.unwrap_or_default().into()),
            SHARE => (100.0, "%".into()),
            unit => match currency {
                Some(currency) => (1.0, with_currency(unit, currency)),
                None => (
                    1.0,
                    unit.replace("money/", "per ").replace(MONEY, "").trim().replace("  ", " "),
                ),
            },
        };
        let is_whole = values.clone().all(|value| (value * factor).fract() == 0.0);
        let suited = match () {
            () if factor == 1e-6 => 3,
            () if is_whole => 0,
            () => decimals_for(largest * factor, if unit == "%" { 3 } else { 4 }),
        };
        let decimals = decimals.or((!info.is_key || info.is_converted).then_some(suited));
        Self { factor, unit, decimals }
    }

    /// Adds decimals until values that differ by `step` look different.
    pub fn resolving(self, step: f64) -> Self {
        let needed = if step > 0.0 { decimals_for(step * self.factor, 1).min(8) } else { 0 };
        Self { decimals: self.decimals.map(|decimals| decimals.max(needed)), ..self }
    }

    pub fn number(&self, value: f64) -> String {
        self.decimals.map_or_else(
            || Cell::Number(value * self.factor).to_string(),
            |decimals| fixed(value * self.factor, decimals),
        )
    }

    pub fn cell(&self, cell: &Cell) -> String {
        cell.number().map_or_else(|| cell.to_string(), |value| self.number(value))
    }

    /// The label with the unit after it.
    pub fn heading(&self, label: &str) -> String {
        if self.unit.is_empty() { label.into() } else { format!("{label} ({})", self.unit) }
    }

    pub fn with_unit(&self, text: &str) -> String {
        format!(
            "{text}{}{}",
            if matches!(self.unit.as_str(), "" | "%") { "" } else { " " },
            self.unit
        )
    }
}

/// The decimal places that show `digits` significant digits of `value`.
pub(crate) fn decimals_for(value: f64, digits: i32) -> usize {
    if value == 0.0 {
        0
    } else {
        (digits - 1 - value.abs().log10().floor() as i32).clamp(0, 15) as usize
    }
}

/// With no sign on a zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.bytes().all(|byte| b"-0.".contains(&byte)) { text.replace('-', "") } else { text }
}

/// With commas between thousands.
pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    let mut text = fixed(value, decimals);
    let (first, mut end) =
        (usize::from(text.starts_with('-')), text.find('.').unwrap_or(text.len()));
    while end > first + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

/// On one line, and with nothing that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    text.trim().replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
