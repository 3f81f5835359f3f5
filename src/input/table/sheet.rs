//! A table as people lay it out: perhaps under a title, with a row of units, and totals and notes below.

use std::path::{Path, PathBuf};

use super::grid::{self, Grid, SheetRow};
use super::remarks::{Remarks, is_credit};
use super::workbook::{Workbook, is_workbook};
use crate::input::{InputError, Origin, Problem, folded, numerals, read_text, spelling, suggest};

const SUMMARIES: [&str; 9] =
    ["total", "totals", "subtotal", "sum", "average", "avg", "合计", "总计", "小计"];
const SUMMARY_FILLERS: [&str; 9] =
    ["grand", "sub", "all", "of", "ports", "ships", "fleet", "demand", "voyages"];
const NOTE_LABELS: [&str; 7] = ["note", "notes", "source", "sources", "unit", "units", "nb"];

/// What a table is wanted for, and how to know it.
pub(crate) struct Wanted<'a> {
    /// A sheet of this name is preferred to others that would do.
    pub name: &'a str,
    /// Describes a header for the user.
    pub layout: &'a str,
    /// Tests of a header. A later one is tried only if no row passes those before.
    pub headers: &'a [&'a dyn Fn(&SheetRow) -> bool],
    pub decimal_mark: Option<char>,
    /// The case's; empty if it names none.
    pub currency: &'a str,
}

pub(crate) struct Worksheet {
    pub header: SheetRow,
    /// The sheet's name; empty for CSV.
    pub(super) name: String,
    /// The rows above the header.
    pub(super) titles: Vec<SheetRow>,
    pub(super) units_row: Option<SheetRow>,
    /// All the rows below those.
    pub(super) rows: Vec<SheetRow>,
    pub(super) decimal_mark: Option<char>,
    pub(super) currency: String,
    pub(super) shows_markup: bool,
}

/// A file, and the sheet that follows a `#` in its name. `None` if there is no such file.
pub(crate) fn locate(folder: &Path, name: &str) -> Option<(PathBuf, Option<String>)> {
    let splits = name.match_indices('#').map(|(at, _)| (&name[..at], Some(name[at + 1..].into())));
    let mut ways = [(name, None)].into_iter().chain(splits);
    ways.find_map(|(file, sheet)| {
        Some((Some(folder.join(file)).filter(|path| path.is_file())?, sheet))
    })
}

impl Worksheet {
    pub fn read(path: &Path, sheet: Option<&str>, wanted: &Wanted) -> Result<Self, InputError> {
        let (Grid { sheet: name, rows: mut titles, delimiter, shows_markup }, top) =
            choose(path, sheet, wanted)?;
        let mut rows = titles.split_off(top + 1);
        let mut header = titles.pop().expect("the grid was chosen for its header");
        rows.retain(|row| row.cells != header.cells);
        // A heading that is merged sideways or downward heads one column, and is no value.
        header.unmerge(|column, first| first.1 != column);
        rows.iter_mut().for_each(|row| row.unmerge(|_, first| first.0 <= header.number()));
        let has_units = rows.first().is_some_and(|row| is_units_row(row, &header, wanted.currency));
        let units_row = has_units.then(|| rows.remove(0));
        if delimiter.is_some() {
            InputError::check(rows.iter().filter_map(|row| overlong(row, &header)).collect())?;
        }
        let decimal_mark = wanted.decimal_mark.or_else(|| decimal_mark(&rows, delimiter));
        let currency = wanted.currency.into();
        let sheet =
            Self { header, name, titles, units_row, rows, decimal_mark, currency, shows_markup };
        sheet.check_headings().map(|()| sheet)
    }

    fn check_headings(&self) -> Result<(), InputError> {
        let cells = &self.header.cells;
        let is_repeated = |&index: &usize| {
            let cell = &cells[index];
            !cell.is_empty() && cells[..index].iter().any(|earlier| folded(earlier) == folded(cell))
        };
        let problem = |column| self.header.problem(column, "heads two columns", "remove one");
        InputError::check((0..cells.len()).filter(is_repeated).map(problem).collect())
    }

    /// The rows of data. `labels` are the columns that say what a row is about, and `known` the
    /// names that are never taken for a total or a footnote.
    pub fn body(&self, labels: &[usize], known: &[&str]) -> Vec<&SheetRow> {
        let mut body: Vec<&SheetRow> = Vec::new();
        for row in self.rows.iter().filter(|row| !row.is_comment()) {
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
                let is_of_group = row.cell(column).split(' ').any(is_summary)
                    && row
                        .written()
                        .any(|(at, _)| at != column && self.plain_number(row, at).is_ok())
                    && (0..body.len()).any(|start| self.adds_up(row, &body[start..]));
                (is_subtotal || is_of_group || is_summary(row.cell(column)))
                    && spelling(row.cell(column), known.iter().copied()).is_none()
            };
            let is_unlabelled = labels.iter().all(|&column| row.cell(column).is_empty());
            if !(labels.iter().any(is_total) || is_unlabelled && self.adds_up(row, &body)) {
                body.push(row);
            }
        }
        let is_footnote = |row: &&SheetRow| {
            let Some((_, first)) = row.written().next() else { return true };
            let is_labelled =
                first.ends_with(':') || NOTE_LABELS.contains(&&*folded(first)) || is_credit(first);
            // A line of prose in a CSV file falls into several cells at its commas.
            (row.written().count() == 1 || is_labelled || first.contains(": "))
                && !row.written().any(|(_, cell)| numerals::is_number(cell))
                && spelling(first, known.iter().copied()).is_none()
        };
        body.truncate(
            body.iter().rposition(|row| !is_footnote(row)).map_or(body.len(), |last| last + 1),
        );
        body
    }

    /// Whether every number of `row` is the sum of its column in `above`.
    fn adds_up(&self, row: &SheetRow, above: &[&SheetRow]) -> bool {
        (0..self.header.cells.len()).all(|column| {
            let Ok(total) = self.plain_number(row, column) else { return true };
            let sum: f64 = above.iter().filter_map(|row| self.plain_number(row, column).ok()).sum();
            above.len() > 1 && (sum - total).abs() <= 1e-3 * total.abs()
        })
    }

    /// The number in a cell, whatever its column's unit.
    pub fn plain_number(&self, row: &SheetRow, column: usize) -> Result<f64, Problem> {
        let mark = if row.markup(column).is_number { Some('.') } else { self.decimal_mark };
        numerals::read(row.cell(column), mark)
            .map_err(|(cause, remedy)| self.problem(row, column, cause, remedy))
    }

    /// Whether a cell has a number, with or without a unit, or a formula or an error in place of one.
    pub fn holds_amount(&self, row: &SheetRow, column: usize) -> bool {
        let text = row.cell(column);
        let is_error = text.starts_with('#') && text.ends_with(['!', '?', 'A']);
        text.starts_with('=') || is_error || numerals::split_amount(text, &self.currency).is_some()
    }

    /// A problem with one cell, under its column's heading.
    pub fn problem(
        &self,
        row: &SheetRow,
        column: usize,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Problem {
        let heading = self.header.cell(column).split_whitespace().collect::<Vec<_>>().join(" ");
        row.origin_of(column).problem(heading, cause, remedy)
    }
}

/// The one that the numbers written as text show.
fn decimal_mark(rows: &[SheetRow], delimiter: Option<u8>) -> Option<char> {
    let texts =
        rows.iter().flat_map(|row| row.written().filter(|(at, _)| !row.markup(*at).is_number));
    let numbers = texts.filter_map(|(_, cell)| Some(numerals::split_amount(cell, "")?.0));
    // Commas between cells go with a decimal point, unless a quoted cell has one inside.
    let has_decimal_comma = |number: &str| {
        number.contains(',')
            && numerals::read(number, None).is_err()
            && numerals::read(number, Some(',')).is_ok()
    };
    let is_point_by_convention = delimiter == Some(b',') && !numbers.clone().any(has_decimal_comma);
    numerals::evident_mark(numbers).or(is_point_by_convention.then_some('.'))
}

/// The grids that could be the table. A sheet that cannot be read matters only if no other will do.
fn grids(
    path: &Path,
    sheet: Option<&str>,
    unread: &mut Vec<Problem>,
) -> Result<Vec<Grid>, InputError> {
    let bytes = std::fs::read(path).map_err(|error| InputError::io(path, "read it", &error))?;
    let origin = Origin::file(path);
    let unreadable = |what: &str, error| {
        let remedy = "save it as .xlsx with no password, or as CSV";
        origin.problem("", format!("cannot read {what}: {error}"), remedy)
    };
    let workbook = is_workbook(&bytes).then(|| Workbook::open(path, &bytes)).transpose();
    let workbook = workbook.map_err(|error| unreadable("the workbook", error))?;
    let sheets = workbook.as_ref().map(Workbook::names).unwrap_or_default();
    let names = sheets.iter().map(|(name, _)| name.as_str());
    let unknown = |sheet| {
        origin.problem("", format!("has no sheet `{sheet}`"), suggest(sheet, names.clone()))
    };
    let meant = sheet
        .map(|sheet| spelling(sheet, names.clone()).ok_or_else(|| unknown(sheet)))
        .transpose()?;
    let Some(mut workbook) = workbook else { return Ok(grid::of_text(&read_text(path)?, &origin)) };
    let wanted =
        sheets.iter().filter(|(name, is_visible)| meant.map_or(*is_visible, |meant| meant == name));
    let read = |(name, _): &(String, bool)| {
        workbook
            .grid(name)
            .map_err(|error| unread.push(unreadable(&format!("the sheet {name}"), error)))
            .ok()
    };
    Ok(wanted.filter_map(read).collect())
}

/// The grid, and the place of its header among its rows.
fn choose(path: &Path, sheet: Option<&str>, wanted: &Wanted) -> Result<(Grid, usize), InputError> {
    let (origin, mut unread) = (Origin::file(path), Vec::new());
    let grids = grids(path, sheet, &mut unread)?;
    let top = |grid: &Grid, is_header: &dyn Fn(&SheetRow) -> bool| {
        grid.rows.iter().position(|row| !row.is_comment() && is_header(row))
    };
    let is_named = |grid: &Grid| {
        grid::plain_heading(&grid.sheet).trim_end_matches('s') == wanted.name.trim_end_matches('s')
    };
    let test =
        wanted.headers.iter().find(|test| grids.iter().any(|grid| top(grid, test).is_some()));
    let mut found: Vec<(Grid, usize)> =
        grids.into_iter().filter_map(|grid| top(&grid, test?).map(|top| (grid, top))).collect();
    if found.iter().any(|(grid, _)| is_named(grid)) {
        found.retain(|(grid, _)| is_named(grid));
    }
    if found.len() > 1 && found[0].0.delimiter.is_none() {
        let names: Vec<&str> = found.iter().map(|(grid, _)| grid.sheet.as_str()).collect();
        let cause = format!("the sheets {} could each be the {}", names.join(" and "), wanted.name);
        let file = path.file_name().unwrap_or_default().display();
        return Err(origin
            .problem("", cause, format!("name one, as in \"{file}#{}\"", names[0]))
            .into());
    }
    let headless =
        || origin.problem("", "no row is a header", format!("head the columns {}", wanted.layout));
    found
        .into_iter()
        .next()
        .ok_or_else(|| unread.into_iter().next().unwrap_or_else(headless).into())
}

/// A note beside a table fills its line to the width of the header's; an unquoted comma does not.
fn overlong(row: &SheetRow, header: &SheetRow) -> Option<Problem> {
    let extra = row.cells.get(header.cells.len()..).filter(|extra| !extra.is_empty())?;
    let cause = format!("has {} cells under {} headings", row.cells.len(), header.cells.len());
    let remedy = "quote any cell that holds the delimiter, or add the missing heading";
    (row.width != header.width || numerals::is_number(&extra[0]))
        .then(|| row.origin.problem("", cause, remedy))
}

/// Whether a label or heading is that of a total.
pub(crate) fn is_summary(cell: &str) -> bool {
    let label = grid::plain_heading(cell);
    let mut words = label.split(['_', ':']).filter(|word| !word.is_empty());
    words.clone().any(|word| SUMMARIES.contains(&word))
        && words.all(|word| SUMMARIES.contains(&word) || SUMMARY_FILLERS.contains(&word))
}

fn is_units_row(row: &SheetRow, header: &SheetRow, currency: &str) -> bool {
    const UNNAMED: [&str; 8] = ["", "_", "–", "#", "unit", "units", "name", "text"];
    let first = header.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    let remarks = Remarks { currency, own_words: Vec::new() };
    let is_unnamed =
        |cell: &str| UNNAMED.contains(&grid::plain_heading(cell).trim_end_matches(':'));
    is_unnamed(row.cell(first))
        && !row.cells.iter().any(|cell| numerals::is_number(cell))
        && (row.cells.iter().any(|cell| remarks.remark(cell).unit.is_some())
            || row.cells.iter().all(|cell| is_unnamed(cell)))
}
