//! The paper's own formulation: an arc-flow MILP, kept as a baseline and for export.

mod formulation;
mod fuel_line;
mod lp_file;
mod names;

use std::path::Path;

use super::instance::Instance;
use super::parameters::ARCS;
use super::plans::{Itinerary, settle};
use crate::case::Case;
use crate::solve::highs::MipOutcome;
use crate::solve::trip::Trip;
use crate::solve::{BestKnown, Clock, Failure, failure_of};
use formulation::ArcModel;

/// HiGHS proves its bound only within its tolerances, and has been wrong. So it counts only as far as
/// `by_routes`, whose proof is our own, confirms it.
pub(crate) fn solve(
    instance: &Instance,
    first_trips: &[Trip],
    best_known: &mut BestKnown,
    by_routes: &dyn Fn(&mut BestKnown) -> Result<(), Failure>,
    clock: &Clock,
) -> Result<(), Failure> {
    let formulation = ArcModel::scaled(instance.case, instance.trip_cost)?;
    let mut check = BestKnown::new(best_known.case, clock, None);
    check.rounding = best_known.rounding;
    check.resume(best_known.bound(), best_known.plan().map(Vec::from).as_slice());
    let mut checked = clock.limited(ARCS.check_share, ARCS.check_work, || by_routes(&mut check));

    let mut claimed = 0.0;
    let milp = failure_of(|| {
        solve_and_settle(instance, formulation, first_trips, best_known, &mut claimed, clock)
    });
    // A MILP that fails leaves the whole solve to the routes.
    let claimed = if matches!(milp, Ok(Some(_))) { f64::INFINITY } else { claimed };
    let is_cut_short = matches!(checked, Err(Failure::OutOfTime | Failure::OutOfWork));
    if claimed > check.bound() && is_cut_short {
        checked = clock.limited(1.0, 4.0 * clock.work(), || by_routes(&mut check));
    }
    if let Some(plan) =
        check.plan().filter(|_| claimed > check.bound() || best_known.plan().is_none())
    {
        best_known.offer_plan(plan, "routes");
    }
    if best_known.refutes(claimed) {
        best_known.report("correction");
    }
    best_known.raise_bound(claimed.min(check.bound()), "arcs");
    best_known.why_infeasible = check.why_infeasible.take();
    milp?;
    match checked {
        Err(Failure::OutOfWork) if claimed > check.bound() => clock.check().and(Err(
            Failure::Solver("the routes formulation could not confirm HiGHS's bound".into()),
        )),
        _ if claimed > check.bound() => checked,
        _ => Ok(()),
    }
}

/// Offers the MILP's routes to `best_known`, and sets `claimed` to the bound that HiGHS gives.
fn solve_and_settle(
    instance: &Instance,
    formulation: ArcModel,
    first_trips: &[Trip],
    best_known: &mut BestKnown,
    claimed: &mut f64,
    clock: &Clock,
) -> Result<(), Failure> {
    let reserve = ARCS.reserve * clock.limit().unwrap_or(0.0);
    let start = if best_known.objective().is_some() { first_trips } else { &[] };
    let milp = || solve_milp(formulation, start, best_known.gap(), clock);
    let Some((bound, itineraries)) = clock.extended(-reserve, milp)? else {
        *claimed = f64::INFINITY;
        return Ok(());
    };
    *claimed = bound;
    let ending = clock.extended(-2.0 * reserve, || clock.check());
    if let Some(itineraries) = itineraries {
        // The relaxation understates boil-off, so its volumes may overfill a ship.
        let grace =
            Clock::new(ending.is_err().then_some(ARCS.grace_seconds), None, Default::default());
        settle(instance, &itineraries, best_known, "arcs", &grace)?;
    }
    ending
}

/// A bound and the best solution's trips, or `None` if the MILP is infeasible.
type MilpOutcome = Option<(f64, Option<Vec<Itinerary>>)>;

fn solve_milp(
    mut formulation: ArcModel,
    start: &[Trip],
    gap: f64,
    clock: &Clock,
) -> Result<MilpOutcome, Failure> {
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
        let mut formulation = ArcModel::in_case_units(case)?;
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
        let trip_cost =
            Instance::new(&case, &crate::solve::periods::needs::Needs::of(&case)).trip_cost;
        let formulation = ArcModel::scaled(&case, trip_cost).unwrap();
        let (expected, _) =
            solve_milp(formulation, &[], 1e-8, &Clock::unlimited()).unwrap().unwrap();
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
