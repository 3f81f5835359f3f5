//! Works out everything that an experiment declares.

use std::collections::HashSet;

use rayon::prelude::*;

use super::schema::ReportFile;
use super::table::{self, Table};
use super::{escape, macros};
use crate::analysis::Frames;
use crate::analysis::check::{self, Finding};
use crate::analysis::fault::Located;
use crate::analysis::fault::{Faults, fault};
use crate::figure::{self, Fonts, Scene};
use crate::input::{Node, Problem};

/// Stems that the tool uses for files of its own.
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

pub(crate) struct Figure {
    pub name: String,
    pub title: String,
    pub scene: Scene,
}

#[derive(Default)]
pub(crate) struct Report {
    pub title: String,
    pub description: String,
    pub tables: Vec<Table>,
    pub figures: Vec<Figure>,
    pub findings: Vec<Finding>,
    /// Names and definitions.
    pub macros: Vec<(String, String)>,
}

/// An experiment's tables, figures and findings, with the files of the first two.
pub(crate) struct Rendered {
    pub(super) name: String,
    pub(super) report: Report,
    pub(super) exhibits: Vec<(String, Vec<u8>)>,
}

/// Keeps what can be built of a section, and notes the faults of the rest.
fn build_all<S, T>(
    section: &'static str,
    specs: &Option<Vec<S>>,
    faults: &mut Located,
    mut build: impl FnMut(&S) -> Result<T, Faults>,
) -> Vec<T> {
    let built = specs.iter().flatten().enumerate().filter_map(|(index, spec)| {
        build(spec).map_err(|found| faults.push((section, Some(index), found))).ok()
    });
    built.collect()
}

/// Names are compared as a file system that ignores case would.
fn claim_name(name: &str, taken: &mut HashSet<String>) -> Result<(), Faults> {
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
    pub fn new(frames: &Frames, spec: &ReportFile, fonts: &Fonts, faults: &mut Located) -> Self {
        let (mut tables, mut figures, mut values) =
            (RESERVED.map(String::from).into(), HashSet::new(), HashSet::new());
        Self {
            title: frames.sweep.title.clone(),
            description: frames.sweep.description.clone(),
            tables: build_all("table", &spec.table, faults, |table| {
                claim_name(&table.name, &mut tables).and_then(|()| table::build(frames, table))
            }),
            figures: build_all("figure", &spec.figure, faults, |spec| {
                claim_name(&spec.name, &mut figures)?;
                let title = spec.title.clone().unwrap_or_else(|| spec.name.clone());
                Ok(Figure {
                    name: spec.name.clone(),
                    title,
                    scene: figure::draw(frames, spec, fonts)?,
                })
            }),
            findings: build_all("check", &spec.check, faults, |check| check::judge(frames, check)),
            macros: build_all("value", &spec.value, faults, |value| {
                match values.insert(value.name.clone()) {
                    true => Ok((value.name.clone(), macros::definition(frames, value)?)),
                    false => Err(fault("name", "is already in use", "choose another name")),
                }
            }),
        }
    }

    /// The files of the tables and figures.
    pub fn exhibits(&self) -> Vec<(String, Vec<u8>)> {
        let named = |name: &str, extension: &str, bytes: Vec<u8>| {
            (format!("{}.{extension}", escape::file_stem(name)), bytes)
        };
        let tables = self.tables.par_iter().flat_map_iter(|table| {
            [("md", table.markdown().into()), ("tex", table.latex().into()), ("csv", table.csv())]
                .map(|(extension, bytes)| named(&table.name, extension, bytes))
        });
        let figures = self.figures.par_iter().flat_map_iter(|Figure { name, scene, .. }| {
            [named(name, "svg", scene.svg().into()), named(name, "png", scene.png())]
        });
        tables.chain(figures).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let figures = self.figures.iter().filter_map(|figure| {
            Some(format!("figure {}: {}", figure.name, figure.scene.font_warning()?))
        });
        let foreign = self.tables.iter().filter(|table| !escape::suits_pdflatex(&table.latex()));
        let tables = foreign.map(|table| format!("table {}: its .tex file has non-Latin text, and needs XeLaTeX with a suitable font (ctex for Chinese)", table.name));
        figures.chain(tables).collect()
    }
}

/// Places each fault at its line of the experiment.
pub(crate) fn problems(document: &Node, faults: Located) -> Vec<Problem> {
    let place = |(section, index, found): (&'static str, Option<usize>, Faults)| {
        let node = document
            .get(section)
            .and_then(|node| index.map_or(Some(node), |index| node.list()?.get(index)))
            .unwrap_or(document);
        found.into_iter().map(move |fault| {
            let key = [section, fault.key].join(".");
            node.get(fault.key).unwrap_or(node).origin.problem(
                key.trim_end_matches('.'),
                fault.cause,
                fault.remedy,
            )
        })
    };
    faults.into_iter().flat_map(place).collect()
}
