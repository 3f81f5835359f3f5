//! The least reduced cost of any trip that starts in one cell and calls at one set of ports.
//!
//! A relaxed trip has three kinds of mile (out, between ports, home), which together are as long as the shortest tour.
//! Its round trip and its room are priced by multipliers, and any multipliers give a valid bound.

use super::departures::Departure;
use super::lots::Blend;
use super::prices::Prices;
use super::rows::Column;
use super::tour::Tour;
use crate::solve::linear_program::Entries;
use crate::solve::trip::saddle::{Multipliers, Response, Saddle, SaddleSearch};
use crate::solve::trip::{LegPrices, Mile, Weights};

/// What the relaxed trip does at some multipliers.
#[derive(Default)]
struct Choice {
    /// Real costs at sea, and hours there.
    cost: f64,
    hours: f64,
    /// Aboard as it leaves.
    load: f64,
    /// By call: the port, its window, and its cargo.
    calls: Vec<(usize, usize, Blend)>,
}

pub(super) struct RelaxedTrip<'p> {
    prices: &'p Prices<'p>,
    departure: &'p Departure<'p>,
    tour: &'p Tour,
    weights: Weights,
    /// The span in which its days of unknown date are cheapest, and the price of an hour there.
    cheapest_span: usize,
    hour: f64,
    /// The row of its supply tank that it loads from.
    supply_row: Option<usize>,
    fixed: f64,
}

impl<'p> RelaxedTrip<'p> {
    pub fn new(prices: &'p Prices<'p>, departure: &'p Departure<'p>, tour: &'p Tour) -> Self {
        let (vessel, (first, last)) = (departure.vessel, departure.starts);
        let (cheapest_span, day) = prices.cheapest_day(
            vessel.class,
            [
                (first, last),
                (first + tour.days.0.min(prices.pricer.cells.horizon), last + tour.days.1),
            ],
        );
        let (supply_row, loaded) = prices.loading(departure);
        let mut trip = Self {
            prices,
            departure,
            tour,
            weights: Weights { cost: prices.weight, loaded },
            cheapest_span,
            hour: day / 24.0,
            supply_row,
            fixed: 0.0,
        };
        let dearer =
            trip.sure_days().map(|(span, days)| days * (prices.day(vessel.class, span) - day));
        let calls = tour.ports.iter().map(|port| prices.call_charge(vessel, port));
        trip.fixed = prices.sailing_charge(vessel)
            + calls.sum::<f64>()
            + dearer.sum::<f64>()
            + trip.hour * tour.call_hours;
        trip
    }

    /// By span: the days on which it is under way, wherever in its cell it starts.
    fn sure_days(&self) -> impl Iterator<Item = (usize, f64)> + use<'p> {
        let (first, last) = self.departure.starts;
        self.prices.pricer.cells.touched((last, first + self.tour.days.0))
    }

    /// The search may stop once the value reaches `enough`.
    pub fn bound(&self, start: Multipliers, tolerance: f64, enough: f64) -> Saddle {
        let (vessel, typical) = (self.departure.vessel, self.prices.pricer.trade.typical);
        let money = self.prices.money;
        let scale = Multipliers {
            hour: money / (24.0 * typical.days),
            capacity: 0.5 * money / vessel.room.min(4.0 * typical.volume),
        };
        let mut choice = Choice::default();
        SaddleSearch { start, scale, tolerance, enough }
            .run(|multipliers| self.respond(multipliers, &mut choice))
    }

    fn respond(&self, multipliers: Multipliers, choice: &mut Choice) -> Response {
        let (vessel, Tour { legs, miles, .. }, weight) =
            (self.departure.vessel, self.tour, self.weights.cost);
        self.prices.pricer.clock.spend(0.15 + 0.045 * self.tour.ports.len() as f64);
        let hour = self.hour + multipliers.hour;
        let prices = self.weights.prices(vessel, Multipliers { hour, ..multipliers });
        let real = LegPrices { oil: vessel.oil_price, hour: vessel.hire, lng: 0.0 };
        let is_direct = self.tour.ports.len() == 1;
        // Each kind has its least miles, and the rest of the tour goes to the cheapest kinds that have room for it.
        let mut kinds = [
            (&vessel.passage, &legs.out),
            (&vessel.passage, &legs.home),
            (&vessel.coast, &legs.coast),
        ]
        .map(|(engine, spread)| {
            let (mile, value) = spread.cheapest(engine, prices, weight);
            (value, mile, spread.surcharge, spread.miles)
        });
        kinds[2].3 = (0.0, if is_direct { 0.0 } else { f64::INFINITY });
        let (empty_value, empty, ..) = kinds[0];
        kinds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = (miles - legs.out.miles.0 - legs.home.miles.0).max(0.0);
        let (mut value, mut cost, mut hours, mut load) = (self.fixed, 0.0, 0.0, 0.0);
        for (per_mile, mile, surcharge, (least, most)) in kinds {
            let miles = least + rest.min(most - least);
            rest -= miles - least;
            value += miles * per_mile;
            cost += miles * mile.cost(surcharge.on(real, 1.0));
            (hours, load) = (hours + miles * mile.pace, load + miles * mile.gas);
        }

        // Gas that is lost on the way out makes that leg's cost concave in the load, so it lies above its chord.
        let (out, lost) = (legs.out.miles.0, legs.out.least_rate * self.departure.shipload);
        let full = (lost > 0.0).then(|| {
            let prices = legs.out.surcharge.on(prices, weight);
            let mile = vessel.passage.best(
                LegPrices { hour: prices.hour + prices.lng * lost, ..prices },
                0.0,
                vessel.passage.range(),
            );
            let mile = Mile { gas: lost * mile.pace, ..mile };
            (mile, out * (mile.cost(prices) - empty_value) / self.departure.shipload)
        });
        let aboard = prices.lng + full.map_or(0.0, |full| full.1);
        choice.calls.clear();
        let mut unloaded = 0.0;
        for port in self.tour.ports.iter() {
            let berth = &vessel.berths[port];
            let price = (weight * berth.cost_per_unload + aboard + hour * berth.hours_per_unload)
                / berth.received;
            let most = self.departure.shipload * berth.received;
            let Some((window, blend)) =
                self.prices.cargo(self.departure, port, is_direct, price, most)
            else {
                return Response { value: f64::INFINITY, overtime: 0.0, overload: 0.0 };
            };
            let unload = blend.volume / berth.received;
            (value, unloaded) = (value + blend.value, unloaded + unload);
            (cost, hours) =
                (cost + berth.cost_per_unload * unload, hours + berth.hours_per_unload * unload);
            choice.calls.push((port, window, blend));
        }
        if let Some((full, _)) = full {
            let (miles, real) =
                (out * unloaded / self.departure.shipload, legs.out.surcharge.on(real, 1.0));
            cost += miles * (full.cost(real) - empty.cost(real));
            (hours, load) = (hours + miles * (full.pace - empty.pace), load + miles * full.gas);
        }
        load += unloaded;
        hours += vessel.hours_per_load * load;
        (choice.cost, choice.hours, choice.load) =
            (cost + vessel.cost_per_load * load, hours, load);
        // Without some slack, a limit that only top speed meets would send its multiplier to infinity.
        let (allowed, room) = (
            (24.0 * self.tour.days.1 - self.tour.call_hours) * (1.0 + 1e-9),
            vessel.room * (1.0 + 1e-9),
        );
        value -= multipliers.hour * allowed + multipliers.capacity * room;
        Response { value, overtime: hours - allowed, overload: load - room }
    }

    /// The blend of its choices that keeps both limits.
    pub fn column(&self, saddle: &Saddle) -> Column {
        let (pricer, vessel) = (self.prices.pricer, self.departure.vessel);
        let (rows, mut choice) = (&pricer.rows, Choice::default());
        let mut cost =
            self.tour.ports.iter().fold(vessel.fee, |fees, port| fees + vessel.berths[port].fee);
        let (mut entries, mut days, mut load) = (Entries::new(), self.tour.call_hours / 24.0, 0.0);
        for (weight, multipliers) in saddle.mixture() {
            self.respond(multipliers, &mut choice);
            (cost, days, load) = (
                cost + weight * choice.cost,
                days + weight * choice.hours / 24.0,
                load + weight * choice.load,
            );
            for &(port, window, Blend { runs, share, .. }) in &choice.calls {
                for (run, share) in
                    runs.into_iter().zip([share, 1.0 - share]).filter(|it| it.1 > 0.0)
                {
                    let run = pricer.windows[window].runs[run];
                    cost += weight * share * run.cost;
                    let lots = &rows.lots[port][usize::from(run.first)..usize::from(run.end)];
                    entries.extend(lots.iter().map(|&(row, part)| (row, weight * share * part)));
                }
            }
        }
        let in_hulls = |(span, days): (usize, f64)| {
            (rows.days[vessel.class] + span, days / pricer.cells.length(span))
        };
        let unsure = days - self.sure_days().map(|it| it.1).sum::<f64>();
        entries.extend(self.sure_days().chain([(self.cheapest_span, unsure)]).map(in_hulls));
        let counts = self.tour.ports.iter().filter_map(|port| rows.calls[port]).chain([rows.trips]);
        entries
            .extend(counts.chain(rows.permits[vessel.index].iter().copied()).map(|row| (row, 1.0)));
        entries.extend(
            self.supply_row
                .map(|row| (row, vessel.loaded_per_load * load / pricer.trade.typical.volume)),
        );
        entries.sort_by_key(|entry| entry.0);
        let merged = entries
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|it| it.1).sum::<f64>()));
        Column { cost, entries: merged.filter(|entry| entry.1.abs() > 1e-9).collect() }
    }
}
