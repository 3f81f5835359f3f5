//! A line under the cost of a leg, as a function of the load that arrives.
//!
//! At each pace the cost is linear in the load, so at the best pace it is concave, and its chord over
//! the load's range lies below it. The chord's slope only raises the price of cargo for the ports that follow.

use crate::solve::trip::{LegPrices, LegTerms, Mile};

/// `intercept + slope * pace`, as the loss per cubic metre that arrives. The true loss is convex in pace.
#[derive(Clone, Copy, Default)]
pub(super) struct Loss {
    intercept: f64,
    slope: f64,
}

impl Loss {
    fn through(leg: &LegTerms, pace: f64, slope: f64) -> Self {
        Self { intercept: leg.exposure * pace * leg.gain(pace) - slope * pace, slope }
    }

    /// Nowhere above the true loss: for cargo of positive price.
    pub fn tangent(leg: &LegTerms, pace: f64) -> Self {
        Self::through(leg, pace, leg.exposure * leg.gain(pace).powi(2))
    }

    /// The tangent at a pace of zero, which is near enough on a short leg.
    pub fn simple(leg: &LegTerms) -> Self {
        Self { intercept: 0.0, slope: leg.exposure }
    }

    /// Nowhere below it within the range: for cargo of negative price.
    pub fn secant(leg: &LegTerms, (fastest, slowest): (f64, f64)) -> Self {
        Self::through(leg, fastest, leg.exposure * leg.gain(fastest) * leg.gain(slowest))
    }

    pub fn at(&self, pace: f64) -> f64 {
        self.intercept + self.slope * pace
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Chord {
    pub intercept: f64,
    pub slope: f64,
    /// The best mile at each end of the range.
    pub ends: [Mile; 2],
}

impl Chord {
    #[inline]
    pub fn new(
        leg: &LegTerms,
        prices: LegPrices,
        loss: Loss,
        arriving: [f64; 2],
        paces: (f64, f64),
    ) -> Self {
        if loss.slope == 0.0 {
            let mile = leg.engine.best(prices, leg.natural, paces);
            return Self { intercept: leg.miles * mile.cost(prices), slope: 0.0, ends: [mile; 2] };
        }
        let [(light, light_cost), (heavy, heavy_cost)] = arriving.map(|load| {
            let worth = prices.lng * load;
            let hour = prices.hour + worth * loss.slope / leg.miles;
            let mile = leg.engine.best(LegPrices { hour, ..prices }, 0.0, paces);
            (mile, leg.miles * mile.cost(prices) + worth * loss.at(mile.pace))
        });
        let width = arriving[1] - arriving[0];
        let slope = if width > 1e-9 * arriving[1] {
            (heavy_cost - light_cost) / width
        } else {
            prices.lng * loss.at(light.pace)
        };
        let intercept = (light_cost - slope * arriving[0]).min(heavy_cost - slope * arriving[1]);
        Self { intercept, slope, ends: [light, heavy] }
    }

    /// How far the best pace moves across the range of loads.
    pub fn swing(&self) -> f64 {
        (self.ends[0].pace - self.ends[1].pace).abs()
    }
}
