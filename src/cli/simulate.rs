use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};

use super::arguments::{CaseOptions, audit_file};
use super::{Stop, console};
use crate::analysis::grouped;
use crate::case::Case;
use crate::model::simulation::{DEFAULT_PATHS, Demand, Estimate, MAX_PATHS, Simulation, simulate};
use crate::model::{Audit, audit_full};
use crate::solve::solve;

/// Draw random demand, and see how often a plan's stock leaves its limits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff simulate yamal
  boiloff simulate yamal plan.json --demand independent --paths 1000000 --seed 7")]
pub(super) struct Arguments {
    /// A case file, or a built-in name such as yamal
    case: PathBuf,
    /// A plan, as `solve --json` prints it; without one, the case is solved first
    plan: Option<PathBuf>,
    #[command(flatten)]
    options: CaseOptions,
    /// How a port's demands relate across voyages [default: as the safety stock assumes]
    #[arg(long, value_parser = PossibleValuesParser::new(["independent", "correlated"]).map(|name| if name == "independent" { Demand::Independent } else { Demand::Correlated }))]
    demand: Option<Demand>,
    /// The number of demand paths
    #[arg(long, default_value_t = DEFAULT_PATHS, value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_PATHS as u64))]
    paths: usize,
    /// The same seed gives the same paths
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    let case = arguments.options.resolve(&arguments.case)?;
    let audit =
        arguments.plan.map_or_else(|| solved(&case), |path| Ok(audit_file(&case, &path)?))?;
    audit
        .violations
        .iter()
        .for_each(|violation| console::warning(&format!("the plan breaks {violation}")));
    let demand = arguments.demand.unwrap_or(Demand::assumed_by(&case));
    let simulation = simulate(&case, &audit, demand, arguments.paths, arguments.seed);
    if arguments.json {
        console::print_json(&simulation)
    } else {
        console::print(&describe(&case, &simulation))
    }
}

fn solved(case: &Case) -> Result<Audit, Stop> {
    let solution = solve(case);
    let reason = format!("{}: {}", solution.status, solution.reason.as_deref().unwrap_or_default());
    let plan = solution.full_trips().ok_or_else(|| Stop::Failed(reason.clone()))?;
    solution.reason.iter().for_each(|_| console::warning(&reason));
    Ok(audit_full(case, &plan)?)
}

fn describe(case: &Case, simulation: &Simulation) -> String {
    let with_interval = |estimate: Estimate, factor: f64, decimals| {
        let [value, low, high] = [estimate.value, estimate.low, estimate.high]
            .map(|number| grouped(number * factor, decimals));
        format!("{value} ({low} to {high})")
    };
    let is_broken = |breach: &&crate::model::simulation::Breach| {
        breach.below.low.max(breach.above.low) > simulation.epsilon
    };
    let mut rows = vec![
        ["Port", "Period", "Below min_stock, %", "Above max_stock, %", "Shortage, m3"]
            .map(String::from)
            .to_vec(),
    ];
    rows.extend(simulation.breaches.iter().map(|breach| {
        let [below, above] =
            [breach.below, breach.above].map(|share| with_interval(share, 100.0, 2));
        vec![
            breach.port.clone(),
            breach.voyage.to_string(),
            below,
            above,
            with_interval(breach.shortage, 1.0, 1),
            if is_broken(&breach) { "> epsilon" } else { "" }.into(),
        ]
    }));
    let Simulation { paths, seed, epsilon, .. } = simulation;
    let price = case.risk.shortage_cost;
    let cost = if price > 0.0 {
        format!(", costing {} {}", grouped(price * simulation.shortage.value, 0), case.currency)
    } else {
        String::new()
    };
    format!(
        "{}\n{paths} paths of {} demand, seed {seed}; 95% intervals in brackets.\n\
         epsilon is {epsilon}; {} of {} intervals lie wholly above it (chance alone puts up to 1 in 40 there).\n\
         Chance of any breach over the horizon, %: {}\nShortage over the horizon, m3: {}{cost}\n",
        console::aligned(&rows, &[1, 2, 3, 4]),
        simulation.demand.name(),
        simulation.breaches.iter().filter(is_broken).count(),
        simulation.breaches.len(),
        with_interval(simulation.any_breach, 100.0, 2),
        with_interval(simulation.shortage, 1.0, 0),
    )
}
