//! A good order for a set of calls, by insertion and local search. It sets no bound.

use super::engine::LegPrices;
use super::vessel::Vessel;
use crate::solve::PortSet;

/// Local search converges in a few passes; the limit holds whatever the costs are.
const MOST_PASSES: usize = 50;

/// Where a call adds fewest miles, and how many.
pub(crate) fn cheapest_insertion(vessel: &Vessel, order: &[usize], port: usize) -> (usize, f64) {
    let (mut best, mut from) = ((0, f64::INFINITY), 0);
    for (position, to) in order.iter().map(|port| port + 1).chain([0]).enumerate() {
        let direct = if from == to { 0.0 } else { vessel.miles(from, to) };
        let detour = vessel.miles(from, port + 1) + vessel.miles(port + 1, to) - direct;
        if detour < best.1 {
            best = (position, detour);
        }
        from = to;
    }
    best
}

/// The rough cost of a mile on each kind of leg.
struct OrderCost<'a> {
    vessel: &'a Vessel<'a>,
    out: f64,
    coast: f64,
    home: f64,
    /// What one call's cargo adds to it.
    cargo: f64,
}

impl OrderCost<'_> {
    fn of(&self, order: &[usize]) -> f64 {
        let (mut from, mut cost) = (0, 0.0);
        for (index, port) in order.iter().enumerate() {
            let per_mile = if from == 0 { self.out } else { self.coast };
            cost += self.vessel.miles(from, port + 1)
                * (per_mile + self.cargo * (order.len() - index) as f64);
            from = port + 1;
        }
        cost + self.home * self.vessel.miles(from, 0)
    }
}

/// Short, and with the cargo ashore early if it boils off.
pub(super) fn good_order(vessel: &Vessel, ports: PortSet) -> Vec<usize> {
    let mut order: Vec<usize> = Vec::with_capacity(ports.len());
    for port in ports.iter() {
        order.insert(cheapest_insertion(vessel, &order, port).0, port);
    }
    if order.len() < 2 {
        return order;
    }
    let (first, second) = (order[0] + 1, order[1] + 1);
    let miles = vessel.miles(0, first) + vessel.miles(first, 0);
    let pace =
        (0.85 * vessel.hours / miles).min(vessel.passage.slowest).max(vessel.passage.fastest);
    let prices = LegPrices { oil: vessel.oil_price, hour: vessel.hire, lng: vessel.cost_per_load };
    // Time counts for something even where it is free, as a trip must fit.
    let hour = prices.hour.max(vessel.passage.hourly_price(prices, pace)) + 1e-9;
    let per_mile = |from, to| {
        let leg = vessel.leg(from, to);
        leg.engine.at(pace, leg.natural).cost(leg.surcharge.on(LegPrices { hour, ..prices }, 1.0))
    };
    let cargo = prices.lng * vessel.top_loss_rate() * pace * 0.7 * vessel.room / order.len() as f64;
    let out = per_mile(0, first);
    let coast = per_mile(first, second);
    let measure = OrderCost { vessel, out, coast, home: per_mile(first, 0), cargo };

    let (mut best, mut trial) = (measure.of(&order), order.clone());
    for _ in 0..MOST_PASSES {
        let before = best;
        for (start, end) in (1..order.len()).flat_map(|end| (0..end).map(move |start| (start, end)))
        {
            let changes: [fn(&mut [usize]); 3] =
                [<[usize]>::reverse, |part| part.rotate_left(1), |part| part.rotate_right(1)];
            for change in &changes[..if end - start == 1 { 1 } else { 3 }] {
                trial.copy_from_slice(&order);
                change(&mut trial[start..=end]);
                let cost = measure.of(&trial);
                if cost < best - 1e-12 * best.abs() {
                    best = cost;
                    order.copy_from_slice(&trial);
                }
            }
        }
        if best == before {
            break;
        }
    }
    order
}
