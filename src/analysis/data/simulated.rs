//! The frames of `[simulate]`: one row for each plan and kind of demand, and one for each port and voyage.

use super::outline;
use super::points::repeated;
use super::solved::Solved;
use crate::analysis::frame::{Frame, SHARE};
use crate::analysis::{FrameName, OneOrMore, SimulateSpec};
use crate::model::simulation::{DEFAULT_PATHS, Demand, Simulation, simulate};
use crate::sweep::Sweep;

/// One simulation for each kind of demand, if the point has a plan.
pub(crate) fn run(solved: &Solved, spec: &SimulateSpec) -> Vec<Simulation> {
    run_paths(solved, spec, spec.paths.unwrap_or(DEFAULT_PATHS))
}

/// The frames before any solve, with the rows of some points and no results.
pub(crate) fn outlines(
    sweep: &Sweep,
    points: &Frame,
    spec: &SimulateSpec,
) -> [(FrameName, Frame); 2] {
    let mut runs: Vec<Vec<Simulation>> = (0..points.height()).map(|_| Vec::new()).collect();
    for (point, solved) in outline::points(sweep, &Vec::from_iter(0..points.height())) {
        runs[point] = run_paths(&solved, spec, 2);
    }
    frames(points, &runs).map(|(name, frame)| (name, frame.without_results()))
}

fn run_paths(
    Solved { case, audit, .. }: &Solved,
    spec: &SimulateSpec,
    paths: usize,
) -> Vec<Simulation> {
    let demands = match spec.demand {
        Some(_) => OneOrMore::all(&spec.demand).to_vec(),
        None => vec![Demand::assumed_by(case)],
    };
    let run = |demand| Some(simulate(case, audit.as_ref()?, demand, paths, spec.seed));
    demands.into_iter().filter_map(run).collect()
}

/// `runs` has those of each point.
pub(crate) fn frames(points: &Frame, runs: &[Vec<Simulation>]) -> [(FrameName, Frame); 2] {
    let runs = runs.iter().enumerate();
    let runs: Vec<(usize, &Simulation)> =
        runs.flat_map(|(point, runs)| runs.iter().map(move |run| (point, run))).collect();
    let start = |rows: Vec<&(usize, &Simulation)>| {
        let mut frame = repeated(points, rows.iter().map(|run| run.0));
        frame.texts(("demand", "Demand", ""), rows.iter().map(|run| run.1.demand.name())).key();
        frame.numbers(("epsilon", "Allowed ε", SHARE), rows.iter().map(|run| run.1.epsilon));
        frame
    };

    let mut overall = start(runs.iter().collect());
    overall.estimates(("any_breach", "Any breach", SHARE), runs.iter().map(|run| run.1.any_breach));
    overall.estimates(("shortage", "Mean shortage", "m³"), runs.iter().map(|run| run.1.shortage));

    let mut by_port = start(runs.iter().flat_map(|run| vec![run; run.1.breaches.len()]).collect());
    let breaches = || runs.iter().flat_map(|run| &run.1.breaches);
    by_port.texts(("port", "Port", ""), breaches().map(|breach| breach.port.as_str())).key();
    by_port.counts(("voyage", "Period", ""), breaches().map(|breach| breach.voyage)).key();
    by_port.estimates(("below", "Below minimum", SHARE), breaches().map(|it| it.below));
    by_port.estimates(("above", "Above maximum", SHARE), breaches().map(|it| it.above));
    by_port.estimates(("shortage", "Mean shortage", "m³"), breaches().map(|it| it.shortage));
    [(FrameName::Simulation, overall), (FrameName::Breaches, by_port)]
}
