//! Figures: each kind paints a query or a plan on a sheet, which becomes one SVG.

mod charts;
mod kinds;
mod layout;
mod picture;
mod plan;
mod render;
mod schema;

use crate::analysis::query::statuses;
use crate::analysis::{FrameName, Frames, Problems, fault};
use crate::case::Case;
use crate::case::schema::Horizon;
use crate::model::Audit;
use kinds::Subject;
use layout::{Painted, Painter, Style};
pub(crate) use picture::Picture;
pub(crate) use render::Fonts;
use schema::{CaptionPlace, LegendPlace, Voyages};
pub(crate) use schema::{FigureKind, FigureSpec, StyleSpec};

/// The faults of a [style] table.
pub(crate) fn check_style(all: &StyleSpec) -> Result<(), Problems> {
    Style::new(all, all).map(drop)
}

/// `all` is the style of every figure, where its own says nothing.
pub(crate) fn draw(
    frames: &Frames,
    spec: &FigureSpec,
    all: &StyleSpec,
    fonts: &Fonts,
) -> Result<Picture, Problems> {
    let description = kinds::describe(spec.kind);
    description.refuse_unused_keys(spec)?;
    let style = Style::new(&spec.style, all)?;
    let painter = match description.subject {
        Subject::Frames(painter) => painter(frames, spec, &style),
        subject => of_one_point(frames, spec, subject),
    };
    Picture::paint(&painter?, fonts, &style)
}

fn of_one_point(frames: &Frames, spec: &FigureSpec, subject: Subject) -> Painted {
    let selection = frames.selection(FrameName::Points, spec.rows.conditions.as_ref())?;
    let is_key = |column: &str| frames.points.info(column).is_some_and(|info| info.is_key);
    if !frames.has_results() && !selection.columns().all(is_key) {
        return Ok(Box::new(|_| {}));
    }
    let points = selection.rows(&frames.points, |_| true);
    let [point] = points[..] else {
        let remedy = "name a value of each varied key, or a number as in where = { point = 1 }";
        let cause = format!("leaves {} points, and this figure shows one", points.len());
        return Err(fault("where", cause, remedy));
    };
    let Ok(case) = frames.sweep.case(point) else { return Ok(Box::new(|_| {})) };
    let voyage = spec.voyage;
    subject.check(&case, voyage)?;
    let caveat = statuses::caveat(frames, points);
    let audit = frames.solved(point).and_then(|solved| solved.audit.clone());
    Ok(Box::new(move |sheet| {
        subject.draw(sheet, &case, audit.as_ref(), voyage);
        caveat.iter().for_each(|caveat| sheet.note(caveat));
    }))
}

/// The files of every figure of one plan, and warnings.
pub(crate) fn plan_figures(case: &Case, audit: &Audit) -> (Vec<(String, Vec<u8>)>, Vec<String>) {
    use FigureKind::{DailyStock, Map, Speeds, Stock, Timeline};
    let (fonts, mut files, mut warnings) = (Fonts::default(), Vec::new(), Vec::new());
    let kinds = [
        (Map, "map", None),
        (Map, "map_all", Some(Voyages::Every(Horizon::All))),
        (Timeline, "timeline", None),
        (Speeds, "speeds", None),
        (Stock, "stock", None),
        (DailyStock, "daily_stock", None),
    ];
    for (kind, name, voyages) in kinds {
        let subject = kinds::describe(kind).subject;
        let painter: Painter = Box::new(|sheet| subject.draw(sheet, case, Some(audit), voyages));
        let checked = subject.check(case, voyages);
        // The first map has said why there can be none.
        if checked.is_err() && voyages.is_some() {
            continue;
        }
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
