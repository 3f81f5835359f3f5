//! A trip on real days.

use crate::model::FullTrip;
use crate::solve::timetable::Trade;
use crate::solve::trip::{Consumption, LegPrices, Route, Trip, Vessel};

/// A ship's time in one port. Days count from the trip's start.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stay {
    pub node: usize,
    pub from: f64,
    pub to: f64,
    /// What the tank handles, if all that is booked is unloaded.
    pub volume: f64,
    /// What the trip saves for each cubic metre less.
    pub price: f64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct DatedTrip {
    pub(super) service: usize,
    pub(super) voyage: usize,
    pub(super) start: f64,
    pub(super) ports: Vec<usize>,
    /// By call: the volume that it has room and time to unload.
    pub(super) booked: Vec<f64>,
    /// One for each call, and one for the way home.
    pub(super) paces: Vec<f64>,
    /// The rest follows from `sail`. The first stay is the loading.
    pub(super) stays: Vec<Stay>,
    pub(super) days: f64,
    pub(super) cost: f64,
}

/// How a trip's speeds are set.
#[derive(Clone, Copy)]
pub(super) enum Pacing {
    Keep,
    /// To take this long, as nearly as the ship can.
    Days(f64),
    /// The cheapest, if a day costs this much beside its hire.
    DayPrice(f64),
}

impl DatedTrip {
    /// Speeds and days are still to come from `sail`.
    pub(super) fn new(trade: &Trade, service: usize, start: f64, calls: Vec<(usize, f64)>) -> Self {
        let (ports, booked): (Vec<usize>, _) = calls.into_iter().unzip();
        let mut trip =
            Self { service, paces: vec![0.0; ports.len() + 1], ports, booked, ..Self::default() };
        trip.start_on(trade, start);
        trip
    }

    /// What this case can use of a trip, which may have been made for another.
    pub(crate) fn like(
        trade: &Trade,
        FullTrip { trip, via, start, .. }: &FullTrip,
    ) -> Option<Self> {
        let voyage = trip.voyage.checked_sub(1).filter(|&voyage| voyage < trade.voyages())?;
        let first = voyage as f64 * trade.interval;
        let start = start.unwrap_or(first).clamp(first, first + trade.interval);
        let mut own = Self { voyage, start, ..Self::default() };
        for call in &trip.calls {
            let port = trade.case.ports.iter().position(|port| port.terminal.name == call.port);
            if let Some(port) = port.filter(|port| !own.ports.contains(port)) {
                own.ports.push(port);
                own.booked.push(call.unload.max(0.0));
                own.paces.push(1.0 / call.speed);
            }
        }
        own.paces.push(1.0 / trip.return_speed);
        let mut vessels: Vec<&Vessel> =
            (0..trade.services.len()).map(|service| trade.vessel(voyage, service)).collect();
        vessels.retain(|vessel| vessel.ship.name == trip.ship && vessel.ship.fleet > 0);
        vessels.sort_by_key(|vessel| vessel.way.via.map(|own| &own.name) != via.as_ref());
        vessels.into_iter().find_map(|vessel| {
            let mut own = Self { service: vessel.service, ..own.clone() };
            own.sail(trade, Pacing::Keep).map(|()| own)
        })
    }

    pub(super) fn to_plan(&self, trade: &Trade) -> FullTrip {
        let (ports, unloads, paces) = (self.ports.clone(), self.booked.clone(), self.paces.clone());
        let trip = Trip {
            voyage: self.voyage,
            service: self.service,
            ports,
            unloads,
            paces,
            loaded: 0.0,
            cost: 0.0,
        };
        FullTrip { start: Some(self.start), ..trip.to_plan(trade.case, &trade.services) }
    }

    pub(super) fn vessel<'t>(&self, trade: &'t Trade) -> &'t Vessel<'t> {
        trade.vessel(self.voyage, self.service)
    }

    pub(super) fn class(&self, trade: &Trade) -> usize {
        trade.services[self.service].class
    }

    pub(super) fn end(&self) -> f64 {
        self.start + self.days
    }

    pub(super) fn start_on(&mut self, trade: &Trade, day: f64) {
        self.start = trade.day(day);
        self.voyage = ((self.start / trade.interval) as usize).min(trade.voyages() - 1);
    }

    /// The new leg is sailed as the one that it replaces.
    pub(super) fn insert_call(&mut self, position: usize, port: usize, booked: f64) {
        self.ports.insert(position, port);
        self.booked.insert(position, booked);
        self.paces.insert(position, self.paces[position.saturating_sub(1)]);
    }

    pub(super) fn remove_call(&mut self, position: usize) -> (usize, f64) {
        self.paces.remove(position);
        (self.ports.remove(position), self.booked.remove(position))
    }

    /// Sets the speeds, cuts the bookings down to the ship's room, and speeds up as the round trip requires.
    /// `None` if the trip cannot be made.
    pub(super) fn sail(&mut self, trade: &Trade, pacing: Pacing) -> Option<()> {
        let vessel = self.vessel(trade);
        let is_open = vessel.count > 0 && self.ports.iter().all(|&port| vessel.open.contains(port));
        let route = Route::new(vessel, &self.ports);
        (is_open && !self.ports.is_empty() && route.hours >= 0.0).then_some(())?;
        let in_port = 24.0 * trade.case.round_trip_days(vessel.ship) - route.hours;
        let (booked, paces) = (&mut self.booked, &mut self.paces);
        match pacing {
            Pacing::Keep => {}
            Pacing::DayPrice(price) => set_cheapest(&route, price / 24.0, paces),
            Pacing::Days(days) => {
                set_cheapest(&route, 0.0, paces);
                let hours = fit_cargo(&route, booked, paces)?.hours + in_port;
                add_hours(&route, paces, (24.0 * days).min(route.hours + in_port) - hours);
            }
        }
        for (pace, leg) in paces.iter_mut().zip(&route.legs) {
            *pace = pace.max(leg.engine.fastest).min(leg.engine.slowest);
        }
        let mut usage = fit_cargo(&route, booked, paces)?;
        for _ in 0..3 {
            if route.allows(usage) {
                break;
            }
            add_hours(&route, paces, (route.hours - usage.hours).min(0.0) * (1.0 + 1e-6));
            usage = fit_cargo(&route, booked, paces)?;
        }
        route.allows(usage).then_some(())?;

        let home = trade.case.terminal(vessel.ship.supply);
        let mut hours = home.call_hours + vessel.hours_per_load * usage.load;
        let volume = vessel.loaded_per_load * usage.load;
        self.stays.clear();
        self.stays.push(Stay {
            node: vessel.ship.supply,
            from: 0.0,
            to: hours / 24.0,
            volume,
            price: 0.0,
        });
        let pace = |leg: usize| paces[leg];
        for (call, (gain, surcharge)) in route.gains(pace).zip(route.surcharges(pace)).enumerate() {
            let (berth, from) = (route.berth(call), hours + route.legs[call].miles * paces[call]);
            hours = from + berth.hours + berth.hours_per_unload * booked[call];
            self.stays.push(Stay {
                node: route.ports[call] + 1,
                from: from / 24.0,
                to: hours / 24.0,
                volume: booked[call] * berth.received,
                price: (berth.cost_per_unload + vessel.cost_per_load * gain + surcharge)
                    / berth.received,
            });
        }
        (self.days, self.cost) = ((usage.hours + in_port) / 24.0, route.cost(booked, usage));
        Some(())
    }
}

fn set_cheapest(route: &Route, hour: f64, paces: &mut [f64]) {
    let vessel = route.vessel;
    let prices =
        LegPrices { oil: vessel.oil_price, hour: vessel.hire + hour, lng: vessel.cost_per_load };
    for (pace, leg) in paces.iter_mut().zip(&route.legs) {
        // Gas that is lost goes by the load, which is taken as most of a ship.
        let loss = if leg.exposure > 0.0 {
            0.8 * vessel.room * prices.lng * leg.exposure / leg.miles
        } else {
            0.0
        };
        let prices = leg.surcharge.on(LegPrices { hour: prices.hour + loss, ..prices }, 1.0);
        *pace = leg.engine.best(prices, leg.natural, leg.engine.range()).pace;
    }
}

/// Moves every pace the same share of the way to its fastest, or to its slowest.
pub(super) fn add_hours(route: &Route, paces: &mut [f64], hours: f64) {
    let end = |leg: usize| {
        if hours < 0.0 { route.legs[leg].engine.fastest } else { route.legs[leg].engine.slowest }
    };
    let most: f64 =
        (0..paces.len()).map(|leg| route.legs[leg].miles * (end(leg) - paces[leg])).sum();
    if most * hours > 0.0 {
        let share = (hours / most).min(1.0);
        (0..paces.len()).for_each(|leg| paces[leg] += share * (end(leg) - paces[leg]));
    }
}

/// `None` if even the empty ship lacks room for its gas.
fn fit_cargo(route: &Route, booked: &mut [f64], paces: &[f64]) -> Option<Consumption> {
    let (usage, room) = (route.usage(booked, |leg| paces[leg]), route.vessel.room);
    if usage.load <= room {
        return Some(usage);
    }
    let cargo: f64 =
        route.gains(|leg| paces[leg]).zip(&*booked).map(|(gain, volume)| gain * volume).sum();
    let share = Some(1.0 - (usage.load - room) / cargo).filter(|share| *share >= 0.0)?;
    booked.iter_mut().for_each(|volume| *volume *= share);
    Some(route.usage(booked, |leg| paces[leg]))
}
