//! Every coefficient of money in a case.
//!
//! Cases that differ only in these have the same plans, and a plan's objective is a sum of these coefficients, each
//! times an amount that is not negative. Shared bounds rest on that, so a new cost must be listed here.

use super::{Case, Terminal};
use crate::case::listed::Listed;

impl Case {
    /// In an order that depends on nothing but the numbers of periods, classes, ports and ways.
    pub(crate) fn money(&self) -> Vec<f64> {
        let mut list = Vec::new();
        self.clone().with_money(|coefficient| {
            list.push(coefficient);
            coefficient
        });
        list
    }

    /// `change` is called for each, in the order of `money`.
    pub(crate) fn with_money(mut self, mut change: impl FnMut(f64) -> f64) -> Self {
        let (voyages, classes) = (self.schedule.voyages, self.ships.len());
        let mut singles: Vec<&mut f64> = Vec::new();
        let mut by_voyage = vec![&mut self.price.lng, &mut self.price.fuel, &mut self.price.carbon];
        let mut terminals: Vec<&mut Terminal> = Vec::new();
        singles.extend(self.ships.iter_mut().flat_map(|ship| [&mut ship.hire, &mut ship.charter]));
        by_voyage.extend(self.vias.iter_mut().map(|via| &mut via.toll));
        for supply in [&mut self.supply].into_iter().chain(&mut self.supplies) {
            by_voyage.push(&mut supply.toll);
            singles.extend(supply.stock.as_mut().map(|stock| &mut stock.holding_cost));
            terminals.push(&mut supply.terminal);
        }
        for port in &mut self.ports {
            singles.extend(
                [&mut port.holding_cost, &mut port.tank_cost]
                    .into_iter()
                    .chain(&mut port.backup_price),
            );
            terminals.push(&mut port.terminal);
        }
        let by_class =
            terminals.into_iter().flat_map(|it| [&mut it.call_fee, &mut it.handling_cost]);
        for (list, length) in
            by_voyage.into_iter().map(|it| (it, voyages)).chain(by_class.map(|it| (it, classes)))
        {
            *list = Listed::new((0..length).map(|index| change(list.at(index))).collect());
        }
        singles.into_iter().for_each(|coefficient| *coefficient = change(*coefficient));
        self
    }
}

#[cfg(test)]
mod tests {
    use crate::case::Draft;

    #[test]
    fn a_list_that_is_put_back_leaves_the_case_as_it_was() {
        let case = Draft::load("yamal-ways").unwrap().resolve().unwrap();
        let mut list = case.money().into_iter();
        assert_eq!(case.clone().with_money(|_| 0.0).with_money(|_| list.next().unwrap()), case);
    }
}
