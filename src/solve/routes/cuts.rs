//! Inequalities that every plan keeps and that the master's solution breaks.

use super::column::Sailed;
use super::port_set::PortSet;
use super::tally::{Kind, Limit, Tally};
use crate::case::Case;
use crate::solve::needs::Needs;

const MOST_CUTS: usize = 20;
const LEAST_VIOLATION: f64 = 0.02;
/// Up to this many ports, every set is tried.
const FEW_PORTS: usize = 10;

pub(super) fn separate(case: &Case, needs: &Needs, sailed: &Sailed) -> Vec<Limit> {
    let mut by_voyage = vec![Vec::<(PortSet, f64)>::new(); case.schedule.voyages];
    for (column, count) in sailed {
        let sets = &mut by_voyage[column.trip.voyage];
        match sets.iter_mut().find(|(set, _)| *set == column.ports) {
            Some((_, sum)) => *sum += count,
            None => sets.push((column.ports, *count)),
        }
    }
    let mut cuts = capacity_cuts(case, needs, &by_voyage);
    if !case.model.split_deliveries {
        cuts.extend(
            by_voyage.iter().enumerate().flat_map(|(voyage, sets)| triple_cuts(voyage, sets)),
        );
    }
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    cuts.into_iter().take(MOST_CUTS).map(|(_, cut)| cut).collect()
}

/// The spans of voyages that cuts and branches look at: the short ones, and those from the start.
pub(super) fn spans(voyages: usize) -> impl Iterator<Item = (usize, usize)> {
    const SHORT: usize = 6;
    (0..voyages).flat_map(|last| {
        (0..=last)
            .filter(move |&first| first == 0 || last - first < SHORT)
            .map(move |first| (first, last))
    })
}

/// A set of ports that must receive V in a span needs `ceil(V / capacity)` trips to call there.
fn capacity_cuts(
    case: &Case,
    needs: &Needs,
    by_voyage: &[Vec<(PortSet, f64)>],
) -> Vec<(f64, Limit)> {
    let capacity = case
        .ships
        .iter()
        .filter(|ship| ship.per_voyage > 0)
        .map(|ship| ship.capacity)
        .fold(0.0, f64::max);
    let mut cuts = Vec::new();
    for (first, last) in spans(case.schedule.voyages) {
        let sets = by_voyage[first..=last].concat();
        if sets.iter().all(|&(_, count)| super::tally::fractionality(count) == 0.0) {
            continue;
        }
        let shiploads: Vec<f64> =
            needs.ports.iter().map(|port| port.forced(first, last) / capacity).collect();
        let needy: Vec<usize> =
            (0..shiploads.len()).filter(|&port| shiploads[port] > 0.0).collect();
        let loads = |ports: PortSet| ports.iter().map(|port| shiploads[port]).sum::<f64>();
        let calling = |ports: PortSet| {
            sets.iter().filter(|(set, _)| set.shares(ports, 1)).map(|(_, count)| count).sum::<f64>()
        };
        let trips = |ports| (loads(ports) - 1e-6).ceil();
        let candidates = if needy.len() <= FEW_PORTS {
            subsets(&needy)
        } else {
            grown_sets(&needy, |ports| calling(ports) - loads(ports))
        };
        let mut violated: Vec<(f64, PortSet)> = candidates
            .into_iter()
            .map(|ports| (trips(ports) - calling(ports), ports))
            .filter(|(violation, _)| *violation > LEAST_VIOLATION)
            .collect();
        violated.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.len().cmp(&b.1.len())));
        violated.dedup();
        cuts.extend(violated.into_iter().take(2).map(|(violation, ports)| {
            (
                violation,
                Limit::at_least(
                    Tally { voyages: (first, last), ship: None, kind: Kind::touching(ports) },
                    trips(ports),
                ),
            )
        }));
    }
    cuts
}

fn subsets(ports: &[usize]) -> Vec<PortSet> {
    let mut sets = vec![PortSet::default()];
    for &port in ports {
        sets.extend(sets.clone().into_iter().map(|set| set.with(port)));
    }
    sets
}

/// From each port, the sets met while adding the port that leaves least slack.
fn grown_sets(ports: &[usize], slack: impl Fn(PortSet) -> f64) -> Vec<PortSet> {
    let mut sets = std::collections::BTreeSet::new();
    for &seed in ports {
        let mut next = Some(PortSet::of(&[seed]));
        while let Some(set) = next.filter(|&set| sets.insert(set)) {
            let larger = ports
                .iter()
                .filter(|&&port| !set.contains(port))
                .map(|&port| (slack(set.with(port)), set.with(port)));
            next = larger.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, set)| set);
        }
    }
    sets.into_iter().collect()
}

/// Without split deliveries, only one trip of a voyage can call at two or more of three ports.
fn triple_cuts(voyage: usize, sets: &[(PortSet, f64)]) -> Vec<(f64, Limit)> {
    let shared = sets.iter().filter(|(set, count)| *count < 0.99 && set.len() > 1);
    let ports: Vec<usize> =
        shared.fold(PortSet::default(), |all, (set, _)| all.union(*set)).iter().collect();
    let mut cuts = Vec::new();
    for (i, &a) in ports.iter().enumerate() {
        for (j, &b) in ports.iter().enumerate().skip(i + 1) {
            for &c in &ports[j + 1..] {
                let kind = Kind::Calling { count: 2, ports: PortSet::of(&[a, b, c]) };
                let violation = sets
                    .iter()
                    .filter(|(set, _)| kind.holds_for(*set))
                    .map(|(_, count)| count)
                    .sum::<f64>()
                    - 1.0;
                if violation > LEAST_VIOLATION {
                    cuts.push((
                        violation,
                        Limit::at_most(Tally::in_voyage(voyage, None, kind), 1.0),
                    ));
                }
            }
        }
    }
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    cuts.truncate(4);
    cuts
}
