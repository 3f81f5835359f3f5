//! The best volumes for one good order of a set, by its profile. They point to columns, and to the
//! multipliers that make a proof short. No bound depends on their being right.

use super::subproblem::Subproblem;
use crate::solve::PortSet;
use crate::solve::periods::PRICING;
use crate::solve::trip::saddle::Multipliers;
use crate::solve::trip::{LegPrices, Profile, SEGMENTS};

/// The trips whose calls together unload a volume in some range, and multipliers for them.
#[derive(Clone, Copy)]
pub(super) struct LoadBand {
    pub unloaded: (f64, f64),
    pub multipliers: Multipliers,
    /// Of the range: positive for its upper end, and negative for its lower.
    pub surcharge: f64,
}

/// A lot, as a call of the route can deliver it.
struct Item {
    call: usize,
    volume: f64,
    price: f64,
}

/// The best load within one segment of a profile.
#[derive(Clone, Copy)]
struct Load {
    value: f64,
    unloaded: f64,
    surcharge: f64,
}

/// The cheapest first.
fn items(problem: &Subproblem, profile: &Profile, costliest: f64) -> Vec<Item> {
    let vessel = problem.vessel;
    let per_loaded =
        problem.weights.prices(vessel, Multipliers::default()).lng / vessel.loaded_per_load;
    let mut items = Vec::with_capacity(32);
    for (call, (&port, cost)) in profile.ports.iter().zip(&profile.calls).enumerate() {
        let steps = problem.deliveries[port].steps.iter();
        let own = steps.map(|step| Item {
            call,
            volume: step.volume,
            price: step.price + per_loaded * cost.loaded + problem.weights.cost * cost.surcharge,
        });
        items.extend(own.take_while(|item| item.price < costliest));
    }
    problem.clock.spend(0.2 + 0.03 * items.len() as f64);
    items.sort_unstable_by(|a, b| a.price.total_cmp(&b.price));
    items
}

/// By segment; the value is infinite where the lots come to too little.
fn best_loads(items: &[Item], profile: &Profile, weight: f64) -> [Load; SEGMENTS] {
    std::array::from_fn(|segment| {
        let edge = |step: usize| profile.most * step as f64 / SEGMENTS as f64;
        let (least, most, slope) =
            (edge(segment), edge(segment + 1), weight * profile.slope(segment, segment + 1));
        let mut load = Load { value: 0.0, unloaded: 0.0, surcharge: 0.0 };
        for item in items {
            let net = item.price + slope;
            let (full, limit) = (load.unloaded + item.volume, if net < 0.0 { most } else { least });
            if load.unloaded >= limit && net >= 0.0 {
                break;
            }
            load.value += item.price * (full.min(limit) - load.unloaded);
            load.unloaded = full.min(limit);
            if full >= limit {
                load.surcharge = -net;
                break;
            }
        }
        let sailing = if load.unloaded < least {
            f64::INFINITY
        } else {
            weight * profile.cost_at(load.unloaded)
        };
        Load { value: load.value + sailing, ..load }
    })
}

fn cheapest(loads: [Load; SEGMENTS]) -> Load {
    loads
        .into_iter()
        .reduce(|best, load| if load.value < best.value { load } else { best })
        .unwrap_or(loads[0])
}

/// A full ship's surcharge is the multiplier of the limit that it meets.
fn multipliers(problem: &Subproblem, profile: &Profile, load: Load) -> Multipliers {
    let hour = problem.weights.cost * profile.hour_at(load.unloaded);
    let surcharge = if load.unloaded >= profile.most { load.surcharge.max(0.0) } else { 0.0 };
    let gain = profile.calls[profile.calls.len() / 2].loaded / problem.vessel.loaded_per_load;
    match profile.hours_at_limit {
        Some(hours) => Multipliers { hour: hour + surcharge / hours, capacity: 0.0 },
        None => Multipliers { hour, capacity: surcharge / gain },
    }
}

/// A profile has the fees already.
fn charge_beside_fees(problem: &Subproblem, ports: PortSet) -> f64 {
    let vessel = problem.vessel;
    problem.charge(ports)
        - problem.weights.cost
            * ports.iter().fold(vessel.fee, |fees, port| fees + vessel.berths[port].fee)
}

pub(super) struct VolumeGuess {
    /// The reduced cost.
    pub value: f64,
    pub unloads: Vec<f64>,
    pub multipliers: Multipliers,
}

impl VolumeGuess {
    pub fn new(problem: &Subproblem, profile: &Profile) -> Self {
        let weight = problem.weights.cost;
        let gentlest =
            (0..SEGMENTS).map(|step| weight * profile.slope(step, step + 1)).fold(0.0, f64::min);
        let items = items(problem, profile, -gentlest);
        let load = cheapest(best_loads(&items, profile, weight));
        let (mut unloads, mut left) = (vec![0.0; profile.ports.len()], load.unloaded);
        for item in &items {
            unloads[item.call] += item.volume.min(left);
            left -= item.volume.min(left);
        }
        let value = load.value + charge_beside_fees(problem, PortSet::of(&profile.ports));
        Self { value, unloads, multipliers: multipliers(problem, profile, load) }
    }
}

/// Bands that together hold every trip to these ports: one, or several if boil-off makes the first
/// leg's cost so concave that one chord would hide whether the set can beat `cutoff`.
pub(super) fn bands(
    problem: &Subproblem,
    ports: PortSet,
    profile: Option<&Profile>,
    cutoff: f64,
) -> Vec<LoadBand> {
    let vessel = problem.vessel;
    let most =
        ports.iter().map(|port| problem.deliveries[port].most()).sum::<f64>().min(vessel.room);
    let whole =
        LoadBand { unloaded: (0.0, most), multipliers: Multipliers::default(), surcharge: 0.0 };
    let Some(profile) = profile else { return vec![whole] };
    let loads = best_loads(&items(problem, profile, f64::INFINITY), profile, problem.weights.cost);
    let best = cheapest(loads);
    let whole = LoadBand { multipliers: multipliers(problem, profile, best), ..whole };

    let (leg, prices) =
        (vessel.leg(0, profile.ports[0] + 1), problem.weights.prices(vessel, whole.multipliers));
    if leg.exposure == 0.0 || prices.lng <= 0.0 {
        return vec![whole];
    }
    let hourly = prices.lng * most * leg.exposure / leg.miles;
    let [empty, full] = [0.0, hourly].map(|loss| {
        leg.engine
            .best(LegPrices { hour: prices.hour + loss, ..prices }, 0.0, leg.engine.range())
            .pace
    });
    let chord_error = leg.miles * hourly * (empty - full) / 8.0;
    let margin = best.value + charge_beside_fees(problem, ports) - cutoff;
    if chord_error < (PRICING.chord_error * problem.instance.trip_cost).max(0.7 * margin) {
        return vec![whole];
    }
    let edge = |step: usize| {
        if step == SEGMENTS {
            most
        } else {
            (profile.most * step as f64 / SEGMENTS as f64).min(most)
        }
    };
    let band = |(step, load): (usize, Load)| {
        let is_full = load.unloaded >= profile.most && load.surcharge > 0.0;
        let surcharge = if is_full { 0.0 } else { load.surcharge };
        let multipliers = multipliers(problem, profile, load);
        LoadBand { unloaded: (edge(step), edge(step + 1)), multipliers, surcharge }
    };
    let mut loads: Vec<(usize, Load)> =
        loads.into_iter().enumerate().filter(|(step, _)| edge(*step) < edge(step + 1)).collect();
    loads.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
    loads.into_iter().map(band).collect()
}
