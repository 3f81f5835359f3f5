//! Tables of values by voyage: demand and temperatures.

use std::collections::BTreeMap;

use super::periods::{self, DATE, VOYAGE};
use super::reader::{PLACE, Reader, filled_down, nameless, repeated};
use crate::case::names::NameKind;
use crate::input::{
    InputError, Key, Node, Problem, SheetRow, Usage, ValueColumn, Values, Worksheet, is_summary,
    spelling,
};

const MEAN: &[&str] = &["demand_mean", "mean", "demand", "mean_demand"];
const DEVIATION: &[&str] = &[
    "demand_std",
    "std",
    "standard_deviation",
    "demand_stdev",
    "stdev",
    "demand_std_dev",
    "std_dev",
    "demand_stddev",
    "stddev",
    "demand_sd",
    "sd",
    "sigma",
];
const TEMPERATURE: &[&str] = &["temperature", "air_temperature", "temp"];
const VOLUME: &str = "m³";

/// Values by voyage for each key, in the order that the keys first appear.
#[derive(Default)]
struct Series(Vec<(Key, BTreeMap<usize, Node>)>);

type Voyage = Result<usize, Problem>;

/// A cell, and the key and the voyage that its value is for.
struct SeriesCell<'a> {
    row: &'a SheetRow,
    column: usize,
    key: Key,
    voyage: Voyage,
}

impl<'a> SeriesCell<'a> {
    fn of_port(row: &'a SheetRow, column: usize, [port, key]: [&str; 2], voyage: &Voyage) -> Self {
        Self { row, column, key: Key::of(&["ports", port, key]), voyage: voyage.clone() }
    }
}

pub(super) fn demand(reader: &mut Reader) -> Result<(), InputError> {
    let known = reader.known(NameKind::Place);
    let has_mean = |row: &SheetRow| ValueColumn::find(row, MEAN, VOLUME).is_some();
    let has_port = |row: &SheetRow| {
        row.cells
            .iter()
            .any(|cell| spelling(port_in(cell, &known), known.iter().copied()).is_some())
    };
    let is_header = |row: &SheetRow, period: Option<usize>, has_periods: bool| match (
        row.column(PLACE),
        period,
    ) {
        (Some(_), Some(_)) => has_mean(row),
        (Some(_), None) => has_periods,
        (None, Some(_)) => has_port(row),
        (None, None) => false,
    };
    let by_number = |row: &SheetRow| {
        is_header(
            row,
            row.column(VOYAGE),
            row.cells.iter().any(|cell| periods::number(cell) == Some(1)),
        )
    };
    let by_date =
        |row: &SheetRow| is_header(row, row.column(DATE), !periods::headings(row).is_empty());
    let layout =
        "port, voyage, demand_mean, demand_std; or port, 1, 2, ...; or voyage and the ports' names";
    let sheet = reader.open(layout, &[&by_number, &by_date])?;
    let header = &sheet.header;
    let period = header.column(VOYAGE).or(header.column(DATE).filter(|_| !by_number(header)));
    let labels: Vec<usize> = header.column(PLACE).into_iter().chain(period).collect();
    let rows = sheet.body(&labels, &known);
    let (values, entries) = match (header.column(PLACE), period) {
        (Some(place), Some(period)) => row_for_each_value(reader, &sheet, &rows, [place, period]),
        (Some(place), None) => column_for_each_voyage(reader, &sheet, &rows, place),
        (None, period) => column_for_each_port(reader, &sheet, &rows, period.unwrap_or(0)),
    };
    let words = "demand sendout offtake consumption";
    let usage = Usage::of_one_kind(&rows, labels, values, words);
    store(reader, &sheet, &usage, entries);
    Ok(())
}

type SeriesCells<'r> = (Vec<ValueColumn>, Vec<SeriesCell<'r>>);

fn row_for_each_value<'r>(
    reader: &mut Reader,
    sheet: &Worksheet,
    rows: &[&'r SheetRow],
    [place, period]: [usize; 2],
) -> SeriesCells<'r> {
    let ports = reader.spell(NameKind::Place, &filled_down(rows, place));
    let voyages = periods::in_column(reader, sheet, rows, period);
    let found =
        |names: &[&'static str]| Some((names[0], ValueColumn::find(&sheet.header, names, VOLUME)?));
    let columns: Vec<(&str, ValueColumn)> =
        [MEAN, DEVIATION].into_iter().filter_map(found).collect();
    let mut entries = Vec::new();
    for ((&row, port), voyage) in rows.iter().zip(&ports).zip(voyages) {
        entries.extend(
            columns
                .iter()
                .map(|(name, value)| SeriesCell::of_port(row, value.column, [port, name], &voyage)),
        );
    }
    (columns.into_iter().map(|(_, value)| value).collect(), entries)
}

fn column_for_each_voyage<'r>(
    reader: &mut Reader,
    sheet: &Worksheet,
    rows: &[&'r SheetRow],
    place: usize,
) -> SeriesCells<'r> {
    let ports = reader.spell(NameKind::Place, &filled_down(rows, place));
    let columns = periods::headings(&sheet.header);
    let voyages = periods::in_header(reader, sheet, &columns);
    let mut entries = Vec::new();
    for (&row, port) in rows.iter().zip(&ports) {
        entries.extend(
            columns
                .iter()
                .zip(&voyages)
                .map(|(&column, voyage)| SeriesCell::of_port(row, column, [port, MEAN[0]], voyage)),
        );
    }
    let value = |column| ValueColumn::new(column, port_in(sheet.header.cell(column), &[]), VOLUME);
    (columns.into_iter().map(value).collect(), entries)
}

fn column_for_each_port<'r>(
    reader: &mut Reader,
    sheet: &Worksheet,
    rows: &[&'r SheetRow],
    period: usize,
) -> SeriesCells<'r> {
    let (header, known) = (&sheet.header, reader.known(NameKind::Place));
    let written: Vec<&str> = header.cells.iter().map(|cell| port_in(cell, &known)).collect();
    let (ports, voyages) =
        (reader.spell(NameKind::Place, &written), periods::in_column(reader, sheet, rows, period));
    let (mut values, mut entries) = (Vec::new(), Vec::new());
    for (column, port) in ports.iter().enumerate().filter(|&(column, _)| column != period) {
        let is_known = known.contains(&port.as_str());
        if is_known && !rows.is_empty() && rows.iter().all(|row| row.is_blank(column)) {
            let remedy = "fill it in, with 0 for no demand, or remove the column";
            let cause = "this column is empty, so the port keeps the case's demand";
            reader.import.warnings.push(header.problem(column, cause, remedy));
        } else if is_known || is_new_port(sheet, rows, column) {
            values.push(ValueColumn::new(column, written[column], VOLUME));
            entries.extend(
                rows.iter().zip(&voyages).map(|(&row, voyage)| {
                    SeriesCell::of_port(row, column, [port, MEAN[0]], voyage)
                }),
            );
        }
    }
    (values, entries)
}

/// A column of numbers is a port's, unless it is headed as a total or a part of a date.
fn is_new_port(sheet: &Worksheet, rows: &[&SheetRow], column: usize) -> bool {
    let header = &sheet.header;
    let is_date = DATE.iter().any(|name| header.column(&[name]) == Some(column));
    !(port_in(header.cell(column), &[]).is_empty() || is_summary(header.cell(column)) || is_date)
        && rows.iter().any(|row| sheet.plain_number(row, column).is_ok())
}

pub(super) fn temperatures(reader: &mut Reader) -> Result<(), InputError> {
    let columns = |row: &SheetRow| {
        let period = row.column(VOYAGE).or(row.column(DATE))?;
        Some((
            [row.column(&["season"])?, row.column(PLACE)?, period],
            ValueColumn::find(row, TEMPERATURE, "°C")?,
        ))
    };
    let sheet =
        reader.open("season, port, voyage, temperature", &[&|row| columns(row).is_some()])?;
    let (labels @ [season, place, period], value) =
        columns(&sheet.header).expect("it is the header");
    let rows = sheet.body(&labels, &reader.known(NameKind::Place));
    let seasons = reader.spell(NameKind::Season, &filled_down(&rows, season));
    let places = reader.spell(NameKind::Place, &filled_down(&rows, place));
    let voyages = periods::in_column(reader, &sheet, &rows, period);
    let entry = |(index, voyage): (usize, _)| {
        let key = match places[index].eq_ignore_ascii_case("passage") {
            true => Key::of(&["seasons", &seasons[index], "passage"]),
            false => Key::of(&["seasons", &seasons[index], "ports", &places[index]]),
        };
        SeriesCell { row: rows[index], column: value.column, key, voyage }
    };
    let entries = voyages.into_iter().enumerate().map(entry).collect();
    let usage = Usage::of_one_kind(&rows, labels.into(), vec![value], "air ambient temperature");
    store(reader, &sheet, &usage, entries);
    Ok(())
}

/// A heading without its unit. A port's own name may have brackets in it.
fn port_in<'h>(heading: &'h str, known: &[&str]) -> &'h str {
    match spelling(heading, known.iter().copied()) {
        Some(_) => heading,
        None => heading.split(['(', '[', '（']).next().unwrap_or_default().trim(),
    }
}

fn store(reader: &mut Reader, sheet: &Worksheet, usage: &Usage, entries: Vec<SeriesCell>) {
    let (mut values, mut series) = (Values::new(sheet, usage), Series::default());
    for entry in entries {
        let value = values.amount(entry.row, entry.column);
        reader.import.problems.extend(series.record(entry, value).err());
    }
    reader.finish(values);
    series.store(reader);
}

impl Series {
    fn record(
        &mut self,
        SeriesCell { row, key, voyage, .. }: SeriesCell,
        value: Result<Node, Problem>,
    ) -> Result<(), Problem> {
        if key.0.iter().any(String::is_empty) {
            return Err(nameless(row));
        }
        let (voyage, value) = (voyage?, value?);
        let index = self.0.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
            self.0.push((key.clone(), BTreeMap::new()));
            self.0.len() - 1
        });
        let earlier = self.0[index].1.insert(voyage, value.clone());
        earlier.map_or(Ok(()), |earlier| Err(repeated(&key, &value, &earlier)))
    }

    fn store(self, reader: &mut Reader) {
        for (key, values) in self.0 {
            let Some(origin) = values.values().next().map(|first| first.origin.clone()) else {
                continue;
            };
            let missing = (1..=values.len()).find(|voyage| !values.contains_key(voyage));
            if let Some(voyage) = missing.filter(|_| reader.import.problems.is_empty()) {
                let remedy = "add its row, or mend a name that is spelt in two ways";
                let cause = format!("has no value for voyage {voyage}");
                reader.import.problems.push(origin.problem(&key, cause, remedy));
            }
            reader.part.set(&key.0, Node::from_list(values.into_values(), &origin));
        }
    }
}
