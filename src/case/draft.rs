//! A case as it was written, open to overrides.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::files::TableFile;
use super::layers::Assembly;
use super::{
    Case, adjust, defaults, horizon, layers, names, remedies, resolve, schema, units, warnings,
};
use crate::input::{InputError, Key, Node, Origin, Override, Problem, Source, Value};

/// Marks a frozen table whose sections replace the case's. Without it, they are merged in.
const WHOLE: &str = "whole";

/// The key of an override that puts another case in place of the whole.
pub(crate) const OTHER_CASE: &str = "case";

/// The case and the files that overrides name, as written, and the folders that they are relative to.
type Tables = (String, Vec<Option<PathBuf>>);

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
    /// As written, the remotest first.
    layers: Arc<[Node]>,
    document: Node,
    tables: Arc<[TableFile]>,
    overrides: Vec<Override>,
    /// The document with other tables in place of its own, so that a sweep reads each once.
    variants: Arc<Mutex<BTreeMap<Tables, Result<Assembly, InputError>>>>,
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
        Self::of(source.read_lineage(Source::case)?)
    }

    /// Leaves out the tables of some kinds, which are about to be written.
    pub(crate) fn load_without(case: &Path, kinds: &[&str]) -> Result<Self, InputError> {
        let mut layers = Source::File(case.into()).read_lineage(Source::case)?;
        for (layer, kind) in
            (0..layers.len()).flat_map(|layer| kinds.iter().map(move |&kind| (layer, kind)))
        {
            layers[layer].remove_at(&["files", kind]);
        }
        Self::of(layers)
    }

    fn of(layers: Vec<Node>) -> Result<Self, InputError> {
        let Assembly { document, tables } = layers::assemble(&layers)?;
        Ok(Self {
            layers: layers.into(),
            document,
            tables,
            overrides: Vec::new(),
            variants: Arc::default(),
        })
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

    /// All that was read from files: the document, and what each set of tables that overrides have
    /// named changes in it.
    pub(crate) fn freeze(&self) -> (Node, Node) {
        let mut document = self.document.clone();
        document.remove("files");
        let mut tables = Node::empty_table(&document.origin);
        let variants = self.variants.lock().unwrap_or_else(PoisonError::into_inner);
        for ((written, _), variant) in variants.iter() {
            let Ok(Assembly { document: variant, .. }) = variant else { continue };
            let empty = Node::empty_table(&variant.origin);
            tables.set(&[written, WHOLE], Node::new(Value::Bool(true), &variant.origin));
            for section in document.names().chain(variant.names()).filter(|&name| name != "files") {
                if variant.get(section) != document.get(section) {
                    tables.set(&[written, section], variant.get(section).unwrap_or(&empty).clone());
                }
            }
        }
        (document, tables)
    }

    pub(crate) fn thaw(document: &Node, tables: &Node) -> Self {
        let variant = |(written, part): (&str, &Node)| {
            let (mut variant, mut part) = (document.clone(), part.clone());
            match part.remove(WHOLE) {
                Some(_) => part.entries().for_each(|(name, section)| {
                    // An empty section stands for one that the variant lacks.
                    match section.is_table() && section.names().next().is_none() {
                        true => drop(variant.remove(name)),
                        false => variant.set(&[name], section.clone()),
                    }
                }),
                None => variant.merge(&part),
            }
            let variant = Assembly { document: variant, tables: Arc::default() };
            ((written.to_owned(), vec![Some(tables.origin.folder())]), Ok(variant))
        };
        Self {
            layers: [document.clone()].into(),
            document: document.clone(),
            tables: Arc::default(),
            overrides: Vec::new(),
            variants: Arc::new(Mutex::new(tables.entries().map(variant).collect())),
        }
    }

    /// Applies the overrides and validates the result.
    ///
    /// # Errors
    /// With every unknown key, wrong type, impossible value and conflict between overrides.
    pub fn resolve(&self) -> Result<Case, InputError> {
        let mut problems = Vec::new();
        let document = self.completed(&mut problems)?;
        let early = problems.len();
        let case = resolve::resolve(&document, &mut problems)?;
        if !problems.is_empty() {
            remedies::drop_echoes(&mut problems, early);
            let written = self.with_tables()?.document;
            remedies::blame_new_names(&written, &self.overrides, &mut problems);
            remedies::blame_horizon(&written, &document, &mut problems);
            remedies::blame_added_ports(&document, &mut problems);
            remedies::blame_tables(&document, &mut problems);
        }
        InputError::check(problems).map(|()| case)
    }

    /// What the command line would print as warnings: cells of its sheets that were not read, and values
    /// that are valid but unlikely to be meant.
    ///
    /// # Errors
    /// As [`resolve`](Self::resolve).
    pub fn warnings(&self) -> Result<Vec<String>, InputError> {
        Ok(self.warnings_of(&self.resolve()?).iter().map(Problem::to_string).collect())
    }

    /// `case` is what it resolves to.
    pub(crate) fn warnings_of(&self, case: &Case) -> Vec<Problem> {
        let document = || self.completed(&mut Vec::new()).unwrap_or_else(|_| self.document.clone());
        warnings::of(case, &self.tables(), document)
    }

    /// Those that it reads, its overrides' included.
    pub(crate) fn tables(&self) -> Arc<[TableFile]> {
        self.with_tables().map(|assembly| assembly.tables).unwrap_or_default()
    }

    /// The document with overrides, defaults, units and adjustments applied.
    pub(crate) fn completed(&self, problems: &mut Vec<Problem>) -> Result<Node, InputError> {
        let mut document = self.overridden(problems)?;
        adjust::apply(&mut document, problems);
        let is_set = |each: &Override| each.key.0 == ["schedule", "voyages"];
        if let Some(voyages) = horizon::voyages(&document)
            && (Some(voyages) != horizon::voyages(&self.with_tables()?.document)
                || self.overrides.iter().any(is_set))
        {
            horizon::shorten(&mut document, voyages);
        }
        Ok(document)
    }

    /// The document with the case and the tables that overrides name in place of its own.
    fn with_tables(&self) -> Result<Assembly, InputError> {
        let mut layer = Node::empty_table(&Origin::named("files"));
        for Override { key, value } in self.overrides.iter().filter(|each| each.key.0[0] == "files")
        {
            layer.set(&key.0, value.clone());
        }
        let case =
            self.overrides.iter().rfind(|each| each.key.0 == [OTHER_CASE]).map(|it| &it.value);
        let mut named = match (layer.get("files"), case) {
            (None, None) => {
                return Ok(Assembly {
                    document: self.document.clone(),
                    tables: self.tables.clone(),
                });
            }
            (files, _) => files.cloned().unwrap_or_else(|| Node::empty_table(&layer.origin)),
        };
        case.into_iter().for_each(|case| named.set(&[OTHER_CASE], case.clone()));
        let folder = |(_, node): (_, &Node)| node.origin.is_file().then(|| node.origin.folder());
        let mut folders: Vec<_> = named.entries().map(folder).collect();
        folders.dedup();
        let assemble = || {
            let layers = case.map_or(Ok(self.layers.to_vec()), |name| {
                Source::named_by(name, OTHER_CASE)?.read_lineage(Source::case)
            })?;
            layers::assemble(&[layers, vec![layer]].concat())
        };
        let mut variants = self.variants.lock().unwrap_or_else(PoisonError::into_inner);
        variants.entry((named.to_string(), folders)).or_insert_with(assemble).clone()
    }

    /// All but the adjustments.
    fn overridden(&self, problems: &mut Vec<Problem>) -> Result<Node, InputError> {
        let mut document = self.with_tables()?.document;
        let respelt = |each: &Override| Override {
            key: names::respelt(&each.key, &document),
            value: each.value.clone(),
        };
        let overrides: Vec<Override> = self.overrides.iter().map(respelt).collect();
        let mut supplies = Node::empty_table(&document.origin);
        for (index, later) in overrides.iter().enumerate() {
            problems.extend(overrides[..index].iter().find_map(|earlier| later.conflict(earlier)));
            if ["supply", "supplies", "ports"].contains(&later.key.0[0].as_str()) {
                supplies.set(&later.key.0, later.value.clone());
            }
        }
        layers::forget_replaced_supplies(&mut document, &supplies);
        overrides.iter().for_each(|each| apply(each, &mut document, problems));
        if overrides.iter().any(|each| each.value.number().is_none()) {
            let known = document.clone();
            names::respell(&mut document, &known);
        }
        defaults::fill(&mut document);
        units::convert(&mut document, problems);
        Ok(document)
    }

    /// What each key is, in the model's units, before `[scale]` and `[shift]`. `None` for a key
    /// with no value, or whose `*` stands for several.
    pub(crate) fn values(&self, keys: &[Key]) -> Vec<Option<Node>> {
        let document = self.overridden(&mut Vec::new()).ok();
        keys.iter().map(|key| value_in(document.as_ref()?, key)).collect()
    }

    /// As `values`, but after `[scale]` and `[shift]`: what is solved.
    pub(crate) fn adjusted_values(&self, keys: &[Key]) -> Vec<Option<Node>> {
        let document = self.completed(&mut Vec::new()).ok();
        let value = |key| match adjust::neutral_value(key) {
            Some(_) => self.value(key),
            None => value_in(document.as_ref()?, key),
        };
        keys.iter().map(value).collect()
    }

    /// As `adjusted_values`, for each key that one with `*` stands for.
    pub(crate) fn adjusted_each(&self, key: &Key) -> Vec<Option<Node>> {
        let Ok(document) = self.completed(&mut Vec::new()) else { return Vec::new() };
        let each = names::respelt(key, &document).expand(&document);
        each.iter().map(|key| value_in(&document, key)).collect()
    }

    pub(crate) fn value(&self, key: &Key) -> Option<Node> {
        self.values(std::slice::from_ref(key)).pop()?
    }
}

fn apply(Override { key, value }: &Override, document: &mut Node, problems: &mut Vec<Problem>) {
    if key.0 == [OTHER_CASE] {
        return;
    }
    if key.0[0] == "extends" {
        let remedy = format!("to solve another case, give it as `{OTHER_CASE}`");
        return problems.push(value.origin.problem(key, "acts only at the top of a file", remedy));
    }
    if adjust::neutral_value(key).is_some() && key.0.len() > 1 {
        // Put last, so that it replaces the file's own amount however that was spelt.
        let name = Key(key.0[1..].to_vec()).to_string();
        document.remove_at(&[&key.0[0], &name]);
        return document.set(&[&key.0[0], &name], value.clone());
    }
    let paths = key.expand(document);
    if paths.is_empty() {
        let remedy = "see `boiloff keys` for the keys of this case";
        problems.push(value.origin.problem(key, "`*` matches nothing", remedy));
    }
    for path in paths {
        defaults::spread_over_classes(document, &path);
        let mut merged = document.at(&path.0).unwrap_or(value).clone();
        merged.merge(value);
        merged.origin = value.origin.clone();
        document.set(&path.0, merged);
    }
}

pub(super) fn value_in(document: &Node, key: &Key) -> Option<Node> {
    let (key, origin) = (names::respelt(key, document), &document.origin);
    if let Some(neutral) = adjust::neutral_value(&key) {
        let written = document.get(&key.0[0]).map(adjust::entries).unwrap_or_default();
        let own = written.into_iter().find(|each| each.key.0 == key.0[1..]);
        return Some(own.map_or_else(|| Node::from_number(neutral, origin), |each| each.value));
    }
    let timetable = document.at(&["model", "timetable"]);
    let is_timetable = timetable.is_some_and(|it| matches!(it.value, Value::Bool(true)));
    let value = |path: Key| {
        let for_all_classes =
            || document.at(&path.0[..path.0.len() - 1]).filter(|node| node.number().is_some());
        let inherited = || match &path.0[..] {
            [ships, _, key] if ships == "ships" && key == "round_trip_days" => {
                document.at(&["schedule", key])
            }
            [ships, _, key] if ships == "ships" && key == "supply" => {
                document.at(&["supply", "name"])
            }
            [ports, name, key] if ports == "ports" && key == "final_stock" && is_timetable => {
                document.at(&["ports", name, "initial_stock"])
            }
            _ => schema::field(&path).and_then(|_| for_all_classes()),
        };
        document.at(&path.0).or_else(inherited).cloned().or_else(|| schema::default(&path, origin))
    };
    let mut values = key.expand(document).into_iter().map(value);
    let first = values.next()?;
    values.all(|other| other == first).then_some(first)?
}
