//! First-order and total Sobol indices from a Saltelli design, with bootstrap intervals.

use crate::model::simulation::Estimate;

const RESAMPLES: usize = 500;

/// `values` holds, for each draw: f(A), f(B), then f(A with one key from B) for each key. Returns
/// the first-order and total index of each key, or `None` if the values do not vary.
pub(crate) fn indices(values: &[f64], keys: usize, seed: u32) -> Option<Vec<[Estimate; 2]>> {
    let draws: Vec<&[f64]> = values.chunks(keys + 2).collect();
    let point = estimate(&draws, keys)?;
    let mut random = fastrand::Rng::with_seed(seed.into());
    let resample = |_| {
        estimate(
            &draws
                .iter()
                .map(|_| draws[random.u32(..draws.len() as u32) as usize])
                .collect::<Vec<_>>(),
            keys,
        )
    };
    let resampled: Vec<Vec<[f64; 2]>> = (0..RESAMPLES).filter_map(resample).collect();
    let interval = |key: usize, order: usize| {
        let value = point[key][order];
        let mut all: Vec<f64> =
            resampled.iter().map(|indices| indices[key][order]).chain([value]).collect();
        all.sort_by(f64::total_cmp);
        let tail = all.len() / 40;
        Estimate { value, low: all[tail], high: all[all.len() - 1 - tail] }
    };
    Some((0..keys).map(|key| [interval(key, 0), interval(key, 1)]).collect())
}

/// Saltelli's (2010) estimator of the first order and Jansen's of the total, on centred values.
fn estimate(draws: &[&[f64]], keys: usize) -> Option<Vec<[f64; 2]>> {
    let mean_of = |term: &dyn Fn(&[f64]) -> f64| {
        draws.iter().map(|draw| term(draw)).sum::<f64>() / draws.len() as f64
    };
    let mean = mean_of(&|draw| (draw[0] + draw[1]) / 2.0);
    let variance = mean_of(&|draw| ((draw[0] - mean).powi(2) + (draw[1] - mean).powi(2)) / 2.0);
    let of_key = |key: usize| {
        let first = mean_of(&|draw| (draw[1] - mean) * (draw[key + 2] - draw[0]));
        let total = mean_of(&|draw| (draw[key + 2] - draw[0]).powi(2) / 2.0);
        [first / variance, total / variance]
    };
    (variance.sqrt() > 1e-12 * mean.abs()).then(|| (0..keys).map(of_key).collect())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::sweep::{Method, unit_rows};

    /// The Ishigami function's indices are known in closed form, and its third input acts only with the first.
    #[test]
    fn the_ishigami_indices_are_recovered() {
        let (a, b) = (7.0, 0.1);
        let ishigami = |row: &Vec<f64>| {
            let x: Vec<f64> = row.iter().map(|u| PI * (2.0 * u - 1.0)).collect();
            1e6 + x[0].sin() + a * x[1].sin().powi(2) + b * x[2].powi(4) * x[0].sin()
        };
        let values: Vec<f64> =
            unit_rows(Method::Saltelli, 4096, 1, &[0, 1, 2]).iter().map(ishigami).collect();
        let (v1, v2, v13) = (
            (1.0 + b * PI.powi(4) / 5.0).powi(2) / 2.0,
            a * a / 8.0,
            8.0 * b * b * PI.powi(8) / 225.0,
        );
        let expected = [[v1, v1 + v13], [v2, v2], [0.0, v13]]
            .map(|pair| pair.map(|part| part / (v1 + v2 + v13)));
        for (found, expected) in
            indices(&values, 3, 1).unwrap().iter().flatten().zip(expected.as_flattened())
        {
            assert!((found.value - expected).abs() < 0.015, "{found:?} against {expected}");
            assert!(
                found.low <= *expected && *expected <= found.high && found.high - found.low < 0.12,
                "{found:?}"
            );
        }
    }

    /// A share of no variance is undefined, not zero.
    #[test]
    fn a_constant_has_no_indices() {
        assert!(indices(&[5.0; 40], 2, 0).is_none());
    }
}
