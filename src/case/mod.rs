//! What is asked: the case, how it is read, overridden and validated.

mod adjust;
pub(crate) mod dimacs;
mod draft;
mod files;
pub(crate) mod keys;
mod listed;
mod resolve;
mod resolved;
pub(crate) mod schema;

pub use draft::Draft;
pub(crate) use listed::{ByClass, ByVoyage};
pub use resolved::Case;
pub(crate) use resolved::*;
