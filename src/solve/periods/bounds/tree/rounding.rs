//! From a solution of the master to a plan.

use crate::solve::periods::bounds::master::{Support, fractionality, grouped, total};
use crate::solve::periods::plans::{Itinerary, settle};
use crate::solve::periods::{Instance, TREE};
use crate::solve::trip::{Route, Trip};
use crate::solve::{BestKnown, Clock, Failure};

/// How the average of some trips is sailed.
#[derive(Clone, Copy)]
enum Pacing {
    Cheapest,
    Mean,
    ForMeanLoad,
}

/// Whether a solution sails every set of ports a whole number of times.
pub(crate) fn is_whole(support: &Support) -> bool {
    grouped(support, |column| column.ports).values().all(|group| fractionality(total(group)) == 0.0)
}

/// Offers a solution of this `value` as a plan, if it is whole or nearly so, and says whether it is whole.
pub(super) fn offer(
    instance: &Instance,
    support: &Support,
    value: f64,
    best_known: &mut BestKnown,
    source: &'static str,
    clock: &Clock,
) -> Result<bool, Failure> {
    let groups = grouped(support, |column| column.ports);
    let farthest = groups.values().map(|group| fractionality(total(group))).fold(0.0, f64::max);
    if farthest > TREE.nearly_whole || (farthest > 0.0 && value >= best_known.cutoff()) {
        return Ok(false);
    }
    // Speeds decide how much is loaded, so where supply is limited the cheapest may not be allowed.
    let choices = [Pacing::Cheapest, Pacing::Mean, Pacing::ForMeanLoad];
    let mut itineraries = Vec::new();
    for &speeds in &choices[..if instance.tanks.is_empty() { 1 } else { 3 }] {
        let blends: Vec<(Itinerary, Option<Trip>)> = groups
            .values()
            .flat_map(|group| whole_trips(instance, group.clone(), speeds))
            .collect();
        clock.spend(10.0 * blends.len() as f64);
        let (routes, trips): (Vec<_>, Vec<_>) = blends.into_iter().unzip();
        trips
            .into_iter()
            .collect::<Option<Vec<Trip>>>()
            .map(|trips| best_known.offer(&trips, source));
        itineraries = routes;
    }
    // A blend may cost more than its parts, and a lot may have come twice.
    if value < best_known.cutoff() {
        settle(instance, &itineraries, best_known, source, clock)?;
    }
    Ok(farthest == 0.0)
}

/// The columns of one set of ports that are sailed whole, and the average of the rest.
fn whole_trips(
    instance: &Instance,
    mut group: Support,
    speeds: Pacing,
) -> Vec<(Itinerary, Option<Trip>)> {
    let mut trips = Vec::new();
    for (column, value) in &mut group {
        let whole = (*value + 1e-9).floor();
        trips
            .extend(vec![(Itinerary::of(&column.trip), Some(column.trip.clone())); whole as usize]);
        *value = (*value - whole).max(0.0);
    }
    group.retain(|(_, value)| *value > 0.0);
    if total(&group) > 0.5 {
        trips.extend(vec![average(instance, &group, speeds); total(&group).round() as usize]);
    }
    trips
}

fn mean(group: &Support, value_of: impl Fn(&Trip) -> f64) -> f64 {
    group.iter().map(|(column, value)| value_of(&column.trip) * value).sum::<f64>() / total(group)
}

/// In the cheapest of the group's orders.
fn average(instance: &Instance, group: &Support, speeds: Pacing) -> (Itinerary, Option<Trip>) {
    let first = &group[0].0.trip;
    let unload = |port: &usize| {
        mean(group, |trip| {
            trip.ports
                .iter()
                .zip(&trip.unloads)
                .find(|call| call.0 == port)
                .map_or(0.0, |call| *call.1)
        })
    };
    let options = grouped(group, |column| column.trip.ports.clone()).into_iter().filter_map(
        |((_, _, order), same)| {
            let (route, unloads) = (
                Route::new(instance.vessel_of(first), &order),
                order.iter().map(unload).collect::<Vec<_>>(),
            );
            let paces = || (0..=order.len()).map(|leg| mean(&same, |trip| trip.paces[leg]));
            match speeds {
                Pacing::Cheapest => route.sail(&unloads),
                Pacing::Mean => {
                    route.trip(&unloads, paces().collect()).or_else(|| route.sail(&unloads))
                }
                Pacing::ForMeanLoad => {
                    route.sail_loading(&unloads, mean(group, |trip| trip.loaded))
                }
            }
        },
    );
    let best = options.min_by(|a, b| a.cost.total_cmp(&b.cost));
    (Itinerary::of(best.as_ref().unwrap_or(first)), best)
}
