//! Works out everything that an experiment declares.

use std::collections::HashSet;
use std::io;

use rayon::prelude::*;

use super::schema::{ReportFile, TableSpec, ValueSpec};
use super::table::{self, Placement, Table};
use super::{escape, macros, standard};
use crate::analysis::checks::{self, Finding};
use crate::analysis::{FrameName, Frames, Problems, SectionProblems, fault};
use crate::figure::{self, FigureSpec, Fonts, Picture};
use crate::input::{Node, Problem};
use crate::model::NO_FLEET_SIZE;

/// Stems that no table may take, beside those of the frames that its experiment has.
const RESERVED: [&str; 10] = [
    "points",
    "legs",
    "stocks",
    "simulation",
    "breaches",
    "effects",
    "indices",
    "values",
    "checks",
    "replication",
];

/// Frames that are newer than users' tables may be, and so give up their CSV file to a table of their name.
const YIELDING: [FrameName; 2] = [FrameName::Trips, FrameName::Ports];

pub(crate) struct Figure {
    pub name: String,
    pub title: String,
    pub picture: Picture,
}

impl Figure {
    /// The extension and contents of each of its files. `notes` are those of the cases.
    fn files(&self, notes: &[String]) -> io::Result<Vec<(&'static str, Vec<u8>)>> {
        let mut files = Vec::from(self.picture.files()?);
        if let Some(own) = &self.picture.caption {
            let stop =
                if self.title.trim_end().ends_with(['.', '?', '!', '。']) { "" } else { "." };
            let sentences = own.iter().chain(notes).map(|note| format!(" {note}"));
            let caption =
                format!("{}{stop}{}", self.title.trim_end(), sentences.collect::<String>());
            files.push(("caption.tex", (escape::latex(&caption) + "%\n").into()));
            files.push(("caption.txt", (escape::printable(&caption) + "\n").into()));
        }
        Ok(files)
    }
}

#[derive(Default)]
pub(crate) struct Report {
    pub title: String,
    pub description: String,
    /// The caveats of the cases.
    pub notes: Vec<String>,
    /// What the analyses have said of their frames.
    pub remarks: Vec<String>,
    pub tables: Vec<Table>,
    /// Those that were not declared, and have no files.
    pub standard_tables: Vec<Table>,
    pub figures: Vec<Figure>,
    pub findings: Vec<Finding>,
    /// Names and definitions.
    pub macros: Vec<(String, String)>,
    pub warnings: Vec<String>,
    /// The frames whose CSV file a table has taken.
    pub yielded: Vec<FrameName>,
}

/// An experiment's tables, figures and findings, with the files of the first two.
pub(crate) struct Rendered {
    pub(super) name: String,
    pub(super) report: Report,
    pub(super) exhibits: Vec<(String, Vec<u8>)>,
}

struct SectionBuilder<'a> {
    frames: &'a Frames<'a>,
    faults: &'a mut SectionProblems,
    warnings: Vec<String>,
}

impl SectionBuilder<'_> {
    /// Keeps what can be built of a section, and notes the faults of the rest.
    fn section<S, T>(
        &mut self,
        section: &'static str,
        specs: &Option<Vec<S>>,
        name: fn(&S) -> &str,
        mut build: impl FnMut(&S) -> Result<T, Problems>,
    ) -> Vec<T> {
        let mut built = Vec::new();
        for (index, spec) in specs.iter().flatten().enumerate() {
            built.extend(
                build(spec).map_err(|found| self.faults.push((section, Some(index), found))),
            );
            let warnings = self.frames.take_warnings().into_iter();
            self.warnings.extend(warnings.map(|it| format!("{section} {}: {it}", name(spec))));
        }
        built
    }
}

/// Names are compared as a file system that ignores case would.
fn claim_name(name: &str, taken: &mut HashSet<String>) -> Result<(), Problems> {
    let stem = escape::file_stem(name).to_lowercase();
    if stem.is_empty() || !taken.insert(stem) {
        return Err(fault(
            "name",
            format!("the file name `{}` is empty or already in use", escape::file_stem(name)),
            "choose another name",
        ));
    }
    Ok(())
}

impl Report {
    pub fn new(
        frames: &Frames,
        spec: &ReportFile,
        fonts: &Fonts,
        faults: &mut SectionProblems,
    ) -> Self {
        let own = frames.all().filter(|it| !YIELDING.contains(&it.0)).map(|(name, _)| name.stem());
        let mut tables = RESERVED.map(String::from).into_iter().chain(own).collect();
        let (mut figures, mut values) = (HashSet::new(), HashSet::new());
        // A faulty style is reported once, and not for each figure.
        let sound =
            figure::check_style(&spec.style).map_err(|found| faults.push(("style", None, found)));
        let style = if sound.is_ok() { &spec.style } else { &Default::default() };
        let mut builder = SectionBuilder { frames, faults, warnings: frames.take_warnings() };
        let names: Vec<&str> =
            spec.table.iter().flatten().map(|table| table.name.as_str()).collect();
        let table = |spec: &TableSpec| {
            claim_name(&spec.name, &mut tables)?;
            let table = table::build(frames, spec, table::label(&spec.name, &names))?;
            if frames.has_results() && !escape::suits_pdflatex(&table.latex()) {
                frames.warn(format!("its .tex file {}", escape::NEEDS_XELATEX));
            }
            Ok(table)
        };
        let mut figure = |spec: &FigureSpec| {
            claim_name(&spec.name, &mut figures)?;
            let picture = figure::draw(frames, spec, style, fonts)?;
            picture.warnings.iter().for_each(|warning| frames.warn(warning.clone()));
            let title = spec.title.as_ref().unwrap_or(&spec.name).clone();
            Ok(Figure { name: spec.name.clone(), title, picture })
        };
        let value = |spec: &ValueSpec| match values.insert(spec.name.clone()) {
            true => Ok((spec.name.clone(), macros::definition(frames, spec)?)),
            false => Err(fault("name", "is already in use", "choose another name")),
        };
        let mut report = Self {
            title: frames.sweep.title.clone(),
            description: frames.sweep.description.clone(),
            notes: frames.facts.notes.iter().cloned().collect(),
            remarks: builder.warnings.clone(),
            standard_tables: Vec::new(),
            tables: builder.section("table", &spec.table, |it| &it.name, table),
            figures: builder.section("figure", &spec.figure, |it| &it.name, &mut figure),
            findings: builder.section(
                "check",
                &spec.check,
                |it| &it.claim,
                |it| checks::judge(frames, it),
            ),
            macros: builder.section("value", &spec.value, |it| &it.name, value),
            warnings: builder.warnings,
            yielded: YIELDING.into_iter().filter(|name| tables.contains(&name.stem())).collect(),
        };
        report.warnings.extend(report.yielded.iter().map(|name| {
            let stem = name.stem();
            format!("your table `{stem}` has the name of a frame, which is therefore written only as {stem}.parquet; rename the table to have both")
        }));
        for unsailable in frames.facts.unsailable.iter().chain(&frames.facts.drifting) {
            report.remarks.push(unsailable.clone());
            let warning = format!("{}: {unsailable}", frames.sweep.name);
            report.warnings.extend((spec.warn_unsailable != Some(false)).then_some(warning));
        }
        report.remarks.extend(frames.facts.has_plans_by_period.then(|| NO_FLEET_SIZE.into()));
        // No declaration asked for these, so one that does not suit the results is just left out.
        let tables = standard::tables(frames, spec).into_iter();
        report.standard_tables =
            tables.flat_map(|spec| table::build(frames, &spec, String::new())).collect();
        report.figures.extend(standard::figure(frames, spec).and_then(|spec| figure(&spec).ok()));
        report
    }

    /// The files of the tables and figures that have this placement.
    pub fn exhibits(&self, placement: Placement) -> io::Result<Vec<(String, Vec<u8>)>> {
        let named = |name: &str, extension: &str, bytes: Vec<u8>| {
            (format!("{}.{extension}", escape::file_stem(name)), bytes)
        };
        let tables =
            self.tables.par_iter().filter(|table| table.placement == placement).flat_map_iter(
                |table| {
                    [
                        ("md", table.markdown().into()),
                        ("tex", table.latex().into()),
                        ("csv", table.csv()),
                    ]
                    .map(|(extension, bytes)| named(&table.name, extension, bytes))
                },
            );
        let figures =
            self.figures.par_iter().filter(|_| placement == Placement::Gathered).map(|figure| {
                let files = figure.files(&self.notes)?.into_iter();
                Ok(files.map(|(extension, bytes)| named(&figure.name, extension, bytes)).collect())
            });
        let figures: Vec<Vec<_>> = figures.collect::<io::Result<_>>()?;
        Ok(tables.chain(figures.into_par_iter().flatten()).collect())
    }
}

/// Places each fault at its line of the experiment.
pub(crate) fn problems(document: &Node, faults: SectionProblems) -> Vec<Problem> {
    let place = |(section, index, found): (&'static str, Option<usize>, Problems)| {
        let whole = document.get(section).unwrap_or(document);
        let named = index.and_then(|index| whole.entries().nth(index));
        let listed = index.and_then(|index| whole.list()?.get(index));
        let node = named.map(|(_, node)| node).or(listed).unwrap_or(whole);
        let section = named.map_or(section.into(), |(name, _)| format!("{section}.{name}"));
        found.into_iter().map(move |Problem { key, cause, remedy, .. }| {
            let origin = &node.get(&key).unwrap_or(node).origin;
            origin.problem(format!("{section}.{key}").trim_end_matches('.'), cause, remedy)
        })
    };
    faults.into_iter().flat_map(place).collect()
}
