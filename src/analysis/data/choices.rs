//! The values that a column can have, so that a misspelt one is refused before any solve.

use std::collections::BTreeSet;

use crate::analysis::FrameName;
use crate::analysis::frame::{Cell, Frame};
use crate::case::{Case, OPEN_WAY};
use crate::input::spelling;
use crate::model::simulation::Demand;
use crate::solve::Status;
use crate::sweep::Sweep;

pub(super) const LEG_KINDS: [&str; 3] = ["laden", "coastal", "ballast"];

/// `None` if only the results can tell. Cases are read only until all of `wanted` are found.
pub(crate) fn of(
    sweep: &Sweep,
    points: &Frame,
    (name, frame): (FrameName, &Frame),
    column: &str,
    wanted: &[String],
) -> Option<BTreeSet<String>> {
    let words = |words: &[&str]| Some(words.iter().map(|&word| word.into()).collect());
    let present = |frame: &Frame| Some(frame.cells(column).iter().map(Cell::to_string).collect());
    let in_cases = |names: fn(&Case) -> Vec<String>| {
        let mut found = BTreeSet::new();
        for case in (0..sweep.design.len()).filter_map(|point| sweep.case(point).ok()) {
            found.extend(names(&case));
            if wanted.iter().all(|name| spelling(name, found.iter().map(String::as_str)).is_some())
            {
                break;
            }
        }
        Some(found).filter(|found| !found.is_empty())
    };
    if points.info(column).is_some_and(|info| info.is_key) {
        return present(points);
    }
    match column {
        "status" if name == FrameName::Points || name.is_of_plans() => {
            use Status::*;
            words(&[Optimal, Feasible, Infeasible, NoPlan, Error].map(Status::name))
        }
        _ if frame.column(column).dtype().is_bool() => words(&["true", "false"]),
        _ if frame.info(column).is_none_or(|info| !info.is_key) => None,
        "measure" | "label" | "key" if frame.height() > 0 => present(frame),
        _ if !name.is_of_plans() => None,
        "kind" => words(&LEG_KINDS),
        "demand" => words(&[Demand::Correlated, Demand::Independent].map(Demand::name)),
        "ship" => in_cases(|case| case.ships.iter().map(|ship| ship.name.clone()).collect()),
        "via" => in_cases(|case| {
            let vias = case.vias.iter().map(|via| via.name.clone());
            vias.chain([OPEN_WAY.into()]).collect()
        }),
        "port" | "from" | "to" => in_cases(|case| {
            (0..case.nodes()).map(|node| case.terminal(node).name.clone()).collect()
        }),
        _ => None,
    }
}
