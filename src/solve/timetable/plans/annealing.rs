//! One run of simulated annealing, for one fleet. The penalties rise as it cools: while they are low, they act
//! as a price on ships' days, which lets the number of trips change.

use fastrand::Rng;

use super::editor::Editor;
use super::moves;
use super::state::{Penalties, State};
use crate::solve::{Clock, Failure};

/// Moves between changes of the temperature, and between looks at the clock.
const STRIDE: usize = 64;

/// How fast the logarithm of the weight of crowding, and of stock, adapts over one run.
const ADAPTATION: [f64; 2] = [4.0, 1.5];

/// Each runs geometrically from its first value to its second.
pub(super) struct Cooling {
    /// As a share of a typical trip's cost.
    pub temperature: [f64; 2],
    pub crowding: [f64; 2],
    pub stock: [f64; 2],
    pub work: f64,
}

/// Adds trips for as long as they pay.
pub(super) fn fill(
    state: &mut State,
    random: &mut Rng,
    neighbours: &[Vec<usize>],
    clock: &Clock,
) -> Result<(), Failure> {
    let (mut editor, mut refused) = (Editor::new(state, random, neighbours), 0);
    let weights = Penalties { crowding: 0.0, stock: 3.0 };
    while refused < 10 * editor.trade.ports() {
        let rise = moves::add_trip(&mut editor).map_or(f64::NEG_INFINITY, |()| 0.0);
        refused = if editor.state.keep_below(rise, weights) { 0 } else { refused + 1 };
        clock.spend(1.0 + std::mem::take(&mut editor.state.work));
        clock.check()?;
    }
    Ok(())
}

/// It ends in a state as near to a local optimum as its last temperature allows.
pub(super) fn anneal(
    state: &mut State,
    cooling: &Cooling,
    random: &mut Rng,
    neighbours: &[Vec<usize>],
    clock: &Clock,
) -> Result<(), Failure> {
    let (mut editor, start) = (Editor::new(state, random, neighbours), clock.work());
    let (mut boosts, mut last) = ([1.0_f64; 2], 0.0);
    while clock.work() < start + cooling.work {
        let progress = (clock.work() - start) / cooling.work;
        let along = |[first, last]: [f64; 2]| first * (last / first).powf(progress);
        let temperature = along(cooling.temperature) * editor.trade.typical.cost;
        let weights = Penalties {
            crowding: boosts[0] * along(cooling.crowding),
            stock: boosts[1] * along(cooling.stock),
        };
        // A limit that is broken by more than the temperature explains is dearer to keep than the schedule supposes.
        let (score, allowed) =
            (editor.state.score, temperature * (5 + editor.state.count()) as f64);
        for (kind, fault) in
            [weights.crowding * score.crowding, weights.stock * score.stock].into_iter().enumerate()
        {
            let step = ADAPTATION[kind] * (progress - last);
            boosts[kind] =
                (boosts[kind] * (if fault > allowed { step } else { -step }).exp()).max(1.0);
        }
        last = progress;
        for _ in 0..STRIDE {
            editor.begin();
            match moves::propose(&mut editor) {
                Some(()) => drop(
                    editor
                        .state
                        .keep_below(-temperature * editor.random.f64().max(1e-300).ln(), weights),
                ),
                None => editor.state.roll_back(),
            }
        }
        clock.spend(0.35 * STRIDE as f64 + std::mem::take(&mut editor.state.work));
        clock.check()?;
    }
    Ok(())
}
