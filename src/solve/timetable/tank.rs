//! A tank's limits, as limits on all that ships have handled there by each day.

use crate::case::Case;
use crate::model::stock;

/// At a receiving port, what is handled is received, backup included. At a supply port it is loaded.
pub(super) struct Tank {
    interval: f64,
    /// On day 0 and at the end of each voyage: what the band then asks for, and allows. Both are
    /// straight in between.
    pub need: Vec<f64>,
    pub room: Vec<f64>,
    /// The same, knowing that what has been handled never falls.
    pub least: Vec<f64>,
    pub most: Vec<f64>,
    /// The integral of `least_at` up to each of those days.
    areas: Vec<f64>,
    /// By the end, with `final_stock`.
    pub final_need: f64,
    /// What each day costs from when a cubic metre is handled; negative at a supply port.
    pub holding: f64,
    /// What its stock would cost if nothing were handled.
    pub untouched_cost: f64,
    pub backup: Option<f64>,
}

impl Tank {
    /// `None` for unlimited supply.
    pub fn of(case: &Case, node: usize) -> Option<Self> {
        let stock::Store { initial, flows, bands } = stock::store(case, node)?;
        let (port, interval) = (case.port_at(node), case.schedule.interval_days);
        let mut untouched = vec![initial];
        flows.iter().for_each(|flow| untouched.push(untouched[untouched.len() - 1] + flow));
        let limits = untouched.iter().zip(&bands).map(|(stock, band)| match port {
            Some(_) => (band.lower - stock, band.upper - stock),
            None if band.upper.is_finite() => (stock - band.upper, stock - band.lower),
            None => (0.0, stock - band.lower),
        });
        let (need, room): (Vec<f64>, Vec<f64>) = limits.unzip();
        let (mut least, mut most) = (need.clone(), room.clone());
        (0..least.len()).for_each(|day| {
            least[day] = least[day].max(if day > 0 { least[day - 1] } else { 0.0 })
        });
        (1..most.len()).rev().for_each(|day| most[day - 1] = most[day - 1].min(most[day]));
        let last = flows.len();
        let final_stock =
            port.and_then(|port| port.final_stock).map(|stock| stock - untouched[last]);
        let holding = case.holding_cost(node) / 7.0;
        let mut tank = Self {
            interval,
            final_need: least[last].max(final_stock.unwrap_or(0.0)),
            need,
            room,
            least,
            most,
            areas: vec![0.0],
            holding: if port.is_some() { holding } else { -holding },
            untouched_cost: holding
                * interval
                * untouched.windows(2).map(|ends| (ends[0] + ends[1]) / 2.0).sum::<f64>(),
            backup: port.and_then(|port| port.backup_price),
        };
        (0..last).for_each(|voyage| tank.areas.push(tank.area_within(voyage, 1.0)));
        Some(tank)
    }

    pub fn voyages(&self) -> usize {
        self.need.len() - 1
    }

    /// The voyage that holds a day of the horizon, and the share of it that has passed.
    pub fn place(&self, day: f64) -> (usize, f64) {
        let position = day / self.interval;
        let voyage = (position as usize).min(self.voyages() - 1);
        (voyage, position - voyage as f64)
    }

    /// The least that must have been handled before a day, and the most that may have been on it.
    pub fn limits_at(&self, day: f64) -> (f64, f64) {
        let (voyage, share) = self.place(day);
        let along = |ends: &[f64]| ends[voyage] + share * (ends[voyage + 1] - ends[voyage]);
        (along(&self.need).max(self.least[voyage]), along(&self.room).min(self.most[voyage + 1]))
    }

    /// The share of a voyage after which the least starts to rise, if it does.
    pub fn rise(&self, voyage: usize) -> Option<f64> {
        let (from, to) = (self.need[voyage], self.need[voyage + 1]);
        (to > self.least[voyage]).then(|| (self.least[voyage] - from) / (to - from))
    }

    /// The first day on which this much is not enough.
    pub fn lasts_until(&self, handled: f64) -> f64 {
        let end = self.least.partition_point(|&least| least <= handled);
        match end {
            0 => 0.0,
            _ if end > self.voyages() => self.voyages() as f64 * self.interval,
            _ => {
                (end as f64 - (self.need[end] - handled) / (self.need[end] - self.need[end - 1]))
                    * self.interval
            }
        }
    }

    /// The integral of the least, up to a day.
    pub fn area_at(&self, day: f64) -> f64 {
        let (voyage, share) = self.place(day);
        self.area_within(voyage, share)
    }

    fn area_within(&self, voyage: usize, share: f64) -> f64 {
        let rising = self.rise(voyage).map_or(0.0, |from| (share - from).max(0.0));
        let slope = self.need[voyage + 1] - self.need[voyage];
        self.areas[voyage]
            + self.interval * (self.least[voyage] * share + slope * rising * rising / 2.0)
    }

    /// What its stock costs if each cubic metre is handled just when it must be.
    pub fn just_in_time_cost(&self) -> f64 {
        self.untouched_cost + self.holding * self.areas[self.voyages()]
    }
}
