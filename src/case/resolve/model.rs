//! Which of the two models a case has, and the keys that only one of them takes.

use super::Resolver;
use crate::case::limits::{DEFAULT_TIMETABLE_WORK, NO_LIMIT};
use crate::case::schema::{Curve, Segments, ShipFile};
use crate::case::{Arrivals, ByVoyage, Case, Formulation, Rules};
use crate::input::{Key, Node};

const NEEDS_PERIODS: &str = "remove it, or set model.timetable = false";

impl Resolver<'_> {
    pub(super) fn is_timetable(&self) -> bool {
        self.file.model.timetable
    }

    pub(super) fn rules(&mut self) -> Rules {
        let (model, timetable) = (&self.file.model, self.is_timetable());
        let segments = model.segments.as_ref().map(|segments| match segments {
            Segments::Count(count) => Some(*count),
            Segments::Curve(Curve::Exact) => None,
        });
        for (key, is_as_a_timetable, value, missing) in [
            (
                "segments",
                segments.map(|it| it.is_none()),
                "\"exact\"",
                "a number of secants, or \"exact\"",
            ),
            ("idle_ships", model.idle_ships, "true", "true if a ship may stay in, or false"),
            (
                "split_deliveries",
                model.split_deliveries,
                "true",
                "true if several ships may call at a port in one voyage, or false",
            ),
        ] {
            match is_as_a_timetable {
                Some(false) if timetable => self.refuse(
                    &["model", key],
                    format!("a timetable always has {value}"),
                    NEEDS_PERIODS,
                ),
                None if !timetable => {
                    self.refuse(&["model", key], "is missing", format!("add it, as {missing}"))
                }
                _ => {}
            }
        }
        if timetable && self.file.risk.arrivals == Arrivals::AnyDay {
            self.refuse(
                &["risk", "arrivals"],
                "a timetable knows the day of every cargo",
                NEEDS_PERIODS,
            );
        }
        if timetable
            && self.file.solver.as_ref().is_some_and(|it| it.formulation == Formulation::Arcs)
        {
            self.refuse(
                &["solver", "formulation"],
                "\"arcs\" cannot solve a timetable",
                NEEDS_PERIODS,
            );
        }
        Rules {
            segments: segments.flatten(),
            idle_ships: model.idle_ships.unwrap_or(true),
            split_deliveries: model.split_deliveries.unwrap_or(true),
            timetable,
        }
    }

    /// Each model needs its own count of ships.
    pub(super) fn trips_per_voyage(&mut self, name: &str, ship: &ShipFile) -> ByVoyage<usize> {
        if self.is_timetable() && ship.fleet.is_none() {
            let remedy = "add it, as the most hulls of this class that can be had";
            self.refuse(&["ships", name, "fleet"], "is missing", remedy);
        }
        let path = ["ships", name, "per_voyage"];
        let Some(counts) = &ship.per_voyage else {
            if !self.is_timetable() {
                let remedy = "add it, as the ships of this class in each voyage; only a timetable does without";
                self.refuse(&path, "is missing", remedy);
            }
            return ByVoyage::Every(NO_LIMIT);
        };
        ByVoyage::new(self.per_voyage(&path, counts).into_iter().map(|count| count.0).collect())
    }

    /// Fills in a timetable's defaults, and takes out what the case's model has no use for, so that
    /// it cannot change the name of a stored point.
    pub(super) fn keep_to_the_model(&self, case: &mut Case) {
        let mut unused = Vec::new();
        if case.model.timetable {
            unused.extend(
                (std::mem::take(&mut case.schedule.lead_days) > 0.0)
                    .then(|| Key::parse("schedule.lead_days")),
            );
            for port in &mut case.ports {
                port.final_stock.get_or_insert(port.initial_stock);
            }
            case.solver.most_work =
                case.solver.time_limit.is_none().then_some(DEFAULT_TIMETABLE_WORK);
        } else {
            let keys = [
                "ships.*.fleet",
                "ships.*.charter",
                "supply.berths",
                "supplies.*.berths",
                "ports.*.berths",
                "ports.*.backup_price",
            ];
            let keys = keys.into_iter().flat_map(|key| Key::parse(key).expand(self.document));
            let is_free = |key: &Key, node: &Node| {
                key.0[key.0.len() - 1] == "charter" && node.number() == Some(0.0)
            };
            unused.extend(
                keys.filter(|key| self.document.at(&key.0).is_some_and(|node| !is_free(key, node))),
            );
            case.ships.iter_mut().for_each(|ship| (ship.fleet, ship.charter) = (0, 0.0));
            case.ports
                .iter_mut()
                .for_each(|port| (port.terminal.berths, port.backup_price) = (None, None));
            let supplies = [&mut case.supply].into_iter().chain(&mut case.supplies);
            supplies.for_each(|supply| supply.terminal.berths = None);
        }
        case.unused_keys = unused.into_iter().map(|key| key.0).collect();
    }
}
