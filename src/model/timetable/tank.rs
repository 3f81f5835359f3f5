//! One tank's expected stock at every instant of a timetable.

use super::Stay;
use crate::case::Case;
use crate::model::ledger::{Moment, StockLevel};
use crate::model::stock::{self, Band};

/// A point of the stock's line. Stock and band are both straight from one to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Corner {
    pub day: f64,
    pub stock: f64,
    pub band: Band,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TankHistory {
    /// A cargo has two: before it, and after.
    pub corners: Vec<Corner>,
    pub levels: Vec<StockLevel>,
    /// The integral of stock over the horizon.
    pub stock_days: f64,
    pub bought: f64,
}

impl TankHistory {
    /// `None` for unlimited supply.
    pub(super) fn of(case: &Case, node: usize, stays: &[Stay]) -> Option<Self> {
        let (interval, horizon) = (case.schedule.interval_days, case.schedule.horizon_days());
        let stock::Store { initial, flows, bands } = stock::store(case, node)?;
        let port = case.port_at(node);
        let has_backup = port.is_some_and(|port| port.backup_price.is_some());
        let own = stays.iter().filter(|stay| stay.node == node);
        let mut cargoes: Vec<(f64, f64)> =
            own.map(|it| (it.span.end(horizon), it.volume)).collect();
        cargoes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut cargoes = cargoes.into_iter().peekable();

        let first = Corner { day: 0.0, stock: initial, band: bands[0] };
        let mut tank =
            Self { corners: vec![first], levels: Vec::new(), stock_days: 0.0, bought: 0.0 };
        if has_backup {
            tank.buy_up_to(first.band.lower);
        }
        let mut bought_before = 0.0;
        for (voyage, &flow) in flows.iter().enumerate() {
            let (start, end) = (voyage as f64 * interval, (voyage + 1) as f64 * interval);
            let (first_corner, mut handled) = (tank.corners.len() - 1, 0.0);
            let flow_until = |tank: &mut Self, day: f64| {
                let band = bands[voyage].toward(bands[voyage + 1], (day - start) / interval);
                tank.flow(flow / interval, day, band, has_backup);
            };
            while let Some((day, volume)) = cargoes.next_if(|&(day, _)| day < end) {
                flow_until(&mut tank, day);
                tank.jump(volume);
                handled += volume;
            }
            flow_until(&mut tank, end);
            if has_backup && voyage + 1 == flows.len() {
                tank.buy_up_to(port.and_then(|port| port.final_stock).unwrap_or(0.0));
            }
            let bought = tank.bought - std::mem::replace(&mut bought_before, tank.bought);
            let (inflow, outflow) =
                if port.is_some() { (handled + bought, -flow) } else { (flow, -handled) };
            let nearest = |room: fn(&Corner) -> f64| {
                let corners = tank.corners[first_corner..].iter().rev();
                let corner = corners.min_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(&first);
                Moment {
                    share: (corner.day - start) / interval,
                    stock: corner.stock,
                    spread: corner.band.spread,
                }
            };
            let (lowest, highest) =
                (nearest(|it| it.stock - it.band.lower), nearest(|it| it.band.upper - it.stock));
            let (stock, band) = (tank.last().stock, bands[voyage + 1]);
            tank.levels.push(StockLevel {
                node,
                voyage,
                inflow,
                outflow,
                stock,
                band,
                lowest,
                highest,
            });
        }
        Some(tank)
    }

    pub fn last(&self) -> Corner {
        self.corners[self.corners.len() - 1]
    }

    fn go_to(&mut self, next: Corner) {
        let last = self.last();
        self.stock_days += (last.stock + next.stock) / 2.0 * (next.day - last.day);
        self.corners.push(next);
    }

    fn jump(&mut self, volume: f64) {
        self.go_to(Corner { stock: self.last().stock + volume, ..self.last() });
    }

    fn buy_up_to(&mut self, level: f64) {
        let lack = level - self.last().stock;
        if lack > 0.0 {
            self.bought += lack;
            self.jump(lack);
        }
    }

    /// Backup holds stock on its lower limit from the instant that it gets there.
    fn flow(&mut self, rate: f64, day: f64, band: Band, has_backup: bool) {
        let last = self.last();
        let mut stock = last.stock + rate * (day - last.day);
        let lack = band.lower - stock;
        if has_backup && lack > 0.0 {
            let spare = (last.stock - last.band.lower).max(0.0);
            let share = spare / (spare + lack);
            let (day, band_then) =
                (last.day + share * (day - last.day), last.band.toward(band, share));
            self.go_to(Corner { day, stock: band_then.lower, band: band_then });
            (stock, self.bought) = (band.lower, self.bought + lack);
        }
        self.go_to(Corner { day, stock, band });
    }
}
