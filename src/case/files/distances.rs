//! A table of distances: a row for each pair, or a matrix.

use super::reader::{Reader, filled_down};
use crate::case::names::Kind;
use crate::input::{InputError, Key, Row, is_summary, spelling};

const MILES: &[&str] = &["miles", "distance", "nautical_miles", "nm", "km"];

pub(super) fn read(reader: &mut Reader) -> Result<(), InputError> {
    let known = reader.known(Kind::Place);
    let is_known = |cell: &str| spelling(cell, known.iter().copied()).is_some();
    let pairs =
        |row: &Row| Some([row.column(&["from"])?, row.column(&["to"])?, row.column(MILES)?]);
    let is_matrix = |row: &Row| {
        row.cells[1..].iter().any(|cell| is_known(cell))
            && row.cells[1..].iter().all(|cell| cell.parse::<f64>().is_err() || is_known(cell))
            && row.column(&["voyage", "period"]).is_none()
    };
    let layout = "from, to, miles; or give a matrix with the ports' names along its top and side";
    let sheet = reader.open(layout, &|row| pairs(row).is_some() || is_matrix(row))?;
    let header = &sheet.header;
    if let Some([from, to, miles]) = pairs(header) {
        let rows = sheet.body(&[from, to], &known);
        let starts = reader.spell(Kind::Place, &filled_down(&rows, from));
        let ends =
            reader.spell(Kind::Place, &rows.iter().map(|row| row.cell(to)).collect::<Vec<_>>());
        for ((row, from), to) in rows.iter().zip(&starts).zip(&ends) {
            let value = sheet.amount(row, miles, Some(miles));
            reader.store(&Key::of(&["distances", from, to]), value);
        }
        return Ok(());
    }
    // The matrix may stand some columns in from the edge.
    let is_used =
        |&column: &usize| sheet.body(&[], &known).iter().any(|row| !row.cell(column).is_empty());
    let side = (0..header.cells.len()).find(is_used).unwrap_or(0);
    let rows = sheet.body(&[side], &known);
    let starts =
        reader.spell(Kind::Place, &rows.iter().map(|row| row.cell(side)).collect::<Vec<_>>());
    let ends =
        reader.spell(Kind::Place, &header.cells.iter().map(String::as_str).collect::<Vec<_>>());
    for (row, from) in rows.iter().zip(&starts) {
        for (column, to) in ends.iter().enumerate().skip(side + 1) {
            let is_total = is_summary(to) && !is_known(to);
            if !(is_total || ["", "-", "–", "—"].contains(&row.cell(column))) {
                reader.store(
                    &Key::of(&["distances", from, to]),
                    sheet.amount(row, column, Some(side)),
                );
            }
        }
    }
    Ok(())
}
