//! The keys of an experiment file that say what to draw.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::analysis::schema::{ColumnSpec, OneOrMore, RowsSpec};

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FigureKind {
    Line,
    Scatter,
    Bar,
    StackedBar,
    Heatmap,
    Tornado,
    Indices,
    Map,
    Timeline,
    Speeds,
    Stock,
    Secants,
}

/// A figure, written as SVG and PNG.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct FigureSpec {
    /// The name of its files.
    pub name: String,
    /// What to draw.
    pub kind: FigureKind,
    /// Its caption in the report.
    pub title: Option<String>,
    #[serde(flatten)]
    pub rows: RowsSpec,
    /// The column along the horizontal axis.
    pub x: Option<String>,
    /// The column, or columns, up the vertical axis.
    pub y: Option<OneOrMore<ColumnSpec>>,
    /// The column that colours a heat map.
    pub value: Option<ColumnSpec>,
    /// A column with a line or bar for each of its values.
    pub series: Option<String>,
    /// A column with a panel for each of its values.
    pub facet: Option<String>,
    /// The horizontal axis's label, without the unit.
    pub x_label: Option<String>,
    /// The vertical axis's label, without the unit.
    pub y_label: Option<String>,
    /// A logarithmic horizontal axis; the default if x spans a factor of 100.
    pub log_x: Option<bool>,
    /// Rings the points of a line at which the routes change.
    pub route_changes: Option<bool>,
    /// The voyage that a map shows; 1 if not given.
    #[schemars(range(min = 1))]
    pub voyage: Option<usize>,
}
