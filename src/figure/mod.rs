//! Figures: each kind paints a query or a plan on a sheet, which becomes one SVG.

mod axis;
mod bars;
mod break_even;
mod canvas;
mod chart;
mod distribution;
mod doubt;
mod fonts;
mod geometry;
mod grid;
mod heatmap;
mod legend;
mod map;
mod palette;
mod panel;
mod picture;
mod roles;
mod schema;
mod secants;
mod sensitivity;
mod sheet;
mod speeds;
mod stock;
mod style;
mod timeline;
mod xy;

use crate::analysis::fault::{Faults, fault};
use crate::analysis::schema::FrameName;
use crate::analysis::{Frames, standing};
use crate::case::Case;
use crate::model::Audit;
pub(crate) use fonts::Fonts;
pub(crate) use picture::Picture;
pub(crate) use schema::{FigureKind, FigureSpec, StyleSpec};
use sheet::{Painter, Sheet};
use style::Style;

/// The faults of a [style] table.
pub(crate) fn check_style(all: &StyleSpec) -> Result<(), Faults> {
    Style::new(all, all).map(drop)
}

/// `all` is the style of every figure, where its own says nothing.
pub(crate) fn draw(
    frames: &Frames,
    spec: &FigureSpec,
    all: &StyleSpec,
    fonts: &Fonts,
) -> Result<Picture, Faults> {
    use FigureKind::*;
    refuse_unused_keys(spec)?;
    let style = Style::new(&spec.style, all)?;
    let painter = match spec.kind {
        Line | Scatter => xy::painter(frames, spec, &style),
        Bar | StackedBar => bars::painter(frames, spec, &style),
        Heatmap => heatmap::painter(frames, spec),
        Histogram => distribution::histogram(frames, spec, &style),
        Cumulative => distribution::cumulative(frames, spec, &style),
        Box => distribution::boxes(frames, spec, &style),
        Tornado => sensitivity::tornado(frames, spec),
        Indices => sensitivity::indices(frames, spec),
        BreakEven => break_even::painter(frames, spec),
        Map | Timeline | Speeds | Stock | DailyStock | Secants => of_one_point(frames, spec),
    };
    Picture::paint(&painter?, fonts, &style)
}

/// A key of [style] is passed over where it has no meaning, but a figure's own is refused.
fn refuse_unused_keys(spec: &FigureSpec) -> Result<(), Faults> {
    use FigureKind::*;
    let is = |kinds: &[FigureKind]| kinds.contains(&spec.kind);
    let (has_y, is_of_x) =
        (is(&[Line, Scatter, Bar, StackedBar, Box]), is(&[Histogram, Cumulative]));
    let (is_chart, is_of_plan) =
        (has_y || is_of_x || is(&[Heatmap]), is(&[Speeds, Stock, DailyStock]));
    let has_x_range = is_of_x || is_of_plan || is(&[Line, Scatter, Tornado, Indices, Timeline]);
    let uses = [
        ("from", spec.rows.from.is_some(), is_chart),
        ("baseline", spec.rows.baseline.is_some(), is_chart),
        ("x", spec.x.is_some(), is_chart || is(&[BreakEven])),
        ("y", spec.y.is_some(), is_chart && !is_of_x),
        ("facet", spec.facet.is_some(), is_chart),
        ("x_label", spec.x_label.is_some(), is_chart || is(&[BreakEven])),
        ("y_label", spec.y_label.is_some(), is_chart || is(&[BreakEven])),
        ("series", spec.series.is_some(), has_y || is_of_x),
        ("value", spec.value.is_some(), is(&[Heatmap])),
        ("log_x", spec.log_x.is_some(), is(&[Line, Scatter, Cumulative])),
        ("log_y", spec.style.log_y == Some(true), has_y),
        ("x_range", spec.style.x_range.is_some(), has_x_range),
        ("y_range", spec.style.y_range.is_some(), has_y || is_of_x || is_of_plan),
        ("route_changes", spec.route_changes.is_some(), is(&[Line])),
        ("bins", spec.bins.is_some(), is(&[Histogram])),
        ("voyage", spec.voyage.is_some(), is(&[Map])),
    ];
    let unused = uses.into_iter().filter(|&(_, is_given, is_used)| is_given && !is_used);
    let refusal = |(key, _, _)| {
        fault(key, "has no meaning for this kind of figure", "remove it, or change `kind`")
    };
    let faults: Faults = unused.flat_map(refusal).collect();
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}

fn of_one_point<'a>(frames: &Frames, spec: &FigureSpec) -> Result<Painter<'a>, Faults> {
    let selection = frames.selection(FrameName::Points, spec.rows.conditions.as_ref())?;
    let is_key = |column: &str| frames.points.info(column).is_some_and(|info| info.is_key);
    if !frames.has_results() && !selection.columns().all(is_key) {
        return Ok(Box::new(|_| {}));
    }
    let points = selection.rows(&frames.points, |_| true);
    let [point] = points[..] else {
        let remedy = "name a value of each varied key, or a number as in where = { point = 1 }";
        return Err(fault(
            "where",
            format!("leaves {} points, and this figure shows one", points.len()),
            remedy,
        ));
    };
    let Ok(case) = frames.sweep.case(point) else { return Ok(Box::new(|_| {})) };
    let (kind, voyage) = (spec.kind, spec.voyage);
    if kind == FigureKind::Map {
        map::check(&case, voyage.unwrap_or(1))?;
    }
    let caveat = standing::caveat(frames, points);
    let audit = frames.solved(point).and_then(|solved| solved.audit.clone());
    Ok(Box::new(move |sheet| {
        draw_plan(sheet, kind, &case, audit.as_ref(), voyage);
        caveat.iter().for_each(|caveat| sheet.note(caveat));
    }))
}

fn draw_plan(
    sheet: &mut Sheet,
    kind: FigureKind,
    case: &Case,
    audit: Option<&Audit>,
    voyage: Option<usize>,
) {
    match (kind, audit) {
        (FigureKind::Secants, _) => secants::draw(sheet, case),
        (FigureKind::Map, Some(audit)) => map::draw(sheet, case, audit, voyage),
        (FigureKind::Timeline, Some(audit)) => timeline::draw(sheet, case, audit),
        (FigureKind::Speeds, Some(audit)) => speeds::draw(sheet, case, audit),
        (FigureKind::Stock, Some(audit)) => stock::by_voyage(sheet, case, audit),
        (FigureKind::DailyStock, Some(audit)) => stock::by_day(sheet, case, audit),
        _ => {}
    }
}

/// The files of every figure of one plan, and warnings.
pub(crate) fn plan_figures(case: &Case, audit: &Audit) -> (Vec<(String, Vec<u8>)>, Vec<String>) {
    use FigureKind::{DailyStock, Map, Speeds, Stock, Timeline};
    let (fonts, mut files, mut warnings) = (Fonts::default(), Vec::new(), Vec::new());
    let kinds = [
        (Map, "map"),
        (Timeline, "timeline"),
        (Speeds, "speeds"),
        (Stock, "stock"),
        (DailyStock, "daily_stock"),
    ];
    for (kind, name) in kinds {
        let painter: Painter = Box::new(|sheet| draw_plan(sheet, kind, case, Some(audit), None));
        let checked = if kind == Map { map::check(case, 1) } else { Ok(()) };
        let picture = checked.and_then(|()| Picture::paint(&painter, &fonts, &Style::default()));
        let picture =
            picture.map_err(|faults| format!("{}; {}", faults[0].cause, faults[0].remedy));
        match picture
            .and_then(|it| Ok((it.files().map_err(|error| error.to_string())?, it.warnings)))
        {
            Ok((made, said)) => {
                files.extend(made.map(|(extension, bytes)| (format!("{name}.{extension}"), bytes)));
                warnings.extend(said.iter().map(|warning| format!("figure {name}: {warning}")));
            }
            Err(cause) => warnings.push(format!("no {name} is drawn: {cause}")),
        }
    }
    (files, warnings)
}
