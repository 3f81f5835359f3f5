//! Whose results a folder holds, and where it is.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use crate::support::{Lab, assert_has, texts};

fn experiment(price: u32) -> String {
    format!("case = '../shuttle.toml'\ngrid.price.fuel = [{price}]")
}

#[test]
fn another_experiments_results_are_kept_but_an_edit_or_a_move_just_runs() {
    let lab = Lab::new();
    let run = |path: &str| lab.boiloff(&["run", path]).exits(0).other_stderr();
    let price = |folder: &str| {
        texts(&lab.csv(&format!("results/{folder}/points.csv")), "price.fuel").concat()
    };
    lab.write("summer/price.toml", experiment(1));
    lab.write("autumn/price.toml", experiment(2));
    run("summer/price.toml");
    assert_has(&run("autumn/price.toml"), &["summer/price.toml", "kept as results/price.kept1"]);
    assert_eq!([price("price.kept1"), price("price")], ["1", "2"]);

    lab.write("autumn/price.toml", experiment(3));
    assert_eq!(run("autumn/price.toml"), "");
    fs::rename(lab.path("autumn"), lab.path("fall")).unwrap();
    assert_eq!(run("fall/price.toml"), "");
    assert!(price("price") == "3" && !lab.path("results/price.kept2").exists());
    assert_has(&run("summer/price.toml"), &["fall/price.toml", "price.kept2"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_folder_may_be_a_link_to_another_disk() {
    let lab = Lab::new();
    let device = |path: &std::path::Path| path.metadata().unwrap().dev();
    let disks =
        ["/dev/shm", env!("CARGO_TARGET_TMPDIR")].into_iter().flat_map(tempfile::tempdir_in);
    let mut disks = disks.filter(|disk| device(disk.path()) != device(&lab.path("")));
    let disk = disks.next().expect("/dev/shm or the build is on another disk than temporary files");
    fs::create_dir(lab.path("results")).unwrap();
    symlink(disk.path(), lab.path("results/price")).unwrap();
    for (path, price) in [("summer/price.toml", 1), ("autumn/price.toml", 2)] {
        lab.write(path, experiment(price));
        lab.boiloff(&["run", path]).exits(0);
    }
    assert!(disk.path().join("report.html").is_file());
    assert_eq!(texts(&lab.csv("results/price.kept1/points.csv"), "price.fuel"), ["1"]);
}

#[test]
fn what_is_gathered_from_the_paper_does_not_depend_on_the_run() {
    let [first, second] = [(), ()].map(|()| {
        let lab = Lab::new();
        lab.boiloff(&["init", "."]).exits(0);
        lab.boiloff(&["run", "experiments/paper/2-segments.toml", "--gather"]).exits(0);
        assert_has(&lab.read("results/2-segments/table3-times.csv"), &["seconds"]);
        lab.read("results/manifest.json")
    });
    assert_has(&first, &["table3.csv", "index.html"]);
    assert_eq!(first, second);
}
