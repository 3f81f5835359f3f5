//! Figures of one case and its plan.

pub(crate) mod map;
pub(crate) mod secants;
pub(crate) mod speeds;
pub(crate) mod stock;
pub(crate) mod timeline;
