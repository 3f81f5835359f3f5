//! Sweeps from end to end: designs, passes, the store and signals.

mod samples;
