//! What column generation needs of a linear solver. HiGHS and the dense simplex both provide it.

use super::{Clock, Failure};

/// A sparse row or column: indices and coefficients.
pub(super) type Entries = Vec<(usize, f64)>;

/// Its bounds and its entries.
pub(super) type NewRow = ((f64, f64), Entries);

pub(super) struct NewColumn {
    pub cost: f64,
    pub bounds: (f64, f64),
    pub entries: Entries,
}

#[derive(Default)]
pub(super) struct LpSolution {
    pub objective: f64,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub duals: Vec<f64>,
}

/// A minimisation that keeps its basis from one solve to the next.
pub(super) trait LinearProgram {
    fn add_rows(&mut self, rows: &[NewRow]) -> Result<(), Failure>;
    fn add_columns(&mut self, columns: &[NewColumn]) -> Result<(), Failure>;
    fn set_row_bounds(&mut self, row: usize, bounds: (f64, f64)) -> Result<(), Failure>;
    fn set_costs(&mut self, costs: &[f64]) -> Result<(), Failure>;
    /// Which columns, and which rows, are basic.
    fn basis(&self) -> Result<(Vec<bool>, Vec<bool>), Failure>;
    /// The rows must be basic.
    fn delete(&mut self, columns: &[bool], rows: &[bool]) -> Result<(), Failure>;
    /// The program must have an optimum.
    fn solve(&mut self, clock: &Clock) -> Result<LpSolution, Failure>;

    /// About the optimum if a row had other bounds than its `own`; it may stop on reaching `enough`.
    fn probe(
        &mut self,
        row: usize,
        [own, other]: [(f64, f64); 2],
        _enough: f64,
        clock: &Clock,
    ) -> Result<f64, Failure> {
        self.set_row_bounds(row, other)?;
        let objective = self.solve(clock)?.objective;
        self.set_row_bounds(row, own).map(|()| objective)
    }
}
