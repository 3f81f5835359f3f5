//! Bounds one node of the tree, by generating columns and cuts until neither helps.

use super::cuts;
use super::master::{Artificial, Column, Duals, Limit, Master, Support};
use super::pricing::{Mode, Priced, Pricer};
use crate::solve::periods::{GENERATION, Instance};
use crate::solve::{Clock, Failure};

/// What a node's linear program is solved for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A dive sets no bound, so it gives up a node unproven: one proof can cost more than the whole tree.
    Dive,
    /// A proof is wanted only if it would prune the node.
    Estimate,
    Bound,
}

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub purpose: Purpose,
    pub cutoff: f64,
    /// The relative gap that the whole tree is to reach.
    pub gap: f64,
    /// Whether the program must be solved to the end, as when it offers nothing to branch on.
    pub is_exact: bool,

    pub cut_rounds: usize,
    /// The clock's work at which to pause.
    pub pause: f64,
}

pub(super) enum Relaxed {
    /// The bound has reached the cutoff.
    Pruned,
    /// Proven; with what the nearest solution lacks.
    Infeasible(Vec<(Artificial, f64)>),
    Open {
        value: f64,
        support: Support,
    },
    /// Neither a solution nor a proof that there is none can be had, so the bound is all there is.
    Undecided,
    /// The columns and cuts so far are kept, so that a second call goes on from there.
    Paused,
}

enum PricingRound {
    Columns(Vec<Column>),
    Converged,
    /// Pricing was cut short, and is to be tried with more effort.
    Unfinished,
}

/// The duals with the highest Lagrangian value so far at this node, and that value as far as known.
struct Centre {
    duals: Duals,
    value: f64,
}

pub(super) struct Generator<'a> {
    pub instance: &'a Instance<'a>,
    pub master: Master<'a>,
    pub pricer: Pricer<'a>,
    clock: &'a Clock<'a>,
    /// Starting with the lots that are due treats the voyages apart, and gets the duals nearly right
    /// in few rounds.
    pub is_warming_up: bool,
    /// How far levelled duals last fell short of the value; `None` once that has stopped shrinking.
    levelled_gap: Option<f64>,
    centre: Option<Centre>,
    rounds: usize,
    /// The node's bound before its own program was solved.
    inherited: f64,
    /// The work at the start and the end of the last exact pricing.
    last_proof: (f64, f64),
    /// Rounds of cuts at this node, and the value before the last.
    cuts: (usize, f64),
    /// The limits of the node at which it last paused.
    paused: Option<Vec<Limit>>,
    /// The lots' best duals at the root, before any cut.
    pub uncut_prices: Option<Vec<f64>>,
}

impl<'a> Generator<'a> {
    pub fn new(instance: &'a Instance<'a>, clock: &'a Clock<'a>) -> Result<Self, Failure> {
        let (master, pricer) = (Master::new(instance, clock)?, Pricer::new(instance, clock));
        Ok(Self {
            instance,
            master,
            pricer,
            clock,
            is_warming_up: true,
            levelled_gap: Some(f64::INFINITY),
            centre: None,
            rounds: 0,
            inherited: 0.0,
            last_proof: (0.0, 0.0),
            cuts: (0, 0.0),
            paused: None,
            uncut_prices: None,
        })
    }

    /// Starts the root from duals that are known to be good, and that have this Lagrangian value.
    pub fn start_at(&mut self, duals: Duals, value: f64) {
        (self.centre, self.paused) = (Some(Centre { duals, value }), Some(Vec::new()));
        (self.cuts, self.rounds) = ((0, f64::NEG_INFINITY), GENERATION.unsmoothed_rounds);
        self.is_warming_up = false;
    }

    /// Raises `bound` as it goes, so that progress survives a time-out.
    pub fn relax(
        &mut self,
        limits: &[Limit],
        goal: Goal,
        bound: &mut f64,
    ) -> Result<Relaxed, Failure> {
        self.master.impose(limits)?;
        if self.paused.take().is_none_or(|paused| paused != limits) {
            self.master.grow_older(1);
            self.inherited = *bound;
            (self.centre, self.rounds, self.cuts) = (None, 0, (0, f64::NEG_INFINITY));
        }
        // Cuts are sought before exact pricing, which is slow and so comes last.
        let (mut may_cut, mut repairs) = (self.cuts.0 < goal.cut_rounds, 0);
        loop {
            if self.master.is_contradictory() {
                return Ok(Relaxed::Infeasible(Vec::new()));
            }
            let is_final = !may_cut;
            let purpose = match goal.purpose {
                Purpose::Bound if may_cut => Purpose::Estimate,
                purpose => purpose,
            };
            let Some(value) = self.generate(Goal { purpose, ..goal }, bound)? else {
                self.paused = Some(limits.to_vec());
                return Ok(Relaxed::Paused);
            };
            if *bound >= goal.cutoff {
                return Ok(Relaxed::Pruned);
            }
            let is_hopeless = value >= goal.cutoff || !self.master.artificials().is_empty();
            if purpose == Purpose::Dive && is_hopeless {
                return Ok(Relaxed::Undecided);
            }
            if !self.master.artificials().is_empty() {
                if let Some(artificials) = self.prove_infeasible()? {
                    return Ok(Relaxed::Infeasible(artificials));
                }
                self.master.solve()?;
                // The two phases could hand the node back and forth without end.
                repairs += 1;
                let is_repaired =
                    self.master.artificials().is_empty() && repairs < GENERATION.most_repairs;
                if is_repaired || self.master.raise_penalty()? {
                    continue;
                }
                // The penalised program is a relaxation too.
                self.generate(Goal { pause: f64::INFINITY, ..goal }, bound)?;
                return Ok(Relaxed::Undecided);
            }
            let support = self.master.support();
            if is_final {
                return Ok(Relaxed::Open { value, support });
            }
            if self.uncut_prices.is_none() {
                self.uncut_prices = self.centre.as_ref().map(|centre| centre.duals.lots.clone());
            }
            let room = (goal.cutoff - value).min(0.02 * value.abs());
            let has_stalled = value - self.cuts.1 < GENERATION.least_cut_gain * room;
            let cuts = if has_stalled {
                Vec::new()
            } else {
                cuts::separate(self.instance, &support, self.clock)
            };
            self.cuts = (if cuts.is_empty() { goal.cut_rounds } else { self.cuts.0 + 1 }, value);
            may_cut = self.cuts.0 < goal.cut_rounds;
            self.master.add_cuts(&cuts)?;
            self.master.grow_older(GENERATION.age_of_round);
        }
    }

    /// Returns the program's last value, or `None` at a pause.
    fn generate(&mut self, goal: Goal, bound: &mut f64) -> Result<Option<f64>, Failure> {
        let (mut previous, mut stalled) = (f64::INFINITY, 0);
        loop {
            let value = self.master.solve()?;
            // Dropping columns only after progress rules out cycling.
            if value < previous - 1e-9 * value.abs() {
                self.master.tidy()?;
            }
            stalled = if value < previous { 0 } else { stalled + 1 };
            if stalled > GENERATION.most_stalled {
                return Ok(Some(value));
            }
            previous = value;
            self.rounds += 1;
            match self.price(value, goal, bound)? {
                PricingRound::Columns(columns) => self.master.add_columns(columns)?,
                PricingRound::Converged => return Ok(Some(value)),
                PricingRound::Unfinished => {}
            }
            if self.clock.work() >= goal.pause {
                return Ok(None);
            }
        }
    }

    /// Looks for columns that can lower the program's `value`: first at duals near the centre, then
    /// at levelled ones, and last at the master's own.
    fn price(&mut self, value: f64, goal: Goal, bound: &mut f64) -> Result<PricingRound, Failure> {
        let (instance, duals) = (self.instance, self.master.duals());
        let precision =
            GENERATION.pricing_share * goal.gap.min(1e-3) * value.min(goal.cutoff).abs();
        let spare = match goal.is_exact
            || goal.cutoff.is_infinite()
            || !self.master.artificials().is_empty()
        {
            true => 0.0,
            false if goal.purpose == Purpose::Bound => (GENERATION.tailing_off
                * (goal.cutoff - value))
                .min(GENERATION.rise_forgone * (value - self.inherited)),
            false => GENERATION.tailing_off * (goal.cutoff - value),
        };
        let wanted = (value - precision.max(spare)).min(goal.cutoff);
        let tolerance = self.per_trip(precision.max(0.3 * (value - wanted)));
        let is_improving =
            |column: &Column| duals.reduced_cost(instance, column) < -tolerance / 4.0;
        let needs_proof = match goal.purpose {
            Purpose::Dive => false,
            Purpose::Estimate => wanted >= goal.cutoff,
            Purpose::Bound => true,
        };
        if *bound >= wanted {
            return Ok(PricingRound::Converged);
        }
        let is_proof_due =
            self.clock.work() > self.last_proof.1 + 5.0 * (self.last_proof.1 - self.last_proof.0);
        if self.rounds.is_multiple_of(GENERATION.rounds_per_proof)
            && goal.cut_rounds > 0
            && is_proof_due
        {
            let at = self
                .centre
                .as_ref()
                .filter(|_| !self.is_warming_up)
                .map_or(&duals, |centre| &centre.duals);
            self.prove(&at.clone(), tolerance, bound)?;
        }

        let mut smoothing = if self.rounds > GENERATION.unsmoothed_rounds && !self.is_warming_up {
            GENERATION.smoothing
        } else {
            0.0
        };
        let mut may_level = self.levelled_gap.is_some();
        loop {
            let centre = self.centre.as_ref().filter(|_| smoothing > 0.0);
            let point = if may_level { duals.levelled(instance.needs) } else { duals.clone() };
            let is_own = centre.is_none() && point.lots == duals.lots;
            let point =
                centre.map(|centre| point.toward(&centre.duals, smoothing)).unwrap_or(point);
            let mode = if self.is_warming_up { Mode::DueLots } else { Mode::Heuristic };
            let mut priced = self.pricer.price(&point, tolerance, mode)?;
            let seems_done = |priced: &Priced| {
                priced.value >= wanted || (is_own && !priced.columns.iter().any(is_improving))
            };
            if seems_done(&priced) && self.is_warming_up {
                (self.is_warming_up, self.centre, self.rounds) = (false, None, 0);
                continue;
            } else if seems_done(&priced) && !needs_proof {
                self.consider(point, priced.value);
                return Ok(PricingRound::Converged);
            } else if seems_done(&priced) {
                priced = self.prove(&point, tolerance, bound)?;
                if *bound >= wanted {
                    return Ok(PricingRound::Converged);
                }
            }
            self.consider(point, priced.value);
            if may_level && !self.is_warming_up {
                let gap = value - priced.value;
                self.levelled_gap = self
                    .levelled_gap
                    .filter(|&before| gap < GENERATION.levelled_progress * before)
                    .map(|_| gap);
            }
            priced.columns.retain(is_improving);
            if !priced.columns.is_empty() {
                return Ok(PricingRound::Columns(priced.columns));
            } else if !priced.is_complete && self.pricer.raise_effort() {
                return Ok(PricingRound::Unfinished);
            } else if is_own {
                return Ok(PricingRound::Converged);
            } else if std::mem::take(&mut smoothing) == 0.0 {
                may_level = false;
            }
        }
    }

    fn consider(&mut self, duals: Duals, value: f64) {
        if self.centre.as_ref().is_none_or(|centre| value > centre.value) {
            self.centre = Some(Centre { duals, value });
        }
    }

    fn prove(&mut self, duals: &Duals, tolerance: f64, bound: &mut f64) -> Result<Priced, Failure> {
        let start = self.clock.work();
        let priced = self.pricer.price(duals, tolerance, Mode::Exact)?;
        (*bound, self.last_proof) = (bound.max(priced.value), (start, self.clock.work()));
        Ok(priced)
    }

    /// Each trip's part of an error allowed in the whole.
    fn per_trip(&self, error: f64) -> f64 {
        let trips = self.instance.vessels.iter().map(|vessel| vessel.count).sum::<usize>().max(1);
        // Below this, the simplex method would not take a column into its basis.
        (error / trips as f64).max(5e-10 * self.instance.trip_cost)
    }

    /// Minimises the penalties alone. A positive bound on them is a proof; otherwise the program
    /// has gained the columns that make it feasible.
    fn prove_infeasible(&mut self) -> Result<Option<Vec<(Artificial, f64)>>, Failure> {
        self.master.count_real_costs(false)?;
        let (mut lowest, mut stalled) = (f64::INFINITY, 0);
        let proof = loop {
            let value = self.master.solve()?;
            stalled = if value < lowest { 0 } else { stalled + 1 };
            lowest = lowest.min(value);
            let artificials = self.master.artificials();
            if artificials.is_empty() {
                break None;
            }
            let priced = self.pricer.price(
                &self.master.duals(),
                self.per_trip(0.05 * value),
                Mode::Exact,
            )?;
            let is_proven = priced.value > 1e-9 * self.instance.trip_cost;
            if priced.columns.is_empty()
                && !is_proven
                && !priced.is_complete
                && self.pricer.raise_effort()
            {
                continue;
            }
            if priced.columns.is_empty()
                || stalled > GENERATION.most_stalled
                || (is_proven && priced.value > 0.9 * value)
            {
                break is_proven.then_some(artificials);
            }
            self.master.add_columns(priced.columns)?;
        };
        self.master.count_real_costs(true)?;
        Ok(proof)
    }
}
