//! The verdicts of checks, as a table and as a count.

use super::table::{Entry, Table};
use crate::analysis::check::{Finding, Verdict};

pub(super) fn table(findings: &[Finding]) -> Table {
    let row = |finding: &Finding| {
        [&finding.claim, &finding.paper, &finding.ours, finding.verdict.name(), &finding.reason]
            .map(Entry::text)
            .to_vec()
    };
    let header = ["Claim", "Reported", "Ours", "Verdict", "Reason"].map(Entry::text).to_vec();
    Table { header, rows: findings.iter().map(row).collect(), ..Table::default() }
}

/// As `3 reproduced, 1 calibrated`.
pub(super) fn tally<'a>(findings: impl Iterator<Item = &'a Finding> + Clone) -> String {
    let counts = Verdict::ALL.map(|verdict| {
        (findings.clone().filter(|finding| finding.verdict == verdict).count(), verdict.name())
    });
    counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| format!("{count} {name}"))
        .collect::<Vec<_>>()
        .join(", ")
}
