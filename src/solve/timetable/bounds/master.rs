//! The linear program over the relaxed trips found so far, and the bound that its duals prove.

use super::departures::Pricer;
use super::pricing::Reach;
use super::rows::{Column, Kind, Variable};
use crate::solve::linear_program::{LinearProgram, LpSolution, NewColumn};
use crate::solve::{Failure, lp};

/// What a typical trip, or a hull, costs inside the program.
const UNIT: f64 = 100.0;
/// An artificial variable costs this many times a direct trip's cost for the same, at first and at most.
const PENALTIES: [f64; 2] = [4.0, 4e4];
/// Pricing is at duals this share of the way to the best so far (Wentges, 1997).
const SMOOTHING: f64 = 0.7;

/// What is minimised.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    Cost,
    /// Of all classes together.
    Hulls,
}

/// By class: the fewest and the most hulls.
pub(super) type FleetRange = Vec<(usize, usize)>;

/// How far one round has got.
pub(super) struct Progress {
    /// The program's value, which no bound for this range can pass.
    pub value: f64,
    /// Proven for the range.
    pub bound: Option<f64>,
    pub is_converged: bool,
    /// Whether every set of ports was tried.
    pub is_exact: bool,
}

pub(super) struct Master {
    aim: Aim,
    program: Box<dyn LinearProgram>,
    /// The trips, which follow the other variables.
    pub columns: Vec<Column>,
    /// What a typical trip costs, in the aim's unit.
    money: f64,
    penalty: f64,
    range: FleetRange,
    solution: LpSolution,
    /// The duals with the highest value so far for this range, and that value as far as known.
    centre: Option<(Vec<f64>, f64)>,
    /// Every other round looks for new sets.
    is_near_due: bool,
}

impl Master {
    pub fn new(pricer: &Pricer, aim: Aim, trips: Vec<Column>) -> Result<Self, Failure> {
        let (trade, rows) = (pricer.trade, &pricer.rows);
        let money =
            if aim == Aim::Cost { trade.typical.cost } else { trade.typical.days / trade.horizon };
        let program = lp::for_rows(rows.bounds.len() + rows.days.len(), trade.case.solver.seed)?;
        let mut master = Self {
            aim,
            program,
            columns: Vec::new(),
            money,
            penalty: PENALTIES[0],
            range: Vec::new(),
            solution: LpSolution::default(),
            centre: None,
            is_near_due: false,
        };
        // After the rules comes a row for each class, which holds its hulls to a range.
        let bounds = rows.bounds.iter().copied().chain(rows.days.iter().map(|_| (0.0, 0.0)));
        master.program.add_rows(&bounds.map(|bounds| (bounds, Vec::new())).collect::<Vec<_>>())?;
        let column = |variable: &Variable| {
            let mut entries = variable.entries.clone();
            if let Kind::Hulls(class) = variable.kind {
                entries.push((rows.bounds.len() + class, 1.0));
            }
            NewColumn {
                cost: master.cost(pricer, variable) * UNIT / money,
                bounds: (0.0, variable.most),
                entries,
            }
        };
        let columns: Vec<NewColumn> = rows.variables.iter().map(column).collect();
        master.program.add_columns(&columns)?;
        master.add(pricer, trips).map(|()| master)
    }

    /// Of real costs.
    fn weight(&self) -> f64 {
        f64::from(self.aim == Aim::Cost)
    }

    fn cost(&self, pricer: &Pricer, variable: &Variable) -> f64 {
        match variable.kind {
            Kind::Artificial(_) => {
                self.penalty * variable.cost * self.money / pricer.trade.typical.cost
            }
            Kind::Hulls(_) if self.aim == Aim::Hulls => 1.0,
            _ => self.weight() * variable.cost,
        }
    }

    pub fn confine(&mut self, pricer: &Pricer, range: &FleetRange) -> Result<(), Failure> {
        if self.range != *range {
            (self.range, self.centre) = (range.clone(), None);
            for (row, &(fewest, most)) in (pricer.rows.bounds.len()..).zip(range) {
                self.program.set_row_bounds(row, (fewest as f64, most as f64))?;
            }
        }
        Ok(())
    }

    fn used<'v>(&self, pricer: &'v Pricer) -> impl Iterator<Item = (&'v Variable, f64)> {
        pricer.rows.variables.iter().zip(self.solution.values.clone())
    }

    /// By class, in the last solution.
    pub fn hulls(&self, pricer: &Pricer) -> Vec<f64> {
        self.used(pricer).filter(|it| matches!(it.0.kind, Kind::Hulls(_))).map(|it| it.1).collect()
    }

    /// The nodes that the last solution leaves short, each once.
    pub fn lacking(&self, pricer: &Pricer) -> Vec<usize> {
        let node = |(variable, value): (&Variable, f64)| match variable.kind {
            Kind::Artificial(node) if value > 1e-7 => Some(node),
            _ => None,
        };
        let mut nodes: Vec<usize> = self.used(pricer).filter_map(node).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// With the signs that make them valid. LNG never has a negative price, as a relaxed trip loads less than a real one.
    fn duals(&self, pricer: &Pricer) -> Vec<f64> {
        let rows = &pricer.rows;
        let valid = |(&dual, &(least, most)): (&f64, &(f64, f64))| {
            if (if dual > 0.0 { least } else { most }).is_finite() {
                dual * self.money / UNIT
            } else {
                0.0
            }
        };
        let mut duals: Vec<f64> = self.solution.duals.iter().zip(&rows.bounds).map(valid).collect();
        for waste in rows.variables.iter().filter(|variable| variable.kind == Kind::Waste) {
            let dual = &mut duals[waste.entries[0].0];
            *dual = dual.min(self.cost(pricer, waste));
        }
        duals
    }

    /// Worked out here from the duals alone, so it holds however accurately the program was solved. `day_prices` must
    /// leave no trip a negative reduced cost.
    fn lagrangian(&self, pricer: &Pricer, duals: &[f64], day_prices: &[f64]) -> f64 {
        let rows = &pricer.rows;
        let limit = |(&dual, &(least, most)): (&f64, &(f64, f64))| {
            if dual == 0.0 { 0.0 } else { dual * if dual > 0.0 { least } else { most } }
        };
        let mut value =
            self.weight() * rows.constant + duals.iter().zip(&rows.bounds).map(limit).sum::<f64>();
        for variable in &rows.variables {
            let reduced = variable
                .entries
                .iter()
                .fold(self.cost(pricer, variable), |cost, &(row, entry)| cost - duals[row] * entry);
            value += match variable.kind {
                Kind::Hulls(class) if self.range[class].1 > 0 => {
                    let reduced = reduced - day_prices[class] * pricer.trade.horizon;
                    reduced
                        * if reduced < 0.0 { self.range[class].1 } else { self.range[class].0 }
                            as f64
                }
                Kind::Other => reduced.min(0.0) * variable.most,
                Kind::Hulls(_) | Kind::Waste | Kind::Artificial(_) => 0.0,
            };
        }
        if value.is_nan() { f64::NEG_INFINITY } else { value }
    }

    /// Solves the program, and prices once for columns that would lower it by more than a share `precision`.
    pub fn round(&mut self, pricer: &Pricer, precision: f64) -> Result<Progress, Failure> {
        self.solution = self.program.solve(pricer.clock)?;
        let value =
            self.solution.objective * self.money / UNIT + self.weight() * pricer.rows.constant;
        let (own, has_hulls): (_, Vec<bool>) =
            (self.duals(pricer), self.range.iter().map(|it| it.1 > 0).collect());
        let trips =
            self.solution.values[pricer.rows.variables.len()..].iter().sum::<f64>().max(1.0);
        let tolerance = (0.1 * precision * value / trips).max(1e-8 * self.money);
        let is_improving =
            |column: &Column| {
                column.entries.iter().fold(self.weight() * column.cost, |cost, &(row, entry)| {
                    cost - own[row] * entry
                }) < -0.3 * tolerance
            };
        let (mut bound, mut best) = (None::<f64>, self.centre.clone());
        let (mut smoothing, mut reach) = (
            if best.is_some() { SMOOTHING } else { 0.0 },
            if self.is_near_due { Reach::Near } else { Reach::Known },
        );
        let columns = loop {
            let is_exact = reach == Reach::All;
            let blend = |(row, dual): (usize, &f64)| {
                best.as_ref().map_or(*dual, |centre| dual + smoothing * (centre.0[row] - dual))
            };
            let duals: Vec<f64> = own.iter().enumerate().map(blend).collect();
            let mut priced =
                pricer.price(&duals, (self.weight(), self.money), tolerance, reach, &has_hulls)?;
            let found = self.lagrangian(pricer, &duals, &priced.day_prices);
            bound =
                if is_exact { Some(bound.map_or(found, |bound| bound.max(found))) } else { bound };
            // A value from some sets alone is too high, once others are known to pay.
            if best
                .as_ref()
                .is_none_or(|centre| found > centre.1 || is_exact && bound < Some(centre.1))
            {
                best = Some((duals, found));
            }
            priced.columns.retain(is_improving);
            let is_near = value - found <= precision * value.abs();
            let wider = if reach == Reach::Known { Reach::Near } else { Reach::All };
            match (is_near, is_exact) {
                (true, true) => break Vec::new(),
                (true, false) => reach = wider,
                _ if !priced.columns.is_empty() => break priced.columns,
                _ if smoothing > 0.0 => smoothing = 0.0,
                (_, false) => reach = wider,
                _ => break Vec::new(),
            }
        };
        self.is_near_due = !self.is_near_due;
        self.centre = best;
        let is_converged = columns.is_empty() && !self.raise_penalty(pricer)?;
        if !columns.is_empty() {
            self.add(pricer, columns)?;
        }
        Ok(Progress { value, bound, is_converged, is_exact: reach == Reach::All })
    }

    /// False unless artificial variables are in use, and can be made dearer.
    fn raise_penalty(&mut self, pricer: &Pricer) -> Result<bool, Failure> {
        if self.penalty >= PENALTIES[1] || self.lacking(pricer).is_empty() {
            return Ok(false);
        }
        self.penalty *= 10.0;
        let others = pricer
            .rows
            .variables
            .iter()
            .map(|variable| self.cost(pricer, variable) * UNIT / self.money);
        let trips = self.columns.iter().map(|column| column.cost * self.scale());
        let costs: Vec<f64> = others.chain(trips).collect();
        self.program.set_costs(&costs).map(|()| true)
    }

    /// From a trip's cost to its column's.
    fn scale(&self) -> f64 {
        self.weight() * UNIT / self.money
    }

    /// First drops the least promising trips, if there are many.
    fn add(&mut self, pricer: &Pricer, columns: Vec<Column>) -> Result<(), Failure> {
        let kept = 3 * pricer.rows.bounds.len() + 100;
        lp::drop_dearest(&mut *self.program, &self.solution, &mut self.columns, kept, 1e-7)?;
        let new = |column: &Column| NewColumn {
            cost: column.cost * self.scale(),
            bounds: (0.0, f64::INFINITY),
            entries: column.entries.clone(),
        };
        let new: Vec<NewColumn> = columns.iter().map(new).collect();
        self.columns.extend(columns);
        self.program.add_columns(&new)
    }
}
