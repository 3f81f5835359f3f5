//! Keys applied to documents, and the overrides that give them values.

use super::{Key, Node, Origin, Problem};

impl Key {
    /// The paths that this key names in `document`. They need not exist beyond the last `*`.
    pub fn expand(&self, document: &Node) -> Vec<Key> {
        expand(&self.0, Some(document)).into_iter().map(Key).collect()
    }

    /// The keys and values under `table`, with quoted and unquoted dotted keys read alike. Tables
    /// for which `is_value` holds are not entered.
    pub fn flatten(table: &Node, is_value: &impl Fn(&Node) -> bool) -> Vec<Override> {
        let mut found = Vec::new();
        for (name, node) in table.entries() {
            let key = Key::parse(name);
            if node.names().next().is_none() || is_value(node) {
                found.push(Override { key, value: node.clone() });
            } else {
                let within = Self::flatten(node, is_value).into_iter();
                found.extend(within.map(|inner| Override {
                    key: Key([key.0.clone(), inner.key.0].concat()),
                    ..inner
                }));
            }
        }
        found.sort_by_key(|entry| entry.value.origin.line);
        found
    }
}

fn expand(parts: &[String], node: Option<&Node>) -> Vec<Vec<String>> {
    let Some(first) = parts.first() else { return vec![Vec::new()] };
    let step = |name: &str, rest: &[String]| {
        let tails = expand(rest, node.and_then(|node| node.get(name)));
        tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect::<Vec<_>>()
    };
    if first == "*" {
        return node
            .into_iter()
            .flat_map(Node::names)
            .flat_map(|name| step(name, &parts[1..]))
            .collect();
    }
    // A name that has dots of its own is recognised without quotes.
    let exists =
        |length: &usize| node.is_some_and(|node| node.get(&parts[..*length].join(".")).is_some());
    let spaced = |length: usize| {
        let same = |name: &&str| Key::parse(name).0 == parts[..length];
        Some((node?.names().find(same)?.to_owned(), length))
    };
    let (name, length) = match (1..=parts.len()).find(exists) {
        Some(length) => (parts[..length].join("."), length),
        None => (2..=parts.len()).find_map(spaced).unwrap_or((first.clone(), 1)),
    };
    step(&name, &parts[length..])
}

/// A value for a key.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Override {
    pub key: Key,
    pub value: Node,
}

impl Override {
    /// Reads `KEY=VALUE`.
    pub fn parse(text: &str, origin: &Origin) -> Result<Self, Problem> {
        let unquoted =
            |&(offset, _): &(usize, &str)| text[..offset].matches('"').count().is_multiple_of(2);
        let (offset, _) = text.match_indices('=').find(unquoted).ok_or_else(|| {
            origin.problem(text, "has no value", "write KEY=VALUE, as in price.lng=6000")
        })?;
        Ok(Self {
            key: Key::parse(&text[..offset]),
            value: Node::parse_value(&text[offset + 1..], origin),
        })
    }

    /// The problem with giving both overrides, unless they are apart or say the same.
    pub fn conflict(&self, other: &Override) -> Option<Problem> {
        (self.key.overlaps(&other.key) && self != other).then(|| self.clash(other))
    }

    pub fn clash(&self, other: &Override) -> Problem {
        let cause = format!("conflicts with {}, given at {}", other.key, other.value.origin);
        self.value.origin.problem(&self.key, cause, "give each value in one place only")
    }
}
