//! One vessel's pricing subproblem.

use super::Mode;
use super::delivery::{Delivery, LotStep};
use crate::solve::periods::Instance;
use crate::solve::periods::bounds::master::{Column, Duals, Kind};
use crate::solve::trip::{Trip, Vessel, Weights};
use crate::solve::{Clock, PortSet};

/// A subproblem's prices, each times the most of its thing that one trip can take.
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

pub(super) struct Subproblem<'a> {
    pub instance: &'a Instance<'a>,
    pub vessel: &'a Vessel<'a>,
    pub clock: &'a Clock<'a>,
    duals: &'a Duals,
    pub weights: Weights,
    /// By port.
    pub deliveries: Vec<Delivery>,
    /// What a trip pays for sailing at all, and for calling at each port: fees and duals of counts.
    pub sailing_charge: f64,
    pub call_charges: Vec<f64>,
    /// What it pays for being of each other kind that is counted.
    pub kind_charges: Vec<(&'a Kind, f64)>,
}

impl<'a> Subproblem<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        vessel: &'a Vessel<'a>,
        duals: &'a Duals,
        mode: Mode,
        clock: &'a Clock<'a>,
    ) -> Self {
        let (needs, weight) = (instance.needs, duals.weight);
        clock.spend(1.0 + 0.4 * vessel.berths.len() as f64 + 0.01 * duals.counts.len() as f64);
        let mut problem = Self {
            instance,
            vessel,
            clock,
            duals,
            weights: Weights { cost: weight, loaded: -duals.supply[vessel.index] },
            deliveries: Vec::new(),
            sailing_charge: weight * vessel.fee,
            call_charges: vessel.berths.iter().map(|berth| weight * berth.fee).collect(),
            kind_charges: Vec::new(),
        };
        let mut debits = Vec::new();
        for (count, dual) in &duals.counts {
            let counted = count.weight(vessel.voyage, vessel.service);
            if counted > 0.0 {
                problem.charge_kind(&count.kind, -dual * counted);
                debits.resize(
                    if count.debits.is_empty() { debits.len() } else { needs.lots.len() },
                    0.0,
                );
                count.debits.iter().for_each(|(lot, debit)| debits[*lot] += dual * debit.get());
            }
        }
        for (port, berth) in vessel.berths.iter().enumerate() {
            let lots = needs
                .open_lots(port, vessel.voyage)
                .filter(|(_, lot)| mode != Mode::DueLots || lot.due == vessel.voyage);
            let steps = lots.map(|(index, lot)| {
                let reward = duals.lots[index] - debits.get(index).unwrap_or(&0.0);
                let per_received =
                    weight * needs.early_cost(lot, vessel.voyage) - reward / lot.volume;
                let price = weight * berth.cost_per_unload + berth.received * per_received;
                LotStep { lot: index, volume: lot.volume / berth.received, price }
            });
            problem.deliveries.push(Delivery::new(steps.collect()));
        }
        problem
    }

    fn charge_kind(&mut self, kind: &'a Kind, charge: f64) {
        match kind {
            Kind::Calls(ports) => ports.iter().for_each(|port| self.call_charges[port] += charge),
            Kind::Calling { count: 0, .. } => self.sailing_charge += charge,
            Kind::Calling { count: 1, ports } if ports.len() == 1 => {
                ports.iter().for_each(|port| self.call_charges[port] += charge)
            }
            _ => match self.kind_charges.iter_mut().find(|known| known.0 == kind) {
                Some(known) => known.1 += charge,
                None => self.kind_charges.push((kind, charge)),
            },
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut steps: Vec<&LotStep> =
            self.deliveries.iter().flat_map(|delivery| &delivery.steps).collect();
        steps.sort_unstable_by_key(|step| step.lot);
        let mut amounts = vec![
            self.sailing_charge,
            self.weights.loaded * self.vessel.loaded_per_load * self.vessel.room,
        ];
        amounts.extend(&self.call_charges);
        amounts.extend(self.kind_charges.iter().map(|(_, charge)| charge));
        amounts.extend(steps.into_iter().map(|step| step.price * step.volume));
        let kinds = self.kind_charges.iter().map(|(kind, _)| (*kind).clone()).collect();
        Snapshot { weight: self.weights.cost, amounts, kinds }
    }

    /// What every trip to just these ports pays, whatever its order and volumes.
    pub fn charge(&self, ports: PortSet) -> f64 {
        let kinds = self
            .kind_charges
            .iter()
            .filter(|(kind, _)| kind.holds_for(ports))
            .map(|(_, charge)| charge);
        self.sailing_charge
            + ports.iter().map(|port| self.call_charges[port]).sum::<f64>()
            + kinds.sum::<f64>()
    }

    /// The orders that some count singles out. They are priced apart from the search over sets.
    pub fn named_orders(&self) -> impl Iterator<Item = &[usize]> {
        let order = |kind: &'a Kind| match kind {
            Kind::Order(order) | Kind::Light { order, .. } | Kind::Fast { order, .. } => {
                Some(order.as_slice())
            }
            _ => None,
        };
        self.kind_charges.iter().enumerate().filter_map(move |(index, (kind, _))| {
            order(kind).filter(|&own| {
                self.kind_charges[..index].iter().all(|(earlier, _)| order(earlier) != Some(own))
            })
        })
    }

    pub fn is_named(&self, order: &[usize]) -> bool {
        self.named_orders().any(|named| named == order)
    }

    /// The trip as a column, after its reduced cost worked out afresh from the master's duals.
    pub fn column(&self, trip: Trip) -> (f64, Column) {
        let filled = trip
            .ports
            .iter()
            .zip(&trip.unloads)
            .flat_map(|(&port, &unload)| self.deliveries[port].filled(unload));
        let share = |(step, volume): (&LotStep, f64)| {
            (
                step.lot,
                if volume > step.volume * (1.0 - 1e-12) { 1.0 } else { volume / step.volume },
            )
        };
        let shares = filled.map(share).collect();
        let column = Column::new(self.instance.needs, trip, shares);
        (self.duals.reduced_cost(self.instance, &column), column)
    }
}
