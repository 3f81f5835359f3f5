//! Simple proofs that a case is infeasible, in the user's terms. The formulations find the rest.

use super::instance::{Instance, Tank};
use super::needs::rounding;
use crate::case::Ship;
use crate::model::number::{apart, short};
use crate::model::stock;
use crate::solve::paths::from_supply;
use crate::solve::trip::Vessel;

/// Keeps a case that sits on a limit from being refused for rounding.
const MARGIN: f64 = 1.0 + 1e-9;
const MOST_LISTED: usize = 8;

/// Every cause of infeasibility of the most basic kind that has any.
pub(crate) fn find(instance: &Instance) -> Option<String> {
    let kinds: [fn(&Instance) -> Vec<String>; 6] =
        [tanks, closures, reach, crowding, fleet_capacity, supply];
    let mut found = kinds.iter().map(|kind| kind(instance)).find(|found| !found.is_empty())?;
    if found.len() > MOST_LISTED {
        let more = found.split_off(MOST_LISTED).len();
        found.push(format!("There are {more} more like these"));
    }
    Some(found.join(". "))
}

fn tanks(instance: &Instance) -> Vec<String> {
    let Instance { case, needs, .. } = instance;
    let overflow = |(port, need): (&crate::case::Port, &super::needs::PortNeeds)| {
        let name = &port.terminal.name;
        let (mut unserved_stock, rounding) = (port.initial_stock, rounding(port));
        stock::limits(case, port).iter().enumerate().find_map(|(voyage, band)| {
            unserved_stock -= port.demand_mean[voyage];
            let excess = unserved_stock + need.least[voyage] - band.upper;
            let (number, upper) = (voyage + 1, short(band.upper));
            let has_grown = band.spread > port.demand_std[voyage];
            let remedy = if has_grown { "; risk.correction_periods keeps margins from growing" } else { "" };
            (excess > rounding).then(|| match band.lower > band.upper {
                true if port.final_stock == Some(band.lower) => format!(
                    "{name}'s final_stock of {} is above the {upper} m3 that its tank may end with (max_stock is {})",
                    band.lower, port.max_stock
                ),
                true => format!(
                    "{name}'s tank is {} m3 too small in voyage {number}: with safety margins, stock must be at least {} and at most {upper} (max_stock is {}){remedy}",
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

fn reach(instance: &Instance) -> Vec<String> {
    let Instance { case, needs, .. } = instance;
    let fleet = (0..instance.services)
        .filter_map(|service| instance.sailing().find(|vessel| vessel.service == service));
    let with_miles = |vessel| (vessel, round_trips(vessel));
    let fleet: Vec<(&Vessel, Vec<f64>)> = fleet.map(with_miles).collect();
    let most_ships = (0..instance.voyages()).map(|voyage| case.ships_in(voyage)).max().unwrap_or(0);
    let callers = if case.model.split_deliveries { most_ships } else { 1 };
    let mut found = Vec::new();
    for (port, need) in needs.ports.iter().enumerate() {
        // Some call must unload at least the average of what is needed.
        let average = |(voyage, least): (usize, &f64)| least / ((voyage + 1) * callers) as f64;
        let unload = need.least.iter().enumerate().map(average).fold(0.0, f64::max);
        let terminal = &case.ports[port].terminal;
        let failing = |(vessel, miles): &(&Vessel, Vec<f64>)| {
            let (ship, name, home) =
                (vessel.ship, &terminal.name, &case.home(vessel.ship).terminal);
            let handling = unload * (1.0 / terminal.handling_rate + 1.0 / home.handling_rate)
                + terminal.call_hours
                + home.call_hours;
            let days = case.round_trip_days(ship);
            let speed = miles[port] / (24.0 * days - handling);
            if handling > 24.0 * days * MARGIN {
                let needed = apart(handling / 24.0, days);
                Some((
                    f64::INFINITY,
                    format!(
                        "{name} needs {needed} days of loading and unloading on one trip; round_trip_days is {days}"
                    ),
                ))
            } else {
                let message = || {
                    format!(
                        "{name} needs {} knots; max_speed is {}",
                        apart(speed, ship.max_speed),
                        ship.max_speed
                    )
                };
                (speed > ship.max_speed * MARGIN).then(|| (speed / ship.max_speed, message()))
            }
        };
        let admitted =
            fleet.iter().filter(|(vessel, _)| unload > 0.0 && terminal.has_room_for(vessel.ship));
        let failures: Option<Vec<(f64, String)>> = admitted.map(failing).collect();
        found.extend(
            failures
                .into_iter()
                .flatten()
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|nearest| nearest.1),
        );
    }
    for ways in fleet.chunk_by(|a, b| a.0.class == b.0.class).filter(|_| !case.model.idle_ships) {
        let (vessel, miles) = (ways[0].0, ways.iter().flat_map(|way| &way.1));
        let Ship { name, max_speed, .. } = vessel.ship;
        let speed = miles.copied().fold(f64::INFINITY, f64::min)
            / (24.0 * case.round_trip_days(vessel.ship));
        if speed > max_speed * MARGIN {
            found.push(format!("{name} may not stay in, and needs {} knots for the nearest port; its max_speed is {max_speed}", apart(speed, *max_speed)));
        }
    }
    found
}

/// The fewest miles to each port and back.
fn round_trips(vessel: &Vessel) -> Vec<f64> {
    let ports = vessel.berths.len();
    let (out, back) = (
        from_supply(ports, |from, to| vessel.miles(from, to)),
        from_supply(ports, |to, from| vessel.miles(from, to)),
    );
    out.iter().zip(back).map(|(out, back)| out + back).collect()
}

/// Ships that must sail and cannot, and ports that need cargo while no ship may call.
fn closures(instance: &Instance) -> Vec<String> {
    let Instance { case, needs, .. } = instance;
    let barred = instance.classes().filter(|ways| {
        let can_sail: usize = ways.iter().map(|it| it.count).sum();
        !case.model.idle_ships
            && ways[0].fleet > 0
            && (can_sail < ways[0].fleet || ways[0].open.is_empty())
    });
    let barred = barred.map(|ways| {
        let vessel = &ways[0];
        let home = case.home(vessel.ship);
        let (port, terminal) = (&home.terminal.name, &home.terminal);
        let cause = match () {
            () if terminal.is_closed(vessel.voyage) => format!("{port} is closed"),
            () if !terminal.has_room_for(vessel.ship) => format!("it is above {port}'s max_ship"),
            () if vessel.count == 0 && ways.len() > 1 => format!("{port}'s speed_limit is below its min_speed, and no other way has room for all its ships"),
            () if vessel.count == 0 => format!("{port}'s speed_limit is below its min_speed"),
            () => "every port is closed to it".into(),
        };
        format!("{} may not stay in during voyage {}, but {cause}; allow idle_ships, or lower its per_voyage there", vessel.ship.name, vessel.voyage + 1)
    });
    let cut_off = needs.ports.iter().enumerate().filter(|_| instance.sailing().next().is_some()).filter_map(|(port, need)| {
        let is_shut = |voyage| !instance.sailing_in(voyage).any(|vessel| vessel.open.contains(port));
        let mut first = 0;
        (0..instance.voyages()).find_map(|last| {
            first = if is_shut(last) { first } else { last + 1 };
            let lack = (first <= last).then(|| need.forced(first, last)).filter(|&lack| lack > 2.0 * rounding(&case.ports[port]))?;
            let name = &case.ports[port].terminal.name;
            Some(format!("{name} needs {} m3 in {}, when no ship may call there (see closed, max_ship and per_voyage)", short(lack), span(first, last)))
        })
    });
    barred.chain(cut_off).collect()
}

fn crowding(instance: &Instance) -> Vec<String> {
    let (case, ports) = (instance.case, instance.ports());
    let ships = (0..instance.voyages()).map(|voyage| case.ships_in(voyage)).max().unwrap_or(0);
    let is_crowded = !case.model.idle_ships && !case.model.split_deliveries && ships > ports;
    let message = || {
        format!(
            "{ships} ships must each call at a port of their own in one voyage, but there are {ports} ports; allow idle_ships or split_deliveries"
        )
    };
    is_crowded.then(message).into_iter().collect()
}

fn span(first: usize, last: usize) -> String {
    if first == last {
        format!("voyage {}", last + 1)
    } else {
        format!("voyages {} to {}", first + 1, last + 1)
    }
}

/// The first span of voyages in which more is needed than they can bring: its voyages, the need and the limit.
fn overloaded_span(
    by_voyage: &[f64],
    forced: impl Fn(usize, usize) -> f64,
) -> Option<(String, f64, f64)> {
    (0..by_voyage.len()).find_map(|last| {
        let (mut limit, rounding) = (0.0, 1e-11 * forced(0, last));
        (0..=last).rev().find_map(|first| {
            limit += by_voyage[first];
            let needed = forced(first, last);
            (needed > limit * MARGIN + rounding).then(|| (span(first, last), needed, limit))
        })
    })
}

fn fleet_capacity(instance: &Instance) -> Vec<String> {
    let Instance { case, needs, .. } = instance;
    let voyages = 0..instance.voyages();
    let fleet = |voyage| {
        instance.fleet_in(voyage).fold(0.0, |sum, (vessel, ships)| sum + vessel.room * ships as f64)
    };
    let all_ports = |first, last| needs.ports.iter().map(|port| port.forced(first, last)).sum();
    if let Some((when, needed, limit)) =
        overloaded_span(&voyages.clone().map(fleet).collect::<Vec<_>>(), all_ports)
    {
        let (needed, excess, limit) =
            (apart(needed, limit), short(needed - limit), apart(limit, needed));
        return vec![format!(
            "The ports need {needed} m3 in {when}, {excess} more than the ships' capacity of {limit} (capacity times per_voyage)"
        )];
    }
    let largest =
        |voyage| instance.sailing_in(voyage).map(|vessel| vessel.room).fold(0.0, f64::max);
    let by_voyage: Vec<f64> = voyages.map(largest).collect();
    let largest = by_voyage.iter().copied().fold(0.0, f64::max);
    let ports = case.ports.iter().zip(&needs.ports).filter(|_| !case.model.split_deliveries);
    let overloaded = ports.filter_map(|(port, need)| {
        let (when, needed, limit) = overloaded_span(&by_voyage, |first, last| need.forced(first, last))?;
        let (name, needed, excess) = (&port.terminal.name, short(needed), short(needed - limit));
        Some(format!("{name} needs {needed} m3 in {when}, {excess} more than one ship a voyage can bring (capacity is {largest}; split_deliveries is false)"))
    });
    overloaded.collect()
}

fn supply(instance: &Instance) -> Vec<String> {
    let Instance { case, needs, .. } = instance;
    let why_infeasible = |tank: &Tank| {
        let name = &case.terminal(tank.node).name;
        let is_sole = instance.sailing().all(|vessel| vessel.ship.supply == tank.node);
        let (mut available, mut liftable) = (0.0, 0.0);
        (0..instance.voyages()).find_map(|voyage| {
            available += tank.inflow(voyage);
            for (vessel, ships) in instance.fleet_in(voyage).filter(|it| it.0.ship.supply == tank.node) {
                liftable += ships as f64 * vessel.room * vessel.loaded_per_load;
            }
            let for_ports = needs.ports.iter().filter(|_| is_sole).map(|port| port.least[voyage]);
            let (needed, number) = (tank.stock.min_stock + for_ports.sum::<f64>(), voyage + 1);
            if needed > available * MARGIN {
                let (lack, available) = (short(needed - available), short(available));
                return Some(format!("{name} is {lack} m3 short by voyage {number}: its initial_stock and production come to {available}"));
            }
            let max_stock = tank.stock.max_stock.filter(|max_stock| available > (max_stock + liftable) * MARGIN)?;
            let excess = short(available - liftable - max_stock);
            Some(format!("{name} ends voyage {number} {excess} m3 above its max_stock of {max_stock} even if every ship leaves full"))
        })
    };
    instance.tanks.iter().filter_map(why_infeasible).collect()
}
