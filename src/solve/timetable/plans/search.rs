//! Shares the search's work among fleets, most of it to those that promise the cheapest timetable.

use fastrand::Rng;

use super::annealing::{self, Cooling};
use super::settle::{Settled, hulls_of, plan_of, settle};
use super::shortfall;
use super::state::{Penalties, State};
use super::trip::DatedTrip;
use crate::model::FullTrip;
use crate::solve::timetable::Trade;
use crate::solve::timetable::bounds::FleetTree;
use crate::solve::{BestKnown, Clock, Failure};

/// A fleet whose timetables seem this share dearer gets half the work.
const HALVING: f64 = 0.004;
/// However far a fleet is from any timetable, it is taken to be at most this share dearer while its bound leaves hope.
const MOST_DOUBT: f64 = 0.012;
/// The work of a run for each call, at least and at most.
const RUN_WORK: [f64; 2] = [600.0, 60_000.0];

/// The work of a run, as a share of all that its fleet has had.
const GROWTH: f64 = 0.2;
/// The share of runs that start from nothing.
const FRESH_SHARE: f64 = 0.3;
/// The share of runs from a fleet's own best that must do without one of its trips.
const FEWER_TRIPS_SHARE: f64 = 0.5;
/// For a run's temperature and penalties: the range in which each starts, and where it ends.
const TEMPERATURE: ([f64; 2], f64) = ([0.006, 0.04], 0.0015);
const CROWDING: ([f64; 2], f64) = ([0.35, 0.9], 1.8);
const STOCK: ([f64; 2], f64) = ([1.8, 3.5], 6.0);

/// What broken limits are taken to cost once a run has ended.
const JUDGED: Penalties = Penalties { crowding: 3.0, stock: 3.0 };

pub(crate) struct Fleet {
    /// By class.
    hulls: Vec<usize>,
    /// The cheapest timetable, or else the nearest attempt.
    best: Option<Settled>,
    /// What its best timetable is thought to cost.
    estimate: Option<f64>,
    effort: f64,
}

impl Fleet {
    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        200 + 600 * self.best.as_ref().map_or(0, |best| best.trips.len())
    }
}

pub(crate) struct Search<'a> {
    trade: &'a Trade<'a>,
    clock: &'a Clock<'a>,
    random: Rng,
    neighbours: Vec<Vec<usize>>,
    fleets: Vec<Fleet>,
    /// The least fault of any attempt within the fleets on offer.
    least_fault: f64,
    /// The work of earlier solves whose fleets were not kept, which lets runs start longer.
    spent: f64,
}

impl<'a> Search<'a> {
    pub fn new(trade: &'a Trade<'a>, spent: u64, fleets: Vec<Fleet>, clock: &'a Clock<'a>) -> Self {
        let (ports, distances) = (trade.ports(), &trade.case.distances);
        let neighbours = (0..ports).map(|port| {
            let mut others: Vec<usize> = (0..ports).filter(|&other| other != port).collect();
            others.sort_by(|&a, &b| {
                distances[port + 1][a + 1].total_cmp(&distances[port + 1][b + 1])
            });
            others
        });
        let random = Rng::with_seed(u64::from(trade.case.solver.seed) ^ spent.rotate_left(32));
        Self {
            trade,
            clock,
            random,
            neighbours: neighbours.collect(),
            spent: if fleets.is_empty() { spent as f64 } else { 0.0 },
            fleets,
            least_fault: f64::INFINITY,
        }
    }

    pub fn keep(self) -> Vec<Fleet> {
        self.fleets
    }

    fn on_offer(&self) -> Vec<usize> {
        self.trade.case.ships.iter().map(|ship| ship.fleet).collect()
    }

    /// The hulls that some trips need, as far as they are on offer. A class with no charter might as well have all.
    fn needed_by(&self, trips: &[DatedTrip]) -> Vec<usize> {
        self.within_offer(hulls_of(self.trade, trips).unwrap_or(self.on_offer()))
    }

    fn within_offer(&self, hulls: Vec<usize>) -> Vec<usize> {
        let ships = self.trade.case.ships.iter().zip(hulls);
        ships
            .map(
                |(ship, hulls)| if ship.charter > 0.0 { hulls.min(ship.fleet) } else { ship.fleet },
            )
            .collect()
    }

    fn place_of(&mut self, hulls: Vec<usize>) -> usize {
        self.fleets.iter().position(|fleet| fleet.hulls == hulls).unwrap_or_else(|| {
            self.fleets.push(Fleet { hulls, best: None, estimate: None, effort: 0.0 });
            self.fleets.len() - 1
        })
    }

    /// Settles a plan, which may have been made for another case, and keeps it to search from.
    pub fn adopt(&mut self, plan: &[FullTrip], best_known: &mut BestKnown) -> Result<(), Failure> {
        let trips: Vec<DatedTrip> =
            plan.iter().filter_map(|trip| DatedTrip::like(self.trade, trip)).collect();
        // The state leaves out the trips that have no slot.
        let prices = vec![0.0; self.trade.case.ships.len()];
        let trips = State::new(self.trade, &self.on_offer(), prices, &trips)
            .trips
            .into_iter()
            .flatten()
            .collect::<Vec<_>>();
        let hulls = self.needed_by(&trips);
        let objective = best_known.offer_plan(&plan_of(self.trade, &trips), "start");
        if objective.is_some() {
            self.record(
                hulls.clone(),
                Settled { trips: trips.clone(), objective, fault: 0.0 },
                0.0,
                best_known,
            );
        }
        let settled = settle(self.trade, trips, &hulls, best_known, "start", self.clock)?;
        self.record(hulls, settled, f64::INFINITY, best_known);
        Ok(())
    }

    /// A first timetable, with every hull on offer and charter paid by the day. Its days suggest a fleet.
    pub fn begin(&mut self, best_known: &mut BestKnown) -> Result<(), Failure> {
        let (trade, hulls) = (self.trade, self.on_offer());
        let mut state = State::new(
            trade,
            &hulls,
            trade.case.ships.iter().map(|ship| ship.charter).collect(),
            &[],
        );
        annealing::fill(&mut state, &mut self.random, &self.neighbours, self.clock)?;
        let cooling = self.cooling(RUN_WORK[0] * size(&state), 0.5);
        annealing::anneal(&mut state, &cooling, &mut self.random, &self.neighbours, self.clock)?;
        let trips = state.timetable();
        let mut days = vec![0.0; hulls.len()];
        trips.iter().for_each(|trip| days[trip.class(trade)] += trip.days);
        self.place_of(self.within_offer(
            days.iter().map(|days| (days / trade.horizon).ceil() as usize).collect(),
        ));
        let hulls = self.needed_by(&trips);
        self.finish(&mut state, hulls, best_known)
    }

    /// `heat` is from 0, to stay near the start, to 1, to forget it. The best penalties differ between trades, so they are drawn.
    fn cooling(&mut self, work: f64, heat: f64) -> Cooling {
        let course = |([least, most], end): ([f64; 2], f64), share: f64| {
            [least * (most / least).powf(share), end]
        };
        Cooling {
            temperature: course(TEMPERATURE, heat),
            crowding: course(CROWDING, self.random.f64()),
            stock: course(STOCK, self.random.f64()),
            work,
        }
    }

    /// One run, on the fleet that most deserves it. Each is longer than the last.
    pub fn run(
        &mut self,
        tree: Option<&FleetTree>,
        best_known: &mut BestKnown,
    ) -> Result<(), Failure> {
        let (place, start) = (self.choose(tree, best_known), self.clock.work());
        let (trade, hulls) = (self.trade, self.fleets[place].hulls.clone());
        let cheapest = self.cheapest().map(|it| &self.fleets[it]);
        let lender = Some(&self.fleets[place]).filter(|own| own.best.is_some()).or(cheapest);
        let is_fresh = self.random.f64() < FRESH_SHARE;
        let lent = lender.and_then(|fleet| fleet.best.as_ref()).filter(|_| !is_fresh);
        let mut state =
            State::new(trade, &hulls, vec![0.0; hulls.len()], lent.map_or(&[], |it| &it.trips));
        let is_own = lent.is_some() && self.fleets[place].best.is_some();
        annealing::fill(&mut state, &mut self.random, &self.neighbours, self.clock)?;
        if is_own && self.random.f64() < FEWER_TRIPS_SHARE {
            self.do_without_a_trip(&mut state);
        }
        let (size, effort) = (size(&state), self.fleets[place].effort);
        let work = (GROWTH * (effort + 0.3 * self.spent))
            .clamp(2.0 * RUN_WORK[0] * size, RUN_WORK[1] * size);
        // A run must leave time to be settled.
        let work = work.min(0.7 * self.clock.work_left()).max(RUN_WORK[0] * size);
        let heat = if is_own { self.random.f64() } else { 0.5 + 0.5 * self.random.f64() };
        let cooling = self.cooling(work, heat);
        annealing::anneal(&mut state, &cooling, &mut self.random, &self.neighbours, self.clock)?;
        let ending = self.finish(&mut state, hulls, best_known);
        self.fleets[place].effort += self.clock.work() - start;
        ending
    }

    /// To save a trip, many others must each bring a little more, and none of those changes pays alone. So one that is
    /// far from full is taken out, and cannot come back.
    fn do_without_a_trip(&mut self, state: &mut State) {
        let Some(last) = state.count().checked_sub(1) else { return };
        let drawn = [(); 4].map(|()| state.nth(self.random.usize(..=last)));
        let fullness = |place: usize| {
            state.trip(place).booked.iter().sum::<f64>() / state.trip(place).vessel(self.trade).room
        };
        let emptiest = drawn
            .into_iter()
            .min_by(|&a, &b| fullness(a).total_cmp(&fullness(b)))
            .unwrap_or(drawn[0]);
        state.remove(emptiest);
        state.keep_below(f64::INFINITY, JUDGED);
        state.most_trips = last;
    }

    fn cost_of(&self, state: &State) -> f64 {
        let trade = self.trade;
        let supply: f64 = trade.supply_tanks().map(|(_, tank)| tank.just_in_time_cost()).sum();
        state.score.cost + trade.charter(&state.fleet) + trade.least_storage_cost() + supply
    }

    fn finish(
        &mut self,
        state: &mut State,
        hulls: Vec<usize>,
        best_known: &mut BestKnown,
    ) -> Result<(), Failure> {
        let faults = state.score.at(JUDGED) - state.score.cost;
        let estimate = self.cost_of(state) + faults;
        let settled =
            settle(self.trade, state.timetable(), &hulls, best_known, "search", self.clock)?;
        self.record(hulls, settled, estimate, best_known);
        Ok(())
    }

    /// `estimate` stands in for the objective of an attempt that does not pass the audit.
    fn record(
        &mut self,
        hulls: Vec<usize>,
        settled: Settled,
        estimate: f64,
        best_known: &mut BestKnown,
    ) {
        if best_known.objective().is_none() && settled.fault < self.least_fault {
            self.least_fault = settled.fault;
            best_known.nearest_attempt = shortfall::describe(self.trade, &settled.trips);
        }
        // A timetable may turn out to need fewer hulls than it had.
        let needed = if settled.objective.is_some() {
            self.needed_by(&settled.trips)
        } else {
            hulls.clone()
        };
        let (tried, place) = (self.place_of(hulls), self.place_of(needed));
        let estimate = settled.objective.unwrap_or(estimate);
        let unused = self.trade.charter(&self.fleets[tried].hulls)
            - self.trade.charter(&self.fleets[place].hulls);
        for (place, estimate) in [(tried, estimate + unused), (place, estimate)] {
            let known = &mut self.fleets[place].estimate;
            *known = known
                .iter()
                .copied()
                .chain(Some(estimate).filter(|it| it.is_finite()))
                .reduce(f64::min);
        }
        let rank = |it: &Settled| (it.objective.unwrap_or(f64::INFINITY), it.fault);
        let best = &mut self.fleets[place].best;
        if best.as_ref().is_none_or(|best| rank(&settled) < rank(best)) {
            *best = Some(settled);
        }
    }

    fn cheapest(&self) -> Option<usize> {
        let known = self
            .fleets
            .iter()
            .enumerate()
            .filter_map(|(place, it)| Some((it.best.as_ref()?.objective?, place)));
        known.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    /// Those with a hull more or less, or one in place of another.
    fn add_neighbours(&mut self, place: usize) {
        let (hulls, classes) = (self.fleets[place].hulls.clone(), self.trade.case.ships.len());
        for (fewer, more) in
            (0..=classes).flat_map(|fewer| (0..=classes).map(move |more| (fewer, more)))
        {
            let changed = hulls.iter().enumerate().map(|(class, count)| {
                (count + usize::from(class == more)).saturating_sub((class == fewer).into())
            });
            self.place_of(self.within_offer(changed.collect()));
        }
    }

    fn choose(&mut self, tree: Option<&FleetTree>, best_known: &BestKnown) -> usize {
        let bounded: Vec<usize> = tree
            .iter()
            .flat_map(|tree| tree.promising())
            .map(|hulls| self.place_of(hulls))
            .collect();
        let bound = |fleet: &Fleet| tree.map_or(0.0, |tree| tree.bound_of(&fleet.hulls));
        let (Some(cheapest), Some(best)) = (self.cheapest(), best_known.objective()) else {
            // Until there is a timetable, all the hulls get most of the work.
            let all = self.place_of(self.on_offer());
            let others: f64 =
                self.fleets.iter().map(|fleet| fleet.effort).sum::<f64>() - self.fleets[all].effort;
            let least_tried = (0..self.fleets.len())
                .min_by(|&a, &b| self.fleets[a].effort.total_cmp(&self.fleets[b].effort));
            return least_tried.filter(|_| 3.0 * others < self.fleets[all].effort).unwrap_or(all);
        };
        self.add_neighbours(cheapest);
        let leader = &self.fleets[cheapest];
        // Timetables lie about as far above their bounds as the cheapest does, and seldom further than this.
        let markup = if bounded.contains(&cheapest) { best / bound(leader) } else { f64::INFINITY }
            .min(1.06);
        let unit = self.fleets.iter().map(|fleet| fleet.effort).sum::<f64>() / 200.0 + 1.0;
        let rank = |place: usize, fleet: &Fleet| {
            let by_bound = bounded.contains(&place).then(|| bound(fleet) * markup);
            let by_charter =
                best + 0.3 * (self.trade.charter(&fleet.hulls) - self.trade.charter(&leader.hulls));
            let mut doubt =
                fleet.estimate.or(by_bound).unwrap_or(by_charter.max(bound(fleet) * markup)) / best
                    - 1.0;
            if by_bound.is_some_and(|hope| hope < best) {
                doubt = doubt.min(MOST_DOUBT);
            }
            doubt.max(if fleet.estimate.is_some() { 0.0 } else { -1.0 }) / HALVING
                + (fleet.effort + unit).log2()
        };
        let hopeful =
            self.fleets.iter().enumerate().filter(|(_, fleet)| bound(fleet) < best_known.cutoff());
        let ranks = hopeful.map(|(place, fleet)| (rank(place, fleet), place));
        ranks.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(cheapest, |it| it.1)
    }
}

/// The number of calls, and some for a timetable that has few.
fn size(state: &State) -> f64 {
    state.trips.iter().flatten().map(|trip| trip.ports.len()).sum::<usize>() as f64 + 5.0
}
