//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), in runs that grow longer.
//!
//! A run starts from the best routes so far or from the relaxation's, and on a long horizon most runs
//! work on a window of voyages. Shortage is allowed, at a penalty that keeps part of the states feasible.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use fastrand::Rng;

use super::edits::{Editor, Edits};
use super::moves::{self, Guide};
use super::settle::{Itinerary, settle};
use super::state::{Routing, SearchState};
use crate::solve::periods::{ANNEALING, Instance};
use crate::solve::trip::{Profile, Profiles, Trip};
use crate::solve::{BestKnown, Clock, Failure, PortSet, WORK_PER_SECOND};

/// A feasible state.
#[derive(Clone)]
struct Found {
    routes: Vec<Routing>,
    /// The search's estimate; infinite for a state that only other speeds could make feasible.
    estimate: f64,
}

struct AnnealingRun {
    window: Range<usize>,
    moves: usize,
    left: usize,
    temperature: f64,
    cooling: f64,
    /// Since the penalty was last set: moves, and those that ended feasible.
    period: (usize, usize),
    best: Option<Found>,
}

pub(crate) struct Search<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    state: SearchState<'a>,
    profiles: Profiles,
    random: Rng,
    edits: Edits,
    guide: Guide,
    run: Option<AnnealingRun>,
    runs: usize,
    effort: f64,
    /// Near the most that a move has lately saved by its volumes.
    most_saved: f64,
    /// The state whose settled plan was cheapest, and that plan's objective.
    elite: Option<(Found, f64)>,
    /// Routes to start the next run from, and a later one.
    adopted: Option<Vec<Itinerary>>,
    relaxed: Option<Vec<Itinerary>>,
    settled: HashSet<Vec<PortSet>>,
}

impl<'a> Search<'a> {
    /// `seed` picks its path. `start` need not be feasible.
    pub fn new(
        instance: &'a Instance<'a>,
        start: Vec<Itinerary>,
        seed: u64,
        clock: &'a Clock<'a>,
    ) -> Self {
        let (ports, distances) = (instance.ports(), &instance.case.distances);
        let neighbours = (0..ports).map(|port| {
            let mut others: Vec<usize> = (0..ports).filter(|&other| other != port).collect();
            let miles =
                |other: &usize| distances[port + 1][other + 1].min(distances[other + 1][port + 1]);
            others.sort_by(|a, b| miles(a).total_cmp(&miles(b)));
            others
        });
        let longest_sorted = if ports <= ANNEALING.few_ports { ports } else { 3 };
        clock.spend((ports * instance.voyages()) as f64);
        Self {
            instance,
            clock,
            state: SearchState::new(instance, 10.0),
            profiles: Profiles::default(),
            random: Rng::with_seed(seed),
            edits: Edits::default(),
            guide: Guide {
                neighbours: neighbours.collect(),
                routes: vec![Vec::new(); instance.voyages()],
                longest_sorted,
            },
            run: None,
            runs: 0,
            effort: 0.0,
            most_saved: instance.trip_cost,
            elite: None,
            adopted: Some(start),
            relaxed: None,
            settled: HashSet::new(),
        }
    }

    /// The work that it has been given so far.
    pub fn effort(&self) -> f64 {
        self.effort
    }

    /// A better plan from elsewhere, for the next run to start from.
    pub fn adopt(&mut self, routes: Vec<Itinerary>) {
        self.adopted = Some(routes);
    }

    /// Takes a relaxation's routes for moves to try, and its numbers of trips, rounded, as a start.
    pub fn follow<'t>(&mut self, relaxed: impl Iterator<Item = (&'t Trip, f64)>) {
        let mut relaxed: Vec<(&Trip, f64)> = relaxed.collect();
        relaxed.sort_by_key(|(trip, _)| (trip.voyage, trip.service));
        let (mut start, mut owed) = (Vec::new(), vec![self.random.f64(); self.instance.services]);
        for group in relaxed.chunk_by(|a, b| (a.0.voyage, a.0.service) == (b.0.voyage, b.0.service))
        {
            let mut group = group.to_vec();
            group.sort_by_key(|(trip, _)| PortSet::of(&trip.ports));
            for (trip, value) in group {
                let (routes, route) =
                    (&mut self.guide.routes[trip.voyage], (trip.service, trip.ports.clone()));
                if !routes.contains(&route) {
                    routes.insert(0, route);
                    routes.truncate(ANNEALING.guiding_routes);
                }
                // Systematic sampling keeps every running total within one trip of the relaxation's.
                owed[trip.service] += value.min(self.instance.vessel_of(trip).count as f64);
                while owed[trip.service] >= 1.0 {
                    owed[trip.service] -= 1.0;
                    start.push(Itinerary::of(trip));
                }
            }
        }
        self.relaxed = Some(start).filter(|start| !start.is_empty());
    }

    /// Searches until the clock's work is about `until`. Returns its plan if that is the best so far.
    pub fn work(
        &mut self,
        best_known: &mut BestKnown,
        until: f64,
    ) -> Result<Option<Vec<Trip>>, Failure> {
        let mut improved = None;
        self.effort += until - self.clock.work();
        while self.clock.work() < until && !best_known.is_settled() {
            self.clock.spend(1.0);
            if self.state.ships.is_empty() {
                continue;
            }
            let mut run = self.run.take().unwrap_or_else(|| self.next_run());
            let ending = self.anneal(&mut run, until);
            if run.left > 0 && ending.is_ok() {
                self.run = Some(run);
                break;
            }
            // A run that a limit cuts short may still hold the best plan.
            let moment = match ending {
                Err(Failure::OutOfWork) => {
                    Clock::new(None, Some(WORK_PER_SECOND / 5), Default::default())
                }
                _ => Clock::new(Some(0.2), None, Default::default()),
            };
            let finished =
                self.finish(run, best_known, if ending.is_ok() { self.clock } else { &moment });
            ending?;
            improved = finished?.or(improved);
        }
        Ok(improved)
    }

    fn next_run(&mut self) -> AnnealingRun {
        self.runs += 1;
        let voyages = self.instance.voyages();
        let mut window = 0..voyages;
        let (low, high) = (ANNEALING.first_temperature.start, ANNEALING.first_temperature.end);
        let mut heat = low * (high / low).powf(self.random.f64());
        let is_long = voyages >= ANNEALING.window.end;
        let is_local = is_long
            && self.runs > 2
            && self.elite.is_some()
            && self.random.f64()
                > ANNEALING.whole_runs * ANNEALING.window.start as f64 / voyages as f64;
        if let Some(routes) = self.adopted.take() {
            self.load(&routes);
            heat = if self.runs > 1 { low } else { heat };
        } else if let Some(routes) =
            self.relaxed.take_if(|_| !is_local && self.random.f64() < ANNEALING.relaxed_starts)
        {
            self.load(&routes);
            heat *= 0.5;
        } else if let Some((elite, _)) = &self.elite {
            self.restore(&elite.routes.clone());
            if is_local {
                let length = self.random.usize(ANNEALING.window);
                let first = self
                    .random
                    .usize(..voyages + length / 2)
                    .saturating_sub(length * 3 / 4)
                    .min(voyages - length);
                window = Some(first..first + length)
                    .filter(|window| !self.state.ships_in(window.clone()).is_empty())
                    .unwrap_or(window);
            }
        }
        let calls = |ships: Range<usize>| {
            self.state.ships[ships].iter().map(|ship| ship.ports.len()).sum::<usize>().max(1) as f64
        };
        let sailing: f64 = self
            .state
            .ships
            .iter()
            .filter_map(|ship| Some(ship.routing.as_ref()?.cost_at(0.0)))
            .sum();
        let call_cost =
            (sailing / calls(0..self.state.ships.len())).max(1e-3 * self.instance.trip_cost);
        let size = calls(self.state.ships_in(window.clone()))
            + (window.len() * self.instance.ports()) as f64;
        let moves = (ANNEALING.moves_per_work * self.clock.work() * window.len() as f64
            / voyages as f64)
            .clamp(ANNEALING.moves_per_size.start * size, ANNEALING.moves_per_size.end * size);
        let cooling = (ANNEALING.last_temperature / heat).powf(1.0 / moves);
        AnnealingRun {
            window,
            moves: moves as usize,
            left: moves as usize,
            temperature: heat * call_cost,
            cooling,
            period: (0, 0),
            best: None,
        }
    }

    fn profile(&mut self, ship: usize, order: &[usize], ports: PortSet) -> Option<Routing> {
        let vessel = self.state.ships[ship].vessel;
        match order.len() {
            0 => Some(None),
            calls if calls <= self.guide.longest_sorted => {
                self.profiles.get(vessel, ports, self.clock).map(Some)
            }
            _ => Profile::new(vessel, order.to_vec(), self.clock)
                .map(|profile| Some(Rc::new(profile))),
        }
    }

    /// What does not fit the fleet or its rules is left out.
    fn load(&mut self, itineraries: &[Itinerary]) {
        let mut routes: Vec<Routing> = vec![None; self.state.ships.len()];
        let mut called = vec![PortSet::default(); self.instance.voyages()];
        for Itinerary { voyage, service, ports, .. } in itineraries {
            let ships = self.state.ships_in(*voyage..voyage + 1);
            let vessel = |ship: usize| self.state.ships[ship].vessel;
            let sailing = ships.clone().filter(|&ship| routes[ship].is_some()).map(vessel);
            let is_free =
                |&ship: &usize| routes[ship].is_none() && vessel(ship).service == *service;
            let ship = ships.clone().find(is_free);
            let Some(ship) = ship.filter(|&ship| self.instance.has_room(vessel(ship), sailing))
            else {
                continue;
            };
            let is_allowed = |&port: &usize| {
                self.instance.case.model.split_deliveries || !called[*voyage].contains(port)
            };
            let order: Vec<usize> = ports.iter().copied().filter(is_allowed).collect();
            called[*voyage] = called[*voyage].union(PortSet::of(&order));
            routes[ship] = self.profile(ship, &order, PortSet::of(&order)).flatten();
        }
        self.restore(&routes);
    }

    fn restore(&mut self, routes: &[Routing]) {
        for (ship, routing) in routes.iter().enumerate() {
            self.state.reroute(ship, routing.clone());
        }
        self.state.accept_all();
        self.count_flow();
    }

    fn count_flow(&mut self) {
        self.clock.spend(0.012 * std::mem::take(&mut self.state.network.steps) as f64);
    }

    fn anneal(&mut self, run: &mut AnnealingRun, until: f64) -> Result<(), Failure> {
        let period = (run.moves / ANNEALING.penalty_updates)
            .max(2 * self.instance.ports() * self.instance.voyages());
        // Copying a state takes time in proportion to the fleet.
        let stride = 1 + self.state.ships.len() / 128;
        while run.left > 0 && self.clock.work() < until {
            if run.left.is_multiple_of(256) {
                self.clock.check()?;
            }
            run.left -= 1;
            run.temperature *= run.cooling;
            self.try_move(run);
            let is_feasible = self.state.is_feasible();
            // Early in a run, the best state would only be the one that it started from.
            let counts = is_feasible
                && run.left.is_multiple_of(stride)
                && (3 * run.left < 2 * run.moves || self.elite.is_none());
            if counts
                && run.best.as_ref().is_none_or(|best| {
                    self.state.cost() < best.estimate - 1e-9 * self.instance.trip_cost
                })
            {
                run.best = Some(self.state(self.state.cost()));
            }
            run.period = (run.period.0 + 1, run.period.1 + usize::from(is_feasible));
            if run.period.0 >= period {
                let (moves, feasible) = std::mem::take(&mut run.period);
                let factor = if (feasible as f64) < ANNEALING.feasible_share * moves as f64 {
                    1.15
                } else {
                    1.0 / 1.12
                };
                self.state.set_penalty((self.state.penalty * factor).clamp(0.1, 1e4));
                self.clock.spend(0.03 * (self.instance.ports() * self.instance.voyages()) as f64);
            }
        }
        Ok(())
    }

    fn state(&self, estimate: f64) -> Found {
        let routes = self.state.ships.iter().map(|ship| ship.routing.clone()).collect();
        Found { routes, estimate }
    }

    fn try_move(&mut self, run: &AnnealingRun) {
        let mut edits = std::mem::take(&mut self.edits);
        edits.clear();
        let mut editor = Editor {
            state: &self.state,
            edits: &mut edits,
            random: &mut self.random,
            window: run.window.clone(),
        };
        let ships = self.state.ships_in(run.window.clone());
        // No later move could repair what this one did outside the window.
        if moves::propose(&mut editor, &self.guide).is_some()
            && edits.routes().iter().all(|edit| ships.contains(&edit.0))
        {
            let before = self.state.cost();
            let limit = before - run.temperature * self.random.f64().max(1e-300).ln();
            self.apply(&edits, limit);
        }
        self.clock.spend(0.2 + 0.2 * edits.routes().len() as f64);
        self.count_flow();
        self.edits = edits;
    }

    /// Keeps the edits if they can be sailed, and cost less than `limit`.
    fn apply(&mut self, edits: &Edits, limit: f64) -> Option<()> {
        let mut changes = Vec::with_capacity(edits.routes().len());
        for (ship, order, ports) in edits.routes() {
            let old = &self.state.ships[*ship];
            if old.ports != *ports
                || (order.len() > self.guide.longest_sorted && old.order() != order)
            {
                changes.push((*ship, self.profile(*ship, order, *ports)?));
            }
        }
        (!changes.is_empty()).then_some(())?;
        let sailing = |ship: usize, routing: &Routing| {
            routing.as_ref().map_or(self.state.cost_of_staying_in(), |profile| {
                profile.cost_at(self.state.cargo(ship).min(profile.most))
            })
        };
        let rise: f64 = changes
            .iter()
            .map(|(ship, new)| {
                sailing(*ship, new) - sailing(*ship, &self.state.ships[*ship].routing)
            })
            .sum();
        let (before, penalties) = (self.state.cost(), self.state.penalties());
        // Most moves add more to the sailing than better volumes are ever seen to save.
        if before + rise - penalties - self.most_saved > limit && self.random.u8(..16) > 0 {
            return None;
        }
        for (ship, routing) in changes {
            self.clock.spend(0.3 + 0.03 * self.state.ships[ship].ports.len() as f64);
            self.state.reroute(ship, routing);
        }
        let is_kept = self.state.accept_below(limit);
        if is_kept {
            let saved = before + rise - penalties - self.state.cost();
            self.most_saved +=
                (saved - self.most_saved) * if saved > self.most_saved { 0.3 } else { 0.003 };
        }
        is_kept.then_some(())
    }

    /// Settles the run's best routes, if their estimate leaves them a chance.
    fn finish(
        &mut self,
        run: AnnealingRun,
        best_known: &mut BestKnown,
        clock: &Clock,
    ) -> Result<Option<Vec<Trip>>, Failure> {
        let elite_estimate = self.elite.as_ref().map_or(f64::INFINITY, |elite| elite.0.estimate);
        let doubt = ANNEALING.estimate_error * self.instance.trip_cost;
        // The flow takes boil-off as fixed, so where speeds must relieve a supply tank it sees no feasible state.
        let needs_speeds = elite_estimate.is_infinite() && !self.instance.tanks.is_empty();
        let promising = run.best.filter(|best| best.estimate < elite_estimate + doubt);
        let Some(found) = promising.or_else(|| needs_speeds.then(|| self.state(f64::INFINITY)))
        else {
            return Ok(None);
        };
        let sets = found.routes.iter().map(|routing| {
            routing.as_ref().map_or(PortSet::default(), |profile| PortSet::of(&profile.ports))
        });
        let mut sets: Vec<(usize, PortSet)> =
            self.state.ships.iter().map(|ship| ship.vessel.index).zip(sets).collect();
        sets.sort_unstable();
        if !self.settled.insert(sets.into_iter().map(|(_, set)| set).collect())
            && found.estimate >= elite_estimate
        {
            return Ok(None);
        }
        // Under a low penalty the flow might rather go short.
        let penalty = self.state.penalty;
        self.restore(&found.routes);
        self.state.set_penalty(1e4);
        let itineraries = self.state.itineraries();
        self.state.set_penalty(penalty);
        let before = best_known.objective();
        let Some((objective, trips)) =
            settle(self.instance, &itineraries, best_known, "search", clock)?
        else {
            return Ok(None);
        };
        if self.elite.as_ref().is_none_or(|elite| objective < elite.1) {
            self.elite = Some((found, objective));
        }
        Ok((best_known.objective() != before).then_some(trips))
    }
}
