//! The cells of a CSV file, or of one sheet of a workbook, before any is taken for a header.

use std::path::Path;

use calamine::{Data, Reader, SheetVisible};

use super::{InputError, Origin, folded, read_text, shortest};

#[derive(Clone)]
pub(crate) struct Row {
    pub origin: Origin,
    /// Without the empty cells at its end.
    pub cells: Vec<String>,
    /// The columns that a workbook stores as numbers, whose cells therefore have a decimal point.
    pub(super) typed: Vec<usize>,
    /// With the empty cells at its end.
    pub(super) width: usize,
}

impl Row {
    /// `None` if it is blank, or a comment.
    fn new(origin: Origin, mut cells: Vec<String>, typed: Vec<usize>) -> Option<Self> {
        let width = cells.len();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        let is_comment = cells[0].starts_with('#') && cells.len() == 1;
        (!is_comment).then_some(Self { origin, cells, typed, width })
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
}

pub(crate) fn plain_heading(cell: &str) -> String {
    let name = folded(cell);
    name.split(['(', '[']).next().unwrap_or_default().trim().replace([' ', '-'], "_")
}

/// One way of reading a file: a sheet of a workbook, or text split at one delimiter.
pub(super) struct Grid {
    pub sheet: String,
    pub is_hidden: bool,
    pub delimiter: Option<u8>,
    pub rows: Vec<Row>,
}

pub(super) fn read(path: &Path) -> Result<Vec<Grid>, InputError> {
    let bytes = std::fs::read(path).map_err(|error| InputError::io(path, "read it", &error))?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return sheets(path, &bytes).map_err(|error| {
            let remedy = "save it as .xlsx with no password, or as CSV";
            Origin::file(path)
                .problem("", format!("cannot read the workbook: {error}"), remedy)
                .into()
        });
    }
    let (text, origin) = (read_text(path)?, Origin::file(path));
    let grid = |delimiter| Grid {
        sheet: String::new(),
        is_hidden: false,
        delimiter: Some(delimiter),
        rows: split(&text, delimiter, &origin),
    };
    Ok(b",;\t|".map(grid).into())
}

fn split(text: &str, delimiter: u8, origin: &Origin) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // The reader places a record at the blank lines before it.
        let start = record.position()?;
        let after = &text.as_bytes()[start.byte() as usize..];
        let blank = after.iter().take_while(|&&byte| byte == b'\n').count();
        let cells = record.iter().map(|cell| cell.trim().to_owned()).collect();
        Row::new(origin.on_line(start.line() as usize + blank), cells, Vec::new())
    };
    reader.into_records().flatten().filter_map(row).collect()
}

fn sheets(path: &Path, bytes: &[u8]) -> Result<Vec<Grid>, calamine::Error> {
    let mut workbook = calamine::open_workbook_auto_from_rs(std::io::Cursor::new(bytes))?;
    let mut grids = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != calamine::SheetType::WorkSheet {
            continue;
        }
        let mut range = workbook.worksheet_range(&sheet.name)?;
        let formulas = workbook.worksheet_formula(&sheet.name).unwrap_or_default();
        let (top, left) = formulas.start().unwrap_or_default();
        let formulas: Vec<((u32, u32), &String)> = (formulas.used_cells())
            .map(|(row, column, formula)| ((top + row as u32, left + column as u32), formula))
            .collect();
        // Libraries that write workbooks leave each formula's result empty or 0, to be worked out
        // when the file is opened. Such a cell shows its formula, and is refused if it is needed.
        let is_unworked =
            |place| matches!(range.get_value(place), None | Some(Data::Empty | Data::Float(0.0)));
        if formulas.iter().all(|&(place, _)| is_unworked(place)) {
            for (place, formula) in formulas {
                if range.start().is_some_and(|start| place.0 >= start.0 && place.1 >= start.1) {
                    range.set_value(place, Data::String(format!("={formula}")));
                }
            }
        }
        let origin = Origin::named(&format!("{}#{}", path.display(), sheet.name));
        let first = 1 + range.start().unwrap_or_default().0 as usize;
        let rows = (first..).zip(range.rows()).filter_map(|(number, cells)| {
            let is_typed = |&column: &usize| matches!(cells[column], Data::Float(_) | Data::Int(_));
            let typed = (0..cells.len()).filter(is_typed).collect();
            Row::new(origin.on_line(number), cells.iter().map(text_of).collect(), typed)
        });
        grids.push(Grid {
            rows: rows.collect(),
            is_hidden: sheet.visible != SheetVisible::Visible,
            delimiter: None,
            sheet: sheet.name,
        });
    }
    Ok(grids)
}

fn text_of(cell: &Data) -> String {
    match cell {
        Data::Float(number) => shortest(*number),
        // A date is stored as a count of days, which must not pass for a number.
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        other => other.to_string().trim().into(),
    }
}
