//! What is asked: the case, how it is read, overridden and validated.

mod adjust;
mod defaults;
pub(crate) mod dimacs;
mod draft;
mod editor;
mod files;
mod horizon;
pub(crate) mod keys;
mod layers;
mod limits;
mod listed;
mod names;
mod remedies;
mod resolve;
mod resolved;
pub(crate) mod schema;
pub(crate) mod sea;
pub(crate) mod show;
pub(crate) mod units;
mod warnings;
mod way;

pub use draft::Draft;
pub(crate) use draft::OTHER_CASE;
pub(crate) use editor::for_editors;
pub(crate) use layers::anchor_files;
pub(crate) use limits::NO_LIMIT;
pub(crate) use listed::{ByClass, ByVoyage};
pub use resolved::Case;
pub(crate) use resolved::*;
pub(crate) use way::{OPEN_WAY, Way};
