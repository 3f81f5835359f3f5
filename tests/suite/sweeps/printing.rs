//! What `solve` prints of a plan.

use crate::support::{Lab, assert_close, assert_has};

/// The shuttle burns 200 tonnes. Its cargo is ashore after 5.83 days, and the tank lasts for 1.75.
#[test]
fn a_plan_comes_with_its_hulls_emissions_and_dry_days_whose_remedy_works() {
    let lab = Lab::new();
    let solve = |more: &[&str]| lab.boiloff(&[&["solve", "shuttle.toml"], more].concat()).exits(0);
    let printed = solve(&["--json"]).json();
    assert_close(printed["co2e"].as_f64().unwrap(), 200.0 * 3.114, 1e-6);
    assert_eq!([&printed["hulls"], &printed["dry_days"]], [1, 4]);
    assert_has(&solve(&[]).stdout, &["1 hull, and emits 623 t", "4 port-days", "lead_days = 4"]);
    assert!(!solve(&["--set=schedule.lead_days=4"]).stdout.contains("port-days"));
}
