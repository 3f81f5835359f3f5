//! Lays a case over those that it extends, each with the tables that it names.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::names::{self, NameKind};
use super::{files, horizon};
use crate::input::{InputError, Key, Node, Value, spelling};

/// A case's files as one document.
#[derive(Debug, Clone)]
pub(super) struct Assembly {
    pub document: Node,
    pub tables: Arc<[files::TableFile]>,
}

/// `layers` has the remotest first. A table is read only for the last layer that names its kind,
/// so no row of a replaced file survives.
pub(super) fn assemble(layers: &[Node]) -> Result<Assembly, InputError> {
    let origin = &layers.iter().rfind(|layer| layer.origin.is_file()).unwrap_or(&layers[0]).origin;
    let mut known = Node::empty_table(origin);
    layers.iter().for_each(|layer| lay(&mut known, layer));

    let (mut parts, mut problems) = (vec![Vec::new(); layers.len()], Vec::new());
    let mut tables = Vec::new();
    for kind in files::KINDS {
        let Some(index) = layers.iter().rposition(|layer| layer.at(&["files", kind]).is_some())
        else {
            continue;
        };
        let mut nearest = layers[..=index].iter().rev().chain(layers.iter().rev());
        let mark = nearest.find_map(|layer| layer.at(&["files", "decimal_mark"]));
        match files::read(kind, &layers[index], mark, &known) {
            Ok(None) => {}
            Ok(Some((part, table))) => {
                tables.push(table);
                known.merge(&part);
                parts[index].push(part);
            }
            Err(error) => problems.extend(error.problems),
        }
    }
    InputError::check(std::mem::take(&mut problems))?;

    let mut document = Node::empty_table(origin);
    for (layer, parts) in layers.iter().zip(parts) {
        let mut layer = layer.clone();
        for part in parts {
            names::respell(&mut layer, &known);
            files::given_twice(&part, &layer, &Key::default(), &mut problems);
            layer.merge(&part);
        }
        lay(&mut document, &layer);
    }
    let known = document.clone();
    names::respell(&mut document, &known);
    InputError::check(problems).map(|()| Assembly { document, tables: tables.into() })
}

fn lay(document: &mut Node, layer: &Node) {
    let mut layer = layer.clone();
    names::respell(&mut layer, document);
    if let Some((before, now)) = horizon::voyages(document).zip(horizon::voyages(&layer))
        && now < before
    {
        horizon::shorten(document, now);
    }
    forget_replaced_supplies(document, &layer);
    document.merge(&layer);
}

/// Before `changes` are laid on `document`, drops what it says of a supply port that they rename or
/// move: its waypoints and, if its name is no longer in use, its position, distances and air.
pub(super) fn forget_replaced_supplies(document: &mut Node, changes: &Node) {
    let further = changes.get("supplies").into_iter().flat_map(Node::names);
    for table in further.map(|name| vec!["supplies", name]).chain([vec!["supply"]]) {
        let path = |key| [&table[..], &[key]].concat();
        let both = document.at(&path("position")).zip(changes.at(&path("position")));
        if both.is_some_and(|(old, new)| old != new) {
            document.remove_at(&path("waypoints"));
        }
    }
    let name = |node: &Node| node.at(&["supply", "name"]).and_then(Node::text).map(String::from);
    let Some((old, new)) = name(document).zip(name(changes)) else { return };
    if spelling(&old, [new.as_str()]).is_some() {
        return;
    }
    document.remove_at(&["supply", "waypoints"]);
    document.remove_at(&["supply", "position"]);
    if !names::declared(changes, NameKind::Place).contains(&old.as_str()) {
        let stale = [
            "distances.@",
            "distances.*.@",
            "via.*.distances.@",
            "via.*.distances.*.@",
            "seasons.*.ports.@",
            "seasons.*.passages.@",
            "seasons.*.legs.@",
            "seasons.*.legs.*.@",
        ];
        for pattern in stale {
            let parts = pattern.split('.').map(|part| part.replace('@', &old));
            for path in Key(parts.collect()).expand(document) {
                document.remove_at(&path.0);
            }
        }
    }
}

/// Makes every table that an experiment names relative to `folder`, whichever of its files names
/// it, so that two files of one name are told apart.
pub(crate) fn anchor_files(experiment: &mut Node, folder: &Path) {
    anchor(experiment, &[], folder);
}

fn anchor(node: &mut Node, path: &[String], folder: &Path) {
    let names_table = matches!(path, [.., table, kind] if table == "files" && files::KINDS.contains(&kind.as_str()));
    // The experiment's own `case` is read where it stands, and a built-in name is no path.
    let names_case = |name: &str| {
        matches!(path, [_, .., last] if last == "case") && node.origin.folder().join(name).is_file()
    };
    let names_file = names_table || node.text().is_some_and(names_case);
    match &mut node.value {
        Value::Text(name) if names_file && node.origin.folder() != folder => {
            let whole = node.origin.folder().join(&**name);
            let parts = whole.strip_prefix(folder).unwrap_or(&whole).components();
            let relative: PathBuf = parts.filter(|part| *part != Component::CurDir).collect();
            *node = Node::from_text(&relative.to_string_lossy(), &node.origin.in_folder(folder));
        }
        Value::List(items) => {
            Arc::make_mut(items).iter_mut().for_each(|item| anchor(item, path, folder))
        }
        _ => node.entries_mut().for_each(|(name, child)| {
            anchor(child, &[path, &Key::parse(name).0].concat(), folder);
        }),
    }
}
