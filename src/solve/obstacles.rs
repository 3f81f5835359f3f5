//! Simple proofs that a case is infeasible, in the user's terms. The formulations find the rest.

use super::needs::{Needs, rounding};
use super::routes::shortest_paths;
use crate::case::{Case, SUPPLY, Ship};
use crate::model::number::{apart, short};
use crate::model::{boil_off, stock};

/// Keeps a case that sits on a limit from being refused for rounding.
const MARGIN: f64 = 1.0 + 1e-9;
const MOST_LISTED: usize = 8;

/// Every obstacle of the most basic kind that has any.
pub(super) fn find(case: &Case, needs: &Needs) -> Option<String> {
    let kinds: [fn(&Case, &Needs) -> Vec<String>; 5] =
        [tanks, reach, crowding, fleet_capacity, supply];
    let mut found = kinds.iter().map(|kind| kind(case, needs)).find(|found| !found.is_empty())?;
    if found.len() > MOST_LISTED {
        let more = found.split_off(MOST_LISTED).len();
        found.push(format!("There are {more} more like these"));
    }
    Some(found.join(". "))
}

fn sailing_ships(case: &Case) -> impl Iterator<Item = &Ship> + Clone {
    case.ships.iter().filter(|ship| ship.per_voyage.at(0) > 0)
}

fn tanks(case: &Case, needs: &Needs) -> Vec<String> {
    let overflow = |(port, need): (&crate::case::Port, &super::needs::PortNeeds)| {
        let name = &port.terminal.name;
        let (mut unserved_stock, rounding) = (port.initial_stock, rounding(port));
        stock::bands(case, port).iter().enumerate().find_map(|(voyage, band)| {
            unserved_stock -= port.demand_mean[voyage];
            let excess = unserved_stock + need.least[voyage] - band.upper;
            let (number, upper) = (voyage + 1, short(band.upper));
            (excess > rounding).then(|| match band.lower > band.upper {
                true => format!(
                    "{name}'s tank is {} m3 too small in voyage {number}: with safety margins, stock must be at least {} and at most {upper} (max_stock is {})",
                    short(excess), short(band.lower), port.max_stock
                ),
                false => format!(
                    "{name} ends voyage {number} {} m3 above its limit of {upper} (max_stock is {}) even with the least deliveries",
                    short(excess), port.max_stock
                ),
            })
        })
    };
    case.ports.iter().zip(&needs.ports).filter_map(overflow).collect()
}

fn reach(case: &Case, needs: &Needs) -> Vec<String> {
    let paths = shortest_paths(case.ports.len(), |from, to| case.distances[from][to]);
    let days = case.schedule.round_trip_days;
    let round_trip = |port: usize| paths[SUPPLY][port + 1] + paths[port + 1][SUPPLY];
    let top_speed = sailing_ships(case).map(|ship| ship.max_speed).fold(0.0, f64::max);
    let callers = if case.model.split_deliveries { case.ships_in(0) } else { 1 };
    let mut found = Vec::new();
    for (index, (port, need)) in
        case.ports.iter().zip(&needs.ports).enumerate().filter(|_| top_speed > 0.0)
    {
        // Some call must unload at least the average of what is needed.
        let average = |(voyage, least): (usize, &f64)| least / ((voyage + 1) * callers) as f64;
        let unload = need.least.iter().enumerate().map(average).fold(0.0, f64::max);
        let handling =
            unload * (1.0 / port.terminal.handling_rate + 1.0 / case.supply.terminal.handling_rate);
        let (name, speed) = (&port.terminal.name, round_trip(index) / (24.0 * days - handling));
        if handling > 24.0 * days * MARGIN {
            found.push(format!("{name} needs {} days of loading and unloading on one trip; round_trip_days is {days}", apart(handling / 24.0, days)));
        } else if unload > 0.0 && speed > top_speed * MARGIN {
            found.push(format!(
                "{name} needs {} knots; max_speed is {top_speed}",
                apart(speed, top_speed)
            ));
        }
    }
    let speed = (0..case.ports.len()).map(round_trip).fold(f64::INFINITY, f64::min) / (24.0 * days);
    for ship in
        sailing_ships(case).filter(|ship| !case.model.idle_ships && speed > ship.max_speed * MARGIN)
    {
        let (name, limit) = (&ship.name, ship.max_speed);
        found.push(format!("{name} may not stay in, and needs {} knots for the nearest port; its max_speed is {limit}", apart(speed, limit)));
    }
    found
}

fn crowding(case: &Case, _: &Needs) -> Vec<String> {
    let (ships, ports) = (case.ships_in(0), case.ports.len());
    let is_crowded = !case.model.idle_ships && !case.model.split_deliveries && ships > ports;
    let message = || {
        format!(
            "{ships} ships must each call at a port of their own in every voyage, but there are {ports} ports; allow idle_ships or split_deliveries"
        )
    };
    is_crowded.then(message).into_iter().collect()
}

/// The first span of voyages in which more is needed than `per_voyage` can bring: its voyages, and the need.
fn overloaded_span(
    case: &Case,
    per_voyage: f64,
    forced: impl Fn(usize, usize) -> f64,
) -> Option<(String, f64, f64)> {
    let mut spans = (0..case.schedule.voyages)
        .flat_map(|last| (0..=last).rev().map(move |first| (first, last)));
    spans.find_map(|(first, last)| {
        let (needed, limit) = (forced(first, last), per_voyage * (last - first + 1) as f64);
        let when = || {
            if first == last {
                format!("voyage {}", last + 1)
            } else {
                format!("voyages {} to {}", first + 1, last + 1)
            }
        };
        (needed > limit * MARGIN + 1e-11 * forced(0, last)).then(|| (when(), needed, limit))
    })
}

fn fleet_capacity(case: &Case, needs: &Needs) -> Vec<String> {
    let fleet =
        case.ships.iter().map(|ship| ship.capacity * ship.per_voyage.at(0) as f64).sum::<f64>();
    let all_ports = |first, last| needs.ports.iter().map(|port| port.forced(first, last)).sum();
    if let Some((when, needed, limit)) = overloaded_span(case, fleet, all_ports) {
        let (needed, excess, limit) =
            (apart(needed, limit), short(needed - limit), apart(limit, needed));
        return vec![format!(
            "The ports need {needed} m3 in {when}, {excess} more than the ships' capacity of {limit} (capacity times per_voyage)"
        )];
    }
    let largest = sailing_ships(case).map(|ship| ship.capacity).fold(0.0, f64::max);
    let ports = case.ports.iter().zip(&needs.ports).filter(|_| !case.model.split_deliveries);
    let overloaded = ports.filter_map(|(port, need)| {
        let (when, needed, limit) = overloaded_span(case, largest, |first, last| need.forced(first, last))?;
        let (name, needed, excess) = (&port.terminal.name, short(needed), short(needed - limit));
        Some(format!("{name} needs {needed} m3 in {when}, {excess} more than one ship a voyage can bring (capacity is {largest}; split_deliveries is false)"))
    });
    overloaded.collect()
}

fn supply(case: &Case, needs: &Needs) -> Vec<String> {
    let Some(stock) = &case.supply.stock else { return Vec::new() };
    let name = &case.supply.terminal.name;
    let (mut available, mut liftable) = (stock.initial_stock, 0.0);
    let fleet =
        case.ships.iter().map(|ship| ship.capacity * ship.per_voyage.at(0) as f64).sum::<f64>();
    let obstacle = (0..case.schedule.voyages).find_map(|voyage| {
        available += stock.production[voyage];
        liftable += fleet / (1.0 - boil_off::port_share(case, voyage, SUPPLY));
        let needed = stock.min_stock + needs.ports.iter().map(|port| port.least[voyage]).sum::<f64>();
        let number = voyage + 1;
        if needed > available * MARGIN {
            let (lack, available) = (short(needed - available), short(available));
            return Some(format!("{name} is {lack} m3 short by voyage {number}: its initial_stock and production come to {available}"));
        }
        let max_stock = stock.max_stock.filter(|max_stock| available > (max_stock + liftable) * MARGIN)?;
        let excess = short(available - liftable - max_stock);
        Some(format!("{name} ends voyage {number} {excess} m3 above its max_stock of {max_stock} even if every ship leaves full"))
    });
    obstacle.into_iter().collect()
}
