//! What a timetable adds to the audit: real days, hulls, berths, and stock at every instant. The trips
//! repeat with the horizon, so every day is taken modulo its length.

mod circle;
mod rules;
mod tank;

use super::{Cost, Sailing, StockLevel};
use crate::case::Case;
pub(super) use circle::Span;
pub(super) use rules::violations;
pub(super) use tank::TankHistory;

/// A ship's time in a port.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stay {
    /// An index into the sailings.
    pub trip: usize,
    pub node: usize,
    pub span: Span,
    /// What the tank gains as the stay ends; negative at a supply port.
    pub volume: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Timetable {
    /// By class: the most trips under way at once.
    pub hulls: Vec<usize>,
    pub(super) stays: Vec<Stay>,
    /// By node; `None` for unlimited supply.
    pub(super) tanks: Vec<Option<TankHistory>>,
}

impl Timetable {
    /// Spans that overlap by no more than `slack` days are taken to follow each other.
    pub(super) fn of(case: &Case, sailings: &[Sailing], slack: f64) -> Self {
        let stays: Vec<Stay> =
            sailings.iter().enumerate().flat_map(|(trip, it)| stays(case, trip, it)).collect();
        let hulls = (0..case.ships.len()).map(|class| {
            let own = || sailings.iter().filter(|trip| trip.ship == class).map(span);
            // Even a trip that is shorter than the slack needs a hull.
            circle::peak(own(), case.schedule.horizon_days(), slack).0.max(own().take(1).count())
        });
        let tanks = (0..case.nodes()).map(|node| TankHistory::of(case, node, &stays)).collect();
        Self { hulls: hulls.collect(), stays, tanks }
    }

    pub(super) fn stock_levels(&self) -> Vec<StockLevel> {
        self.tanks.iter().flatten().flat_map(|tank| tank.levels.iter().cloned()).collect()
    }

    /// By node: the cost of its stock, and of its backup.
    pub(super) fn storage(&self, case: &Case) -> Vec<Cost> {
        let cost = |(node, tank): (usize, &Option<TankHistory>)| {
            let Some(tank) = tank else { return Cost::default() };
            let price = case.port_at(node).and_then(|port| port.backup_price).unwrap_or(0.0);
            let inventory = case.holding_cost(node) / 7.0 * tank.stock_days;
            Cost { inventory, backup: price * tank.bought, ..Cost::default() }
        };
        self.tanks.iter().enumerate().map(cost).collect()
    }

    /// What one hull of each class costs.
    pub(crate) fn charter_of(case: &Case, class: usize) -> f64 {
        case.ships[class].charter * case.schedule.horizon_days()
    }

    /// Cubic metres of backup, by node.
    pub(crate) fn bought(&self) -> impl Iterator<Item = f64> {
        self.tanks.iter().map(|tank| tank.as_ref().map_or(0.0, |tank| tank.bought))
    }

    /// Each trip's hull within its class; and for one that runs past the horizon's end, the hull that has the
    /// rest of it in each later lap, as hulls may swap places from one repeat to the next.
    pub(super) fn lanes(case: &Case, sailings: &[Sailing], slack: f64) -> Vec<Vec<usize>> {
        let mut lanes = vec![Vec::new(); sailings.len()];
        for class in 0..case.ships.len() {
            let own: Vec<usize> =
                (0..sailings.len()).filter(|&trip| sailings[trip].ship == class).collect();
            let spans = own.iter().map(|&trip| span(&sailings[trip]));
            let found = circle::lanes(spans, case.schedule.horizon_days(), slack);
            own.iter().zip(found).for_each(|(&trip, found)| lanes[trip] = found);
        }
        lanes
    }
}

/// From the start of loading until the ship is back.
pub(super) fn span(sailing: &Sailing) -> Span {
    Span { start: sailing.start.unwrap_or_default(), days: sailing.hours() / 24.0 }
}

fn stays(case: &Case, trip: usize, sailing: &Sailing) -> Vec<Stay> {
    let (start, home) = (span(sailing).start, case.ships[sailing.ship].supply);
    let stay = |node, from: f64, hours: f64, volume| Stay {
        trip,
        node,
        span: Span { start: start + from / 24.0, days: hours / 24.0 },
        volume,
    };
    let (mut stays, mut hours) =
        (vec![stay(home, 0.0, sailing.load_hours, -sailing.loaded)], sailing.load_hours);
    for call in sailing.calls() {
        stays.push(stay(call.to, hours + call.sea_hours, call.unload_hours, call.delivered()));
        hours += call.sea_hours + call.unload_hours;
    }
    stays
}
