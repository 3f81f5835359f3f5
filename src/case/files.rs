//! Demand, distances and temperatures from the CSV files that a case names under `[files]`.

use std::collections::BTreeMap;
use std::path::Path;

use super::limits::MAX_VOYAGES;
use crate::input::{InputError, Key, Node, Problem, Row, Sheet, Value};

const PLACE: &[&str] = &["port", "place", "terminal"];
const VOYAGE: &[&str] = &["voyage"];
const MEAN: &[&str] = &["demand_mean", "mean"];
const DEVIATION: &[&str] = &["demand_std", "std"];
const TEMPERATURE: &[&str] = &["temperature"];
const MILES: &[&str] = &["miles", "distance", "nautical_miles"];

/// In the order read, since each may declare names that the next ones use.
pub(super) const KINDS: [&str; 3] = ["demand", "distances", "temperatures"];

/// The part of a case that a layer's table of one kind holds. `case` supplies the known names.
pub(super) fn read(
    kind: &str,
    layer: &Node,
    mark: Option<&Node>,
    case: &Node,
) -> Result<Node, InputError> {
    let mut reader = Reader {
        case,
        decimal_mark: mark.and_then(Node::text).and_then(|mark| mark.chars().next()),
        part: Node::empty_table(&layer.origin),
        problems: Vec::new(),
    };
    let Some((node, name)) = layer.at(&["files", kind]).and_then(|node| Some((node, node.text()?)))
    else {
        return Ok(reader.part);
    };
    let path = node.origin.folder().join(name);
    match kind {
        _ if !path.is_file() => {
            let cause = format!("there is no file {}", path.display());
            Err(node
                .origin
                .problem(format!("files.{kind}"), cause, "give a path relative to this file")
                .into())
        }
        "demand" => reader.demand(&path),
        "distances" => reader.distances(&path),
        _ => reader.temperatures(&path),
    }?;
    InputError::check(reader.problems).map(|()| reader.part)
}

struct Reader<'a> {
    case: &'a Node,
    decimal_mark: Option<char>,
    part: Node,
    problems: Vec<Problem>,
}

/// Per-voyage values by key, in the order that the keys first appear.
type Series = Vec<(Key, BTreeMap<usize, Node>)>;

impl Reader<'_> {
    fn demand(&mut self, path: &Path) -> Result<(), InputError> {
        let is_header =
            |row: &Row| row.column(PLACE).and(row.column(VOYAGE)).and(row.column(MEAN)).is_some();
        let sheet = Sheet::read(
            path,
            self.decimal_mark,
            "port, voyage, demand_mean, demand_std",
            is_header,
        )?;
        let mut series = Series::new();
        for row in &sheet.rows {
            let port = self.place(named(&sheet, row, PLACE));
            for headings in [MEAN, DEVIATION] {
                if let Some(column) = sheet.header.column(headings) {
                    let key = Key::of(&["ports", &port, headings[0]]);
                    self.problems.extend(record(&mut series, key, &sheet, row, column).err());
                }
            }
        }
        self.store(series);
        Ok(())
    }

    fn temperatures(&mut self, path: &Path) -> Result<(), InputError> {
        let is_header = |row: &Row| {
            [&["season"], PLACE, VOYAGE, TEMPERATURE]
                .iter()
                .all(|names| row.column(names).is_some())
        };
        let sheet =
            Sheet::read(path, self.decimal_mark, "season, port, voyage, temperature", is_header)?;
        let column = sheet.header.column(TEMPERATURE).unwrap_or_default();
        let mut series = Series::new();
        for row in &sheet.rows {
            let seasons = self.case.get("season").and_then(Node::text).into_iter();
            let season = spelling(named(&sheet, row, &["season"]), seasons);
            let key = match self.place(named(&sheet, row, PLACE)) {
                place if place.eq_ignore_ascii_case("passage") => {
                    Key::of(&["seasons", &season, "passage"])
                }
                place => Key::of(&["seasons", &season, "ports", &place]),
            };
            self.problems.extend(record(&mut series, key, &sheet, row, column).err());
        }
        self.store(series);
        Ok(())
    }

    fn distances(&mut self, path: &Path) -> Result<(), InputError> {
        let pairs =
            |row: &Row| Some((row.column(&["from"])?, row.column(&["to"])?, row.column(MILES)?));
        let known =
            |cell: &String| self.places().any(|place| place.to_lowercase() == cell.to_lowercase());
        let is_header = |row: &Row| {
            let is_matrix = row.cells[1..].iter().any(known)
                && row.cells[1..].iter().all(|cell| cell.parse::<f64>().is_err() || known(cell));
            pairs(row).is_some() || is_matrix
        };
        let layout =
            "from, to, miles; or give a matrix with the ports' names along its top and side";
        let sheet = Sheet::read(path, self.decimal_mark, layout, is_header)?;
        for row in &sheet.rows {
            let cells = match pairs(&sheet.header) {
                Some((from, to, miles)) => vec![(row.cell(from), row.cell(to), miles)],
                None => (1..row.cells.len())
                    .filter(|&column| !["", "-"].contains(&row.cell(column)))
                    .map(|column| (row.cell(0), sheet.header.cell(column), column))
                    .collect(),
            };
            for (from, to, column) in cells {
                let key = Key::of(&["distances", &self.place(from), &self.place(to)]);
                match (sheet.number(row, column), self.part.at(&key.0)) {
                    (Err(problem), _) => self.problems.push(problem),
                    (Ok(miles), Some(earlier)) => {
                        self.problems.push(repeated(&key, &miles, earlier))
                    }
                    (Ok(miles), None) => self.part.set(&key.0, miles),
                }
            }
        }
        Ok(())
    }

    fn places(&self) -> impl Iterator<Item = &str> + Clone {
        let ports = [self.case, &self.part]
            .into_iter()
            .filter_map(|node| node.get("ports"))
            .flat_map(Node::names);
        ports.chain(self.case.at(&["supply", "name"]).and_then(Node::text))
    }

    fn place(&self, written: &str) -> String {
        spelling(written, self.places())
    }

    fn store(&mut self, series: Series) {
        for (key, values) in series {
            let Some(origin) = values.values().next().map(|first| first.origin.clone()) else {
                continue;
            };
            let missing = (1..=values.len()).find(|voyage| !values.contains_key(voyage));
            if let Some(voyage) = missing.filter(|_| self.problems.is_empty()) {
                self.problems.push(origin.problem(
                    &key,
                    format!("has no value for voyage {voyage}"),
                    "add its row, or mend a name that is spelt in two ways",
                ));
            }
            self.part.set(
                &key.0,
                Node::new(Value::List(values.into_values().collect::<Vec<_>>().into()), &origin),
            );
        }
    }
}

/// The case's own spelling of a name that differs from it only in letter case.
fn spelling<'a>(written: &'a str, mut known: impl Iterator<Item = &'a str> + Clone) -> String {
    let exact = known.clone().find(|name| *name == written);
    exact
        .or_else(|| known.find(|name| name.to_lowercase() == written.to_lowercase()))
        .unwrap_or(written)
        .into()
}

fn named<'a>(sheet: &Sheet, row: &'a Row, headings: &[&str]) -> &'a str {
    sheet.header.column(headings).map_or("", |column| row.cell(column))
}

fn repeated(key: &Key, value: &Node, earlier: &Node) -> Problem {
    value.origin.problem(
        key,
        format!("was already given at {}", earlier.origin),
        "remove one of the two",
    )
}

fn record(
    series: &mut Series,
    key: Key,
    sheet: &Sheet,
    row: &Row,
    column: usize,
) -> Result<(), Problem> {
    if key.0.iter().any(String::is_empty) {
        return Err(row.origin.problem(
            "",
            "a name is missing from this row",
            "name the port (and season) on every row",
        ));
    }
    let written = sheet.number(row, sheet.header.column(VOYAGE).unwrap_or_default())?;
    let voyage = written
        .number()
        .filter(|voyage| voyage.fract() == 0.0 && (1.0..=MAX_VOYAGES as f64).contains(voyage));
    let voyage = voyage.ok_or_else(|| {
        row.origin.problem("voyage", format!("cannot be {written}"), "count voyages from 1")
    })?;
    let value = sheet.number(row, column)?;
    let index = series.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
        series.push((key.clone(), BTreeMap::new()));
        series.len() - 1
    });
    match series[index].1.insert(voyage as usize, value.clone()) {
        Some(earlier) => Err(repeated(&key, &value, &earlier)),
        None => Ok(()),
    }
}

/// Values that a file gives both in its own text and through one of its tables.
pub(super) fn given_twice(part: &Node, document: &Node, path: &Key, problems: &mut Vec<Problem>) {
    for (name, value) in part.entries() {
        let Some(own) = document.get(name) else { continue };
        let key = Key([path.0.clone(), vec![name.into()]].concat());
        if value.is_table() {
            given_twice(value, own, &key, problems)
        } else {
            problems.push(repeated(&key, value, own))
        }
    }
}
