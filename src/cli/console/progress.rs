//! How a solve or a sweep is going, on standard error.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::signals;
use crate::analysis::grouped;
use crate::case::SolverSettings;
use crate::solve::Progress;
use crate::solve::outlook::{is_out_of_reach, out_of_reach};
use crate::sweep::{Observer, PassProgress};

const REFRESH: Duration = Duration::from_millis(200);

/// A solve with no limit is judged from this many seconds on, and has this long to find a plan.
const PATIENCE: [f64; 2] = [10.0, 30.0];

/// For another program.
fn wants_lines() -> bool {
    std::env::var_os("BOILOFF_PROGRESS").is_some_and(|mode| mode == "lines")
}

/// It is drawn only on a terminal.
fn line(template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr())
        .with_style(style.progress_chars("=> "))
}

/// To three digits.
pub(crate) fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    let decimals =
        if percent > 0.0 { (2.0 - percent.log10().floor()).clamp(0.0, 7.0) } else { 0.0 };
    format!("{percent:.*}%", decimals as usize)
}

fn money(amount: f64) -> String {
    grouped(amount, if amount < 1e6 { 2 } else { 0 })
}

/// The live line of one solve, and its log.
pub(crate) struct SolveProgress {
    line: ProgressBar,
    logs: bool,
    /// What the log last showed.
    shown: Option<[String; 3]>,
    /// When the next line for another program is due, if such lines are wanted.
    next_line: Option<f64>,
    /// The gap to reach, while nothing else would end the solve and the user has not been told so.
    target: Option<f64>,
    /// The seconds and the gap, at each improvement.
    gaps: Vec<(f64, f64)>,
}

impl SolveProgress {
    pub fn new(logs: bool, settings: &SolverSettings) -> Self {
        if logs {
            super::note(&row("Time", &["Best cost", "Bound", "Gap"].map(Into::into), "From"));
        }
        let target =
            (settings.time_limit.is_none() && settings.most_work.is_none()).then_some(settings.gap);
        Self {
            line: line("{wide_msg}"),
            logs,
            shown: None,
            next_line: wants_lines().then_some(1.0),
            target,
            gaps: Vec::new(),
        }
    }

    /// Says once why the solve will not end.
    fn advise(&mut self, &Progress { seconds, gap, source, .. }: &Progress) {
        let Some(target) = self.target else { return };
        self.gaps.extend(gap.filter(|_| source.is_some()).map(|gap| (seconds, gap)));
        let before = self.gaps[..self.gaps.partition_point(|it| it.0 < seconds / 4.0)]
            .last()
            .map_or(1.0, |it| it.1);
        let advice = match gap {
            Some(now) if seconds >= PATIENCE[0] && is_out_of_reach(before, now, target, seconds) => {
                out_of_reach(now, target, "set solver.time_limit") + ". An interrupt (Ctrl-C) ends it too"
            }
            None if seconds >= PATIENCE[1] => "no plan has been found yet, and no proof that there is none. To end the run, set solver.time_limit".into(),
            _ => return,
        };
        self.target = None;
        self.line.suspend(|| super::note(&format!("note: {advice}")));
    }

    pub fn show(&mut self, progress: &Progress) {
        let cells = [
            progress.objective.map(money),
            Some(money(progress.lower_bound)),
            progress.gap.map(percent),
        ]
        .map(|cell| cell.unwrap_or_else(|| "-".into()));
        if let Some(source) =
            progress.source.filter(|_| self.logs && self.shown.as_ref() != Some(&cells))
        {
            let time = format!("{:.2} s", progress.seconds);
            self.line.suspend(|| super::note(&row(&time, &cells, source)));
            self.shown = Some(cells.clone());
        }
        self.advise(progress);
        // A quick solve shows no line, so nothing flickers.
        if progress.seconds >= REFRESH.as_secs_f64() {
            let ([best, bound, gap], time) = (cells, progress.seconds);
            let message = format!("{time:.1} s   best {best}   bound {bound}   gap {gap}");
            match &mut self.next_line {
                Some(due) if time >= *due => {
                    *due = time + 0.5;
                    super::note(&format!("solving: {message}"));
                }
                Some(_) => {}
                None => self.line.set_message(message),
            }
        }
    }

    pub fn clear(&self) {
        self.line.finish_and_clear();
    }
}

fn row(time: &str, [best, bound, gap]: &[String; 3], source: &str) -> String {
    format!("{time:>10} {best:>17} {bound:>17} {gap:>11}  {source}")
}

/// A bar for the pass, with the points proven and the worst gap.
pub(crate) struct SweepProgress {
    bar: ProgressBar,
    /// When a line for another program was last printed, if such lines are wanted.
    printed: Option<Mutex<Option<Instant>>>,
}

impl SweepProgress {
    pub fn new() -> Self {
        let wants_lines = wants_lines();
        let bar = match wants_lines {
            true => ProgressBar::hidden(),
            false => line("{prefix} [{wide_bar}] {pos}/{len}, {msg}, {elapsed}"),
        };
        Self { bar, printed: wants_lines.then(Mutex::default) }
    }

    /// Prints with the bar out of the way.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Observer for SweepProgress {
    fn warn(&self, message: String) {
        self.aside(|| super::warning(&message));
    }

    fn advise(&self, message: String) {
        self.aside(|| super::note(&format!("note: {message}")));
    }

    fn progress(&self, experiment: &str, progress: PassProgress) {
        let PassProgress { pass, done_in_pass, in_pass, points, closed, proven, worst_gap } =
            progress;
        if let Some(printed) = &self.printed {
            let mut printed = printed.lock().unwrap_or_else(PoisonError::into_inner);
            if done_in_pass == in_pass || printed.is_none_or(|last| last.elapsed() >= REFRESH) {
                super::note(&format!("progress: {closed} {points}"));
                *printed = Some(Instant::now());
            }
        }
        if self.bar.is_hidden() || in_pass == 0 {
            return;
        }
        let worst =
            worst_gap.map(|gap| format!(", worst gap {}", percent(gap))).unwrap_or_default();
        self.bar.update(|state| {
            state.set_len(in_pass as u64);
            state.set_pos(done_in_pass as u64);
        });
        self.bar.set_prefix(format!("{experiment}, pass {pass}"));
        self.bar.set_message(format!("{proven} of {points} proven{worst}"));
        if done_in_pass == 0 {
            self.bar.enable_steady_tick(REFRESH);
        }
    }

    fn wants_stop(&self) -> bool {
        signals::received().is_some()
    }

    fn wants_results(&self) -> bool {
        signals::is_first_interrupt()
    }
}
