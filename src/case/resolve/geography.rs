//! Positions, distances and lanes.

use super::Resolver;
use crate::case::resolved::{Case, Lane};
use crate::case::schema::Lanes;
use crate::input::{spelling, suggest};

/// How many degrees from its port a lane may end.
const LANE_REACH: f64 = 0.5;

impl Resolver<'_> {
    pub(super) fn position(
        &mut self,
        path: &[&str],
        position: Option<[f64; 2]>,
    ) -> Option<[f64; 2]> {
        if position
            .is_some_and(|[longitude, latitude]| longitude.abs() > 360.0 || latitude.abs() > 90.0)
        {
            let remedy = "give [longitude, latitude] in degrees, in that order";
            self.refuse(path, "is not on the globe", remedy);
        }
        position
    }

    pub(super) fn check_places<'n>(
        &mut self,
        table: &[&str],
        names: impl Iterator<Item = &'n String>,
        nodes: &[&str],
    ) {
        for name in names.filter(|name| !nodes.contains(&name.as_str())) {
            let cause = format!("there is no port `{name}`");
            self.refuse(&[table, &[name.as_str()]].concat(), cause, suggest(name, nodes));
        }
    }

    pub(super) fn distances(&mut self, nodes: &[&str]) -> Vec<Vec<f64>> {
        let given = &self.file.distances;
        self.check_places(&["distances"], given.keys(), nodes);
        for (from, row) in given {
            self.check_places(&["distances", from], row.keys(), nodes);
        }
        let one_way = |from: &str, to: &str| Some(given.get(from)?.get(to)?.0);
        let mut distances = vec![vec![0.0; nodes.len()]; nodes.len()];
        for (i, &from) in nodes.iter().enumerate() {
            for (j, &to) in nodes.iter().enumerate() {
                match one_way(from, to).or_else(|| one_way(to, from)) {
                    Some(miles) if i == j && miles > 0.0 => {
                        let cause = "a port is no distance from itself";
                        self.refuse(&["distances", from, to], cause, "remove it, or write 0");
                    }
                    Some(miles) => distances[i][j] = miles,
                    None if i < j
                        && self.document.get("distances").is_some()
                        && [from, to].iter().any(|&name| self.file.ports.contains_key(name)) =>
                    {
                        let remedy = format!(
                            "give the distance between {from} and {to}, in either direction"
                        );
                        self.refuse(&["distances", from, to], "is missing", remedy);
                    }
                    None => {}
                }
            }
        }
        distances
    }

    /// A lane is left out if its way or a port of it is gone, or the port is no longer where the lane ends.
    pub(super) fn add_lanes(&mut self, case: &mut Case) {
        let file = self.file;
        case.lanes = file.lanes.iter().flat_map(|it| self.lanes(&["lanes"], it, case)).collect();
        for (name, given) in file.via_lanes.iter().flatten() {
            let lanes = self.lanes(&["via_lanes", name], given, case);
            let via = case.vias.iter_mut().find(|via| spelling(name, [&*via.name]).is_some());
            via.into_iter().for_each(|via| via.lanes.clone_from(&lanes));
        }
    }

    fn lanes(&mut self, table: &[&str], given: &Lanes, case: &Case) -> Vec<Lane> {
        let node = |name: &str, end: &[f64; 2]| {
            (0..case.nodes()).find(|&node| {
                let terminal = case.terminal(node);
                let is_near = |at: [f64; 2]| {
                    let east = (at[0] - end[0] + 180.0).rem_euclid(360.0) - 180.0;
                    east.hypot(at[1] - end[1]) <= LANE_REACH
                };
                terminal.name == name && terminal.position.is_some_and(is_near)
            })
        };
        let mut lanes = Vec::new();
        for (from, row) in given {
            for (to, points) in row {
                for &point in points {
                    self.position(&[table, &[from, to]].concat(), Some(point));
                }
                let ends = points.first().zip(points.last());
                let nodes = ends.and_then(|(first, last)| node(from, first).zip(node(to, last)));
                lanes.extend(nodes.map(|nodes| Lane { nodes, points: points.clone() }));
            }
        }
        lanes
    }
}
