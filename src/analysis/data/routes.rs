//! Whether a change of routes between two points is real, or a choice among equals.

use rayon::prelude::*;

use super::frames::Frames;
use crate::solve::cost_of_routes;

/// Settling the same routes twice can differ by this share of the cost.
const ROUNDING: f64 = 1e-7;

/// For each pair of points: whether the routes of the first cannot be sailed at the second, or are
/// dearer there than its own, once their volumes and speeds are settled anew.
pub(crate) fn must_change(frames: &Frames, steps: &[[usize; 2]]) -> Vec<bool> {
    let routes = frames.points.numbers_of("routes");
    let is_dearer = |&[old, new]: &[usize; 2]| {
        if routes[old]? == routes[new]? {
            return None;
        }
        let (plan, new) = (frames.results.solutions[old].full_trips()?, frames.solved(new)?);
        let objective = new.solution.objective?;
        Some(
            cost_of_routes(&new.case, &plan).is_none_or(|cost| cost > objective * (1.0 + ROUNDING)),
        )
    };
    steps.par_iter().map(|step| is_dearer(step) == Some(true)).collect()
}
