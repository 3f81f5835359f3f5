//! Changes to some routes, before their cost is known.

use std::ops::Range;

use fastrand::Rng;

use super::state::SearchState;
use crate::solve::PortSet;
use crate::solve::trip::{Vessel, cheapest_insertion};

/// Kept from move to move, so that a move allocates nothing.
#[derive(Default)]
pub(super) struct Edits {
    /// The first `count` are in use: a ship, its new order of calls, and their set.
    routes: Vec<(usize, Vec<usize>, PortSet)>,
    count: usize,
    /// Ports and voyages.
    dropped: Vec<(usize, usize)>,
    added: Vec<(usize, usize)>,
}

impl Edits {
    pub fn clear(&mut self) {
        self.count = 0;
        self.dropped.clear();
        self.added.clear();
    }

    pub fn routes(&self) -> &[(usize, Vec<usize>, PortSet)] {
        &self.routes[..self.count]
    }
}

pub(super) struct Editor<'d, 'a> {
    pub state: &'d SearchState<'a>,
    pub edits: &'d mut Edits,
    pub random: &'d mut Rng,
    /// The voyages that moves are made in.
    pub window: Range<usize>,
}

impl<'a> Editor<'_, 'a> {
    pub fn vessel(&self, ship: usize) -> &'a Vessel<'a> {
        self.state.ships[ship].vessel
    }

    pub fn ships_in(&self, voyage: usize) -> Range<usize> {
        self.state.ships_in(voyage..voyage + 1)
    }

    fn edited(&self, ship: usize) -> Option<&(usize, Vec<usize>, PortSet)> {
        self.edits.routes().iter().find(|edit| edit.0 == ship)
    }

    pub fn order(&self, ship: usize) -> &[usize] {
        self.edited(ship).map_or_else(|| self.state.ships[ship].order(), |edit| &edit.1)
    }

    pub fn ports(&self, ship: usize) -> PortSet {
        self.edited(ship).map_or(self.state.ships[ship].ports, |edit| edit.2)
    }

    fn edit(&mut self, ship: usize) -> &mut (usize, Vec<usize>, PortSet) {
        let Edits { routes, count, .. } = self.edits;
        let index = routes[..*count].iter().position(|edit| edit.0 == ship).unwrap_or_else(|| {
            routes.resize_with(routes.len().max(*count + 1), Default::default);
            let (edit, old) = (&mut routes[*count], &self.state.ships[ship]);
            (edit.0, edit.2) = (ship, old.ports);
            old.order().clone_into(&mut edit.1);
            *count += 1;
            *count - 1
        });
        &mut routes[index]
    }

    /// For a change of order alone.
    pub fn order_mut(&mut self, ship: usize) -> &mut [usize] {
        &mut self.edit(ship).1
    }

    pub fn caller(&self, port: usize, voyage: usize) -> Option<usize> {
        self.ships_in(voyage).find(|&ship| self.ports(ship).contains(port))
    }

    /// False for an idle ship that is under way on another way, or whose way has no slot left.
    fn may_sail(&self, ship: usize) -> bool {
        let (instance, vessel) = (self.state.instance, self.vessel(ship));
        let sailing = self.ships_in(vessel.voyage).filter(|&other| !self.ports(other).is_empty());
        instance.case.vias.is_empty()
            || !self.ports(ship).is_empty()
            || instance.has_room(vessel, sailing.map(|other| self.vessel(other)))
    }

    pub fn remove(&mut self, ship: usize, port: usize) {
        let edit = self.edit(ship);
        edit.1.retain(|&other| other != port);
        edit.2 = edit.2.without(port);
        self.edits.dropped.push((port, self.vessel(ship).voyage));
    }

    /// At a position, or else where it adds fewest miles. Without split deliveries, the port's
    /// other call in that voyage goes. `None` if the ship may not call there.
    pub fn insert(&mut self, ship: usize, port: usize, position: Option<usize>) -> Option<()> {
        let vessel = self.vessel(ship);
        if self.ports(ship).contains(port) {
            return Some(());
        }
        vessel.open.contains(port).then_some(())?;
        if let Some(other) = (!vessel.case.model.split_deliveries)
            .then(|| self.caller(port, vessel.voyage))
            .flatten()
        {
            self.remove(other, port);
        }
        self.may_sail(ship).then_some(())?;
        let edit = self.edit(ship);
        let position = position.map_or_else(
            || cheapest_insertion(vessel, &edit.1, port).0,
            |position| position.min(edit.1.len()),
        );
        edit.1.insert(position, port);
        edit.2 = edit.2.with(port);
        self.edits.added.push((port, vessel.voyage));
        Some(())
    }

    /// Drops the calls at these positions, and returns their ports.
    pub fn cut(&mut self, ship: usize, positions: Range<usize>) -> Vec<usize> {
        let ports = self.order(ship)[positions].to_vec();
        ports.iter().for_each(|&port| self.remove(ship, port));
        ports
    }

    /// Inserts calls one after the other, from a position on.
    pub fn splice(&mut self, ship: usize, position: usize, ports: &[usize]) -> Option<()> {
        ports.iter().rev().try_for_each(|&port| self.insert(ship, port, Some(position)))
    }

    /// A ship of a voyage that could take a call: most often one that passes near and has room.
    pub fn host(&mut self, port: usize, voyage: usize, barred: Option<usize>) -> Option<usize> {
        let (need, is_blind) = (&self.state.instance.needs.ports[port], self.random.u8(..8) == 0);
        let volume = (need.least[voyage] - need.least_before(voyage)) * (1.0 + self.random.f64());
        let (crowding, mut best) = (self.random.f64().powi(2), None::<(f64, usize)>);
        for ship in self.ships_in(voyage) {
            let vessel = self.vessel(ship);
            if Some(ship) == barred
                || self.ports(ship).contains(port)
                || !vessel.open.contains(port)
                || !self.may_sail(ship)
            {
                continue;
            }
            let most =
                self.state.ships[ship].routing.as_ref().map_or(vessel.room, |profile| profile.most);
            let excess = if self.edited(ship).is_some() {
                0.0
            } else {
                (self.state.cargo(ship) + volume - most).max(0.0) / volume.max(f64::MIN_POSITIVE)
            };
            let (detour, direct) =
                (cheapest_insertion(vessel, self.order(ship), port).1, vessel.open_miles(port));
            let score = if is_blind {
                self.random.f64()
            } else {
                (detour + 0.01 * direct + 2.0 * direct * crowding * excess)
                    * (1.0 + self.random.f64())
            };
            if best.is_none_or(|best| score < best.0) {
                best = Some((score, ship));
            }
        }
        best.map(|(_, ship)| ship)
    }

    fn last_call_before(&self, port: usize, voyage: usize) -> Option<usize> {
        (0..voyage).rev().find(|&earlier| self.caller(port, earlier).is_some())
    }

    /// The number of voyages, if there is none.
    fn next_call_after(&self, port: usize, voyage: usize) -> usize {
        let voyages = self.state.instance.voyages();
        (voyage + 1..voyages).find(|&later| self.caller(port, later).is_some()).unwrap_or(voyages)
    }

    /// The voyage in which a tank that is filled in `filled` runs low, if that is before `next`.
    fn runs_low(&self, port: usize, filled: Option<usize>, next: usize) -> Option<usize> {
        let need = &self.state.instance.needs.ports[port];
        let most = filled.map_or(0.0, |voyage| need.most[voyage]) * (1.0 + 1e-9);
        (need.least_before(next) > most).then(|| need.least.partition_point(|&least| least <= most))
    }

    /// Adds calls wherever a dropped one leaves a tank too long without any. `None` if it cannot.
    pub fn cover_gaps(&mut self) -> Option<()> {
        for index in 0..self.edits.dropped.len() {
            let (port, voyage) = self.edits.dropped[index];
            if self.caller(port, voyage).is_some() {
                continue;
            }
            let need = &self.state.instance.needs.ports[port];
            let (mut filled, next) =
                (self.last_call_before(port, voyage), self.next_call_after(port, voyage));
            while let Some(latest) = self.runs_low(port, filled, next) {
                let soonest = filled.map_or(0, |voyage| voyage + 1);
                (soonest <= latest).then_some(())?;
                let enough = need
                    .most
                    .partition_point(|&most| most * (1.0 + 1e-9) < need.least_before(next))
                    .clamp(soonest, latest);
                let mut chosen = self.random.usize(enough..=latest);
                if chosen == voyage && self.random.u8(..4) > 0 {
                    chosen = self.random.usize(enough.saturating_sub(1).max(soonest)..=latest);
                }
                let former =
                    self.ships_in(chosen).find(|&ship| self.state.ships[ship].ports.contains(port));
                let host =
                    self.host(port, chosen, former.filter(|_| self.edits.dropped.len() == 1))?;
                self.insert(host, port, None)?;
                filled = Some(chosen);
            }
        }
        Some(())
    }

    /// Drops, each with this chance, the calls next to an added one that the tank can now do without.
    pub fn drop_spare_calls(&mut self, chance: f64) {
        for index in 0..self.edits.added.len() {
            let (port, voyage) = self.edits.added[index];
            let mut neighbours =
                [self.last_call_before(port, voyage), Some(self.next_call_after(port, voyage))];
            self.random.shuffle(&mut neighbours);
            for neighbour in neighbours
                .into_iter()
                .flatten()
                .filter(|&voyage| voyage < self.state.instance.voyages())
            {
                let is_spare = || {
                    let last = self.last_call_before(port, neighbour);
                    self.runs_low(port, last, self.next_call_after(port, neighbour)).is_none()
                };
                if let Some(ship) = self.caller(port, neighbour).filter(|_| is_spare())
                    && self.random.f64() < chance
                {
                    self.remove(ship, port);
                }
            }
        }
    }
}
