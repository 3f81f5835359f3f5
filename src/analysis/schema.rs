//! The keys of an experiment file that say what to work out from the results.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value as Json;

use crate::model::simulation::{Demand, MAX_PATHS};

/// Columns and the value, or list of values, that each must have.
pub(crate) type Conditions = BTreeMap<String, Json>;

#[derive(Deserialize, JsonSchema)]
pub(crate) struct AnalysisFile {
    pub simulate: Option<SimulateSpec>,
    pub reprice: Option<RepriceSpec>,
    pub sensitivity: Option<SensitivitySpec>,
    pub frontier: Option<FrontierSpec>,
    pub discovery: Option<DiscoverySpec>,
    pub reference: Option<Vec<ReferenceSpec>>,
    /// Columns of your own, each a formula such as "total / delivered".
    pub columns: Option<BTreeMap<String, OwnColumn>>,
}

/// Adds the column on_frontier to the points.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FrontierSpec {
    /// Columns of the points in which less is better.
    pub minimise: Option<OneOrMore<String>>,
    /// Those in which more is better.
    pub maximise: Option<OneOrMore<String>>,
    /// The varied values that change() and percent() compare each point with.
    pub baseline: Option<Conditions>,
}

/// Finds the ranges of the varied keys in which a condition holds. It has `is`, or `above` or `below`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct DiscoverySpec {
    /// The column of the points that is tested, such as status, total or change(total).
    pub column: String,
    /// The condition is that the column is above this.
    pub above: Option<f64>,
    /// The condition is that the column is below this.
    pub below: Option<f64>,
    /// The condition is that the column has this value, or one of a list.
    pub is: Option<Json>,
    /// The points to look among; all if not given.
    #[serde(rename = "where")]
    pub conditions: Option<Conditions>,
    /// The varied values that change() and percent() compare each point with.
    pub baseline: Option<Conditions>,
    /// The least share of a box's points that must meet the condition. If not given, coverage and
    /// density are balanced.
    #[schemars(range(max = 1), extend("exclusiveMinimum" = 0))]
    pub density: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FrameName {
    #[default]
    Points,
    Legs,
    Stocks,
    Trips,
    Ports,
    Simulation,
    Breaches,
    Effects,
    Indices,
    Convergence,
    IndexConvergence,
    BreakEven,
    Discovery,
}

impl FrameName {
    /// The name of its files.
    pub fn stem(self) -> String {
        match self {
            Self::IndexConvergence => "index_convergence".into(),
            Self::BreakEven => "break_even".into(),
            _ => format!("{self:?}").to_lowercase(),
        }
    }

    /// Whether only points with a plan have rows in it.
    pub fn is_of_plans(self) -> bool {
        use FrameName::*;
        matches!(self, Legs | Stocks | Trips | Ports | Simulation | Breaches)
    }
}

/// The rows that a table, figure, check or value looks at.
#[derive(Default, Clone, Deserialize, JsonSchema)]
pub(crate) struct RowsSpec {
    /// The frame to read; "points" if not given.
    pub from: Option<FrameName>,
    /// Keeps the rows in which each column has this value, one of a list, or one in a range such as
    /// { from = 1, to = 2 }.
    #[serde(rename = "where")]
    pub conditions: Option<Conditions>,
    /// The varied values that change() and percent() compare each point with.
    pub baseline: Option<Conditions>,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum OneOrMore<T> {
    One(T),
    More(Vec<T>),
}

impl<T> OneOrMore<T> {
    pub fn all(option: &Option<Self>) -> &[T] {
        match option {
            None => &[],
            Some(Self::One(one)) => std::slice::from_ref(one),
            Some(Self::More(more)) => more,
        }
    }
}

/// Draws demand paths for every plan.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SimulateSpec {
    /// Paths for each plan; 100000 if not given.
    #[schemars(range(min = 1, max = MAX_PATHS))]
    pub paths: Option<usize>,
    /// The same seed gives the same paths.
    #[serde(default)]
    #[schemars(range(max = u32::MAX))]
    pub seed: u32,
    /// How a port's demands relate across periods; as the safety stock assumes, if not given.
    pub demand: Option<OneOrMore<Demand>>,
}

/// Prices every plan under the assumptions of another point.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct RepriceSpec {
    /// The varied values that are taken as the truth.
    pub under: Conditions,
}

/// What a one-at-a-time design or a sample measures.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SensitivitySpec {
    /// Columns of the points; "total" if not given.
    pub measures: Option<Vec<ColumnSpec>>,
    /// The varied values that change() and percent() compare each point with.
    pub baseline: Option<Conditions>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum OwnColumn {
    Plain(String),
    Full(FormulaSpec),
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FormulaSpec {
    /// Columns, keys of the case and numbers, with + - * / ^ and functions such as abs and max.
    pub formula: String,
    /// The frame that it joins; "points" if not given.
    pub from: Option<FrameName>,
    /// Its heading, without the unit.
    pub label: Option<String>,
    /// Its unit: converted to, if the formula has one of this kind, and otherwise only a label.
    pub unit: Option<String>,
}

impl OwnColumn {
    pub fn full(&self) -> FormulaSpec {
        match self {
            Self::Plain(formula) => FormulaSpec { formula: formula.clone(), ..Default::default() },
            Self::Full(full) => full.clone(),
        }
    }
}

/// Outside values, such as a paper's, joined to a frame.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReferenceSpec {
    /// The frame to join; "points" if not given.
    pub from: Option<FrameName>,
    /// Columns that the frame has pick the rows; the others are added, as in "paper_total".
    pub columns: Vec<String>,
    /// A list of values for each row.
    pub rows: Vec<Vec<Json>>,
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum ColumnSpec {
    Plain(String),
    Styled(StyledColumn),
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StyledColumn {
    /// A column, or a function of one such as mean(speed) or percent(total).
    pub column: String,
    /// Its heading, without the unit.
    pub label: Option<String>,
    /// A unit to show it in, such as "per MMBtu" or "Mt".
    pub unit: Option<String>,
    /// Decimal places shown.
    #[schemars(range(max = 15))]
    pub decimals: Option<usize>,
}

impl ColumnSpec {
    pub fn styled(&self) -> StyledColumn {
        match self {
            Self::Plain(column) => {
                StyledColumn { column: column.clone(), ..StyledColumn::default() }
            }
            Self::Styled(styled) => styled.clone(),
        }
    }
}

#[derive(Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Operand {
    Number(f64),
    Column(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Trend {
    Rises,
    Falls,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ClaimKind {
    /// The source's own model settles it, whatever the inputs.
    Model,
    /// It rests on inputs that the source does not publish.
    Inputs,
    /// The source makes no such claim, so it is not counted among them.
    Own,
}

/// A claim, judged on the results. It has one of near, below, above, spans, trend and least_at.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct CheckSpec {
    /// What is claimed.
    pub claim: String,
    /// Whose claim it is, and what it rests on.
    pub kind: Option<ClaimKind>,
    /// What the source reports, where `near` does not say it.
    pub paper: Option<String>,
    #[serde(flatten)]
    pub rows: RowsSpec,
    /// The column that is tested, in every row.
    pub column: String,
    /// The column that orders the rows.
    pub along: Option<String>,
    /// A number or column that it must be near.
    pub near: Option<Operand>,
    /// How near, as a percentage of `near`.
    #[schemars(range(min = 0))]
    pub within_percent: Option<f64>,
    /// A number or column that it must stay below.
    pub below: Option<Operand>,
    /// A number or column that it must stay above.
    pub above: Option<Operand>,
    /// A number or column that some row must reach from above, and some row from below.
    pub spans: Option<Operand>,
    /// How it must move at every step.
    pub trend: Option<Trend>,
    /// The value of `along` at which it must be least, falling before and rising after.
    pub least_at: Option<f64>,
    /// Inputs were fitted to meet this claim, so meeting it is no evidence.
    #[serde(default)]
    pub calibrated: bool,
    /// What to say if the claim holds.
    pub if_met: Option<String>,
    /// What to say if it does not.
    pub if_not_met: Option<String>,
}
