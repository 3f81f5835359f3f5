//! Trade-offs: the points that no other point beats in every measure.

use rayon::prelude::*;

use super::data::Frames;
use super::problems::{Problems, fault};
use super::query;
use super::query::Row;
use super::schema::{FrontierSpec, OneOrMore, RowsSpec};

const COLUMN: &str = "on_frontier";
/// Values within this share of each other are equal.
const EQUAL: f64 = 1e-9;

pub(super) fn add(frames: &mut Frames, spec: &FrontierSpec) -> Result<(), Problems> {
    let [less, more] = [&spec.minimise, &spec.maximise].map(OneOrMore::all);
    let named = less.iter().map(|name| ("minimise", name.as_str()));
    let columns: Vec<_> =
        named.chain(more.iter().map(|name| ("maximise", name.as_str()))).collect();
    let flags = flags(frames, spec, &columns, less.len());
    if frames.points.info(COLUMN).is_some() {
        let cause = format!("the points have a column `{COLUMN}` already");
        return Err(fault("", cause, "rename yours"));
    }
    // The column is there even after a fault, so that its users are not blamed too.
    let flag = |point: usize| flags.as_ref().ok().map(|flags| flags[point]);
    let height = frames.points.height();
    frames.points.flags((COLUMN, "On the frontier", ""), (0..height).map(flag));
    flags.map(drop)
}

/// The first `minimised` of the columns are to be small.
fn flags(
    frames: &Frames,
    spec: &FrontierSpec,
    columns: &[(&'static str, &str)],
    minimised: usize,
) -> Result<Vec<bool>, Problems> {
    if columns.is_empty() {
        return Err(fault("", "names no measure", r#"write minimise = ["total", "co2e"]"#));
    }
    let rows = RowsSpec { baseline: spec.baseline.clone(), ..RowsSpec::default() };
    let view = query::run(frames, &rows, columns)?;
    for (index, &(key, name)) in columns.iter().enumerate() {
        if view.is_aggregated[index] || !view.columns[index].is_numeric {
            let cause = format!("`{name}` is not a number for each point");
            return Err(fault(key, cause, "use a column such as total"));
        } else if columns[..index].iter().any(|(_, earlier)| *earlier == name) {
            return Err(fault(key, format!("`{name}` is named twice"), "name each measure once"));
        }
        view.one_currency(key, "the frontier", [index].into_iter())?;
    }
    let totals = frames.points.numbers_of("total");
    let costs = |(row, total): (&Row, &Option<f64>)| {
        let signed = |index| Some(row.number(index)? * if index < minimised { 1.0 } else { -1.0 });
        total.and_then(|_| (0..columns.len()).map(signed).collect())
    };
    Ok(undominated(&view.rows.iter().zip(&totals).map(costs).collect::<Vec<_>>()))
}

fn dominates(one: &[f64], other: &[f64]) -> bool {
    let is_less = |(a, b): (&f64, &f64)| b - a > EQUAL * a.abs().max(b.abs());
    one.iter().zip(other).any(is_less) && !other.iter().zip(one).any(is_less)
}

/// Less is better in every place. Whatever dominates a point, so does one on the exact frontier, which
/// is usually short.
fn undominated(points: &[Option<Vec<f64>>]) -> Vec<bool> {
    let mut sorted: Vec<&Vec<f64>> = points.iter().flatten().collect();
    sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let mut exact: Vec<&Vec<f64>> = Vec::new();
    for point in sorted {
        if !exact.iter().rev().any(|other| other.iter().zip(point).all(|(a, b)| a <= b)) {
            exact.push(point);
        }
    }
    let is_on = |point: &Vec<f64>| !exact.iter().any(|other| dominates(other, point));
    points.par_iter().map(|point| point.as_ref().is_some_and(is_on)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_points_stay_and_rounding_neither_saves_nor_sinks_one() {
        let points = [[1.0, 5.0], [1.0 + 1e-10, 5.0], [2.0, 5.0 - 1e-10], [3.0, 1.0], [3.0, 2.0]];
        let points: Vec<_> =
            points.iter().map(|point| Some(point.to_vec())).chain([None]).collect();
        assert_eq!(undominated(&points), [true, true, false, true, false, false]);
    }

    #[test]
    fn the_short_cut_agrees_with_comparing_every_pair() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let mut value =
                |_| f64::from(random.i8(-3..4)) * (1.0 + 7e-10 * f64::from(random.u8(..4)));
            let points: Vec<Vec<f64>> = (0..60).map(|_| (0..3).map(&mut value).collect()).collect();
            let is_on = |point: &Vec<f64>| !points.iter().any(|other| dominates(other, point));
            let expected: Vec<bool> = points.iter().map(is_on).collect();
            assert_eq!(
                undominated(&points.iter().cloned().map(Some).collect::<Vec<_>>()),
                expected
            );
        }
    }
}
