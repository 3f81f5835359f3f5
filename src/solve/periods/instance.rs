//! A case in the form that finding plans and proving bounds share.

use std::ops::Range;

use super::needs::Needs;
use super::scale;
use crate::case::{Case, SupplyStock};
use crate::model::stock;
use crate::solve::trip::{Trip, Vessel};

/// The tank of a supply port that has production.
pub(crate) struct Tank<'a> {
    pub node: usize,
    pub stock: &'a SupplyStock,
    /// The cost of holding a cubic metre through one voyage.
    pub holding: f64,
}

impl Tank<'_> {
    /// What becomes available to load in a voyage.
    pub fn inflow(&self, voyage: usize) -> f64 {
        self.stock.production[voyage] + if voyage == 0 { self.stock.initial_stock } else { 0.0 }
    }

    /// The least and the most that it can hold at the end of each voyage.
    pub fn limits(&self) -> impl Iterator<Item = (f64, f64)> {
        let SupplyStock { min_stock, max_stock, production, .. } = self.stock;
        (0..production.len()).scan(0.0, |produced, voyage| {
            *produced += self.inflow(voyage);
            Some((*min_stock, max_stock.unwrap_or(f64::INFINITY).min(*produced).max(*min_stock)))
        })
    }
}

pub(crate) struct Instance<'a> {
    pub case: &'a Case,
    pub needs: &'a Needs,
    /// By voyage, and then by class.
    pub vessels: Vec<Vessel<'a>>,
    pub tanks: Vec<Tank<'a>>,
    /// The reference cargo, and the cost of the reference trip. As units, they keep absolute tolerances meaningful in any units.
    pub volume: f64,
    pub trip_cost: f64,
}

impl<'a> Instance<'a> {
    pub fn new(case: &'a Case, needs: &'a Needs) -> Self {
        let vessels = (0..case.schedule.voyages).flat_map(|voyage| {
            (0..case.ships.len()).map(move |class| Vessel::new(case, voyage, class))
        });
        let tanks = case.all_supplies().filter_map(|(node, supply)| {
            let stock = supply.stock.as_ref()?;
            Some(Tank { node, stock, holding: stock::holding_per_voyage(case, stock.holding_cost) })
        });
        let (vessels, tanks): (Vec<_>, _) = (vessels.collect(), tanks.collect());
        let (volume, trip_cost) = scale::units(case, needs, &vessels);
        Self { case, needs, vessels, tanks, volume, trip_cost }
    }

    pub fn voyages(&self) -> usize {
        self.vessels.len() / self.case.ships.len()
    }

    pub fn ports(&self) -> usize {
        self.case.ports.len()
    }

    pub fn vessel(&self, voyage: usize, class: usize) -> &Vessel<'a> {
        &self.vessels[voyage * self.case.ships.len() + class]
    }

    pub fn vessel_of(&self, trip: &Trip) -> &Vessel<'a> {
        self.vessel(trip.voyage, trip.ship)
    }

    /// Those that have a ship to sail.
    pub fn sailing(&self) -> impl Iterator<Item = &Vessel<'a>> + Clone {
        self.vessels.iter().filter(|vessel| vessel.count > 0)
    }

    pub fn sailing_in(&self, voyage: usize) -> impl Iterator<Item = &Vessel<'a>> + Clone {
        let classes = self.case.ships.len();
        self.vessels[voyage * classes..][..classes].iter().filter(|vessel| vessel.count > 0)
    }

    /// The index of the tank that a vessel loads from, if its supply is limited.
    pub fn tank_of(&self, vessel: &Vessel) -> Option<usize> {
        self.tanks.iter().position(|tank| tank.node == vessel.ship.supply)
    }

    /// What a supply port's stock costs less, to the end of the horizon, for each cubic metre loaded.
    pub fn holding_saved(&self, vessel: &Vessel) -> f64 {
        self.tank_of(vessel)
            .map_or(0.0, |tank| self.tanks[tank].holding * (self.voyages() - vessel.voyage) as f64)
    }

    /// What the supply ports' stock would cost if nothing were loaded.
    pub fn unloaded_supply_cost(&self) -> f64 {
        let voyages = self.voyages();
        let held = |tank: &Tank| {
            (0..voyages)
                .map(|voyage| tank.holding * tank.inflow(voyage) * (voyages - voyage) as f64)
                .sum::<f64>()
        };
        self.tanks.iter().map(held).sum()
    }

    /// Some voyages, counted from their first. The supply ports' limits are left out, and each trip is
    /// credited with `holding_saved`.
    pub fn part<'p>(&self, voyages: Range<usize>, needs: &'p Needs) -> Instance<'p>
    where
        'a: 'p,
    {
        let classes = self.case.ships.len();
        let mut vessels = self.vessels[voyages.start * classes..voyages.end * classes].to_vec();
        for (index, vessel) in vessels.iter_mut().enumerate() {
            vessel.cost_per_load -= self.holding_saved(vessel) * vessel.loaded_per_load;
            (vessel.index, vessel.voyage) = (index, index / classes);
        }
        Instance {
            case: self.case,
            needs,
            vessels,
            tanks: Vec::new(),
            volume: self.volume,
            trip_cost: self.trip_cost,
        }
    }
}
