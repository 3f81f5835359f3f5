//! A plan and its cost, for people.

use super::console::aligned;
use crate::analysis::grouped;
use crate::case::Case;
use crate::model::freight::per_mmbtu;
use crate::model::number::short;
use crate::model::{Audit, COST_PARTS};

fn volume(value: f64) -> String {
    if value.abs() >= 100.0 { grouped(value, 0) } else { short(value) }
}

fn short_money(value: f64) -> String {
    if value.abs() >= 0.1 { grouped(value, 3) } else { short(value) }
}

/// `more` are further amounts, listed under the total.
pub(super) fn costs(case: &Case, audit: &Audit, more: &[(&str, f64)]) -> String {
    let cost = audit.cost;
    let mut lines = vec![("Total".into(), cost.total)];
    let parts = COST_PARTS.iter().filter(|part| !part.is_optional || part.of(cost) != 0.0);
    lines.extend(parts.map(|it| (format!("  {}", it.label.to_lowercase()), it.of(cost))));
    if audit.shortage > 0.0 {
        lines.push(("Shortage".into(), audit.shortage));
        lines.push(("Total with shortage".into(), cost.total + audit.shortage));
    }
    lines.extend(more.iter().map(|&(name, amount)| (name.into(), amount)));
    let decimals = if cost.total < 1e6 { 2 } else { 0 };
    let row = |(name, amount)| vec![name, grouped(amount, decimals), case.currency.clone()];
    let unit_cost = per_mmbtu(case, cost.total, audit.delivered());
    let unit_cost = unit_cost
        .map(|it| vec!["Per MMBtu delivered".into(), short_money(it), case.currency.clone()]);
    aligned(&lines.into_iter().map(row).chain(unit_cost).collect::<Vec<_>>(), &[1])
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
            format!("{}{}", case.ships[sailing.ship].name, sailing.by_way(case)),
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
