//! A table of distances: a row for each pair, or a matrix.

use super::periods::VOYAGE;
use super::reader::{Reader, filled_down};
use crate::case::names::NameKind;
use crate::input::{
    InputError, Key, SheetRow, Usage, ValueColumn, Values, Worksheet, is_summary, spelling,
};

const MILES: &[&str] =
    &["miles", "distance", "nautical_miles", "nm", "nmi", "km", "kms", "kilometres", "kilometers"];
const BASE_UNIT: &str = "nautical miles";
const WORDS: &str = "distance miles matrix between sailing";

pub(super) fn read(reader: &mut Reader) -> Result<(), InputError> {
    let known = reader.known(NameKind::Place);
    let is_known = |cell: &str| spelling(cell, known.iter().copied()).is_some();
    let pairs = |row: &SheetRow| {
        Some((
            [row.column(&["from", "origin"])?, row.column(&["to", "destination"])?],
            ValueColumn::find(row, MILES, BASE_UNIT)?,
        ))
    };
    let is_matrix = |row: &SheetRow| {
        row.cells[1..].iter().any(|cell| is_known(cell))
            && row.cells[1..].iter().all(|cell| cell.parse::<f64>().is_err() || is_known(cell))
            && row.column(VOYAGE).is_none()
    };
    let layout = "from, to, miles; or give a matrix with the ports' names along its top and side";
    let sheet = reader.open(layout, &[&|row| pairs(row).is_some() || is_matrix(row)])?;
    match pairs(&sheet.header) {
        Some((ends, miles)) => read_pairs(reader, &sheet, ends, miles),
        None => read_matrix(reader, &sheet),
    }
    Ok(())
}

fn read_pairs(
    reader: &mut Reader,
    sheet: &Worksheet,
    [from, to]: [usize; 2],
    mut miles: ValueColumn,
) {
    // The heading may itself be the unit.
    if miles.name.starts_with('k') {
        miles.name.clear();
    }
    let (rows, column) = (sheet.body(&[from, to], &reader.known(NameKind::Place)), miles.column);
    let starts = reader.spell(NameKind::Place, &filled_down(&rows, from));
    let ends =
        reader.spell(NameKind::Place, &rows.iter().map(|row| row.cell(to)).collect::<Vec<_>>());
    let usage = Usage::of_one_kind(&rows, vec![from, to], vec![miles], WORDS);
    let mut values = Values::new(sheet, &usage);
    for ((row, from), to) in rows.iter().zip(&starts).zip(&ends) {
        reader.store(&Key::of(&["distances", from, to]), values.amount(row, column));
    }
    reader.finish(values);
}

fn read_matrix(reader: &mut Reader, sheet: &Worksheet) {
    let (header, known) = (&sheet.header, reader.known(NameKind::Place));
    // The matrix may stand some columns in from the edge.
    let body = sheet.body(&[], &known);
    let is_used = |&column: &usize| body.iter().any(|row| !row.cell(column).is_empty());
    let side = (0..header.cells.len()).find(is_used).unwrap_or(0);
    let rows = sheet.body(&[side], &known);
    let starts =
        reader.spell(NameKind::Place, &rows.iter().map(|row| row.cell(side)).collect::<Vec<_>>());
    let ends =
        reader.spell(NameKind::Place, &header.cells.iter().map(String::as_str).collect::<Vec<_>>());
    let is_of_port = |&column: &usize| {
        let is_unnamed = ends[column].is_empty() || is_summary(&ends[column]);
        known.contains(&ends[column].as_str())
            || !is_unnamed && rows.iter().any(|row| sheet.holds_amount(row, column))
    };
    let value = |column| ValueColumn::new(column, header.cell(column), BASE_UNIT);
    let values = (side + 1..ends.len()).filter(is_of_port).map(value).collect();
    let usage = Usage::of_one_kind(&rows, vec![side], values, WORDS);
    let mut values = Values::new(sheet, &usage);
    for (row, from) in rows.iter().zip(&starts) {
        for column in usage.values.iter().map(|value| value.column) {
            let is_crossed = *from == ends[column] && ["x", "X"].contains(&row.cell(column));
            if !is_crossed && !["", "-", "–", "—"].contains(&row.cell(column)) {
                reader.store(
                    &Key::of(&["distances", from, &ends[column]]),
                    values.amount(row, column),
                );
            }
        }
    }
    reader.finish(values);
}
