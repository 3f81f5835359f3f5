//! Named values as LaTeX macros, so that the numbers in a manuscript follow the results.

use super::escape;
use super::schema::ValueSpec;
use crate::analysis::frame::{Cell, SHARE, decimals_for, fixed};
use crate::analysis::{Frames, Problems, StyledColumn, fault, query};
use crate::case::keys::with_currency;

pub(super) const FILE: &str = "values.tex";
/// The commands of letters alone that pdfLaTeX has with the class `article` and `booktabs`.
const TAKEN: &str = include_str!("../../assets/latex-names.txt");

/// One line of the file.
pub(super) fn definition(frames: &Frames, spec: &ValueSpec) -> Result<String, Problems> {
    if spec.name.is_empty()
        || !spec.name.chars().all(|c| c.is_ascii_alphabetic())
        || spec.name.starts_with("end")
    {
        return Err(fault(
            "name",
            "LaTeX cannot define this name",
            "use the letters a to z and A to Z only, as in TotalCost, and do not start with `end`",
        ));
    }
    if TAKEN.split_whitespace().any(|name| name == spec.name) {
        let cause = format!("LaTeX has a command \\{} already", spec.name);
        let remedy = format!("choose another name, such as {}Value", spec.name);
        return Err(fault("name", cause, remedy));
    }
    let column =
        StyledColumn { column: spec.column.clone(), unit: spec.unit.clone(), ..Default::default() };
    let view = query::run_styled(frames, &spec.rows, &[("column", column)])?;
    if view.rows.len() > 1 {
        let cause = format!("leaves {} rows, and a value needs one", view.rows.len());
        return Err(fault("where", cause, "narrow it, or use an aggregate such as mean()"));
    }
    // A missing or unproven value must be seen in the manuscript, not pass for a result.
    let text = match view.rows.first().map(|row| (&row.data[0].cell, row.statuses.is_proven())) {
        None | Some((Cell::Null, _)) => "\\textbf{??}".into(),
        Some((Cell::Text(text), _)) => escape::latex(text),
        Some((Cell::Number(value), is_proven)) => {
            let value = value / spec.per.unwrap_or(1.0);
            let decimals = spec.decimals.unwrap_or(if value.fract() == 0.0 {
                0
            } else {
                decimals_for(value, 4)
            });
            fixed(value, decimals).replace('-', "\\ensuremath{-}")
                + if is_proven { "" } else { "\\ensuremath{^{*}}" }
        }
    };
    if !escape::suits_pdflatex(&text) {
        frames.warn(format!("its text {}", escape::NEEDS_XELATEX));
    }
    let info = &view.columns[0];
    let unit = if info.unit == SHARE {
        String::new()
    } else {
        with_currency(&info.unit, view.rows.first().map_or("", |row| &row.currency))
    };
    let unit = if unit.is_empty() { unit } else { format!(" in {unit}") };
    let unit = unit + &spec.per.map(|per| format!(", divided by {per}")).unwrap_or_default();
    let comment = format!("{}{unit}. {}", spec.column, view.caveat().unwrap_or_default());
    let comment = escape::printable(&comment);
    Ok(format!("\\newcommand{{\\{}}}{{{text}}} % {comment}\n", spec.name))
}
