//! How many hulls or berths are in use at each instant, and for how long more are in use than exist.

/// A step function on a horizon that repeats.
#[derive(Clone)]
pub(super) struct Occupancy {
    horizon: f64,
    /// From each day on, how many are free; negative if too many are in use.
    steps: Vec<(f64, i32)>,
}

impl Occupancy {
    pub fn new(horizon: f64, capacity: usize) -> Self {
        Self { horizon, steps: vec![(0.0, capacity.min(1 << 20) as i32)] }
    }

    /// Takes one for `days` from a day of the horizon, or with a `count` of -1 gives it back. Returns the
    /// rise in the integral of the excess.
    pub fn take(&mut self, mut from: f64, mut days: f64, count: i32) -> f64 {
        let mut rise = 0.0;
        while days > 0.0 {
            let to = from + days;
            rise += self.take_within(from, to.min(self.horizon), count);
            (from, days) = (0.0, to - self.horizon);
        }
        rise
    }

    fn take_within(&mut self, from: f64, to: f64, count: i32) -> f64 {
        if from >= to {
            return 0.0;
        }
        let (first, last, mut rise) = (self.split(from), self.split(to), 0.0);
        for index in first..last {
            let (day, free) = self.steps[index];
            self.steps[index].1 = free - count;
            if free.min(free - count) < 0 {
                rise += self.steps.get(index + 1).map_or(self.horizon, |next| next.0) - day;
            }
        }
        for edge in [last, first] {
            if edge > 0 && self.steps.get(edge).is_some_and(|step| step.1 == self.steps[edge - 1].1)
            {
                self.steps.remove(edge);
            }
        }
        rise * f64::from(count)
    }

    /// The index of the step that starts on this day, which it makes if need be.
    fn split(&mut self, day: f64) -> usize {
        let index = self.steps.partition_point(|step| step.0 < day);
        if day < self.horizon && self.steps.get(index).is_none_or(|step| step.0 > day) {
            self.steps.insert(index, (day, self.steps[index - 1].1));
        }
        index
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_excess_is_that_of_counting_every_day_and_goes_when_all_is_given_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let spans: Vec<(u32, u32)> =
                (0..6).map(|_| (random.u32(..20), random.u32(..45))).collect();
            let mut occupancy = Occupancy::new(20.0, 3);
            let mut take = |count| {
                spans
                    .iter()
                    .map(|&(from, days)| occupancy.take(from.into(), days.into(), count))
                    .sum::<f64>()
            };
            let in_use = |day: u32| {
                spans
                    .iter()
                    .flat_map(|&(from, days)| from..from + days)
                    .filter(|it| it % 20 == day)
                    .count()
            };
            let excess: usize = (0..20).map(|day| in_use(day).saturating_sub(3)).sum();
            assert_eq!((take(1), take(-1)), (excess as f64, -(excess as f64)));
        }
    }
}
