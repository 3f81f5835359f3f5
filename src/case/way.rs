//! The ways between a supply port and the receiving ports: the open one, and canals and passages.

use super::{Case, Ship, Supply, Via};

/// What results call the way of `[distances]`.
pub(crate) const OPEN_WAY: &str = "open";

impl Via {
    pub fn miles(&self, from: usize, to: usize) -> Option<f64> {
        let found = self.distances.binary_search_by_key(&(from, to), |leg| leg.0);
        found.ok().map(|index| self.distances[index].1)
    }

    pub fn starts_at(&self, supply: usize) -> bool {
        self.distances.iter().any(|((from, _), _)| *from == supply)
    }

    pub fn has_room_for(&self, ship: &Ship) -> bool {
        self.max_ship.is_none_or(|largest| ship.capacity <= largest)
    }

    /// The most trips in a voyage, if that is limited.
    pub fn slots_in(&self, voyage: usize) -> Option<usize> {
        self.slots.as_ref().map(|slots| slots.at(voyage))
    }
}

/// How a class's trips go out from its supply port and come home.
#[derive(Clone, Copy)]
pub(crate) struct Way<'a> {
    case: &'a Case,
    supply: &'a Supply,
    /// `None` for the open way.
    pub via: Option<&'a Via>,
}

impl Way<'_> {
    pub fn is_passage(&self, from: usize, to: usize) -> bool {
        self.case.is_supply(from) || self.case.is_supply(to)
    }

    /// `None` for a leg out or home that this way does not have.
    pub fn miles(&self, from: usize, to: usize) -> Option<f64> {
        match self.via {
            Some(via) if from != to && self.is_passage(from, to) => via.miles(from, to),
            _ => Some(self.case.distances[from][to]),
        }
    }

    /// With the supply port's.
    pub fn toll(&self, voyage: usize) -> f64 {
        self.supply.toll.at(voyage) + self.via.map_or(0.0, |via| via.toll.at(voyage))
    }

    /// On the legs out and home, as is the next.
    pub fn speed_limit(&self, voyage: usize) -> f64 {
        let own = self.via.and_then(|via| via.speed_limit.as_ref());
        own.or(self.supply.speed_limit.as_ref()).map_or(f64::INFINITY, |limit| limit.at(voyage))
    }

    pub fn fuel_factor(&self, voyage: usize) -> f64 {
        let own = self.via.and_then(|via| via.fuel_factor.as_ref());
        own.or(self.supply.fuel_factor.as_ref()).map_or(1.0, |factor| factor.at(voyage))
    }

    /// Whether a ship may set out this way, if its supply port lets it load.
    pub fn admits(&self, ship: &Ship, voyage: usize) -> bool {
        let is_open = |via: &Via| {
            !via.closed.contains(&voyage)
                && via.has_room_for(ship)
                && via.slots_in(voyage) != Some(0)
        };
        self.via.is_none_or(is_open) && self.speed_limit(voyage) >= ship.min_speed
    }
}

impl Case {
    /// `via` is an index into `Case::vias`.
    pub(crate) fn way(&self, ship: &Ship, via: Option<usize>) -> Way<'_> {
        Way { case: self, supply: self.home(ship), via: via.map(|via| &self.vias[via]) }
    }

    /// The open way, and then each that lists the class's supply port.
    pub(crate) fn ways_of(&self, ship: &Ship) -> impl Iterator<Item = Option<usize>> + Clone {
        let supply = ship.supply;
        let own = (0..self.vias.len()).filter(move |&via| self.vias[via].starts_at(supply));
        [None].into_iter().chain(own.map(Some))
    }

    /// In miles, by any way.
    pub(crate) fn longest_leg(&self) -> f64 {
        let by_vias = self.vias.iter().flat_map(|via| &via.distances).map(|leg| leg.1);
        self.distances.iter().flatten().copied().chain(by_vias).fold(0.0, f64::max)
    }

    pub(crate) fn way_name(&self, via: Option<usize>) -> &str {
        via.map_or(OPEN_WAY, |via| &self.vias[via].name)
    }

    /// The line of a leg, if the case has one in either direction.
    pub(crate) fn lane(&self, via: Option<usize>, from: usize, to: usize) -> Option<Vec<[f64; 2]>> {
        let via = via.filter(|_| self.is_supply(from) || self.is_supply(to));
        let lanes = via.map_or(&self.lanes, |via| &self.vias[via].lanes);
        let points = |nodes| Some(&lanes.iter().find(|lane| lane.nodes == nodes)?.points);
        let reversed = || Some(points((to, from))?.iter().rev().copied().collect());
        points((from, to)).cloned().or_else(reversed)
    }
}
