//! The marks of a value that is not proven optimal, or that is missing for want of a plan.

use crate::analysis::query::Standing;
use crate::figure::layout::Symbol;
use crate::figure::render::{Colour, INK};
use crate::solve::Status;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    Unproven,
    /// Unproven, with a range down to its bound.
    Bounded,
    Infeasible,
    NoPlan,
}

impl Doubt {
    pub fn of(standing: &Standing, has_value: bool, has_range: bool) -> Option<Self> {
        match () {
            () if standing.is_proven() => None,
            () if has_value => Some(if has_range { Self::Bounded } else { Self::Unproven }),
            () if standing.has_failure() => Some(Self::NoPlan),
            () => standing.has(Status::Infeasible).then_some(Self::Infeasible),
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
    pub fn legend(doubts: impl Iterator<Item = Self> + Clone) -> Vec<(String, Symbol)> {
        let entries: [(&[Self], _, _); 4] = [
            (&[Self::Unproven, Self::Bounded], "Not proven optimal", Symbol::Star),
            (&[Self::Bounded], "Range to its bound", Symbol::Range),
            (&[Self::Infeasible], "Infeasible", Symbol::Cross(INK)),
            (&[Self::NoPlan], "No plan found", Symbol::Query(INK)),
        ];
        let present =
            entries.into_iter().filter(|it| doubts.clone().any(|doubt| it.0.contains(&doubt)));
        present.map(|(_, name, symbol)| (name.into(), symbol)).collect()
    }
}
