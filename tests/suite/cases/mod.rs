//! Cases as users write them, and what the model makes of them.

mod calendar;
mod carriers;
mod layers;
mod sheet_forms;
mod sheets;
mod show;
mod units;
mod workbook;

use boiloff::{Case, Draft};

use crate::support::{Lab, SHUTTLE, overridden};

fn load(lab: &Lab, name: &str, overrides: &[&str]) -> Case {
    overridden(Draft::load(lab.path(name)).unwrap(), overrides)
}

/// What `keys` says of a case that it must refuse.
#[track_caller]
fn refusal(lab: &Lab, case: &str, overrides: &[&str]) -> String {
    let sets = overrides.iter().flat_map(|&each| ["--set", each]);
    lab.boiloff(&["keys", case].into_iter().chain(sets).collect::<Vec<_>>()).exits(2).stderr
}

/// The shuttle over two voyages, with its demand left to a table.
fn shuttle_with(files: &str) -> String {
    let text = SHUTTLE.replace("voyages = 1", "voyages = 2").replace("demand_mean = 20000\n", "");
    format!("{files}\n{text}")
}
