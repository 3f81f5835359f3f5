//! A sweep as a Slurm job array, and a job that collects its results.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{Digest, Shard, Store, Sweep, Work};

/// Slurm's default `MaxArraySize` allows indices 0 to 1000.
pub(crate) const DEFAULT_MAX_TASKS: usize = 1001;

pub(crate) struct Request<'a> {
    /// Both absolute, as jobs need not start where they were submitted.
    pub program: &'a Path,
    pub out: &'a Path,
    pub tasks: usize,
    pub max_running: Option<usize>,
    /// How long the collecting job waits for files that other nodes have written.
    pub patience: u32,
    pub sbatch_options: &'a [String],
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
        let (store, text) = (Store::at(request.out), sweep.frozen());
        let folder = store.submissions().join(&Digest::of(&text).to_string()[..16]);
        let frozen = folder.join(format!("{}.toml", sweep.name));
        store.write_atomically(&frozen, text.as_bytes())?;

        let unsolved: Vec<usize> = Work::survey(sweep, &store, Shard::WHOLE).unsolved().collect();
        let count = request.tasks.min(sweep.digests.len());
        let indices: BTreeSet<usize> =
            unsolved.iter().map(|&point| Shard::of(point, count)).collect();
        let [program, experiment, out] =
            [request.program, &frozen, request.out].map(|path| quote(&path.to_string_lossy()));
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
                    .chain(request.sbatch_options.iter().cloned())
                    .chain(own)
                    .collect(),
                // `exec` lets SIGTERM reach the solver. A requeued task finds its finished points stored.
                script: format!(
                    "#!/bin/sh\nexec {program} run {experiment} --out {out} --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\" {arguments}\n"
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
                None,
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
        let jobs = match &self.array {
            Some(array) => format!(
                "array=$({})\n{}",
                command(array, ""),
                command(&self.collector, " --dependency=\"afterany:${array%%;*}\"")
            ),
            None => command(&self.collector, ""),
        };
        format!("#!/bin/sh\nset -e\n{jobs}")
    }

    /// The job ids of the array, if there is one, and of the collector.
    pub fn submit(&self) -> Result<(Option<String>, String), String> {
        let array = self.array.as_ref().map(|array| sbatch(array, None)).transpose()?;
        let collector =
            sbatch(&self.collector, array.as_ref().map(|id| format!("--dependency=afterany:{id}")));
        match (array, collector) {
            (Some(id), Err(cause)) => {
                Err(format!("array {id} was submitted, but its collecting job was not: {cause}"))
            }
            (array, collector) => Ok((array, collector?)),
        }
    }
}

fn sbatch(job: &Job, dependency: Option<String>) -> Result<String, String> {
    let run = || {
        let mut command = Command::new("sbatch");
        command.arg("--parsable").args(&job.options).args(dependency);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // If sbatch has already refused its options, what it printed says more than the broken pipe.
        let _ = child.stdin.take().map(|mut input| input.write_all(job.script.as_bytes()));
        child.wait_with_output()
    };
    let output = run().map_err(|error| {
        format!(
            "cannot run sbatch: {error}\n  help: submit from a node that has Slurm, or use --print"
        )
    })?;
    let printed = String::from_utf8_lossy(&output.stdout);
    // The last line is `ID` or `ID;CLUSTER`.
    let id = printed
        .lines()
        .last()
        .and_then(|line| line.trim().split(';').next())
        .filter(|id| id.parse::<u64>().is_ok());
    match id {
        Some(id) if output.status.success() => Ok(id.into()),
        _ => Err(format!(
            "sbatch gave no job id: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )),
    }
}

/// As `0-3,7`.
fn ranges(indices: &BTreeSet<usize>) -> String {
    let indices: Vec<usize> = indices.iter().copied().collect();
    let range = |run: &[usize]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
