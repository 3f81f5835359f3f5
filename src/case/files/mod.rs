//! The parts of a case that are in the tables named under `[files]`.

mod distances;
mod lanes;
mod reader;
mod records;
mod series;

use crate::input::{InputError, Key, Node, Problem, locate};
use reader::{Reader, repeated};

/// In the order read, since each may declare names that the next ones use.
pub(super) const KINDS: [&str; 6] =
    ["ships", "ports", "demand", "distances", "temperatures", "lanes"];

/// The part of a case that a layer's table of one kind holds. `case` supplies the known names.
pub(super) fn read(
    kind: &str,
    layer: &Node,
    mark: Option<&Node>,
    case: &Node,
) -> Result<Node, InputError> {
    let Some((node, name)) = layer.at(&["files", kind]).and_then(|node| Some((node, node.text()?)))
    else {
        return Ok(Node::empty_table(&layer.origin));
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
        problems: Vec::new(),
    };
    match kind {
        "ships" => records::ships(&mut reader),
        "ports" => records::ports(&mut reader),
        "demand" => series::demand(&mut reader),
        "distances" => distances::read(&mut reader),
        "temperatures" => series::temperatures(&mut reader),
        _ => lanes::read(&mut reader),
    }?;
    InputError::check(reader.problems).map(|()| reader.part)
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
