//! A trip, with the lots that its cargo fills.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::port_set::PortSet;
use crate::case::Case;
use crate::solve::needs::Needs;
use crate::solve::trip::{Route, Trip, received_share};

pub(super) struct Column {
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
        Self {
            ports: PortSet::of(&trip.ports),
            cost: trip.cost + holding.sum::<f64>(),
            shares,
            trip,
        }
    }

    /// The column in which the ship of `like` calls at `ports` and delivers just these shares, if it
    /// can: at these paces, or else at its best.
    pub fn delivering(
        case: &Case,
        needs: &Needs,
        like: &Trip,
        ports: &[usize],
        shares: Vec<(usize, f64)>,
        paces: Option<Vec<f64>>,
    ) -> Option<Self> {
        let unload = |&port: &usize| {
            let own = shares
                .iter()
                .map(|&(lot, share)| (&needs.lots[lot], share))
                .filter(|(lot, _)| lot.port == port);
            own.fold(0.0, |sum, (lot, share)| sum + share * lot.volume)
                / received_share(case, like.voyage, port)
        };
        let route = Route::new(case, like.voyage, like.ship, ports);
        let unloads: Vec<f64> = ports.iter().map(unload).collect();
        let trip =
            paces.and_then(|paces| route.trip(&unloads, paces)).or_else(|| route.sail(&unloads))?;
        Some(Self::new(needs, trip, shares))
    }
}

/// Trips of the master's solution, with how many times each is sailed.
pub(super) type Sailed = Vec<(Rc<Column>, f64)>;

pub(super) fn total(sailed: &Sailed) -> f64 {
    sailed.iter().map(|(_, count)| count).sum()
}

/// The trips of a solution, gathered by voyage, class and `key`.
pub(super) fn grouped<K: Ord>(
    sailed: &Sailed,
    key: impl Fn(&Column) -> K,
) -> BTreeMap<(usize, usize, K), Sailed> {
    let mut groups = BTreeMap::<_, Sailed>::new();
    for entry in sailed {
        groups
            .entry((entry.0.trip.voyage, entry.0.trip.ship, key(&entry.0)))
            .or_default()
            .push(entry.clone());
    }
    groups
}
