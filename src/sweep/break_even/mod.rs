//! Finds the values of a key at which one side of a comparison overtakes the other.

mod bracket;
mod crossing;
mod search;

pub(crate) use crossing::{Change, Crossing};
pub(super) use search::{ROUNDS_AHEAD, Search};
