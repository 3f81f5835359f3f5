//! A sweep as a Slurm job array, and a job that collects its results.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use super::sbatch::{Options, Receipt, SHELL_RECEIPT, UNWANTED_VARIABLES, sbatch};
use crate::sweep::{Digest, Shard, Store, Sweep, Work};

/// Slurm's default `MaxArraySize` allows indices 0 to 1000.
pub(crate) const DEFAULT_MAX_TASKS: usize = 1001;
/// Slurm takes 4,096 characters for `--array`.
const LONGEST_LIST: usize = 4000;

pub(crate) struct Request<'a> {
    /// Both absolute, as jobs need not start where they were submitted.
    pub program: &'a Path,
    pub out: &'a Path,
    pub tasks: usize,
    pub max_running: Option<usize>,
    /// How long the collecting job waits for files that other nodes have written.
    pub patience: u32,
    /// For each task.
    pub budget: Option<std::time::Duration>,
    pub sbatch_options: &'a Options,
}

struct Job {
    options: Vec<String>,
    script: String,
}

pub(crate) struct Submission {
    pub frozen: PathBuf,
    pub unsolved: usize,
    pub tasks: usize,
    array: Option<Job>,
    collector: Job,
}

/// As one word for a POSIX shell.
pub(crate) fn quote(text: &str) -> String {
    shlex::try_quote(text).map_or_else(|_| "''".into(), Into::into)
}

impl Submission {
    /// Freezes the sweep's inputs under the store, and writes the jobs for what is not yet solved.
    pub fn prepare(sweep: &Sweep, request: &Request) -> io::Result<Self> {
        let (store, text) = (Store::at(request.out), sweep.frozen_with_source());
        let folder = store.submissions().join(&Digest::of(&text).to_string()[..16]);
        let frozen = folder.join(format!("{}.toml", sweep.name));
        store.write_atomically(&frozen, text.as_bytes())?;

        let unsolved: Vec<usize> = Work::survey(sweep, &store, Shard::WHOLE).unsolved().collect();
        let count = request.tasks.min(sweep.digests.len());
        let indices = bridged(unsolved.iter().map(|&point| Shard::of(point, count)).collect());
        let [program, experiment, out] =
            [request.program, &frozen, request.out].map(|path| quote(&path.to_string_lossy()));
        let budget = request.budget.map(|time| format!(" --budget {}s", time.as_secs_f64()));
        let budget = budget.unwrap_or_default();
        let job = |role: &str, log: &str, own: Option<String>, arguments: String| {
            let logs = folder.to_string_lossy().replace('%', "%%");
            let defaults = [
                format!("--job-name=boiloff-{}{role}", sweep.name),
                format!("--output={logs}/{log}"),
                "--open-mode=append".into(),
            ];
            Job {
                options: defaults
                    .into_iter()
                    .chain(request.sbatch_options.shared.iter().cloned())
                    .chain(own)
                    .collect(),
                // `exec` lets SIGTERM reach the solver. A requeued task goes on from what it stored.
                script: format!(
                    "#!/bin/sh\nexec {program} run {experiment} --out {out} --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\" {arguments}{budget}\n"
                ),
            }
        };
        let throttle = request.max_running.map(|most| format!("%{most}")).unwrap_or_default();
        // The count is written out, as SLURM_ARRAY_TASK_COUNT shrinks when only some tasks are submitted.
        let shard = format!("--shard \"$SLURM_ARRAY_TASK_ID/{count}\"");
        Ok(Self {
            array: (!indices.is_empty()).then(|| {
                job(
                    "",
                    "task-%A_%a.log",
                    Some(format!("--array={}{throttle}", ranges(&indices))),
                    shard,
                )
            }),
            collector: job(
                "-collect",
                "collect-%j.log",
                request.sbatch_options.waits.then(|| "--wait".into()),
                format!("--collect {}", request.patience),
            ),
            unsolved: unsolved.len(),
            tasks: indices.len(),
            frozen,
        })
    }

    /// A shell script that does what `submit` does.
    pub fn script(&self) -> String {
        let command = |job: &Job, more: &str| {
            let options: Vec<String> = job.options.iter().map(|option| quote(option)).collect();
            format!(
                "sbatch --parsable {}{more} <<'END_OF_JOB'\n{}END_OF_JOB\n",
                options.join(" "),
                job.script
            )
        };
        let (array, after) = match &self.array {
            Some(array) => (
                format!(
                    "printed=$({})\narray=$(receipt \"$printed\")\necho \"Array job $array\"\n{}",
                    command(array, ""),
                    "case $array in *\\;*) cluster=${array#*;} ;; *) cluster= ;; esac\n"
                ),
                " --dependency=\"afterany:${array%%;*}\" ${cluster:+\"--clusters=$cluster\"}",
            ),
            None => Default::default(),
        };
        format!(
            "#!/bin/sh\nset -e\nunset {}\n{SHELL_RECEIPT}{array}code=0\nprinted=$({}) || code=$?\n{}",
            UNWANTED_VARIABLES.join(" "),
            command(&self.collector, after),
            "collector=$(receipt \"$printed\")\necho \"Collecting job $collector\"\nexit \"$code\"\n"
        )
    }

    /// `None` if no point needs one.
    pub fn submit_array(&self, queued: impl FnOnce(&Receipt)) -> Result<Option<Receipt>, String> {
        self.array.as_ref().map(|job| sbatch(&job.options, &job.script, queued)).transpose()
    }

    pub fn submit_collector(
        &self,
        array: Option<&Receipt>,
        queued: impl FnOnce(&Receipt),
    ) -> Result<Receipt, String> {
        let mut options = self.collector.options.clone();
        if let Some(Receipt { id, cluster }) = array {
            options.push(format!("--dependency=afterany:{id}"));
            // An id means something only on its own cluster.
            options.extend(cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        }
        sbatch(&options, &self.collector.script, queued)
    }
}

/// Fills ever wider gaps until the list is short enough. An added task finds its points stored.
fn bridged(mut indices: BTreeSet<usize>) -> BTreeSet<usize> {
    let mut widest = 2;
    while ranges(&indices).len() > LONGEST_LIST {
        let pairs = indices.iter().zip(indices.iter().skip(1));
        let gaps: Vec<_> = pairs.filter(|(a, b)| *b - *a <= widest).map(|(a, b)| *a..*b).collect();
        indices.extend(gaps.into_iter().flatten());
        widest *= 2;
    }
    indices
}

/// As `0-3,7`.
fn ranges(indices: &BTreeSet<usize>) -> String {
    let indices: Vec<usize> = indices.iter().copied().collect();
    let range = |run: &[usize]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_of_tasks_is_shortened_and_loses_none() {
        let wanted: BTreeSet<usize> = (0..3000).step_by(2).chain([9000]).collect();
        assert!(ranges(&wanted).len() > 4096);
        assert_eq!(ranges(&bridged(wanted)), "0-2998,9000");
        assert_eq!(ranges(&bridged([0, 2, 3].into())), "0,2-3");
    }
}
