//! The cells of a CSV file, or of one sheet of a workbook, before any is taken for a header.

use std::sync::Arc;

use crate::input::{Origin, Problem, folded};

/// What a workbook says of a cell, beside its text.
#[derive(Clone, Default)]
pub(super) struct Markup {
    /// It is stored as a number, so its text has a decimal point.
    pub is_number: bool,
    /// Its number format, unless that is the general one.
    pub format: Option<Arc<str>>,
    /// The row and column of the cell that it repeats, as part of a merged range.
    pub merged_from: Option<(usize, usize)>,
    /// It is a formula's result of 0, which may never have been calculated.
    pub is_doubtful_zero: bool,
}

/// A sheet's columns that hold anything. Each has its place in the sheet, and may be hidden.
pub(super) type Columns = Arc<[(usize, bool)]>;

#[derive(Clone)]
pub(crate) struct SheetRow {
    pub origin: Origin,
    /// Without the empty cells at its end.
    pub cells: Vec<String>,
    /// By column; empty for CSV.
    pub(super) markup: Vec<Markup>,
    pub(super) columns: Columns,
    pub(super) is_hidden: bool,
    /// With the empty cells at its end.
    pub(super) width: usize,
}

impl SheetRow {
    /// `None` if it is blank.
    pub(super) fn new(origin: Origin, mut cells: Vec<String>) -> Option<Self> {
        let width = cells.len();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Self {
            origin,
            cells,
            markup: Vec::new(),
            columns: Arc::default(),
            is_hidden: false,
            width,
        })
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The column headed by the earliest of `names`, whatever its case, spacing or bracketed unit.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names
            .iter()
            .find_map(|name| self.cells.iter().position(|cell| plain_heading(cell) == *name))
    }

    pub(super) fn markup(&self, column: usize) -> Markup {
        self.markup.get(column).cloned().unwrap_or_default()
    }

    /// The cells that are neither empty nor the repeats of a merged range, after their columns.
    pub(super) fn written(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        let cells = self.cells.iter().map(String::as_str).enumerate();
        cells.filter(|&(at, cell)| !cell.is_empty() && self.markup(at).merged_from.is_none())
    }

    pub(super) fn number(&self) -> usize {
        self.origin.line.unwrap_or_default()
    }

    pub(super) fn is_comment(&self) -> bool {
        self.cells[0].starts_with('#') && self.written().count() == 1
    }

    pub(super) fn is_column_hidden(&self, column: usize) -> bool {
        self.columns.get(column).is_some_and(|own| own.1)
    }

    /// As a spreadsheet program names a cell: `B3`.
    pub(super) fn address(&self, column: usize) -> String {
        let place = self.columns.get(column).map_or(column, |own| own.0);
        let places = std::iter::successors(Some(place), |place| (place / 26).checked_sub(1));
        let letters: Vec<char> =
            places.map(|place| char::from(b'A' + (place % 26) as u8)).collect();
        format!("{}{}", letters.into_iter().rev().collect::<String>(), self.number())
    }

    /// As a message names a cell: `cell B3`.
    pub(super) fn place(&self, column: usize) -> String {
        format!("cell {}", self.address(column))
    }

    /// Whether a cell is empty, or has a dash for "none".
    pub fn is_blank(&self, column: usize) -> bool {
        ["", "-", "–"].contains(&self.cell(column))
    }

    pub fn origin_of(&self, column: usize) -> Origin {
        self.origin.in_cell(&self.place(column))
    }

    /// A problem with one cell, under the cell's own text.
    pub fn problem(
        &self,
        column: usize,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Problem {
        let text: String = self.cell(column).split_whitespace().collect::<Vec<_>>().join(" ");
        self.origin_of(column).problem(text, cause, remedy)
    }

    /// Empties the repeats of merged ranges for whose first cell, by row and column, `is_dropped` holds.
    pub(super) fn unmerge(&mut self, is_dropped: impl Fn(usize, (usize, usize)) -> bool) {
        for (column, (cell, markup)) in self.cells.iter_mut().zip(&self.markup).enumerate() {
            if markup.merged_from.is_some_and(|first| is_dropped(column, first)) {
                cell.clear();
            }
        }
    }
}

pub(crate) fn plain_heading(cell: &str) -> String {
    let name = folded(cell);
    let name =
        name.split(['(', '[']).next().unwrap_or_default().trim().trim_end_matches(['*', '†']);
    name.replace(". ", " ").replace([' ', '-'], "_")
}

/// One way of reading a file: a sheet of a workbook, or text split at one delimiter.
pub(super) struct Grid {
    /// The sheet's name; empty for CSV.
    pub sheet: String,
    pub delimiter: Option<u8>,
    /// False for a kind of workbook whose number formats and hidden cells cannot be seen.
    pub shows_markup: bool,
    pub rows: Vec<SheetRow>,
}

pub(super) fn of_text(text: &str, origin: &Origin) -> Vec<Grid> {
    let grid = |delimiter| Grid {
        sheet: String::new(),
        delimiter: Some(delimiter),
        shows_markup: true,
        rows: split(text, delimiter, origin),
    };
    b",;\t|".map(grid).into()
}

fn split(text: &str, delimiter: u8, origin: &Origin) -> Vec<SheetRow> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // The reader places a record at the blank lines before it.
        let start = record.position()?;
        let after = &text.as_bytes()[start.byte() as usize..];
        let blank = after.iter().take_while(|&&byte| byte == b'\n').count();
        let cells = record.iter().map(|cell| cell.trim().to_owned()).collect();
        SheetRow::new(origin.on_line(start.line() as usize + blank), cells)
    };
    reader.into_records().flatten().filter_map(row).collect()
}
