//! Where a case's ports and sea lanes lie on a flat map.

use crate::case::{Case, SUPPLY};
use crate::figure::geometry::Point;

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

    /// From a supply port through its waypoints.
    pub fn passage(&self, node: usize) -> Vec<Point> {
        let waypoints = self.case.supply_at(node).into_iter().flat_map(|supply| &supply.waypoints);
        project_back(
            [self.position(node)].into_iter().chain(waypoints.copied()).collect(),
            self.middle,
        )
    }

    pub fn place(&self, node: usize) -> Point {
        self.passage(node)[0]
    }

    /// The line of a leg, which leaves out any passage.
    pub fn track(&self, from: usize, to: usize) -> Vec<Point> {
        [from, to].map(|node| self.passage(node).pop().unwrap_or_default()).into()
    }
}
