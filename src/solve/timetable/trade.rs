//! A case in the form that finding timetables and proving bounds share.

use super::tank::Tank;
use crate::case::Case;
use crate::model::{Timetable, stock};
use crate::solve::trip::{LegPrices, Route, Service, Vessel};

/// What an ordinary trip takes. It sets the units of money and time, and no bound.
#[derive(Debug, Clone, Copy)]
pub(super) struct Typical {
    /// With the charter of its days.
    pub cost: f64,
    pub days: f64,
    pub volume: f64,
}

pub(super) struct Trade<'a> {
    pub case: &'a Case,
    pub services: Vec<Service>,
    /// By voyage, and then by service.
    pub vessels: Vec<Vessel<'a>>,
    /// By node; `None` for unlimited supply.
    pub tanks: Vec<Option<Tank>>,
    pub interval: f64,
    pub horizon: f64,
    /// By port: its cheapest direct trip for each cubic metre. Then the mean of those, by the trips needed.
    pub direct: Vec<Typical>,
    pub typical: Typical,
}

impl<'a> Trade<'a> {
    pub fn new(case: &'a Case) -> Self {
        let mut trade = Self {
            case,
            services: Service::all(case).collect(),
            vessels: Vessel::all(case),
            tanks: (0..case.nodes()).map(|node| Tank::of(case, node)).collect(),
            interval: case.schedule.interval_days,
            horizon: case.schedule.horizon_days(),
            direct: Vec::new(),
            typical: Typical {
                cost: 1.0,
                days: case.schedule.interval_days,
                volume: case.largest_capacity(),
            },
        };
        let direct: Vec<Option<Typical>> =
            (0..trade.ports()).map(|port| trade.cheapest_direct(port)).collect();
        let trips =
            |port: usize, own: &Typical| (trade.tank(port).final_need / own.volume).max(0.01);
        let mean = |part: fn(&Typical) -> f64| {
            let known = direct
                .iter()
                .enumerate()
                .filter_map(|(port, own)| Some((trips(port, own.as_ref()?), part(own.as_ref()?))));
            let (sum, count) = known
                .fold((0.0, 0.0), |sum, (trips, value)| (sum.0 + trips * value, sum.1 + trips));
            Some(sum / count).filter(|mean| mean.is_normal())
        };
        let Typical { cost, days, volume } = trade.typical;
        trade.typical = Typical {
            cost: mean(|it| it.cost).unwrap_or(cost),
            days: mean(|it| it.days).unwrap_or(days),
            volume: mean(|it| it.volume).unwrap_or(volume),
        };
        trade.direct = direct
            .into_iter()
            .map(|own| own.filter(|own| own.cost > 0.0).unwrap_or(trade.typical))
            .collect();
        trade
    }

    fn cheapest_direct(&self, port: usize) -> Option<Typical> {
        let (tank, ports) = (self.tank(port), [port]);
        let wanted = (tank.room[0] - tank.need[0]).min(tank.final_need);
        let typical = |vessel: &Vessel| {
            let (route, charter) = (Route::new(vessel, &ports), vessel.ship.charter / 24.0);
            let prices = LegPrices {
                oil: vessel.oil_price,
                hour: vessel.hire + charter,
                lng: vessel.cost_per_load,
            };
            let pace = |leg: usize| {
                route.legs[leg]
                    .engine
                    .best(prices, route.legs[leg].natural, route.legs[leg].engine.range())
                    .pace
            };
            let volume = wanted.min(vessel.room);
            let usage = route.usage(&[volume], pace);
            let hours = usage.hours + 24.0 * self.case.round_trip_days(vessel.ship) - route.hours;
            Typical {
                cost: route.cost(&[volume], usage) + charter * hours,
                days: hours / 24.0,
                volume,
            }
        };
        let able = self.sailing().filter(|it| it.open.contains(port) && it.ends.contains(port));
        let all = able.map(typical).filter(|it| it.volume > 0.0 && it.cost.is_finite());
        all.min_by(|a, b| (a.cost / a.volume).total_cmp(&(b.cost / b.volume)))
    }

    pub fn ports(&self) -> usize {
        self.case.ports.len()
    }

    pub fn voyages(&self) -> usize {
        self.case.schedule.voyages
    }

    pub fn vessel(&self, voyage: usize, service: usize) -> &Vessel<'a> {
        &self.vessels[voyage * self.services.len() + service]
    }

    /// Those that may make a trip.
    pub fn sailing(&self) -> impl Iterator<Item = &Vessel<'a>> {
        self.vessels.iter().filter(|vessel| vessel.count > 0 && vessel.ship.fleet > 0)
    }

    pub fn tank(&self, port: usize) -> &Tank {
        self.tanks[port + 1].as_ref().expect("every receiving port has a tank")
    }

    /// The supply ports that have a stock, each after its node.
    pub fn supply_tanks(&self) -> impl Iterator<Item = (usize, &Tank)> {
        self.case.all_supplies().filter_map(|(node, _)| Some((node, self.tanks[node].as_ref()?)))
    }

    /// A day as the horizon has it, from 0 up to its end.
    pub fn day(&self, day: f64) -> f64 {
        if (0.0..self.horizon).contains(&day) {
            return day;
        }
        Some(day.rem_euclid(self.horizon)).filter(|&day| day < self.horizon).unwrap_or(0.0)
    }

    /// From one day to another, the shorter way round.
    pub fn days_between(&self, from: f64, to: f64) -> f64 {
        self.day(to - from + self.horizon / 2.0) - self.horizon / 2.0
    }

    pub fn charter(&self, hulls: &[usize]) -> f64 {
        hulls
            .iter()
            .enumerate()
            .map(|(class, &count)| Timetable::charter_of(self.case, class) * count as f64)
            .sum()
    }

    /// Of the receiving ports' tanks, and of their stock if each cubic metre comes just in time. No timetable pays less for them.
    pub fn least_storage_cost(&self) -> f64 {
        let cost = |(index, port)| {
            stock::tank_cost(self.case, port) + self.tank(index).just_in_time_cost()
        };
        self.case.ports.iter().enumerate().map(cost).sum()
    }
}
