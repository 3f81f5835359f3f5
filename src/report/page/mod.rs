//! Self-contained HTML pages: an experiment's report, and the index of several.

mod data;

use std::fs::File;
use std::io::{self, BufWriter, Write};

use serde_json::Value as Json;

use super::escape::{html, url_path};
use super::render::{Rendered, Report};
use super::table::Placement;
use super::verdicts;
use crate::analysis::Frames;
use crate::analysis::checks::Verdict;
use crate::analysis::frame::printed;
use crate::analysis::query::statuses;

const MOST_TABLE_ROWS: usize = 500;

const END: &str = "</body>\n</html>\n";

fn start(title: &str) -> String {
    let (title, style) = (html(title), include_str!("page.css"));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<link rel=\"icon\" href=\"data:,\">\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
    )
}

fn paragraph(class: &str, text: &str) -> String {
    if text.is_empty() {
        String::new()
    } else {
        format!("<p class=\"{class}\">{}</p>\n", html(text))
    }
}

/// The description, figures, tables and checks.
fn exhibits(report: &Report, page: Placement) -> String {
    let figures = report.figures.iter().map(|figure| {
        let notes = figure.picture.caption.iter().flatten().map(|note| paragraph("note", note));
        format!(
            "<figure>\n{}<figcaption>{}</figcaption>\n{}</figure>\n",
            figure.picture.svg,
            html(&figure.title),
            notes.collect::<String>()
        )
    });
    let tables = report
        .standard_tables
        .iter()
        .chain(&report.tables)
        .filter(|table| page == Placement::OwnFolder || table.placement == page)
        .map(|table| format!("<h3>{}</h3>\n{}", html(&table.title), table.html(MOST_TABLE_ROWS)));
    let checks = (!report.findings.is_empty()).then(|| {
        let table = verdicts::table(&report.findings).html(usize::MAX);
        let marked = Verdict::ALL.iter().fold(table, |table, verdict| {
            table.replace(
                &format!("<td>{}</td>", verdict.name()),
                &format!("<td class=\"verdict {verdict:?}\">{}</td>", verdict.name()),
            )
        });
        format!(
            "<h3>{}</h3>\n<div class=\"checks\">{marked}</div>\n",
            verdicts::tally(report.findings.iter())
        )
    });
    [paragraph("lead", &report.description)]
        .into_iter()
        .chain(report.remarks.iter().map(|remark| paragraph("warning", remark)))
        .chain(figures)
        .chain(tables)
        .chain(checks)
        .collect()
}

pub(super) fn write_report(
    file: File,
    frames: &Frames,
    report: &Report,
    provenance: &Json,
    inputs: &str,
) -> io::Result<()> {
    let count = frames.points.height();
    let proven = match statuses::caveat(frames, (0..count).collect()) {
        Some(caveat) => paragraph("warning", &caveat),
        None => paragraph(
            "note",
            &format!("Points: {count}. Every plan is audited, and proven optimal within its gap."),
        ),
    };
    let notes: String = report.notes.iter().map(|note| paragraph("note", note)).collect();
    let facts = ["versions", "seeds", "inputs"].map(|group| {
        let entries = provenance[group]
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null());
        let entries: Vec<String> =
            entries.map(|(name, value)| format!("{name} {}", printed(value))).collect();
        format!("<dt>{group}</dt><dd>{}</dd>\n", html(&entries.join(", ")))
    });
    let sources = frames.facts.distance_sources.iter();
    let sources: String =
        sources.map(|it| format!("<dt>distances</dt><dd>{}</dd>\n", html(it))).collect();
    let inputs = inputs.replace('&', "&amp;").replace('<', "&lt;");
    let mut file = BufWriter::new(file);
    write!(
        file,
        "{}{proven}{notes}{}{}<h2>Provenance</h2>\n<dl>\n{}</dl>\n<details><summary>The experiment and its case</summary><pre>{inputs}</pre></details>\n\
         <script id=\"data\" type=\"application/json\">",
        start(&report.title),
        exhibits(report, Placement::OwnFolder),
        include_str!("points.html"),
        facts.concat() + &sources,
    )?;
    data::write(&mut file, frames)?;
    write!(file, "</script>\n<script>\n{}</script>\n{END}", include_str!("points.js"))?;
    file.flush()
}

pub(super) fn index(experiments: &[Rendered]) -> String {
    let findings = || experiments.iter().flat_map(|experiment| &experiment.report.findings);
    let meanings = verdicts::meanings(findings()).into_iter();
    let meanings =
        meanings.map(|(name, meaning)| paragraph("note", &format!("“{name}”: {meaning}")));
    let claims = paragraph("lead", &verdicts::tally(findings())) + &meanings.collect::<String>();
    let contents = experiments.iter().enumerate().map(|(index, experiment)| {
        format!("<li><a href=\"#part{index}\">{}</a></li>\n", html(&experiment.report.title))
    });
    let sections = experiments.iter().enumerate().map(|(index, Rendered { name, report, .. })| {
        let link = format!(
            "<p><a href=\"{}/report.html\">Points, plans and provenance</a></p>\n",
            url_path(name)
        );
        format!(
            "<h2 id=\"part{index}\">{}</h2>\n{}{link}",
            html(&report.title),
            exhibits(report, Placement::Gathered)
        )
    });
    format!(
        "{}{}<ul>\n{}</ul>\n{}{END}",
        start("Results"),
        claims,
        contents.collect::<String>(),
        sections.collect::<String>()
    )
}
