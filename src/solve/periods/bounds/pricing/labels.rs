//! Finds the orders of a set of ports that could beat the best column, by labelling with dominance (after
//! Desaulniers, Rakke and Coelho, 2016).
//!
//! Time and capacity are relaxed with a band's multipliers, and each leg's cost is replaced by its
//! chord. An order begun then matters to the rest of the trip only through its ports, its cost so
//! far, and the price that boil-off has put on its cargo.

use super::best::{BestColumn, or_unbounded};
use super::chord::{Chord, Loss};
use super::estimate::LoadBand;
use super::subproblem::Subproblem;
use crate::solve::PortSet;
use crate::solve::periods::PRICING;
use crate::solve::trip::LegPrices;
use crate::solve::trip::Tours;
use crate::solve::trip::mile_costs::{Legs, MileCosts, loss_pace};

#[derive(Clone, Copy)]
struct Label {
    /// The node reached, and the ports still to call at.
    node: usize,
    rest: PortSet,
    cost: f64,
    price: f64,
    miles: f64,
    /// No way to complete it has a lower relaxed cost.
    bound: f64,
    parent: usize,
}

pub(super) struct Labelling<'a> {
    problem: &'a Subproblem<'a>,
    tours: &'a mut Tours,
    ports: PortSet,
    band: &'a LoadBand,
    prices: LegPrices,
    /// The most that can leave for a cubic metre unloaded.
    most_gain: f64,
    /// False if the load is not lost, or if its loss would be a gain, which `prices` then has at its most.
    prices_loss: bool,
    legs: Legs,
    mile_costs: MileCosts,
    /// Times a mile between ports, the least by which the price of cargo rises.
    least_loss: f64,
    /// No trip to these ports has time for more miles.
    range: f64,
    /// The most labels of one length that are extended, and the most orders that are handed on.
    budget: usize,
    pub is_complete: bool,
}

impl<'a> Labelling<'a> {
    pub fn new(
        problem: &'a Subproblem<'a>,
        tours: &'a mut Tours,
        ports: PortSet,
        band: &'a LoadBand,
        budget: usize,
    ) -> Self {
        let vessel = problem.vessel;
        let (mut prices, most_gain) =
            (problem.weights.prices(vessel, band.multipliers), vessel.most_gain());
        let prices_loss = prices.lng > 0.0 && vessel.top_loss_rate() > 0.0;
        prices.lng *= if prices.lng < 0.0 { most_gain } else { 1.0 };
        let legs = Legs::of(vessel, ports);
        let heaviest = (band.unloaded.1 * most_gain).min(vessel.room) * most_gain;
        let least_loss = if prices_loss && ports.len() > 1 {
            vessel.least_coast_rate() * loss_pace(vessel, prices, heaviest)
        } else {
            0.0
        };
        let call_hours: f64 = ports.iter().map(|port| vessel.berths[port].hours).sum();
        let range = vessel.range() - call_hours / vessel.coast.fastest;
        let mile_costs = legs.mile_costs(vessel, prices, problem.weights.cost);
        problem.clock.spend(0.4);
        Self {
            problem,
            tours,
            ports,
            band,
            prices,
            most_gain,
            prices_loss,
            legs,
            mile_costs,
            least_loss,
            range,
            budget,
            is_complete: true,
        }
    }

    /// Hands every order that the relaxation cannot rule out to `price`, and sets the rest aside.
    pub fn run(&mut self, best: &mut BestColumn, mut price: impl FnMut(&[usize], &mut BestColumn)) {
        let (mut margin, mut priced) = (f64::INFINITY, Vec::new());
        if self.ports.len() >= PRICING.fewest_dominated {
            let (orders, floor) = self.complete_orders(best.cutoff(), 0.0);
            let Some((least, order)) = orders.into_iter().next().filter(|_| self.is_complete)
            else {
                return best.set_aside(floor);
            };
            price(&order, best);
            // A label that another beats by this much ends above the cutoff, as that one ends at `least` or above.
            (margin, priced) = (best.cutoff() - least, order);
            if margin <= 0.0 {
                return best.set_aside(least);
            }
            best.set_aside(best.cutoff());
        }
        let (orders, floor) = self.complete_orders(best.cutoff(), margin);
        best.set_aside(floor);
        for (index, (bound, order)) in orders.into_iter().enumerate() {
            if bound >= best.cutoff() || index > self.budget / 16 || self.must_stop() {
                self.is_complete &= bound >= best.cutoff();
                return best.set_aside(bound);
            }
            if order != priced {
                price(&order, best);
            }
        }
    }

    fn must_stop(&self) -> bool {
        self.problem.clock.check().is_err()
    }

    /// The orders below `cutoff`, cheapest first, but for those that are dominated by `margin`. Also
    /// the least bound of the labels that the cutoff or the budget dropped.
    fn complete_orders(&mut self, cutoff: f64, margin: f64) -> (Vec<(f64, Vec<usize>)>, f64) {
        let (mut labels, mut layer, mut floor) = (vec![self.first_label()], 0..1, f64::INFINITY);
        for _ in 0..self.ports.len() {
            let mut next = Vec::new();
            for parent in layer.clone() {
                if parent % 1024 == 1023 && self.must_stop() {
                    self.is_complete = false;
                    return (Vec::new(), f64::NEG_INFINITY);
                }
                for port in labels[parent].rest.iter() {
                    let (vessel, Label { node, rest, .. }) = (self.problem.vessel, labels[parent]);
                    if !vessel.has_leg(node, port + 1)
                        || (rest.len() == 1 && !vessel.has_leg(port + 1, 0))
                    {
                        continue;
                    }
                    let label = self.extend(&labels[parent], parent, port);
                    // Dominance ignores miles, so the pass that finds the least cost must too.
                    if margin > 0.0
                        && label.miles + self.tours.least_miles_from(label.node, label.rest)
                            > self.range
                    {
                        continue;
                    }
                    if label.bound < cutoff {
                        next.push(label)
                    } else {
                        floor = floor.min(label.bound)
                    }
                }
            }
            if margin.is_finite() {
                drop_dominated(&mut next, margin);
            }
            if next.len() > self.budget {
                next.sort_unstable_by(|a, b| a.bound.total_cmp(&b.bound));
                (floor, self.is_complete) = (floor.min(next[0].bound), false);
                next.truncate(self.budget);
            }
            layer = labels.len()..labels.len() + next.len();
            labels.append(&mut next);
        }
        let order = |last: usize| {
            let path =
                std::iter::successors(Some(&labels[last]), |label| Some(&labels[label.parent]));
            let mut order: Vec<usize> =
                path.take(self.ports.len()).map(|label| label.node - 1).collect();
            order.reverse();
            (labels[last].bound, order)
        };
        let mut orders: Vec<(f64, Vec<usize>)> = layer.map(order).collect();
        orders.sort_by(|a, b| a.0.total_cmp(&b.0));
        (orders, floor)
    }

    fn first_label(&self) -> Label {
        let (vessel, LoadBand { unloaded, multipliers, surcharge }) =
            (self.problem.vessel, self.band);
        let hours =
            self.ports.iter().fold(vessel.hours, |hours, port| hours - vessel.berths[port].hours);
        let limits = multipliers.hour * hours
            + multipliers.capacity * vessel.room
            + surcharge * if *surcharge > 0.0 { unloaded.1 } else { unloaded.0 };
        let cost = self.problem.charge(self.ports) - limits;
        Label {
            node: 0,
            rest: self.ports,
            cost,
            price: self.prices.lng,
            miles: 0.0,
            bound: cost,
            parent: 0,
        }
    }

    /// The least reduced cost of the cargo for a port, at this price aboard.
    fn delivery(&self, port: usize, price: f64) -> f64 {
        let handling =
            self.band.multipliers.hour * self.problem.vessel.berths[port].hours_per_unload;
        self.problem.deliveries[port]
            .best(price + handling + self.band.surcharge, (0.0, self.band.unloaded.1))
            .1
    }

    fn extend(&mut self, label: &Label, parent: usize, port: usize) -> Label {
        let (vessel, weight) = (self.problem.vessel, self.problem.weights.cost);
        self.problem.clock.spend(0.1 + 0.02 * label.rest.len() as f64);
        let (node, rest, leg) =
            (port + 1, label.rest.without(port), vessel.leg(label.node, port + 1));
        let prices = leg.surcharge.on(LegPrices { lng: label.price, ..self.prices }, weight);
        let (least, most) = self.band.unloaded;
        let (loss, arriving) = if !self.prices_loss {
            (Loss::default(), [0.0; 2])
        } else if label.node == 0 {
            let hour = prices.hour + prices.lng * vessel.top_rate * (least + most) / 2.0;
            let pace = leg.engine.best(LegPrices { hour, ..prices }, 0.0, leg.engine.range()).pace;
            (Loss::tangent(&leg, pace), [least, most * self.most_gain])
        } else {
            let wanted: f64 =
                label.rest.iter().map(|port| self.problem.deliveries[port].most()).sum();
            (Loss::simple(&leg), [0.0, wanted.min(most) * self.most_gain])
        };
        let chord = Chord::new(
            &leg,
            prices,
            loss,
            arriving.map(|load| load.min(vessel.room)),
            leg.engine.range(),
        );
        let price = label.price + chord.slope;
        let cost = label.cost + chord.intercept + self.delivery(port, price);

        let onward = if rest.is_empty() {
            let home = vessel.leg(node, 0);
            let prices = home.surcharge.on(self.prices, weight);
            home.miles * home.engine.best(prices, home.natural, home.engine.range()).cost(prices)
        } else {
            let MileCosts { coast, home, rebate, .. } = self.mile_costs;
            let home_miles =
                if home > coast { self.legs.home.miles.0 } else { self.legs.home.miles.1 };
            let sailing = coast * self.tours.least_miles_from(node, rest)
                + (home - coast) * home_miles
                + rebate;
            // `least_loss` holds up to this price.
            let rise = price.min(self.prices.lng * self.most_gain) * self.least_loss;
            let cargo = |later: usize| {
                self.delivery(later, price + rise * self.tours.path(node, later + 1))
            };
            sailing + rest.iter().map(cargo).sum::<f64>()
        };
        let bound = or_unbounded(cost + onward);
        Label { node, rest, cost, price, miles: label.miles + leg.miles, bound, parent }
    }
}

/// Drops each label for which another, at the same node with the same ports to come, has no higher
/// a price and a cost lower by `margin`.
fn drop_dominated(labels: &mut Vec<Label>, margin: f64) {
    labels.sort_unstable_by(|a, b| {
        (a.rest, a.node)
            .cmp(&(b.rest, b.node))
            .then(a.price.total_cmp(&b.price))
            .then(a.cost.total_cmp(&b.cost))
    });
    let (mut state, mut cheapest) = (None, f64::INFINITY);
    labels.retain(|label| {
        if state.replace((label.rest, label.node)) != Some((label.rest, label.node)) {
            cheapest = f64::INFINITY;
        }
        let is_dominated = label.cost >= cheapest + margin && !label.price.is_nan();
        cheapest = if label.price.is_nan() { cheapest } else { cheapest.min(label.cost) };
        !is_dominated
    });
}

#[cfg(test)]
mod tests {
    use super::super::{Mode, estimate};
    use super::*;
    use crate::case::Draft;
    use crate::solve::Clock;
    use crate::solve::periods::bounds::master::{Count, Duals, Kind};
    use crate::solve::periods::{Instance, Needs};
    use crate::solve::trip::{Profile, Route};

    fn permutations(ports: PortSet) -> Vec<Vec<usize>> {
        let starting = |first: usize| {
            permutations(ports.without(first))
                .into_iter()
                .map(move |rest| [vec![first], rest].concat())
        };
        if ports.is_empty() { vec![Vec::new()] } else { ports.iter().flat_map(starting).collect() }
    }

    /// All 720 orders of six ports are sailed, at duals that make a few of them pay.
    #[test]
    fn every_order_that_pays_is_handed_on_and_most_others_are_not() {
        for (seed, gas) in (0..6).zip(["lost", "burnt"].into_iter().cycle()) {
            let draft = Draft::load("yamal")
                .unwrap()
                .set("ships.*.gas", gas)
                .set("model.segments", "exact");
            let draft = draft.set("schedule.round_trip_days", 40).set("boil_off.delta", 2e-7);
            let (case, clock) = (draft.resolve().unwrap().canonical(), Clock::unlimited());
            let (needs, mut random) = (Needs::of(&case), fastrand::Rng::with_seed(seed));
            let instance = Instance::new(&case, &needs);
            let (vessel, mut order) = (instance.vessel(2, 0), Vec::from_iter(0..8));
            random.shuffle(&mut order);
            let ports = PortSet::of(&order[..6]);
            // One small lot at each port has a reward, so the best volumes are known.
            let mut lots = vec![0.0; needs.lots.len()];
            let mut unloads = [0.0; 8];
            for port in ports.iter() {
                let open =
                    needs.open_lots(port, 2).filter(|(_, lot)| lot.volume < vessel.room / 7.0);
                if let Some((index, lot)) = open.last() {
                    (lots[index], unloads[port]) =
                        (instance.trip_cost, lot.volume / vessel.berths[port].received);
                }
            }
            let supply = vec![0.0; instance.vessels.len()];
            let mut duals = Duals { lots, supply, counts: Vec::new(), weight: 1.0, value: 0.0 };
            let problem = Subproblem::new(&instance, vessel, &duals, Mode::Exact, &clock);
            let priced = |order: Vec<usize>| {
                let unloads: Vec<f64> = order.iter().map(|&port| unloads[port]).collect();
                Some((problem.column(Route::new(vessel, &order).sail(&unloads)?).0, order))
            };
            let mut all: Vec<_> = permutations(ports).into_iter().filter_map(priced).collect();
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            duals.counts.push((Count::in_voyage(2, None, Kind::ANY).into(), all[10].0));

            let problem = Subproblem::new(&instance, vessel, &duals, Mode::Exact, &clock);
            let (mut best, mut tours, mut handed) =
                (BestColumn::new(1.0), Tours::new(vessel), Vec::new());
            let profile = Profile::new(vessel, all[0].1.clone(), &clock);
            for band in estimate::bands(&problem, ports, profile.as_ref(), best.cutoff()) {
                let mut labelling = Labelling::new(&problem, &mut tours, ports, &band, 1 << 20);
                labelling.run(&mut best, |order, _| handed.push(order.to_vec()));
                assert!(labelling.is_complete);
            }
            assert!(best.floor() >= best.cutoff());
            for (_, order) in all.iter().take_while(|(cost, _)| cost - all[10].0 < best.cutoff()) {
                assert!(handed.contains(order), "seed {seed}: {order:?} is lost");
            }
            assert!((5..360).contains(&handed.len()), "seed {seed}: {} orders", handed.len());
        }
    }

    fn label(node: usize, price: f64, cost: f64) -> Label {
        Label { node, rest: PortSet::of(&[5]), cost, price, miles: 0.0, bound: cost, parent: 0 }
    }

    #[test]
    fn a_label_goes_only_if_another_in_its_state_is_no_worse_in_both_ways() {
        let kept = |mut labels: Vec<Label>, margin| {
            drop_dominated(&mut labels, margin);
            labels.iter().map(|label| label.cost.to_string()).collect::<Vec<_>>()
        };
        let labels =
            vec![label(1, 2.0, 10.0), label(1, 3.0, 12.0), label(1, 4.0, 9.0), label(2, 9.0, 99.0)];
        assert_eq!(kept(labels.clone(), 0.0), ["10", "9", "99"]);
        assert_eq!(kept(labels, 2.5), ["10", "12", "9", "99"]);
        let broken = vec![label(1, 2.0, 10.0), label(1, 3.0, f64::NAN), label(1, f64::NAN, 11.0)];
        assert_eq!(kept(broken, 0.0).len(), 3);
    }

    #[test]
    fn a_bound_that_is_not_a_number_proves_nothing() {
        let mut best = BestColumn::new(1.0);
        best.set_aside(f64::NAN);
        assert_eq!(best.floor(), f64::NEG_INFINITY);
    }
}
