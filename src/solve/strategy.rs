//! The order in which the parts of the solver work.

use super::clock::Clock;
use super::needs::Needs;
use super::record::Record;
use super::{Failure, arcs, obstacles, routes, scale, start};
use crate::case::Formulation;
use crate::model::Plan;

pub(super) fn solve(
    record: &mut Record,
    starts: &[Plan],
    _spent: u64,
    clock: &Clock,
) -> Result<(), Failure> {
    if has_carrier_keys(record.case) {
        return Err(Failure::Solver(
            "plans for real carriers can be verified, but not solved".into(),
        ));
    }
    let needs = Needs::of(record.case);
    if let Some(obstacle) = obstacles::find(record.case, &needs) {
        record.obstacle = Some(obstacle);
        record.raise_bound(f64::INFINITY, "root");
        return Ok(());
    }
    settle_starts(record, starts, clock)?;
    let case = &scale::trim_capacities(record.case, &needs);
    let first_trips = clock.extended(0.3, || start::first_plan(case, &needs, record, clock));
    match case.solver.formulation {
        Formulation::Routes => routes::solve(case, &needs, first_trips, record, clock),
        Formulation::Arcs => arcs::solve(case, &needs, first_trips, record, clock),
    }
}

fn has_carrier_keys(case: &crate::case::Case) -> bool {
    let varies = |values: &crate::case::ByClass| values.values().count() > 1;
    let (price, supply) = (&case.price, &case.supply);
    varies(&price.lng)
        || varies(&price.fuel)
        || price.carbon.values().chain(supply.toll.values()).any(|price| price > 0.0)
        || !case.supplies.is_empty()
        || !case.legs.is_empty()
        || supply.speed_limit.is_some()
        || supply.fuel_factor.is_some()
        || (0..case.nodes()).map(|node| case.terminal(node)).any(|port| {
            varies(&port.call_fee)
                || varies(&port.handling_cost)
                || port.call_hours > 0.0
                || !port.closed.is_empty()
                || port.max_ship.is_some()
        })
        || case.ships.iter().any(|ship| {
            ship.per_voyage.values().count() > 1
                || ship.hire + ship.base_fuel + ship.heel > 0.0
                || ship.gas != crate::case::GasUse::Lost
                || ship.boil_off_per_day.is_some()
                || ship.round_trip_days.is_some()
        })
}

pub(super) fn settle_starts(
    record: &mut Record,
    starts: &[Plan],
    clock: &Clock,
) -> Result<(), Failure> {
    let (case, needs) = (record.case, Needs::of(record.case));
    for plan in starts {
        let route = |trip: &crate::model::Trip| {
            let ship = case.ships.iter().position(|ship| ship.name == trip.ship)?;
            let port = |call: &crate::model::Call| {
                case.ports.iter().position(|port| port.terminal.name == call.port)
            };
            let voyage =
                trip.voyage.checked_sub(1).filter(|&voyage| voyage < case.schedule.voyages)?;
            Some((voyage, ship, trip.calls.iter().filter_map(port).collect()))
        };
        let routes: Vec<_> = plan.trips.iter().filter_map(route).collect();
        routes::settle(case, &needs, &routes, record, clock)?;
    }
    Ok(())
}
