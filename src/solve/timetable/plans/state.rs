//! A timetable that may break its limits at a penalty, changed a trip at a time, with rollback.

use super::cargoes::{Cargo, Cargoes, Outcome};
use super::occupancy::Occupancy;
use super::trip::{DatedTrip, Pacing, Stay};
use crate::solve::timetable::Trade;

/// A day too many at a berth counts for this many at sea, as stays are short.
const BERTH_WEIGHT: f64 = 2.0;

/// What the search minimises. The last two are money at a weight of one.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Score {
    pub cost: f64,
    /// For days with too many ships at sea or in port, or any in a closed one.
    pub crowding: f64,
    /// For stock outside its limits.
    pub stock: f64,
}

/// Of the two penalties.
#[derive(Debug, Clone, Copy)]
pub(super) struct Penalties {
    pub crowding: f64,
    pub stock: f64,
}

impl Score {
    pub fn at(&self, weights: Penalties) -> f64 {
        self.cost + weights.crowding * self.crowding + weights.stock * self.stock
    }
}

/// The two ends of a trip.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Start,
    Return,
}

pub(super) struct State<'a> {
    pub trade: &'a Trade<'a>,
    /// By class: the hulls at hand, and what a day of a trip costs beside its hire.
    pub fleet: Vec<usize>,
    pub day_prices: Vec<f64>,
    pub trips: Vec<Option<DatedTrip>>,
    /// No trip can be added to this many.
    pub most_trips: usize,
    pub score: Score,
    /// The part of its crowding that is at berths.
    berth_crowding: f64,
    hulls: Vec<Occupancy>,
    /// By class and end: each trip's day and place in `trips`, in order of day.
    ends: Vec<[Vec<(f64, usize)>; 2]>,
    /// By node, as are the next three; `None` where any number may come.
    berths: Vec<Option<Occupancy>>,
    pub cargoes: Vec<Cargoes>,
    pub outcomes: Vec<Outcome>,
    volume_values: Vec<f64>,
    /// By voyage, and then by class and by way: the trips that may still start.
    permits: Vec<i64>,
    /// Since the last decision: the score then, each place with what it held, and the tanks touched.
    settled: Score,
    undo: Vec<(usize, Option<DatedTrip>)>,
    touched: Vec<usize>,
    old_outcomes: Vec<Outcome>,
    /// Roughly in microseconds, since it was last taken.
    pub work: f64,
}

impl<'a> State<'a> {
    /// What does not fit the limits on trips is left out.
    pub fn new(
        trade: &'a Trade<'a>,
        fleet: &[usize],
        day_prices: Vec<f64>,
        trips: &[DatedTrip],
    ) -> Self {
        let (case, typical) = (trade.case, trade.typical);
        let berths = (0..case.nodes())
            .map(|node| Some(Occupancy::new(trade.horizon, case.terminal(node).berths?)));
        let permits = (0..trade.voyages()).flat_map(|voyage| {
            let slots =
                case.vias.iter().map(move |via| via.slots_in(voyage).unwrap_or(u32::MAX as usize));
            case.ships.iter().map(move |ship| ship.per_voyage.at(voyage)).chain(slots)
        });
        let direct = |node: usize| trade.direct.get(node.wrapping_sub(1)).unwrap_or(&typical);
        let mut state = Self {
            trade,
            fleet: fleet.into(),
            day_prices,
            trips: Vec::new(),
            most_trips: usize::MAX,
            berth_crowding: 0.0,
            score: Score::default(),
            hulls: fleet.iter().map(|&hulls| Occupancy::new(trade.horizon, hulls)).collect(),
            ends: vec![Default::default(); fleet.len()],
            berths: berths.collect(),
            cargoes: vec![Cargoes::default(); case.nodes()],
            outcomes: vec![Outcome::default(); case.nodes()],
            volume_values: (0..case.nodes())
                .map(|node| direct(node).cost / direct(node).volume)
                .collect(),
            permits: permits.map(|count| count as i64).collect(),
            settled: Score::default(),
            undo: Vec::new(),
            touched: (0..case.nodes()).filter(|&node| trade.tanks[node].is_some()).collect(),
            old_outcomes: Vec::new(),
            work: 0.0,
        };
        for trip in trips.iter().filter(|trip| fleet[trip.class(trade)] > 0) {
            state.add(trip.clone());
        }
        state.keep_below(f64::INFINITY, Penalties { crowding: 0.0, stock: 0.0 });
        state
    }

    pub fn trip(&self, place: usize) -> &DatedTrip {
        self.trips[place].as_ref().expect("the place holds a trip")
    }

    pub fn count(&self) -> usize {
        self.ends.iter().map(|ends| ends[0].len()).sum()
    }

    /// The place of one of them, in no particular order.
    pub fn nth(&self, mut index: usize) -> usize {
        for [starts, _] in &self.ends {
            match starts.get(index) {
                Some(start) => return start.1,
                None => index -= starts.len(),
            }
        }
        unreachable!("there are fewer trips")
    }

    /// The trip of a class whose `end` is `steps` after the first that is on or after a day, round the horizon.
    pub fn near(&self, class: usize, end: End, day: f64, steps: isize) -> Option<usize> {
        let (days, day) = (&self.ends[class][end as usize], self.trade.day(day));
        let index = days.partition_point(|other| other.0 < day) as isize + steps;
        Some(days[index.checked_rem_euclid(days.len() as isize)? as usize].1)
    }

    /// Takes a trip out, and gives a copy to change.
    pub fn remove(&mut self, place: usize) -> DatedTrip {
        let trip = self.trips[place].take().expect("the place holds a trip");
        self.count_in(place, &trip, -1);
        self.undo.push((place, Some(trip.clone())));
        trip
    }

    /// Returns its place; `None` if its class or its way has no trip left in that voyage.
    pub fn add(&mut self, trip: DatedTrip) -> Option<usize> {
        self.permits_of(&trip)
            .into_iter()
            .flatten()
            .all(|index| self.permits[index] > 0)
            .then_some(())?;
        (self.count() < self.most_trips).then_some(())?;
        // A place that this change has freed is the likeliest to be free.
        let freed = self.undo.iter().map(|change| change.0);
        let place = freed.chain(0..self.trips.len()).find(|&place| self.trips[place].is_none());
        let place = place.unwrap_or(self.trips.len());
        self.trips.resize(self.trips.len().max(place + 1), None);
        self.count_in(place, &trip, 1);
        self.trips[place] = Some(trip);
        self.undo.push((place, None));
        Some(place)
    }

    fn permits_of(&self, trip: &DatedTrip) -> [Option<usize>; 2] {
        let (case, service) = (self.trade.case, self.trade.services[trip.service]);
        let first = trip.voyage * (case.ships.len() + case.vias.len());
        [Some(first + service.class), service.via.map(|via| first + case.ships.len() + via)]
    }

    /// `sign` is 1 as the trip comes, and -1 as it goes.
    fn count_in(&mut self, place: usize, trip: &DatedTrip, sign: i32) {
        let (trade, class) = (self.trade, trip.class(self.trade));
        self.work += 0.15
            + 0.09 * trip.stays.len() as f64
            + 0.004 * self.fleet[class].min(self.trips.len()) as f64;
        self.score.cost += f64::from(sign) * (trip.cost + self.day_prices[class] * trip.days);
        let mut crowded = self.hulls[class].take(trade.day(trip.start), trip.days, sign);
        for (ends, day) in self.ends[class].iter_mut().zip([trip.start, trip.end()]) {
            let entry = (trade.day(day), place);
            let index = ends.partition_point(|other| *other < entry);
            if sign > 0 {
                ends.insert(index, entry);
            } else {
                ends.remove(index);
            }
        }
        for index in self.permits_of(trip).into_iter().flatten() {
            self.permits[index] -= i64::from(sign);
        }
        let is_firm = trade.tanks[trip.stays[0].node].is_some();
        for stay in &trip.stays {
            crowded += f64::from(sign) * days_from_open(trade, stay, trip.start);
            let Some(tank) = &trade.tanks[stay.node] else { continue };
            let (cargoes, day) = (&mut self.cargoes[stay.node], trade.day(trip.start + stay.to));
            if sign > 0 {
                let mut cargo = Cargo::new(tank, day, place, stay.volume);
                (cargo.is_firm, cargo.saving) = (is_firm, stay.price);
                cargoes.insert(cargo);
            } else {
                cargoes.remove(day, place);
            }
            if !self.touched.contains(&stay.node) {
                self.touched.push(stay.node);
            }
        }
        self.score.crowding += crowded * trade.typical.cost / trade.typical.days;
    }

    /// What a call at a port would best unload on a day.
    pub fn wanted(&mut self, port: usize, day: f64) -> f64 {
        self.work += 0.08 + 0.012 * self.cargoes[port + 1].0.len() as f64;
        self.cargoes[port + 1].wanted(self.trade, self.trade.tank(port), self.trade.day(day))
    }

    /// Keeps the changes if they raise the score by less than `rise`, and otherwise undoes them.
    pub fn keep_below(&mut self, rise: f64, weights: Penalties) -> bool {
        for &node in &self.touched {
            let Some(tank) = &self.trade.tanks[node] else { continue };
            self.work += 0.05 + 0.012 * self.cargoes[node].0.len() as f64;
            let new = self.cargoes[node].outcome(self.trade, tank);
            let old = std::mem::replace(&mut self.outcomes[node], new);
            self.score.cost += new.cost - old.cost;
            self.score.stock += (new.fault - old.fault) * self.volume_values[node];
            self.old_outcomes.push(old);
        }
        let limit = self.settled.at(weights) + rise;
        // Most changes fail even if they clear every berth, so berths are booked last.
        let mut is_kept = self.score.at(weights) - weights.crowding * self.berth_crowding < limit;
        if is_kept {
            let more = self.book_berths(1);
            self.score.crowding += more;
            is_kept = self.score.at(weights) < limit;
            self.berth_crowding += more + if is_kept { 0.0 } else { self.book_berths(-1) };
        }
        if is_kept {
            self.settled = self.score;
            self.forget();
        } else {
            self.roll_back();
        }
        is_kept
    }

    /// For the changes since the last decision; a `sign` of -1 undoes it. Returns the rise in crowding.
    fn book_berths(&mut self, sign: i32) -> f64 {
        let (trade, mut crowded) = (self.trade, 0.0);
        for (index, (place, old)) in self.undo.iter().enumerate() {
            if self.undo[..index].iter().any(|earlier| earlier.0 == *place) {
                continue;
            }
            for (trip, sign) in [(old, -sign), (&self.trips[*place], sign)] {
                let Some(trip) = trip else { continue };
                for stay in &trip.stays {
                    let Some(berths) = &mut self.berths[stay.node] else { continue };
                    self.work += 0.07;
                    crowded +=
                        berths.take(trade.day(trip.start + stay.from), stay.to - stay.from, sign);
                }
            }
        }
        BERTH_WEIGHT * crowded * trade.typical.cost / trade.typical.days
    }

    pub fn roll_back(&mut self) {
        while let Some((place, old)) = self.undo.pop() {
            let (trip, sign) = match &old {
                Some(_) => (old, 1),
                None => (self.trips[place].take(), -1),
            };
            trip.iter().for_each(|trip| self.count_in(place, trip, sign));
            self.trips[place] = trip.filter(|_| sign > 0);
        }
        for (&node, &old) in self.touched.iter().zip(&self.old_outcomes) {
            self.outcomes[node] = old;
        }
        self.score = self.settled;
        self.forget();
    }

    fn forget(&mut self) {
        self.undo.clear();
        self.touched.clear();
        self.old_outcomes.clear();
    }

    /// Its trips, each booked for just what it unloads.
    pub fn timetable(&mut self) -> Vec<DatedTrip> {
        let (trade, mut trips) = (self.trade, self.trips.clone());
        for port in 0..trade.ports() {
            self.cargoes[port + 1].outcome(trade, trade.tank(port));
            for cargo in &self.cargoes[port + 1].0 {
                let Some(trip) = &mut trips[cargo.trip] else { continue };
                let call = trip.ports.iter().position(|&own| own == port).unwrap_or_default();
                trip.booked[call] = cargo.volume / trip.vessel(trade).berths[port].received;
            }
        }
        let sailed = |mut trip: DatedTrip| trip.sail(trade, Pacing::Keep).map(|()| trip);
        trips.into_iter().flatten().filter_map(sailed).collect()
    }
}

/// How far a stay must move to be clear of its port's closures.
fn days_from_open(trade: &Trade, stay: &Stay, start: f64) -> f64 {
    let closed = &trade.case.terminal(stay.node).closed;
    if closed.is_empty() {
        return 0.0;
    }
    let (voyages, [from, to]) =
        (trade.voyages() as i64, [stay.from, stay.to].map(|day| (start + day) / trade.interval));
    let is_closed = |period: &i64| closed.contains(&(period.rem_euclid(voyages) as usize));
    let Some(period) = (from as i64..to.ceil() as i64).find(is_closed) else { return 0.0 };
    let [before, after] = [-1, 1].map(|step| {
        (1..=voyages).take_while(|count| is_closed(&(period + step * count))).count() as i64
    });
    BERTH_WEIGHT
        * trade.interval
        * (to - (period - before) as f64).min((period + after + 1) as f64 - from)
}
