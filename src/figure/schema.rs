//! The keys of an experiment file that say what to draw.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::analysis::{ColumnSpec, OneOrMore, RowsSpec};
use crate::case::schema::Horizon;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FigureKind {
    Line,
    Scatter,
    Bar,
    StackedBar,
    Heatmap,
    Histogram,
    Cumulative,
    Box,
    Tornado,
    Indices,
    BreakEven,
    Map,
    Timeline,
    Speeds,
    Stock,
    DailyStock,
    Secants,
}

/// A figure, written as SVG, PDF and PNG.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct FigureSpec {
    /// The name of its files.
    pub name: String,
    /// What to draw.
    pub kind: FigureKind,
    /// Its caption.
    pub title: Option<String>,
    #[serde(flatten)]
    pub rows: RowsSpec,
    /// The column along the horizontal axis.
    pub x: Option<ColumnSpec>,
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
    /// Rings the points of a line at which the routes of the point before would be dearer.
    pub route_changes: Option<bool>,
    /// About how many bars a histogram has.
    #[schemars(range(min = 1, max = 1000))]
    pub bins: Option<usize>,
    /// The period that a map shows, or "all"; the first with a trip, if not given.
    pub voyage: Option<Voyages>,
    #[serde(flatten)]
    pub style: StyleSpec,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Voyages {
    /// Counted from 1.
    One(#[schemars(range(min = 1))] usize),
    Every(Horizon),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LegendPlace {
    #[default]
    Top,
    Bottom,
    Right,
    TopLeft,
    TopRight,
    BottomLeft,
    BottomRight,
    None,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CaptionPlace {
    #[default]
    Image,
    File,
}

// Read for one figure, and in [style] for all.
#[derive(Default, Deserialize, JsonSchema)]
pub(crate) struct StyleSpec {
    /// In mm, cm, in or pt, as "90 mm"; "180 mm" if not given.
    pub width: Option<String>,
    /// In mm, cm, in or pt; as the contents need, if not given.
    pub height: Option<String>,
    /// The size of all text, in points; 8 if not given.
    #[schemars(range(min = 4, max = 72))]
    pub font_size: Option<f64>,
    /// Pixels to the inch of the PNG; 300 if not given.
    #[schemars(range(min = 10, max = 2400))]
    pub dpi: Option<f64>,
    /// Of the series in turn, or of a heat map from low to high: names or codes such as "#0072b2".
    pub colours: Option<Vec<String>>,
    /// The ends of the horizontal axis, in the column's own unit.
    pub x_range: Option<[f64; 2]>,
    /// The ends of the vertical axis, in the column's own unit: 80e6 for 80 million.
    pub y_range: Option<[f64; 2]>,
    /// A logarithmic vertical axis.
    pub log_y: Option<bool>,
    /// Beside the panels, or in a corner of the first.
    pub legend: Option<LegendPlace>,
    /// "file" puts the title, notes and caveats in NAME.caption.txt and .tex, and none in the image.
    pub caption: Option<CaptionPlace>,
}
