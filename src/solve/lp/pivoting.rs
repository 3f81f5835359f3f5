//! The primal and the dual simplex method, on `A x = 0` with bounds on every variable.

use super::inverse::Inverse;
use crate::solve::{Clock, Failure};

const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-7;
/// The dual method moves reduced costs off zero by about this, so that it does not stall.
const PERTURBATION: f64 = 1e-5;

#[derive(Default)]
pub(super) struct Matrix {
    pub columns: Vec<Vec<(u32, f64)>>,
    pub rows: Vec<Vec<(u32, f64)>>,
    pub costs: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
}

#[derive(Clone, Default)]
pub(super) struct Basis {
    /// The variable at each position.
    pub variables: Vec<usize>,
    pub inverse: Inverse,
    /// By variable. One that is not basic may lie between its bounds.
    pub is_basic: Vec<bool>,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
}

pub(super) struct Pivoting<'a> {
    matrix: &'a Matrix,
    basis: &'a mut Basis,
    clock: &'a Clock<'a>,
    /// The pivot's column by position, and its row by variable.
    column: Vec<f64>,
    row: Vec<f64>,
    inverse_row: Vec<(usize, f64)>,
    /// The pivots that may still be made.
    left: usize,
}

impl Basis {
    pub fn objective(&self, matrix: &Matrix) -> f64 {
        self.values.iter().zip(&matrix.costs).map(|(value, cost)| value * cost).sum()
    }

    /// Makes the basic values fit the others. Returns the most that a row was out by.
    pub fn solve_values(&mut self, matrix: &Matrix) -> f64 {
        let mut residuals = vec![0.0; matrix.rows.len()];
        for (column, &value) in
            matrix.columns.iter().zip(&self.values).filter(|(_, value)| **value != 0.0)
        {
            column.iter().for_each(|&(row, entry)| residuals[row as usize] += entry * value);
        }
        let residuals: Vec<(u32, f64)> =
            (0..).zip(residuals).filter(|(_, residual)| residual.abs() > 1e-13).collect();
        let mut corrections = Vec::new();
        self.inverse.times(&residuals, &mut corrections);
        self.variables
            .iter()
            .zip(corrections)
            .for_each(|(&variable, correction)| self.values[variable] -= correction);
        residuals.iter().fold(0.0, |most, (_, residual)| residual.abs().max(most))
    }

    /// Returns the most by which a basic variable's reduced cost missed zero, relative to its cost.
    pub fn solve_reduced_costs(&mut self, matrix: &Matrix) -> f64 {
        let duals = self.inverse.left_times(
            &self.variables.iter().map(|&variable| matrix.costs[variable]).collect::<Vec<_>>(),
        );
        let mut error = 0.0_f64;
        for (variable, (column, &cost)) in matrix.columns.iter().zip(&matrix.costs).enumerate() {
            let reduced_cost =
                column.iter().fold(cost, |sum, &(row, entry)| sum - duals[row as usize] * entry);
            if self.is_basic[variable] {
                error = error.max(reduced_cost.abs() / (1000.0 + cost.abs()));
            }
            self.reduced_costs[variable] = if self.is_basic[variable] { 0.0 } else { reduced_cost };
        }
        error
    }
}

impl<'a> Pivoting<'a> {
    pub fn new(
        matrix: &'a Matrix,
        basis: &'a mut Basis,
        pivots: usize,
        clock: &'a Clock<'a>,
    ) -> Self {
        Self {
            matrix,
            basis,
            clock,
            column: Vec::new(),
            row: vec![0.0; matrix.columns.len()],
            inverse_row: Vec::new(),
            left: pivots,
        }
    }

    /// Whether a variable that is not basic can move this way.
    fn can_move(&self, variable: usize, is_up: bool) -> bool {
        let ((lower, upper), value) = (self.matrix.bounds[variable], self.basis.values[variable]);
        !self.basis.is_basic[variable] && if is_up { value < upper } else { value > lower }
    }

    fn load_row(&mut self, position: usize) {
        self.row.fill(0.0);
        let mut entries = 0;
        self.inverse_row = self.basis.inverse.row(position);
        for &(index, factor) in &self.inverse_row {
            let row = &self.matrix.rows[index];
            row.iter().for_each(|&(variable, entry)| self.row[variable as usize] += factor * entry);
            entries += row.len();
        }
        self.clock.spend(0.0008 * entries as f64 + 0.004 * self.row.len() as f64);
    }

    fn load_column(&mut self, variable: usize) {
        self.basis.inverse.times(&self.matrix.columns[variable], &mut self.column);
        self.clock.spend(
            0.0003 * (self.column.len() * (20 + self.matrix.columns[variable].len())) as f64,
        );
    }

    fn step(&mut self, entering: usize, change: f64) {
        let Basis { variables, values, .. } = self.basis;
        values[entering] += change;
        variables
            .iter()
            .zip(&self.column)
            .for_each(|(&variable, entry)| values[variable] -= change * entry);
    }

    fn exchange(
        &mut self,
        position: usize,
        entering: usize,
        leaving_value: f64,
    ) -> Result<(), Failure> {
        let basis = &mut *self.basis;
        let leaving = std::mem::replace(&mut basis.variables[position], entering);
        let ratio = basis.reduced_costs[entering] / self.column[position];
        basis
            .reduced_costs
            .iter_mut()
            .zip(&self.row)
            .for_each(|(cost, entry)| *cost -= ratio * entry);
        (basis.reduced_costs[entering], basis.reduced_costs[leaving]) = (0.0, -ratio);
        (basis.is_basic[entering], basis.is_basic[leaving], basis.values[leaving]) =
            (true, false, leaving_value);
        self.clock.spend(
            0.0004 * basis.inverse.replace(position, &self.inverse_row, &self.column) as f64,
        );
        self.left -= 1;
        if self.left.is_multiple_of(64) { self.clock.check() } else { Ok(()) }
    }

    /// The position whose variable is farthest outside its bounds, and the bound that it is to go to.
    fn most_infeasible(&self) -> Option<(usize, f64)> {
        let mut best = (0.0, None);
        for (position, (&variable, length)) in
            self.basis.variables.iter().zip(&self.basis.inverse.lengths).enumerate()
        {
            let ((lower, upper), value) =
                (self.matrix.bounds[variable], self.basis.values[variable]);
            let excess = (lower - value).max(value - upper);
            if excess > 2.0 * PRIMAL_TOLERANCE && excess * excess > best.0 * length {
                best = (
                    excess * excess / length,
                    Some((position, if value < lower { lower } else { upper })),
                );
            }
        }
        best.1
    }

    pub fn is_feasible(&self) -> bool {
        self.most_infeasible().is_none()
    }

    /// Reaches a feasible point, under costs that are shifted to suit the basis; or an objective of
    /// `enough`. False if it cannot. The reduced costs are then to be solved anew.
    pub fn dual(&mut self, enough: f64) -> Result<bool, Failure> {
        for variable in 0..self.row.len() {
            let least = PERTURBATION
                * (1.0 + (variable.wrapping_mul(2_654_435_761) % 1024) as f64 / 1024.0);
            let (up, down, cost) = (
                self.can_move(variable, true),
                self.can_move(variable, false),
                &mut self.basis.reduced_costs[variable],
            );
            *cost = match (up, down) {
                (true, true) => 0.0,
                (true, false) => cost.max(least),
                (false, true) => cost.min(-least),
                (false, false) => *cost,
            };
        }
        let mut candidates = Vec::new();
        while let Some((position, bound)) = self.most_infeasible() {
            if self.left == 0 || (enough.is_finite() && self.basis.objective(self.matrix) >= enough)
            {
                return Ok(false);
            }
            self.load_row(position);
            let excess = self.basis.values[self.basis.variables[position]] - bound;
            // Harris's ratio test (1973): the largest pivot among the steps that are nearly shortest.
            let mut longest = f64::INFINITY;
            candidates.clear();
            for (variable, &entry) in
                self.row.iter().enumerate().filter(|(_, entry)| entry.abs() > LEAST_PIVOT)
            {
                let is_up = (entry > 0.0) == (excess > 0.0);
                let slack =
                    (self.basis.reduced_costs[variable] * if is_up { 1.0 } else { -1.0 }).max(0.0);
                if slack <= longest * entry.abs() && self.can_move(variable, is_up) {
                    longest = longest.min((slack + DUAL_TOLERANCE) / entry.abs());
                    candidates.push((variable, slack, entry.abs()));
                }
            }
            let near = candidates.iter().filter(|(_, slack, entry)| *slack <= longest * entry);
            let Some(&(entering, slack, _)) = near.max_by(|a, b| a.2.total_cmp(&b.2)) else {
                return Ok(false);
            };
            self.load_column(entering);
            if (self.column[position] / self.row[entering] - 1.0).abs() > 1e-4 {
                return Ok(false);
            }
            self.basis.reduced_costs[entering] = slack.copysign(self.basis.reduced_costs[entering]);
            self.step(entering, excess / self.column[position]);
            self.exchange(position, entering, bound)?;
        }
        Ok(true)
    }

    /// From a feasible point to an optimum, with Devex pricing. False if it cannot.
    pub fn primal(&mut self) -> Result<bool, Failure> {
        let mut weights = vec![1.0; self.row.len()];
        loop {
            let mut best = (0.0, None);
            for (variable, (&cost, &weight)) in
                self.basis.reduced_costs.iter().zip(&weights).enumerate()
            {
                let (lower, _) = self.matrix.bounds[variable];
                let pays = cost < -DUAL_TOLERANCE
                    || (cost > DUAL_TOLERANCE && self.basis.values[variable] > lower);
                if pays && cost * cost > best.0 * weight && self.can_move(variable, cost < 0.0) {
                    best = (cost * cost / weight, Some(variable));
                }
            }
            let Some(entering) = best.1 else { return Ok(true) };
            if self.left == 0 {
                return Ok(false);
            }
            self.load_column(entering);
            let sign = -self.basis.reduced_costs[entering].signum();
            let own_bound = if sign > 0.0 {
                self.matrix.bounds[entering].1
            } else {
                self.matrix.bounds[entering].0
            };
            let own_room = (own_bound - self.basis.values[entering]).abs();
            // For each position that stops the step: its bound, the way there, and how fast it goes.
            let blocking = self
                .column
                .iter()
                .enumerate()
                .filter(|(_, entry)| entry.abs() > 0.01 * LEAST_PIVOT)
                .map(|(position, entry)| {
                    let variable = self.basis.variables[position];
                    let ((lower, upper), value) =
                        (self.matrix.bounds[variable], self.basis.values[variable]);
                    let (bound, room) = if entry * sign > 0.0 {
                        (lower, value - lower)
                    } else {
                        (upper, upper - value)
                    };
                    (position, bound, room, entry.abs())
                });
            let longest = blocking.clone().fold(own_room, |longest, (.., room, rate)| {
                longest.min((room + PRIMAL_TOLERANCE).max(0.0) / rate)
            });
            if longest == f64::INFINITY {
                return Ok(false);
            }
            let near =
                blocking.filter(|(.., room, rate)| *room <= longest * rate && longest < own_room);
            let Some((position, bound, room, rate)) = near.max_by(|a, b| a.3.total_cmp(&b.3))
            else {
                self.step(entering, sign * own_room);
                (self.basis.values[entering], self.left) = (own_bound, self.left - 1);
                continue;
            };
            self.load_row(position);
            let reference = weights[entering] / (rate * rate);
            weights.iter_mut().zip(&self.row).for_each(|(weight, entry)| {
                let candidate = reference * entry * entry;
                *weight = if candidate > *weight { candidate } else { *weight };
            });
            weights[self.basis.variables[position]] = reference.max(1.0);
            self.step(entering, sign * room.max(0.0) / rate);
            self.exchange(position, entering, bound)?;
        }
    }
}
