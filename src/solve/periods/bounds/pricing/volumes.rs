//! Spatial branch and bound over the volumes and paces of one route. The relaxation's error shrinks
//! with the square of a region's width, so few regions are needed.

use super::best::BestColumn;
use super::estimate::{LoadBand, VolumeGuess};
use super::relaxation::{Region, Relaxation};
use super::subproblem::Subproblem;
use crate::case::GasUse;
use crate::solve::PortSet;
use crate::solve::periods::PRICING;
use crate::solve::periods::bounds::master::Kind;
use crate::solve::trip::saddle::{Multipliers, Saddle, SaddleSearch};
use crate::solve::trip::{Route, Trip};

/// Volumes and paces.
type Choice = (Vec<f64>, Vec<f64>);

/// Adds what this order of calls has to offer to `best`: within a band, if one is given.
pub(super) fn price(
    problem: &Subproblem,
    order: &[usize],
    band: Option<&LoadBand>,
    best: &mut BestColumn,
) {
    let route = Route::new(problem.vessel, order);
    let mut whole = whole_cell(problem, &route);
    if let Some(&LoadBand { unloaded: (least, most), multipliers, .. }) = band {
        // The first load is what is unloaded, and what is lost after the first call.
        let gain: f64 = route.legs[1..].iter().map(|leg| leg.gain(leg.engine.slowest)).product();
        (whole.first_load, whole.guessed_multipliers) = ((least, most * gain), multipliers);
    }
    let mut regions: Vec<(f64, Region)> = cut_at_charges(problem, order, whole)
        .into_iter()
        .map(|region| (f64::NEG_INFINITY, region))
        .collect();
    let mut budget = PRICING.most_regions + regions.len();
    while let Some(lowest) =
        (0..regions.len()).min_by(|&a, &b| regions[a].0.total_cmp(&regions[b].0))
    {
        let (inherited, region) = regions.swap_remove(lowest);
        let must_stop = budget.is_multiple_of(32) && problem.clock.check().is_err();
        if inherited >= best.cutoff() || budget == 0 || must_stop {
            return best.set_aside(inherited);
        }
        budget -= 1;
        let (bound, parts) = examine(problem, &route, &region, best);
        if parts.is_empty() {
            best.set_aside(bound.max(inherited));
        }
        regions.extend(parts.into_iter().map(|part| (bound.max(inherited), part)));
    }
}

/// Offers `best` the best trip near an estimate. It proves nothing.
pub(super) fn refine(
    problem: &Subproblem,
    order: &[usize],
    estimate: &VolumeGuess,
    best: &mut BestColumn,
) {
    let route = Route::new(problem.vessel, order);
    let (mut region, nearby) = (whole_cell(problem, &route), PRICING.nearby * problem.vessel.room);
    for (range, unload) in region.unloads.iter_mut().zip(&estimate.unloads) {
        *range = ((unload - nearby).clamp(range.0, range.1), (unload + nearby).min(range.1));
    }
    let unloaded: f64 = estimate.unloads.iter().sum();
    region.first_load = (unloaded - nearby, unloaded + nearby);
    region.guessed_multipliers = estimate.multipliers;
    if let Some(mut relaxation) = Relaxation::new(problem, &route, &region) {
        relax(problem, &route, &region, &mut relaxation, best);
    }
}

fn whole_cell(problem: &Subproblem, route: &Route) -> Region {
    let (room, calls) = (route.vessel.room, route.ports.len());
    problem.clock.spend(0.5);
    let (guessed_paces, guessed_multipliers) =
        route.guess(&vec![room / 2.0 / calls as f64; calls], problem.weights);
    Region {
        unloads: route
            .ports
            .iter()
            .map(|&port| (0.0, problem.deliveries[port].most().min(room)))
            .collect(),
        paces: route.ranges(),
        first_load: (0.0, f64::INFINITY),
        charge: problem.charge(PortSet::of(route.ports)),
        guessed_paces,
        guessed_multipliers,
    }
}

/// The region, split wherever the charge of a count changes.
fn cut_at_charges(problem: &Subproblem, own: &[usize], region: Region) -> Vec<Region> {
    let mut regions = vec![region];
    for &(kind, charge) in &problem.kind_charges {
        match kind {
            Kind::Order(order) if order == own => {
                regions.iter_mut().for_each(|region| region.charge += charge)
            }
            Kind::Light { order, call, limit } if order == own => {
                regions = cut(regions, |region| &mut region.unloads[*call], limit.get(), charge)
            }
            Kind::Fast { order, leg, limit } if order == own => {
                regions = cut(regions, |region| &mut region.paces[*leg], limit.get(), charge)
            }
            _ => {}
        }
    }
    regions
}

/// Splits one range of each region at `limit`. The part up to there pays `charge`.
fn cut(
    regions: Vec<Region>,
    range: impl Fn(&mut Region) -> &mut (f64, f64),
    limit: f64,
    charge: f64,
) -> Vec<Region> {
    let mut parts = Vec::new();
    for mut lower in regions {
        let (mut upper, (least, most)) = (lower.clone(), *range(&mut lower));
        range(&mut lower).1 = most.min(limit);
        range(&mut upper).0 = least.max(limit.next_up());
        lower.charge += charge;
        parts.extend((least <= limit).then_some(lower));
        parts.extend((most > limit).then_some(upper));
    }
    parts
}

/// Maximises the relaxation, and offers `best` the trip that it points to. Returns that trip's
/// volumes and paces too, unless the value reaches the cutoff.
fn relax(
    problem: &Subproblem,
    route: &Route,
    region: &Region,
    relaxation: &mut Relaxation,
    best: &mut BestColumn,
) -> (Saddle, Option<Choice>) {
    let vessel = route.vessel;
    problem.clock.spend(0.5);
    let per_load = problem.weights.prices(vessel, Multipliers::default()).lng;
    let first_steps = route.ports.iter().filter_map(|&port| problem.deliveries[port].steps.first());
    let size = vessel.ship.capacity;
    let capacity =
        first_steps.map(|step| -step.price - per_load).fold(best.tolerance / size, f64::max);
    let scale = Multipliers { hour: capacity * size / vessel.hours, capacity };
    let start = region.guessed_multipliers;
    let tolerance = 0.02 * best.tolerance.max(-0.1 * best.lowest);
    let search = SaddleSearch { start, scale, tolerance, enough: best.lowest };
    let saddle = search.run(|multipliers| relaxation.respond(multipliers));
    if saddle.value >= best.cutoff() {
        return (saddle, None);
    }
    let (unloads, paces) = blend(relaxation, &saddle, region);
    problem.clock.spend(2.0 + 0.6 * route.legs.len() as f64);
    if let Some(trip) =
        feasible_trip(problem, route, region, unloads.clone(), &paces, saddle.multipliers)
    {
        best.offer(problem.column(trip));
    }
    let choice = (saddle.value < best.cutoff()).then_some((unloads, paces));
    (saddle, choice)
}

/// Returns the region's bound, and the parts of it that are still worth a look.
fn examine(
    problem: &Subproblem,
    route: &Route,
    region: &Region,
    best: &mut BestColumn,
) -> (f64, Vec<Region>) {
    let least: Vec<f64> = region.unloads.iter().map(|range| range.0).collect();
    let Some(mut relaxation) =
        Relaxation::new(problem, route, region).filter(|_| region.admits(route, &least))
    else {
        return (f64::INFINITY, Vec::new());
    };
    let (saddle, choice) = relax(problem, route, region, &mut relaxation, best);
    let Some((unloads, paces)) = choice else { return (saddle.value, Vec::new()) };
    relaxation.respond(saddle.multipliers);

    // A volume that would cost more than this to move to cannot beat the best column.
    let slack = best.lowest - saddle.value;
    let mut narrowed =
        Region { guessed_paces: paces, guessed_multipliers: saddle.multipliers, ..region.clone() };
    for ((range, state), &port) in
        narrowed.unloads.iter_mut().zip(&relaxation.legs).zip(route.ports)
    {
        *range = problem.deliveries[port].near_best(state.cargo_price, *range, slack);
    }
    let width = |region: &Region| region.unloads.iter().map(|range| range.1 - range.0).sum::<f64>();
    if width(&narrowed) < 0.5 * width(region) {
        return (saddle.value, vec![narrowed]);
    }
    (saddle.value, split(route, narrowed, &unloads, &relaxation))
}

/// The relaxation's volumes and paces at the saddle point.
fn blend(relaxation: &mut Relaxation, saddle: &Saddle, region: &Region) -> Choice {
    let (mut unloads, mut paces, mut weights) =
        (vec![0.0; region.unloads.len()], region.guessed_paces.clone(), 0.0);
    for (weight, multipliers) in saddle.mixture() {
        relaxation.respond(multipliers);
        weights += weight;
        // A running mean leaves a volume exact if every part of the mixture agrees on it.
        let add = |mean: &mut f64, value: f64| *mean += (value - *mean) * (weight / weights);
        unloads.iter_mut().zip(&relaxation.legs).for_each(|(mean, state)| add(mean, state.unload));
        paces.iter_mut().zip(&relaxation.legs).for_each(|(mean, state)| add(mean, state.pace));
    }
    for (value, range) in
        unloads.iter_mut().zip(&region.unloads).chain(paces.iter_mut().zip(&region.paces))
    {
        *value = value.min(range.1).max(range.0);
    }
    (unloads, paces)
}

/// The relaxation understates boil-off, so a full ship may have to leave a little behind.
fn feasible_trip(
    problem: &Subproblem,
    route: &Route,
    region: &Region,
    mut unloads: Vec<f64>,
    paces: &[f64],
    multipliers: Multipliers,
) -> Option<Trip> {
    let excess = route.usage(&unloads, |leg| paces[leg]).load - route.vessel.room;
    let last_step =
        |call: usize| problem.deliveries[route.ports[call]].filled(unloads[call]).last();
    let is_partial = |call: usize| {
        last_step(call).is_some_and(|(step, volume)| volume < step.volume * (1.0 - 1e-9))
    };
    let reducible = (0..unloads.len())
        .filter(|&call| excess > 0.0 && unloads[call] - excess >= region.unloads[call].0);
    let rank =
        |call: usize| (is_partial(call), last_step(call).map_or(0.0, |(step, _)| step.price));
    let marginal =
        reducible.max_by(|&a, &b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
    // Whole lots are kept whole if more speed can make them fit.
    if let Some(call) = marginal.filter(|&call| is_partial(call) || !region.admits(route, &unloads))
    {
        let gain = route.gains(|leg| paces[leg]).nth(call)?;
        unloads[call] = (unloads[call] - excess / gain * (1.0 + 1e-9)).max(region.unloads[call].0);
    }
    let start = Multipliers { capacity: 0.0, ..multipliers };
    route.sail_within(&unloads, problem.weights, start, paces, &region.paces).map(|(trip, _)| trip)
}

/// Branches on the range that adds most to the relaxation's error.
fn split(route: &Route, region: Region, unloads: &[f64], relaxation: &Relaxation) -> Vec<Region> {
    let widest = |widths: &mut dyn Iterator<Item = f64>| {
        widths.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    let (vessel, states) = (route.vessel, &relaxation.legs);
    let (mut lower, mut upper) = (region.clone(), region);

    // The first leg most often adds most, and then its load is the range to branch on.
    let chord_errors = route.legs.iter().zip(states).map(|(leg, state)| {
        leg.exposure * state.chord.swing() * (state.arriving[1] - state.arriving[0])
    });
    let (worst, error) = widest(&mut chord_errors.into_iter());
    let ([lightest, heaviest], load) = (states[0].arriving, unloads.iter().sum::<f64>());
    let margin = 0.02 * (heaviest - lightest);
    if worst == 0
        && error > 0.0
        && states[0].price > 0.0
        && unloads.len() > 1
        && margin > 2e-4 * vessel.room
        && load > lightest + margin
        && load < heaviest - margin
    {
        (lower.first_load.1, upper.first_load.0) = (load, load);
        return vec![lower, upper];
    }

    let (call, by_volume) = widest(&mut lower.unloads.iter().map(|range| range.1 - range.0));
    // Both are in cubic metres. A range of paces widens the range of loads through its losses. And
    // on a secant, the best pace jumps from end to end however narrow the loads, until it is cut.
    let full_range = (vessel.coast.slowest - vessel.coast.fastest).max(f64::MIN_POSITIVE);
    let longest = route.legs.iter().map(|leg| leg.exposure).fold(f64::MIN_POSITIVE, f64::max);
    let legs = route.legs.iter().zip(&lower.paces).zip(states);
    let (leg, by_pace) = widest(&mut legs.map(|((leg, range), state)| {
        if vessel.ship.gas == GasUse::Forced && state.price < 0.0 {
            return vessel.room * (range.1 - range.0) / full_range * (leg.miles / route.miles());
        }
        let by_jump =
            0.25 * vessel.room * (state.chord.swing() / full_range) * (leg.exposure / longest);
        (state.arriving[1] * leg.exposure * (range.1 - range.0)).max(by_jump)
    }));
    if by_volume.max(by_pace) < 1e-10 * vessel.ship.capacity {
        return Vec::new();
    }
    let (low, high, wanted) = match by_volume >= by_pace {
        true => (&mut lower.unloads[call], &mut upper.unloads[call], unloads[call]),
        false => (&mut lower.paces[leg], &mut upper.paces[leg], lower.guessed_paces[leg]),
    };
    let margin = 0.1 * (low.1 - low.0);
    let cut = if wanted > low.0 + margin && wanted < low.1 - margin {
        wanted
    } else {
        (low.0 + low.1) / 2.0
    };
    (low.1, high.0) = (cut, cut);
    vec![lower, upper]
}
