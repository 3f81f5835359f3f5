//! A linear program that is changed a little and solved again, thousands of times.
//!
//! Each run of HiGHS checks and factorises its model anew, which for a small program costs more than
//! the pivots. Those go to a simplex method with a dense inverse, and to HiGHS if that fails. No bound
//! rests on either being right: callers prove theirs from the duals.

mod inverse;
mod pivoting;
mod simplex;

use super::Failure;

use super::highs::Program;
use super::linear_program::{LinearProgram, LpSolution};
use simplex::Simplex;

/// With more rows than this to start with, a dense inverse is slower than HiGHS.
const MOST_DENSE_ROWS: usize = if cfg!(feature = "highs-only") { 0 } else { 350 };

/// An empty program that is to have about this many rows.
pub(super) fn for_rows(rows: usize, seed: u32) -> Result<Box<dyn LinearProgram>, Failure> {
    Ok(if rows <= MOST_DENSE_ROWS {
        Box::new(Simplex::new(seed))
    } else {
        Box::new(Program::incremental(seed)?)
    })
}

/// Once `columns`, the program's last, are over twice as many as `kept`, drops all but about that many with the lowest
/// reduced costs in `solution`. One that is basic stays, and so does one whose reduced cost is at most `negligible`.
pub(super) fn drop_dearest<T>(
    program: &mut dyn LinearProgram,
    solution: &LpSolution,
    columns: &mut Vec<T>,
    kept: usize,
    negligible: f64,
) -> Result<(), Failure> {
    if columns.len() <= 2 * kept {
        return Ok(());
    }
    let (costs, (is_basic, rows)) = (&solution.reduced_costs, program.basis()?);
    let first = costs.len() - columns.len();
    let dearest =
        costs[first..].to_vec().select_nth_unstable_by(kept, f64::total_cmp).1.max(negligible);
    let is_dropped = |index: usize| index >= first && !is_basic[index] && costs[index] > dearest;
    let dropped: Vec<bool> = (0..is_basic.len()).map(is_dropped).collect();
    program.delete(&dropped, &vec![false; rows.len()])?;
    remove_flagged(columns, &dropped[first..]);
    Ok(())
}

pub(super) fn remove_flagged<T>(items: &mut Vec<T>, flags: &[bool]) {
    let mut flags = flags.iter();
    items.retain(|_| flags.next() != Some(&true));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::Clock;
    use crate::solve::linear_program::NewColumn;

    /// Covering programs like the master, changed in each way that it changes them.
    #[test]
    fn the_dense_simplex_finds_the_optima_that_highs_finds() {
        let (mut random, clock) = (fastrand::Rng::with_seed(3), Clock::unlimited());
        let mut dense = Simplex::new(0);
        let mut highs = Program::incremental(0).unwrap();
        let (mut rows, mut columns) = (0, 0);
        for round in 0..150 {
            let entries = |random: &mut fastrand::Rng, count| {
                (0..count)
                    .map(|index| (index, f64::from(random.i8(-8..4)) / 2.0))
                    .filter(|entry| entry.1 > 0.0)
                    .collect()
            };
            let bounds = |random: &mut fastrand::Rng| {
                [
                    (1.0, f64::INFINITY),
                    (2.0, 2.0),
                    (f64::NEG_INFINITY, 3.0),
                    (f64::NEG_INFINITY, f64::INFINITY),
                ][random.usize(..4)]
            };
            let row = (bounds(&mut random), entries(&mut random, columns));
            let artificial =
                NewColumn { cost: 500.0, bounds: (0.0, f64::INFINITY), entries: vec![(rows, 1.0)] };
            let upper = if round % 3 == 0 { 0.5 } else { f64::INFINITY };
            let column = NewColumn {
                cost: 1.0 + 99.0 * random.f64(),
                bounds: (0.0, upper),
                entries: entries(&mut random, rows),
            };
            let (changed, new_bounds, new_columns) =
                (random.usize(..=rows), bounds(&mut random), [artificial, column]);
            let objectives = [&mut dense as &mut dyn LinearProgram, &mut highs].map(|program| {
                program.add_rows(std::slice::from_ref(&row)).unwrap();
                program.add_columns(&new_columns).unwrap();
                program.set_row_bounds(changed, new_bounds).unwrap();
                program.solve(&clock).unwrap().objective
            });
            (rows, columns) = (rows + 1, columns + 2);
            assert!((objectives[0] - objectives[1]).abs() < 1e-6, "round {round}: {objectives:?}");
            if round % 10 == 9 {
                let slack = dense.basis().unwrap().1.iter().position(|&is_basic| is_basic);
                let flags: Vec<bool> = (0..rows).map(|row| Some(row) == slack).collect();
                LinearProgram::delete(&mut dense, &vec![false; columns], &flags).unwrap();
                highs.delete(&vec![false; columns], &flags).unwrap();
                rows -= usize::from(slack.is_some());
            }
        }
        assert_eq!(dense.rescues, 0);
    }
}
