//! A case as it was written, open to overrides.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Case, adjust, files, resolve, schema};
use crate::input::{InputError, Key, Node, Origin, Override, Problem, Shape, Source, suggest};

/// A case file with its overrides, not yet validated.
///
/// ```
/// let case = boiloff::Draft::load("yamal")?
///     .set("price.lng", 6000)
///     .set("season", "summer")
///     .resolve()?;
///
/// let error = boiloff::Draft::load("yamal")?.set("price.lgn", 6000).resolve().unwrap_err();
/// assert!(error.to_string().contains("did you mean `price.lng`?"));
/// # Ok::<(), boiloff::InputError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Draft {
    document: Node,
    overrides: Vec<Override>,
    /// CSV files named by overrides, so that a sweep reads each once.
    tables: Arc<Mutex<BTreeMap<String, Result<Node, InputError>>>>,
}

impl Draft {
    /// Reads a case file, or a built-in case such as `yamal`, with the files that it names.
    ///
    /// # Errors
    /// If a file cannot be read or parsed.
    pub fn load(case: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::read(Source::case(Path::new(""), case.as_ref())?)
    }

    pub(crate) fn read(source: Source) -> Result<Self, InputError> {
        let lineage = source.read_lineage(Source::case)?;
        let mut document = Node::empty_table(&lineage[lineage.len() - 1].origin);
        for layer in &lineage {
            document.merge(layer);
            if let Some(named) = layer.get("files") {
                let part = files::read(named, &document)?;
                let mut problems = Vec::new();
                files::given_twice(&part, layer, &Key::default(), &mut problems);
                InputError::check(problems)?;
                document.merge(&part);
            }
        }
        Ok(Self { document, overrides: Vec::new(), tables: Arc::default() })
    }

    /// Overrides a dotted key, as `--set` does. The value is TOML, or else a bare string. Setting
    /// a key again replaces its value.
    #[must_use]
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        let key = Key::parse(key);
        self.overrides.retain(|earlier| earlier.key != key);
        self.overrides.push(Override {
            key,
            value: Node::parse_value(&value.to_string(), &Origin::named("set")),
        });
        self
    }

    pub(crate) fn with(&self, overrides: impl IntoIterator<Item = Override>) -> Self {
        let mut draft = self.clone();
        draft.overrides.extend(overrides);
        draft
    }

    /// All that was read from files: the document, and the tables that overrides have named.
    pub(crate) fn freeze(&self) -> (Node, Node) {
        let mut document = self.document.clone();
        document.remove("files");
        let mut tables = Node::empty_table(&document.origin);
        for (name, part) in self.tables.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            part.iter().for_each(|part| tables.set(&[name], part.clone()));
        }
        (document, tables)
    }

    pub(crate) fn thaw(document: &Node, tables: &Node) -> Self {
        let tables = tables.entries().map(|(name, part)| (name.to_owned(), Ok(part.clone())));
        Self {
            document: document.clone(),
            overrides: Vec::new(),
            tables: Arc::new(Mutex::new(tables.collect())),
        }
    }

    /// Applies the overrides and validates the result.
    ///
    /// # Errors
    /// With every unknown key, wrong type, impossible value and conflict between overrides.
    pub fn resolve(&self) -> Result<Case, InputError> {
        let mut problems = Vec::new();
        for (index, later) in self.overrides.iter().enumerate() {
            problems
                .extend(self.overrides[..index].iter().find_map(|earlier| later.conflict(earlier)));
        }
        let document = self.completed(&mut problems)?;
        let case = resolve::resolve(&document, &mut problems)?;
        if !problems.is_empty() {
            self.blame_new_names(&mut problems);
        }
        InputError::check(problems).map(|()| case)
    }

    /// The document with overrides, port defaults and adjustments applied.
    pub(super) fn completed(&self, problems: &mut Vec<Problem>) -> Result<Node, InputError> {
        let mut document = self.document.clone();
        let mut named = Node::empty_table(&document.origin);
        for Override { key, value } in self.overrides.iter().filter(|each| each.key.0[0] == "files")
        {
            named.set(&key.0[1..], value.clone());
        }
        if named.names().next().is_some() {
            let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
            let part =
                tables.entry(named.to_string()).or_insert_with(|| files::read(&named, &document));
            document.merge(&part.clone()?);
        }
        for Override { key, value } in &self.overrides {
            let is_adjustment = adjust::neutral_value(key).is_some() && key.0.len() > 1;
            if is_adjustment {
                // Put last, so that it replaces the file's own amount however that was spelt.
                let name = Key(key.0[1..].to_vec()).to_string();
                document.get_mut(&key.0[0]).map(|section| section.remove(&name));
                document.set(&[&key.0[0], &name], value.clone());
                continue;
            }
            let paths = key.expand(&document);
            if paths.is_empty() {
                problems.push(value.origin.problem(
                    key,
                    "`*` matches nothing",
                    "see `boiloff keys` for the keys of this case",
                ));
            }
            for path in paths {
                let mut merged = document.at(&path.0).unwrap_or(value).clone();
                merged.merge(value);
                merged.origin = value.origin.clone();
                document.set(&path.0, merged);
            }
        }
        fill_port_defaults(&mut document);
        adjust::apply(&mut document, problems);
        Ok(document)
    }

    /// The value that a key has before a sweep changes it.
    pub(crate) fn value(&self, key: &Key) -> Option<Node> {
        let origin = &self.document.origin;
        if let Some(neutral) = adjust::neutral_value(key) {
            let section =
                self.document.get(&key.0[0]).map(|section| Key::flatten(section, &|_| false));
            let written = section.into_iter().flatten().rfind(|each| each.key.0 == key.0[1..]);
            return Some(
                written.map_or_else(|| Node::from_number(neutral, origin), |each| each.value),
            );
        }
        let mut document = self.document.clone();
        fill_port_defaults(&mut document);
        let mut values =
            key.expand(&document).into_iter().map(|path| document.at(&path.0).cloned());
        let first = values.next()?;
        let default =
            || Some(Node::parse_value(&schema::field(key)?.default.as_ref()?.to_string(), origin));
        values.all(|other| other == first).then(|| first.or_else(default))?
    }

    /// An override under a misspelt port or ship makes a new one that lacks everything else. Says
    /// that the name is unknown, in place of all that it lacks.
    fn blame_new_names(&self, problems: &mut Vec<Problem>) {
        for Override { key, value } in &self.overrides {
            let [section, name, ..] = &key.0[..] else { continue };
            let Some(known) =
                self.document.get(section).filter(|known| known.get(name).is_none() && name != "*")
            else {
                continue;
            };
            let prefix = format!("{}.", Key::of(&[section, name]));
            let lacks = |problem: &Problem| {
                problem.key.starts_with(&prefix) && problem.cause == "is missing"
            };
            if matches!(schema::shape().child(section), Some(Shape::Named(_)))
                && problems.iter().any(lacks)
            {
                problems.retain(|problem| {
                    !(problem.cause == "is missing" && Key::parse(&problem.key).0.contains(name))
                });
                let remedy = format!(
                    "{}. To add `{name}`, give all of its keys",
                    suggest(name, known.names())
                );
                problems.push(value.origin.problem(
                    key,
                    format!("the case has no `{name}` in [{section}]"),
                    remedy,
                ));
            }
        }
    }
}

fn fill_port_defaults(document: &mut Node) {
    let Some(defaults) = document.get("port_defaults").cloned() else { return };
    let shape = schema::shape().child("port_defaults");
    let known =
        defaults.entries().filter(|(name, _)| shape.and_then(|shape| shape.child(name)).is_some());
    for (_, port) in document
        .get_mut("ports")
        .into_iter()
        .flat_map(Node::entries_mut)
        .filter(|(_, port)| port.is_table())
    {
        for (name, value) in known.clone() {
            if port.get(name).is_none() {
                port.set(&[name], value.clone());
            }
        }
    }
}
