//! The master's first columns: the trips of the first plan, and each with one call more or less.
//!
//! The neighbours bracket each port's price between what dropping it saves and what adding it
//! costs, which spares the first rounds of pricing from chasing wild prices.

use super::column::Column;
use crate::case::Case;
use crate::solve::clock::Clock;
use crate::solve::needs::Needs;
use crate::solve::trip::{Trip, received_share};

/// Each port is tried on this many trips of its voyage.
const INSERTIONS: usize = 3;

pub(super) fn columns(case: &Case, needs: &Needs, trips: Vec<Trip>, clock: &Clock) -> Vec<Column> {
    let mut columns = fill_in_turn(case, needs, trips);
    let mut neighbours = Vec::new();
    for voyage in columns
        .chunk_by(|a, b| a.trip.voyage == b.trip.voyage)
        .take_while(|_| clock.check().is_ok())
    {
        for column in voyage.iter().filter(|column| column.trip.ports.len() > 1) {
            neighbours.extend(
                column
                    .trip
                    .ports
                    .iter()
                    .filter_map(|&port| without_call(case, needs, column, port)),
            );
        }
        for port in 0..case.ports.len() {
            let mut longer: Vec<(f64, Column)> =
                voyage.iter().filter_map(|column| with_call(case, needs, column, port)).collect();
            longer.sort_by(|a, b| a.0.total_cmp(&b.0));
            neighbours.extend(longer.into_iter().take(INSERTIONS).map(|(_, column)| column));
        }
    }
    columns.append(&mut neighbours);
    columns
}

/// Gives each trip's cargo to lots first in, first out.
fn fill_in_turn(case: &Case, needs: &Needs, mut trips: Vec<Trip>) -> Vec<Column> {
    trips.sort_by_key(|trip| trip.voyage);
    let mut received = vec![0.0; case.ports.len()];
    let column = |trip: Trip| {
        let mut shares = Vec::new();
        for (&port, unload) in trip.ports.iter().zip(&trip.unloads) {
            let before = received[port];
            received[port] += unload * received_share(case, trip.voyage, port);
            for (index, lot) in needs.open_lots(port, trip.voyage) {
                let share = (received[port].min(lot.start + lot.volume) - before.max(lot.start))
                    / lot.volume;
                if share > 1e-9 {
                    shares.push((index, if share > 1.0 - 1e-9 { 1.0 } else { share }));
                }
            }
        }
        Column::delivering(case, needs, &trip, &trip.ports, shares, None)
    };
    trips.into_iter().filter_map(column).collect()
}

fn without_call(case: &Case, needs: &Needs, column: &Column, port: usize) -> Option<Column> {
    let ports: Vec<usize> =
        column.trip.ports.iter().copied().filter(|&other| other != port).collect();
    let shares = column.shares.iter().copied().filter(|&(lot, _)| needs.lots[lot].port != port);
    Column::delivering(case, needs, &column.trip, &ports, shares.collect(), None)
}

/// Adds a call that brings what is due, where it adds fewest miles. Returns the extra cost too.
fn with_call(case: &Case, needs: &Needs, column: &Column, port: usize) -> Option<(f64, Column)> {
    let trip = &column.trip;
    let node = |position: Option<usize>| {
        position.and_then(|position| trip.ports.get(position)).map_or(0, |port| port + 1)
    };
    let detour = |position: usize| {
        let (before, after) = (node(position.checked_sub(1)), node(Some(position)));
        case.distances[before][port + 1] + case.distances[port + 1][after]
            - case.distances[before][after]
    };
    let position = (0..=trip.ports.len())
        .min_by(|&a, &b| detour(a).total_cmp(&detour(b)))
        .filter(|_| !column.ports.contains(port))?;
    let mut ports = trip.ports.clone();
    ports.insert(position, port);
    let due = needs
        .open_lots(port, trip.voyage)
        .filter(|(_, lot)| lot.due == trip.voyage)
        .map(|(index, _)| (index, 1.0));
    let longer = Column::delivering(
        case,
        needs,
        trip,
        &ports,
        column.shares.iter().copied().chain(due).collect(),
        None,
    )?;
    Some((longer.cost - column.cost, longer))
}
