//! How the values of a view are shown in a table.

use super::TableCell;
use crate::analysis::StyledColumn;
use crate::analysis::frame::{Cell, Format};
use crate::analysis::query::{Datum, Row, Statuses, View};

pub(super) const UNPROVEN: &str = "*";
pub(super) const WITHIN_GAP: &str = "≈";

/// The header, and each row with the points behind it.
pub(super) type TableBody = (Vec<TableCell>, Vec<(Vec<TableCell>, Statuses)>);

pub(super) struct Layout<'a> {
    pub view: &'a View,
    pub headings: Vec<TableCell>,
    pub is_measure: Vec<bool>,
    formats: Vec<Format>,
    mixes_currencies: Vec<bool>,
}

impl<'a> Layout<'a> {
    pub fn new(view: &'a View, styles: &[&StyledColumn]) -> Self {
        let is_grouped = view.is_aggregated.contains(&true);
        let (mut formats, mut headings, mut is_measure) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (info, style)) in view.columns.iter().zip(styles).enumerate() {
            let format = view.format(index, style.decimals);
            let shown = format.heading(style.label.as_ref().unwrap_or(&info.label));
            headings.push(TableCell::heading(shown, &info.name));
            formats.push(format);
            is_measure.push(if is_grouped { view.is_aggregated[index] } else { !info.is_key });
        }
        let mixes_currencies = (0..styles.len()).map(|it| view.mixes_currencies(it)).collect();
        Self { view, headings, is_measure, formats, mixes_currencies }
    }

    /// A dash if there is no row.
    pub fn entry(&self, column: usize, row: Option<&Row>) -> TableCell {
        let (format, is_number) = (&self.formats[column], self.view.columns[column].is_numeric);
        let datum = row.map_or(&Datum::NULL, |row| &row.data[column]);
        let interval = datum.interval.filter(|_| self.view.is_comparison[column]);
        let mut shown = format.cell(&datum.cell);
        if let Some([low, high]) =
            interval.map(|(low, high)| [low, high].map(|end| format.number(end)))
        {
            let mark = if datum.is_within_gap() { format!("{WITHIN_GAP} ") } else { String::new() };
            let range = if low == high { String::new() } else { format!(" ({low} to {high})") };
            shown = format!("{mark}{shown}{range}");
        }
        let currency = row.filter(|_| self.mixes_currencies[column] && datum.cell != Cell::Null);
        let currency = currency.map(|row| row.currency.clone());
        shown += currency.as_ref().map(|name| format!(" {name}")).unwrap_or_default().trim_end();
        let unproven = row.map(|row| &row.statuses).filter(|statuses| !statuses.is_proven());
        match (&datum.cell, unproven.filter(|_| self.is_measure[column] && is_number)) {
            (Cell::Null, Some(statuses)) => shown = statuses.describe(),
            (Cell::Null, None) => shown = "–".into(),
            (_, Some(_)) => shown += UNPROVEN,
            (_, None) => {}
        }
        TableCell { shown, raw: datum.cell.to_string(), is_number, interval, currency }
    }

    pub fn plain(&self) -> TableBody {
        let entries = |row| (0..self.headings.len()).map(|it| self.entry(it, Some(row))).collect();
        let rows = self.view.rows.iter().map(|row| (entries(row), row.statuses.clone()));
        (self.headings.clone(), rows.collect())
    }
}
