//! Brings the tables, figures, checks and values of several experiments together in one folder.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use serde_json::json;

use super::folder::{Manifest, Stage};
use super::render::Rendered;
use super::{escape, macros, page, table, verdicts};
use crate::input::InputError;
use crate::sweep::Sweep;

const LEAD: &str = "Each is a check declared in an experiment's TOML, and its verdict is worked out from the results.";

/// Refuses experiments whose tables, figures or values would take one name when gathered.
pub(crate) fn check_gathering<'a>(
    sweeps: impl Iterator<Item = &'a Sweep>,
) -> Result<(), InputError> {
    let (mut owners, mut problems) = (HashMap::new(), Vec::new());
    for (sweep, section) in
        sweeps.flat_map(|sweep| ["table", "figure", "value"].map(|section| (sweep, section)))
    {
        let declared = sweep.document.get(section).and_then(|node| node.list()).unwrap_or_default();
        let nodes: Vec<_> = declared.iter().filter_map(|node| node.get("name")).collect();
        let names: Vec<&str> = nodes.iter().map(|node| node.text().unwrap_or_default()).collect();
        for (node, name) in nodes.iter().zip(&names) {
            let file = (section, escape::file_stem(name).to_lowercase());
            let label = (section == "table").then(|| ("label", table::label(name, &names)));
            let claims = [file].into_iter().chain(label);
            if let Some(owner) = claims.filter_map(|claim| owners.insert(claim, &sweep.name)).last()
            {
                problems.push(node.origin.problem(
                    format!("{section}.name"),
                    format!("{owner} has a {section} of this name too, or one that LaTeX would take for it"),
                    "rename one, or leave out --gather",
                ));
            }
        }
    }
    InputError::check(problems)
}

/// Returns warnings.
pub(crate) fn gather(out: &Path, experiments: &[Rendered]) -> io::Result<Vec<String>> {
    let mut files: Vec<(String, Vec<u8>)> =
        experiments.iter().flat_map(|experiment| experiment.exhibits.clone()).collect();
    files.push(("index.html".into(), page::index(experiments).into()));
    let judged = || {
        experiments
            .iter()
            .map(|experiment| &experiment.report)
            .filter(|report| !report.findings.is_empty())
    };
    if judged().next().is_some() {
        let sections = judged().map(|report| {
            let [title, description] =
                [&report.title, &report.description].map(|text| escape::markdown(text));
            let lead = if description.is_empty() { description } else { description + "\n\n" };
            format!("\n## {title}\n\n{lead}{}", verdicts::table(&report.findings).markdown_grid())
        });
        let findings = || judged().flat_map(|report| &report.findings);
        let meanings = verdicts::meanings(findings()).into_iter();
        let meanings: String =
            meanings.map(|(name, meaning)| format!("- **{name}**: {meaning}\n")).collect();
        let (tally, sections) = (verdicts::tally(findings()), sections.collect::<String>());
        let text = format!("# Replication\n\n{tally}\n\n{LEAD}\n\n{meanings}{sections}");
        files.push(("replication.md".into(), text.into()));
    }
    let values: Vec<u8> = experiments
        .iter()
        .flat_map(|experiment| &experiment.report.macros)
        .flat_map(|(_, line)| line.bytes())
        .collect();
    files.extend((!values.is_empty()).then(|| (macros::FILE.into(), values)));
    let names: Vec<&String> = experiments.iter().map(|experiment| &experiment.name).collect();
    let provenance =
        json!({ "experiments": names, "versions": { "boiloff": env!("CARGO_PKG_VERSION") } });
    let stage = Stage::new(out)?;
    files.iter().try_for_each(|(name, bytes)| stage.write(name, bytes))?;
    stage.publish(Manifest::new(String::new(), Vec::new(), provenance), None)
}
