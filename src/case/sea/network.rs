//! Shortest ways along the lanes that are open.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::globe::{Position, cross};
use super::passages::Passages;
use super::searoute::Edge;

pub(super) struct Network {
    positions: Vec<Position>,
    /// By node: each neighbour, and the metres to it.
    neighbours: Vec<Vec<(usize, u64)>>,
    gates: Vec<[Position; 2]>,
}

impl Network {
    pub fn new(edges: &[Edge], passages: &Passages) -> Self {
        let mut network =
            Self { positions: Vec::new(), neighbours: Vec::new(), gates: passages.closed_gates() };
        let mut nodes = HashMap::new();
        for edge in edges {
            let [from, to] = edge.ends.map(|end| {
                *nodes.entry(end.map(f64::to_bits)).or_insert_with(|| {
                    network.positions.push(end);
                    network.neighbours.push(Vec::new());
                    network.positions.len() - 1
                })
            });
            if network.is_open(edge.ends) && (passages.arctic || !edge.is_arctic) {
                let metres = (1000.0 * edge.km) as u64;
                network.neighbours[from].push((to, metres));
                network.neighbours[to].push((from, metres));
            }
        }
        network
    }

    fn is_open(&self, line: [Position; 2]) -> bool {
        !self.gates.iter().any(|&gate| cross(line, gate))
    }

    pub fn position(&self, node: usize) -> Position {
        self.positions[node]
    }

    /// Where a port joins the network: on its own side of every closed gate. Nearness is in degrees, as
    /// searoute has it, so that the two give the same distances.
    pub fn nearest(&self, port: Position) -> usize {
        let apart = |node: &usize| {
            (self.positions[*node][0] - port[0]).hypot(self.positions[*node][1] - port[1])
        };
        let in_reach =
            (0..self.positions.len()).filter(|&node| self.is_open([port, self.positions[node]]));
        in_reach.min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or_default()
    }

    /// By Dijkstra's method. The result gives the lane to any node, or `None` if there is no way.
    pub fn lanes_from(&self, start: usize) -> impl Fn(usize) -> Option<Vec<Position>> {
        let mut before = vec![None; self.positions.len()];
        let mut queue = BinaryHeap::from([Reverse((0, start, start))]);
        while let Some(Reverse((metres, node, from))) = queue.pop() {
            if before[node].is_none() {
                before[node] = Some(from);
                queue.extend(
                    self.neighbours[node]
                        .iter()
                        .map(|&(next, more)| Reverse((metres + more, next, node))),
                );
            }
        }
        move |end| {
            before[end]?;
            let nodes =
                std::iter::successors(Some(end), |&node| before[node].filter(|_| node != start));
            let mut lane: Vec<Position> = nodes.map(|node| self.positions[node]).collect();
            lane.reverse();
            Some(lane)
        }
    }
}
