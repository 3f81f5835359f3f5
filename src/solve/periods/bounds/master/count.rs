//! A count of the trips of some kind. Fleet limits, cuts and branches are all rows that bound one.

use std::sync::Arc;

use super::Column;
use crate::solve::PortSet;

/// An `f64` that can be part of a key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Bits(u64);

impl Bits {
    pub fn of(number: f64) -> Self {
        Self(number.to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// Trips that call at `count` or more of `ports`.
    Calling { count: u32, ports: PortSet },
    /// Every trip, once for each of its calls at these ports.
    Calls(PortSet),
    /// Trips that call at just these ports, in any order.
    Exactly(PortSet),
    /// Trips that call in this order.
    Order(Vec<usize>),
    /// Trips that call in this order and unload at most `limit` at one call.
    Light { order: Vec<usize>, call: usize, limit: Bits },
    /// Trips that call in this order and sail one leg at a pace of at most `limit`.
    Fast { order: Vec<usize>, leg: usize, limit: Bits },
}

impl Kind {
    pub const ANY: Self = Self::Calling { count: 0, ports: PortSet(0) };

    pub fn touching(ports: PortSet) -> Self {
        Self::Calling { count: 1, ports }
    }

    /// False for the kinds that depend on more than the set of ports.
    pub fn holds_for(&self, set: PortSet) -> bool {
        match self {
            Self::Calling { count, ports } => set.shares(*ports, *count),
            Self::Exactly(ports) => set == *ports,
            Self::Calls(_) => true,
            Self::Order(_) | Self::Light { .. } | Self::Fast { .. } => false,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Services {
    All,
    One(usize),
    /// What a trip of each service counts for. A service of weight zero is left out.
    Weighted(Vec<Bits>),
}

/// Without weights and debits it is a whole number in every plan, and can be branched on.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Count {
    /// The first and last voyage counted.
    pub voyages: (usize, usize),
    pub services: Services,
    pub kind: Kind,
    /// For cuts: lots in order, and what delivering each in those voyages and services takes off.
    pub debits: Vec<(usize, Bits)>,
}

impl Count {
    pub fn new(voyages: (usize, usize), service: Option<usize>, kind: Kind) -> Self {
        let services = service.map_or(Services::All, Services::One);
        Self { voyages, services, kind, debits: Vec::new() }
    }

    pub fn in_voyage(voyage: usize, service: Option<usize>, kind: Kind) -> Self {
        Self::new((voyage, voyage), service, kind)
    }

    /// Zero outside its voyages and services.
    pub fn weight(&self, voyage: usize, service: usize) -> f64 {
        match &self.services {
            _ if voyage < self.voyages.0 || voyage > self.voyages.1 => 0.0,
            Services::All => 1.0,
            Services::One(own) => f64::from(*own == service),
            Services::Weighted(weights) => weights[service].get(),
        }
    }

    /// The column's coefficient in the count's row.
    pub fn of(&self, column: &Column) -> f64 {
        let trip = &column.trip;
        let weight = self.weight(trip.voyage, trip.service);
        if let Kind::Calls(ports) = self.kind {
            return weight * PortSet(ports.0 & column.ports.0).len() as f64;
        }
        let is_counted = weight > 0.0
            && match &self.kind {
                Kind::Order(order) => trip.ports == *order,
                Kind::Light { order, call, limit } => {
                    trip.ports == *order && trip.unloads[*call] <= limit.get()
                }
                Kind::Fast { order, leg, limit } => {
                    trip.ports == *order && trip.paces[*leg] <= limit.get()
                }
                by_set => by_set.holds_for(column.ports),
            };
        // Debits are for lots of the ports that are counted.
        if !is_counted || self.debits.is_empty() {
            return if is_counted { weight } else { 0.0 };
        }
        let debit = |&(lot, share): &(usize, f64)| {
            let found = self.debits.binary_search_by_key(&lot, |debit| debit.0);
            found.map_or(0.0, |index| share * self.debits[index].1.get())
        };
        weight - column.shares.iter().map(debit).sum::<f64>()
    }
}

/// Bounds on a count.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Limit {
    pub count: Arc<Count>,
    pub bounds: (f64, f64),
}

pub(crate) const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

impl Limit {
    pub fn at_least(count: impl Into<Arc<Count>>, least: f64) -> Self {
        Self { count: count.into(), bounds: (least, f64::INFINITY) }
    }

    pub fn at_most(count: impl Into<Arc<Count>>, most: f64) -> Self {
        Self { count: count.into(), bounds: (f64::NEG_INFINITY, most) }
    }
}

/// How far a count is from a whole number; zero if that is only rounding.
pub(crate) fn fractionality(count: f64) -> f64 {
    let distance = (count - count.round()).abs();
    if distance > 1e-7 { distance } else { 0.0 }
}
