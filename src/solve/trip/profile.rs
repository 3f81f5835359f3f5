//! A quick estimate of a route's cost at any volumes. It guides the search for plans and columns,
//! and sets no bound.

use std::rc::Rc;

use super::order::good_order;
use super::route::Route;
use super::saddle::Multipliers;
use super::speeds::{Laden, Weights};
use super::vessel::Vessel;
use crate::solve::{Clock, PortSet, WordMap};

/// The cost is known at this many equal steps from an empty ship to a full one.
pub(crate) const SEGMENTS: usize = 4;
/// A table is emptied at this many entries, which take some 50 MB.
const MOST_KEPT: usize = 150_000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct CallCost {
    /// Of each cubic metre unloaded, with what boils off for it.
    pub per_unload: f64,
    /// What is loaded for it, and the part of its cost that is the legs' surcharges.
    pub loaded: f64,
    pub surcharge: f64,
}

#[derive(Debug)]
pub(crate) struct Profile {
    pub ports: Vec<usize>,
    pub calls: Vec<CallCost>,
    /// The most that the calls can unload together, without speeding up to save cargo.
    pub most: f64,
    /// The hours that a cubic metre takes, if it is time that sets `most`.
    pub hours_at_limit: Option<f64>,
    /// At each step: the cost beside `per_unload`, and the multiplier of time.
    pub costs: [f64; SEGMENTS + 1],
    pub hour: [f64; SEGMENTS + 1],
}

impl Profile {
    /// `None` if even the empty ship cannot sail the route.
    pub fn new(vessel: &Vessel, ports: Vec<usize>, clock: &Clock) -> Option<Self> {
        clock.spend(0.2 + 0.04 * ports.len() as f64);
        let route = Route::new(vessel, &ports);
        let least = route.least_usage(&[], |leg| route.legs[leg].engine.range());
        route.allows(least).then_some(())?;
        // Whichever port takes the cargo, it must fit.
        let (mut worst_gain, mut worst_hours) = (1.0_f64, 0.0_f64);
        for (call, gain) in route.gains(|leg| route.fastest(leg)).enumerate() {
            worst_gain = gain;
            worst_hours =
                worst_hours.max(route.berth(call).hours_per_unload + vessel.hours_per_load * gain);
        }
        let by_time = (route.hours - least.hours) / worst_hours;
        let most = ((vessel.room - least.load) / worst_gain).min(by_time).max(0.0);
        let mut profile = Self {
            ports: Vec::new(),
            calls: Vec::new(),
            most,
            hours_at_limit: None,
            costs: [route.cost(&[], least); SEGMENTS + 1],
            hour: [0.0; SEGMENTS + 1],
        };
        if vessel.coast.fastest == vessel.coast.slowest {
            profile.price_calls(&route, |leg| route.fastest(leg));
        } else {
            clock.spend(1.0 + 0.7 * ports.len() as f64);
            profile.sail(&route)?;
        }
        profile.hours_at_limit = (profile.most == by_time).then_some(worst_hours);
        Some(Self { ports, ..profile })
    }

    fn price_calls(&mut self, route: &Route, pace: impl Fn(usize) -> f64) {
        let vessel = route.vessel;
        let call = |(call, (gain, surcharge)): (usize, (f64, f64))| CallCost {
            per_unload: route.berth(call).cost_per_unload + vessel.cost_per_load * gain + surcharge,
            loaded: vessel.loaded_per_load * gain,
            surcharge,
        };
        self.calls =
            route.gains(&pace).zip(route.surcharges(&pace)).enumerate().map(call).collect();
    }

    /// From the full ship down, with the cargo spread evenly over the calls.
    fn sail(&mut self, route: &Route) -> Option<()> {
        let (vessel, calls) = (route.vessel, route.ports.len());
        let mut unloads = vec![self.most / calls as f64; calls];
        let ((mut guess, mut start), ranges) =
            (route.guess(&unloads, Weights::PLAIN), route.ranges());
        let (mut paces, size) = (guess.clone(), self.costs[0]);
        for step in (0..=SEGMENTS).rev() {
            unloads.fill(self.most * step as f64 / (SEGMENTS * calls) as f64);
            let laden = Laden {
                route,
                unloads: &unloads,
                weights: Weights::PLAIN,
                guess: &guess,
                ranges: &ranges,
            };
            let (hour, mut value) = laden
                .search(start, size, 1e-5)
                .run_on_time(|multipliers| laden.respond(multipliers, &mut paces));
            start = Multipliers { hour, capacity: 0.0 };
            if step == SEGMENTS {
                let overload = laden.respond(start, &mut paces).overload.max(0.0);
                self.price_calls(route, |leg| paces[leg]);
                self.most -= overload * (1.0 + 1e-6);
                (self.most >= 0.0).then_some(())?;
            }
            // The value counts the LNG that goes at sea, of which `per_unload` has a part.
            for (call, unload) in self.calls.iter().zip(&unloads) {
                let lost = call.loaded / vessel.loaded_per_load - 1.0;
                value -= (vessel.cost_per_load * lost + call.surcharge) * unload;
            }
            (self.costs[step], self.hour[step]) = (route.fees + value, hour);
            guess.copy_from_slice(&paces);
        }
        Some(())
    }

    fn between(&self, values: &[f64; SEGMENTS + 1], unloaded: f64) -> f64 {
        let position = if self.most > 0.0 { unloaded / self.most * SEGMENTS as f64 } else { 0.0 };
        let step = (position as usize).min(SEGMENTS - 1);
        values[step] + (values[step + 1] - values[step]) * (position - step as f64)
    }

    pub fn cost_at(&self, unloaded: f64) -> f64 {
        self.between(&self.costs, unloaded)
    }

    pub fn hour_at(&self, unloaded: f64) -> f64 {
        self.between(&self.hour, unloaded).max(0.0)
    }

    /// The rise in cost per cubic metre from one step to another.
    pub fn slope(&self, from: usize, to: usize) -> f64 {
        let volume = self.most * (to - from) as f64 / SEGMENTS as f64;
        if volume > 0.0 { (self.costs[to] - self.costs[from]) / volume } else { 0.0 }
    }
}

/// A profile for each vessel and set of ports that has been asked for, in a good order.
#[derive(Default)]
pub(crate) struct Profiles {
    by_vessel: WordMap<(usize, PortSet), Option<Rc<Profile>>>,
    /// Voyages differ too little to change a good order.
    by_service: WordMap<(usize, PortSet), Vec<usize>>,
}

impl Profiles {
    pub fn get(&mut self, vessel: &Vessel, ports: PortSet, clock: &Clock) -> Option<Rc<Profile>> {
        if let Some(known) = self.by_vessel.get(&(vessel.index, ports)) {
            return known.clone();
        }
        if self.by_vessel.len() >= MOST_KEPT {
            *self = Self::default();
        }
        let order = self.by_service.entry((vessel.service, ports)).or_insert_with(|| {
            clock.spend(0.3 + 0.02 * (ports.len() as f64).powi(3));
            good_order(vessel, ports)
        });
        let profile = Profile::new(vessel, order.clone(), clock).map(Rc::new);
        self.by_vessel.insert((vessel.index, ports), profile.clone());
        profile
    }

    /// Takes this order for its set from now on.
    pub fn prefer(&mut self, vessel: &Vessel, order: &[usize], clock: &Clock) {
        let known = self.by_vessel.entry((vessel.index, PortSet::of(order))).or_default();
        if known.as_ref().is_none_or(|known| known.ports != order) {
            *known = Profile::new(vessel, order.to_vec(), clock).map(Rc::new);
        }
    }
}
