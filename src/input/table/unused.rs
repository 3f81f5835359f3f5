//! Warnings of what a sheet holds and the case does not get, or gets without the user seeing it.

use super::calendar::Periods;
use super::grid::{SheetRow, plain_heading};
use super::sheet::{Worksheet, is_summary};
use super::usage::{Usage, is_unit_heading};
use crate::input::Problem;

pub(super) fn warnings(sheet: &Worksheet, usage: &Usage) -> Vec<Problem> {
    let origin = &sheet.header.origin;
    let mut warnings = Vec::new();
    if usage.rows.is_empty() {
        let remedy = "add its rows, or take the file out of [files]";
        warnings.push(origin.problem("", "the table has a header and no rows", remedy));
    }
    if !sheet.shows_markup {
        let cause = "in this kind of workbook, number formats, hidden cells and some merged cells are not seen";
        let remedy = "save it as .xlsx, or check it with `boiloff show`";
        warnings.push(origin.problem("", cause, remedy));
    }
    warnings.extend(unread_columns(sheet, usage));
    warnings.extend(unread_rows(sheet, usage));
    warnings.extend(hidden(sheet, usage));
    warnings
}

fn unread_columns(sheet: &Worksheet, usage: &Usage) -> Vec<Problem> {
    let width = usage.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let warning = |column: usize| {
        let heading = sheet.header.cell(column);
        let is_written = |row: &&&SheetRow| {
            !row.is_blank(column)
                && row.markup(column).merged_from.is_none_or(|first| first.1 == column)
        };
        let filled: Vec<&SheetRow> = usage.rows.iter().filter(is_written).copied().collect();
        let amounts: Vec<&SheetRow> = filled
            .iter()
            .copied()
            .filter(|row| match is_unit_heading(heading) {
                true => sheet.plain_number(row, column).is_ok(),
                false => sheet.holds_amount(row, column) || is_rough_amount(row.cell(column)),
            })
            .collect();
        let first = amounts.first().filter(|_| 2 * amounts.len() >= filled.len())?;
        let numbers = filled.iter().map(|row| sheet.plain_number(row, column).ok());
        let counts_rows = ["", "#", "no", "no.", "id", "index", "row"]
            .contains(&&*plain_heading(heading))
            && filled.len() == usage.rows.len()
            && [0.0, 1.0].iter().any(|start| {
                numbers.clone().enumerate().all(|(at, it)| it == Some(start + at as f64))
            });
        let remedy = "if they are inputs, head the column with a key that `boiloff keys` lists";
        (!is_summary(heading) && !counts_rows).then(|| {
            let cause = "the numbers in this column match no key, and are not read";
            sheet.problem(first, column, cause, remedy)
        })
    };
    (0..width).filter(|&column| !usage.has(column)).filter_map(warning).collect()
}

/// As `~5000` and `4000-5000` are.
fn is_rough_amount(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['~', '≈', '<', '>', ' ']).bytes();
    digits.take_while(u8::is_ascii_digit).count() > 2 && !Periods::is_date(cell)
}

/// Numbers above the header, and below it in rows that are neither data nor totals.
fn unread_rows(sheet: &Worksheet, usage: &Usage) -> Vec<Problem> {
    let is_left_out = |row: &&SheetRow| {
        !usage.has_row(row)
            && !row.written().any(|(at, cell)| {
                cell.split(' ').any(is_summary)
                    || usage.has(at) && sheet.plain_number(row, at).is_ok()
            })
    };
    let warning = |row: &SheetRow| {
        let (column, _) = row
            .written()
            .find(|&(at, cell)| sheet.holds_amount(row, at) && !Periods::is_date(cell))?;
        let cause = "this number is outside the table, and is not read";
        Some(row.problem(column, cause, "if it is an input, move it under its heading"))
    };
    sheet.titles.iter().chain(sheet.rows.iter().filter(is_left_out)).filter_map(warning).collect()
}

fn hidden(sheet: &Worksheet, usage: &Usage) -> Vec<Problem> {
    const REMEDY: &str = "delete it if it is not meant to count, or show it to end this warning";
    let (header, label) = (&sheet.header, usage.labels.first().copied().unwrap_or(0));
    let rows = usage.rows.iter().copied().chain(&sheet.units_row).filter(|row| row.is_hidden);
    let rows = rows.map(|row| {
        let cause = format!("row {} is hidden, and is read like the others", row.number());
        row.problem(label, cause, REMEDY)
    });
    let columns =
        (0..header.cells.len()).filter(|&at| usage.has(at) && header.is_column_hidden(at));
    rows.chain(
        columns.map(|at| {
            header.problem(at, "this column is hidden, and is read like the others", REMEDY)
        }),
    )
    .collect()
}
