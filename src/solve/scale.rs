//! Keeps a capacity that stands for "no limit" from drowning every real volume.

use super::needs::Needs;
use crate::case::{Case, GasUse};
use crate::model::boil_off;

/// The case with no ship larger than any trip could use, as units are taken from the largest.
pub(super) fn trim_capacities(case: &Case, needs: &Needs) -> Case {
    let every_lot: f64 = needs.lots.iter().map(|lot| lot.volume).sum();
    let mut trimmed = case.clone();
    // The size of a ship that burns its gas sets its boil-off.
    for ship in trimmed.ships.iter_mut().filter(|ship| ship.gas == GasUse::Lost && every_lot > 0.0)
    {
        let rates =
            (0..case.schedule.voyages).map(|voyage| boil_off::top_sea_rate(case, ship, voyage));
        let share = rates.fold(0.0, f64::max) * 24.0 * case.round_trip_days(ship);
        // No port or leg loses more than half, and up to there 1 / (1 - x) <= exp(2x).
        let useful = ship.heel + every_lot * 2.0 * (2.0 * share).exp();
        let berths = (0..case.nodes()).filter_map(|node| case.terminal(node).max_ship);
        let barred = berths.filter(|&largest| largest < ship.capacity).fold(0.0, f64::max);
        ship.capacity = ship.capacity.min(useful.max(barred.next_up()));
    }
    trimmed
}
