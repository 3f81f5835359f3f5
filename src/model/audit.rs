//! Prices and checks a plan from the case alone. Every reported cost comes from here.

use super::cost::{Cost, TripAccount};
use super::ledger::{self, Leg, Sailing, StockLevel};
use super::{FullTrip, Plan, Timetable, Tolerance, Violation, rules, stock, timetable};
use crate::case::{Case, Via};
use crate::input::{InputError, Problem};

/// The price of a plan, and the rules that it breaks.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// The cost with no approximation.
    pub cost: Cost,
    /// The cost with fuel on the case's secants; `cost.total` if `model.segments` is `"exact"`.
    pub objective: f64,
    /// The cost of expected shortage, which is no part of the total.
    pub shortage: f64,
    /// Tonnes of CO2 equivalent emitted.
    pub co2e: f64,
    /// Empty if the plan is feasible.
    pub violations: Vec<Violation>,
    /// One of each for each trip of the plan, in its order.
    pub(crate) sailings: Vec<Sailing>,
    pub(crate) accounts: Vec<TripAccount>,
    /// By node: the cost of its own stock and tank.
    pub(crate) storage: Vec<Cost>,
    pub(crate) stocks: Vec<StockLevel>,
    /// Expected shortage in cubic metres.
    pub(crate) shortage_volume: f64,
    pub(crate) timetable: Option<Timetable>,
}

impl Audit {
    /// What the ports receive, in cubic metres.
    pub(crate) fn delivered(&self) -> f64 {
        self.sailings.iter().flat_map(Sailing::calls).map(Leg::delivered).sum()
    }
}

/// Prices a plan and checks it against every rule, to a relative tolerance of 1e-6.
///
/// # Errors
/// If the plan cannot be priced: it names a port, ship or voyage that the case lacks, or has a
/// speed at which nothing arrives. Also if one of its trips could have taken a canal, as a [`Plan`]
/// does not say whether it did, or if the case is a timetable: use [`audit_full`].
pub fn audit(case: &Case, plan: &Plan) -> Result<Audit, InputError> {
    let audit = audit_full(case, &plan.full_trips())?;
    for (index, sailing) in audit.sailings.iter().enumerate() {
        let ends = [&sailing.legs[0], &sailing.legs[sailing.legs.len() - 1]];
        let has_both = |via: &&Via| ends.iter().all(|leg| via.miles(leg.from, leg.to).is_some());
        if let Some(via) = case.vias.iter().find(has_both) {
            let cause = format!("a `Plan` does not say whether the trip goes via {}", via.name);
            let remedy = "use `audit_full`, with `Solution::full_trips` or `FullTrip::from`";
            return Err(Problem::new(format!("trips[{index}]"), cause, remedy).into());
        }
    }
    Ok(audit)
}

/// As [`audit`], for the plans of any case.
///
/// # Errors
/// If the plan cannot be priced: it names a port, ship, way or voyage that the case lacks, takes a
/// way that does not reach its ports, or has a speed at which nothing arrives.
pub fn audit_full(case: &Case, trips: &[FullTrip]) -> Result<Audit, InputError> {
    audit_within(case, trips, Tolerance(1e-6))
}

pub(crate) fn audit_within(
    case: &Case,
    trips: &[FullTrip],
    tolerance: Tolerance,
) -> Result<Audit, InputError> {
    let sailings = ledger::sailings(case, trips)?;
    let mut accounts: Vec<_> = sailings.iter().map(|trip| TripAccount::of(case, trip)).collect();
    let timetable = case.model.timetable.then(|| Timetable::of(case, &sailings, tolerance.0));
    let mut violations = rules::of_trips(case, &sailings, tolerance);
    let (stocks, mut storage) = if let Some(timetable) = &timetable {
        violations.extend(timetable::violations(case, &sailings, timetable, tolerance));
        share_charter(case, timetable, &sailings, &mut accounts);
        (timetable.stock_levels(), timetable.storage(case))
    } else {
        let stocks = ledger::stock_levels(case, &sailings);
        violations.extend(rules::of_period_ends(case, &stocks, tolerance));
        let mut storage = vec![Cost::default(); case.nodes()];
        for level in &stocks {
            storage[level.node].inventory +=
                stock::holding_per_voyage(case, case.holding_cost(level.node)) * level.stock;
        }
        (stocks, storage)
    };
    let shortage = |level: &StockLevel| {
        let port = case.port_at(level.node)?;
        Some(stock::expected_shortage(port.min_stock, level.lowest.stock, level.lowest.spread))
    };
    let shortage_volume = stocks.iter().filter_map(shortage).fold(0.0, |sum, volume| sum + volume);
    for (port, own) in case.ports.iter().zip(&mut storage[1..]) {
        own.tanks = stock::tank_cost(case, port);
    }
    let mut cost = Cost::default();
    accounts.iter().map(|it| &it.cost).chain(&storage).for_each(|&part| cost.add(1.0, part));
    if let Some(timetable) = &timetable {
        // The trips' shares add up to it only within rounding.
        let classes = timetable.hulls.iter().enumerate();
        let charter =
            classes.map(|(class, &hulls)| Timetable::charter_of(case, class) * hulls as f64);
        cost = Cost { charter: charter.sum(), ..cost }.totalled();
    }
    let modelled_fuel = match case.model.segments {
        Some(_) => accounts.iter().map(|account| account.modelled_fuel).sum(),
        None => cost.fuel + cost.carbon,
    };
    Ok(Audit {
        cost,
        objective: modelled_fuel + cost.besides_fuel(),
        co2e: accounts.iter().fold(0.0, |sum, account| sum + account.co2e),
        shortage: case.risk.shortage_cost * shortage_volume,
        violations,
        timetable,
        sailings,
        accounts,
        storage,
        stocks,
        shortage_volume,
    })
}

/// A class's trips share its charter by their days, and so its idle days too.
fn share_charter(
    case: &Case,
    timetable: &Timetable,
    sailings: &[Sailing],
    accounts: &mut [TripAccount],
) {
    let mut hours = vec![0.0; case.ships.len()];
    sailings.iter().for_each(|trip| hours[trip.ship] += trip.hours());
    for (trip, account) in sailings.iter().zip(accounts).filter(|it| hours[it.0.ship] > 0.0) {
        let charter = Timetable::charter_of(case, trip.ship) * timetable.hulls[trip.ship] as f64;
        account.cost =
            Cost { charter: charter * trip.hours() / hours[trip.ship], ..account.cost }.totalled();
    }
}
