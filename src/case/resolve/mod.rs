//! From a completed document to a `Case`, with the checks that lie between values.
//!
//! A value that the schema refused arrives as NaN (or 0, if whole). Comparisons are written so
//! that it raises no second complaint.

mod air;
mod geography;
mod model;
mod sanity;
mod via;

use std::collections::BTreeMap;

use super::limits::{MAX_PORTS, MAX_SHIP_CLASSES};
use super::resolved::*;
use super::schema::{
    self, Amount, CaseFile, FurtherSupplyFile, PerClass, PerVoyage, Positive, Segments,
    VoyageNumber,
};
use super::{ByClass, ByVoyage};
use crate::input::{InputError, Node, Problem, suggest};
use air::Air;

/// The case is meaningful only if `problems` stays empty.
pub(super) fn resolve(document: &Node, problems: &mut Vec<Problem>) -> Result<Case, InputError> {
    let file: CaseFile = schema::shape().read(document, problems)?;
    let mut resolver = Resolver { document, file: &file, problems };
    resolver.check_counts()?;
    let mut case = resolver.case();
    resolver.add_lanes(&mut case);
    resolver.keep_to_the_model(&mut case);
    if resolver.problems.is_empty() {
        resolver.check_losses(&case);
        resolver.check_berths(&case);
    }
    Ok(case)
}

struct Resolver<'a> {
    document: &'a Node,
    file: &'a CaseFile,
    problems: &'a mut Vec<Problem>,
}

impl<'a> Resolver<'a> {
    fn refuse(&mut self, path: &[&str], cause: impl Into<String>, remedy: impl Into<String>) {
        self.problems.push(self.document.problem(path, cause, remedy));
    }

    fn in_file_order<T>(
        &self,
        section: &str,
        items: &'a BTreeMap<String, T>,
    ) -> Vec<(&'a str, &'a T)> {
        let names = self.document.get(section).into_iter().flat_map(Node::names);
        names.filter_map(|name| Some((name, items.get(name)?))).collect()
    }

    fn check_counts(&mut self) -> Result<(), InputError> {
        for (section, count, limit) in [
            ("ports", self.file.ports.len(), MAX_PORTS),
            ("ships", self.file.ships.len(), MAX_SHIP_CLASSES),
        ] {
            if count > limit {
                let cause = format!("has {count} entries; the limit is {limit}");
                self.refuse(&[section], cause, "merge some, or split the case");
                return InputError::check(std::mem::take(self.problems));
            }
            if count == 0 && self.document.get(section).is_some_and(Node::is_table) {
                self.refuse(&[section], "is empty", format!("add at least one [{section}.NAME]"));
            }
        }
        Ok(())
    }

    fn case(&mut self) -> Case {
        let file = self.file;
        let ports = self.in_file_order("ports", &file.ports);
        let further = file
            .supplies
            .as_ref()
            .map_or(Vec::new(), |supplies| self.in_file_order("supplies", supplies));
        let nodes: Vec<&str> = [file.supply.name.as_str()]
            .into_iter()
            .chain(ports.iter().map(|port| port.0))
            .chain(further.iter().map(|supply| supply.0))
            .collect();
        for &(name, _) in &further {
            if file.ports.contains_key(name) || name == file.supply.name {
                let cause = "is also the name of another port";
                self.refuse(&["supplies", name], cause, "rename one of them");
            }
        }
        if file.ports.contains_key(&file.supply.name) {
            let cause = "is also the name of a receiving port";
            self.refuse(&["supply", "name"], cause, "rename one of them");
        }
        let (season, Air { passage, by_node, mut passages, legs }) = self.season(&nodes);
        let mut temperatures = by_node.into_iter();
        let air = (temperatures.next().unwrap_or_default(), passages.remove(&file.supply.name));
        let supply = self.supply(&["supply"], &file.supply.name, &file.supply.keys, air);
        let ports = ports.into_iter().map(|(name, port)| {
            self.check_order(
                &["ports", name],
                ("min_stock", port.min_stock),
                ("max_stock", port.max_stock),
            );
            Port {
                terminal: Terminal {
                    name: name.into(),
                    position: self.position(&["ports", name, "position"], port.position),
                    call_fee: self.by_class(&["ports", name, "call_fee"], &port.call_fee),
                    handling_cost: self
                        .by_class(&["ports", name, "handling_cost"], &port.handling_cost),
                    call_hours: port.call_hours.unwrap_or(0.0),
                    closed: self.closed(&["ports", name, "closed"], port.closed.as_deref()),
                    max_ship: port.max_ship,
                    berths: port.berths,
                    carbon_share: port.carbon_share.filter(|&share| share != 1.0),
                    handling_rate: port.handling_rate,
                    temperature: temperatures.next().unwrap_or_default(),
                },
                holding_cost: port.holding_cost,
                initial_stock: port.initial_stock,
                min_stock: port.min_stock,
                max_stock: port.max_stock,
                demand_mean: self.amounts(&["ports", name, "demand_mean"], &port.demand_mean),
                demand_std: self.amounts(&["ports", name, "demand_std"], &port.demand_std),
                final_stock: port.final_stock,
                backup_price: port.backup_price,
                tank_cost: port.tank_cost.unwrap_or(0.0),
            }
        });
        let ports = ports.collect();
        let supplies = further.into_iter().map(|(name, supply)| {
            let air = (temperatures.next().unwrap_or_default(), passages.remove(name));
            self.supply(&["supplies", name], name, supply, air)
        });
        let supplies = supplies.collect();
        Case {
            name: file.name.clone(),
            note: file.note.clone(),
            currency: file.currency.clone(),
            season,
            schedule: file.schedule.clone(),
            price: Price {
                lng: ByVoyage::new(self.amounts(&["price", "lng"], &file.price.lng)),
                fuel: ByVoyage::new(self.amounts(&["price", "fuel"], &file.price.fuel)),
                carbon: self
                    .optional_amounts(&["price", "carbon"], &file.price.carbon)
                    .unwrap_or_default(),
            },
            boil_off: file.boil_off.clone(),
            risk: self.risk(),
            model: self.rules(),
            ships: self.ships(&nodes),
            supply,
            ports,
            distances: self.distances(&nodes),
            passage,
            supplies,
            legs,
            gas: file.gas.clone().unwrap_or_default(),
            distance_source: file.distance_source.clone(),
            lanes: Vec::new(),
            vias: self.vias(&nodes),
            unused_keys: Vec::new(),
            solver: file.solver.clone().unwrap_or_default(),
        }
    }

    /// A correction that comes no sooner than the horizon's end is none.
    fn risk(&self) -> Risk {
        let mut risk = self.file.risk.clone();
        if risk.correction_periods.first_felt(self.file.schedule.voyages.saturating_sub(1)) == 0 {
            risk.correction_periods = Default::default();
        }
        risk
    }

    fn ships(&mut self, nodes: &[&str]) -> Vec<Ship> {
        let file = self.file;
        let ships = self.in_file_order("ships", &file.ships).into_iter().map(|(name, ship)| {
            let path = |key| ["ships", name, key];
            self.check_order(
                &["ships", name],
                ("min_speed", ship.min_speed),
                ("max_speed", ship.max_speed),
            );
            self.check_order(&["ships", name], ("heel", ship.heel), ("capacity", ship.capacity));
            if ship.gas != GasUse::Lost && matches!(file.model.segments, Some(Segments::Count(_))) {
                let cause = "a ship that burns its gas cannot be planned on secants";
                self.refuse(&path("gas"), cause, "set model.segments = \"exact\"");
            }
            if ship.boil_off_per_day.is_some()
                && file.boil_off.fixed_ambient == file.boil_off.lng_temperature
            {
                self.refuse(
                    &path("boil_off_per_day"),
                    "is the rate at boil_off.fixed_ambient, which is no warmer than the cargo",
                    "raise boil_off.fixed_ambient",
                );
            }

            Ship {
                name: name.into(),
                per_voyage: self.trips_per_voyage(name, ship),
                fleet: ship.fleet.map_or(0, |fleet| fleet.0),
                charter: ship.charter,
                capacity: ship.capacity,
                min_speed: ship.min_speed,
                max_speed: ship.max_speed,
                fuel_coefficient: ship.fuel_coefficient,
                hire: ship.hire,
                base_fuel: ship.base_fuel,
                gas: ship.gas,
                boil_off_per_day: ship.boil_off_per_day,
                ballast_boil_off: ship.ballast_boil_off.filter(|&share| share != BALLAST_BOIL_OFF),
                heel: ship.heel,
                methane_slip: ship.methane_slip,
                round_trip_days: (ship.round_trip_days)
                    .filter(|&days| days != file.schedule.round_trip_days),
                supply: (ship.supply.as_ref())
                    .and_then(|home| self.supply_node(&path("supply"), home, nodes))
                    .unwrap_or(SUPPLY),
            }
        });
        ships.collect()
    }

    fn supply_node(&mut self, path: &[&str], name: &str, nodes: &[&str]) -> Option<usize> {
        let is_supply = |node: &&str| !self.file.ports.contains_key(*node);
        let found = nodes.iter().position(|node| *node == name && is_supply(node));
        if found.is_none() {
            let remedy = suggest(name, nodes.iter().copied().filter(is_supply));
            self.refuse(path, format!("there is no supply port `{name}`"), remedy);
        }
        found
    }

    /// `air` is the temperature in port, and that on its own passage.
    fn supply(
        &mut self,
        table: &[&str],
        name: &str,
        supply: &FurtherSupplyFile,
        air: (Vec<f64>, Option<Vec<f64>>),
    ) -> Supply {
        let path = |key| [table, &[key]].concat();
        let stock = supply.production.as_ref().map(|production| SupplyStock {
            production: self.amounts(&path("production"), production),
            initial_stock: supply.initial_stock.unwrap_or(0.0),
            min_stock: supply.min_stock.unwrap_or(0.0),
            max_stock: supply.max_stock,
            holding_cost: supply.holding_cost.unwrap_or(0.0),
        });
        if let Some(stock) = &stock {
            self.check_order(
                table,
                ("min_stock", stock.min_stock),
                ("max_stock", stock.max_stock.unwrap_or(f64::INFINITY)),
            );
        }
        for key in ["initial_stock", "min_stock", "max_stock", "holding_cost"] {
            if stock.is_none() && self.document.at(&path(key)).is_some() {
                let remedy = format!("give {}.production too, or remove it", table.join("."));
                self.refuse(&path(key), "has no effect while supply is unlimited", remedy);
            }
        }
        let waypoints = supply
            .waypoints
            .iter()
            .flatten()
            .filter_map(|&point| self.position(&path("waypoints"), Some(point)))
            .collect();
        let terminal = Terminal {
            name: name.into(),
            position: self.position(&path("position"), supply.position),
            call_fee: self.by_class(&path("call_fee"), &supply.call_fee),
            handling_cost: self.by_class(&path("handling_cost"), &supply.handling_cost),
            handling_rate: supply.handling_rate,
            temperature: air.0,
            call_hours: supply.call_hours.unwrap_or(0.0),
            closed: self.closed(&path("closed"), supply.closed.as_deref()),
            max_ship: supply.max_ship,
            berths: supply.berths,
            carbon_share: supply.carbon_share.filter(|&share| share != 1.0),
        };
        Supply {
            terminal,
            waypoints,
            stock,
            toll: self.optional_amounts(&path("toll"), &supply.toll).unwrap_or_default(),
            speed_limit: self.speed_limits(&path("speed_limit"), &supply.speed_limit),
            fuel_factor: self
                .optional_amounts(&path("fuel_factor"), &supply.fuel_factor)
                .filter(|factor| *factor != ByVoyage::Every(1.0)),
            passage: air.1,
        }
    }

    fn by_class(&mut self, path: &[&str], values: &PerClass) -> ByClass {
        let given = match values {
            PerClass::Every(value) => return ByClass::Every(value.0),
            PerClass::Each(given) => given,
        };
        let ships = &self.file.ships;
        for name in given.keys().filter(|name| !ships.contains_key(*name)) {
            let cause = format!("there is no class `{name}`");
            self.refuse(&[path, &[name]].concat(), cause, suggest(name, ships.keys()));
        }
        let values = self.in_file_order("ships", ships).into_iter().map(|(name, _)| {
            if !given.contains_key(name) {
                let remedy = "give one for each class, or one number for all";
                self.refuse(path, format!("has no value for the class `{name}`"), remedy);
            }
            given.get(name).map_or(f64::NAN, |value| value.0)
        });
        ByClass::new(values.collect())
    }

    fn closed(&mut self, path: &[&str], numbers: Option<&[VoyageNumber]>) -> Vec<usize> {
        let voyages = self.file.schedule.voyages;
        let mut closed: Vec<usize> =
            numbers.into_iter().flatten().filter_map(|number| number.0.checked_sub(1)).collect();
        closed.sort_unstable();
        closed.dedup();
        if let Some(last) = closed.last().filter(|&&last| last >= voyages && voyages > 0) {
            let cause = format!("the case has no voyage {}", last + 1);
            self.refuse(path, cause, format!("list voyages from 1 to {voyages}"));
        }
        closed
    }

    fn check_order(&mut self, table: &[&str], low: (&str, f64), high: (&str, f64)) {
        if low.1 > high.1 {
            let origin = |key| {
                self.document.at(&[table, &[key]].concat()).map(|node| node.origin.to_string())
            };
            let cause = format!(
                "{} is above {} = {} (at {})",
                low.1,
                high.0,
                high.1,
                origin(high.0).unwrap_or_default()
            );
            let remedy = format!("lower {} or raise {}", low.0, high.0);
            self.refuse(&[table, &[low.0]].concat(), cause, remedy);
        }
    }

    fn per_voyage<T: Copy>(&mut self, path: &[&str], values: &PerVoyage<T>) -> Vec<T> {
        let voyages = self.file.schedule.voyages;
        match values {
            PerVoyage::Every(value) => vec![*value; voyages],
            PerVoyage::Each(values) => {
                if values.len() != voyages && voyages > 0 {
                    let cause =
                        format!("has {} values, but schedule.voyages is {voyages}", values.len());
                    let remedy = "give one value for each voyage, or one number for all";
                    self.refuse(path, cause, remedy);
                }
                values.clone()
            }
        }
    }

    fn amounts(&mut self, path: &[&str], values: &PerVoyage<Amount>) -> Vec<f64> {
        self.per_voyage(path, values).into_iter().map(|amount| amount.0).collect()
    }

    fn speed_limits(
        &mut self,
        path: &[&str],
        limits: &Option<PerVoyage<Positive>>,
    ) -> Option<ByVoyage<f64>> {
        let limits = self.per_voyage(path, limits.as_ref()?);
        Some(ByVoyage::new(limits.into_iter().map(|limit| limit.0).collect()))
    }

    fn optional_amounts(
        &mut self,
        path: &[&str],
        values: &Option<PerVoyage<Amount>>,
    ) -> Option<ByVoyage<f64>> {
        values.as_ref().map(|values| ByVoyage::new(self.amounts(path, values)))
    }
}
