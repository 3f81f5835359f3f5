//! The volumes of one tank's cargoes, given their days: each cubic metre as late as the bookings allow.

use crate::solve::timetable::{Tank, Trade};

#[derive(Debug, Clone, Copy)]
pub(super) struct Cargo {
    pub day: f64,
    pub trip: usize,
    pub booked: f64,
    /// Whether it is just what is booked, as a supply tank counts on it.
    pub is_firm: bool,
    /// Of each cubic metre by which it is less.
    pub saving: f64,
    /// The tank's limits on that day, and its area.
    least: f64,
    most: f64,
    area: f64,
    /// What should have been handled once it is in, and its own part of that, as `Cargoes::outcome` last found.
    target: f64,
    pub volume: f64,
}

impl Cargo {
    pub fn new(tank: &Tank, day: f64, trip: usize, booked: f64) -> Self {
        let ((least, most), area) = (tank.limits_at(day), tank.area_at(day));
        Self {
            day,
            trip,
            booked,
            is_firm: false,
            saving: 0.0,
            least,
            most,
            area,
            target: 0.0,
            volume: 0.0,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Outcome {
    /// Beyond that of handling all just in time.
    pub cost: f64,
    /// Cubic metres by which the limits are broken.
    pub fault: f64,
    /// The first day on which the ships fall short.
    pub first_lack: Option<f64>,
}

/// In order of day.
#[derive(Clone, Default)]
pub(super) struct Cargoes(pub Vec<Cargo>);

impl Cargoes {
    pub fn insert(&mut self, cargo: Cargo) -> usize {
        let index =
            self.0.partition_point(|other| (other.day, other.trip) < (cargo.day, cargo.trip));
        self.0.insert(index, cargo);
        index
    }

    pub fn remove(&mut self, day: f64, trip: usize) {
        self.0.remove(self.0.partition_point(|other| (other.day, other.trip) < (day, trip)));
    }

    /// The last before a day.
    pub fn before(&self, day: f64) -> Option<&Cargo> {
        self.0[..self.0.partition_point(|cargo| cargo.day < day)].last()
    }

    /// What one more cargo on this day would best bring.
    pub fn wanted(&mut self, trade: &Trade, tank: &Tank, day: f64) -> f64 {
        let index = self.insert(Cargo::new(tank, day, usize::MAX, f64::MAX));
        self.outcome(trade, tank);
        self.0.remove(index).volume
    }

    pub fn outcome(&mut self, trade: &Trade, tank: &Tank) -> Outcome {
        let mut target = tank.final_need;
        for cargo in self.0.iter_mut().rev() {
            cargo.target = target.min(cargo.most);
            target = (cargo.target - cargo.booked).max(cargo.least);
        }
        let (mut outcome, mut handled, mut lack, mut surplus_days) =
            (Outcome::default(), 0.0, 0.0, 0.0);
        let mut last = (0.0, tank.least[0], 0.0);
        let mut go_to = |handled: &mut f64, (day, least, area): (f64, f64, f64)| {
            if *handled >= least {
                surplus_days += *handled * (day - last.0) - (area - last.2);
            } else {
                let spare = (*handled - last.1).max(0.0);
                if spare > 0.0 {
                    surplus_days += spare * spare / (least - last.1) * (day - last.0) / 2.0;
                }
                if outcome.first_lack.is_none() && least - *handled > 1e-9 * least {
                    outcome.first_lack = Some(tank.lasts_until(*handled));
                }
                (lack, *handled) = (lack + least - *handled, least);
            }
            last = (day, least, area);
        };
        let (mut saved, mut overflow) = (0.0, 0.0);
        for cargo in &mut self.0 {
            go_to(&mut handled, (cargo.day, cargo.least, cargo.area));
            cargo.volume = if cargo.is_firm {
                cargo.booked
            } else {
                (cargo.target - handled).clamp(0.0, cargo.booked)
            };
            saved += if cargo.saving != 0.0 {
                cargo.saving * (cargo.booked - cargo.volume)
            } else {
                0.0
            };
            overflow += (handled + cargo.volume - cargo.most).max(0.0);
            handled = (handled + cargo.volume).min(cargo.most);
        }
        let end = (trade.horizon, tank.least[tank.voyages()], tank.area_at(trade.horizon));
        go_to(&mut handled, end);
        if tank.final_need - handled > 1e-9 * tank.final_need {
            lack += tank.final_need - handled;
            outcome.first_lack.get_or_insert(trade.horizon);
        }
        outcome.cost = tank.holding * surplus_days + tank.backup.unwrap_or(0.0) * lack - saved;
        outcome.fault = overflow + if tank.backup.is_some() { 0.0 } else { lack };
        outcome
    }
}
