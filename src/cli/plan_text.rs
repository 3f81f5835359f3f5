//! A plan and its cost, for people.

use super::console::aligned;
use crate::analysis::grouped;
use crate::case::Case;
use crate::model::Audit;
use crate::model::number::short;

fn volume(value: f64) -> String {
    if value.abs() >= 100.0 { grouped(value, 0) } else { short(value) }
}

/// `more` are further amounts, listed under the total.
pub(super) fn costs(case: &Case, audit: &Audit, more: &[(&str, f64)]) -> String {
    let cost = audit.cost;
    let mut lines = vec![
        ("Total", cost.total),
        ("  fuel", cost.fuel),
        ("  port calls", cost.port_calls),
        ("  boil-off", cost.boil_off),
        ("  inventory", cost.inventory),
    ];
    let of_carriers = [("  hire", cost.hire), ("  tolls", cost.tolls), ("  carbon", cost.carbon)];
    lines.extend(of_carriers.into_iter().filter(|(_, amount)| *amount != 0.0));
    lines.extend(
        (audit.shortage > 0.0)
            .then_some([
                ("Shortage", audit.shortage),
                ("Total with shortage", cost.total + audit.shortage),
            ])
            .into_iter()
            .flatten(),
    );
    let decimals = if cost.total < 1e6 { 2 } else { 0 };
    let rows: Vec<Vec<String>> = lines
        .iter()
        .chain(more)
        .map(|(name, amount)| {
            vec![(*name).into(), grouped(*amount, decimals), case.currency.clone()]
        })
        .collect();
    aligned(&rows, &[1])
}

pub(super) fn trips(case: &Case, audit: &Audit) -> String {
    let mut rows = vec![
        ["Voyage", "Ship", "Days", "Loaded m3", "To", "Knots", "Unloaded m3"]
            .map(String::from)
            .to_vec(),
    ];
    for sailing in &audit.sailings {
        let trip = [
            (sailing.voyage + 1).to_string(),
            case.ships[sailing.ship].name.clone(),
            grouped(sailing.hours() / 24.0, 1),
            volume(sailing.loaded),
        ];
        for (index, leg) in sailing.legs.iter().enumerate() {
            let unloaded = if case.is_supply(leg.to) { String::new() } else { volume(leg.unload) };
            let start = if index == 0 { trip.clone() } else { Default::default() };
            rows.push(
                start
                    .into_iter()
                    .chain([case.terminal(leg.to).name.clone(), grouped(leg.speed, 2), unloaded])
                    .collect(),
            );
        }
    }
    if audit.sailings.is_empty() {
        "No ship sails.\n".into()
    } else {
        aligned(&rows, &[0, 2, 3, 5, 6])
    }
}
