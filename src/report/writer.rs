//! Writes an experiment's result folder.

use std::io;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::{Value as Json, json};

use super::folder::{Manifest, Stage};
use super::frame_files::FrameFiles;
use super::render::{self, Rendered, Report};
use super::schema::ReportFile;
use super::table::Placement;
use super::{macros, page, verdicts};
use crate::analysis::data::plans;
use crate::analysis::{FrameName, Frames, analyse};
use crate::figure::Fonts;
use crate::input::InputError;
use crate::solve::{SOLVER_VERSION, Solution, highs_version};
use crate::sweep::{Digest, Findings, Observer, Sweep};

/// A result folder has been written, but perhaps without some declaration that did not fit the results.
pub(crate) struct Written {
    /// `None` if the folder was up to date.
    pub rendered: Option<Rendered>,
    pub unfit: Result<(), InputError>,
    /// Those that hold for as long as the folder stands. The observer has been given them too.
    pub warnings: Vec<String>,
}

pub(crate) struct Writer<'a> {
    pub sweep: &'a Sweep,
    pub spec: &'a ReportFile,
    pub fonts: &'a Fonts,
}

impl Writer<'_> {
    /// Writes the result folder, unless it is up to date and `must_render` is false.
    pub fn write(
        &self,
        out: &Path,
        findings: &Findings,
        must_render: bool,
        observer: &dyn Observer,
    ) -> io::Result<Written> {
        let (folder, inputs) = (out.join(&self.sweep.name), self.sweep.frozen());
        let (fingerprint, source) = (self.fingerprint(&inputs, findings), &self.sweep.source);
        let is_current = |old: &Manifest| {
            old.fingerprint == fingerprint && old.is_from(&folder, source) && old.is_intact(&folder)
        };
        if let Some(old) = Manifest::read(&folder).filter(|old| !must_render && is_current(old)) {
            old.warnings.iter().for_each(|warning| observer.warn(warning.clone()));
            return Ok(Written { rendered: None, unfit: Ok(()), warnings: old.warnings });
        }

        let (stage, mut faults) = (Stage::new(&folder)?, Vec::new());
        let frames = analyse(self.sweep, &self.spec.analysis, findings, &mut faults);
        let report = Report::new(&frames, self.spec, self.fonts, &mut faults);
        let unfit = InputError::check(render::problems(&self.sweep.document, faults));
        write_frames(&stage, &frames, &report.yielded)?;
        let exhibits = report.exhibits(Placement::Gathered)?;
        exhibits
            .iter()
            .chain(&report.exhibits(Placement::OwnFolder)?)
            .try_for_each(|(name, bytes)| stage.write(name, bytes))?;
        let provenance = self.provenance(&frames, &inputs);
        page::write_report(stage.create("report.html")?, &frames, &report, &provenance, &inputs)?;
        stage.write("inputs.toml", inputs)?;
        if !report.findings.is_empty() {
            stage.write("checks.md", verdicts::table(&report.findings).markdown_grid())?;
        }
        if !report.macros.is_empty() {
            stage.write(macros::FILE, report.macros.iter().map(|it| &*it.1).collect::<String>())?;
        }

        // A folder with a flaw that the user may cure, as by installing a font, is never up to date.
        let is_final =
            unfit.is_ok() && report.figures.iter().all(|figure| !figure.picture.lacks_font);
        let fingerprint = if is_final { fingerprint } else { String::new() };
        let warnings = report.warnings.clone();
        let manifest = Manifest::new(fingerprint, warnings.clone(), provenance);
        let notices = stage.publish(manifest, Some(source))?;
        warnings.iter().cloned().chain(notices).for_each(|warning| observer.warn(warning));
        let rendered = Some(Rendered { name: self.sweep.name.clone(), report, exhibits });
        Ok(Written { rendered, unfit, warnings })
    }

    /// Covers the program itself, as a rebuilt one may draw differently under the same version.
    fn fingerprint(&self, inputs: &str, findings: &Findings) -> String {
        let program = std::env::current_exe()
            .and_then(std::fs::metadata)
            .map(|file| (file.len(), file.modified().ok()));
        // The inputs settle which points these are; a solve's own time tells it from a repeat.
        let mark = |solution: &Arc<Solution>| {
            let Solution { status, objective, lower_bound, seconds, reason, .. } = &**solution;
            format!("{:?}", (status, objective, lower_bound, seconds, reason))
        };
        let mut results: String = findings.solutions.iter().map(mark).collect();
        results += &format!("{:?}", findings.crossings);
        Digest::of(format!("{:?}\n{}\n{inputs}\n{results}", program.ok(), self.fonts.identity()))
            .to_string()
    }

    fn provenance(&self, frames: &Frames, inputs: &str) -> Json {
        let mut provenance = json!({
            "experiment": self.sweep.name,
            "versions": { "boiloff": env!("CARGO_PKG_VERSION"), "solver": SOLVER_VERSION, "highs": highs_version() },
            "seeds": { "solver": frames.facts.solver_seeds, "sample": self.sweep.design.seed, "simulation": self.spec.analysis.simulate.as_ref().map(|simulate| simulate.seed) },
            "inputs": { "file": "inputs.toml", "sha256": Digest::of(inputs).to_string() },
            "points": self.sweep.digests.iter().map(Digest::to_string).collect::<Vec<_>>(),
        });
        if !frames.facts.distance_sources.is_empty() {
            provenance["distances"] = json!(frames.facts.distance_sources);
        }
        provenance
    }
}

/// The frames of plans can outgrow the memory, so each batch is written and dropped.
fn write_frames(stage: &Stage, frames: &Frames, without_csv: &[FrameName]) -> io::Result<()> {
    let start = |(name, frame)| Ok((name, FrameFiles::start(stage, name, frame, without_csv)?));
    let all: Vec<_> = frames.all().collect();
    let mut files = all.into_par_iter().map(start).collect::<io::Result<Vec<_>>>()?;
    for batch in frames.opened(&(0..frames.points.height()).collect::<Vec<_>>()) {
        let of_plans = files.par_iter_mut().filter(|(name, _)| plans::NAMES.contains(name));
        of_plans.try_for_each(|(name, files)| files.append(&frames.of_plans(*name, &batch)))?;
    }
    files.into_iter().try_for_each(|(_, files)| files.finish())
}
