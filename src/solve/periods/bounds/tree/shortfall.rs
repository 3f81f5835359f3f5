//! Explains an infeasible case by the artificial variables of its least infeasible solution.

use crate::case::Case;
use crate::model::number::short;
use crate::solve::periods::Instance;
use crate::solve::periods::bounds::master::Artificial;

const MOST_LISTED: usize = 4;

/// `case` is as the user gave it.
pub(super) fn describe(case: &Case, instance: &Instance, lacks: &[(Artificial, f64)]) -> String {
    let supply = |tank: &usize| &case.terminal(instance.tanks[*tank].node).name;
    let mut parts: Vec<String> = (lacks.iter())
        .filter_map(|(lack, amount)| match lack {
            Artificial::Lot(lot) => {
                let lot = &instance.needs.lots[*lot];
                let (name, volume) =
                    (&case.ports[lot.port].terminal.name, short(amount * lot.volume));
                Some(format!("{name} {volume} m3 short in voyage {}", lot.due + 1))
            }
            Artificial::Supply { tank, voyage } => Some(format!(
                "{} {} m3 below its min_stock in voyage {}",
                supply(tank),
                short(*amount),
                voyage + 1
            )),
            Artificial::SupplyRoom { tank, voyage } => Some(format!(
                "{} {} m3 above its max_stock in voyage {}",
                supply(tank),
                short(*amount),
                voyage + 1
            )),
            Artificial::Trips(_) => None,
        })
        .collect();
    if parts.len() > MOST_LISTED {
        let more = parts.split_off(MOST_LISTED).len();
        parts.push(format!("{more} more such gaps"));
    }
    let ships = case.ships.iter().map(|ship| {
        format!(
            "up to {} of {} with capacity {} and max_speed {}",
            ship.per_voyage.values().max().unwrap_or(0),
            ship.name,
            ship.capacity,
            ship.max_speed
        )
    });
    let limits = format!(
        "No routing keeps every stock limit with these ships ({}; round_trip_days = {}, idle_ships = {}, split_deliveries = {})",
        ships.collect::<Vec<_>>().join(", "),
        case.schedule.round_trip_days,
        case.model.idle_ships,
        case.model.split_deliveries
    );
    if parts.is_empty() {
        limits
    } else {
        format!("{limits}. The nearest attempt leaves {}", parts.join(", "))
    }
}
