//! The master's prices as one class of ship meets them in one voyage.

use super::Scope;
use super::offer::{Offer, Step};
use crate::case::{Case, Ship};
use crate::solve::needs::Needs;
use crate::solve::routes::column::Column;
use crate::solve::routes::duals::Duals;
use crate::solve::routes::port_set::PortSet;
use crate::solve::routes::tally::Kind;
use crate::solve::trip::{Tariff, Trip, received_share};

/// A market's prices, each times the most of its thing that one trip can take.
#[derive(Clone)]
pub(super) struct Snapshot {
    weight: f64,
    amounts: Vec<f64>,
    kinds: Vec<Kind>,
}

impl Snapshot {
    /// The most that any trip's reduced cost can differ between the two, if they are comparable.
    pub fn distance(&self, other: &Snapshot) -> Option<f64> {
        let is_comparable = self.weight == other.weight
            && self.amounts.len() == other.amounts.len()
            && self.kinds == other.kinds;
        is_comparable
            .then(|| self.amounts.iter().zip(&other.amounts).map(|(a, b)| (a - b).abs()).sum())
    }
}

pub(super) struct Market<'a> {
    pub case: &'a Case,
    needs: &'a Needs,
    duals: &'a Duals,
    pub voyage: usize,
    pub ship: usize,
    pub tariff: Tariff,
    pub offers: Vec<Offer>,
    /// What a trip pays for sailing at all, and for calling at each port: fees and tallies.
    pub sailing_charge: f64,
    pub call_charges: Vec<f64>,
    /// What it pays for being counted by each other tally.
    pub tally_charges: Vec<(&'a Kind, f64)>,
}

impl<'a> Market<'a> {
    pub fn new(
        case: &'a Case,
        needs: &'a Needs,
        duals: &'a Duals,
        voyage: usize,
        ship: usize,
        scope: Scope,
    ) -> Self {
        let weight = duals.weight;
        let credits = duals.tallies.iter().flat_map(|(tally, dual)| {
            tally.credits_in(voyage).map(move |(lot, credit)| (lot, credit * dual))
        });
        let credits: Vec<(usize, f64)> = credits.collect();
        let reward = |lot: usize| {
            credits
                .iter()
                .filter(|credit| credit.0 == lot)
                .fold(duals.lots[lot], |sum, credit| sum + credit.1)
        };
        let offer = |(index, port): (usize, &crate::case::Port)| {
            let received = received_share(case, voyage, index);
            let steps = needs
                .open_lots(index, voyage)
                .filter(|(_, lot)| scope == Scope::AllLots || lot.due == voyage)
                .map(|(number, lot)| {
                    let per_received = weight
                        * (needs.early_cost(lot, voyage) - case.price.lng.at(0))
                        - reward(number) / lot.volume;
                    Step {
                        lot: number,
                        volume: lot.volume / received,
                        price: weight * port.terminal.handling_cost.at(0) + received * per_received,
                    }
                });
            Offer::new(steps.collect())
        };
        let mut market = Self {
            case,
            needs,
            duals,
            voyage,
            ship,
            tariff: Tariff { weight, supply: -duals.supply[voyage] },
            offers: case.ports.iter().enumerate().map(offer).collect(),
            sailing_charge: weight * case.supply.terminal.call_fee.at(0),
            call_charges: case
                .ports
                .iter()
                .map(|port| weight * port.terminal.call_fee.at(0))
                .collect(),
            tally_charges: Vec::new(),
        };
        for (tally, dual) in duals.tallies.iter().filter(|(tally, _)| tally.covers(voyage, ship)) {
            match &tally.kind {
                Kind::Calling { count: 0, .. } => market.sailing_charge -= dual,
                Kind::Calling { count: 1, ports } if ports.len() == 1 => {
                    ports.iter().for_each(|port| market.call_charges[port] -= dual)
                }
                kind => market.tally_charges.push((kind, -dual)),
            }
        }
        market
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut steps: Vec<&Step> = self.offers.iter().flat_map(|offer| &offer.steps).collect();
        steps.sort_unstable_by_key(|step| step.lot);
        // At most half of what is loaded is lost in port.
        let mut amounts =
            vec![self.sailing_charge, self.tariff.supply * 2.0 * self.class().capacity];
        amounts.extend(&self.call_charges);
        amounts.extend(self.tally_charges.iter().map(|(_, charge)| charge));
        amounts.extend(steps.into_iter().map(|step| step.price * step.volume));
        Snapshot {
            weight: self.tariff.weight,
            amounts,
            kinds: self.tally_charges.iter().map(|(kind, _)| (*kind).clone()).collect(),
        }
    }

    pub fn class(&self) -> &Ship {
        &self.case.ships[self.ship]
    }

    /// No trip is longer than this many miles.
    pub fn range(&self) -> f64 {
        24.0 * self.case.schedule.round_trip_days * self.class().max_speed * (1.0 + 1e-9)
    }

    /// What every trip to just these ports pays, whatever its order and volumes.
    pub fn charge(&self, ports: PortSet) -> f64 {
        let tallies = self
            .tally_charges
            .iter()
            .filter(|(kind, _)| kind.holds_for(ports))
            .map(|(_, charge)| charge);
        self.sailing_charge
            + ports.iter().map(|port| self.call_charges[port]).sum::<f64>()
            + tallies.sum::<f64>()
    }

    /// The orders that some tally singles out. They are priced apart from the search over sets.
    pub fn named_orders(&self) -> impl Iterator<Item = &[usize]> {
        let order = |kind: &'a Kind| match kind {
            Kind::Order(order) | Kind::Light { order, .. } => Some(order.as_slice()),
            _ => None,
        };
        let charges = self.tally_charges.iter().enumerate();
        charges.filter_map(move |(index, (kind, _))| {
            order(kind).filter(|&own| {
                self.tally_charges[..index].iter().all(|(earlier, _)| order(earlier) != Some(own))
            })
        })
    }

    /// The trip as a column, with its reduced cost worked out afresh from the master's prices.
    pub fn column(&self, trip: Trip) -> (f64, Column) {
        let filled = trip
            .ports
            .iter()
            .zip(&trip.unloads)
            .flat_map(|(&port, &unload)| self.offers[port].filled(unload));
        let shares = filled
            .map(|(step, volume)| {
                (
                    step.lot,
                    if volume > step.volume * (1.0 - 1e-12) { 1.0 } else { volume / step.volume },
                )
            })
            .collect();
        let column = Column::new(self.needs, trip, shares);
        (self.duals.reduced_cost(&column), column)
    }
}
