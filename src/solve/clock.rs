//! The time limit of a solve. No other decision depends on time, so plans repeat exactly.

use std::time::Instant;

use super::Failure;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    start: Instant,
    limit: Option<f64>,
}

impl Clock {
    pub fn start(limit: Option<f64>) -> Self {
        Self { start: Instant::now(), limit }
    }

    /// The same clock with `seconds` more on its limit, or fewer if negative.
    pub fn extended(self, seconds: f64) -> Self {
        Self { limit: self.limit.map(|limit| limit + seconds), ..self }
    }

    pub fn elapsed(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn remaining(&self) -> Option<f64> {
        self.limit.map(|limit| (limit - self.elapsed()).max(0.0))
    }

    pub fn check(&self) -> Result<(), Failure> {
        if self.remaining() == Some(0.0) { Err(Failure::OutOfTime) } else { Ok(()) }
    }
}
