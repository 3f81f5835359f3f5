//! The keys of a case, with their units, meanings and values.

use super::draft::value_in;
use super::{Draft, adjust, schema};
use crate::input::{InputError, Key, Node, Shape};

pub(crate) struct KeyEntry {
    pub key: Key,
    /// Empty if the key is not set and has no default.
    pub value: String,
    pub unit: String,
    pub meaning: String,
}

/// Every key that can be set or swept.
pub(crate) fn list(draft: &Draft) -> Result<Vec<KeyEntry>, InputError> {
    let currency = draft.resolve()?.currency;
    let document = draft.completed(&mut Vec::new())?;
    let mut keys = Vec::new();
    collect(schema::shape(), Some(&document), &Key::default(), &mut keys);
    keys.retain(|key| {
        !["extends", "lanes", "via_lanes", "scale", "shift"].contains(&key.0[0].as_str())
    });
    keys.extend(["scale.ports.*.demand_mean", "shift.seasons"].map(Key::parse));
    let entry = |key: Key| {
        let value = match adjust::neutral_value(&key) {
            Some(_) => draft.value(&key),
            None => value_in(&document, &key),
        };
        let meaning = schema::field(&Key(key.0[..1].to_vec()))
            .filter(|_| adjust::neutral_value(&key).is_some())
            .or(schema::field(&key));
        let value = value.map(|value| value.to_string()).unwrap_or_default();
        let meaning = meaning.map(|field| field.meaning.clone()).unwrap_or_default();
        KeyEntry { value, unit: unit(&key, &currency), meaning, key }
    };
    Ok(keys.into_iter().map(entry).collect())
}

fn collect(shape: &Shape, node: Option<&Node>, path: &Key, keys: &mut Vec<Key>) {
    let names: Vec<&str> = match shape {
        Shape::Record(fields) => fields.iter().map(|field| field.name.as_str()).collect(),
        Shape::Named(_) => node.into_iter().flat_map(Node::names).collect(),
        Shape::Either(_) if node.is_some_and(Node::is_table) => {
            node.into_iter().flat_map(Node::names).collect()
        }
        _ => return keys.push(path.clone()),
    };
    for (name, child) in names.into_iter().filter_map(|name| Some((name, shape.child(name)?))) {
        collect(
            child,
            node.and_then(|node| node.get(name)),
            &Key([path.0.clone(), vec![name.into()]].concat()),
            keys,
        );
    }
}

/// Whether a key takes only whole numbers.
pub(crate) fn is_whole(key: &Key) -> bool {
    fn holds(shape: &Shape) -> bool {
        match shape {
            Shape::Either(choices) => choices.iter().any(holds),
            shape => matches!(shape, Shape::Number { whole: true, .. }),
        }
    }
    schema::field(key).is_some_and(|field| holds(&field.shape))
}

/// What to call a key on an axis or over a column: its title, and the names on the way to it.
pub(crate) fn label(key: &Key) -> String {
    if let [adjustment, rest @ ..] = &key.0[..]
        && adjust::neutral_value(key).is_some()
        && !rest.is_empty()
    {
        let what = if adjustment == "scale" { "scale factor" } else { "shift" };
        return format!("{}, {what}", label(&Key(rest.into())));
    }
    let (mut shape, mut parts) = (Some(schema::shape()), vec![String::new()]);
    for name in &key.0 {
        let fields = shape.map_or(&[][..], Shape::fields);
        match fields.iter().find(|field| field.name == *name) {
            Some(field) if !field.title.is_empty() => parts[0].clone_from(&field.title),
            None if !parts[0].is_empty() => parts.extend((name != "*").then(|| name.clone())),
            _ => parts[0] = in_words(name),
        }
        shape = shape.and_then(|shape| shape.child(name));
    }
    parts.join(", ")
}

/// `time_limit` is "Time limit".
fn in_words(name: &str) -> String {
    let words = name.replace('_', " ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Empty for a key with no unit.
pub(crate) fn unit(key: &Key, currency: &str) -> String {
    let described = match key.0[0].as_str() {
        "shift" => schema::field(&Key(key.0[1..].to_vec())),
        _ => schema::field(key),
    };
    described.map(|field| with_currency(&field.unit, currency)).unwrap_or_default()
}

/// Names the case's currency in a unit such as `money/m³`.
pub(crate) fn with_currency(unit: &str, currency: &str) -> String {
    if currency.is_empty() { unit.into() } else { unit.replace("money", currency) }
}
