//! An early bound for long horizons, from a master whose rows are summed over time.
//!
//! The price of a cubic metre at a port changes slowly, so here it is straight between a few knots. That leaves a small
//! program, which converges in few rounds. Its duals are duals of the whole master too, and pricing proves their value.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::master::{Bits, Column, Count, Duals, Kind, Services, TRIP_COST};
use super::pricing::{Mode, Pricer};
use super::seeds;
use crate::solve::linear_program::{Entries, LinearProgram, LpSolution, NewColumn};
use crate::solve::periods::{AGGREGATE, Instance};
use crate::solve::trip::Trip;
use crate::solve::{BestKnown, Clock, Failure, lp};

/// A limit on what a supply tank has given by the end of a voyage, in reference cargoes.
struct Output {
    tank: usize,
    voyage: usize,
}

/// What it leaves for the other proofs.
pub(crate) struct Aggregated {
    pub(super) duals: Duals,
    /// Their Lagrangian value, as far as known.
    pub(super) value: f64,
    pub(super) columns: Vec<Column>,
    /// Whether pricing could cover every set of ports.
    pub is_proven: bool,
}

impl Aggregated {
    pub fn lot_prices(&self) -> Vec<f64> {
        self.duals.lots.clone()
    }
}

/// The rows are those of the knots, of the fleets, and of the outputs.
pub(crate) struct Aggregate<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    pricer: Pricer<'a>,
    program: Box<dyn LinearProgram>,
    blocks: usize,
    /// By lot: its share of the rows of the two knots around its due date.
    shares: Vec<Entries>,
    /// By row.
    bounds: Vec<(f64, f64)>,
    fleets: Vec<Arc<Count>>,
    outputs: Vec<Output>,
    /// They follow the artificial variables.
    columns: Vec<Column>,
    /// The duals with the highest value so far, and that value as far as known.
    centre: Option<(Duals, f64)>,
    /// How far the centre's value was below the program's at the last proof, as a share.
    proven_at: f64,
    is_proven: bool,
    rounds: usize,
}

impl<'a> Aggregate<'a> {
    /// `plan` need not be feasible.
    pub fn new(
        instance: &'a Instance<'a>,
        plan: Vec<Trip>,
        clock: &'a Clock<'a>,
    ) -> Result<Self, Failure> {
        let per_block = instance.ports() + instance.case.ships.len() + instance.tanks.len();
        let blocks = (instance.voyages() / AGGREGATE.shortest_block)
            .min(AGGREGATE.most_rows / per_block)
            .max(1);
        let mut own = Self {
            instance,
            clock,
            pricer: Pricer::new(instance, clock),
            program: lp::for_rows(per_block * (blocks + 1), instance.case.solver.seed)?,
            blocks,
            shares: Vec::new(),
            bounds: Vec::new(),
            fleets: Vec::new(),
            outputs: Vec::new(),
            columns: Vec::new(),
            centre: None,
            proven_at: 1.0,
            is_proven: false,
            rounds: 0,
        };
        own.add_knots()?;
        own.add_fleets()?;
        own.add_outputs()?;
        own.add_columns(seeds::columns(instance, plan, clock)).map(|()| own)
    }

    fn money(&self) -> f64 {
        self.instance.trip_cost / TRIP_COST
    }

    fn knots(&self) -> usize {
        self.instance.ports() * (self.blocks + 2)
    }

    fn block_of(&self, voyage: usize) -> usize {
        voyage * self.blocks / self.instance.voyages()
    }

    /// With an artificial variable for each `(sign, cost in reference trips)`.
    fn add_row(&mut self, bounds: (f64, f64), artificials: &[(f64, f64)]) -> Result<(), Failure> {
        let row = self.bounds.len();
        self.bounds.push(bounds);
        self.program.add_rows(&[(bounds, Vec::new())])?;
        let column = |&(sign, trips): &(f64, f64)| NewColumn {
            cost: trips * TRIP_COST,
            bounds: (0.0, f64::INFINITY),
            entries: vec![(row, sign)],
        };
        self.program.add_columns(&artificials.iter().map(column).collect::<Vec<_>>())
    }

    /// Each is a weighted mean of the rows of a port's lots. A port's last is of those that are never due.
    fn add_knots(&mut self) -> Result<(), Failure> {
        let (mut volumes, mut lots) = (vec![0.0; self.knots()], vec![0.0; self.knots()]);
        let (per_port, last) = (self.blocks + 2, (self.instance.voyages() - 1).max(1));
        for lot in &self.instance.needs.lots {
            let place = if lot.is_required {
                (lot.due * self.blocks) as f64 / last as f64
            } else {
                (per_port - 1) as f64
            };
            let (row, along) = (lot.port * per_port + place as usize, place.fract());
            let mut weights = vec![(row, 1.0 - along), (row + 1, along)];
            weights.retain(|&(_, weight)| weight > 0.0);
            for (row, weight) in &mut weights {
                lots[*row] += *weight;
                *weight *= lot.volume;
                volumes[*row] += *weight;
            }
            self.shares.push(weights);
        }
        self.shares.iter_mut().flatten().for_each(|(row, weight)| *weight /= volumes[*row]);
        for (row, lots) in lots.into_iter().enumerate() {
            // As in the whole master, too much may be delivered only if supply is unlimited.
            let bounds = match () {
                () if lots == 0.0 || row % per_port == per_port - 1 => {
                    (f64::NEG_INFINITY, f64::from(lots > 0.0))
                }
                () if self.instance.tanks.is_empty() => (1.0, f64::INFINITY),
                () => (1.0, 1.0),
            };
            self.add_row(bounds, &[(1.0, 2.0 * lots.max(1.0))])?;
        }
        Ok(())
    }

    /// Each is a class's trips in a block.
    fn add_fleets(&mut self) -> Result<(), Failure> {
        let instance = self.instance;
        let voyages: Vec<usize> = (0..instance.voyages()).collect();
        let blocks: Vec<_> =
            voyages.chunk_by(|&a, &b| self.block_of(a) == self.block_of(b)).collect();
        for (block, class) in blocks
            .into_iter()
            .flat_map(|block| (0..instance.case.ships.len()).map(move |class| (block, class)))
        {
            let fleets = block.iter().flat_map(|&voyage| instance.fleet_in(voyage));
            let ships =
                fleets.filter(|fleet| fleet.0.class == class).map(|fleet| fleet.1).sum::<usize>()
                    as f64;
            let weight = |service| Bits::of(f64::from(instance.vessel(0, service).class == class));
            let services = Services::Weighted((0..instance.services).map(weight).collect());
            let count = Count {
                services,
                ..Count::new((block[0], block[block.len() - 1]), None, Kind::ANY)
            };
            let bounds =
                (if instance.case.model.idle_ships { f64::NEG_INFINITY } else { ships }, ships);
            self.add_row(bounds, &[(1.0, 2.0)])?;
            self.fleets.push(count.into());
        }
        Ok(())
    }

    fn add_outputs(&mut self) -> Result<(), Failure> {
        let instance = self.instance;
        for (index, tank) in instance.tanks.iter().enumerate() {
            let mut produced = 0.0;
            for (voyage, (least, most)) in tank.limits().enumerate() {
                produced += tank.inflow(voyage);
                if self.block_of(voyage + 1) > self.block_of(voyage) {
                    let bounds =
                        ((produced - most) / instance.volume, (produced - least) / instance.volume);
                    self.add_row(bounds, &[(1.0, 4.0), (-1.0, 4.0)])?;
                    self.outputs.push(Output { tank: index, voyage });
                }
            }
        }
        Ok(())
    }

    /// The rows of the outputs that a vessel's loading counts in.
    fn outputs_of(&self, voyage: usize, service: usize) -> impl Iterator<Item = usize> {
        let tank = self.instance.tank_of(self.instance.vessel(voyage, service));
        let rows = (self.knots() + self.fleets.len()..).zip(&self.outputs);
        rows.filter(move |(_, it)| Some(it.tank) == tank && it.voyage >= voyage).map(|(row, _)| row)
    }

    fn add_columns(&mut self, mut columns: Vec<Column>) -> Result<(), Failure> {
        let new = |column: &Column| {
            let (instance, trip) = (self.instance, &column.trip);
            let mut entries = BTreeMap::new();
            for &(lot, share) in &column.shares {
                self.shares[lot].iter().for_each(|&(row, weight)| {
                    *entries.entry(row).or_insert(0.0) += share * weight
                });
            }
            let fleet = self.block_of(trip.voyage) * instance.case.ships.len()
                + instance.vessel_of(trip).class;
            entries.insert(self.knots() + fleet, 1.0);
            entries.extend(
                self.outputs_of(trip.voyage, trip.service)
                    .map(|row| (row, trip.loaded / instance.volume)),
            );
            let cost = column.cost - instance.holding_saved(instance.vessel_of(trip)) * trip.loaded;
            NewColumn {
                cost: cost / self.money(),
                bounds: (0.0, f64::INFINITY),
                entries: entries.into_iter().collect(),
            }
        };
        self.clock.spend(2.0 * columns.len() as f64);
        let new: Vec<NewColumn> = columns.iter().map(new).collect();
        self.columns.append(&mut columns);
        self.program.add_columns(&new)
    }

    /// What every plan pays, beside its trips and what their loading saves.
    fn constant(&self) -> f64 {
        self.instance.needs.least_storage_cost + self.instance.unloaded_supply_cost()
    }

    /// Their value is worked out from themselves, so it holds however accurately the program was solved.
    fn duals(&self, solution: &LpSolution) -> Duals {
        let instance = self.instance;
        let mut duals: Vec<f64> = solution.duals.iter().map(|dual| dual * self.money()).collect();
        let mut value = self.constant();
        for (dual, &(lower, upper)) in duals.iter_mut().zip(&self.bounds) {
            match if *dual > 0.0 { lower } else { upper } {
                bound if bound.is_finite() => value += *dual * bound,
                _ => *dual = 0.0,
            }
        }
        let of_lot = |shares: &Entries| {
            shares.iter().fold(0.0, |sum, &(row, weight)| sum + duals[row] * weight)
        };
        let lots: Vec<f64> = self.shares.iter().map(of_lot).collect();
        let supply = instance.vessels.iter().map(|vessel| {
            let rows = self.outputs_of(vessel.voyage, vessel.service);
            rows.fold(instance.holding_saved(vessel), |price, row| {
                price + duals[row] / instance.volume
            })
        });
        let counts = self.fleets.iter().zip(&duals[self.knots()..]).filter(|it| *it.1 != 0.0);
        let counts = counts.map(|(fleet, &dual)| (fleet.clone(), dual)).collect();
        Duals { lots, supply: supply.collect(), counts, weight: 1.0, value }
    }

    /// `None` before its first round.
    pub fn finish(self) -> Option<Aggregated> {
        let (duals, value) = self.centre?;
        Some(Aggregated { duals, value, columns: self.columns, is_proven: self.is_proven })
    }

    /// One round of column generation. Says whether another is worth making.
    pub fn round(&mut self, best_known: &mut BestKnown) -> Result<bool, Failure> {
        let solution = self.program.solve(self.clock)?;
        let (value, own) =
            (solution.objective * self.money() + self.constant(), self.duals(&solution));
        let kept = 3 * solution.duals.len();
        lp::drop_dearest(&mut *self.program, &solution, &mut self.columns, kept, 1e-6)?;
        self.rounds += 1;
        let ships = self.instance.vessels.iter().map(|vessel| vessel.count).sum::<usize>().max(1);
        let tolerance = (0.1 * AGGREGATE.precision * value.abs() / ships as f64)
            .max(1e-9 * self.instance.trip_cost);
        let mut columns = Vec::new();
        for smoothing in [AGGREGATE.smoothing, 0.0] {
            let duals =
                self.centre.as_ref().map_or(own.clone(), |centre| own.toward(&centre.0, smoothing));
            let priced = self.pricer.price(&duals, tolerance, Mode::Heuristic)?;
            if self.centre.as_ref().is_none_or(|centre| priced.value > centre.1) {
                self.centre = Some((duals, priced.value));
            }
            columns = self.best_of(priced.columns, &own, tolerance);
            if !columns.is_empty() {
                break;
            }
        }
        let Some((centre, estimate)) = &mut self.centre else { return Ok(false) };
        let shortfall = (value - *estimate) / value.abs();
        let seems_done = shortfall < AGGREGATE.precision
            || columns.is_empty()
            || self.rounds >= AGGREGATE.most_rounds;
        let mut is_done = false;
        if seems_done || shortfall < self.proven_at / AGGREGATE.progress_per_proof {
            let priced = self.pricer.price(centre, tolerance, Mode::Exact)?;
            best_known.raise_bound(priced.value, "aggregate");
            let is_missed = *estimate - priced.value > AGGREGATE.precision * value.abs();
            (self.proven_at, self.is_proven) = (shortfall, priced.is_complete);
            if priced.is_complete {
                *estimate = priced.value;
            }
            let may_gain = is_missed && (priced.is_complete || self.pricer.raise_effort());
            is_done = seems_done && !may_gain || self.rounds >= AGGREGATE.most_rounds;
            columns.append(&mut self.best_of(priced.columns, &own, tolerance));
        }
        self.add_columns(columns).map(|()| !is_done)
    }

    /// Neighbouring voyages find much the same trips, so each block keeps only its best few.
    fn best_of(&self, columns: Vec<Column>, duals: &Duals, tolerance: f64) -> Vec<Column> {
        let priced =
            columns.into_iter().map(|column| (duals.reduced_cost(self.instance, &column), column));
        let mut improving: Vec<_> = priced.filter(|it| it.0 < -tolerance / 4.0).collect();
        improving.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut seen = HashSet::new();
        let columns = improving.into_iter().map(|it| it.1);
        columns
            .filter(|it| seen.insert((self.block_of(it.trip.voyage), it.trip.service, it.ports)))
            .collect()
    }
}
