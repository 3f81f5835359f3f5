//! What a port's cargoes must cost to hold.
//!
//! Number the cubic metres that a port gets, first in, first out. Each is due on the day when stock would otherwise
//! reach its lower limit. A cargo is a run of them, comes no later than its first is due, and pays for holding each until
//! it is due. Cutting the numbers into lots makes every cargo a blend of runs of whole lots.

use super::cells::{Cells, Days};
use crate::solve::timetable::Trade;

/// A typical cargo covers about this many lots, unless that makes more than so many in a voyage.
const LOTS_PER_CARGO: f64 = 6.0;
const MOST_PER_VOYAGE: f64 = 16.0;

/// Cubic metres that fall due evenly from one day to another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lot {
    pub volume: f64,
    pub from: f64,
    pub to: f64,
    /// The span that it falls due in; after the last span come the final stock, and then any surplus.
    pub group: usize,
}

pub(super) struct Lots {
    pub lots: Vec<Lot>,
    /// Before each lot, and after the last: the volume, and the sum of its due days.
    volumes: Vec<f64>,
    due_days: Vec<f64>,
    /// The most by which a blend can overstate a cargo's cubic metres times days.
    error: f64,
}

/// The lots from `first` up to `end`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Run {
    pub first: u16,
    pub end: u16,
    pub volume: f64,
    /// Of holding them.
    pub cost: f64,
}

/// The cargoes that can come within some days.
pub(super) struct Window {
    pub port: usize,
    /// In order of volume; the first is empty.
    pub runs: Vec<Run>,
    /// No cargo is larger.
    pub most: f64,
}

impl Lots {
    pub fn new(trade: &Trade, cells: &Cells, port: usize) -> Self {
        let (tank, horizon) = (trade.tank(port), trade.horizon);
        let mut lots = vec![Lot { volume: tank.least[0], from: 0.0, to: 0.0, group: 0 }];
        for (voyage, rise) in
            (0..tank.voyages()).filter_map(|voyage| Some((voyage, tank.rise(voyage)?)))
        {
            let volume = tank.least[voyage + 1] - tank.least[voyage];
            let count = (LOTS_PER_CARGO * volume / trade.direct[port].volume)
                .ceil()
                .clamp(1.0, MOST_PER_VOYAGE);
            // Each span's row then has lots of its own.
            let count = count.max((cells.spans() as f64 / tank.voyages() as f64).ceil());
            let day =
                |part: f64| (voyage as f64 + rise + (1.0 - rise) * part / count) * trade.interval;
            for part in (0..count as u32).map(f64::from) {
                let (from, to) = (day(part), day(part + 1.0));
                lots.push(Lot {
                    volume: volume / count,
                    from,
                    to,
                    group: cells.span_of((from + to) / 2.0),
                });
            }
        }
        // A surplus can pay only by relieving a supply tank, and cannot exceed its output.
        let output: f64 =
            trade.supply_tanks().map(|(_, tank)| tank.room[tank.voyages()].max(0.0)).sum();
        let last = tank.voyages();
        let at_the_end =
            [tank.final_need - tank.least[last], output.min(tank.room[last] - tank.final_need)];
        lots.extend((cells.spans()..).zip(at_the_end).map(|(group, volume)| Lot {
            volume,
            from: horizon,
            to: horizon,
            group,
        }));
        lots.retain(|lot| lot.volume > 0.0);
        let (mut volumes, mut due_days) = (vec![0.0], vec![0.0]);
        for (index, lot) in lots.iter().enumerate() {
            volumes.push(volumes[index] + lot.volume);
            due_days.push(due_days[index] + lot.volume * (lot.from + lot.to) / 2.0);
        }
        let error =
            lots.iter().map(|lot| lot.volume * (lot.to - lot.from) / 4.0).fold(0.0, f64::max);
        Self { lots, volumes, due_days, error }
    }

    /// Days that have the same cargoes: from the start of a lot to the end of one, or to a day between lots.
    pub fn widened(&self, (from, to): Days) -> Days {
        let holding = |day: f64| {
            self.lots
                .get(self.lots.partition_point(|lot| lot.to < day))
                .filter(|lot| lot.from < day)
        };
        (holding(from).map_or(from, |lot| lot.from), holding(to).map_or(to, |lot| lot.to))
    }

    /// The days must have been `widened`. No ship brings more than `shipload`.
    pub fn window(&self, trade: &Trade, port: usize, (from, to): Days, shipload: f64) -> Window {
        let (tank, lots) = (trade.tank(port), &self.lots);
        let widths =
            (tank.place(from).0..=tank.place(to).0 + 1).map(|end| tank.room[end] - tank.need[end]);
        let most = widths
            .fold(0.0, f64::max)
            .min(tank.limits_at(to).1 - tank.limits_at(from).0)
            .min(shipload)
            .max(0.0);
        let mut runs = vec![Run { cost: -tank.holding * self.error, ..Run::default() }];
        for first in lots.partition_point(|lot| lot.to < from)..lots.len() {
            let (arrival, room) =
                (lots[first].from.min(to), tank.limits_at(lots[first].to.min(to)).1);
            // A cargo may start at the very end of its first lot, and reach only just into its last.
            let is_possible = |end: &usize| {
                self.volumes[end - 1] <= room
                    && self.volumes[end - 1] - self.volumes[first + 1] <= most
            };
            for end in (first + 1..=lots.len()).take_while(is_possible) {
                let volume = self.volumes[end] - self.volumes[first];
                let held = self.due_days[end] - self.due_days[first] - volume * arrival;
                runs.push(Run {
                    first: first as u16,
                    end: end as u16,
                    volume,
                    cost: tank.holding * (held - self.error),
                });
            }
        }
        runs[1..].sort_by(|a, b| a.volume.total_cmp(&b.volume));
        Window { port, runs, most }
    }
}

/// A window's cargoes at some duals: the lower convex hull of reduced cost against volume.
#[derive(Default)]
pub(super) struct Offer {
    /// A run of the window, its volume and its reduced cost.
    corners: Vec<(usize, f64, f64)>,
}

/// A `share` of one run and the rest of another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Blend {
    pub runs: [usize; 2],
    pub share: f64,
    pub volume: f64,
    pub value: f64,
}

impl Offer {
    /// `rewards` has the duals of all the lots before each; `weight` multiplies real costs.
    pub fn new(window: &Window, rewards: &[f64], weight: f64) -> Self {
        let mut corners: Vec<(usize, f64, f64)> = Vec::with_capacity(16);
        for (index, run) in window.runs.iter().enumerate() {
            let value = weight * run.cost
                - (rewards[usize::from(run.end)] - rewards[usize::from(run.first)]);
            if corners.last().is_some_and(|last| last.1 == run.volume && last.2 <= value) {
                continue;
            }
            while let [.., before, last] = corners[..]
                && (last.2 - before.2) * (run.volume - before.1)
                    >= (value - before.2) * (last.1 - before.1)
            {
                corners.pop();
            }
            corners.push((index, run.volume, value));
        }
        Self { corners }
    }

    /// The best cargo of at most `most`, if each cubic metre costs `price` more.
    #[inline]
    pub fn best(&self, price: f64, most: f64) -> Blend {
        let mut last = self.corners[0];
        for &next in &self.corners[1..] {
            if next.2 - last.2 + price * (next.1 - last.1) >= 0.0 {
                break;
            }
            if next.1 > most {
                let share = (most - last.1) / (next.1 - last.1);
                let value = last.2 + share * (next.2 - last.2) + price * most;
                return Blend { runs: [next.0, last.0], share, volume: most, value };
            }
            last = next;
        }
        Blend { runs: [last.0; 2], share: 1.0, volume: last.1, value: last.2 + price * last.1 }
    }
}
