//! Looks for a plan by rounding a node's solution step by step. It sets no bound.

use std::rc::Rc;

use super::branching::{self, Branch};
use super::column::Sailed;
use super::generation::{Generator, Goal, Relaxed};
use super::rounding;
use super::tally::{Limit, fractionality};
use crate::solve::Failure;
use crate::solve::record::Record;

/// How often a dive may take the other side of a step that failed.
const RETRIES: usize = 4;
/// Voyages this far apart hardly interact, so a long horizon is rounded at several places at once.
const FAR_APART: usize = 6;

pub(super) fn dive(
    generator: &mut Generator,
    record: &mut Record,
    mut limits: Vec<Rc<Limit>>,
    mut sailed: Sailed,
) -> Result<(), Failure> {
    let mut retries = RETRIES;
    while let Some(steps) = next_steps(&sailed) {
        let mut next = None;
        for step in steps.into_iter().take(1 + retries.min(1)) {
            let deeper: Vec<Rc<Limit>> =
                limits.iter().cloned().chain(step.into_iter().map(Rc::new)).collect();
            let goal =
                Goal { cutoff: record.cutoff(), gap: record.gap(), is_exact: false, cut_rounds: 0 };
            if let Relaxed::Open { sailed, .. } = generator.relax(&deeper, &goal, &mut 0.0)? {
                next = Some((deeper, sailed));
                break;
            }
            retries = retries.saturating_sub(1);
        }
        let Some(next) = next else { break };
        (limits, sailed) = next;
        rounding::offer(generator.case, generator.needs, &sailed, record);
    }
    Ok(())
}

/// The step to try, and the one to fall back on. Numbers of ships are rounded first, from the first
/// voyage on, as a ship too few can be made up for only earlier. Then come the likeliest sets of ports.
fn next_steps(sailed: &Sailed) -> Option<[Vec<Limit>; 2]> {
    let fractional = |branches: Vec<Branch>| {
        branches.into_iter().filter(|branch| fractionality(branch.count) > 0.0).collect::<Vec<_>>()
    };
    if let Some(fleet) = fractional(branching::fleets(sailed)).first() {
        let [fewer, more] = fleet.sides().map(|side| vec![side]);
        return Some(if fleet.count.fract() < 0.4 { [fewer, more] } else { [more, fewer] });
    }
    let mut sets = fractional(branching::port_sets(sailed));
    sets.sort_by(|a, b| b.count.fract().total_cmp(&a.count.fract()));
    let mut chosen = vec![sets.first()?];
    for set in &sets {
        if chosen
            .iter()
            .all(|other| other.tally.voyages.0.abs_diff(set.tally.voyages.0) >= FAR_APART)
        {
            chosen.push(set);
        }
    }
    Some([
        chosen.iter().map(|set| set.sides()[1].clone()).collect(),
        vec![sets[0].sides()[0].clone()],
    ])
}
