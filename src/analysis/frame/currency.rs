//! The currency of each point. Amounts in unlike currencies are never compared.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Cell, Frame};
use crate::analysis::{Problems, fault};
use crate::case::OTHER_CASE;
use crate::sweep::Sweep;

/// The key of a case, and so the column of every frame in which it varies.
pub(crate) const KEY: &str = "currency";

pub(crate) enum Currencies {
    One(Arc<str>),
    /// One for each point.
    Several(Vec<Cell>),
}

impl Currencies {
    /// Where points name cases of their own that differ in currency, `varied` gets a column for it.
    pub fn of(sweep: &Sweep, varied: &mut Frame) -> Self {
        if varied.info(OTHER_CASE).is_some() && varied.info(KEY).is_none() {
            let currency = |point| sweep.case(point).map(|case| case.currency).unwrap_or_default();
            let all: Vec<String> = (0..varied.height()).into_par_iter().map(currency).collect();
            if all.iter().any(|own| *own != all[0]) {
                varied.texts((KEY, "Currency", ""), all.iter().map(String::as_str)).key();
            }
        }
        let cells = varied.cells(KEY);
        if cells.iter().any(|cell| *cell != cells[0]) {
            return Self::Several(cells);
        }
        Self::One(sweep.case(0).map(|case| case.currency).unwrap_or_default().into())
    }

    /// Refuses any pair of points in unlike currencies. `what` compares them.
    pub fn check_pairs(
        &self,
        key: &'static str,
        what: &str,
        mut pairs: impl Iterator<Item = (usize, usize)>,
    ) -> Result<(), Problems> {
        let Self::Several(cells) = self else { return Ok(()) };
        pairs.find(|&(a, b)| cells[a] != cells[b]).map_or(Ok(()), |(a, b)| {
            Err(unlike(key, what, &cells[a].to_string(), &cells[b].to_string()))
        })
    }
}

pub(crate) fn unlike(key: &'static str, what: &str, one: &str, other: &str) -> Problems {
    let name = |currency: &str| match currency {
        "" => "no named currency".to_owned(),
        name => name.into(),
    };
    fault(
        key,
        format!("{what} would mix amounts in {} with amounts in {}", name(one), name(other)),
        "keep to one currency, as with where = { currency = \"USD\" }; or convert with a formula under [columns]",
    )
}
