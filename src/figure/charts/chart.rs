//! The data of a chart: a query sorted into panels and series.

use std::collections::HashSet;
use std::ops::Range;

use super::roles::{ColumnRole, Form, Roles};
use super::status_marks::StatusMark;
use crate::analysis::frame::{Cell, Format, Info, MONEY, group_numbers};
use crate::analysis::query::{Row, View};
use crate::analysis::{Frames, Problems, fault, query};
use crate::case::keys;
use crate::figure::FigureSpec;
use crate::figure::layout::{
    Panel, PanelGrid, Plot, PlotAxis, Sheet, Style, Symbol, check_panel_count, lettered, signed,
};
use crate::input::Key;

/// Keeps the squares and spans of values far from overflow.
const LARGEST: f64 = 1e150;

pub(super) struct Observation {
    pub panel: usize,
    pub series: usize,
    /// On the axis: a number in its units, or the index of a category.
    pub x: f64,
    pub y: Option<f64>,
    /// Where x and y are proven to lie, for a point that is not proven optimal.
    pub ranges: [Option<(f64, f64)>; 2],
    pub mark: Option<StatusMark>,
    /// `None` for an aggregate.
    pub point: Option<usize>,
}

pub(super) struct Chart {
    pub observations: Vec<Observation>,
    pub panels: Vec<String>,
    pub series: Vec<String>,
    /// `None` if x is a number.
    pub categories: Option<Vec<String>>,
    pub x_label: String,
    pub x_factor: f64,
    /// Of the measures, which a histogram has along its foot and a heat map in its colours.
    pub y_label: String,
    pub y_format: Format,
    /// The heading of the series' column, which a heat map has up its side.
    pub series_label: String,
    caveat: Option<String>,
}

/// Rows that agree in some columns, under one name.
struct RowGroups {
    of_row: Vec<usize>,
    names: Vec<String>,
}

impl RowGroups {
    /// In the order met; or if `is_axis`, with numbers in their own order, and first.
    fn of(view: &View, columns: &[usize], is_axis: bool, name: impl Fn(&Row) -> String) -> Self {
        let mut groups = view.groups(columns);
        if let ([column], true) = (columns, is_axis) {
            let place =
                |rows: &[usize]| view.rows[rows[0]].number(*column).unwrap_or(f64::INFINITY);
            groups.sort_by(|a, b| place(a).total_cmp(&place(b)));
        }
        let names = groups.iter().map(|rows| name(&view.rows[rows[0]])).collect();
        Self { of_row: group_numbers(&groups), names }
    }
}

/// Numbers are named with their column, as they say little alone.
pub(crate) fn describe(info: &Info, cell: &Cell, currency: &str) -> String {
    let format = Format::of(info, Some(currency), cell.number().into_iter(), None);
    match cell.to_string().as_str() {
        flag @ ("true" | "false") => format!("{}: {flag}", info.label),
        text if cell.number().is_none() => in_words(info, text),
        _ => {
            // After a name, as in "Hire, carrier", a bare number would read as part of it.
            let colon = if info.label.contains(',') { ":" } else { "" };
            format!("{}{colon} {}", info.label, format.with_unit(&format.cell(cell)))
        }
    }
}

/// A column's text as a figure shows it. Some columns hold keys of the case.
pub(crate) fn in_words(info: &Info, text: &str) -> String {
    let holds_keys = info.is_key && ["key", "varied"].contains(&info.name.as_str());
    if holds_keys && !text.is_empty() { keys::label(&Key::parse(text)) } else { text.into() }
}

/// A label that fits all the measures.
fn common_label(labels: &[&str], unit: &str) -> String {
    match (labels, unit) {
        ([only], _) => (*only).into(),
        (_, MONEY) => "Cost".into(),
        ([others @ .., last], _) => format!("{} and {last}", others.join(", ")),
        ([], _) => String::new(),
    }
}

/// A chart's query, and where its roles stand among the columns.
struct ChartQuery {
    view: View,
    form: Form,
    roles: Vec<ColumnRole>,
    /// The measures are this many columns at the start.
    measures: usize,
    x: Option<usize>,
    splits: Range<usize>,
    facet: Option<usize>,
}

impl ChartQuery {
    fn new(frames: &Frames, spec: &FigureSpec, form: Form) -> Result<Self, Problems> {
        let own = Roles::of(frames, spec, form)?;
        let (roles, measures) = (own.all(), own.measures.len());
        let mut view = query::run_styled(frames, &spec.rows, &roles)?;
        let x = own.place.map(|_| measures);
        let first_split = measures + usize::from(x.is_some());
        check_measures(&view, roles[0].0, measures)?;
        check_sizes(&view, &roles)?;
        view.one_currency(
            roles[0].0,
            "one axis",
            0..first_split + usize::from(form == Form::Cells),
        )?;
        // A point with no plan has no place along the voyages, and is left to the caveat.
        view.drop_stand_ins_lacking(measures..roles.len());
        let splits = first_split..first_split + own.splits.len();
        let facet = own.facet.map(|_| splits.end);
        Ok(Self { view, form, roles, measures, x, splits, facet })
    }

    fn format(&self, column: usize) -> Format {
        self.view.format(column, self.roles[column].1.decimals)
    }

    fn label(&self, column: usize) -> &str {
        self.roles[column].1.label.as_deref().unwrap_or(&self.view.columns[column].label)
    }

    fn heading(&self, column: usize, given: &Option<String>) -> String {
        self.format(column).heading(given.as_deref().unwrap_or(self.label(column)))
    }

    /// The classes of these columns, named as a legend or a title does it.
    fn described(&self, columns: &[usize]) -> RowGroups {
        RowGroups::of(&self.view, columns, false, |row| {
            let name =
                |&it: &usize| describe(&self.view.columns[it], &row.data[it].cell, &row.currency);
            columns.iter().map(name).collect::<Vec<_>>().join(", ")
        })
    }

    /// The classes of a column, named as the ticks of an axis.
    fn ticked(&self, column: usize) -> RowGroups {
        let format = self.format(column);
        RowGroups::of(&self.view, &[column], true, |row| match &row.data[column].cell {
            Cell::Number(number) => signed(format.number(*number)),
            cell => in_words(&self.view.columns[column], &cell.to_string()),
        })
    }

    fn series(&self) -> RowGroups {
        let varied = self.splits.clone().filter(|&column| self.view.levels(column).len() > 1);
        match self.form {
            Form::Cells => self.ticked(self.splits.start),
            _ => self.described(&varied.collect::<Vec<_>>()),
        }
    }

    fn categories(&self) -> Option<RowGroups> {
        let is_continuous = matches!(self.form, Form::Curve | Form::Cloud);
        let x = self.x.filter(|&x| !is_continuous || !self.view.columns[x].is_numeric)?;
        Some(self.ticked(x))
    }
}

impl Chart {
    pub fn new(frames: &Frames, spec: &FigureSpec, form: Form) -> Result<Self, Problems> {
        let source = ChartQuery::new(frames, spec, form)?;
        let ChartQuery { ref view, measures: count, x, .. } = source;
        let (key, decimals) = (source.roles[0].0, source.roles[0].1.decimals);
        let y_format = view.format_for(0, (0..count).flat_map(|it| view.numbers(it)), decimals);
        let (series, categories) = (source.series(), source.categories());
        let panels = source.described(source.facet.as_slice());
        let x_factor = x.map_or(1.0, |x| source.format(x).factor);
        let observe = |(index, row): (usize, &Row), measure: usize| {
            let range = |column: usize, factor: f64| {
                let interval = row.data[column].interval.filter(|_| !row.statuses.is_proven());
                interval.map(|(low, high)| (low * factor, high * factor))
            };
            let ranges = [x.and_then(|x| range(x, x_factor)), range(measure, y_format.factor)];
            let y = row.number(measure).map(|y| y * y_format.factor);
            let x = match (&categories, x) {
                (Some(categories), _) => categories.of_row[index] as f64,
                (None, Some(x)) => row.number(x)? * x_factor,
                (None, None) => 0.0,
            };
            let around = [ranges[0].zip(Some(x)), ranges[1].zip(y)];
            let around: Vec<_> = around.into_iter().flatten().collect();
            Some(Observation {
                panel: panels.of_row[index],
                series: series.of_row[index] * count + measure,
                x,
                y,
                ranges,
                mark: StatusMark::of(&row.statuses, y.is_some(), &around),
                point: row.point.filter(|_| !view.is_aggregated.contains(&true)),
            })
        };
        let rows = view.rows.iter().enumerate();
        let observations =
            rows.flat_map(|row| (0..count).filter_map(move |it| observe(row, it))).collect();

        let labels: Vec<&str> = (0..count).map(|column| source.label(column)).collect();
        let given = match key {
            "x" => &spec.x_label,
            "y" => &spec.y_label,
            _ => &None,
        };
        let series_name = |split: &String, label: &str| match (count, split.as_str()) {
            (1, _) => split.clone(),
            (_, "") => label.into(),
            _ => format!("{label}, {split}"),
        };
        let chart = Self {
            observations,
            panels: (panels.names.iter().enumerate())
                .map(|(index, it)| lettered(index, panels.names.len(), it))
                .collect(),
            series: series
                .names
                .iter()
                .flat_map(|split| labels.iter().map(|it| series_name(split, it)))
                .collect(),
            categories: categories.map(|categories| categories.names),
            x_label: x.map(|x| source.heading(x, &spec.x_label)).unwrap_or_default(),
            x_factor,
            y_label: y_format.heading(
                &given.clone().unwrap_or_else(|| common_label(&labels, &view.columns[0].unit)),
            ),
            y_format,
            series_label: match form {
                Form::Cells => source.heading(source.splits.start, &spec.y_label),
                _ => String::new(),
            },
            caveat: view.caveat(),
        };
        let is_one_each = matches!(form, Form::Curve | Form::Categories | Form::Cells);
        chart.check_places(key, is_one_each && x.is_some_and(|x| view.columns[x].is_key))?;
        Ok(chart)
    }

    fn check_places(&self, key: &'static str, is_one_each: bool) -> Result<(), Problems> {
        check_panel_count("facet", self.panels.len())?;
        let mut seen = HashSet::new();
        let mut places =
            self.observations.iter().map(|each| (each.panel, each.series, each.x.to_bits()));
        if is_one_each && !places.all(|place| seen.insert(place)) {
            let remedy = "add `series` or `facet`, narrow the rows with `where`, or plot an aggregate such as mean()";
            return Err(fault(key, "several rows fall at the same place", remedy));
        }
        Ok(())
    }

    /// Each value of x (0) or y (1), with the ends of its range.
    pub fn extent(&self, axis: usize) -> impl Iterator<Item = f64> + Clone {
        self.observations.iter().flat_map(move |each| {
            let ends = each.ranges[axis].into_iter().flat_map(|(low, high)| [low, high]);
            [Some(each.x), each.y][axis].into_iter().chain(ends)
        })
    }

    /// The axis for these values of the measures, as the style has it. With `from_zero`, a linear one starts there.
    pub fn y_axis(
        &self,
        style: &Style,
        values: impl Iterator<Item = f64> + Clone,
        from_zero: bool,
    ) -> Result<PlotAxis, Problems> {
        let factor = self.y_format.factor;
        let axis = match (style.log_y, style.y_range) {
            (true, Some(ends)) => PlotAxis::logarithmic(
                "log_y",
                ends.map(|end| end * factor).into_iter(),
                &self.y_label,
            )?,
            (true, None) => PlotAxis::logarithmic("log_y", values.clone(), &self.y_label)?,
            (false, _) => {
                let axis =
                    PlotAxis::linear(values.clone().chain(from_zero.then_some(0.0)), &self.y_label);
                let is_count = factor == 1.0 && values.clone().all(|value| value.fract() == 0.0);
                if is_count && axis.range.1 - axis.range.0 > 1.0 { axis.whole() } else { axis }
            }
        };
        Ok(axis.cut(style.y_range, factor, values))
    }

    pub fn category_axis(&self) -> PlotAxis {
        PlotAxis::categories(self.categories.clone().unwrap_or_default(), &self.x_label)
    }

    /// Entries for the series, if there are several.
    pub fn series_legend(&self, symbol: impl Fn(usize) -> Symbol) -> Vec<(String, Symbol)> {
        let series = self.series.iter().enumerate().filter(|_| self.series.len() > 1);
        series.map(|(index, name)| (name.clone(), symbol(index))).collect()
    }

    pub fn marks(&self) -> impl Iterator<Item = StatusMark> + Clone {
        self.observations.iter().filter_map(|each| each.mark)
    }

    /// Draws each facet's observations. A chart with no rows has a single, untitled one.
    pub fn draw(
        &self,
        sheet: &mut Sheet,
        [x, y]: [&PlotAxis; 2],
        draw: impl Fn(&mut Sheet, &Panel, usize),
    ) {
        let indices = 0..self.panels.len().max(1);
        let title = |index: usize| self.panels.get(index).cloned().unwrap_or_default();
        let plots =
            indices.clone().map(|index| Plot { x: x.clone(), y: y.clone(), title: title(index) });
        for (index, panel) in
            PanelGrid::of(sheet, indices.len()).lay_out(sheet, plots.collect()).iter().enumerate()
        {
            panel.fill(sheet, |sheet| draw(sheet, panel, index));
        }
        self.caveat.iter().for_each(|caveat| sheet.note(caveat));
    }

    pub fn in_panel(&self, panel: usize) -> impl Iterator<Item = &Observation> + Clone {
        self.observations.iter().filter(move |each| each.panel == panel)
    }
}

fn check_sizes(view: &View, roles: &[ColumnRole]) -> Result<(), Problems> {
    for (column, (key, _)) in roles.iter().enumerate() {
        if let Some(huge) = view.numbers(column).find(|value| value.abs() > LARGEST) {
            let cause = format!(
                "`{}` reaches {huge:e}, and an axis ends at {LARGEST:e}",
                view.columns[column].name
            );
            return Err(fault(key, cause, "check its formula, or draw its log10()"));
        }
    }
    Ok(())
}

fn check_measures(view: &View, key: &'static str, count: usize) -> Result<(), Problems> {
    let measures = &view.columns[..count];
    if let Some(info) = measures.iter().find(|info| !info.is_numeric) {
        return Err(fault(key, format!("`{}` holds text", info.name), "use a column of numbers"));
    }
    measures.iter().find(|info| info.unit != measures[0].unit).map_or(Ok(()), |info| {
        let cause = format!("`{}` and `{}` differ in unit", measures[0].name, info.name);
        Err(fault(key, cause, "draw them in two figures"))
    })
}
