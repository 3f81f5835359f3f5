//! How short a trip to a set of ports can be, and its orders from the shortest on.
//!
//! Lengths use shortest paths between ports. They are then lower bounds that never fall as ports
//! are added, even if the case's distances break the triangle inequality.

use super::SetMap;
use crate::case::{Case, SUPPLY};
use crate::solve::routes::port_set::PortSet;

/// The table is emptied at this many sets, which take some 60 MB.
const MOST_SETS: usize = 600_000;

/// Between nodes, by way of receiving ports only, as no trip passes the supply port.
pub(crate) fn shortest_paths(ports: usize, length: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let mut paths: Vec<Vec<f64>> =
        (0..=ports).map(|from| (0..=ports).map(|to| length(from, to)).collect()).collect();
    for via in 1..=ports {
        let onward = paths[via].clone();
        for row in &mut paths {
            let to_via = row[via];
            row.iter_mut()
                .zip(&onward)
                .for_each(|(direct, rest)| *direct = direct.min(to_via + rest));
        }
    }
    paths
}

pub(super) struct Tours<'a> {
    distances: &'a [Vec<f64>],
    paths: Vec<Vec<f64>>,
    /// Where each set's entry starts in `lengths`: its shortest tour, then for each of its ports
    /// the shortest way from there through the others and home (Held and Karp's recursion).
    entries: SetMap<usize>,
    lengths: Vec<f64>,
    /// A larger set is bounded by a part of it, as the recursion doubles with each port.
    largest_exact: usize,
}

impl<'a> Tours<'a> {
    pub fn new(case: &'a Case) -> Self {
        let ports = case.ports.len();
        Self {
            distances: &case.distances,
            paths: shortest_paths(ports, |from, to| case.distances[from][to]),
            entries: SetMap::default(),
            lengths: Vec::new(),
            largest_exact: if ports <= 17 { ports } else { 10 },
        }
    }

    /// No trip that calls at these ports, and perhaps others, is shorter.
    pub fn least_miles(&mut self, ports: PortSet) -> f64 {
        let entry = self.entry_of_part(ports).1;
        self.lengths[entry]
    }

    /// No way from `node` through these ports and home is shorter.
    fn least_miles_from(&mut self, node: usize, ports: PortSet) -> f64 {
        if ports.len() == 0 {
            return self.distances[node][SUPPLY];
        }
        let (part, entry) = self.entry_of_part(ports);
        self.onward(node, part, entry)
    }

    fn onward(&self, node: usize, ports: PortSet, entry: usize) -> f64 {
        let paths = &self.paths[node];
        ports
            .iter()
            .zip(&self.lengths[entry + 1..])
            .map(|(port, rest)| paths[port + 1] + rest)
            .fold(f64::INFINITY, |least, miles| if miles < least { miles } else { least })
    }

    fn entry_of_part(&mut self, mut ports: PortSet) -> (PortSet, usize) {
        if self.entries.len() > MOST_SETS {
            self.entries.clear();
            self.lengths.clear();
        }
        while ports.len() > self.largest_exact {
            // The port nearest to another adds least to a tour.
            let gap = |port: usize| {
                ports
                    .without(port)
                    .iter()
                    .map(|other| self.paths[other + 1][port + 1])
                    .fold(f64::INFINITY, f64::min)
            };
            let crowded =
                ports.iter().map(|port| (gap(port), port)).min_by(|a, b| a.0.total_cmp(&b.0));
            ports = ports.without(crowded.map_or(0, |(_, port)| port));
        }
        (ports, self.entry(ports))
    }

    fn entry(&mut self, ports: PortSet) -> usize {
        if let Some(&entry) = self.entries.get(&ports) {
            return entry;
        }
        let entry = self.lengths.len();
        self.lengths.resize(entry + 1 + ports.len(), 0.0);
        for (index, port) in (entry + 1..).zip(ports.iter()) {
            self.lengths[index] = match ports.without(port) {
                PortSet(0) => self.paths[port + 1][SUPPLY],
                rest => {
                    let entry = self.entry(rest);
                    self.onward(port + 1, rest, entry)
                }
            };
        }
        self.lengths[entry] = self.onward(SUPPLY, ports, entry);
        self.entries.insert(ports, entry);
        entry
    }

    /// `budget` limits how many partial orders are extended.
    pub fn orders(&mut self, ports: PortSet, budget: usize) -> Orders<'_, 'a> {
        let mut orders = Orders {
            tours: self,
            stack: Vec::new(),
            order: Vec::new(),
            budget,
            shortest_skipped: f64::INFINITY,
        };
        orders.extend(SUPPLY, 0.0, ports);
        orders
    }
}

/// An order begun: its last port, and those still to call at.
struct Partial {
    least_miles: f64,
    sailed: f64,
    depth: usize,
    port: usize,
    rest: PortSet,
}

pub(super) struct Orders<'t, 'a> {
    tours: &'t mut Tours<'a>,
    stack: Vec<Partial>,
    order: Vec<usize>,
    budget: usize,
    /// No order that `next` has passed over is shorter.
    pub shortest_skipped: f64,
}

impl Orders<'_, '_> {
    fn extend(&mut self, node: usize, sailed: f64, ports: PortSet) {
        let start = self.stack.len();
        for port in ports.iter() {
            let (sailed, rest) =
                (sailed + self.tours.distances[node][port + 1], ports.without(port));
            let least_miles = sailed + self.tours.least_miles_from(port + 1, rest);
            self.stack.push(Partial { least_miles, sailed, depth: self.order.len(), port, rest });
        }
        self.stack[start..].sort_by(|a, b| {
            b.least_miles.total_cmp(&a.least_miles).then(b.sailed.total_cmp(&a.sailed))
        });
    }

    /// The next order, depth first, among those whose length is still of interest.
    pub fn next(&mut self, is_of_interest: impl Fn(f64) -> bool) -> Option<&[usize]> {
        while let Some(partial) = self.stack.pop() {
            if self.budget == 0 || !is_of_interest(partial.least_miles) {
                self.shortest_skipped = self.shortest_skipped.min(partial.least_miles);
                continue;
            }
            self.budget -= 1;
            self.order.truncate(partial.depth);
            self.order.push(partial.port);
            if partial.rest.len() == 0 {
                return Some(&self.order);
            }
            self.extend(partial.port + 1, partial.sailed, partial.rest);
        }
        None
    }

    pub fn is_complete(&self) -> bool {
        self.budget > 0
    }
}
