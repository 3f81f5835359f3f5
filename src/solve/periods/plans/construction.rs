//! A quick first plan, by cheapest insertion. It sets no bound.

use crate::solve::periods::{CONSTRUCTION, Instance};
use crate::solve::trip::{Route, Trip, Vessel, cheapest_insertion};
use crate::solve::{BestKnown, Clock};

/// Offers plans to `best_known` until one passes, and returns the trips of the last one tried.
pub(crate) fn first_plan(
    instance: &Instance,
    best_known: &mut BestKnown,
    clock: &Clock,
) -> Vec<Trip> {
    let mut random = fastrand::Rng::with_seed(instance.case.solver.seed.into());
    let mut trips = Vec::new();
    for attempt in 0..CONSTRUCTION.most_attempts {
        let mut noise = || if attempt == 0 { 1.0 } else { 0.3 + random.f64() };
        trips = build(instance, &mut noise, clock);
        if best_known.offer(&trips, "construction").is_some() || clock.check().is_err() {
            break;
        }
    }
    trips
}

/// Works back from the last voyage, delivering just in time and moving what does not fit earlier.
fn build(instance: &Instance, noise: &mut impl FnMut() -> f64, clock: &Clock) -> Vec<Trip> {
    let (voyages, needs) = (instance.voyages(), instance.needs);
    let mut outstanding: Vec<f64> =
        needs.ports.iter().map(|port| port.least[voyages - 1]).collect();
    let mut trips = Vec::new();
    for voyage in (0..voyages).rev().take_while(|_| clock.check().is_ok()) {
        let before = |limits: &[f64]| voyage.checked_sub(1).map_or(0.0, |earlier| limits[earlier]);
        let mut orders: Vec<(usize, f64, f64)> = (needs.ports.iter().enumerate())
            .map(|(port, need)| {
                let wanted = outstanding[port] - before(&need.least);
                let forced = (outstanding[port] - before(&need.most)).max(0.0);
                (port, wanted, (wanted + 10.0 * forced) * noise())
            })
            .collect();
        orders.sort_by(|a, b| b.2.total_cmp(&a.2));
        let mut fleet = Fleet::new(instance, voyage, clock);
        for (port, wanted, _) in orders {
            let received = instance.vessel(voyage, 0).berths[port].received;
            if wanted > 1e-9 * outstanding[port] {
                outstanding[port] -= received * fleet.deliver(port, wanted / received);
            }
        }
        fleet.send_idle_ships();
        fleet.improve();
        trips.extend(fleet.trips());
    }
    trips
}

#[derive(Clone)]
struct Round {
    service: usize,
    calls: Vec<(usize, f64)>,
    cost: f64,
}

/// The ships of one voyage.
struct Fleet<'a> {
    instance: &'a Instance<'a>,
    clock: &'a Clock<'a>,
    voyage: usize,
    rounds: Vec<Round>,
}

impl<'a> Fleet<'a> {
    fn new(instance: &'a Instance<'a>, voyage: usize, clock: &'a Clock<'a>) -> Self {
        let ships =
            instance.sailing_in(voyage).flat_map(|vessel| vec![vessel.service; vessel.count]);
        let rounds = ships.map(|service| Round { service, calls: Vec::new(), cost: 0.0 }).collect();
        Self { instance, clock, voyage, rounds }
    }

    fn vessel(&self, round: &Round) -> &'a Vessel<'a> {
        self.instance.vessel(self.voyage, round.service)
    }

    /// False for an idle round whose ship, or whose slot, another way or class has taken.
    fn may_sail(&self, round: &Round) -> bool {
        let sailing = self.rounds.iter().filter(|other| !other.calls.is_empty());
        !round.calls.is_empty()
            || self.instance.has_room(self.vessel(round), sailing.map(|it| self.vessel(it)))
    }

    /// The round with its cost at an even pace, if it is feasible.
    fn priced(&self, round: Round) -> Option<Round> {
        let (ports, unloads): (Vec<usize>, Vec<f64>) = round.calls.iter().copied().unzip();
        let vessel = self.vessel(&round);
        self.clock.spend(0.3 + 0.05 * ports.len() as f64);
        if ports.is_empty() {
            return Some(Round { cost: 0.0, ..round });
        }
        ports.iter().all(|&port| vessel.open.contains(port)).then_some(())?;
        let route = Route::new(vessel, &ports);
        let pace = route.even_pace(&unloads);
        let even = route.usage(&unloads, |leg| pace.max(route.fastest(leg)));
        let fits =
            route.allows(even) || route.allows(route.usage(&unloads, |leg| route.fastest(leg)));
        fits.then(|| Round { cost: route.cost(&unloads, even), ..round })
    }

    /// The round that takes this call most cheaply, and what it becomes.
    fn best_insertion(&self, port: usize, unload: f64) -> Option<(usize, Round)> {
        let mut options = Vec::new();
        for (index, round) in self.rounds.iter().enumerate() {
            let repeats_idle_ship = index > 0
                && self.rounds[index - 1].service == round.service
                && self.rounds[index - 1].calls.is_empty();
            if (round.calls.is_empty() && repeats_idle_ship)
                || round.calls.iter().any(|call| call.0 == port)
                || !self.may_sail(round)
            {
                continue;
            }
            let vessel = self.vessel(round);
            if round.calls.iter().map(|call| call.1).sum::<f64>() + unload > vessel.room {
                continue;
            }
            let mut positions = 0..=round.calls.len();
            if round.calls.len() > CONSTRUCTION.short_route {
                let order: Vec<usize> = round.calls.iter().map(|call| call.0).collect();
                let (nearest, _) = cheapest_insertion(vessel, &order, port);
                positions = nearest..=nearest;
            }
            for position in positions {
                let mut longer = round.clone();
                longer.calls.insert(position, (port, unload));
                options.extend(self.priced(longer).map(|longer| (index, longer)));
            }
        }
        let rank = |(index, longer): &(usize, Round)| {
            let must_sail =
                !self.instance.case.model.idle_ships && self.rounds[*index].calls.is_empty();
            (!must_sail, longer.cost - self.rounds[*index].cost)
        };
        options
            .into_iter()
            .min_by(|a, b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)))
    }

    /// Unloads as much of `wanted` as fits, and returns how much that is.
    fn deliver(&mut self, port: usize, wanted: f64) -> f64 {
        let mut left = wanted;
        while left > 0.0 && self.clock.check().is_ok() {
            let (mut fits, mut too_much, mut trial, mut chosen) = (0.0, left, left, None);
            for _ in 0..10 {
                match self.best_insertion(port, trial) {
                    Some(insertion) => (fits, chosen) = (trial, Some(insertion)),
                    None => too_much = trial,
                }
                if fits == left {
                    break;
                }
                trial = (fits + too_much) / 2.0;
            }
            let Some((index, round)) = chosen else { break };
            self.rounds[index] = round;
            left -= fits;
            if !self.instance.case.model.split_deliveries {
                break;
            }
        }
        wanted - left
    }

    /// A ship that must sail but has no cargo makes the cheapest empty call.
    fn send_idle_ships(&mut self) {
        for index in 0..self.rounds.len() {
            let round = &self.rounds[index];
            if self.instance.case.model.idle_ships
                || !round.calls.is_empty()
                || !self.may_sail(round)
            {
                continue;
            }
            let is_free = |port: &usize| {
                self.instance.case.model.split_deliveries
                    || self.rounds.iter().flat_map(|round| &round.calls).all(|call| call.0 != *port)
            };
            let options = (0..self.instance.case.ports.len()).filter(is_free).filter_map(|port| {
                self.priced(Round { calls: vec![(port, 0.0)], ..self.rounds[index] })
            });
            if let Some(round) = options.min_by(|a, b| a.cost.total_cmp(&b.cost)) {
                self.rounds[index] = round;
            }
        }
    }

    /// Moves single calls to cheaper places while that helps.
    fn improve(&mut self) {
        for _ in 0..CONSTRUCTION.most_passes {
            let mut improved = false;
            for index in 0..self.rounds.len() {
                for position in (0..self.rounds[index].calls.len()).rev() {
                    improved |= self.clock.check().is_ok() && self.relocate(index, position);
                }
            }
            if !improved {
                break;
            }
        }
    }

    fn relocate(&mut self, index: usize, position: usize) -> bool {
        let original = self.rounds[index].clone();
        let mut shorter = original.clone();
        let (port, unload) = shorter.calls.remove(position);
        let Some(shorter) = self.priced(shorter) else { return false };
        let saving = original.cost - shorter.cost;
        self.rounds[index] = shorter;
        let pays = |(target, longer): &(usize, Round)| {
            longer.cost - self.rounds[*target].cost < saving - 1e-9 * original.cost
        };
        let strands_ship = !self.instance.case.model.idle_ships && original.calls.len() == 1;
        let insertion =
            self.best_insertion(port, unload).filter(|insertion| !strands_ship && pays(insertion));
        let moved = insertion.is_some();
        let (target, round) = insertion.unwrap_or((index, original));
        self.rounds[target] = round;
        moved
    }

    fn trips(&self) -> impl Iterator<Item = Trip> {
        self.rounds.iter().filter(|round| !round.calls.is_empty()).filter_map(|round| {
            let (ports, unloads): (Vec<usize>, Vec<f64>) = round.calls.iter().copied().unzip();
            Route::new(self.vessel(round), &ports).sail(&unloads)
        })
    }
}
