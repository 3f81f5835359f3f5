//! `[scale]` and `[shift]`: one number that changes many values of a case.

use std::sync::Arc;

use super::{names, schema};
use crate::input::{Key, Node, Override, Problem, Value, suggest};

/// The value at which an adjustment changes nothing, if `key` is one.
pub(super) fn neutral_value(key: &Key) -> Option<f64> {
    match key.0.first()?.as_str() {
        "scale" => Some(1.0),
        "shift" => Some(0.0),
        _ => None,
    }
}

/// A key that is given again, by an override or an extending case, replaces the earlier amount.
pub(super) fn entries(table: &Node) -> Vec<Override> {
    let mut adjustments: Vec<Override> = Vec::new();
    for (name, node) in table.entries() {
        let mut entry = Node::empty_table(&node.origin);
        entry.set(&[name], node.clone());
        for adjustment in Key::flatten(&entry, &|_| false) {
            adjustments.retain(|earlier| earlier.key != adjustment.key);
            adjustments.push(adjustment);
        }
    }
    adjustments
}

/// Applies and removes the document's adjustments, scales before shifts.
pub(super) fn apply(document: &mut Node, problems: &mut Vec<Problem>) {
    for section in ["scale", "shift"] {
        let operation = |x: f64, by: f64| if section == "scale" { x * by } else { x + by };
        let Some(table) = document.remove(section) else { continue };
        if !table.is_table() {
            let remedy = format!("write {section}.KEY, as in {section}.ports.*.demand_mean");
            problems.push(table.origin.problem(section, "names no key", remedy));
        }
        let mut adjustments = entries(&table);
        // Rounding depends on the order of products, which must not depend on the order of keys.
        adjustments.sort_by(|a, b| a.key.0.cmp(&b.key.0));
        for Override { key, value: amount } in adjustments {
            let fault = |cause: String, remedy: String| {
                amount.origin.problem(format!("{section}.{key}"), cause, remedy)
            };
            let Some(by) = amount.number().filter(|by| by.is_finite()) else {
                problems
                    .push(fault(format!("cannot be {amount}"), "give one finite number".into()));
                continue;
            };
            let paths = names::respelt(&key, document).expand(document);
            let mut changed = 0;
            for path in &paths {
                let default = || schema::default(path, &amount.origin);
                let is_placed = || path.0.len() < 3 || document.at(&path.0[..2]).is_some();
                if let Some(mut node) =
                    document.at(&path.0).cloned().or_else(|| default().filter(|_| is_placed()))
                {
                    changed += change_numbers(&mut node, &amount, &|x| operation(x, by) + 0.0);
                    document.set(&path.0, node);
                }
            }
            if changed == 0 {
                problems.push(fault(
                    "names no number of the case".into(),
                    nearest(document, paths.first().unwrap_or(&key)),
                ));
            }
        }
    }
}

fn nearest(document: &Node, key: &Key) -> String {
    let unknown = (0..key.0.len()).find(|&depth| document.at(&key.0[..=depth]).is_none());
    match unknown.and_then(|depth| Some((&key.0[depth], document.at(&key.0[..depth])?))) {
        Some((name, parent)) => suggest(name, parent.names()),
        None => "name a number, a list of numbers or a table of them".into(),
    }
}

/// Changed values are traced to the adjustment, should one become impossible.
fn change_numbers(node: &mut Node, amount: &Node, change: &dyn Fn(f64) -> f64) -> usize {
    match &mut node.value {
        Value::Number(number, _) => {
            *node = Node::from_number(change(*number), &amount.origin);
            1
        }
        Value::List(items) => {
            Arc::make_mut(items).iter_mut().map(|item| change_numbers(item, amount, change)).sum()
        }
        _ => node.entries_mut().map(|(_, child)| change_numbers(child, amount, change)).sum(),
    }
}
