//! A case as one TOML file, with its sheets, overrides, defaults and units applied.

use super::files::TableFile;
use super::{Draft, keys, schema};
use crate::input::{InputError, Key, Node};

/// It resolves to the same case as the draft does.
pub(crate) fn as_toml(draft: &Draft) -> Result<String, InputError> {
    let currency = draft.resolve()?.currency;
    let mut document = draft.completed(&mut Vec::new())?;
    // Their values have been copied to where they apply.
    for path in ["files", "port_defaults", "seasons.*.air"]
        .iter()
        .flat_map(|key| Key::parse(key).expand(&document))
        .collect::<Vec<_>>()
    {
        document.remove_at(&path.0);
    }
    let mut text =
        "# The case as boiloff has read it. Every number is in the unit beside it.\n".to_owned();
    text.extend(draft.tables().iter().map(|table| comment(&source(table, &currency)) + "\n"));
    write_table(&mut text, &document, &Key::default(), &currency);
    Ok(text)
}

fn source(TableFile { kind, path, import }: &TableFile, currency: &str) -> String {
    let units = import.units.iter().filter(|(_, units)| units != &[""]).map(|(name, units)| {
        let units = keys::with_currency(&units.join(" and "), currency);
        format!("{name} in {units}").trim_start().to_owned()
    });
    let places = [("sheet", &import.sheet), ("range", &import.range)];
    let places = places
        .into_iter()
        .filter(|it| !it.1.is_empty())
        .map(|(what, name)| format!("{what} {name}"));
    let parts: Vec<String> =
        [path.display().to_string()].into_iter().chain(places).chain(units).collect();
    format!("{kind}: {}", parts.join(", "))
}

/// A name with a line break in it must not end the comment.
fn comment(text: &str) -> String {
    format!("# {}", text.replace(char::is_control, " "))
}

fn write_table(text: &mut String, table: &Node, path: &Key, currency: &str) {
    let (mut tables, mut values): (Vec<_>, Vec<_>) =
        table.entries().partition(|(_, node)| node.is_table());
    // Keys go in the order of the manual. Ports and ships keep the case's own.
    let shape = path.0.iter().try_fold(schema::shape(), |shape, name| shape.child(name));
    let place = |name: &str| shape?.fields().iter().position(|field| field.name == name);
    tables.sort_by_key(|(name, _)| place(name));
    values.sort_by_key(|(name, _)| place(name));
    if !path.0.is_empty() && (!values.is_empty() || tables.is_empty()) {
        let parts: Vec<String> = path.0.iter().map(|name| Key::toml(name)).collect();
        *text += &format!("\n[{}]\n", parts.join("."));
    }
    let within = |name: &str| Key([path.0.clone(), vec![name.into()]].concat());
    for (name, value) in values {
        let unit = Some(keys::unit(&within(name), currency)).filter(|unit| !unit.is_empty());
        let unit = unit.map(|unit| format!("  {}", comment(&unit))).unwrap_or_default();
        *text += &format!("{} = {value}{unit}\n", Key::toml(name));
    }
    for (name, inner) in tables {
        write_table(text, inner, &within(name), currency);
    }
}
