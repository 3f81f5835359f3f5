//! Whether a solve's progress shows that its gap is out of reach.

use crate::model::number::short;

/// `before` is the gap after about a quarter of the work so far. It is out of reach if some 250 times the work would not
/// do at that rate. A tree can close a narrow gap all at once, so one near the `target` is given longer.
pub(crate) fn is_out_of_reach(before: f64, now: f64, target: f64, seconds: f64) -> bool {
    let is_clear = seconds >= if now > 10.0 * target { 4.0 } else { 20.0 };
    is_clear && now > target && now * (now / before).powi(4) > target
}

/// `reached` is the gap so far, and `limits` are the settings that would also end the run.
pub(crate) fn out_of_reach(reached: f64, target: f64, limits: &str) -> String {
    let step = 10_f64.powf(reached.log10().floor() - 1.0);
    let enough = (reached / step).ceil() * step;
    format!(
        "a gap of {}% has been proven, and at this rate the {}% of solver.gap is out of reach. To end the run, set solver.gap = {}, or {limits}",
        short(100.0 * enough),
        short(100.0 * target),
        short(enough)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_that_has_stalled_is_out_of_reach_and_one_that_falls_fast_is_not() {
        assert!(is_out_of_reach(0.038, 0.0231, 1e-4, 10.0));
        assert!(!is_out_of_reach(0.038, 0.0231, 0.02, 30.0));
        assert!(!is_out_of_reach(0.05, 0.005, 1e-4, 10.0));
        assert!(!is_out_of_reach(0.0231, 0.0231, 1e-4, 1.0));
        assert!(out_of_reach(0.0231, 1e-4, "").contains("solver.gap = 0.024,"));
    }
}
