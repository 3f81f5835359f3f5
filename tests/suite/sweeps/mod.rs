//! Sweeps from end to end: designs, passes, the store and signals.

mod analyses;
mod break_even;
mod passes;
mod printing;
mod samples;
mod sharing;
mod signals;

/// A plan for this comes at once, and a proof with no gap never does.
const HARD: &str = "coast-24x12";
const HARD_SWEEP: &str = "case = 'coast-24x12'\n[set]\nsolver.gap = 0\n";
