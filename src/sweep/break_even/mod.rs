//! Finds the values of a key at which one side of a comparison overtakes the other.

mod bracket;
mod crossing;
mod question;
mod search;

pub(crate) use crossing::Crossing;
pub(crate) use question::Question;
pub(super) use question::Scan;
pub(super) use search::{ROUNDS_AHEAD, Search};
