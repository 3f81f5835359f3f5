//! The paper's study, from the command that `init` prints.

use crate::support::{Lab, assert_close, assert_has, numbers, repository, texts};

pub fn regenerate(lab: &Lab) {
    let printed = lab.boiloff(&["init", "."]).exits(0).stdout;
    let output = lab.boiloff(&printed.split_whitespace().skip(1).collect::<Vec<_>>()).exits(0);
    assert_eq!(output.stderr, "");
}

#[test]
fn the_paper_regenerates_with_the_verdicts_that_are_committed() {
    let lab = Lab::new();
    regenerate(&lab);
    let tables = ["table2", "table3", "table4", "season"]
        .into_iter()
        .flat_map(|name| ["md", "tex", "csv"].map(|kind| format!("{name}.{kind}")));
    let figures = (1..=5)
        .flat_map(|number| ["svg", "pdf", "png"].map(|kind| format!("figure{number}.{kind}")));
    for name in tables.chain(figures).chain(["index.html".into(), "values.tex".into()]) {
        assert!(
            lab.path("results/paper").join(&name).metadata().is_ok_and(|file| file.len() > 100),
            "{name}"
        );
    }

    // The secants' error must stand far above the solver's.
    let table3 = lab.csv("results/paper/table3.csv");
    assert_eq!(texts(&table3, "percent(objective):within_gap")[..9], ["false"; 9]);
    assert!(numbers(&table3, "gap").iter().all(|&gap| gap <= 1e-9));
    assert_close(numbers(&table3, "objective")[9], 74_981_121.0, 1e-8);

    let verdicts = |text: String| {
        text.lines()
            .filter_map(|line| Some(line.split('|').nth(4)?.trim().to_owned()))
            .collect::<Vec<_>>()
    };
    let fresh = lab.read("results/paper/replication.md");
    assert_has(
        &fresh,
        &[
            "| calibrated",
            "| not reproduced on our inputs",
            "| contradicted by the model",
            "| reproduced",
        ],
    );
    assert!(!fresh.contains("| undecided"));
    assert_eq!(
        verdicts(fresh),
        verdicts(std::fs::read_to_string(repository("results/paper/replication.md")).unwrap())
    );
}
