//! Hulls and dry days, counted by hand.

use crate::support::{Lab, assert_has};

fn counted(figure: &str, case: &str, overrides: &[String]) -> u64 {
    let sets = overrides.iter().flat_map(|each| ["--set", each]);
    let arguments: Vec<&str> = ["solve", case, "--json"].into_iter().chain(sets).collect();
    Lab::new().boiloff(&arguments).exits(0).json()[figure].as_u64().unwrap()
}

/// The shuttle loads for 20 hours, sails for 100 and unloads for 20, so its cargo comes on day 5.83.
/// Its 5,000 m3 last 1.75 days.
#[test]
fn the_shuttles_dry_days_are_as_counted() {
    for (voyages, lead, dry) in [(1, 0, 4), (1, 2, 2), (1, 4, 0), (3, 0, 12), (3, 2, 6), (3, 9, 0)]
    {
        let keys = [format!("schedule.voyages={voyages}"), format!("schedule.lead_days={lead}")];
        assert_eq!(counted("dry_days", "shuttle.toml", &keys), dry, "{keys:?}");
    }
}

/// The shuttle's trips take 10 days.
#[test]
fn a_hull_that_is_back_on_the_day_sails_again() {
    for (interval, hulls) in [(10.0, 1), (9.99, 2), (5.0, 2), (4.0, 3)] {
        let keys = ["schedule.voyages=3".into(), format!("schedule.interval_days={interval}")];
        assert_eq!(counted("hulls", "shuttle.toml", &keys), hulls, "{keys:?}");
    }
    assert_eq!(counted("hulls", "yamal", &[]), 6);
}

#[test]
fn the_remedy_for_dry_days_works() {
    let lab = Lab::new();
    for case in ["shuttle.toml", "yamal"] {
        let output = lab.boiloff(&["solve", case]).exits(0);
        let printed = format!("{}{}", output.stdout, output.stderr).replace('\n', " ");
        assert_has(&printed, &["tanks stand empty"]);
        let lead = printed.split("lead_days = ").nth(1).unwrap().split(',').next().unwrap();
        assert_eq!(counted("dry_days", case, &[format!("schedule.lead_days={lead}")]), 0);
    }
}
