//! What the manual says of the repository is so.

use std::fs;
use std::path::PathBuf;

use crate::support::{Lab, assert_has, repository};

fn files_under(folder: PathBuf) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(path) } else { vec![path] }).collect()
}

#[test]
fn imports_run_one_way() {
    let layers =
        ["input", "case", "model", "solve", "sweep", "analysis", "figure", "report", "cli"];
    for (index, layer) in layers.iter().enumerate() {
        for path in files_under(repository("src").join(layer)) {
            let text = fs::read_to_string(&path).unwrap();
            for later in &layers[index + 1..] {
                assert!(!text.contains(&format!("crate::{later}")), "{path:?} uses {later}");
            }
            assert!(!text.contains("crate::{"), "{path:?} hides its imports from this test");
        }
    }
}

#[test]
fn every_link_of_the_manual_leads_to_a_file() {
    for page in files_under(repository("docs")).into_iter().chain([repository("README.md")]) {
        let Ok(text) = fs::read_to_string(&page) else { continue };
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("http")) {
            assert!(page.parent().unwrap().join(target).exists(), "{page:?} links to {target}");
        }
    }
}

#[test]
fn the_guides_sweep_runs_as_it_says() {
    let guide = fs::read_to_string(repository("docs/guide.md")).unwrap();
    let blocks = guide.split("```toml").skip(1).filter_map(|rest| rest.split("```").next());
    let lab = Lab::new();
    lab.write("speed.toml", blocks.collect::<String>());
    let output = lab.boiloff(&["run", "speed.toml"]).exits(0);
    assert_eq!(output.summary(), "21 points: 21 solved, 0 cached, 0 failed");
    assert_has(&lab.read("results/speed/saving.md"), &["6000", " 32 |"]);
    assert_has(&lab.read("results/speed/cost.svg"), &["Round trip (days)"]);

    assert_has(&lab.read("results/speed/report.html"), &["class=\"note\">Four inputs are fitted"]);

    let columns = lab.read("results/speed/points.csv");
    let manual = fs::read_to_string(repository("docs/results.md")).unwrap();
    for column in columns.lines().next().unwrap().split(',').skip(2) {
        assert_has(&manual, &[&format!("`{column}`")]);
    }
}
