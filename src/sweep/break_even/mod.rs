//! Finds the values of a key at which one side of a comparison overtakes the other.

mod bracket;
pub(crate) mod crossing;
mod lattice;
mod spec;

pub(crate) use bracket::{Reading, Step, Winner, brackets};
pub(crate) use crossing::Crossing;
pub(crate) use spec::{BreakEvenSpec, Sides};

pub(crate) use crossing::Change;
