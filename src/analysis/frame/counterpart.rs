//! Takes each point to the one with certain varied values, and all else the same.

use super::Frame;
use super::selection::Selection;
use crate::analysis::{Conditions, Problems, fault};
use crate::input::suggest;
use crate::sweep::{Axis, Sweep};

/// `points` needs only the varied keys. `key` is where the conditions were written.
pub(crate) fn of_each_point(
    sweep: &Sweep,
    points: &Frame,
    conditions: &Conditions,
    key: &'static str,
) -> Result<Vec<usize>, Problems> {
    let (design, selection) = (&sweep.design, Selection::new(Some(conditions), sweep));
    let varied: Vec<String> = design.axes.iter().flat_map(Axis::columns).collect();
    if let Some(name) = selection.columns().find(|name| !varied.iter().any(|own| own == name)) {
        let cause = format!("the experiment does not vary `{name}`");
        return Err(fault(key, cause, suggest(name, &varied)));
    }
    if selection.columns().next().is_none() {
        return Err(fault(key, "is empty", "name a varied key and one of its values"));
    }
    let mut counterparts: Vec<usize> = (0..design.len()).collect();
    for (index, axis) in design.axes.iter().enumerate() {
        let columns = axis.columns();
        let is_own = |name: &str| columns.iter().any(|own| own == name);
        if !selection.columns().any(is_own) {
            continue;
        }
        // A key that a level leaves alone can differ between runs along the axis, so each has its own match.
        let first_of_run = |point: usize| design.moved(point, index, 0);
        let mut matches = vec![(0, 0); design.len()];
        for point in selection.rows(points, is_own) {
            let (count, _) = matches[first_of_run(point)];
            matches[first_of_run(point)] = (count + 1, point);
        }
        for counterpart in &mut counterparts {
            let (count, found) = matches[first_of_run(*counterpart)];
            if count != 1 {
                let cause = format!("matches {count} of the values of {}", columns.join(", "));
                let remedy = "give values that pick just one; `--dry-run` lists the points";
                return Err(fault(key, cause, remedy));
            }
            *counterpart = found;
        }
    }
    Ok(counterparts)
}
