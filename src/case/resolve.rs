//! From a completed document to a `Case`, with the checks that lie between values.
//!
//! A value that the schema refused arrives as NaN (or 0, if whole). Comparisons are written so
//! that it raises no second complaint.

use std::collections::BTreeMap;

use super::resolved::*;
use super::schema::{self, Amount, CaseFile, PerVoyage, SeasonFile, Segments};
use crate::input::{InputError, Node, Problem, suggest};

/// The solver's linear model of losses, and common sense, need this.
const LARGEST_LOSS: f64 = 0.5;

/// The case is meaningful only if `problems` stays empty.
pub(super) fn resolve(document: &Node, problems: &mut Vec<Problem>) -> Result<Case, InputError> {
    let file: CaseFile = schema::shape().read(document, problems)?;
    let mut resolver = Resolver { document, file: &file, problems };
    resolver.check_counts()?;
    let case = resolver.case();
    if resolver.problems.is_empty() {
        resolver.check_losses(&case);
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
                self.refuse(
                    &[section],
                    format!("has {count} entries; the limit is {limit}"),
                    "merge some, or split the case",
                );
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
        let nodes: Vec<&str> = [file.supply.name.as_str()]
            .into_iter()
            .chain(ports.iter().map(|port| port.0))
            .collect();
        if file.ports.contains_key(&file.supply.name) {
            self.refuse(
                &["supply", "name"],
                "is also the name of a receiving port",
                "rename one of them",
            );
        }
        let (season, passage, temperatures) = self.season(&nodes);
        let mut temperatures = temperatures.into_iter();
        let supply = self.supply(temperatures.next().unwrap_or_default());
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
                    call_fee: port.call_fee,
                    handling_cost: port.handling_cost,
                    handling_rate: port.handling_rate,
                    temperature: temperatures.next().unwrap_or_default(),
                },
                holding_cost: port.holding_cost,
                initial_stock: port.initial_stock,
                min_stock: port.min_stock,
                max_stock: port.max_stock,
                demand_mean: self.amounts(&["ports", name, "demand_mean"], &port.demand_mean),
                demand_std: self.amounts(&["ports", name, "demand_std"], &port.demand_std),
            }
        });
        let ports = ports.collect();
        let segments = match file.model.segments {
            Segments::Count(count) => Some(count),
            Segments::Curve(schema::Curve::Exact) => None,
        };
        Case {
            name: file.name.clone(),
            note: file.note.clone(),
            currency: file.currency.clone(),
            season,
            schedule: file.schedule.clone(),
            price: file.price.clone(),
            boil_off: file.boil_off.clone(),
            risk: file.risk.clone(),
            model: Rules {
                segments,
                idle_ships: file.model.idle_ships,
                split_deliveries: file.model.split_deliveries,
            },
            ships: self.ships(),
            supply,
            ports,
            distances: self.distances(&nodes),
            passage,
            solver: file.solver.clone().unwrap_or_default(),
        }
    }

    fn ships(&mut self) -> Vec<Ship> {
        let ships =
            self.in_file_order("ships", &self.file.ships).into_iter().map(|(name, ship)| {
                self.check_order(
                    &["ships", name],
                    ("min_speed", ship.min_speed),
                    ("max_speed", ship.max_speed),
                );
                Ship {
                    name: name.into(),
                    per_voyage: ship.per_voyage,
                    capacity: ship.capacity,
                    min_speed: ship.min_speed,
                    max_speed: ship.max_speed,
                    fuel_coefficient: ship.fuel_coefficient,
                }
            });
        ships.collect()
    }

    fn supply(&mut self, temperature: Vec<f64>) -> Supply {
        let supply = &self.file.supply;
        let stock = supply.production.as_ref().map(|production| SupplyStock {
            production: self.amounts(&["supply", "production"], production),
            initial_stock: supply.initial_stock.unwrap_or(0.0),
            min_stock: supply.min_stock.unwrap_or(0.0),
            max_stock: supply.max_stock,
            holding_cost: supply.holding_cost.unwrap_or(0.0),
        });
        if let Some(stock) = &stock {
            self.check_order(
                &["supply"],
                ("min_stock", stock.min_stock),
                ("max_stock", stock.max_stock.unwrap_or(f64::INFINITY)),
            );
        }
        for key in ["initial_stock", "min_stock", "max_stock", "holding_cost"] {
            if stock.is_none() && self.document.at(&["supply", key]).is_some() {
                self.refuse(
                    &["supply", key],
                    "has no effect while supply is unlimited",
                    "give supply.production too, or remove it",
                );
            }
        }
        let waypoints = supply
            .waypoints
            .iter()
            .flatten()
            .filter_map(|&point| self.position(&["supply", "waypoints"], Some(point)))
            .collect();
        let terminal = Terminal {
            name: supply.name.clone(),
            position: self.position(&["supply", "position"], supply.position),
            call_fee: supply.call_fee,
            handling_cost: supply.handling_cost,
            handling_rate: supply.handling_rate,
            temperature,
        };
        Supply { terminal, waypoints, stock }
    }

    fn position(&mut self, path: &[&str], position: Option<[f64; 2]>) -> Option<[f64; 2]> {
        if position
            .is_some_and(|[longitude, latitude]| longitude.abs() > 360.0 || latitude.abs() > 90.0)
        {
            self.refuse(
                path,
                "is not on the globe",
                "give [longitude, latitude] in degrees, in that order",
            );
        }
        position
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
            self.refuse(
                &[table, &[low.0]].concat(),
                cause,
                format!("lower {} or raise {}", low.0, high.0),
            );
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
                    self.refuse(
                        path,
                        cause,
                        "give one value for each voyage, or one number for all",
                    );
                }
                values.clone()
            }
        }
    }

    fn amounts(&mut self, path: &[&str], values: &PerVoyage<Amount>) -> Vec<f64> {
        self.per_voyage(path, values).into_iter().map(|amount| amount.0).collect()
    }

    fn check_places<'n>(
        &mut self,
        table: &[&str],
        names: impl Iterator<Item = &'n String>,
        nodes: &[&str],
    ) {
        for name in names.filter(|name| !nodes.contains(&name.as_str())) {
            self.refuse(
                &[table, &[name.as_str()]].concat(),
                format!("there is no port `{name}`"),
                suggest(name, nodes),
            );
        }
    }

    fn distances(&mut self, nodes: &[&str]) -> Vec<Vec<f64>> {
        let given = &self.file.distances;
        self.check_places(&["distances"], given.keys(), nodes);
        for (from, row) in given {
            self.check_places(&["distances", from], row.keys(), nodes);
        }
        let one_way = |from: &str, to: &str| Some(given.get(from)?.get(to)?.0);
        let mut distances = vec![vec![0.0; nodes.len()]; nodes.len()];
        for (i, &from) in nodes.iter().enumerate() {
            for (j, &to) in nodes.iter().enumerate() {
                match one_way(from, to).or_else(|| one_way(to, from)) {
                    Some(miles) if i == j && miles > 0.0 => {
                        self.refuse(
                            &["distances", from, to],
                            "a port is no distance from itself",
                            "remove it, or write 0",
                        );
                    }
                    Some(miles) => distances[i][j] = miles,
                    None if i < j && self.document.get("distances").is_some() => {
                        let remedy = format!(
                            "give the distance between {from} and {to}, in either direction"
                        );
                        self.refuse(&["distances", from, to], "is missing", remedy);
                    }
                    None => {}
                }
            }
        }
        distances
    }

    /// Checks every season, and returns the chosen one's name, passage and temperatures by node.
    fn season(&mut self, nodes: &[&str]) -> (String, Vec<f64>, Vec<Vec<f64>>) {
        let seasons = &self.file.seasons;
        let only = seasons.keys().next().filter(|_| seasons.len() == 1);
        let chosen = self.file.season.as_ref().or(only);
        let mut found = None;
        for (name, season) in seasons {
            let (passage, temperatures) = self.temperatures(name, season, nodes);
            if Some(name) == chosen {
                found = Some((name.clone(), passage, temperatures));
            }
        }
        if found.is_none() && self.document.get("seasons").is_some() {
            let cause =
                chosen.map_or("is missing".into(), |name| format!("there is no [seasons.{name}]"));
            let remedy = match seasons.is_empty() {
                true => "add a season with its temperatures".into(),
                false => suggest(chosen.map_or("", String::as_str), seasons.keys()),
            };
            self.refuse(&["season"], cause, remedy);
        }
        found.unwrap_or_default()
    }

    fn temperatures(
        &mut self,
        name: &str,
        season: &SeasonFile,
        nodes: &[&str],
    ) -> (Vec<f64>, Vec<Vec<f64>>) {
        self.check_places(&["seasons", name, "ports"], season.ports.keys(), nodes);
        let passage = self.per_voyage(&["seasons", name, "passage"], &season.passage);
        self.check_warmth(&["seasons", name, "passage"], &passage);
        let by_node = nodes.iter().map(|&node| {
            let path = ["seasons", name, "ports", node];
            let Some(values) = season.ports.get(node) else {
                self.refuse(&path, "is missing", format!("give the air temperature at {node}"));
                return Vec::new();
            };
            let values = self.per_voyage(&path, values);
            self.check_warmth(&path, &values);
            values
        });
        let by_node = by_node.collect();
        self.check_warmth(&["boil_off", "fixed_ambient"], &[self.file.boil_off.fixed_ambient]);
        (passage, by_node)
    }

    fn check_warmth(&mut self, path: &[&str], temperatures: &[f64]) {
        let cargo = self.file.boil_off.lng_temperature;
        if let Some(air) = temperatures.iter().find(|&&air| air < cargo) {
            let cause =
                format!("{air} is colder than the cargo (boil_off.lng_temperature = {cargo})");
            self.refuse(path, cause, "give both in degrees C");
        }
    }

    fn check_losses(&mut self, case: &Case) {
        let terminals = || (0..=case.ports.len()).map(|node| case.terminal(node));
        let boil_off = &case.boil_off;
        let warmest = match boil_off.model {
            BoilOffModel::Fixed => boil_off.fixed_ambient,
            BoilOffModel::Variable => terminals()
                .flat_map(|t| &t.temperature)
                .chain(&case.passage)
                .fold(f64::MIN, |a, &b| a.max(b)),
        };
        let longest = case.distances.iter().flatten().fold(0.0, |a: f64, &b| a.max(b));
        let at_sea = case.ships.iter().map(|ship| longest / ship.min_speed);
        let hours = at_sea
            .chain(terminals().map(|t| boil_off.handling_volume / t.handling_rate))
            .fold(0.0, f64::max);
        let share = boil_off.delta * (warmest - boil_off.lng_temperature) * hours;
        if share > LARGEST_LOSS {
            let cause = format!(
                "{:.0}% of a cargo would boil off on one leg or in one port; the limit is {:.0}%",
                100.0 * share,
                100.0 * LARGEST_LOSS
            );
            let remedy = "check delta (a real carrier has about 2e-7), min_speed, handling_volume and handling_rate";
            self.refuse(&["boil_off", "delta"], cause, remedy);
        }
    }
}
