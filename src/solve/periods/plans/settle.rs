//! The best volumes and speeds for given routes, on the true model.
//!
//! A linear program chooses the volumes, with each trip's cost replaced by its tangents so far
//! (Kelley, 1960). Each trip is then sailed at its best speeds, which gives a plan and new tangents.

use super::volumes::{Sailed, Speeds, Volumes};
use crate::case::Case;
use crate::model::FullTrip;
use crate::solve::linear_program::LinearProgram;
use crate::solve::periods::{Instance, SETTLING};
use crate::solve::trip::saddle::Multipliers;
use crate::solve::trip::{Route, Trip, Vessel};
use crate::solve::{BestKnown, Clock, Failure, failure_of};

/// A trip without its speeds. The volumes are only a first guess.
#[derive(Clone)]
pub(crate) struct Itinerary {
    pub voyage: usize,
    pub service: usize,
    pub ports: Vec<usize>,
    pub unloads: Vec<f64>,
}

impl Itinerary {
    pub fn of(trip: &Trip) -> Self {
        let unloads = trip.unloads.clone();
        Self { voyage: trip.voyage, service: trip.service, ports: trip.ports.clone(), unloads }
    }

    /// The routes of a plan, perhaps made for another case: all of them that this case has ships and ports for.
    /// A trip whose way is gone or full takes another.
    pub fn all_of(instance: &Instance, plan: &[FullTrip]) -> Vec<Self> {
        let Case { ports, .. } = instance.case;
        let mut sailing: Vec<Vec<&Vessel>> = vec![Vec::new(); instance.voyages()];
        let itinerary = |FullTrip { trip, via, .. }: &FullTrip| {
            let voyage =
                trip.voyage.checked_sub(1).filter(|&voyage| voyage < instance.voyages())?;
            let of_class = instance.sailing_in(voyage).filter(|it| it.ship.name == trip.ship);
            let (any, mut own) = (of_class.clone().next()?, Vec::<(usize, f64)>::new());
            for call in &trip.calls {
                let port = ports.iter().position(|port| port.terminal.name == call.port);
                let is_new = |port: &usize| own.iter().all(|earlier| earlier.0 != *port);
                if let Some(port) = port.filter(|port| any.open.contains(*port) && is_new(port)) {
                    own.push((port, call.unload.max(0.0).min(any.room)));
                }
            }
            let ends = [own.first()?.0, own.last()?.0];
            let vessel = of_class
                .filter(|vessel| ends.iter().all(|&end| vessel.ends.contains(end)))
                .filter(|vessel| instance.has_room(vessel, sailing[voyage].iter().copied()))
                .min_by_key(|vessel| vessel.way.via.map(|own| &own.name) != via.as_ref())?;
            sailing[voyage].push(vessel);
            let (ports, unloads) = own.into_iter().unzip();
            Some(Self { voyage, service: vessel.service, ports, unloads })
        };
        plan.iter().filter_map(itinerary).collect()
    }
}

/// Offers plans with these routes to `best_known`. Returns the best that passed the audit, after its objective.
pub(crate) fn settle(
    instance: &Instance,
    itineraries: &[Itinerary],
    best_known: &mut BestKnown,
    source: &'static str,
    clock: &Clock,
) -> Result<Option<(f64, Vec<Trip>)>, Failure> {
    let routes: Vec<Route> = itineraries
        .iter()
        .map(|each| Route::new(instance.vessel(each.voyage, each.service), &each.ports))
        .collect();
    let mut settling =
        Settling { instance, routes: &routes, best_known, source, clock, best: None };
    // A linear program that fails costs only the plans that these routes might still have given.
    failure_of(|| settling.run(itineraries))?;
    Ok(settling.best)
}

struct Settling<'a, 'r> {
    instance: &'a Instance<'a>,
    routes: &'a [Route<'a>],
    best_known: &'a mut BestKnown<'r>,
    source: &'static str,
    clock: &'a Clock<'a>,
    best: Option<(f64, Vec<Trip>)>,
}

impl<'a> Settling<'a, '_> {
    fn run(&mut self, itineraries: &[Itinerary]) -> Result<(), Failure> {
        let pairs = self.routes.iter().zip(itineraries);
        let sailed = pairs.map(|(route, each)| self.sail_or_lighten(route, &each.unloads));
        let Some(mut sailed) = sailed.collect::<Option<Vec<Sailed>>>() else { return Ok(()) };
        if self.routes.is_empty() {
            self.offer(Vec::new());
            return Ok(());
        }
        let Some(volumes) = self.volumes(&sailed, Speeds::Free)? else { return Ok(()) };
        if self.at_cheapest_speeds(volumes, &mut sailed)? || self.instance.tanks.is_empty() {
            return Ok(());
        }
        for margin in SETTLING.margins {
            if self.at_fixed_speeds(&sailed, margin)? {
                return Ok(());
            }
        }
        self.at_speeds_for_the_tanks(sailed)
    }

    fn sail(&self, route: &Route, unloads: &[f64]) -> Option<Sailed> {
        self.clock.spend(3.0 + 1.5 * route.legs.len() as f64);
        route.sail_priced(unloads)
    }

    fn sail_or_lighten(&self, route: &Route, unloads: &[f64]) -> Option<Sailed> {
        [1.0, 0.999, 0.99, 0.9, 0.0].into_iter().find_map(|share| {
            self.sail(route, &unloads.iter().map(|unload| share * unload).collect::<Vec<_>>())
        })
    }

    /// Whether the plan passes the audit.
    fn offer(&mut self, trips: Vec<Trip>) -> bool {
        let size = self.instance.ports() * self.instance.voyages();
        self.clock.spend(2.0 * trips.len() as f64 + 0.15 * size as f64);
        let Some(objective) = self.best_known.offer(&trips, self.source) else { return false };
        if self.best.as_ref().is_none_or(|best| objective < best.0) {
            self.best = Some((objective, trips));
        }
        true
    }

    /// Whether its last plan passes the audit.
    fn at_cheapest_speeds(
        &mut self,
        mut volumes: Volumes,
        sailed: &mut [Sailed],
    ) -> Result<bool, Failure> {
        let mut is_feasible = false;
        for _ in 0..SETTLING.most_rounds {
            let Some(chosen) = volumes.solve(self.clock)? else { break };
            let mut rows = Vec::new();
            for (index, (route, cargo)) in self.routes.iter().zip(chosen).enumerate() {
                let Some(new) = self.sail_or_lighten(route, &cargo.unloads) else {
                    return Ok(false);
                };
                if new.0.unloads != cargo.unloads {
                    // Only a ship that forces gas can break a limit that its least usage keeps.
                    rows.extend(volumes.limits(index, &new.0, Speeds::Fixed));
                }
                if new.0.cost > cargo.cost + SETTLING.precision * self.instance.trip_cost {
                    rows.push(volumes.tangent(index, &new));
                }
                sailed[index] = new;
            }
            is_feasible = self.offer(sailed.iter().map(|(trip, _)| trip.clone()).collect());
            if rows.is_empty() {
                break;
            }
            volumes.program.add_rows(&rows)?;
        }
        Ok(is_feasible)
    }

    /// Speeds move what is loaded a little, which a supply tank at its limit does not forgive. So they
    /// are fixed, with time to spare for a `margin` of cargo, and the volumes are chosen once more.
    fn at_fixed_speeds(&mut self, sailed: &[Sailed], margin: f64) -> Result<bool, Failure> {
        let hurried = self.routes.iter().zip(sailed).map(|(route, (trip, _))| {
            let more: Vec<f64> =
                trip.unloads.iter().map(|unload| unload * (1.0 + margin)).collect();
            let faster = self.sail(route, &more).map_or_else(|| trip.clone(), |(faster, _)| faster);
            (faster, Multipliers::default())
        });
        let hurried: Vec<Sailed> = hurried.collect();
        let Some(mut volumes) = self.volumes(&hurried, Speeds::Fixed)? else { return Ok(false) };
        let Some(chosen) = volumes.solve(self.clock)? else { return Ok(false) };
        let fixed = (self.routes.iter().zip(chosen).zip(hurried))
            .map(|((route, cargo), (trip, _))| route.trip(&cargo.unloads, trip.paces));
        Ok(fixed.collect::<Option<Vec<Trip>>>().is_some_and(|trips| self.offer(trips)))
    }

    /// Where volumes alone cannot keep a supply tank within its limits, ships use more or less gas.
    fn at_speeds_for_the_tanks(&mut self, mut sailed: Vec<Sailed>) -> Result<(), Failure> {
        for _ in 0..SETTLING.loading_rounds {
            let Some(mut volumes) = self.volumes(&sailed, Speeds::Free)? else { break };
            volumes.free_the_loads(&sailed, self.clock)?;
            let Some(chosen) = volumes.solve(self.clock)? else { break };
            let mut trips = Vec::new();
            for ((route, cargo), old) in self.routes.iter().zip(chosen).zip(&mut sailed) {
                let Some(new) = self.sail_or_lighten(route, &cargo.unloads) else { return Ok(()) };
                let load = route.usage(&new.0.unloads, |leg| old.0.paces[leg]).load;
                let wanted = route.vessel.loaded_per_load * load + cargo.extra_loaded;
                self.clock.spend(15.0 * route.legs.len() as f64);
                trips.extend(match self.instance.tank_of(route.vessel) {
                    Some(_) => route.sail_loading(&new.0.unloads, wanted),
                    None => Some(new.0.clone()),
                });
                *old = new;
            }
            if self.offer(trips) {
                break;
            }
        }
        Ok(())
    }

    fn volumes(&self, sailed: &[Sailed], speeds: Speeds) -> Result<Option<Volumes<'a>>, Failure> {
        Volumes::new(self.instance, self.routes, sailed, speeds, self.clock)
    }
}
