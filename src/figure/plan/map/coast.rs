//! The world's coastline.

use crate::figure::render::{Point, Rect, distance};

/// Each line is `land` or `water`, a first longitude and latitude, and steps, in fiftieths of a
/// degree. Longitude runs on across the date line, so a ring never jumps.
const RINGS: &str = include_str!("../../../../assets/coastline.txt");
const UNITS_PER_DEGREE: f64 = 50.0;

/// Whether each ring is land or a lake within it, and its longitudes and latitudes.
pub(super) fn rings() -> impl Iterator<Item = (bool, Vec<Point>)> {
    RINGS.lines().map(|line| {
        let numbers: Vec<f64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        let points = numbers.chunks_exact(2).scan((0.0, 0.0), |at, step| {
            *at = (at.0 + step[0], at.1 + step[1]);
            Some((at.0 / UNITS_PER_DEGREE, at.1 / UNITS_PER_DEGREE))
        });
        (line.starts_with("land"), points.collect())
    })
}

/// A ring cut down to what shows in `rect`: points beyond it move to its edge, and go if they add nothing there.
pub(super) fn visible(ring: impl Iterator<Item = Point>, rect: Rect) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for point in ring.map(|point| rect.nearest(point)) {
        match points[..] {
            [.., last] if distance(last, point) < 0.6 => {}
            [.., a, b] if (a.0 == b.0 && b.0 == point.0) || (a.1 == b.1 && b.1 == point.1) => {
                points.pop();
                points.push(point);
            }
            _ => points.push(point),
        }
    }
    points
}
