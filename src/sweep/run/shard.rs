//! A share of a sweep, for one machine.

use std::str::FromStr;

/// One of `count` shares of the points, counted from 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Neighbouring points take about as long, so dealing them out in turn balances the shares.
    pub fn of(point: usize, count: usize) -> usize {
        point % count
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| shard.index < shard.count)
            .ok_or("write I/N, with I from 0 to N - 1, as in 0/4")
    }
}
