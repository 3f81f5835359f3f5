//! The solver's units of volume and money. A huge capacity, fee or toll may stand for "no limit" or
//! "forbidden", so only what a plan has to use may set them.

use super::needs::Needs;
use crate::case::{Case, GasUse};
use crate::model::boil_off;
use crate::solve::trip::{Route, Vessel};

/// The case with no ship larger than any trip could use, as units are taken from the largest.
pub(super) fn trim_capacities(case: &Case, needs: &Needs) -> Case {
    let every_lot: f64 = needs.lots.iter().map(|lot| lot.volume).sum();
    let mut trimmed = case.clone();
    // The size of a ship that burns its gas sets its boil-off.
    for ship in trimmed.ships.iter_mut().filter(|ship| ship.gas == GasUse::Lost && every_lot > 0.0)
    {
        let ways = case.ways_of(ship).map(|via| case.way(ship, via));
        let rates =
            ways.flat_map(|way| (0..case.schedule.voyages).map(move |voyage| (way, voyage)));
        let rates = rates.map(|(way, voyage)| boil_off::top_sea_rate(case, ship, way, voyage));
        let share = rates.fold(0.0, f64::max) * 24.0 * case.round_trip_days(ship);
        // No port or leg loses more than half, and up to there 1 / (1 - x) <= exp(2x).
        let useful = ship.heel + every_lot * 2.0 * (2.0 * share).exp();
        let berths = (0..case.nodes()).filter_map(|node| case.terminal(node).max_ship);
        let berths = berths.chain(case.vias.iter().filter_map(|via| via.max_ship));
        let barred = berths.filter(|&largest| largest < ship.capacity).fold(0.0, f64::max);
        ship.capacity = ship.capacity.min(useful.max(barred.next_up()));
    }
    trimmed
}

/// The capacity of the largest ship that can make a trip, and the cost of the costliest trip that every
/// plan must make.
pub(super) fn units(case: &Case, needs: &Needs, vessels: &[Vessel]) -> (f64, f64) {
    let sailing = || vessels.iter().filter(|vessel| vessel.count > 0);
    let can_sail = |vessel: &&Vessel| vessel.open.iter().any(|port| can_reach(vessel, port));
    let largest = sailing().filter(can_sail).map(|vessel| vessel.ship.capacity);
    let volume = largest.reduce(f64::max).unwrap_or(case.largest_capacity());
    let (mut costliest, mut cheapest_of_all) = (0.0_f64, f64::INFINITY);
    // By voyage, and then by class.
    let mut by_class = vec![f64::INFINITY; case.schedule.voyages * case.ships.len()];
    for (port, need) in needs.ports.iter().enumerate() {
        let lots = &needs.lots[need.lots.clone()];
        let largest_lot = lots.iter().map(|lot| lot.volume).fold(0.0, f64::max);
        // By period: the cheapest trip that can be sailed, and the cheapest that cannot.
        let mut by_period = vec![[f64::INFINITY; 2]; case.schedule.voyages];
        for vessel in sailing().filter(|it| it.open.contains(port) && it.ends.contains(port)) {
            let unload = largest_lot.min(vessel.room);
            // A small ship's trip is scaled up, so that the unit suits the largest.
            let size = (volume / vessel.ship.capacity).clamp(1.0, 4.0);
            let cost = size * direct_cost(vessel, port, unload) + need.holding * unload;
            let cheapest = &mut by_period[vessel.voyage][usize::from(!can_reach(vessel, port))];
            *cheapest = cheapest.min(cost);
            let own = &mut by_class[vessel.voyage * case.ships.len() + vessel.class];
            *own = own.min(cost);
            cheapest_of_all = cheapest_of_all.min(cost);
        }
        for lot in lots.iter().filter(|lot| lot.is_required) {
            let window = by_period.get(lot.release..=lot.due).unwrap_or_default();
            let cheapest =
                |kind: usize| window.iter().map(|it| it[kind]).fold(f64::INFINITY, f64::min);
            // A port that is out of reach directly may be reached by way of another.
            let cost = [0, 1].into_iter().map(cheapest).find(|cost| cost.is_finite());
            costliest = costliest.max(cost.unwrap_or(0.0));
        }
    }
    if !case.model.idle_ships {
        costliest = by_class.into_iter().filter(|cost| cost.is_finite()).fold(costliest, f64::max);
    }
    let is_usable = |cost: &f64| *cost > 0.0 && cost.is_finite();
    (volume, [costliest, cheapest_of_all].into_iter().find(is_usable).unwrap_or(1.0))
}

fn can_reach(vessel: &Vessel, port: usize) -> bool {
    let miles = vessel.miles(0, port + 1) + vessel.miles(port + 1, 0);
    vessel.ends.contains(port)
        && miles * vessel.passage.fastest <= vessel.hours - vessel.berths[port].hours
}

/// A huge distance may stand for a forbidden leg. It counts only as far as the ship can sail.
fn direct_cost(vessel: &Vessel, port: usize, unload: f64) -> f64 {
    let (ports, unloads) = ([port], [unload]);
    let route = Route::new(vessel, &ports);
    let pace = route.even_pace(&unloads);
    let sailed = (vessel.hours / (pace * route.miles())).clamp(0.0, 1.0);
    sailed * route.cost(&unloads, route.usage(&unloads, |_| pace))
}
