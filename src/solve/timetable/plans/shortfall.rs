//! Says what a timetable that does not pass the audit lacks.

use super::settle::plan_of;
use super::trip::DatedTrip;
use crate::model::audit_full;
use crate::solve::timetable::Trade;

const MOST_LISTED: usize = 3;

pub(super) fn describe(trade: &Trade, trips: &[DatedTrip]) -> Option<String> {
    let violations = audit_full(trade.case, &plan_of(trade, trips)).ok()?.violations;
    let lack = |rule| match rule {
        "hulls" => "a hull",
        "berths" => "a berth",
        "closed" => "an open port",
        "max_stock" | "supply_max_stock" => "tank room",
        "supply_min_stock" => "supply",
        _ => "a cargo, and the ship or the tank room for it",
    };
    let lacks: Vec<String> = violations
        .iter()
        .take(MOST_LISTED)
        .map(|it| format!("{} ({})", lack(it.rule), it.message))
        .collect();
    let more = if violations.len() > MOST_LISTED { ", and more" } else { "" };
    (!lacks.is_empty()).then(|| {
        format!(
            "The nearest attempt lacks {}{more}. With a backup_price, a port buys elsewhere what the ships cannot bring",
            lacks.join("; ")
        )
    })
}
