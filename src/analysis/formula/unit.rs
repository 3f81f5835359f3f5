//! The unit of a formula's result, as far as those of its names settle it.

use crate::analysis::frame::{Info, MONEY, SHARE};

const CELSIUS: &str = "°C";

#[derive(Clone, Default)]
pub(in crate::analysis) struct FormulaUnit {
    /// Each base unit with its power, in order of name.
    powers: Vec<(String, i32)>,
    /// False after a step such as a root, or a sum of unlike things. The powers then tell only whether it is money.
    is_known: bool,
    /// The product of the bare numbers that have multiplied it, as in `total / 1e6`.
    factor: Option<f64>,
    /// It is made of bare numbers alone, and `factor` is its value.
    is_constant: bool,
    /// It is a share, or its units have cancelled.
    is_ratio: bool,
    /// How many times it holds the zero of the temperature scale: once for a temperature, and not at all for
    /// a difference of two.
    zeros: f64,
}

impl FormulaUnit {
    /// Reads `money/m³ per week` and the like.
    pub fn of(info: &Info) -> Self {
        let spelt = format!(" {}", info.unit).replace(" per ", "/");
        let parts = spelt.split('/').map(str::trim).zip([1].into_iter().chain([-1; 8]));
        let powers =
            parts.filter(|(base, _)| !base.is_empty()).map(|(base, power)| (base.into(), power));
        let zeros = f64::from(info.unit == CELSIUS && !info.is_difference);
        let unit = Self { zeros, is_ratio: info.unit == SHARE, ..Self::known(powers.collect()) };
        // A formula's own label for its unit can hide that it is money.
        if info.is_money && !unit.is_money() {
            Self::known(vec![(MONEY.into(), 1)]).vague()
        } else {
            unit
        }
    }

    fn known(mut powers: Vec<(String, i32)>) -> Self {
        powers.sort();
        let merged = powers
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0.clone(), same.iter().map(|it| it.1).sum()));
        let powers = merged.filter(|(_, power)| *power != 0).collect();
        Self { powers, is_known: true, ..Self::default() }
    }

    pub fn number(value: f64) -> Self {
        Self { factor: Some(value), is_constant: true, ..Self::known(Vec::new()) }
    }

    pub fn constant(&self) -> Option<f64> {
        self.factor.filter(|_| self.is_constant)
    }

    pub fn factor(&self) -> f64 {
        self.factor.unwrap_or(1.0)
    }

    pub fn is_difference(&self) -> bool {
        self.zeros == 0.0
    }

    pub fn vague(self) -> Self {
        Self { is_known: false, ..self }
    }

    /// Times `other` to the power of `sign`.
    pub fn times(self, other: Self, sign: i32) -> Self {
        let theirs = other.powers.iter().map(|(base, power)| (base.clone(), sign * power));
        let powers = self.powers.iter().cloned().chain(theirs).filter(|(base, _)| base != SHARE);
        let scale = other.factor().powi(sign);
        Self {
            is_known: self.is_known && other.is_known,
            factor: self.factor.or(other.factor).map(|_| self.factor() * scale),
            is_ratio: self.is_ratio || other.is_ratio || !self.powers.is_empty(),
            zeros: self.zeros * scale + other.zeros * self.factor(),
            ..Self::known(powers.collect())
        }
    }

    /// Plus `other` times `sign`.
    pub fn plus(self, other: Self, sign: f64) -> Self {
        let is_to_kelvins = [&self, &other].iter().any(|it| it.constant() == Some(273.15));
        let unit = Self { zeros: self.zeros + sign * other.zeros, ..self.common(other) };
        if is_to_kelvins { unit.vague() } else { unit }
    }

    /// Of a sum, or the least or greatest of two. A bare number takes the other's unit.
    pub fn common(self, other: Self) -> Self {
        let is_plain =
            |unit: &Self| unit.is_constant || unit.powers.is_empty() && unit.factor.is_some();
        let is_less_scaled = other.factor().abs().ln().abs() < self.factor().abs().ln().abs();
        match () {
            () if other.is_constant => self,
            () if self.is_constant => other,
            () if self.powers == other.powers => {
                let factor = self
                    .factor
                    .or(other.factor)
                    .map(|_| if is_less_scaled { other.factor() } else { self.factor() });
                Self { factor, is_known: self.is_known && other.is_known, ..self }
            }
            // `20000 * trips` is money where it is added to money.
            () if is_plain(&other) => self,
            () if is_plain(&self) => other,
            () if self.is_money() => self.vague(),
            () => other.vague(),
        }
    }

    pub fn is_money(&self) -> bool {
        self.powers.iter().any(|(base, _)| base == MONEY)
    }

    /// Empty unless it is sure. A bare factor may have been meant to change it.
    pub fn name(&self) -> String {
        self.of_operands().filter(|_| self.factor.is_none()).unwrap_or_default()
    }

    /// What its operands give, if that is known and is a plain ratio. Empty for a share.
    pub fn of_operands(&self) -> Option<String> {
        let with = |wanted: i32| {
            self.powers.iter().filter(move |it| it.1 == wanted).map(|it| it.0.as_str())
        };
        let (above, below): (Vec<&str>, Vec<&str>) = (with(1).collect(), with(-1).collect());
        match (&above[..], &below[..]) {
            _ if !self.is_known || above.len() + below.len() < self.powers.len() => None,
            ([CELSIUS], []) if ![0.0, 1.0].contains(&self.zeros) => None,
            ([], []) => self.is_ratio.then(String::new),
            ([only], []) => Some((*only).into()),
            ([], _) => Some(format!("per {}", below.join(" per "))),
            ([only], _) => Some(format!("{only}/{}", below.join(" per "))),
            _ => None,
        }
    }
}
