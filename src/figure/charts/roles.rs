//! Which column plays which part in a chart.

use crate::analysis::query::is_aggregate;
use crate::analysis::{ColumnSpec, FrameName, Frames, OneOrMore, Problems, StyledColumn, fault};
use crate::figure::FigureSpec;
use crate::sweep::{Axis, AxisKind};

/// A column, after the key that named it.
pub(super) type ColumnRole = (&'static str, StyledColumn);

/// How a chart lays out its rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// One row at each x, which is a number if it can be.
    Curve,
    /// Any number of rows at each x.
    Cloud,
    /// One row in each category of x.
    Categories,
    /// One row in each category of x and y, with the measure in `value`.
    Cells,
    /// The distribution of x.
    Distribution,
    /// The distribution of y, in each category of x if there is an x.
    DistributionByCategory,
}

pub(super) struct Roles {
    /// Where a value stands along the chart; a histogram has none.
    pub place: Option<ColumnRole>,
    pub measures: Vec<ColumnRole>,
    /// What tells series apart. A heat map has its y here.
    pub splits: Vec<ColumnRole>,
    pub facet: Option<ColumnRole>,
}

pub(crate) fn plain(key: &'static str, name: &str) -> ColumnRole {
    (key, ColumnSpec::Plain(name.into()).styled())
}

impl Roles {
    pub fn of(frames: &Frames, spec: &FigureSpec, form: Form) -> Result<Self, Problems> {
        let one = |key, column: &Option<ColumnSpec>| column.as_ref().map(|it| (key, it.styled()));
        let ys: Vec<ColumnRole> =
            OneOrMore::all(&spec.y).iter().map(|y| ("y", y.styled())).collect();
        let series = Vec::from_iter(spec.series.as_deref().map(|name| plain("series", name)));
        let (x, value) = (one("x", &spec.x), one("value", &spec.value));
        let (is_of_x, is_heatmap) = (form == Form::Distribution, form == Form::Cells);
        let lacking = [
            ("x", x.is_none() && form != Form::DistributionByCategory),
            ("y", (ys.is_empty() && !is_of_x) || (is_heatmap && ys.len() > 1)),
            ("value", is_heatmap && value.is_none()),
        ];
        if let Some((key, _)) = lacking.into_iter().find(|(_, is_lacking)| *is_lacking) {
            let remedy = "name one, such as total or a varied key";
            return Err(fault(key, "this kind of figure needs a column here", remedy));
        }
        let (place, measures, splits) = match () {
            () if is_heatmap => (x, Vec::from_iter(value), ys),
            () if is_of_x => (None, Vec::from_iter(x), series),
            () => (x, ys, series),
        };
        let facet = spec.facet.as_deref().map(|name| plain("facet", name));
        let mut roles = Self { place, measures, splits, facet };
        let unassigned = roles.unassigned(frames, spec, form);
        roles.splits.extend(unassigned.iter().map(|name| plain("series", name)));
        Ok(roles)
    }

    /// The measures first, and the facet last.
    pub fn all(&self) -> Vec<ColumnRole> {
        let all = self.measures.iter().chain(&self.place).chain(&self.splits).chain(&self.facet);
        all.cloned().collect()
    }

    /// The varied keys that have no part, whose values must then tell lines or bars apart. A
    /// distribution is taken over the sample, so it keeps apart only what is not sampled.
    fn unassigned(&self, frames: &Frames, spec: &FigureSpec, form: Form) -> Vec<String> {
        let design = &frames.sweep.design;
        let is_varied =
            |(_, it): &ColumnRole| frames.points.info(&it.column).is_some_and(|info| info.is_key);
        let pooled = match form {
            _ if spec.rows.from.unwrap_or_default() != FrameName::Points => return Vec::new(),
            _ if self.measures.iter().any(|(_, it)| is_aggregate(&it.column)) => return Vec::new(),
            Form::Curve | Form::Categories if self.place.as_ref().is_some_and(is_varied) => None,
            Form::Distribution | Form::DistributionByCategory if design.sample.is_some() => {
                design.sample.map(|it| it.axis)
            }
            _ => return Vec::new(),
        };
        let is_assigned = |column: &String| {
            let mut roles = self.place.iter().chain(&self.splits).chain(&self.facet);
            roles.any(|(_, role)| role.column == *column || role.column == "point")
        };
        let axes = design.axes.iter().enumerate().filter(|(index, _)| Some(*index) != pooled);
        let free =
            axes.map(|(_, axis)| axis).filter(|axis| !axis.columns().iter().any(is_assigned));
        let names = |axis: &Axis| {
            axis.columns().into_iter().take(if axis.kind == AxisKind::Scenarios {
                1
            } else {
                usize::MAX
            })
        };
        free.flat_map(names).collect()
    }
}
