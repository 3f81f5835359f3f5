//! Linear costs that lie under the true cost of every trip of a vessel.

use crate::model::FullTrip;
use crate::solve::periods::Instance;
use crate::solve::periods::plans::Itinerary;
use crate::solve::trip::mile_costs::{Legs, MileCosts, loss_pace, priced_gain};
use crate::solve::trip::saddle::Multipliers;
use crate::solve::trip::{Route, Vessel, Weights};

pub(super) struct Costs {
    pub per_trip: f64,
    pub per_mile: MileCosts,
    /// By port.
    pub per_call: Vec<f64>,
    pub per_received: Vec<f64>,
}

/// By vessel. Any multiplier of time is valid; each service gets the mean of its trips in the plan.
pub(super) fn of_all(instance: &Instance, plan: Option<&[FullTrip]>) -> Vec<Costs> {
    let mut hours = vec![(0.0, 0.0); instance.services];
    for each in plan.map(|plan| Itinerary::all_of(instance, plan)).unwrap_or_default() {
        let route = Route::new(instance.vessel(each.voyage, each.service), &each.ports);
        let (sum, count) = &mut hours[each.service];
        (*sum, *count) = (*sum + route.guess(&each.unloads, Weights::PLAIN).1.hour, *count + 1.0);
    }
    let costs = |vessel: &Vessel| {
        let (sum, count): (f64, f64) = hours[vessel.service];
        Costs::new(
            instance,
            vessel,
            if vessel.ship.min_speed < vessel.ship.max_speed { sum / count.max(1.0) } else { 0.0 },
        )
    };
    instance.vessels.iter().map(costs).collect()
}

impl Costs {
    fn new(instance: &Instance, vessel: &Vessel, hour: f64) -> Self {
        let saved = instance.holding_saved(vessel);
        let prices = Weights { cost: 1.0, loaded: -saved }
            .prices(vessel, Multipliers { hour, capacity: 0.0 });
        let (per_mile, pace) = (
            Legs::of(vessel, vessel.open).mile_costs(vessel, prices, 1.0),
            loss_pace(vessel, prices, vessel.room),
        );
        let per_received = vessel.berths.iter().enumerate().map(|(port, berth)| {
            (berth.cost_per_unload
                + hour * berth.hours_per_unload
                + prices.lng * priced_gain(vessel, port, prices.lng, pace))
                / berth.received
        });
        let per_trip = vessel.fee - hour * vessel.hours + per_mile.rebate;
        let per_call = vessel.berths.iter().map(|berth| berth.fee + hour * berth.hours).collect();
        Self { per_trip, per_mile, per_call, per_received: per_received.collect() }
    }
}
