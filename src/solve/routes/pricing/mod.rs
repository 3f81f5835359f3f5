//! Finds trips of negative reduced cost, and a proven floor under the reduced cost of every trip.
//!
//! The search narrows in three steps, each of which drops a choice only on a bound: the set of
//! ports (`sets`), their order (`tours`), and the volumes and speeds (`volumes`).

mod market;
mod offer;
mod relaxation;
mod set_bound;
mod sets;
mod tours;
mod volumes;

pub(crate) use tours::shortest_paths;

use super::column::Column;
use super::duals::Duals;
use super::port_set::PortSet;
use crate::case::{Case, SUPPLY};
use crate::model::boil_off;
use crate::solve::Failure;
use crate::solve::clock::Clock;
use crate::solve::needs::Needs;
use crate::solve::trip::received_share;
use market::{Market, Snapshot};
use set_bound::SetBounds;
use tours::Tours;

/// Trips wanted from each voyage and class in one round.
const WANTED: usize = 8;

/// Which lots a trip may deliver. Starting with those that are due treats the voyages apart, and
/// gets the prices nearly right in few rounds. Only a search over all lots proves a bound.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    DueLots,
    AllLots,
}

/// The best trip of some family so far, and a floor under the reduced cost of the rest of it.
struct Findings {
    best: Option<(f64, Column)>,
    floor: f64,
    tolerance: f64,
}

impl Findings {
    fn new(tolerance: f64) -> Self {
        Self { best: None, floor: 0.0, tolerance }
    }

    /// The reduced cost to beat.
    fn record(&self) -> f64 {
        self.best.as_ref().map_or(0.0, |best| best.0)
    }

    /// Whatever is bounded by this or more is not worth a closer look. While there is much to gain,
    /// a good trip serves as well as the best.
    fn cutoff(&self) -> f64 {
        self.record() - self.tolerance.max(0.25 * -self.record())
    }

    fn set_aside(&mut self, bound: f64) {
        self.floor = self.floor.min(bound);
    }
}

pub(super) struct Pricer<'a> {
    case: &'a Case,
    needs: &'a Needs,
    clock: &'a Clock<'a>,
    tours: Tours<'a>,
    /// By voyage and port: the least sum of miles times boil-off rate on any way there.
    least_exposure: Vec<Vec<f64>>,
    /// By voyage and class: the last prices at which it had nothing to offer, and its floor then.
    /// Most voyages settle long before the last, and need no new search while their prices stand.
    exhausted: Vec<Option<(Snapshot, f64)>>,
}

impl<'a> Pricer<'a> {
    pub fn new(case: &'a Case, needs: &'a Needs, clock: &'a Clock<'a>) -> Self {
        let least_exposure = (0..case.schedule.voyages).map(|voyage| {
            let exposure = |from: usize, to: usize| {
                case.distances[from][to]
                    * boil_off::sea_rate(case, &case.ships[0], voyage, from, to)
            };
            shortest_paths(case.ports.len(), exposure)[SUPPLY][1..].to_vec()
        });
        Self {
            case,
            needs,
            clock,
            tours: Tours::new(case),
            least_exposure: least_exposure.collect(),
            exhausted: vec![None; case.schedule.voyages * case.ships.len()],
        }
    }

    /// For each port, the least share of the largest ship that a cubic metre received there takes.
    pub fn least_shiploads(&self) -> Vec<f64> {
        let ships = || self.case.ships.iter().filter(|ship| ship.per_voyage.at(0) > 0);
        let (capacity, speed) = ships()
            .fold((f64::MIN_POSITIVE, f64::MIN_POSITIVE), |most, ship| {
                (most.0.max(ship.capacity), most.1.max(ship.max_speed))
            });
        let least = |port: usize| {
            let gains = self.least_exposure.iter().enumerate().map(|(voyage, exposure)| {
                (1.0 + exposure[port] / speed) / received_share(self.case, voyage, port)
            });
            gains.fold(f64::INFINITY, f64::min) / capacity
        };
        (0..self.case.ports.len()).map(least).collect()
    }

    /// The Lagrangian bound of these prices, and trips whose reduced cost is below `-tolerance / 2`.
    pub fn price(
        &mut self,
        duals: &Duals,
        tolerance: f64,
        scope: Scope,
    ) -> Result<(f64, Vec<Column>), Failure> {
        let mut effort = 1;
        loop {
            let (mut bound, mut columns, mut is_complete) = (duals.value, Vec::new(), true);
            for voyage in 0..self.case.schedule.voyages {
                for (index, ship) in
                    self.case.ships.iter().enumerate().filter(|(_, ship)| ship.per_voyage.at(0) > 0)
                {
                    self.clock.check()?;
                    let market = Market::new(self.case, self.needs, duals, voyage, index, scope);
                    let (slot, prices) =
                        (voyage * self.case.ships.len() + index, market.snapshot());
                    let known = self.exhausted[slot]
                        .as_ref()
                        .and_then(|(old, floor)| Some(floor - prices.distance(old)?));
                    if let Some(floor) = known.filter(|&floor| floor >= -1.2 * tolerance) {
                        bound += ship.per_voyage.at(0) as f64 * floor;
                        continue;
                    }
                    let (floor, was_complete) =
                        self.price_class(&market, tolerance, effort, &mut columns)?;
                    if floor >= -1.2 * tolerance {
                        self.exhausted[slot] = Some((prices, floor));
                    }
                    bound += ship.per_voyage.at(0) as f64 * floor;
                    is_complete &= was_complete;
                }
            }
            if is_complete || !columns.is_empty() {
                return Ok((bound, columns));
            }
            effort *= 4;
        }
    }

    /// Returns a floor, at most zero, and whether the search ended for no lack of `effort`.
    fn price_class(
        &mut self,
        market: &Market,
        tolerance: f64,
        effort: usize,
        columns: &mut Vec<Column>,
    ) -> Result<(f64, bool), Failure> {
        let (mut floor, before) = (0.0_f64, columns.len());
        let mut keep = |findings: Findings| {
            floor = floor.min(findings.floor).min(findings.record());
            columns.extend(findings.best.map(|best| best.1));
            columns.len() - before
        };
        for order in market.named_orders() {
            let mut findings = Findings::new(tolerance);
            volumes::price(market, order, &mut findings);
            keep(findings);
        }
        let bounds = SetBounds::new(market, &self.least_exposure[market.voyage], &mut self.tours);
        let shortlist = sets::shortlist(&bounds, &mut self.tours, -tolerance, effort, self.clock)?;
        let (mut rest, mut is_complete) = (shortlist.rest, shortlist.is_complete);
        let mut found = 0;
        for set in shortlist.sets {
            if found >= WANTED {
                (rest, is_complete) = (rest.min(set.bound), false);
                break;
            }
            let mut findings = Findings::new(tolerance);
            is_complete &= self.price_orders(market, &set, effort, &mut findings)?;
            found = keep(findings);
        }
        Ok((floor.min(rest), is_complete))
    }

    /// Tries the orders of a set from the shortest on, until their length alone rules them out.
    fn price_orders(
        &mut self,
        market: &Market,
        set: &sets::Candidate,
        effort: usize,
        findings: &mut Findings,
    ) -> Result<bool, Failure> {
        let bound_at = |miles: f64| set.bound + set.per_mile * (miles - set.miles).max(0.0);
        let mut orders = self.tours.orders(set.ports, 200 * effort);
        let longest = market.range();
        while let Some(order) =
            orders.next(|miles| miles <= longest && bound_at(miles) < findings.cutoff())
        {
            self.clock.check()?;
            if !market.named_orders().any(|named| named == order) {
                volumes::price(market, order, findings);
            }
        }
        if orders.shortest_skipped <= longest {
            findings.set_aside(bound_at(orders.shortest_skipped));
        }
        Ok(orders.is_complete())
    }
}

/// Hashes a set of ports with one multiplication.
#[derive(Default, Clone, Copy)]
struct SetHasher(u64);

impl std::hash::Hasher for SetHasher {
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

type SetMap<T> = std::collections::HashMap<PortSet, T, std::hash::BuildHasherDefault<SetHasher>>;
