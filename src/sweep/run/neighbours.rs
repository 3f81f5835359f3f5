//! Which points are near enough to lend each other a plan.

use crate::input::Node;
use crate::sweep::design::{Axis, AxisKind, Design};

/// How many levels count as near, where they have no order.
const FEW: usize = 8;

pub(super) struct Neighbours<'a> {
    design: &'a Design,
    /// By axis and key: each level's place from 0 to 1 among the key's values, if all are numbers.
    ranks: Vec<Vec<Option<Vec<f64>>>>,
}

impl<'a> Neighbours<'a> {
    pub fn new(design: &'a Design) -> Self {
        let of_axis = |index: usize| {
            let axis = &design.axes[index];
            let of_key = |key: usize| {
                let at = |level| design.value(design.moved(0, index, level), index, key);
                let numbers = (0..axis.levels.len()).map(|level| at(level).and_then(Node::number));
                numbers.collect::<Option<Vec<f64>>>().map(ranks)
            };
            (0..axis.keys.len()).map(of_key).collect()
        };
        Self { design, ranks: (0..design.axes.len()).map(of_axis).collect() }
    }

    /// The points that differ from this one by a step along one axis.
    pub fn of(&self, point: usize) -> Vec<usize> {
        let along = |axis: usize| {
            let levels = self.levels_near(axis, self.design.level(point, axis));
            levels.into_iter().map(move |level| self.design.moved(point, axis, level))
        };
        (0..self.design.axes.len()).flat_map(along).collect()
    }

    fn levels_near(&self, index: usize, own: usize) -> Vec<usize> {
        let (axis, ranks) = (&self.design.axes[index], &self.ranks[index]);
        let others = (0..axis.levels.len()).filter(|&level| level != own);
        match (axis.kind, &ranks[..]) {
            (AxisKind::OneAtATime, _) => {
                let label = |level: usize| &axis.levels[level].label;
                others
                    .filter(|&other| own == 0 || other == 0 || label(other) == label(own))
                    .collect()
            }
            (AxisKind::Values, [Some(rank)]) => {
                let by_rank = |a: &usize, b: &usize| rank[*a].total_cmp(&rank[*b]);
                let below = others.clone().filter(|&other| rank[other] < rank[own]).max_by(by_rank);
                let above = others.filter(|&other| rank[other] > rank[own]).min_by(by_rank);
                below.into_iter().chain(above).collect()
            }
            _ => {
                let mut all: Vec<(f64, usize, usize)> = others
                    .map(|other| (distance(axis, ranks, own, other), other.abs_diff(own), other))
                    .collect();
                all.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                all.into_iter().take(FEW).map(|(.., level)| level).collect()
            }
        }
    }
}

fn distance(axis: &Axis, ranks: &[Option<Vec<f64>>], a: usize, b: usize) -> f64 {
    let along = |(key, rank): (usize, &Option<Vec<f64>>)| match rank {
        Some(rank) => (rank[a] - rank[b]).powi(2),
        None => f64::from(axis.levels[a].values[key] != axis.levels[b].values[key]),
    };
    ranks.iter().enumerate().map(along).sum()
}

fn ranks(values: Vec<f64>) -> Vec<f64> {
    let mut sorted = values.clone();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup();
    let steps = (sorted.len() - 1).max(1) as f64;
    values.iter().map(|value| sorted.partition_point(|x| x < value) as f64 / steps).collect()
}
