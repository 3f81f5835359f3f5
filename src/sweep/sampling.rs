//! Seeded samples: Latin hypercube, Sobol, and Saltelli's design for Sobol indices.

use statrs::distribution::{ContinuousCDF, Normal, Triangular};

use super::range::{rounded, specification};
use super::schema::{DistributionFile, Family, Method};
use crate::input::{InputError, Override};

/// Sampled values are rounded, so that a row shows just what was solved.
const DIGITS: usize = 9;
/// The limits of the Sobol sequence in use.
pub(super) const MAX_SOBOL_COUNT: usize = 1 << 16;
pub(super) const MAX_KEYS: usize = 128;

/// Turns a probability into a value.
pub(super) type Quantile = Box<dyn Fn(f64) -> f64>;

pub(super) fn quantile(entry: &Override, is_whole: bool) -> Result<Quantile, InputError> {
    let DistributionFile { distribution, min, max, mode, mean, std } = specification(entry)?;
    let fault = |cause: &str, remedy: &str| {
        InputError::from(entry.value.origin.problem(&entry.key, cause, remedy))
    };
    if min.zip(max).is_some_and(|(min, max)| min >= max) {
        return Err(fault(
            "`min` is not below `max`",
            "widen the range, or put a single value in [set]",
        ));
    }
    let continuous: Quantile = match (distribution, min.zip(max), mode, (mean, std)) {
        (Family::Uniform, Some((min, max)), None, (None, None)) => {
            // Gives the two end values of a whole number as much room as the others.
            let margin = if is_whole { 0.5 } else { 0.0 };
            Box::new(move |probability| min - margin + probability * (max - min + 2.0 * margin))
        }
        (Family::Triangular, Some((min, max)), Some(mode), (None, None)) => {
            let triangle = Triangular::new(min, max, mode).map_err(|_| {
                fault("`mode` is outside the range", "put it between `min` and `max`")
            })?;
            Box::new(move |probability| triangle.inverse_cdf(probability))
        }
        (Family::Normal, _, None, (Some(mean), Some(std))) => {
            let normal = Normal::standard();
            let below = |limit: f64| normal.cdf((limit - mean) / std);
            let (low, high) = (min.map_or(0.0, below), max.map_or(1.0, below));
            if high - low < 1e-6 {
                return Err(fault(
                    "`min` and `max` cut off nearly the whole distribution",
                    "bring them nearer to `mean`",
                ));
            }
            Box::new(move |probability| {
                mean + std * normal.inverse_cdf(low + probability * (high - low))
            })
        }
        _ => {
            let remedy = "uniform takes min and max; triangular takes min, mode and max; normal takes mean and std, and may be cut off at min or max";
            return Err(fault("the parameters do not fit the distribution", remedy));
        }
    };
    Ok(Box::new(move |probability| {
        if is_whole {
            continuous(probability).round() + 0.0
        } else {
            rounded(continuous(probability), DIGITS)
        }
    }))
}

/// Rows of probabilities, strictly between 0 and 1. `streams` gives each column its own random
/// stream, and is a permutation of the columns.
///
/// Saltelli's design has, for each of `count` draws, a row A, a row B, and then for each column A
/// with that column taken from B.
pub(crate) fn unit_rows(
    method: Method,
    count: usize,
    seed: u32,
    streams: &[usize],
) -> Vec<Vec<f64>> {
    let sobol = |index: usize, offset: usize| -> Vec<f64> {
        let coordinate =
            |stream: &usize| sobol_burley::sample(index as u32, (offset + stream) as u32, seed);
        streams.iter().map(|stream| f64::from(coordinate(stream)) + 0.5_f64.powi(25)).collect()
    };
    match method {
        Method::Sobol => (0..count).map(|index| sobol(index, 0)).collect(),
        Method::Saltelli => (0..count)
            .flat_map(|index| {
                let (a, b) = (sobol(index, 0), sobol(index, streams.len()));
                let crossed = (0..streams.len())
                    .map(|column| [&a[..column], &b[column..=column], &a[column + 1..]].concat());
                [a.clone(), b.clone()].into_iter().chain(crossed).collect::<Vec<_>>()
            })
            .collect(),
        Method::LatinHypercube => {
            let column = |&stream: &usize| {
                let mut random = fastrand::Rng::with_seed(u64::from(seed) << 32 | stream as u64);
                let mut strata: Vec<usize> = (0..count).collect();
                random.shuffle(&mut strata);
                strata
                    .into_iter()
                    .map(|stratum| {
                        (stratum as f64 + random.f64().clamp(1e-6, 1.0 - 1e-6)) / count as f64
                    })
                    .collect::<Vec<_>>()
            };
            let columns: Vec<Vec<f64>> = streams.iter().map(column).collect();
            (0..count).map(|row| columns.iter().map(|column| column[row]).collect()).collect()
        }
    }
}
