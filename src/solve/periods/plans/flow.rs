//! Incremental min-cost flow, with rollback.
//!
//! It is the primal-dual method of successive shortest paths (Ahuja, Magnanti and Orlin, 1993). Its
//! Lagrangian value only rises as it goes, so a change that is too costly is rejected early. The ground
//! gives and takes any amount, and no path passes through it, which keeps each search local.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

pub(super) const GROUND: usize = 0;

#[derive(Clone, Copy)]
pub(super) struct FlowArc {
    from: u32,
    to: u32,
    pub cost: i64,
    pub capacity: i64,
    pub flow: i64,
    /// The number of the last change in which it was noted.
    noted: u64,
}

#[derive(Clone, Copy, Default)]
struct FlowNode {
    potential: i64,
    excess: i64,
    /// Of the search whose number is `seen`.
    distance: i64,
    seen: u64,
    via: u32,
    noted: u64,
}

#[derive(Default)]
pub(super) struct FlowNetwork {
    arcs: Vec<FlowArc>,
    nodes: Vec<FlowNode>,
    /// The arcs at each node that have any capacity.
    incident: Vec<Vec<u32>>,
    /// The cost of the flow once it is balanced, and until then a lower bound on that.
    pub value: f64,
    /// Since the last commit: arcs and potentials as they were, and nodes put out of balance.
    change: u64,
    old_value: f64,
    old_arcs: Vec<(u32, FlowArc)>,
    old_potentials: Vec<(u32, i64)>,
    unbalanced: Vec<u32>,
    searches: u64,
    nearest: VecDeque<u32>,
    farther: BinaryHeap<Reverse<(i64, u32)>>,
    scanned: Vec<u32>,
    /// Arcs looked at since this was last taken.
    pub steps: usize,
}

impl FlowNetwork {
    pub fn new() -> Self {
        let mut network = Self { change: 1, ..Self::default() };
        network.add_node(0);
        network
    }

    /// Nodes are added before the first commit.
    pub fn add_node(&mut self, supply: i64) -> usize {
        self.nodes.push(FlowNode { excess: supply, ..FlowNode::default() });
        self.incident.push(Vec::new());
        self.unbalanced.push(self.nodes.len() as u32 - 1);
        self.nodes.len() - 1
    }

    /// With no capacity yet.
    pub fn add_arc(&mut self, from: usize, to: usize) -> usize {
        self.arcs.push(FlowArc {
            from: from as u32,
            to: to as u32,
            cost: 0,
            capacity: 0,
            flow: 0,
            noted: 0,
        });
        self.arcs.len() - 1
    }

    pub fn arc(&self, index: usize) -> &FlowArc {
        &self.arcs[index]
    }

    /// The arcs changed since the last commit.
    pub fn changes(&self) -> impl Iterator<Item = usize> {
        self.old_arcs.iter().map(|(index, _)| *index as usize)
    }

    fn reduced_cost(&self, arc: &FlowArc) -> i64 {
        arc.cost + self.nodes[arc.from as usize].potential - self.nodes[arc.to as usize].potential
    }

    pub fn set_arc(&mut self, index: usize, cost: i64, capacity: i64) {
        let old = self.arcs[index];
        if (old.cost, old.capacity) == (cost, capacity) {
            return;
        }
        self.note_arc(index);
        self.replace(index, FlowArc { cost, capacity, ..self.arcs[index] });
        self.value += (cost - old.cost) as f64 * old.flow as f64;
        let reduced_cost = self.reduced_cost(&self.arcs[index]);
        let flow = match reduced_cost.signum() {
            -1 => capacity,
            0 => old.flow.min(capacity),
            _ => 0,
        };
        if flow != old.flow {
            self.arcs[index].flow = flow;
            self.value += reduced_cost as f64 * (flow - old.flow) as f64;
            self.nodes[old.from as usize].excess -= flow - old.flow;
            self.nodes[old.to as usize].excess += flow - old.flow;
            self.unbalanced.extend([old.to, old.from]);
        }
    }

    /// For a node with no arcs left: makes an arc into it from `source`, of this cost, cost nothing.
    pub fn align(&mut self, node: usize, source: usize, cost: i64) {
        self.shift_potential(
            node,
            self.nodes[source].potential + cost - self.nodes[node].potential,
        );
    }

    fn shift_potential(&mut self, node: usize, by: i64) {
        let FlowNode { potential, excess, noted, .. } = &mut self.nodes[node];
        if std::mem::replace(noted, self.change) != self.change {
            self.old_potentials.push((node as u32, *potential));
        }
        *potential += by;
        self.value -= by as f64 * *excess as f64;
    }

    fn note_arc(&mut self, index: usize) {
        if std::mem::replace(&mut self.arcs[index].noted, self.change) != self.change {
            self.old_arcs.push((index as u32, self.arcs[index]));
        }
    }

    fn replace(&mut self, index: usize, arc: FlowArc) {
        let was_open = std::mem::replace(&mut self.arcs[index], arc).capacity > 0;
        if was_open == (arc.capacity > 0) {
            return;
        }
        for node in [arc.from, arc.to].into_iter().filter(|&node| node as usize != GROUND) {
            let incident = &mut self.incident[node as usize];
            match was_open
                .then(|| incident.iter().rposition(|&other| other as usize == index))
                .flatten()
            {
                Some(position) => drop(incident.swap_remove(position)),
                None => incident.push(index as u32),
            }
        }
    }

    /// Restores the balance at least cost. False if that cost is above `limit`.
    pub fn balance(&mut self, limit: f64) -> bool {
        for index in 0..self.unbalanced.len() {
            let node = self.unbalanced[index] as usize;
            while node != GROUND && self.nodes[node].excess != 0 {
                if !self.augment(node, limit) {
                    return false;
                }
            }
        }
        self.value <= limit
    }

    /// Sends an excess on, or a deficit back, to the nearest node that can take it.
    fn augment(&mut self, start: usize, limit: f64) -> bool {
        let excess = self.nodes[start].excess;
        let Some((end, distance)) =
            self.nearest_end(start, excess > 0, (limit - self.value) / excess.abs() as f64)
        else {
            return false;
        };
        for index in 0..self.scanned.len() {
            let node = self.scanned[index] as usize;
            let short_by = distance - self.nodes[node].distance;
            if short_by > 0 {
                self.shift_potential(node, -excess.signum() * short_by);
            }
        }
        let step = |network: &Self, node: usize| {
            let index = network.nodes[node].via as usize;
            let arc = &network.arcs[index];
            let (before, is_along) =
                if arc.to as usize == node { (arc.from, excess > 0) } else { (arc.to, excess < 0) };
            (index, before as usize, is_along)
        };
        let mut amount = if end == GROUND {
            excess.abs()
        } else {
            excess.abs().min(self.nodes[end].excess.abs())
        };
        let mut node = end;
        while node != start {
            let (index, before, is_along) = step(self, node);
            let FlowArc { capacity, flow, .. } = self.arcs[index];
            (amount, node) = (amount.min(if is_along { capacity - flow } else { flow }), before);
        }
        node = end;
        while node != start {
            let (index, before, is_along) = step(self, node);
            self.note_arc(index);
            self.arcs[index].flow += if is_along { amount } else { -amount };
            node = before;
        }
        self.nodes[start].excess -= excess.signum() * amount;
        self.nodes[end].excess += excess.signum() * amount;
        true
    }

    /// Dijkstra's search on reduced costs, along residual arcs or against them, no farther than `reach`.
    fn nearest_end(&mut self, start: usize, is_forward: bool, reach: f64) -> Option<(usize, i64)> {
        self.searches += 1;
        let Self { arcs, nodes, incident, nearest, farther, scanned, searches, .. } = self;
        let is_end = |node: usize, excess: i64| {
            node == GROUND || (excess != 0 && (excess < 0) == is_forward)
        };
        (nodes[start].seen, nodes[start].distance) = (*searches, 0);
        scanned.clear();
        farther.clear();
        nearest.clear();
        // Most arcs of a path cost nothing, and those need no heap.
        nearest.push_back(start as u32);
        (reach >= 0.0).then_some(())?;
        loop {
            let node = match nearest.pop_front() {
                Some(node) => node as usize,
                None => match farther.pop()? {
                    Reverse((distance, _)) if distance as f64 > reach => return None,
                    Reverse((distance, node)) if distance > nodes[node as usize].distance => {
                        continue;
                    }
                    Reverse((_, node)) => node as usize,
                },
            };
            let FlowNode { potential, distance, excess, .. } = nodes[node];
            if is_end(node, excess) {
                return Some((node, distance));
            }
            scanned.push(node as u32);
            self.steps += 2 + incident[node].len();
            for &index in &incident[node] {
                let arc = &arcs[index as usize];
                let is_outward = arc.from as usize == node;
                let is_along = is_outward == is_forward;
                if arc.flow == if is_along { arc.capacity } else { 0 } {
                    continue;
                }
                let other = if is_outward { arc.to } else { arc.from };
                let next = &mut nodes[other as usize];
                let rise = if is_forward {
                    potential - next.potential
                } else {
                    next.potential - potential
                };
                let length = rise + if is_along { arc.cost } else { -arc.cost };
                if next.seen == *searches && next.distance <= distance + length {
                    continue;
                }
                (next.seen, next.distance, next.via) = (*searches, distance + length, index);
                match length {
                    0 if is_end(other as usize, next.excess) => {
                        return Some((other as usize, distance));
                    }
                    0 => nearest.push_back(other),
                    _ => farther.push(Reverse((distance + length, other))),
                }
            }
        }
    }

    /// The flow must be balanced.
    pub fn commit(&mut self) {
        self.change += 1;
        self.old_value = self.value;
        self.old_arcs.clear();
        self.old_potentials.clear();
        self.unbalanced.clear();
        self.nodes[GROUND].excess = 0;
    }

    pub fn roll_back(&mut self) {
        self.change += 1;
        while let Some((index, arc)) = self.old_arcs.pop() {
            self.replace(index as usize, arc);
        }
        while let Some((node, potential)) = self.old_potentials.pop() {
            self.nodes[node as usize].potential = potential;
        }
        while let Some(node) = self.unbalanced.pop() {
            self.nodes[node as usize].excess = 0;
        }
        self.value = self.old_value;
    }

    /// Clears the rounding error that many changes leave in `value`. Call it after a commit.
    pub fn recount(&mut self) {
        self.value = self.arcs.iter().map(|arc| arc.cost as f64 * arc.flow as f64).sum();
        self.old_value = self.value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A balanced flow is cheapest just when its residual arcs have no cycle of negative cost.
    fn assert_optimal(network: &FlowNetwork, demands: &[i64]) {
        let mut inflows = vec![0; network.nodes.len()];
        let mut residual = Vec::new();
        for arc in &network.arcs {
            let (from, to) = (arc.from as usize, arc.to as usize);
            assert!((0..=arc.capacity).contains(&arc.flow));
            inflows[from] -= arc.flow;
            inflows[to] += arc.flow;
            residual.extend((arc.flow < arc.capacity).then_some((from, to, arc.cost)));
            residual.extend((arc.flow > 0).then_some((to, from, -arc.cost)));
        }
        assert_eq!(inflows[1..], *demands);
        let mut distances = vec![0; network.nodes.len()];
        for _ in 0..distances.len() {
            residual.iter().for_each(|&(from, to, cost)| {
                distances[to] = distances[to].min(distances[from] + cost)
            });
        }
        assert!(residual.iter().all(|&(from, to, cost)| distances[to] <= distances[from] + cost));
        assert_eq!(
            network.value,
            network.arcs.iter().map(|arc| (arc.cost * arc.flow) as f64).sum::<f64>()
        );
    }

    #[test]
    fn the_flow_is_cheapest_after_any_changes_and_roll_backs() {
        let (mut random, mut network) = (fastrand::Rng::with_seed(0), FlowNetwork::new());
        let demands: Vec<i64> = (0..12).map(|_| random.i64(0..20)).collect();
        for &demand in &demands {
            let node = network.add_node(-demand);
            let shortage = network.add_arc(GROUND, node);
            network.set_arc(shortage, 100, demand);
        }
        let ends = (0..60)
            .map(|_| (random.usize(..13), random.usize(..13)))
            .filter(|(from, to)| from != to);
        let arcs: Vec<usize> = ends.map(|(from, to)| network.add_arc(from, to)).collect();
        assert!(network.balance(f64::INFINITY));
        network.commit();
        let mut refused = 0;
        for _ in 0..2000 {
            let limit = network.value + f64::from(random.i32(-50..100));
            for _ in 0..3 {
                network.set_arc(
                    arcs[random.usize(..arcs.len())],
                    random.i64(-5..30),
                    random.i64(-10..25).max(0),
                );
            }
            if network.balance(limit) {
                network.commit();
            } else {
                network.roll_back();
                refused += 1;
            }
            assert_optimal(&network, &demands);
        }
        assert!((100..1900).contains(&refused));
    }
}
