//! What a solve that a limit has ended leaves for the next solve of the same case: its columns, cuts and open nodes.

use super::{periods, timetable};

#[derive(Default)]
pub(crate) struct Kept {
    pub(super) periods: Option<periods::Kept>,
    pub(super) timetable: Option<timetable::Kept>,
    /// Of all the solves that it comes from.
    pub(super) work: u64,
    /// The gap that they were to reach.
    pub(super) gap: f64,
}

impl Kept {
    fn bytes(&self) -> usize {
        self.periods
            .iter()
            .map(periods::Kept::bytes)
            .chain(self.timetable.iter().map(timetable::Kept::bytes))
            .sum()
    }

    fn forget_nodes(&mut self) {
        self.periods
            .iter_mut()
            .flat_map(|kept| &mut kept.tree)
            .for_each(|tree| tree.forget_nodes());
    }

    /// Nodes that were closed within a wider gap would hold the bound down.
    pub(super) fn for_gap(mut self, gap: f64) -> Self {
        if gap < self.gap {
            self.forget_nodes();
        }
        self
    }

    /// As much of it as fits in about so many bytes.
    pub fn within(mut self, bytes: usize) -> Option<Self> {
        if self.bytes() > bytes {
            self.forget_nodes();
        }
        (self.bytes() <= bytes).then_some(self)
    }
}
