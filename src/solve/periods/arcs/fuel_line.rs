//! Fuel per mile against pace, as a broken line that is nowhere above what the case charges.

use crate::case::Ship;
use crate::model::fuel;

/// Tangents that stand in for an exact fuel curve. Between 10 and 22 knots they are within 0.02% of it.
pub(super) const TANGENTS: usize = 100;

/// Hours and tonnes per mile at each corner, the fastest first; none if the ship cannot go as slowly
/// as `speed_limit`.
pub(super) fn corners(ship: &Ship, segments: Option<usize>, speed_limit: f64) -> Vec<(f64, f64)> {
    let steps = if ship.min_speed < ship.max_speed { segments.unwrap_or(TANGENTS) } else { 0 };
    let on_curve = |pace: f64| (pace, fuel::exact(ship, 1.0 / pace));
    let points = (0..=steps).map(|index| on_curve(fuel::breakpoint(ship, steps.max(1), index)));
    let mut line: Vec<(f64, f64)> = points.collect();
    if segments.is_none() && steps > 0 {
        let meeting = |pair: &[(f64, f64)]| {
            let ((a, tonnes), b) = (pair[0], pair[1].0);
            let pace = 1.5 * a * b * (a + b) / (a * a + a * b + b * b);
            (pace, tonnes * (1.0 - 2.0 * (pace - a) / a))
        };
        line = [line[0]]
            .into_iter()
            .chain(line.windows(2).map(meeting))
            .chain([line[steps]])
            .collect();
    }
    let fastest = 1.0 / speed_limit;
    let too_fast = line.partition_point(|&(pace, _)| pace < fastest * (1.0 - 1e-12));
    if (1..line.len()).contains(&too_fast) {
        let ((a, before), (b, after)) = (line[too_fast - 1], line[too_fast]);
        let pace = fastest.min(b);
        line.insert(too_fast, (pace, before + (after - before) * (pace - a) / (b - a)));
    }
    line.split_off(too_fast)
}
