//! How a solve compares with the best plan known.

use crate::measure::Measurement;

/// In percent, but for memory.
pub struct Quality {
    pub excess: f64,
    pub gap: f64,
    pub megabytes: f64,
}

impl Quality {
    /// `known` is a total. Panics if there is no plan, or if the bound is above the known plan.
    pub fn of(name: &str, run: &Measurement, known: f64) -> Self {
        let solution = run.solution();
        let (Some(cost), Some(objective), Some(bound)) =
            (solution.cost, solution.objective, solution.lower_bound)
        else {
            panic!("{name} has no plan: {:?}", solution.reason);
        };
        // Secants add to a total, and to the known plan's perhaps more than to ours.
        let secants = 5.0 * (objective - cost.total);
        assert!(
            bound <= known * (1.0 + 1e-6) + secants,
            "{name}: the bound {bound} is above a known plan's {known}"
        );
        Self {
            excess: 100.0 * (cost.total / known - 1.0),
            gap: 100.0 * (1.0 - bound / objective),
            megabytes: run.megabytes,
        }
    }
}

pub fn mean(all: &[Quality], of: impl Fn(&Quality) -> f64) -> f64 {
    all.iter().map(of).sum::<f64>() / all.len() as f64
}

pub fn worst(all: &[Quality], of: impl Fn(&Quality) -> f64) -> f64 {
    all.iter().map(of).fold(f64::NEG_INFINITY, f64::max)
}
