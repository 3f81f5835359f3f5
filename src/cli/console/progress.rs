//! How a solve or a sweep is going, on standard error.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::signals;
use crate::analysis::grouped;
use crate::solve::Progress;
use crate::sweep::{Observer, PassProgress};

const REFRESH: Duration = Duration::from_millis(200);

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
}

impl SolveProgress {
    pub fn new(logs: bool) -> Self {
        if logs {
            super::note(&row("Time", &["Best cost", "Bound", "Gap"].map(Into::into), "From"));
        }
        Self { line: line("{wide_msg}"), logs, shown: None }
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
        // A quick solve shows no line, so nothing flickers.
        if progress.seconds >= REFRESH.as_secs_f64() {
            let ([best, bound, gap], time) = (cells, progress.seconds);
            self.line.set_message(format!("{time:.1} s   best {best}   bound {bound}   gap {gap}"));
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
        let wants_lines = std::env::var_os("BOILOFF_PROGRESS").is_some_and(|mode| mode == "lines");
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
}
