//! First-order indices from any sample: the share of a measure's variance that a smooth curve in one
//! key explains. The curve is a short cosine series in the key's rank, as in Plischke's EASI (2010).
//! Independent keys' curves are fitted together, so that no key is noise to another.

use crate::analysis::frame::Cell;
use crate::model::simulation::Estimate;

/// Fewer points than this give no index.
pub(super) const LEAST_POINTS: usize = 12;
/// The normal quantile of a 95% interval.
pub(super) const Z: f64 = 1.96;
const MOST_WAVES: usize = 16;
/// Curves are fitted together only if their terms take no more numbers than this.
const MOST_HELD: usize = 20_000_000;
const MOST_SWEEPS: usize = 200;

/// Orthonormal vectors, each with a value for every point.
type CurveBasis = Vec<Vec<f64>>;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Takes from `vector` its part along each of the orthonormal `basis`.
fn project_out(vector: &mut [f64], basis: &[Vec<f64>]) {
    for unit in basis {
        let along = dot(vector, unit);
        vector.iter_mut().zip(unit).for_each(|(own, unit)| *own -= along * unit);
    }
}

fn waves(points: usize) -> usize {
    ((points as f64).cbrt().round() as usize).min(MOST_WAVES)
}

/// The functions of a key that the curve is made of, at each point.
fn terms(key: &[&Cell]) -> Vec<Vec<f64>> {
    let Some(values) = key.iter().map(|cell| cell.number()).collect::<Option<Vec<f64>>>() else {
        let mut kinds: Vec<&Cell> = Vec::new();
        key.iter().for_each(|cell| kinds.extend((!kinds.contains(cell)).then_some(*cell)));
        let indicator = |kind: &Cell| key.iter().map(|cell| f64::from(*cell == kind)).collect();
        return kinds.into_iter().map(indicator).collect();
    };
    let (mut sorted, count) = (values.clone(), values.len() as f64);
    sorted.sort_by(f64::total_cmp);
    let angle = |value: &f64| {
        let twice = sorted.partition_point(|x| x < value) + sorted.partition_point(|x| x <= value);
        std::f64::consts::FRAC_PI_2 * twice as f64 / count
    };
    let angles: Vec<f64> = values.iter().map(angle).collect();
    let wave = |order: usize| angles.iter().map(|angle| (order as f64 * angle).cos()).collect();
    // The value itself follows a long tail, which ranks flatten.
    (1..=waves(values.len())).map(wave).chain([values]).collect()
}

/// It spans the key's terms, less their means.
fn basis(key: &[&Cell]) -> CurveBasis {
    let mut basis = vec![vec![(key.len() as f64).sqrt().recip(); key.len()]];
    for mut term in terms(key) {
        let before = dot(&term, &term);
        project_out(&mut term, &basis);
        // A key with few values has fewer independent terms.
        let after = dot(&term, &term);
        if after > 1e-14 * before && before > 1e-20 {
            basis.push(term.into_iter().map(|own| own / after.sqrt()).collect());
        }
    }
    basis.split_off(1)
}

/// One for each key; `None` if there are too few points, or the measure does not vary.
pub(super) fn first_order(
    keys: &[Vec<&Cell>],
    measure: &[f64],
    are_independent: bool,
) -> Vec<Option<Estimate>> {
    let count = measure.len();
    let mean = measure.iter().sum::<f64>() / count as f64;
    let deviations: Vec<f64> = measure.iter().map(|value| value - mean).collect();
    if count < LEAST_POINTS || dot(&deviations, &deviations) <= 1e-24 * dot(measure, measure) {
        return vec![None; keys.len()];
    }
    if are_independent && count * keys.len() * (waves(count) + 1) <= MOST_HELD {
        let bases: Vec<CurveBasis> = keys.iter().map(|key| basis(key)).collect();
        if 2 * bases.iter().map(Vec::len).sum::<usize>() <= count {
            return shares(&bases, &deviations).into_iter().map(Some).collect();
        }
    }
    let alone =
        |basis: CurveBasis| (basis.len() + 3 <= count).then(|| shares(&[basis], &deviations)[0]);
    keys.iter().map(|key| alone(basis(key))).collect()
}

/// Least squares by backfitting. Returns each key's curve at the points, and what is left.
fn fit(bases: &[CurveBasis], deviations: &[f64]) -> (Vec<Vec<f64>>, Vec<f64>) {
    let (mut curves, mut residuals) =
        (vec![vec![0.0; deviations.len()]; bases.len()], deviations.to_vec());
    let total = dot(deviations, deviations);
    for _ in 0..MOST_SWEEPS {
        let before = dot(&residuals, &residuals);
        for (curve, basis) in curves.iter_mut().zip(bases) {
            curve.iter_mut().zip(&residuals).for_each(|(own, rest)| *own += rest);
            project_out(&mut residuals, basis);
            curve.iter_mut().zip(&residuals).for_each(|(own, rest)| *own -= rest);
        }
        if before - dot(&residuals, &residuals) <= 1e-10 * total {
            break;
        }
    }
    (curves, residuals)
}

fn shares(bases: &[CurveBasis], deviations: &[f64]) -> Vec<Estimate> {
    let ((curves, residuals), count) = (fit(bases, deviations), deviations.len() as f64);
    let free = count - 1.0 - bases.iter().map(|basis| basis.len() as f64).sum::<f64>();
    let noise = dot(&residuals, &residuals) / free;
    // Each term fits some noise, which is taken off again.
    let part = |(curve, basis): (&Vec<f64>, &CurveBasis)| {
        let terms = basis.len() as f64;
        dot(curve, curve) / (count - 1.0) - noise * terms / (free + terms)
    };
    let parts: Vec<f64> = curves.iter().zip(bases).map(part).collect();
    let variance = parts.iter().sum::<f64>() + noise;
    // The delta method, for a ratio of two means: what each point adds to a part, and to the whole.
    let adds = |curve: &[f64], point: usize| curve[point] * (curve[point] + 2.0 * residuals[point]);
    let to_whole = |point: usize| {
        curves.iter().map(|curve| adds(curve, point)).sum::<f64>() + residuals[point].powi(2)
    };
    let whole: Vec<f64> = (0..deviations.len()).map(to_whole).collect();
    let estimate = |(curve, part): (&Vec<f64>, f64)| {
        let (share, fitted) = (part / variance, dot(curve, curve) / whole.iter().sum::<f64>());
        let influence =
            |(point, whole): (usize, &f64)| (adds(curve, point) - fitted * whole).powi(2);
        let error = (whole.iter().enumerate().map(influence).sum::<f64>() / (count * free)).sqrt()
            / variance;
        let [low, value, high] = [-Z, 0.0, Z].map(|z| (share + z * error).clamp(0.0, 1.0));
        Estimate { value, low, high }
    };
    curves.iter().zip(parts).map(estimate).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::sweep::{Method, unit_rows};

    fn indices(rows: &[Vec<f64>], are_independent: bool) -> Vec<Estimate> {
        let values: Vec<f64> = rows.iter().map(|row| ishigami(row)).collect();
        let cells =
            [0, 1, 2].map(|key| rows.iter().map(|row| Cell::Number(row[key])).collect::<Vec<_>>());
        let keys: Vec<Vec<&Cell>> = cells.iter().map(|key| key.iter().collect()).collect();
        first_order(&keys, &values, are_independent).into_iter().flatten().collect()
    }

    fn ishigami(row: &[f64]) -> f64 {
        let [a, b, c] = [0, 1, 2].map(|key| PI * (2.0 * row[key] - 1.0));
        1e6 + a.sin() + 7.0 * b.sin().powi(2) + 0.1 * c.powi(4) * a.sin()
    }

    const ISHIGAMI: [f64; 3] = [0.3139, 0.4424, 0.0];

    #[test]
    fn the_ishigami_indices_are_recovered() {
        for (method, together) in
            [(Method::LatinHypercube, true), (Method::Sobol, true), (Method::Sobol, false)]
        {
            let found = indices(&unit_rows(method, 4096, 1, &[0, 1, 2]), together);
            for (found, truth) in found.into_iter().zip(ISHIGAMI) {
                assert!(
                    (found.value - truth).abs() < 0.025 && found.high - found.low < 0.06,
                    "{found:?}"
                );
            }
        }
    }

    #[test]
    fn small_samples_are_unbiased_and_their_intervals_cover_the_truth() {
        let sample =
            |seed| indices(&unit_rows(Method::LatinHypercube, 128, seed, &[0, 1, 2]), true);
        let samples: Vec<_> = (0..400).map(sample).collect();
        for (key, truth) in ISHIGAMI.into_iter().enumerate() {
            let mean = samples.iter().map(|own| own[key].value).sum::<f64>() / 400.0;
            let covered =
                samples.iter().filter(|own| (own[key].low..=own[key].high).contains(&truth));
            assert!((mean - truth).abs() < 0.015, "key {key} has a mean of {mean}");
            assert!(covered.clone().count() >= 360, "key {key}: {}", covered.count());
        }
    }

    /// A step of 2 between two equally likely words has a variance of 1, and the other part 1/12.
    #[test]
    fn a_key_may_be_a_word_and_a_constant_has_no_index() {
        let rows = unit_rows(Method::Sobol, 256, 0, &[0, 1]);
        let word = |row: &Vec<f64>| Cell::Text(if row[0] < 0.5 { "a" } else { "b" }.into());
        let words: Vec<Cell> = rows.iter().map(word).collect();
        let words = [words.iter().collect()];
        let values: Vec<f64> = rows.iter().map(|row| 2.0 * row[0].round() + row[1]).collect();
        assert!((first_order(&words, &values, true)[0].unwrap().value - 12.0 / 13.0).abs() < 0.002);
        assert!(first_order(&words, &[7.3; 256], true)[0].is_none());
    }
}
