//! The frame with a row for each point.

use std::collections::HashMap;

use rayon::prelude::*;

use super::fault::Faults;
use super::frame::{Frame, MONEY, Measure, SHARE};
use super::schema::RepriceSpec;
use super::selection::Counterpart;
use super::solved::Solved;
use crate::case::keys;
use crate::model::{Audit, Leg, audit};
use crate::sweep::{AxisKind, Design, Sweep};

/// A value for each point; none for a point that has no result or no plan.
fn each<'a, T>(
    frame: &Frame,
    solved: &'a [Solved],
    value: impl Fn(&'a Solved) -> Option<T>,
) -> std::vec::IntoIter<Option<T>> {
    (0..frame.height())
        .map(|point| solved.get(point).and_then(&value))
        .collect::<Vec<_>>()
        .into_iter()
}

fn sum_legs(audit: &Audit, value: fn(&Leg) -> f64) -> f64 {
    audit.sailings.iter().flat_map(|sailing| &sailing.legs).map(value).sum()
}

/// Miles over hours, on the legs that carry cargo or on those that go home.
fn mean_speed(audit: &Audit, is_homeward: bool) -> f64 {
    let legs = || {
        audit
            .sailings
            .iter()
            .flat_map(|sailing| &sailing.legs)
            .filter(|leg| (leg.to == crate::case::SUPPLY) == is_homeward)
    };
    legs().map(|leg| leg.miles).sum::<f64>() / legs().map(|leg| leg.sea_hours).sum::<f64>()
}

pub(super) fn frame(sweep: &Sweep, solved: &[Solved]) -> Frame {
    let mut frame = varied(&sweep.design);
    frame.texts(
        ("status", "Status", ""),
        each(&frame, solved, |point| Some(point.solution.status.name())),
    );
    let from_solution: [Measure<Solved, Option<f64>>; 11] = [
        (("total", "Total cost", MONEY), |point| Some(point.solution.cost?.total)),
        (("fuel", "Fuel", MONEY), |point| Some(point.solution.cost?.fuel)),
        (("port_calls", "Port calls", MONEY), |point| Some(point.solution.cost?.port_calls)),
        (("boil_off", "Boil-off", MONEY), |point| Some(point.solution.cost?.boil_off)),
        (("inventory", "Inventory", MONEY), |point| Some(point.solution.cost?.inventory)),
        (("shortage", "Shortage", MONEY), |point| Some(point.audit.as_ref()?.shortage)),
        (("total_with_shortage", "Total with shortage", MONEY), |point| {
            Some(point.solution.cost?.total + point.audit.as_ref()?.shortage)
        }),
        (("objective", "Objective", MONEY), |point| point.solution.objective),
        (("lower_bound", "Lower bound", MONEY), |point| point.solution.lower_bound),
        (("gap", "Proven gap", SHARE), |point| point.solution.gap),
        (("seconds", "Time", "s"), |point| Some(point.solution.seconds)),
    ];
    for (heading, value) in from_solution {
        frame.numbers(heading, each(&frame, solved, value));
    }
    let counts: [Measure<Audit, usize>; 2] = [
        (("trips", "Trips", ""), |audit| audit.sailings.len()),
        (("calls", "Calls", ""), |audit| {
            audit.sailings.iter().map(|sailing| sailing.calls().len()).sum()
        }),
    ];
    for (heading, value) in counts {
        frame.counts(heading, each(&frame, solved, |point| point.audit.as_ref().map(value)));
    }
    let from_audit: [Measure<Audit, f64>; 7] = [
        (("miles", "Distance sailed", "nautical miles"), |audit| sum_legs(audit, |leg| leg.miles)),
        (("fuel_tonnes", "Fuel burnt", "t"), |audit| sum_legs(audit, |leg| leg.fuel_tonnes)),
        (("delivered", "Delivered", "m³"), |audit| {
            sum_legs(audit, |leg| leg.unload - leg.lost_in_port)
        }),
        (("lost", "Boiled off", "m³"), |audit| {
            audit.sailings.iter().map(|sailing| sailing.lost()).sum()
        }),
        (("shortage_volume", "Expected shortage", "m³"), |audit| audit.shortage_volume),
        (("laden_speed", "Laden speed", "knots"), |audit| mean_speed(audit, false)),
        (("ballast_speed", "Ballast speed", "knots"), |audit| mean_speed(audit, true)),
    ];
    for (heading, value) in from_audit {
        frame.numbers(heading, each(&frame, solved, |point| point.audit.as_ref().map(value)));
    }
    add_routes(&mut frame, &sweep.design, solved);
    frame
}

fn varied(design: &Design) -> Frame {
    let mut frame = Frame::new(design.len());
    for (index, axis) in design.axes.iter().enumerate() {
        let levels = || (0..design.len()).map(|point| design.level(point, index));
        if let Some(name) = axis.label_column() {
            let label = if axis.kind == AxisKind::Scenarios { "Scenario" } else { "Varied" };
            frame
                .texts((name, label, ""), levels().map(|level| axis.levels[level].label.as_deref()))
                .key();
        }
        for (place, key) in axis.keys.iter().enumerate() {
            let values: Vec<_> = levels().map(|level| axis.value(level, place)).collect();
            // A design that has been refused can vary one key twice.
            if frame.info(&key.to_string()).is_none() {
                frame
                    .nodes((&key.to_string(), &keys::label(key), &keys::unit(key, MONEY)), &values)
                    .key();
            }
        }
    }
    frame
}

/// Numbers the distinct sets of routes, and marks where they change along a numeric axis.
fn add_routes(frame: &mut Frame, design: &Design, solved: &[Solved]) {
    let mut numbers = HashMap::new();
    let signatures = each(frame, solved, |point| {
        let trips = point.solution.trips.iter().map(|trip| {
            (trip.voyage, &trip.ship, trip.calls.iter().map(|call| &call.port).collect::<Vec<_>>())
        });
        point.audit.as_ref().map(|_| trips.collect::<Vec<_>>())
    });
    let number = |signature: Option<Vec<_>>| {
        let next = numbers.len() + 1;
        signature.map(|signature| *numbers.entry(signature).or_insert(next))
    };
    let routes: Vec<Option<usize>> = signatures.map(number).collect();
    let is_ordered = |axis: &usize| {
        design.axes[*axis].kind == AxisKind::Values
            && design.axes[*axis].value(0, 0).is_some_and(|value| value.number().is_some())
    };
    let ordered: Vec<usize> = (0..design.axes.len()).filter(is_ordered).collect();
    let changed = |point: usize| {
        let own = routes[point]?;
        let before = ordered
            .iter()
            .filter(|&&axis| design.level(point, axis) > 0)
            .filter_map(|&axis| routes[point - design.stride(axis)]);
        Some(before.into_iter().any(|earlier| earlier != own))
    };
    frame.counts(("routes", "Set of routes", ""), routes.iter().copied());
    frame.flags(("routes_changed", "Routes changed", ""), (0..routes.len()).map(changed));
}

struct Repriced {
    total: Option<f64>,
    /// The regret, and the ends of its proven interval.
    regret: Option<[f64; 3]>,
    broken_rules: Vec<String>,
}

/// Prices each plan in the case of its counterpart, and against that case's own plan.
pub(super) fn add_repricing(
    frame: &mut Frame,
    sweep: &Sweep,
    solved: &[Solved],
    spec: &RepriceSpec,
) -> Result<(), Faults> {
    let counterpart = Counterpart::new(&sweep.design, &spec.under, "under");
    let reprice = |point: usize| {
        let (own, truth) = (solved.get(point)?, solved.get(counterpart.as_ref().ok()?.of(point))?);
        Some(match audit(&truth.case, &own.solution.plan()?) {
            Ok(audit) => {
                let best = truth.audit.as_ref().zip(truth.solution.lower_bound);
                let regret = best.map(|(best, bound)| {
                    (audit.cost.total - best.cost.total, best.objective - bound)
                });
                let broken_rules = audit.violations.iter().map(ToString::to_string).collect();
                Repriced {
                    total: Some(audit.cost.total),
                    regret: regret.map(|(regret, slack)| [regret, regret, regret + slack]),
                    broken_rules,
                }
            }
            Err(error) => Repriced {
                total: None,
                regret: None,
                broken_rules: error.problems.into_iter().map(|problem| problem.cause).collect(),
            },
        })
    };
    let repriced: Vec<Option<Repriced>> =
        (0..frame.height()).into_par_iter().map(reprice).collect();
    let each = || repriced.iter().map(Option::as_ref);
    frame.numbers(
        ("repriced_total", "Repriced total", MONEY),
        each().map(|repriced| repriced?.total),
    );
    for (part, (name, label)) in [
        ("regret", "Regret"),
        ("regret_low", "Regret, at least"),
        ("regret_high", "Regret, at most"),
    ]
    .into_iter()
    .enumerate()
    {
        frame.numbers((name, label, MONEY), each().map(|repriced| Some(repriced?.regret?[part])));
    }
    frame.counts(
        ("violations", "Rules broken when repriced", ""),
        each().map(|repriced| Some(repriced?.broken_rules.len())),
    );
    let descriptions: Vec<Option<String>> = each()
        .map(|repriced| Some(repriced?.broken_rules.join("; ")).filter(|rules| !rules.is_empty()))
        .collect();
    frame.texts(("violated", "What is broken", ""), descriptions.iter().map(Option::as_deref));
    counterpart.map(drop)
}

pub(super) fn add_provenance(frame: &mut Frame, sweep: &Sweep, solved: &[Solved]) {
    frame.counts(("point", "Point", ""), 1..=frame.height()).key();
    let hashes: Vec<Option<String>> = (0..frame.height())
        .map(|point| solved.get(point).map(|_| sweep.digests[point].to_string()))
        .collect();
    frame.texts(("hash", "Hash", ""), hashes.iter().map(Option::as_deref));
    frame.texts(
        ("reason", "Reason", ""),
        each(frame, solved, |point| point.solution.reason.as_deref()),
    );
}
