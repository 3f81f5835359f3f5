//! The search for the sets of ports that one departure's trips should call at.

use super::departures::Departure;
use super::prices::Prices;
use super::relaxed_trip::RelaxedTrip;
use super::rows::Column;
use super::tour::{Known, Tour};
use crate::solve::PortSet;
use crate::solve::trip::mile_costs::Legs;
use crate::solve::trip::saddle::Multipliers;
use crate::solve::trip::{Tours, Weights};

/// For each departure in a round: the most sets that are looked at, and the most columns.
const MOST_SETS: usize = 20_000;
const MOST_COLUMNS: usize = 2;
/// A set that gives no column for this long is forgotten.
const MOST_IDLE_ROUNDS: usize = 8;
/// Multipliers of a ship's room, for families of sets, as shares of a typical trip's cost for each cubic metre.
const ROOM_PRICES: [f64; 8] = [0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.1, 1.6];
type ByRoomPrice = [f64; ROOM_PRICES.len()];

/// Branch and bound over the sets of ports of one departure.
pub(super) struct SetSearch<'s> {
    prices: &'s Prices<'s>,
    departure: &'s Departure<'s>,
    tolerance: f64,
    /// The best columns, each after its reduced cost, the lowest first.
    pub best: Vec<(f64, Column)>,
    /// As in `Priced`, for what has been tried or set aside.
    pub day_price: f64,
    /// The lowest value of any set, and that set.
    lead: (f64, PortSet),
    tried: Vec<PortSet>,
    budget: usize,
}

/// Linear costs that lie under those of every trip to several ports, at each price of room.
struct Rates {
    room_prices: ByRoomPrice,
    fixed: ByRoomPrice,
    per_mile: ByRoomPrice,
    /// The ports that can be called at, the farthest first, each with the least that a call adds.
    calls: Vec<(usize, ByRoomPrice)>,
    /// From each place in `calls` on: the most that further calls can take off.
    gains: Vec<ByRoomPrice>,
}

impl Rates {
    /// Of the sets that add up to `sums` and `miles`, with any of the calls from `next` on; and the price of room that gives it.
    fn bound(&self, sums: &ByRoomPrice, miles: f64, next: usize) -> (f64, f64) {
        let at = |it: usize| {
            (sums[it] + self.per_mile[it] * miles + self.gains[next][it], self.room_prices[it])
        };
        (0..ROOM_PRICES.len())
            .map(at)
            .fold((f64::NEG_INFINITY, 0.0), |best, own| if own.0 > best.0 { own } else { best })
    }
}

impl<'s> SetSearch<'s> {
    pub fn new(prices: &'s Prices<'s>, departure: &'s Departure<'s>, tolerance: f64) -> Self {
        let lead = (f64::INFINITY, PortSet::default());
        Self {
            prices,
            departure,
            tolerance,
            best: Vec::new(),
            day_price: 0.0,
            lead,
            tried: Vec::new(),
            budget: MOST_SETS,
        }
    }

    /// Whatever is bounded by this or more is not worth a closer look.
    fn cutoff(&self) -> f64 {
        self.best.first().map_or(0.0, |best| 0.6 * best.0).min(-self.tolerance)
    }

    /// Some trips take at least `days`, and have at least this reduced cost.
    fn set_aside(&mut self, bound: f64, days: f64) {
        if bound < 0.0 || bound.is_nan() {
            let price = -bound / days;
            self.day_price = if price.is_nan() { f64::INFINITY } else { self.day_price.max(price) };
        }
    }

    /// Says whether the set gives a column. `start` is where its multipliers were last time.
    fn consider(&mut self, tour: &Tour, start: &mut Multipliers) -> bool {
        if tour.days.0 > tour.days.1 * (1.0 + 1e-9) {
            return false;
        }
        let trip = RelaxedTrip::new(self.prices, self.departure, tour);
        self.prices.pricer.clock.spend(0.5);
        let saddle = trip.bound(*start, 0.2 * -self.cutoff(), 0.5 * self.cutoff());
        start.capacity = if saddle.value.is_finite() { saddle.multipliers.capacity } else { 0.0 };
        self.set_aside(saddle.value, tour.days.0);
        if saddle.value < self.lead.0 {
            self.lead = (saddle.value, tour.ports);
        }
        let is_good = saddle.value < self.cutoff();
        if is_good {
            self.prices.pricer.clock.spend(3.0);
            self.best.insert(
                self.best.partition_point(|it| it.0 < saddle.value),
                (saddle.value, trip.column(&saddle)),
            );
            self.best.truncate(MOST_COLUMNS);
        }
        is_good
    }

    pub fn try_known(&mut self) {
        self.departure.tours.borrow_mut().retain_mut(|known| {
            self.tried.push(known.tour.ports);
            known.idle_rounds = if self.consider(&known.tour, &mut known.multipliers) {
                0
            } else {
                known.idle_rounds + 1
            };
            known.tour.ports.len() == 1 || known.idle_rounds < MOST_IDLE_ROUNDS
        });
    }

    /// One that gives a column becomes known.
    fn try_new(&mut self, ports: PortSet, tours: &mut Tours, room_price: f64) {
        let vessel = self.departure.vessel;
        if vessel.can_end_among(ports) && !self.tried.contains(&ports) {
            self.prices.pricer.clock.spend(0.05 * ports.len().pow(2) as f64);
            let mut known = Known::new(Tour::new(vessel, ports, tours));
            known.multipliers.capacity = room_price;
            if self.consider(&known.tour, &mut known.multipliers) {
                self.departure.tours.borrow_mut().push(known);
            }
        }
    }

    /// Tries `lead`, and then adds, drops or swaps a port of the best set for as long as that helps. That set becomes `lead`.
    pub fn try_near(&mut self, tours: &mut Tours, lead: &mut PortSet) {
        let (rates, mut centre) = (self.rates(tours), *lead);
        let callable = rates.calls.iter().fold(PortSet::default(), |all, call| all.with(call.0));
        for step in 0.. {
            let fewer = [centre].into_iter().chain(centre.iter().map(|port| centre.without(port)));
            for ports in fewer.flat_map(|ports| {
                [ports].into_iter().chain(
                    callable
                        .iter()
                        .filter(|&it| !centre.contains(it))
                        .map(move |port| ports.with(port)),
                )
            }) {
                if ports.len() > 1 && callable.includes(ports) {
                    let own = rates.calls.iter().filter(|call| ports.contains(call.0));
                    let sums = own.fold(rates.fixed, |sums, call| {
                        std::array::from_fn(|price| sums[price] + call.1[price])
                    });
                    let (bound, room_price) =
                        rates.bound(&sums, tours.least_miles(ports), rates.calls.len());
                    self.prices.pricer.clock.spend(0.15 + std::mem::take(&mut tours.work));
                    if bound < self.cutoff() {
                        self.try_new(ports, tours, room_price);
                        self.tried.push(ports);
                    }
                }
            }
            if self.lead.1 == centre || step >= 3 {
                break;
            }
            centre = self.lead.1;
        }
        *lead = self.lead.1;
    }

    fn rates(&self, tours: &Tours) -> Rates {
        let (prices, departure, vessel) = (self.prices, self.departure, self.departure.vessel);
        let loading = vessel.case.terminal(vessel.ship.supply).call_hours;
        let (first, last) = departure.starts;
        let hour =
            prices.cheapest_day(vessel.class, [(first, last + (loading + vessel.hours) / 24.0)]).1
                / 24.0;
        let weights = Weights { cost: prices.weight, loaded: prices.loading(departure).1 };
        let room_prices = ROOM_PRICES.map(|share| {
            share * prices.money / vessel.room.min(4.0 * prices.pricer.trade.typical.volume)
        });
        let leg_prices =
            room_prices.map(|capacity| weights.prices(vessel, Multipliers { hour, capacity }));
        let legs = Legs::of(vessel, vessel.open);
        prices
            .pricer
            .clock
            .spend(2.0 + 0.4 * vessel.open.len() as f64 + 0.02 * vessel.open.len().pow(2) as f64);
        let lines =
            leg_prices.map(|own| legs.least_line(legs.mile_costs(vessel, own, prices.weight)));
        let base = prices.sailing_charge(vessel) + hour * loading;
        let call = |port: usize| {
            let berth = &vessel.berths[port];
            let mut costs =
                [prices.call_charge(vessel, port) + hour * berth.hours; ROOM_PRICES.len()];
            for (cost, own) in costs.iter_mut().zip(leg_prices) {
                let price = prices.weight * berth.cost_per_unload
                    + own.lng * vessel.least_gain(port)
                    + hour * berth.hours_per_unload;
                *cost += prices
                    .cargo(
                        departure,
                        port,
                        false,
                        price / berth.received,
                        departure.shipload * berth.received,
                    )?
                    .1
                    .value;
            }
            Some((port, costs))
        };
        let mut calls: Vec<_> = vessel.open.iter().filter_map(call).collect();
        calls.sort_by(|a, b| tours.path(0, b.0 + 1).total_cmp(&tours.path(0, a.0 + 1)));
        let mut gains = vec![ByRoomPrice::default(); calls.len() + 1];
        for (place, (_, costs)) in calls.iter().enumerate().rev() {
            gains[place] =
                std::array::from_fn(|price| gains[place + 1][price] + costs[price].min(0.0));
        }
        let fixed =
            std::array::from_fn(|price| base + lines[price].0 - room_prices[price] * vessel.room);
        Rates { room_prices, fixed, per_mile: lines.map(|line| line.1), calls, gains }
    }

    pub fn try_all(&mut self, tours: &mut Tours) {
        let rates = self.rates(tours);
        let loading =
            self.departure.vessel.case.terminal(self.departure.vessel.ship.supply).call_hours;
        self.extend(&rates, tours, (PortSet::default(), rates.fixed, loading), 0);
    }

    /// Searches the sets made of `ports` and one or more of the calls from `next` on. Those ports add up to `sums`
    /// and to `hours` in port.
    fn extend(
        &mut self,
        rates: &Rates,
        tours: &mut Tours,
        (ports, sums, hours): (PortSet, ByRoomPrice, f64),
        next: usize,
    ) {
        let (vessel, clock) = (self.departure.vessel, self.prices.pricer.clock);
        for (place, (port, costs)) in rates.calls.iter().enumerate().skip(next) {
            let (ports, hours) = (ports.with(*port), hours + vessel.berths[*port].hours);
            let (sums, miles): (ByRoomPrice, _) =
                (std::array::from_fn(|price| sums[price] + costs[price]), tours.least_miles(ports));
            clock.spend(0.1 + std::mem::take(&mut tours.work));
            let days = (hours + miles * vessel.coast.fastest) / 24.0;
            let ((family, _), (own, room_price)) = (
                rates.bound(&sums, miles, place + 1),
                rates.bound(&sums, miles, rates.calls.len()),
            );
            if days > vessel.case.round_trip_days(vessel.ship) * (1.0 + 1e-9) {
                continue;
            } else if family >= self.cutoff() || self.budget == 0 {
                self.set_aside(family, days);
                continue;
            }
            self.budget -= 1;
            if own >= self.cutoff() {
                self.set_aside(own, days);
            } else {
                self.try_new(ports, tours, room_price);
            }
            self.extend(rates, tours, (ports, sums, hours), place + 1);
        }
    }
}
