//! What is valid in a case, but unlikely to be meant.

use super::Case;
use super::files::TableFile;
use crate::input::{Node, Problem, shortest, tidy};

/// `document` gives the case as it was written, for the lines of its keys.
pub(super) fn of(
    case: &Case,
    tables: &[TableFile],
    document: impl FnOnce() -> Node,
) -> Vec<Problem> {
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
    if case.boil_off.delta > 0.0 && case.boil_off.handling_volume > case.largest_capacity() {
        warnings.push(document().problem(
            &["boil_off", "handling_volume"],
            "is more than any ship carries, which overstates the loss in port",
            "give the cargo that is aboard while it is handled: about half a ship's capacity",
        ));
    }
    warnings
}
