//! How the relaxation divides the horizon: into cells for the starts of trips, and into spans for its rows.

use crate::solve::timetable::Trade;

/// A cell is about this share of a typical trip, if that makes no more than so many. Finer cells raise the bound very little.
const CELL_SHARE: f64 = 0.5;
const MANY_CELLS: usize = 30;
/// The rows of ports and classes come to about this many.
const ROWS: usize = 180;

/// From one day to another, ends included.
pub(super) type Days = (f64, f64);

pub(super) struct Cells {
    pub horizon: f64,
    pub per_voyage: usize,
    /// The first day of each span, and the last of the last. A span is some whole cells.
    pub edges: Vec<f64>,
}

impl Cells {
    pub fn new(trade: &Trade) -> Self {
        let wanted = (trade.interval / (CELL_SHARE * trade.typical.days)).round() as usize;
        let per_voyage = wanted.min(MANY_CELLS / trade.voyages()).max(1);
        let count = per_voyage * trade.voyages();
        let spans = (ROWS / (trade.ports() + trade.case.ships.len())).clamp(4, 24).min(count);
        let mut cells = Self { horizon: trade.horizon, per_voyage, edges: Vec::new() };
        cells.edges = (0..=spans).map(|span| cells.day(span * count / spans, trade)).collect();
        cells
    }

    /// The first day of a cell, which is exact where it starts a voyage.
    pub fn day(&self, cell: usize, trade: &Trade) -> f64 {
        ((cell / self.per_voyage) as f64 + (cell % self.per_voyage) as f64 / self.per_voyage as f64)
            * trade.interval
    }

    pub fn spans(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn length(&self, span: usize) -> f64 {
        self.edges[span + 1] - self.edges[span]
    }

    pub fn span_of(&self, day: f64) -> usize {
        self.edges.partition_point(|&edge| edge <= day).clamp(1, self.spans()) - 1
    }

    /// The same days within the horizon, as one stretch or two. Its end is also its day 0.
    pub fn wrapped(&self, (from, to): Days) -> impl Iterator<Item = Days> + use<> {
        let first = from.rem_euclid(self.horizon);
        let last = first + (to - from);
        let pieces = match last - self.horizon {
            over if over >= first => [Some((0.0, self.horizon)), None],
            over if over >= 0.0 => [Some((first, self.horizon)), Some((0.0, over))],
            _ => [Some((first, last)), None],
        };
        pieces.into_iter().flatten().filter(move |_| from <= to)
    }

    /// The spans that some days touch, each with how many of them it has. A lap beyond the first is not counted.
    pub fn touched(&self, days: Days) -> impl Iterator<Item = (usize, f64)> {
        self.wrapped(days).flat_map(move |(from, to)| {
            let overlap = move |span: usize| {
                (span, (to.min(self.edges[span + 1]) - from.max(self.edges[span])).max(0.0))
            };
            (self.span_of(from)..=self.span_of(to)).map(overlap)
        })
    }
}

/// The parts of some days of the horizon at which a stay can begin or end, given a port's closed voyages.
pub(super) fn while_open(trade: &Trade, closed: &[usize], (from, to): Days) -> Vec<Days> {
    let (mut parts, mut next) = (Vec::new(), from);
    for run in closed.chunk_by(|a, b| a + 1 == *b) {
        let [shut, open] =
            [run[0], run[run.len() - 1] + 1].map(|voyage| voyage as f64 * trade.interval);
        if open > next && shut < to {
            parts.extend((shut >= next).then_some((next, shut)));
            next = open;
        }
    }
    parts.extend((next <= to).then_some((next, to)));
    parts
}
