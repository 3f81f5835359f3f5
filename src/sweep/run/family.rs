//! Points whose cases differ only in their coefficients of money, and so have the same plans.

use std::collections::HashMap;

use crate::solve::best_weights;
use crate::sweep::store::Digest;

/// Scaled prices that are this near are taken to be equal. `best_weights` allows for it.
const ROUNDING: f64 = 1e-12;
/// A family has corners only if it has this many times as many points.
const POINTS_PER_CORNER: usize = 3;
const MOST_AXES: usize = 6;

pub(super) struct Family {
    /// In `Work::distinct`: its points, and then its corners.
    pub places: Vec<usize>,
    /// By member, once they are needed.
    pub prices: Option<Prices>,
    pub is_led: bool,
}

impl Family {
    /// Those of two points or more. `digests` are by place.
    pub fn all(digests: impl Iterator<Item = Option<Digest>>) -> Vec<Self> {
        let (mut known, mut families) = (HashMap::new(), Vec::<Vec<usize>>::new());
        for (place, digest) in digests.enumerate().filter_map(|(place, it)| Some((place, it?))) {
            let index = *known.entry(digest).or_insert(families.len());
            families.resize(families.len().max(index + 1), Vec::new());
            families[index].push(place);
        }
        families.retain(|places| places.len() > 1);
        families.into_iter().map(|places| Self { places, prices: None, is_led: false }).collect()
    }
}

/// The lists of money of a family's points, without the coefficients that tell nothing more.
pub(super) struct Prices {
    /// By coefficient: the lowest and the highest that any point has.
    ranges: Vec<(f64, f64)>,
    /// The coefficients that are kept. Every other is zero, or in proportion to one of them.
    kept: Vec<usize>,
    /// By coefficient that varies: its axis, on which all rise and fall together.
    axes: Vec<Option<usize>>,
    /// By point: those that are kept, each as a share of its highest.
    pub lists: Vec<Vec<f64>>,
}

impl Prices {
    pub fn new(lists: &[Vec<f64>]) -> Self {
        let of = |index: usize| lists.iter().map(move |list| list[index]);
        let range =
            |index| (of(index).fold(f64::INFINITY, f64::min), of(index).fold(0.0, f64::max));
        let ranges: Vec<(f64, f64)> = (0..lists[0].len()).map(range).collect();
        let is_near = |(a, b): (f64, f64)| (a - b).abs() <= ROUNDING * a.max(b);
        let scaled = |index: usize| {
            of(index).map({
                let most = ranges[index].1;
                move |it| it / most
            })
        };
        let along = |index: usize| {
            let (least, most) = ranges[index];
            of(index).map(move |it| 1.0 + 1e-3 * (it - least) / (most - least))
        };
        let (mut kept, mut firsts, mut axes) = (Vec::<usize>::new(), Vec::new(), Vec::new());
        for (index, &(least, most)) in ranges.iter().enumerate() {
            let twin = kept.iter().find(|&&other| scaled(index).zip(scaled(other)).all(is_near));
            if let Some(&twin) = twin {
                // So that it stays in proportion at the corners too.
                axes.push(axes[twin]);
                continue;
            }
            kept.extend((most > 0.0).then_some(index));
            axes.push((least < most).then(|| {
                let found =
                    firsts.iter().position(|&other| along(index).zip(along(other)).all(is_near));
                found.unwrap_or_else(|| {
                    firsts.push(index);
                    firsts.len() - 1
                })
            }));
        }
        let mut prices = Self { ranges, kept, axes, lists: Vec::new() };
        lists.iter().for_each(|list| prices.push(list));
        prices
    }

    /// It must be a point's list, or a corner's.
    pub fn push(&mut self, list: &[f64]) {
        self.lists
            .push(self.kept.iter().map(|&index| list[index] / self.ranges[index].1).collect());
    }

    /// The whole lists with each axis at either end, between which every point lies. None, if they would be too many.
    pub fn corners(&self) -> Vec<Vec<f64>> {
        let axes = self.axes.iter().flatten().max().map_or(0, |last| last + 1);
        let is_worthwhile = axes <= MOST_AXES && POINTS_PER_CORNER << axes <= self.lists.len();
        let corner = |ends: usize| {
            let end = |(axis, range): (&Option<usize>, &(f64, f64))| {
                if axis.is_some_and(|axis| ends >> axis & 1 == 1) { range.1 } else { range.0 }
            };
            self.axes.iter().zip(&self.ranges).map(end).collect()
        };
        if is_worthwhile { (0..1 << axes).map(corner).collect() } else { Vec::new() }
    }

    pub fn distance(&self, a: usize, b: usize) -> f64 {
        self.lists[a].iter().zip(&self.lists[b]).map(|(a, b)| (a - b).powi(2)).sum()
    }

    /// What the bounds of some points prove for another: each that counts, as its index in `sources` and its weight.
    pub fn weights(&self, sources: &[(usize, f64)], point: usize) -> Vec<(usize, f64)> {
        let sources: Vec<(&[f64], f64)> =
            sources.iter().map(|&(source, bound)| (&self.lists[source][..], bound)).collect();
        best_weights(&sources, &self.lists[point])
    }

    pub fn bound(&self, sources: &[(usize, f64)], point: usize) -> f64 {
        self.weights(sources, point)
            .into_iter()
            .map(|(index, weight)| weight * sources[index].1)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One price is a series that is scaled, one a series that is shifted, and there is a fee.
    #[test]
    fn corners_prove_the_exact_bound_of_a_cost_that_is_linear() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || {
            let (scale, shift) = (0.7 + 0.6 * random.f64(), 50.0 * random.f64());
            vec![250.0 * scale, 270.0 * scale, 600.0 + shift, 640.0 + shift, 0.0, 9000.0]
        };
        let lists: Vec<Vec<f64>> = (0..20).map(|_| draw()).collect();
        let cost = |list: &[f64]| {
            list.iter().zip(1..).map(|(price, amount)| price * f64::from(amount)).sum::<f64>()
        };
        let mut prices = Prices::new(&lists);
        let corners = prices.corners();
        assert_eq!((corners.len(), prices.kept.len()), (4, 4));
        corners.iter().for_each(|corner| prices.push(corner));
        let sources: Vec<(usize, f64)> =
            (20..).zip(corners.iter().map(|corner| cost(corner))).collect();
        for (point, list) in lists.iter().enumerate() {
            assert!((1.0 - 1e-8..=1.0).contains(&(prices.bound(&sources, point) / cost(list))));
        }
    }
}
