//! Rank correlations between the keys of a sample.

use std::f64::consts::PI;

use statrs::distribution::{ContinuousCDF, Normal};

use crate::input::{Key, Node, Problem, suggest};
use crate::sweep::schema::Method;

/// A pivot this near zero belongs to a key that the others fix exactly.
const ROUNDING: f64 = 1e-9;

pub(super) struct Correlations {
    /// The sample's columns that take part, in the order of their names.
    columns: Vec<usize>,
    /// The Cholesky factor of their normal scores' correlations.
    factor: Vec<Vec<f64>>,
}

impl Correlations {
    /// `list` holds `[KEY, KEY, NUMBER]` for each pair.
    pub fn read(list: &Node, keys: &[Key], method: Method) -> Result<Self, Problem> {
        let fault = |node: &Node, cause: String, remedy: &str| {
            node.origin.problem("sample.correlations", cause, remedy)
        };
        let mut pairs: Vec<([usize; 2], f64)> = Vec::new();
        for item in list.list().unwrap_or_default() {
            let parts = match item.list() {
                Some([a, b, strength]) => a.text().zip(b.text()).zip(strength.number()),
                _ => None,
            };
            let Some(((a, b), strength)) = parts.filter(|(_, strength)| strength.abs() <= 1.0)
            else {
                let remedy = r#"give two keys and a number from -1 to 1, as in [["price.lng", "price.fuel", 0.7]]"#;
                return Err(fault(item, format!("cannot hold {item}"), remedy));
            };
            let column = |name: &str| {
                keys.iter().position(|key| *key == Key::parse(name)).ok_or_else(|| {
                    let remedy = suggest(name, keys.iter().map(Key::to_string));
                    fault(item, format!("`{name}` is not among the sample's keys"), &remedy)
                })
            };
            let mut pair = [column(a)?, column(b)?];
            pair.sort_unstable();
            if pair[0] == pair[1] || pairs.iter().any(|(known, _)| *known == pair) {
                let cause = format!("the correlation of `{a}` and `{b}` is given already");
                return Err(fault(item, cause, "give each pair of different keys once"));
            }
            pairs.push((pair, strength));
        }
        if method == Method::Saltelli && !pairs.is_empty() {
            let cause = "a saltelli design needs independent keys".into();
            let remedy = "use latin_hypercube or sobol, which give first-order indices too";
            return Err(fault(list, cause, remedy));
        }

        let mut columns: Vec<usize> = pairs.iter().flat_map(|(pair, _)| *pair).collect();
        columns.sort_by_key(|&column| &keys[column].0);
        columns.dedup();
        let factor = |convert: fn(f64) -> f64| {
            cholesky(columns.len(), |row, column| {
                let (a, b) = (columns[row], columns[column]);
                let given = pairs.iter().find(|(pair, _)| *pair == [a.min(b), a.max(b)]);
                given.map_or(f64::from(a == b), |&(_, strength)| convert(strength))
            })
        };
        let plain = factor(|rank| rank).ok_or_else(|| {
            let remedy = "weaken them, or give the missing pairs: a pair that is not listed has 0";
            fault(list, "no sample can have these correlations together".into(), remedy)
        })?;
        // Normal scores need a slightly stronger correlation than their ranks get. At the very edge of
        // what is possible there is no room for that, and ranks fall short by at most 0.02.
        let factor = factor(|rank| 2.0 * (PI * rank / 6.0).sin()).unwrap_or(plain);
        Ok(Self { columns, factor })
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// A Latin hypercube keeps its values, which are only paired anew (Iman and Conover, 1982). A Sobol
    /// sample goes through a Gaussian copula, row by row, so that a larger count keeps the earlier rows.
    pub fn impose(&self, rows: &mut [Vec<f64>], method: Method) {
        let normal = Normal::standard();
        let of_column =
            |&column: &usize| rows.iter().map(|row| normal.inverse_cdf(row[column])).collect();
        let mut scores: Vec<Vec<f64>> = self.columns.iter().map(of_column).collect();
        if method == Method::LatinHypercube && rows.len() > scores.len() {
            orthonormalise(&mut scores);
        }
        for (&column, weights) in self.columns.iter().zip(&self.factor) {
            let mix = |row: usize| {
                weights.iter().zip(&scores).map(|(weight, own)| weight * own[row]).sum()
            };
            let mixed: Vec<f64> = (0..rows.len()).map(mix).collect();
            if method == Method::LatinHypercube {
                let mut values: Vec<f64> = rows.iter().map(|row| row[column]).collect();
                let mut order: Vec<usize> = (0..rows.len()).collect();
                values.sort_by(f64::total_cmp);
                order.sort_by(|&a, &b| mixed[a].total_cmp(&mixed[b]));
                order.into_iter().zip(values).for_each(|(row, value)| rows[row][column] = value);
            } else {
                for (row, score) in rows.iter_mut().zip(mixed) {
                    row[column] = normal.cdf(score).clamp(1e-9, 1.0 - 1e-9);
                }
            }
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The lower triangle; `None` unless the matrix is positive semidefinite.
fn cholesky(size: usize, matrix: impl Fn(usize, usize) -> f64) -> Option<Vec<Vec<f64>>> {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for index in 0..size {
        let mut row = Vec::new();
        for (column, above) in factor.iter().enumerate() {
            let rest = matrix(index, column) - dot(&row, above);
            row.push(match above[column] {
                0.0 if rest.abs() > ROUNDING.sqrt() => return None,
                0.0 => 0.0,
                pivot => rest / pivot,
            });
        }
        row.push(match matrix(index, index) - dot(&row, &row) {
            rest if rest < -ROUNDING => return None,
            rest if rest < ROUNDING => 0.0,
            rest => rest.sqrt(),
        });
        factor.push(row);
    }
    Some(factor)
}

/// Takes out the correlations that the columns have by chance.
fn orthonormalise(columns: &mut [Vec<f64>]) {
    for index in 0..columns.len() {
        let (done, [column, ..]) = columns.split_at_mut(index) else { return };
        let mean = column.iter().sum::<f64>() / column.len() as f64;
        column.iter_mut().for_each(|score| *score -= mean);
        for earlier in done {
            let overlap = dot(column, earlier);
            column.iter_mut().zip(earlier).for_each(|(score, other)| *score -= overlap * *other);
        }
        let length = dot(column, column).sqrt();
        column.iter_mut().for_each(|score| *score /= length);
    }
}
