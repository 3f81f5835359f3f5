//! Branch and bound over the volumes and paces of one route. The relaxation's error shrinks with
//! the square of a cell's width, so few cells are needed.

use super::Findings;
use super::market::Market;
use super::relaxation::{Cell, Relaxation};
use crate::solve::routes::port_set::PortSet;
use crate::solve::routes::tally::Kind;
use crate::solve::trip::saddle::{Prices, Saddle, Search};
use crate::solve::trip::{Route, Trip};

/// Beyond this, cells are set aside with the bounds that they have.
const MOST_CELLS: usize = 1000;

/// Adds what this order of calls has to offer to `findings`.
pub(super) fn price(market: &Market, order: &[usize], findings: &mut Findings) {
    let route = Route::new(market.case, market.voyage, market.ship, order);
    let mut cells: Vec<(f64, Cell)> =
        first_cells(market, &route).into_iter().map(|cell| (f64::NEG_INFINITY, cell)).collect();
    let mut budget = MOST_CELLS + cells.len();
    while let Some(lowest) = (0..cells.len()).min_by(|&a, &b| cells[a].0.total_cmp(&cells[b].0)) {
        let (inherited, cell) = cells.swap_remove(lowest);
        if inherited >= findings.cutoff() || budget == 0 {
            return findings.set_aside(inherited);
        }
        budget -= 1;
        let (bound, parts) = examine(market, &route, &cell, findings);
        if parts.is_empty() {
            findings.set_aside(bound.max(inherited));
        }
        cells.extend(parts.into_iter().map(|part| (bound.max(inherited), part)));
    }
}

/// The whole box of the route, cut wherever a tally's charge changes.
fn first_cells(market: &Market, route: &Route) -> Vec<Cell> {
    let unloads: Vec<(f64, f64)> = route
        .ports
        .iter()
        .map(|&port| (0.0, market.offers[port].most().min(route.capacity)))
        .collect();
    let pace = route.even_pace(&vec![route.capacity / 2.0 / unloads.len() as f64; unloads.len()]);
    let hour = if pace < route.fuel.slowest {
        market.tariff.weight * route.fuel.hourly_price(pace)
    } else {
        0.0
    };
    let mut cells = vec![Cell {
        paces: vec![route.fuel.range(); unloads.len()],
        charge: market.charge(PortSet::of(&route.ports)),
        guessed_paces: vec![pace; unloads.len() + 1],
        guessed_prices: Prices { hour, capacity: 0.0 },
        unloads,
    }];
    for &(kind, charge) in &market.tally_charges {
        match kind {
            Kind::Order(order) if *order == route.ports => {
                cells.iter_mut().for_each(|cell| cell.charge += charge)
            }
            Kind::Light { order, call, limit } if *order == route.ports => {
                let limit = f64::from_bits(*limit);
                let halves = cells.into_iter().flat_map(|mut light| {
                    let mut heavy = light.clone();
                    light.unloads[*call].1 = light.unloads[*call].1.min(limit);
                    light.charge += charge;
                    heavy.unloads[*call].0 = heavy.unloads[*call].0.max(limit.next_up());
                    [light, heavy]
                });
                cells =
                    halves.filter(|cell| cell.unloads[*call].0 <= cell.unloads[*call].1).collect();
            }
            _ => {}
        }
    }
    cells
}

/// Returns the cell's bound, and the parts of it that are still worth a look.
fn examine(
    market: &Market,
    route: &Route,
    cell: &Cell,
    findings: &mut Findings,
) -> (f64, Vec<Cell>) {
    let least: Vec<f64> = cell.unloads.iter().map(|range| range.0).collect();
    if !cell.admits(route, &least) {
        return (f64::INFINITY, Vec::new());
    }
    let mut relaxation = Relaxation::new(market, route, cell);
    let per_load = market.tariff.per_load(route, Prices::default());
    let first_steps = route.ports.iter().filter_map(|&port| market.offers[port].steps.first());
    let capacity = first_steps
        .map(|step| -step.price - per_load)
        .fold(findings.tolerance / route.capacity, f64::max);
    let scale = Prices { hour: capacity * route.capacity / route.hours, capacity };
    let search = Search {
        start: cell.guessed_prices,
        scale,
        tolerance: 0.02 * findings.tolerance,
        enough: findings.record(),
    };
    let saddle = search.run(|prices| relaxation.respond(prices));
    if saddle.value >= findings.cutoff() {
        return (saddle.value, Vec::new());
    }

    let (unloads, paces) = blend(&mut relaxation, &saddle, cell);
    relaxation.respond(saddle.prices);
    if let Some(trip) = feasible_trip(market, route, cell, unloads.clone(), &paces, saddle.prices) {
        let (reduced_cost, column) = market.column(trip);
        if reduced_cost < findings.record().min(-findings.tolerance / 2.0) {
            findings.best = Some((reduced_cost, column));
        }
    }
    if saddle.value >= findings.cutoff() {
        return (saddle.value, Vec::new());
    }

    // A volume that would cost more than this to move to cannot beat the record.
    let slack = findings.record() - saddle.value;
    let mut narrowed = Cell { guessed_paces: paces, guessed_prices: saddle.prices, ..cell.clone() };
    for ((range, state), &port) in
        narrowed.unloads.iter_mut().zip(&relaxation.legs).zip(&route.ports)
    {
        *range = market.offers[port].near_best(state.cargo_price, *range, slack);
    }
    let width = |cell: &Cell| cell.unloads.iter().map(|range| range.1 - range.0).sum::<f64>();
    if width(&narrowed) < 0.5 * width(cell) {
        return (saddle.value, vec![narrowed]);
    }
    (saddle.value, split(route, narrowed, &unloads, &relaxation))
}

/// The relaxation's volumes and paces at the saddle point.
fn blend(relaxation: &mut Relaxation, saddle: &Saddle, cell: &Cell) -> (Vec<f64>, Vec<f64>) {
    let calls = cell.unloads.len();
    let (mut unloads, mut paces, mut weights) = (vec![0.0; calls], cell.guessed_paces.clone(), 0.0);
    for (weight, prices) in saddle.mixture() {
        relaxation.respond(prices);
        weights += weight;
        // A running mean leaves a volume exact if every part of the mixture agrees on it.
        for (index, state) in relaxation.legs.iter().enumerate() {
            unloads[index] += (state.unload - unloads[index]) * (weight / weights);
            paces[index] += (state.pace - paces[index]) * (weight / weights);
        }
    }
    for index in 0..calls {
        unloads[index] = unloads[index].min(cell.unloads[index].1).max(cell.unloads[index].0);
        paces[index] = paces[index].min(cell.paces[index].1).max(cell.paces[index].0);
    }
    (unloads, paces)
}

/// The relaxation understates boil-off, so a full ship may have to leave a little behind.
fn feasible_trip(
    market: &Market,
    route: &Route,
    cell: &Cell,
    mut unloads: Vec<f64>,
    paces: &[f64],
    prices: Prices,
) -> Option<Trip> {
    let load = |unloads: &[f64]| route.load_and_hours(unloads, |leg| paces[leg]).0;
    let excess = load(&unloads) - route.capacity;
    let last_step = |call: usize| market.offers[route.ports[call]].filled(unloads[call]).last();
    let is_partial = |call: usize| {
        last_step(call).is_some_and(|(step, volume)| volume < step.volume * (1.0 - 1e-9))
    };
    let reducible =
        (0..unloads.len()).filter(|&call| unloads[call] - excess >= cell.unloads[call].0);
    let rank =
        |call: usize| (is_partial(call), last_step(call).map_or(0.0, |(step, _)| step.price));
    let marginal =
        reducible.max_by(|&a, &b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
    // Whole lots are kept whole if more speed can make them fit.
    if let Some(call) =
        marginal.filter(|&call| excess > 0.0 && (is_partial(call) || !cell.admits(route, &unloads)))
    {
        let gain: f64 =
            route.legs[..=call].iter().zip(paces).map(|(leg, &pace)| leg.gain(pace)).product();
        unloads[call] -= excess / gain * (1.0 + 1e-9);
        unloads[call] = unloads[call].max(cell.unloads[call].0);
    }
    route.sail_within(
        &unloads,
        market.tariff,
        Prices { capacity: 0.0, ..prices },
        paces,
        &cell.paces,
    )
}

/// Cuts the range that is most to blame for the relaxation's error.
fn split(route: &Route, cell: Cell, unloads: &[f64], relaxation: &Relaxation) -> Vec<Cell> {
    let widest = |widths: &mut dyn Iterator<Item = f64>| {
        widths.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    let (call, by_volume) = widest(&mut cell.unloads.iter().map(|range| range.1 - range.0));
    // Both are in cubic metres. A range of paces widens the range of loads through its losses. And
    // on a secant, the best pace jumps from end to end however narrow the loads, until it is cut.
    let full_range = (route.fuel.slowest - route.fuel.fastest).max(f64::MIN_POSITIVE);
    let longest = route.legs.iter().map(|leg| leg.exposure).fold(f64::MIN_POSITIVE, f64::max);
    let legs = route.legs.iter().zip(&cell.paces).zip(&relaxation.legs);
    let (leg, by_pace) = widest(&mut legs.map(|((leg, range), state)| {
        let by_jump =
            0.25 * route.capacity * (state.swing() / full_range) * (leg.exposure / longest);
        (state.arriving[1] * leg.exposure * (range.1 - range.0)).max(by_jump)
    }));
    if by_volume.max(by_pace) < 1e-10 * route.capacity {
        return Vec::new();
    }
    let (mut lower, mut upper) = (cell.clone(), cell);
    let (low, high, wanted) = match by_volume >= by_pace {
        true => (&mut lower.unloads[call], &mut upper.unloads[call], unloads[call]),
        false => (&mut lower.paces[leg], &mut upper.paces[leg], lower.guessed_paces[leg]),
    };
    let margin = 0.1 * (low.1 - low.0);
    let cut = if wanted > low.0 + margin && wanted < low.1 - margin {
        wanted
    } else {
        (low.0 + low.1) / 2.0
    };
    (low.1, high.0) = (cut, cut);
    vec![lower, upper]
}
