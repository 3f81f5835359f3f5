//! Where a case's ports and sea lanes lie on a flat map.

use crate::case::{Case, SUPPLY};
use crate::figure::render::Point;

/// Miller's projection, in degrees: near to Mercator's, but finite at the poles.
pub(super) fn northing(latitude: f64) -> f64 {
    (1.25 * (0.8 * latitude.to_radians()).tan().asinh()).to_degrees()
}

/// Each longitude is taken the short way round from the one before, and the first from `start`, so
/// that a line can cross the date line.
fn project(line: impl IntoIterator<Item = [f64; 2]>, mut start: f64) -> Vec<Point> {
    let place = |[longitude, latitude]: [f64; 2]| {
        start = longitude + 360.0 * ((start - longitude) / 360.0).round();
        (start, northing(latitude))
    };
    line.into_iter().map(place).collect()
}

/// The same for a line that ends near the longitude `end`.
fn project_back(line: Vec<[f64; 2]>, end: f64) -> Vec<Point> {
    project(line.into_iter().rev(), end).into_iter().rev().collect()
}

pub(super) struct Atlas<'a> {
    case: &'a Case,
    /// The longitude of the receiving ports, about which all else is laid out.
    middle: f64,
}

impl<'a> Atlas<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self { case, middle: case.terminal(SUPPLY + 1).position.unwrap_or_default()[0] }
    }

    fn position(&self, node: usize) -> [f64; 2] {
        self.case.terminal(node).position.unwrap_or_default()
    }

    /// From a supply port through its waypoints. One that has lanes needs none, and lies where they start.
    pub fn passage(&self, node: usize) -> Vec<Point> {
        let supply = self.case.supply_at(node);
        let mut ports = (1..=self.case.ports.len()).filter(|_| supply.is_some());
        if let Some(lane) = ports.find_map(|port| self.lane(None, node, port)) {
            return project([self.position(node)], lane[0].0);
        }
        let waypoints = supply.into_iter().flat_map(|supply| &supply.waypoints);
        project_back(
            [self.position(node)].into_iter().chain(waypoints.copied()).collect(),
            self.middle,
        )
    }

    pub fn place(&self, node: usize) -> Point {
        self.passage(node)[0]
    }

    /// From port to port, if the case has the sea lane.
    pub fn lane(&self, via: Option<usize>, from: usize, to: usize) -> Option<Vec<Point>> {
        let line =
            [vec![self.position(from)], self.case.lane(via, from, to)?, vec![self.position(to)]]
                .concat();
        Some(if self.case.is_supply(from) {
            project_back(line, self.middle)
        } else {
            project(line, self.middle)
        })
    }

    /// The line of a leg: its lane, or else a straight one that leaves out the open way's passage.
    pub fn track(&self, via: Option<usize>, from: usize, to: usize) -> Vec<Point> {
        let end = |node| match via {
            Some(_) => self.place(node),
            None => self.passage(node).pop().unwrap_or_default(),
        };
        self.lane(via, from, to).unwrap_or_else(|| [from, to].map(end).into())
    }
}
