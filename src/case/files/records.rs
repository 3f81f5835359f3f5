//! Tables with a row for each port or class of ship, and a column for each key.

use super::reader::{PLACE, Reader, VOYAGE, nameless};
use crate::case::names::Kind;
use crate::case::{schema, units};
use crate::input::{
    Field, InputError, Key, Node, Problem, Row, Shape, Sheet, plain_heading, suggest,
};

const LONGITUDE: &[&str] = &["longitude", "lon", "long", "lng"];
const LATITUDE: &[&str] = &["latitude", "lat"];

pub(super) fn ships(reader: &mut Reader) -> Result<(), InputError> {
    let labels = ["ship", "class", "ship_class", "vessel", "name"];
    read(reader, Kind::Class, &labels, "ship, capacity, and any other keys of [ships.NAME]")
}

pub(super) fn ports(reader: &mut Reader) -> Result<(), InputError> {
    let labels = [PLACE, &["name"]].concat();
    read(reader, Kind::Place, &labels, "port, longitude, latitude, and any keys of [ports.NAME]")
}

fn fields(section: &str) -> &'static [Field] {
    schema::shape().child(section).and_then(|named| named.child("*")).map_or(&[], Shape::fields)
}

/// A column may be headed by its key, or by the title that tables give it.
fn column_of(field: &Field, header: &Row) -> Option<usize> {
    let title = plain_heading(if field.title.is_empty() { &field.name } else { &field.title });
    let short = if field.name == "demand_mean" { "demand" } else { &field.name };
    header.column(&[&field.name, &title, short])
}

fn read(reader: &mut Reader, kind: Kind, labels: &[&str], layout: &str) -> Result<(), InputError> {
    let (section, known) = (reader.kind, reader.known(kind));
    let mut all: Vec<&Field> = fields(section).iter().collect();
    if section == "ports" {
        all.extend(
            fields("supplies")
                .iter()
                .filter(|own| fields(section).iter().all(|field| field.name != own.name)),
        );
    }
    let position =
        |row: &Row| row.column(LONGITUDE).zip(row.column(LATITUDE)).filter(|_| section == "ports");
    let is_header = |row: &Row| {
        row.column(labels).is_some()
            && row.column(&VOYAGE[..1]).is_none()
            && (position(row).is_some() || all.iter().any(|field| column_of(field, row).is_some()))
    };
    let sheet = reader.open(layout, &is_header)?;
    let header = &sheet.header;
    let label = header.column(labels).unwrap_or_default();
    let columns: Vec<(&Field, usize)> =
        all.iter().filter_map(|&field| Some((field, column_of(field, header)?))).collect();
    let is_used = |column: usize| column == label || columns.iter().any(|used| used.1 == column);
    let unfilled: Vec<&str> = all
        .iter()
        .filter(|field| column_of(field, header).is_none())
        .map(|field| &*field.name)
        .collect();
    let unused = (0..header.cells.len()).filter(|&column| !is_used(column));
    reader.problems.extend(unused.filter_map(|column| near_miss(header, column, &unfilled)));

    let rows = sheet.body(&[label], &known);
    let names = reader.spell(kind, &rows.iter().map(|row| row.cell(label)).collect::<Vec<_>>());
    for (row, name) in rows.iter().zip(&names) {
        if name.is_empty() {
            reader.problems.push(nameless(row));
            continue;
        }
        let table = match section {
            "ports" if reader.case.at(&["supply", "name"]).and_then(Node::text) == Some(name) => {
                vec!["supply"]
            }
            "ports" if reader.case.at(&["supplies", name]).is_some() => vec!["supplies", name],
            _ => vec![section, name],
        };
        reader.store(&Key::of(&table), Ok(Node::empty_table(&row.origin)));
        let is_given = |column| !["", "-", "–"].contains(&row.cell(column));
        let key = |name| Key::of(&[&table[..], &[name]].concat());
        for &(field, column) in columns.iter().filter(|used| is_given(used.1)) {
            reader.store(&key(&field.name), cell(&sheet, row, column, &field.shape));
        }
        if let Some((east, north)) =
            position(header).filter(|&(east, north)| is_given(east) || is_given(north))
        {
            let degrees =
                |column| Ok(Node::from_number(sheet.plain_number(row, column)?, &row.origin));
            let both = degrees(east)
                .and_then(|east| Ok(Node::from_list([east, degrees(north)?], &row.origin)));
            reader.store(&key("position"), both);
        }
    }
    Ok(())
}

/// Other columns are ignored, but one that looks like a key would be lost in silence.
fn near_miss(header: &Row, column: usize, unfilled: &[&str]) -> Option<Problem> {
    let heading = plain_heading(header.cell(column));
    let is_like = |key: &&str| {
        format!("_{heading}_").contains(&format!("_{key}_"))
            || strsim::damerau_levenshtein(&heading, key) <= key.len() / 5
    };
    let like = unfilled.iter().copied().find(is_like)?;
    let remedy = format!("{} If not, rename or remove the column", suggest(&heading, [like]));
    Some(header.origin.problem(header.cell(column), "is not a key, but looks like one", remedy))
}

fn cell(sheet: &Sheet, row: &Row, column: usize, shape: &Shape) -> Result<Node, Problem> {
    let text = row.cell(column);
    match shape {
        _ if text.starts_with(['[', '{']) => Ok(Node::parse_value(text, &row.origin)),
        Shape::List { .. } => {
            let items = text.split([',', ';', ' ']).filter(|item| !item.is_empty());
            Ok(Node::from_list(items.map(|item| Node::parse_value(item, &row.origin)), &row.origin))
        }
        shape if units::takes_number(shape) => sheet.amount(row, column, None),
        _ => Ok(Node::from_text(text, &row.origin)),
    }
}
