//! The restricted master: the linear program over the columns found so far.
//!
//! Its rows are the lots, the supply ports' stock balances, and the counts. An artificial variable
//! can make up for any row at a penalty, so the program is always feasible.

mod column;
mod count;
mod duals;
mod rows;

use std::collections::HashMap;
use std::sync::Arc;

pub(super) use column::{Column, Support, grouped, total};
pub(super) use count::{Bits, Count, Kind, Limit, Services, fractionality};
pub(super) use duals::Duals;

use crate::solve::linear_program::{Entries, LinearProgram, LpSolution, NewColumn};
use crate::solve::lp::{self, remove_flagged};
use crate::solve::periods::Instance;
use crate::solve::{Clock, Failure};
use count::UNBOUNDED;

/// What a reference trip costs inside the program, so that HiGHS's absolute tolerances mean the same
/// whatever the unit of money.
pub(super) const TRIP_COST: f64 = 1000.0;

/// The row that an artificial variable relaxes.
#[derive(Clone, PartialEq)]
pub(super) enum Artificial {
    Lot(usize),
    Supply { tank: usize, voyage: usize },
    SupplyRoom { tank: usize, voyage: usize },
    Trips(Arc<Count>),
}

enum Variable {
    Trip(Arc<Column>),
    Artificial(Artificial),
    /// A supply stock, or an exchange between lots.
    Other {
        cost: f64,
        bounds: (f64, f64),
    },
}

struct CountRow {
    count: Arc<Count>,
    /// Bounds that every plan keeps, and those of the present node.
    always: (f64, f64),
    bounds: (f64, f64),
    /// A cut can be dropped and found again; a rule of the model cannot.
    is_rule: bool,
    last_used: usize,
}

pub(super) struct Master<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    program: Box<dyn LinearProgram>,
    variables: Vec<Variable>,
    /// The bounds of the rows before the counts.
    balances: Vec<(f64, f64)>,
    counts: Vec<CountRow>,
    count_index: HashMap<Arc<Count>, usize>,
    /// Per unit of the program.
    money: f64,
    penalty: f64,
    weight: f64,
    /// Advances with each node, and each round of cuts.
    age: usize,
    solution: LpSolution,
}

impl<'a> Master<'a> {
    pub fn new(instance: &'a Instance<'a>, clock: &'a Clock<'a>) -> Result<Self, Failure> {
        let balances: Vec<_> =
            rows::lots(instance).chain(rows::supply_balances(instance)).collect();
        let rules: Vec<Limit> = rows::fleet(instance).chain(rows::single_calls(instance)).collect();
        let mut master = Self {
            instance,
            clock,
            program: lp::for_rows(balances.len() + rules.len(), instance.case.solver.seed)?,
            variables: Vec::new(),
            balances,
            counts: Vec::new(),
            count_index: HashMap::new(),
            money: instance.trip_cost / TRIP_COST,
            penalty: 2.0 * TRIP_COST,
            weight: 1.0,
            age: 0,
            solution: LpSolution::default(),
        };
        let balances: Vec<_> = master.balances.iter().map(|&bounds| (bounds, Vec::new())).collect();
        master.program.add_rows(&balances)?;
        master.add_cuts(&rules)?;
        master.counts.iter_mut().for_each(|row| row.is_rule = true);

        let due = (0..instance.needs.lots.len()).filter(|&lot| master.balances[lot].0 > 0.0);
        let mut variables: Vec<_> =
            due.map(|lot| (Variable::Artificial(Artificial::Lot(lot)), vec![(lot, 1.0)])).collect();
        let exchange =
            |(cost, entries)| (Variable::Other { cost, bounds: (0.0, f64::INFINITY) }, entries);
        variables.extend(rows::exchanges(instance).map(exchange));
        for (index, tank) in instance.tanks.iter().enumerate() {
            for (voyage, (least, most)) in tank.limits().enumerate() {
                let (row, volume) = (master.supply_row(index, voyage), instance.volume);
                let carried = (voyage + 1 < instance.voyages()).then_some((row + 1, -1.0));
                let stock = Variable::Other {
                    cost: tank.holding * volume,
                    bounds: (least / volume, most / volume),
                };
                variables.extend([
                    (stock, [(row, 1.0)].into_iter().chain(carried).collect()),
                    (
                        Variable::Artificial(Artificial::Supply { tank: index, voyage }),
                        vec![(row, -1.0)],
                    ),
                    (
                        Variable::Artificial(Artificial::SupplyRoom { tank: index, voyage }),
                        vec![(row, 1.0)],
                    ),
                ]);
            }
        }
        master.add_variables(variables).map(|()| master)
    }

    fn supply_row(&self, tank: usize, voyage: usize) -> usize {
        self.instance.needs.lots.len() + tank * self.instance.voyages() + voyage
    }

    fn cost(&self, variable: &Variable) -> f64 {
        match variable {
            Variable::Trip(column) => self.weight * column.cost / self.money,
            Variable::Other { cost, .. } => self.weight * cost / self.money,
            Variable::Artificial(_) if self.weight == 0.0 => TRIP_COST,
            Variable::Artificial(_) => self.penalty,
        }
    }

    fn add_variables(&mut self, variables: Vec<(Variable, Entries)>) -> Result<(), Failure> {
        let mut columns = Vec::new();
        for (variable, entries) in variables {
            let bounds = if let Variable::Other { bounds, .. } = variable {
                bounds
            } else {
                (0.0, f64::INFINITY)
            };
            columns.push(NewColumn { cost: self.cost(&variable), bounds, entries });
            self.variables.push(variable);
        }
        self.program.add_columns(&columns)
    }

    pub fn add_columns(&mut self, columns: Vec<impl Into<Arc<Column>>>) -> Result<(), Failure> {
        self.clock.spend(columns.len() as f64 * (1.0 + 0.01 * self.counts.len() as f64));
        let variable = |column: Arc<Column>| {
            let (mut entries, trip) = (column.shares.clone(), &column.trip);
            if let Some(tank) = self.instance.tank_of(self.instance.vessel_of(trip)) {
                entries
                    .push((self.supply_row(tank, trip.voyage), trip.loaded / self.instance.volume));
            }
            let counts =
                (self.balances.len()..).zip(self.counts.iter().map(|row| row.count.of(&column)));
            entries.extend(counts.filter(|(_, count)| *count != 0.0));
            (Variable::Trip(column), entries)
        };
        self.add_variables(columns.into_iter().map(Into::into).map(variable).collect())
    }

    /// Its columns and its cuts.
    pub fn into_parts(self) -> (Vec<Arc<Column>>, Vec<Limit>) {
        let columns = self.variables.into_iter().filter_map(|variable| match variable {
            Variable::Trip(column) => Some(column),
            _ => None,
        });
        let cuts = self.counts.into_iter().filter(|row| row.always != UNBOUNDED);
        (
            columns.collect(),
            cuts.map(|row| Limit { count: row.count, bounds: row.always }).collect(),
        )
    }

    /// The indices of these limits' counts among the count rows. New ones are added without bounds.
    fn count_rows(&mut self, limits: &[Limit]) -> Result<Vec<usize>, Failure> {
        let (mut places, mut rows, mut artificials) = (Vec::new(), Vec::new(), Vec::new());
        for Limit { count, .. } in limits {
            let index = *self.count_index.entry(count.clone()).or_insert(self.counts.len());
            if index == self.counts.len() {
                let entry = |(index, variable): (usize, &Variable)| match variable {
                    Variable::Trip(column) => {
                        Some((index, count.of(column))).filter(|entry| entry.1 != 0.0)
                    }
                    _ => None,
                };
                rows.push((
                    UNBOUNDED,
                    self.variables.iter().enumerate().filter_map(entry).collect(),
                ));
                artificials.push((
                    Variable::Artificial(Artificial::Trips(count.clone())),
                    vec![(self.balances.len() + index, 1.0)],
                ));
                self.counts.push(CountRow {
                    count: count.clone(),
                    always: UNBOUNDED,
                    bounds: UNBOUNDED,
                    is_rule: false,
                    last_used: 0,
                });
            }
            self.counts[index].last_used = self.age;
            places.push(index);
        }
        if !rows.is_empty() {
            self.clock.spend(
                (10.0 + 0.02 * rows.len() as f64) * (1.0 + 0.01 * self.variables.len() as f64),
            );
            self.program.add_rows(&rows)?;
            self.add_variables(artificials)?;
        }
        Ok(places)
    }

    fn set_bounds(&mut self, index: usize, bounds: (f64, f64)) -> Result<(), Failure> {
        if std::mem::replace(&mut self.counts[index].bounds, bounds) == bounds {
            return Ok(());
        }
        // A cut found after a branch can contradict it. Keeping either bound is a relaxation.
        self.program.set_row_bounds(self.balances.len() + index, (bounds.0.min(bounds.1), bounds.1))
    }

    /// Every plan must keep them.
    pub fn add_cuts(&mut self, cuts: &[Limit]) -> Result<(), Failure> {
        for (index, cut) in self.count_rows(cuts)?.into_iter().zip(cuts) {
            self.counts[index].always = both(self.counts[index].always, cut.bounds);
            self.set_bounds(index, both(self.counts[index].bounds, cut.bounds))?;
        }
        Ok(())
    }

    /// Replaces the limits of the last node by these.
    pub fn impose(&mut self, limits: &[Limit]) -> Result<(), Failure> {
        let rows = self.count_rows(limits)?;
        let mut bounds: Vec<(f64, f64)> = self.counts.iter().map(|row| row.always).collect();
        for (index, limit) in rows.into_iter().zip(limits) {
            bounds[index] = both(bounds[index], limit.bounds);
        }
        bounds
            .into_iter()
            .enumerate()
            .try_for_each(|(index, bounds)| self.set_bounds(index, bounds))
    }

    /// Whether some count's bounds leave it no value.
    pub fn is_contradictory(&self) -> bool {
        self.counts.iter().any(|row| row.bounds.0 > row.bounds.1)
    }

    /// The rise in the program's value under one more limit, with no new columns, up to about
    /// `enough`. It is an estimate, not a bound.
    pub fn try_limit(&mut self, limit: &Limit, enough: f64) -> Result<f64, Failure> {
        let index = self.count_rows(std::slice::from_ref(limit))?[0];
        let (own, before) = (self.counts[index].bounds, self.solution.objective);
        let other = both(own, limit.bounds);
        let bounds = [own, other].map(|(lower, upper)| (lower.min(upper), upper));
        let objective = self.program.probe(
            self.balances.len() + index,
            bounds,
            before + enough / self.money,
            self.clock,
        )?;
        Ok((objective - before) * self.money)
    }

    pub fn solve(&mut self) -> Result<f64, Failure> {
        self.solution = self.program.solve(self.clock)?;
        for (row, dual) in self.counts.iter_mut().zip(&self.solution.duals[self.balances.len()..]) {
            if *dual != 0.0 {
                row.last_used = self.age;
            }
        }
        Ok(self.solution.objective * self.money
            + self.weight * self.instance.needs.least_storage_cost)
    }

    fn used(&self, least: f64) -> impl Iterator<Item = (&Variable, f64)> {
        self.variables
            .iter()
            .zip(self.solution.values.iter().copied())
            .filter(move |(_, value)| *value > least)
    }

    pub fn support(&self) -> Support {
        let column = |(variable, value): (&Variable, f64)| match variable {
            Variable::Trip(column) => Some((column.clone(), value)),
            _ => None,
        };
        self.used(1e-10).filter_map(column).collect()
    }

    /// The artificial variables that the last solution uses. Supply is in cubic metres.
    pub fn artificials(&self) -> Vec<(Artificial, f64)> {
        let artificial = |(variable, amount): (&Variable, f64)| match variable {
            Variable::Artificial(
                supply @ (Artificial::Supply { .. } | Artificial::SupplyRoom { .. }),
            ) => Some((supply.clone(), amount * self.instance.volume)),
            Variable::Artificial(other) => Some((other.clone(), amount)),
            _ => None,
        };
        self.used(1e-8).filter_map(artificial).collect()
    }

    /// The Lagrangian value is worked out here from the duals alone, so it holds however accurately
    /// HiGHS solved the program.
    pub fn duals(&self) -> Duals {
        let (instance, mut value) = (self.instance, 0.0);
        let bounds = self.balances.iter().copied().chain(self.counts.iter().map(|row| row.bounds));
        let priced = self.solution.duals.iter().zip(bounds).map(|(&dual, (lower, upper))| {
            let bound = if dual > 0.0 { lower } else { upper };
            if !bound.is_finite() {
                return 0.0;
            }
            value += dual * bound * self.money;
            dual * self.money
        });
        let mut duals: Vec<f64> = priced.collect();
        for (index, tank) in instance.tanks.iter().enumerate() {
            let price = |voyage| {
                if voyage < instance.voyages() {
                    duals[self.supply_row(index, voyage)] / instance.volume
                } else {
                    0.0
                }
            };
            for (voyage, (least, most)) in tank.limits().enumerate() {
                let reduced_cost = self.weight * tank.holding - price(voyage) + price(voyage + 1);
                value += (reduced_cost * least).min(reduced_cost * most);
            }
        }
        let supply = instance.vessels.iter().map(|vessel| {
            instance
                .tank_of(vessel)
                .map_or(0.0, |tank| duals[self.supply_row(tank, vessel.voyage)] / instance.volume)
        });
        let counts =
            self.counts.iter().zip(&duals[self.balances.len()..]).filter(|(_, dual)| **dual != 0.0);
        let (supply, counts) =
            (supply.collect(), counts.map(|(row, &dual)| (row.count.clone(), dual)).collect());
        duals.truncate(instance.needs.lots.len());
        let value = value + self.weight * instance.needs.least_storage_cost;
        Duals { lots: duals, supply, counts, weight: self.weight, value }
    }

    /// With `false`, only penalties count, one reference trip for each whole unit, so a positive bound
    /// proves the node infeasible.
    pub fn count_real_costs(&mut self, count: bool) -> Result<(), Failure> {
        self.weight = if count { 1.0 } else { 0.0 };
        let costs: Vec<f64> = self.variables.iter().map(|variable| self.cost(variable)).collect();
        self.program.set_costs(&costs)
    }

    /// False if the penalty is already as high as the arithmetic allows.
    pub fn raise_penalty(&mut self) -> Result<bool, Failure> {
        let can_rise = self.penalty < 1e6 * TRIP_COST;
        self.penalty *= if can_rise { 8.0 } else { 1.0 };
        self.count_real_costs(true).map(|()| can_rise)
    }

    pub fn grow_older(&mut self, by: usize) {
        self.age += by;
    }

    /// Keeps the program small by dropping idle rows and the least promising columns; pricing and
    /// separation find them again if need be. Call it straight after `solve`.
    pub fn tidy(&mut self) -> Result<(), Failure> {
        let first_count = self.balances.len();
        let rows = first_count + self.counts.len();
        let kept_columns = 2 * rows + 50;
        let is_idle = |row: &CountRow| {
            let patience = if row.always == UNBOUNDED { 1 } else { 30 };
            !row.is_rule && row.bounds == row.always && row.last_used + patience < self.age
        };
        if self.variables.len() < 2 * kept_columns + rows
            && self.counts.iter().filter(|row| is_idle(row)).count() < 20
        {
            return Ok(());
        }
        let (basic_variables, basic_rows) = self.program.basis()?;
        let idle_row = |row: usize| {
            row >= first_count && basic_rows[row] && is_idle(&self.counts[row - first_count])
        };
        let dropped_rows: Vec<bool> = (0..rows).map(idle_row).collect();
        let trips = self
            .variables
            .iter()
            .zip(&self.solution.reduced_costs)
            .filter(|(variable, _)| matches!(variable, Variable::Trip(_)));
        let mut reduced_costs: Vec<f64> = trips.map(|(_, &reduced_cost)| reduced_cost).collect();
        reduced_costs.sort_by(f64::total_cmp);
        let dearest_kept =
            reduced_costs.get(kept_columns).map_or(f64::INFINITY, |cost| cost.max(1e-6));
        let is_dropped = |(index, variable): (usize, &Variable)| match variable {
            Variable::Trip(_) => {
                !basic_variables[index] && self.solution.reduced_costs[index] > dearest_kept
            }
            Variable::Artificial(Artificial::Trips(count)) => {
                dropped_rows[first_count + self.count_index[count]]
            }
            _ => false,
        };
        let dropped_variables: Vec<bool> =
            self.variables.iter().enumerate().map(is_dropped).collect();
        self.clock.spend(0.1 * self.variables.len() as f64);
        self.program.delete(&dropped_variables, &dropped_rows)?;
        remove_flagged(&mut self.variables, &dropped_variables);
        remove_flagged(&mut self.solution.values, &dropped_variables);
        remove_flagged(&mut self.solution.reduced_costs, &dropped_variables);
        remove_flagged(&mut self.solution.duals, &dropped_rows);
        remove_flagged(&mut self.counts, &dropped_rows[first_count..]);
        self.count_index =
            self.counts.iter().enumerate().map(|(index, row)| (row.count.clone(), index)).collect();
        Ok(())
    }
}

fn both(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (a.0.max(b.0), a.1.min(b.1))
}
