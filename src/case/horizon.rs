//! A horizon that is shortened keeps its first voyages.

use super::schema;
use crate::input::{Node, Shape};

pub(super) fn voyages(document: &Node) -> Option<usize> {
    let count = document.at(&["schedule", "voyages"])?.number()?;
    (count >= 1.0).then_some(count as usize)
}

pub(super) fn shorten(document: &mut Node, voyages: usize) {
    schema::shape().rewrite(document, |path, shape, node| {
        let items = node.list()?;
        let is_within = |item: &&Node| item.number().is_none_or(|voyage| voyage <= voyages as f64);
        let kept: Vec<Node> = match shape {
            _ if path.last() == Some(&"closed") => {
                items.iter().filter(is_within).cloned().collect()
            }
            // Only the keys that go by voyage take either a number or a list.
            Shape::Either(_) => items.iter().take(voyages).cloned().collect(),
            _ => return None,
        };
        (kept.len() < items.len()).then(|| Node::from_list(kept, &node.origin))
    });
}
