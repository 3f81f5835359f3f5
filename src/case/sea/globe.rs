//! Positions, distances and crossings on the globe.

/// Longitude and latitude, in degrees.
pub(super) type Position = [f64; 2];

/// The mean radius of the Earth.
const RADIUS_MILES: f64 = 6371.0088 / 1.852;

pub(super) fn wrapped([longitude, latitude]: Position) -> Position {
    [longitude - 360.0 * (longitude / 360.0).round(), latitude]
}

pub(super) fn great_circle(from: Position, to: Position) -> f64 {
    let [from, to] = [from, to].map(|point| point.map(f64::to_radians));
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let chord =
        haversine(to[1] - from[1]) + from[1].cos() * to[1].cos() * haversine(to[0] - from[0]);
    2.0 * RADIUS_MILES * chord.sqrt().min(1.0).asin()
}

/// Whether two lines cross on a flat chart, each taken the short way round.
pub(super) fn cross([a, b]: [Position; 2], [c, d]: [Position; 2]) -> bool {
    let near =
        |point: Position, to: Position| [to[0] + wrapped([point[0] - to[0], 0.0])[0], point[1]];
    let (a, d) = (near(a, c), near(d, c));
    let b = near(b, a);
    let is_left = |from: Position, to: Position, point: Position| {
        (to[0] - from[0]) * (point[1] - from[1]) > (to[1] - from[1]) * (point[0] - from[0])
    };
    is_left(a, b, c) != is_left(a, b, d) && is_left(c, d, a) != is_left(c, d, b)
}
