//! Chooses the few points of a hard family that are solved. The others follow: they get shared bounds and plans.

use rayon::prelude::*;

use super::family::{Family, Prices};
use super::point::{Lead, PointSolve};
use super::runner::Work;
use crate::solve::relative_gap;
use crate::sweep::store::Digest;

/// A smaller family cannot have corners.
const FEWEST_LED: usize = 6;
/// Leaders aim at this share of `solver.gap`, which leaves room for what sharing loses.
const AIM: f64 = 0.6;
/// While its leaders go on, a follower joins them only if its gap is this many times theirs.
const WIDE: f64 = 1.05;

impl Work<'_> {
    pub(super) fn members(&self, family: usize) -> impl Iterator<Item = &PointSolve> + Clone {
        self.families[family].places.iter().map(|&place| &self.distinct[place].1)
    }

    pub(super) fn list_prices(&mut self, family: usize) {
        if self.families[family].prices.is_none() {
            let list = |&place: &usize| {
                Some(self.sweep.case(self.distinct[place].0).ok()?.canonical().money())
            };
            let lists: Option<Vec<_>> = self.families[family].places.par_iter().map(list).collect();
            self.families[family].prices = lists.map(|lists| Prices::new(&lists));
        }
    }

    /// Of each large family, the first point is solved alone, to see whether the family is hard. The rest wait.
    pub(super) fn send_pilots(&mut self) -> bool {
        let mut is_any_sent = false;
        for Family { places, .. } in
            self.families.iter().filter(|it| it.places.len() >= FEWEST_LED && !it.is_led)
        {
            if !self.distinct[places[0]].1.is_fresh() {
                continue;
            }
            for &place in &places[1..] {
                let point = &mut self.distinct[place].1;
                if point.is_fresh() {
                    (point.lead, is_any_sent) = (Lead::Waits, true);
                }
            }
        }
        is_any_sent
    }

    /// Gives each hard family its corners, which lead it together with the points that have been solved.
    pub(super) fn appoint_leaders(&mut self) {
        let points = self.distinct.iter_mut().map(|(_, point)| point);
        points.filter(|point| point.lead == Lead::Waits).for_each(|point| point.lead = Lead::Alone);
        for family in 0..self.families.len() {
            let Family { places, is_led, .. } = &self.families[family];
            let (first, pilot) = &self.distinct[places[0]];
            let is_untried =
                |point: &PointSolve| point.needs_work() && point.effort().seconds == 0.0;
            if *is_led
                || places.len() < FEWEST_LED
                || !pilot.is_hard()
                || !self.members(family).any(is_untried)
            {
                continue;
            }
            let (first, settings) = (*first, pilot.settings.clone());
            self.list_prices(family);
            let Family { places, prices: Some(prices), is_led } = &mut self.families[family] else {
                continue;
            };
            let (corners, Ok(case)) = (prices.corners(), self.sweep.case(first)) else { continue };
            *is_led = !corners.is_empty();
            for &place in places.iter().filter(|_| *is_led) {
                let point = &mut self.distinct[place].1;
                (point.lead, point.aim) =
                    (if is_untried(point) { Lead::Follows } else { Lead::Alone }, AIM);
            }
            for list in corners {
                let mut coefficients = list.iter().copied();
                let corner = case.canonical().with_money(|own| coefficients.next().unwrap_or(own));
                let digest = Digest::of_case(&corner);
                if let Some(&place) =
                    places.iter().find(|&&place| self.distinct[place].1.digest == digest)
                {
                    self.distinct[place].1.lead = Lead::Alone;
                    continue;
                }
                let mut point = PointSolve::look_up(self.store, digest, settings.clone(), || None);
                point.narrow(AIM * settings.gap);
                point.corner = Some(corner.into());
                prices.push(&list);
                places.push(self.distinct.len());
                self.distinct.push((first, point));
            }
        }
    }

    /// Before a later pass: up to as many followers as there are leaders join them, where the gap is widest.
    pub(super) fn add_leaders(&mut self) {
        for family in 0..self.families.len() {
            let is_open =
                self.members(family).any(|point| point.corner.is_none() && point.needs_work());
            let joiners = if is_open { self.widest(family) } else { Vec::new() };
            let peer = self
                .members(family)
                .map(PointSolve::effort)
                .max_by_key(|effort| effort.work)
                .unwrap_or_else(|| unreachable!("a family has members"));
            for (member, &place) in self.families[family].places.iter().enumerate() {
                let point = &mut self.distinct[place].1;
                if joiners.contains(&member) {
                    point.lead = Lead::Joins(peer.clone());
                } else if point.corner.is_some() && !is_open {
                    point.lead = Lead::Follows;
                }
            }
        }
    }

    /// Each is chosen as if those before it had been solved as well as the leaders, so that they spread out.
    fn widest(&self, family: usize) -> Vec<usize> {
        let Family { prices: Some(prices), is_led: true, .. } = &self.families[family] else {
            return Vec::new();
        };
        let (followers, leaders): (Vec<_>, Vec<_>) =
            self.members(family).enumerate().partition(|(_, point)| point.lead == Lead::Follows);
        let mut gaps: Vec<f64> =
            leaders.iter().filter_map(|(_, point)| point.solution().gap).collect();
        gaps.sort_by(f64::total_cmp);
        let usual = gaps.get(gaps.len() / 2).copied().unwrap_or(0.0);
        let least = if leaders.iter().any(|(_, point)| point.corner.is_none() && point.needs_work())
        {
            WIDE * usual
        } else {
            0.0
        };
        let mut sources: Vec<(usize, f64)> = leaders
            .iter()
            .filter_map(|(member, point)| Some((*member, point.own_bound()?)))
            .collect();
        let open = followers.iter().filter(|(_, point)| point.needs_work());
        // A gap can only narrow as sources are added, so only the widest need be worked out anew.
        let mut queue: Vec<_> = open
            .map(|(member, point)| {
                (point.open_gap().unwrap_or(1.0), *member, point.solution().objective)
            })
            .collect();
        queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut chosen = Vec::new();
        while let Some((gap, member, objective)) =
            queue.pop().filter(|it| it.0 >= least && chosen.len() < leaders.len())
        {
            let now = objective
                .map_or(gap, |objective| relative_gap(objective, prices.bound(&sources, member)));
            if now < gap {
                queue.insert(
                    queue.partition_point(|other| other.0 <= now),
                    (now, member, objective),
                );
            } else {
                sources.extend(objective.map(|objective| (member, objective * (1.0 - usual))));
                chosen.push(member);
            }
        }
        chosen
    }
}
