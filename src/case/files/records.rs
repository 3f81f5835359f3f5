//! Tables with a row for each port or class of ship, and a column for each key.

use super::periods::VOYAGE;
use super::reader::{PLACE, Reader, nameless};
use crate::case::names::NameKind;
use crate::case::{schema, units};
use crate::input::{
    Field, InputError, Key, Node, Problem, Shape, SheetRow, Usage, ValueColumn, Values,
    is_unit_heading, plain_heading, suggest,
};

const LONGITUDE: &[&str] = &["longitude", "lon", "long", "lng"];
const LATITUDE: &[&str] = &["latitude", "lat"];

pub(super) fn ships(reader: &mut Reader) -> Result<(), InputError> {
    let labels = ["ship", "class", "ship_class", "vessel", "name"];
    read(reader, NameKind::Class, &labels, "ship, capacity, and any other keys of [ships.NAME]")
}

pub(super) fn ports(reader: &mut Reader) -> Result<(), InputError> {
    let labels = [PLACE, &["name"]].concat();
    read(
        reader,
        NameKind::Place,
        &labels,
        "port, longitude, latitude, and any keys of [ports.NAME]",
    )
}

fn fields(section: &str) -> &'static [Field] {
    schema::shape().child(section).and_then(|named| named.child("*")).map_or(&[], Shape::fields)
}

/// A column may be headed by its key, or by the title that tables give it. Users' sheets hold those
/// titles, so one that changes must stay here as a synonym.
fn column_of(field: &Field, header: &SheetRow) -> Option<ValueColumn> {
    let title = plain_heading(if field.title.is_empty() { &field.name } else { &field.title });
    let synonym = match field.name.as_str() {
        "demand_mean" => "demand",
        "per_voyage" => "ships_per_voyage",
        name => name,
    };
    ValueColumn::find(header, &[&field.name, &title, synonym], &field.unit)
}

/// A list of its own kind, such as `closed`, has no unit.
fn holds_amounts(field: &Field) -> bool {
    units::takes_number(&field.shape) && !matches!(field.shape, Shape::List { .. })
}

fn read(
    reader: &mut Reader,
    kind: NameKind,
    labels: &[&str],
    layout: &str,
) -> Result<(), InputError> {
    let (section, known) = (reader.kind, reader.known(kind));
    let mut all: Vec<&Field> = fields(section).iter().collect();
    if section == "ports" {
        all.extend(
            fields("supplies")
                .iter()
                .filter(|own| fields(section).iter().all(|field| field.name != own.name)),
        );
    }
    let position = |row: &SheetRow| {
        let [east, north] =
            [LONGITUDE, LATITUDE].map(|names| ValueColumn::find(row, names, "degrees"));
        east.zip(north).map(<[_; 2]>::from).filter(|_| section == "ports")
    };
    let is_header = |row: &SheetRow| {
        row.column(labels).is_some()
            && row.column(&VOYAGE[..1]).is_none()
            && (position(row).is_some() || all.iter().any(|field| column_of(field, row).is_some()))
    };
    let sheet = reader.open(layout, &[&is_header])?;
    let header = &sheet.header;
    let label = header.column(labels).unwrap_or_default();
    let columns: Vec<(&Field, ValueColumn)> =
        all.iter().filter_map(|&field| Some((field, column_of(field, header)?))).collect();
    let (amounts, texts): (Vec<_>, Vec<_>) =
        columns.iter().partition(|(field, _)| holds_amounts(field));
    let rows = sheet.body(&[label], &known);
    let usage = Usage {
        rows: &rows,
        labels: vec![label],
        texts: texts.iter().map(|(_, text)| text.column).collect(),
        values: amounts
            .iter()
            .map(|(_, value)| value.clone())
            .chain(position(header).into_iter().flatten())
            .collect(),
        is_one_kind: false,
        words: section,
    };
    let unfilled: Vec<&str> = all
        .iter()
        .filter(|field| column_of(field, header).is_none())
        .map(|field| &*field.name)
        .collect();
    let unused = (0..header.cells.len())
        .filter(|&column| !usage.has(column) && !is_unit_heading(header.cell(column)));
    let has_position = position(header).is_some();
    reader.import.problems.extend(unused.filter_map(|column| {
        near_miss(header, column, &unfilled)
            .or_else(|| hemisphere(&rows, column).filter(|_| has_position))
    }));

    let (mut values, position) = (Values::new(&sheet, &usage), position(header));
    let names = reader.spell(kind, &rows.iter().map(|row| row.cell(label)).collect::<Vec<_>>());
    for (row, name) in rows.iter().zip(&names) {
        if name.is_empty() {
            reader.import.problems.push(nameless(row));
            continue;
        }
        let table = match section {
            "ports" if reader.case.at(&["supply", "name"]).and_then(Node::text) == Some(name) => {
                vec!["supply"]
            }
            "ports" if reader.case.at(&["supplies", name]).is_some() => vec!["supplies", name],
            _ => vec![section, name],
        };
        reader.store(&Key::of(&table), Ok(Node::empty_table(&row.origin_of(label))));
        let is_given = |column| !row.is_blank(column);
        let key = |name| Key::of(&[&table[..], &[name]].concat());
        for (field, ValueColumn { column, .. }) in
            columns.iter().filter(|used| is_given(used.1.column))
        {
            let value = if holds_amounts(field) {
                values.amount(row, *column)
            } else {
                Ok(text(row, *column, &field.shape))
            };
            reader.store(&key(&field.name), value);
        }
        if let Some(both) =
            position.as_ref().filter(|both| both.iter().any(|it| is_given(it.column)))
        {
            let degrees: Result<Vec<Node>, _> =
                both.iter().map(|it| values.amount(row, it.column)).collect();
            reader.store(
                &key("position"),
                degrees.map(|it| Node::from_list(it, &row.origin_of(both[0].column))),
            );
        }
    }
    reader.finish(values);
    Ok(())
}

/// Other columns are ignored, but one that looks like a key would be lost in silence.
fn near_miss(header: &SheetRow, column: usize, unfilled: &[&str]) -> Option<Problem> {
    let heading = plain_heading(header.cell(column));
    let is_like = |key: &&str| {
        format!("_{heading}_").contains(&format!("_{key}_"))
            || strsim::damerau_levenshtein(&heading, key) <= key.len() / 5
    };
    let like = unfilled.iter().copied().find(is_like)?;
    let remedy = format!("{} If not, rename or remove the column", suggest(&heading, [like]));
    Some(header.problem(column, "is not a key, but looks like one", remedy))
}

/// A column of `E` and `W`, or of `N` and `S`, would turn a position round unseen.
fn hemisphere(rows: &[&SheetRow], column: usize) -> Option<Problem> {
    let is_among = |letters: [&str; 3]| rows.iter().all(|row| letters.contains(&row.cell(column)));
    let row = rows.iter().find(|row| ["W", "S"].contains(&row.cell(column)))?;
    let remedy = "write west and south as negative numbers, and remove this column";
    (is_among(["E", "W", ""]) || is_among(["N", "S", ""]))
        .then(|| row.problem(column, "a hemisphere in a column of its own is not read", remedy))
}

fn text(row: &SheetRow, column: usize, shape: &Shape) -> Node {
    let (text, origin) = (row.cell(column), row.origin_of(column));
    match shape {
        _ if text.starts_with(['[', '{']) => Node::parse_value(text, &origin),
        Shape::List { .. } => {
            let items = text.split([',', ';', ' ']).filter(|item| !item.is_empty());
            Node::from_list(items.map(|item| Node::parse_value(item, &origin)), &origin)
        }
        _ => Node::from_text(text, &origin),
    }
}
