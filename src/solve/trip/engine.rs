//! What a mile takes at each pace, and the pace that is best at given prices.

use crate::case::{Case, GasUse, Ship};
use crate::model::fuel;

/// Of a tonne of oil, an hour, and a cubic metre of LNG.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LegPrices {
    pub oil: f64,
    pub hour: f64,
    pub lng: f64,
}

/// The hours, tonnes of oil and cubic metres of LNG that one mile takes. LNG that is lost in
/// proportion to the load is not counted here.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mile {
    pub pace: f64,
    pub oil: f64,
    pub gas: f64,
}

impl Mile {
    pub fn cost(&self, prices: LegPrices) -> f64 {
        self.oil * prices.oil + self.pace * prices.hour + self.gas * prices.lng
    }
}

/// Breakpoints at equal steps of pace.
#[derive(Debug, Clone, Copy)]
struct Secants {
    first: f64,
    last: f64,
    step: f64,
}

impl Secants {
    fn below(&self, pace: f64) -> f64 {
        self.first + ((pace - self.first) / self.step) as u32 as f64 * self.step
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Engine {
    pub gas: GasUse,
    /// Tonnes per mile at a pace of one, and per hour at any pace.
    propulsion: f64,
    base: f64,
    oil_per_volume: f64,
    pub fastest: f64,
    pub slowest: f64,
    secants: Option<Secants>,
}

impl Engine {
    pub fn new(case: &Case, ship: &Ship, fuel_factor: f64, speed_limit: f64) -> Self {
        let (first, last) = (1.0 / ship.max_speed, 1.0 / ship.min_speed);
        let secants = |count| Secants { first, last, step: (last - first) / count as f64 };
        Self {
            gas: ship.gas,
            propulsion: fuel_factor * ship.fuel_coefficient,
            base: ship.base_fuel / 24.0,
            oil_per_volume: fuel::oil_per_volume(&case.gas),
            fastest: first.max(1.0 / speed_limit),
            slowest: last,
            secants: case.model.segments.map(secants).filter(|secants| secants.step > 0.0),
        }
    }

    pub fn range(&self) -> (f64, f64) {
        (self.fastest, self.slowest)
    }

    fn curve(&self, pace: f64) -> f64 {
        self.propulsion / (pace * pace)
    }

    /// The energy of a mile, in tonnes of oil.
    fn need(&self, pace: f64) -> f64 {
        let Some(secants) = self.secants else { return self.curve(pace) + self.base * pace };
        let below = secants.below(pace);
        let (high, low) = (self.curve(below), self.curve(below + secants.step));
        high + (low - high) * (pace - below) / secants.step + self.base * pace
    }

    /// `natural` is what boils off in an hour for the engine to burn.
    #[inline]
    pub fn at(&self, pace: f64, natural: f64) -> Mile {
        let (need, gas) = (self.need(pace), natural * pace);
        match self.gas {
            GasUse::Lost => Mile { pace, oil: need, gas: 0.0 },
            GasUse::Burnt => Mile { pace, oil: (need - self.oil_per_volume * gas).max(0.0), gas },
            GasUse::Forced => Mile { pace, oil: 0.0, gas: gas.max(need / self.oil_per_volume) },
        }
    }

    /// Roughly the price of an hour at which `pace` is best.
    pub fn hourly_price(&self, prices: LegPrices, pace: f64) -> f64 {
        let energy =
            if self.gas == GasUse::Forced { prices.lng / self.oil_per_volume } else { prices.oil };
        2.0 * energy.max(0.0) * self.propulsion / pace.powi(3)
    }

    /// The cheapest mile within a range of paces, which must lie within the engine's own.
    #[inline]
    pub fn best(&self, prices: LegPrices, natural: f64, range: (f64, f64)) -> Mile {
        let energy_price = match self.gas {
            GasUse::Lost => return self.best_on_oil(prices, range),
            GasUse::Burnt => prices.oil,
            GasUse::Forced => prices.lng / self.oil_per_volume,
        };
        if energy_price < 0.0 {
            // Cost is then concave in pace.
            let [fast, slow] = [range.0, range.1].map(|pace| self.at(pace, natural));
            return if fast.cost(prices) <= slow.cost(prices) { fast } else { slow };
        }
        // Cost is the greater of two convex functions: with the need above the boil-off, and below it.
        let spare = self.oil_per_volume * natural - self.base;
        let on_gas_alone = prices.hour + prices.lng * natural;
        let pace =
            balance(energy_price * self.propulsion, on_gas_alone - energy_price * spare, range);
        let is_short = |pace: f64| self.propulsion >= spare * pace.powi(3);
        let pace = match () {
            () if is_short(pace) || on_gas_alone < 0.0 => pace,
            () if is_short(range.0) => (self.propulsion / spare).cbrt().clamp(range.0, range.1),
            () => range.0,
        };
        self.at(pace, natural)
    }

    #[inline]
    fn best_on_oil(&self, prices: LegPrices, range: (f64, f64)) -> Mile {
        let (scale, hourly) = (prices.oil * self.propulsion, prices.hour + prices.oil * self.base);
        let Some(secants) = self.secants else {
            return self.at(balance(scale, hourly, range), 0.0);
        };
        let faster = secants.below(balance(scale, hourly, (secants.first, secants.last)));
        let slower = faster + secants.step;
        let (high, low) = (self.curve(faster), self.curve(slower));
        let (pace, tonnes) = if prices.oil * (high - low) > hourly * secants.step {
            (slower, low)
        } else {
            (faster, high)
        };
        if range.0 <= pace && pace <= range.1 {
            Mile { pace, oil: tonnes + self.base * pace, gas: 0.0 }
        } else {
            self.at(pace.min(range.1).max(range.0), 0.0)
        }
    }

    /// The mile that takes least LNG.
    pub fn thriftiest(&self, natural: f64, range: (f64, f64)) -> Mile {
        match self.gas {
            GasUse::Forced => {
                self.best(LegPrices { oil: 0.0, hour: 0.0, lng: 1.0 }, natural, range)
            }
            _ => self.at(range.0, natural),
        }
    }
}

/// The pace within limits that minimises `scale / pace^2 + hourly * pace`.
#[inline]
fn balance(scale: f64, hourly: f64, (fastest, slowest): (f64, f64)) -> f64 {
    if hourly * fastest.powi(3) >= 2.0 * scale {
        fastest
    } else if hourly * slowest.powi(3) <= 2.0 * scale {
        slowest
    } else {
        inverse_cube_root(hourly / (2.0 * scale)).min(slowest).max(fastest)
    }
}

/// Good to 1e-9, which puts a cost at its minimum to 1e-18. The library's `cbrt` is several times
/// slower, and this is the solver's innermost loop.
fn inverse_cube_root(x: f64) -> f64 {
    // A third of the exponent, negated, is within 4%; Newton's method squares the error each step.
    let guess = f64::from_bits(0x553e_f0ff_289d_d796 - x.to_bits() / 3);
    let third = x * (1.0 / 3.0);
    (0..3).fold(guess, |root, _| root * (4.0 / 3.0) - (third * root) * root * (root * root))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_pace_on_a_fine_grid_is_cheaper_than_the_best() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..3000 {
            let gas = [GasUse::Lost, GasUse::Burnt, GasUse::Forced][round % 3];
            let mut some = |most: f64| if random.u8(..6) == 0 { 0.0 } else { most * random.f64() };
            let secants =
                (round % 6 == 0).then_some(Secants { first: 0.05, last: 0.1, step: 0.0125 });
            let (propulsion, base) = (some(1e-3), some(1.0));
            let engine = Engine {
                gas,
                propulsion,
                base,
                oil_per_volume: 0.55,
                fastest: 0.05,
                slowest: 0.1,
                secants,
            };
            let prices = LegPrices {
                oil: some(900.0),
                hour: some(6000.0) - some(500.0),
                lng: some(500.0) - some(200.0),
            };
            let (natural, range) = (some(12.0), (0.05 + some(0.025), 0.1 - some(0.025)));
            let best = engine.best(prices, natural, range);
            assert!((range.0..=range.1).contains(&best.pace));
            for step in 0..=200 {
                let other =
                    engine.at(range.0 + (range.1 - range.0) * f64::from(step) / 200.0, natural);
                assert!(best.cost(prices) <= other.cost(prices) + 1e-9, "{engine:?} {prices:?}");
            }
        }
    }
}
