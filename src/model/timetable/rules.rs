//! The rules that only a timetable has.

use super::{Stay, TankHistory, Timetable, circle, span};
use crate::case::Case;
use crate::model::number::short;
use crate::model::{Sailing, Tolerance, Violation};

/// A `max_stock` that stands for "no limit" counts as this many times all that passes through the tank.
const LARGEST_SCALE: f64 = 1000.0;

type Report<'r> = &'r mut dyn FnMut(&'static str, String);

pub(in crate::model) fn violations(
    case: &Case,
    sailings: &[Sailing],
    timetable: &Timetable,
    tolerance: Tolerance,
) -> Vec<Violation> {
    let mut found = Vec::new();
    let report: Report = &mut |rule, message| found.push(Violation { rule, message });
    let (interval, horizon, slack) =
        (case.schedule.interval_days, case.schedule.horizon_days(), tolerance.0);
    for (number, sailing) in (1..).zip(sailings) {
        let (start, first) = (span(sailing).start, sailing.voyage as f64 * interval);
        if start < first - slack || start > first + interval + slack {
            let (voyage, last) = (sailing.voyage + 1, short(first + interval));
            report(
                "start",
                format!(
                    "trip {number} starts on day {start}, but voyage {voyage} is days {} to {last}",
                    short(first)
                ),
            );
        }
    }
    for (class, ship) in
        case.ships.iter().enumerate().filter(|it| timetable.hulls[it.0] > it.1.fleet)
    {
        let (count, day) =
            circle::peak(sailings.iter().filter(|it| it.ship == class).map(span), horizon, slack);
        report(
            "hulls",
            format!(
                "{count} trips of {} are under way on day {}; fleet is {}",
                ship.name,
                short(day),
                ship.fleet
            ),
        );
    }
    for node in 0..case.nodes() {
        let stays = || timetable.stays.iter().filter(|stay| stay.node == node);
        let terminal = case.terminal(node);
        let (count, day) = circle::peak(stays().map(|stay| stay.span), horizon, slack);
        if let Some(berths) = terminal.berths.filter(|&berths| count > berths) {
            report(
                "berths",
                format!(
                    "{count} ships are in {} on day {}; berths is {berths}",
                    terminal.name,
                    short(day)
                ),
            );
        }
        stays().for_each(|stay| check_open(case, stay, slack, report));
        timetable.tanks[node]
            .iter()
            .for_each(|tank| check_stock(case, node, tank, tolerance, report));
    }
    found
}

fn check_open(case: &Case, stay: &Stay, slack: f64, report: Report) {
    let (terminal, interval) = (case.terminal(stay.node), case.schedule.interval_days);
    let is_met = |&&voyage: &&usize| {
        let (first, last) =
            (voyage as f64 * interval + slack, (voyage + 1) as f64 * interval - slack);
        stay.span.pieces(case.schedule.horizon_days()).any(|(from, to)| from < last && to > first)
    };
    if let Some(voyage) = terminal.closed.iter().find(is_met) {
        report(
            "closed",
            format!(
                "trip {} is in {} during voyage {}, when it is closed",
                stay.trip + 1,
                terminal.name,
                voyage + 1
            ),
        );
    }
}

/// Reports the worst instant on each side.
fn check_stock(case: &Case, node: usize, tank: &TankHistory, tolerance: Tolerance, report: Report) {
    let (name, port, first) = (&case.terminal(node).name, case.port_at(node), tank.corners[0]);
    let turnover = tank
        .levels
        .iter()
        .fold(first.stock.max(first.band.lower), |sum, it| sum + it.inflow.max(it.outflow));
    let size = if first.band.upper.is_finite() {
        first.band.upper.min(LARGEST_SCALE * turnover)
    } else {
        turnover
    };
    let [below, above] = if port.is_some() {
        ["min_stock", "max_stock"]
    } else {
        ["supply_min_stock", "supply_max_stock"]
    };
    let has_backup = port.is_some_and(|port| port.backup_price.is_some());
    for (rule, side, sign) in
        [(below, "below", -1.0), (above, "above", 1.0)].into_iter().skip(has_backup.into())
    {
        let excesses = tank.corners.iter().map(|corner| {
            let limit = if sign > 0.0 { corner.band.upper } else { corner.band.lower };
            (sign * (corner.stock - limit), limit, corner.day)
        });
        let worst = excesses.max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((excess, limit, day)) =
            worst.filter(|it| it.0.is_nan() || it.0 > tolerance.0 * size)
        {
            report(
                rule,
                format!(
                    "{name} is {} m3 {side} its limit of {} on day {}",
                    short(excess),
                    short(limit),
                    short(day)
                ),
            );
        }
    }
    let least = port.and_then(|port| port.final_stock).unwrap_or(f64::NEG_INFINITY);
    if least - tank.last().stock > tolerance.0 * size {
        report(
            "final_stock",
            format!(
                "{name} ends {} m3 below its final_stock of {}",
                short(least - tank.last().stock),
                short(least)
            ),
        );
    }
}
