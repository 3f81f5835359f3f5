//! Branch and bound over the fleet, and the proof of how few hulls can suffice.

use super::departures::Pricer;
use super::master::{Aim, FleetRange, Master};
use super::rows::Column;
use crate::model::Timetable;
use crate::solve::timetable::Trade;
use crate::solve::{BestKnown, Clock, Failure};

/// A range of fleets is bounded to within this share of its program's value; to the first while it is still to be split.
const PRECISIONS: [f64; 2] = [3e-3, 2e-4];
/// Beyond the lowest bound, single fleets are bounded only to guide the search, and no more than these.
const MOST_FLEETS: usize = 10;
/// A program that has not converged after this many rounds never will.
const MOST_ROUNDS: usize = 2000;

struct Node {
    range: FleetRange,
    bound: f64,
    rounds: usize,
    /// It is one fleet, and its bound can rise no further.
    is_final: bool,
}

impl Node {
    fn is_single(&self) -> bool {
        self.range.iter().all(|(fewest, most)| fewest == most)
    }
}

pub(crate) struct FleetTree<'a> {
    pricer: Pricer<'a>,
    master: Master,
    /// Together they hold every fleet.
    nodes: Vec<Node>,
    /// The one that the master is working on.
    current: Option<usize>,
    /// The program for the fewest hulls, and its rounds; `None` once it is done.
    fewest: Option<(Master, usize)>,
    has_bounds: bool,
}

/// A tree between two solves of one case.
pub(crate) struct KeptTree {
    columns: Vec<Column>,
    nodes: Vec<Node>,
    /// Those of the program for the fewest hulls; `None` once it is done.
    fewest: Option<Vec<Column>>,
    has_bounds: bool,
}

impl KeptTree {
    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let columns = self.columns.iter().chain(self.fewest.iter().flatten());
        200 * self.nodes.len()
            + columns.map(|column| 60 + 16 * column.entries.capacity()).sum::<usize>()
    }
}

impl<'a> FleetTree<'a> {
    /// `None` if the case is too large.
    pub fn new(trade: &'a Trade<'a>, kept: Option<KeptTree>, clock: &'a Clock<'a>) -> Option<Self> {
        let pricer = Pricer::new(trade, clock)?;
        // Hulls that cost nothing might as well all be there.
        let range = trade
            .case
            .ships
            .iter()
            .map(|ship| (if ship.charter > 0.0 { 0 } else { ship.fleet }, ship.fleet));
        let root = Node {
            range: range.collect(),
            bound: trade.least_storage_cost(),
            rounds: 0,
            is_final: false,
        };
        let fresh = KeptTree {
            columns: Vec::new(),
            nodes: vec![root],
            fewest: Some(Vec::new()),
            has_bounds: false,
        };
        let KeptTree { columns, nodes, fewest, has_bounds } = kept.unwrap_or(fresh);
        let master = Master::new(&pricer, Aim::Cost, columns).ok()?;
        let fewest =
            fewest.map(|columns| Master::new(&pricer, Aim::Hulls, columns)).transpose().ok()?;
        Some(Self {
            pricer,
            master,
            nodes,
            current: None,
            fewest: fewest.map(|master| (master, 0)),
            has_bounds,
        })
    }

    pub fn keep(self) -> KeptTree {
        let fewest = self.fewest.map(|(master, _)| master.columns);
        KeptTree {
            columns: self.master.columns,
            nodes: self.nodes,
            fewest,
            has_bounds: self.has_bounds,
        }
    }

    /// No timetable with just these hulls costs less.
    pub fn bound_of(&self, hulls: &[usize]) -> f64 {
        let holds = |node: &&Node| {
            node.range.iter().zip(hulls).all(|(range, count)| (range.0..=range.1).contains(count))
        };
        self.nodes
            .iter()
            .find(holds)
            .map_or(0.0, |node| node.bound)
            .max(self.least_cost(&hulls.iter().map(|&it| (it, it)).collect()))
    }

    /// The fleets that have a bound of their own.
    pub fn promising(&self) -> impl Iterator<Item = Vec<usize>> {
        self.nodes
            .iter()
            .filter(|node| node.is_final)
            .map(|node| node.range.iter().map(|it| it.0).collect())
    }

    /// Works until the clock's work is about `until`, or nothing is left to prove.
    pub fn grow(&mut self, best_known: &mut BestKnown, until: f64) -> Result<(), Failure> {
        while self.pricer.clock.work() < until && !best_known.is_settled() {
            let lowest = self.lowest(|_| true).filter(|&it| !self.nodes[it].is_final);
            // With no timetable in sight, a proof that there is none comes first.
            let is_fleet_due = self.fewest.is_some()
                && (lowest.is_none() || best_known.objective().is_none() && self.has_bounds);
            let is_wanted = |node: &Node| !node.is_final && node.bound < best_known.cutoff();
            // Timetables lie well above their bounds, so a fleet whose bound is nearly the best cost is no rival.
            let floor = self.nodes.iter().map(|node| node.bound).fold(f64::INFINITY, f64::min);
            let is_rival = |node: &Node| {
                is_wanted(node) && node.bound - floor < 0.4 * (best_known.cutoff() - floor)
            };
            let has_room = self.nodes.iter().filter(|node| node.is_final).count() < MOST_FLEETS;
            let current = self.current.filter(|&it| is_wanted(&self.nodes[it]));
            match current.or(lowest).or(self.lowest(is_rival).filter(|_| has_room)) {
                _ if is_fleet_due => self.count_hulls(best_known)?,
                Some(node) => self.work_on(node, best_known)?,
                None => break,
            }
        }
        Ok(())
    }

    /// A solve that has reached its gap still owes the proof of its fleet.
    pub fn finish(&mut self, best_known: &mut BestKnown, until: f64) -> Result<(), Failure> {
        while self.fewest.is_some() && self.pricer.clock.work() < until {
            self.count_hulls(best_known)?;
        }
        Ok(())
    }

    fn lowest(&self, is_wanted: impl Fn(&Node) -> bool) -> Option<usize> {
        let wanted = (0..self.nodes.len()).filter(|&index| is_wanted(&self.nodes[index]));
        wanted.min_by(|&a, &b| self.nodes[a].bound.total_cmp(&self.nodes[b].bound))
    }

    fn work_on(&mut self, index: usize, best_known: &mut BestKnown) -> Result<(), Failure> {
        if self.split_off_the_dearest(index, best_known.cutoff()) {
            self.current = None;
            return Ok(());
        }
        let node = &mut self.nodes[index];
        self.master.confine(&self.pricer, &node.range)?;
        let precision = PRECISIONS[usize::from(node.is_single())]
            .min(best_known.gap().max(1e-6) * if node.is_single() { 0.5 } else { 1e3 });
        let progress = self.master.round(&self.pricer, precision)?;
        (node.bound, node.rounds) =
            (node.bound.max(progress.bound.unwrap_or(f64::NEG_INFINITY)), node.rounds + 1);
        // A range that no bound can rule out might as well be split at once.
        let is_open =
            progress.is_exact && !node.is_single() && progress.value < best_known.cutoff();
        let is_done = progress.is_converged || is_open || node.rounds >= MOST_ROUNDS;
        self.current = (!is_done).then_some(index);
        self.has_bounds |= is_done;
        if is_done && node.is_single() {
            node.is_final = true;
        } else if is_done {
            self.split(index);
        }
        let lowest = self.nodes.iter().map(|node| node.bound).fold(f64::INFINITY, f64::min);
        best_known.raise_bound(lowest, "fleets");
        Ok(())
    }

    /// At the class whose number of hulls is furthest from whole, or else around its number.
    fn split(&mut self, index: usize) {
        let (range, hulls) = (&self.nodes[index].range, self.master.hulls(&self.pricer));
        let fraction = |class: usize| (hulls[class] - hulls[class].round()).abs();
        let open = (0..range.len()).filter(|&class| range[class].0 < range[class].1);
        let class = open.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b))).unwrap_or_default();
        let (fewest, most) = range[class];
        let below = ((hulls[class] + 1e-6) as usize).clamp(fewest, most);
        let firsts = if fraction(class) > 1e-6 && below < most {
            vec![fewest, below + 1, most + 1]
        } else {
            vec![fewest, below, below + 1, most + 1]
        };
        self.divide(index, class, &firsts);
    }

    /// Sets apart the fleets whose charter alone reaches `cutoff`, if there are any.
    fn split_off_the_dearest(&mut self, index: usize, cutoff: f64) -> bool {
        let (range, trade) = (self.nodes[index].range.clone(), self.pricer.trade);
        let spare = cutoff - self.least_cost(&range);
        let too_many = |class: usize| {
            range[class].0 as f64 + (spare / Timetable::charter_of(trade.case, class)).ceil()
        };
        let found =
            (0..range.len()).find(|&class| spare > 0.0 && too_many(class) <= range[class].1 as f64);
        found
            .inspect(|&class| {
                self.divide(
                    index,
                    class,
                    &[range[class].0, too_many(class) as usize, range[class].1 + 1],
                )
            })
            .is_some()
    }

    /// Of charter and storage alone.
    fn least_cost(&self, range: &FleetRange) -> f64 {
        let fewest: Vec<usize> = range.iter().map(|it| it.0).collect();
        self.pricer.trade.charter(&fewest) + self.pricer.trade.least_storage_cost()
    }

    /// Each part has a class's hulls from one of `firsts` up to the next.
    fn divide(&mut self, index: usize, class: usize, firsts: &[usize]) {
        let Node { range, bound, .. } = self.nodes.swap_remove(index);
        for part in firsts.windows(2).filter(|part| part[0] < part[1]) {
            let mut range = range.clone();
            range[class] = (part[0], part[1] - 1);
            self.nodes.push(Node {
                bound: bound.max(self.least_cost(&range)),
                range,
                rounds: 0,
                is_final: false,
            });
        }
    }

    /// One round toward the fewest hulls. More than are on offer proves that there is no timetable.
    fn count_hulls(&mut self, best_known: &mut BestKnown) -> Result<(), Failure> {
        let Some((master, rounds)) = &mut self.fewest else { return Ok(()) };
        let case = self.pricer.trade.case;
        master.confine(&self.pricer, &case.ships.iter().map(|ship| (0, ship.fleet)).collect())?;
        let progress = master.round(&self.pricer, PRECISIONS[0])?;
        *rounds += 1;
        let whole = |hulls: f64| (hulls - 1e-6).ceil().max(0.0) as usize;
        let (least, on_offer) =
            (progress.bound.map(whole), case.ships.iter().map(|ship| ship.fleet).sum::<usize>());
        if least > Some(on_offer) {
            let ports =
                master.lacking(&self.pricer).into_iter().filter(|&node| !case.is_supply(node));
            let ports: Vec<&str> = ports.map(|node| case.terminal(node).name.as_str()).collect();
            let short = if ports.is_empty() {
                String::new()
            } else {
                format!(": at best they leave {} short", ports.join(", "))
            };
            best_known.why_infeasible = Some(format!(
                "The hulls on offer ({on_offer}) cannot bring all that is needed in time{short}. Raise fleet; check round_trip_days, closed, max_ship, slots and supply; \
                 or give a port a backup_price"
            ));
            best_known.raise_bound(f64::INFINITY, "hulls");
        } else if least > best_known.least_hulls {
            best_known.least_hulls = least;
            best_known.report("hulls");
        }
        let is_known =
            least >= Some(whole(progress.value)) && master.lacking(&self.pricer).is_empty();
        if is_known || progress.is_converged || *rounds >= MOST_ROUNDS {
            self.fewest = None;
        }
        Ok(())
    }
}
