//! Inequalities that every plan keeps and that the master's solution breaks.

use std::collections::BTreeSet;

use super::column::{Sailed, grouped, total};
use super::port_set::PortSet;
use super::tally::{Kind, Limit, Tally, fractionality};
use crate::case::Case;
use crate::solve::needs::{Lot, Needs};

const LEAST_VIOLATION: f64 = 0.02;
/// Up to this many ports, every set is tried.
const FEW_PORTS: usize = 10;
/// The most voyages in a cut that gives credit for early deliveries.
const LONGEST_CREDITED: usize = 3;
/// A smaller remainder would give the credit too large a coefficient.
const LEAST_REMAINDER: f64 = 2e-4;

/// A cut, after how far it is broken.
type Violated = (f64, Limit);

/// `shiploads` gives, for each port, the least share of the largest ship that a cubic metre for it takes.
pub(super) fn separate(
    case: &Case,
    needs: &Needs,
    shiploads: &[f64],
    sailed: &Sailed,
    may_credit: bool,
) -> Vec<Limit> {
    let voyages = case.schedule.voyages;
    let mut by_voyage = vec![Vec::new(); voyages];
    for ((voyage, _, ports), group) in grouped(sailed, |column| column.ports) {
        by_voyage[voyage].push((ports, total(&group)));
    }
    let mut cuts = Vec::new();
    for (first, last) in spans(voyages) {
        let span = Span { needs, shiploads, first, last, sets: by_voyage[first..=last].concat() };
        if span.sets.iter().any(|&(_, count)| fractionality(count) > 0.0) {
            cuts.extend(span.capacity_cuts(sailed, |lot| lot.release >= first));
            if may_credit
                && first > 0
                && last - first < LONGEST_CREDITED
                && needs
                    .lots
                    .iter()
                    .any(|lot| lot.release < first && (first..=last).contains(&lot.due))
            {
                cuts.extend(span.capacity_cuts(sailed, |lot| lot.due >= first));
            }
        }
    }
    if !case.model.split_deliveries {
        cuts.extend(
            by_voyage.iter().enumerate().flat_map(|(voyage, sets)| triple_cuts(voyage, sets)),
        );
    }
    most_violated(cuts, voyages.max(20)).into_iter().map(|(_, cut)| cut).collect()
}

fn most_violated<T>(mut cuts: Vec<(f64, T)>, count: usize) -> Vec<(f64, T)> {
    cuts.retain(|(violation, _)| *violation > LEAST_VIOLATION);
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    cuts.truncate(count);
    cuts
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

struct Span<'a> {
    needs: &'a Needs,
    shiploads: &'a [f64],
    first: usize,
    last: usize,
    /// The sets of ports sailed to in the span, and how often.
    sets: Vec<(PortSet, f64)>,
}

impl Span<'_> {
    /// Take lots of some ports, due by the span's end, that come to `k - 1 + r` shiploads with
    /// `0 < r <= 1`. Then `k` trips of the span call at those ports, less one for each `r` shiploads
    /// of the lots that were delivered before it.
    fn capacity_cuts(&self, sailed: &Sailed, is_chosen: impl Fn(&Lot) -> bool) -> Vec<Violated> {
        let size = |lot: &Lot| {
            if lot.due <= self.last && is_chosen(lot) {
                lot.volume * self.shiploads[lot.port]
            } else {
                0.0
            }
        };
        let (mut due, mut early) =
            (vec![0.0; self.shiploads.len()], vec![0.0; self.shiploads.len()]);
        self.needs.lots.iter().for_each(|lot| due[lot.port] += size(lot));
        for (column, count) in sailed.iter().filter(|(column, _)| column.trip.voyage < self.first) {
            for (lot, share) in
                column.shares.iter().map(|&(lot, share)| (&self.needs.lots[lot], share))
            {
                early[lot.port] += size(lot) * share * count;
            }
        }
        let sum =
            |values: &[f64], ports: PortSet| ports.iter().map(|port| values[port]).sum::<f64>();
        let calling = |ports: PortSet| {
            self.sets
                .iter()
                .filter(|(set, _)| set.shares(ports, 1))
                .map(|(_, count)| count)
                .sum::<f64>()
        };
        let trips_and_remainder = |ports: PortSet| {
            let trips = (sum(&due, ports) - LEAST_REMAINDER).ceil();
            (trips, (sum(&due, ports) - trips + 1.0).min(1.0))
        };
        let violation = |ports: PortSet| {
            let (trips, remainder) = trips_and_remainder(ports);
            trips - calling(ports) - sum(&early, ports) / remainder
        };
        let needy: Vec<usize> = (0..due.len()).filter(|&port| due[port] > 0.0).collect();
        let candidates = match needy.len() {
            ..=FEW_PORTS => subsets(&needy),
            _ => grown_sets(&needy, |ports| calling(ports) + sum(&early, ports) - sum(&due, ports)),
        };
        let cut = |(violation, ports): (f64, PortSet)| {
            let (trips, remainder) = trips_and_remainder(ports);
            let can_be_early = |(_, lot): &(usize, &Lot)| {
                ports.contains(lot.port) && lot.release < self.first && size(lot) > 0.0
            };
            let credits = self
                .needs
                .lots
                .iter()
                .enumerate()
                .filter(can_be_early)
                .map(|(index, lot)| (index, (size(lot) / remainder).to_bits()));
            let tally = Tally {
                credits: credits.collect(),
                ..Tally::new((self.first, self.last), None, Kind::touching(ports))
            };
            (violation, Limit::at_least(tally, trips))
        };
        most_violated(candidates.into_iter().map(|ports| (violation(ports), ports)).collect(), 2)
            .into_iter()
            .map(cut)
            .collect()
    }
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
    let mut sets = BTreeSet::new();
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
fn triple_cuts(voyage: usize, sets: &[(PortSet, f64)]) -> Vec<Violated> {
    let shared = sets.iter().filter(|(set, count)| *count < 0.99 && set.len() > 1);
    let ports: Vec<usize> =
        shared.fold(PortSet::default(), |all, (set, _)| all.union(*set)).iter().collect();
    let mut cuts = Vec::new();
    for (i, &a) in ports.iter().enumerate() {
        for (j, &b) in ports.iter().enumerate().skip(i + 1) {
            for &c in &ports[j + 1..] {
                let kind = Kind::Calling { count: 2, ports: PortSet::of(&[a, b, c]) };
                let count: f64 = sets
                    .iter()
                    .filter(|(set, _)| kind.holds_for(*set))
                    .map(|(_, count)| count)
                    .sum();
                cuts.push((count - 1.0, Limit::at_most(Tally::in_voyage(voyage, None, kind), 1.0)));
            }
        }
    }
    most_violated(cuts, 4)
}
