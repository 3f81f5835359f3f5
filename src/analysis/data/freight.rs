//! The frames that say what each trip costs, and each port.

use std::sync::Arc;

use super::measures::PER_MMBTU;
use super::points::repeated;
use super::solved::Solved;
use crate::analysis::frame::{Frame, MONEY, RowColumn};
use crate::case::Case;
use crate::model::freight::{self, Freight, per_mmbtu};
use crate::model::{
    COST_PARTS, Calendar, Cost, CostPart, Sailing, TankDays, TripAccount, TripDays,
};

const CO2E: (&str, &str, &str) = ("co2e", "Emissions", "t CO₂e");
const DELIVERED: (&str, &str, &str) = ("delivered", "Delivered", "m³");

fn add_costs(frame: &mut Frame, costs: &[Cost], is_shown: fn(&CostPart) -> bool) {
    frame.numbers(("total", "Total cost", MONEY), costs.iter().map(|cost| cost.total));
    for part in COST_PARTS.iter().filter(|part| is_shown(part)) {
        frame.numbers((part.name, part.label, MONEY), costs.iter().map(|&cost| part.of(cost)));
    }
}

struct TripRow<'a> {
    point: usize,
    case: &'a Case,
    number: usize,
    sailing: &'a Sailing,
    account: &'a TripAccount,
    days: TripDays,
}

pub(super) fn trips(points: &Frame, solved: &[(usize, Arc<Solved>)]) -> Frame {
    let mut rows = Vec::new();
    for (point, solved) in solved {
        let (point, Solved { case, audit: Some(audit), .. }) = (*point, &**solved) else {
            continue;
        };
        let row = |((number, days), (sailing, account))| TripRow {
            point,
            case,
            number,
            sailing,
            account,
            days,
        };
        let placed = (1..).zip(Calendar::of(case, audit).trips);
        rows.extend(placed.zip(audit.sailings.iter().zip(&audit.accounts)).map(row));
    }
    let mut frame = repeated(points, rows.iter().map(|row| row.point));
    frame.counts(("voyage", "Period", ""), rows.iter().map(|row| row.sailing.voyage + 1)).key();
    frame.counts(("trip", "Trip", ""), rows.iter().map(|row| row.number)).key();
    let ship = rows.iter().map(|row| row.case.ships[row.sailing.ship].name.as_str());
    frame.texts(("ship", "Ship", ""), ship).key();
    frame
        .texts(("via", "Way", ""), rows.iter().map(|row| row.case.way_name(row.sailing.via)))
        .key();
    let routes: Vec<String> = rows.iter().map(|row| row.sailing.route(row.case)).collect();
    frame.texts(("route", "Ports called at", ""), routes.iter().map(String::as_str)).key();
    let measures: [RowColumn<TripRow, f64>; 4] = [
        (("days", "Round trip", "days"), |row| row.sailing.hours() / 24.0),
        (("miles", "Distance", "nautical miles"), |row| {
            row.sailing.legs.iter().map(|leg| leg.miles).sum()
        }),
        (("loaded", "Loaded", "m³"), |row| row.sailing.loaded),
        (DELIVERED, |row| row.sailing.delivered()),
    ];
    for (heading, value) in measures {
        frame.numbers(heading, rows.iter().map(value));
    }
    let costs: Vec<Cost> = rows.iter().map(|row| row.account.cost).collect();
    add_costs(&mut frame, &costs, |part| part.is_of_trips);
    frame.numbers(CO2E, rows.iter().map(|row| row.account.co2e));
    let unit_cost =
        |row: &TripRow| per_mmbtu(row.case, row.account.cost.total, row.sailing.delivered());
    frame.numbers(PER_MMBTU, rows.iter().map(unit_cost));
    frame.numbers(("start", "Start of loading", "day"), rows.iter().map(|row| row.days.start));
    frame.numbers(("end", "Return", "day"), rows.iter().map(|row| row.days.end));
    frame.counts(
        ("hull", "Hull", ""),
        rows.iter().map(|row| row.days.hulls.first().map(|hull| hull + 1)),
    );
    frame
}

struct PortRow<'a> {
    point: usize,
    case: &'a Case,
    name: &'a str,
    freight: Freight,
    tank: TankDays,
}

pub(super) fn ports(points: &Frame, solved: &[(usize, Arc<Solved>)]) -> Frame {
    let mut rows = Vec::new();
    for (point, solved) in solved {
        let (point, Solved { case, audit: Some(audit), .. }) = (*point, &**solved) else {
            continue;
        };
        let calendar = Calendar::of(case, audit);
        let names = case.ports.iter().map(|port| port.terminal.name.as_str());
        let row = |((name, freight), tank)| PortRow { point, case, name, freight, tank };
        rows.extend(names.zip(freight::by_port(case, audit)).zip(calendar.tanks()).map(row));
    }
    let mut frame = repeated(points, rows.iter().map(|row| row.point));
    frame.texts(("port", "Port", ""), rows.iter().map(|row| row.name)).key();
    frame.numbers(DELIVERED, rows.iter().map(|row| row.freight.delivered));
    let costs: Vec<Cost> = rows.iter().map(|row| row.freight.cost).collect();
    add_costs(&mut frame, &costs, |_| true);
    frame.numbers(CO2E, rows.iter().map(|row| row.freight.co2e));
    let unit_cost =
        |row: &PortRow| per_mmbtu(row.case, row.freight.cost.total, row.freight.delivered);
    frame.numbers(PER_MMBTU, rows.iter().map(unit_cost));
    frame.numbers(
        ("lowest_stock", "Lowest stock reached", "m³"),
        rows.iter().map(|it| it.tank.lowest),
    );
    frame.numbers(
        ("highest_stock", "Highest stock reached", "m³"),
        rows.iter().map(|it| it.tank.highest),
    );
    frame.counts(("dry_days", "Dry days", ""), rows.iter().map(|row| row.tank.dry));
    frame.counts(
        ("low_days", "Days below the lowest stock", ""),
        rows.iter().map(|row| row.tank.low),
    );
    frame.counts(
        ("overflow_days", "Days of overflow", ""),
        rows.iter().map(|row| row.tank.overflow),
    );
    frame
}
