//! A table as people lay it out: perhaps under a title, with a row of units, and totals below.

use std::path::{Path, PathBuf};

use super::grid::{self, Grid, Row};
use super::{
    Dimension, InputError, Node, Origin, Problem, Unit, folded, numerals, spelling, suggest,
};

const SUMMARIES: [&str; 9] =
    ["total", "totals", "subtotal", "sum", "average", "avg", "合计", "总计", "小计"];
const SUMMARY_FILLERS: [&str; 9] =
    ["grand", "sub", "all", "of", "ports", "ships", "fleet", "demand", "voyages"];

/// What a table is wanted for, and how to know it.
pub(crate) struct Wanted<'a> {
    /// A sheet of this name is preferred to others that would do.
    pub name: &'a str,
    /// Describes a header for the user.
    pub layout: &'a str,
    pub is_header: &'a dyn Fn(&Row) -> bool,
    pub decimal_mark: Option<char>,
}

pub(crate) struct Sheet {
    pub header: Row,
    rows: Vec<Row>,
    /// By column.
    units: Vec<Option<String>>,
    title_unit: Option<String>,
    decimal_mark: Option<char>,
}

/// A file, and the sheet that follows a `#` in its name. `None` if there is no such file.
pub(crate) fn locate(folder: &Path, name: &str) -> Option<(PathBuf, Option<String>)> {
    let splits = name.match_indices('#').map(|(at, _)| (&name[..at], Some(name[at + 1..].into())));
    let mut ways = [(name, None)].into_iter().chain(splits);
    ways.find_map(|(file, sheet)| {
        Some((Some(folder.join(file)).filter(|path| path.is_file())?, sheet))
    })
}

impl Sheet {
    pub fn read(path: &Path, sheet: Option<&str>, wanted: &Wanted) -> Result<Self, InputError> {
        let Grid { rows, delimiter, .. } = choose(path, sheet, wanted)?;
        let mut rows = rows.into_iter().peekable();
        let titles = std::iter::from_fn(|| rows.next_if(|row| !(wanted.is_header)(row)));
        let title_unit =
            titles.flat_map(|row| row.cells).filter_map(|cell| unit_of_title(&cell)).last();
        let header = rows.next().expect("the grid was chosen for its header");
        let mut rows: Vec<Row> = rows.filter(|row| row.cells != header.cells).collect();
        let mut units: Vec<_> = header
            .cells
            .iter()
            .map(|cell| bracketed_unit(cell).or_else(|| unit_of_title(cell)))
            .collect();
        if rows.first().is_some_and(|row| is_units_row(row, &header)) {
            for (unit, cell) in units.iter_mut().zip(rows.remove(0).cells) {
                *unit = unit_in(cell.trim_matches(['(', ')', '[', ']'])).or(unit.take());
            }
        }
        if delimiter.is_some() {
            InputError::check(rows.iter().filter_map(|row| overlong(row, &header)).collect())?;
        }
        let cells = rows.iter().flat_map(|row| {
            let texts = row.cells.iter().enumerate().filter(|(at, _)| !row.typed.contains(at));
            texts.map(|(_, cell)| cell.as_str())
        });
        // Commas between cells go with a decimal point, unless a quoted cell has one inside.
        let has_decimal_comma = |cell: &str| {
            cell.contains(',')
                && numerals::read(cell, None).is_err()
                && numerals::read(cell, Some(',')).is_ok()
        };
        let by_convention =
            (delimiter == Some(b',') && !cells.clone().any(has_decimal_comma)).then_some('.');
        let decimal_mark =
            wanted.decimal_mark.or_else(|| numerals::evident_mark(cells)).or(by_convention);
        let sheet = Self { header, rows, units, title_unit, decimal_mark };
        sheet.check_headings().map(|()| sheet)
    }

    fn check_headings(&self) -> Result<(), InputError> {
        let cells = &self.header.cells;
        let repeated = |&(index, cell): &(usize, &String)| {
            !cell.is_empty() && cells[..index].iter().any(|earlier| folded(earlier) == folded(cell))
        };
        let problem = |(_, cell): (usize, &String)| {
            self.header.origin.problem(cell, "heads two columns", "remove one")
        };
        InputError::check(cells.iter().enumerate().filter(repeated).map(problem).collect())
    }

    /// The rows of data. `labels` are the columns that say what a row is about, and `known` the
    /// names that are never taken for a total or a footnote.
    pub fn body(&self, labels: &[usize], known: &[&str]) -> Vec<&Row> {
        let mut body: Vec<&Row> = Vec::new();
        for row in &self.rows {
            let is_total = |&column: &usize| {
                let above = body
                    .iter()
                    .map(|above| above.cell(column))
                    .rfind(|cell| !cell.is_empty())
                    .unwrap_or("");
                let is_subtotal = !above.is_empty()
                    && folded(row.cell(column))
                        .strip_prefix(&folded(above))
                        .is_some_and(is_summary);
                (is_subtotal || is_summary(row.cell(column)))
                    && spelling(row.cell(column), known.iter().copied()).is_none()
            };
            let is_unlabelled = labels.iter().all(|&column| row.cell(column).is_empty());
            if !(labels.iter().any(is_total) || is_unlabelled && self.adds_up(row, &body)) {
                body.push(row);
            }
        }
        let is_footnote = |row: &&Row| {
            let mut cells = row.cells.iter().filter(|cell| !cell.is_empty());
            let only = cells.next().filter(|_| cells.next().is_none());
            only.is_some_and(|text| {
                !is_numeric(text) && spelling(text, known.iter().copied()).is_none()
            })
        };
        body.truncate(
            body.iter().rposition(|row| !is_footnote(row)).map_or(body.len(), |last| last + 1),
        );
        body
    }

    /// Whether every number of `row` is the sum of its column in `above`.
    fn adds_up(&self, row: &Row, above: &[&Row]) -> bool {
        (0..self.header.cells.len()).all(|column| {
            let Ok(total) = self.plain_number(row, column) else { return true };
            let sum: f64 = above.iter().filter_map(|row| self.plain_number(row, column).ok()).sum();
            above.len() > 1 && (sum - total).abs() <= 1e-3 * total.abs()
        })
    }

    /// The number in a cell, whatever its column's unit.
    pub fn plain_number(&self, row: &Row, column: usize) -> Result<f64, Problem> {
        let mark = if row.typed.contains(&column) { Some('.') } else { self.decimal_mark };
        numerals::read(row.cell(column), mark)
            .map_err(|(cause, remedy)| row.origin.problem(self.header.cell(column), cause, remedy))
    }

    /// A number, or a quantity if the cell or its column gives a unit. In a table of one kind of
    /// value, the unit of the `corner` column or of the title serves too.
    pub fn amount(&self, row: &Row, column: usize, corner: Option<usize>) -> Result<Node, Problem> {
        let unit_of = |column: usize| self.units.get(column)?.as_deref();
        let unit = unit_of(column).or_else(|| unit_of(corner?).or(self.title_unit.as_deref()));
        if unit.is_some_and(|unit| unit.contains('%')) && row.typed.contains(&column) {
            return Err(row.origin.problem(
                self.header.cell(column),
                format!(
                    "{} under `%` is ambiguous, as a workbook stores 0.1% as 0.001",
                    row.cell(column)
                ),
                "take `%` out of the heading, and give a share or a cell formatted as a percentage",
            ));
        }
        let in_own_unit = |problem: Problem| {
            let text = row.cell(column);
            let end = text.find(|c: char| c.is_alphabetic() || "%°/".contains(c)).unwrap_or(0);
            let (number, own) = text.split_at(end);
            match numerals::read(number.trim(), self.decimal_mark) {
                Ok(number) if Unit::is_mentioned(own) => {
                    Ok(Node::quantity(number, Some(own), &row.origin))
                }
                _ => Err(problem),
            }
        };
        let number = self.plain_number(row, column);
        number.map(|number| Node::quantity(number, unit, &row.origin)).or_else(in_own_unit)
    }
}

fn choose(path: &Path, sheet: Option<&str>, wanted: &Wanted) -> Result<Grid, InputError> {
    let (mut grids, origin) = (grid::read(path)?, Origin::file(path));
    if let Some(sheet) = sheet {
        let names = grids.iter().map(|grid| grid.sheet.as_str()).filter(|name| !name.is_empty());
        let unknown =
            || origin.problem("", format!("has no sheet `{sheet}`"), suggest(sheet, names.clone()));
        let meant = spelling(sheet, names.clone()).ok_or_else(unknown)?.to_owned();
        grids.retain(|grid| grid.sheet == meant);
    }
    grids.retain(|grid| {
        (sheet.is_some() || !grid.is_hidden) && grid.rows.iter().any(wanted.is_header)
    });
    let is_named = |grid: &Grid| {
        folded(&grid.sheet).trim_end_matches('s') == wanted.name.trim_end_matches('s')
    };
    if grids.iter().any(is_named) {
        grids.retain(is_named);
    }
    if grids.len() > 1 && grids[0].delimiter.is_none() {
        let names: Vec<&str> = grids.iter().map(|grid| grid.sheet.as_str()).collect();
        let cause = format!("the sheets {} could each be the {}", names.join(" and "), wanted.name);
        let file = path.file_name().unwrap_or_default().display();
        return Err(origin
            .problem("", cause, format!("name one, as in \"{file}#{}\"", names[0]))
            .into());
    }
    let headless =
        || origin.problem("", "no row is a header", format!("head the columns {}", wanted.layout));
    grids.into_iter().next().ok_or_else(|| headless().into())
}

/// A note beside a table fills its line to the width of the header's; an unquoted comma does not.
fn overlong(row: &Row, header: &Row) -> Option<Problem> {
    let extra = row.cells.get(header.cells.len()..).filter(|extra| !extra.is_empty())?;
    let cause = format!("has {} cells under {} headings", row.cells.len(), header.cells.len());
    let remedy = "quote any cell that holds the delimiter, or add the missing heading";
    (row.width != header.width || is_numeric(&extra[0]))
        .then(|| row.origin.problem("", cause, remedy))
}

fn is_numeric(cell: &str) -> bool {
    ['.', ','].into_iter().any(|mark| numerals::read(cell, Some(mark)).is_ok())
}

/// Whether a label or heading is that of a total.
pub(crate) fn is_summary(cell: &str) -> bool {
    let label = grid::plain_heading(cell);
    let mut words = label.split(['_', ':']).filter(|word| !word.is_empty());
    words.clone().any(|word| SUMMARIES.contains(&word))
        && words.all(|word| SUMMARIES.contains(&word) || SUMMARY_FILLERS.contains(&word))
}

fn is_units_row(row: &Row, header: &Row) -> bool {
    const UNNAMED: [&str; 8] = ["", "_", "–", "#", "unit", "units", "name", "text"];
    let first = header.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    let is_unit = |cell: &String| unit_in(cell.trim_matches(['(', ')', '[', ']'])).is_some();
    let is_unnamed =
        |cell: &str| UNNAMED.contains(&grid::plain_heading(cell).trim_end_matches(':'));
    is_unnamed(row.cell(first))
        && !row.cells.iter().any(|cell| is_numeric(cell))
        && (row.cells.iter().any(is_unit) || row.cells.iter().all(|cell| is_unnamed(cell)))
}

/// `Demand (t)`, `Distances in km`, or `km` alone. Other words of a title are not taken for units.
fn unit_of_title(title: &str) -> Option<String> {
    let is_unit = |text: &&str| {
        let kinds = [Dimension::Volume, Dimension::Mass, Dimension::Energy, Dimension::Length];
        Unit::parse(text, "").is_ok_and(|unit| kinds.into_iter().any(|kind| unit.power(kind) > 0))
    };
    let pieces = title.split(['(', ')', '[', ']', ',']).flat_map(|piece| piece.split(" in "));
    pieces
        .map(str::trim)
        .filter(|piece| piece.len() > 1 || *piece == "t")
        .find(is_unit)
        .map(Into::into)
}

fn bracketed_unit(heading: &str) -> Option<String> {
    heading.split(['(', '[', '（', ')', ']', '）']).skip(1).find_map(unit_in)
}

/// The unit in a remark such as `forecast, m3`. One that is not understood is kept, to be refused.
fn unit_in(remark: &str) -> Option<String> {
    const CURRENCIES: &str = "$ € £ ¥ USD EUR GBP CNY RMB JPY KRW INR AUD CAD SGD NOK QAR";
    let is_money = |text: &str| CURRENCIES.split(' ').any(|currency| currency == text);
    let is_multiple = |text: &str| Unit::parse(text, "").is_ok_and(|unit| unit.size != 1.0);
    let mut pieces = remark.split(';').flat_map(|piece| piece.split(", ")).map(str::trim);
    pieces
        .find(|piece| Unit::is_mentioned(piece) || is_money(piece) || is_multiple(piece))
        .map(Into::into)
}
