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

/// How many trips some services may make together in one voyage.
pub(crate) struct TripLimit {
    pub voyage: usize,
    pub services: Vec<usize>,
    pub most: usize,
    /// Whether they must make just that many.
    pub is_exact: bool,
}

pub(crate) struct Instance<'a> {
    pub case: &'a Case,
    pub needs: &'a Needs,
    /// By voyage, and then by service.
    pub vessels: Vec<Vessel<'a>>,
    pub services: usize,
    pub tanks: Vec<Tank<'a>>,
    /// The reference cargo, and the cost of the reference trip. As units, they keep absolute tolerances meaningful in any units.
    pub volume: f64,
    pub trip_cost: f64,
}

impl<'a> Instance<'a> {
    pub fn new(case: &'a Case, needs: &'a Needs) -> Self {
        let tanks = case.all_supplies().filter_map(|(node, supply)| {
            let stock = supply.stock.as_ref()?;
            Some(Tank { node, stock, holding: stock::holding_per_voyage(case, stock.holding_cost) })
        });
        let (vessels, tanks) = (Vessel::all(case), tanks.collect());
        let services = vessels.len() / case.schedule.voyages;
        let (volume, trip_cost) = scale::units(case, needs, &vessels);
        Self { case, needs, vessels, services, tanks, volume, trip_cost }
    }

    pub fn voyages(&self) -> usize {
        self.vessels.len() / self.services
    }

    pub fn ports(&self) -> usize {
        self.case.ports.len()
    }

    pub fn vessel(&self, voyage: usize, service: usize) -> &Vessel<'a> {
        &self.vessels[voyage * self.services + service]
    }

    pub fn vessel_of(&self, trip: &Trip) -> &Vessel<'a> {
        self.vessel(trip.voyage, trip.service)
    }

    /// Those that have a ship to sail.
    pub fn sailing(&self) -> impl Iterator<Item = &Vessel<'a>> + Clone {
        self.vessels.iter().filter(|vessel| vessel.count > 0)
    }

    pub fn sailing_in(&self, voyage: usize) -> impl Iterator<Item = &Vessel<'a>> + Clone {
        self.vessels[voyage * self.services..][..self.services].iter().filter(|it| it.count > 0)
    }

    /// The vessels of each class in each voyage, which share its ships. The open way's comes first.
    pub fn classes(&self) -> impl Iterator<Item = &[Vessel<'a>]> {
        self.vessels.chunk_by(|a, b| (a.voyage, a.class) == (b.voyage, b.class))
    }

    /// For each class that can sail in a voyage: one of its vessels, and how many of its ships can.
    pub fn fleet_in(&self, voyage: usize) -> impl Iterator<Item = (&Vessel<'a>, usize)> {
        let vessels = &self.vessels[voyage * self.services..][..self.services];
        let classes = vessels.chunk_by(|a, b| a.class == b.class);
        let ships =
            |ways: &[Vessel]| ways.iter().map(|it| it.count).sum::<usize>().min(ways[0].fleet);
        classes.map(move |ways| (&ways[0], ships(ways))).filter(|class| class.1 > 0)
    }

    /// Those of the classes' ships, and then those of the ways' slots.
    pub fn trip_limits(&self) -> Vec<TripLimit> {
        let sailing = |vessels: &mut dyn Iterator<Item = &Vessel>| {
            vessels.filter(|it| it.count > 0).map(|it| it.service).collect()
        };
        let fleets = self.classes().map(|ways| TripLimit {
            voyage: ways[0].voyage,
            services: sailing(&mut ways.iter()),
            most: ways[0].fleet,
            is_exact: !self.case.model.idle_ships,
        });
        let mut limits: Vec<TripLimit> = fleets.collect();
        for (voyage, via) in
            (0..self.voyages()).flat_map(|it| (0..self.case.vias.len()).map(move |via| (it, via)))
        {
            let mut users = self.sailing_in(voyage).filter(|it| it.via == Some(via));
            let Some(most) = users.clone().next().and_then(|it| it.slots) else { continue };
            limits.push(TripLimit { voyage, services: sailing(&mut users), most, is_exact: false });
        }
        limits.retain(|limit| !limit.services.is_empty());
        limits
    }

    /// Whether one more trip of a vessel can join these others of its voyage.
    pub fn has_room<'v>(
        &self,
        vessel: &Vessel,
        others: impl Iterator<Item = &'v Vessel<'v>>,
    ) -> bool {
        let (mut of_class, mut on_way) = (0, 0);
        for other in others {
            of_class += usize::from(other.class == vessel.class);
            on_way += usize::from(other.via == vessel.via);
        }
        vessel.count > 0
            && of_class < vessel.fleet
            && vessel.slots.is_none_or(|slots| on_way < slots)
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
        let services = self.services;
        let mut vessels = self.vessels[voyages.start * services..voyages.end * services].to_vec();
        for (index, vessel) in vessels.iter_mut().enumerate() {
            vessel.cost_per_load -= self.holding_saved(vessel) * vessel.loaded_per_load;
            (vessel.index, vessel.voyage) = (index, index / services);
        }
        Instance {
            case: self.case,
            needs,
            vessels,
            services,
            tanks: Vec::new(),
            volume: self.volume,
            trip_cost: self.trip_cost,
        }
    }
}
