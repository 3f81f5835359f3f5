//! From results to Polars frames, and the selections, comparisons and checks that read them.

pub(crate) mod checks;
pub(crate) mod data;
mod discovery;
mod formula;
pub(crate) mod frame;
mod frontier;
mod problems;
pub(crate) mod query;
mod schema;
mod sensitivity;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::sweep::{Findings, Sweep};
pub(crate) use data::Frames;
use data::{
    Facts, Repriced, Results, Summary, break_even, columns, frames, plans, points, regret,
    simulated,
};
pub(crate) use frame::grouped;
use frame::{Currencies, Frame, counterpart};
pub(crate) use problems::{Problems, SectionProblems, fault, no_column};
pub(crate) use schema::{
    AnalysisFile, CheckSpec, ClaimKind, ColumnSpec, FrameName, OneOrMore, RowsSpec, StyledColumn,
};
use schema::{Conditions, FormulaSpec, ReferenceSpec, RepriceSpec, SimulateSpec};

/// Works out every frame. With no solutions, the frames have their columns and no results.
pub(crate) fn analyse<'a>(
    sweep: &'a Sweep,
    spec: &'a AnalysisFile,
    findings: &'a Findings,
    faults: &mut SectionProblems,
) -> Frames<'a> {
    let results = Results::new(sweep, &findings.solutions);
    let mut points = points::varied(&sweep.design);
    let currencies = Currencies::of(sweep, &mut points);
    let truths = spec.reprice.as_ref().and_then(|reprice| {
        let truths = truths(sweep, &points, &currencies, reprice);
        truths.map_err(|found| faults.push(("reprice", None, found))).ok()
    });

    let facts = Mutex::new(Facts::default());
    let visit = |point: usize| {
        let Some(solved) = results.solved(point) else { return Default::default() };
        let truth = truths.as_ref().and_then(|truths| results.solved(truths[point]));
        let repriced = truth.and_then(|truth| Repriced::of(&solved, &truth));
        let runs = spec.simulate.as_ref().map(|simulate| simulated::run(&solved, simulate));
        let summary = Summary::of(&solved, &sweep.classes);
        let mut facts = facts.lock().unwrap_or_else(PoisonError::into_inner);
        let source = Some(&solved.case.distance_source).filter(|source| !source.is_empty());
        facts.distance_sources.extend(source.cloned());
        facts.solver_seeds.insert(solved.case.solver.seed);
        facts.notes.extend(Some(&solved.case.note).filter(|note| !note.is_empty()).cloned());
        (Some(summary), (repriced, runs.unwrap_or_default()))
    };
    let (summaries, (repriced, runs)): (Vec<_>, (Vec<_>, Vec<_>)) =
        (0..sweep.design.len()).into_par_iter().map(visit).unzip();

    points::add_results(&mut points, &sweep.design, &summaries);
    if spec.reprice.is_some() {
        regret::add(&mut points, &repriced);
    }
    points::add_provenance(&mut points, &results, &summaries);
    frames::join_references(spec, FrameName::Points, &mut points, faults);
    let own = columns::declared_in(FrameName::Points, sweep, spec);
    let taken = points::add_later_results(&mut points, &summaries, &sweep.classes, &own);
    let facts = facts.into_inner().unwrap_or_else(PoisonError::into_inner);
    let facts = Facts {
        unsailable: points::unsailable(&summaries),
        drifting: points::drifting(&summaries),
        has_plans_by_period: points::has_plans_by_period(&summaries),
        ..facts
    };
    drop((summaries, repriced));
    let warnings = columns::add(&mut points, None, (sweep, &currencies), &own, faults);

    let mut frames = Frames::new(results, spec, points, currencies, facts);
    warnings.into_iter().for_each(|warning| frames.warn(warning));
    for name in &taken {
        let is_formula = own.iter().any(|column| column.name == *name);
        let (kind, prefix) = if is_formula { ("your", "my") } else { ("the reference", "paper") };
        frames.warn(format!(
            "{kind} column `{name}` stands in place of boiloff's own; rename it, as to `{prefix}_{name}`, to have both"
        ));
    }
    if let Some(Err(found)) = spec.frontier.as_ref().map(|own| frontier::add(&mut frames, own)) {
        faults.push(("frontier", None, found));
    }
    points::put_newest_last(&mut frames.points, &sweep.classes, &taken);
    for name in plans::NAMES {
        frames.add(name, plans::frame(name, &frames.points, &[]), faults);
    }
    if let Some(simulate) = &spec.simulate {
        let made = match frames.has_results() {
            true => simulated::frames(&frames.points, &runs),
            false => simulated::outlines(sweep, &frames.points, simulate),
        };
        for (name, frame) in made {
            frames.add(name, frame, faults);
        }
    }
    if let Err(found) = sensitivity::add(&mut frames, spec.sensitivity.as_ref(), faults) {
        faults.push(("sensitivity", None, found));
    }
    if let Some(search) = &sweep.break_even {
        match break_even::frame(&frames, spec, search, &findings.crossings) {
            Ok(frame) => frames.add(FrameName::BreakEven, frame, faults),
            Err(found) => faults.push(("break_even", None, found)),
        }
    }
    if let Some(Err(found)) =
        spec.discovery.as_ref().map(|own| discovery::add(&mut frames, own, faults))
    {
        faults.push(("discovery", None, found));
    }
    let references = spec
        .reference
        .iter()
        .flatten()
        .enumerate()
        .map(|(index, it)| ("reference", index, it.from));
    let own =
        columns::declared(sweep, spec).into_iter().map(|it| ("columns", it.index, it.spec.from));
    for (section, index, from) in references.chain(own) {
        let absent = frames.get(from.unwrap_or_default()).err();
        faults.extend(absent.map(|found| (section, Some(index), found)));
    }
    frames
}

/// For each point, the one in whose case its plan is priced.
fn truths(
    sweep: &Sweep,
    varied: &Frame,
    currencies: &Currencies,
    spec: &RepriceSpec,
) -> Result<Vec<usize>, Problems> {
    let truths = counterpart::of_each_point(sweep, varied, &spec.under, "under")?;
    currencies.check_pairs("under", "repricing", truths.iter().copied().enumerate())?;
    Ok(truths)
}
