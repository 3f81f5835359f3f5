//! The best starts, speeds and volumes for given trips, by successive linear programs.
//!
//! With the order of events fixed, hulls, berths and stock are linear in days and volumes. Fuel is taken on
//! secants, and the product of volume and day at its tangent, both within a trust region that shrinks.

use super::program::{Builder, Linear};
use super::trip::{DatedTrip, Pacing};
use crate::model::{FullTrip, audit_full};
use crate::solve::timetable::{Tank, Trade};
use crate::solve::trip::Route;
use crate::solve::{BestKnown, Clock, Failure};

/// The size of the trust region in each round. Once a plan passes the audit, only those above `FINE` are run.
const RADII: [f64; 14] =
    [1.0, 1.0, 0.5, 0.25, 0.12, 0.06, 0.025, 0.01, 2e-3, 4e-4, 1e-4, 1e-5, 1e-6, 1e-7];
const FINE: f64 = 0.005;
/// A stay that ends as the horizon does counts on day 0, which is a jump in cost.
const CLEARANCE: f64 = 1.001e-4;
/// A broken rule costs this many times what a typical day or cubic metre does.
const PENALTY: f64 = 200.0;

pub(super) struct Settled {
    pub trips: Vec<DatedTrip>,
    /// `None` if it does not pass the audit with its fleet.
    pub objective: Option<f64>,
    /// What its broken rules would cost at a weight of one.
    pub fault: f64,
}

pub(super) fn plan_of(trade: &Trade, trips: &[DatedTrip]) -> Vec<FullTrip> {
    let mut trips: Vec<&DatedTrip> = trips.iter().collect();
    trips.sort_by(|a, b| a.start.total_cmp(&b.start));
    trips.into_iter().map(|trip| trip.to_plan(trade)).collect()
}

/// By class.
pub(super) fn hulls_of(trade: &Trade, trips: &[DatedTrip]) -> Option<Vec<usize>> {
    Some(audit_full(trade.case, &plan_of(trade, trips)).ok()?.timetable?.hulls)
}

/// Offers each round's plan to `best_known`, and returns the best, or else the last.
pub(super) fn settle(
    trade: &Trade,
    mut trips: Vec<DatedTrip>,
    fleet: &[usize],
    best_known: &mut BestKnown,
    source: &'static str,
    clock: &Clock,
) -> Result<Settled, Failure> {
    let (mut best, mut fault) = (None::<Settled>, f64::INFINITY);
    for (round, radius) in RADII.into_iter().enumerate() {
        if radius < FINE && best.is_some() {
            break;
        }
        let mut step = Step { trade, program: Builder::default(), radius, is_odd: round % 2 == 1 };
        let variables: Vec<Variables> = trips.iter().map(|trip| step.add_trip(trip)).collect();
        step.add_rules(&trips, &variables, fleet);
        let solved =
            step.program.solve(trade.typical.cost / 100.0, trade.case.solver.seed, clock)?;
        let Some((values, penalty)) = solved else { break };
        let moved = trips.iter().zip(&variables).map(|(trip, own)| own.apply(trade, trip, &values));
        let Some(moved) = moved.collect() else { break };
        let before = std::mem::replace(&mut fault, penalty / PENALTY);
        trips = moved;
        clock.spend(3.0 * trips.len() as f64 + 0.3 * (trade.ports() * trade.voyages()) as f64);
        let objective = best_known.offer_plan(&plan_of(trade, &trips), source);
        let keeps_fleet = || {
            hulls_of(trade, &trips)
                .is_some_and(|hulls| hulls.iter().zip(fleet).all(|(needed, had)| needed <= had))
        };
        if objective.is_some()
            && best.as_ref().is_none_or(|best| objective < best.objective)
            && keeps_fleet()
        {
            best = Some(Settled { trips: trips.clone(), objective, fault: 0.0 });
        }
        // Smaller steps cannot mend what larger ones have not.
        if round > 1 && fault > 0.7 * before && fault > 1e-4 * radius * trade.typical.cost {
            break;
        }
    }
    Ok(best.unwrap_or(Settled { trips, objective: None, fault }))
}

/// One trip in the program.
struct Variables {
    start: Linear,
    end: Linear,
    paces: Vec<Linear>,
    unloads: Vec<Linear>,
    /// By stay: its first day, its last, and what the tank handles.
    stays: Vec<[Linear; 3]>,
}

impl Variables {
    fn apply(&self, trade: &Trade, trip: &DatedTrip, values: &[f64]) -> Option<DatedTrip> {
        let first = trip.voyage as f64 * trade.interval;
        let mut moved = DatedTrip {
            start: self.start.at(values).clamp(first, first + trade.interval),
            paces: self.paces.iter().map(|pace| pace.at(values)).collect(),
            booked: self.unloads.iter().map(|unload| unload.at(values).max(0.0)).collect(),
            ..trip.clone()
        };
        moved.sail(trade, Pacing::Keep).map(|()| moved)
    }
}

struct Step<'a> {
    trade: &'a Trade<'a>,
    program: Builder,
    radius: f64,
    /// A day on the edge of two voyages is taken to lie in each by turns, so that it can cross.
    is_odd: bool,
}

impl Step<'_> {
    fn volume_unit(&self) -> f64 {
        self.trade.typical.volume / 10.0
    }

    /// `first` should be no later than `second`.
    fn order(&mut self, first: &Linear, second: &Linear) {
        let typical = self.trade.typical;
        self.program.prefer(first.clone() - second, 1.0, PENALTY * typical.cost / typical.days);
    }

    fn keep_within(&mut self, [first, last]: [&Linear; 2], (from, to): (f64, f64)) {
        self.order(&Linear::constant(from), first);
        self.order(last, &Linear::constant(to));
    }

    fn add_trip(&mut self, trip: &DatedTrip) -> Variables {
        let (trade, vessel, unit) = (self.trade, trip.vessel(self.trade), self.volume_unit());
        let route = Route::new(vessel, &trip.ports);
        let usage = route.usage(&trip.booked, |leg| trip.paces[leg]);
        let reach = self.radius * 0.12 * trade.typical.days.max(0.3 * trade.interval);
        let first = trip.voyage as f64 * trade.interval;
        let range =
            ((first - trip.start).max(-reach), (first + trade.interval - trip.start).min(reach));
        let start = self.program.variable(range, 1.0) + trip.start;
        let (mut load, mut paces, mut unloads) =
            (Linear::constant(usage.load), Vec::new(), Vec::new());
        for (index, leg) in route.legs.iter().enumerate() {
            let (now, mut pace) = (trip.paces[index], Linear::constant(trip.paces[index]));
            for end in [leg.engine.fastest, leg.engine.slowest] {
                let mut from = (now, usage);
                for share in [0.04, 0.16] {
                    let to = now
                        + (end - now).clamp(-share * self.radius * now, share * self.radius * now);
                    let days = (to - from.0).abs() * leg.miles / 24.0;
                    if days > 1e-10 {
                        let then = route.usage(&trip.booked, |other| {
                            if other == index { to } else { trip.paces[other] }
                        });
                        let part = &self.program.variable((0.0, days), 1.0) * (1.0 / days);
                        self.program.pay(
                            &part,
                            route.cost(&trip.booked, then) - route.cost(&trip.booked, from.1),
                        );
                        (load, pace) = (
                            load + &(&part * (then.load - from.1.load)),
                            pace + &(&part * (to - from.0)),
                        );
                        from = (to, then);
                    }
                }
            }
            paces.push(pace);
        }
        let most = self.radius * 0.5 * vessel.room.min(3.0 * trade.typical.volume);
        for (call, gain) in route.gains(|leg| trip.paces[leg]).enumerate() {
            let more = self.program.variable((-most.min(trip.booked[call]), most), unit);
            self.program.pay(&more, trip.stays[call + 1].price * route.berth(call).received);
            load = load + &(&more * gain);
            unloads.push(more + trip.booked[call]);
        }
        let range = self.program.range(&load);
        let load =
            self.program.name(load, (range.0, range.1.min(vessel.room.max(usage.load))), unit);

        let mut day =
            start.clone() + trip.stays[0].to + &(&load.change() * (vessel.hours_per_load / 24.0));
        let mut stays = vec![[start.clone(), day.clone(), &load * vessel.loaded_per_load]];
        let at_sea = |leg: usize| &paces[leg] * (route.legs[leg].miles / 24.0);
        for (call, unload) in unloads.iter().enumerate() {
            let (berth, from) = (route.berth(call), day + &at_sea(call));
            day = from.clone() + berth.hours / 24.0 + &(unload * (berth.hours_per_unload / 24.0));
            stays.push([from, day.clone(), unload * berth.received]);
        }
        let end = day + &at_sea(unloads.len());
        self.order(&end, &(start.clone() + trade.case.round_trip_days(vessel.ship)));
        Variables { start, end, paces, unloads, stays }
    }

    fn add_rules(&mut self, trips: &[DatedTrip], variables: &[Variables], fleet: &[usize]) {
        let trade = self.trade;
        for (class, &hulls) in fleet.iter().enumerate() {
            let own = trips.iter().zip(variables).filter(|(trip, _)| trip.class(trade) == class);
            self.share(own.map(|(_, it)| [&it.start, &it.end]).collect(), hulls);
        }
        let mut by_node = vec![Vec::new(); trade.case.nodes()];
        for (trip, variables) in trips.iter().zip(variables) {
            trip.stays
                .iter()
                .zip(&variables.stays)
                .for_each(|(stay, own)| by_node[stay.node].push(own));
        }
        for (node, stays) in by_node.into_iter().enumerate() {
            let terminal = trade.case.terminal(node);
            if let Some(berths) = terminal.berths {
                self.share(stays.iter().map(|[from, to, _]| [from, to]).collect(), berths);
            }
            stays
                .iter()
                .for_each(|[from, to, _]| self.avoid_closures([from, to], &terminal.closed));
            if let Some(tank) = &trade.tanks[node] {
                self.add_tank(
                    tank,
                    stays.iter().map(|[_, day, volume]| (self.on_horizon(day), volume)).collect(),
                );
            }
        }
    }

    fn on_horizon(&self, day: &Linear) -> Linear {
        day.change() + self.trade.day(day.now)
    }

    /// At most `count` spans hold an instant if, in order of day, each start waits for the end that frees its place.
    fn share(&mut self, spans: Vec<[&Linear; 2]>, count: usize) {
        let (horizon, length) = (self.trade.horizon, spans.len() as i64);
        let laps = |day: &Linear| ((day.now - self.trade.day(day.now)) / horizon).round() as i64;
        let under_way: i64 = spans.iter().map(|[from, to]| laps(to) - laps(from)).sum();
        let [starts, ends] = [0, 1].map(|end| {
            let mut days: Vec<Linear> =
                spans.iter().map(|span| self.on_horizon(span[end])).collect();
            days.sort_by(|a, b| a.now.total_cmp(&b.now));
            days
        });
        for (index, start) in (0..).zip(&starts) {
            let freeing = index + under_way - count as i64;
            let end = ends[freeing.rem_euclid(length) as usize].clone()
                + freeing.div_euclid(length) as f64 * horizon;
            self.order(&end, start);
        }
    }

    /// Keeps a stay in the open stretch that is nearest to it.
    fn avoid_closures(&mut self, stay: [&Linear; 2], closed: &[usize]) {
        let (interval, voyages) = (self.trade.interval, self.trade.voyages() as i64);
        let is_closed = |period: i64| closed.contains(&(period.rem_euclid(voyages) as usize));
        let middle = (stay[0].now + stay[1].now) / 2.0 / interval;
        let away = |period: &i64| (middle - (*period as f64 + 0.5)).abs();
        let near = (middle as i64 - voyages..=middle as i64 + voyages)
            .filter(|&period| !is_closed(period));
        let Some(open) =
            near.filter(|_| !closed.is_empty()).min_by(|a, b| away(a).total_cmp(&away(b)))
        else {
            return;
        };
        let [first, last] = [-1, 1].map(|step| {
            (0..).map(|count| open + step * count).find(|&it| is_closed(it + step)).unwrap_or(open)
        });
        self.keep_within(stay, (first as f64 * interval, (last + 1) as f64 * interval));
    }

    fn add_tank(&mut self, tank: &Tank, mut cargoes: Vec<(Linear, &Linear)>) {
        let (trade, unit) = (self.trade, self.volume_unit());
        let penalty = PENALTY * trade.typical.cost / trade.typical.volume * unit;
        cargoes.sort_by(|a, b| a.0.now.total_cmp(&b.0.now));
        let mut handled = Linear::default();
        for (index, (day, volume)) in cargoes.iter().enumerate() {
            let (voyage, _) =
                tank.place((day.now + if self.is_odd { 1e-7 } else { -1e-7 }).max(0.0));
            let from = voyage as f64 * trade.interval;
            self.keep_within(
                [day; 2],
                (from.max(CLEARANCE), (from + trade.interval).min(trade.horizon - CLEARANCE)),
            );
            if let Some((next, _)) = cargoes.get(index + 1) {
                self.order(day, next);
            }
            let along = |ends: &[f64]| {
                &(day.clone() + -from) * ((ends[voyage + 1] - ends[voyage]) / trade.interval)
                    + ends[voyage]
            };
            let (least, most) = (tank.least[voyage], tank.most[voyage + 1]);
            handled = self.with_backup(tank, handled, day, tank.limits_at(day.now).0);
            self.program.prefer(along(&tank.need) - &handled, unit, penalty);
            if least > tank.need[voyage].min(tank.need[voyage + 1]) {
                self.program.prefer(Linear::constant(least) - &handled, unit, penalty);
            }
            self.program.pay(volume, tank.holding * (trade.horizon - day.now));
            self.program.pay(day, -tank.holding * volume.now);
            let range = self.program.range(&(handled.clone() + *volume));
            handled = self.program.name(handled + *volume, range, unit);
            self.program.prefer(handled.clone() - &along(&tank.room), unit, penalty);
            if most < tank.room[voyage].max(tank.room[voyage + 1]) {
                self.program.prefer(handled.clone() + -most, unit, penalty);
            }
        }
        let handled =
            self.with_backup(tank, handled, &Linear::constant(trade.horizon), tank.final_need);
        self.program.prefer(Linear::constant(tank.final_need) - &handled, unit, penalty);
    }

    /// Adds what a port buys before a day, by which it must have had `needed`.
    fn with_backup(&mut self, tank: &Tank, handled: Linear, day: &Linear, needed: f64) -> Linear {
        let Some(price) = tank.backup else { return handled };
        let now = (needed - handled.now).max(0.0);
        let more = self.program.variable((-now, f64::INFINITY), self.volume_unit());
        // One more cubic metre is bought as the tank reaches its limit.
        let bought_on = tank.lasts_until(handled.now).min(day.now);
        self.program.pay(&more, price + tank.holding * (self.trade.horizon - bought_on));
        self.program.pay(day, -tank.holding * now);
        handled + &more + now
    }
}
