//! A count of the trips of some kind. Fleet limits, cuts and branches all bound a tally. Unless it
//! has credits, it is a whole number in every plan.

use super::column::Column;
use super::port_set::PortSet;

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Kind {
    /// Trips that call at `count` or more of `ports`.
    Calling { count: u32, ports: PortSet },
    /// Trips that call at just these ports, in any order.
    Exactly(PortSet),
    /// Trips that call in this order.
    Order(Vec<usize>),
    /// Trips that call in this order and unload at most `limit` (the bits of an `f64`) at one call.
    Light { order: Vec<usize>, call: usize, limit: u64 },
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
            Self::Order(_) | Self::Light { .. } => false,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Tally {
    /// The first and last voyage counted.
    pub voyages: (usize, usize),
    /// `None` counts every class.
    pub ship: Option<usize>,
    pub kind: Kind,
    /// For cuts only: lots, and what delivering each before the first voyage counts for (the bits
    /// of an `f64`). A tally with credits need not be whole, and is never branched on.
    pub credits: Vec<(usize, u64)>,
}

impl Tally {
    pub fn new(voyages: (usize, usize), ship: Option<usize>, kind: Kind) -> Self {
        Self { voyages, ship, kind, credits: Vec::new() }
    }

    pub fn in_voyage(voyage: usize, ship: Option<usize>, kind: Kind) -> Self {
        Self::new((voyage, voyage), ship, kind)
    }

    /// What each whole lot counts for, if it is delivered in this voyage.
    pub fn credits_in(&self, voyage: usize) -> impl Iterator<Item = (usize, f64)> {
        let credits = if voyage < self.voyages.0 { self.credits.as_slice() } else { &[] };
        credits.iter().map(|&(lot, credit)| (lot, f64::from_bits(credit)))
    }

    /// The column's coefficient in the tally's row.
    pub fn of(&self, column: &Column) -> f64 {
        let share = |lot: usize| {
            column.shares.iter().find(|share| share.0 == lot).map_or(0.0, |share| share.1)
        };
        self.credits_in(column.trip.voyage)
            .fold(f64::from(self.counts(column)), |sum, (lot, credit)| sum + credit * share(lot))
    }

    pub fn covers(&self, voyage: usize, ship: usize) -> bool {
        (self.voyages.0..=self.voyages.1).contains(&voyage)
            && self.ship.is_none_or(|own| own == ship)
    }

    fn counts(&self, column: &Column) -> bool {
        let trip = &column.trip;
        self.covers(trip.voyage, trip.ship)
            && match &self.kind {
                Kind::Order(order) => trip.ports == *order,
                Kind::Light { order, call, limit } => {
                    trip.ports == *order && trip.unloads[*call] <= f64::from_bits(*limit)
                }
                by_set => by_set.holds_for(column.ports),
            }
    }
}

/// Bounds on a tally.
#[derive(Debug, Clone)]
pub(super) struct Limit {
    pub tally: Tally,
    pub bounds: (f64, f64),
}

pub(super) const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

impl Limit {
    pub fn at_least(tally: Tally, count: f64) -> Self {
        Self { tally, bounds: (count, f64::INFINITY) }
    }

    pub fn at_most(tally: Tally, count: f64) -> Self {
        Self { tally, bounds: (f64::NEG_INFINITY, count) }
    }
}

/// How far a count is from a whole number; zero if that is only rounding.
pub(super) fn fractionality(count: f64) -> f64 {
    let distance = (count - count.round()).abs();
    if distance > 1e-7 { distance } else { 0.0 }
}
