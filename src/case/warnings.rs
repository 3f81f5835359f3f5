//! What is valid in a case, but unlikely to be meant.

use super::Case;
use super::files::TableFile;
use crate::input::{Node, Problem, shortest, tidy};

/// `document` gives the case as it was written, for the lines of its keys.
pub(super) fn of(case: &Case, tables: &[TableFile], document: impl Fn() -> Node) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for TableFile { import, .. } in tables {
        warnings.extend(import.warnings.iter().cloned());
        let interval = case.schedule.interval_days;
        let misfit = import
            .calendars
            .iter()
            .find_map(|(calendar, place)| Some((calendar.differs_from(interval)?, place)));
        warnings.extend(misfit.map(|(days, place)| Problem {
            cause: format!("the table's periods last {days}, but schedule.interval_days is {}", shortest(tidy(interval))),
            remedy: "each value is read as that of one voyage; change the interval, or give a rate such as `t per month`".into(),
            ..place.clone()
        }));
    }
    if let Some(first) = case.unused_keys.first() {
        let mut others: Vec<&str> =
            case.unused_keys.iter().filter_map(|key| key.last()).map(String::as_str).collect();
        others.retain(|name| Some(*name) != first.last().map(String::as_str));
        others.sort_unstable();
        others.dedup();
        let others = if others.is_empty() {
            String::new()
        } else {
            format!(", and nor has {}", others.join(" or "))
        };
        let (cause, remedy) = match case.model.timetable {
            true => (
                "has no effect in a timetable, where each trip has its own start",
                "remove it, unless the case is also planned by period",
            ),
            false => {
                ("has no effect on a plan by period", "set model.timetable = true, or remove them")
            }
        };
        let path: Vec<&str> = first.iter().map(String::as_str).collect();
        warnings.push(document().problem(&path, format!("{cause}{others}"), remedy));
    }
    if case.boil_off.delta > 0.0 && case.boil_off.handling_volume > case.largest_capacity() {
        warnings.push(document().problem(
            &["boil_off", "handling_volume"],
            "is more than any ship carries, which overstates the loss in port",
            "give the cargo that is aboard while it is handled: about half a ship's capacity",
        ));
    }
    warnings
}
