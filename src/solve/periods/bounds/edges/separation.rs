//! Cuts for the relaxation over legs, on sets of ports that are grown greedily.

use std::collections::BTreeSet;
use std::ops::Range;

use super::model::{Block, Cut, Model};
use crate::solve::PortSet;
use crate::solve::periods::EDGES;
use crate::solve::periods::bounds::cuts::spans;

/// What the ships of some blocks do together.
struct Graph {
    calls: Vec<f64>,
    /// By port: the others, and how often the leg to each is sailed.
    legs: Vec<Vec<(usize, f64)>>,
}

impl Graph {
    fn of(model: &Model, blocks: Range<usize>) -> Self {
        let (ports, values) = (model.instance.ports(), &model.solution.values);
        let mut graph = Self { calls: vec![0.0; ports], legs: vec![Vec::new(); ports] };
        for block in &model.blocks[blocks] {
            block
                .vessel
                .open
                .iter()
                .for_each(|port| graph.calls[port] += values[block.calls[port]]);
            for &(from, to, variable) in block.legs.iter().filter(|leg| values[leg.2] > 1e-9) {
                graph.legs[from].push((to, values[variable]));
                graph.legs[to].push((from, values[variable]));
            }
        }
        graph
    }

    /// From each port, grows a set by the port that leaves its entries least above its `loads`, and
    /// keeps the set that is entered least often against what it `needs`, given that port and its load.
    fn violated_sets(
        &self,
        model: &Model,
        loads: &[f64],
        needs: impl Fn(usize, f64) -> f64,
    ) -> Vec<(PortSet, usize)> {
        let called: PortSet =
            (0..self.calls.len()).filter(|&port| self.calls[port] > 1e-6).collect();
        model.clock.spend(0.002 * called.len().pow(3) as f64);
        let mut found = Vec::new();
        for seed in called.iter() {
            let (mut set, mut entries, mut load, mut added) =
                (PortSet::default(), 0.0, 0.0, self.calls.clone());
            let (mut best, mut next) = ((EDGES.least_violation, None), Some(seed));
            while let Some(port) = next {
                (set, entries, load) = (set.with(port), entries + added[port], load + loads[port]);
                self.legs[port].iter().for_each(|&(other, sailed)| added[other] -= sailed);
                if needs(seed, load) - entries > best.0 {
                    best = (needs(seed, load) - entries + 1e-6, Some(set));
                }
                let joined = called
                    .iter()
                    .filter(|&other| !set.contains(other) && added[other] < self.calls[other]);
                next =
                    joined.min_by(|&a, &b| (added[a] - loads[a]).total_cmp(&(added[b] - loads[b])));
            }
            found.extend(best.1.map(|set| (best.0, set, seed)));
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut seen = BTreeSet::new();
        found
            .into_iter()
            .filter(|each| seen.insert(each.1))
            .map(|(_, set, seed)| (set, seed))
            .take(EDGES.most_cuts)
            .collect()
    }
}

pub(super) fn separate(model: &Model) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for (index, block) in model.blocks.iter().enumerate() {
        let graph = Graph::of(model, index..index + 1);
        cuts.extend(lot_cuts(model, index, block));
        cuts.extend(subtour_cuts(model, index, &graph));
        cuts.extend(capacity_cuts(model, index, &graph));
    }
    for span in spans(model.instance.voyages()).filter(|(first, last)| {
        last - first < EDGES.longest_span || *first == 0 && *last < 2 * EDGES.longest_span
    }) {
        cuts.extend(rounded_capacity_cuts(model, span));
    }
    cuts
}

/// No call delivers more than the whole of a lot.
fn lot_cuts(model: &Model, index: usize, block: &Block) -> Vec<Cut> {
    let cut = |&(lot, share): &(usize, usize)| {
        let (port, values) = (model.instance.needs.lots[lot].port, &model.solution.values);
        (values[share] > values[block.calls[port]] + EDGES.least_violation).then(|| Cut {
            blocks: index..index + 1,
            ports: PortSet::of(&[port]),
            entries: vec![(share, -1.0)],
            least: 0.0,
        })
    };
    block.shares.iter().filter_map(cut).collect()
}

/// A set is entered at least as often as any one of its ports is called at.
fn subtour_cuts(model: &Model, index: usize, graph: &Graph) -> Vec<Cut> {
    let sets =
        graph.violated_sets(model, &vec![0.0; graph.calls.len()], |seed, _| graph.calls[seed]);
    let cut = |(ports, seed): (PortSet, usize)| Cut {
        blocks: index..index + 1,
        ports,
        entries: vec![(model.blocks[index].calls[seed], -1.0)],
        least: 0.0,
    };
    sets.into_iter().map(cut).collect()
}

/// It is entered at least once for each shipload that it receives.
fn capacity_cuts(model: &Model, index: usize, graph: &Graph) -> Vec<Cut> {
    let block = &model.blocks[index];
    let load = |port| {
        if block.vessel.open.contains(port) {
            model.solution.values[block.loads[port]]
        } else {
            0.0
        }
    };
    let sets = graph.violated_sets(
        model,
        &(0..graph.calls.len()).map(load).collect::<Vec<_>>(),
        |_, load| load,
    );
    let cut = |(ports, _): (PortSet, usize)| Cut {
        blocks: index..index + 1,
        ports,
        entries: ports.iter().map(|port| (block.loads[port], -1.0)).collect(),
        least: 0.0,
    };
    sets.into_iter().map(cut).collect()
}

/// In a span of voyages, it is entered a whole number of times for the lots that no other voyage can deliver.
fn rounded_capacity_cuts(model: &Model, (first, last): (usize, usize)) -> Vec<Cut> {
    let after = |voyage: usize| model.blocks.partition_point(|block| block.vessel.voyage < voyage);
    let (blocks, needs) = (after(first)..after(last + 1), model.instance.needs);
    let load = |port: usize| {
        let largest = model.blocks[blocks.clone()]
            .iter()
            .map(|block| block.vessel.shipload(port))
            .fold(0.0, f64::max);
        if largest > 0.0 { needs.ports[port].forced(first, last) / largest } else { 0.0 }
    };
    let loads: Vec<f64> = (0..model.instance.ports()).map(load).collect();
    let trips = |load: f64| (load - 2e-4).ceil();
    let sets = Graph::of(model, blocks.clone()).violated_sets(model, &loads, |_, load| trips(load));
    let cut = |(ports, _): (PortSet, usize)| Cut {
        blocks: blocks.clone(),
        ports,
        entries: Vec::new(),
        least: trips(ports.iter().map(|port| loads[port]).sum()),
    };
    sets.into_iter().take(EDGES.most_cuts / 2).map(cut).collect()
}
