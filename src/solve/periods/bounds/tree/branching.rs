//! The counts that can be branched on, from the coarsest to the finest.

use std::collections::BTreeMap;

use crate::case::Case;
use crate::solve::PortSet;
use crate::solve::periods::Instance;
use crate::solve::periods::bounds::cuts::spans;
use crate::solve::periods::bounds::master::{
    Bits, Count, Kind, Limit, Support, fractionality, grouped, total,
};
use crate::solve::trip::Trip;

/// A count whose value is not whole.
#[derive(Clone)]
pub(super) struct Branch {
    pub count: Count,
    pub value: f64,
}

impl Branch {
    /// Fewer trips, and more.
    pub fn sides(&self) -> [Limit; 2] {
        [
            Limit::at_most(self.count.clone(), self.value.floor()),
            Limit::at_least(self.count.clone(), self.value.ceil()),
        ]
    }

    pub fn distances(&self) -> [f64; 2] {
        [self.value - self.value.floor(), self.value.ceil() - self.value]
    }
}

/// All the ports, and the groups of two or more that merging the nearest ones gives on the way there.
pub(super) fn regions(case: &Case) -> Vec<PortSet> {
    let mut groups: Vec<PortSet> = (0..case.ports.len()).map(|port| PortSet::of(&[port])).collect();
    let mut regions = Vec::new();
    let apart = |a: PortSet, b: PortSet| {
        let miles = a.iter().flat_map(|from| {
            b.iter().map(move |to| {
                case.distances[from + 1][to + 1].min(case.distances[to + 1][from + 1])
            })
        });
        miles.sum::<f64>() / (a.len() * b.len()) as f64
    };
    loop {
        let pairs = (1..groups.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let nearest = pairs
            .map(|(a, b)| (apart(groups[a], groups[b]), a, b))
            .min_by(|x, y| x.0.total_cmp(&y.0));
        let Some((_, a, b)) = nearest else { return regions };
        groups[a] = groups[a].union(groups[b]);
        regions.push(groups[a]);
        groups.swap_remove(b);
    }
}

/// Empty only if every trip is sailed a whole number of times, but for how its cargo fills lots.
pub(super) fn candidates(
    instance: &Instance,
    regions: &[PortSet],
    support: &Support,
) -> Vec<Branch> {
    let tiers: [&dyn Fn() -> Vec<Branch>; 4] = [
        &|| calls(instance, regions, support),
        &|| port_sets(support),
        &|| orders(support),
        &|| volumes_and_paces(instance, support),
    ];
    let fractional = |tier: &&dyn Fn() -> Vec<Branch>| {
        tier().into_iter().filter(|branch| fractionality(branch.value) > 0.0).collect::<Vec<_>>()
    };
    tiers.iter().map(fractional).find(|branches| !branches.is_empty()).unwrap_or_default()
}

/// In any span: ships that sail, their calls at a port or in a region, and those that enter a region.
/// In a voyage or in all: calls at two ports on one trip. In all: trips to just a set of ports.
fn calls(instance: &Instance, regions: &[PortSet], support: &Support) -> Vec<Branch> {
    let (case, voyages) = (instance.case, instance.voyages());
    let mut counts = BTreeMap::<(Option<usize>, Kind), Vec<f64>>::new();
    for ((voyage, service, set), group) in grouped(support, |column| column.ports) {
        let mut kinds = vec![Kind::ANY, Kind::Exactly(set)];
        for port in set.iter() {
            kinds.push(Kind::touching(PortSet::of(&[port])));
            kinds.extend(
                set.iter()
                    .filter(|&other| other > port)
                    .map(|other| Kind::Calling { count: 2, ports: PortSet::of(&[port, other]) }),
            );
            kinds.extend(
                regions
                    .iter()
                    .filter(|region| region.contains(port))
                    .map(|&region| Kind::Calls(region)),
            );
        }
        let entered = regions
            .iter()
            .filter(|region| region.len() < case.ports.len() && region.shares(set, 1));
        kinds.extend(entered.map(|&region| Kind::touching(region)));
        for kind in kinds {
            let by_service = (instance.services > 1 && !is_pair(&kind)).then_some(Some(service));
            for service in by_service.into_iter().chain([None]) {
                counts.entry((service, kind.clone())).or_insert_with(|| vec![0.0; voyages])
                    [voyage] += total(&group);
            }
        }
    }
    let mut branches = Vec::new();
    for ((service, kind), counts) in counts {
        // A span that starts or ends on a whole count says no more than a shorter one.
        let is_tight = |&(first, last): &(usize, usize)| {
            fractionality(counts[last]) > 0.0 && (fractionality(counts[first]) > 0.0 || first == 0)
        };
        let whole = (0, voyages - 1);
        let is_coarse = matches!(kind, Kind::Calls(_) | Kind::Calling { count: 0 | 1, .. });
        let is_offered = |span: &(usize, usize)| {
            *span == whole
                || (is_tight(span) && (is_coarse || (span.0 == span.1 && is_pair(&kind))))
        };
        for (first, last) in spans(voyages).filter(is_offered) {
            branches.push(Branch {
                count: Count::new((first, last), service, kind.clone()),
                value: counts[first..=last].iter().sum(),
            });
        }
    }
    branches
}

fn is_pair(kind: &Kind) -> bool {
    matches!(kind, Kind::Calling { count: 2, .. })
}

pub(super) fn fleets(support: &Support) -> Vec<Branch> {
    let branch = |((voyage, service, ()), group): (_, Support)| Branch {
        count: Count::in_voyage(voyage, Some(service), Kind::ANY),
        value: total(&group),
    };
    grouped(support, |_| ()).into_iter().map(branch).collect()
}

pub(super) fn port_sets(support: &Support) -> Vec<Branch> {
    let branch = |((voyage, service, set), group): (_, Vec<_>)| Branch {
        count: Count::in_voyage(voyage, Some(service), Kind::Exactly(set)),
        value: total(&group),
    };
    grouped(support, |column| column.ports).into_iter().map(branch).collect()
}

fn orders(support: &Support) -> Vec<Branch> {
    grouped(support, |column| column.trip.ports.clone())
        .into_iter()
        .map(|((voyage, service, order), group)| Branch {
            count: Count::in_voyage(voyage, Some(service), Kind::Order(order)),
            value: total(&group),
        })
        .collect()
}

/// Cost is not convex in the volumes, so a blend of light and heavy trips can undercut their
/// average. From a supply tank, a blend of fast and slow trips can also load more than their average.
/// Offers the widest such blends.
fn volumes_and_paces(instance: &Instance, support: &Support) -> Vec<Branch> {
    let mut blends = Vec::new();
    for ((voyage, service, order), group) in grouped(support, |column| column.trip.ports.clone()) {
        let vessel = instance.vessel(voyage, service);
        let mut offer = |kind, value, width: f64| {
            let count = Count::in_voyage(voyage, Some(service), kind);
            blends.push((width * width * fractionality(value), Branch { count, value }));
        };
        for call in 0..order.len() {
            for (limit, count, width) in splits(&group, |trip| trip.unloads[call]) {
                offer(Kind::Light { order: order.clone(), call, limit }, count, width);
            }
        }
        // The whole range of paces counts as a shipload.
        let shipload = vessel.room / (vessel.coast.slowest - vessel.coast.fastest);
        for leg in (0..=order.len()).filter(|_| instance.tank_of(vessel).is_some()) {
            for (limit, count, width) in splits(&group, |trip| trip.paces[leg]) {
                offer(Kind::Fast { order: order.clone(), leg, limit }, count, width * shipload);
            }
        }
    }
    blends.sort_by(|a, b| b.0.total_cmp(&a.0));
    let widest = blends.first().map_or(0.0, |blend| blend.0);
    blends.into_iter().take_while(|blend| blend.0 >= 0.1 * widest).map(|blend| blend.1).collect()
}

/// For each step between the values that a group's trips have: a limit within it, at their mean if that
/// lies there; the number of trips up to that limit; and the step's width.
fn splits(group: &Support, value_of: impl Fn(&Trip) -> f64) -> Vec<(Bits, f64, f64)> {
    let mut values: Vec<(f64, f64)> =
        group.iter().map(|(column, count)| (value_of(&column.trip), *count)).collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mean = values.iter().map(|(value, count)| value * count).sum::<f64>() / total(group);
    let mut count = 0.0;
    let split = |pair: &[(f64, f64)]| {
        let (low, high) = (pair[0].0, pair[1].0);
        count += pair[0].1;
        let limit = if low < mean && mean < high { mean } else { (low + high) / 2.0 };
        (high - low > 1e-9 * high).then_some((Bits::of(limit), count, high - low))
    };
    values.windows(2).filter_map(split).collect()
}
