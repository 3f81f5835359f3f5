//! Shards, and the jobs that `submit` writes, without a cluster.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Lab, Output, assert_has};

const SWEEP: &str = "case = 'shuttle.toml'\n[grid]\nprice.fuel = { from = 1, to = 7, step = 1 }";

#[test]
fn shards_cover_the_points_once_and_a_plain_run_renders() {
    let lab = Lab::new();
    lab.write("sweep.toml", SWEEP);
    let shard = |share| lab.boiloff(&["run", "sweep.toml", "--shard", share]);
    assert_eq!(shard("0/3").exits(0).summary(), "3 points: 3 solved, 0 cached, 0 failed");
    assert_eq!(
        lab.boiloff(&["status", "sweep.toml"]).summary(),
        "7 points: 3 done, 0 failed, 4 missing"
    );
    assert_has(
        &lab.boiloff(&["run", "sweep.toml", "--collect", "0"]).exits(1).stderr,
        &["4 of 7 points are missing"],
    );
    assert_eq!(
        ["1/3", "2/3"].map(|share| shard(share).exits(0).stdout),
        ["2 points: 2 solved, 0 cached, 0 failed\n"; 2]
    );
    assert!(!lab.path("results/sweep").exists());
    assert_eq!(
        lab.boiloff(&["run", "sweep.toml"]).summary(),
        "7 points: 0 solved, 7 cached, 0 failed"
    );
    assert_has(&shard("3/3").exits(2).stderr, &["from 0 to N - 1"]);
}

/// Stands in for sbatch: keeps each job's options and script, and answers as `answer.sh` says.
const SBATCH: &str = "#!/bin/sh\nn=$(($(ls job*.sh 2>/dev/null | wc -l)))\nprintf '%s\\n' \"$@\" > job$((n)).args\ncat > job$((n)).sh\nif [ -f answer.sh ]; then . ./answer.sh; else echo \"4$n\"; fi\n";

fn with_sbatch(lab: &Lab, mut command: std::process::Command) -> Output {
    std::fs::set_permissions(
        lab.write("bin/sbatch", SBATCH),
        std::fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    Output::of(
        command
            .current_dir(lab.path(""))
            .env("PATH", format!("{}:/usr/bin:/bin", lab.path("bin").display())),
    )
}

fn run_job(lab: &Lab, script: &str, task: &str) {
    Output::of(
        std::process::Command::new("sh")
            .arg(lab.path(script))
            .env("SLURM_ARRAY_TASK_ID", task)
            .env_remove("SLURM_CPUS_PER_TASK"),
    )
    .exits(0);
}

#[test]
fn submitted_jobs_use_frozen_inputs_and_only_the_missing_tasks() {
    let (lab, out) = (Lab::new(), "it's $here `50%`");
    lab.write("sweep.toml", format!("{SWEEP}\n[set]\nfiles.demand = 'demand.csv'"));
    lab.write("demand.csv", "port,voyage,demand_mean\nAway,1,12345");
    lab.boiloff(&["run", "sweep.toml", "--out", "local"]).exits(0);
    lab.boiloff(&["run", "sweep.toml", "--out", out, "--shard", "1/4"]).exits(0);
    let submit = lab.command(&[
        "submit",
        "sweep.toml",
        "--out",
        out,
        "--tasks",
        "4",
        "--budget",
        "1h30m",
        "--",
        "--partition=a b",
        "--time=5",
    ]);
    assert_has(
        &with_sbatch(&lab, submit).exits(0).stdout,
        &["Array job 40: 5 points in 3 tasks", "Collecting job 41"],
    );
    assert_has(&lab.read("job0.args"), &["--array=0,2-3\n", "--partition=a b\n", "50%%"]);
    assert_has(&lab.read("job1.args"), &["--dependency=afterany:40\n", "--time=5\n"]);
    assert_has(&lab.read("job0.sh"), &["\nexec ", "/4\" --budget 5400s"]);

    for name in ["sweep.toml", "shuttle.toml", "demand.csv"] {
        lab.write(name, "edited after submission");
    }
    ["0", "2", "3"].into_iter().for_each(|task| run_job(&lab, "job0.sh", task));
    run_job(&lab, "job1.sh", "");
    assert_eq!(
        lab.untimed(&format!("{out}/sweep/points.csv")),
        lab.untimed("local/sweep/points.csv")
    );
}

#[test]
fn the_printed_script_submits_the_same_jobs() {
    let lab = Lab::new();
    lab.write("sweep.toml", SWEEP);
    let arguments = ["submit", "sweep.toml", "--out", "a 'b'", "--max-running", "2"];
    with_sbatch(&lab, lab.command(&arguments)).exits(0);
    let mut shell = std::process::Command::new("sh");
    shell.arg(
        lab.write(
            "submit.sh",
            lab.boiloff(&[&arguments[..], &["--print"]].concat()).exits(0).stdout,
        ),
    );
    with_sbatch(&lab, shell).exits(0);
    assert_has(&lab.read("job0.args"), &["--array=0-6%2"]);
    assert_eq!(
        ["job0.args", "job0.sh", "job1.sh"].map(|name| lab.read(name)),
        ["job2.args", "job2.sh", "job3.sh"].map(|name| lab.read(name))
    );
    assert_has(&lab.read("job3.args"), &["afterany:42\n"]);
}

#[test]
fn an_array_beyond_slurms_default_limit_is_refused() {
    let lab = Lab::new();
    lab.write("sweep.toml", SWEEP.replace("to = 7", "to = 2000"));
    assert_has(
        &lab.boiloff(&["submit", "sweep.toml", "--print", "--tasks", "1001"]).exits(0).stdout,
        &["--array=0-1000"],
    );
    assert_has(
        &lab.boiloff(&["submit", "sweep.toml", "--print", "--tasks", "1002"]).exits(2).stderr,
        &["beyond 1000"],
    );
}

fn submit(lab: &Lab, answer: &str, options: &[&str]) -> [Output; 2] {
    lab.write("sweep.toml", SWEEP);
    lab.write("answer.sh", answer);
    let arguments =
        |own: &[&'static str]| [&["submit", "sweep.toml"], own, &["--"], options].concat();
    let mut shell = std::process::Command::new("sh");
    shell.arg(lab.write("submit.sh", lab.boiloff(&arguments(&["--print"])).exits(0).stdout));
    [lab.command(&arguments(&[])), shell].map(|command| with_sbatch(lab, command))
}

#[test]
fn a_job_id_is_found_among_a_sites_notices_which_are_shown() {
    let lab = Lab::new();
    let answer = "echo '2026 is the year of the move'; echo \"4$n\"; echo 'Quota: 93'; echo 'sbatch: warning: low' >&2";
    for (output, first) in submit(&lab, answer, &[]).into_iter().zip([0, 2]) {
        let output = output.exits(0);
        let jobs = [format!("Array job 4{first}"), format!("Collecting job 4{}", first + 1)];
        assert_has(&output.stdout, &[&jobs[0], &jobs[1]]);
        assert_has(&output.stderr, &["the move", "Quota: 93", "warning: low"]);
        let collector = lab.read(&format!("job{}.args", first + 1));
        assert!(collector.ends_with(&format!("--dependency=afterany:4{first}\n")), "{collector}");
    }
}

#[test]
fn only_the_collector_waits_and_it_follows_the_array_to_its_cluster() {
    for options in [["--quiet", "--wait", "--clusters=east,west"], ["-vQ", "-W", "-Meast,west"]] {
        let lab = Lab::new();
        for (output, first) in submit(&lab, "echo \"4$n;west\"", &options).into_iter().zip([0, 2]) {
            output.exits(0);
            let [array, collector] = [first, first + 1].map(|n| lab.read(&format!("job{n}.args")));
            let is_unwanted = |line: &str| ["--quiet", "--wait", "-vQ", "-W"].contains(&line);
            assert!(!array.lines().any(is_unwanted), "{array}");
            let end = format!("--wait\n--dependency=afterany:4{first}\n--clusters=west\n");
            assert!(collector.ends_with(&end), "{collector}");
        }
    }
}

#[test]
fn an_array_is_reported_though_its_collector_is_refused() {
    let answer =
        "[ $((n % 2)) = 0 ] || { echo 'sbatch: error: too many jobs' >&2; exit 1; }; echo 77";
    for output in submit(&Lab::new(), answer, &[]) {
        let output = output.exits(1);
        assert_has(&output.stdout, &["Array job 77"]);
        assert_has(&output.stderr, &["too many jobs", "no job id"]);
    }
}

#[test]
fn what_sbatch_would_misread_is_refused_before_anything_is_submitted() {
    let lab = Lab::new();
    lab.write("sweep.toml", SWEEP);
    for (options, cause) in [
        (&["--", "--arr=1-3"][..], "makes the array"),
        (&["--", "-va1-3"], "makes the array"),
        (&["--", "--test-only"], "submit nothing"),
        (&["--", "-p", "short", "job.sh"], "job's script"),
        (&["--out", "a\\b"], "no backslash"),
    ] {
        let command = lab.command(&[&["submit", "sweep.toml"], options].concat());
        assert_has(&with_sbatch(&lab, command).exits(2).stderr, &[cause]);
    }
    assert!(!lab.path("job0.sh").exists());
}
