//! Columns from a plan: its trips, and each with one call more or less.
//!
//! The neighbours bracket each port's dual between what dropping it saves and what adding it
//! costs, which spares the first rounds of pricing from chasing wild duals.

use super::master::Column;
use crate::solve::Clock;
use crate::solve::periods::{GENERATION, Instance};
use crate::solve::trip::{Trip, cheapest_insertion};

pub(super) fn columns(instance: &Instance, trips: Vec<Trip>, clock: &Clock) -> Vec<Column> {
    let mut columns = fill_in_turn(instance, trips);
    let mut neighbours = Vec::new();
    for voyage in columns
        .chunk_by(|a, b| a.trip.voyage == b.trip.voyage)
        .take_while(|_| clock.check().is_ok())
    {
        for column in voyage.iter().filter(|column| column.trip.ports.len() > 1) {
            neighbours.extend(
                column.trip.ports.iter().filter_map(|&port| without_call(instance, column, port)),
            );
        }
        for port in 0..instance.ports() {
            let mut longer: Vec<(f64, Column)> =
                voyage.iter().filter_map(|column| with_call(instance, column, port)).collect();
            longer.sort_by(|a, b| a.0.total_cmp(&b.0));
            neighbours
                .extend(longer.into_iter().take(GENERATION.insertions).map(|(_, column)| column));
        }
    }
    clock.spend(neighbours.len() as f64 * 8.0);
    columns.append(&mut neighbours);
    columns
}

/// Gives each trip's cargo to lots first in, first out.
pub(super) fn fill_in_turn(instance: &Instance, mut trips: Vec<Trip>) -> Vec<Column> {
    trips.sort_by_key(|trip| trip.voyage);
    let mut received = vec![0.0; instance.ports()];
    let column = |trip: Trip| {
        let mut shares = Vec::new();
        for (&port, unload) in trip.ports.iter().zip(&trip.unloads) {
            let before = received[port];
            received[port] += unload * instance.vessel_of(&trip).berths[port].received;
            for (index, lot) in instance.needs.open_lots(port, trip.voyage) {
                let share = (received[port].min(lot.start + lot.volume) - before.max(lot.start))
                    / lot.volume;
                if share > 1e-9 {
                    shares.push((index, if share > 1.0 - 1e-9 { 1.0 } else { share }));
                }
            }
        }
        Column::delivering(instance, &trip, &trip.ports, shares, Some(trip.paces.clone()))
    };
    trips.into_iter().filter_map(column).collect()
}

fn without_call(instance: &Instance, column: &Column, port: usize) -> Option<Column> {
    let ports: Vec<usize> =
        column.trip.ports.iter().copied().filter(|&other| other != port).collect();
    let shares =
        column.shares.iter().copied().filter(|&(lot, _)| instance.needs.lots[lot].port != port);
    Column::delivering(instance, &column.trip, &ports, shares.collect(), None)
}

/// Adds a call that brings what is due, where it adds fewest miles. Returns the extra cost too.
fn with_call(instance: &Instance, column: &Column, port: usize) -> Option<(f64, Column)> {
    let trip = &column.trip;
    let vessel = instance.vessel_of(trip);
    (vessel.open.contains(port) && !column.ports.contains(port)).then_some(())?;
    let (position, _) = cheapest_insertion(vessel, &trip.ports, port);
    let mut ports = trip.ports.clone();
    ports.insert(position, port);
    let due = instance
        .needs
        .open_lots(port, trip.voyage)
        .filter(|(_, lot)| lot.due == trip.voyage)
        .map(|(index, _)| (index, 1.0));
    let longer = Column::delivering(
        instance,
        trip,
        &ports,
        column.shares.iter().copied().chain(due).collect(),
        None,
    )?;
    Some((longer.cost - column.cost, longer))
}
