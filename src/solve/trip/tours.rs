//! How short a trip to a set of ports can be.
//!
//! Lengths use shortest paths between ports. They are then lower bounds that never fall as ports
//! are added, even if the case's distances break the triangle inequality.

use super::vessel::Vessel;
use crate::solve::paths::shortest_paths;
use crate::solve::{PortSet, WordMap};

/// The table is emptied at this many sets, which take some 60 MB.
const MOST_SETS: usize = 600_000;
const SUPPLY: usize = 0;

/// From one supply port, by one way.
pub(crate) struct Tours {
    paths: Vec<Vec<f64>>,
    /// Where each set's entry starts in `lengths`: its shortest tour, then for each of its ports
    /// the shortest way from there through the others and home (Held and Karp, 1962).
    entries: WordMap<PortSet, usize>,
    lengths: Vec<f64>,
    /// A larger set is bounded by a part of it, as the recursion doubles with each port.
    largest_exact: usize,
    /// Done since it was last taken.
    pub work: f64,
}

impl Tours {
    pub fn new(vessel: &Vessel) -> Self {
        let ports = vessel.berths.len();
        let paths = shortest_paths(ports, |from, to| vessel.miles(from, to));
        let largest_exact = if ports <= 17 { ports } else { 10 };
        Self { paths, entries: WordMap::default(), lengths: Vec::new(), largest_exact, work: 0.0 }
    }

    pub fn path(&self, from: usize, to: usize) -> f64 {
        self.paths[from][to]
    }

    /// No trip that calls at these ports, and perhaps others, is shorter.
    pub fn least_miles(&mut self, ports: PortSet) -> f64 {
        let entry = self.entry_of_part(ports).1;
        self.lengths[entry]
    }

    /// No way from `node` through these ports and home is shorter.
    pub fn least_miles_from(&mut self, node: usize, ports: PortSet) -> f64 {
        if ports.is_empty() {
            return self.paths[node][SUPPLY];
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
            self.work += 0.003 * ports.len().pow(2) as f64;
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
        self.work += 0.06 * ports.len() as f64;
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
}
