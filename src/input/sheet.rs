//! A CSV file as a spreadsheet saves it: any common delimiter, perhaps under a title.

use std::path::Path;

use super::{InputError, Node, Origin, Problem, numerals, read_text};

pub(crate) struct Row {
    pub origin: Origin,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The column whose heading is one of `names`, whatever its case, spacing or bracketed unit.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.cells.iter().position(|cell| names.contains(&plain_heading(cell).as_str()))
    }
}

fn plain_heading(cell: &str) -> String {
    let name = cell.split(['(', '[']).next().unwrap_or_default();
    name.trim().to_lowercase().replace([' ', '-'], "_")
}

pub(crate) struct Sheet {
    pub header: Row,
    pub rows: Vec<Row>,
    decimal_mark: Option<char>,
}

impl Sheet {
    /// The header is the first row that `is_header` accepts; `layout` describes one for the user.
    pub fn read(
        path: &Path,
        decimal_mark: Option<char>,
        layout: &str,
        is_header: impl Fn(&Row) -> bool,
    ) -> Result<Self, InputError> {
        let (text, origin) = (read_text(path)?, Origin::file(path));
        for delimiter in *b",;\t|" {
            let mut rows =
                split(&text, delimiter, &origin).into_iter().skip_while(|row| !is_header(row));
            let Some(header) = rows.next() else { continue };
            let rows: Vec<Row> = rows.filter(|row| row.cells != header.cells).collect();
            let overlong =
                rows.iter().filter(|row| row.cells.len() > header.cells.len()).map(|row| {
                    let cause = format!(
                        "has {} cells under {} headings",
                        row.cells.len(),
                        header.cells.len()
                    );
                    row.origin.problem(
                        "",
                        cause,
                        "quote any cell that holds the delimiter, or add the missing heading",
                    )
                });
            InputError::check(overlong.collect())?;
            let cells = rows.iter().flat_map(|row| &row.cells).map(String::as_str);
            // Commas between cells go with a decimal point, unless a quoted cell has one inside.
            let by_convention = (delimiter == b','
                && !cells.clone().any(|cell| {
                    numerals::read(cell, None).is_err()
                        && numerals::read(cell, Some(',')).is_ok()
                        && cell.contains(',')
                }))
            .then_some('.');
            let decimal_mark =
                decimal_mark.or_else(|| numerals::evident_mark(cells)).or(by_convention);
            let sheet = Self { header, rows, decimal_mark };
            return sheet.check_headings().map(|()| sheet);
        }
        Err(origin.problem("", "no row is a header", format!("head the columns {layout}")).into())
    }

    fn check_headings(&self) -> Result<(), InputError> {
        let cells = &self.header.cells;
        let repeated = |&(index, cell): &(usize, &String)| {
            !cell.is_empty()
                && cells[..index]
                    .iter()
                    .any(|earlier| earlier.to_lowercase() == cell.to_lowercase())
        };
        let problem = |(_, cell): (usize, &String)| {
            self.header.origin.problem(cell, "heads two columns", "remove one")
        };
        InputError::check(cells.iter().enumerate().filter(repeated).map(problem).collect())
    }

    pub fn number(&self, row: &Row, column: usize) -> Result<Node, Problem> {
        numerals::read(row.cell(column), self.decimal_mark)
            .map(|number| Node::from_number(number, &row.origin))
            .map_err(|(cause, remedy)| row.origin.problem(self.header.cell(column), cause, remedy))
    }
}

/// The rows that are neither blank nor comments, without their trailing empty cells.
fn split(text: &str, delimiter: u8, origin: &Origin) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        // The reader places a record at the blank lines before it.
        let start = record.position()?;
        let blank = text.as_bytes()[start.byte() as usize..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        let is_comment = cells[0].starts_with('#') && cells.len() == 1;
        (!is_comment).then(|| Row { origin: origin.on_line(start.line() as usize + blank), cells })
    };
    reader.into_records().flatten().filter_map(row).collect()
}
