//! The temperatures of each season.

use std::collections::BTreeMap;

use super::Resolver;
use crate::case::resolved::LegAir;
use crate::case::schema::{PerVoyage, SeasonFile};
use crate::input::suggest;

/// A season's temperatures, each by voyage.
#[derive(Default)]
pub(super) struct Air {
    pub passage: Vec<f64>,
    pub by_node: Vec<Vec<f64>>,
    pub passages: BTreeMap<String, Vec<f64>>,
    pub legs: Vec<LegAir>,
}

impl Resolver<'_> {
    /// Checks every season, and returns the chosen one.
    pub(super) fn season(&mut self, nodes: &[&str]) -> (String, Air) {
        let seasons = &self.file.seasons;
        let only = seasons.keys().next().filter(|_| seasons.len() == 1);
        let chosen = self.file.season.as_ref().or(only);
        let mut found = None;
        for (name, season) in seasons {
            let air = self.temperatures(name, season, nodes);
            if Some(name) == chosen {
                found = Some((name.clone(), air));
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

    pub(super) fn temperatures(&mut self, name: &str, season: &SeasonFile, nodes: &[&str]) -> Air {
        self.check_places(&["seasons", name, "ports"], season.ports.keys(), nodes);
        let passage = self.air(&["seasons", name, "passage"], &season.passage);
        let by_node = nodes.iter().map(|&node| {
            let path = ["seasons", name, "ports", node];
            let Some(values) = season.ports.get(node) else {
                self.refuse(&path, "is missing", format!("give the air temperature at {node}"));
                return Vec::new();
            };
            self.air(&path, values)
        });
        let by_node = by_node.collect();
        self.check_warmth(&["boil_off", "fixed_ambient"], &[self.file.boil_off.fixed_ambient]);
        let passages = season.passages.iter().flatten().map(|(supply, values)| {
            let path = ["seasons", name, "passages", supply];
            self.supply_node(&path, supply, nodes);
            (supply.clone(), self.air(&path, values))
        });
        Air { passage, by_node, passages: passages.collect(), legs: self.legs(name, season, nodes) }
    }

    pub(super) fn legs(&mut self, name: &str, season: &SeasonFile, nodes: &[&str]) -> Vec<LegAir> {
        let Some(given) = &season.legs else { return Vec::new() };
        self.check_places(&["seasons", name, "legs"], given.keys(), nodes);
        let node = |name: &str| nodes.iter().position(|node| *node == name);
        let mut legs = BTreeMap::new();
        for (from, row) in given {
            self.check_places(&["seasons", name, "legs", from], row.keys(), nodes);
            for (to, values) in row {
                let temperature = self.air(&["seasons", name, "legs", from, to], values);
                if let Some((from, to)) = node(from).zip(node(to)) {
                    legs.entry((to, from)).or_insert_with(|| temperature.clone());
                    legs.insert((from, to), temperature);
                }
            }
        }
        legs.into_iter().map(|(nodes, temperature)| LegAir { nodes, temperature }).collect()
    }

    pub(super) fn air(&mut self, path: &[&str], values: &PerVoyage<f64>) -> Vec<f64> {
        let values = self.per_voyage(path, values);
        self.check_warmth(path, &values);
        values
    }

    pub(super) fn check_warmth(&mut self, path: &[&str], temperatures: &[f64]) {
        let cargo = self.file.boil_off.lng_temperature;
        if let Some(air) = temperatures.iter().find(|&&air| air < cargo) {
            let cause =
                format!("{air} is colder than the cargo (boil_off.lng_temperature = {cargo})");
            self.refuse(path, cause, "give both in degrees C");
        }
    }
}
