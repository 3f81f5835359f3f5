//! Prices each plan in the case of its counterpart, and against that case's own plan.

use super::solved::Solved;
use crate::analysis::frame::{Frame, MONEY};
use crate::model::audit_full;

pub(crate) struct Repriced {
    total: Option<f64>,
    /// The regret, and the ends of its proven interval.
    regret: Option<[f64; 3]>,
    broken_rules: Vec<String>,
}

impl Repriced {
    pub fn of(own: &Solved, truth: &Solved) -> Option<Self> {
        Some(match audit_full(&truth.case, &own.solution.full_trips()?) {
            Ok(audit) => {
                let best = truth.audit.as_ref().zip(truth.solution.lower_bound);
                let regret = best.map(|(best, bound)| {
                    (audit.cost.total - best.cost.total, best.objective - bound)
                });
                let regret = regret.map(|(regret, slack)| [regret, regret, regret + slack]);
                let broken_rules = audit.violations.iter().map(ToString::to_string).collect();
                Self { total: Some(audit.cost.total), regret, broken_rules }
            }
            Err(error) => Self {
                total: None,
                regret: None,
                broken_rules: error.problems.into_iter().map(|problem| problem.cause).collect(),
            },
        })
    }
}

pub(crate) fn add(frame: &mut Frame, repriced: &[Option<Repriced>]) {
    let each = || repriced.iter().map(Option::as_ref);
    frame.numbers(
        ("repriced_total", "Repriced total", MONEY),
        each().map(|repriced| repriced?.total),
    );
    let parts = [
        ("regret", "Regret"),
        ("regret_low", "Regret, at least"),
        ("regret_high", "Regret, at most"),
    ];
    for (part, (name, label)) in parts.into_iter().enumerate() {
        frame.numbers((name, label, MONEY), each().map(|repriced| Some(repriced?.regret?[part])));
    }
    frame.counts(
        ("violations", "Rules broken when repriced", ""),
        each().map(|repriced| Some(repriced?.broken_rules.len())),
    );
    let descriptions: Vec<Option<String>> = each()
        .map(|repriced| Some(repriced?.broken_rules.join("; ")).filter(|rules| !rules.is_empty()))
        .collect();
    frame.texts(("violated", "What is broken", ""), descriptions.iter().map(Option::as_deref));
}
