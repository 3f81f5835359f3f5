//! The paper's own formulation: an arc-flow MILP, kept as a baseline and for export.

mod formulation;
mod fuel_line;
mod lp_file;
mod names;

use std::path::Path;

use super::Failure;
use super::clock::Clock;
use super::highs::MipOutcome;
use super::instance::Instance;
use super::plans::{Itinerary, settle};
use super::record::Record;
use super::trip::Trip;
use crate::case::Case;
use formulation::Formulation;

/// The share of the time limit kept for turning the MILP's solution into a plan.
const RESERVE: f64 = 0.03;
/// How long past the limit the routes that HiGHS found may take to settle.
const GRACE_SECONDS: f64 = 0.4;

pub(super) fn solve(
    instance: &Instance,
    first_trips: Vec<Trip>,
    record: &mut Record,
    clock: &Clock,
) -> Result<(), Failure> {
    let reserve = RESERVE * clock.limit().unwrap_or(0.0);
    let start = if record.objective().is_some() { first_trips } else { Vec::new() };
    let milp = || solve_milp(instance.case, instance.trip_cost, &start, record.gap(), clock);
    let Some((bound, itineraries)) = clock.extended(-reserve, milp)? else {
        record.raise_bound(f64::INFINITY, "arcs");
        return Ok(());
    };
    record.raise_bound(bound, "arcs");
    let ending = clock.extended(-2.0 * reserve, || clock.check());
    if let Some(itineraries) = itineraries {
        // The relaxation understates boil-off, so its volumes may overfill a ship.
        let grace = Clock::new(ending.is_err().then_some(GRACE_SECONDS), None, None);
        settle(instance, &itineraries, record, "arcs", &grace)?;
    }
    ending
}

/// A bound and the best solution's trips, or `None` if the MILP is infeasible.
type Outcome = Option<(f64, Option<Vec<Itinerary>>)>;

fn solve_milp(
    case: &Case,
    trip_cost: f64,
    start: &[Trip],
    gap: f64,
    clock: &Clock,
) -> Result<Outcome, Failure> {
    let mut formulation = Formulation::scaled(case, trip_cost)?;
    let mut program = formulation.program()?;
    clock.check()?;
    // Half the gap is left for the error of the relaxation.
    Ok(match program.solve_mip(gap / 2.0, &formulation.start(start), clock)? {
        MipOutcome::Infeasible => None,
        MipOutcome::Bounded { bound, values } => {
            Some((bound * formulation.money, values.map(|values| formulation.itineraries(&values))))
        }
    })
}

/// Writes the formulation, in the case's own units, as MPS or LP according to the file's extension.
pub(crate) fn export(case: &Case, path: &Path) -> Result<(), String> {
    let write = || {
        let mut formulation = Formulation::in_case_units(case)?;
        let (columns, rows) = formulation.names();
        formulation.program()?.write(path, &columns, &rows)?;
        if path.extension().is_some_and(|extension| extension == "lp") {
            let filler = columns.first().map_or("", String::as_str);
            std::fs::read_to_string(path)
                .and_then(|text| std::fs::write(path, lp_file::standard(&text, filler)))
                .map_err(|error| Failure::Solver(format!("cannot write the model: {error}")))?;
        }
        Ok(())
    };
    write().map_err(|failure| match failure {
        Failure::Solver(cause) => cause,
        limit => limit.before(false),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Draft;
    use crate::solve::highs::Program;

    /// A file read back must be the model that is solved, constant and integrality included.
    #[test]
    fn an_exported_model_reads_back_to_the_same_optimum() {
        let case = Draft::load("tests/reference/small-1.toml")
            .unwrap()
            .set("model.segments", 8)
            .resolve()
            .unwrap();
        let trip_cost = Instance::new(&case, &crate::solve::needs::Needs::of(&case)).trip_cost;
        let (expected, _) =
            solve_milp(&case, trip_cost, &[], 1e-8, &Clock::unlimited()).unwrap().unwrap();
        let folder = tempfile::tempdir().unwrap();
        for name in ["model.mps", "model.lp"] {
            let path = folder.path().join(name);
            export(&case, &path).unwrap();
            assert!(
                std::fs::read_to_string(&path).unwrap().contains("sails(v2,large_1,Source,Port3)")
            );
            let outcome =
                Program::read(&path).solve_mip(1e-8, &Vec::new(), &Clock::unlimited()).unwrap();
            let MipOutcome::Bounded { bound, .. } = outcome else { panic!("{name} is infeasible") };
            assert!((bound / expected - 1.0).abs() < 1e-6, "{name}: {bound} against {expected}");
        }
    }
}
