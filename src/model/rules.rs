//! The rules that a plan must keep.

use std::fmt;

use serde::Serialize;

use super::ledger::{Sailing, StockLevel};
use super::number::short;
use crate::case::Case;

/// A rule that a plan breaks.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// The rule's name, such as `capacity` or `min_stock`.
    pub rule: &'static str,
    /// Where it is broken, and by how much.
    pub message: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, self.message)
    }
}

/// The share of a limit by which a plan may pass it.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance(pub f64);

impl Tolerance {
    /// `scale` stands in for the limit's size where the limit is near zero.
    fn exceeds(self, value: f64, limit: f64, scale: f64) -> bool {
        value.is_nan() || value - limit > self.0 * limit.abs().max(scale)
    }
}

/// Those of single trips, and of their numbers in each voyage.
pub(super) fn of_trips(case: &Case, sailings: &[Sailing], tolerance: Tolerance) -> Vec<Violation> {
    let mut found = Vec::new();
    let mut report = |rule, message| found.push(Violation { rule, message });
    for (number, sailing) in (1..).zip(sailings) {
        check_trip(case, sailing, tolerance, &mut |rule, what| {
            let ship = &case.ships[sailing.ship].name;
            report(rule, format!("trip {number} ({ship}, voyage {}) {what}", sailing.voyage + 1));
        });
    }
    check_voyages(case, sailings, &mut report);
    check_slots(case, sailings, &mut report);
    found
}

/// Those of stock, in a plan by period.
pub(super) fn of_period_ends(
    case: &Case,
    stocks: &[StockLevel],
    tolerance: Tolerance,
) -> Vec<Violation> {
    let mut found = Vec::new();
    let mut report = |rule, message| found.push(Violation { rule, message });
    for levels in stocks.chunks(case.schedule.voyages) {
        check_stock(case, levels, tolerance, &mut report);
    }
    found
}

fn check_trip(
    case: &Case,
    sailing: &Sailing,
    tolerance: Tolerance,
    report: &mut impl FnMut(&'static str, String),
) {
    let ship = &case.ships[sailing.ship];
    if sailing.calls().is_empty() {
        report("no_calls", "calls at no port".into());
    }
    let way = case.way(ship, sailing.via);
    if let Some(via) = way.via {
        if via.closed.contains(&sailing.voyage) {
            report("closed", format!("goes via {}, which is closed", via.name));
        }
        if let Some(largest) = via.max_ship.filter(|_| !via.has_room_for(ship)) {
            report("max_ship", format!("goes via {}, where max_ship is {largest}", via.name));
        }
    }
    for (index, leg) in sailing.legs.iter().enumerate() {
        let to = &case.terminal(leg.to).name;
        let sails = || format!("sails to {to} at {} knots", short(leg.speed));
        if tolerance.exceeds(leg.speed, ship.max_speed, 0.0) {
            report("max_speed", format!("{}; max_speed is {}", sails(), ship.max_speed));
        }
        if tolerance.exceeds(ship.min_speed, leg.speed, 0.0) {
            report("min_speed", format!("{}; min_speed is {}", sails(), ship.min_speed));
        }
        let limit = way.speed_limit(sailing.voyage);
        if [leg.from, leg.to].contains(&ship.supply) && tolerance.exceeds(leg.speed, limit, 0.0) {
            report("speed_limit", format!("{}; speed_limit is {limit}", sails()));
        }
        let terminal = case.terminal(leg.to);
        // A timetable goes by the days of the stay.
        if terminal.is_closed(sailing.voyage) && !case.model.timetable {
            report("closed", format!("calls at {to}, which is closed"));
        }
        if let Some(largest) = terminal.max_ship.filter(|_| !terminal.has_room_for(ship)) {
            report("max_ship", format!("calls at {to}, where max_ship is {largest}"));
        }
        // A trip that sails empty has no load to measure by.
        let demand = case.port_at(leg.to).map_or(0.0, |port| port.demand_mean[sailing.voyage]);
        if tolerance.exceeds(0.0, leg.unload, sailing.loaded.abs().max(demand)) {
            report("negative_unload", format!("unloads {} m3 at {to}", short(leg.unload)));
        }
        if sailing.legs[..index].iter().any(|earlier| earlier.to == leg.to) {
            report("repeated_call", format!("calls at {to} more than once"));
        }
    }
    let load = ship.heel + sailing.legs.iter().map(|leg| leg.load).fold(0.0, f64::max);
    if tolerance.exceeds(load, ship.capacity, 0.0) {
        let excess = short(load - ship.capacity);
        report(
            "capacity",
            format!("carries {excess} m3 more than its capacity of {}", ship.capacity),
        );
    }
    let allowed = case.round_trip_days(ship);
    if tolerance.exceeds(sailing.hours(), 24.0 * allowed, 0.0) {
        let excess = short(sailing.hours() - 24.0 * allowed);
        report("round_trip", format!("takes {excess} hours more than round_trip_days = {allowed}"));
    }
}

fn check_voyages(case: &Case, sailings: &[Sailing], report: &mut impl FnMut(&'static str, String)) {
    let mut trips = vec![vec![0; case.ships.len()]; case.schedule.voyages];
    let mut calls = vec![vec![0; case.ports.len()]; case.schedule.voyages];
    for sailing in sailings {
        trips[sailing.voyage][sailing.ship] += 1;
        for (port, count) in calls[sailing.voyage].iter_mut().enumerate() {
            *count += usize::from(sailing.calls().iter().any(|call| call.to == port + 1));
        }
    }
    for (voyage, (trips, calls)) in (1..).zip(trips.iter().zip(&calls)) {
        for (ship, &count) in case.ships.iter().zip(trips) {
            let (name, fleet) = (&ship.name, ship.per_voyage.at(voyage - 1));
            let sails =
                || format!("voyage {voyage} has {count} trips of {name}; per_voyage is {fleet}");
            if count > fleet {
                report("fleet", sails());
            } else if count < fleet && !case.model.idle_ships {
                report("idle_ships", format!("{} and no ship may stay in", sails()));
            }
        }
        for (port, &count) in case.ports.iter().zip(calls) {
            if count > 1 && !case.model.split_deliveries {
                let name = &port.terminal.name;
                report(
                    "split_deliveries",
                    format!("{count} ships call at {name} in voyage {voyage}"),
                );
            }
        }
    }
}

fn check_slots(case: &Case, sailings: &[Sailing], report: &mut impl FnMut(&'static str, String)) {
    for (index, via) in case.vias.iter().enumerate() {
        let mut trips = vec![0; case.schedule.voyages];
        sailings.iter().filter(|it| it.via == Some(index)).for_each(|it| trips[it.voyage] += 1);
        for (voyage, count) in trips.into_iter().enumerate() {
            if let Some(slots) = via.slots_in(voyage).filter(|&slots| count > slots) {
                let (number, name) = (voyage + 1, &via.name);
                report(
                    "slots",
                    format!("voyage {number} has {count} trips via {name}; slots is {slots}"),
                );
            }
        }
    }
}

fn check_stock(
    case: &Case,
    levels: &[StockLevel],
    tolerance: Tolerance,
    report: &mut impl FnMut(&'static str, String),
) {
    let turnover = levels.iter().map(|level| level.inflow.max(level.outflow)).fold(0.0, f64::max);
    for level in levels {
        let (below, above) = match case.is_supply(level.node) {
            true => ("supply_min_stock", "supply_max_stock"),
            false => ("min_stock", "max_stock"),
        };
        let beyond = |side, limit: f64| {
            let (name, voyage) = (&case.terminal(level.node).name, level.voyage + 1);
            let excess = short((level.stock - limit).abs());
            format!("{name} ends voyage {voyage} {excess} m3 {side} its limit of {}", short(limit))
        };
        if tolerance.exceeds(level.band.lower, level.stock, turnover) {
            report(below, beyond("below", level.band.lower));
        }
        if tolerance.exceeds(level.stock, level.band.upper, turnover) {
            report(above, beyond("above", level.band.upper));
        }
        let port = case.port_at(level.node).filter(|_| level.voyage + 1 == levels.len());
        if let Some(least) = port.and_then(|port| port.final_stock)
            && tolerance.exceeds(least, level.stock, turnover)
        {
            report("final_stock", beyond("below", least));
        }
    }
}
