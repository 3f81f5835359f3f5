//! Gives each port, class, season and way the one spelling that the case declares it with.

use super::schema;
use crate::input::{Key, Node, Shape, spelling};

#[derive(Clone, Copy)]
pub(super) enum NameKind {
    Place,
    Class,
    Season,
    Way,
}

/// What the keys of the table at `path` are the names of.
pub(super) fn named_in(path: &[&str]) -> Option<NameKind> {
    match path {
        ["ports" | "supplies"]
        | ["distances" | "lanes"]
        | ["distances" | "lanes", _]
        | ["seasons", _, "ports" | "passages" | "legs"]
        | ["seasons", _, "legs", _]
        | ["via", _, "distances"]
        | ["via", _, "distances", _]
        | ["via_lanes", _]
        | ["via_lanes", _, _] => Some(NameKind::Place),
        ["via"] => Some(NameKind::Way),
        ["ships"] | [.., "call_fee" | "handling_cost"] => Some(NameKind::Class),
        ["seasons"] => Some(NameKind::Season),
        _ => None,
    }
}

pub(super) fn declared(document: &Node, kind: NameKind) -> Vec<&str> {
    let of = |section| document.get(section).into_iter().flat_map(Node::names);
    let supply = document.at(&["supply", "name"]).and_then(Node::text);
    match kind {
        NameKind::Place => supply.into_iter().chain(of("ports")).chain(of("supplies")).collect(),
        NameKind::Class => of("ships").collect(),
        NameKind::Season => of("seasons").collect(),
        NameKind::Way => of("via").collect(),
    }
}

pub(super) fn respelt(key: &Key, known: &Node) -> Key {
    let parts: Vec<&str> = key.0.iter().map(String::as_str).collect();
    let start = usize::from(matches!(parts[0], "scale" | "shift"));
    let part = |(depth, &part): (usize, &&str)| {
        let kind = parts.get(start..depth).and_then(named_in).filter(|_| part != "*");
        kind.and_then(|kind| spelling(part, declared(known, kind))).unwrap_or(part).to_owned()
    };
    Key(parts.iter().enumerate().map(part).collect())
}

/// Spells the names in `document` as `known` declares them, and its words as the schema does.
pub(super) fn respell(document: &mut Node, known: &Node) {
    let names = [NameKind::Place, NameKind::Class, NameKind::Season, NameKind::Way]
        .map(|kind| declared(known, kind));
    if let Some(changed) = with_keys_respelt(document, &mut Vec::new(), &names) {
        *document = changed;
    }
    schema::shape().rewrite(document, |path, shape, node| {
        let written = node.text()?;
        let meant = match path {
            ["season"] => spelling(written, names[NameKind::Season as usize].iter().copied()),
            ["ships", _, "supply"] => {
                spelling(written, names[NameKind::Place as usize].iter().copied())
            }
            _ => shape.choices().iter().find_map(|choice| match choice {
                Shape::Words(words) => spelling(written, words.iter().map(String::as_str)),
                _ => None,
            }),
        };
        meant.filter(|meant| *meant != written).map(|meant| Node::from_text(meant, &node.origin))
    });
}

fn with_keys_respelt<'a>(
    table: &'a Node,
    path: &mut Vec<&'a str>,
    names: &[Vec<&str>; 4],
) -> Option<Node> {
    let (kind, mut changed) = (named_in(path), None::<Node>);
    for (name, child) in table.entries() {
        path.push(name);
        if let Some(child) =
            child.is_table().then(|| with_keys_respelt(child, path, names)).flatten()
        {
            changed.get_or_insert_with(|| table.clone()).set(&[name], child);
        }
        path.pop();
    }
    for name in table.names() {
        let meant = kind.and_then(|kind| spelling(name, names[kind as usize].iter().copied()));
        let Some(meant) = meant.filter(|meant| *meant != name) else { continue };
        let table = changed.get_or_insert_with(|| table.clone());
        match (table.get(meant).cloned(), table.get(name).cloned()) {
            (None, _) => table.rename(name, meant),
            // Two spellings that give the same value stay apart, and the stranger is refused.
            (Some(mut own), Some(other))
                if own.is_table()
                    && other.is_table()
                    && other.names().all(|inner| own.get(inner).is_none()) =>
            {
                own.merge(&other);
                table.remove(name);
                table.set(&[meant], own);
            }
            _ => {}
        }
    }
    changed
}
