//! The functions that make one number of many rows.

use polars::prelude::{Column, GroupBy, QuantileMethod};

use crate::analysis::frame::sound;

pub(crate) const NAMES: [&str; 9] =
    ["mean", "min", "max", "sum", "median", "std", "count", "p5", "p95"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Aggregate {
    Mean,
    Min,
    Max,
    Sum,
    Median,
    Std,
    Count,
    /// From 0 to 100.
    Percentile(f64),
}

impl Aggregate {
    pub fn parse(name: &str) -> Option<Self> {
        Some(match name {
            "mean" => Self::Mean,
            "min" => Self::Min,
            "max" => Self::Max,
            "sum" => Self::Sum,
            "median" => Self::Median,
            "std" => Self::Std,
            "count" => Self::Count,
            _ => {
                let percent = name.strip_prefix('p')?.parse().ok();
                Self::Percentile(percent.filter(|percent| (0.0..=100.0).contains(percent))?)
            }
        })
    }

    /// Whether it rises with each value, so that it keeps their proven intervals.
    pub fn is_monotone(self) -> bool {
        !matches!(self, Self::Std | Self::Count)
    }

    /// A value for each group. Empty cells are left out; `Count` wants a column of ones and zeros.
    #[expect(
        deprecated,
        reason = "their successors are in Polars' lazy engine, a far longer build"
    )]
    pub fn apply(self, groups: &GroupBy, column: &str) -> Column {
        let groups = groups.clone().select([column]);
        let frame = match self {
            Self::Mean => groups.mean(),
            Self::Min => groups.min(),
            Self::Max => groups.max(),
            Self::Sum | Self::Count => groups.sum(),
            Self::Median => groups.median(),
            Self::Std => groups.std(1),
            Self::Percentile(percent) => groups.quantile(percent / 100.0, QuantileMethod::Linear),
        };
        sound(frame).into_columns().pop().expect("an aggregate follows the keys")
    }
}
