//! Writes an experiment's result folder.

use std::io;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::json;

use super::folder::{self, Manifest, Staged};
use super::frame_files::{write_csv, write_parquet};
use super::render::{self, Rendered, Report};
use super::schema::ReportFile;
use super::{macros, page, verdicts};
use crate::analysis::schema::FrameName;
use crate::analysis::{Frames, analyse};
use crate::figure::Fonts;
use crate::input::InputError;
use crate::solve::{SOLVER_VERSION, Solution, highs_version};
use crate::sweep::{Digest, Observer, Store, Sweep};

/// A result folder has been written, but perhaps without some declaration that did not fit the results.
pub(crate) struct Written {
    /// `None` if the folder was up to date.
    pub rendered: Option<Rendered>,
    pub unfit: Result<(), InputError>,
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
        solutions: &[Arc<Solution>],
        must_render: bool,
        observer: &dyn Observer,
    ) -> io::Result<Written> {
        let (store, folder, inputs) =
            (Store::at(out), out.join(&self.sweep.name), self.sweep.frozen());
        let fingerprint = self.fingerprint(&inputs, solutions);
        if let Some(manifest) = Manifest::read(&folder)
            .filter(|old| !must_render && old.fingerprint == fingerprint && old.is_intact(&folder))
        {
            manifest.warnings.into_iter().for_each(|warning| observer.warn(warning));
            return Ok(Written { rendered: None, unfit: Ok(()) });
        }

        let mut faults = Vec::new();
        let frames = analyse(self.sweep, &self.spec.analysis, solutions, &mut faults);
        let report = Report::new(&frames, self.spec, self.fonts, &mut faults);
        let unfit = InputError::check(render::problems(&self.sweep.document, faults));
        let provenance = self.provenance(&frames, &inputs);
        let exhibits = report.exhibits();
        let mut texts = vec![
            (
                "report.html".to_owned(),
                page::report(&frames, &report, &provenance, &inputs).into_bytes(),
            ),
            ("inputs.toml".into(), inputs.into()),
        ];
        if !report.findings.is_empty() {
            texts.push((
                "checks.md".into(),
                verdicts::table(&report.findings).markdown_grid().into(),
            ));
        }
        if !report.macros.is_empty() {
            texts.push((
                macros::FILE.into(),
                report.macros.iter().flat_map(|(_, line)| line.bytes()).collect(),
            ));
        }
        let frame_files: Vec<_> = frames
            .all()
            .flat_map(|(name, frame)| ["csv", "parquet"].map(|extension| (name, frame, extension)))
            .collect();
        let staged = frame_files.into_par_iter().map(|(name, frame, extension)| {
            Staged::write(&store, format!("{}.{extension}", name.stem()), |file| {
                if extension == "csv" { write_csv(frame, file) } else { write_parquet(frame, file) }
            })
        });
        let mut files = staged.collect::<io::Result<Vec<_>>>()?;
        files.extend(
            Staged::all(&store, &exhibits)?.into_iter().chain(Staged::all(&store, &texts)?),
        );

        let warnings: Vec<String> =
            report.warnings().into_iter().chain(frames.remark(FrameName::Indices)).collect();
        // A folder with a flaw that the user may cure, as by installing a font, is never up to date.
        let is_final = unfit.is_ok()
            && report.figures.iter().all(|figure| figure.scene.font_warning().is_none());
        let notices = folder::publish(
            &store,
            &folder,
            files,
            if is_final { fingerprint } else { String::new() },
            warnings.clone(),
            provenance,
        )?;
        warnings.into_iter().chain(notices).for_each(|warning| observer.warn(warning));
        Ok(Written {
            rendered: Some(Rendered { name: self.sweep.name.clone(), report, exhibits }),
            unfit,
        })
    }

    /// Covers the program itself, as a rebuilt one may draw differently under the same version.
    fn fingerprint(&self, inputs: &str, solutions: &[Arc<Solution>]) -> String {
        let program = std::env::current_exe()
            .and_then(std::fs::metadata)
            .map(|file| (file.len(), file.modified().ok()));
        // The inputs settle which points these are; a solve's own time tells it from a repeat.
        let mark = |solution: &Arc<Solution>| {
            format!("{:?}", (solution.status, solution.objective, solution.seconds))
        };
        let results: String = solutions.iter().map(mark).collect();
        Digest::of(format!("{:?}\n{}\n{inputs}\n{results}", program.ok(), self.fonts.identity()))
            .to_string()
    }

    fn provenance(&self, frames: &Frames, inputs: &str) -> serde_json::Value {
        let solver_seeds: std::collections::BTreeSet<u32> =
            frames.solved.iter().map(|point| point.case.solver.seed).collect();
        json!({
            "experiment": self.sweep.name,
            "versions": { "boiloff": env!("CARGO_PKG_VERSION"), "solver": SOLVER_VERSION, "highs": highs_version() },
            "seeds": { "solver": solver_seeds, "sample": self.sweep.design.seed, "simulation": self.spec.analysis.simulate.as_ref().map(|simulate| simulate.seed) },
            "inputs": { "file": "inputs.toml", "sha256": Digest::of(inputs).to_string() },
            "points": self.sweep.digests.iter().map(Digest::to_string).collect::<Vec<_>>(),
        })
    }
}
