//! A plan and its cost, for people.

use serde_json::{Map, Value as Json};

use super::console::aligned;
use crate::analysis::grouped;
use crate::case::Case;
use crate::model::freight::per_mmbtu;
use crate::model::number::short;
use crate::model::{Audit, COST_PARTS, Calendar, Sailing};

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
    let named = audit.sailings.iter().map(|sailing| {
        let ship = format!("{}{}", case.ships[sailing.ship].name, sailing.by_way(case));
        ([(sailing.voyage + 1).to_string(), ship], sailing)
    });
    table(case, ["Period", "Ship"], named.collect(), 0)
}

/// Each hull's trips, in order of day.
pub(super) fn timetable(case: &Case, audit: &Audit, calendar: &Calendar) -> String {
    let mut trips: Vec<_> = audit.sailings.iter().zip(&calendar.trips).collect();
    trips.sort_by(|a, b| {
        (a.0.ship, a.1.hulls.first())
            .cmp(&(b.0.ship, b.1.hulls.first()))
            .then(a.1.start.total_cmp(&b.1.start))
    });
    let named = trips.into_iter().map(|(sailing, days)| {
        let hull = days.hulls.first().map_or(1, |hull| hull + 1);
        let hull = format!("{} {hull}{}", case.ships[sailing.ship].name, sailing.by_way(case));
        ([hull, grouped(days.start, 1)], sailing)
    });
    table(case, ["Hull", "Starts on day"], named.collect(), 1)
}

/// A row for each leg. Two cells name each trip, and that at `number` is one.
fn table(
    case: &Case,
    heads: [&str; 2],
    trips: Vec<([String; 2], &Sailing)>,
    number: usize,
) -> String {
    if trips.is_empty() {
        return "No ship sails.\n".into();
    }
    let heads = heads.into_iter().chain(["Days", "Loaded m3", "To", "Knots", "Unloaded m3"]);
    let mut rows = vec![heads.map(String::from).collect::<Vec<_>>()];
    for ([first, second], sailing) in trips {
        let mut trip = [first, second, grouped(sailing.hours() / 24.0, 1), volume(sailing.loaded)];
        for leg in &sailing.legs {
            let unloaded = if case.is_supply(leg.to) { String::new() } else { volume(leg.unload) };
            let call = [case.terminal(leg.to).name.clone(), grouped(leg.speed, 2), unloaded];
            rows.push(std::mem::take(&mut trip).into_iter().chain(call).collect());
        }
    }
    aligned(&rows, &[number, 2, 3, 5, 6])
}

pub(super) fn hulls_by_class(case: &Case, calendar: &Calendar) -> Map<String, Json> {
    case.ships
        .iter()
        .zip(&calendar.hulls)
        .map(|(ship, &hulls)| (ship.name.clone(), hulls.into()))
        .collect()
}

fn hulls(count: usize) -> String {
    format!("{count} hull{}", if count == 1 { "" } else { "s" })
}

/// A sentence without its full stop.
pub(super) fn fleet(case: &Case, calendar: &Calendar) -> String {
    let Some(utilisation) = calendar.utilisation() else {
        return format!("The plan needs {}", hulls(calendar.hulls()));
    };
    let used = case.ships.iter().zip(&calendar.hulls).filter(|it| *it.1 > 0);
    let classes: Vec<String> = used.map(|(ship, count)| format!("{count} {}", ship.name)).collect();
    let classes =
        if case.ships.len() > 1 { format!(" ({})", classes.join(", ")) } else { String::new() };
    format!(
        "The timetable needs {}{classes}, in use {}% of the time",
        hulls(calendar.hulls()),
        grouped(100.0 * utilisation, 0)
    )
}

/// What is proven of smaller fleets, as a line.
pub(super) fn fleet_proof(needed: usize, least: Option<usize>) -> String {
    match least.unwrap_or(0) {
        _ if needed <= 1 => String::new(),
        least if least >= needed => "It is proven that fewer hulls do not suffice.\n".into(),
        0 | 1 => {
            "A cheaper timetable with fewer hulls may exist, but the solver did not find one.\n"
                .into()
        }
        least => format!("It is proven that at least {} are needed.\n", hulls(least)),
    }
}
