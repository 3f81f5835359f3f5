//! The variables and rows of the relaxation. Legs between ports have no direction, and are added as
//! their reduced costs ask.

use super::costs::Costs;
use crate::solve::highs::Program;
use crate::solve::linear_program::{Entries, LinearProgram, LpSolution, NewColumn, NewRow};
use crate::solve::lp::remove_flagged;
use crate::solve::periods::{EDGES, Instance};
use crate::solve::trip::Vessel;
use crate::solve::{Clock, Failure, PortSet};

/// The variables of one vessel.
pub(super) struct Block<'a> {
    pub vessel: &'a Vessel<'a>,
    /// By port: its calls, the shiploads that it receives, and the row of its legs.
    pub calls: Vec<usize>,
    pub loads: Vec<usize>,
    degree_rows: Vec<usize>,
    /// Their sum is its trips.
    departures: Entries,
    /// Lots, and the variable of the share of each that is delivered.
    pub shares: Vec<(usize, usize)>,
    /// Two ports, and the variable of the leg between them.
    pub legs: Vec<(usize, usize, usize)>,
}

/// `entries + the times that some blocks' ships enter a set of ports >= least`. They enter it as
/// often as they call in it, less the legs that they sail within it.
pub(super) struct Cut {
    pub blocks: std::ops::Range<usize>,
    pub ports: PortSet,
    pub entries: Entries,
    pub least: f64,
}

pub(super) struct Model<'a> {
    pub instance: &'a Instance<'a>,
    pub clock: &'a Clock<'a>,
    pub blocks: Vec<Block<'a>>,
    costs: Vec<Costs>,
    money: f64,
    program: Program,
    /// Each variable's cost, and the upper bound that every plan keeps; every lower one is zero.
    variables: Vec<(f64, f64)>,
    /// Without their entries for legs between ports.
    rows: Vec<NewRow>,
    /// The last rows, each with the solves since it last had a dual.
    cuts: Vec<(Cut, usize)>,
    pub solution: LpSolution,
}

impl<'a> Model<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        costs: Vec<Costs>,
        clock: &'a Clock<'a>,
    ) -> Result<Self, Failure> {
        let (money, program) =
            (instance.trip_cost / 1000.0, Program::incremental(instance.case.solver.seed)?);
        let mut model = Self {
            instance,
            clock,
            blocks: Vec::new(),
            costs,
            money,
            program,
            variables: Vec::new(),
            rows: Vec::new(),
            cuts: Vec::new(),
            solution: LpSolution::default(),
        };
        instance.sailing().for_each(|vessel| model.add_block(vessel));
        model.add_fleet_rows();
        model.add_lot_rows();
        model.add_single_call_rows();
        // A variable that no plan uses is there to keep the program feasible.
        let column = |&(cost, most): &(f64, f64)| NewColumn {
            cost: cost / money,
            bounds: (0.0, if most > 0.0 { most } else { f64::INFINITY }),
            entries: Vec::new(),
        };
        model.program.add_columns(&model.variables.iter().map(column).collect::<Vec<_>>())?;
        model.program.add_rows(&model.rows)?;
        let mut legs = Vec::new();
        for (index, Block { vessel, .. }) in model.blocks.iter().enumerate() {
            for port in vessel.open.iter() {
                let mut others: Vec<usize> = vessel.open.without(port).iter().collect();
                others.sort_by(|&a, &b| miles(vessel, port, a).total_cmp(&miles(vessel, port, b)));
                legs.extend(
                    others
                        .into_iter()
                        .take(EDGES.neighbours)
                        .map(|other| (index, port.min(other), port.max(other))),
                );
            }
        }
        legs.sort_unstable();
        legs.dedup();
        model.extend(&legs, Vec::new()).map(|()| model)
    }

    fn variable(&mut self, cost: f64, most: f64) -> usize {
        self.variables.push((cost, most));
        self.variables.len() - 1
    }

    fn row(&mut self, bounds: (f64, f64), entries: Entries) -> usize {
        self.rows.push((bounds, entries));
        self.rows.len() - 1
    }

    fn add_block(&mut self, vessel: &'a Vessel<'a>) {
        let (instance, count, ports) = (self.instance, vessel.count as f64, self.instance.ports());
        let Costs { per_trip, per_mile, .. } = self.costs[vessel.index];
        let mut block = Block {
            vessel,
            calls: vec![0; ports],
            loads: vec![0; ports],
            degree_rows: vec![0; ports],
            departures: Entries::new(),
            shares: Vec::new(),
            legs: Vec::new(),
        };
        let (mut outs, mut homes) = (Entries::new(), Entries::new());
        for port in vessel.open.iter() {
            // A huge distance may stand for a forbidden leg.
            let sailed = |from, to| vessel.miles(from, to).min(vessel.range());
            let (out, home) = (
                self.variable(per_trip + per_mile.out * sailed(0, port + 1), count),
                self.variable(per_mile.home * sailed(port + 1, 0), count),
            );
            let (per_call, per_received) = (
                self.costs[vessel.index].per_call[port],
                self.costs[vessel.index].per_received[port],
            );
            let (calls, load) = (self.variable(per_call, count), self.variable(0.0, count));
            (block.calls[port], block.loads[port]) = (calls, load);
            block.degree_rows[port] =
                self.row((0.0, 0.0), vec![(out, 1.0), (home, 1.0), (calls, -2.0)]);
            let mut loaded = vec![(load, -1.0)];
            for (index, lot) in instance
                .needs
                .open_lots(port, vessel.voyage)
                .filter(|_| vessel.shipload(port) > 0.0)
            {
                let share = self.variable(
                    lot.volume * (per_received + instance.needs.early_cost(lot, vessel.voyage)),
                    1.0,
                );
                block.shares.push((index, share));
                loaded.push((share, lot.volume / vessel.shipload(port)));
            }
            self.row((0.0, 0.0), loaded);
            outs.push((out, 1.0));
            homes.push((home, -1.0));
        }
        let loads = vessel.open.iter().map(|port| (block.loads[port], -1.0));
        self.row((0.0, f64::INFINITY), outs.iter().copied().chain(loads).collect());
        self.row((0.0, 0.0), [&outs[..], &homes].concat());
        self.blocks.push(Block { departures: outs, ..block });
    }

    fn add_fleet_rows(&mut self) {
        for limit in self.instance.trip_limits() {
            let first = self.blocks.partition_point(|block| block.vessel.voyage < limit.voyage);
            let blocks =
                self.blocks[first..].iter().take_while(|it| it.vessel.voyage == limit.voyage);
            let counted = blocks.filter(|block| limit.services.contains(&block.vessel.service));
            let mut trips: Entries = counted.flat_map(|block| block.departures.clone()).collect();
            trips.push((self.variable(10.0 * self.instance.trip_cost, 0.0), -1.0));
            let most = limit.most as f64;
            self.row((if limit.is_exact { most } else { 0.0 }, most), trips);
        }
    }

    fn add_lot_rows(&mut self) {
        let first = self.rows.len();
        for lot in &self.instance.needs.lots {
            self.row((f64::from(lot.is_required), 1.0), Vec::new());
        }
        for &(lot, share) in self.blocks.iter().flat_map(|block| &block.shares) {
            self.rows[first + lot].1.push((share, 1.0));
        }
    }

    fn add_single_call_rows(&mut self) {
        let voyages = self
            .blocks
            .chunk_by(|a, b| a.vessel.voyage == b.vessel.voyage)
            .filter(|_| !self.instance.case.model.split_deliveries);
        for (blocks, port) in
            voyages.flat_map(|blocks| (0..self.instance.ports()).map(move |port| (blocks, port)))
        {
            let calls: Entries = blocks
                .iter()
                .filter(|block| block.vessel.open.contains(port))
                .map(|block| (block.calls[port], 1.0))
                .collect();
            calls.iter().for_each(|&(variable, _)| self.variables[variable].1 = 1.0);
            self.rows.extend((calls.len() > 1).then_some(((f64::NEG_INFINITY, 1.0), calls)));
        }
    }

    fn constant(&self) -> f64 {
        self.instance.needs.least_storage_cost + self.instance.unloaded_supply_cost()
    }

    /// `None` if HiGHS finds no optimum.
    pub fn solve(&mut self) -> Result<Option<f64>, Failure> {
        let Some(solution) = self.program.solve_lp_if_feasible(self.clock)? else {
            return Ok(None);
        };
        self.solution = solution;
        Ok(Some(self.solution.objective * self.money + self.constant()))
    }

    fn leg_cost(&self, vessel: &Vessel, from: usize, to: usize) -> f64 {
        self.costs[vessel.index].per_mile.coast * miles(vessel, from, to)
    }

    /// The Lagrangian bound of the last duals, over every leg; and the missing legs that would pay.
    pub fn price_legs(&self) -> (f64, Vec<(usize, usize, usize)>) {
        let (mut bound, mut duals) = (self.constant(), Vec::new());
        let mut reduced_costs: Vec<f64> =
            self.variables.iter().map(|variable| variable.0).collect();
        for (((lower, upper), entries), dual) in self.rows.iter().zip(&self.solution.duals) {
            let limit = if *dual > 0.0 { *lower } else { *upper };
            let dual = if limit.is_finite() { dual * self.money } else { 0.0 };
            bound += if dual == 0.0 { 0.0 } else { dual * limit };
            entries.iter().for_each(|&(variable, entry)| reduced_costs[variable] -= dual * entry);
            duals.push(dual);
        }
        bound += reduced_costs
            .iter()
            .zip(&self.variables)
            .map(|(cost, variable)| cost.min(0.0) * variable.1)
            .sum::<f64>();
        let (ports, mut wanted) = (self.instance.ports(), Vec::new());
        for (index, Block { vessel, degree_rows, legs, .. }) in self.blocks.iter().enumerate() {
            let mut within = vec![0.0; ports * ports];
            for ((cut, _), dual) in
                self.cuts.iter().zip(&duals[self.rows.len() - self.cuts.len()..])
            {
                if *dual != 0.0 && cut.blocks.contains(&index) {
                    pairs(cut.ports).for_each(|(from, to)| within[from * ports + to] += dual);
                }
            }
            self.clock.spend(0.1 * (ports * ports) as f64);
            for (from, to) in pairs(vessel.open) {
                let reduced_cost = self.leg_cost(vessel, from, to)
                    - duals[degree_rows[from]]
                    - duals[degree_rows[to]]
                    + within[from * ports + to];
                bound += reduced_cost.min(0.0) * self.most_sailed(vessel);
                if reduced_cost < -1e-6 * self.money
                    && legs.iter().all(|leg| (leg.0, leg.1) != (from, to))
                {
                    wanted.push((index, from, to));
                }
            }
        }
        (bound, wanted)
    }

    /// How often one leg can be.
    fn most_sailed(&self, vessel: &Vessel) -> f64 {
        if self.instance.case.model.split_deliveries { vessel.count as f64 } else { 1.0 }
    }

    /// Adds legs, each as its block and two ports, and cuts.
    pub fn extend(
        &mut self,
        legs: &[(usize, usize, usize)],
        cuts: Vec<Cut>,
    ) -> Result<(), Failure> {
        self.drop_idle_cuts()?;
        let (first_cut, mut columns) = (self.rows.len() - self.cuts.len(), Vec::new());
        for &(index, from, to) in legs {
            let Block { vessel, ref degree_rows, .. } = self.blocks[index];
            let holds = |cut: &Cut| {
                cut.blocks.contains(&index) && cut.ports.includes(PortSet::of(&[from, to]))
            };
            let within = (first_cut..)
                .zip(&self.cuts)
                .filter(|(_, (cut, _))| holds(cut))
                .map(|(row, _)| (row, -1.0));
            let entries = [(degree_rows[from], 1.0), (degree_rows[to], 1.0)]
                .into_iter()
                .chain(within)
                .collect();
            let cost = self.leg_cost(vessel, from, to) / self.money;
            columns.push(NewColumn { cost, bounds: (0.0, self.most_sailed(vessel)), entries });
            // `price_legs` counts it in the bound.
            let variable = self.variable(0.0, 0.0);
            self.blocks[index].legs.push((from, to, variable));
        }
        self.program.add_columns(&columns)?;

        let mut rows = Vec::new();
        for mut cut in cuts {
            let (mut entries, blocks) =
                (std::mem::take(&mut cut.entries), &self.blocks[cut.blocks.clone()]);
            entries.extend(blocks.iter().flat_map(|block| {
                cut.ports
                    .iter()
                    .filter(|&port| block.vessel.open.contains(port))
                    .map(|port| (block.calls[port], 1.0))
            }));
            entries.sort_by_key(|entry| entry.0);
            let merged = entries
                .chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum::<f64>()));
            let mut row = (
                (cut.least, f64::INFINITY),
                merged.filter(|entry| entry.1 != 0.0).collect::<Entries>(),
            );
            self.rows.push(row.clone());
            let within = blocks
                .iter()
                .flat_map(|block| &block.legs)
                .filter(|leg| cut.ports.includes(PortSet::of(&[leg.0, leg.1])));
            row.1.extend(within.map(|leg| (leg.2, -1.0)));
            rows.push(row);
            self.cuts.push((cut, 0));
        }
        self.program.add_rows(&rows)
    }

    fn drop_idle_cuts(&mut self) -> Result<(), Failure> {
        if self.cuts.is_empty() {
            return Ok(());
        }
        let (first_cut, (columns, is_basic)) =
            (self.rows.len() - self.cuts.len(), self.program.basis()?);
        let mut dropped = vec![false; self.rows.len()];
        for (row, (_, idle)) in (first_cut..).zip(&mut self.cuts) {
            *idle = if is_basic[row] { *idle + 1 } else { 0 };
            dropped[row] = *idle > EDGES.most_idle;
        }
        remove_flagged(&mut self.rows, &dropped);
        remove_flagged(&mut self.cuts, &dropped[first_cut..]);
        self.program.delete(&vec![false; columns.len()], &dropped)
    }
}

/// The shorter way between two ports.
fn miles(vessel: &Vessel, from: usize, to: usize) -> f64 {
    vessel.miles(from + 1, to + 1).min(vessel.miles(to + 1, from + 1)).min(vessel.range())
}

fn pairs(ports: PortSet) -> impl Iterator<Item = (usize, usize)> {
    ports.iter().flat_map(move |to| {
        ports.iter().take_while(move |&from| from < to).map(move |from| (from, to))
    })
}
