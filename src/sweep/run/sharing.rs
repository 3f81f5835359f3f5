//! The points of a family share their bounds and their plans.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use super::family::{Family, Prices};
use super::observer::Observer;
use super::point::{Lead, PointSolve, unsaved};
use super::runner::Work;
use super::warm_starts::best_of;
use crate::case::Case;
use crate::model::{FullTrip, audit_full};
use crate::solve::REFUTATION;
use crate::sweep::store::{Digest, Entry, Source};

/// A point prices the plans of this many of the nearest solved points, and settles the cheapest few anew.
const MOST_PRICED: usize = 24;
const MOST_SETTLED: usize = 2;

/// What the solved members of a family have to give, as it stood before any was given.
struct Offers<'a> {
    prices: &'a Prices,
    /// Members and their own bounds, with the name of each.
    bounds: Vec<(usize, f64)>,
    digests: Vec<Digest>,
    /// Members and their plans, each with a hash of its routes.
    plans: Vec<(usize, Vec<FullTrip>, u64)>,
    least_hulls: Option<usize>,
}

impl<'a> Offers<'a> {
    /// `None` unless its prices have been listed. Only a family that is led lends plans, as neighbours do in any other.
    fn of(family: &'a Family, distinct: &[(usize, PointSolve)]) -> Option<Self> {
        let prices = family.prices.as_ref()?;
        let mut offers = Self {
            prices,
            bounds: Vec::new(),
            digests: Vec::new(),
            plans: Vec::new(),
            least_hulls: None,
        };
        for (member, point) in family.places.iter().map(|&place| &distinct[place].1).enumerate() {
            if let Some(bound) = point.own_bound() {
                offers.bounds.push((member, bound));
                offers.digests.push(point.digest);
            }
            let lends = family.is_led && point.effort().seconds > 0.0;
            if let Some(plan) = lends.then(|| point.solution().full_trips()).flatten() {
                let hash = hash_of_routes(&plan);
                offers.plans.push((member, plan, hash));
            }
            offers.least_hulls = offers.least_hulls.max(point.solution().least_hulls);
        }
        Some(offers)
    }

    /// What is known of a member, once it has tried the plans that are new to it. `None` if that is nothing.
    fn with_best_plan(
        &self,
        member: usize,
        point: &PointSolve,
        case: &Case,
        may_settle: bool,
    ) -> Option<Entry> {
        let is_tried =
            |hash| point.entry.as_ref().is_some_and(|entry| entry.borrowed.contains(hash));
        let untried = self.cheapest(member, case).into_iter().filter(|it| !is_tried(&it.2));
        let (plans, tried): (Vec<_>, Vec<_>) = untried.map(|it| (it.1.clone(), it.2)).unzip();
        let better = best_of(case, &point.solution(), &plans, may_settle && !plans.is_empty());
        let withdrawals = point.entry.as_ref().map_or(0, |entry| entry.withdrawals);
        let better = better.map(|solution| Entry { withdrawals, ..Entry::of(solution) });
        let mut news = point.entry.clone().into_iter().chain(better).reduce(Entry::merged)?;
        if may_settle {
            news.borrowed.splice(..0, tried);
        }
        Some(news)
    }

    fn sources(&self, member: usize) -> Vec<Source> {
        let source = |(index, weight): (usize, f64)| Source {
            point: self.digests[index].to_string(),
            weight,
            bound: self.bounds[index].1,
        };
        self.prices.weights(&self.bounds, member).into_iter().map(source).collect()
    }

    /// The cheapest at this case's prices as they are, each with other routes.
    fn cheapest(&self, member: usize, case: &Case) -> Vec<&(usize, Vec<FullTrip>, u64)> {
        let mut near: Vec<_> = self
            .plans
            .iter()
            .filter(|it| it.0 != member)
            .map(|it| (self.prices.distance(member, it.0), it))
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let priced = near
            .into_iter()
            .take(MOST_PRICED)
            .filter_map(|(_, it)| Some((audit_full(case, &it.1).ok()?.objective, it)));
        let mut priced: Vec<_> = priced.collect();
        priced.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut seen = std::collections::HashSet::new();
        priced
            .into_iter()
            .map(|it| it.1)
            .filter(|it| seen.insert(it.2))
            .take(MOST_SETTLED)
            .collect()
    }
}

fn may_take(point: &PointSolve) -> bool {
    point.may_borrow() || point.lead == Lead::Follows && !point.is_proven()
}

fn hash_of_routes(plan: &[FullTrip]) -> u64 {
    let route = |FullTrip { trip, via, .. }: &FullTrip| {
        let ports: Vec<String> = trip.calls.iter().map(|call| call.port.clone()).collect();
        (trip.voyage, trip.ship.clone(), via.clone(), ports)
    };
    Digest::of_json(&plan.iter().map(route).collect::<Vec<_>>()).short()
}

impl Work<'_> {
    /// After `until`, plans are tried only as they are, which is quick.
    pub fn share(&mut self, until: Option<Instant>, observer: &dyn Observer) {
        self.drop_refuted_shares();
        let mut takers = HashMap::new();
        for family in 0..self.families.len() {
            if self.members(family).any(|point| point.corner.is_none() && may_take(point)) {
                self.list_prices(family);
                let members = self.families[family].places.iter().enumerate();
                takers.extend(members.map(|(member, &place)| (place, (family, member))));
            }
        }
        let offers: Vec<_> =
            self.families.iter().map(|it| Offers::of(it, &self.distinct)).collect();
        let (sweep, store) = (self.sweep, self.store);
        // Returns the sources of a bound that the point's plan refutes.
        let take = |(place, (first, point)): (usize, &mut (usize, PointSolve))| {
            let &(family, member) = takers.get(&place).filter(|_| may_take(point))?;
            let (offers, case) = (offers[family].as_ref()?, point.case(sweep, *first)?);
            let has_time =
                until.is_none_or(|until| Instant::now() < until) && !observer.wants_stop();
            let news = offers.with_best_plan(member, point, &case, has_time)?;
            // A corner must keep a bound of its own, to be a source.
            let sources = if point.corner.is_none() { offers.sources(member) } else { Vec::new() };
            if news
                .solution
                .objective
                .is_some_and(|cost| Source::bound_of(&sources) > cost * (1.0 + REFUTATION))
            {
                return Some(sources);
            }
            let mut news = news.with_shared_bound(sources);
            let solution = Arc::make_mut(&mut news.solution);
            solution.least_hulls = solution.least_hulls.max(offers.least_hulls);
            if Some(&news) != point.entry.as_ref() {
                point.has_taken = true;
                if let Err(error) = point.keep(news, false, store) {
                    observer.warn(unsaved(&sweep.design.describe(*first), &error));
                }
            }
            None
        };
        let refuted: Vec<Source> =
            self.distinct.par_iter_mut().enumerate().filter_map(take).flatten().collect();
        if !refuted.is_empty() {
            self.withdraw(&refuted, observer);
        }
    }

    /// A plan that costs less than a shared bound shows that one of its sources is false, but not which.
    fn withdraw(&mut self, sources: &[Source], observer: &dyn Observer) {
        let points = self.distinct.iter_mut().map(|(_, point)| point);
        for point in points
            .filter(|point| sources.iter().any(|it| Digest::parse(&it.point) == Some(point.digest)))
        {
            point.withdraw_bound();
            // If this is not stored, the next run finds the same fault.
            let _ = point.entry.clone().map(|entry| point.keep(entry, false, self.store));
        }
        self.drop_refuted_shares();
        observer.warn(format!("{}: a plan refutes a shared bound, so the bounds behind it are withdrawn; please report this case", self.sweep.name));
    }

    /// A shared bound falls with any bound that it rests on. A source that is no longer stored was never refuted.
    pub(super) fn drop_refuted_shares(&mut self) {
        let mut bounds = HashMap::new();
        for (_, point) in &mut self.distinct {
            let is_refuted = |source: &Source| {
                let stored = || Some(self.store.load(Digest::parse(&source.point)?).entry?.bound());
                bounds
                    .entry(source.point.clone())
                    .or_insert_with(stored)
                    .is_some_and(|now| now < source.bound * (1.0 - REFUTATION))
            };
            if point.entry.iter().flat_map(|entry| &entry.sources).any(is_refuted) {
                point.withdraw_bound();
            }
        }
    }
}
