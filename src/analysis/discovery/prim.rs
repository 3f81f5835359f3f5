//! The Patient Rule Induction Method (Friedman and Fisher, 1999): boxes in the keys, inside which a
//! condition mostly holds.

use statrs::distribution::{Binomial, DiscreteCDF};

/// The share of a box's points that one peel takes.
const PATIENCE: f64 = 0.05;
/// A limit stays only if chance would do as well this seldom. It is strict, as the search picks the
/// best of many limits.
const SIGNIFICANCE: f64 = 0.01;
const MOST_BOXES: usize = 4;
/// A further box must hold this share of the points that meet the condition.
const LEAST_COVERAGE: f64 = 0.05;

/// A key's value at each point. Words are numbered, and have no order.
pub(super) struct Feature {
    pub values: Vec<f64>,
    pub is_ordered: bool,
}

/// The values of one key that a box lets in.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct KeyRange {
    pub low: f64,
    pub high: f64,
    excluded: Vec<f64>,
}

impl KeyRange {
    pub const NONE: Self =
        Self { low: f64::NEG_INFINITY, high: f64::INFINITY, excluded: Vec::new() };

    pub fn admits(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value) && !self.excluded.contains(&value)
    }
}

#[derive(Debug)]
pub(super) struct FoundBox {
    /// One for each key.
    pub limits: Vec<KeyRange>,
    /// The points inside and in no earlier box, and those of them that meet the condition.
    pub points: usize,
    pub hits: usize,
}

/// Each box is sought among the points that the earlier ones left. It has the best harmonic mean of
/// coverage and density; or, given a `density`, the most coverage at that density.
pub(super) fn boxes(features: &[Feature], holds: &[bool], density: Option<f64>) -> Vec<FoundBox> {
    let mut search =
        BoxSearch { features, holds, density, points: (0..holds.len()).collect(), wanted: 0 };
    let (all, mut found) = (search.hits(&search.points), Vec::new());
    while found.len() < MOST_BOXES {
        search.wanted = search.hits(&search.points);
        let mut limits = search.peel();
        search.prune(&mut limits);
        while (0..limits.len()).filter(|&key| search.paste(&mut limits, key)).count() > 0 {}
        search.prune(&mut limits);
        let inside = search.inside(&limits, None);
        let hits = search.hits(&inside);
        if inside.len() == search.points.len() || (hits as f64) < LEAST_COVERAGE * all as f64 {
            break;
        }
        search.points.retain(|point| inside.binary_search(point).is_err());
        found.push(FoundBox { limits, points: inside.len(), hits });
    }
    found
}

struct BoxSearch<'a> {
    features: &'a [Feature],
    holds: &'a [bool],
    density: Option<f64>,
    /// Those in no box yet, in order.
    points: Vec<usize>,
    /// How many of them meet the condition.
    wanted: usize,
}

/// A limit, with the points that it leaves and the hits among them.
type BoxCut = (KeyRange, usize, usize);

impl BoxSearch<'_> {
    fn hits(&self, points: &[usize]) -> usize {
        points.iter().filter(|&&point| self.holds[point]).count()
    }

    /// The points that every limit but `except`'s lets in.
    fn inside(&self, limits: &[KeyRange], except: Option<usize>) -> Vec<usize> {
        let active = limits
            .iter()
            .enumerate()
            .filter(|(key, limit)| Some(*key) != except && **limit != KeyRange::NONE);
        let active: Vec<_> = active.collect();
        let is_inside = |point: &usize| {
            active.iter().all(|(key, limit)| limit.admits(self.features[*key].values[*point]))
        };
        self.points.iter().copied().filter(is_inside).collect()
    }

    fn score(&self, points: usize, hits: usize) -> f64 {
        let density = hits as f64 / points.max(1) as f64;
        match self.density {
            None => 2.0 * hits as f64 / (points + self.wanted).max(1) as f64,
            Some(least) if density >= least => 1.0 + hits as f64 + density / 2.0,
            Some(_) => density,
        }
    }

    /// Each distinct value of a key among these points, in order, with its points and hits.
    fn groups(&self, key: usize, points: &[usize]) -> Vec<(f64, usize, usize)> {
        let values = &self.features[key].values;
        let mut sorted = points.to_vec();
        sorted.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
        let groups = sorted.chunk_by(|&a, &b| values[a] == values[b]);
        groups.map(|group| (values[group[0]], group.len(), self.hits(group))).collect()
    }

    /// The ways to take a thin slice off one key.
    fn peels(&self, key: usize, limit: &KeyRange, inside: &[usize]) -> Vec<BoxCut> {
        let (groups, hits) = (self.groups(key, inside), self.hits(inside));
        if !self.features[key].is_ordered {
            let without = |&(value, points, own): &(f64, usize, usize)| {
                let excluded = [&limit.excluded[..], &[value]].concat();
                (KeyRange { excluded, ..KeyRange::NONE }, inside.len() - points, hits - own)
            };
            return groups.iter().map(without).collect();
        }
        let slice = |from_end: &mut dyn Iterator<Item = &(f64, usize, usize)>| {
            let (mut points, mut hits) = (inside.len(), hits);
            for &(value, own_points, own_hits) in from_end {
                if (inside.len() - points) as f64 >= PATIENCE * inside.len() as f64 {
                    return Some((value, points, hits));
                }
                (points, hits) = (points - own_points, hits - own_hits);
            }
            None
        };
        let low = slice(&mut groups.iter())
            .map(|(low, points, hits)| (KeyRange { low, ..limit.clone() }, points, hits));
        let high = slice(&mut groups.iter().rev())
            .map(|(high, points, hits)| (KeyRange { high, ..limit.clone() }, points, hits));
        low.into_iter().chain(high).collect()
    }

    /// Peels until the box is pure or tiny, and returns the best box on the way.
    fn peel(&self) -> Vec<KeyRange> {
        let (mut limits, mut inside) =
            (vec![KeyRange::NONE; self.features.len()], self.points.clone());
        let mut best = (self.score(inside.len(), self.wanted), limits.clone());
        let least = (self.wanted / 10).max(3);
        while (1..inside.len()).contains(&self.hits(&inside)) {
            let density = self.hits(&inside) as f64 / inside.len() as f64;
            // The gain for each point lost, or a key with few values would always go first.
            let gain = |(_, (_, points, hits)): &(usize, BoxCut)| {
                (*hits as f64 / *points as f64 - density) * *points as f64
                    / (inside.len() - points) as f64
            };
            let of_key = |key: usize| {
                self.peels(key, &limits[key], &inside).into_iter().map(move |cut| (key, cut))
            };
            let cuts = (0..limits.len()).flat_map(of_key).filter(|(_, cut)| cut.1 >= least);
            let Some((key, (limit, points, hits))) =
                cuts.max_by(|a, b| gain(a).total_cmp(&gain(b)))
            else {
                break;
            };
            inside.retain(|&point| limit.admits(self.features[key].values[point]));
            limits[key] = limit;
            if self.score(points, hits) > best.0 {
                best = (self.score(points, hits), limits.clone());
            }
        }
        best.1
    }

    /// Moves one of a key's ends to its best place. Says whether that helped.
    fn paste(&self, limits: &mut [KeyRange], key: usize) -> bool {
        let limit = limits[key].clone();
        let groups = self.groups(key, &self.inside(limits, Some(key)));
        let count = |limit: &KeyRange| {
            let admitted = groups.iter().filter(|group| limit.admits(group.0));
            admitted.fold((0, 0), |sum, group| (sum.0 + group.1, sum.1 + group.2))
        };
        let (points, hits) = count(&limit);
        let mut best = (self.score(points, hits), limit.clone());
        let mut offer = |(points, hits): (usize, usize), limit: KeyRange| {
            if self.score(points, hits) > best.0 {
                best = (self.score(points, hits), limit);
            }
        };
        for value in &limit.excluded {
            let mut wider = limit.clone();
            wider.excluded.retain(|own| own != value);
            offer(count(&wider), wider);
        }
        if self.features[key].is_ordered {
            let (mut down, mut up) = ((0, 0), (0, 0));
            for &(low, points, hits) in groups.iter().rev().filter(|group| group.0 <= limit.high) {
                down = (down.0 + points, down.1 + hits);
                offer(down, KeyRange { low, ..limit.clone() });
            }
            for &(high, points, hits) in groups.iter().filter(|group| group.0 >= limit.low) {
                up = (up.0 + points, up.1 + hits);
                offer(up, KeyRange { high, ..limit.clone() });
            }
        }
        limits[key] = best.1;
        limits[key] != limit
    }

    /// Drops, weakest first, the limits that fail Bryant and Lempert's (2010) quasi-p test, and any end
    /// that keeps no point out.
    fn prune(&self, limits: &mut [KeyRange]) {
        loop {
            let inside = self.inside(limits, None);
            let chance = |key: usize| {
                let without = self.inside(limits, Some(key));
                let density = self.hits(&without) as f64 / without.len() as f64;
                let fewer = (self.hits(&inside) as u64).checked_sub(1);
                let draws = Binomial::new(density, inside.len() as u64).ok();
                (key, draws.zip(fewer).map_or(1.0, |(draws, fewer)| draws.sf(fewer)))
            };
            let limited = (0..limits.len()).filter(|&key| limits[key] != KeyRange::NONE);
            match limited.map(chance).max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((key, chance)) if chance > SIGNIFICANCE => limits[key] = KeyRange::NONE,
                _ => break,
            }
        }
        for key in 0..limits.len() {
            let (others, limit) = (self.inside(limits, Some(key)), &mut limits[key]);
            let values = || others.iter().map(|&point| self.features[key].values[point]);
            if values().all(|value| value >= limit.low) {
                limit.low = f64::NEG_INFINITY;
            }
            if values().all(|value| value <= limit.high) {
                limit.high = f64::INFINITY;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sweep::{Method, unit_rows};

    /// The last of five keys is one of three words.
    fn find(seed: u32, condition: impl Fn(&[f64]) -> bool) -> Vec<FoundBox> {
        let mut rows = unit_rows(Method::LatinHypercube, 2000, seed, &[0, 1, 2, 3, 4]);
        rows.iter_mut().for_each(|row| row[4] = (3.0 * row[4]).floor());
        let feature = |key| Feature {
            values: rows.iter().map(|row| row[key]).collect(),
            is_ordered: key < 4,
        };
        let holds: Vec<bool> = rows.iter().map(|row| condition(row)).collect();
        boxes(&[0, 1, 2, 3, 4].map(feature), &holds, None)
    }

    #[test]
    fn a_planted_box_is_found_through_noise() {
        for seed in 0..10 {
            let is_noise = |row: &[f64]| (1e4 * row[3]).fract() < 0.03;
            let is_in = |row: &[f64]| (0.2..0.6).contains(&row[0]) && row[1] > 0.5 && row[4] != 1.0;
            let found = find(seed, |row| is_in(row) != is_noise(row));
            let [first, second, third, fourth, word] = &found[0].limits[..] else { unreachable!() };
            for (end, truth) in [(first.low, 0.2), (first.high, 0.6), (second.low, 0.5)] {
                assert!((end - truth).abs() < 0.02, "{found:?}");
            }
            assert!(second.high > 0.98 && [third, fourth] == [&KeyRange::NONE; 2], "{found:?}");
            assert_eq!(word.excluded, [1.0]);
        }
    }

    #[test]
    fn two_regions_give_two_boxes_and_a_constant_none() {
        let found = find(1, |row| row[0] < 0.3 && row[1] < 0.4 || row[0] > 0.8 && row[2] > 0.6);
        assert!(found.len() == 2 && found.iter().all(|own| own.hits == own.points), "{found:?}");
        assert!(find(1, |_| true).is_empty() && find(1, |_| false).is_empty());
    }
}
