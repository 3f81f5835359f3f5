//! What pricing works from: each vessel's cells of starts, and the days on which their cargoes can come.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use super::cells::{Cells, Days, while_open};
use super::lots::{Lots, Window};
use super::rows::{Rows, shipload};
use super::tour::{Known, Tour};
use crate::solve::timetable::Trade;
use crate::solve::trip::{Tours, Vessel};
use crate::solve::{Clock, PortSet};

/// More runs of lots than this, over all windows, would take some 200 MB.
const MOST_RUNS: usize = 8_000_000;

/// The trips of one vessel that start within some days.
pub(super) struct Departure<'a> {
    pub vessel: &'a Vessel<'a>,
    pub starts: Days,
    /// The most that one of them unloads.
    pub shipload: f64,
    /// By port: the windows in which its cargo can come, on a trip to several ports and on a direct one.
    pub windows: Vec<[Vec<usize>; 2]>,
    /// The sets that are tried in every round: each port alone, and those that have lately given a column.
    pub tours: RefCell<Vec<Known>>,
}

pub(super) struct Pricer<'a> {
    pub trade: &'a Trade<'a>,
    pub clock: &'a Clock<'a>,
    pub cells: Cells,
    pub rows: Rows,
    pub windows: Vec<Window>,
    pub departures: Vec<Departure<'a>>,
    /// By the node of the supply port, and the way.
    pub tours: RefCell<BTreeMap<(usize, Option<usize>), Tours>>,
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
