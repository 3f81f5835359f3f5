//! Hulls and dry days, counted by hand.

use crate::support::{Lab, assert_has, numbers};

/// The shuttle loads for 20 hours, sails for 100 and unloads for 20, so its cargo comes on day 5.83.
/// Its 5,000 m3 last 1.75 days, and its trips take 10.
#[test]
fn the_shuttles_days_are_as_counted() {
    let lab = Lab::new();
    lab.sweep("[grid]\nschedule.voyages = [1, 3]\nschedule.lead_days = [0, 2, 4, 9]");
    assert_eq!(numbers(&lab.points(), "dry_days"), [4.0, 2.0, 0.0, 0.0, 12.0, 6.0, 0.0, 0.0]);
    assert_eq!(numbers(&lab.points(), "hulls"), [1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0]);
}

#[test]
fn a_hull_that_is_back_on_the_day_sails_again() {
    let lab = Lab::new();
    lab.sweep("set.schedule.voyages = 3\ngrid.schedule.interval_days = [10, 9.99, 5]");
    assert_eq!(numbers(&lab.points(), "hulls"), [1.0, 2.0, 2.0]);
    assert_eq!(lab.boiloff(&["solve", "yamal", "--json"]).json()["hulls"], 6);
}

#[test]
fn the_remedy_for_dry_days_works() {
    let lab = Lab::new();
    for case in ["shuttle.toml", "yamal"] {
        let output = lab.boiloff(&["solve", case]).exits(0);
        let printed = format!("{}{}", output.stdout, output.stderr).replace('\n', " ");
        assert_has(&printed, &["Tanks stand empty"]);
        let lead = printed.split("lead_days = ").nth(1).unwrap().split(',').next().unwrap();
        let cured =
            lab.boiloff(&["solve", case, "--json", "--set", &format!("schedule.lead_days={lead}")]);
        assert_eq!(cured.json()["dry_days"], 0);
    }
}
