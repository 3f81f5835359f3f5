//! Canals and passages.

use std::collections::BTreeMap;

use super::Resolver;
use crate::case::limits::MAX_VIAS;
use crate::case::schema::ViaFile;
use crate::case::{ByVoyage, OPEN_WAY, Via};
use crate::input::spelling;

impl Resolver<'_> {
    pub(super) fn vias(&mut self, nodes: &[&str]) -> Vec<Via> {
        let Some(given) = &self.file.via else { return Vec::new() };
        if given.len() > MAX_VIAS {
            let cause = format!("has {} entries; the limit is {MAX_VIAS}", given.len());
            self.refuse(&["via"], cause, "leave out those that no trip would take");
        }
        let vias = self.in_file_order("via", given).into_iter();
        vias.map(|(name, via)| self.via(name, via, nodes)).collect()
    }

    fn via(&mut self, name: &str, via: &ViaFile, nodes: &[&str]) -> Via {
        let path = |key| ["via", name, key];
        if name.trim().is_empty() || spelling(name, [OPEN_WAY]).is_some() {
            let cause = format!("a way needs a name, and `{OPEN_WAY}` is that of [distances]");
            self.refuse(&["via", name], cause, "give it another name");
        }
        let slots = via.slots.as_ref().map(|slots| self.per_voyage(&path("slots"), slots));
        Via {
            name: name.into(),
            distances: self.via_distances(name, via, nodes),
            toll: self.optional_amounts(&path("toll"), &via.toll).unwrap_or_default(),
            slots: slots.map(|slots| ByVoyage::new(slots.into_iter().map(|it| it.0).collect())),
            closed: self.closed(&path("closed"), via.closed.as_deref()),
            max_ship: via.max_ship,
            speed_limit: self.speed_limits(&path("speed_limit"), &via.speed_limit),
            fuel_factor: self.optional_amounts(&path("fuel_factor"), &via.fuel_factor),
            air: via.air.as_ref().map(|air| ByVoyage::new(self.air(&path("air"), air))),
            lanes: Vec::new(),
        }
    }

    fn via_distances(
        &mut self,
        name: &str,
        via: &ViaFile,
        nodes: &[&str],
    ) -> Vec<((usize, usize), f64)> {
        let table = ["via", name, "distances"];
        if via.distances.values().all(BTreeMap::is_empty) && self.document.at(&table).is_some() {
            let remedy = "write SUPPLY = { PORT = miles }, or let `boiloff sea --via` find them";
            self.refuse(&table, "has no distance", remedy);
        }
        self.check_places(&table, via.distances.keys(), nodes);
        let node = |name: &str| nodes.iter().position(|node| *node == name);
        let mut legs = BTreeMap::new();
        for (from, row) in &via.distances {
            self.check_places(&["via", name, "distances", from], row.keys(), nodes);
            for (to, miles) in row {
                let Some((start, end)) = node(from).zip(node(to)) else { continue };
                if self.file.ports.contains_key(from) == self.file.ports.contains_key(to) {
                    self.refuse(
                        &["via", name, "distances", from, to],
                        "a way leads between a supply port and a receiving port",
                        "remove it; legs between receiving ports always use [distances]",
                    );
                }
                legs.entry((end, start)).or_insert(miles.0);
                legs.insert((start, end), miles.0);
            }
        }
        legs.into_iter().collect()
    }
}
