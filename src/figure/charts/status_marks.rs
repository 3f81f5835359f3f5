//! Marks for a value that is not proven optimal, or that is missing because there is no plan.

use crate::analysis::query::Statuses;
use crate::figure::layout::Symbol;
use crate::figure::render::{Colour, INK};
use crate::solve::Status;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum StatusMark {
    Unproven,
    /// Unproven, with a range down to its bound.
    Bounded,
    /// An unproven difference, with a range on both sides.
    Bracketed,
    Infeasible,
    NoPlan,
}

impl StatusMark {
    /// `ranges` are the proven ones of x and y, each with the value that it surrounds.
    pub fn of(statuses: &Statuses, has_value: bool, ranges: &[((f64, f64), f64)]) -> Option<Self> {
        match () {
            () if statuses.is_proven() => None,
            () if has_value && ranges.is_empty() => Some(Self::Unproven),
            () if has_value && ranges.iter().all(|&((_, high), value)| high <= value) => {
                Some(Self::Bounded)
            }
            () if has_value => Some(Self::Bracketed),
            () if statuses.has_failure() => Some(Self::NoPlan),
            () => statuses.has(Status::Infeasible).then_some(Self::Infeasible),
        }
    }

    pub fn symbol(self, colour: Colour) -> Symbol {
        match self {
            Self::Unproven | Self::Bounded | Self::Bracketed => Symbol::Star,
            Self::Infeasible => Symbol::Cross(colour),
            Self::NoPlan => Symbol::Query(colour),
        }
    }

    /// The legend's entries for those that appear.
    pub fn legend(marks: impl Iterator<Item = Self> + Clone) -> Vec<(String, Symbol)> {
        let entries: [(&[Self], _, _); 5] = [
            (&[Self::Unproven, Self::Bounded, Self::Bracketed], "Not proven optimal", Symbol::Star),
            (&[Self::Bounded], "Lower bound", Symbol::Range),
            (&[Self::Bracketed], "Proven interval", Symbol::Range),
            (&[Self::Infeasible], "Infeasible", Symbol::Cross(INK)),
            (&[Self::NoPlan], "No plan found", Symbol::Query(INK)),
        ];
        let present =
            entries.into_iter().filter(|it| marks.clone().any(|mark| it.0.contains(&mark)));
        present.map(|(_, name, symbol)| (name.into(), symbol)).collect()
    }
}
