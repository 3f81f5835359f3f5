//! Finds relaxed trips of negative reduced cost, and proves how far below zero any trip's can lie.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, HashMap};

use super::cells::{Cells, Days, while_open};
use super::lots::{Blend, Lots, Offer, Window};
use super::master::Column;
use super::relaxed_trip::Tour;
use super::rows::{Rows, shipload};
use super::sets::{Known, SetSearch};
use crate::solve::timetable::Trade;
use crate::solve::trip::{Tours, Vessel};
use crate::solve::{Clock, Failure, PortSet};

/// More runs of lots than this, over all windows, would take some 200 MB.
const MOST_RUNS: usize = 8_000_000;

/// The trips of one vessel that start within some days.
pub(super) struct Departure<'a> {
    pub vessel: &'a Vessel<'a>,
    pub starts: Days,
    /// The most that one of them unloads.
    pub shipload: f64,
    /// By port: the windows in which its cargo can come, on a trip to several ports and on a direct one.
    windows: Vec<[Vec<usize>; 2]>,
    /// The sets that are tried in every round: each port alone, and those that have lately given a column.
    pub tours: RefCell<Vec<Known>>,
}

pub(super) struct Pricer<'a> {
    pub trade: &'a Trade<'a>,
    pub clock: &'a Clock<'a>,
    pub cells: Cells,
    pub rows: Rows,
    pub windows: Vec<Window>,
    departures: Vec<Departure<'a>>,
    /// By the node of the supply port, and the way.
    tours: RefCell<BTreeMap<(usize, Option<usize>), Tours>>,
}

/// Which sets of ports a round tries.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Reach {
    /// Those that have given a column.
    Known,
    /// And those like the best of them.
    Near,
    All,
}

/// What one round of pricing has found.
pub(super) struct Priced {
    pub columns: Vec<Column>,
    /// By class: a price on its days that would leave no trip a negative reduced cost. It is proven only if every set was tried.
    pub day_prices: Vec<f64>,
}

impl<'a> Pricer<'a> {
    /// `None` if it would be too large.
    pub fn new(trade: &'a Trade<'a>, clock: &'a Clock<'a>) -> Option<Self> {
        let cells = Cells::new(trade);
        let lots: Vec<Lots> =
            (0..trade.ports()).map(|port| Lots::new(trade, &cells, port)).collect();
        let shiploads: Vec<f64> = (0..trade.ports()).map(|port| shipload(trade, port)).collect();
        let (mut all_tours, mut departures) = (BTreeMap::new(), Vec::new());
        let (mut windows, mut places, mut runs) = (Vec::<Window>::new(), HashMap::new(), 0);
        for vessel in trade.sailing() {
            let tours = all_tours
                .entry((vessel.ship.supply, vessel.via))
                .or_insert_with(|| Tours::new(vessel));
            let home = trade.case.terminal(vessel.ship.supply);
            let own = (0..cells.per_voyage).map(|cell| vessel.voyage * cells.per_voyage + cell);
            for starts in own.flat_map(|cell| {
                while_open(
                    trade,
                    &home.closed,
                    (cells.day(cell, trade), cells.day(cell + 1, trade)),
                )
            }) {
                let mut by_port = vec![[Vec::new(), Vec::new()]; trade.ports()];
                for (port, is_direct) in
                    vessel.open.iter().flat_map(|port| [(port, false), (port, true)])
                {
                    let (soonest, latest) = arrivals(vessel, tours, port, is_direct);
                    let days = cells
                        .wrapped((starts.0 + soonest, starts.1 + latest))
                        .filter(|_| soonest <= latest);
                    for days in days.flat_map(|days| {
                        while_open(trade, &trade.case.ports[port].terminal.closed, days)
                    }) {
                        let days = lots[port].widened(days);
                        let place = *places
                            .entry((port, days.0.to_bits(), days.1.to_bits()))
                            .or_insert_with(|| {
                                windows.push(lots[port].window(trade, port, days, shiploads[port]));
                                runs += windows[windows.len() - 1].runs.len();
                                windows.len() - 1
                            });
                        by_port[port][usize::from(is_direct)].push(place);
                    }
                }
                (runs <= MOST_RUNS && clock.check().is_ok()).then_some(())?;
                let direct = vessel.open.iter().filter(|&port| vessel.ends.contains(port));
                let direct = direct
                    .map(|port| Known::new(Tour::new(vessel, PortSet::of(&[port]), tours)))
                    .collect();
                let gas = vessel
                    .open
                    .iter()
                    .map(|port| vessel.reach()[port].gas)
                    .fold(vessel.room, f64::min);
                let shipload = (vessel.room - gas).max(f64::MIN_POSITIVE);
                departures.push(Departure {
                    vessel,
                    starts,
                    shipload,
                    windows: by_port,
                    tours: RefCell::new(direct),
                });
            }
        }
        clock.spend(0.05 * runs as f64 + 3.0 * (departures.len() * trade.ports()) as f64);
        let rows = Rows::new(trade, &cells, &lots);
        Some(Self { trade, clock, cells, rows, windows, departures, tours: all_tours.into() })
    }

    /// `duals` are by row, in money. `weight` multiplies real costs, and `money` is about what a trip costs.
    pub fn price(
        &self,
        duals: &[f64],
        (weight, money): (f64, f64),
        tolerance: f64,
        reach: Reach,
        has_hulls: &[bool],
    ) -> Result<Priced, Failure> {
        let rewards = self.rows.lots.iter().map(|lots| {
            let sums = lots.iter().scan(0.0, |sum, &(row, share)| {
                *sum += duals[row] * share;
                Some(*sum)
            });
            [0.0].into_iter().chain(sums).collect()
        });
        let offers = self.windows.iter().map(|_| OnceCell::new()).collect();
        let prices =
            Prices { pricer: self, duals, weight, money, rewards: rewards.collect(), offers };
        let mut priced = Priced { columns: Vec::new(), day_prices: vec![0.0; has_hulls.len()] };
        // By service: the best set of the departure before.
        let mut leads = vec![PortSet::default(); self.trade.services.len()];
        for departure in self.departures.iter().filter(|it| has_hulls[it.vessel.class]) {
            self.clock.check()?;
            let vessel = departure.vessel;
            let mut search = SetSearch::new(&prices, departure, tolerance);
            search.try_known();
            if let Some(tours) = self.tours.borrow_mut().get_mut(&(vessel.ship.supply, vessel.via))
            {
                match reach {
                    Reach::Known => {}
                    Reach::Near => search.try_near(tours, &mut leads[vessel.service]),
                    Reach::All => search.try_all(tours),
                }
            }
            let day_price = &mut priced.day_prices[departure.vessel.class];
            *day_price = day_price.max(search.day_price);
            priced.columns.extend(search.best.into_iter().map(|it| it.1));
        }
        Ok(priced)
    }
}

/// The soonest and the latest that a cargo for a port can be in, in days from the trip's start.
fn arrivals(vessel: &Vessel, tours: &Tours, port: usize, is_direct: bool) -> Days {
    let (loading, berth) =
        (vessel.case.terminal(vessel.ship.supply).call_hours, &vessel.berths[port]);
    let (out, home) = match is_direct {
        true => (vessel.miles(0, port + 1), vessel.miles(port + 1, 0)),
        false => (tours.path(0, port + 1), tours.path(port + 1, 0)),
    };
    let mut latest = loading + vessel.hours * (1.0 + 1e-9) - home * vessel.coast.fastest;
    if is_direct {
        let handling = vessel.room * (vessel.hours_per_load + berth.hours_per_unload);
        latest = latest
            .min((loading + handling + out * vessel.passage.slowest + berth.hours) * (1.0 + 1e-9));
    }
    ((loading + out * vessel.coast.fastest + berth.hours) / 24.0, latest / 24.0)
}

/// One round's duals, as trips meet them.
pub(super) struct Prices<'p> {
    pub pricer: &'p Pricer<'p>,
    duals: &'p [f64],
    pub weight: f64,
    pub money: f64,
    /// By port: the duals of all the lots before each.
    rewards: Vec<Vec<f64>>,
    /// By window.
    offers: Vec<OnceCell<Offer>>,
}

impl Prices<'_> {
    /// Of a day of a class's hull.
    pub fn day(&self, class: usize, span: usize) -> f64 {
        -self.duals[self.pricer.rows.days[class] + span] / self.pricer.cells.length(span)
    }

    /// Among the spans that some days touch.
    pub fn cheapest_day<const N: usize>(&self, class: usize, days: [Days; N]) -> (usize, f64) {
        let spans = days.into_iter().flat_map(|days| self.pricer.cells.touched(days));
        spans
            .map(|(span, _)| (span, self.day(class, span)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default()
    }

    /// The cheapest row of its supply tank that a loading can end in, and the price there of a cubic metre.
    pub fn loading(&self, Departure { vessel, starts, .. }: &Departure) -> (Option<usize>, f64) {
        let Some(first) = self.pricer.rows.supply[vessel.ship.supply] else { return (None, 0.0) };
        let hours = vessel.case.terminal(vessel.ship.supply).call_hours;
        let days = (
            starts.0 + hours / 24.0,
            starts.1 + (hours + vessel.hours.min(vessel.room * vessel.hours_per_load)) / 24.0,
        );
        // A loading that ends on the edge of two spans may be counted in the later.
        let rows = self.pricer.cells.touched(days).map(|(span, _)| first + span);
        let row = rows.max_by(|&a, &b| self.duals[a].total_cmp(&self.duals[b]));
        (row, row.map_or(0.0, |row| -self.duals[row] / self.pricer.trade.typical.volume))
    }

    pub fn sailing_charge(&self, vessel: &Vessel) -> f64 {
        let rows = &self.pricer.rows;
        rows.permits[vessel.index]
            .iter()
            .fold(self.weight * vessel.fee - self.duals[rows.trips], |sum, &row| {
                sum - self.duals[row]
            })
    }

    pub fn call_charge(&self, vessel: &Vessel, port: usize) -> f64 {
        self.weight * vessel.berths[port].fee
            - self.pricer.rows.calls[port].map_or(0.0, |row| self.duals[row])
    }

    /// The best cargo for a port at a price for each cubic metre received, after its window. `None` if no stay there can end.
    #[inline]
    pub fn cargo(
        &self,
        departure: &Departure,
        port: usize,
        is_direct: bool,
        price: f64,
        most: f64,
    ) -> Option<(usize, Blend)> {
        let best = |&place: &usize| {
            let window = &self.pricer.windows[place];
            let offer = self.offers[place].get_or_init(|| {
                self.pricer.clock.spend(0.1 + 0.008 * window.runs.len() as f64);
                Offer::new(window, &self.rewards[window.port], self.weight)
            });
            (place, offer.best(price, most.min(window.most)))
        };
        departure.windows[port][usize::from(is_direct)]
            .iter()
            .map(best)
            .min_by(|a, b| a.1.value.total_cmp(&b.1.value))
    }
}
