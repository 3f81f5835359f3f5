//! What `sbatch` accepts and prints.

use crate::input::Problem;

use std::io::Write;
use std::process::{Command, Stdio};

/// Short options that take no value, and so may be run together, as in `-vW`.
const FLAGS: &str = "HOQVWhsv";

/// The user's options, sorted by the job that they suit.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) shared: Vec<String>,
    /// Waiting is for the last job alone, or that job would be submitted only after the array.
    pub(super) waits: bool,
}

impl Options {
    pub fn read(words: &[String]) -> Result<Self, Problem> {
        let (mut options, mut may_be_value) = (Self::default(), false);
        for word in words {
            let name = word.split('=').next().unwrap_or_default();
            let short = word.strip_prefix('-').filter(|rest| !rest.starts_with('-'));
            let rest = short.unwrap_or_default().trim_start_matches(|c| FLAGS.contains(c));
            let flags = short.and_then(|short| short.strip_suffix(rest)).unwrap_or_default();
            // sbatch takes any beginning of a long option that is not ambiguous.
            let is = |long: &str, least: usize| name.len() >= least && long.starts_with(name);
            let refuse = |cause: &str, remedy: &str| Err(Problem::new(word, cause, remedy));
            if is("--array", 4) || is("--wrap", 4) || rest.starts_with('a') {
                return refuse(
                    "boiloff makes the array and its script itself",
                    "use --tasks and --max-running",
                );
            } else if is("--test-only", 4)
                || is("--help", 4)
                || is("--usage", 5)
                || is("--version", 6)
                || flags.contains(['h', 'V'])
            {
                return refuse("sbatch would submit nothing", "leave it out, or use --print");
            } else if !word.starts_with('-') && !may_be_value {
                return refuse(
                    "sbatch would take this for the job's script",
                    "give only options after `--`, as in --time=30",
                );
            }
            may_be_value = word.starts_with("--") && !word.contains('=') || rest.len() == 1;
            options.waits |= word == "--wait" || flags.contains('W');
            // `--quiet` would hide the job's id, and `--parsable` prints nothing else.
            if flags.contains(['Q', 'W']) {
                let kept = flags.replace(['Q', 'W'], "") + rest;
                options.shared.extend((!kept.is_empty()).then(|| format!("-{kept}")));
            } else if word == "--wait" || is("--quiet", 4) {
                may_be_value = false;
            } else {
                options.shared.push(word.clone());
            }
        }
        options.waits |= std::env::var_os(WAIT).is_some_and(|value| {
            let value = value.to_string_lossy().to_lowercase();
            ["", "yes"].contains(&value.as_str()) || value.parse().is_ok_and(|n: i64| n != 0)
        });
        Ok(options)
    }
}

const WAIT: &str = "SBATCH_WAIT";
/// Variables by which sbatch would wait for the array, or make one of the collecting job.
pub(super) const UNWANTED_VARIABLES: [&str; 2] = [WAIT, "SBATCH_ARRAY_INX"];

/// A job that is in the queue.
pub(crate) struct Receipt {
    pub id: String,
    pub cluster: Option<String>,
}

impl Receipt {
    /// `ID` or `ID;CLUSTER`; or the plain sentence, where a site's wrapper drops `--parsable`.
    fn parse(line: &str) -> Option<Self> {
        let line = line.trim().trim_start_matches("Submitted batch job ");
        let line = line.replace(" on cluster ", ";");
        let (id, cluster) =
            line.split_once(';').map_or((&*line, None), |(id, name)| (id, Some(name)));
        let is_name = |name: &str| !name.is_empty() && !name.contains(char::is_whitespace);
        (id.parse::<u64>().is_ok() && cluster.is_none_or(is_name))
            .then(|| Self { id: id.into(), cluster: cluster.map(Into::into) })
    }
}

/// A shell function that does the same as `Receipt::parse`, and shows every other line.
pub(super) const SHELL_RECEIPT: &str = r#"receipt() {
    lines=$(printf '%s\n' "$1" | sed 's/^[[:space:]]*//; s/[[:space:]]*$//; s/^Submitted batch job //; s/ on cluster /;/')
    printf '%s\n' "$lines" | grep -Ev '^([0-9]+(;[^ ]+)?)?$' >&2 || true
    printf '%s\n' "$lines" | grep -E '^[0-9]+(;[^ ]+)?$' | tail -n 1 | grep . && return
    echo 'sbatch gave no job id; see squeue for what it may have submitted' >&2
    return 1
}
"#;

impl std::fmt::Display for Receipt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.id)?;
        self.cluster.as_ref().map_or(Ok(()), |cluster| write!(f, " on cluster {cluster}"))
    }
}

/// Submits a script. `queued` hears of the job even if sbatch then fails, as it does when it has
/// waited for a job that failed. All else that sbatch prints goes to standard error.
pub(crate) fn sbatch(
    options: &[String],
    script: &str,
    queued: impl FnOnce(&Receipt),
) -> Result<Receipt, String> {
    let run = || {
        let mut command = Command::new("sbatch");
        for name in UNWANTED_VARIABLES {
            command.env_remove(name);
        }
        command.arg("--parsable").args(options);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        // If sbatch has already refused its options, what it printed says more than the broken pipe.
        let _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
        child.wait_with_output()
    };
    let output = run().map_err(|error| {
        format!(
            "cannot run sbatch: {error}\n  help: submit from a node that has Slurm, or use --print"
        )
    })?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let mut lines: Vec<&str> = printed.lines().filter(|line| !line.trim().is_empty()).collect();
    let place = lines.iter().rposition(|line| Receipt::parse(line).is_some());
    let receipt = place.and_then(|place| Receipt::parse(lines.remove(place)));
    for line in lines {
        let _ = writeln!(std::io::stderr(), "{line}");
    }
    if let Some(receipt) = &receipt {
        queued(receipt);
    }
    match (receipt, output.status.success()) {
        (Some(receipt), true) => Ok(receipt),
        (Some(receipt), false) => {
            Err(format!("job {receipt} was submitted, but sbatch ended with {}", output.status))
        }
        (None, true) => Err("sbatch gave no job id, though it reported no failure\n  help: the job may be queued; look for it with `squeue --me` before submitting again".into()),
        (None, false) => Err(format!("sbatch gave no job id, and ended with {}", output.status)),
    }
}
