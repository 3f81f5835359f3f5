//! Speeds that load a given volume. Speeds decide how much LNG goes at sea, so they can keep a supply
//! tank within its limits where the volumes delivered cannot.

use super::route::{Route, Trip};
use super::speeds::Weights;

const PRICE_STEPS: usize = 8;
const BISECTIONS: usize = 45;

impl Route<'_> {
    /// The trips that load the least and the most for the volumes of `like`, as far as can be found.
    pub fn loading_range(&self, like: &Trip) -> [Trip; 2] {
        let priced = |loaded| self.sail_at(like, Weights { cost: 0.0, loaded });
        let least = priced(1.0).filter(|trip| trip.loaded < like.loaded);
        let fastest = self.trip(&like.unloads, self.ranges().iter().map(|it| it.0).collect());
        // Loading is convex in the paces, so it is greatest at some corner of their range.
        let starts = [Some(like.clone()), fastest, priced(-1.0)].into_iter().flatten();
        let most = starts.map(|trip| self.climb(trip)).max_by(|a, b| a.loaded.total_cmp(&b.loaded));
        [least, most].map(|trip| trip.unwrap_or_else(|| like.clone()))
    }

    /// A cheap trip that loads `wanted`, or comes nearest to it.
    pub fn sail_loading(&self, unloads: &[f64], wanted: f64) -> Option<Trip> {
        let mut near = self.sail(unloads)?;
        let is_more = wanted > near.loaded;
        let falls_short = |trip: &Trip| (wanted > trip.loaded) == is_more;
        if (wanted - near.loaded).abs() <= 1e-12 * wanted {
            return Some(near);
        }
        let mut far = self.loading_range(&near)[usize::from(is_more)].clone();
        if falls_short(&far) {
            return Some(far);
        }
        // Pricing the load at the slope between two trips finds any cheaper trip between them.
        for _ in 0..PRICE_STEPS {
            let loaded = (near.cost - far.cost) / (far.loaded - near.loaded);
            let is_between =
                |trip: &Trip| (trip.loaded - near.loaded) * (far.loaded - trip.loaded) > 0.0;
            match self.sail_at(&near, Weights { cost: 1.0, loaded }).filter(is_between) {
                Some(trip) if falls_short(&trip) => near = trip,
                Some(trip) => far = trip,
                None => break,
            }
        }
        Some(self.toward(near, &far.paces, falls_short))
    }

    fn sail_at(&self, like: &Trip, weights: Weights) -> Option<Trip> {
        let ((_, start), ranges) = (self.guess(&like.unloads, weights), self.ranges());
        self.sail_within(&like.unloads, weights, start, &like.paces, &ranges).map(|(trip, _)| trip)
    }

    /// Moves each leg in turn toward the end of its range at which more is loaded.
    fn climb(&self, mut trip: Trip) -> Trip {
        for (leg, (fastest, slowest)) in self.ranges().into_iter().enumerate() {
            let moved = [fastest, slowest].map(|end| {
                let mut paces = trip.paces.clone();
                paces[leg] = end;
                let whole_way = self.trip(&trip.unloads, paces.clone());
                whole_way.unwrap_or_else(|| self.toward(trip.clone(), &paces, |_| true))
            });
            trip = moved.into_iter().fold(trip, |a, b| if b.loaded > a.loaded { b } else { a });
        }
        trip
    }

    /// The last trip on the line to `paces` that keeps the ship's limits and is `wanted`.
    fn toward(&self, mut trip: Trip, paces: &[f64], is_wanted: impl Fn(&Trip) -> bool) -> Trip {
        let mut beyond = paces.to_vec();
        for _ in 0..BISECTIONS {
            let middle: Vec<f64> =
                trip.paces.iter().zip(&beyond).map(|(a, b)| (a + b) / 2.0).collect();
            match self.trip(&trip.unloads, middle.clone()).filter(&is_wanted) {
                Some(further) => trip = further,
                None => beyond = middle,
            }
        }
        trip
    }
}
