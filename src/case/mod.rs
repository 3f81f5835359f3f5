//! What is asked: the case, how it is read, overridden and validated.

mod error;
mod resolved;

pub use error::InputError;
pub(crate) use error::Problem;
pub use resolved::Case;
pub(crate) use resolved::*;
