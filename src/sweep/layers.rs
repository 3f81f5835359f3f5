//! Lays an experiment over the ones that it extends.

use std::sync::Arc;

use super::schema::is_specification;
use crate::input::{Key, Node, Override, Problem, Value};

const SECTIONS: [&[&str]; 5] =
    [&["set"], &["grid"], &["zip"], &["one_at_a_time"], &["sample", "keys"]];

/// One document, in which each section of case keys is flat: one entry a key.
pub(super) fn combine(layers: Vec<Node>, problems: &mut Vec<Problem>) -> Node {
    let mut combined = Node::empty_table(&layers[layers.len() - 1].origin);
    for mut layer in layers {
        for key in flatten(&mut layer, problems) {
            // A key that the extending file sets or varies is no longer set or varied as before.
            for section in SECTIONS {
                if let Some(mut table) =
                    combined.at(section).cloned().filter(|table| table.get(&key).is_some())
                {
                    table.remove(&key);
                    combined.set(section, table);
                }
            }
        }
        for (name, node) in layer.entries_mut() {
            if let (Some(inherited), Some(own @ [_, ..])) =
                (combined.get(name).and_then(Node::list), node.list())
            {
                let is_replaced = |old: &&Node| {
                    old.get("name").is_some()
                        && own.iter().any(|new| new.get("name") == old.get("name"))
                };
                let items =
                    inherited.iter().filter(|old| !is_replaced(old)).chain(own).cloned().collect();
                node.value = Value::List(Arc::new(items));
            }
        }
        combined.merge(&layer);
    }
    combined
}

/// Returns the keys found.
fn flatten(layer: &mut Node, problems: &mut Vec<Problem>) -> Vec<String> {
    let scenarios: Vec<String> =
        layer.get("scenarios").into_iter().flat_map(Node::names).map(Into::into).collect();
    let scenario_paths = scenarios.iter().map(|name| vec!["scenarios", name]);
    let mut keys = Vec::new();
    for path in SECTIONS.iter().map(|path| path.to_vec()).chain(scenario_paths) {
        let Some(table) = layer.at(&path).filter(|table| table.is_table()) else { continue };
        let holds_values = matches!(path[0], "set" | "scenarios");
        let entries = Key::flatten(table, &|node| !holds_values && is_specification(node));
        let mut flat = Node::empty_table(&table.origin);
        for (index, entry) in entries.iter().enumerate() {
            problems.extend(entries[..index].iter().find_map(|earlier| entry.conflict(earlier)));
            flat.set(&[entry.key.to_string()], entry.value.clone());
            keys.push(entry.key.to_string());
        }
        layer.set(&path, flat);
    }
    keys
}

/// The entries of a section that `combine` has made flat.
pub(super) fn entries(table: Option<&Node>) -> Vec<Override> {
    let entries = table.into_iter().flat_map(Node::entries);
    entries.map(|(key, value)| Override { key: Key::parse(key), value: value.clone() }).collect()
}
