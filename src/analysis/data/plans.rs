//! The frames that open up each plan. Those of its legs and its stocks are made here.

use std::sync::Arc;

use super::choices::LEG_KINDS;
use super::freight;
use super::points::repeated;
use super::solved::Solved;
use crate::analysis::FrameName;
use crate::analysis::frame::{Frame, RowColumn};
use crate::case::Case;
use crate::model::{Leg, Sailing, StockLevel};

pub(crate) const NAMES: [FrameName; 4] =
    [FrameName::Legs, FrameName::Stocks, FrameName::Trips, FrameName::Ports];

/// One of `NAMES`, for some points with their numbers.
pub(crate) fn frame(name: FrameName, points: &Frame, solved: &[(usize, Arc<Solved>)]) -> Frame {
    match name {
        FrameName::Legs => legs(points, solved),
        FrameName::Trips => freight::trips(points, solved),
        FrameName::Ports => freight::ports(points, solved),
        _ => stocks(points, solved),
    }
}

struct LegRow<'a> {
    point: usize,
    case: &'a Case,
    trip: usize,
    sailing: &'a Sailing,
    number: usize,
    leg: &'a Leg,
}

fn legs(points: &Frame, solved: &[(usize, Arc<Solved>)]) -> Frame {
    let mut rows = Vec::new();
    for (point, solved) in solved {
        let (point, Solved { case, audit, .. }) = (*point, &**solved);
        for (trip, sailing) in (1..).zip(audit.iter().flat_map(|audit| &audit.sailings)) {
            let row = |(number, leg)| LegRow { point, case, trip, sailing, number, leg };
            rows.extend((1..).zip(&sailing.legs).map(row));
        }
    }
    let [laden, coastal, ballast] = LEG_KINDS;
    let kind = |LegRow { case, leg, .. }: &LegRow| match () {
        () if case.is_supply(leg.from) => laden,
        () if case.is_supply(leg.to) => ballast,
        () => coastal,
    };
    let mut frame = repeated(points, rows.iter().map(|row| row.point));
    frame.counts(("voyage", "Period", ""), rows.iter().map(|row| row.sailing.voyage + 1)).key();
    frame.counts(("trip", "Trip", ""), rows.iter().map(|row| row.trip)).key();
    let ship = rows.iter().map(|row| row.case.ships[row.sailing.ship].name.as_str());
    frame.texts(("ship", "Ship", ""), ship).key();
    frame.counts(("leg", "Leg", ""), rows.iter().map(|row| row.number)).key();
    frame.texts(("kind", "Leg", ""), rows.iter().map(kind)).key();
    let from = rows.iter().map(|row| row.case.terminal(row.leg.from).name.as_str());
    frame.texts(("from", "From", ""), from).key();
    let to = rows.iter().map(|row| row.case.terminal(row.leg.to).name.as_str());
    frame.texts(("to", "To", ""), to).key();
    let measures: [RowColumn<LegRow, f64>; 8] = [
        (("miles", "Distance", "nautical miles"), |row| row.leg.miles),
        (("speed", "Speed", "knots"), |row| row.leg.speed),
        (("hours", "Time at sea", "h"), |row| row.leg.sea_hours),
        (("load", "Load", "m³"), |row| row.leg.load),
        (("unload", "Unloaded", "m³"), |row| row.leg.unload),
        (("lost_at_sea", "Lost at sea", "m³"), |row| row.leg.lost_at_sea),
        (("lost_in_port", "Lost in port", "m³"), |row| {
            row.leg.lost_in_port + if row.number == 1 { row.sailing.lost_loading } else { 0.0 }
        }),
        (("fuel_tonnes", "Fuel burnt", "t"), |row| row.leg.fuel_tonnes),
    ];
    for (heading, value) in measures {
        frame.numbers(heading, rows.iter().map(value));
    }
    frame
}

type StockRow<'a> = (usize, &'a Case, &'a StockLevel);

fn stocks(points: &Frame, solved: &[(usize, Arc<Solved>)]) -> Frame {
    let mut rows: Vec<StockRow> = Vec::new();
    for (point, solved) in solved {
        let (point, Solved { case, audit, .. }) = (*point, &**solved);
        rows.extend(audit.iter().flat_map(|audit| &audit.stocks).map(|level| (point, case, level)));
    }
    let mut frame = repeated(points, rows.iter().map(|row| row.0));
    let port = rows.iter().map(|(_, case, level)| case.terminal(level.node).name.as_str());
    frame.texts(("port", "Port", ""), port).key();
    frame.counts(("voyage", "Period", ""), rows.iter().map(|(_, _, level)| level.voyage + 1)).key();
    let measures: [RowColumn<StockRow, Option<f64>>; 6] = [
        (("received", "Received", "m³"), |(_, _, level)| Some(level.inflow)),
        (("demand_mean", "Mean demand", "m³"), |(_, _, level)| Some(level.outflow)),
        (("demand_std", "Standard deviation", "m³"), |(_, case, level)| {
            Some(case.ports.get(level.node.checked_sub(1)?)?.demand_std[level.voyage])
        }),
        (("stock", "Expected stock", "m³"), |(_, _, level)| Some(level.stock)),
        (("lower", "Lower limit", "m³"), |(_, _, level)| Some(level.band.lower)),
        (("upper", "Upper limit", "m³"), |(_, _, level)| Some(level.band.upper)),
    ];
    for (heading, value) in measures {
        frame.numbers(heading, rows.iter().map(value));
    }
    frame
}
