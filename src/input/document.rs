//! A TOML tree in which every value remembers where it was written. Clones share their branches.

use std::fmt;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::{InputError, Key, Origin, Problem};

#[derive(Debug, Clone)]
pub(crate) enum Value {
    Bool(bool),
    /// `5000` and `5000.0` are one number; the text, if any, is how it was typed.
    Number(f64, Option<Arc<str>>),
    Text(Arc<str>),
    List(Arc<Vec<Node>>),
    Table(Arc<Vec<(Arc<str>, Node)>>),
}

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub value: Value,
    pub origin: Origin,
}

impl Node {
    pub fn new(value: Value, origin: &Origin) -> Self {
        Self { value, origin: origin.clone() }
    }

    pub fn from_number(number: f64, origin: &Origin) -> Self {
        Self::new(Value::Number(number, None), origin)
    }

    pub fn from_text(text: &str, origin: &Origin) -> Self {
        Self::new(Value::Text(text.into()), origin)
    }

    pub fn from_list(items: impl IntoIterator<Item = Node>, origin: &Origin) -> Self {
        Self::new(Value::List(Arc::new(items.into_iter().collect())), origin)
    }

    pub fn empty_table(origin: &Origin) -> Self {
        Self::new(Value::Table(Arc::default()), origin)
    }

    pub fn parse(text: &str, origin: &Origin) -> Result<Self, InputError> {
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let locate =
            |offset: usize| origin.on_line(1 + line_ends.partition_point(|&end| end < offset));
        let (table, errors) = DeTable::parse_recoverable(text);
        let mut problems: Vec<Problem> = errors
            .iter()
            .map(|error| {
                let place = error.span().map_or_else(|| origin.clone(), |span| locate(span.start));
                let line = place.line.and_then(|line| text.lines().nth(line - 1)).unwrap_or_default();
                let line: String = line.trim().chars().take(80).collect();
                let remedy = format!(
                    "mend `{line}`. A key is given once; text, and names that are not plain ASCII words, go in straight quotes"
                );
                place.problem("", format!("not valid TOML: {}", error.message()), remedy)
            })
            .collect();
        problems.dedup_by_key(|problem| problem.line);
        InputError::check(problems)?;
        Ok(Self::new(convert(&DeValue::Table(table.into_inner()), &locate), origin))
    }

    /// A TOML value, or else a bare string.
    pub fn parse_value(text: &str, origin: &Origin) -> Self {
        match DeValue::parse(text.trim()) {
            Ok(value) => Self::new(convert(value.get_ref(), &|_| origin.clone()), origin),
            Err(_) => Self::from_text(text.trim(), origin),
        }
    }

    pub fn number(&self) -> Option<f64> {
        if let Value::Number(number, _) = self.value { Some(number) } else { None }
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn list(&self) -> Option<&[Node]> {
        if let Value::List(items) = &self.value { Some(items) } else { None }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    /// Empty unless this is a table.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Node)> + Clone {
        let entries =
            if let Value::Table(entries) = &self.value { entries.as_slice() } else { &[] };
        entries.iter().map(|(name, node)| (&**name, node))
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = (&str, &mut Node)> {
        let entries = if let Value::Table(entries) = &mut self.value {
            Arc::make_mut(entries).as_mut_slice()
        } else {
            &mut []
        };
        entries.iter_mut().map(|(name, node)| (&**name, node))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.entries().map(|(name, _)| name)
    }

    pub fn get(&self, name: &str) -> Option<&Node> {
        self.entries().find(|(key, _)| *key == name).map(|(_, node)| node)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Node> {
        self.entries_mut().find(|(key, _)| *key == name).map(|(_, node)| node)
    }

    pub fn at(&self, path: &[impl AsRef<str>]) -> Option<&Node> {
        path.iter().try_fold(self, |node, name| node.get(name.as_ref()))
    }

    /// A problem at `path`, placed at the deepest part of it that exists.
    pub fn problem(
        &self,
        path: &[&str],
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Problem {
        let deepest = (0..=path.len()).rev().find_map(|length| self.at(&path[..length]));
        deepest.unwrap_or(self).origin.problem(Key::of(path), cause, remedy)
    }

    pub fn remove(&mut self, name: &str) -> Option<Node> {
        let index = self.names().position(|key| key == name)?;
        let Value::Table(entries) = &mut self.value else { return None };
        Some(Arc::make_mut(entries).remove(index).1)
    }

    pub fn remove_at(&mut self, path: &[impl AsRef<str>]) -> Option<Node> {
        let (last, parents) = path.split_last()?;
        self.at(path)?;
        parents
            .iter()
            .try_fold(self, |node, name| node.get_mut(name.as_ref()))?
            .remove(last.as_ref())
    }

    /// Keeps the entry's place among the others.
    pub fn rename(&mut self, old: &str, new: &str) {
        if let Value::Table(entries) = &mut self.value {
            let named = Arc::make_mut(entries).iter_mut().filter(|(name, _)| &**name == old);
            named.for_each(|(name, _)| *name = new.into());
        }
    }

    /// Puts `node` at `path`, making tables on the way.
    pub fn set(&mut self, path: &[impl AsRef<str>], node: Node) {
        let Some((first, rest)) = path.split_first() else { return *self = node };
        if let Some(child) = self.get_mut(first.as_ref()) {
            return child.set(rest, node);
        }
        let mut child = Self::empty_table(&node.origin);
        if !self.is_table() {
            *self = child.clone();
        }
        child.set(rest, node);
        if let Value::Table(entries) = &mut self.value {
            Arc::make_mut(entries).push((first.as_ref().into(), child));
        }
    }

    /// Lays `over` on this: tables are merged key by key, and other values replaced.
    pub fn merge(&mut self, over: &Node) {
        if !(self.is_table() && over.is_table()) {
            return *self = over.clone();
        }
        for (name, node) in over.entries() {
            match self.get_mut(name) {
                Some(own) => own.merge(node),
                None => self.set(&[name], node.clone()),
            }
        }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        match (&self.value, &other.value) {
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Number(a, _), Value::Number(b, _)) => a == b,
            (Value::Text(a), Value::Text(b)) => a == b,
            (Value::List(a), Value::List(b)) => a == b,
            (Value::Table(a), Value::Table(b)) => a == b,
            _ => false,
        }
    }
}

/// As TOML on one line. The alternate form, `{:#}`, leaves outermost text unquoted.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let join = |parts: Vec<String>| parts.join(", ");
        match &self.value {
            Value::Bool(flag) => write!(f, "{flag}"),
            Value::Number(_, Some(typed)) => f.write_str(typed),
            Value::Number(number, None) => f.write_str(&shortest(*number)),
            Value::Text(text) if f.alternate() => f.write_str(text),
            Value::Text(text) => write!(f, "{}", serde_json::Value::from(&**text)),
            Value::List(items) => {
                write!(f, "[{}]", join(items.iter().map(Node::to_string).collect()))
            }
            Value::Table(_) => {
                let pairs =
                    self.entries().map(|(name, node)| format!("{} = {node}", Key::toml(name)));
                write!(f, "{{ {} }}", join(pairs.collect()))
            }
        }
    }
}

/// The fewest digits that read back as the same number.
pub(crate) fn shortest(number: f64) -> String {
    if number == 0.0 || (1e-4..1e15).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

fn convert(value: &DeValue<'_>, locate: &dyn Fn(usize) -> Origin) -> Value {
    // Adding zero turns -0.0 into 0.0, which would otherwise hash differently.
    let typed =
        |text: &str| Value::Number(text.parse().unwrap_or(f64::NAN) + 0.0, Some(text.into()));
    let node = |value: &DeValue<'_>, offset| Node {
        value: convert(value, locate),
        origin: locate(offset),
    };
    match value {
        DeValue::Boolean(flag) => Value::Bool(*flag),
        DeValue::Integer(integer) if integer.radix() == 10 => typed(integer.as_str()),
        DeValue::Integer(integer) => {
            let number = i64::from_str_radix(integer.as_str(), integer.radix());
            Value::Number(number.map_or(f64::NAN, |number| number as f64), None)
        }
        DeValue::Float(float) => typed(float.as_str()),
        DeValue::String(text) => Value::Text(text.as_ref().into()),
        DeValue::Datetime(date) => Value::Text(date.to_string().into()),
        DeValue::Array(items) => Value::List(Arc::new(
            items.iter().map(|item| node(item.get_ref(), item.span().start)).collect(),
        )),
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.iter().collect();
            entries.sort_by_key(|(name, _)| name.span().start);
            let entries = entries.into_iter().map(|(name, item)| {
                (name.get_ref().as_ref().into(), node(item.get_ref(), name.span().start))
            });
            Value::Table(Arc::new(entries.collect()))
        }
    }
}
