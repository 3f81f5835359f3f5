//! Columns in the units of the trade, by each point's own gas and interval.

use rayon::prelude::*;

use super::currency::Currencies;
use super::{Frame, Info, MONEY, SHARE};
use crate::analysis::{Problems, fault};
use crate::case::Draft;
use crate::case::units::{KeyUnit, Matter};
use crate::input::Key;
use crate::sweep::Sweep;

/// The cases behind a frame's points.
pub(crate) trait Cases: Sync {
    fn count(&self) -> usize;
    fn draft_of(&self, point: usize) -> Draft;
    fn varies(&self, key: &Key) -> bool;
}

impl Cases for Sweep {
    fn count(&self) -> usize {
        self.design.len()
    }

    fn draft_of(&self, point: usize) -> Draft {
        self.draft(point)
    }

    fn varies(&self, key: &Key) -> bool {
        self.design.axes.iter().any(|axis| axis.keys.contains(key))
    }
}

pub(crate) struct Conversion<'a> {
    cases: &'a dyn Cases,
    measure: KeyUnit,
    wanted: String,
    /// The key of the declaration that asks for it.
    key: &'static str,
}

impl<'a> Conversion<'a> {
    pub fn new(
        cases: &'a dyn Cases,
        key: &'static str,
        column: &Info,
        wanted: &str,
    ) -> Result<Self, Problems> {
        let of_key = column.is_key.then(|| KeyUnit::of_key(&Key::parse(&column.name))).flatten();
        let matter = match () {
            () if column.unit.contains("m³") || column.unit.contains("MMBtu") => Matter::Lng,
            () if column.unit.contains("CO₂e") => Matter::Co2,
            () if column.name.ends_with("fuel_tonnes") => Matter::Oil,
            () => Matter::Other,
        };
        let base = column.unit.replace(" CO₂e", "").replace(SHARE, "");
        let measure = of_key.unwrap_or_else(|| KeyUnit::new(&base, matter));
        let measure = if column.is_difference { measure.into_difference() } else { measure };
        let conversion = Self { cases, measure, wanted: wanted.into(), key };
        // Tried now, as a frame may have no rows before the solves.
        conversion.at(0, &[Some(1.0)]).map(|_| conversion)
    }

    /// What a difference of one becomes, at the first point.
    pub fn factor(&self) -> Option<f64> {
        let ends = self.at(0, &[Some(0.0), Some(1.0)]).ok()?;
        Some(ends[1]? - ends[0]?)
    }

    /// What the column's unit becomes.
    pub fn unit(&self, currencies: &Currencies) -> String {
        match currencies {
            Currencies::One(only) => self.measure.label(&self.wanted, only),
            Currencies::Several(_) => self.measure.label(&self.wanted, MONEY),
        }
    }

    fn at(&self, point: usize, values: &[Option<f64>]) -> Result<Vec<Option<f64>>, Problems> {
        let case = values
            .iter()
            .any(Option::is_some)
            .then(|| self.cases.draft_of(point).resolve().ok())
            .flatten();
        let show = |value: &Option<f64>| {
            value
                .zip(case.as_ref())
                .map(|(value, case)| self.measure.show(value, &self.wanted, case))
                .transpose()
        };
        let shown = values.iter().map(show).collect::<Result<_, _>>();
        shown.map_err(|cause| {
            fault(self.key, cause, "give a unit of the column's own kind, or none")
        })
    }

    /// `values` has one for each row of `frame`.
    pub fn apply(
        &self,
        frame: &Frame,
        values: &[Option<f64>],
    ) -> Result<Vec<Option<f64>>, Problems> {
        let Some(points) = frame.indices("point") else {
            let unit_at = |point: usize| self.at(point, &[Some(1.0)]).ok();
            let first = unit_at(0);
            if (0..self.cases.count()).into_par_iter().any(|point| unit_at(point) != first) {
                let cause = format!("`{}` differs among the points behind this frame", self.wanted);
                let remedy = "convert a column of \"points\" under [columns]";
                return Err(fault(self.key, cause, remedy));
            }
            return self.at(0, values);
        };
        let mut rest = values;
        let runs = points
            .chunk_by(|a, b| a == b)
            .map(|run| (run[0], rest.split_off(..run.len()).unwrap_or_default()));
        let runs: Vec<_> = runs.collect();
        let shown = runs.into_par_iter().map(|(point, values)| self.at(point, values));
        Ok(shown.collect::<Result<Vec<_>, _>>()?.concat())
    }
}
