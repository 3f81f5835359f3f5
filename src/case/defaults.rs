//! Values that a case gives once for many keys.

use super::names::{self, NameKind};
use super::schema;
use crate::input::{Key, Node};

pub(super) fn fill(document: &mut Node) {
    fill_ports(document);
    fill_air(document);
}

fn fill_ports(document: &mut Node) {
    let Some(defaults) = document.get("port_defaults").cloned() else { return };
    let shape = schema::shape().child("port_defaults");
    let known =
        defaults.entries().filter(|(name, _)| shape.and_then(|shape| shape.child(name)).is_some());
    let ports = document.get_mut("ports").into_iter().flat_map(Node::entries_mut);
    for (_, port) in ports.filter(|(_, port)| port.is_table()) {
        for (name, value) in known.clone() {
            if port.get(name).is_none() {
                port.set(&[name], value.clone());
            }
        }
    }
}

fn fill_air(document: &mut Node) {
    let Some(seasons) = document.get("seasons").cloned() else { return };
    for (name, air) in
        seasons.entries().filter_map(|(name, season)| Some((name, season.get("air")?)))
    {
        let known = document.clone();
        let ports = names::declared(&known, NameKind::Place)
            .into_iter()
            .map(|place| vec!["seasons", name, "ports", place]);
        for path in ports.chain([vec!["seasons", name, "passage"]]) {
            if known.at(&path).is_none() {
                document.set(&path, air.clone());
            }
        }
    }
}

/// Before one class's fee is set at `path`, gives the other classes the fee that they have now.
pub(super) fn spread_over_classes(document: &mut Node, path: &Key) {
    let parts: Vec<&str> = path.0.iter().map(String::as_str).collect();
    let [.., key @ ("call_fee" | "handling_cost"), _] = parts[..] else { return };
    let table = &parts[..parts.len() - 1];
    let default = || document.at(&["port_defaults", key]).filter(|_| parts[0] == "ports");
    let Some(now) = document.at(table).or_else(default).cloned() else { return };
    let mut by_class = Node::empty_table(&now.origin);
    for class in names::declared(document, NameKind::Class) {
        by_class.set(&[class], now.clone());
    }
    document.set(table, if now.is_table() { now } else { by_class });
}
