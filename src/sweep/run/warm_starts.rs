//! Warm starts: unproven points try their neighbours' plans, which smooths out the search's luck.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use super::neighbours::Neighbours;
use super::observer::Observer;
use super::point::{PointSolve, unsaved};
use super::runner::Work;
use crate::case::Case;
use crate::model::{FullTrip, audit_full};
use crate::solve::{Solution, adopt, relative_gap, start_fault};
use crate::sweep::store::{Digest, Entry};

/// Settling a plan anew must save this share, or neighbours could trade rounding errors without end.
const LEAST_SAVING: f64 = 1e-8;

impl Work<'_> {
    /// Goes round until nothing improves. After `until`, plans are tried only as they are, which is
    /// quick. Each round sees the plans of the round before, so the number of threads changes nothing.
    pub fn borrow(&mut self, until: Option<Instant>, observer: &dyn Observer) {
        let may_borrow = PointSolve::may_borrow;
        if !self.distinct.iter().any(|(_, point)| may_borrow(point)) {
            return;
        }
        let lenders = self.lenders(may_borrow);
        let mut offers: Vec<Option<(Arc<Solution>, u64)>> = vec![None; self.distinct.len()];
        let mut is_news = vec![false; self.distinct.len()];
        lenders.iter().flatten().for_each(|&lender| is_news[lender] = true);
        while is_news.contains(&true) && !observer.wants_stop() {
            let changed = offers.par_iter_mut().zip(&self.distinct).zip(&is_news);
            changed.filter(|(_, is_news)| **is_news).for_each(|((offer, (_, point)), _)| {
                let solution = Some(point.solution()).filter(|found| found.objective.is_some());
                *offer = solution
                    .map(|found| (found.clone(), Digest::of_json(&found.full_trips()).short()));
            });
            let (sweep, store) = (self.sweep, self.store);
            let borrow = |((first, point), lenders): (&mut (usize, PointSolve), &Vec<usize>)| {
                let entry = point.entry.as_ref().filter(|entry| !entry.is_proven())?;
                let (plans, tried): (Vec<Vec<FullTrip>>, Vec<u64>) = lenders
                    .iter()
                    .filter_map(|&lender| offers[lender].as_ref().filter(|_| is_news[lender]))
                    .filter(|(_, hash)| !entry.borrowed.contains(hash))
                    .filter_map(|(solution, hash)| Some((solution.full_trips()?, *hash)))
                    .unzip();
                let case = (!plans.is_empty()).then(|| sweep.case(*first).ok())??;
                let has_time = until.is_none_or(|until| Instant::now() < until);
                let better = best_of(&case, &entry.solution, &plans, has_time);
                let improves = better.is_some();
                let mut news = better.map_or_else(|| entry.clone(), Entry::of);
                news.borrowed = if has_time { tried } else { Vec::new() };
                if (improves || has_time)
                    && let Err(error) = point.keep(news, false, store)
                {
                    observer.warn(unsaved(&sweep.design.describe(*first), &error));
                }
                Some(improves)
            };
            let improved = self.distinct.par_iter_mut().zip(&lenders).map(borrow);
            is_news = improved.map(Option::unwrap_or_default).collect();
        }
    }

    /// For each distinct point that may borrow, the places of those near it or near its equals.
    fn lenders(&self, may_borrow: impl Fn(&PointSolve) -> bool + Sync) -> Vec<Vec<usize>> {
        let neighbours = Neighbours::new(&self.sweep.design);
        let place_of = |point: usize| {
            let found = self.points.binary_search_by_key(&point, |&(point, _)| point);
            found.ok().map(|index| self.points[index].1)
        };
        let families = self.families.iter().enumerate().filter(|(_, family)| family.is_led);
        let led: HashMap<usize, usize> = families
            .flat_map(|(index, it)| it.places.iter().map(move |&place| (place, index)))
            .collect();
        let near = |&(point, place): &(usize, usize)| {
            // A sweep that compares solver settings would measure nothing if they shared plans.
            let is_alike = |other: &usize| !self.sweep.are_rivals(point, *other);
            // A family that is led has shared its plans already.
            let is_apart =
                |other: &usize| led.get(other).is_none_or(|family| led.get(&place) != Some(family));
            let others = neighbours.of(point).into_iter().filter(is_alike).filter_map(place_of);
            (place, others.filter(|&other| other != place && is_apart(&other)).collect::<Vec<_>>())
        };
        let borrowers = self.points.par_iter().filter(|(_, at)| may_borrow(&self.distinct[*at].1));
        let mut lenders = vec![Vec::new(); self.distinct.len()];
        for (place, others) in borrowers.map(near).collect::<Vec<_>>() {
            lenders[place].extend(others);
            lenders[place].sort_unstable();
            lenders[place].dedup();
        }
        lenders
    }
}

/// `None` unless one of the plans leads to a cheaper solution than `own`.
pub(super) fn best_of(
    case: &Case,
    own: &Solution,
    plans: &[Vec<FullTrip>],
    may_settle: bool,
) -> Option<Solution> {
    let cost = |solution: &Solution| solution.objective.unwrap_or(f64::INFINITY);
    let as_it_is = |plan: &Vec<FullTrip>| {
        let audit = audit_full(case, plan).ok().filter(|audit| audit.objective < cost(own))?;
        // The bound is merged in from what is known.
        start_fault(case, plan).is_none().then(|| {
            Solution {
                objective: Some(audit.objective),
                lower_bound: Some(0.0),
                gap: Some(relative_gap(audit.objective, 0.0)),
                cost: Some(audit.cost),
                ..own.clone()
            }
            .with_trips(plan.clone())
        })
    };
    let taken = plans.iter().filter_map(as_it_is).min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let to_beat = cost(taken.as_ref().unwrap_or(own)) * (1.0 - LEAST_SAVING);
    let settled = may_settle.then(|| adopt(case, plans, 0.0)).flatten();
    let settled = settled.filter(|settled| cost(settled) < to_beat);
    settled.map(|settled| Solution { seconds: own.seconds, ..settled }).or(taken)
}
