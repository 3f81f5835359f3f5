//! The columns and rows of one leg: its speed, fuel, load and boil-off.

use good_lp::{Expression, constraint, variable};

use super::{ArcModel, ArcVars};
use crate::case::{BALLAST_BOIL_OFF, GasUse, SUPPLY};
use crate::model::{boil_off, fuel};
use crate::solve::periods::arcs::fuel_line;

impl ArcModel<'_> {
    /// A leg's speed and fuel [1, 16, 24-30], load [8] and loss at sea [4]. `None` if no trip can use it.
    pub(super) fn arc(
        &mut self,
        voyage: usize,
        service: usize,
        label: &str,
        from: usize,
        to: usize,
    ) -> Option<ArcVars> {
        let (case, (class, way)) = (self.case, self.class_and_way(service));
        let (miles, is_passage) = (way.miles(from, to)?, way.is_passage(from, to));
        let limit = if is_passage { way.speed_limit(voyage) } else { f64::INFINITY };
        let line = fuel_line::corners(class, case.model.segments, limit);
        let (least_hours, slowest) = (miles * line.first()?.0, line.last()?.0);
        let place = |node| if node == class.supply { SUPPLY } else { node };
        let other_miles =
            self.paths[service][SUPPLY][place(from)] + self.paths[service][place(to)][SUPPLY];
        let allowed = 24.0 * case.round_trip_days(class) * (1.0 + 1e-9);
        let most_hours = (allowed - other_miles / class.max_speed).min(miles * slowest);
        if most_hours < least_hours {
            return None;
        }
        let id = format!("{label},{},{}", self.nodes[from], self.nodes[to]);
        let sails = self.add(variable().binary(), format!("sails({id})"));

        let is_homeward = to == class.supply;
        let rate = boil_off::sea_rate(case, class, way, voyage, from, to);
        let ballast =
            if is_homeward { class.ballast_boil_off.unwrap_or(BALLAST_BOIL_OFF) } else { 1.0 };
        let factor = if is_passage { way.fuel_factor(voyage) } else { 1.0 };
        // Fuel is convex, so the cheapest blend of corners is on the line, and needs no binaries.
        let [mut hours, mut shares, mut need] = [(); 3].map(|()| Expression::default());
        for (index, (pace, per_mile)) in line.into_iter().enumerate() {
            let share = self.add(variable().min(0), format!("speed{index}({id})"));
            shares += share;
            hours += miles * pace * share;
            need += miles * (factor * per_mile + class.base_fuel * pace / 24.0) * share;
            if miles * pace >= most_hours {
                break;
            }
        }
        self.require(format!("one_speed({id})"), constraint!(shares == sails));

        let carbon = case.price.carbon.at(voyage) * case.carbon_share(from, to);
        let oil_price = case.price.fuel.at(voyage) + carbon * case.gas.oil_co2;
        let oil_per_volume = fuel::oil_per_volume(&case.gas) * self.volume;
        let natural = hours.clone() * (rate * ballast * class.capacity / self.volume);
        let burnt = match class.gas {
            GasUse::Lost => {
                self.pay(oil_price, need);
                None
            }
            GasUse::Burnt => {
                let oil = self.add(variable().min(0), format!("oil({id})"));
                self.require(
                    format!("energy({id})"),
                    constraint!(oil + oil_per_volume * natural.clone() >= need),
                );
                self.pay(oil_price, oil);
                Some(natural)
            }
            GasUse::Forced => {
                let forced = self.add(variable().min(0), format!("forced({id})"));
                let gone = natural + forced;
                self.require(
                    format!("energy({id})"),
                    constraint!(oil_per_volume * gone.clone() >= need),
                );
                Some(gone)
            }
        };
        let mut arc = ArcVars { from, to, sails, hours, load: 0.into(), lost: 0.into() };
        let room = (class.capacity - class.heel) / self.volume;
        match (is_homeward, burnt) {
            (true, None) => {}
            (true, Some(gone)) => (arc.load, arc.lost) = (gone.clone(), gone),
            (false, burnt) => {
                let load = self.add(variable().min(0), format!("load({id})"));
                self.require(format!("capacity({id})"), constraint!(load <= room * sails));
                arc.load = load.into();
                arc.lost = match burnt {
                    Some(gone) => gone,
                    None if rate * (most_hours - least_hours) == 0.0 => rate * least_hours * load,
                    None => {
                        rate * least_hours
                            * self.exposure(&mut arc, &id, room, (least_hours, most_hours))
                    }
                };
            }
        }
        Some(arc)
    }

    /// Load times hours, per hour at top speed, within its McCormick envelope.
    fn exposure(
        &mut self,
        arc: &mut ArcVars,
        id: &str,
        room: f64,
        (least_hours, most_hours): (f64, f64),
    ) -> Expression {
        let hours = self.add(variable().min(0), format!("hours({id})"));
        let by_speed = std::mem::replace(&mut arc.hours, hours.into());
        self.require(format!("sea_time({id})"), constraint!(hours == by_speed));
        let exposure = self.add(variable().min(0), format!("exposure({id})"));
        let (load, sails, most) = (|| arc.load.clone(), arc.sails, most_hours / least_hours);
        let slowness = || hours / least_hours;
        for (name, side) in [
            ("fast", constraint!(exposure >= load())),
            ("full", constraint!(exposure >= most * load() + room * (slowness() - most * sails))),
            ("slow", constraint!(exposure <= most * load())),
            ("most", constraint!(exposure <= load() + room * (slowness() - sails))),
        ] {
            self.require(format!("exposure_{name}({id})"), side);
        }
        exposure.into()
    }
}
