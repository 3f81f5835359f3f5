//! Figures of frames.

pub(crate) mod bars;
pub(crate) mod break_even;
mod chart;
pub(crate) mod distribution;
pub(crate) mod heatmap;
mod roles;
pub(crate) mod sensitivity;
mod status_marks;
pub(crate) mod xy;
