//! A trip, with the lots that its cargo fills.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::solve::PortSet;
use crate::solve::periods::{Instance, Needs};
use crate::solve::trip::{Route, Trip};

pub(crate) struct Column {
    pub trip: Trip,
    pub ports: PortSet,
    /// Lots, and the share of each that is delivered.
    pub shares: Vec<(usize, f64)>,
    /// The trip's cost, and that of holding what it delivers early.
    pub cost: f64,
}

impl Column {
    pub fn new(needs: &Needs, trip: Trip, shares: Vec<(usize, f64)>) -> Self {
        let holding = shares.iter().map(|&(lot, share)| {
            let lot = &needs.lots[lot];
            share * lot.volume * needs.early_cost(lot, trip.voyage)
        });
        let cost = trip.cost + holding.sum::<f64>();
        Self { ports: PortSet::of(&trip.ports), cost, shares, trip }
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 100 + 24 * self.trip.ports.len() + size_of_val(&self.shares[..])
    }

    /// The column in which the ship of `like` calls at `ports` and delivers just these shares, if it
    /// can: at these paces, or else at its best.
    pub fn delivering(
        instance: &Instance,
        like: &Trip,
        ports: &[usize],
        shares: Vec<(usize, f64)>,
        paces: Option<Vec<f64>>,
    ) -> Option<Self> {
        let (needs, vessel) = (instance.needs, instance.vessel_of(like));
        let unload = |&port: &usize| {
            let own = shares.iter().filter(|share| needs.lots[share.0].port == port);
            own.fold(0.0, |sum, &(lot, share)| sum + share * needs.lots[lot].volume)
                / vessel.berths[port].received
        };
        let route = Route::new(vessel, ports);
        let unloads: Vec<f64> = ports.iter().map(unload).collect();
        let trip = paces
            .and_then(|paces| route.trip(&unloads, paces))
            .or_else(|| route.sail_roughly(&unloads))?;
        Some(Self::new(needs, trip, shares))
    }
}

/// The columns of the master's solution, each with its value: how many times it is sailed.
pub(crate) type Support = Vec<(Arc<Column>, f64)>;

pub(crate) fn total(support: &Support) -> f64 {
    support.iter().map(|(_, value)| value).sum()
}

/// The columns of a solution, gathered by voyage, service and `key`.
pub(crate) fn grouped<K: Ord>(
    support: &Support,
    key: impl Fn(&Column) -> K,
) -> BTreeMap<(usize, usize, K), Support> {
    let mut groups = BTreeMap::<_, Support>::new();
    for entry in support {
        groups
            .entry((entry.0.trip.voyage, entry.0.trip.service, key(&entry.0)))
            .or_default()
            .push(entry.clone());
    }
    groups
}
