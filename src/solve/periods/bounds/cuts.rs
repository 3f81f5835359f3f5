//! Inequalities that every plan keeps and that the master's solution breaks.

use std::collections::BTreeSet;

use super::master::{Bits, Count, Kind, Limit, Services, Support, fractionality, grouped, total};
use crate::solve::periods::{CUTS, Instance};
use crate::solve::{Clock, PortSet};

/// A smaller remainder would make a cut of rounding error, or give its debits too large a coefficient.
const LEAST_REMAINDER: f64 = 2e-4;
const LEAST_DEBITED_REMAINDER: f64 = 0.01;

/// A cut, after how far it is broken.
type Violated = (f64, Limit);

/// What the solution does in one voyage.
#[derive(Clone, Default)]
struct Voyage {
    /// Service, ports, and how often they are sailed.
    trips: Vec<(usize, PortSet, f64)>,
    /// Lots, and the share of each that is delivered.
    deliveries: Vec<(usize, f64)>,
}

pub(super) fn separate(instance: &Instance, support: &Support, clock: &Clock) -> Vec<Limit> {
    let mut voyages = vec![Voyage::default(); instance.voyages()];
    for ((voyage, service, ports), group) in grouped(support, |column| column.ports) {
        voyages[voyage].trips.push((service, ports, total(&group)));
        for (column, value) in &group {
            voyages[voyage]
                .deliveries
                .extend(column.shares.iter().map(|&(lot, share)| (lot, share * value)));
        }
    }
    let is_fractional =
        |voyage: &Voyage| voyage.trips.iter().any(|trip| fractionality(trip.2) > 0.0);
    let mut cuts = Vec::new();
    for (first, last) in spans(voyages.len()) {
        if voyages[first..=last].iter().any(is_fractional) && clock.check().is_ok() {
            // Debits make a row dense, the more so the longer its span.
            let may_debit = last - first < CUTS.short_span;
            cuts.extend(
                Span::new(instance, &voyages, (first, last), may_debit).capacity_cuts(clock),
            );
        }
    }
    if !instance.case.model.split_deliveries {
        cuts.extend(
            voyages
                .iter()
                .enumerate()
                .flat_map(|(index, voyage)| triple_cuts(index, &voyage.trips)),
        );
    }
    let most = (2 * voyages.len()).max(20);
    most_violated(cuts, most).into_iter().map(|(_, cut)| cut).collect()
}

fn most_violated<T>(mut cuts: Vec<(f64, T)>, count: usize) -> Vec<(f64, T)> {
    cuts.retain(|(violation, _)| *violation > CUTS.least_violation);
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    cuts.truncate(count);
    cuts
}

/// The spans of voyages that cuts and branches look at: the short ones, and those from the start.
pub(super) fn spans(voyages: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..voyages).flat_map(|last| {
        let short = (last + 1).saturating_sub(CUTS.short_span).max(1)..=last;
        [0].into_iter().chain(short).map(move |first| (first, last))
    })
}

/// A lot that a span delivers some of. Volumes are in shiploads of the largest service.
struct Delivered {
    lot: usize,
    size: f64,
    /// Whether no other voyage can deliver it, and it must be delivered.
    is_confined: bool,
    share: f64,
}

struct Span {
    voyages: (usize, usize),
    services: usize,
    trips: Vec<(usize, PortSet, f64)>,
    /// By port, the most wholly delivered first.
    lots: Vec<Vec<Delivered>>,
    /// By port and service: the most that a trip can bring.
    capacities: Vec<Vec<f64>>,
}

/// Mixed-integer rounding of `delivered <= sum of capacity * trips` and `delivered <= size`, by one
/// service's capacity. It gives `sum of weight * trips >= whole - (size - delivered) / remainder`.
struct Rounding {
    divisor: f64,
    whole: f64,
    remainder: f64,
}

impl Rounding {
    fn new(size: f64, divisor: f64) -> Self {
        let whole = (size / divisor - LEAST_REMAINDER).ceil();
        Self { divisor, whole, remainder: (size - (whole - 1.0) * divisor).min(divisor) }
    }

    fn weight(&self, capacity: f64) -> f64 {
        let whole = (capacity / self.divisor).floor();
        whole + ((capacity - whole * self.divisor) / self.remainder).min(1.0)
    }
}

/// The trips that call at a set of ports, and their capacities, by service.
struct Callers {
    trips: Vec<f64>,
    capacities: Vec<f64>,
}

impl Callers {
    /// The violation, for lots of this total size of which `missing` is delivered elsewhere.
    fn best_rounding(&self, size: f64, missing: f64, has_debits: bool) -> Option<(f64, Rounding)> {
        let divisors = self.capacities.iter().filter(|&&capacity| capacity > 0.05);
        let roundings = divisors.map(|&divisor| Rounding::new(size, divisor));
        let violated = roundings
            .filter(|rounding| !has_debits || rounding.remainder > LEAST_DEBITED_REMAINDER)
            .map(|rounding| {
                let calls: f64 = self
                    .trips
                    .iter()
                    .zip(&self.capacities)
                    .map(|(trips, &capacity)| trips * rounding.weight(capacity))
                    .sum();
                (rounding.whole - missing / rounding.remainder - calls, rounding)
            });
        violated.max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl Span {
    fn new(
        instance: &Instance,
        all: &[Voyage],
        (first, last): (usize, usize),
        may_debit: bool,
    ) -> Self {
        let (needs, services) = (instance.needs, instance.services);
        let mut capacities = vec![vec![0.0_f64; services]; instance.ports()];
        for vessel in (first..=last).flat_map(|voyage| instance.sailing_in(voyage)) {
            for (port, by_service) in capacities.iter_mut().enumerate() {
                by_service[vessel.service] = by_service[vessel.service].max(vessel.shipload(port));
            }
        }
        let largest: Vec<f64> = capacities
            .iter()
            .map(|by_service| by_service.iter().copied().fold(f64::MIN_POSITIVE, f64::max))
            .collect();
        for (by_service, largest) in capacities.iter_mut().zip(&largest) {
            by_service.iter_mut().for_each(|capacity| *capacity /= largest);
        }
        let mut shares: Vec<(usize, f64)> =
            all[first..=last].iter().flat_map(|voyage| &voyage.deliveries).copied().collect();
        shares.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut lots: Vec<Vec<Delivered>> = (0..instance.ports()).map(|_| Vec::new()).collect();
        for group in shares.chunk_by(|a, b| a.0 == b.0) {
            let lot = &needs.lots[group[0].0];
            let is_confined = lot.is_required && lot.release >= first && lot.due <= last;
            let share = if is_confined { 1.0 } else { group.iter().map(|each| each.1).sum() };
            if is_confined || may_debit {
                let size = lot.volume / largest[lot.port];
                lots[lot.port].push(Delivered { lot: group[0].0, size, is_confined, share });
            }
        }
        lots.iter_mut().for_each(|lots| lots.sort_by(Delivered::most_whole_first));
        let trips =
            all[first..=last].iter().flat_map(|voyage| voyage.trips.iter().copied()).collect();
        Self { voyages: (first, last), services, trips, lots, capacities }
    }

    fn count_callers(&self, ports: PortSet, callers: &mut Callers) {
        callers.trips.fill(0.0);
        callers.capacities.fill(0.0);
        for &(service, set, value) in &self.trips {
            callers.trips[service] += if set.shares(ports, 1) { value } else { 0.0 };
        }
        for port in ports.iter() {
            callers
                .capacities
                .iter_mut()
                .zip(&self.capacities[port])
                .for_each(|(most, own)| *most = most.max(*own));
        }
    }

    /// Residual capacity inequalities (Magnanti, Mirchandani and Vachani, 1993) for any lots of a set
    /// of ports. With confined lots alone, they are the rounded capacity cuts of vehicle routing.
    fn capacity_cuts(&self, clock: &Clock) -> Vec<Violated> {
        // By port and level: the size of the lots, and how much of them is delivered elsewhere.
        let at_level = |lots: &Vec<Delivered>, level: Option<f64>| {
            let chosen =
                lots.iter().filter(|lot| level.map_or(lot.is_confined, |level| lot.share >= level));
            chosen.fold((0.0, 0.0), |sum, lot| {
                (sum.0 + lot.size, sum.1 + lot.size * (1.0 - lot.share))
            })
        };
        let has_debits = self.lots.iter().flatten().any(|lot| !lot.is_confined);
        let levels =
            [None].into_iter().chain(CUTS.levels.map(Some).into_iter().filter(|_| has_debits));
        let sums: Vec<Vec<(f64, f64)>> = levels
            .map(|level| self.lots.iter().map(|lots| at_level(lots, level)).collect())
            .collect();
        let sum = |level: usize, ports: PortSet| {
            ports.iter().fold((0.0, 0.0), |sum, port| {
                (sum.0 + sums[level][port].0, sum.1 + sums[level][port].1)
            })
        };

        let mut callers =
            Callers { trips: vec![0.0; self.services], capacities: vec![0.0; self.services] };
        let served: Vec<usize> =
            (0..self.lots.len()).filter(|&port| !self.lots[port].is_empty()).collect();
        let sets = if served.len() <= CUTS.few_ports {
            subsets(&served)
        } else {
            clock.spend(0.002 * (served.len().pow(3) * self.trips.len()) as f64);
            let calling = |ports| {
                self.trips
                    .iter()
                    .filter(|trip| trip.1.shares(ports, 1))
                    .map(|trip| trip.2)
                    .sum::<f64>()
            };
            grown_sets(&served, |ports| calling(ports) - sum(usize::from(has_debits), ports).0)
        };
        clock.spend(
            5.0 + sets.len() as f64
                * (0.03 * (sums.len() * self.services) as f64 + 0.002 * self.trips.len() as f64),
        );
        let screened = sets.into_iter().map(|ports| {
            self.count_callers(ports, &mut callers);
            let violations = (0..sums.len()).filter_map(|level| {
                let (size, missing) = sum(level, ports);
                Some(callers.best_rounding(size, missing, level > 0).filter(|_| size > 0.0)?.0)
            });
            (violations.fold(f64::NEG_INFINITY, f64::max), ports)
        });
        let mut screened: Vec<(f64, PortSet)> = screened.collect();
        screened.sort_by(|a, b| b.0.total_cmp(&a.0));
        screened.truncate(CUTS.refined);
        let singles = served.iter().filter(|_| has_debits).map(|&port| PortSet::of(&[port]));
        let sets: BTreeSet<PortSet> =
            screened.into_iter().map(|(_, ports)| ports).chain(singles).collect();
        most_violated(
            sets.into_iter().filter_map(|ports| self.best_cut(ports, &mut callers)).collect(),
            CUTS.per_span,
        )
    }

    /// The most violated choice of lots takes those that are most wholly delivered (Atamtürk and Rajan, 2002).
    fn best_cut(&self, ports: PortSet, callers: &mut Callers) -> Option<Violated> {
        self.count_callers(ports, callers);
        let mut lots: Vec<&Delivered> = ports.iter().flat_map(|port| &self.lots[port]).collect();
        lots.sort_by(|a, b| a.most_whole_first(b));
        let (mut size, mut missing, mut best) = (0.0, 0.0, None::<(f64, usize, Rounding)>);
        for (index, lot) in lots.iter().enumerate() {
            size += lot.size;
            missing += lot.size * (1.0 - lot.share);
            if lots.get(index + 1).is_some_and(|next| next.is_confined) {
                continue;
            }
            let Some((violation, rounding)) =
                callers.best_rounding(size, missing, !lot.is_confined)
            else {
                continue;
            };
            // A small remainder makes much of little, and sparse cuts are cheaper to keep.
            let worth =
                if lot.is_confined { violation } else { violation * rounding.remainder.sqrt() };
            if worth > best.as_ref().map_or(CUTS.least_violation, |best| best.0) {
                best = Some((worth, index, rounding));
            }
        }
        let (worth, last, rounding) = best?;
        let debited = lots[..=last].iter().filter(|lot| !lot.is_confined);
        let mut debits: Vec<(usize, Bits)> =
            debited.map(|lot| (lot.lot, Bits::of(lot.size / rounding.remainder))).collect();
        debits.sort_unstable();
        let weights: Vec<f64> =
            callers.capacities.iter().map(|&capacity| rounding.weight(capacity)).collect();
        let services = match weights.iter().all(|&weight| weight == 1.0) {
            true => Services::All,
            false => Services::Weighted(weights.into_iter().map(Bits::of).collect()),
        };
        let least = rounding.whole - debits.iter().map(|debit| debit.1.get()).sum::<f64>();
        Some((
            worth,
            Limit::at_least(
                Count { voyages: self.voyages, services, kind: Kind::touching(ports), debits },
                least,
            ),
        ))
    }
}

impl Delivered {
    fn most_whole_first(&self, other: &Self) -> std::cmp::Ordering {
        other.is_confined.cmp(&self.is_confined).then(other.share.total_cmp(&self.share))
    }
}

fn subsets(ports: &[usize]) -> Vec<PortSet> {
    let mut sets = vec![PortSet::default()];
    for &port in ports {
        sets.extend(sets.clone().into_iter().map(|set| set.with(port)));
    }
    sets.split_off(1)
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

/// Without split deliveries, only one trip of a voyage can call at two or more of three ports. These
/// are subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008).
fn triple_cuts(voyage: usize, trips: &[(usize, PortSet, f64)]) -> Vec<Violated> {
    let shared = trips.iter().filter(|(_, set, value)| *value < 0.99 && set.len() > 1);
    let ports: Vec<usize> =
        shared.fold(PortSet::default(), |all, trip| all.union(trip.1)).iter().collect();
    let mut cuts = Vec::new();
    for (i, &a) in ports.iter().enumerate() {
        for (j, &b) in ports.iter().enumerate().skip(i + 1) {
            for &c in &ports[j + 1..] {
                let ports = PortSet::of(&[a, b, c]);
                let count: f64 =
                    trips.iter().filter(|trip| trip.1.shares(ports, 2)).map(|trip| trip.2).sum();
                cuts.push((count - 1.0, ports));
            }
        }
    }
    let cut = |ports| {
        Limit::at_most(Count::in_voyage(voyage, None, Kind::Calling { count: 2, ports }), 1.0)
    };
    most_violated(cuts, 4).into_iter().map(|(violation, ports)| (violation, cut(ports))).collect()
}

#[cfg(test)]
mod tests {
    use super::super::generation::{Generator, Goal, Purpose, Relaxed};
    use super::super::master::Column;
    use super::super::seeds::fill_in_turn;
    use super::*;
    use crate::case::Draft;
    use crate::solve::periods::Needs;
    use crate::solve::periods::plans::Itinerary;
    use crate::solve::trip::Route;

    fn excess<'c>(cut: &Limit, columns: impl Iterator<Item = (&'c Column, f64)>) -> f64 {
        let count: f64 = columns.map(|(column, value)| value * cut.count.of(column)).sum();
        (cut.bounds.0 - count).max(count - cut.bounds.1)
    }

    /// Other prices give other audited plans under the same rules.
    #[test]
    fn each_cut_separates_the_relaxation_from_every_plan() {
        for (name, capacity) in [("yamal", 172_600.0), ("yamal", 110_000.0), ("coast-8x6", 0.0)] {
            let mut draft = Draft::load(name).unwrap().set("model.idle_ships", true);
            if capacity > 0.0 {
                draft = draft.set("ships.*.capacity", capacity).set("ships.*.per_voyage", 4);
            }
            let (case, clock) = (draft.resolve().unwrap().canonical(), Clock::unlimited());
            let needs = Needs::of(&case);
            let instance = Instance::new(&case, &needs);
            let plan_at = |(fuel, holding): (f64, f64)| {
                let priced = draft.clone().set("scale.price.fuel", fuel).set("solver.gap", 0.05);
                let priced = priced.set("scale.ports.*.holding_cost", holding).resolve().unwrap();
                let plan = crate::solve::solve(&priced).full_trips().unwrap();
                let trips = Itinerary::all_of(&instance, &plan).into_iter().map(|it| {
                    Route::new(instance.vessel(it.voyage, it.service), &it.ports)
                        .sail(&it.unloads)
                        .unwrap()
                });
                let columns = fill_in_turn(&instance, trips.collect());
                assert_eq!(columns.len(), plan.len());
                columns
            };
            let plans = [(1.0, 1.0), (0.01, 10.0), (5.0, 0.01)].map(plan_at);
            let (mut generator, mut found) = (Generator::new(&instance, &clock).unwrap(), 0);
            let (cutoff, pause) = (f64::INFINITY, f64::INFINITY);
            let goal = Goal {
                purpose: Purpose::Estimate,
                cutoff,
                gap: 1e-3,
                is_exact: false,
                cut_rounds: 0,
                pause,
            };
            for _ in 0..4 {
                let Ok(Relaxed::Open { support, .. }) = generator.relax(&[], goal, &mut 0.0) else {
                    panic!("{name} has a relaxation")
                };
                let cuts = separate(&instance, &support, &clock);
                for cut in &cuts {
                    assert!(excess(cut, support.iter().map(|it| (&*it.0, it.1))) > 1e-3, "{cut:?}");
                    for plan in &plans {
                        assert!(excess(cut, plan.iter().map(|it| (it, 1.0))) < 1e-5, "{cut:?}");
                    }
                }
                found += cuts.len();
                generator.master.add_cuts(&cuts).unwrap();
            }
            assert!(found > 5, "{name} gave {found} cuts");
        }
    }

    #[test]
    fn three_half_trips_to_pairs_of_three_ports_break_one_subset_row() {
        let pairs =
            |value: f64| [[0, 1], [1, 2], [0, 2]].map(|pair| (0, PortSet::of(&pair), value));
        let cuts = triple_cuts(4, &pairs(0.5));
        let kind = Kind::Calling { count: 2, ports: PortSet::of(&[0, 1, 2]) };
        assert_eq!(cuts, [(0.5, Limit::at_most(Count::in_voyage(4, None, kind), 1.0))]);
        assert!(triple_cuts(4, &pairs(1.0 / 3.0)).is_empty());
    }
}
