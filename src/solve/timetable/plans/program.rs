//! A linear program in changes from the present timetable, written as expressions.

use std::ops::{Add, Mul, Sub};

use crate::solve::highs::Program;
use crate::solve::linear_program::{Entries, LinearProgram, NewColumn, NewRow};
use crate::solve::{Clock, Failure};

/// Its present value, and how the variables change that.
#[derive(Clone, Default)]
pub(super) struct Linear {
    pub now: f64,
    entries: Entries,
}

impl Linear {
    pub fn constant(now: f64) -> Self {
        Self { now, entries: Vec::new() }
    }

    /// With no constant.
    pub fn change(&self) -> Self {
        Self { now: 0.0, ..self.clone() }
    }

    pub fn at(&self, values: &[f64]) -> f64 {
        self.entries
            .iter()
            .fold(self.now, |sum, &(variable, factor)| sum + factor * values[variable])
    }
}

impl Add<&Linear> for Linear {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.now += other.now;
        self.entries.extend(&other.entries);
        self
    }
}

impl Add<f64> for Linear {
    type Output = Self;

    fn add(self, amount: f64) -> Self {
        Self { now: self.now + amount, ..self }
    }
}

impl Sub<&Linear> for Linear {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        self + &(other * -1.0)
    }
}

impl Mul<f64> for &Linear {
    type Output = Linear;

    fn mul(self, factor: f64) -> Linear {
        Linear {
            now: self.now * factor,
            entries: self.entries.iter().map(|it| (it.0, it.1 * factor)).collect(),
        }
    }
}

#[derive(Default)]
pub(super) struct Builder {
    columns: Vec<NewColumn>,
    rows: Vec<NewRow>,
    slacks: Vec<usize>,
}

impl Builder {
    /// A change within these bounds, which the program counts in `unit`s.
    pub fn variable(&mut self, (least, most): (f64, f64), unit: f64) -> Linear {
        self.columns.push(NewColumn {
            cost: 0.0,
            bounds: (least / unit, most / unit),
            entries: Vec::new(),
        });
        Linear { now: 0.0, entries: vec![(self.columns.len() - 1, unit)] }
    }

    /// An amount by which a rule is broken, at a `penalty` for each `unit`.
    fn slack(&mut self, unit: f64, penalty: f64) -> Linear {
        self.slacks.push(self.columns.len());
        let slack = self.variable((0.0, f64::INFINITY), unit);
        self.pay(&slack, penalty / unit);
        slack
    }

    pub fn pay(&mut self, amount: &Linear, price: f64) {
        amount
            .entries
            .iter()
            .for_each(|&(variable, factor)| self.columns[variable].cost += price * factor);
    }

    fn row(&mut self, Linear { now, mut entries }: Linear, is_equal: bool, unit: f64) {
        entries.sort_unstable_by_key(|entry| entry.0);
        let merged = entries
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|it| it.1).sum::<f64>() / unit));
        let limit = -now / unit;
        self.rows.push((
            (if is_equal { limit } else { f64::NEG_INFINITY }, limit),
            merged.filter(|it| it.1.abs() > 1e-12).collect(),
        ));
    }

    /// One variable in place of a long expression, which must stay within these bounds.
    pub fn name(&mut self, value: Linear, (least, most): (f64, f64), unit: f64) -> Linear {
        let named = self.variable((least - value.now, most - value.now), unit) + value.now;
        self.row(value - &named, true, unit);
        named
    }

    /// The least and the most that the variables' bounds let it be.
    pub fn range(&self, value: &Linear) -> (f64, f64) {
        let entries = value.entries.iter().filter(|entry| entry.1 != 0.0);
        entries.fold((value.now, value.now), |(least, most), &(variable, factor)| {
            let (low, high) = self.columns[variable].bounds;
            (least + (factor * low).min(factor * high), most + (factor * low).max(factor * high))
        })
    }

    /// `excess` should not be positive. A rule that the variables' bounds keep anyway takes no row.
    pub fn prefer(&mut self, excess: Linear, unit: f64, penalty: f64) {
        if self.range(&excess).1 > 0.0 {
            let slack = self.slack(unit, penalty);
            self.row(excess - &slack, false, unit);
        }
    }

    /// The variables' values, and what the slacks cost; `None` if there is no optimum. `money` is the program's unit of cost.
    pub fn solve(
        mut self,
        money: f64,
        seed: u32,
        clock: &Clock,
    ) -> Result<Option<(Vec<f64>, f64)>, Failure> {
        clock.spend(300.0 + 2.0 * (self.columns.len() + self.rows.len()) as f64);
        self.columns.iter_mut().for_each(|column| column.cost /= money);
        let mut program = Program::incremental(seed)?;
        program.add_columns(&self.columns)?;
        program.add_rows(&self.rows)?;
        let Some(solution) = program.solve_lp_if_feasible(clock)? else { return Ok(None) };
        let penalty: f64 = self
            .slacks
            .iter()
            .map(|&slack| solution.values[slack] * self.columns[slack].cost)
            .sum();
        Ok(Some((solution.values, penalty * money)))
    }
}
