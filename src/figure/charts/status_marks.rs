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
    Infeasible,
    NoPlan,
}

impl StatusMark {
    pub fn of(statuses: &Statuses, has_value: bool, has_range: bool) -> Option<Self> {
        match () {
            () if statuses.is_proven() => None,
            () if has_value => Some(if has_range { Self::Bounded } else { Self::Unproven }),
            () if statuses.has_failure() => Some(Self::NoPlan),
            () => statuses.has(Status::Infeasible).then_some(Self::Infeasible),
        }
    }

    pub fn symbol(self, colour: Colour) -> Symbol {
        match self {
            Self::Unproven | Self::Bounded => Symbol::Star,
            Self::Infeasible => Symbol::Cross(colour),
            Self::NoPlan => Symbol::Query(colour),
        }
    }

    /// The legend's entries for those that appear.
    pub fn legend(marks: impl Iterator<Item = Self> + Clone) -> Vec<(String, Symbol)> {
        let entries: [(&[Self], _, _); 4] = [
            (&[Self::Unproven, Self::Bounded], "Not proven optimal", Symbol::Star),
            (&[Self::Bounded], "Lower bound or proven interval", Symbol::Range),
            (&[Self::Infeasible], "Infeasible", Symbol::Cross(INK)),
            (&[Self::NoPlan], "No plan found", Symbol::Query(INK)),
        ];
        let present =
            entries.into_iter().filter(|it| marks.clone().any(|mark| it.0.contains(&mark)));
        present.map(|(_, name, symbol)| (name.into(), symbol)).collect()
    }
}
