//! Looks for a plan by rounding a node's solution step by step. It sets no bound.

use super::Incumbent;
use super::branching::{self, Branch};
use crate::solve::periods::TREE;
use crate::solve::periods::bounds::generation::{Generator, Goal, Purpose, Relaxed};
use crate::solve::periods::bounds::master::{Limit, Support, fractionality};
use crate::solve::{Clock, Failure};

/// From a node's solution and bound. It gives up when the clock's work reaches `until`.
pub(super) fn dive(
    generator: &mut Generator,
    best: &mut dyn Incumbent,
    mut limits: Vec<Limit>,
    (mut support, bound): (Support, f64),
    clock: &Clock,
    until: f64,
) -> Result<(), Failure> {
    let mut retries = TREE.dive_retries;
    while let Some(steps) = next_steps(&support) {
        let mut next = None;
        for step in steps.into_iter().take(1 + retries.min(1)) {
            let deeper: Vec<Limit> = limits.iter().cloned().chain(step).collect();
            let goal = Goal {
                cutoff: best.cutoff(),
                gap: best.gap(),
                is_exact: false,
                purpose: Purpose::Dive,
                cut_rounds: 0,
                pause: until,
            };
            let mut own_bound = bound;
            match generator.relax(&deeper, goal, &mut own_bound)? {
                Relaxed::Open { support, value } => {
                    best.offer(generator.instance, &support, value, "dive", clock)?;
                    next = Some((deeper, support));
                    break;
                }
                Relaxed::Paused => return Ok(()),
                Relaxed::Pruned | Relaxed::Undecided | Relaxed::Infeasible(_) => {
                    retries = retries.saturating_sub(1)
                }
            }
        }
        let Some(next) = next else { break };
        (limits, support) = next;
    }
    Ok(())
}

/// The step to try, and the one to fall back on. Numbers of ships are rounded first, from the first
/// voyage on, as a ship too few can be made up for only earlier. Then come the likeliest sets of ports.
fn next_steps(support: &Support) -> Option<[Vec<Limit>; 2]> {
    let fractional = |branches: Vec<Branch>| {
        branches.into_iter().filter(|branch| fractionality(branch.value) > 0.0).collect::<Vec<_>>()
    };
    if let Some(fleet) = fractional(branching::fleets(support)).first() {
        let [fewer, more] = fleet.sides().map(|side| vec![side]);
        return Some(if fleet.value.fract() < 0.4 { [fewer, more] } else { [more, fewer] });
    }
    let mut sets = fractional(branching::port_sets(support));
    sets.sort_by(|a, b| b.value.fract().total_cmp(&a.value.fract()));
    let mut chosen = vec![sets.first()?];
    for set in &sets {
        if chosen
            .iter()
            .all(|other| other.count.voyages.0.abs_diff(set.count.voyages.0) >= TREE.far_apart)
        {
            chosen.push(set);
        }
    }
    Some([
        chosen.iter().map(|set| set.sides()[1].clone()).collect(),
        vec![sets[0].sides()[0].clone()],
    ])
}
