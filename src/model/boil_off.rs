//! How much cargo evaporates, at sea and in port. Voyages are counted from 0.

use crate::case::{BoilOffModel, Case, Ship, Way};

/// How much warmer than the cargo the air is taken to be.
fn warmth(case: &Case, seasonal_ambient: f64) -> f64 {
    let boil_off = &case.boil_off;
    let ambient = match boil_off.model {
        BoilOffModel::Variable => seasonal_ambient,
        BoilOffModel::Fixed => boil_off.fixed_ambient,
    };
    ambient - boil_off.lng_temperature
}

fn air_on_leg(case: &Case, way: Way, voyage: usize, from: usize, to: usize) -> f64 {
    if let Some(air) = way.via.and_then(|via| via.air.as_ref()).filter(|_| way.is_passage(from, to))
    {
        return air.at(voyage);
    }
    if let Ok(own) = case.legs.binary_search_by_key(&(from, to), |leg| leg.nodes) {
        return case.legs[own].temperature[voyage];
    }
    let at = |node| case.terminal(node).temperature[voyage];
    match case.supply_at(from).or(case.supply_at(to)) {
        Some(supply) => supply.passage.as_ref().unwrap_or(&case.passage)[voyage],
        None => (at(from) + at(to)) / 2.0,
    }
}

/// The share that boils off per hour on the leg between two nodes, when laden.
pub(crate) fn sea_rate(
    case: &Case,
    ship: &Ship,
    way: Way,
    voyage: usize,
    from: usize,
    to: usize,
) -> f64 {
    let boil_off = &case.boil_off;
    let own_delta = |daily| daily / 24.0 / (boil_off.fixed_ambient - boil_off.lng_temperature);
    ship.boil_off_per_day.map_or(boil_off.delta, own_delta)
        * warmth(case, air_on_leg(case, way, voyage, from, to))
}

/// The highest rate on any leg. A leg between ports has their mean temperature unless it has its
/// own, so no other is warmer than one that stays put.
pub(crate) fn top_sea_rate(case: &Case, ship: &Ship, way: Way, voyage: usize) -> f64 {
    let legs = (1..=case.ports.len()).flat_map(|node| [(ship.supply, node), (node, node)]);
    let legs = legs.chain(case.legs.iter().map(|leg| leg.nodes));
    legs.map(|(from, to)| sea_rate(case, ship, way, voyage, from, to)).fold(0.0, f64::max)
}

/// The share of the volume handled at a node that is lost there.
pub(crate) fn port_share(case: &Case, voyage: usize, node: usize) -> f64 {
    let (terminal, boil_off) = (case.terminal(node), &case.boil_off);
    boil_off.delta * warmth(case, terminal.temperature[voyage]) * boil_off.handling_volume
        / terminal.handling_rate
}
