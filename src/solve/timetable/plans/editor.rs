//! The steps that moves are made of: taking a trip out, and fitting it back among its neighbours.

use fastrand::Rng;

use super::state::{End, State};
use super::trip::{DatedTrip, Pacing};
use crate::solve::timetable::Trade;

/// Trips that are this share of their length apart follow each other closely.
const CLOSE: f64 = 0.03;
/// The most trips that one change pushes along.
const MOST_PUSHED: usize = 4;

/// The days that a trip had. A neighbour may follow an end that moves, unless that end is open.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub class: usize,
    pub start: f64,
    pub end: f64,
    is_open: [bool; 2],
}

impl Slot {
    pub fn open_at(mut self, end: End) -> Self {
        self.is_open[end as usize] = true;
        self
    }

    pub fn until(self, end: f64) -> Self {
        Self { end, ..self.open_at(End::Return) }
    }

    pub fn from(self, start: f64) -> Self {
        Self { start, ..self.open_at(End::Start) }
    }
}

/// What a changed trip keeps of its slot.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Return,
    /// By other speeds.
    Both,
    Any,
}

pub(super) struct Editor<'e, 'a> {
    pub trade: &'a Trade<'a>,
    pub state: &'e mut State<'a>,
    pub random: &'e mut Rng,
    /// For each port, the others from the nearest on.
    neighbours: &'e [Vec<usize>],
    /// The port and day of each call that this move has taken out, and not put back.
    dropped: Vec<(usize, f64)>,
}

impl<'e, 'a> Editor<'e, 'a> {
    pub fn new(
        state: &'e mut State<'a>,
        random: &'e mut Rng,
        neighbours: &'e [Vec<usize>],
    ) -> Self {
        Self { trade: state.trade, state, random, neighbours, dropped: Vec::new() }
    }

    pub fn begin(&mut self) {
        self.dropped.clear();
    }

    pub fn slot_of(&self, trip: &DatedTrip) -> Slot {
        Slot {
            class: trip.class(self.trade),
            start: trip.start,
            end: trip.end(),
            is_open: [false; 2],
        }
    }

    pub fn take(&mut self, place: usize) -> (DatedTrip, Slot) {
        let trip = self.state.remove(place);
        let days = trip.stays[1..]
            .iter()
            .map(|stay| (stay.node - 1, self.trade.day(trip.start + stay.to)));
        self.dropped.extend(days);
        let slot = self.slot_of(&trip);
        (trip, slot)
    }

    /// Some places before or after; few are likelier.
    pub fn steps(&mut self) -> isize {
        let hulls = self.state.fleet.iter().sum::<usize>().min(self.state.count());
        let steps = (self.random.f64().powi(2) * (4 + hulls) as f64) as isize;
        if self.random.bool() { steps } else { -1 - steps }
    }

    pub fn any_trip(&mut self) -> Option<usize> {
        let last = self.state.count().checked_sub(1)?;
        Some(self.state.nth(self.random.usize(..=last)))
    }

    /// The place of a trip that starts near a day.
    pub fn nearby(&mut self, day: f64) -> Option<usize> {
        let any = self.any_trip()?;
        let (class, steps) = (self.state.trip(any).class(self.trade), self.steps());
        self.state.near(class, End::Start, day, steps)
    }

    pub fn port_near(&mut self, port: usize) -> Option<usize> {
        let others = &self.neighbours[port];
        others.get((self.random.f64().powi(2) * others.len() as f64) as usize).copied()
    }

    /// One whose class has hulls.
    pub fn service(&mut self) -> Option<usize> {
        let services = &self.trade.services;
        let usable =
            || (0..services.len()).filter(|&service| self.state.fleet[services[service].class] > 0);
        usable().nth(self.random.usize(..usable().count().max(1)))
    }

    pub fn anchor(&mut self) -> Anchor {
        [Anchor::Start, Anchor::Return, Anchor::Both][self.random.usize(..3)]
    }

    /// Days by which to move an end: a random amount of any size, or just as far as a neighbour's other end.
    pub fn step(&mut self, slot: &Slot, end: End) -> f64 {
        let (day, facing) =
            if end == End::Start { (slot.start, End::Return) } else { (slot.end, End::Start) };
        let other = (self.random.u8(..4) == 0)
            .then(|| self.state.near(slot.class, facing, day, -self.random.isize(0..2)))
            .flatten();
        match other.map(|other| self.state.trip(other)) {
            Some(other) => self
                .trade
                .days_between(day, if end == End::Start { other.end() } else { other.start }),
            None => {
                let size = 0.3
                    * (slot.end - slot.start).max(0.3 * self.trade.interval)
                    * (-5.0 * self.random.f64()).exp();
                if self.random.bool() { size } else { -size }
            }
        }
    }

    /// Moves one end of a trip by other speeds, as far as they allow.
    pub fn move_end(&mut self, trip: &mut DatedTrip, end: End, step: f64) -> Option<()> {
        let (trade, old_end) = (self.trade, trip.end());
        let longer = if end == End::Start { -step } else { step };
        if self.random.u8(..3) == 0 {
            let (leg, from, to) = match end {
                End::Start => (0, 0, trip.ports[0] + 1),
                End::Return => (trip.ports.len(), trip.ports[trip.ports.len() - 1] + 1, 0),
            };
            trip.paces[leg] +=
                24.0 * longer / trip.vessel(trade).miles(from, to).max(f64::MIN_POSITIVE);
            trip.sail(trade, Pacing::Keep)?;
        } else {
            trip.sail(trade, Pacing::Days(trip.days + longer))?;
        }
        if end == End::Start { self.start_at(trip, old_end - trip.days) } else { Some(()) }
    }

    fn start_at(&mut self, trip: &mut DatedTrip, day: f64) -> Option<()> {
        let voyage = trip.voyage;
        trip.start_on(self.trade, day);
        if trip.voyage == voyage { Some(()) } else { trip.sail(self.trade, Pacing::Keep) }
    }

    /// Puts a changed trip in its slot, booked for what its ports then want. One with no calls is dropped.
    pub fn fit(&mut self, mut trip: DatedTrip, slot: Slot, anchor: Anchor) -> Option<()> {
        if trip.ports.is_empty() {
            return Some(());
        }
        let anchor = if anchor == Anchor::Any { self.anchor() } else { anchor };
        let pacing =
            if anchor == Anchor::Both { Pacing::Days(slot.end - slot.start) } else { Pacing::Keep };
        trip.start_on(
            self.trade,
            if anchor == Anchor::Return { slot.end - trip.days } else { slot.start },
        );
        for is_booked in [false, true] {
            trip.sail(self.trade, pacing)?;
            // What speeds cannot make up is shared between the ends.
            let share = match anchor {
                Anchor::Start => 0.0,
                Anchor::Return => 1.0,
                _ => self.random.f64(),
            };
            let start = slot.start + share * (slot.end - slot.start - trip.days);
            self.start_at(&mut trip, start)?;
            if !is_booked {
                self.book(&mut trip);
            }
        }
        self.put(trip, Some(slot))
    }

    /// Puts in a trip whose first cargo is to come on a day.
    pub fn launch(&mut self, mut trip: DatedTrip, arrival: f64) -> Option<()> {
        let charter = self.trade.case.ships[trip.class(self.trade)].charter;
        let pacing = Pacing::DayPrice(2.0 * charter * self.random.f64());
        for is_booked in [false, true] {
            trip.sail(self.trade, pacing)?;
            let start = arrival - trip.stays[1].to;
            self.start_at(&mut trip, start)?;
            if !is_booked {
                self.book(&mut trip);
            }
        }
        self.put(trip, None)
    }

    /// Room to spare costs only time in port, and lets later moves shift volume to this trip.
    fn book(&mut self, trip: &mut DatedTrip) {
        let vessel = trip.vessel(self.trade);
        for (booked, stay) in trip.booked.iter_mut().zip(&trip.stays[1..]) {
            let port = stay.node - 1;
            *booked = (self.state.wanted(port, trip.start + stay.to)
                / vessel.berths[port].received)
                .min(vessel.room);
        }
        let (wanted, is_firm) =
            (trip.booked.iter().sum::<f64>(), self.trade.tanks[vessel.ship.supply].is_some());
        let spare = match self.random.u8(..4) {
            0 => 0.0,
            1 => vessel.room,
            _ if is_firm => 0.0,
            _ => 0.3 * wanted * self.random.f64(),
        };
        if wanted > vessel.room && self.random.bool() {
            // One call gives way, as its port may be able to get more sooner.
            let call = self.random.usize(..trip.booked.len());
            trip.booked[call] = (trip.booked[call] - (wanted - vessel.room)).max(0.0);
        }
        let each = spare.min(vessel.room - wanted).max(0.0) / trip.booked.len() as f64;
        trip.booked.iter_mut().for_each(|booked| *booked += each);
    }

    /// Adds a trip. Half the time, the trips before and after its old slot follow its ends.
    pub fn put(&mut self, trip: DatedTrip, slot: Option<Slot>) -> Option<()> {
        self.state.work += 0.5 + 0.25 * trip.ports.len() as f64;
        for stay in &trip.stays[1..] {
            let day = trip.start + stay.to;
            let is_replaced = |&(port, old): &(usize, f64)| {
                port + 1 == stay.node && self.trade.days_between(old, day) < CLOSE * trip.days
            };
            self.dropped.retain(|call| !is_replaced(call));
        }
        let slot = slot.filter(|slot| slot.class == trip.class(self.trade) && self.random.bool());
        for (end, old, new) in slot
            .iter()
            .flat_map(|it| [(End::Start, it.start, trip.start), (End::Return, it.end, trip.end())])
        {
            if let Some(slot) = slot.filter(|slot| !slot.is_open[end as usize]) {
                self.follow(
                    slot.class,
                    end,
                    (old, self.trade.days_between(old, new)),
                    CLOSE * trip.days,
                    MOST_PUSHED,
                )?;
            }
        }
        self.state.add(trip).map(drop)
    }

    /// A trip's `end` has moved by `step` from `day`. Its neighbour there keeps close, by other speeds or by moving whole.
    fn follow(
        &mut self,
        class: usize,
        end: End,
        (day, step): (f64, f64),
        close: f64,
        most: usize,
    ) -> Option<()> {
        let (facing, outward) =
            if end == End::Start { (End::Return, -1.0) } else { (End::Start, 1.0) };
        let found = self.state.near(
            class,
            facing,
            day - outward * close,
            if end == End::Start { -1 } else { 0 },
        );
        let Some(place) = found.filter(|_| most > 0 && step.abs() > 1e-9) else { return Some(()) };
        let other = self.state.trip(place);
        let gap = outward
            * self
                .trade
                .days_between(day, if end == End::Start { other.end() } else { other.start });
        let is_pushed = outward * step > gap.max(0.0);
        if gap < -close || !(is_pushed || (gap < close && outward * step < 0.0)) {
            return Some(());
        }
        let (mut trip, step) = (self.state.remove(place), step - outward * gap);
        let far = if end == End::Start { trip.start } else { trip.end() };
        self.state.work += 0.5 + 0.15 * trip.ports.len() as f64;
        if self.random.bool() {
            self.move_end(&mut trip, facing, step)?;
        } else {
            let start = trip.start + step;
            self.start_at(&mut trip, start)?;
            if is_pushed {
                self.follow(class, end, (far, step), close, most - 1)?;
            }
        }
        self.state.add(trip).map(drop)
    }

    /// Where a port has lost a call, or gets it later, the cargo before may be booked anew.
    pub fn repair(&mut self) -> Option<()> {
        for (port, day) in std::mem::take(&mut self.dropped) {
            let before = self.state.cargoes[port + 1].before(day).map(|cargo| cargo.trip);
            let Some(place) = before.filter(|_| self.random.u8(..3) > 0) else { continue };
            let trip = self.state.trip(place);
            if trip.ports.len() > 1 || trip.booked[0] < 0.9 * trip.vessel(self.trade).room {
                let (trip, slot) = self.take(place);
                self.fit(trip, slot, Anchor::Both)?;
            }
        }
        Some(())
    }
}
