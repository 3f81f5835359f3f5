//! Checks of a whole case, once each of its values is sound.

use super::Resolver;
use crate::case::ByVoyage;
use crate::case::resolved::{BoilOffModel, Case};

/// The solver's linear model of losses, and common sense, need this.
const LARGEST_LOSS: f64 = 0.5;

impl Resolver<'_> {
    pub(super) fn check_berths(&mut self, case: &Case) {
        let smallest = case.ships.iter().map(|ship| ship.capacity).fold(f64::INFINITY, f64::min);
        for port in case.ports.iter().map(|port| &port.terminal) {
            if !case.ships.iter().any(|ship| port.has_room_for(ship)) {
                let cause =
                    format!("no class may enter: the smallest has a capacity of {smallest}");
                let remedy = "raise it, or add a smaller class";
                self.refuse(&["ports", &port.name, "max_ship"], cause, remedy);
            }
        }
    }

    pub(super) fn check_losses(&mut self, case: &Case) {
        let terminals = || (0..case.nodes()).map(|node| case.terminal(node));
        let boil_off = &case.boil_off;
        let warmest = match boil_off.model {
            BoilOffModel::Fixed => boil_off.fixed_ambient,
            BoilOffModel::Variable => terminals()
                .flat_map(|t| &t.temperature)
                .chain(&case.passage)
                .chain(case.all_supplies().flat_map(|(_, supply)| supply.passage.iter().flatten()))
                .chain(case.legs.iter().flat_map(|leg| &leg.temperature))
                .copied()
                .chain(case.vias.iter().flat_map(|via| &via.air).flat_map(ByVoyage::values))
                .fold(f64::MIN, f64::max),
        };
        let longest = case.longest_leg();
        for ship in &case.ships {
            let Some(daily) = ship.boil_off_per_day else { continue };
            let warmth = (warmest - boil_off.lng_temperature)
                / (boil_off.fixed_ambient - boil_off.lng_temperature);
            let share = daily / 24.0 * warmth * longest / ship.min_speed;
            self.check_loss(
                &["ships", &ship.name, "boil_off_per_day"],
                share,
                "give it as a share: 0.1% a day is 0.001",
            );
        }
        let by_delta = case.ships.iter().filter(|ship| ship.boil_off_per_day.is_none());
        let at_sea = by_delta.map(|ship| longest / ship.min_speed);
        let hours = at_sea
            .chain(terminals().map(|t| boil_off.handling_volume / t.handling_rate))
            .fold(0.0, f64::max);
        let share = boil_off.delta * (warmest - boil_off.lng_temperature) * hours;
        let remedy = "check delta (a real carrier has about 2e-7), min_speed, handling_volume and handling_rate";
        self.check_loss(&["boil_off", "delta"], share, remedy);
    }

    pub(super) fn check_loss(&mut self, path: &[&str], share: f64, remedy: &str) {
        if share > LARGEST_LOSS {
            let cause = format!(
                "{:.0}% of a cargo would boil off on one leg or in one port; the limit is {:.0}%",
                100.0 * share,
                100.0 * LARGEST_LOSS
            );
            self.refuse(path, cause, remedy);
        }
    }
}
