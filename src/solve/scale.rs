//! The sizes of volumes and costs, which keep HiGHS's absolute tolerances meaningful in any units.

use super::needs::Needs;
use super::trip::Route;
use crate::case::Case;
use crate::model::boil_off;

/// The case with no ship larger than any trip could use. Units are taken from the largest
/// ship, so a capacity that stands for "no limit" would drown every real volume.
pub(super) fn trim_capacities(case: &Case, needs: &Needs) -> Case {
    let hours = 24.0 * case.schedule.round_trip_days;
    let voyages = 0..case.schedule.voyages;
    let top_rate = voyages
        .map(|voyage| boil_off::top_sea_rate(case, &case.ships[0], voyage))
        .fold(0.0, f64::max);
    // No port or leg loses more than half, and up to there 1 / (1 - x) <= exp(2x).
    let for_every_lot =
        needs.lots.iter().map(|lot| lot.volume).sum::<f64>() * 2.0 * (2.0 * top_rate * hours).exp();
    let mut trimmed = case.clone();
    for ship in trimmed.ships.iter_mut().filter(|_| for_every_lot > 0.0) {
        ship.capacity = ship.capacity.min(for_every_lot);
    }
    trimmed
}

/// The dearest trip to a single port with its largest lot, held for a voyage.
pub(super) fn dear_trip(case: &Case, needs: &Needs) -> f64 {
    let mut dearest = 0.0_f64;
    for (port, need) in needs.ports.iter().enumerate() {
        let largest_lot =
            needs.lots[need.lots.clone()].iter().map(|lot| lot.volume).fold(0.0, f64::max);
        for ship in (0..case.ships.len()).filter(|&ship| case.ships[ship].per_voyage.at(0) > 0) {
            let route = Route::new(case, 0, ship, &[port]);
            let unloads = [largest_lot.min(route.capacity)];
            let pace = route.even_pace(&unloads);
            // A huge distance may stand for a forbidden leg. It counts only as far as a ship can sail.
            let sailed = (route.hours / (pace * route.miles().sum::<f64>())).min(1.0);
            dearest =
                dearest.max(sailed * route.cost(&unloads, |_| pace) + need.holding * unloads[0]);
        }
    }
    if dearest > 0.0 { dearest } else { 1.0 }
}
