//! The verdicts of checks, as a table and as a count.

use super::table::{Table, TableCell};
use crate::analysis::ClaimKind;
use crate::analysis::checks::{Finding, Verdict};

pub(super) fn table(findings: &[Finding]) -> Table {
    let width = if findings.iter().any(|finding| finding.kind.is_some()) { 6 } else { 5 };
    let line = |texts: [&str; 6]| texts[..width].iter().copied().map(TableCell::text).collect();
    let row = |Finding { claim, paper, ours, kind, verdict, reason }: &Finding| {
        let kind = match kind {
            Some(ClaimKind::Model) => "settled by the model",
            Some(ClaimKind::Inputs) => "rests on unpublished inputs",
            Some(ClaimKind::Own) => "our own check",
            None => "",
        };
        line([claim, paper, ours, verdict.name(), reason, kind])
    };
    let header = line(["Claim", "Reported", "Ours", "Verdict", "Reason", "Kind"]);
    Table { header, rows: findings.iter().map(row).collect(), ..Table::default() }
}

/// As `Claims: 3 reproduced, 1 calibrated.`, with our own checks counted apart. Empty if there are none of either.
pub(super) fn tally<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let (own, claims): (Vec<&Finding>, Vec<_>) =
        findings.partition(|it| it.kind == Some(ClaimKind::Own));
    let count = |verdict: Verdict| {
        let count = claims.iter().filter(|finding| finding.verdict == verdict).count();
        (count > 0).then(|| format!("{count} {}", verdict.name()))
    };
    let counts: Vec<String> = Verdict::ALL.into_iter().filter_map(count).collect();
    let claims = (!counts.is_empty()).then(|| format!("Claims: {}.", counts.join(", ")));
    let own = (!own.is_empty())
        .then(|| format!("Checks of our own, which count as no claim: {}.", own.len()));
    claims.into_iter().chain(own).collect::<Vec<_>>().join(" ")
}

/// What each verdict that appears means, where its name does not say.
pub(super) fn meanings<'a>(
    findings: impl Iterator<Item = &'a Finding> + Clone,
) -> Vec<(&'static str, &'static str)> {
    let meaning = |verdict: Verdict| {
        let meaning = match verdict {
            Verdict::Calibrated => {
                "Inputs were fitted to meet the claim, so meeting it is not evidence."
            }
            Verdict::NotOnOurInputs => {
                "The claim rests on inputs that its source does not publish, and may hold on the source's own."
            }
            Verdict::AgainstTheModel => {
                "The source's model, as published, rules the claim out for any inputs."
            }
            Verdict::WithinReach => {
                "Among the inputs that were tried, some give more than the reported figure and some less."
            }
            Verdict::OutOfReach => {
                "None of the inputs that were tried gives the reported figure. Others might."
            }
            Verdict::Undecided => {
                "A point has no proven plan, or the solver's gap could change the answer."
            }
            _ => return None,
        };
        findings
            .clone()
            .any(|finding| finding.verdict == verdict)
            .then_some((verdict.name(), meaning))
    };
    Verdict::ALL.into_iter().filter_map(meaning).collect()
}
