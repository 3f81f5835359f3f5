//! Seeded samples: Latin hypercube, Sobol, and Saltelli's design for Sobol indices.

use crate::sweep::schema::Method;

/// The limits of the Sobol sequence in use.
pub(super) const MAX_SOBOL_COUNT: usize = 1 << 16;
pub(super) const MAX_KEYS: usize = 128;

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
