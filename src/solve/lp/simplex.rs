//! A small linear program, and its basis through every change.
//!
//! Each row has a logical variable that equals its activity and has its bounds.

use super::inverse::Inverse;
use super::pivoting::{Basis, Matrix, Pivoting};
use super::remove_flagged;
use crate::solve::highs::Program;
use crate::solve::linear_program::{LinearProgram, LpSolution, NewColumn, NewRow};
use crate::solve::{Clock, Failure};

/// An inverse that leaves this much error is made anew.
const MOST_ERROR: f64 = 1e-8;
const ATTEMPTS: usize = 4;
const PROBE_PIVOTS: usize = 30;

#[derive(Default)]
pub(super) struct Simplex {
    matrix: Matrix,
    basis: Basis,
    /// The variable of each column, and of each row.
    structurals: Vec<usize>,
    logicals: Vec<usize>,
    spare: Basis,
    seed: u32,
    /// How often HiGHS has had to step in.
    pub rescues: usize,
}

impl Simplex {
    pub fn new(seed: u32) -> Self {
        Self { seed, ..Self::default() }
    }

    fn add_variable(&mut self, cost: f64, bounds: (f64, f64), entries: Vec<(u32, f64)>) -> usize {
        let (Matrix { columns, rows, costs, .. }, basis) = (&mut self.matrix, &mut self.basis);
        let variable = columns.len();
        entries.iter().for_each(|&(row, entry)| rows[row as usize].push((variable as u32, entry)));
        columns.push(entries);
        costs.push(cost);
        self.matrix.bounds.push(bounds);
        basis.is_basic.push(false);
        basis.values.push(if bounds.0.is_finite() { bounds.0 } else { bounds.1.min(0.0) });
        basis.reduced_costs.push(cost);
        variable
    }

    /// Inverts the basis of these variables. Logical ones take the places of any that are dependent.
    fn invert(&mut self, wanted: Vec<bool>, clock: &Clock) {
        let (matrix, basis, mut column) = (&self.matrix, &mut self.basis, Vec::new());
        (basis.variables, basis.inverse) = (self.logicals.clone(), Inverse::default());
        self.logicals.iter().for_each(|_| basis.inverse.grow(&[]));
        let mut structurals: Vec<usize> =
            self.structurals.iter().copied().filter(|&variable| wanted[variable]).collect();
        structurals.sort_by_key(|&variable| matrix.columns[variable].len());
        for variable in structurals {
            basis.inverse.times(&matrix.columns[variable], &mut column);
            let free = (0..column.len()).filter(|&position| {
                !wanted[basis.variables[position]] && column[position].abs() > 1e-7
            });
            if let Some(position) =
                free.max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()))
            {
                let row = basis.inverse.row(position);
                clock.spend(
                    0.02 * column.len() as f64
                        + 0.0004 * basis.inverse.replace(position, &row, &column) as f64,
                );
                basis.variables[position] = variable;
            }
        }
        basis.is_basic.fill(false);
        basis.variables.iter().for_each(|&variable| basis.is_basic[variable] = true);
        for (variable, &(lower, upper)) in matrix.bounds.iter().enumerate() {
            let value = basis.values[variable];
            basis.values[variable] =
                if basis.is_basic[variable] || !value.is_finite() { 0.0_f64 } else { value }
                    .clamp(lower, upper);
        }
    }

    fn refresh(&mut self, clock: &Clock) -> f64 {
        let entries = self.matrix.rows.iter().map(Vec::len).sum::<usize>();
        clock.spend(2.0 + 0.0015 * entries as f64 + 0.0005 * self.logicals.len().pow(2) as f64);
        self.basis.solve_reduced_costs(&self.matrix).max(self.basis.solve_values(&self.matrix))
    }

    /// False if the pivots or the precision ran out.
    fn optimise(&mut self, clock: &Clock) -> Result<bool, Failure> {
        let pivots = 500 + 20 * self.logicals.len();
        self.refresh(clock);
        let mut pivoting = Pivoting::new(&self.matrix, &mut self.basis, pivots, clock);
        if !pivoting.is_feasible() {
            if !pivoting.dual(f64::INFINITY)? {
                return Ok(false);
            }
            self.refresh(clock);
        }
        let is_optimal = Pivoting::new(&self.matrix, &mut self.basis, pivots, clock).primal()?;
        Ok(is_optimal
            && self.refresh(clock) < MOST_ERROR
            && Pivoting::new(&self.matrix, &mut self.basis, 0, clock).is_feasible())
    }

    /// Solves the program with HiGHS, and goes on from its basis.
    fn rescue(&mut self, clock: &Clock) -> Result<LpSolution, Failure> {
        self.rescues += 1;
        let (matrix, mut program) = (&self.matrix, Program::incremental(self.seed)?);
        let column = |&variable: &usize| NewColumn {
            cost: matrix.costs[variable],
            bounds: matrix.bounds[variable],
            entries: matrix.columns[variable]
                .iter()
                .map(|&(row, entry)| (row as usize, entry))
                .collect(),
        };
        program.add_rows(
            &self
                .logicals
                .iter()
                .map(|&variable| (matrix.bounds[variable], Vec::new()))
                .collect::<Vec<_>>(),
        )?;
        program.add_columns(&self.structurals.iter().map(column).collect::<Vec<_>>())?;
        let (solution, (columns, rows)) = (program.solve(clock)?, program.basis()?);
        let mut wanted = vec![false; matrix.columns.len()];
        self.structurals
            .iter()
            .chain(&self.logicals)
            .zip(columns.into_iter().chain(rows))
            .for_each(|(&variable, is_basic)| wanted[variable] = is_basic);
        self.basis.values.fill(0.0);
        self.structurals
            .iter()
            .zip(&solution.values)
            .for_each(|(&variable, &value)| self.basis.values[variable] = value);
        for (&logical, row) in self.logicals.iter().zip(&matrix.rows) {
            self.basis.values[logical] = row
                .iter()
                .map(|&(variable, entry)| entry * self.basis.values[variable as usize])
                .sum();
        }
        self.invert(wanted, clock);
        self.refresh(clock);
        Ok(solution)
    }
}

/// Gives a variable new bounds. One that is not basic goes to the bound that its reduced cost favours.
fn rebound(matrix: &mut Matrix, basis: &mut Basis, variable: usize, (lower, upper): (f64, f64)) {
    matrix.bounds[variable] = (lower, upper);
    if !basis.is_basic[variable] {
        let favoured = if basis.reduced_costs[variable] >= 0.0 { lower } else { upper };
        basis.values[variable] = if favoured.is_finite() {
            favoured
        } else {
            basis.values[variable].clamp(lower, upper)
        };
    }
}

impl LinearProgram for Simplex {
    fn add_rows(&mut self, rows: &[NewRow]) -> Result<(), Failure> {
        for (bounds, entries) in rows {
            let (row, mut by_variable) =
                (self.logicals.len() as u32, vec![0.0; self.matrix.columns.len()]);
            let entries: Vec<(u32, f64)> = entries
                .iter()
                .map(|&(column, entry)| (self.structurals[column] as u32, entry))
                .collect();
            for &(variable, entry) in &entries {
                self.matrix.columns[variable as usize].push((row, entry));
                by_variable[variable as usize] = entry;
            }
            self.matrix.rows.push(entries);
            self.basis.inverse.grow(
                &self
                    .basis
                    .variables
                    .iter()
                    .map(|&variable| by_variable[variable])
                    .collect::<Vec<_>>(),
            );
            let logical = self.add_variable(0.0, *bounds, vec![(row, -1.0)]);
            self.logicals.push(logical);
            self.basis.variables.push(logical);
            self.basis.is_basic[logical] = true;
        }
        Ok(())
    }

    fn add_columns(&mut self, columns: &[NewColumn]) -> Result<(), Failure> {
        for NewColumn { cost, bounds, entries } in columns {
            let variable = self.add_variable(
                *cost,
                *bounds,
                entries.iter().map(|&(row, entry)| (row as u32, entry)).collect(),
            );
            self.structurals.push(variable);
        }
        Ok(())
    }

    fn set_row_bounds(&mut self, row: usize, bounds: (f64, f64)) -> Result<(), Failure> {
        rebound(&mut self.matrix, &mut self.basis, self.logicals[row], bounds);
        Ok(())
    }

    fn set_costs(&mut self, costs: &[f64]) -> Result<(), Failure> {
        self.structurals
            .iter()
            .zip(costs)
            .for_each(|(&variable, &cost)| self.matrix.costs[variable] = cost);
        Ok(())
    }

    fn basis(&self) -> Result<(Vec<bool>, Vec<bool>), Failure> {
        let basic = |variables: &[usize]| {
            variables.iter().map(|&variable| self.basis.is_basic[variable]).collect()
        };
        Ok((basic(&self.structurals), basic(&self.logicals)))
    }

    fn delete(&mut self, columns: &[bool], rows: &[bool]) -> Result<(), Failure> {
        let (matrix, basis) = (&mut self.matrix, &mut self.basis);
        let mut flags = vec![false; matrix.columns.len()];
        self.structurals
            .iter()
            .chain(&self.logicals)
            .zip(columns.iter().chain(rows))
            .for_each(|(&variable, &flag)| flags[variable] = flag);
        let positions: Vec<bool> =
            basis.variables.iter().map(|&variable| flags[variable]).collect();
        basis.inverse.shrink(&positions, rows);
        let renumbering = |flags: &[bool]| {
            flags
                .iter()
                .scan(0, |kept, &flag| Some(std::mem::replace(kept, *kept + usize::from(!flag))))
                .collect::<Vec<_>>()
        };
        let (variables, row_numbers) = (renumbering(&flags), renumbering(rows));
        for (list, flags) in [
            (&mut basis.variables, &positions[..]),
            (&mut self.structurals, columns),
            (&mut self.logicals, rows),
        ] {
            remove_flagged(list, flags);
            list.iter_mut().for_each(|variable| *variable = variables[*variable]);
        }
        for (lines, own, crossing, numbers) in [
            (&mut matrix.columns, &flags[..], rows, &row_numbers),
            (&mut matrix.rows, rows, &flags[..], &variables),
        ] {
            remove_flagged(lines, own);
            for line in lines {
                line.retain(|&(index, _)| !crossing[index as usize]);
                line.iter_mut().for_each(|(index, _)| *index = numbers[*index as usize] as u32);
            }
        }
        [&mut matrix.costs, &mut basis.values, &mut basis.reduced_costs]
            .into_iter()
            .for_each(|list| remove_flagged(list, &flags));
        remove_flagged(&mut matrix.bounds, &flags);
        remove_flagged(&mut basis.is_basic, &flags);
        Ok(())
    }

    fn solve(&mut self, clock: &Clock) -> Result<LpSolution, Failure> {
        clock.check()?;
        for _ in 0..ATTEMPTS {
            if self.optimise(clock)? {
                let of = |variables: &[usize], all: &[f64]| {
                    variables.iter().map(|&variable| all[variable]).collect()
                };
                let Basis { values, reduced_costs, .. } = &self.basis;
                return Ok(LpSolution {
                    objective: self.basis.objective(&self.matrix),
                    values: of(&self.structurals, values),
                    reduced_costs: of(&self.structurals, reduced_costs),
                    duals: of(&self.logicals, reduced_costs),
                });
            }
            self.invert(self.basis.is_basic.clone(), clock);
        }
        self.rescue(clock)
    }

    fn probe(
        &mut self,
        row: usize,
        [own, other]: [(f64, f64); 2],
        enough: f64,
        clock: &Clock,
    ) -> Result<f64, Failure> {
        let (Basis { variables, inverse, is_basic, values, reduced_costs }, spare) =
            (&self.basis, &mut self.spare);
        clock.spend(3.0 + 0.0005 * variables.len().pow(2) as f64);
        spare.inverse.copy_from(inverse);
        (spare.variables, spare.is_basic, spare.values, spare.reduced_costs) =
            (variables.clone(), is_basic.clone(), values.clone(), reduced_costs.clone());
        rebound(&mut self.matrix, spare, self.logicals[row], other);
        spare.solve_values(&self.matrix);
        let ending = Pivoting::new(&self.matrix, spare, PROBE_PIVOTS, clock).dual(enough);
        self.matrix.bounds[self.logicals[row]] = own;
        ending.map(|_| spare.objective(&self.matrix))
    }
}
