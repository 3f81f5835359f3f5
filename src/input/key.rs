//! Dotted keys.

use std::fmt;

/// A path into a document. The part `*` stands for every name at its level.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub Vec<String>);

impl Key {
    pub fn of(parts: &[&str]) -> Self {
        Self(parts.iter().map(|&part| part.into()).collect())
    }

    /// Splits at dots, except within a part in quotes: `ports."St. John's".max_stock`.
    pub fn parse(text: &str) -> Self {
        let (mut parts, mut rest) = (Vec::new(), text.trim());
        loop {
            let quoted = ['"', '\''].into_iter().find_map(|quote| {
                let inner = rest.strip_prefix(quote)?;
                let closed =
                    inner.split_once(&format!("{quote}.")).map(|(part, after)| (part, Some(after)));
                closed.or_else(|| Some((inner.strip_suffix(quote)?, None)))
            });
            let plain = || {
                rest.split_once('.')
                    .map_or((rest, None), |(part, after)| (part.trim(), Some(after)))
            };
            let (part, after) = quoted.unwrap_or_else(plain);
            parts.push(part.to_owned());
            match after {
                Some(after) => rest = after.trim_start(),
                None => return Self(parts),
            }
        }
    }

    /// One name as TOML spells a key.
    pub fn toml(name: &str) -> String {
        let is_bare =
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        if is_bare { name.into() } else { serde_json::Value::from(name).to_string() }
    }

    /// Whether the two could name the same value, or one a part of the other.
    pub fn overlaps(&self, other: &Key) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a == b || a == "*" || b == "*")
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quote =
            |part: &String| if part.contains('.') { format!("\"{part}\"") } else { part.clone() };
        f.write_str(&self.0.iter().map(quote).collect::<Vec<_>>().join("."))
    }
}
