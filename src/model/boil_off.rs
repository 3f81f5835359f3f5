//! How much cargo evaporates, at sea and in port. Voyages are counted from 0.

use crate::case::{BoilOffModel, Case, SUPPLY};

fn hourly_rate(case: &Case, seasonal_ambient: f64) -> f64 {
    let boil_off = &case.boil_off;
    let ambient = match boil_off.model {
        BoilOffModel::Variable => seasonal_ambient,
        BoilOffModel::Fixed => boil_off.fixed_ambient,
    };
    boil_off.delta * (ambient - boil_off.lng_temperature)
}

/// The share of the cargo lost per hour on the leg between two nodes.
pub(crate) fn sea_rate(case: &Case, voyage: usize, from: usize, to: usize) -> f64 {
    let at = |node| case.terminal(node).temperature[voyage];
    let on_passage = from == SUPPLY || to == SUPPLY;
    hourly_rate(case, if on_passage { case.passage[voyage] } else { (at(from) + at(to)) / 2.0 })
}

/// The highest rate on any leg. A leg between ports has their mean temperature, so none is warmer
/// than one that stays put.
pub(crate) fn top_sea_rate(case: &Case, voyage: usize) -> f64 {
    let legs = (1..=case.ports.len()).flat_map(|node| [(SUPPLY, node), (node, node)]);
    legs.map(|(from, to)| sea_rate(case, voyage, from, to)).fold(0.0, f64::max)
}

/// The share of the volume handled at a node that is lost there.
pub(crate) fn port_share(case: &Case, voyage: usize, node: usize) -> f64 {
    let terminal = case.terminal(node);
    hourly_rate(case, terminal.temperature[voyage]) * case.boil_off.handling_volume
        / terminal.handling_rate
}
