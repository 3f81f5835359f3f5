//! What the manual says of the repository is so.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Lab, assert_has, repository};

fn files_under(folder: PathBuf) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(path) } else { vec![path] }).collect()
}

/// Of a module that is a folder, or a file of that name.
fn module_files(module: &Path) -> Vec<PathBuf> {
    let files = if module.is_dir() {
        files_under(module.into())
    } else {
        vec![module.with_extension("rs")]
    };
    files.into_iter().filter(|file| file.extension().is_some_and(|it| it == "rs")).collect()
}

/// The paths that a file's `use` lines name, up to its unit tests.
fn imports(file: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(file).unwrap();
    let text = text.split("\nmod tests {").next().unwrap().replace("\npub(crate) ", "\n");
    let text = text.replace("\npub(super) ", "\n").replace("\npub ", "\n");
    let mut paths = Vec::new();
    for tree in text.split("\nuse ").skip(1).filter_map(|rest| rest.split(';').next()) {
        let mut open = vec![String::new()];
        for piece in format!("{tree},").split_inclusive(['{', '}', ',']) {
            let (name, sign) = piece.split_at(piece.len() - 1);
            let path = open.last().unwrap().clone() + name.split_whitespace().next().unwrap_or("");
            match sign {
                "{" => open.push(path),
                _ if name.trim().is_empty() => {}
                _ => paths.push(path.split("::").map(String::from).collect()),
            }
            if sign == "}" {
                open.pop();
            }
        }
    }
    paths
}

/// For each module of a folder, the others there that it imports, by name or through `mod.rs`.
fn imports_within(folder: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let parts = |path: &Path| -> Vec<String> {
        let within = path.strip_prefix(repository("src")).unwrap().with_extension("");
        within
            .iter()
            .map(|part| part.to_string_lossy().into())
            .filter(|part| part != "mod")
            .collect()
    };
    let (home, exported) = (parts(folder), imports(&folder.join("mod.rs")));
    let files: Vec<PathBuf> =
        module_files(folder).into_iter().filter(|it| parts(it) != home).collect();
    let modules: BTreeSet<String> =
        files.iter().map(|file| parts(file)[home.len()].clone()).collect();
    let source = |name: &String| {
        let export = exported.iter().find(|path| path.last() == Some(name)).map(|path| &path[0]);
        modules.get(name).or_else(|| modules.get(export?)).cloned()
    };
    let mut graph = BTreeMap::<String, BTreeSet<String>>::new();
    for file in &files {
        let own = parts(file);
        for path in imports(file) {
            let ups = path.iter().take_while(|part| *part == "super").count();
            let full = if path[0] == "crate" {
                path[1..].to_vec()
            } else {
                [&own[..own.len() - ups], &path[ups..]].concat()
            };
            let other = full.strip_prefix(&home[..]).and_then(|rest| source(rest.first()?));
            graph
                .entry(own[home.len()].clone())
                .or_default()
                .extend(other.filter(|it| *it != own[home.len()]));
        }
    }
    graph
}

#[test]
fn no_modules_of_a_folder_import_each_other_in_a_circle() {
    let mut circles = Vec::new();
    for file in files_under(repository("src")).iter().filter(|file| file.ends_with("mod.rs")) {
        let mut graph = imports_within(file.parent().unwrap());
        // What imports nothing that is left, or is imported by nothing, is on no circle.
        for _ in 0..graph.len() {
            let left = graph.clone();
            graph.retain(|name, imported| {
                imported.retain(|other| left.contains_key(other));
                !imported.is_empty() && left.values().any(|theirs| theirs.contains(name))
            });
        }
        circles.extend((!graph.is_empty()).then(|| format!("{}: {graph:?}", file.display())));
    }
    assert!(circles.is_empty(), "{}", circles.join("\n"));
    // The test sees an import by name, and one through `mod.rs`.
    assert!(imports_within(&repository("src/analysis"))["query"].contains("data"));
    assert!(imports_within(&repository("src/input"))["shape"].contains("document"));
}

#[test]
fn no_folder_is_too_full_to_take_in() {
    for file in files_under(repository("src")).iter().filter(|file| file.ends_with("mod.rs")) {
        assert!(fs::read_dir(file.parent().unwrap()).unwrap().count() <= 22, "{file:?}");
    }
}

#[test]
fn every_file_that_the_architecture_page_names_is_there() {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let files = [files_under(repository("src")), files_under(repository("tests"))].concat();
    for name in page.split('`').filter(|it| it.ends_with(".rs")) {
        assert!(files.iter().any(|file| file.ends_with(name)), "{name}");
    }
}

#[test]
fn imports_run_one_way() {
    let layers = [
        "input",
        "case",
        "model",
        "solve",
        "sweep",
        "analysis",
        "figure",
        "report",
        "experiment",
        "cli",
    ];
    for (index, layer) in layers.iter().enumerate() {
        for path in module_files(&repository("src").join(layer)) {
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
        assert_has(&manual, &[&format!("`{}`", column.replace("arc7", "NAME"))]);
    }
}
