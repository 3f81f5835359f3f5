//! The world's coastline, and the clipping that fits it to a panel.

use super::scene::{Point, Rect};

/// Each line is `land` or `water`, a first longitude and latitude, and steps, in fiftieths of a
/// degree. Longitude runs on across the date line, so a ring never jumps.
const RINGS: &str = include_str!("../../assets/coastline.txt");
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

/// For each side of a rectangle, how far inside it a point is.
fn depths(rect: Rect) -> [impl Fn(Point) -> f64; 4] {
    [
        (1.0, 0.0, -rect.left),
        (-1.0, 0.0, rect.right),
        (0.0, 1.0, -rect.top),
        (0.0, -1.0, rect.bottom),
    ]
    .map(|(a, b, c)| move |(x, y): Point| a * x + b * y + c)
}

fn crossing(from: Point, to: Point, depth: &impl Fn(Point) -> f64) -> Option<Point> {
    let share = depth(from) / (depth(from) - depth(to));
    ((depth(from) >= 0.0) != (depth(to) >= 0.0))
        .then_some((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)))
}

/// The part of a polygon inside a rectangle (Sutherland and Hodgman).
pub(super) fn clip_area(ring: Vec<Point>, rect: Rect) -> Vec<Point> {
    depths(rect).iter().fold(ring, |ring, depth| {
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        edges
            .flat_map(|(&from, &to)| {
                [(depth(from) >= 0.0).then_some(from), crossing(from, to, depth)]
            })
            .flatten()
            .collect()
    })
}

/// The stretches of a line inside a rectangle.
pub(super) fn clip_line(line: Vec<Point>, rect: Rect) -> Vec<Vec<Point>> {
    depths(rect).iter().fold(vec![line], |lines, depth| {
        let mut inside = Vec::new();
        for line in lines {
            let mut stretch = Vec::new();
            for (index, &point) in line.iter().enumerate() {
                stretch.extend(crossing(line[index.saturating_sub(1)], point, depth));
                if depth(point) >= 0.0 {
                    stretch.push(point);
                } else if !stretch.is_empty() {
                    inside.push(std::mem::take(&mut stretch));
                }
            }
            inside.push(stretch);
        }
        inside
    })
}
