//! The unit of a formula's result, as far as those of its names settle it.

use crate::analysis::frame::{Info, MONEY, SHARE};

#[derive(Clone, Default, PartialEq)]
pub(in crate::analysis) struct Unit {
    /// Each base unit with its power, in order of name.
    powers: Vec<(String, i32)>,
    /// False once a bare number may have changed the scale, as in `total / 1e6`. The powers then
    /// tell only whether it is money.
    is_known: bool,
}

impl Unit {
    /// Reads `money/m³ per week` and the like.
    pub fn of(info: &Info) -> Self {
        let spelt = format!(" {}", info.unit).replace(" per ", "/");
        let parts = spelt.split('/').map(str::trim).zip([1].into_iter().chain([-1; 8]));
        let powers =
            parts.filter(|(base, _)| !base.is_empty()).map(|(base, power)| (base.into(), power));
        let unit = Self::known(powers.collect());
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
        Self { powers: merged.filter(|(_, power)| *power != 0).collect(), is_known: true }
    }

    pub fn vague(self) -> Self {
        Self { is_known: false, ..self }
    }

    /// Times `other` to the power of `sign`.
    pub fn times(self, other: Self, sign: i32) -> Self {
        let theirs = other.powers.into_iter().map(|(base, power)| (base, sign * power));
        let powers = self.powers.into_iter().chain(theirs).filter(|(base, _)| base != SHARE);
        Self { is_known: self.is_known && other.is_known, ..Self::known(powers.collect()) }
    }

    /// Of a sum, or the least or greatest of two. A bare number takes the other's unit.
    pub fn common(self, other: Self) -> Self {
        match () {
            () if self == other || other == Self::default() => self,
            () if self == Self::default() => other,
            () if self.is_money() => self.vague(),
            () => other.vague(),
        }
    }

    pub fn is_money(&self) -> bool {
        self.powers.iter().any(|(base, _)| base == MONEY)
    }

    /// Empty if it is not known, or is not a plain ratio.
    pub fn name(&self) -> String {
        let with = |wanted: i32| {
            self.powers.iter().filter(move |it| it.1 == wanted).map(|it| it.0.as_str())
        };
        let (above, below): (Vec<&str>, Vec<&str>) = (with(1).collect(), with(-1).collect());
        match (&above[..], &below[..]) {
            _ if !self.is_known || above.len() + below.len() < self.powers.len() => String::new(),
            ([only], []) => (*only).into(),
            ([], [_, ..]) => format!("per {}", below.join(" per ")),
            ([only], _) => format!("{only}/{}", below.join(" per ")),
            _ => String::new(),
        }
    }
}
