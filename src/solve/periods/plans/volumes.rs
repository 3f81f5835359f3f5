//! The linear program that chooses the volumes for given routes.

use crate::solve::highs::Program;
use crate::solve::linear_program::{Entries, LinearProgram, NewColumn, NewRow};
use crate::solve::periods::{Instance, SETTLING};
use crate::solve::trip::saddle::Multipliers;
use crate::solve::trip::{Route, Trip, Weights};
use crate::solve::{Clock, Failure};

/// A trip at its cheapest speeds, with the multipliers of its limits.
pub(super) type Sailed = (Trip, Multipliers);

/// Whether a trip's limits are those at its present speeds, or at the best for each limit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Speeds {
    Fixed,
    Free,
}

/// What the program chooses for a trip.
pub(super) struct Cargo {
    pub unloads: Vec<f64>,
    /// As the program's tangents have it.
    pub cost: f64,
    /// Beyond what its present speeds load.
    pub extra_loaded: f64,
}

/// Each trip has a variable for its cost, followed by one for each call's volume.
pub(super) struct Volumes<'a> {
    instance: &'a Instance<'a>,
    routes: &'a [Route<'a>],
    starts: Vec<usize>,
    pub program: Program,
    /// By trip: the row of its supply tank, and the first of its two variables for other speeds.
    supply_rows: Vec<Option<usize>>,
    extras: Vec<Option<usize>>,
    columns: usize,
    /// Per unit of the program.
    money: f64,
    volume: f64,
}

impl<'a> Volumes<'a> {
    /// `None` if some tank cannot last from one call to the next.
    pub fn new(
        instance: &'a Instance<'a>,
        routes: &'a [Route<'a>],
        sailed: &[Sailed],
        speeds: Speeds,
        clock: &Clock,
    ) -> Result<Option<Self>, Failure> {
        clock.spend(200.0 + 5.0 * routes.len() as f64);
        let program = Program::incremental(instance.case.solver.seed)?;
        let mut own = Self {
            instance,
            routes,
            starts: Vec::new(),
            program,
            supply_rows: vec![None; routes.len()],
            extras: vec![None; routes.len()],
            columns: 0,
            money: instance.trip_cost / 1000.0,
            volume: instance.volume / 100.0,
        };
        let (mut columns, mut rows) = (Vec::new(), Vec::new());
        for (index, route) in routes.iter().enumerate() {
            own.starts.push(columns.len());
            columns.push(own.variable(own.money, (f64::NEG_INFINITY, f64::INFINITY)));
            for (call, &port) in route.ports.iter().enumerate() {
                let holding = instance.needs.ports[port].holding
                    * (instance.voyages() - route.vessel.voyage) as f64;
                columns.push(own.variable(
                    holding * route.berth(call).received * own.volume,
                    (0.0, f64::INFINITY),
                ));
            }
            rows.push(own.tangent(index, &sailed[index]));
            rows.extend(own.limits(index, &sailed[index].0, speeds));
        }
        if (0..instance.ports())
            .any(|port| own.add_receipts(port, &mut columns, &mut rows).is_none())
        {
            return Ok(None);
        }
        (0..instance.tanks.len())
            .for_each(|tank| own.add_supply(tank, sailed, &mut columns, &mut rows));
        own.columns = columns.len();
        own.program.add_columns(&columns)?;
        own.program.add_rows(&rows)?;
        Ok(Some(own))
    }

    fn variable(&self, cost: f64, bounds: (f64, f64)) -> NewColumn {
        NewColumn { cost: cost / self.money, bounds, entries: Vec::new() }
    }

    fn by_call(&self, trip: usize, coefficients: impl Iterator<Item = f64>) -> Entries {
        (self.starts[trip] + 1..).zip(coefficients).collect()
    }

    pub fn tangent(&self, index: usize, (trip, multipliers): &Sailed) -> NewRow {
        let route = &self.routes[index];
        // A limit that only top speed meets has a multiplier without bound. Its own row keeps that limit.
        let steepest = SETTLING.steepest * self.instance.trip_cost;
        let multipliers = Multipliers {
            hour: multipliers.hour.min(steepest / route.vessel.hours),
            capacity: multipliers.capacity.min(steepest / self.instance.volume),
        };
        let per_load = Weights::PLAIN.prices(route.vessel, multipliers).lng;
        let slope = |(call, (gain, surcharge)): (usize, (f64, f64))| {
            route.berth(call).cost_per_unload
                + multipliers.hour * route.berth(call).hours_per_unload
                + per_load * gain
                + surcharge
        };
        let pace = |leg: usize| trip.paces[leg];
        let slopes: Vec<f64> =
            route.gains(pace).zip(route.surcharges(pace)).enumerate().map(slope).collect();
        let intercept = trip.cost
            - slopes.iter().zip(&trip.unloads).map(|(slope, unload)| slope * unload).sum::<f64>();
        let mut entries =
            self.by_call(index, slopes.iter().map(|slope| -slope * self.volume / self.money));
        entries.push((self.starts[index], 1.0));
        ((intercept / self.money, f64::INFINITY), entries)
    }

    /// Capacity and time. At given speeds, both are linear in the volumes.
    pub fn limits(&self, index: usize, trip: &Trip, speeds: Speeds) -> [NewRow; 2] {
        let (route, vessel) = (&self.routes[index], self.routes[index].vessel);
        let pace =
            |leg: usize| if speeds == Speeds::Fixed { trip.paces[leg] } else { route.fastest(leg) };
        let empty = if speeds == Speeds::Fixed {
            route.usage(&[], pace)
        } else {
            route.least_usage(&[], |leg| route.legs[leg].engine.range())
        };
        let hour = self.volume * vessel.hours_per_load;
        let hours = route
            .gains(pace)
            .enumerate()
            .map(|(call, gain)| gain + route.berth(call).hours_per_unload / vessel.hours_per_load);
        [
            (
                (f64::NEG_INFINITY, (vessel.room - empty.load).max(0.0) / self.volume),
                self.by_call(index, route.gains(pace)),
            ),
            (
                (f64::NEG_INFINITY, (route.hours - empty.hours).max(0.0) / hour),
                self.by_call(index, hours),
            ),
        ]
    }

    /// A variable for all that a port has received by each voyage in which it has a call.
    fn add_receipts(
        &self,
        port: usize,
        columns: &mut Vec<NewColumn>,
        rows: &mut Vec<NewRow>,
    ) -> Option<()> {
        let need = &self.instance.needs.ports[port];
        let call = |(route, start): (&Route, &usize)| {
            let call = route.ports.iter().position(|&called| called == port)?;
            Some((route.vessel.voyage, (start + 1 + call, route.berth(call).received)))
        };
        let mut calls: Vec<(usize, (usize, f64))> =
            self.routes.iter().zip(&self.starts).filter_map(call).collect();
        calls.sort_by_key(|call| call.0);
        let next_voyage =
            |after: usize| calls.get(after).map_or(self.instance.voyages(), |call| call.0);
        (need.least_before(next_voyage(0)) == 0.0).then_some(())?;
        let mut done = 0;
        for group in calls.chunk_by(|a, b| a.0 == b.0) {
            let before = (done > 0).then(|| (columns.len() - 1, 1.0));
            done += group.len();
            let (least, most) = (need.least_before(next_voyage(done)), need.most[group[0].0]);
            (least <= most * (1.0 + 1e-9)).then_some(())?;
            rows.push((
                (0.0, 0.0),
                group
                    .iter()
                    .map(|call| call.1)
                    .chain(before)
                    .chain([(columns.len(), -1.0)])
                    .collect(),
            ));
            columns.push(self.variable(0.0, (least / self.volume, most.max(least) / self.volume)));
        }
        Some(())
    }

    /// A variable for a supply port's stock in each voyage. What is loaded is taken at the present speeds.
    fn add_supply(
        &mut self,
        index: usize,
        sailed: &[Sailed],
        columns: &mut Vec<NewColumn>,
        rows: &mut Vec<NewRow>,
    ) {
        let (tank, first) = (&self.instance.tanks[index], rows.len());
        for (voyage, (least, most)) in tank.limits().enumerate() {
            let (inflow, before) = (
                tank.inflow(voyage) / self.volume,
                (voyage > 0).then(|| (columns.len() - 1, -1.0)),
            );
            rows.push((
                (inflow, inflow),
                before.into_iter().chain([(columns.len(), 1.0)]).collect(),
            ));
            columns.push(
                self.variable(
                    tank.holding * self.volume,
                    (least / self.volume, most / self.volume),
                ),
            );
        }
        for (trip, route) in self
            .routes
            .iter()
            .enumerate()
            .filter(|(_, route)| route.vessel.ship.supply == tank.node)
        {
            let (pace, loaded) =
                (|leg: usize| sailed[trip].0.paces[leg], route.vessel.loaded_per_load);
            self.supply_rows[trip] = Some(first + route.vessel.voyage);
            let (bounds, entries) = &mut rows[first + route.vessel.voyage];
            let left = bounds.0 - loaded * route.usage(&[], pace).load / self.volume;
            *bounds = (left, left);
            entries.extend(self.by_call(trip, route.gains(pace).map(|gain| gain * loaded)));
        }
    }

    /// Lets each trip from a supply tank load less or more than at its present speeds, at the cost of others.
    pub fn free_the_loads(&mut self, sailed: &[Sailed], clock: &Clock) -> Result<(), Failure> {
        let mut columns = Vec::new();
        for (index, (route, (trip, _))) in self.routes.iter().zip(sailed).enumerate() {
            let Some(supply_row) = self.supply_rows[index] else { continue };
            clock.spend(8.0 * route.legs.len() as f64);
            self.extras[index] = Some(self.columns + columns.len());
            for (other, sign) in route.loading_range(trip).into_iter().zip([-1.0, 1.0]) {
                let room = (other.loaded - trip.loaded).abs() / self.volume;
                let cost = if room > 1e-9 { (other.cost - trip.cost).max(0.0) / room } else { 0.0 };
                let mut entries = vec![(supply_row, sign)];
                // Each trip's rows are its tangent, its capacity and its time.
                entries.extend(
                    (sign > 0.0).then_some((3 * index + 1, 1.0 / route.vessel.loaded_per_load)),
                );
                columns.push(NewColumn { entries, ..self.variable(cost, (0.0, room)) });
            }
        }
        self.program.add_columns(&columns)
    }

    /// By trip; `None` if no volumes will do.
    pub fn solve(&mut self, clock: &Clock) -> Result<Option<Vec<Cargo>>, Failure> {
        let Some(solution) = self.program.solve_lp_if_feasible(clock)? else { return Ok(None) };
        let trip = |((route, &start), extra): ((&Route, &usize), &Option<usize>)| {
            let unloads = solution.values[start + 1..][..route.ports.len()]
                .iter()
                .map(|value| value.max(0.0) * self.volume);
            let extra = extra.map_or(0.0, |less| solution.values[less + 1] - solution.values[less]);
            let cost = solution.values[start] * self.money;
            Cargo { unloads: unloads.collect(), cost, extra_loaded: extra * self.volume }
        };
        Ok(Some(self.routes.iter().zip(&self.starts).zip(&self.extras).map(trip).collect()))
    }
}
