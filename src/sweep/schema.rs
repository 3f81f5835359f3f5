//! The keys of an experiment file that say which points to solve.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value as Json;

/// Case keys, which may be dotted or nested, and so are read from the document itself.
type Keyed = BTreeMap<String, Json>;

#[derive(Deserialize, JsonSchema)]
#[expect(
    dead_code,
    reason = "tables of case keys are read from the document, which knows their lines"
)]
pub(crate) struct DesignFile {
    /// An experiment to start from, relative to this file.
    extends: Option<String>,
    /// The title of the report.
    pub title: Option<String>,
    /// A paragraph for the top of the report.
    #[serde(default)]
    pub description: String,
    /// The case: a path relative to this file, or a built-in name such as "yamal".
    case: String,
    /// Values that hold for every point.
    set: Option<Keyed>,
    /// Named sets of overrides. Each may name a case of its own, as `case` or `extends`.
    scenarios: Option<BTreeMap<String, Keyed>>,
    /// A list or range for each key; every combination is solved.
    grid: Option<Keyed>,
    /// A list or range for each key; the keys move together.
    zip: Option<Keyed>,
    /// A list, range or { percent = 10 } for each key; one key leaves the base at a time.
    one_at_a_time: Option<Keyed>,
    pub(super) sample: Option<SampleFile>,
    pub(super) break_even: Option<BreakEvenFile>,
}

/// Finds the values of a key at which the cheaper of two sides changes.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct BreakEvenFile {
    /// A numeric key of the case.
    pub key: String,
    /// The range to search: two numbers, or two amounts with a unit.
    #[expect(dead_code, reason = "read from the document")]
    between: [Json; 2],
    /// A varied key and two of its values, such as { scenario = ["small", "large"] }.
    #[expect(dead_code, reason = "read from the document")]
    compare: Option<Keyed>,
    /// A fixed amount to compare with, in place of `compare`.
    pub target: Option<f64>,
    /// The column of the points, or a formula of them, in which less wins; "total" if not given.
    pub measure: Option<String>,
    /// How narrow a bracket must be; a thousandth of the range if not given.
    #[expect(dead_code, reason = "read from the document")]
    tolerance: Option<Json>,
    /// How many evenly spaced values are solved first; 9 if not given.
    #[schemars(range(min = 2, max = 10_000))]
    pub scan: Option<usize>,
}

/// A seeded sample.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SampleFile {
    /// How points are spread; "saltelli" makes count * (keys + 2) of them, for Sobol indices.
    pub method: Method,
    /// The size of the sample.
    #[schemars(range(min = 1))]
    pub count: usize,
    /// The same seed gives the same sample.
    #[serde(default)]
    #[schemars(range(max = u32::MAX))]
    pub seed: u32,
    /// A distribution for each key, such as { distribution = "uniform", min = 1, max = 2 }.
    #[expect(dead_code, reason = "read from the document")]
    keys: Keyed,
    /// Rank correlations, such as [["price.lng", "price.fuel", 0.7]]; other pairs have none.
    #[expect(dead_code, reason = "read from the document")]
    correlations: Option<Vec<Vec<Json>>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    LatinHypercube,
    Sobol,
    Saltelli,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct RangeFile {
    /// The first value.
    pub from: f64,
    /// The last value, included if a step lands on it.
    pub to: f64,
    pub step: Option<f64>,
    #[schemars(range(min = 1))]
    pub count: Option<usize>,
    pub spacing: Option<Spacing>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Spacing {
    Linear,
    Log,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct PercentFile {
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub percent: f64,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct DistributionFile {
    pub distribution: Family,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub mode: Option<f64>,
    pub mean: Option<f64>,
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub std: Option<f64>,
    /// What a choice is among.
    #[expect(dead_code, reason = "read from the document")]
    values: Option<Vec<Json>>,
    /// How likely each value of a choice is; equal if not given.
    pub weights: Option<Vec<f64>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Family {
    Uniform,
    Normal,
    Triangular,
    Lognormal,
    LogUniform,
    Choice,
}

/// Whether a table is a range or a distribution, rather than a level of a dotted key.
pub(super) fn is_specification(node: &crate::input::Node) -> bool {
    const WORDS: [&str; 10] =
        ["from", "to", "step", "count", "percent", "distribution", "min", "max", "mean", "std"];
    node.names().any(|name| WORDS.contains(&name))
}
