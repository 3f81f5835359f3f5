//! Which voyage a heading or a label stands for: `3`, `Voyage 3`, `Month 3`, `Oct` or a date.

use super::reader::Reader;
use crate::case::limits::MAX_VOYAGES;
use crate::input::{Periods, Problem, SheetRow, Worksheet, plain_heading};

pub(super) const VOYAGE: &[&str] = &["voyage", "period"];
/// Headings that stand for the voyage in a table that has no other.
pub(super) const DATE: &[&str] =
    &["date", "start", "week", "fortnight", "month", "quarter", "year"];
/// What may stand before a period's number, and how many days it then lasts.
const PREFIXES: [(&str, Option<f64>); 11] = [
    ("voyage", None),
    ("period", None),
    ("week", Some(7.0)),
    ("wk", Some(7.0)),
    ("fortnight", Some(14.0)),
    ("month", Some(365.0 / 12.0)),
    ("quarter", Some(365.0 / 4.0)),
    ("year", Some(365.0)),
    ("v", None),
    ("p", None),
    ("", None),
];

pub(super) fn number(label: &str) -> Option<usize> {
    let plain = plain_heading(label);
    let number = PREFIXES.iter().find_map(|(word, _)| plain.strip_prefix(word))?;
    let number = number.trim_start_matches('_');
    let number = number.strip_suffix(".0").unwrap_or(number).parse().ok();
    number.filter(|voyage| (1..=MAX_VOYAGES).contains(voyage))
}

fn unbracketed(label: &str) -> &str {
    label.split(['(', '[']).next().unwrap_or_default().trim()
}

/// The columns that are headed by periods: by numbers, or else by dates, or else by years.
pub(super) fn headings(header: &SheetRow) -> Vec<usize> {
    let is_date = |cell: &str| Periods::is_date(unbracketed(cell));
    let tests: [&dyn Fn(&str) -> bool; 3] = [
        &|cell| number(cell).is_some(),
        &|cell| is_date(cell) && unbracketed(cell).parse::<u16>().is_err(),
        &is_date,
    ];
    let columns = |test: &dyn Fn(&str) -> bool| {
        (0..header.cells.len()).filter(|&at| test(header.cell(at))).collect()
    };
    tests.into_iter().map(columns).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
}

pub(super) fn in_header(
    reader: &mut Reader,
    sheet: &Worksheet,
    columns: &[usize],
) -> Vec<Result<usize, Problem>> {
    of_cells(
        reader,
        sheet,
        &columns.iter().map(|&column| (&sheet.header, column)).collect::<Vec<_>>(),
    )
}

pub(super) fn in_column(
    reader: &mut Reader,
    sheet: &Worksheet,
    rows: &[&SheetRow],
    column: usize,
) -> Vec<Result<usize, Problem>> {
    of_cells(reader, sheet, &rows.iter().map(|&row| (row, column)).collect::<Vec<_>>())
}

/// Notes what the labels say of a period's length, for the case to be held against.
fn of_cells(
    reader: &mut Reader,
    sheet: &Worksheet,
    cells: &[(&SheetRow, usize)],
) -> Vec<Result<usize, Problem>> {
    let Some(&(first, column)) = cells.first() else { return Vec::new() };
    let labels: Vec<&str> =
        cells.iter().map(|(row, column)| unbracketed(row.cell(*column))).collect();
    let mut distinct: Vec<&str> = Vec::new();
    for label in &labels {
        if !distinct.contains(label) {
            distinct.push(label);
        }
    }
    let place = first.problem(column, "", "");
    if let Some((periods, calendar)) = Periods::of(&distinct) {
        reader.import.calendars.push((calendar, place));
        let period =
            |label: &&str| distinct.iter().position(|own| own == label).map(|at| Ok(periods[at]));
        return labels.iter().filter_map(period).collect();
    }
    let names = [labels[0], sheet.header.cell(column)].map(plain_heading);
    let named = PREFIXES
        .iter()
        .find_map(|&(word, days)| days.filter(|_| names.iter().any(|it| it.starts_with(word))));
    reader.import.calendars.extend(named.map(|days| (Periods::every(days), place)));
    let voyage = |&(row, column): &(&SheetRow, usize)| {
        let refusal = |cause: String| {
            let remedy = "count voyages from 1, or give each its date as 2027-01-15";
            sheet.problem(row, column, cause, remedy)
        };
        if Periods::is_date(unbracketed(row.cell(column))) {
            return Err(refusal(format!(
                "the place of `{}` among the voyages is not clear",
                row.cell(column)
            )));
        }
        let number = number(row.cell(column))
            .map_or_else(|| sheet.plain_number(row, column), |voyage| Ok(voyage as f64))?;
        let is_sound = number.fract() == 0.0 && (1.0..=MAX_VOYAGES as f64).contains(&number);
        is_sound.then_some(number as usize).ok_or_else(|| refusal(format!("cannot be {number}")))
    };
    cells.iter().map(voyage).collect()
}
