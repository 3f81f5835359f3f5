//! A route for every ship, with the cheapest volumes for them as a flow.
//!
//! Cargo flows from a supply port into a trip, through its calls, and on through each port's tank from
//! voyage to voyage. A port may go short at a penalty. Volumes are those received, in whole units.

use std::ops::Range;
use std::rc::Rc;

use super::flow::{FlowNetwork, GROUND};
use super::settle::Itinerary;
use crate::solve::PortSet;
use crate::solve::periods::Instance;
use crate::solve::trip::{Profile, SEGMENTS, Vessel};

/// The largest ship has about this many units of volume, and a reference trip costs this much for each.
const UNITS_PER_SHIP: f64 = (1 << 26) as f64;
const TRIP_COST: f64 = (1 << 22) as f64;
/// A shortage of up to this many units may be rounding.
const ROUNDING: i64 = 16;

/// `None` for a ship that stays in.
pub(super) type Routing = Option<Rc<Profile>>;

/// One ship in one voyage, on one way. A ship with several ways is here once for each, and sails one at most.
pub(super) struct ShipRoute<'a> {
    pub vessel: &'a Vessel<'a>,
    pub routing: Routing,
    pub ports: PortSet,
    node: usize,
    source: usize,
    /// The arcs of the first and the second half of its cargo.
    feeds: [usize; 2],
    /// By port, once it has called there.
    calls: Vec<Option<usize>>,
    /// What it costs beyond its arcs.
    extra: f64,
}

impl ShipRoute<'_> {
    pub fn order(&self) -> &[usize] {
        self.routing.as_ref().map_or(&[], |profile| &profile.ports)
    }
}

pub(super) struct SearchState<'a> {
    pub instance: &'a Instance<'a>,
    /// By voyage, and then by service.
    pub ships: Vec<ShipRoute<'a>>,
    voyage_starts: Vec<usize>,
    pub network: FlowNetwork,
    /// Cubic metres per unit, and money per unit of cost times volume.
    unit: f64,
    money: f64,
    first_port_node: usize,
    /// The arcs of shortage and overflow, and then those that feed ships.
    slacks: Range<usize>,
    slack_flows: Vec<i64>,
    first_feed: usize,
    /// By tank: whether its limits can bind. If not, it is no part of the flow.
    is_limiting: Vec<bool>,
    /// Of a shipload short, in reference trips.
    pub penalty: f64,
    extras: f64,
    total_slack: i64,
    /// Slack arcs in use, and ships that must sail but do not.
    faults: usize,
    old_ships: Vec<(usize, Routing)>,
    old_extras: Vec<(usize, f64)>,
}

impl<'a> SearchState<'a> {
    /// With every ship at home, and no flow until the first `accept_all`.
    pub fn new(instance: &'a Instance<'a>, penalty: f64) -> Self {
        // A power of two keeps whole volumes whole, so a ship that is exactly full is seen to fit.
        let unit = (instance.volume / UNITS_PER_SHIP).log2().ceil().exp2();
        let mut state = Self {
            instance,
            ships: Vec::new(),
            voyage_starts: Vec::new(),
            network: FlowNetwork::new(),
            unit,
            money: instance.trip_cost / TRIP_COST * unit / instance.volume,
            first_port_node: 1,
            slacks: 0..0,
            slack_flows: Vec::new(),
            first_feed: 0,
            is_limiting: Vec::new(),
            penalty,
            extras: 0.0,
            total_slack: 0,
            faults: 0,
            old_ships: Vec::new(),
            old_extras: Vec::new(),
        };
        let mut slacks = state.add_ports();
        let sources: Vec<Option<usize>> =
            (0..instance.tanks.len()).map(|tank| state.add_tank(tank, &mut slacks)).collect();
        state.is_limiting = sources.iter().map(Option::is_some).collect();
        let first_slack = state.network.add_arc(GROUND, GROUND) + 1;
        state.slacks = first_slack..first_slack + slacks.len();
        state.slack_flows = vec![0; slacks.len()];
        for (from, to, capacity) in slacks {
            let arc = state.network.add_arc(from, to);
            state.network.set_arc(arc, (penalty * TRIP_COST) as i64, capacity);
        }
        state.first_feed = state.slacks.end;
        state.add_ships(&sources);
        state
    }

    fn units(&self, volume: f64) -> i64 {
        (volume / self.unit).round().min(1e17) as i64
    }

    fn unit_cost(&self, per_volume: f64) -> i64 {
        (per_volume * self.unit / self.money).clamp(-1e15, 1e15) as i64
    }

    /// A node for each voyage, with its stock above the least carried on to the next. Returns the first.
    fn add_chain(
        &mut self,
        supplies: impl Iterator<Item = i64>,
        rooms: impl Iterator<Item = i64>,
        holding: f64,
    ) -> usize {
        let nodes: Vec<usize> = supplies.map(|supply| self.network.add_node(supply)).collect();
        for (voyage, room) in rooms.enumerate() {
            let arc = self
                .network
                .add_arc(nodes[voyage], nodes.get(voyage + 1).copied().unwrap_or(GROUND));
            self.network.set_arc(arc, self.unit_cost(holding), room.max(0));
        }
        nodes[0]
    }

    /// Returns the arcs of shortage that they need.
    fn add_ports(&mut self) -> Vec<(usize, usize, i64)> {
        let (voyages, mut slacks) = (0..self.instance.voyages(), Vec::new());
        for need in &self.instance.needs.ports {
            let demands: Vec<i64> = voyages
                .clone()
                .map(|voyage| {
                    self.units(need.least[voyage]) - self.units(need.least_before(voyage))
                })
                .collect();
            let rooms: Vec<i64> = voyages
                .clone()
                .map(|voyage| self.units(need.most[voyage]) - self.units(need.least[voyage]))
                .collect();
            let first = self.add_chain(
                demands.iter().map(|demand| -demand),
                rooms.into_iter(),
                need.holding,
            );
            slacks.extend((first..).zip(demands).map(|(node, demand)| (GROUND, node, demand)));
        }
        slacks
    }

    /// Returns its first node, unless its limits cannot bind.
    fn add_tank(&mut self, index: usize, slacks: &mut Vec<(usize, usize, i64)>) -> Option<usize> {
        let (instance, tank) = (self.instance, &self.instance.tanks[index]);
        let vessel = instance.sailing().find(|vessel| instance.tank_of(vessel) == Some(index))?;
        let gains = vessel
            .open
            .iter()
            .map(|port| vessel.room * vessel.loaded_per_load / vessel.shipload(port))
            .filter(|gain| gain.is_finite());
        let gain = (gains.clone().sum::<f64>() / gains.count() as f64).max(1.0);
        let mut produced = 0.0;
        let can_bind = |(voyage, (least, most)): (usize, (f64, f64))| {
            produced += tank.inflow(voyage);
            most < produced
                || produced - least
                    < gain
                        * gain
                        * instance.needs.ports.iter().map(|need| need.most[voyage]).sum::<f64>()
        };
        tank.limits().enumerate().any(can_bind).then_some(())?;
        let inflow =
            |voyage| tank.inflow(voyage) - if voyage == 0 { tank.stock.min_stock } else { 0.0 };
        let supplies: Vec<i64> =
            (0..instance.voyages()).map(|voyage| self.units(inflow(voyage) / gain)).collect();
        let rooms: Vec<i64> =
            tank.limits().map(|(least, most)| self.units((most - least) / gain)).collect();
        let first =
            self.add_chain(supplies.iter().copied(), rooms.into_iter(), tank.holding * gain);
        slacks.extend((first..).zip(supplies).map(|(node, supply)| {
            if supply < 0 { (GROUND, node, -supply) } else { (node, GROUND, supply) }
        }));
        Some(first)
    }

    fn add_ships(&mut self, sources: &[Option<usize>]) {
        let instance = self.instance;
        for voyage in 0..instance.voyages() {
            self.voyage_starts.push(self.ships.len());
            for vessel in instance.sailing_in(voyage) {
                let source = instance
                    .tank_of(vessel)
                    .and_then(|tank| sources[tank])
                    .map_or(GROUND, |first| first + voyage);
                // More ships than could each bring something would only dilute the search.
                let loads = vessel.open.iter().map(|port| {
                    (instance.needs.ports[port].most[voyage]
                        - instance.needs.ports[port].least_before(voyage))
                        / vessel.shipload(port)
                });
                let useful = if instance.case.model.idle_ships {
                    loads.map(|loads| 1.0 + 2.0 * loads.max(0.0)).sum::<f64>() as usize
                } else {
                    usize::MAX
                };
                for _ in 0..vessel.count.min(useful) {
                    let node = self.network.add_node(0);
                    let feeds = [(); 2].map(|()| self.network.add_arc(source, node));
                    let extra = self.cost_of_staying_in();
                    self.extras += extra;

                    self.ships.push(ShipRoute {
                        vessel,
                        routing: None,
                        ports: PortSet::default(),
                        node,
                        source,
                        feeds,
                        calls: Vec::new(),
                        extra,
                    });
                }
            }
        }
        self.voyage_starts.push(self.ships.len());
        if !instance.case.model.idle_ships {
            self.faults += instance.classes().map(|ways| ways[0].fleet).sum::<usize>();
        }
    }

    pub fn cost_of_staying_in(&self) -> f64 {
        if self.instance.case.model.idle_ships { 0.0 } else { 20.0 * self.instance.trip_cost }
    }

    /// The indices of the ships of some voyages.
    pub fn ships_in(&self, voyages: Range<usize>) -> Range<usize> {
        self.voyage_starts[voyages.start]..self.voyage_starts[voyages.end]
    }

    /// With penalties, and less a constant.
    pub fn cost(&self) -> f64 {
        self.network.value * self.money + self.extras
    }

    pub fn penalties(&self) -> f64 {
        self.total_slack as f64 * self.penalty * TRIP_COST * self.money
    }

    pub fn is_feasible(&self) -> bool {
        self.faults == 0
    }

    /// What the ship's ports receive from it.
    pub fn cargo(&self, ship: usize) -> f64 {
        self.ships[ship].feeds.iter().map(|&arc| self.network.arc(arc).flow).sum::<i64>() as f64
            * self.unit
    }

    pub fn received(&self, ship: usize, port: usize) -> f64 {
        let call = self.ships[ship].calls.get(port).copied().flatten();
        call.map_or(0.0, |arc| self.network.arc(arc).flow as f64 * self.unit)
    }

    /// A port and voyage that go short, if the one at `draw` in 0..1 or any later one does.
    pub fn shortage(&self, draw: f64) -> Option<(usize, usize)> {
        let (voyages, count) =
            (self.instance.voyages(), self.instance.voyages() * self.instance.ports());
        let first = (draw * count as f64) as usize;
        let short =
            (first..count).chain(0..first).find(|&index| self.slack_flows[index] > ROUNDING)?;
        Some((short / voyages, short % voyages))
    }

    pub fn itineraries(&self) -> Vec<Itinerary> {
        let itinerary = |(index, ship): (usize, &ShipRoute)| {
            let unloads = ship
                .order()
                .iter()
                .map(|&port| self.received(index, port) / ship.vessel.berths[port].received);
            let voyage = ship.vessel.voyage;
            let ports = ship.order().to_vec();
            Itinerary { voyage, service: ship.vessel.service, ports, unloads: unloads.collect() }
        };
        self.ships
            .iter()
            .enumerate()
            .filter(|(_, ship)| ship.routing.is_some())
            .map(itinerary)
            .collect()
    }

    /// Gives a ship another route, until `accept_below` decides.
    pub fn reroute(&mut self, index: usize, routing: Routing) {
        let (instance, vessel) = (self.instance, self.ships[index].vessel);
        let ports =
            routing.as_ref().map_or(PortSet::default(), |profile| PortSet::of(&profile.ports));
        let (old_ports, feeds) = (self.ships[index].ports, self.ships[index].feeds);
        let is_fresh = !old_ports.shares(ports, 1);
        let dropped = old_ports
            .iter()
            .filter(|&port| !ports.contains(port))
            .filter_map(|port| self.ships[index].calls[port]);
        for arc in dropped.chain(feeds.into_iter().filter(|_| is_fresh)) {
            self.network.set_arc(arc, self.network.arc(arc).cost, 0);
        }
        let mut least_extra = self.cost_of_staying_in();
        if let Some(profile) = &routing {
            let share = Self::least_share(vessel, profile);
            let (most, slopes) =
                (((profile.most * share / self.unit) + 1e-3) as i64, Self::slopes(profile));
            let costs = slopes.map(|slope| self.unit_cost(slope / share));
            if is_fresh {
                self.network.align(self.ships[index].node, self.ships[index].source, costs[1]);
            }
            // A straight line needs only one arc.
            let first = if costs[0] == costs[1] { 0 } else { most / 2 };
            self.network.set_arc(feeds[0], costs[0], first);
            self.network.set_arc(feeds[1], costs[1], most - first);
            least_extra = (1..=SEGMENTS)
                .map(|step| Self::extra(profile, profile.most * step as f64 / SEGMENTS as f64))
                .fold(f64::INFINITY, f64::min);

            let unseen_tank = instance.tank_of(vessel).filter(|&tank| !self.is_limiting[tank]);
            let saved = unseen_tank.map_or(0.0, |_| instance.holding_saved(vessel));
            self.ships[index].calls.resize(instance.ports(), None);
            for (&port, call) in profile.ports.iter().zip(&profile.calls) {
                let (ship, need) = (&mut self.ships[index], &instance.needs.ports[port]);
                let port_node = self.first_port_node + port * instance.voyages() + vessel.voyage;
                let arc = *ship.calls[port]
                    .get_or_insert_with(|| self.network.add_arc(ship.node, port_node));
                let room = self.units(need.most[vessel.voyage])
                    - self.units(need.least_before(vessel.voyage));
                let cost = self.unit_cost(
                    (call.per_unload - saved * call.loaded) / vessel.berths[port].received,
                );
                self.network.set_arc(arc, cost, room.clamp(0, most));
            }
        }
        self.set_extra(index, least_extra);
        let ship = &mut self.ships[index];
        ship.ports = ports;
        self.old_ships.push((index, std::mem::replace(&mut ship.routing, routing)));
    }

    fn least_share(vessel: &Vessel, profile: &Profile) -> f64 {
        profile.ports.iter().map(|&port| vessel.berths[port].received).fold(1.0, f64::min)
    }

    /// A flow needs convex costs. Where the true cost is concave, the slope near full stands for all of it.
    fn slopes(profile: &Profile) -> [f64; 2] {
        let upper = profile.slope(SEGMENTS / 2, SEGMENTS);
        [profile.slope(0, SEGMENTS / 2).min(upper), upper]
    }

    fn extra(profile: &Profile, unloaded: f64) -> f64 {
        let (slopes, lower) = (Self::slopes(profile), unloaded.min(profile.most / 2.0));
        profile.cost_at(unloaded) - slopes[0] * lower - slopes[1] * (unloaded - lower)
    }

    fn set_extra(&mut self, index: usize, extra: f64) {
        let old = std::mem::replace(&mut self.ships[index].extra, extra);
        self.old_extras.push((index, old));
        self.extras += extra - old;
    }

    fn update_extra(&mut self, index: usize) {
        let ship = &self.ships[index];
        if let Some(profile) = &ship.routing {
            self.set_extra(
                index,
                Self::extra(profile, self.cargo(index) / Self::least_share(ship.vessel, profile)),
            );
        }
    }

    /// Keeps the new routes if they cost less than `limit`, and otherwise puts the old ones back.
    pub fn accept_below(&mut self, limit: f64) -> bool {
        let mut is_cheap = self.network.balance((limit - self.extras) / self.money);
        if is_cheap {
            let feeds = self.first_feed..self.first_feed + 2 * self.ships.len();
            let reloaded = self
                .network
                .changes()
                .filter(|arc| feeds.contains(arc))
                .map(|arc| (arc - feeds.start) / 2);
            let mut changed: Vec<usize> =
                reloaded.chain(self.old_ships.iter().map(|old| old.0)).collect();
            changed.sort_unstable();
            changed.dedup();
            changed.into_iter().for_each(|index| self.update_extra(index));
            is_cheap = self.cost() < limit;
        }
        if is_cheap {
            self.commit()
        } else {
            self.roll_back()
        }
        is_cheap
    }

    pub fn accept_all(&mut self) {
        self.accept_below(f64::INFINITY);
        self.network.recount();
    }

    fn commit(&mut self) {
        for arc in self.network.changes().filter(|arc| self.slacks.contains(arc)) {
            let flow = self.network.arc(arc).flow;
            let old = std::mem::replace(&mut self.slack_flows[arc - self.slacks.start], flow);
            self.total_slack += flow - old;
            self.faults = self.faults + usize::from(flow > ROUNDING) - usize::from(old > ROUNDING);
        }
        if !self.instance.case.model.idle_ships {
            let idle_now = self.old_ships.iter().filter(|old| self.ships[old.0].routing.is_none());
            let idle_before = self.old_ships.iter().filter(|old| old.1.is_none());
            self.faults = self.faults + idle_now.count() - idle_before.count();
        }
        self.old_ships.clear();
        self.old_extras.clear();
        self.network.commit();
    }

    fn roll_back(&mut self) {
        while let Some((index, routing)) = self.old_ships.pop() {
            self.ships[index].routing = routing;
            self.ships[index].ports = PortSet::of(self.ships[index].order());
        }
        while let Some((index, extra)) = self.old_extras.pop() {
            self.extras += extra - std::mem::replace(&mut self.ships[index].extra, extra);
        }
        self.network.roll_back();
    }

    pub fn set_penalty(&mut self, penalty: f64) {
        self.penalty = penalty;
        for arc in self.slacks.clone() {
            self.network.set_arc(arc, (penalty * TRIP_COST) as i64, self.network.arc(arc).capacity);
        }
        self.accept_all();
    }
}
