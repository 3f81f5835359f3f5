//! The best column of some family so far, and a floor under the reduced cost of the rest of it.

use crate::solve::periods::bounds::master::Column;

/// A bound that has overflowed into NaN bounds nothing. `min` and comparisons would pass it over.
pub(super) fn or_unbounded(bound: f64) -> f64 {
    if bound.is_nan() { f64::NEG_INFINITY } else { bound }
}

pub(super) struct BestColumn {
    pub column: Option<Column>,
    /// The reduced cost to beat; never above zero.
    pub lowest: f64,
    pub floor: f64,
    pub tolerance: f64,
}

impl BestColumn {
    pub fn new(tolerance: f64) -> Self {
        Self { column: None, lowest: 0.0, floor: 0.0, tolerance }
    }

    /// For a further family, in which only a better column matters.
    pub fn to_beat(&self) -> Self {
        Self { lowest: self.lowest, ..Self::new(self.tolerance) }
    }

    /// Whatever is bounded by this or more is not worth a closer look. While there is much to gain,
    /// a good trip serves as well as the best.
    pub fn cutoff(&self) -> f64 {
        self.lowest - self.tolerance.max(0.25 * -self.lowest)
    }

    pub fn offer(&mut self, (reduced_cost, column): (f64, Column)) {
        if reduced_cost < self.lowest.min(-self.tolerance / 2.0) {
            (self.lowest, self.column) = (reduced_cost, Some(column));
        }
    }

    pub fn set_aside(&mut self, bound: f64) {
        self.floor = self.floor.min(or_unbounded(bound));
    }

    /// Takes in another family's figures, and hands on its column.
    pub fn absorb(&mut self, other: Self) -> Option<Column> {
        self.lowest = self.lowest.min(other.lowest);
        self.set_aside(other.floor);
        other.column
    }

    pub fn floor(&self) -> f64 {
        self.floor.min(self.lowest)
    }
}
