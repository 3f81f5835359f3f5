//! Places a plan on real days: the hulls that it takes, and each port's stock between cargoes.
//! Day 0 is the start of the first period.

use super::number::short;
use super::timetable::{Span, TankHistory};
use super::{Audit, Sailing, Timetable};
use crate::case::Case;

/// The audit's tolerance, so that a trip which keeps its time limit frees its hull on time.
const TOLERANCE: f64 = 1e-6;
/// A tank ends far from its start if it has moved by this share of its size.
const FAR: f64 = 0.2;

pub(crate) const NO_FLEET_SIZE: &str = "In a plan by period, hulls is no fleet size, as a period's ships all leave at once. To size a fleet, set model.timetable = true.";

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TripDays {
    /// When loading starts, and when the ship is back.
    pub start: f64,
    pub end: f64,
    /// Counted from 0 within its class. A timetable's trip has one more for each time that it passes the
    /// horizon's end.
    pub hulls: Vec<usize>,
    /// When each call's unloading ends.
    pub arrivals: Vec<f64>,
}

impl TripDays {
    /// Its hull and the days by which it is moved, for each time that it appears on the calendar.
    pub fn laps(&self, horizon: f64) -> impl Iterator<Item = (usize, f64)> {
        // A trip that starts as the horizon ends starts on day 0.
        let first = (self.start / horizon).floor().max(0.0);
        self.hulls
            .iter()
            .enumerate()
            .map(move |(lap, &hull)| (hull, -(first + lap as f64) * horizon))
    }
}

/// How one receiving port's tank fares over the horizon.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TankDays {
    pub lowest: f64,
    pub highest: f64,
    /// Days that end with expected stock below zero.
    pub dry: usize,
    /// Days on which it is at some time below `min_stock`, and above `max_stock`.
    pub low: usize,
    pub overflow: usize,
}

pub(crate) struct Calendar<'a> {
    case: &'a Case,
    /// One for each of the audit's sailings.
    pub trips: Vec<TripDays>,
    /// By class.
    pub hulls: Vec<usize>,
    timetable: Option<&'a Timetable>,
    /// For each receiving port, the day and the volume received of each cargo, in order of day.
    cargoes: Vec<Vec<(f64, f64)>>,
}

impl<'a> Calendar<'a> {
    pub fn of(case: &'a Case, audit: &'a Audit) -> Self {
        let mut trips: Vec<TripDays> =
            audit.sailings.iter().map(|sailing| place(case, sailing)).collect();
        let timetable = audit.timetable.as_ref();
        let hulls = if let Some(timetable) = timetable {
            let lanes = Timetable::lanes(case, &audit.sailings, TOLERANCE);
            trips.iter_mut().zip(lanes).for_each(|(trip, lanes)| trip.hulls = lanes);
            timetable.hulls.clone()
        } else {
            assign_hulls(case, &audit.sailings, &mut trips)
        };
        let mut cargoes = vec![Vec::new(); case.ports.len()];
        for (sailing, trip) in audit.sailings.iter().zip(&trips) {
            for (call, &day) in sailing.calls().iter().zip(&trip.arrivals) {
                cargoes[call.to - 1].push((day, call.delivered()));
            }
        }
        cargoes.iter_mut().for_each(|list| list.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Self { case, trips, hulls, timetable, cargoes }
    }

    /// The most trips of a class under way at once, summed over classes.
    pub fn hulls(&self) -> usize {
        self.hulls.iter().sum()
    }

    /// The share of the hulls' days that they spend on trips; `None` but in a timetable with ships.
    pub fn utilisation(&self) -> Option<f64> {
        let busy: f64 = self.trips.iter().map(|trip| trip.end - trip.start).sum();
        let days = self.hulls() as f64 * self.case.schedule.horizon_days();
        self.timetable.filter(|_| days > 0.0).map(|_| busy / days)
    }

    /// The days on which a receiving port's node gets a cargo. A timetable's all lie within the horizon.
    pub fn arrivals(&self, node: usize) -> Vec<f64> {
        let horizon = self.case.schedule.horizon_days();
        let Some(timetable) = self.timetable else {
            return self.cargoes[node - 1].iter().map(|cargo| cargo.0.max(0.0)).collect();
        };
        let stays = timetable.stays.iter().filter(|stay| stay.node == node);
        stays.map(|stay| Span::end(stay.span, horizon)).collect()
    }

    /// A timetable's supply ports that have a stock, each with its node and its line as in `stock_line`.
    pub fn supply_lines(&self) -> impl Iterator<Item = (usize, Vec<(f64, f64)>)> {
        self.case.all_supplies().filter_map(|(node, _)| Some((node, self.timetable_line(node)?)))
    }

    fn timetable_line(&self, node: usize) -> Option<Vec<(f64, f64)>> {
        let tank = self.timetable?.tanks[node].as_ref()?;
        Some(tank.corners.iter().map(|corner| (corner.day, corner.stock)).collect())
    }

    /// Says which of a timetable's tanks end far from where they start, as the next repeat would not begin as this one did.
    pub fn drift(&self) -> Option<String> {
        let tanks = self.timetable?.tanks.iter().enumerate();
        let drift = |(node, tank): (usize, &Option<TankHistory>)| {
            let (first, last, levels) =
                tank.as_ref().map(|it| (it.corners[0], it.last(), &it.levels))?;
            let turnover =
                levels.iter().map(|level| level.inflow.max(level.outflow)).fold(0.0, f64::max);
            let highest =
                tank.iter().flat_map(|it| &it.corners).map(|it| it.stock).fold(turnover, f64::max);
            let size = first.band.upper.min(2.0 * highest);
            let name = &self.case.terminal(node).name;
            ((last.stock - first.stock).abs() > FAR * size).then(|| {
                format!("{name} goes from {} to {} m3", short(first.stock), short(last.stock))
            })
        };
        let drifts: Vec<String> = tanks.filter_map(drift).collect();
        let more = drifts.len().checked_sub(1)?;
        let more = if more > 0 { format!(", and {more} more like it") } else { String::new() };
        Some(format!(
            "Some stock ends far from its initial_stock, so the timetable cannot repeat as it is: {}{more}.",
            drifts[0]
        ))
    }

    /// The port-days of the horizon that end with expected stock below zero.
    pub fn dry_days(&self) -> usize {
        self.dry_days_by_port(0.0).sum()
    }

    /// The port-days on which expected stock is at some time above `max_stock`.
    pub fn overflow_days(&self) -> usize {
        self.tanks().fold(0, |sum, tank| tank.overflow.saturating_add(sum))
    }

    /// By receiving port.
    pub fn tanks(&self) -> impl Iterator<Item = TankDays> {
        self.dry_days_by_port(0.0).enumerate().map(|(index, dry)| {
            let (port, line) = (&self.case.ports[index], self.line(index, 0.0));
            let flow = port.demand_mean.iter().fold(0.0, |a: f64, &b| a.max(b));
            let slack = |limit: f64| TOLERANCE * limit.max(flow);
            let stocks = || line.iter().map(|point| point.1);
            TankDays {
                lowest: stocks().fold(f64::INFINITY, f64::min),
                highest: stocks().fold(f64::NEG_INFINITY, f64::max),
                dry,
                low: days_beyond(&line, |stock| port.min_stock - slack(port.min_stock) - stock),
                overflow: days_beyond(&line, |stock| {
                    stock - port.max_stock - slack(port.max_stock)
                }),
            }
        })
    }

    /// Expected stock at a receiving port's node, as (day, volume) at every corner. An arrival has
    /// two points: before its cargo, and after.
    pub fn stock_line(&self, node: usize) -> Vec<(f64, f64)> {
        self.line(node - 1, 0.0)
    }

    /// All that a reader must be told of the plan's tanks.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.unsailable().into_iter().chain(self.drift())
    }

    /// Says that tanks run dry or overflow, and what cures the first. `None` if none does.
    fn unsailable(&self) -> Option<String> {
        let tanks: Vec<TankDays> = self.tanks().collect();
        let fault = |what: &str, days: fn(&TankDays) -> usize| {
            let sum = tanks.iter().map(days).fold(0, usize::saturating_add);
            let (port, _) =
                self.case.ports.iter().zip(&tanks).max_by_key(|(_, tank)| days(tank))?;
            let plural = if sum == 1 { "" } else { "s" };
            (sum > 0).then(|| {
                format!("{what} on {sum} port-day{plural} (most at {})", port.terminal.name)
            })
        };
        let (dry, overflow) =
            (fault("stand empty", |it| it.dry), fault("overflow", |it| it.overflow));
        let advice = dry
            .as_ref()
            .filter(|_| self.timetable.is_none())
            .map(|_| self.dry_advice())
            .unwrap_or_default();
        let faults: Vec<String> = dry.into_iter().chain(overflow).collect();
        (!faults.is_empty()).then(|| {
            format!("The plan cannot be sailed as it is: tanks {}.{advice}", faults.join(" and "))
        })
    }

    fn dry_advice(&self) -> String {
        let lead = self.case.schedule.lead_days;
        // No cargo is later than the longest trip, so beyond that only too little cargo is left.
        let longest = self.trips.iter().map(|trip| trip.end - trip.start).fold(0.0, f64::max);
        let is_dry = |lead_days: f64| self.dry_days_by_port(lead_days - lead).any(|days| days > 0);
        let (mut too_short, mut enough) = (lead.floor(), (lead + longest).ceil().min(1e15));
        if is_dry(enough) {
            return " It brings less than is used.".into();
        }
        while enough - too_short > 1.0 {
            let middle = ((too_short + enough) / 2.0).floor();
            *(if is_dry(middle) { &mut too_short } else { &mut enough }) = middle;
        }
        format!(" With schedule.lead_days = {}, none stands empty.", short(enough))
    }

    /// With every cargo `sooner` days earlier.
    fn line(&self, port: usize, sooner: f64) -> Vec<(f64, f64)> {
        if let Some(line) = self.timetable_line(port + 1) {
            return line;
        }
        let interval = self.case.schedule.interval_days;
        let mut cargoes =
            self.cargoes[port].iter().map(|&(day, volume)| (day - sooner, volume)).peekable();
        let port = &self.case.ports[port];
        let (mut now, mut stock) = (0.0, port.initial_stock);
        let mut line = vec![(now, stock)];
        for (period, demand) in (1..).zip(&port.demand_mean) {
            let end = f64::from(period) * interval;
            while let Some((day, volume)) = cargoes.next_if(|&(day, _)| has_come(day, end)) {
                let day = day.clamp(now, end);
                stock -= demand * (day - now) / interval;
                line.extend([(day, stock), (day, stock + volume)]);
                (now, stock) = (day, stock + volume);
            }
            stock -= demand * (end - now) / interval;
            now = end;
            line.push((now, stock));
        }
        line
    }

    fn dry_days_by_port(&self, sooner: f64) -> impl Iterator<Item = usize> {
        self.case.ports.iter().enumerate().map(move |(index, port)| {
            let empty = -TOLERANCE * port.demand_mean.iter().fold(0.0, |a: f64, &b| a.max(b));
            let line = self.line(index, sooner);
            // Stock only falls along a piece, so its dry days are those after it passes zero. A day
            // belongs to the piece that follows it, and the last day to the last point.
            let dry_on = |piece: &[(f64, f64)]| {
                let [(start, from), (end, to)] = [piece[0], piece[1]];
                let first_day = |day: f64| (day * (1.0 - 1e-9)).ceil().max(1.0);
                let first_dry = match (from < empty, to < empty) {
                    (true, _) => first_day(start),
                    (_, true) => {
                        (start + (end - start) * (from - empty) / (from - to)).floor() + 1.0
                    }
                    _ => return 0,
                };
                (first_day(end) - first_dry) as usize
            };
            let ends_dry = line.last().is_some_and(|&(day, stock)| {
                stock < empty && (day - day.round()).abs() <= 1e-9 * day
            });
            line.windows(2).map(dry_on).fold(usize::from(ends_dry), usize::saturating_add)
        })
    }
}

/// The days that hold an instant at which `excess` of the stock is positive. It must be linear.
fn days_beyond(line: &[(f64, f64)], excess: impl Fn(f64) -> f64) -> usize {
    let last_day = (line[line.len() - 1].0 * (1.0 - 1e-9)).ceil();
    let (mut counted_to, mut days) = (0.0_f64, 0.0);
    for piece in line.windows(2) {
        let [(start, from), (end, to)] = [0, 1].map(|at| (piece[at].0, excess(piece[at].1)));
        if from <= 0.0 && to <= 0.0 {
            continue;
        }
        let crossing = start + (end - start) * from / (from - to);
        let first =
            (if from > 0.0 { start } else { crossing } * (1.0 + 1e-9)).floor().min(last_day - 1.0);
        let last = (if to > 0.0 { end } else { crossing } * (1.0 - 1e-9)).ceil().max(first + 1.0);
        days += (last - first.max(counted_to)).max(0.0);
        counted_to = counted_to.max(last);
    }
    days as usize
}

fn has_come(arrival: f64, day: f64) -> bool {
    arrival <= day * (1.0 + 1e-9)
}

fn place(case: &Case, sailing: &Sailing) -> TripDays {
    let by_period = sailing.voyage as f64 * case.schedule.interval_days - case.schedule.lead_days;
    let start = sailing.start.unwrap_or(by_period);
    let arrivals = sailing.calls().iter().scan(sailing.load_hours, |hours, call| {
        *hours += call.sea_hours + call.unload_hours;
        Some(start + *hours / 24.0)
    });
    TripDays {
        start,
        end: start + sailing.hours() / 24.0,
        hulls: Vec::new(),
        arrivals: arrivals.collect(),
    }
}

/// In order of start, each trip takes the first free hull of its class, which uses the fewest.
fn assign_hulls(case: &Case, sailings: &[Sailing], trips: &mut [TripDays]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..trips.len()).collect();
    order.sort_by_key(|&index| sailings[index].voyage);
    let mut free_from = vec![Vec::new(); case.ships.len()];
    for index in order {
        let (trip, hulls) = (&mut trips[index], &mut free_from[sailings[index].ship]);
        let hull = hulls.iter().position(|&free| free <= trip.start).unwrap_or(hulls.len());
        hulls.resize(hulls.len().max(hull + 1), 0.0);
        hulls[hull] = trip.start + (trip.end - trip.start) / (1.0 + TOLERANCE);
        trip.hulls = vec![hull];
    }
    free_from.iter().map(Vec::len).collect()
}
