//! Bounds one node of the search, by generating columns and cuts until neither helps.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::column::{Column, Sailed};
use super::cuts;
use super::master::{Lack, Master};
use super::pricing::{Pricer, Scope};
use super::tally::Limit;
use crate::case::Case;
use crate::solve::Failure;
use crate::solve::clock::Clock;
use crate::solve::needs::Needs;

/// The share of the allowed gap that inexact pricing may use up.
const PRICING_SHARE: f64 = 0.1;
/// A node that cannot be pruned is left once its bound is this near its program's value, as a share
/// of the way still to go.
const TAILING_OFF: f64 = 0.15;

pub(super) struct Goal {
    pub cutoff: f64,
    /// The relative gap that the whole search is to reach.
    pub gap: f64,
    /// Whether the program must be solved to the end, as when it offers nothing to branch on.
    pub is_exact: bool,
    pub cut_rounds: usize,
}

pub(super) enum Relaxed {
    /// The bound has reached the cutoff.
    Pruned,
    /// Proven; with what the nearest solution lacks.
    Infeasible(Vec<(Lack, f64)>),
    Open {
        value: f64,
        sailed: Sailed,
    },
}

pub(super) struct Generator<'a> {
    pub case: &'a Case,
    pub needs: &'a Needs,
    pub master: Master<'a>,
    pricer: Pricer<'a>,
    pub clock: &'a Clock<'a>,
    scope: Scope,
}

impl<'a> Generator<'a> {
    pub fn new(case: &'a Case, needs: &'a Needs, clock: &'a Clock<'a>) -> Result<Self, Failure> {
        Ok(Self {
            case,
            needs,
            master: Master::new(case, needs)?,
            pricer: Pricer::new(case, needs, clock),
            clock,
            scope: Scope::DueLots,
        })
    }

    /// Raises `bound` as it goes, so that progress survives a time-out.
    pub fn relax(
        &mut self,
        limits: &[Rc<Limit>],
        goal: &Goal,
        bound: &mut f64,
    ) -> Result<Relaxed, Failure> {
        self.master.next_node();
        self.master.impose(limits)?;
        let mut cut_rounds = goal.cut_rounds;
        loop {
            if self.master.is_contradictory() {
                return Ok(Relaxed::Infeasible(Vec::new()));
            }
            let value = self.generate(goal, bound)?;
            if *bound >= goal.cutoff {
                return Ok(Relaxed::Pruned);
            }
            if !self.master.lacks().is_empty() {
                if let Some(lacks) = self.prove_infeasible()? {
                    return Ok(Relaxed::Infeasible(lacks));
                }
                self.master.solve(&self.clock)?;
                if self.master.lacks().is_empty() || self.master.raise_penalty()? {
                    continue;
                }
            }
            let sailed = self.master.sailed();
            let cuts = if cut_rounds > 0 {
                // Credited cuts are dense, and below the root they cost more time than they save.
                let shiploads = self.pricer.least_shiploads();
                cuts::separate(self.case, self.needs, &shiploads, &sailed, limits.is_empty())
            } else {
                Vec::new()
            };
            if cuts.is_empty() {
                return Ok(Relaxed::Open { value, sailed });
            }
            cut_rounds -= 1;
            cuts.iter().try_for_each(|cut| self.master.add_cut(cut))?;
        }
    }

    /// Returns the program's last value.
    fn generate(&mut self, goal: &Goal, bound: &mut f64) -> Result<f64, Failure> {
        let mut previous = f64::INFINITY;
        for round in 0_usize.. {
            let value = self.master.solve(&self.clock)?;
            // Dropping trips only after progress rules out cycling.
            if value < previous - 1e-9 * value.abs() {
                self.master.tidy()?;
            }
            previous = value;
            // A long warm-up proves nothing, and a time limit may come first.
            if self.scope == Scope::DueLots && round % 16 == 15 {
                let tolerance = self.per_trip(PRICING_SHARE * goal.gap * value.abs());
                let duals = self.master.duals();
                let (proven, _) = self.pricer.price(
                    &duals.levelled(self.needs, &BTreeSet::new()),
                    tolerance,
                    Scope::AllLots,
                )?;
                *bound = bound.max(proven);
            }
            match self.improving_trips(value, goal, bound)? {
                Some(columns) => self.master.add_trips(columns)?,
                None => break,
            }
        }
        Ok(previous)
    }

    /// `None` once the bound is as good as the goal needs, or no trip can lower the program's `value`.
    fn improving_trips(
        &mut self,
        value: f64,
        goal: &Goal,
        bound: &mut f64,
    ) -> Result<Option<Vec<Column>>, Failure> {
        let precision = PRICING_SHARE * goal.gap.min(1e-3) * value.min(goal.cutoff).abs();
        let tolerance = self.per_trip(precision);
        let can_stop_early =
            !goal.is_exact && goal.cutoff.is_finite() && self.master.lacks().is_empty();
        let near_enough = if can_stop_early {
            precision.max(TAILING_OFF * (goal.cutoff - value))
        } else {
            precision
        };
        let duals = self.master.duals();
        let mut contested = BTreeSet::new();
        loop {
            let prices = duals.levelled(self.needs, &contested);
            let is_levelled = prices.lots != duals.lots;
            let (mut proven, mut columns) = self.pricer.price(&prices, tolerance, self.scope)?;
            if self.scope == Scope::AllLots {
                *bound = bound.max(proven);
                proven = *bound;
            }
            let mut wanted: BTreeSet<usize> =
                columns.iter().flat_map(|column| &column.shares).map(|share| share.0).collect();
            columns.retain(|column| duals.reduced_cost(column) < -tolerance / 4.0);
            let is_settled = value - proven <= near_enough || (columns.is_empty() && !is_levelled);
            if *bound >= goal.cutoff || (is_settled && self.scope == Scope::AllLots) {
                return Ok(None);
            } else if is_settled {
                self.scope = Scope::AllLots;
            } else if columns.is_empty() {
                // Trips that pay only at levelled prices show where the master's own split matters.
                if wanted.is_subset(&contested) {
                    wanted.extend(0..self.needs.lots.len());
                }
                contested.append(&mut wanted);
            } else {
                return Ok(Some(columns));
            }
        }
    }

    /// Each trip's part of an error allowed in the whole.
    fn per_trip(&self, error: f64) -> f64 {
        let trips = (self.case.ships_in(0) * self.case.schedule.voyages).max(1) as f64;
        // Below this, HiGHS would not take a trip into its basis.
        (error / trips).max(5e-10 * self.master.cost_scale())
    }

    /// Minimises the penalties alone. A positive bound on them is a proof; otherwise the program
    /// has gained the trips that make it feasible.
    fn prove_infeasible(&mut self) -> Result<Option<Vec<(Lack, f64)>>, Failure> {
        self.master.count_real_costs(false)?;
        let proof = loop {
            let value = self.master.solve(&self.clock)?;
            let lacks = self.master.lacks();
            if lacks.is_empty() {
                break None;
            }
            let (proven, columns) = self.pricer.price(
                &self.master.duals(),
                self.per_trip(0.05 * value),
                Scope::AllLots,
            )?;
            let is_proven = proven > 1e-9 * self.master.cost_scale();
            if columns.is_empty() || (is_proven && proven > 0.9 * value) {
                break is_proven.then_some(lacks);
            }
            self.master.add_trips(columns)?;
        };
        self.master.count_real_costs(true)?;
        Ok(proof)
    }
}
