//! Follows a plan through random demand, to see whether its stock keeps the promised limits.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

use super::{Audit, StockLevel};
use crate::case::{Case, SafetyStock};

/// The normal quantile of a two-sided 95% interval.
const Z_95: f64 = 1.959_963_984_540_054;
pub(crate) const DEFAULT_PATHS: usize = 100_000;
pub(crate) const MAX_PATHS: usize = 100_000_000;

/// How a port's demand in one voyage relates to that in the others. Ports are always independent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Demand {
    Independent,
    Correlated,
}

impl Demand {
    /// What the case's safety stock assumes.
    pub fn assumed_by(case: &Case) -> Self {
        if case.risk.safety_stock == SafetyStock::Independent {
            Self::Independent
        } else {
            Self::Correlated
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Independent { "independent" } else { "correlated" }
    }
}

/// With its 95% interval.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    /// Wilson's interval, which stays valid near 0 and 1.
    fn share(count: usize, paths: usize) -> Self {
        let (value, n) = (count as f64 / paths as f64, paths as f64);
        let centre = value + Z_95 * Z_95 / (2.0 * n);
        let half = Z_95 * (value * (1.0 - value) / n + (Z_95 / (2.0 * n)).powi(2)).sqrt();
        let scale = 1.0 + Z_95 * Z_95 / n;
        let low = ((centre - half) / scale).clamp(0.0, value);
        Self { value, low, high: ((centre + half) / scale).clamp(value, 1.0) }
    }

    fn mean([sum, squares]: [f64; 2], paths: usize) -> Self {
        let (value, n) = (sum / paths as f64, paths as f64);
        let half = Z_95 * ((squares / n - value * value).max(0.0) / (n - 1.0).max(1.0)).sqrt();
        Self { value, low: (value - half).max(0.0), high: value + half }
    }
}

/// One port in one voyage: at its end, or in a timetable when stock is nearest to each limit.
#[derive(Debug, Serialize)]
pub(crate) struct Breach {
    pub port: String,
    pub voyage: usize,
    /// How often stock is below `min_stock`, and above `max_stock`.
    pub below: Estimate,
    pub above: Estimate,
    /// Mean cubic metres below `min_stock`.
    pub shortage: Estimate,
}

#[derive(Debug, Serialize)]
pub(crate) struct Simulation {
    pub demand: Demand,
    pub paths: usize,
    pub seed: u32,
    pub epsilon: f64,
    /// How often some port leaves its limits in some voyage.
    pub any_breach: Estimate,
    /// Cubic metres, summed over ports and voyages.
    pub shortage: Estimate,
    pub breaches: Vec<Breach>,
}

#[derive(Clone, Default)]
struct Counts {
    below: usize,
    above: usize,
    shortage: [f64; 2],
}

/// As in the model, unmet demand is carried forward until `correction_periods` have passed.
pub(crate) fn simulate(
    case: &Case,
    audit: &Audit,
    demand: Demand,
    paths: usize,
    seed: u32,
) -> Simulation {
    let levels: Vec<&StockLevel> =
        audit.stocks.iter().filter(|level| !case.is_supply(level.node)).collect();
    let mut random = fastrand::Rng::with_seed(seed.into());
    let mut normal = || Normal::standard().inverse_cdf(random.f64().max(f64::EPSILON));
    let (mut counts, mut breached_paths, mut shortage) =
        (vec![Counts::default(); levels.len()], 0, [0.0; 2]);
    // By how much demand has passed its mean before each voyage, and after the last.
    let mut excess = vec![0.0; case.schedule.voyages + 1];
    for _ in 0..paths {
        let (mut is_breached, mut path_shortage, mut shock) = (false, 0.0, 0.0);
        for (level, counts) in levels.iter().zip(&mut counts) {
            let port = &case.ports[level.node - 1];
            if level.voyage == 0 || demand == Demand::Independent {
                shock = normal();
            }
            excess[level.voyage + 1] = excess[level.voyage] + shock * port.demand_std[level.voyage];
            let felt = |voyage: usize| {
                excess[voyage + 1] - excess[case.risk.correction_periods.first_felt(voyage)]
            };
            let (before, after) =
                (level.voyage.checked_sub(1).map_or(0.0, felt), felt(level.voyage));
            let [stock, highest] = [level.lowest, level.highest]
                .map(|it| it.stock - (after + (1.0 - it.share) * (before - after)));
            // Certain demand can leave stock exactly on a limit, give or take rounding.
            let rounding = 1e-9 * level.stock.abs().max(level.outflow);
            let (is_below, is_above) =
                (stock < port.min_stock - rounding, highest > port.max_stock + rounding);
            let lack = if is_below { port.min_stock - stock } else { 0.0 };
            counts.below += usize::from(is_below);
            counts.above += usize::from(is_above);
            counts.shortage = [counts.shortage[0] + lack, counts.shortage[1] + lack * lack];
            is_breached |= is_below || is_above;
            path_shortage += lack;
        }
        breached_paths += usize::from(is_breached);
        shortage = [shortage[0] + path_shortage, shortage[1] + path_shortage * path_shortage];
    }
    let breach = |(level, counts): (&StockLevel, Counts)| Breach {
        port: case.terminal(level.node).name.clone(),
        voyage: level.voyage + 1,
        below: Estimate::share(counts.below, paths),
        above: Estimate::share(counts.above, paths),
        shortage: Estimate::mean(counts.shortage, paths),
    };
    Simulation {
        demand,
        paths,
        seed,
        epsilon: case.risk.epsilon,
        any_breach: Estimate::share(breached_paths, paths),
        shortage: Estimate::mean(shortage, paths),
        breaches: levels.into_iter().zip(counts).map(breach).collect(),
    }
}
