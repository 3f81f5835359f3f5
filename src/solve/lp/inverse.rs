//! The inverse of a basis, in full.

use super::remove_flagged;

/// Smaller entries are rounding error.
const NEGLIGIBLE: f64 = 1e-13;

/// A column for each row of the program, with an entry for each position of the basis.
#[derive(Clone, Default)]
pub(super) struct Inverse {
    columns: Vec<Vec<f64>>,
    /// Each position's squared length: the weights of dual steepest edge (Forrest and Goldfarb, 1992).
    pub lengths: Vec<f64>,
}

fn nonzeros(entries: impl Iterator<Item = f64>) -> Vec<(usize, f64)> {
    let mut found = Vec::with_capacity(entries.size_hint().0);
    found.extend(entries.enumerate().filter(|(_, entry)| entry.abs() > NEGLIGIBLE));
    found
}

impl Inverse {
    /// The entries at a position that are not zero, each after its row.
    pub fn row(&self, position: usize) -> Vec<(usize, f64)> {
        nonzeros(self.columns.iter().map(|column| column[position]))
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.columns.clone_from(&other.columns);
        self.lengths.clone_from(&other.lengths);
    }

    /// Adds a row whose logical variable is basic, given its coefficient at each position.
    pub fn grow(&mut self, coefficients: &[f64]) {
        let (coefficients, mut length) = (nonzeros(coefficients.iter().copied()), 1.0);
        for column in &mut self.columns {
            let entry: f64 = coefficients
                .iter()
                .map(|&(position, coefficient)| coefficient * column[position])
                .sum();
            column.push(entry);
            length += entry * entry;
        }
        let mut column = vec![0.0; self.columns.len()];
        column.push(-1.0);
        self.columns.push(column);
        self.lengths.push(length);
    }

    pub fn shrink(&mut self, positions: &[bool], rows: &[bool]) {
        remove_flagged(&mut self.columns, rows);
        remove_flagged(&mut self.lengths, positions);
        self.columns.iter_mut().for_each(|column| remove_flagged(column, positions));
    }

    pub fn times(&self, column: &[(u32, f64)], product: &mut Vec<f64>) {
        product.clear();
        product.resize(self.columns.len(), 0.0);
        for &(row, factor) in column {
            product
                .iter_mut()
                .zip(&self.columns[row as usize])
                .for_each(|(sum, entry)| *sum += factor * entry);
        }
        product
            .iter_mut()
            .for_each(|entry| *entry = if entry.abs() < NEGLIGIBLE { 0.0 } else { *entry });
    }

    pub fn left_times(&self, by_position: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|column| dot(column, by_position)).collect()
    }

    /// Puts a column, as `times` gives it, at a position whose `row` is given. Returns a measure of the work.
    pub fn replace(&mut self, position: usize, row: &[(usize, f64)], entering: &[f64]) -> usize {
        let moved = nonzeros(entering.iter().copied());
        let is_sparse = 3 * moved.len() < entering.len();
        let (mut overlaps, mut length) = (vec![0.0; entering.len()], 0.0);
        for &(index, entry) in row {
            let (column, factor) = (&mut self.columns[index], entry / entering[position]);
            let update = |entry: &mut f64, overlap: &mut f64, change: f64| {
                *overlap += factor * *entry;
                *entry -= factor * change;
            };
            if is_sparse {
                moved.iter().for_each(|&(other, change)| {
                    update(&mut column[other], &mut overlaps[other], change)
                });
            } else {
                column
                    .iter_mut()
                    .zip(&mut overlaps)
                    .zip(entering)
                    .for_each(|((entry, overlap), &change)| update(entry, overlap, change));
            }
            column[position] = factor;
            length += factor * factor;
        }
        for &(other, change) in &moved {
            self.lengths[other] = (self.lengths[other]
                + change * (change * length - 2.0 * overlaps[other]))
                .max(1e-6);
        }
        self.lengths[position] = length;
        row.len() * entering.len().min(3 * moved.len())
    }
}

/// Separate sums let the compiler use vectors.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((blocks, rest), (other_blocks, other_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (block, other) in blocks.iter().zip(other_blocks) {
        (0..8).for_each(|lane| sums[lane] += block[lane] * other[lane]);
    }
    sums.iter().sum::<f64>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f64>()
}
