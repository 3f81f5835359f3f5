//! From a solution of the master to a plan.

use std::collections::BTreeMap;

use super::column::{Column, Sailed, grouped, total};
use super::tally::fractionality;
use crate::case::Case;
use crate::solve::needs::Needs;
use crate::solve::record::Record;
use crate::solve::trip::Trip;

/// Offers the solution as a plan, and says whether it is whole enough to be one.
pub(super) fn offer(case: &Case, needs: &Needs, sailed: &Sailed, record: &mut Record) -> bool {
    // Speeds decide how much is loaded, so where supply is limited the cheapest may not be allowed.
    let choices: &[bool] = if case.supply.stock.is_some() { &[false, true] } else { &[false] };
    choices
        .iter()
        .filter_map(|&keep_paces| plan(case, needs, sailed, keep_paces))
        .map(|trips| record.offer(&trips, "tree"))
        .count()
        > 0
}

/// If every set of ports is sailed a whole number of times, averages the cargoes of each. Every lot
/// is then delivered as it is in the solution, less any surplus.
fn plan(case: &Case, needs: &Needs, sailed: &Sailed, keep_paces: bool) -> Option<Vec<Trip>> {
    let groups = grouped(sailed, |column| column.ports);
    if groups.values().any(|group| fractionality(total(group)) > 0.0) {
        return None;
    }
    let mut delivered = vec![0.0; needs.lots.len()];
    for (column, count) in sailed {
        column.shares.iter().for_each(|&(lot, share)| delivered[lot] += share * count);
    }
    let has_surplus = |lot: usize| delivered[lot] > 1.0 + 1e-9;
    let average = |group: &Sailed| {
        let mut shares = BTreeMap::<usize, f64>::new();
        for (column, count) in group {
            for &(lot, share) in &column.shares {
                *shares.entry(lot).or_default() += share * count
                    / total(group)
                    / if has_surplus(lot) { delivered[lot] } else { 1.0 };
            }
        }
        let orders = grouped(group, |column| column.trip.ports.clone()).into_iter();
        let options = orders.filter_map(|((_, _, order), sailed)| {
            let mean_pace = |leg: usize| {
                sailed.iter().map(|(column, count)| column.trip.paces[leg] * count).sum::<f64>()
                    / total(&sailed)
            };
            let paces = keep_paces.then(|| (0..=order.len()).map(mean_pace).collect());
            Column::delivering(
                case,
                needs,
                &group[0].0.trip,
                &order,
                shares.clone().into_iter().collect(),
                paces,
            )
        });
        Some(options.min_by(|a, b| a.cost.total_cmp(&b.cost))?.trip)
    };
    let mut trips = Vec::new();
    for mut group in groups.into_values() {
        for (column, count) in group.iter_mut().filter(|(_, count)| *count > 1.0 - 1e-9) {
            let is_exact = !column.shares.iter().any(|&(lot, _)| has_surplus(lot));
            let trip =
                if is_exact { column.trip.clone() } else { average(&vec![(column.clone(), 1.0)])? };
            let whole = (*count + 1e-9).floor();
            trips.extend(vec![trip; whole as usize]);
            *count = (*count - whole).max(0.0);
        }
        if total(&group) > 0.5 {
            trips.extend(vec![average(&group)?; total(&group).round() as usize]);
        }
    }
    Some(trips)
}
