//! The master linear program over the trips found so far.
//!
//! Its rows are the lots, the supply port's stock balances, and the tallies. Any row can be left
//! short at a penalty, so the program is always feasible.

use std::collections::HashMap;
use std::rc::Rc;

use super::column::{Column, Sailed};
use super::duals::Duals;
use super::port_set::PortSet;
use super::tally::{Kind, Limit, Tally, UNBOUNDED};
use crate::case::Case;
use crate::model::stock;
use crate::solve::Failure;
use crate::solve::clock::Clock;
use crate::solve::highs::{LpSolution, NewColumn, Program};
use crate::solve::needs::Needs;
use crate::solve::scale::dear_trip;

/// What a dear trip costs inside the program, so that HiGHS's absolute tolerances mean the same
/// whatever the unit of money.
const TRIP_COST: f64 = 1000.0;

/// What a penalty variable makes up for.
#[derive(Clone, PartialEq)]
pub(super) enum Lack {
    Lot(usize),
    Supply { voyage: usize },
    SupplyRoom { voyage: usize },
    Trips(Tally),
}

enum Variable {
    Trip(Rc<Column>),
    Lack(Lack),
    SupplyStock { cost: f64, bounds: (f64, f64) },
}

struct TallyRow {
    tally: Tally,
    /// Bounds that every plan keeps, and those of the present node.
    always: (f64, f64),
    bounds: (f64, f64),
    /// A cut can be dropped and found again; a rule of the model cannot.
    is_rule: bool,
    last_used: usize,
}

pub(super) struct Master<'a> {
    case: &'a Case,
    needs: &'a Needs,
    program: Program,
    variables: Vec<Variable>,
    tallies: Vec<TallyRow>,
    tally_index: HashMap<Tally, usize>,
    first_tally_row: usize,
    /// Money, and supply volume, per unit of the program.
    money: f64,
    volume: f64,
    penalty: f64,
    weight: f64,
    nodes: usize,
    solution: LpSolution,
}

impl<'a> Master<'a> {
    pub fn new(case: &'a Case, needs: &'a Needs) -> Result<Self, Failure> {
        let supply_rows = case.supply.stock.as_ref().map_or(0, |_| case.schedule.voyages);
        let mut master = Self {
            case,
            needs,
            program: Program::incremental(case.solver.seed)?,
            variables: Vec::new(),
            tallies: Vec::new(),
            tally_index: HashMap::new(),
            first_tally_row: needs.lots.len() + supply_rows,
            money: dear_trip(case, needs) / TRIP_COST,
            volume: case.largest_capacity(),
            penalty: 2.0 * TRIP_COST,
            weight: 1.0,
            nodes: 0,
            solution: LpSolution::default(),
        };
        master.add_lot_rows()?;
        master.add_supply_rows()?;
        master.add_fleet_rules()?;
        Ok(master)
    }

    /// With unlimited supply, a surplus can be left ashore at no loss. Allowing one keeps a lot's
    /// price from going negative, which saves many rounds.
    fn lot_bounds(&self, lot: usize) -> (f64, f64) {
        match self.needs.lots[lot].due < self.case.schedule.voyages {
            true if self.case.supply.stock.is_none() => (1.0, f64::INFINITY),
            true => (1.0, 1.0),
            false => (f64::NEG_INFINITY, 1.0),
        }
    }

    fn add_lot_rows(&mut self) -> Result<(), Failure> {
        let lots = 0..self.needs.lots.len();
        lots.clone().try_for_each(|lot| self.program.add_row(self.lot_bounds(lot), &Vec::new()))?;
        let needed = lots.filter(|&lot| self.lot_bounds(lot).0 > 0.0);
        self.add_variables(
            needed.map(|lot| (Variable::Lack(Lack::Lot(lot)), vec![(lot, 1.0)])).collect(),
        )
    }

    /// What becomes available to load in a voyage.
    fn supply_inflow(&self, voyage: usize) -> f64 {
        let inflow = |supply: &crate::case::SupplyStock| {
            supply.production[voyage] + if voyage == 0 { supply.initial_stock } else { 0.0 }
        };
        self.case.supply.stock.as_ref().map_or(0.0, inflow) / self.volume
    }

    /// stock(t) - stock(t - 1) + loaded(t) = inflow(t).
    fn add_supply_rows(&mut self) -> Result<(), Failure> {
        let Some(supply) = &self.case.supply.stock else { return Ok(()) };
        let cost = stock::holding_per_voyage(self.case, supply.holding_cost) * self.volume;
        let (mut variables, mut produced) = (Vec::new(), 0.0);
        for (voyage, row) in (self.needs.lots.len()..self.first_tally_row).enumerate() {
            let inflow = self.supply_inflow(voyage);
            self.program.add_row((inflow, inflow), &Vec::new())?;
            produced += inflow;
            let lower = supply.min_stock / self.volume;
            let upper = supply
                .max_stock
                .map_or(produced, |max_stock| produced.min(max_stock / self.volume))
                .max(lower);
            let entries = [(row, 1.0), (row + 1, -1.0)]
                .into_iter()
                .filter(|entry| entry.0 < self.first_tally_row);
            variables
                .push((Variable::SupplyStock { cost, bounds: (lower, upper) }, entries.collect()));
            variables.push((Variable::Lack(Lack::Supply { voyage }), vec![(row, -1.0)]));
            variables.push((Variable::Lack(Lack::SupplyRoom { voyage }), vec![(row, 1.0)]));
        }
        self.add_variables(variables)
    }

    fn add_fleet_rules(&mut self) -> Result<(), Failure> {
        let (case, mut rules) = (self.case, Vec::new());
        for voyage in 0..case.schedule.voyages {
            for (index, ship) in case.ships.iter().enumerate() {
                let most = ship.per_voyage.at(0) as f64;
                let least = if case.model.idle_ships { f64::NEG_INFINITY } else { most };
                rules.push(Limit {
                    tally: Tally::in_voyage(voyage, Some(index), Kind::ANY),
                    bounds: (least, most),
                });
            }
            for port in (0..case.ports.len()).filter(|_| !case.model.split_deliveries) {
                rules.push(Limit::at_most(
                    Tally::in_voyage(voyage, None, Kind::touching(PortSet::of(&[port]))),
                    1.0,
                ));
            }
        }
        // All rows go in before any penalty variable, as HiGHS is slow to add rows to many columns.
        let mut lacks = Vec::new();
        for Limit { tally, bounds } in rules {
            self.program.add_row(bounds, &Vec::new())?;
            lacks.push((
                Variable::Lack(Lack::Trips(tally.clone())),
                vec![(self.first_tally_row + self.tallies.len(), 1.0)],
            ));
            self.tally_index.insert(tally.clone(), self.tallies.len());
            self.tallies.push(TallyRow {
                tally,
                always: bounds,
                bounds,
                is_rule: true,
                last_used: 0,
            });
        }
        self.add_variables(lacks)
    }

    fn cost(&self, variable: &Variable) -> f64 {
        match variable {
            Variable::Trip(column) => self.weight * column.cost / self.money,
            Variable::SupplyStock { cost, .. } => self.weight * cost / self.money,
            Variable::Lack(_) if self.weight == 0.0 => TRIP_COST,
            Variable::Lack(_) => self.penalty,
        }
    }

    fn add_variables(
        &mut self,
        variables: Vec<(Variable, Vec<(usize, f64)>)>,
    ) -> Result<(), Failure> {
        let mut columns = Vec::new();
        for (variable, entries) in variables {
            let bounds = if let Variable::SupplyStock { bounds, .. } = variable {
                bounds
            } else {
                (0.0, f64::INFINITY)
            };
            columns.push(NewColumn { cost: self.cost(&variable), bounds, entries });
            self.variables.push(variable);
        }
        self.program.add_columns(&columns)
    }

    pub fn add_trips(&mut self, columns: Vec<Column>) -> Result<(), Failure> {
        let variable = |column: Column| {
            let mut entries = column.shares.clone();
            if self.case.supply.stock.is_some() {
                entries.push((
                    self.needs.lots.len() + column.trip.voyage,
                    column.trip.loaded / self.volume,
                ));
            }
            let counts =
                (self.first_tally_row..).zip(self.tallies.iter().map(|row| row.tally.of(&column)));
            entries.extend(counts.filter(|(_, count)| *count != 0.0));
            (Variable::Trip(Rc::new(column)), entries)
        };
        self.add_variables(columns.into_iter().map(variable).collect())
    }

    /// The tally's place among the tally rows, where it is added without bounds if it is new.
    fn tally_row(&mut self, tally: &Tally) -> Result<usize, Failure> {
        if let Some(&index) = self.tally_index.get(tally) {
            self.tallies[index].last_used = self.nodes;
            return Ok(index);
        }
        let count = |variable: &Variable| {
            if let Variable::Trip(column) = variable { tally.of(column) } else { 0.0 }
        };
        let entries =
            self.variables.iter().map(count).enumerate().filter(|(_, count)| *count != 0.0);
        self.program.add_row(UNBOUNDED, &entries.collect())?;
        let index = self.tallies.len();
        self.tally_index.insert(tally.clone(), index);
        self.tallies.push(TallyRow {
            tally: tally.clone(),
            always: UNBOUNDED,
            bounds: UNBOUNDED,
            is_rule: false,
            last_used: self.nodes,
        });
        self.add_variables(vec![(
            Variable::Lack(Lack::Trips(tally.clone())),
            vec![(self.first_tally_row + index, 1.0)],
        )])?;
        Ok(index)
    }

    fn set_bounds(&mut self, index: usize, bounds: (f64, f64)) -> Result<(), Failure> {
        if std::mem::replace(&mut self.tallies[index].bounds, bounds) == bounds {
            return Ok(());
        }
        // A cut found after a branch can contradict it. Keeping either bound is a relaxation.
        self.program
            .set_row_bounds(self.first_tally_row + index, (bounds.0.min(bounds.1), bounds.1))
    }

    pub fn add_cut(&mut self, cut: &Limit) -> Result<(), Failure> {
        let index = self.tally_row(&cut.tally)?;
        self.tallies[index].always = both(self.tallies[index].always, cut.bounds);
        self.set_bounds(index, both(self.tallies[index].bounds, cut.bounds))
    }

    /// Replaces the limits of the last node by these.
    pub fn impose(&mut self, limits: &[Rc<Limit>]) -> Result<(), Failure> {
        let rows = limits
            .iter()
            .map(|limit| self.tally_row(&limit.tally))
            .collect::<Result<Vec<_>, _>>()?;
        let mut bounds: Vec<(f64, f64)> = self.tallies.iter().map(|row| row.always).collect();
        for (index, limit) in rows.into_iter().zip(limits) {
            bounds[index] = both(bounds[index], limit.bounds);
        }
        bounds
            .into_iter()
            .enumerate()
            .try_for_each(|(index, bounds)| self.set_bounds(index, bounds))
    }

    /// Whether some tally's bounds leave it no value.
    pub fn is_contradictory(&self) -> bool {
        self.tallies.iter().any(|row| row.bounds.0 > row.bounds.1)
    }

    /// The program's value under one more limit, with no new trips. It is an estimate, not a bound.
    pub fn try_limit(&mut self, limit: &Limit, clock: &Clock) -> Result<f64, Failure> {
        let index = self.tally_row(&limit.tally)?;
        let before = self.tallies[index].bounds;
        self.set_bounds(index, both(before, limit.bounds))?;
        let value = self.solve(clock)?;
        self.set_bounds(index, before).map(|()| value)
    }

    pub fn solve(&mut self, clock: &Clock) -> Result<f64, Failure> {
        self.solution = self.program.solve_lp(clock)?;
        for (row, dual) in self.tallies.iter_mut().zip(&self.solution.duals[self.first_tally_row..])
        {
            if *dual != 0.0 {
                row.last_used = self.nodes;
            }
        }
        Ok(self.solution.objective * self.money + self.weight * self.needs.least_inventory_cost)
    }

    /// The trips of the last solution, with how many times each is sailed.
    pub fn sailed(&self) -> Sailed {
        let sailed =
            self.variables.iter().zip(&self.solution.values).filter(|(_, count)| **count > 1e-10);
        sailed
            .filter_map(|(variable, &count)| {
                if let Variable::Trip(column) = variable {
                    Some((column.clone(), count))
                } else {
                    None
                }
            })
            .collect()
    }

    /// The penalty variables that the last solution uses. Supply is in cubic metres.
    pub fn lacks(&self) -> Vec<(Lack, f64)> {
        let used =
            self.variables.iter().zip(&self.solution.values).filter(|(_, amount)| **amount > 1e-8);
        let lack = |(variable, &amount): (&Variable, &f64)| match variable {
            Variable::Lack(lack @ (Lack::Supply { .. } | Lack::SupplyRoom { .. })) => {
                Some((lack.clone(), amount * self.volume))
            }
            Variable::Lack(lack) => Some((lack.clone(), amount)),
            _ => None,
        };
        used.filter_map(lack).collect()
    }

    /// The Lagrangian value is worked out here from the prices alone, so it holds however
    /// accurately HiGHS solved the program.
    pub fn duals(&self) -> Duals {
        let mut value = 0.0;
        let mut priced = |row: usize, (lower, upper): (f64, f64)| {
            let dual = self.solution.duals[row];
            let bound = if dual > 0.0 { lower } else { upper };
            if !bound.is_finite() {
                return 0.0;
            }
            value += dual * bound * self.money;
            dual * self.money
        };
        let lot_rows = self.needs.lots.len();
        let lots = (0..lot_rows).map(|lot| priced(lot, self.lot_bounds(lot))).collect();
        let inflows =
            (lot_rows..self.first_tally_row).map(|row| (row, self.supply_inflow(row - lot_rows)));
        let mut supply: Vec<f64> =
            inflows.map(|(row, inflow)| priced(row, (inflow, inflow))).collect();
        supply.resize(self.case.schedule.voyages + 1, 0.0);
        let tallies = (self.first_tally_row..)
            .zip(&self.tallies)
            .map(|(index, row)| (row, priced(index, row.bounds)));
        let tallies = tallies
            .filter(|(_, dual)| *dual != 0.0)
            .map(|(row, dual)| (row.tally.clone(), dual))
            .collect();
        let stocks = self.variables.iter().filter_map(|variable| {
            if let Variable::SupplyStock { cost, bounds } = variable {
                Some((cost, bounds))
            } else {
                None
            }
        });
        for (voyage, (cost, (lower, upper))) in stocks.enumerate() {
            let reduced_cost = self.weight * cost - supply[voyage] + supply[voyage + 1];
            value += (reduced_cost * lower).min(reduced_cost * upper);
        }
        let supply = supply.into_iter().map(|dual| dual / self.volume).collect();
        Duals {
            lots,
            supply,
            tallies,
            weight: self.weight,
            value: value + self.weight * self.needs.least_inventory_cost,
        }
    }

    /// The cost of a dear trip; also that of one whole lack while real costs are ignored.
    pub fn cost_scale(&self) -> f64 {
        TRIP_COST * self.money
    }

    /// With `false`, only penalties count, so a positive bound proves the node infeasible.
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

    pub fn next_node(&mut self) {
        self.nodes += 1;
    }

    /// Keeps the program small by dropping idle rows and the least promising trips; pricing and
    /// separation find them again if need be. Call it straight after `solve`.
    pub fn tidy(&mut self) -> Result<(), Failure> {
        let rows = self.first_tally_row + self.tallies.len();
        let kept_trips = 2 * rows + 50;
        let is_idle = |row: &TallyRow| {
            !row.is_rule
                && row.bounds == row.always
                && row.last_used + if row.always == UNBOUNDED { 1 } else { 30 } < self.nodes
        };
        if self.variables.len() < 2 * kept_trips + rows
            && self.tallies.iter().filter(|row| is_idle(row)).count() < 20
        {
            return Ok(());
        }
        let (basic_variables, basic_rows) = self.program.basis()?;
        let idle_row = |row: usize| {
            row >= self.first_tally_row
                && basic_rows[row]
                && is_idle(&self.tallies[row - self.first_tally_row])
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
            reduced_costs.get(kept_trips).map_or(f64::INFINITY, |cost| cost.max(1e-6));
        let is_dropped = |(index, variable): (usize, &Variable)| match variable {
            Variable::Trip(_) => {
                !basic_variables[index] && self.solution.reduced_costs[index] > dearest_kept
            }
            Variable::Lack(Lack::Trips(tally)) => {
                dropped_rows[self.first_tally_row + self.tally_index[tally]]
            }
            _ => false,
        };
        let dropped_variables: Vec<bool> =
            self.variables.iter().enumerate().map(is_dropped).collect();
        self.program.delete(&dropped_variables, &dropped_rows)?;
        remove_flagged(&mut self.variables, &dropped_variables);
        remove_flagged(&mut self.solution.values, &dropped_variables);
        remove_flagged(&mut self.solution.reduced_costs, &dropped_variables);
        remove_flagged(&mut self.solution.duals, &dropped_rows);
        remove_flagged(&mut self.tallies, &dropped_rows[self.first_tally_row..]);
        self.tally_index = self
            .tallies
            .iter()
            .enumerate()
            .map(|(index, row)| (row.tally.clone(), index))
            .collect();
        Ok(())
    }
}

fn both(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (a.0.max(b.0), a.1.min(b.1))
}

fn remove_flagged<T>(items: &mut Vec<T>, flags: &[bool]) {
    let mut flags = flags.iter();
    items.retain(|_| flags.next() != Some(&true));
}
