//! What a check comes to.

use crate::analysis::{CheckSpec, ClaimKind};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Reproduced,
    /// Met, but inputs were fitted to meet it.
    Calibrated,
    NotReproduced,
    /// Not met here, but it may hold on the inputs that the source did not publish.
    NotOnOurInputs,
    /// Not met, and no input could meet it.
    AgainstTheModel,
    Holds,
    DoesNotHold,
    WithinReach,
    OutOfReach,
    /// A point that the claim rests on has no proven plan, or the solver's gap could change the answer.
    Undecided,
}

impl Verdict {
    pub const ALL: [Self; 10] = [
        Self::Reproduced,
        Self::Calibrated,
        Self::NotReproduced,
        Self::NotOnOurInputs,
        Self::AgainstTheModel,
        Self::Holds,
        Self::DoesNotHold,
        Self::WithinReach,
        Self::OutOfReach,
        Self::Undecided,
    ];

    pub(crate) fn of(spec: &CheckSpec, is_met: bool) -> Self {
        match (spec.kind, is_met) {
            (_, true) if spec.calibrated => Self::Calibrated,
            (_, true) if spec.spans.is_some() => Self::WithinReach,
            (_, false) if spec.spans.is_some() => Self::OutOfReach,
            (Some(ClaimKind::Own), true) => Self::Holds,
            (Some(ClaimKind::Own), false) => Self::DoesNotHold,
            (_, true) => Self::Reproduced,
            (Some(ClaimKind::Model), false) => Self::AgainstTheModel,
            (Some(ClaimKind::Inputs), false) => Self::NotOnOurInputs,
            (None, false) => Self::NotReproduced,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Calibrated => "calibrated",
            Self::NotReproduced => "not reproduced",
            Self::NotOnOurInputs => "not reproduced on our inputs",
            Self::AgainstTheModel => "contradicted by the model",
            Self::Holds => "holds",
            Self::DoesNotHold => "does not hold",
            Self::WithinReach => "within reach",
            Self::OutOfReach => "out of reach",
            Self::Undecided => "undecided",
        }
    }
}
