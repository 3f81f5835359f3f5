//! The largest case that is accepted.

/// The solver keeps a set of ports in one 64-bit word.
pub(crate) const MAX_PORTS: usize = 60;
pub(crate) const MAX_VOYAGES: usize = 520;
pub(crate) const MAX_SEGMENTS: usize = 100_000;
pub(crate) const MAX_SHIP_CLASSES: usize = 20;
pub(crate) const MAX_SHIPS_PER_CLASS: usize = 200;
/// The `per_voyage` of a timetable's class that gives none.
pub(crate) const NO_LIMIT: usize = u32::MAX as usize;
/// With no time limit, a timetable's solve ends after this much work: about a minute's.
pub(crate) const DEFAULT_TIMETABLE_WORK: u64 = 60_000_000;
pub(crate) const MAX_VIAS: usize = 20;
/// Far more than a case can have trips.
pub(crate) const MAX_SLOTS: usize = 1_000_000;
