//! The values that a break-even search may try.

use crate::sweep::design::rounded;

/// Values are tried on multiples of a round step, so that they read well and a rerun finds them stored.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lattice {
    pub tolerance: f64,
    step: f64,
    pub is_whole: bool,
}

impl Lattice {
    /// Two steps are under the tolerance, as the value between them may be too near to call.
    pub fn new(tolerance: f64, is_whole: bool) -> Self {
        let most = 0.49 * tolerance;
        let decade = 10_f64.powf(most.log10().floor());
        let step = [5.0, 2.0].into_iter().map(|times| times * decade).find(|&step| step <= most);
        let step = step.unwrap_or(decade);
        Self { tolerance, step: if is_whole { step.max(1.0).round() } else { step }, is_whole }
    }

    fn value(self, steps: f64) -> f64 {
        rounded(steps * self.step, 14)
    }

    pub fn below(self, at: f64) -> f64 {
        let nearest = (at / self.step).round();
        self.value(if self.value(nearest) < at { nearest } else { nearest - 1.0 })
    }

    pub fn above(self, at: f64) -> f64 {
        0.0 - self.below(-at)
    }

    /// `None` if no value lies strictly between.
    pub fn middle(self, low: f64, high: f64) -> Option<f64> {
        let middle = self.value(((low + high) / 2.0 / self.step).round());
        (low < middle && middle < high).then_some(middle)
    }
}
