//! The only code that talks to HiGHS.
//!
//! Every `unsafe` block here is one call of the C API on a live model, with arrays whose lengths
//! are those that the call is told of, or the model's own counts of rows and columns.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString};
use std::path::Path;
use std::ptr::null_mut;

use good_lp::solvers::highs::HighsProblem;
use highs_sys::*;

use super::Failure;
use super::clock::Clock;

pub(crate) fn version() -> String {
    unsafe { format!("{}.{}.{}", Highs_versionMajor(), Highs_versionMinor(), Highs_versionPatch()) }
}

fn check(status: HighsInt, action: &str) -> Result<(), Failure> {
    if status == STATUS_ERROR {
        Err(Failure::Solver(format!("HiGHS could not {action}")))
    } else {
        Ok(())
    }
}

/// A sparse row or column: indices and coefficients.
pub(super) type Entries = Vec<(usize, f64)>;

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

pub(super) enum MipOutcome {
    Infeasible,
    Bounded { bound: f64, values: Option<Vec<f64>> },
}

/// A minimisation that keeps its basis from one solve to the next.
pub(super) struct Program(highs::Model);

impl Program {
    /// An empty linear program, set up for many small changes.
    pub fn incremental(seed: u32) -> Result<Self, Failure> {
        let model = highs::Model::try_new(highs::ColProblem::default());
        let mut program = Self::configured(
            model.map_err(|_| Failure::Solver("HiGHS did not start".into()))?,
            seed,
        );
        program.0.set_sense(highs::Sense::Minimise);
        program.0.set_option("presolve", "off");
        program.0.set_option("solver", "simplex");
        // Lets HiGHS choose the primal method after new columns and the dual after new bounds.
        program.0.set_option("simplex_strategy", 0);
        program.0.set_option("simplex_scale_strategy", 0);
        program.0.set_option("primal_feasibility_tolerance", 1e-9);
        Ok(program)
    }

    /// good_lp passes on neither options nor the objective's constant, so both are set here.
    pub fn from_good_lp(problem: HighsProblem, constant: f64, seed: u32) -> Result<Self, Failure> {
        let model = problem.try_into_inner().map_err(|error| Failure::Solver(error.to_string()))?;
        let mut program = Self::configured(model, seed);
        check(
            unsafe { Highs_changeObjectiveOffset(program.0.as_mut_ptr(), constant) },
            "set the objective",
        )?;
        Ok(program)
    }

    fn configured(mut model: highs::Model, seed: u32) -> Self {
        model.make_quiet();
        model.set_option("threads", 1);
        model.set_option("random_seed", seed as i32);
        Self(model)
    }

    pub fn add_row(
        &mut self,
        (lower, upper): (f64, f64),
        entries: &Entries,
    ) -> Result<(), Failure> {
        let (indices, values): (Vec<HighsInt>, Vec<f64>) =
            entries.iter().map(|&(index, value)| (index as HighsInt, value)).unzip();
        let count = indices.len() as HighsInt;
        check(
            unsafe {
                Highs_addRow(
                    self.0.as_mut_ptr(),
                    lower,
                    upper,
                    count,
                    indices.as_ptr(),
                    values.as_ptr(),
                )
            },
            "add a row",
        )
    }

    pub fn add_columns(&mut self, columns: &[NewColumn]) -> Result<(), Failure> {
        let costs: Vec<f64> = columns.iter().map(|column| column.cost).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            columns.iter().map(|column| column.bounds).unzip();
        let (mut starts, mut indices, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for column in columns {
            starts.push(indices.len() as HighsInt);
            indices.extend(column.entries.iter().map(|entry| entry.0 as HighsInt));
            values.extend(column.entries.iter().map(|entry| entry.1));
        }
        let status = unsafe {
            Highs_addCols(
                self.0.as_mut_ptr(),
                columns.len() as HighsInt,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                indices.len() as HighsInt,
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
            )
        };
        check(status, "add columns")
    }

    pub fn set_row_bounds(
        &mut self,
        row: usize,
        (lower, upper): (f64, f64),
    ) -> Result<(), Failure> {
        check(
            unsafe { Highs_changeRowBounds(self.0.as_mut_ptr(), row as HighsInt, lower, upper) },
            "bound a row",
        )
    }

    pub fn set_costs(&mut self, costs: &[f64]) -> Result<(), Failure> {
        let last = costs.len() as HighsInt - 1;
        check(
            unsafe { Highs_changeColsCostByRange(self.0.as_mut_ptr(), 0, last, costs.as_ptr()) },
            "change costs",
        )
    }

    pub fn delete(&mut self, columns: &[bool], rows: &[bool]) -> Result<(), Failure> {
        assert_eq!((columns.len(), rows.len()), (self.0.num_cols(), self.0.num_rows()));
        let mask =
            |flags: &[bool]| flags.iter().map(|&flag| HighsInt::from(flag)).collect::<Vec<_>>();
        check(
            unsafe { Highs_deleteColsByMask(self.0.as_mut_ptr(), mask(columns).as_mut_ptr()) },
            "delete columns",
        )?;
        check(
            unsafe { Highs_deleteRowsByMask(self.0.as_mut_ptr(), mask(rows).as_mut_ptr()) },
            "delete rows",
        )
    }

    /// Which columns, and which rows, are basic.
    pub fn basis(&self) -> (Vec<bool>, Vec<bool>) {
        let (mut columns, mut rows) = (vec![0; self.0.num_cols()], vec![0; self.0.num_rows()]);
        unsafe { Highs_getBasis(self.0.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr()) };
        let basic = |statuses: Vec<HighsInt>| {
            statuses.into_iter().map(|status| status == kHighsBasisStatusBasic).collect()
        };
        (basic(columns), basic(rows))
    }

    fn run(&mut self, clock: &Clock) -> HighsInt {
        if let Some(remaining) = clock.remaining() {
            // HiGHS holds its limit against the sum of all runs of a model.
            let used = unsafe { Highs_getRunTime(self.0.as_ptr()) };
            self.0.set_option("time_limit", used + remaining);
        }
        unsafe { Highs_run(self.0.as_mut_ptr()) };
        unsafe { Highs_getModelStatus(self.0.as_ptr()) }
    }

    fn solution(&self) -> LpSolution {
        let (columns, rows) = (self.0.num_cols(), self.0.num_rows());
        let (mut values, mut reduced_costs) = (vec![0.0; columns], vec![0.0; columns]);
        let (mut activities, mut duals) = (vec![0.0; rows], vec![0.0; rows]);
        let objective = unsafe {
            Highs_getSolution(
                self.0.as_ptr(),
                values.as_mut_ptr(),
                reduced_costs.as_mut_ptr(),
                activities.as_mut_ptr(),
                duals.as_mut_ptr(),
            );
            Highs_getObjectiveValue(self.0.as_ptr())
        };
        LpSolution { objective, values, reduced_costs, duals }
    }

    fn values_match_objective(&self) -> bool {
        let LpSolution { objective, values, .. } = self.solution();
        let (mut costs, mut offset, mut counts) = (vec![0.0; values.len()], 0.0, [0; 2]);
        let (model, last, [columns, entries]) =
            (self.0.as_ptr(), values.len() as HighsInt - 1, &mut counts);
        unsafe {
            Highs_getColsByRange(
                model,
                0,
                last,
                columns,
                costs.as_mut_ptr(),
                null_mut(),
                null_mut(),
                entries,
                null_mut(),
                null_mut(),
                null_mut(),
            );
            Highs_getObjectiveOffset(model, &mut offset);
        }
        let cost =
            offset + costs.iter().zip(&values).map(|(cost, value)| cost * value).sum::<f64>();

        (cost - objective).abs() <= 1e-6 * objective.abs()
    }

    /// Solves a linear program that is known to have an optimum.
    pub fn solve_lp(&mut self, clock: &Clock) -> Result<LpSolution, Failure> {
        let mut status = self.run(clock);
        if ![MODEL_STATUS_OPTIMAL, MODEL_STATUS_REACHED_TIME_LIMIT].contains(&status) {
            // A basis carried through many changes can go bad; a fresh start is the cure.
            unsafe { Highs_clearSolver(self.0.as_mut_ptr()) };
            status = self.run(clock);
        }
        match status {
            // `UNKNOWN` is an optimum that misses a tolerance. Callers prove their bounds themselves.
            MODEL_STATUS_OPTIMAL | MODEL_STATUS_UNKNOWN => Ok(self.solution()),
            MODEL_STATUS_REACHED_TIME_LIMIT => Err(Failure::OutOfTime),
            _ => Err(Failure::Solver(format!("HiGHS ended a linear program with status {status}"))),
        }
    }

    /// `start` gives values for some of the columns, which HiGHS tries to complete.
    pub fn solve_mip(
        &mut self,
        gap: f64,
        start: &Entries,
        clock: &Clock,
    ) -> Result<MipOutcome, Failure> {
        self.0.set_option("mip_rel_gap", gap);
        self.0.set_option("mip_abs_gap", 0.0);
        if !start.is_empty() {
            let (indices, values): (Vec<HighsInt>, Vec<f64>) =
                start.iter().map(|&(index, value)| (index as HighsInt, value)).unzip();
            let status = unsafe {
                Highs_setSparseSolution(
                    self.0.as_mut_ptr(),
                    start.len() as HighsInt,
                    indices.as_ptr(),
                    values.as_ptr(),
                )
            };
            check(status, "take a first plan")?;
        }
        let mut status = self.run(clock);
        if status == MODEL_STATUS_OPTIMAL && !self.values_match_objective() {
            // HiGHS can report a better objective together with the values of the start.
            unsafe { Highs_clearSolver(self.0.as_mut_ptr()) };
            status = self.run(clock);
        }
        match status {
            MODEL_STATUS_INFEASIBLE | MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => {
                Ok(MipOutcome::Infeasible)
            }
            MODEL_STATUS_OPTIMAL | MODEL_STATUS_REACHED_TIME_LIMIT => {
                let (mut bound, mut solution_status) = (f64::NEG_INFINITY, 0);
                unsafe {
                    Highs_getDoubleInfoValue(
                        self.0.as_ptr(),
                        c"mip_dual_bound".as_ptr(),
                        &mut bound,
                    );
                    Highs_getIntInfoValue(
                        self.0.as_ptr(),
                        c"primal_solution_status".as_ptr(),
                        &mut solution_status,
                    );
                }
                let values = (solution_status == kHighsSolutionStatusFeasible)
                    .then(|| self.solution().values);
                Ok(MipOutcome::Bounded { bound, values })
            }
            status => Err(Failure::Solver(format!(
                "HiGHS ended a mixed-integer program with status {status}"
            ))),
        }
    }

    /// Writes MPS or LP, as the extension of `path` says.
    pub fn write(
        &mut self,
        path: &Path,
        columns: &[String],
        rows: &[String],
    ) -> Result<(), Failure> {
        let c_text =
            |text: &str| CString::new(text).map_err(|error| Failure::Solver(error.to_string()));
        let model = self.0.as_mut_ptr();
        let name_all = |names: &[String], pass: &dyn Fn(HighsInt, &CStr) -> HighsInt| {
            (0..).zip(names).try_for_each(|(index, name)| {
                check(pass(index, &c_text(name)?), "name a row or column")
            })
        };
        name_all(columns, &|index, name| unsafe {
            Highs_passColName(model, index, name.as_ptr())
        })?;
        name_all(rows, &|index, name| unsafe { Highs_passRowName(model, index, name.as_ptr()) })?;
        let path = c_text(&path.to_string_lossy())?;
        check(unsafe { Highs_writeModel(model, path.as_ptr()) }, "write the model")
    }

    #[cfg(test)]
    pub fn read(path: &Path) -> Self {
        let mut program = Self::configured(highs::Model::new(highs::ColProblem::default()), 0);
        let path = CString::new(path.to_str().unwrap()).unwrap();
        check(unsafe { Highs_readModel(program.0.as_mut_ptr(), path.as_ptr()) }, "read the model")
            .unwrap();
        program
    }
}
