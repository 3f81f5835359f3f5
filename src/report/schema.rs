//! The keys of an experiment file that say what to report.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::analysis::{AnalysisFile, CheckSpec, ColumnSpec, RowsSpec};
use crate::figure::{FigureSpec, StyleSpec};

#[derive(Deserialize, JsonSchema)]
pub(crate) struct ReportFile {
    /// A TrueType or OpenType font for labels that the built-in one lacks, relative to this file.
    pub font: Option<String>,
    /// False leaves it to the report to say that plans cannot be sailed, with no warning on each run.
    pub warn_unsailable: Option<bool>,
    #[serde(flatten)]
    pub analysis: AnalysisFile,
    pub table: Option<Vec<TableSpec>>,
    /// How every figure looks, where its own keys say nothing.
    #[serde(default)]
    pub style: StyleSpec,
    pub figure: Option<Vec<FigureSpec>>,
    pub check: Option<Vec<CheckSpec>>,
    pub value: Option<Vec<ValueSpec>>,
}

/// A table, written as Markdown, LaTeX and CSV.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct TableSpec {
    /// The name of its files.
    pub name: String,
    /// Its caption.
    pub title: Option<String>,
    /// A remark to print under it.
    pub note: Option<String>,
    #[serde(flatten)]
    pub rows: RowsSpec,
    /// If any is an aggregate such as mean(total), rows are grouped by the others.
    pub columns: Vec<ColumnSpec>,
    /// A column whose values become headings.
    pub pivot: Option<String>,
    /// Puts each measure on a row of its own.
    #[serde(default)]
    pub stack: bool,
    /// False keeps it out of what --gather collects, as for a table of solve times.
    pub gather: Option<bool>,
}

/// One number, written as a LaTeX macro to values.tex.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct ValueSpec {
    /// The macro's name, in letters only.
    pub name: String,
    #[serde(flatten)]
    pub rows: RowsSpec,
    /// A column with one row left, or an aggregate.
    pub column: String,
    /// A unit to give it in, such as "per MMBtu".
    pub unit: Option<String>,
    /// Divides the value, as 1e6 does for millions.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub per: Option<f64>,
    /// Decimal places; four significant digits if not given.
    #[schemars(range(max = 15))]
    pub decimals: Option<usize>,
}
