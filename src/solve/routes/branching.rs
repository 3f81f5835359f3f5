//! The tallies that can be branched on, from the coarsest to the finest.

use std::collections::BTreeMap;

use super::column::{Sailed, grouped, total};
use super::cuts::spans;
use super::port_set::PortSet;
use super::tally::{Kind, Limit, Tally, fractionality};
use crate::case::Case;

/// A tally whose count is not whole.
#[derive(Clone)]
pub(super) struct Branch {
    pub tally: Tally,
    pub count: f64,
}

impl Branch {
    /// Fewer trips, and more.
    pub fn sides(&self) -> [Limit; 2] {
        [
            Limit::at_most(self.tally.clone(), self.count.floor()),
            Limit::at_least(self.tally.clone(), self.count.ceil()),
        ]
    }

    pub fn distances(&self) -> [f64; 2] {
        [self.count - self.count.floor(), self.count.ceil() - self.count]
    }
}

/// Empty only if every trip is sailed a whole number of times, but for how its cargo fills lots.
pub(super) fn candidates(case: &Case, sailed: &Sailed) -> Vec<Branch> {
    let tiers: [&dyn Fn() -> Vec<Branch>; 4] =
        [&|| calls(case, sailed), &|| port_sets(sailed), &|| orders(sailed), &|| volumes(sailed)];
    let fractional = |tier: &&dyn Fn() -> Vec<Branch>| {
        tier().into_iter().filter(|branch| fractionality(branch.count) > 0.0).collect::<Vec<_>>()
    };
    tiers.iter().map(fractional).find(|branches| !branches.is_empty()).unwrap_or_default()
}

/// Ships that sail and calls at a port, in any span; calls at two ports on one trip, in a voyage or
/// in all; and trips to just a set of ports, in all.
fn calls(case: &Case, sailed: &Sailed) -> Vec<Branch> {
    let voyages = case.schedule.voyages;
    let mut counts = BTreeMap::<(Option<usize>, Kind), Vec<f64>>::new();
    for ((voyage, ship, set), group) in grouped(sailed, |column| column.ports) {
        let mut kinds = vec![Kind::ANY, Kind::Exactly(set)];
        for port in set.iter() {
            kinds.push(Kind::touching(PortSet::of(&[port])));
            kinds.extend(
                set.iter()
                    .filter(|&other| other > port)
                    .map(|other| Kind::Calling { count: 2, ports: PortSet::of(&[port, other]) }),
            );
        }
        for kind in kinds {
            let by_class = (case.ships.len() > 1 && !is_pair(&kind)).then_some(Some(ship));
            for class in by_class.into_iter().chain([None]) {
                counts.entry((class, kind.clone())).or_insert_with(|| vec![0.0; voyages])
                    [voyage] += total(&group);
            }
        }
    }
    let mut branches = Vec::new();
    for ((ship, kind), counts) in counts {
        // A span that starts or ends on a whole count says no more than a shorter one.
        let is_tight = |&(first, last): &(usize, usize)| {
            fractionality(counts[last]) > 0.0 && (fractionality(counts[first]) > 0.0 || first == 0)
        };
        let whole = (0, voyages - 1);
        let is_coarse = matches!(kind, Kind::Calling { count: 0 | 1, .. });
        let is_offered = |span: &(usize, usize)| {
            *span == whole
                || (is_tight(span) && (is_coarse || (span.0 == span.1 && is_pair(&kind))))
        };
        for (first, last) in spans(voyages).filter(is_offered) {
            let tally = Tally::new((first, last), ship, kind.clone());
            branches.push(Branch { tally, count: counts[first..=last].iter().sum() });
        }
    }
    branches
}

fn is_pair(kind: &Kind) -> bool {
    matches!(kind, Kind::Calling { count: 2, .. })
}

pub(super) fn fleets(sailed: &Sailed) -> Vec<Branch> {
    let branch = |((voyage, ship, ()), group): (_, Sailed)| Branch {
        tally: Tally::in_voyage(voyage, Some(ship), Kind::ANY),
        count: total(&group),
    };
    grouped(sailed, |_| ()).into_iter().map(branch).collect()
}

pub(super) fn port_sets(sailed: &Sailed) -> Vec<Branch> {
    let branch = |((voyage, ship, set), group): (_, Vec<_>)| Branch {
        tally: Tally::in_voyage(voyage, Some(ship), Kind::Exactly(set)),
        count: total(&group),
    };
    grouped(sailed, |column| column.ports).into_iter().map(branch).collect()
}

fn orders(sailed: &Sailed) -> Vec<Branch> {
    grouped(sailed, |column| column.trip.ports.clone())
        .into_iter()
        .map(|((voyage, ship, order), group)| Branch {
            tally: Tally::in_voyage(voyage, Some(ship), Kind::Order(order)),
            count: total(&group),
        })
        .collect()
}

/// Cost is not convex in the volumes, so a blend of light and heavy trips can undercut their
/// average. Offers the widest such blends, split at their mean.
fn volumes(sailed: &Sailed) -> Vec<Branch> {
    let mut blends = Vec::new();
    for ((voyage, ship, order), group) in grouped(sailed, |column| column.trip.ports.clone()) {
        for call in 0..order.len() {
            let mut unloads: Vec<(f64, f64)> =
                group.iter().map(|(column, count)| (column.trip.unloads[call], *count)).collect();
            unloads.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mean =
                unloads.iter().map(|(unload, count)| unload * count).sum::<f64>() / total(&group);
            let mut count = 0.0;
            for pair in unloads.windows(2) {
                let (light, heavy) = (pair[0].0, pair[1].0);
                count += pair[0].1;
                let limit = if light < mean && mean < heavy { mean } else { (light + heavy) / 2.0 };
                let kind = Kind::Light { order: order.clone(), call, limit: limit.to_bits() };
                if heavy - light > 1e-9 * heavy {
                    blends.push((
                        (heavy - light).powi(2) * fractionality(count),
                        Branch { tally: Tally::in_voyage(voyage, Some(ship), kind), count },
                    ));
                }
            }
        }
    }
    blends.sort_by(|a, b| b.0.total_cmp(&a.0));
    let widest = blends.first().map_or(0.0, |blend| blend.0);
    blends.into_iter().take_while(|blend| blend.0 >= 0.1 * widest).map(|blend| blend.1).collect()
}
