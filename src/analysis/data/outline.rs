//! Rows for the frames of plans before any solve, so that a table or figure that cannot hold them is
//! refused at once. Only their keys count: each point gets the least plan, of one trip to one port.

use std::sync::Arc;

use super::solved::Solved;
use crate::model::{Call, FullTrip, Trip, audit_full};
use crate::solve::{Solution, Status};
use crate::sweep::Sweep;

/// Of each axis. It is more than a figure has panels.
const MOST_LEVELS: usize = 100;

/// The first of `points`, and those that differ from it on one axis.
pub(crate) fn points(sweep: &Sweep, points: &[usize]) -> Vec<(usize, Arc<Solved>)> {
    let (design, Some(&first)) = (&sweep.design, points.first()) else { return Vec::new() };
    let mut chosen = vec![first];
    for (index, axis) in design.axes.iter().enumerate() {
        let moved = (0..axis.levels.len()).map(|level| design.moved(first, index, level));
        chosen.extend(
            moved
                .filter(|point| *point != first && points.binary_search(point).is_ok())
                .take(MOST_LEVELS),
        );
    }
    chosen.into_iter().filter_map(|point| Some((point, outlined(sweep, point)?.into()))).collect()
}

fn outlined(sweep: &Sweep, point: usize) -> Option<Solved> {
    let case = sweep.case(point).ok()?;
    let (ship, port) = (case.ships.first()?, case.ports.first()?.terminal.name.clone());
    let calls = vec![Call { port, unload: 0.0, speed: ship.max_speed }];
    let trip = Trip { voyage: 1, ship: ship.name.clone(), return_speed: ship.max_speed, calls };
    let audit = audit_full(
        &case,
        &[FullTrip { start: case.model.timetable.then_some(0.0), ..trip.into() }],
    )
    .ok();
    Some(Solved { case, solution: Solution::without_plan(Status::NoPlan, "").into(), audit })
}
