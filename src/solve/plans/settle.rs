//! The best volumes and speeds for given routes, on the true model.
//!
//! A linear program chooses the volumes, with each trip's cost replaced by its tangents so far
//! (Kelley, 1960). Each trip is then sailed at its best speeds, which gives a plan and new tangents.

use crate::case::Case;
use crate::model::Plan;
use crate::solve::Failure;
use crate::solve::clock::Clock;
use crate::solve::highs::{Entries, NewColumn, NewRow, Program};
use crate::solve::instance::Instance;
use crate::solve::record::Record;
use crate::solve::trip::saddle::Multipliers;
use crate::solve::trip::{Route, Trip, Weights};

const MOST_ROUNDS: usize = 8;
const MARGINS: [f64; 3] = [1e-5, 3e-4, 1e-2];
/// A tangent is added where the program is this far below a trip's cost, as a share of a dear trip.
const PRECISION: f64 = 2e-6;

/// A trip without its speeds. The volumes are only a first guess.
#[derive(Clone)]
pub(crate) struct Itinerary {
    pub voyage: usize,
    pub ship: usize,
    pub ports: Vec<usize>,
    pub unloads: Vec<f64>,
}

impl Itinerary {
    pub fn of(trip: &Trip) -> Self {
        Self {
            voyage: trip.voyage,
            ship: trip.ship,
            ports: trip.ports.clone(),
            unloads: trip.unloads.clone(),
        }
    }

    /// The routes of a plan, perhaps made for another case: all of them that this case has ships and ports for.
    pub fn all_of(instance: &Instance, plan: &Plan) -> Vec<Self> {
        let Case { ships, ports, .. } = instance.case;
        let mut sailing = vec![0; instance.vessels.len()];
        let itinerary = |trip: &crate::model::Trip| {
            let ship = ships.iter().position(|ship| ship.name == trip.ship)?;
            let voyage =
                trip.voyage.checked_sub(1).filter(|&voyage| voyage < instance.voyages())?;
            let (vessel, mut own) = (
                instance.vessel(voyage, ship),
                Self { voyage, ship, ports: Vec::new(), unloads: Vec::new() },
            );
            for call in &trip.calls {
                let port = ports.iter().position(|port| port.terminal.name == call.port);
                if let Some(port) =
                    port.filter(|port| vessel.open.contains(*port) && !own.ports.contains(port))
                {
                    own.ports.push(port);
                    own.unloads.push(call.unload.max(0.0).min(vessel.room));
                }
            }
            sailing[vessel.index] += usize::from(!own.ports.is_empty());
            (!own.ports.is_empty() && sailing[vessel.index] <= vessel.count).then_some(own)
        };
        plan.trips.iter().filter_map(itinerary).collect()
    }
}

/// Offers plans with these routes to `record`. Returns the best that passed the audit, after its objective.
pub(crate) fn settle(
    instance: &Instance,
    itineraries: &[Itinerary],
    record: &mut Record,
    source: &'static str,
    clock: &Clock,
) -> Result<Option<(f64, Vec<Trip>)>, Failure> {
    let routes: Vec<Route> = itineraries
        .iter()
        .map(|each| Route::new(instance.vessel(each.voyage, each.ship), &each.ports))
        .collect();
    let sail = |route: &Route, unloads: &[f64]| {
        clock.spend(3.0 + 1.5 * route.legs.len() as f64);
        route.sail_priced(unloads)
    };
    let lighter = |route: &Route, unloads: &[f64]| {
        [1.0, 0.999, 0.99, 0.9, 0.0].into_iter().find_map(|share| {
            sail(route, &unloads.iter().map(|unload| share * unload).collect::<Vec<_>>())
        })
    };
    let sailed = routes.iter().zip(itineraries).map(|(route, each)| lighter(route, &each.unloads));
    let Some(mut sailed) = sailed.collect::<Option<Vec<(Trip, Multipliers)>>>() else {
        return Ok(None);
    };
    let mut best: Option<(f64, Vec<Trip>)> = None;
    let mut offer = |trips: Vec<Trip>| {
        clock.spend(
            2.0 * trips.len() as f64 + 0.15 * (instance.ports() * instance.voyages()) as f64,
        );
        let objective = record.offer(&trips, source);
        if let Some(objective) =
            objective.filter(|&objective| best.as_ref().is_none_or(|best| objective < best.0))
        {
            best = Some((objective, trips));
        }
        objective.is_some()
    };
    let trips = |sailed: &[(Trip, Multipliers)]| {
        sailed.iter().map(|(trip, _)| trip.clone()).collect::<Vec<_>>()
    };
    if routes.is_empty() {
        offer(Vec::new());
        return Ok(best);
    }

    let Some(mut volumes) = Volumes::new(instance, &routes, &sailed, Speeds::Free, clock)? else {
        return Ok(None);
    };
    let mut is_feasible = false;
    for _ in 0..MOST_ROUNDS {
        let Some(chosen) = volumes.solve(clock)? else { break };
        let mut rows = Vec::new();
        for (index, (route, (unloads, cost))) in routes.iter().zip(chosen).enumerate() {
            let Some(new) = lighter(route, &unloads) else { return Ok(best) };
            if new.0.unloads != unloads {
                // Only a ship that forces gas can break a limit that its least usage keeps.
                rows.extend(volumes.limits(index, &new.0, Speeds::Fixed));
            }
            if new.0.cost > cost + PRECISION * instance.trip_cost {
                rows.push(volumes.tangent(index, &new));
            }
            sailed[index] = new;
        }
        is_feasible = offer(trips(&sailed));
        if rows.is_empty() {
            break;
        }
        volumes.program.add_rows(&rows)?;
    }
    // Speeds move what is loaded a little, which a supply tank at its limit does not forgive. So they
    // are fixed, with time to spare for a little more cargo, and the volumes chosen once more.
    for margin in MARGINS.into_iter().filter(|_| !instance.tanks.is_empty()) {
        if is_feasible {
            break;
        }
        let hurried = routes.iter().zip(&sailed).map(|(route, (trip, _))| {
            let more: Vec<f64> =
                trip.unloads.iter().map(|unload| unload * (1.0 + margin)).collect();
            (
                sail(route, &more).map_or_else(|| trip.clone(), |(faster, _)| faster),
                Multipliers::default(),
            )
        });
        let hurried: Vec<(Trip, Multipliers)> = hurried.collect();
        if let Some(mut volumes) = Volumes::new(instance, &routes, &hurried, Speeds::Fixed, clock)?
            && let Some(chosen) = volumes.solve(clock)?
        {
            let fixed = routes
                .iter()
                .zip(chosen)
                .zip(hurried)
                .map(|((route, (unloads, _)), (trip, _))| route.trip(&unloads, trip.paces));
            is_feasible = fixed.collect::<Option<Vec<Trip>>>().is_some_and(&mut offer);
        }
    }
    Ok(best)
}

/// Whether a trip's limits are those at its present speeds, or at the best for each limit.
#[derive(Clone, Copy, PartialEq)]
enum Speeds {
    Fixed,
    Free,
}

/// A trip's volumes, and what the program takes its cost to be.
type Cargo = (Vec<f64>, f64);

/// Each trip has a variable for its cost, followed by one for each call's volume.
struct Volumes<'a> {
    instance: &'a Instance<'a>,
    routes: &'a [Route<'a>],
    starts: Vec<usize>,
    program: Program,
    /// Per unit of the program.
    money: f64,
    volume: f64,
}

impl<'a> Volumes<'a> {
    /// `None` if some tank cannot last from one call to the next.
    fn new(
        instance: &'a Instance<'a>,
        routes: &'a [Route<'a>],
        sailed: &[(Trip, Multipliers)],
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

    fn tangent(&self, index: usize, (trip, multipliers): &(Trip, Multipliers)) -> NewRow {
        let route = &self.routes[index];
        let per_load = Weights::PLAIN.prices(route.vessel, *multipliers).lng;
        let slope = |(call, gain): (usize, f64)| {
            route.berth(call).cost_per_unload
                + multipliers.hour * route.berth(call).hours_per_unload
                + per_load * gain
        };
        let slopes: Vec<f64> = route.gains(|leg| trip.paces[leg]).enumerate().map(slope).collect();
        let intercept = trip.cost
            - slopes.iter().zip(&trip.unloads).map(|(slope, unload)| slope * unload).sum::<f64>();
        let mut entries =
            self.by_call(index, slopes.iter().map(|slope| -slope * self.volume / self.money));
        entries.push((self.starts[index], 1.0));
        ((intercept / self.money, f64::INFINITY), entries)
    }

    /// Capacity and time. At given speeds, both are linear in the volumes.
    fn limits(&self, index: usize, trip: &Trip, speeds: Speeds) -> [NewRow; 2] {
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
        &self,
        index: usize,
        sailed: &[(Trip, Multipliers)],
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
            let (bounds, entries) = &mut rows[first + route.vessel.voyage];
            let left = bounds.0 - loaded * route.usage(&[], pace).load / self.volume;
            *bounds = (left, left);
            entries.extend(self.by_call(trip, route.gains(pace).map(|gain| gain * loaded)));
        }
    }

    /// By trip; `None` if no volumes will do.
    fn solve(&mut self, clock: &Clock) -> Result<Option<Vec<Cargo>>, Failure> {
        let Some(solution) = self.program.solve_lp_if_feasible(clock)? else { return Ok(None) };
        let trip = |(route, &start): (&Route, &usize)| {
            let unloads = solution.values[start + 1..][..route.ports.len()]
                .iter()
                .map(|value| value.max(0.0) * self.volume);
            (unloads.collect(), solution.values[start] * self.money)
        };
        Ok(Some(self.routes.iter().zip(&self.starts).map(trip).collect()))
    }
}
