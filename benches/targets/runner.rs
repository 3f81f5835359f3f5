//! The runner's targets: two cores against one, the cost of passes, growth with the number of points, and the paper.

use std::path::Path;
use std::time::Instant;

use boiloff::Draft;

use crate::measure::{Measurement, verdict};

fn print(name: &str, target: &str, run: &Measurement, is_met: Option<bool>) {
    println!(
        "| {name} | {target} | {:.2} | {:.0} | {} |",
        run.seconds,
        run.megabytes,
        is_met.map_or("", verdict)
    );
}

fn write_sweep(folder: &Path, case: &str, count: usize) -> String {
    let name = format!("sweep{count}.toml");
    std::fs::write(
        folder.join(&name),
        format!(
            "case = '{case}'\n[grid]\nprice.lng = {{ from = 3000, to = 7000, count = {count} }}"
        ),
    )
    .unwrap();
    name
}

/// The points of `write_sweep`, one after another, with no passes, watcher or store.
fn solve_plainly(count: usize) -> Measurement {
    let (start, yamal) = (Instant::now(), Draft::load("yamal").unwrap());
    for index in 0..count {
        let price = 3000.0 + 4000.0 * index as f64 / (count - 1) as f64;
        let solution = boiloff::solve(&yamal.clone().set("price.lng", price).resolve().unwrap());
        assert_eq!(solution.status, boiloff::Status::Optimal);
    }
    Measurement {
        seconds: start.elapsed().as_secs_f64(),
        megabytes: f64::NAN,
        stdout: String::new(),
        stderr: String::new(),
    }
}

/// As many points as the grid, with indices, convergence, discovery and a frontier.
const ANALYSED: &str = "case = 'yamal'
discovery = { column = 'total', above = 8e7 }
frontier.minimise = ['total', 'co2e']
[sample]
method = 'latin_hypercube'
count = 200
keys.price.lng = { distribution = 'uniform', min = 3000, max = 7000 }
keys.price.fuel = { distribution = 'lognormal', mean = 4000, std = 700 }
keys.shift.seasons = { distribution = 'normal', mean = 0, std = 2 }";

pub fn run() {
    let scratch = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| {
        let run = Measurement::of(scratch.path(), arguments);
        assert!(run.stdout.ends_with(" 0 failed\n") || arguments[0] != "run", "{}", run.stdout);
        run
    };
    run(&["init", "."]);
    println!("| Run | Target | Seconds | Peak MB | |\n|---|---|--:|--:|---|");
    let paper = run(&["run", "experiments/paper", "--out", "paper", "--gather", "--jobs", "2"]);
    print("The paper, nothing cached", "60 s", &paper, Some(paper.seconds <= 60.0));

    // The two take turns, so that a drift in the machine's speed falls on both.
    let sweep = write_sweep(scratch.path(), "yamal", 200);
    let pairs = (0..5).map(|turn| {
        ["1", "2"]
            .map(|jobs| {
                run(&["run", &sweep, "--jobs", jobs, "--out", &format!("jobs{jobs}-{turn}")])
            })
            .into()
    });
    let (one, two): (Vec<_>, Vec<_>) = pairs.unzip();
    let [one, two] = [one, two].map(|runs| Measurement::median(runs.into_iter()));
    let ratio = one.seconds / two.seconds;
    print("200 Yamal points, `--jobs 1`", "", &one, None);
    print(
        "200 Yamal points, `--jobs 2`",
        &format!("1.7 times as fast; was {ratio:.2}"),
        &two,
        Some(ratio >= 1.7),
    );

    let pairs = (0..9).map(|turn| {
        let out = format!("passes{turn}");
        let passes = run(&["run", &sweep, "--jobs", "1", "--shard", "0/1", "--out", &out]);
        (passes.seconds / solve_plainly(200).seconds, passes)
    });
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (ratio, passes) = &pairs[pairs.len() / 2];
    print(
        "200 Yamal points, solved in passes and stored",
        &format!("1.1 times a plain loop of solves; was {ratio:.3}"),
        passes,
        Some(*ratio <= 1.1),
    );

    // The analyses are what a sample's results take to write, beyond those of a grid of its size.
    std::fs::write(scratch.path().join("analysed.toml"), ANALYSED).unwrap();
    let on_one_core =
        |file: &str, more: &[&str]| run(&[&["run", file, "--jobs", "1"], more].concat());
    let solves = on_one_core("analysed.toml", &["--shard", "0/1"]);
    on_one_core(&sweep, &["--shard", "0/1"]);
    let write = |file: &str| {
        let _ =
            std::fs::remove_dir_all(scratch.path().join("results").join(file).with_extension(""));
        on_one_core(file, &[])
    };
    let (with, without): (Vec<_>, Vec<_>) =
        (0..5).map(|_| (write("analysed.toml"), write(&sweep))).unzip();
    let [with, without] = [with, without].map(|runs| Measurement::median(runs.into_iter()));
    let share = (with.seconds - without.seconds) / solves.seconds;
    print(
        "200 sampled points, written with all four analyses",
        &format!("analyses under 0.1 of the solves; were {share:.3}"),
        &with,
        Some(share < 0.1),
    );

    let [few, many] = [1000, 10_000].map(|count| {
        let sweep = write_sweep(scratch.path(), "yamal", count);
        let fresh = run(&["run", &sweep]);
        std::fs::remove_dir_all(scratch.path().join(format!("results/sweep{count}"))).unwrap();
        [fresh, run(&["run", &sweep]), Measurement::median((0..3).map(|_| run(&["run", &sweep])))]
    });
    for ((stage, few), many) in ["nothing cached", "cached, outputs written afresh", "cached rerun"]
        .into_iter()
        .zip(&few)
        .zip(&many)
    {
        let (time, memory) = (many.seconds / few.seconds, many.megabytes / few.megabytes);
        print(&format!("1,000 Yamal points, {stage}"), "", few, None);
        let limit = (stage == "cached rerun").then_some(2.0);
        let target = format!(
            "{}linear; {time:.1} times the time, {memory:.1} the memory",
            limit.map(|limit| format!("{limit} s, and ")).unwrap_or_default()
        );
        print(
            &format!("10,000 Yamal points, {stage}"),
            &target,
            many,
            Some(time.max(memory) <= 12.0 && limit.is_none_or(|limit| many.seconds <= limit)),
        );
    }
    println!();
}
