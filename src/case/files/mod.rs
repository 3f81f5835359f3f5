//! The parts of a case that are in the tables named under `[files]`.

mod distances;
mod lanes;
mod periods;
mod reader;
mod records;
mod series;

use crate::input::{Import, InputError, Key, Node, Problem, locate};
use reader::{Reader, repeated};

/// In the order read, since each may declare names that the next ones use.
pub(super) const KINDS: [&str; 6] =
    ["ships", "ports", "demand", "distances", "temperatures", "lanes"];

/// A file that a case has read.
#[derive(Debug, Clone)]
pub(crate) struct TableFile {
    pub kind: &'static str,
    pub path: std::path::PathBuf,
    pub import: Import,
}

/// The part of a case that a layer's table of one kind holds. `case` supplies the known names.
/// `None` if the layer's `files` names it by anything but text.
pub(super) fn read(
    kind: &'static str,
    layer: &Node,
    mark: Option<&Node>,
    case: &Node,
) -> Result<Option<(Node, TableFile)>, InputError> {
    let Some((node, name)) = layer.at(&["files", kind]).and_then(|node| Some((node, node.text()?)))
    else {
        return Ok(None);
    };
    let folder = node.origin.folder();
    let (path, sheet) = locate(&folder, name).ok_or_else(|| {
        let cause = format!("there is no file {}", folder.join(name).display());
        node.origin.problem(format!("files.{kind}"), cause, "give a path relative to this file")
    })?;
    let mut reader = Reader {
        case,
        kind,
        path,
        sheet,
        decimal_mark: mark.and_then(Node::text).and_then(|mark| mark.chars().next()),
        part: Node::empty_table(&node.origin),
        import: Import::default(),
    };
    match kind {
        "ships" => records::ships(&mut reader),
        "ports" => records::ports(&mut reader),
        "demand" => series::demand(&mut reader),
        "distances" => distances::read(&mut reader),
        "temperatures" => series::temperatures(&mut reader),
        _ => lanes::read(&mut reader),
    }?;
    let Reader { part, path, mut import, .. } = reader;
    InputError::check(std::mem::take(&mut import.problems))
        .map(|()| Some((part, TableFile { kind, path, import })))
}

/// Values that a file gives both in its own text and through one of its tables.
pub(super) fn given_twice(part: &Node, document: &Node, path: &Key, problems: &mut Vec<Problem>) {
    for (name, value) in part.entries() {
        let Some(own) = document.get(name) else { continue };
        let key = Key([path.0.clone(), vec![name.into()]].concat());
        if value.is_table() {
            given_twice(value, own, &key, problems)
        } else {
            problems.push(repeated(&key, value, own))
        }
    }
}
