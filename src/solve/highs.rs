//! The only code that talks to HiGHS.
//!
//! Every `unsafe` block here is one call of the C API on a live model, with arrays whose lengths
//! are those that the call is told of, or the model's own counts of rows and columns.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr::null_mut;

use good_lp::solvers::highs::HighsProblem;
use highs_sys::*;

use super::linear_program::{Entries, LinearProgram, LpSolution, NewColumn, NewRow};
use super::{Clock, Failure};

pub(crate) fn version() -> String {
    unsafe { format!("{}.{}.{}", Highs_versionMajor(), Highs_versionMinor(), Highs_versionPatch()) }
}

/// In a program of more entries than this, a pivot touches an ever smaller share of them.
const SPARSE_FROM: f64 = 25_000.0;

fn check(status: HighsInt, action: &str) -> Result<(), Failure> {
    if status == STATUS_ERROR {
        Err(Failure::Solver(format!("HiGHS could not {action}")))
    } else {
        Ok(())
    }
}

/// Rows or columns, end to end.
#[derive(Default)]
struct Packed {
    starts: Vec<HighsInt>,
    indices: Vec<HighsInt>,
    values: Vec<f64>,
}

impl Packed {
    fn of<'a>(all: impl Iterator<Item = &'a Entries>) -> Self {
        let mut packed = Self::default();
        for entries in all {
            packed.starts.push(packed.indices.len() as HighsInt);
            packed.indices.extend(entries.iter().map(|entry| entry.0 as HighsInt));
            packed.values.extend(entries.iter().map(|entry| entry.1));
        }
        packed
    }
}

pub(super) enum MipOutcome {
    Infeasible,
    Bounded { bound: f64, values: Option<Vec<f64>> },
}

/// What the interrupt callback needs during one run.
struct HighsRun<'a> {
    clock: &'a Clock<'a>,
    work_per_iteration: f64,
    counted_iterations: std::cell::Cell<i64>,
}

unsafe extern "C" fn interrupt(
    kind: c_int,
    _message: *const c_char,
    output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    run: *mut c_void,
) {
    // `Program::run` passes a `HighsRun` that outlives the call, and HiGHS calls back on that thread.
    let run = unsafe { &*run.cast::<HighsRun>() };
    if kind == kHighsCallbackMipInterrupt {
        let iterations = unsafe { (*output).mip_total_lp_iterations };
        let new = iterations - run.counted_iterations.replace(iterations);
        run.clock.spend(new.max(0) as f64 * run.work_per_iteration);
    }
    unsafe { (*input).user_interrupt = run.clock.check().is_err().into() };
}

pub(super) struct Program(highs::Model);

impl LinearProgram for Program {
    fn add_rows(&mut self, rows: &[NewRow]) -> Result<(), Failure> {
        let (lower, upper): (Vec<f64>, Vec<f64>) = rows.iter().map(|row| row.0).unzip();
        let Packed { starts, indices, values } = Packed::of(rows.iter().map(|row| &row.1));
        let status = unsafe {
            Highs_addRows(
                self.0.as_mut_ptr(),
                rows.len() as HighsInt,
                lower.as_ptr(),
                upper.as_ptr(),
                indices.len() as HighsInt,
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
            )
        };
        check(status, "add rows")
    }

    fn add_columns(&mut self, columns: &[NewColumn]) -> Result<(), Failure> {
        let costs: Vec<f64> = columns.iter().map(|column| column.cost).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            columns.iter().map(|column| column.bounds).unzip();
        let Packed { starts, indices, values } =
            Packed::of(columns.iter().map(|column| &column.entries));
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

    fn set_row_bounds(&mut self, row: usize, (lower, upper): (f64, f64)) -> Result<(), Failure> {
        let status =
            unsafe { Highs_changeRowBounds(self.0.as_mut_ptr(), row as HighsInt, lower, upper) };
        check(status, "bound a row")
    }

    fn set_costs(&mut self, costs: &[f64]) -> Result<(), Failure> {
        let last = costs.len() as HighsInt - 1;
        let status =
            unsafe { Highs_changeColsCostByRange(self.0.as_mut_ptr(), 0, last, costs.as_ptr()) };
        check(status, "change costs")
    }

    fn delete(&mut self, columns: &[bool], rows: &[bool]) -> Result<(), Failure> {
        assert_eq!((columns.len(), rows.len()), (self.0.num_cols(), self.0.num_rows()));
        let mask =
            |flags: &[bool]| flags.iter().map(|&flag| HighsInt::from(flag)).collect::<Vec<_>>();
        let status =
            unsafe { Highs_deleteColsByMask(self.0.as_mut_ptr(), mask(columns).as_mut_ptr()) };
        check(status, "delete columns")?;
        let status =
            unsafe { Highs_deleteRowsByMask(self.0.as_mut_ptr(), mask(rows).as_mut_ptr()) };
        check(status, "delete rows")
    }

    fn basis(&self) -> Result<(Vec<bool>, Vec<bool>), Failure> {
        let (mut columns, mut rows) = (vec![0; self.0.num_cols()], vec![0; self.0.num_rows()]);
        let status =
            unsafe { Highs_getBasis(self.0.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr()) };
        check(status, "give its basis")?;
        let basic = |statuses: Vec<HighsInt>| {
            statuses.into_iter().map(|status| status == kHighsBasisStatusBasic).collect()
        };
        Ok((basic(columns), basic(rows)))
    }

    /// Solves a linear program that is known to have an optimum.
    fn solve(&mut self, clock: &Clock) -> Result<LpSolution, Failure> {
        clock.check()?;
        let mut status = self.run(clock, false)?;
        if status != MODEL_STATUS_OPTIMAL {
            clock.check()?;
            // A basis carried through many changes can go bad; a fresh start is the cure.
            self.forget_basis()?;
            status = self.run(clock, false)?;
        }
        match status {
            // `UNKNOWN` is an optimum that misses a tolerance. Callers prove their bounds themselves.
            MODEL_STATUS_OPTIMAL | MODEL_STATUS_UNKNOWN => self.solution(),
            MODEL_STATUS_REACHED_TIME_LIMIT => Err(Failure::OutOfTime),
            _ => clock.check().and(Err(Failure::Solver(format!(
                "HiGHS ended a linear program with status {status}"
            )))),
        }
    }
}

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
        let status = unsafe { Highs_changeObjectiveOffset(program.0.as_mut_ptr(), constant) };
        check(status, "set the objective")?;
        Ok(program)
    }

    fn configured(mut model: highs::Model, seed: u32) -> Self {
        model.make_quiet();
        model.set_option("threads", 1);
        model.set_option("random_seed", seed as i32);
        Self(model)
    }

    /// The model's status, which is an error's if the run itself failed.
    fn run(&mut self, clock: &Clock, is_mip: bool) -> Result<HighsInt, Failure> {
        let model = self.0.as_mut_ptr();
        // A linear program's limit is held against the sum of all its runs, and a MIP's against one.
        let used = if is_mip { 0.0 } else { unsafe { Highs_getRunTime(model) } };
        let limit = clock.remaining().map_or(f64::INFINITY, |remaining| used + remaining);
        let status = unsafe { Highs_setDoubleOptionValue(model, c"time_limit".as_ptr(), limit) };
        check(status, "take a time limit")?;
        let size = unsafe { Highs_getNumNz(model) } as f64 + 10.0 * self.0.num_rows() as f64;
        let work_per_iteration = 4.0 + size.min((SPARSE_FROM * size).sqrt()) / 450.0;
        let run = HighsRun { clock, work_per_iteration, counted_iterations: 0.into() };
        let data = std::ptr::from_ref(&run).cast_mut().cast();
        check(unsafe { Highs_setCallback(model, Some(interrupt), data) }, "take a callback")?;
        for kind in
            [kHighsCallbackSimplexInterrupt, kHighsCallbackIpmInterrupt, kHighsCallbackMipInterrupt]
        {
            check(unsafe { Highs_startCallback(model, kind) }, "start a callback")?;
        }
        let outcome = unsafe { Highs_run(model) };
        check(unsafe { Highs_setCallback(model, None, null_mut()) }, "drop a callback")?;
        if outcome == STATUS_ERROR {
            return Ok(MODEL_STATUS_SOLVE_ERROR);
        }
        // Setting a run up takes about as long as this many iterations.
        let iterations = if is_mip {
            0
        } else {
            10 + self.whole_info(c"simplex_iteration_count").unwrap_or(0).max(0)
        };
        clock.spend(f64::from(iterations) * run.work_per_iteration);
        Ok(unsafe { Highs_getModelStatus(model) })
    }

    fn whole_info(&self, name: &CStr) -> Result<HighsInt, Failure> {
        let mut value = 0;
        let status = unsafe { Highs_getIntInfoValue(self.0.as_ptr(), name.as_ptr(), &mut value) };
        check(status, "report on its run").map(|()| value)
    }

    fn forget_basis(&mut self) -> Result<(), Failure> {
        check(unsafe { Highs_clearSolver(self.0.as_mut_ptr()) }, "start afresh")
    }

    fn solution(&self) -> Result<LpSolution, Failure> {
        let (columns, rows) = (self.0.num_cols(), self.0.num_rows());
        let (mut values, mut reduced_costs) = (vec![0.0; columns], vec![0.0; columns]);
        let (mut activities, mut duals) = (vec![0.0; rows], vec![0.0; rows]);
        let status = unsafe {
            Highs_getSolution(
                self.0.as_ptr(),
                values.as_mut_ptr(),
                reduced_costs.as_mut_ptr(),
                activities.as_mut_ptr(),
                duals.as_mut_ptr(),
            )
        };
        check(status, "give its solution")?;
        let objective = unsafe { Highs_getObjectiveValue(self.0.as_ptr()) };
        Ok(LpSolution { objective, values, reduced_costs, duals })
    }

    fn values_match_objective(&self) -> Result<bool, Failure> {
        let LpSolution { objective, values, .. } = self.solution()?;
        let (mut costs, mut offset, mut counts) = (vec![0.0; values.len()], 0.0, [0; 2]);
        let (model, last, [columns, entries]) =
            (self.0.as_ptr(), values.len() as HighsInt - 1, &mut counts);
        let status = unsafe {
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
            )
        };
        check(status, "give its costs")?;
        check(unsafe { Highs_getObjectiveOffset(model, &mut offset) }, "give its costs")?;
        let cost =
            offset + costs.iter().zip(&values).map(|(cost, value)| cost * value).sum::<f64>();
        Ok((cost - objective).abs() <= 1e-6 * objective.abs())
    }

    /// `None` if HiGHS finds no optimum.
    pub fn solve_lp_if_feasible(&mut self, clock: &Clock) -> Result<Option<LpSolution>, Failure> {
        match self.run(clock, false)? {
            MODEL_STATUS_OPTIMAL => self.solution().map(Some),
            _ => clock.check().map(|()| None),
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
        // At its default of 1e-6, HiGHS 1.16.0 can cut off the optimum where a slack is smaller than that.
        self.0.set_option("mip_feasibility_tolerance", 1e-9);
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
        let mut status = self.run(clock, true)?;
        if status == MODEL_STATUS_OPTIMAL && !self.values_match_objective()? {
            // HiGHS can report a better objective together with the values of the start.
            self.forget_basis()?;
            status = self.run(clock, true)?;
        }
        match status {
            MODEL_STATUS_INFEASIBLE | MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => {
                Ok(MipOutcome::Infeasible)
            }
            MODEL_STATUS_OPTIMAL
            | MODEL_STATUS_REACHED_TIME_LIMIT
            | MODEL_STATUS_REACHED_INTERRUPT => {
                let mut bound = f64::NEG_INFINITY;
                let status = unsafe {
                    Highs_getDoubleInfoValue(
                        self.0.as_ptr(),
                        c"mip_dual_bound".as_ptr(),
                        &mut bound,
                    )
                };
                check(status, "give its bound")?;
                let has_solution =
                    self.whole_info(c"primal_solution_status")? == kHighsSolutionStatusFeasible;
                let values = if has_solution { Some(self.solution()?.values) } else { None };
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
