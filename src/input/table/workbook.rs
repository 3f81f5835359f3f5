//! The sheets of a workbook as grids. Memory follows the cells in use, however far apart they are.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::io::Cursor;
use std::path::Path;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets, XlsxError};

use super::grid::{Columns, Grid, Markup, SheetRow};
use super::markup::{CellPlace, Package, SheetMarkup};
use crate::input::{Origin, shortest, tidy};

/// A sheet whose rows and columns in use span more cells than this is no table.
const MOST_CELLS: usize = 5_000_000;

type Cells = BTreeMap<CellPlace, Data>;

pub(super) struct Workbook<'a> {
    path: &'a Path,
    sheets: Sheets<Cursor<&'a [u8]>>,
    /// Only `.xlsx` has one.
    package: Option<Package<'a>>,
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

impl<'a> Workbook<'a> {
    pub fn open(path: &'a Path, bytes: &'a [u8]) -> Result<Self, Box<dyn Error>> {
        let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))?;
        let package =
            matches!(sheets, Sheets::Xlsx(_)).then(|| Package::open(bytes)).transpose()?;
        Ok(Self { path, sheets, package })
    }

    /// Each sheet's name, and whether it is visible.
    pub fn names(&self) -> Vec<(String, bool)> {
        let sheets =
            self.sheets.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    pub fn grid(&mut self, name: &str) -> Result<Grid, Box<dyn Error>> {
        let mut cells = self.cells(name)?;
        let mut markup =
            self.package.as_mut().map(|it| it.sheet(name)).transpose()?.unwrap_or_default();
        if let Sheets::Xls(book) = &self.sheets {
            let ends = |range: calamine::Dimensions| [range.start, range.end].map(position);
            markup.merged = book.merge_cells_by_sheet_name(name)?.into_iter().map(ends).collect();
        }
        cells.extend(markup.errors.drain().map(|(at, error)| (at, Data::String(error))));
        let doubtful = self.show_unsaved_formulas(&mut cells, &markup);
        let origin = Origin::named(&format!("{}#{name}", self.path.display()));
        let rows = rows(&cells, &markup, &doubtful, &origin)
            .ok_or("its cells are too scattered to be a table")?;
        Ok(Grid { sheet: name.into(), delimiter: None, shows_markup: self.package.is_some(), rows })
    }

    fn cells(&mut self, name: &str) -> Result<Cells, Box<dyn Error>> {
        let mut cells = Cells::new();
        let mut keep = |at, value: Data| {
            if !matches!(&value, Data::Empty)
                && !matches!(&value, Data::String(text) if text.trim().is_empty())
            {
                cells.insert(position(at), value);
            }
        };
        match &mut self.sheets {
            Sheets::Xlsx(book) => {
                let mut reader = book.worksheet_cells_reader(name)?;
                // The markup has the text of an error that calamine does not know, such as #SPILL!.
                let next = std::iter::from_fn(|| reader.next_cell().transpose());
                for cell in next.filter(|cell| !matches!(cell, Err(XlsxError::CellError(_)))) {
                    cell.map(|cell| keep(cell.get_position(), cell.get_value().clone().into()))?;
                }
            }
            Sheets::Xlsb(book) => {
                let mut reader = book.worksheet_cells_reader(name)?;
                while let Some(cell) = reader.next_cell()? {
                    keep(cell.get_position(), cell.get_value().clone().into());
                }
            }
            other => {
                let range = other.worksheet_range(name)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    keep((top + row as u32, left + column as u32), value.clone());
                }
            }
        }
        Ok(cells)
    }

    /// Libraries that write workbooks leave a formula's result empty or 0, to be calculated when the file
    /// is opened. Such a cell shows its formula, and is refused if it is needed. Returns the zeros that
    /// may be real, as the library was given other formulas' results.
    fn show_unsaved_formulas(
        &self,
        cells: &mut Cells,
        markup: &SheetMarkup,
    ) -> BTreeSet<CellPlace> {
        let may_be_unsaved = self.package.as_ref().is_some_and(|it| it.is_calculated_on_opening);
        let is_zero = |at: &CellPlace| may_be_unsaved && cells.get(at) == Some(&Data::Float(0.0));
        let mut zeros: BTreeSet<CellPlace> =
            markup.formulas.keys().copied().filter(is_zero).collect();
        let has_results =
            markup.formulas.keys().any(|at| cells.contains_key(at) && !zeros.contains(at));
        for (at, formula) in &markup.formulas {
            if !cells.contains_key(at) || !has_results && zeros.remove(at) {
                cells.insert(*at, Data::String(format!("={formula}")));
            }
        }
        zeros
    }
}

fn position((row, column): (u32, u32)) -> CellPlace {
    (row as usize, column as usize)
}

/// `None` if there would be too many cells.
fn rows(
    cells: &Cells,
    markup: &SheetMarkup,
    doubtful: &BTreeSet<CellPlace>,
    origin: &Origin,
) -> Option<Vec<SheetRow>> {
    let [numbers, places]: [Vec<usize>; 2] = [|at: &CellPlace| at.0, |at: &CellPlace| at.1]
        .map(|part| cells.keys().map(part).collect::<BTreeSet<_>>().into_iter().collect());
    (numbers.len() * places.len() <= MOST_CELLS).then_some(())?;
    let within = |all: &[usize], first, last| {
        all.partition_point(|&own| own < first)..all.partition_point(|&own| own <= last)
    };
    let mut repeats = BTreeMap::new();
    for &[first, last] in markup.merged.iter().filter(|range| cells.contains_key(&range[0])) {
        let columns = within(&places, first.1, last.1);
        for row in within(&numbers, first.0, last.0) {
            repeats.extend(
                columns.clone().map(|at| ((numbers[row], places[at]), (first, columns.start))),
            );
        }
    }
    let is_hidden = |place: &usize| markup.hidden_columns.iter().any(|range| range.contains(place));
    let columns: Columns = places.iter().map(|place| (*place, is_hidden(place))).collect();
    let row = |&number: &usize| {
        let cell = |&place: &usize| {
            let repeat = repeats.get(&(number, place)).filter(|it| it.0 != (number, place));
            let at = repeat.map_or((number, place), |it| it.0);
            let (value, format) = (cells.get(&at).unwrap_or(&Data::Empty), markup.formats.get(&at));
            let own = Markup {
                is_number: matches!(value, Data::Float(_) | Data::Int(_)),
                format: format.cloned(),
                merged_from: repeat.map(|&(first, column)| (first.0 + 1, column)),
                is_doubtful_zero: doubtful.contains(&at),
            };
            (text_of(value, format.map(|code| &**code)), own)
        };
        let (texts, own) = places.iter().map(cell).unzip();
        let (columns, is_hidden) = (columns.clone(), markup.hidden_rows.contains(&number));
        Some(SheetRow {
            markup: own,
            columns,
            is_hidden,
            ..SheetRow::new(origin.on_line(number + 1), texts)?
        })
    };
    Some(numbers.iter().filter_map(row).collect())
}

fn text_of(cell: &Data, format: Option<&str>) -> String {
    let is_clock =
        format.is_some_and(|code| code.contains(':') && !code.contains(['d', 'D', 'y', 'Y']));
    match cell {
        Data::Float(number) => shortest(*number),
        // Dates and times are stored as counts of days, which must not pass for numbers.
        Data::DateTime(time) if time.is_duration() || is_clock => {
            format!("{} h", shortest(tidy(24.0 * time.as_f64())))
        }
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        other => other.to_string().trim().into(),
    }
}
