//! From results to Polars frames, and the selections, comparisons and checks that read them.

pub(crate) mod check;
pub(crate) mod fault;
pub(crate) mod frame;
mod frames;
pub(crate) mod number;
mod plans;
mod points;
pub(crate) mod query;
mod reference;
pub(crate) mod schema;
pub(crate) mod selection;
mod sensitivity;
mod simulated;
mod sobol;
mod solved;

use std::sync::Arc;

use rayon::prelude::*;

use crate::solve::Solution;
use crate::sweep::Sweep;
use fault::Located;
pub(crate) use frames::Frames;
pub(crate) use number::grouped;
use schema::{AnalysisFile, FrameName};
use solved::Solved;

/// Works out every frame. With no solutions, the frames have their columns and no results.
pub(crate) fn analyse<'a>(
    sweep: &'a Sweep,
    spec: &AnalysisFile,
    solutions: &[Arc<Solution>],
    faults: &mut Located,
) -> Frames<'a> {
    let solved = solutions.par_iter().enumerate().filter_map(|(point, solution)| {
        Some(Solved::new(sweep.case(point).ok()?, solution.clone()))
    });
    let solved: Vec<Solved> = solved.collect();
    let currency = sweep.case(0).map(|case| case.currency).unwrap_or_default();
    let mut points = points::frame(sweep, &solved);
    if let Some(reprice) = &spec.reprice {
        faults.extend(
            points::add_repricing(&mut points, sweep, &solved, reprice)
                .err()
                .map(|found| ("reprice", None, found)),
        );
    }
    points::add_provenance(&mut points, sweep, &solved);
    let (legs, stocks) =
        rayon::join(|| plans::legs(&points, &solved), || plans::stocks(&points, &solved));
    let mut others = vec![(FrameName::Legs, legs), (FrameName::Stocks, stocks)];
    others.extend(
        spec.simulate.iter().flat_map(|simulate| simulated::frames(&points, &solved, simulate)),
    );
    let mut frames = Frames { sweep, currency, solved, points, others, remarks: Vec::new() };
    for (index, reference) in spec.reference.iter().flatten().enumerate() {
        let joined = frames
            .get_mut(reference.from.unwrap_or_default())
            .and_then(|frame| reference::join(frame, reference));
        faults.extend(joined.err().map(|found| ("reference", Some(index), found)));
    }
    faults.extend(
        sensitivity::add(&mut frames, spec.sensitivity.as_ref())
            .err()
            .map(|found| ("sensitivity", None, found)),
    );
    frames
}
