//! Lays an experiment over the ones that it extends.

use std::sync::Arc;

use super::schema::is_specification;
use crate::case::OTHER_CASE;
use crate::input::{Key, Node, Override, Problem, Value};

const SECTIONS: [&[&str]; 5] =
    [&["set"], &["grid"], &["zip"], &["one_at_a_time"], &["sample", "keys"]];

/// One document, in which each section of case keys is flat: one entry a key.
pub(super) fn combine(layers: Vec<Node>, problems: &mut Vec<Problem>) -> Node {
    let mut combined = Node::empty_table(&layers[layers.len() - 1].origin);
    for mut layer in layers {
        flatten(&mut layer, problems);
        withdraw_replaced(&mut combined, &layer);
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
        // Only an inherited value is a base. One given beside or over a variation contradicts it.
        let varied: Vec<Override> = scenarios(&combined)
            .chain(combined.get("one_at_a_time"))
            .flat_map(|table| entries(Some(table)))
            .collect();
        for fixed in entries(layer.get("set")) {
            problems.extend(varied.iter().filter_map(|entry| entry.conflict(&fixed)));
        }
    }
    combined
}

fn scenarios(document: &Node) -> impl Iterator<Item = &Node> {
    document.get("scenarios").into_iter().flat_map(Node::entries).map(|(_, table)| table)
}

/// A key that the extending file gives at every point is no longer set or varied as before.
fn withdraw_replaced(inherited: &mut Node, layer: &Node) {
    let mut merged = inherited.clone();
    merged.merge(layer);
    let is_in_every_scenario = |key: &str| {
        scenarios(layer).any(|table| table.get(key).is_some())
            && scenarios(&merged).all(|table| table.get(key).is_some())
    };
    let searched = layer
        .at(&["break_even", "key"])
        .and_then(Node::text)
        .map(|key| Key::parse(key).to_string());
    const SIDES: [&str; 2] = ["compare", "target"];
    if let Some(question) = inherited.get_mut("break_even")
        && SIDES.iter().any(|side| layer.at(&["break_even", side]).is_some())
    {
        SIDES.iter().for_each(|side| drop(question.remove(side)));
    }
    for section in SECTIONS {
        let Some(mut table) = inherited.at(section).cloned() else { continue };
        let is_set = section == ["set"];
        let is_replaced = |key: &&str| {
            let gives = |own: &[&str]| layer.at(own).is_some_and(|own| own.get(key).is_some());
            let mut sections =
                SECTIONS.into_iter().filter(|own| !is_set || own != &["one_at_a_time"]);
            sections.any(gives)
                || is_set && searched.as_deref() == Some(key)
                || !is_set && is_in_every_scenario(key)
        };
        let replaced: Vec<String> = table.names().filter(is_replaced).map(Into::into).collect();
        for key in replaced {
            table.remove(&key);
        }
        inherited.set(section, table);
    }
}

fn flatten(layer: &mut Node, problems: &mut Vec<Problem>) {
    let scenarios: Vec<String> =
        layer.get("scenarios").into_iter().flat_map(Node::names).map(Into::into).collect();
    let scenario_paths = scenarios.iter().map(|name| vec!["scenarios", name]);
    for path in SECTIONS.iter().map(|path| path.to_vec()).chain(scenario_paths) {
        let Some(table) = layer.at(&path).filter(|table| table.is_table()) else { continue };
        let holds_values = matches!(path[0], "set" | "scenarios");
        let entries = Key::flatten(table, &|node| !holds_values && is_specification(node));
        let mut flat = Node::empty_table(&table.origin);
        for (index, entry) in entries.iter().enumerate() {
            problems.extend(entries[..index].iter().find_map(|earlier| entry.conflict(earlier)));
            // A scenario extends the case that it names, as a file does.
            let names_case = path[0] == "scenarios" && entry.key.0 == ["extends"];
            let key = if names_case { OTHER_CASE.into() } else { entry.key.to_string() };
            if flat.get(&key).is_some() && key == OTHER_CASE {
                problems.push(entry.value.origin.problem(
                    &entry.key,
                    "the scenario names two cases",
                    "give either `case` or `extends`",
                ));
            }
            flat.set(&[key], entry.value.clone());
        }
        layer.set(&path, flat);
    }
}

/// The entries of a section that `combine` has made flat.
pub(super) fn entries(table: Option<&Node>) -> Vec<Override> {
    let entries = table.into_iter().flat_map(Node::entries);
    entries.map(|(key, value)| Override { key: Key::parse(key), value: value.clone() }).collect()
}
