//! The cost of fuel per mile against pace, and the pace that is best at a given price of time.

use crate::case::{Case, Ship};

#[derive(Debug, Clone, Copy)]
pub(crate) struct FuelCost {
    /// Cost per mile at a pace of one.
    scale: f64,
    pub fastest: f64,
    pub slowest: f64,
    /// The distance between breakpoints, if the curve is replaced by secants.
    step: Option<f64>,
}

impl FuelCost {
    pub fn new(case: &Case, ship: &Ship) -> Self {
        let (fastest, slowest) = (1.0 / ship.max_speed, 1.0 / ship.min_speed);
        let step = case.model.segments.map(|segments| (slowest - fastest) / segments as f64);
        Self {
            scale: case.price.fuel.at(0) * ship.fuel_coefficient,
            fastest,
            slowest,
            step: step.filter(|&step| step > 0.0),
        }
    }

    pub fn weighted(self, weight: f64) -> Self {
        Self { scale: self.scale * weight, ..self }
    }

    pub fn curve(&self, pace: f64) -> f64 {
        self.scale / (pace * pace)
    }

    fn breakpoint_below(&self, pace: f64, step: f64) -> f64 {
        self.fastest + ((pace - self.fastest) / step) as u32 as f64 * step
    }

    pub fn per_mile(&self, pace: f64) -> f64 {
        let Some(step) = self.step else { return self.curve(pace) };
        let below = self.breakpoint_below(pace, step);
        self.curve(below) + (self.curve(below + step) - self.curve(below)) * (pace - below) / step
    }

    /// The price of an hour at which `pace` is best on the curve.
    pub fn hourly_price(&self, pace: f64) -> f64 {
        2.0 * self.scale / pace.powi(3)
    }

    /// The pace within limits that minimises `per_mile(pace) + hourly * pace`, and its `per_mile`.
    #[inline]
    pub fn best(&self, hourly: f64, (fastest, slowest): (f64, f64)) -> (f64, f64) {
        let pace = if hourly * self.fastest.powi(3) >= 2.0 * self.scale {
            fastest
        } else if hourly * self.slowest.powi(3) <= 2.0 * self.scale {
            slowest
        } else {
            let on_curve = inverse_cube_root(hourly / (2.0 * self.scale));
            let Some(step) = self.step else {
                let pace = on_curve.min(slowest).max(fastest);
                return (pace, self.curve(pace));
            };
            let below = self.breakpoint_below(on_curve, step);
            let (faster, slower) =
                ((below, self.curve(below)), (below + step, self.curve(below + step)));
            let best = if faster.1 - slower.1 > hourly * step { slower } else { faster };
            if (fastest..=slowest).contains(&best.0) {
                return best;
            }
            best.0.min(slowest).max(fastest)
        };
        (pace, self.per_mile(pace))
    }

    /// Paces and costs per mile of a broken line that is nowhere above `per_mile`: the secants
    /// themselves, or else the corners of `tangents` tangents to the curve.
    pub fn breakpoints(&self, tangents: usize) -> Vec<(f64, f64)> {
        let step = self.step.unwrap_or((self.slowest - self.fastest) / tangents as f64);
        let steps =
            if step > 0.0 { ((self.slowest - self.fastest) / step).round() as usize } else { 0 };
        let paces: Vec<f64> = (0..=steps).map(|index| self.fastest + step * index as f64).collect();
        let on_curve = |pace: f64| (pace, self.curve(pace));
        if self.step.is_some() || steps == 0 {
            return paces.into_iter().map(on_curve).collect();
        }
        let corners = paces.windows(2).map(|pair| {
            let (a, b) = (pair[0], pair[1]);
            let pace = 1.5 * a * b * (a + b) / (a * a + a * b + b * b);
            (pace, self.curve(a) - self.hourly_price(a) * (pace - a))
        });
        [on_curve(self.fastest)]
            .into_iter()
            .chain(corners)
            .chain([on_curve(self.slowest)])
            .collect()
    }

    pub fn range(&self) -> (f64, f64) {
        (self.fastest, self.slowest)
    }
}

/// Good to 1e-9, which puts a cost at its minimum to 1e-18. The library's `cbrt` is several times
/// slower, and this is the solver's innermost loop.
fn inverse_cube_root(x: f64) -> f64 {
    // A third of the exponent, negated, is within 4%; Newton's method squares the error each step.
    let guess = f64::from_bits(0x553e_f0ff_289d_d796 - x.to_bits() / 3);
    let third = x * (1.0 / 3.0);
    (0..3).fold(guess, |root, _| root * (4.0 / 3.0) - (third * root) * root * (root * root))
}
