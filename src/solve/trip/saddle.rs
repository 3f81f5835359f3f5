//! Finds the multipliers of a trip's two limits, time and capacity, that maximise its Lagrangian.
//!
//! Any multipliers give a valid bound, so nothing here needs to be exact for a bound to hold.

const MOST_STEPS: usize = 50;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Multipliers {
    pub hour: f64,
    pub capacity: f64,
}

/// The Lagrangian's minimum at some multipliers, and by how much its minimiser breaks each limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Response {
    pub value: f64,
    pub overtime: f64,
    pub overload: f64,
}

pub(crate) struct Saddle {
    pub value: f64,
    pub multipliers: Multipliers,
    /// Weights under which the minimisers at these multipliers together keep both limits.
    mixture: [(f64, Multipliers); 4],
}

impl Saddle {
    pub fn mixture(&self) -> impl Iterator<Item = (f64, Multipliers)> {
        self.mixture.into_iter().filter(|(weight, _)| *weight > 0.0)
    }
}

pub(crate) struct SaddleSearch {
    pub start: Multipliers,
    /// What to try for a multiplier that starts at zero and must rise.
    pub scale: Multipliers,
    pub tolerance: f64,
    /// The search ends as soon as the value reaches this.
    pub enough: f64,
}

impl SaddleSearch {
    pub fn run(&self, mut respond: impl FnMut(Multipliers) -> Response) -> Saddle {
        let mut capacity = self.start.capacity;
        let by_hour = self.maximise(self.start.hour, self.scale.hour, true, |hour| {
            let by_capacity = self.maximise(capacity, self.scale.capacity, false, |capacity| {
                let response = respond(Multipliers { hour, capacity });
                let slope = response.overload;
                Trial { at: capacity, value: response.value, slope, detail: response.overtime }
            });
            capacity = by_capacity.best.at;
            let slope = by_capacity.ends.iter().map(|(weight, end)| weight * end.detail).sum();
            Trial { at: hour, value: by_capacity.best.value, slope, detail: by_capacity }
        });
        let mixture = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(outer, inner)| {
            let (outer_weight, hour) = &by_hour.ends[outer];
            let (inner_weight, capacity) = hour.detail.ends[inner];
            (outer_weight * inner_weight, Multipliers { hour: hour.at, capacity: capacity.at })
        });
        let best = by_hour.best;
        let multipliers = Multipliers { hour: best.at, capacity: best.detail.best.at };
        Saddle { value: best.value, multipliers, mixture }
    }

    /// With capacity free: the best multiplier of time, and the value there.
    pub fn run_on_time(&self, mut respond: impl FnMut(Multipliers) -> Response) -> (f64, f64) {
        let peak = self.maximise(self.start.hour, self.scale.hour, true, |hour| {
            let response = respond(Multipliers { hour, capacity: 0.0 });
            Trial { at: hour, value: response.value, slope: response.overtime, detail: () }
        });
        (peak.best.at, peak.best.value)
    }

    /// Maximises a concave function of a multiplier that cannot be negative.
    fn maximise<T: Copy>(
        &self,
        start: f64,
        scale: f64,
        is_smooth: bool,
        mut sample: impl FnMut(f64) -> Trial<T>,
    ) -> Peak<T> {
        let mut best = sample(start);
        let (mut rising, mut falling) = (None, None);
        let (mut latest, mut stride) = (best, 1.05_f64);
        for step in 0..MOST_STEPS {
            *(if latest.slope > 0.0 { &mut rising } else { &mut falling }) = Some(latest);
            if best.value >= self.enough {
                break;
            }
            let next = match (rising, falling) {
                (Some(low), Some(high)) => {
                    let crossing = low.at
                        + (high.value - low.value - high.slope * (high.at - low.at))
                            / (low.slope - high.slope);
                    let ceiling = low.value + low.slope * (crossing - low.at);
                    if ceiling - best.value <= self.tolerance
                        || crossing <= low.at
                        || crossing >= high.at
                    {
                        break;
                    }
                    // Where tangents cross finds a kink at once; where slopes vanish, a smooth peak.
                    let level = low.at + (high.at - low.at) * low.slope / (low.slope - high.slope);
                    if is_smooth && step % 3 != 0 && level < high.at { level } else { crossing }
                }
                (Some(_), None) if latest.at == 0.0 => scale,
                (Some(_), None) => latest.at * stride,
                _ if latest.at == 0.0 || latest.slope == 0.0 => break,
                _ if stride > 2.0 => 0.0,
                _ => latest.at / stride,
            };
            stride = stride.powi(3).min(8.0);
            latest = sample(next);
            if latest.value >= best.value {
                best = latest;
            }
        }
        let ends = match (rising, falling) {
            (Some(low), Some(high)) => {
                let weight = low.slope / (low.slope - high.slope);
                [(1.0 - weight, low), (weight, high)]
            }
            _ => [(1.0, latest), (0.0, latest)],
        };
        Peak { best, ends }
    }
}

#[derive(Clone, Copy)]
struct Trial<T> {
    at: f64,
    value: f64,
    slope: f64,
    detail: T,
}

#[derive(Clone, Copy)]
struct Peak<T> {
    best: Trial<T>,
    /// The samples on either side, weighted so that their slopes cancel.
    ends: [(f64, Trial<T>); 2],
}
