//! What is measured at each point.

use std::sync::LazyLock;

use super::solved::Solved;
use crate::analysis::frame::{Heading, MONEY, SHARE};
use crate::model::freight::per_mmbtu;
use crate::model::{Audit, COST_PARTS, Calendar, CostPart, Leg, Timetable};

pub(super) const PER_MMBTU: Heading = ("cost_per_mmbtu", "Freight", "money/MMBtu");

/// `None` for a point with no plan.
type Getter = Box<dyn Fn(&Solved) -> Option<f64> + Send + Sync>;

pub(crate) struct Measure {
    pub heading: Heading<'static>,
    pub value: Getter,
    pub is_count: bool,
}

fn real(heading: Heading<'static>, value: fn(&Solved) -> Option<f64>) -> Measure {
    Measure { heading, value: Box::new(value), is_count: false }
}

fn count(name: &'static str, label: &'static str, value: fn(&Solved) -> Option<f64>) -> Measure {
    Measure { is_count: true, ..real((name, label, ""), value) }
}

fn cost(part: &'static CostPart) -> Measure {
    let value = Box::new(|point: &Solved| Some(part.of(point.solution.cost?)));
    Measure { heading: (part.name, part.label, MONEY), value, is_count: false }
}

/// The columns of `points` that follow `status`.
pub(super) static FIRST: LazyLock<Vec<Measure>> = LazyLock::new(|| {
    let total = real(("total", "Total cost", MONEY), |point| Some(point.solution.cost?.total));
    [total].into_iter().chain(COST_PARTS[..4].iter().map(cost)).chain(of_solution()).collect()
});

/// These go behind any reference columns.
pub(super) static LATER: LazyLock<Vec<Measure>> = LazyLock::new(|| {
    let of_plan = [
        real(("co2e", "Emissions", "t CO₂e"), |point| Some(point.audit.as_ref()?.co2e)),
        count("hulls", "Hulls", |point| Some(calendar(point)?.hulls() as f64)),
        count("dry_days", "Dry port-days", |point| Some(calendar(point)?.dry_days() as f64)),
    ];
    COST_PARTS[4..7].iter().map(cost).chain(of_plan).collect()
});

/// These go behind the user's own columns, and a new one goes last, so that no column changes its place.
pub(super) static LAST: LazyLock<Vec<Measure>> = LazyLock::new(|| {
    vec![
        cost(&COST_PARTS[7]),
        count("overflow_days", "Port-days of overflow", |point| {
            Some(calendar(point)?.overflow_days() as f64)
        }),
        real(PER_MMBTU, |point| {
            let audit = point.audit.as_ref()?;
            per_mmbtu(&point.case, audit.cost.total, audit.delivered())
        }),
        cost(&COST_PARTS[8]),
        cost(&COST_PARTS[9]),
        real(("backup_volume", "Backup bought", "m³"), |point| {
            Some(
                point
                    .audit
                    .as_ref()?
                    .timetable
                    .iter()
                    .flat_map(Timetable::bought)
                    .fold(0.0, |sum, it| sum + it),
            )
        }),
        real(("utilisation", "Utilisation", SHARE), |point| calendar(point)?.utilisation()),
        count("least_hulls", "Hulls, lower bound", |point| {
            Some(point.solution.least_hulls? as f64)
        }),
    ]
});

fn of_solution() -> [Measure; 15] {
    [
        real(("shortage", "Shortage", MONEY), |point| Some(point.audit.as_ref()?.shortage)),
        real(("total_with_shortage", "Total with shortage", MONEY), |point| {
            Some(point.solution.cost?.total + point.audit.as_ref()?.shortage)
        }),
        real(("objective", "Objective", MONEY), |point| point.solution.objective),
        real(("lower_bound", "Lower bound", MONEY), |point| point.solution.lower_bound),
        real(("gap", "Proven gap", SHARE), |point| point.solution.gap),
        real(("seconds", "Time", "s"), |point| Some(point.solution.seconds)),
        count("trips", "Trips", |point| Some(point.audit.as_ref()?.sailings.len() as f64)),
        count("calls", "Calls", |point| {
            Some(point.audit.as_ref()?.sailings.iter().map(|trip| trip.calls().len() as f64).sum())
        }),
        real(("miles", "Distance sailed", "nautical miles"), |point| sum(point, |leg| leg.miles)),
        real(("fuel_tonnes", "Fuel burnt", "t"), |point| sum(point, |leg| leg.fuel_tonnes)),
        real(("delivered", "Delivered", "m³"), |point| sum(point, Leg::delivered)),
        real(("lost", "Boiled off", "m³"), |point| {
            Some(point.audit.as_ref()?.sailings.iter().map(|sailing| sailing.lost()).sum())
        }),
        real(("shortage_volume", "Expected shortage", "m³"), |point| {
            Some(point.audit.as_ref()?.shortage_volume)
        }),
        real(("laden_speed", "Laden speed", "knots"), |point| mean_speed(point, false)),
        real(("ballast_speed", "Ballast speed", "knots"), |point| mean_speed(point, true)),
    ]
}

pub(crate) fn all() -> impl Iterator<Item = &'static Measure> + Clone {
    FIRST.iter().chain(LATER.iter()).chain(LAST.iter())
}

/// The column that has a class's hulls.
pub(crate) fn hulls_column(class: &str) -> String {
    format!("hulls_{class}")
}

pub(super) fn calendar(point: &Solved) -> Option<Calendar<'_>> {
    Some(Calendar::of(&point.case, point.audit.as_ref()?))
}

fn legs(audit: &Audit) -> impl Iterator<Item = &Leg> {
    audit.sailings.iter().flat_map(|sailing| &sailing.legs)
}

fn sum(point: &Solved, value: fn(&Leg) -> f64) -> Option<f64> {
    Some(legs(point.audit.as_ref()?).map(value).sum())
}

/// Miles over hours, on the legs that carry cargo or on those that go home.
fn mean_speed(point: &Solved, is_homeward: bool) -> Option<f64> {
    let audit = point.audit.as_ref()?;
    let legs = || legs(audit).filter(|leg| point.case.is_supply(leg.to) == is_homeward);
    Some(legs().map(|leg| leg.miles).sum::<f64>() / legs().map(|leg| leg.sea_hours).sum::<f64>())
}
