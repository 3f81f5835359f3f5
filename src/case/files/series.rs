//! Tables of values by voyage: demand and temperatures.

use std::collections::BTreeMap;

use super::reader::{PLACE, Reader, VOYAGE, filled_down, nameless, repeated};
use crate::case::limits::MAX_VOYAGES;
use crate::case::names::Kind;
use crate::input::{
    InputError, Key, Node, Problem, Row, Sheet, is_summary, plain_heading, spelling,
};

const MEAN: &[&str] = &["demand_mean", "mean", "demand", "mean_demand"];
const DEVIATION: &[&str] = &["demand_std", "std", "standard_deviation"];
const TEMPERATURE: &[&str] = &["temperature"];

/// Values by voyage for each key, in the order that the keys first appear.
#[derive(Default)]
struct Series(Vec<(Key, BTreeMap<usize, Node>)>);

pub(super) fn demand(reader: &mut Reader) -> Result<(), InputError> {
    let known = reader.known(Kind::Place);
    let is_port = |cell: &String| spelling(without_unit(cell), known.iter().copied()).is_some();
    let is_header = |row: &Row| match (row.column(PLACE), row.column(VOYAGE)) {
        (Some(_), Some(_)) => row.column(MEAN).is_some(),
        (Some(_), None) => row.cells.iter().any(|cell| voyage_in_heading(cell) == Some(1)),
        (None, Some(_)) => row.cells.iter().any(is_port),
        (None, None) => false,
    };
    let layout =
        "port, voyage, demand_mean, demand_std; or port, 1, 2, ...; or voyage and the ports' names";
    let sheet = reader.open(layout, &is_header)?;
    let (header, mut series) = (&sheet.header, Series::default());
    let (place, voyage) = (header.column(PLACE), header.column(VOYAGE));
    let rows = sheet.body(&place.into_iter().chain(voyage).collect::<Vec<_>>(), &known);
    let columns = 0..header.cells.len();
    let ports = match place {
        Some(place) => reader.spell(Kind::Place, &filled_down(&rows, place)),
        None => reader.spell(
            Kind::Place,
            &header.cells.iter().map(|cell| without_unit(cell)).collect::<Vec<_>>(),
        ),
    };
    let is_data = |&column: &usize| {
        Some(column) != voyage
            && !(ports[column].is_empty() || is_summary(&ports[column]))
            && rows.iter().any(|row| sheet.plain_number(row, column).is_ok())
    };
    let across: Vec<usize> =
        columns.clone().filter(|column| place.is_none() && is_data(column)).collect();
    for (index, row) in rows.iter().enumerate() {
        let mut record = |port: &str, name, voyage: Result<usize, Problem>, column, corner| {
            let value = sheet.amount(row, column, corner);
            reader.problems.extend(series.record(&["ports", port, name], row, voyage, value).err());
        };
        match (place, voyage) {
            (Some(_), Some(voyage)) => {
                for (name, column) in [MEAN, DEVIATION]
                    .iter()
                    .filter_map(|names| Some((names[0], header.column(names)?)))
                {
                    record(
                        &ports[index],
                        name,
                        voyage_of(&sheet, row, voyage),
                        column,
                        Some(column),
                    );
                }
            }
            (None, Some(voyage)) => {
                for &column in &across {
                    record(
                        &ports[column],
                        MEAN[0],
                        voyage_of(&sheet, row, voyage),
                        column,
                        Some(voyage),
                    );
                }
            }
            (_, None) => {
                for (column, voyage) in
                    columns.clone().filter_map(|at| Some((at, voyage_in_heading(header.cell(at))?)))
                {
                    record(&ports[index], MEAN[0], Ok(voyage), column, place);
                }
            }
        }
    }
    series.store(reader);
    Ok(())
}

pub(super) fn temperatures(reader: &mut Reader) -> Result<(), InputError> {
    let columns = |row: &Row| {
        Some([
            row.column(&["season"])?,
            row.column(PLACE)?,
            row.column(VOYAGE)?,
            row.column(TEMPERATURE)?,
        ])
    };
    let sheet = reader.open("season, port, voyage, temperature", &|row| columns(row).is_some())?;
    let [season, place, voyage, temperature] = columns(&sheet.header).unwrap_or_default();
    let rows = sheet.body(&[season, place, voyage], &reader.known(Kind::Place));
    let seasons = reader.spell(Kind::Season, &filled_down(&rows, season));
    let places = reader.spell(Kind::Place, &filled_down(&rows, place));
    let mut series = Series::default();
    for ((row, season), place) in rows.iter().zip(&seasons).zip(&places) {
        let path = match place.eq_ignore_ascii_case("passage") {
            true => vec!["seasons", season, "passage"],
            false => vec!["seasons", season, "ports", place],
        };
        let (voyage, value) =
            (voyage_of(&sheet, row, voyage), sheet.amount(row, temperature, None));
        reader.problems.extend(series.record(&path, row, voyage, value).err());
    }
    series.store(reader);
    Ok(())
}

fn without_unit(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default().trim()
}

/// `3`, `Voyage 3` or `v3`.
fn voyage_in_heading(heading: &str) -> Option<usize> {
    let plain = plain_heading(heading);
    let number = VOYAGE.iter().chain(&["v", ""]).find_map(|word| plain.strip_prefix(word))?;
    let number = number.trim_start_matches('_');
    number
        .strip_suffix(".0")
        .unwrap_or(number)
        .parse()
        .ok()
        .filter(|voyage| (1..=MAX_VOYAGES).contains(voyage))
}

fn voyage_of(sheet: &Sheet, row: &Row, column: usize) -> Result<usize, Problem> {
    let number = voyage_in_heading(row.cell(column))
        .map_or_else(|| sheet.plain_number(row, column), |voyage| Ok(voyage as f64))?;
    let is_sound = number.fract() == 0.0 && (1.0..=MAX_VOYAGES as f64).contains(&number);
    let fault =
        || row.origin.problem("voyage", format!("cannot be {number}"), "count voyages from 1");
    is_sound.then_some(number as usize).ok_or_else(fault)
}

impl Series {
    fn record(
        &mut self,
        path: &[&str],
        row: &Row,
        voyage: Result<usize, Problem>,
        value: Result<Node, Problem>,
    ) -> Result<(), Problem> {
        if path.contains(&"") {
            return Err(nameless(row));
        }
        let (key, voyage, value) = (Key::of(path), voyage?, value?);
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
            if let Some(voyage) = missing.filter(|_| reader.problems.is_empty()) {
                let remedy = "add its row, or mend a name that is spelt in two ways";
                reader.problems.push(origin.problem(
                    &key,
                    format!("has no value for voyage {voyage}"),
                    remedy,
                ));
            }
            reader.part.set(&key.0, Node::from_list(values.into_values(), &origin));
        }
    }
}
