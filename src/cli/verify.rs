use std::path::PathBuf;

use serde_json::json;

use super::arguments::{CaseOptions, audit_file};
use super::{Stop, console, plan_text};
use crate::model::Calendar;

/// Price and check any plan, from the case alone
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boiloff verify yamal plan.json
  boiloff verify yamal plan.json --set season=summer     the same plan under other assumptions")]
pub(super) struct Arguments {
    /// A case file, or a built-in name such as yamal
    case: PathBuf,
    /// A plan, as `solve --json` prints it
    plan: PathBuf,
    #[command(flatten)]
    options: CaseOptions,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<(), Stop> {
    let case = arguments.options.resolve(&arguments.case)?;
    let audit = audit_file(&case, &arguments.plan)?;
    let is_feasible = audit.violations.is_empty();
    let calendar = Calendar::of(&case, &audit);
    if arguments.json {
        let (cost, violations) = (audit.cost, &audit.violations);
        console::print_json(
            &json!({ "feasible": is_feasible, "objective": audit.objective, "cost": cost, "shortage": audit.shortage, "violations": violations, "co2e": audit.co2e, "hulls": calendar.hulls(), "dry_days": calendar.dry_days(), "overflow_days": calendar.overflow_days(), "hulls_by_class": plan_text::hulls_by_class(&case, &calendar) }),
        )?;
        calendar.warnings().for_each(|warning| console::warning(&warning));
    } else {
        let violations: String =
            audit.violations.iter().map(|violation| format!("  {violation}\n")).collect();
        let verdict = if is_feasible {
            "The plan keeps every rule.\n".into()
        } else {
            format!("Violations: {}\n{violations}", audit.violations.len())
        };
        let advice: String = calendar.warnings().map(|advice| advice + "\n").collect();
        let fleet = if case.model.timetable {
            plan_text::fleet(&case, &calendar) + ".\n"
        } else {
            String::new()
        };
        console::print(&format!(
            "{}\n{fleet}{verdict}{advice}",
            plan_text::costs(&case, &audit, &[])
        ))?;
    }
    if is_feasible { Ok(()) } else { Err(Stop::Exit(1)) }
}
