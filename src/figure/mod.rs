//! Figures: each kind turns a query or a plan into a `Scene`, which plotters draws.

mod axes;
mod bars;
mod chart;
mod coast;
mod fonts;
mod heatmap;
mod map;
mod paint;
mod plan;
mod scene;
mod schema;
mod secants;
mod sensitivity;
mod sheet;
mod style;
mod xy;

pub(crate) use fonts::Fonts;
pub(crate) use scene::Scene;

use crate::analysis::Frames;
use crate::analysis::fault::{Faults, fault};
use crate::analysis::schema::FrameName;
use crate::analysis::standing;
use crate::case::Case;
use crate::model::Audit;
use schema::FigureKind;
pub(crate) use schema::FigureSpec;
use sheet::Sheet;

pub(crate) fn draw(frames: &Frames, spec: &FigureSpec, fonts: &Fonts) -> Result<Scene, Faults> {
    refuse_unused_keys(spec)?;
    let sheet = Sheet::new(fonts);
    match spec.kind {
        FigureKind::Line | FigureKind::Scatter => xy::draw(sheet, frames, spec),
        FigureKind::Bar | FigureKind::StackedBar => bars::draw(sheet, frames, spec),
        FigureKind::Heatmap => heatmap::draw(sheet, frames, spec),
        FigureKind::Tornado => sensitivity::tornado(sheet, frames, spec),
        FigureKind::Indices => sensitivity::indices(sheet, frames, spec),
        FigureKind::Map
        | FigureKind::Timeline
        | FigureKind::Speeds
        | FigureKind::Stock
        | FigureKind::Secants => of_one_point(sheet, frames, spec),
    }
}

fn refuse_unused_keys(spec: &FigureSpec) -> Result<(), Faults> {
    use FigureKind::*;
    let charts = [Line, Scatter, Bar, StackedBar, Heatmap];
    let uses: [(&'static str, bool, &[FigureKind]); 12] = [
        ("from", spec.rows.from.is_some(), &charts),
        ("baseline", spec.rows.baseline.is_some(), &charts),
        ("x", spec.x.is_some(), &charts),
        ("y", spec.y.is_some(), &charts),
        ("facet", spec.facet.is_some(), &charts),
        ("x_label", spec.x_label.is_some(), &charts),
        ("y_label", spec.y_label.is_some(), &charts),
        ("series", spec.series.is_some(), &charts[..4]),
        ("value", spec.value.is_some(), &[Heatmap]),
        ("log_x", spec.log_x.is_some(), &[Line, Scatter]),
        ("route_changes", spec.route_changes.is_some(), &[Line]),
        ("voyage", spec.voyage.is_some(), &[Map]),
    ];
    let unused =
        uses.into_iter().filter(|(_, is_given, kinds)| *is_given && !kinds.contains(&spec.kind));
    let faults: Faults = unused
        .flat_map(|(key, ..)| {
            fault(key, "has no meaning for this kind of figure", "remove it, or change `kind`")
        })
        .collect();
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}

fn of_one_point(sheet: Sheet, frames: &Frames, spec: &FigureSpec) -> Result<Scene, Faults> {
    let selection = frames.selection(FrameName::Points, spec.rows.conditions.as_ref())?;
    let points = selection.rows(&frames.points, |_| true);
    let [point] = points[..] else {
        let remedy = "name a value of each varied key, or a number as in where = { point = 1 }";
        return Err(fault(
            "where",
            format!("leaves {} points, and this figure shows one", points.len()),
            remedy,
        ));
    };
    let Ok(case) = frames.sweep.case(point) else { return Ok(sheet.finish(None)) };
    let voyage = spec.voyage.unwrap_or(1);
    if spec.kind == FigureKind::Map {
        map::check(&case, voyage)?;
    }
    let caveat = standing::caveat(frames, points);
    let solved = frames.solved(point);
    let audit = solved.as_ref().and_then(|solved| solved.audit.as_ref());
    Ok(of_plan(sheet, spec.kind, &case, audit, voyage).finish(caveat))
}

fn of_plan<'a>(
    sheet: Sheet<'a>,
    kind: FigureKind,
    case: &Case,
    audit: Option<&Audit>,
    voyage: usize,
) -> Sheet<'a> {
    match (kind, audit) {
        (FigureKind::Secants, _) => secants::draw(sheet, case),
        (FigureKind::Map, Some(audit)) => map::draw(sheet, case, audit, voyage - 1),
        (FigureKind::Timeline, Some(audit)) => plan::timeline(sheet, case, audit),
        (FigureKind::Speeds, Some(audit)) => plan::speeds(sheet, audit),
        (FigureKind::Stock, Some(audit)) => plan::stock(sheet, case, audit),
        _ => sheet,
    }
}

/// The files of every figure of one plan, and warnings.
pub(crate) fn plan_figures(case: &Case, audit: &Audit) -> (Vec<(String, Vec<u8>)>, Vec<String>) {
    let (fonts, mut files, mut warnings) = (Fonts::default(), Vec::new(), Vec::new());
    let first_voyage = audit.sailings.first().map_or(1, |sailing| sailing.voyage + 1);
    for kind in [FigureKind::Map, FigureKind::Timeline, FigureKind::Speeds, FigureKind::Stock] {
        let name = format!("{kind:?}").to_lowercase();
        if let Some(faults) =
            map::check(case, first_voyage).err().filter(|_| kind == FigureKind::Map)
        {
            warnings.extend(
                faults
                    .iter()
                    .map(|fault| format!("no map is drawn: {}; {}", fault.cause, fault.remedy)),
            );
            continue;
        }
        let scene = of_plan(Sheet::new(&fonts), kind, case, Some(audit), first_voyage).finish(None);
        warnings.extend(scene.font_warning().map(|warning| format!("figure {name}: {warning}")));
        files.extend([
            (format!("{name}.svg"), scene.svg().into()),
            (format!("{name}.png"), scene.png()),
        ]);
    }
    (files, warnings)
}
