//! The reduced cost of unloading at one port: convex and piecewise linear in the volume, as the
//! lots are filled from the most rewarding on.

#[derive(Debug, Clone, Copy)]
pub(super) struct LotStep {
    pub lot: usize,
    /// The volume to unload for the whole lot to be received.
    pub volume: f64,
    /// Per cubic metre unloaded.
    pub price: f64,
}

pub(super) struct Delivery {
    /// In order of price.
    pub steps: Vec<LotStep>,
}

impl Delivery {
    pub fn new(mut steps: Vec<LotStep>) -> Self {
        steps.sort_by(|a, b| a.price.total_cmp(&b.price));
        Self { steps }
    }

    pub fn most(&self) -> f64 {
        self.steps.iter().fold(0.0, |sum, step| sum + step.volume)
    }

    /// The steps that an unloading fills, and the volume that goes to each.
    pub fn filled(&self, unload: f64) -> impl Iterator<Item = (&LotStep, f64)> {
        self.steps.iter().scan(unload, |left, step| {
            let volume = step.volume.min(*left);
            *left -= volume;
            (volume > 1e-12 * step.volume).then_some((step, volume))
        })
    }

    /// With cargo worth `price`: the best volume within limits, and its reduced cost.
    pub fn best(&self, price: f64, (least, most): (f64, f64)) -> (f64, f64) {
        let (mut unload, mut cost) = (0.0, 0.0);
        for step in &self.steps {
            let slope = step.price + price;
            let end = (unload + step.volume).min(if slope < 0.0 { most } else { least });
            if end <= unload {
                break;
            }
            cost += slope * (end - unload);
            unload = end;
        }
        (unload, cost)
    }

    /// The volumes within limits whose reduced cost is within `slack` of the best.
    pub fn near_best(&self, price: f64, limits: (f64, f64), slack: f64) -> (f64, f64) {
        let (best, _) = self.best(price, limits);
        let spans = self.steps.iter().scan(0.0, |start, step| {
            let span = (*start, *start + step.volume, step.price + price);
            *start = span.1;
            Some(span)
        });
        let spans: Vec<(f64, f64, f64)> = spans.collect();
        let reach = |stretches: &mut dyn Iterator<Item = (f64, f64)>| {
            let (mut distance, mut left) = (0.0, slack);
            for (length, rise) in stretches.filter(|(length, _)| *length > 0.0) {
                if rise * length > left {
                    return distance + left / rise;
                }
                distance += length;
                left -= rise.max(0.0) * length;
            }
            f64::INFINITY
        };
        let above =
            reach(&mut spans.iter().map(|&(start, end, slope)| (end - start.max(best), slope)));
        let below = reach(
            &mut spans.iter().rev().map(|&(start, end, slope)| (end.min(best) - start, -slope)),
        );
        ((best - below).max(limits.0), (best + above).min(limits.1))
    }
}
